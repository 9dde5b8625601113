"""The known rows, the rows to classify and the priors, checked."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...notes import Notes, info, without
from ...numerics.arrays import Floats
from ...samples.cloud import Cloud, Unnamed, leave_out, with_gaps
from ...samples.conversion import array_values, frame_values
from ...samples.design import ALL_ROWS, Grouped, as_grouped
from ...samples.labels import code_labels
from ...samples.matching import index_of, is_plain, lacks, match_rows
from ...samples.unknown import unknown_rows
from ...tables.table import Table, places_by_name
from ...text.wording import counted, quoted


def known_and_new(x: Any, groups: Any, new: Any, subjects: Any) -> tuple[Grouped, Cloud, Notes]:
    """The new rows keep their gaps."""
    if isinstance(x, Grouped):
        rows = _matched(new, x.cloud.columns)
        same_table = rows.index is not None and rows.index.name == "row"  # as `sample.unknown`
        return x, replace(rows, row_names=x.cloud.row_names if same_table else None), x.cloud.notes
    cloud, gaps = with_gaps(x)
    groups = np.full(cloud.n, ALL_ROWS) if groups is None else groups
    marked, notes = unknown_rows(code_labels(groups))
    if notes:
        groups = pd.Series(np.squeeze(groups)).mask(marked)
    data = as_grouped(x, groups, subjects=subjects, least_groups=1).arranged()
    notes += data.cloud.notes
    unlabelled = np.zeros(cloud.n, bool)
    if data.cloud.n < cloud.n:
        codes = code_labels(groups).codes
        unlabelled = match_rows(index_of(x), index_of(groups), codes, "group labels")[0] < 0
    if unlabelled.any():  # these are no loss, so that of the others is counted again
        if subjects is not None:
            gaps.append(("subject", code_labels(subjects).codes < 0))
        lost = [(name, rows[~unlabelled]) for name, rows in gaps]
        labelled = cloud.take(np.flatnonzero(~unlabelled))
        notes = without("left-out", notes) + (leave_out(labelled, lost).notes if lost else ())
    if new is None:
        return data, cloud.take(np.flatnonzero(unlabelled)), notes
    if unlabelled.any():
        text = f"As `new` is given, {cloud.name_rows(np.flatnonzero(unlabelled))}, with no group,"
        notes += (info("unlabelled", f"{text} played no part."),)
    return data, _matched(new, cloud.columns), notes


def _matched(new: Any, columns: tuple[str, ...]) -> Cloud:
    new = new.frame if isinstance(new, Table) else new
    if isinstance(new, pd.Series) and len(columns) > 1:  # one row of a table
        new = new.to_frame().T
    if isinstance(new, pd.DataFrame) and not isinstance(columns, Unnamed):
        places = places_by_name(columns, list(map(str, new.columns)))
        if lacking := [name for name in columns if name not in places]:
            raise lacks("The table of new rows", lacking)
        new = new.iloc[:, [places[name] for name in columns]]
    if isinstance(new, pd.DataFrame):
        values, index = frame_values(new), None if is_plain(new.index) else new.index
    else:
        values, index = array_values(np.empty((0, len(columns))) if new is None else new), None
        values = values.T if np.ndim(new) == 1 and len(columns) > 1 else values
    if values.shape[1] != len(columns):
        raise InputError(
            f"The new rows have {counted(values.shape[1], 'value')} each, and the known ones "
            f"{len(columns):,}. Give them the same variables."
        )
    cloud = Cloud(values, columns, index)
    for row, column in np.argwhere(np.isinf(values))[:1]:
        where = f"'{columns[column]}' in the new {cloud.name_rows([row])}"
        raise InputError(f"{where} is infinite. Correct that value, or leave it empty.")
    return cloud


def checked_priors(priors: Any, names: tuple[str, ...]) -> Floats | None:
    if priors is None:
        return None
    if isinstance(priors, Mapping | pd.Series):
        by_name = {str(name): share for name, share in priors.items()}
        priors = [by_name[name] for name in names] if by_name.keys() == set(names) else []
    try:
        equal = isinstance(priors, str) and priors == "equal"
        shares = np.ones(len(names)) if equal else np.array(priors, float)
    except (TypeError, ValueError):
        shares = np.empty(0)
    if shares.shape != (len(names),) or not np.all(np.isfinite(shares) & (shares > 0)):
        raise InputError(
            f"priors must be 'equal', or a positive number for each of {quoted(names, 12)}."
        )
    return shares
