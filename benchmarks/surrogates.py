"""Surrogates: accuracy on unseen designs, intervals, indices, suggestions and the time to fit."""

import sys
import tempfile
import time
import warnings
from pathlib import Path

import moocore
import numpy as np
import pandas as pd
from pymoo.problems import get_problem
from scipy.stats import qmc
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

import thermofront as tf
from measuring import Row, duration, number, run_process
from thermofront.surrogates.fitted import fit
from thermofront.surrogates.space import Space

SEEDS = range(1, 6)
ANNULUS = {
    "porosity": (0.85, 0.98),
    "ppi": (5, 40),
    "foam_fill": (0.1, 0.9),
    "mean_velocity": (0.5, 3),
}
# Those of annulus-pareto, with the model's usual velocities.
NARROW = ANNULUS | {"ppi": (10, 40), "foam_fill": (0.2, 0.9), "mean_velocity": (0.5, 1.75)}
OUTPUTS = ["heat_per_length", "pressure_gradient", "pec"]
CUBE = dict.fromkeys("abc", (-np.pi, np.pi))
BOREHOLE = {
    "rw": (0.05, 0.15),
    "r": (100, 50_000),
    "tu": (63_070, 115_600),
    "head": (170, 410),
    "tl": (63.1, 116),
    "length": (1120, 1680),
    "kw": (9855, 12_045),
}
LARGE_FIT = """
import numpy as np
from thermofront.surrogates.fitted import fit
from thermofront.surrogates.space import Space
x = np.random.default_rng(1).random((10, 2000))
rows = {str(i): column for i, column in enumerate(x)}
y = 10 * np.sin(np.pi * x[0] * x[1]) + 20 * (x[2] - 0.5) ** 2 + 10 * x[3] + 5 * x[4]
assert fit(Space(rows), rows, y).r2 > 0.99
"""


def annulus(**designs):
    return dict(tf.evaluate("foam_annulus", **designs)[OUTPUTS].items())


def ishigami(a, b, c):
    return {"y": np.sin(a) * (1 + 0.1 * c**4) + 7 * np.sin(b) ** 2}


def borehole(rw, r, tu, head, tl, length, kw):
    log = np.log(r / rw)
    return {"flow": 2 * np.pi * tu * head / (log * (1 + tu / tl) + 2 * length * tu / (rw**2 * kw))}


def noisy(a, b, c):
    return {"y": np.abs(a) + b * c / 3 + np.random.default_rng(a.size).normal(0, 0.3, a.size)}


def sample(ranges, size, seed):
    points = qmc.LatinHypercube(len(ranges), rng=seed).random(size)
    return dict(zip(ranges, qmc.scale(points, *zip(*ranges.values(), strict=True)).T, strict=True))


def placed(ranges, size, seed):
    """The runs that a sensitivity through a surrogate chooses."""
    settings = {"surrogate": True, "samples": size, "outputs": OUTPUTS}
    rows = result_table("foam_annulus", ranges, seed, settings, "evaluations")
    return {name: rows[name].to_numpy() for name in ranges}


def plain_process(ranges, name):
    """The errors of scikit-learn's usual kernel on the logarithm, from the Latin hypercubes."""
    low, high = np.transpose([*ranges.values()])
    kernel = 1.0 * kernels.RBF(np.ones(low.size)) + kernels.WhiteKernel(1e-2, (1e-8, 1))
    for seed in SEEDS:
        (points, values), (unseen, truth) = (
            ((np.transpose([*rows.values()]) - low) / (high - low), annulus(**rows)[name])
            for rows in (sample(ranges, 60, seed), sample(ranges, 1000, 0))
        )
        with warnings.catch_warnings(action="ignore"):
            process = GaussianProcessRegressor(kernel, normalize_y=True).fit(points, np.log(values))
        yield relative_error(np.exp(process.predict(unseen)), truth)


def relative_error(predicted, truth):
    return 100 * np.sqrt(np.mean((predicted / truth - 1) ** 2))


