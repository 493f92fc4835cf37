"""Inputs that the runs hold at a few levels, as a factorial plan does.

A run that is left out then shares its levels with others, so cross-validation never tests a value
between them, and can report no error at all.
"""

from collections.abc import Sequence

import numpy as np

from thermofront.adapters.runs.model import Predictions
from thermofront.columns import Array, take
from thermofront.studies.plan import Plan
from thermofront.surrogates.space import Space

_MOST_LEVELS = 5
# With more of the runs at the levels, they alone decide the width of a 90 % interval.
_AT_LEVELS = 0.9
# Of an input's range: a rig meets its set points only roughly.
_SAME_LEVEL = 0.03
# Of the gap between two levels.
_NEAR = 0.05
_TRIED_VALUES = 101


def untested_levels(plan: Plan, predictions: Predictions) -> dict[str, list[float]]:
    """Give the levels of each such input that the study takes between them."""
    rows = take(predictions.inputs, ~predictions.failed)
    space, found = Space(rows), {}
    points, distinct = np.unique(space.points(rows, space.positive), axis=0, return_index=True)
    for name, places in zip(space.ranges, points.T, strict=False):
        levels = _levels(rows[name][distinct], places)
        if levels and ((taken := _taken(plan, name)) is None or is_between(levels, taken).any()):
            found[name] = levels
    return found


def is_between(levels: Sequence[float], values: Array | float) -> Array:
    places = np.interp(values, levels, range(len(levels)))
    return np.asarray(np.abs(places - np.rint(places)) > _NEAR)


def _levels(values: Array, places: Array) -> list[float]:
    """`places` are the `values` on a scale from 0 to 1. There are none if the runs are spread."""
    groups, left = [], np.ones(values.size, dtype=bool)
    while left.any():
        members = left & (places <= places[left].min() + _SAME_LEVEL)
        groups.append(values[members])
        left &= ~members
    shared = sorted((group for group in groups if group.size > 1), key=len)[-_MOST_LEVELS:]
    if sum(map(len, shared)) <= _AT_LEVELS * values.size:
        return []
    return [float(np.median(group)) for group in groups]


def _taken(plan: Plan, name: str) -> Array | None:
    """Give values that the study gives an input; None if formulas or operating points do."""
    if name in plan.for_each:
        return np.array(plan.for_each[name], dtype=float)
    for variable in plan.variables:
        if variable.name == name:
            return variable.from_unit(np.linspace(0, 1, _TRIED_VALUES)).astype(float)
    fixed = plan.configured.fixed
    return np.array([fixed[name]], dtype=float) if name in fixed else None
