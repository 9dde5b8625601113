"""Notices which rows belong to one subject, and what a subject column says of the others."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from ..notes import Note, Notes, Remedy, caution, info
from ..numerics.arrays import Floats, Integers
from ..numerics.ranks import midranks
from ..samples.design import Design
from ..samples.labels import Labels
from ..text.wording import quoted, shortened
from .kinds import ColumnKind
from .non_measurements import time_columns
from .preparation import Combine, Lengthen
from .preparation.lengthening import names_a_time
from .selection import Selection
from .table import Table, unique_names

REPEATED_SUBJECTS = "repeated-subjects"
_FEWEST_SUBJECTS = 4
_MOST_COLUMNS, _MOST_VARIABLES, _MOST_ROWS = 30, 20, 50_000  # that are looked at
_ALIKE = 0.01  # the p-value below which a label's rows count as alike
_TRAITS = {"sex", "gender", "genotype", "species", "strain", "breed"}  # nobody has two
_FIRST_ID = re.compile(r"(?<!\d)0*1\D*$|^[Aa]$")  # 1, m01, wild / 1, A


def repeated_subjects(
    table: Table, selection: Selection, used: Integers, design: Design, x: Floats
) -> Note | None:
    """`used` marks the table's rows that `design` and `x` hold."""
    if selection.subject is not None:
        return None
    has_terms = selection.factors or selection.covariates  # or alike rows may just be groups
    taken = set(selection.non_variables) - {selection.label}
    candidates = [
        kind
        for name, kind in table.kinds.items()
        if name not in taken
        if (name not in selection.columns or kind.named_as_subject) and kind.can_label
        if has_terms or kind.named_as_subject
    ]
    candidates.sort(key=lambda kind: not kind.named_as_subject)
    for kind in candidates[:_MOST_COLUMNS]:
        if _FEWEST_SUBJECTS <= kind.level_count <= 0.75 * len(used) and (
            labels := _repeating(kind, used, design, x)
        ):
            name = quoted([kind.name])
            return caution(
                REPEATED_SUBJECTS,
                f"The {len(x):,} rows seem to come from only {len(labels.names):,} subjects, named "
                f"in {name}. If so, they are not independent: make {name} the subject.",
                Remedy(
                    "choose", ("subject", kind.name), f"Use {shortened(kind.name)} as the subject"
                ),
            )
    return None


def _repeating(kind: ColumnKind, used: Integers, design: Design, x: Floats) -> Labels | None:
    labels = kind.labels("subject")
    if (labels.codes[used] < 0).any():
        return None
    labels, groups = labels.take(used), design.groups
    count, met = len(labels.names), labels.meet(groups)
    if not _FEWEST_SUBJECTS <= count <= 0.75 * len(x):
        return None
    if met.max() == 1:
        plausible = groups.meet(labels).min() > 1
    else:  # one row in each of several groups; larger sets, such as sites, are not subjects
        paired = met.sum() >= 0.8 * len(x)
        plausible = design.blocks is None and (kind.named_as_subject or paired)
    return labels if plausible and (kind.named_as_subject or _alike(labels, groups, x)) else None


