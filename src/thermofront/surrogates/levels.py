"""Inputs that the runs hold at a few levels, as a factorial plan does.

A run that is left out then shares its levels with others, so cross-validation never tests a value
between them, and can report no error at all.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from thermofront.columns import Array
from thermofront.surrogates.space import Space

_MOST_LEVELS = 5
# With more of the runs at the levels, they alone decide the width of a 90 % interval.
_AT_LEVELS = 0.9
# Of an input's range: a rig meets its set points only roughly.
_SAME_LEVEL = 0.03
# Of the gap between two levels.
_NEAR = 0.05


def few_levels(rows: Mapping[str, Array]) -> dict[str, list[float]]:
    space = Space(rows)
    points, distinct = np.unique(space.points(rows, space.positive), axis=0, return_index=True)
    found = {
        name: _levels(rows[name][distinct], places)
        for name, places in zip(space.ranges, points.T, strict=False)
    }
    return {name: levels for name, levels in found.items() if levels}


def untested_error(
    predict: Callable[[Mapping[str, Array]], Array],
    levels: Mapping[str, Sequence[float]],
    designs: Mapping[str, Array],
    predicted: Array,
) -> Array:
    """Guess at the error between levels, from the predictions at the two next to each design.

    It is the prediction's distance from their chord, or if more, that of a parabola which is flat
    at one of them. Further levels show the curvature, and leave less room for such a parabola.
    """
    error = np.zeros(predicted.size)
    for name, own in levels.items():
        values = designs[name].astype(float)
        above = np.clip(np.searchsorted(own, values), 1, len(own) - 1)
        low, high = np.take(own, above - 1), np.take(own, above)
        along = np.clip((values - low) / (high - low), 0, 1)
        if (bulge := along * (1 - along)).any():
            first, second = (predict({**designs, name: end}) for end in (low, high))
            from_chord = np.abs(first + along * (second - first) - predicted) * (bulge > 0)
            parabola = bulge * np.abs(second - first) / (len(own) - 1) ** 2
            error = np.hypot(error, np.maximum(from_chord, parabola))
    return error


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
