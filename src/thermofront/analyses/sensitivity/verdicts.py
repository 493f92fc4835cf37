"""What the indices of one output amount to, and where the failed rows lie."""

import itertools

import numpy as np

from thermofront.analyses.sensitivity.facts import Extent, OutputSensitivity
from thermofront.analyses.sensitivity.indices import Indices
from thermofront.columns import Array, Columns
from thermofront.variables import Variable

# An input hardly matters if it accounts for less than this share of the variance.
_NEGLIGIBLE_VARIANCE = 0.01
# Morris's effects are not squared, so a twentieth of the largest is a far smaller share.
_NEGLIGIBLE_EFFECT = 0.05
_NOISE_MARGIN = 1.25
# Inputs whose indices are known to within this share of the largest are a tie, not a doubt.
_TIGHT = 0.1
_BY_CHANCE = 0.002


def verdict_of(found: Indices, names: list[str]) -> OutputSensitivity:
    score = np.nan_to_num(found.columns[found.ranked_by])
    margin = found.columns.get(f"{found.ranked_by}_conf", np.zeros(len(names)))
    if found.noise_floor is not None:
        negligible = score <= _NOISE_MARGIN * found.noise_floor
        # The median alone would miss an input that matters in only a part of its range.
        negligible &= found.columns["maximum"] <= 3 * found.noise_floor
        margin = np.full(len(names), found.noise_floor / 2)
    elif found.method == "morris":
        negligible = score + margin < _NEGLIGIBLE_EFFECT * score.max()
    else:
        negligible = score + margin < _NEGLIGIBLE_VARIANCE
    order = np.argsort(-score, kind="stable")
    unresolved = [
        (names[first], names[second])
        for first, second in itertools.pairwise(order)
        if not negligible[second]
        and max(margin[first], margin[second]) > _TIGHT * score.max()
        and margin[first] + margin[second] > score[first] - score[second]
    ]
    if negligible.all():
        # Something drives an output that varies: the sample is too small to show what.
        negligible[:] = False
        unresolved = list(itertools.pairwise(names[index] for index in order))
    return OutputSensitivity(
        method=found.method,
        index=found.ranked_by,
        ranking=[names[index] for index in order],
        negligible=[names[index] for index in order if negligible[index]],
        unresolved=unresolved,
        noise_floor=found.noise_floor,
        rows_used=found.rows_used,
    )


def extents_of(variables: tuple[Variable, ...], designs: Columns, rows: Array) -> list[Extent]:
    """Tell where `rows` lie, by each variable that confines them more than chance would."""
    extents = []
    for variable in variables if rows.any() else ():
        values = designs[variable.name][rows]
        distinct = np.unique(values)
        if variable.choices:
            if distinct.size < len(variable.choices):
                extents.append(Extent(name=variable.name, choices=distinct.tolist()))
            continue
        low, high = variable.to_unit(distinct[[0, -1]])
        # n values drawn at random leave about 2/n of a range uncovered.
        is_narrow = distinct.size < 4 or high - low < 1 - 6 / distinct.size
        # Where most designs fail, even a few at the ends that do not are telling.
        sample = designs[variable.name]
        spared = int(((sample < distinct[0]) | (sample > distinct[-1])).sum())
        chance = (spared + 1) * (1 - rows.mean()) ** spared
        if high - low < 0.95 and (is_narrow or chance < _BY_CHANCE):
            extents.append(Extent(name=variable.name, low=distinct[0], high=distinct[-1]))
    return extents