def predictions(model, ranges, size, design=sample):
    """For each seed and output: the truth at unseen designs, its prediction, and the fit's time."""
    unseen = sample(ranges, 1000, 0)
    truths = model(**unseen)
    for seed in SEEDS:
        rows = design(ranges, size, seed)
        for name, values in model(**rows).items():
            start = time.process_time()
            surrogate = fit(Space(rows), rows, np.asarray(values))
            seconds = time.process_time() - start
            yield name, np.asarray(truths[name]), surrogate.predict(unseen), seconds


def accuracy():
    found = list(predictions(annulus, ANNULUS, 60))
    for label, ranges, runs in (
        ("even runs, wide", ANNULUS, found),
        ("even runs, narrow", NARROW, list(predictions(annulus, NARROW, 60))),
        ("placed runs, wide", None, list(predictions(annulus, ANNULUS, 60, placed))),
        ("placed runs, narrow", None, list(predictions(annulus, NARROW, 60, placed))),
    ):
        for output in OUTPUTS:
            pairs = [(p[0], truth) for name, truth, p, _ in runs if name == output]
            error = np.median([relative_error(*pair) for pair in pairs])
            share = 100 * np.median([np.sqrt(np.mean((p - t) ** 2)) / np.ptp(t) for p, t in pairs])
            work = f"Annulus, 60 {label} ranges: rms relative error of {output}"
            figure = f"{number(share)} % of its range; median of 5 seeds"
            plain = ranges and f"{number(np.median([*plain_process(ranges, output)]))} %, plain GP"
            yield Row(work, f"{number(error)} %", plain or "", figure, "1.5 %", error <= 1.5)
    seconds = sum(each[3] for each in found) / len(SEEDS)
    yield Row("Fitting those three outputs", duration(seconds), "", "", "2 s", seconds <= 2)
    others = (ishigami, CUBE, 150), (borehole, BOREHOLE, 40), (noisy, CUBE, 50)
    found += [each for problem in others for each in predictions(*problem)]
    shares = {}
    for name, truth, (_, low, high), _ in found:
        shares.setdefault((name, truth[0]), []).append(np.mean((low <= truth) & (truth <= high)))
    means = 100 * np.array([np.mean(each) for each in shares.values()])
    figure, met = (
        f"{means.min():.0f} to {means.max():.0f} %",
        80 <= means.min() <= means.max() <= 97,
    )
    yield Row(
        "Coverage of 90 % intervals, six outputs", figure, "", "mean of 5 seeds", "80 to 97 %", met
    )
    seconds, memory = run_process([sys.executable, "-c", LARGE_FIT])
    figure, met = f"{duration(seconds)}, {memory / 1e9:.2f} GB", seconds <= 60 and memory <= 2e9
    yield Row("Fitting 2,000 rows of 10 inputs", figure, "", "", "60 s, 2 GB", met)


def result_table(model, ranges, seed, settings, table):
    variables = {name: list(ends) for name, ends in ranges.items()}
    study = tf.Study(model=model, variables=variables, seed=seed, sensitivity=settings)
    with tempfile.TemporaryDirectory() as folder:
        return getattr(tf.run(study, folder, report=False), table)


def indices(model, ranges, seed=1, **settings):
    return result_table(model, ranges, seed, settings, "sensitivity")


def sensitivity():
    for label, model, ranges, size, target, keys in (
        ("annulus, wide ranges", "foam_annulus", ANNULUS, 60, 0.02, {"outputs": OUTPUTS}),
        ("annulus, narrow ranges", "foam_annulus", NARROW, 60, 0.02, {"outputs": OUTPUTS}),
        ("Ishigami", tf.model(vectorized=True)(ishigami), CUBE, 150, 0.04, {}),
    ):
        exact = indices(model, ranges, samples=2**16, **keys)["ST"]
        tables = [indices(model, ranges, s, surrogate=True, samples=size, **keys) for s in SEEDS]
        errors = [(table["ST"] - exact).abs().max() for table in tables]
        within = np.mean([(t["ST"] - exact).abs() <= t["ST_conf"] + 1e-4 for t in tables])
        error = np.median(errors)
        yield Row(
            f"Total Sobol indices from {size} {label} runs: largest error",
            f"{error:.3f} (worst seed {max(errors):.3f})",
            "",
            f"{100 * within:.0f} % within their intervals",
            str(target),
            error <= target,
        )


