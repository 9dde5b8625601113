"""What the public functions return."""

import dataclasses
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from .errors import InputError
from .notes import Notes
from .numerics.arrays import Floats
from .numerics.reference_laws import ReferenceLaw
from .samples.whitening import Whitening
from .text.html_view import html_view
from .text.numbers import format_interval, format_statistic, format_value, p_exactly
from .text.wording import quoted

if TYPE_CHECKING:
    import plotly.graph_objects as go

NOT_EXPORTED = {"export": False}  # the metadata of a field that JSON leaves out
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
        tables = value.tables if isinstance(value, TestResult) else {}
        return plain({f.name: getattr(value, f.name) for f in fields} | tables)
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

    def to_frame(self, part: str | None = None) -> pd.DataFrame:
        """The main numbers as a DataFrame of your own, or another `part` of the result.

        The function that gave the result lists its parts, and so does the refusal of a wrong one.
        """
        frames = self._frames()
        return frames[chosen_part(part, frames, "table")].copy()

    def plot(self, kind: str | None = None) -> "go.Figure":
        """The main figure, or another `kind`, as a Plotly figure that can be changed and saved."""
        # By name: figures are built on results, and no one should wait for Plotly before this.
        return import_module(".notebook.plots", __package__).plot(self, kind)

    def _frames(self) -> dict[str, pd.DataFrame]:
        """The main one first."""
        values = {it.name: getattr(self, it.name) for it in dataclasses.fields(self)}
        return {name: it for name, it in values.items() if isinstance(it, pd.DataFrame)}

    def _shown(self) -> list[str | pd.DataFrame]:
        """The sentences and tables of the HTML view."""
        return [self._lines()[0], self.to_frame()]

    def _repr_html_(self) -> str:
        return html_view(self._shown(), self.notes)


