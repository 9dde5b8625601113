"""What a published table declares, and how its cells are compared with ours."""

import math
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from ...notes import Note
from ...results import Result
from ...runtime.work import Work
from ..execution.runner import run_study
from ..execution.summary import StudyResult
from ..spec.study import as_study

# Chance alone then marks one simulated cell in 370.
STANDARD_ERRORS_ALLOWED = 3.0
CELL_FIELDS = ["row", "column", "published", "computed", "standard_error"]


class Value(NamedTuple):
    computed: float
    standard_error: float = 0.0
    is_rate: bool = False


Values = dict[tuple[str, str], Value]


@dataclass
class TableRun:
    """How a table is to be recomputed. It collects the notes and samples that arise."""

    replications: int
    work: Work
    workers: int | None = None
    scheduler: str | None = None
    notes: list[Note] = field(default_factory=list)
    samples: dict[str, Any] = field(default_factory=dict)  # for the paper's figures

    def study(self, settings: Mapping[str, Any], start: float = 0, end: float = 1) -> StudyResult:
        """Run a study, as the stretch from `start` to `end` of the whole."""
        study = as_study({**settings, "replicates": self.replications, "seed": self.work.seed})
        result = run_study(
            study.without_sizes(),
            scheduler=self.scheduler,
            workers=self.workers,
            progress=self.work.part(start, end).progress,
        )
        self.notes += result.notes
        return result


def rates(result: StudyResult, place: Callable[[Any], tuple[str, str]]) -> Values:
    """A study's rejection rates; `place` gives the row and column for a line of its table."""
    lines = result.table.itertuples()
    return {place(line): Value(line.value, line.standard_error, True) for line in lines}


@dataclass(frozen=True, kw_only=True)
class PublishedTable:
    key: str
    title: str
    summary: str
    paper: str  # its authors
    citation: str
    compute: Callable[[TableRun], Values]
    paper_replications: int = 0  # 0 for a table that is not simulated
    full_replications: int = 0  # where a full run has more than the paper's
    quick_replications: int = 0
    seconds_each: float = 0.0  # rough, for one replication of the whole table on one core
    across: str = "column"  # what a plot of the table runs along: its columns, or its rows
    ordered: bool = True  # so that lines may join the cells
    one_scale: bool = True  # so that one axis can hold them
    remarks: tuple[str, ...] = ()
    # Why cells are known to differ, by row and column, with * for any text. The first one holds.
    known: Mapping[tuple[str, str], str] = field(default_factory=dict)
    differing: int = 0  # cells, at full size with seed 0

    @property
    def full_size(self) -> int:
        return self.full_replications or self.paper_replications

    def reason(self, row: str, column: str) -> str:
        for (rows, columns), reason in self.known.items():
            if fnmatchcase(row, rows) and fnmatchcase(column, columns):
                return reason
        return ""


@dataclass(frozen=True)
class Paper:
    authors: str
    citation: str
    tables: list[PublishedTable] = field(default_factory=list)

    def table(self, **declared: Any) -> Callable[[Callable[[TableRun], Values]], None]:
        """Adds the table that the decorated function computes."""
        table = partial(PublishedTable, paper=self.authors, citation=self.citation, **declared)
        return lambda compute: self.tables.append(table(compute=compute))


@cache
def printed_tables() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("printed.toml").read_text(encoding="utf-8"))


def compared(table: PublishedTable, values: Values, replications: int) -> pd.DataFrame:
    printed, cells = printed_tables()[table.key], []
    for row, line in printed["rows"].items():
        for column, text in zip(printed["columns"], line.split(), strict=True):
            if text == "-":
                continue
            value, published, digits = values[row, column], float(text), len(text.split(".")[1])
            noise = _chance(value, published, replications, table.paper_replications)
            # Rounding moves a figure by half a unit, but the papers also cut digits off.
            allowed = noise + 10.0**-digits / (2 if noise else 1)
            differs = not abs(value.computed - published) <= allowed
            fields = (row, column, published, value.computed, value.standard_error)
            cells.append((*fields, digits, allowed, differs, table.reason(row, column)))
    return pd.DataFrame(cells, columns=[*CELL_FIELDS, "digits", "allowed", "differs", "reason"])


