"""`fit_model` beside vegan's adonis2, its growth, and how good its estimate of its own cost is.

Times are the processor's, on one thread: that is how adonis2 runs, and what the estimate is for.
R is looked for as $RSCRIPT, then on the PATH.
"""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from core import fit_model
from core.inference.models.inputs import as_modelled
from core.inference.models.model import model_cost
from core.numerics.arrays import Floats
from core.samples.design import Grouped
from core.tables.examples import load_example

from ..growth import Peak
from ..peers import in_r
from ..sizes import sized
from ..timing import print_table, ratio, span, timed

FLIPS = 9_999
# Rows, variables, each factor's levels, covariates, rows of a subject, flips.
CASES = [
    *((n, 10, (3, 3), 3, 1, 0) for n in (25_000, 100_000, 400_000)),
    (100_000, 10, (3, 3), 3, 1, FLIPS),
    (100_000, 10, (3, 3), 3, 4, 0),
    (5_000, 5, (10, 10), 0, 1, FLIPS),
    (2_000, 50, (3, 3), 1, 1, FLIPS),
    (100, 1, (2, 4), 0, 4, FLIPS),
    (200, 4, (2, 2), 1, 1, 999_999),
]


def _beside(name: str, x: Floats, design: Floats, flips: int, goal: int) -> list[str]:
    """The design's columns are two factors and a covariate."""
    factors = {"a": design[:, 0].astype(int), "b": design[:, 1].astype(int)}
    model = partial(fit_model, x, factors=factors, covariates={"x": design[:, 2]}, workers=1)
    with threadpool_limits(1):
        ours = timed(partial(model, n_resamples=flips), 21, time.process_time)[0]
    peer = in_r("adonis", "vegan", x=x, design=design, permutations=np.array([[flips]]))
    if peer is None:
        return [name, f"{flips:,}", "missing", span(ours), "", ""]
    theirs, (squares,) = peer
    residuals = model(scores="identity", n_resamples=0).residuals.to_numpy()
    if not np.isclose(np.sum(residuals**2), squares, rtol=1e-8):
        raise SystemExit("adonis2 has fitted another model: its residuals differ.")
    met = f"{goal}×, {'met' if theirs / ours >= goal else 'MISSED'}"
    return [name, f"{flips:,}", span(theirs), span(ours), ratio(theirs / ours), met]


def beside_adonis() -> None:
    crabs, rng = load_example("crabs").frame, np.random.default_rng(0)
    x = crabs[["FL", "RW", "CW", "BD"]].to_numpy(float)
    design = np.column_stack([crabs.sp == "O", crabs.sex == "F", crabs.CL]).astype(float)
    wide = np.column_stack([np.arange(100) % 2, np.arange(100) // 50, rng.standard_normal(100)])
    rows = [
        _beside("The crabs, 200 × 4", x, design, FLIPS, 150),
        _beside("Normal rows, 100 × 2,000", rng.standard_normal((100, 2_000)), wide, 999, 1),
    ]
    header = ["Data", "Resamples", "`adonis2`", "`fit_model`", "Ratio", "Goal"]
    print_table("Two factors, their interaction and a covariate", header, rows)


def with_subjects() -> None:
    """The same rows and terms, once with their subjects and once without."""
    count = sized(25_000, 50)
    (subjects, visits), rng = np.divmod(np.arange(4 * count), 4), np.random.default_rng(1)
    factors = {"group": subjects % 3, "time": visits}
    x = rng.standard_normal((4 * count, 10)) + rng.standard_normal((count, 10))[subjects]
    leaving = np.where(rng.random(count) < 0.3, rng.integers(1, 4, count), 4)
    rows = []
    for name, kept in (("All", subjects >= 0), ("30% leave", visits < leaving[subjects])):
        own = {factor: codes[kept] for factor, codes in factors.items()}
        model = partial(fit_model, x[kept], factors=own, workers=1)
        calls = [partial(model, subjects=it) for it in (None, subjects[kept])]
        with threadpool_limits(1):  # in turn, so that a busy spell slows both
            times = [[timed(call, 1, time.process_time)[0] for call in calls] for _ in range(3)]
        without, within = np.median(times, axis=0)
        met = "met" if within <= 2 * without else "MISSED"
        rows.append([name, span(without), span(within), ratio(within / without), f"2×, {met}"])
    title = f"{count:,} subjects × 4 visits × 10 variables, with {FLIPS:,} flips"
    print_table(title, ["Visits", "Without subjects", "With", "Ratio", "Goal"], rows)


def _study(n: int, d: int, levels: tuple[int, int], covariates: int, visits: int) -> Grouped:
    rng, rows = np.random.default_rng(0), np.arange(n)
    factors = {"a": rows // visits % levels[0], "b": rows % levels[1]}
    if visits == 1:
        factors["b"] = rows // levels[0] % levels[1]
    return as_modelled(
        rng.standard_normal((n, d)),
        factors,
        rng.standard_normal((n, covariates)),
        subjects=rows // visits if visits > 1 else None,
    )


def _measure(
    n: int, d: int, levels: tuple[int, int], covariates: int, visits: int, flips: int
) -> list[str]:
    fit_model(_study(200, 2, levels=(2, 2), covariates=1, visits=visits))
    data = _study(n, d, levels, covariates, visits)
    model = partial(fit_model, data, n_resamples=flips, workers=1)
    with threadpool_limits(1):
        with Peak() as peak:
            width = len(model().coefficients)
        start = time.process_time()  # apart from the watch on the memory, which takes time too
        model()
        seconds = time.process_time() - start
    return [
        f"{n:,} × {d}" + (f", {visits} rows a subject" if visits > 1 else ""),
        str(width),
        f"{flips:,}",
        span(seconds),
        f"{peak.most:,.0f} MB",
        ratio(model_cost(data, n_resamples=flips) / seconds),
    ]


def growth() -> None:
    """Each case has a process of its own, so that one does not reuse another's memory."""
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), max_tasks_per_child=1
    ) as pool:
        rows = list(pool.map(_measure, *zip(*sized(CASES, CASES[-2:-1]), strict=True)))
    header = ["Rows × variables", "Design columns", "Flips", "Time", "Process's peak"]
    print_table("The model's growth", [*header, "Estimate over time"], rows)


def main() -> None:
    beside_adonis()
    with_subjects()
    growth()
