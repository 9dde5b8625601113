"""A study's result: its tidy table, and notes on what went wrong."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...notes import Note, Notes, caution, info
from ...numerics.arrays import Integers
from ...results import NOT_EXPORTED, TableResult
from ...text.wording import counted
from ..laws import GROUP_LAWS
from ..spec.pilot import design_note
from ..spec.scenarios import RESAMPLE, Scenario
from ..spec.study import Study
from ..spec.wording import rounded
from .predictions import Predicted
from .replicates import CONVERGED, FAILED
from .tally import RunTally


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StudyResult(TableResult):
    """`table` has a row for each grid point, method and quantity. `kept` has the replicates.

    For tests, `sizes` has the same rows, with how often the test rejects without the shift.
    """

    study: Study = field(metadata=NOT_EXPORTED)
    kept: pd.DataFrame | None = field(metadata=NOT_EXPORTED)
    done: int  # samples, over all grid points
    total: int
    sizes: pd.DataFrame | None
    wins: tuple[Integers, ...] = field(metadata=NOT_EXPORTED)  # each `ErrorTally`'s
    finished: bool = field(metadata=NOT_EXPORTED)  # the runs for the sizes too

    @property
    def table_with_sizes(self) -> pd.DataFrame:
        """For reading: each power has the test's size beside it."""
        powers = self.table["quantity"] == "power"
        if self.sizes is None or not powers.any():
            return self.table
        table = self.table.copy()
        table.insert(list(table).index("value") + 1, "size", self.sizes["size"].where(powers))
        return table

    def _lines(self) -> list[str]:
        return TableResult(title=self.title, table=self.table_with_sizes)._lines()


def _variable_names(study: Study, scenario: Scenario) -> Sequence[str]:
    pilot = study.pilot_of(scenario)
    return pilot.columns if pilot else [f"x{j + 1}" for j in range(scenario.d)]


def study_table(
    study: Study, tallies: Sequence[RunTally], predicted: Sequence[Predicted]
) -> pd.DataFrame:
    rows = []
    for point, tally, theory in zip(study.points, tallies, predicted, strict=True):
        names = _variable_names(study, tally.scenario)
        for place, entry in enumerate(study.entries):
            for estimate in tally.estimates(place):
                row: dict[str, Any] = {**point, "method": entry.label, **estimate._asdict()}
                row["variable"] = "all" if estimate.variable is None else names[estimate.variable]
                row["theory"] = theory.get((place, estimate.quantity, estimate.variable), math.nan)
                row["replicates"] = tally.answered(place)
                row["failed"] = tally.done - tally.answered(place)
                row["unconverged"] = tally.unconverged(place)
                rows.append(row)
    return pd.DataFrame(rows).drop(columns=["variable"] if study.tests else [])


def kept_table(study: Study, tallies: Sequence[RunTally]) -> pd.DataFrame:
    """A row for each replicate and method, with its p-value or its error in each variable."""
    frames, labels = [], [entry.label for entry in study.entries]
    for point, tally in zip(study.points, tallies, strict=True):
        if not tally.done:
            continue
        flat = np.concatenate(tally.kept).reshape(tally.done * len(labels), -1)
        values = np.where(flat[:, :1] == FAILED, np.nan, flat[:, 1:])
        names = [f"error_{name}" for name in _variable_names(study, tally.scenario)]
        columns = {
            "replicate": np.repeat(np.arange(tally.done), len(labels)),
            "method": labels * tally.done,
            "failed": flat[:, 0] == FAILED,
            "converged": flat[:, 0] == CONVERGED,
        }
        measured = {"pvalue": values[:, 1]} if study.tests else zip(names, values.T, strict=True)
        frames.append(pd.DataFrame({**point, **columns, **dict(measured)}))
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


def study_notes(study: Study, tallies: Sequence[RunTally]) -> Notes:
    return (*_meanings(study), *_cautions(study, tallies))


def _meanings(study: Study) -> Iterator[Note]:
    """What the samples are, and what a shift and its absence mean, where that is not obvious."""
    if study.pilot:
        yield from study.pilot.notes
        for q in sorted({len(s.sizes) for s in study.scenarios if s.law == RESAMPLE}):
            yield from design_note(study.pilot, q)
    if note := shift_note(study):
        yield note
    if any(map(_lacks_common_centre, study.scenarios)):
        yield info(
            "skewed-centres",
            "Without a shift, these skewed groups have the same median in each variable. As they "
            "differ in spread or shape, other centres, such as the mean or the spatial median, may "
            "still differ, and a test of those is then right to reject.",
        )


def _lacks_common_centre(scenario: Scenario) -> bool:
    unlike = len({*scenario.group_spreads}) > 1 or len({*scenario.group_correlations}) > 1
    return unlike and scenario.law != RESAMPLE and not GROUP_LAWS[scenario.law].symmetric


def shift_note(study: Study) -> Note | None:
    """Names the variable and the unit, where the user's own rows are shifted."""
    pilot, given = study.pilot, study.settings | study.grid
    if pilot is None or "centres" in given or (study.kind == "groups" and len(pilot.centres) > 1):
        return None
    if not study.tests or all(s.null_holds() for s in study.scenarios if s.law == RESAMPLE):
        return None
    name, deviation = f"'{pilot.columns[0]}'", rounded(pilot.deviations[0], 4)
    moved, scale = name, f"One standard deviation is {deviation}."
    if given.get("shift_in", "first") != "first":
        moved, scale = "each variable", f"One standard deviation of {name} is {deviation}."
    if given.get("shift_unit") == "sd":
        return info("shift-unit", f"The shift is in standard deviations of {moved}. {scale}")
    return caution(
        "shift-unit",
        f"The shift is in the units of {moved}, not in standard deviations. {scale} To shift by "
        'those, set shift_unit = "sd".',
    )


def _cautions(study: Study, tallies: Sequence[RunTally]) -> Iterator[Note]:
    done = sum(tally.done for tally in tallies)
    for place, entry in enumerate(study.entries):
        if failing := [tally for tally in tallies if tally.answered(place) < tally.done]:
            failed = done - sum(tally.answered(place) for tally in tallies)
            yield caution(
                "failed-samples",
                f"{entry.label} failed in {failed:,} of {counted(done, 'sample')}, and its figures "
                f"rest on the others. The first reason: {failing[0].reasons[place]}",
            )
        if unconverged := sum(tally.unconverged(place) for tally in tallies):
            yield caution(
                "unconverged",
                f"{entry.label} had not settled in {unconverged:,} of {counted(done, 'sample')}; "
                "its last value was used.",
            )
        if entry.resamples and 1 / (1 + entry.resamples) > study.level:
            yield caution(
                "few-resamples",
                f"With {counted(entry.resamples, 'resample')}, {entry.label} cannot reach "
                f"p ≤ {study.level:g}. Use more.",
            )
    drawn = max((s.n for s in study.scenarios if s.law == RESAMPLE), default=0)
    by_chi2 = study.tests and not all(entry.resamples for entry in study.entries)
    if study.pilot and by_chi2 and drawn > len(study.pilot.residuals) / 2:
        yield caution(
            "repeated-rows",
            f"Samples of {drawn:,} are drawn from only {len(study.pilot.residuals):,} rows, so "
            "they repeat many. Such ties can make a large-sample test reject more often than it "
            "would on fresh data; tests with resamples suffer less.",
        )
    if not study.tests and any(scenario.lacks_moment(4) for scenario in study.scenarios):
        yield caution(
            "heavy-tails",
            "Under tails this heavy, the errors of the mean and of other estimators that are not "
            "robust have no finite fourth moment, so their standard errors cannot be trusted.",
        )
