"""Steps that mend the values of a column."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...errors import InputError
from ...notes import caution, info
from ...text.wording import counted, named_rows, quoted
from ..kinds import ColumnKind
from ..step import Change, Step
from ..table import Table, unique_names
from .columns import as_number, clean_numbers, holding, kinds_of, with_columns

_STATED_LIMIT = r"^\s*(?:<=?|≤)\s*([0-9]*[.,]?[0-9]+(?:[eE][-+]?[0-9]+)?)\s*$"
_NOT_DETECTED = (
    r"(?i)^\s*(?:<\s*)?(?:n\.?d\.?|b\.?d\.?l?\.?|lod|loq|lloq|bql|m?dl|not detected)\s*$"
)


@dataclass(frozen=True)
class Reverse(Step):
    """The scale's ends are given, since the answers need not reach them."""

    key = "reverse"

    columns: tuple[str, ...]
    low: float
    high: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if not -np.inf < self.low < self.high < np.inf:
            raise InputError("The scale's low end must be below its high end, as in 1 and 5.")

    @property
    def sentence(self) -> str:
        return (
            f"The ratings in {quoted(self.columns, 20)} were reversed on their scale from "
            f"{self.low:g} to {self.high:g}."
        )

    def apply(self, table: Table) -> Change:
        columns = {}
        for kind in kinds_of(table, self.columns):
            ratings = clean_numbers(kind)
            if len(bad := np.flatnonzero((ratings < self.low) | (ratings > self.high))):
                raise InputError(
                    f"{quoted([kind.name])} holds {ratings[bad[0]]:g} in row {bad[0] + 1}, outside "
                    f"the scale from {self.low:g} to {self.high:g}. Correct the scale, or first "
                    "declare that code missing."
                )
            columns[kind.name] = self.low + self.high - ratings
        return with_columns(table, columns, value_labels={name: {} for name in columns})


@dataclass(frozen=True)
class LogRatios(Step):
    """An affine-equivariant method gives the same answer whichever part comes last."""

    key = "log-ratios"

    parts: tuple[str, ...]

    @property
    def sentence(self) -> str:
        return (
            f"The parts {quoted(self.parts, 20)} were replaced by the logarithms of their ratios "
            f"to {quoted(self.parts[-1:])} (additive log-ratios)."
        )

    def apply(self, table: Table) -> Change:
        kinds = kinds_of(table, self.parts)
        if len(kinds) < 2:
            raise InputError("Log-ratios need at least two parts. Choose all parts of the whole.")
        for kind in kinds:
            if len(
                bad := np.flatnonzero((clean_numbers(kind) <= 0) | np.isinf(clean_numbers(kind)))
            ):
                raise InputError(
                    f"Log-ratios need parts above 0, and {quoted([kind.name])} is not in "
                    f"{named_rows(bad + 1)}. First replace values below a detection limit, or "
                    "drop one part instead."
                )
        *parts, last = kinds
        rest, base = table.frame.drop(columns=[kind.name for kind in kinds]), clean_numbers(last)
        names = unique_names([*rest, *(f"log({kind.name}/{last.name})" for kind in parts)])[0]
        ratios = (np.log(clean_numbers(kind) / base) for kind in parts)
        new = dict(zip(names[rest.shape[1] :], ratios, strict=True))
        sources: dict[str, tuple[str, ...]] = {
            name: (kind.name, last.name) for name, kind in zip(new, parts, strict=True)
        }
        return Change(pd.concat([rest, pd.DataFrame(new)], axis=1), (), tuple(new), sources=sources)


@dataclass(frozen=True)
class Hellinger(Step):
    """The square root of each row's shares. The columns keep their species' names."""

    key = "hellinger"

    columns: tuple[str, ...]
    through: str = ""  # also all from the last of `columns` to this one

    @property
    def sentence(self) -> str:
        last = f" through {quoted([self.through])}" if self.through else ""
        return (
            f"The counts in {quoted(self.columns, 20)}{last} were replaced by the square roots of "
            "their shares of each row's total (the Hellinger transformation)."
        )

    def _kinds(self, table: Table) -> list[ColumnKind]:
        names = [kind.name for kind in kinds_of(table, self.columns)]
        if self.through:
            ends = names[-1], table.column(self.through)
            start, end = sorted(map(list(table.kinds).index, ends))
            names += list(table.kinds)[start : end + 1]
        return kinds_of(table, names)

    def apply(self, table: Table) -> Change:
        kinds = self._kinds(table)
        if len(kinds) < 2:
            raise InputError("Shares need at least two columns. Choose the counts of all species.")
        counts = np.array([clean_numbers(kind) for kind in kinds])
        for column, row in np.argwhere((counts < 0) | np.isinf(counts))[:1]:
            raise InputError(
                f"{quoted([kinds[column].name])} holds {counts[column, row]:g} in row {row + 1}, "
                "which is no count. Leave that column out, or first declare that code missing."
            )
        totals = counts.sum(axis=0)
        reasons = {
            "all the counts are 0": np.flatnonzero(totals == 0),
            "a count is missing": np.flatnonzero(np.isnan(totals)),
        }
        notes = tuple(
            caution(
                "no-shares",
                f"In {named_rows(rows + 1)}, {why}, so there are no shares and the cells are now "
                "empty. Leaving such rows out can bias the result.",
            )
            for why, rows in reasons.items()
            if len(rows)
        )
        shares = np.sqrt(counts / np.where(totals > 0, totals, np.nan))
        new = pd.DataFrame(shares.T, table.frame.index, [kind.name for kind in kinds])
        frame = pd.concat([table.frame.drop(columns=new.columns), new], axis=1)[table.frame.columns]
        return Change(frame, notes, tuple(new), {name: {} for name in new})


