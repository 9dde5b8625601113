"""Notices a table that needs a step first, and offers that step."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..errors import InputError
from ..notes import Note, Notes, Remedy, caution, info
from ..numerics.arrays import Floats
from ..runtime.limits import limits
from ..samples.labels import Labels
from ..text.typed_lists import format_numbers
from ..text.wording import counted, listing, quoted, shortened
from .kinds import ColumnKind
from .preparation import (
    Derive,
    FillDown,
    Hellinger,
    Lengthen,
    LogRatios,
    Missing,
    Repeat,
    Turn,
    Widen,
)
from .preparation.columns import case_codes
from .selection import Selection
from .table import Table

LONG_TABLE, UNFILLED, GAPS_EMPTY_GROUP = "long-table", "unfilled-labels", "gaps-empty-group"
PARTS = "parts"
_MOST_LOOKED_AT = 12  # columns of labels
_MISSING_CODES = np.array(
    [
        sign * (float(digit * length) + tail)
        for sign in (-1, 1)
        for digit, shortest in (("9", 2), ("8", 3), ("7", 3))
        for length in range(shortest, 8)
        for tail in ((0, -1, -2, 0.9, 0.99) if digit == "9" else (0,))
    ]
    + [-9, -88, -77, -32768]
)
_MEASURE_WORDS = {
    *("trait", "variable", "var", "measure", "measurement", "parameter", "analyte", "feature"),
    *("metric", "attribute", "indicator", "character", "item", "gene", "element", "compound"),
}
_COUNT_WORDS = {"frequency", "freq", "count", "counts", "n", "cases", "number", "wt", "anzahl"}


def step_offers(table: Table, selection: Selection, x: pd.DataFrame, for_model: bool) -> Notes:
    """`x` holds the rows in use, and the chosen variables in their order."""
    found = (
        _unfilled_labels(table, selection),
        _long(table, selection, for_model),
        _missing_codes(_with_sources(table, selection.columns), x.index.to_numpy() - 1),
        _counts(table, selection),
        _parts_of_a_whole(selection.columns, x.to_numpy()),
    )
    return tuple(filter(None, found))


def require_cases_in_rows(table: Table, selection: Selection) -> None:
    """Refuse a table that lies on its side."""
    first, *rest = table.kinds.values()
    if len(rest) < 2 or first.numbers is not None or first.level_count < len(first.cells):
        return
    wanted = {name.casefold() for name in selection.used if name not in table.kinds}
    wanted -= {name.casefold() for name in table.kinds} if wanted else set()
    if wanted and (named := first.cells[first.cells.str.casefold().isin(wanted)]).size:
        sign = f"There is no column {quoted(named.iloc[:1])}, but a row has that name."
    elif (row := _row_of_labels(rest, selection)) is not None:
        sign = f"Row {row + 1}, {quoted([first.cells.iloc[row]])}, holds labels among the numbers."
    else:
        return
    raise InputError(
        f"{sign} The table seems to have a column for each case, and needs a row for each. "
        "Turn the table.",
        remedies=[Turn().offered("Turn the table")],
    )


def _row_of_labels(kinds: list[ColumnKind], selection: Selection) -> int | None:
    """A row with words that recur, as the names of groups do and units or a header do not."""
    kinds = kinds[:200]
    rows = np.concatenate([kind.bad_rows[:20] for kind in kinds])
    for row in np.flatnonzero(np.bincount(rows) >= max(4, 0.9 * len(kinds))).tolist():
        cells = pd.Series([str(kind.cells.iloc[row]) for kind in kinds])
        words = cells.str.match(r"[^\W\d]").all() and 2 <= cells.nunique() <= len(cells) / 2
        if words and row + 1 not in selection.excluded_rows:
            return row
    return None


def _unfilled_labels(table: Table, selection: Selection) -> Note | None:
    names = [name for role, name in selection.roles.items() if role != "label"]
    if selection.group is None:
        texts = [name for name, kind in table.kinds.items() if kind.numbers is None]
        names += [name for name in texts[:3] if name != selection.label]
    names = [name for name in dict.fromkeys(names) if _heads_runs(table.frame[name])]
    if not names:
        return None
    return caution(
        UNFILLED,
        f"{quoted(names)} {'seems' if len(names) == 1 else 'seem'} to give each label only on its "
        "first row, so the rows below it have none. Fill the labels down.",
        FillDown(tuple(names)).offered("Fill the labels down"),
    )


def _heads_runs(cells: pd.Series) -> bool:
    if pd.isna(cells.iloc[0]) or not cells.hasnans:
        return False
    rows = np.flatnonzero(cells.notna())
    runs, codes = np.diff(rows, append=len(cells)), pd.factorize(cells.iloc[rows])[0]
    return bool(len(rows) > 1 and np.mean(runs > 1) >= 0.75 and np.diff(codes).all())


def given_once(table: Table, selection: Selection, covariates: list[ColumnKind]) -> Note | None:
    """Covariates, such as age, that stand on only some of a subject's rows and never change."""
    if selection.subject is None or not covariates:
        return None
    subjects, names = table.kinds[selection.subject].labels("subject").codes, []
    for kind in covariates:
        own = pd.Series(kind.numbers)[subjects >= 0].groupby(subjects[subjects >= 0])
        if own.nunique().max() == 1 and own.count().between(1, own.size() - 1).any():
            names.append(kind.name)
    if not names:
        return None
    each, it = quoted([selection.subject]), "it" if len(names) == 1 else "them"
    return caution(
        "given-once",
        f"{quoted(names)} {'is' if len(names) == 1 else 'are'} given on only some rows of a "
        f"{each}, and the others are left out. If one value holds for all its rows, fill {it} "
        f"in within each {each}.",
        FillDown(tuple(names), selection.subject).offered("Fill within subjects"),
    )


