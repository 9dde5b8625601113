"""From what a caller passes to the complete rows with their design, and the list of terms."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...notes import Note, caution, distinct, info
from ...numerics.arrays import Floats, Integers
from ...samples.cloud import LARGEST_VALUE, Cloud, leave_out, with_gaps
from ...samples.conversion import frame_values
from ...samples.dates import ORIGIN, read_dates
from ...samples.design import Design, Grouped
from ...samples.labels import Labels, code_labels
from ...samples.matching import index_of, match_rows
from ...text.wording import quoted

TermNames = tuple[str, ...]  # ("sp",) or ("sp", "sex")
MOST_COLUMNS = 200  # of the design


def as_modelled(
    x: Any, factors: Any = None, covariates: Any = None, blocks: Any = None, subjects: Any = None
) -> Grouped:
    """Rows that lack anything are left out, with a note that counts them by column."""
    if not isinstance(x, Grouped):
        return _from_columns(x, factors, covariates, blocks, subjects)
    if any(given is not None for given in (factors, covariates, blocks, subjects)):
        raise InputError("These rows come with their design, so pass no columns beside them.")
    design = x.design
    if not design.factors and len(design.groups.names) > 1:
        design = dataclasses.replace(design, factors={"group": design.groups})
    gaps = [(name, np.isnan(values)) for name, values in design.covariates.items()]
    return _complete(x.cloud, design, gaps, x.cloud.notes)


def _from_columns(x: Any, factors: Any, covariates: Any, blocks: Any, subjects: Any) -> Grouped:
    cloud, gaps = with_gaps(x)
    notes: list[Note] = list(cloud.notes)

    def matched(name: str, given: Any, values: Any) -> Any:
        if len(values) != cloud.n:
            raise InputError(
                f"There are {cloud.n:,} rows but {len(values):,} values of '{name}'. Give one "
                "for each row."
            )
        values, said = match_rows(index_of(x), index_of(given), values, f"values of '{name}'")
        notes.extend(said)
        return values

    def labels(name: str, given: Any, what: str) -> Labels:
        coded = code_labels(given, what)
        coded = dataclasses.replace(coded, codes=matched(name, given, coded.codes))
        notes.extend(coded.notes)
        gaps.append((name, coded.codes < 0))
        return coded

    levels = {name: labels(name, it, "factor") for name, it in _named(factors, "factor").items()}
    numbers, dates = {}, []
    for name, given in _named(covariates, "covariate").items():
        values, dated = _numbers(name, given)
        numbers[name] = matched(name, given, values)
        dates += [name] if dated else []
    gaps += [(name, np.isnan(values)) for name, values in numbers.items()]
    sets = {
        f"{what}s": labels(str(getattr(given, "name", None) or what), given, what)
        for what, given in (("block", blocks), ("subject", subjects))
        if given is not None
    }
    design = Design.crossing(cloud.n, levels, covariates=numbers, dates=tuple(dates), **sets)
    return _complete(cloud, design, gaps, tuple(notes))


def _named(given: Any, what: str) -> dict[str, Any]:
    if given is None:
        return {}
    if isinstance(given, pd.DataFrame | Mapping):
        columns = [(str(name), column) for name, column in given.items()]
    elif isinstance(given, pd.Series):
        columns = [(what if given.name is None else str(given.name), given)]
    elif isinstance(given, np.ndarray) and given.ndim == 2:
        columns = [(f"{what}{j + 1}", column) for j, column in enumerate(given.T)]
    elif not pd.api.types.is_list_like(given, allow_sets=False):
        raise InputError(f"Give the {what}s as a DataFrame, a Series or a dict of columns.")
    elif len(given) and all(isinstance(it, pd.Series) and it.name is not None for it in given):
        columns = [(str(column.name), column) for column in given]
    else:
        columns = [(what, given)] if len(given) else []
    names = [name for name, _ in columns]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"Two {what}s are called '{twice[0]}'. Leave one out, or rename it.")
    return dict(columns)


def _numbers(name: str, given: Any) -> tuple[Floats, bool]:
    """And whether they are the days of dates."""
    if not pd.api.types.is_list_like(given, allow_sets=False) or np.ndim(given) != 1:
        raise InputError(f"The covariate '{name}' must be one number for each row.")
    cells = pd.Series(given)
    if (dates := read_dates(cells)) is not None:
        if len(dates.bad_rows):
            raise InputError(
                f"The covariate '{name}' holds {quoted(cells.iloc[dates.bad_rows[:1]])}, which is "
                "not a date like the others. Correct that cell, or leave it empty."
            )
        return dates.certain(name), True
    try:
        return frame_values(cells.to_frame(name))[:, 0], False
    except InputError as error:
        raise InputError(
            f"The covariate {error.cause} Correct that cell, or make the column a factor."
        ) from None


def _complete(
    cloud: Cloud, design: Design, gaps: list[tuple[str, Integers]], notes: tuple[Note, ...]
) -> Grouped:
    for name, values in design.covariates.items():
        if (huge := np.flatnonzero(np.abs(values) > LARGEST_VALUE)).size:
            raise InputError(
                f"The covariate '{name}' in {cloud.name_rows(huge[:1])} is infinite, or beyond "
                f"{LARGEST_VALUE:g}. Correct that value, or leave it empty."
            )
    if gaps := [(name, rows) for name, rows in gaps if rows.any()]:
        if empty := [name for name, rows in gaps if rows.all()]:
            raise InputError(f"There are no values in {quoted(empty)}. Leave it out.")
        lost = np.any([rows for _, rows in gaps], axis=0)
        cloud = leave_out(cloud, gaps, design.groups)
        notes += cloud.notes
        before, design = design, design.take(np.flatnonzero(~lost))
        for name, labels in design.factors.items():
            if gone := [it for it in before.factors[name].names if it not in labels.names]:
                text = f"No complete row is left in {quoted(gone)} of '{name}'."
                notes += (caution("emptied-groups", text),)
    if design.dates:
        text = (
            f"The dates in {quoted(design.dates)} are counted in days (from {ORIGIN:%Y-%m-%d}), so "
            "a slope along them is per day."
        )
        notes += (info("dates", text),)
    if notes != cloud.notes:
        cloud = dataclasses.replace(cloud, notes=distinct(notes))
    factors = {name: labels.arranged() for name, labels in design.factors.items()}
    return Grouped(cloud, dataclasses.replace(design, factors=factors))


def model_terms(design: Design, interactions: Any) -> tuple[TermNames, ...]:
    """Factors, covariates, then interactions. An interaction brings those that it contains."""
    names = [*design.factors, *design.covariates]
    if not names:
        raise InputError("A model needs a factor or a covariate. Choose at least one.")
    if both := [name for name in design.factors if name in design.covariates]:
        raise InputError(f"'{both[0]}' is both a factor and a covariate. Give it one role.")
    if interactions is None or isinstance(interactions, bool | np.bool_):
        asked = [tuple(design.factors)] if interactions else []
    elif pd.api.types.is_list_like(interactions):
        asked = [_interaction(term, names) for term in interactions]
    else:
        asked = [_interaction(interactions, names)]
    terms: set[TermNames] = {(name,) for name in names}
    for term in asked:
        if 2 ** len(term) > MOST_COLUMNS:
            raise InputError(
                f"All interactions of {quoted(term)} would pass the limit of {MOST_COLUMNS} design "
                "columns. List the interactions that you need."
            )
        terms.update(interactions_within(term))
    return ordered_terms(terms, names)


def interactions_within(term: TermNames) -> list[TermNames]:
    """The term itself comes last."""
    return [part for size in range(2, len(term) + 1) for part in combinations(term, size)]


def ordered_terms(terms: Iterable[TermNames], names: Sequence[str]) -> tuple[TermNames, ...]:
    return tuple(sorted(set(terms), key=lambda term: (len(term), [*map(names.index, term)])))


def _interaction(term: Any, names: list[str]) -> TermNames:
    parts = [str(part) for part in term] if isinstance(term, tuple | list) else []
    if len(set(parts)) < max(len(parts), 2):
        raise InputError(
            f"{term!r} is not an interaction. Give True, False, or a list such as [('a', 'b')], "
            "with two or more different names in each."
        )
    if unknown := [part for part in parts if part not in names]:
        raise InputError(
            f"An interaction names {quoted(unknown)}, which is neither a factor nor a covariate. "
            f"Choose among {quoted(names, 12)}."
        )
    return tuple(sorted(parts, key=names.index))
