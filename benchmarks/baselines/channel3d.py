"""The 3-D channel solver without its accelerations: plain NumPy and banded LAPACK.

Mesh, equations, tolerances and the pressure correction are the product's own. But each sweep
starts from the last one's result instead of Anderson's mixture and factors the energy matrix anew,
and each station starts from the one upstream instead of from a trend or the previous march.
No march is a draft.
Sweeps are not under-relaxed: on MTP test 4 that only slows them.
"""

from unittest.mock import patch

from thermofront.columns import from_design, row_of
from thermofront.models.channel3d import solution, station
from thermofront.models.channel3d.model import MODEL
from thermofront.models.solving import complete


def accelerated(**inputs):
    """The product's solution. It keeps its last one, which a timing must not be served."""
    solution.solve_channel.cache_clear()
    try:
        return solution.solve_design(row_of(complete(MODEL, from_design(inputs)), 0))
    finally:
        solution.solve_channel.cache_clear()


def without_drafts(**inputs):
    with patch.object(solution, "DraftsFirst", solution.ExactMarches):
        return accelerated(**inputs)


def plain(**inputs):
    with (
        patch.object(station, "Anderson", _Substitution),
        patch.object(station, "_SWEEPS_PER_FACTORIZATION", 1),
        patch.object(station, "_MOST_SWEEPS", 500),
        patch.object(solution, "march", _march),
    ):
        return without_drafts(**inputs)


class _Substitution:
    def next_guess(self, result, residual):
        return result


def _march(solver, positions, plan):
    stations = [solver.inlet(plan.pressures[0])]
    for j, step in enumerate(positions[1:] - positions[:-1]):
        last, supply = stations[-1], plan.supply.of_step(j)
        stations.append(solver.solve(last, step, plan.pressures[j + 1], supply, last.unknowns()))
    return stations
