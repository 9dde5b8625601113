"""Runs a study: on all cores or on a cluster, from the start or from where it stopped."""

import copy
import threading
from functools import partial
from typing import Any

from ...errors import InputError
from ...notes import Notes
from ...numerics.arrays import Floats
from ...runtime.limits import serving
from ...runtime.pool import cpu_count
from ...runtime.work import Progress, Seed, Work
from ..spec.study import Study, as_study, refuse_when_serving
from ..spec.wording import rounded
from .chunks import Backend, Chunk, Experiment, run_chunks
from .cluster import Cluster
from .folder import Folder
from .predictions import predictions
from .replicates import outcome_width
from .sizes import size_notes, size_table
from .summary import StudyResult, kept_table, study_notes, study_table
from .tally import ErrorTally, RunTally
from .workers import Processes

# On a shared server, in estimated seconds on one core.
SHARED_SECONDS = 120.0
SHARED_SECONDS_EACH = 0.5
MOST_KEPT = 50_000_000  # numbers
MOST_LINES = 100_000
_WORTH_PROCESSES = 0.7  # estimated seconds of work


def run_study(
    study: Any,
    *,
    out: Any = None,
    scheduler: str | None = None,
    rng: Seed = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> StudyResult:
    """Simulate the size and power of tests, or the accuracy of estimators.

    The table is the same, to the last digit, however the work was shared out.

    Parameters
    ----------
    study : str, path, dict or Study
        The path of a study file, or a dict with the same keys. The main ones are below, and
        docs/studies.md has them all.

        - `kind`: "groups" by default, "one-sample" or "estimates".
        - `methods`: keys of `GROUP_TESTS`, `POINT_TESTS` or `LOCATIONS`.
        - `replicates` (1000), `resamples` (0), `level` (0.05) and `seed` (0).
        - `law`, `rows`, `groups`, `variables`, `shift` and `correlation` describe the samples.
        - `grid`: a list of values for any of those. Every combination is run.
    out : str or path, optional
        A folder that keeps finished chunks, so that a stopped study resumes.
    scheduler : str, optional
        The address of a Dask scheduler.
    rng : int or Generator, optional
        Replaces the study's seed.
    workers : int, optional
        The cores to use, by default all.
    progress : callable, optional
        Called as ``progress(done, total)``. Raise in it to cancel.

    Returns
    -------
    StudyResult
        `.table` has a row for each grid point, method and quantity, with its Monte Carlo interval.
        `.plot()` draws a curve for each method.

    Examples
    --------
    >>> from medianlab.core import run_study
    >>> study = {"methods": ["Q-sign", "T2"], "law": "cauchy", "shift": 1.5, "replicates": 50}
    >>> power = run_study(study, workers=1).to_frame().set_index("method")["value"]
    >>> bool(power["Q-sign"] > power["T2"])
    True
    """
    checked = as_study(study)
    if rng is not None:
        checked = checked.changed(seed=Work.checked(rng, None, None).seed)
    return StudyRun(checked).run(out=out, scheduler=scheduler, workers=workers, progress=progress)


def check_affordable(seconds: float, seconds_each: float = 0.0) -> None:
    """Refuse work that would keep a shared server from its other visitors."""
    if serving() and (seconds > SHARED_SECONDS or seconds_each > SHARED_SECONDS_EACH):
        raise InputError(
            f"This shared server allows {SHARED_SECONDS:.0f} seconds of computing a study and "
            f"{SHARED_SECONDS_EACH:g} a sample; this takes about {seconds:,.0f} and "
            f"{rounded(seconds_each, 2)}. Use fewer replicates, resamples or rows, or run it on "
            "your own machine."
        )


def backend_for(
    scheduler: str | None, workers: int | None, seconds: float, pilot_rows: Floats | None
) -> Backend:
    """On a shared server studies never run in the server's own process, where pages are drawn."""
    if scheduler is not None:
        refuse_when_serving("contact a scheduler")
        return Cluster(scheduler, pilot_rows)
    count = workers or cpu_count()
    if serving() or (count > 1 and (workers is not None or seconds > _WORTH_PROCESSES)):
        return Processes(count, pilot_rows)
    return Backend(pilot_rows)


class StudyRun:
    """A study under way. Another thread may read `result()`, and a stopped `run` can be resumed."""

    def __init__(self, study: Study) -> None:
        self.study = study
        check_affordable(study.seconds, max(map(study.seconds_each, study.scenarios)))
        widths = sum(outcome_width(study.kind, scenario.d) for scenario in study.scenarios)
        most = MOST_KEPT // (25 if serving() else 1)
        if study.keep and study.replicates * len(study.entries) * widths > most:
            raise InputError(
                f"keep = true would hold more than {most:,} numbers in memory. Use fewer "
                "replicates, or keep = false."
            )
        lines = len(study.entries) * (len(study.scenarios) if study.tests else 2 * widths)
        if lines > (most := MOST_LINES // (25 if serving() else 1)):
            raise InputError(
                f"The table would have {lines:,} rows; the limit is {most:,}. Use a smaller grid, "
                "or fewer methods or variables."
            )
        tally = RunTally if study.tests else ErrorTally
        self._tallies = [tally(study, scenario) for scenario in study.runs]
        self._predicted = [predictions(study, scenario) for scenario in study.scenarios]
        self._notes: Notes = ()
        self._reading, self._running = threading.Lock(), threading.Lock()
        self._cpu_seconds = 0.0

    def run(
        self,
        *,
        out: Any = None,
        scheduler: str | None = None,
        workers: int | None = None,
        progress: Progress | None = None,
    ) -> StudyResult:
        study, total = self.study, self.study.replicates * len(self._tallies)
        work = Work.checked(0, workers, progress, total)
        with self._running:
            folder = None if out is None else Folder(out, study)
            if folder is not None:
                for chunk in folder.chunks([tally.done for tally in self._tallies]):
                    self._add(chunk)
                self._notes = folder.notes()
            done = [tally.done for tally in self._tallies]
            work.report(sum(done) / total)
            if sum(done) < total:
                left = study.seconds * (1 - sum(done) / total)
                pilot_rows = None if study.pilot is None else study.pilot.drawn_from
                backend = backend_for(scheduler, workers, left, pilot_rows)
                take = partial(self._add, folder=folder)
                run_chunks(self._experiments(), done, study.replicates, backend, work, take)
        result = self.result()
        if not result.table["replicates"].any():
            reason = self._tallies[0].reasons[0]
            raise InputError(f"Every method failed in every sample. The first reason: {reason}")
        if folder is not None:
            folder.save("table.csv", result.table_with_sizes)
            if result.sizes is not None:
                folder.save("sizes.csv", result.sizes)
            if result.kept is not None:
                folder.save("replicates.csv", result.kept)
        return result

    def result(self) -> StudyResult:
        """The table so far. Where no replicate has arrived yet, only the theory has a value."""
        with self._reading:
            runs = list(map(copy.copy, self._tallies))
        study = self.study
        tallies, sizes = runs[: len(study.scenarios)], None
        notes = study_notes(study, tallies) + self._notes
        if study.tests and study.checks_size:
            sizes = size_table(study, runs)
            notes += tuple(size_notes(study, sizes))
        return StudyResult(
            title=study.title,
            table=study_table(study, tallies, self._predicted),
            study=study,
            kept=kept_table(study, tallies) if study.keep else None,
            done=sum(tally.done for tally in tallies),
            total=study.replicates * len(tallies),
            sizes=sizes,
            wins=tuple(tally.wins for tally in tallies if isinstance(tally, ErrorTally)),
            finished=all(tally.done == study.replicates for tally in runs),
            notes=notes,
        )

    def _experiments(self) -> list[Experiment]:
        study = self.study
        shared = {"kind": study.kind, "seed": study.seed, "level": study.level}
        shared["entries"] = [vars(entry) for entry in study.entries]
        return [
            Experiment(
                "execution.replicates.run_replicates",
                shared | {"scenario": vars(tally.scenario), "keep": tally.keeps},
                study.seconds_each(tally.scenario),
            )
            for tally in self._tallies
        ]

    def _add(self, chunk: Chunk, folder: Folder | None = None) -> None:
        if folder is not None:
            folder.add(chunk)
        with self._reading:
            self._tallies[chunk.experiment].add(chunk.outcomes, chunk.reasons)
        self._cpu_seconds += chunk.seconds
        # The estimate is rough, and awkward samples can take far longer.
        if self._cpu_seconds > 4 * SHARED_SECONDS:
            check_affordable(self._cpu_seconds, chunk.seconds / len(chunk.outcomes))
