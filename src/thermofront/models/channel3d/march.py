"""March from the inlet to the outlet, with the fluid's properties taken at given pressures."""

from dataclasses import dataclass

import numpy as np

from thermofront.columns import Array
from thermofront.models.channel3d.case import NoSolution
from thermofront.models.channel3d.energy import Supply
from thermofront.models.channel3d.station import Station, StationSolver

_MOST_HALVINGS = 4
# The first stations differ too much to extrapolate from.
_STATIONS_WITHOUT_TREND = 3


@dataclass(frozen=True)
class Plan:
    """What a march is given."""

    pressures: Array
    supply: Supply
    # A row of unknowns for each position. Their changes along the channel give the guesses.
    expected: Array | None = None
    # Multiplies the stations' tolerances
    slack: float = 1.0

    @property
    def is_exact(self) -> bool:
        return self.slack == 1


def march(solver: StationSolver, positions: Array, plan: Plan) -> list[Station]:
    """The fields at `positions`, the inlet first."""
    stations = [solver.inlet(plan.pressures[0])]
    for j in range(1, len(positions)):
        guess = stations[-1].unknowns()
        if plan.expected is not None:
            guess += plan.expected[j] - plan.expected[j - 1]
        elif j > _STATIONS_WITHOUT_TREND:
            guess += guess - stations[-2].unknowns()
        ends = slice(j - 1, j + 1)
        z, p, supply = positions[ends], plan.pressures[ends], plan.supply.of_step(j - 1)
        stations.append(_advance(solver, stations[-1], z, p, supply, guess, plan.slack))
    return stations


def _advance(
    solver: StationSolver,
    upstream: Station,
    positions: Array,
    pressures: Array,
    supply: Supply,
    guess: Array,
    slack: float,
    halvings: int = 0,
) -> Station:
    """Take one step, or two of half its length if it fails."""
    step = positions[1] - positions[0]
    try:
        return solver.solve(upstream, step, pressures[1], supply, guess, slack)
    except NoSolution as failure:
        if halvings == _MOST_HALVINGS:
            raise NoSolution(
                f"{failure}\n{1e3 * positions[1]:.3g} mm from the inlet, with the wall just "
                f"upstream at {upstream.heat.wall_temperature.max():.0f} K"
            ) from None
    z, p = (np.insert(ends, 1, ends.mean()) for ends in (positions, pressures))
    for half in (slice(2), slice(1, 3)):
        upstream = _advance(
            solver, upstream, z[half], p[half], supply, upstream.unknowns(), slack, halvings + 1
        )
    return upstream
