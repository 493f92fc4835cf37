"""Each model on a batch of random designs, beside the script that one would otherwise write."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np
from scipy.special import k0e

import thermofront as tf
from baselines import annulus, channel3d, channel_layers, fin, loop, slab
from measuring import Row, best_times, duration, faster, number
from thermofront.models.registry import built_in
from thermofront.models.solving import inputs_in

Ranges = Mapping[str, tuple[float, float]]

ANNULUS = {"porosity": (0.85, 0.98), "ppi": (5, 40), "foam_fill": (0.1, 0.9)}
FIN = {"zeta": (0.5, 5), "xi": (0, 10), "alpha": (0, 2)}
SLAB = {
    "porosity_1": (0.1, 0.9),
    "porosity_2": (0.1, 0.9),
    "exchange_number": (1, 100),
    "conductivity_ratio": (0.01, 1),
}
LOOP = {
    "diameter": (0.01, 0.04),
    "height": (0.8, 2.2),
    "heater_length": (0.3, 0.8),
    "cooler_length": (0.3, 0.8),
    "heater_position": (0, 1),
    "cooler_position": (0, 1),
    "tilt": (0, 60),
    "heater_power": (50, 4000),
    "cooler_coefficient": (300, 2000),
}
CHANNEL = ("channel_width", "channel_height", "wall_thickness", "mass_flow")
HOT_SPOT = {"roughness": 0.0, "outlet_pressure": 6e6}
SCRIPTED_DESIGNS = 40


def models() -> Iterator[Row]:
    designs = _designs(ANNULUS, 300_000)
    yield _annulus_against_bessel(designs)
    by_bvp = {"name": "`solve_bvp`", "tolerance": 1e-5}
    yield _against("foam_annulus", designs, annulus.solve_design, target=2000, **by_bvp)
    yield _against("porous_fin", _designs(FIN, 100_000), _fin, target=200, **by_bvp)
    yield _against("layered_slab", _designs(SLAB, 100_000), _slab, target=200, **by_bvp)
    by_script = {"name": "scalar script", "target": 50}
    # The quickest orientation and the slowest.
    for orientation, script in ("HHHC", loop.solve_design), ("VHVC", _loop_flow):
        designs = _designs(LOOP, 8192) | {"orientation": orientation}
        yield _against("circulation_loop", designs, script, tolerance=1e-4, **by_script)
    usual = {name: built_in("cooling_channel").input(name).usual for name in CHANNEL}
    designs = _designs(usual, 1024)
    yield _against(
        "cooling_channel", designs, channel_layers.solve_design, tolerance=1e-3, **by_script
    )
    yield _channel_3d("test 4", {}, channel3d.plain, "without its accelerations")
    yield _channel_3d("a hot spot", HOT_SPOT, channel3d.without_drafts, "without drafts")


def _designs(ranges: Ranges, size: int) -> dict[str, np.ndarray]:
    random = np.random.default_rng(1)
    return {name: random.uniform(*ends, size) for name, ends in ranges.items()}


def _against(
    model: str,
    designs: Mapping[str, np.ndarray | str],
    script: Callable[[dict], Mapping[str, float]],
    *,
    name: str,
    target: float,
    tolerance: float,
) -> Row:
    """The two must first agree, within `tolerance`, on every output that they share."""
    table = tf.evaluate(model, **designs)
    # Only designs that were computed count: a failure may be cheap.
    computed = table[table["status"] != "failed"]
    declared = built_in(model).with_inputs(designs)
    first = computed.head(SCRIPTED_DESIGNS).to_dict("records")
    rows = [inputs_in(declared, row) | row for row in first]
    for row in rows:
        solved = script(row)
        assert solved.keys() & row.keys()
        for key in solved.keys() & row.keys():
            np.testing.assert_allclose(row[key], solved[key], tolerance, 1e-9, err_msg=key)
    ours, theirs = best_times(lambda: tf.evaluate(model, **designs), lambda: [*map(script, rows)])
    options = "".join(f", {value}" for value in designs.values() if isinstance(value, str))
    work = f"`{model}`{options}, per design of {len(table):,}"
    return faster(work, ours / len(computed), theirs / len(rows), name, target)


def _annulus_against_bessel(designs: Mapping[str, np.ndarray]) -> Row:
    arguments = np.random.default_rng(1).uniform(0.1, 200, len(designs["ppi"]))
    ours, bessel = best_times(
        lambda: tf.evaluate("foam_annulus", **designs), lambda: k0e(arguments), repeats=5
    )
    return Row(
        f'`tf.evaluate("foam_annulus")`, {arguments.size:,} designs',
        duration(ours),
        f"{duration(bessel)}, one `k0e` each",
        f"{number(ours / bessel)} × its time",
        "at most 60 ×; aim 30 ×",
        ours <= 60 * bessel,
    )


def _fin(row: dict) -> Mapping[str, float]:
    return fin.solve(row["zeta"], row["xi"], row["alpha"])


def _slab(row: dict) -> Mapping[str, float]:
    porosities = [row["porosity_1"], row["porosity_2"]]
    return slab.solve(porosities, [1, 1], row["exchange_number"], row["conductivity_ratio"])


def _loop_flow(row: dict) -> Mapping[str, float]:
    """With a vertical heater or cooler, the script's guesses often miss the leading root."""
    return {"mass_flow": loop.solve_design(row)["mass_flow"]}


def _channel_3d(
    design: str, inputs: Mapping[str, float], baseline: Callable[..., object], name: str
) -> Row:
    ours, plain = best_times(lambda: channel3d.accelerated(**inputs), lambda: baseline(**inputs))
    return Row(
        f"`cooling_channel_3d`, {design}, default grid",
        duration(ours),
        f"{duration(plain)}, {name}",
        f"{number(plain / ours)} × faster",
        "at most 5 s",
        ours <= 5,
    )