@dataclass(frozen=True)
class Missing(Step):
    key = "missing"

    codes: tuple[str, ...]
    columns: tuple[str, ...] = ()  # by default all

    @property
    def sentence(self) -> str:
        where = f" in {quoted(self.columns, 20)}" if self.columns else ""
        verb = "was" if len(self.codes) == 1 else "were"
        return f"{quoted(self.codes, 20)}{where} {verb} taken to mean a missing value."

    def apply(self, table: Table) -> Change:
        for made in () if self.columns else table.computed:  # "all" includes those now gone
            for kind in made.lost:
                if holding(kind, self.codes).any():
                    raise made.refusal(kind.name)
        columns, count = {}, 0
        for kind in kinds_of(table, self.columns or table.frame):
            if (coded := holding(kind, self.codes)).any():
                columns[kind.name] = kind.cells.mask(coded)
                count += int(coded.sum())
        if not count:
            codes = quoted(self.codes, last="or") or "a code"
            raise InputError(f"No cell holds {codes}. Write the code as the table does.")
        text = f"{counted(count, 'cell')} of {quoted(columns)} became missing."
        return with_columns(table, columns, (info("missing-codes", text),))


def below_limit(kind: ColumnKind) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """The rows that say "below the limit", and their limits: NaN for a word such as ND."""
    if kind.cells.dtype.kind in "iuf":
        return np.empty(0, np.intp), np.empty(0)
    codes, values = pd.factorize(kind.cells)
    texts = pd.Series(values)
    stated = texts[texts.str.match(_STATED_LIMIT)].str.replace(r"[<=≤\s]", "", regex=True)
    limits = stated.str.replace(",", ".").astype(float).reindex(texts.index).to_numpy()
    below = ~np.isnan(limits) | texts.str.match(_NOT_DETECTED).to_numpy()
    rows = np.flatnonzero(np.append(below, False)[codes])
    return rows, limits[codes[rows]]


@dataclass(frozen=True)
class BelowLimit(Step):
    key = "below-limit"

    columns: tuple[str, ...]
    share: float = 0.5  # of the limit
    limit: float | None = None  # for words such as ND, and for numbers below it

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 <= self.share <= 1 or not (self.limit is None or 0 < self.limit < np.inf):
            raise InputError("The share must be from 0 to 1, and the limit a number above 0.")

    @property
    def sentence(self) -> str:
        shares = {0: "0", 0.5: "half the limit", 1: "the limit"}
        limit = "" if self.limit is None else f" ({self.limit:g}, unless the cell gives its own)"
        return (
            f"Values of {quoted(self.columns, 20)} below the detection limit{limit} were "
            f"replaced by {shares.get(self.share, f'{self.share:.3g} times the limit')}."
        )

    def apply(self, table: Table) -> Change:
        columns, notes = {}, []
        for kind in kinds_of(table, self.columns):
            columns[kind.name], count = self._replaced(kind)
            text = f"In {quoted([kind.name])}, {count:,} of {len(kind.cells):,} values were "
            if count > 0.15 * len(kind.cells):
                text += "below the limit. With so many, check that another share of the limit "
                notes.append(caution("below-limit", f"{text}gives the same answer."))
            else:
                notes.append(info("below-limit", f"{text}below the limit."))
        return with_columns(table, columns, tuple(notes))

    def _replaced(self, kind: ColumnKind) -> tuple[Any, int]:
        rows, limits = below_limit(kind)
        if kind.numbers is None:
            values = np.array([as_number(str(cell)) for cell in kind.cells], float)
            unread = np.flatnonzero(np.isnan(values) & kind.cells.notna().to_numpy())
        else:
            values, unread = kind.numbers.copy(), kind.bad_rows
        if self.limit is not None:
            low = np.flatnonzero(values < self.limit)
            limits = np.append(np.nan_to_num(limits, nan=self.limit), [self.limit] * len(low))
            rows = np.append(rows, low)
        if np.isnan(limits).any() or (self.limit is None and not len(rows)):
            raise InputError(
                f"The cells of {quoted([kind.name])} do not all say what the limit is, as <0.5 "
                "would. Give the limit."
            )
        values[rows] = self.share * limits
        if len(unread := np.setdiff1d(unread, rows)):  # these must still be pointed out
            cells = pd.Series(values).astype("str")
            cells.iloc[unread] = kind.cells.iloc[unread].to_numpy()
            return cells, len(rows)
        return values, len(rows)