def gaps_that_empty(
    labels: Labels,
    variables: list[ColumnKind],
    covariates: list[ColumnKind],
    before: NDArray[np.bool_],
    after: NDArray[np.bool_],
) -> Notes:
    """For groups that had rows `before` the gaps and none `after`. Offers to drop the culprits."""
    had, have = labels.sizes_among(before), labels.sizes_among(after)
    codes = np.flatnonzero((had > 0) & (have == 0))[: limits().groups]
    if not len(codes):
        return ()
    rows = [np.flatnonzero(before & (labels.codes == code)) for code in codes]
    columns = variables + covariates
    gaps = np.isnan(np.array([kind.numbers for kind in columns], float).T)
    needed = np.zeros(len(columns), bool)
    for members in rows:
        needed |= gaps[members].mean(axis=0) >= 0.5
    if needed[: len(variables)].all():  # then as few as will do
        needed[:] = False
    for members in rows:
        while np.count_nonzero(~gaps[members][:, ~needed].any(axis=1)) < min(2, len(members)):
            needed[np.argmax(gaps[members].sum(axis=0) * ~needed)] = True
    names = tuple(kind.name for kind, drop in zip(columns, needed, strict=True) if drop)
    text = f"Gaps in {quoted(names)} removed every row of {quoted(labels.names[k] for k in codes)}."
    if needed[: len(variables)].all():
        advice, remedy = "Choose variables that were measured there.", None
    elif blamed := [shortened(kind.name) for kind in covariates if kind.name in names]:
        kept = tuple(kind.name for kind in covariates if kind.name not in names)
        advice = f"Fill the gaps, or do without {quoted(names)}."
        remedy = Remedy("choose", ("covariates", kept), f"Leave out {listing(blamed)}")
    else:
        advice = f"Drop {'that variable' if len(names) == 1 else 'those variables'} to keep them."
        remedy = Remedy("drop", names)
    return (caution(GAPS_EMPTY_GROUP, f"{text} {advice}", remedy),)


