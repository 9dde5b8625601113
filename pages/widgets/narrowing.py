"""For pages whose methods all need the cloud's shape, which very many variables do not have."""

from collections.abc import Sequence

import numpy as np

from core import InputError
from core.notes import Remedy
from core.runtime.limits import limits
from core.tables.sample import group_levels

from .sidebar import Choices

_MOST_KEPT = 10


def refuse_too_many(choices: Choices, minus: Sequence[str] = ()) -> None:
    """One refusal for the page, with a button: thousands of variables cannot go one by one.

    The variables in `minus` are subtracted from the others, so each stays with its partner.
    """
    sample, most = choices.sample, limits().variables
    column_of = dict(zip(sample.x, sample.selection.columns, strict=True))
    what, d = "pairs" if minus else "variables", len(column_of) - len(minus)
    if d <= most:
        return
    # So few that even the S-estimator, which needs 2d + 1 rows, exists within a group.
    groups = sample.selection.levels or group_levels(choices.source.table, sample.selection)
    count = int(np.clip((len(sample.x) / max(len(groups), 1) - 1) // 2, 2, _MOST_KEPT))
    subtracted = set(minus)
    first = [name for name in column_of if name not in subtracted]
    kept = tuple(column_of[name] for name in (*first[:count], *minus[:count]))
    raise InputError(
        f"There are {d:,} {what}. This page takes at most {most}, and needs more rows than "
        f"{what}. Start with a few, and then choose those that matter under Variables in the "
        "sidebar. The Compare groups, Outliers and Data pages can use them all.",
        remedies=[Remedy("choose", ("columns", kept), f"Keep the first {count} {what}")],
    )
