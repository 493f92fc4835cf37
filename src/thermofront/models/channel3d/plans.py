"""What each march is given, from what the marches before it found.

A hot spot needs many corrections of the conduction along the metal, and an exact march after each
would be wasted. The early marches are therefore drafts: their stations stop short of the
tolerances, and their walls are tied to the expected temperatures. No result comes from a draft.
"""

from thermofront.columns import Array
from thermofront.models.channel3d.acceleration import Anderson
from thermofront.models.channel3d.axial import Correction
from thermofront.models.channel3d.energy import Supply
from thermofront.models.channel3d.march import Plan

# A draft multiplies the stations' tolerances by this much for each kelvin of error in the metal.
_SLACK_PER_KELVIN = 10.0
_MOST_SLACK = 300.0
# From this error in the metal down, in K, marches are exact.
_NEARLY_CONVERGED = 0.3
# Older drafts are too rough to learn from.
_DRAFTS_MIXED = 4
# The conductance that ties a wetted wall to its expected temperature, over that to the coolant
_TIE = 1.2


class ExactMarches:
    """Every march is exact."""

    first_slack = 1.0

    def __init__(self) -> None:
        self._anderson = Anderson()

    def next_plan(self, pressures: Array, unknowns: Array, metal: Correction) -> Plan:
        supply = self._anderson.next_guess(metal.supply, metal.warming)
        return Plan(pressures, Supply.constant(supply), unknowns)


class DraftsFirst:
    """Drafts until the metal is nearly converged, then exact marches."""

    first_slack = _MOST_SLACK

    def __init__(self) -> None:
        self._anderson = Anderson(_DRAFTS_MIXED)

    def next_plan(self, pressures: Array, unknowns: Array, metal: Correction) -> Plan:
        # A draft's fields are still converging too, so they are mixed with the rest.
        unknowns, supply, temperature = self._anderson.next_guesses(
            (unknowns, metal.supply, metal.temperature), metal.warming
        )
        if metal.error < _NEARLY_CONVERGED:
            return Plan(pressures, Supply.constant(supply), unknowns)
        # At a hot spot more heat lowers h, so a constant supply overshoots by several times what
        # the correction expects. The tie takes that heat, as the neighbouring sections would.
        tie = _TIE * metal.wetted_conductance
        slack = min(_SLACK_PER_KELVIN * metal.error, _MOST_SLACK)
        return Plan(pressures, Supply(supply + tie * temperature, tie), unknowns, slack)
