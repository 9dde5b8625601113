"""Which rows stand out? Robust distances beside classical ones, within each group."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...results import TableResult
from ...runtime.work import Work
from ...samples.design import Grouped
from ...text.wording import quoted
from .ellipses import data_radius, sized_whitening

OUTLIER_LEVEL = 0.975
OUTLIER_SCATTER = "s"
_ROWS_A_VARIABLE = 50  # from which the share of normal rows that are flagged is near 1 − level


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Outliers(TableResult):
    """`table` has, for every row: row, group, robust_distance, classical_distance, flagged."""

    cutoff: float
    row_names: Any = field(default=None, metadata={"export": False})
    small_groups: bool  # then far more than 1 − level of normal rows are flagged


def flag_outliers(
    data: Grouped, work: Work, scatter: str = OUTLIER_SCATTER, level: float = OUTLIER_LEVEL
) -> Outliers:
    """Flag the rows beyond the distance within which `level` of a normal cloud lies.

    A distance that does not exist in some group is missing there, with a note.
    """
    cloud, names = data.cloud, data.groups.names
    distances = {"robust": np.full(cloud.n, np.nan), "classical": np.full(cloud.n, np.nan)}
    notes, refusals = [], []
    for index, (name, rows) in enumerate(zip(names, data.members(), strict=True)):
        group = cloud if len(names) == 1 else cloud.take(rows)
        step = work.part(index / len(names), (index + 1) / len(names))
        for kind, key in (("robust", scatter), ("classical", "covariance")):
            try:
                whitening = sized_whitening(group, key, step)
            except InputError as error:
                if kind == "robust":
                    refusals.append(error)
                where = f" in {quoted([name])}" if len(names) > 1 else ""
                notes.append(error.after(f"No {kind} distances{where}. ").as_note("no-distances"))
                continue
            distances[kind][rows] = whitening.distances(group.values, whitening.origin)
    if len(refusals) == len(names):
        where = f"No group can be judged. In {quoted(names[:1])}: " if len(names) > 1 else ""
        raise refusals[0].after(where)
    usual_size = np.median(data.groups.sizes[data.groups.codes])
    cutoff = data_radius(level, cloud.d)
    table = pd.DataFrame(
        {
            "row": cloud.row_labels,
            "group": pd.Categorical.from_codes(data.groups.codes, list(names)),
            "robust_distance": distances["robust"],
            "classical_distance": distances["classical"],
            "flagged": distances["robust"] > cutoff,
        }
    )
    return Outliers(
        title="Distances from the centre",
        table=table,
        cutoff=cutoff,
        row_names=cloud.row_names,
        small_groups=bool(usual_size < _ROWS_A_VARIABLE * cloud.d),
        notes=tuple(notes),
    )
