"""What a worker does: draw some replicates, and apply every method to each."""

import contextlib
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ...errors import InputError
from ...inference.groups import GROUP_TESTS
from ...inference.one_sample import POINT_TESTS
from ...inference.resampling.engine import Prepared, at_least, run_test
from ...inference.resampling.schemes import Relabellings, Scheme
from ...location import estimate_location
from ...numerics.arrays import Floats
from ...runtime.work import ONE_THREAD, Work
from ...samples.cloud import Cloud, as_cloud
from ...scatter import resolve_scatter
from ..spec.kinds import KINDS, Entry
from ..spec.scenarios import Scenario

# A method's outcome in one replicate is a row of numbers. The first is one of these.
FAILED, UNCONVERGED, CONVERGED = 0.0, 1.0, 2.0
_MOST_CELLS_IN_A_BATCH = 1_000_000
Measure = Callable[[Cloud, Entry, int], Sequence[float]]


def outcome_width(kind: str, d: int) -> int:
    """After the state: whether a test rejected and its p-value, or an estimate's error."""
    return 3 if KINDS[kind].tests else 1 + d


def run_replicates(
    job: dict[str, Any], pool: Floats | None, start: int, stop: int
) -> tuple[Floats, dict[int, str]]:
    """outcomes[replicate, method], and the reason for each method's first failure."""
    scenario, entries = Scenario(**job["scenario"]), [Entry(**e) for e in job["entries"]]
    measure: Measure
    if KINDS[job["kind"]].tests:
        codes = np.repeat(np.arange(len(scenario.sizes)), scenario.sizes)
        labels = Relabellings(codes) if KINDS[job["kind"]].grouped else None
        measure = partial(_test, labels, job["level"], job["keep"])
    else:
        measure = partial(_error, scenario.deformed(scenario.centres)[0])
    outcomes = np.zeros((stop - start, len(entries), outcome_width(job["kind"], scenario.d)))
    reasons: dict[int, str] = {}
    # On large arrays BLAS would use threads, and its sums would depend on how many.
    with threadpool_limits(1) if scenario.n * scenario.d > 5_000 else contextlib.nullcontext():
        for replicate, outcome in enumerate(outcomes, start):
            rows, seed = scenario.draw(job["seed"], replicate, pool)
            cloud = None
            for place, entry in enumerate(entries):
                try:
                    cloud = cloud or as_cloud(rows)
                    values = measure(cloud, entry, seed)
                    if not all(map(math.isfinite, values)):
                        raise InputError("The result was not a finite number.")
                    outcome[place] = values
                except (InputError, np.linalg.LinAlgError) as error:
                    reasons.setdefault(place, str(error))
    return outcomes, reasons


def _error(truth: Floats, cloud: Cloud, entry: Entry, seed: int) -> Sequence[float]:
    fit = estimate_location(cloud, entry.key, scatter=entry.scatter, workers=1, **entry.options)
    return [CONVERGED if fit.converged else UNCONVERGED, *(fit.location - truth)]


def _test(
    labels: Relabellings | None, level: float, keep: bool, cloud: Cloud, entry: Entry, seed: int
) -> Sequence[float]:
    """The p-value is 0 unless it is to be kept: without it, resampling can stop early."""
    # Entries that differ only in their resamples share the statistic.
    key = ("study", entry.key, entry.scatter, repr(entry.options))
    prepared, scheme, converged = cloud.remembered(key, lambda: _prepare(cloud, labels, entry))
    state = CONVERGED if converged else UNCONVERGED
    if not math.isfinite(prepared.statistic):
        raise InputError("The statistic was not a finite number.")
    pvalue = prepared.pvalue_asymptotic
    if entry.resamples:
        enumerated = scheme.total is not None and scheme.total <= entry.resamples
        if not (keep or enumerated):
            batch = max(1, _MOST_CELLS_IN_A_BATCH // cloud.values.size)
            return state, _rejects(prepared, scheme, entry.resamples, level, seed, batch), 0.0
        work = Work(seed, workers=1)
        pvalue = run_test(entry.key, cloud, prepared, scheme, entry.resamples, work, {}).pvalue
    assert pvalue is not None
    return state, pvalue <= level, pvalue if keep else 0.0


def _prepare(
    cloud: Cloud, labels: Relabellings | None, entry: Entry
) -> tuple[Prepared, Scheme, bool]:
    if labels is None:
        prepared, scheme = POINT_TESTS[entry.key].prepare(
            cloud, np.zeros(cloud.d), entry.scatter, ONE_THREAD, **entry.options
        )
        return prepared, scheme, prepared.converged
    shape = None if entry.scatter is None else resolve_scatter(cloud, entry.scatter, ONE_THREAD)
    prepared = GROUP_TESTS[entry.key].prepare(cloud, labels, shape, ONE_THREAD, **entry.options)
    return prepared, labels, prepared.converged and (shape is None or shape.converged)


def _rejects(
    prepared: Prepared, scheme: Scheme, resamples: int, level: float, seed: int, batch: int
) -> bool:
    """Whether p ≤ level with all the resamples. It stops once those left cannot change that."""
    enough = math.floor(level * (1 + resamples)) + 1  # so many extreme resamples rule it out
    while enough and enough / (1 + resamples) > level:
        enough -= 1
    observed = min(prepared.statistic, prepared.ceiling)
    done = extreme = 0
    while extreme < enough <= extreme + resamples - done:
        # About as many as it will take at the rate so far, since each call has its overhead.
        wanted = (enough - extreme) * (done + 2) / (extreme + 1)
        stop = min(resamples, done + min(batch, max(64, math.ceil(1.1 * wanted))))
        values = prepared.resample(scheme.draw(seed, done, stop))
        extreme += at_least(values, observed) + int(np.isnan(values).sum())
        done = stop
    return extreme < enough