def suggestions():
    for name, options in ("zdt1", {"n_var": 4}), ("bnh", {}), ("dtlz2", {"n_var": 4}):
        problem = get_problem(name, **options)
        ours, plain = np.median([_rounds(problem, seed) for seed in (1, 2, 3)], axis=0)
        work = f"{name.upper()}: hypervolume of 20 runs and five rounds of 4 suggestions"
        baseline = f"{plain:.3f}, Latin hypercube of 40"
        yield Row(work, f"{ours:.3f}", baseline, "median of 3 seeds", "ahead", ours > plain)


def _rounds(problem, seed):
    ranges = {f"x{i}": ends for i, ends in enumerate(zip(problem.xl, problem.xu, strict=True))}
    objectives = [f"f{i}" for i in range(problem.n_obj)]
    limits = [f"g{i}" for i in range(problem.n_ieq_constr)]
    front = problem.pareto_front()
    reference = front.max(axis=0) + 0.1 * np.ptp(front, axis=0)

    def solved(designs):
        values = np.hstack(problem.evaluate(designs.to_numpy(), return_values_of=["F", "G"]))
        return designs.assign(**dict(zip(objectives + limits, values.T, strict=True)))

    def share(runs):
        points = runs[(runs[limits] <= 0).all(axis=1)][objectives].to_numpy()
        return moocore.hypervolume(points, ref=reference) / moocore.hypervolume(
            front, ref=reference
        )

    runs = solved(pd.DataFrame(sample(ranges, 20, seed)))
    with tempfile.TemporaryDirectory() as folder:
        for round_ in range(5):
            runs.to_csv(file := Path(folder, f"{round_}.csv"), index=False)
            study = tf.Study(
                model={"table": str(file), "inputs": list(ranges), "outputs": objectives + limits},
                variables={name: list(map(float, ends)) for name, ends in ranges.items()},
                objectives=dict.fromkeys(objectives, "min"),
                constraints={name: {"max": 0} for name in limits},
            )
            runs = pd.concat([runs, solved(study.suggest(4))])
    return share(runs), share(solved(pd.DataFrame(sample(ranges, 40, seed))))


def two_fidelities():
    finer = {"flow_model": "forchheimer", "conductivity_model": "bhattacharya"}
    keys = {
        "model": "foam_annulus",
        "variables": {name: list(ends) for name, ends in ANNULUS.items()},
        "objectives": {"pec_overall": "max"},
        "constraints": {"pressure_gradient": {"max": 150}},
        "optimize": {},
    }
    verify = {"model": "foam_annulus", "fixed": finer, "correct": True}
    with tempfile.TemporaryDirectory() as folder:
        true = tf.run(tf.Study(**keys, fixed=finer), Path(folder, "true"), report=False).best
        found = [
            tf.run(tf.Study(**keys, verify=verify, seed=n), Path(folder, str(n)), report=False).best
            for n in range(1, 6)
        ]
    loss = max(1 - each["pec_overall"] / true["pec_overall"] if each else 1 for each in found)
    yield Row(
        "Best `pec_overall` below 150 Pa/m, corrected by 15 designs of a finer annulus",
        f"{100 * loss:.2f} % short, feasible in {sum(map(bool, found))} of 5",
        "a search on the finer model",
        "worst of 5 seeds",
        "0.5 %",
        loss <= 0.005,
    )


def rows():
    yield from accuracy()
    yield from sensitivity()
    yield from suggestions()
    yield from two_fidelities()