def chosen_part(name: str | None, parts: Mapping[str, Any], what: str) -> str:
    """The first of a result's tables or figures, unless another is named."""
    if not parts:
        raise InputError(f"This result has no {what}.")
    if name is None:
        return next(iter(parts))
    if not isinstance(name, str) or name not in parts:
        raise InputError(
            f"This result has no {what} {name!r}. Choose {quoted(parts, 12, last='or')}."
        )
    return name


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
    whitening: Whitening = field(metadata=NOT_EXPORTED)

    def _lines(self) -> list[str]:
        table = pd.DataFrame(self.matrix, index=self.columns, columns=self.columns)
        return [f"Scatter ({self.method}) of {self.n:,} rows", table.to_string(float_format="%.6g")]

    def _frames(self) -> dict[str, pd.DataFrame]:
        matrix = pd.DataFrame(self.matrix, list(self.columns), list(self.columns))
        spreads = np.sqrt(self.matrix.diagonal())
        return {"matrix": matrix, "correlations": matrix / spreads / spreads[:, None]}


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
    row_details: dict[str, Any] = field(metadata=NOT_EXPORTED)  # those with a value for each row
    spread: Floats = field(metadata=NOT_EXPORTED)  # of each variable: how finely to print it

    def _lines(self) -> list[str]:
        scatter = f" with {self.scatter} scatter" if self.scatter else ""
        table = self._printed().to_string(float_format="%.6g")
        return [f"{self.method}{scatter}, {self.n:,} rows", table]

    def _printed(self) -> pd.DataFrame:
        shown = [format_value(*pair, 6) for pair in zip(self.location, self.spread, strict=True)]
        table = self.to_frame().assign(location=shown)
        return table.rename(columns={"standard_error": "standard error"})

    def _frames(self) -> dict[str, pd.DataFrame]:
        names = list(self.columns)
        frames = {"location": pd.DataFrame({"location": self.location}, names)}
        if self.covariance is not None:
            frames["location"]["standard_error"] = np.sqrt(np.diag(self.covariance))
            frames["covariance"] = pd.DataFrame(self.covariance, names, names)
        return frames

    def _shown(self) -> list[str | pd.DataFrame]:
        return [self._lines()[0], self._printed()]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TestResult(Result):
    """A test. `pvalue` comes from resampling, or without resamples from the large-sample law."""

    __test__ = False  # not a class for pytest to collect

    method: str
    statistic: float
    df: int
    pvalue: float
    pvalue_asymptotic: float | None
    law: ReferenceLaw = field(metadata=NOT_EXPORTED)  # which gives `pvalue_asymptotic`
    null_distribution: Floats = field(metadata=NOT_EXPORTED)
    n: int
    n_resamples: int  # as many as were evaluated
    resampling: str | None  # "permutation", "sign-flip" or "spherical"
    exact: bool  # every possible resample was evaluated
    pvalue_interval: tuple[float, float] | None  # 95% for the Monte Carlo error
    pvalue_min: float | None  # the smallest that this resampling can give
    pvalue_floor: float = field(metadata=NOT_EXPORTED)  # and any number of resamples
    units: str = field(metadata=NOT_EXPORTED)  # what is resampled: rows, blocks or subjects
    seed: int
    columns: tuple[str, ...]
    scatter: str | None
    options: dict[str, Any]
    converged: bool
    details: dict[str, Any]
    row_details: dict[str, Any] = field(metadata=NOT_EXPORTED)
    # Each is a part of `to_frame`, and a key of its own in JSON.
    tables: dict[str, pd.DataFrame] = field(default_factory=dict, metadata=NOT_EXPORTED)
    groups: tuple[str, ...] | None = None
    group_sizes: tuple[int, ...] | None = None
    blind_spot: "TestResult | None" = None  # the sign test, where it sees what this test missed
    verdict: "TestVerdict | None" = None  # of a comparison of groups

    def _lines(self) -> list[str]:
        scatter = f" with {self.scatter} scatter" if self.scatter else ""
        groups = f" in {len(self.groups)} groups" if self.groups else ""
        value = format_statistic(self.statistic)
        lines = [f"{self.method}{scatter} = {value}, df = {self.df}, {self.n:,} rows{groups}"]
        if bound := bound_in_words(self, p_exactly):
            lines.append(f"{bound} ({self.n_resamples:,} resamples)")
        elif self.exact:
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

    def _frames(self) -> dict[str, pd.DataFrame]:
        names = ("method", "statistic", "df", "pvalue", "pvalue_asymptotic", "n", "n_resamples")
        row = {name: getattr(self, name) for name in names}
        if self.verdict is not None:
            row |= {"verdict_method": self.verdict.method, "verdict_pvalue": self.verdict.pvalue}
        frames = {"test": pd.DataFrame([row]).astype({"pvalue_asymptotic": float})}
        if self.groups:
            index = pd.Index(self.groups, name="group")
            frames["groups"] = pd.DataFrame({"n": self.group_sizes}, index)
            if "median_distances" in self.details:
                frames["groups"]["median_distance"] = self.details["median_distances"]
            elif (
                centres := self.details.get("group_medians", self.details.get("group_means"))
            ) is not None:
                frames["centres"] = pd.DataFrame(centres, index, list(self.columns))
        return frames | self.tables

    def _shown(self) -> list[str | pd.DataFrame]:
        frames = self._frames()
        if "centres" not in frames:
            return [*self._lines(), *list(frames.values())[1:]]
        centre = "median" if "group_medians" in self.details else "mean"
        table = pd.concat([frames["groups"], frames["centres"]], axis=1)
        return [*self._lines(), f"Each group's rows and {centre}:", table]


def bound_in_words(test: TestResult, p_is: Callable[[float], str]) -> str:
    """Where p comes from, if a bound raised it above the resampled one; otherwise nothing."""
    if (resampled := test.details.get("pvalue_resampled")) is None:
        return ""
    source = "each group's own spread" if test.groups else "the binomial law"
    return (
        f"{p_is(test.pvalue)} from {source}, which is more cautious than "
        f"the {'permutation' if test.groups else test.resampling} {p_is(resampled)}"
    )


@dataclass(frozen=True, eq=False)
class TestVerdict:
    """The test that the headline rests on: the one asked for, unless there are `reasons`."""

    __test__ = False

    method: str
    pvalue: float
    statistic: float
    reasons: Notes  # the weightiest first
    test: TestResult = field(metadata=NOT_EXPORTED, repr=False)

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