def _long(table: Table, selection: Selection, for_model: bool) -> Note | None:
    """One column holds the values of several measures, and another says which is which."""
    if len(selection.columns) > 5 or any(isinstance(it, Lengthen) for it in table.steps):
        return None
    labels = [k for k in table.kinds.values() if k.name not in selection.columns and k.can_label]
    labels = sorted(labels[:_MOST_LOOKED_AT], key=lambda kind: kind.level_count)
    # Rows for several times or conditions look the same, and are fine once they have their roles.
    paired = bool(selection.subject or selection.block)
    named = [kind for kind in labels if _MEASURE_WORDS & set(kind.words[-1:])]
    named = [kind for kind in named if not (paired and kind.name in selection.factors)]
    open_question = len(selection.columns) == 1 and not paired
    open_question &= not for_model  # which takes such rows as they are, given their subject
    others = [kind for kind in labels if open_question and kind.name not in selection.factors]
    for names in dict.fromkeys([*named, *others]):
        if not (names.level_count > 1 and names.repeats):
            continue
        widen = _widening(table, selection, names, labels)
        if widen is None and not (names in named and len(selection.columns) == 1):
            continue
        if widen is None and names.name in selection.factors:
            continue
        measures = quoted(names.cells.dropna().unique(), 4)
        pooled = quoted(widen.values if widen else selection.columns)
        text = (
            f"This looks like a long table: {pooled} holds the values of {measures}, which count "
            "as one variable here."
        )
        if widen is None:
            return caution(
                LONG_TABLE, f"{text} Widen it, or keep the rows of one {quoted([names.name])}."
            )
        cases = counted(int(case_codes(table.frame, list(widen.cases)).max()) + 1, "row")
        text += f" Widen it to {cases}, one for each {quoted(widen.cases[-1:])}."
        return caution(LONG_TABLE, text, widen.offered("Widen the table"))
    return None


def _widening(
    table: Table, selection: Selection, names: ColumnKind, labels: list[ColumnKind]
) -> Widen | None:
    frame, rest = table.frame, [kind for kind in labels if kind is not names]
    ids = sorted(rest, key=lambda kind: (not kind.named_as_subject, -kind.level_count))
    ids = [it for it in ids if it.named_as_subject or it.name not in selection.factors][:3]
    ways = [[it.name] for it in ids]
    ways += [[other.name, it.name] for it in ids for other in rest[:3] if other is not it]
    for cases in ways:
        if np.prod([table.kinds[name].level_count for name in (*cases, names.name)]) < len(frame):
            continue
        codes = case_codes(frame, cases)
        count = int(codes.max()) + 1
        if codes.min() < 0 or count < 4 or len(frame) < 0.7 * count * names.level_count:
            continue
        if case_codes(frame, [*cases, names.name]).max() + 1 < len(frame):
            continue
        varying = [
            name for name in selection.columns if case_codes(frame, [*cases, name]).max() >= count
        ]
        if len(varying) == 1:
            return Widen(names.name, (varying[0],), tuple(cases))
    return None


def _with_sources(table: Table, columns: Sequence[str]) -> list[ColumnKind]:
    """Computing with a code for missing hides it, so the columns computed from count too."""
    names = list(columns)
    for step in reversed(table.steps):
        if isinstance(step, Derive):
            wanted = set(names)
            names += [it for new, of in step.sources.items() if new in wanted for it in of]
    kinds = (table.kinds.get(name) for name in dict.fromkeys(names))
    return [kind for kind in kinds if kind is not None and kind.numbers is not None]


def _missing_codes(variables: list[ColumnKind], rows: NDArray[np.intp]) -> Note | None:
    """A run of nines, say, that lies far from all the column's other values."""
    x = np.array([kind.numbers[rows] for kind in variables if kind.numbers is not None]).T
    suspects = np.isin(x.min(axis=0), _MISSING_CODES) | np.isin(x.max(axis=0), _MISSING_CODES)
    found: dict[tuple[float, ...], list[str]] = {}
    for j in np.flatnonzero(suspects):
        coded = np.isin(x[:, j], _MISSING_CODES)
        codes, rest = np.unique(x[coded, j]), x[~coded, j]
        if len(rest) < 3:
            continue
        low, high = rest.min(), rest.max()
        reach = max(2 * (high - low), 5)
        far = (codes < low - reach) | (codes > high + reach) | ((codes <= -77) & (low >= 0))
        if far.any():
            found.setdefault(tuple(codes[far]), []).append(variables[j].name)
    if not found:
        return None
    # A code of one column may be a real value in another, so each set of codes has its own step.
    remedy = None
    parts: list[str] = []
    for codes_there, names in reversed(list(found.items())[:4]):
        words = tuple(format_numbers(codes_there).split(","))
        label = f"Treat {listing(words, 3)} as missing"
        remedy = Missing(words, tuple(names)).offered(label, remedy)
        parts.insert(0, f"{listing(words)} in {quoted(names)}")
    text = f"Far from all other values: {'; '.join(parts)}. That looks like a code for a missing"
    return caution("missing-code", f"{text} value, but is used as a measurement.", remedy)


