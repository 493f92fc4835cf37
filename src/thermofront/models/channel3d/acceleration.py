"""Anderson's acceleration of a fixed-point iteration."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from thermofront.columns import Array


class Anderson:
    """Mixes the latest results in the proportions that make their residuals cancel best."""

    def __init__(self, depth: int = 8) -> None:
        self._results: deque[Sequence[Array]] = deque(maxlen=depth + 1)
        self._residuals: deque[Array] = deque(maxlen=depth)

    def next_guess(self, result: Array, residual: Array) -> Array:
        return self.next_guesses([result], residual)[0]

    def next_guesses(self, result: Sequence[Array], residual: Array) -> Sequence[Array]:
        """For a result in several parts, of any shapes."""
        self._results.append(result)
        residual = residual.ravel()
        if self._residuals:
            changes = residual - np.array(self._residuals)
            gram = changes @ changes.T
            # The changes become nearly dependent as the iteration converges.
            gram.flat[:: len(gram) + 1] *= 1 + 1e-8
            earlier = np.linalg.solve(gram, changes @ residual)
            weights = [*earlier, 1 - earlier.sum()]
            result = [_mixture(weights, part) for part in zip(*self._results, strict=True)]
        self._residuals.append(residual)
        return result


def _mixture(weights: Sequence[float], arrays: Sequence[Array]) -> Array:
    """Summed in place, since those of a whole march are too large to stack."""
    total = weights[0] * arrays[0]
    for weight, array in zip(weights[1:], arrays[1:], strict=True):
        total += weight * array
    return total
