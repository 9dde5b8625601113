"""What the public functions return."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd

from .notes import Notes
from .numerics.arrays import Floats
from .numerics.reference_laws import ReferenceLaw
from .samples.whitening import Whitening
from .text.numbers import format_interval, format_statistic, format_value, p_exactly

_NOT_EXPORTED = {"export": False}
Tone = Literal["finding", "neutral", "caution"]


@dataclass(frozen=True)
class Verdict:
    """An answer as a plain sentence, then its numbers."""

    headline: str
    detail: str
    tone: Tone = "neutral"


def plain(value: Any) -> Any:
    """A result, or any part of one, as JSON values. What does not apply is None."""
    if dataclasses.is_dataclass(value):
        fields = [f for f in dataclasses.fields(value) if f.metadata.get("export", True)]
        return {f.name: plain(getattr(value, f.name)) for f in fields}
    if isinstance(value, pd.DataFrame):
        return plain(value.to_dict("records"))
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or value is pd.NA:
        return None
    if isinstance(value, str):
        return str(value)  # of a note, only the text
    return value if isinstance(value, int) else getattr(value, "__name__", str(value))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    notes: Notes = ()

    def _lines(self) -> list[str]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return "\n".join([*self._lines(), *(f"Note: {note}" for note in self.notes)])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ScatterResult(Result):
    """A scatter matrix. A shape (`has_size` is False) has trace d."""

    method: str
    matrix: Floats
    has_size: bool
    centre: Floats | None  # where the estimator has its own
    converged: bool
    n_iter: int
    n: int
    columns: tuple[str, ...]
    whitening: Whitening = field(metadata=_NOT_EXPORTED)

    def _lines(self) -> list[str]:
        table = pd.DataFrame(self.matrix, index=self.columns, columns=self.columns)
        return [f"Scatter ({self.method}) of {self.n:,} rows", table.to_string(float_format="%.6g")]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LocationResult(Result):
    """An estimate of the centre. `path` has a row for the start and for each step."""

    method: str
    location: Floats
    covariance: Floats | None
    path: Floats
    converged: bool
    n_iter: int
    n: int
    columns: tuple[str, ...]
    scatter: str | None
    options: dict[str, Any]
    n_bootstrap: int
    details: dict[str, Any]  # the method's own quantities
    row_details: dict[str, Any] = field(metadata=_NOT_EXPORTED)  # those with a value for each row
    spread: Floats = field(metadata=_NOT_EXPORTED)  # of each variable: how finely to print it

    def _lines(self) -> list[str]:
        shown = [format_value(*pair, 6) for pair in zip(self.location, self.spread, strict=True)]
        table = pd.DataFrame({"location": shown}, index=self.columns)
        if self.covariance is not None:
            table["standard error"] = np.sqrt(np.diag(self.covariance))
        scatter = f" with {self.scatter} scatter" if self.scatter else ""
        return [f"{self.method}{scatter}, {self.n:,} rows", table.to_string(float_format="%.6g")]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TestResult(Result):
    """A test. `pvalue` comes from resampling, or without resamples from the large-sample law."""

    __test__ = False  # not a class for pytest to collect

    method: str
    statistic: float
    df: int
    pvalue: float
    pvalue_asymptotic: float | None
    law: ReferenceLaw = field(metadata=_NOT_EXPORTED)  # which gives `pvalue_asymptotic`
    null_distribution: Floats = field(metadata=_NOT_EXPORTED)
    n: int
    n_resamples: int  # as many as were evaluated
    resampling: str | None  # "permutation", "sign-flip" or "spherical"
    exact: bool  # every possible resample was evaluated
    pvalue_interval: tuple[float, float] | None  # 95% for the Monte Carlo error
    pvalue_min: float | None  # the smallest that this resampling can give
    pvalue_floor: float = field(metadata=_NOT_EXPORTED)  # and any number of resamples
    units: str = field(metadata=_NOT_EXPORTED)  # what is resampled: rows, blocks or subjects
    seed: int
    columns: tuple[str, ...]
    scatter: str | None
    options: dict[str, Any]
    converged: bool
    details: dict[str, Any]
    row_details: dict[str, Any] = field(metadata=_NOT_EXPORTED)
    groups: tuple[str, ...] | None = None
    group_sizes: tuple[int, ...] | None = None
    blind_spot: "TestResult | None" = None  # the sign test, where it sees what this test missed
    verdict: "TestVerdict | None" = None  # of a comparison of groups

    def _lines(self) -> list[str]:
        scatter = f" with {self.scatter} scatter" if self.scatter else ""
        groups = f" in {len(self.groups)} groups" if self.groups else ""
        value = format_statistic(self.statistic)
        lines = [f"{self.method}{scatter} = {value}, df = {self.df}, {self.n:,} rows{groups}"]
        if self.exact:
            lines.append(f"exact {p_exactly(self.pvalue)} (all {self.n_resamples:,} resamples)")
        elif self.pvalue_interval:
            interval = format_interval(self.pvalue_interval)
            lines.append(
                f"{self.resampling} {p_exactly(self.pvalue)} "
                f"({self.n_resamples:,} resamples; Monte Carlo interval {interval})"
            )
        if self.pvalue_asymptotic is not None:
            lines.append(f"large-sample {p_exactly(self.pvalue_asymptotic)}")
        if self.verdict is not None and self.verdict.reasons:
            verdict = f"Verdict: {p_exactly(self.verdict.pvalue)} by {self.verdict.method}."
            lines.insert(0, f"{verdict} {self.verdict.reasons[0]}")
        return lines


@dataclass(frozen=True, eq=False)
class TestVerdict:
    """The test that the headline rests on: the one asked for, unless there are `reasons`."""

    __test__ = False

    method: str
    pvalue: float
    statistic: float
    reasons: Notes  # the weightiest first
    test: TestResult = field(metadata=_NOT_EXPORTED, repr=False)

    @classmethod
    def on(cls, test: TestResult, reasons: Notes = ()) -> "TestVerdict":
        return cls(test.method, test.pvalue, test.statistic, reasons, test)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TableResult(Result):
    """A tidy table."""

    title: str
    table: pd.DataFrame

    def _lines(self) -> list[str]:
        return [self.title, self.table.to_string(index=False, float_format="%.4g", na_rep="")]