def _counts(table: Table, selection: Selection) -> Note | None:
    """A table of counts lists each combination of a few values once."""
    if len(table.kinds) > _MOST_LOOKED_AT:
        return None
    for kind in table.kinds.values():
        words = set(kind.words) - {"of"}
        if not (words and words <= _COUNT_WORDS and kind.whole) or kind.numbers is None:
            continue
        rest = [it for it in table.kinds.values() if it is not kind]
        if kind.name in selection.roles.values() or not (kind.numbers >= 0).all():
            continue
        few_values = all(it.repeats for it in rest) and any(it.numbers is not None for it in rest)
        names = [it.name for it in rest]
        if few_values and kind.numbers.max() > 1 and not table.frame.duplicated(names).any():
            return caution(
                "counts",
                f"{quoted([kind.name])} seems to say how many cases each row stands for, but each "
                f"row counts as one. Repeating the rows gives {kind.numbers.sum():,.0f} cases.",
                Repeat(kind.name).offered(f"Repeat the rows by {shortened(kind.name)}"),
            )
    return None


def species_counts(table: Table, x: pd.DataFrame, selection: Selection) -> Notes:
    """Many variables of counts, mostly 0. Ratings may look the same, but stay below 6."""
    names = selection.columns
    if len(names) < 10 or not all(table.kinds[name].whole for name in names):
        return ()
    counts = x.iloc[:500].to_numpy()
    if selection.log_columns or counts.min() < 0 or counts.max() < 6 or np.mean(counts == 0) < 0.4:
        return ()
    start = list(table.kinds).index(names[0])
    in_a_run = names == tuple(table.kinds)[start : start + len(names)]
    step = Hellinger(names[:1], names[-1]) if in_a_run else Hellinger(names)
    text = (
        f"The {len(names):,} variables, {quoted(names[:1])} to {quoted(names[-1:])}, look like "
        "counts of species. If they all are, the Hellinger transformation compares the rows by "
        "their shares, whatever their totals."
    )
    return (info("species-counts", text, step.offered("Use the Hellinger transformation")),)


def _parts_of_a_whole(names: tuple[str, ...], x: Floats) -> Note | None:
    """All the variables, or a run of neighbours among a few, that add up to 1 or to 100."""
    count, some = len(names), x[:: 1 + len(x) // 500]
    if len(x) < 5 or count < 2:
        return None
    sums = np.hstack([np.zeros((len(some), 1)), np.cumsum(some, axis=1)])
    runs = [(0, count)]
    if count <= 30:
        runs += [(a, a + size) for size in range(count - 1, 1, -1) for a in range(count - size + 1)]
    for start, end in runs:
        totals, parts = sums[:, end] - sums[:, start], some[:, start:end]
        whole = 100 if totals[0] > 10 else 1
        slack = whole * min(0.03, 0.0051 * (end - start))  # rounding to whole percentages
        if np.abs(totals - whole).max() > slack or parts.min() < 0:
            continue
        # Small or steady columns near 100 in sum are not parts: parts make up for each other.
        if totals.std() > 0.3 * np.sqrt(parts.var(axis=0).sum()) or not parts.std(axis=0).all():
            continue
        chosen, drop = names[start:end], Remedy("drop", names[end - 1 : end])
        text = (
            f"{quoted(chosen)} sum to {whole} in every row, up to rounding, so the last adds "
            "nothing to the others. "
        )
        if x[:, start:end].min() > 0:
            remedy = LogRatios(chosen).offered("Use log-ratios", drop)
            return caution(PARTS, f"{text}Use their log-ratios, or drop one part.", remedy)
        text += "Drop one part; or replace the zeros, and then use log-ratios."
        return caution(PARTS, text, drop)
    return None
