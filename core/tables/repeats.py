"""Notices a column that says which rows belong to one subject."""

import numpy as np
from scipy import special

from ..notes import Note, Remedy, caution
from ..numerics.arrays import Floats, Integers
from ..numerics.ranks import midranks
from ..samples.design import Design
from ..samples.labels import Labels
from ..text.wording import quoted, shortened
from .kinds import ColumnKind
from .selection import Selection
from .table import Table

REPEATED_SUBJECTS = "repeated-subjects"
_FEWEST_SUBJECTS = 4
_MOST_COLUMNS, _MOST_VARIABLES, _MOST_ROWS = 30, 20, 50_000  # that are looked at
_ALIKE = 0.01  # the p-value below which a label's rows count as alike


def repeated_subjects(
    table: Table, selection: Selection, used: Integers, design: Design, x: Floats
) -> Note | None:
    """`used` marks the table's rows that `design` and `x` hold."""
    if selection.subject is not None or not (selection.factors or selection.covariates):
        return None
    candidates = [
        kind
        for name, kind in table.kinds.items()
        if name not in selection.roles.values() or name == selection.label
        if name not in (*selection.covariates, *selection.further_factors)
        if (name not in selection.columns or kind.named_as_subject) and kind.can_label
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