def _chance(value: Value, published: float, ours: int, theirs: int) -> float:
    """How far chance can take our simulation from theirs, on the side where ours fell."""
    if not value.is_rate:
        spread = value.standard_error and value.standard_error * math.sqrt(1 + ours / theirs)
        return STANDARD_ERRORS_ALLOWED * spread
    # Fisher's exact test at the same tail chance, since a small run has few rejections.
    rate = published if value.computed >= published else 1 - published
    counts, hits = np.arange(ours + 1), max(round(rate * theirs), 0.5)
    logs = special.betaln(counts + hits, ours - counts + theirs - hits + 1)
    chances = special.softmax(logs - special.betaln(counts + 1, ours - counts + 1))
    most = np.searchsorted(np.cumsum(chances), special.ndtr(STANDARD_ERRORS_ALLOWED))
    return float(most / ours - rate)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Reproduction(Result):
    """`cells` has the published and computed values, and whether and why they differ."""

    table: PublishedTable
    cells: pd.DataFrame
    replications: int
    seed: int
    samples: dict[str, Any]

    @property
    def agreeing(self) -> int:
        return int((~self.cells["differs"]).sum())

    @property
    def too_short(self) -> bool:
        """Whether the run marks fewer cells than one of full size, whose errors are smaller."""
        marked = self.cells["differs"].sum()
        return bool(self.replications < self.table.full_size and marked < self.table.differing)

    @property
    def reasons(self) -> list[str]:
        """Why cells differ. A cell without a known reason is not explained away."""
        differing = self.cells.loc[self.cells["differs"], "reason"]
        known = self.cells["reason"] if self.too_short else differing
        reasons = [reason for reason in dict.fromkeys(known) if reason]
        if unknown := int((differing == "").sum()):
            reasons.append(f"No reason is known for {unknown} of the marked cells.")
        return reasons

    @property
    def verdict(self) -> str:
        within = "to the last printed digit"
        if self.replications:
            simulated = (self.cells["standard_error"] > 0).mean() > 0.5
            cause = "" if simulated else "rounding or "
            within = f"within {cause}Monte Carlo error, at {self.replications:,} replications"
        agree = f"{self.agreeing:,} of {len(self.cells):,} cells agree {within}."
        if not self.too_short:
            return agree
        cells = "cell differs" if self.table.differing == 1 else "cells differ"
        return f"At full size, {self.table.differing} {cells}. In this shorter run, {agree}"

    def side_by_side(self) -> pd.DataFrame:
        """The paper's layout. A cell is 'published / computed', with a star if they differ."""
        rows: dict[str, dict[str, str]] = {}
        for cell in self.cells.itertuples():
            pair = (f"{value:.{cell.digits}f}" for value in (cell.published, cell.computed))
            star = " *" if cell.differs else ""
            rows.setdefault(cell.row, {})[cell.column] = " / ".join(pair) + star
        return pd.DataFrame.from_dict(rows, orient="index").loc[list(rows)].fillna("")

    def as_json(self) -> dict[str, Any]:
        return {
            "name": self.table.key,
            "title": self.table.title,
            "citation": self.table.citation,
            "replications": self.replications or None,
            "seed": self.seed,
            "agreeing": self.agreeing,
            "differing_at_full_size": self.table.differing,
            "cells": self.cells[CELL_FIELDS],
            "differences": self.cells.loc[self.cells["differs"], ["row", "column", "reason"]],
            "notes": self.notes,
        }

    def _lines(self) -> list[str]:
        padded = self.side_by_side().map(lambda text: text if "*" in text else f"{text}  ")
        head = [f"{self.table.key}: {self.table.title}", "Published / computed; * they differ."]
        tail = [self.verdict, *(f"* {reason}" for reason in self.reasons)]
        return [*head, padded.to_string(line_width=130), *tail]
