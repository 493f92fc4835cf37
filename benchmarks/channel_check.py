"""Compare `cooling_channel` with `cooling_channel_3d` on designs that took no part in its fit.

    python benchmarks/channel_check.py [CACHE_FOLDER]

Each set is the first 30 designs of its sequence that the 1-D model does not mark. None is left out
for what the 3-D solver says of it. The last set looks for the worst: its inputs crowd towards the
ends of their ranges, and it takes only hot floors.
"""

import numpy as np
import pandas as pd
from scipy.stats import spearmanr

import thermofront as tf
from channel_designs import ALONG, cache_argument, in_three_dimensions, liners, whole_range
from thermofront.models.channel.model import MODEL
from thermofront.models.channel.solution import solve_design
from thermofront.models.solving import complete

COUNT = 30
HOT_FLOOR = 450.0


def floors(designs: pd.DataFrame) -> np.ndarray:
    """Give the layered floor of each design where the 3-D one is kept."""
    columns = complete(MODEL, {name: values.to_numpy() for name, values in designs.items()})
    floor = solve_design(
        columns | {"fluid": "Methane", "correlation": "layered"}
    ).metal.hottest_floor
    return floor[:, np.rint(ALONG * (floor.shape[1] - 1)).astype(int)]


def main() -> None:
    print("| Designs | Model | Output | RMS, K | Mean, K | Range, K | Rank correlation |")
    print("|---|---|---|---|---|---|---|")
    notes = []
    for name, drawn, coolest in (
        ("Liners", liners(seed=21), 0.0),
        ("Whole range", whole_range(seed=22), 0.0),
        ("Hot corners", whole_range(seed=23, near_ends=True), HOT_FLOOR),
    ):
        layered = tf.evaluate("cooling_channel", **drawn.to_dict("list"))
        kept = (layered.status == "ok") & (layered.max_wall_temperature > coolest)
        layered = layered[kept].head(COUNT)
        designs = drawn.iloc[layered.index]
        mixed = tf.evaluate("cooling_channel", correlation="rough", **designs.to_dict("list"))
        solved = in_three_dimensions(designs, cache_argument())
        for model, found, output in (
            ("layered", layered, "max_wall_temperature"),
            ("layered", layered, "max_face_temperature"),
            ("rough", mixed, "max_wall_temperature"),
        ):
            error = found[output].to_numpy() - solved[output].to_numpy()
            print(
                f"| {name} | {model} | {output} | {np.sqrt(np.mean(error**2)):.1f} "
                f"| {error.mean():+.1f} | {error.min():+.0f} to {error.max():+.0f} "
                f"| {spearmanr(found[output], solved[output]).statistic:.3f} |"
            )
        drop = 100 * (layered.pressure_drop.to_numpy() / solved.pressure_drop.to_numpy() - 1)
        floor = solved.max_wall_temperature
        along = floors(designs) - np.array(solved.floor.tolist())
        notes.append(
            f"{name}: 3-D floors of {floor.min():.0f} to {floor.max():.0f} K, of which that model "
            f"marks {(solved.status != 'ok').sum()}. The 1-D pressure drop is {drop.min():+.0f} to "
            f"{drop.max():+.0f} % off, {drop.mean():+.0f} % on average.\n"
            f"Along the floors: {np.sqrt(np.mean(along**2)):.1f} K rms, "
            f"from {along.min():+.0f} to {along.max():+.0f} K."
        )
    print("", *notes, sep="\n")


if __name__ == "__main__":
    main()
