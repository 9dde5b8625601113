"""What a worker does: draw some replicates, and apply every method to each."""

import contextlib
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from ...errors import InputError
from ...inference.groups import bare_test, ready_group_test
from ...inference.groups.guard import with_verdict
from ...inference.groups.ready import AUTO
from ...inference.one_sample import ready_point_test
from ...inference.resampling.engine import ReadyTest
from ...location import estimate_location
from ...numerics.arrays import Floats, Integers
from ...runtime.work import ONE_THREAD, Work
from ...samples.cloud import Cloud, as_cloud
from ...samples.design import Design, Grouped
from ...samples.labels import Labels
from ..spec.kinds import KINDS, VERDICT, VERDICT_OF, Entry
from ..spec.scenarios import Scenario

# A method's outcome in one replicate is a row of numbers. The first is one of these.
FAILED, UNCONVERGED, CONVERGED = 0.0, 1.0, 2.0


def outcome_width(kind: str, d: int) -> int:
    """After the state: whether a test rejected and its p-value, or an estimate's error."""
    return 3 if KINDS[kind].tests else 1 + d


def run_replicates(
    arguments: dict[str, Any], pilot_rows: Floats | None, start: int, stop: int
) -> tuple[Floats, dict[int, str]]:
    """outcomes[replicate, method], and the reason for each method's first failure."""
    scenario, kind = Scenario(**arguments["scenario"]), KINDS[arguments["kind"]]
    entries = [Entry(**entry) for entry in arguments["entries"]]
    truth = scenario.deformed(scenario.centres)[0]
    level, keep = arguments["level"], arguments["keep"]
    designs: dict[tuple[str, ...], Design] = {}
    outcomes = np.zeros((stop - start, len(entries), outcome_width(arguments["kind"], scenario.d)))
    reasons: dict[int, str] = {}
    # On large arrays BLAS would use threads, and its sums would depend on how many.
    with threadpool_limits(1) if scenario.n * scenario.d > 5_000 else contextlib.nullcontext():
        for replicate, outcome in enumerate(outcomes, start):
            rows, seed, codes = scenario.draw(arguments["seed"], replicate, pilot_rows)
            if kind.grouped and (scenario.sampler or not designs):  # other samples share theirs
                designs = _designs(codes, entries)
            cloud = None
            for place, entry in enumerate(entries):
                try:
                    cloud = cloud or as_cloud(rows)
                    if kind.tests:
                        values = _test(cloud, designs.get(entry.ignore), entry, seed, level, keep)
                    else:
                        values = _error(cloud, entry, truth)
                    if not all(map(math.isfinite, values)):
                        raise InputError("The result was not a finite number.")
                    outcome[place] = values
                except (InputError, np.linalg.LinAlgError) as error:
                    reasons.setdefault(place, str(error))
    return outcomes, reasons


def _designs(codes: dict[str, Integers], entries: Sequence[Entry]) -> dict[tuple[str, ...], Design]:
    """By what a method ignores."""
    labels, designs = {}, {}
    for name, given in codes.items():
        places, used = pd.factorize(given)
        labels[name] = Labels(places, tuple(map(str, used + 1)))
    for ignore in {entry.ignore for entry in entries}:
        told = {name: coded for name, coded in labels.items() if name not in ignore}
        designs[ignore] = Design(told["groups"], told.get("blocks"), told.get("subjects"))
    return designs


def _error(cloud: Cloud, entry: Entry, truth: Floats) -> Sequence[float]:
    fit = estimate_location(cloud, entry.key, scatter=entry.scatter, workers=1, **entry.options)
    return [CONVERGED if fit.converged else UNCONVERGED, *(fit.location - truth)]


def _test(
    cloud: Cloud, design: Design | None, entry: Entry, seed: int, level: float, keep: bool
) -> Sequence[float]:
    """The p-value is 0 unless it is to be kept: without it, resampling can stop early."""

    def ready() -> ReadyTest:
        chosen = entry.key, entry.scatter, ONE_THREAD, entry.options
        if design is None:
            return ready_point_test(cloud, np.zeros(cloud.d), *chosen)
        return ready_group_test(Grouped(cloud, design), *chosen)

    if design is not None and entry.key == VERDICT.key:
        pvalue = _verdict(Grouped(cloud, design), entry.resamples, Work(seed, 1))
        return CONVERGED, pvalue <= level, pvalue * keep

    # Entries that differ only in their resamples share the statistic.
    shared = "study", entry.key, entry.scatter, repr(entry.options), entry.ignore
    test = cloud.remembered(shared, ready)
    state = CONVERGED if test.prepared.converged else UNCONVERGED
    if not math.isfinite(test.prepared.statistic):
        raise InputError("The statistic was not a finite number.")
    if not keep:
        return state, test.rejects(entry.resamples, seed, level), 0.0
    pvalue = test.pvalue(entry.resamples, seed)
    return state, pvalue <= level, pvalue


def _verdict(data: Grouped, resamples: int, work: Work) -> float:
    try:
        named = bare_test(data, VERDICT_OF, None, resamples, work)
    except InputError:
        return bare_test(data, AUTO.key, None, resamples, work).pvalue
    verdict = with_verdict(named, data, resamples, work).verdict
    return (verdict or named).pvalue
