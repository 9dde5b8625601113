"""Sen, Jurečková and Picek: the L-estimators step by step, for normal and t samples."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ... import citations
from ...location import estimate_location
from ...numerics.arrays import Floats, column_medians
from ...results import LocationResult
from ...samples.cloud import as_cloud
from ..execution.chunks import Chunk, Experiment, run_chunks
from ..execution.runner import backend_for
from ..laws import equicorrelation, law_parameters
from ..spec.scenarios import Scenario
from .reproduction import Paper, TableRun, Value, Values

PAPER = Paper("Sen, Jurečková and Picek", citations.SEN)
THETA = np.array([1.0, 2.0, -1.0])
ROWS, STEPS = 100, 10
ESTIMATORS: dict[str, dict[str, Any]] = {"Ln1": {"k": 1, "k_n": 15}, "Ln2": {"k": 2, "k_n": ROWS}}
_SECONDS_EACH = 0.004
_DIFFERING = {1: 0, 2: 54, 3: 41, 4: 4, 5: 54, 6: 50}  # by the table's number
_BY_CHANCE = (
    "By symmetry every cell's true value is θ exactly, so a mark here is chance: the two runs "
    "erred in opposite directions."
)
_NOT_FROM_11 = (
    "The printed values cannot come from the paper's (11). The mean minimises det A, so D is "
    "never below 1, yet half of them are. The computed values follow (11)."
)


@dataclass(frozen=True, eq=False)
class SimulatedSteps:
    """What the paper's box plots show."""

    estimates: dict[str, Floats]  # by estimator: [replicate, step from 0, variable]
    d_efficiency: dict[str, Floats]  # by estimator: [replicate, step from 0]
    medians: Floats  # the coordinate medians; the means are step 0


@dataclass(frozen=True, eq=False)
class Contours:
    """One bivariate sample, with each centre and its matrix A for the co-axial ellipses."""

    rows: Floats
    fits: dict[str, tuple[Floats, Floats]]


def _sample(law: str, d: int, seed: int, replicate: int) -> Floats:
    noise = Scenario(law, law_parameters(law, {}), (ROWS,), np.zeros((1, d)), None)
    return noise.draw(seed, replicate)[0] @ equicorrelation(0.5, d) + THETA[:d]


def _fits(rows: Floats) -> list[LocationResult]:
    cloud = as_cloud(rows)
    return [
        estimate_location(cloud, "rank-weighted", steps=STEPS, workers=1, **options)
        for options in ESTIMATORS.values()
    ]


def run_steps(
    arguments: dict[str, Any], pilot_rows: None, start: int, stop: int
) -> tuple[Floats, dict]:
    """outcomes[replicate, estimator, step] is the centre and D; a last step holds the median."""
    outcomes = np.zeros((stop - start, len(ESTIMATORS), STEPS + 2, len(THETA) + 1))
    for replicate, outcome in enumerate(outcomes, start):
        rows = _sample(arguments["law"], len(THETA), arguments["seed"], replicate)
        for own, fit in zip(outcome, _fits(rows), strict=True):
            own[:-1] = np.column_stack([fit.path, fit.details["d_efficiency"]])
        outcome[:, -1, :-1] = column_medians(rows)
    return outcomes, {}


def _simulate(run: TableRun, law: str) -> SimulatedSteps:
    arguments = {"law": law, "seed": run.work.seed}
    experiment = Experiment("published.sen.run_steps", arguments, _SECONDS_EACH)
    backend = backend_for(run.scheduler, run.workers, run.replications * _SECONDS_EACH, None)
    chunks: list[Chunk] = []
    run_chunks([experiment], [0], run.replications, backend, run.work, chunks.append)
    outcomes = np.concatenate([chunk.outcomes for chunk in chunks])
    steps = SimulatedSteps(
        {name: outcomes[:, place, :-1, :-1] for place, name in enumerate(ESTIMATORS)},
        {name: outcomes[:, place, :-1, -1] for place, name in enumerate(ESTIMATORS)},
        outcomes[:, 0, -1, :-1],
    )
    rows = _sample(law, 2, run.work.seed, 0)
    fits = dict(zip(ESTIMATORS, _fits(rows), strict=True))
    centres = {"Mean": (fits["Ln1"].path[0], fits["Ln1"].details["matrices"][0])}
    centres |= {name: (fit.location, fit.details["matrices"][-1]) for name, fit in fits.items()}
    run.samples |= {"steps": steps, "contours": Contours(rows, centres)}
    return steps


def _mean(values: Floats) -> Value:
    return Value(float(values.mean()), float(values.std(ddof=1)) / math.sqrt(len(values)))


def _quantile(share: float, values: Floats) -> Value:
    """The standard error is half the distance between the quantiles one binomial error away."""
    reach = math.sqrt(share * (1 - share) / len(values))
    low, middle, high = np.quantile(values, [share - reach, share, share + reach])
    return Value(float(middle), float(high - low) / 2)


def _extreme(sign: int, values: Floats) -> Value:
    """The standard error is Gumbel's, with the scale of the ten most extreme values."""
    tail = np.sort(sign * values)[-10:]
    return Value(float(sign * tail[-1]), math.pi / 6**0.5 * float(np.mean(tail[1:] - tail[0])))


_SUMMARIES: dict[str, Callable[[Floats], Value]] = {
    "mean": _mean,
    "minimum": partial(_extreme, -1),
    "25%": partial(_quantile, 0.25),
    "median": partial(_quantile, 0.5),
    "75%": partial(_quantile, 0.75),
    "maximum": partial(_extreme, 1),
}


def _means(law: str, run: TableRun) -> Values:
    return {
        (f"Step {step}", f"{name}, θ{j + 1}"): _mean(estimates[:, step, j])
        for name, estimates in _simulate(run, law).estimates.items()
        for step in range(1, STEPS + 1)
        for j in range(len(THETA))
    }


def _d_efficiencies(law: str, run: TableRun) -> Values:
    return {
        (f"Step {step}", f"{name}, {label}"): summary(values[:, step])
        for name, values in _simulate(run, law).d_efficiency.items()
        for step in range(1, STEPS + 1)
        for label, summary in _SUMMARIES.items()
    }


def _add_tables(first: int, law: str, label: str) -> None:
    contents = (
        ("mean estimates", _means, _BY_CHANCE),
        ("mean, median, minimum of D-efficiency", _d_efficiencies, _NOT_FROM_11),
        ("quartiles, maximum of D-efficiency", _d_efficiencies, _NOT_FROM_11),
    )
    for number, (what, compute, reason) in enumerate(contents, first):
        PAPER.table(
            key=f"sen-{number}",
            title=f"Table {number}: {what}, {label} law",
            summary=f"Ten steps of two L-estimators on {ROWS} {label} rows in three variables.",
            across="row",
            paper_replications=5_000,
            quick_replications=500,
            seconds_each=_SECONDS_EACH,
            remarks=("Lₙ₁ has kₙ = 15. The paper gives no kₙ for Lₙ₂; here it is n.",),
            known={("*", "*"): reason},
            differing=_DIFFERING[number],
        )(partial(compute, law))


_add_tables(1, "normal", "normal")
_add_tables(4, "t", "t₃")