def _alike(labels: Labels, groups: Labels, x: Floats) -> bool:
    """An analysis of variance of each variable's ranks within the groups, by label."""
    rows = labels.codes < max(_FEWEST_SUBJECTS, len(labels.names) * _MOST_ROWS // len(x))
    labels, groups, x = labels.take(rows), groups.take(rows), x[rows, :_MOST_VARIABLES]
    ranks = np.empty(x.T.shape)
    for members in groups.members():
        ranks[:, members] = (midranks(x[members].T, 0) - (len(members) + 1) / 2) / len(members)
    between = np.array([np.bincount(labels.codes, row) ** 2 @ (1 / labels.sizes) for row in ranks])
    total = np.sum(ranks**2, axis=1)
    fitted = len(groups.names) if labels.meet(groups).max() == 1 else 1
    shares = np.clip(between[total > 0] / total[total > 0], 0, 1)
    first, second = len(labels.names) - fitted, len(x) - len(labels.names)
    return bool(np.any(special.betaincc(first / 2, second / 2, shares) * len(shares) < _ALIKE))


def restarted_ids(table: Table, selection: Selection, design: Design, x: Floats) -> Notes:
    """Subjects who are numbered anew in each group look like subjects who were in every group.
    Nothing is said of times, or where the rows of one number stand together or are alike."""
    subjects, column = design.subjects, selection.subject
    if subjects is None or column is None or len(subjects.names) < 2:
        return ()
    if any(isinstance(it, Lengthen) and it.case == column for it in table.steps):
        return ()
    kinds = [table.kinds[name] for name in design.factors]
    comes_back = np.count_nonzero(np.diff(subjects.codes)) >= len(subjects.names)
    for kind in sorted(kinds, key=lambda kind: not _TRAITS & set(kind.words)):
        levels = design.factors[kind.name]
        met = subjects.meet(levels)
        shared = int(np.sum(met > 1))
        if shared < max(2, levels.meet(subjects).min() / 2):
            continue
        if not _TRAITS & set(kind.words) and (
            not comes_back
            or _is_time(kind, levels)
            or not any(map(_FIRST_ID.search, subjects.names))
            or _alike_across(subjects, levels, x)
        ):
            continue
        who, count = quoted([column]), int(met.sum())
        each = f"Each {who} was" if shared == len(met) else f"In {who}, {shared:,} labels were each"
        had = f"both {quoted(levels.names)}" if len(levels.names) == 2 else "several levels"
        name = unique_names([*table.kinds, f"{kind.name} / {column}"])[0][-1]
        step = Combine(
            (kind.name, column), name if f"{kind.name} / {column}" in table.kinds else ""
        )
        text = (
            f"{each} taken to be one subject who had {had} of {quoted([kind.name])}. If the "
            f"labels start again in each {quoted([kind.name])}, there are {count:,} subjects, "
            f"not {len(met):,}."
        )
        remedy = Remedy("prepare", (step, ("subject", name)), f"Count {count:,} subjects")
        return (caution("restarted-ids", text, remedy),)
    return ()


def _is_time(kind: ColumnKind, levels: Labels) -> bool:
    named = any(names_a_time(name) for name in levels.names[:_MOST_COLUMNS])
    return kind.named_as_time or named or kind.dates is not None


def _alike_across(subjects: Labels, levels: Labels, x: Floats) -> bool:
    """By each subject's mean at each level, since its rows at one level are alike anyway."""
    means = pd.DataFrame(x).groupby([subjects.codes, levels.codes]).mean()
    who, where = (means.index.get_level_values(it).to_numpy() for it in (0, 1))
    return _alike(replace(subjects, codes=who), replace(levels, codes=where), means.to_numpy())


def unused_times(table: Table, selection: Selection, for_model: bool) -> Notes:
    """A caution if the time is among the variables; for a model, a remark if it has no role."""
    if selection.subject is None:
        return ()
    taken = selection.non_variables
    free = [kind for name, kind in table.kinds.items() if name not in taken]
    times = [kind.name for kind in time_columns(table.kinds[selection.subject], free)]
    measured = tuple(name for name in times if name in selection.columns)
    if not times or len(measured) == len(selection.columns):
        return ()
    name = (measured or times)[0]
    text = (
        f"{quoted([name])} takes the same few values in every {quoted([selection.subject])}, so it "
        "seems to be the time or a condition"
    )
    if measured:
        text += ", and not a measurement. Drop it from the variables."
        return (caution("time-as-variable", text, Remedy("drop", (name,))),)
    # A time that has a role under another name needs none here.
    if not for_model or time_columns(
        table.kinds[selection.subject], map(table.kinds.__getitem__, taken)
    ):
        return ()
    add = Remedy(
        "choose", ("factors", (*selection.factors, name)), f"Make {shortened(name)} a factor"
    )
    return (info("unused-time", f"{text}. Make it a factor to test its effect.", add),)
