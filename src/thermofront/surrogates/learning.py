"""Where another run would improve the fit most."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from thermofront.columns import Array

if TYPE_CHECKING:
    from thermofront.surrogates.selection import Predictor

# Below this share of the outputs' spread, the gaps alone decide.
_SMALL_DOUBT = 0.01
_WORTH_BESIDE_A_FAILURE = 0.01


def doubts(
    predictions: Iterable[tuple["Predictor", Array, Array]], is_beside_a_failure: Array
) -> Array:
    """Join the outputs' `latent` deviations at some candidates, as shares of their spreads.

    A run is worth this times its gap to the nearest run, which no surrogate can hide.
    """
    total = np.zeros(is_beside_a_failure.size)
    for predictor, mean, deviation in predictions:
        low, value, high = (predictor.to_values(mean + side * deviation) for side in (-1, 0, 1))
        if (spread := value.std()) > 0:
            total = np.hypot(total, (high - low) / (2 * spread))
    return (total + _SMALL_DOUBT) * np.where(is_beside_a_failure, _WORTH_BESIDE_A_FAILURE, 1)
