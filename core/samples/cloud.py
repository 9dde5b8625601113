"""The checked rows that every method works on."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ..errors import InputError
from ..notes import Notes, Remedy, caution
from ..numerics.arrays import Floats, Integers, column_medians
from ..runtime.limits import limits
from ..text.wording import counted, listing, named_rows, quoted, shortened
from .collinearity import dependent_columns, redundant_columns
from .conversion import array_values, frame_values
from .labels import Labels
from .losses import Gaps, gaps_in, loss_note

T = TypeVar("T")

# Squares of values, and of spreads, must stay within floating point.
LARGEST_VALUE = 1e150
SMALLEST_SPREAD = 1e-150
_FARTHEST = 1e120  # in robust spreads
# In robust spreads from the median: where a row is named, and where it swamps a covariance.
WILD = 100.0
SWAMPING = 1e7
_MOST_ROWS_FOR_SCALE = 20_000
_UNKNOWN = object()


class Unnamed(tuple[str, ...]):
    """The names x1, x2, … of an array's columns, with which nothing can be matched by name."""


@dataclass(frozen=True, eq=False)
class Cloud:
    """n finite rows of d variables. It remembers what was estimated from it, for other methods."""

    values: Floats
    columns: tuple[str, ...]
    index: pd.Index | None = None  # the caller's row names; None where rows go by position
    positions: Integers | None = None  # where the rows stood in the input, if some were left out
    notes: Notes = ()
    gaps: Gaps | None = None
    row_names: pd.Series | None = None  # from a label column, by `row_labels`
    _memo: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def n(self) -> int:
        return self.values.shape[0]

    @property
    def d(self) -> int:
        return self.values.shape[1]

    def remembered(self, key: Hashable, compute: Callable[[], T]) -> T:
        value: Any = self._memo.get(key, _UNKNOWN)  # one look, as another thread may `forget`
        if value is _UNKNOWN:
            value = self._memo[key] = compute()
        return value

    def remembers(self, key: Hashable) -> bool:
        return key in self._memo

    def forget(self, unwanted: Callable[[Any], bool]) -> None:
        """Drop such remembered values. They are computed again when they are next needed."""
        for key, value in self._memo.copy().items():
            if unwanted(value):
                self._memo.pop(key, None)

    def with_values(self, values: Floats) -> "Cloud":
        """The same rows, moved."""
        return replace(self, values=values)

    def on_axes(self, values: Floats, names: tuple[str, ...]) -> "Cloud":
        """The same rows, in other variables."""
        return replace(self, values=np.ascontiguousarray(values), columns=names)

    def in_same_frame(self, values: Floats) -> "Cloud":
        """The same rows, moved, but standardised about the old centre and in the old units."""
        moved = self.with_values(values)
        vars(moved)["_centre_and_scale"] = self._centre_and_scale
        return moved

    def take(self, rows: Integers) -> "Cloud":
        positions = (np.arange(self.n) if self.positions is None else self.positions)[rows]
        return Cloud(
            self.values[rows], self.columns, self.index, positions, row_names=self.row_names
        )

    @property
    def row_labels(self) -> pd.Index:
        """The caller's row names, or the positions counted from 1."""
        positions = np.arange(self.n) if self.positions is None else self.positions
        return pd.Index(positions + 1) if self.index is None else self.index[positions]

    def name_rows(self, rows: Iterable[int]) -> str:
        """'row 8' or 'rows 3 and 8', for a message."""
        labels = self.row_labels[np.asarray(list(rows), dtype=int)]
        if self.row_names is not None:
            return named_rows(with_names(labels, self.row_names))
        if len(labels) == 1:
            return f"row {labels[0]}" + (f" (index {labels[0] - 1})" if self.index is None else "")
        return f"rows {listing(labels)}" + (" (counted from 1)" if self.index is None else "")

    @cached_property
    def _centre_and_scale(self) -> tuple[Floats, Floats]:
        rows = self.values[:: 1 + self.n // _MOST_ROWS_FOR_SCALE]
        centre = column_medians(rows)
        scale = column_medians(np.abs(rows - centre))
        for j in np.flatnonzero(scale <= 4e-16 * np.abs(centre)):  # mostly one value
            gaps = np.abs(self.values[:, j] - centre[j])
            gaps = gaps[gaps > 4e-16 * abs(centre[j])]
            scale[j] = np.sort(gaps)[(len(gaps) - 1) // 2] if len(gaps) else 0.0
        tiny = [self.columns[j] for j in np.flatnonzero((scale > 0) & (scale < SMALLEST_SPREAD))]
        if tiny:
            raise InputError(
                f"The values of {quoted(tiny)} differ by less than {SMALLEST_SPREAD:g}. "
                "Express them in smaller units.",
                columns=tiny,
            )
        spread = np.where(scale > 0, scale, 1.0)
        self._refuse_beyond(centre, _FARTHEST * spread)
        reach = (np.abs(rows - centre) / spread).sum(axis=1)
        return rows[np.argmin(reach)].copy(), scale

    def _refuse_beyond(self, centre: Floats, reach: Floats) -> None:
        flat = self.values.ravel()
        if 2 * np.sqrt(np.einsum("i,i->", flat, flat)) < reach.min():
            return
        for row, column in np.argwhere(np.abs(self.values - centre) > reach)[:1]:
            raise InputError(
                f"'{self.columns[column]}' in {self.name_rows([row])} is more than {_FARTHEST:g} "
                "times the usual spread away, too far to compute with. Correct that value, or "
                "leave it empty."
            )

    @property
    def centre(self) -> Floats:
        """A central row: unlike the coordinatewise median, it lies inside a flat cloud too.

        With `scale` it conditions the numbers, and decides nothing.
        """
        return self._centre_and_scale[0]

    @property
    def scale(self) -> Floats:
        """Each variable's robust spread, or 0 for a constant."""
        return self._centre_and_scale[1]

    @cached_property
    def unit(self) -> Floats:
        """The power of two next to each spread: dividing by it rounds nothing."""
        return np.ldexp(1.0, np.frexp(self.scale)[1])

    @cached_property
    def standardised(self) -> Floats:
        return (self.values - self.centre) / self.unit

    @cached_property
    def resolution(self) -> float:
        """Below this share of the spread, differences are rounding error."""
        return max(1e-10, 2e-15 * float(np.max(np.abs(self.centre) / self.unit)))

    def require_rows(self, least: int, what: str) -> None:
        if self.n < least:
            raise self.too_few_rows(
                f"{what} needs at least {least:,} complete rows for {counted(self.d, 'variable')}, "
                f"and has {self.n:,}.",
                least,
            )

    def too_few_rows(self, cause: str, least: int) -> InputError:
        """The refusal, with the remedy that suits the reason for the lack."""
        if self.gaps is None or self.n + self.gaps.rows < least:
            return InputError(f"{cause} Add rows, or choose fewer variables.")
        return InputError(
            f"{cause} Gaps in {quoted(self.gaps.columns)} removed {self.gaps.rows:,} of "
            f"{self.n + self.gaps.rows:,} rows.",
            advice="Drop the variables with the most gaps, or fill them in.",
            columns=self.gaps.columns,
        )

    def require_full_rank(self) -> None:
        """Refuse variables that are constant or follow from the others."""
        self.remembered("full rank", self._check_rank)

    def _check_rank(self) -> None:
        constant = [self.columns[j] for j in np.flatnonzero(self.scale == 0)]
        if constant:
            verb, them = ("is", "it") if len(constant) == 1 else ("are", "them")
            raise InputError(
                f"{quoted(constant)} {verb} constant, with one value in every row.",
                advice=f"Drop {them} from the variables.",
                columns=constant,
                remedies=[Remedy("drop", tuple(constant))] if len(constant) < self.d else [],
            )
        tied = dependent_columns(self.standardised, self.resolution)
        if tied:
            extra = redundant_columns(self.standardised, self.resolution) if self.n > self.d else []
            if len(extra) > 1:
                names = [self.columns[j] for j in extra]
                raise InputError(
                    f"{len(names)} of the {self.d} variables must go, since they are collinear "
                    f"with the rest: {quoted(names, 12)} are copies, sums or other linear "
                    "combinations of those before them, so the cloud is flat.",
                    advice=f"Drop these {len(names)}.",
                    columns=names,
                    remedies=[Remedy("drop", tuple(names))],
                )
            names = [self.columns[j] for j in tied]
            raise InputError(
                f"{quoted(names, 12)} are collinear: one is a copy, a sum or another linear "
                "combination of the rest, so the cloud is flat.",
                advice="Drop one of them.",
                columns=names,
                remedies=[Remedy("drop", (names[-1],))],
            )

    def require_spread_within(self, offsets: Floats, sets: str, remedy: str) -> None:
        """Refuse variables that are flat within `sets` of rows, given standardised `offsets`."""
        names = [self.columns[j] for j in dependent_columns(offsets, self.resolution)]
        if names:
            problem = "is constant" if len(names) == 1 else "are collinear"
            raise InputError(
                f"Within the {sets}, {quoted(names)} {problem}.",
                advice=f"Drop such a variable, or {remedy}.",
                columns=names,
            )

    def wild_row_notes(self, what: str, *, needs_covariance: bool = True) -> Notes:
        """For methods that are not robust: name the rows that dominate, or refuse outright."""
        reach = self.remembered("reach", lambda: np.abs(self.standardised).max(axis=1))
        wild = np.flatnonzero(reach > WILD)
        if not len(wild):
            return ()
        if needs_covariance and reach.max() > SWAMPING:
            raise InputError(
                f"{what} rests on the covariance matrix, which is swamped by "
                f"{self.name_rows(np.flatnonzero(reach > SWAMPING))}, more than ten million times "
                "the usual spread away. Correct or exclude such rows, or choose a robust method."
            )
        text = (
            f"{what} is not robust, and may be dominated by {self.name_rows(wild)}, more than "
            f"{WILD:.0f} times the usual spread away."
        )
        return (caution("wild-rows", text),)


def with_names(rows: Iterable[Any], names: pd.Series | None) -> list[Any]:
    """'12 (Ada)' for each row that has a name. The number stays, since rows are excluded by it."""
    rows = list(rows)
    if names is None:
        return rows
    pairs = zip(rows, names.reindex(rows).tolist(), strict=True)
    return [f"{row} ({shortened(name)})" if isinstance(name, str) else row for row, name in pairs]


def as_cloud(x: Any) -> Cloud:
    """Check an array or a DataFrame. Rows with a missing value are left out, with a note."""
    cloud, gaps = with_gaps(x)
    return leave_out(cloud, gaps) if gaps else cloud


def with_gaps(x: Any) -> tuple[Cloud, list[tuple[str, Integers]]]:
    """The checked rows, also the incomplete ones, and each column's gaps if there are any: one
    note can then count all the rows that are left out, whatever they lack."""
    if isinstance(x, Cloud):
        return x, []
    index = None
    if isinstance(x, pd.Series):
        x = x.to_frame()
    if isinstance(x, pd.DataFrame):
        _check_size(*x.shape)
        columns = tuple(map(str, x.columns))
        values = frame_values(x)
        if not x.index.equals(pd.RangeIndex(len(x))):
            index = x.index
    else:
        if isinstance(x, np.ndarray) and x.ndim == 2:
            _check_size(*x.shape)  # before it is copied
        values = array_values(x)
        _check_size(*values.shape)
        columns = Unnamed(f"x{j + 1}" for j in range(values.shape[1]))
    # Kernels are compiled for writable arrays in row order; they never write to these.
    cloud = Cloud(np.require(values, np.float64, ["C", "A", "W", "E"]), columns, index)
    flat = cloud.values.ravel()
    with np.errstate(over="ignore", invalid="ignore"):
        if np.einsum("i,i->", flat, flat) < LARGEST_VALUE**2:
            return cloud, []
    return cloud, _checked_gaps(cloud)


def leave_out(
    cloud: Cloud, gaps: Sequence[tuple[str, Integers]], groups: Labels | None = None
) -> Cloud:
    """The cloud without the rows that are flagged for any of these columns, and with a note."""
    missing = np.column_stack([rows for _, rows in gaps])
    found, lost = gaps_in([name for name, _ in gaps], missing), np.asarray(missing.any(axis=1))
    if found is None:
        return cloud
    if lost.all():
        raise InputError(
            f"Every row has a missing value, in {quoted(found.columns, last='or')}. Choose other "
            "columns, or fill them in."
        )
    kept = cloud.take(np.flatnonzero(~lost))
    return replace(kept, notes=(loss_note(found, lost, groups),), gaps=found)


def _checked_gaps(cloud: Cloud) -> list[tuple[str, Integers]]:
    huge = np.argwhere(np.abs(cloud.values) > LARGEST_VALUE)
    if len(huge):
        row, column = huge[0]
        value = cloud.values[row, column]
        what = "infinite" if np.isinf(value) else f"{value:g}, beyond {LARGEST_VALUE:g}"
        raise InputError(
            f"'{cloud.columns[column]}' in {cloud.name_rows([row])} is {what}. "
            "Correct that value, or leave it empty."
        )
    missing = np.isnan(cloud.values)
    empty = [cloud.columns[j] for j in np.flatnonzero(missing.all(axis=0))]
    if empty:
        raise InputError(
            f"There are no values in {quoted(empty)}.", advice="Drop it.", columns=empty
        )
    return list(zip(cloud.columns, missing.T, strict=True))


def _check_size(n: int, d: int) -> None:
    if n == 0 or d == 0:
        raise InputError("The data are empty. Give at least one row and one variable.")
    if n > limits().rows:
        raise InputError(f"There are {n:,} rows; the limit is {limits().rows:,}. Use a subset.")
    if d > limits().file_columns:
        raise InputError(
            f"There are {d:,} variables; the limit is {limits().file_columns:,}. Choose fewer."
        )
