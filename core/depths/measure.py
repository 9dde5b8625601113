"""The table of depths, and `depth`."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..arguments import takes_tables
from ..errors import InputError, warns_of_notes
from ..methods import MethodTable
from ..notes import Notes
from ..numerics.arrays import Floats
from ..results import NOT_EXPORTED, Result
from ..runtime.work import Progress, Work
from ..samples.cloud import Cloud, as_cloud
from ..samples.matching import match_names
from ..samples.requirements import require
from ..text.wording import counted, quoted
from . import halfspace, projection, simplicial, spatial
from .frame import Frame
from .record import SAMPLED, DepthMethod, require_time

DEPTHS: MethodTable[DepthMethod] = MethodTable(
    "depth", halfspace.METHOD, simplicial.METHOD, projection.METHOD, spatial.METHOD
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DepthResult(Result):
    """`depth` has a value for each point, from 0 far outside the cloud to at most 1."""

    method: str
    depth: Floats
    exact: bool  # or it rests on sampled directions or simplices
    n: int
    columns: tuple[str, ...]
    labels: pd.Index = field(metadata=NOT_EXPORTED)  # of the points

    def _lines(self) -> list[str]:
        title = f"{DEPTHS[self.method].label} of {counted(len(self.depth), 'point')}"
        table = self.to_frame().to_string(float_format="%.4g", max_rows=20)
        return [f"{title} among {counted(self.n, 'row')}", table]

    def _frames(self) -> dict[str, pd.DataFrame]:
        return {"depth": pd.DataFrame({"depth": self.depth}, self.labels)}


@warns_of_notes
@takes_tables
def depth(
    x: Any,
    points: Any = None,
    *,
    method: str = "halfspace",
    workers: int | None = None,
    progress: Progress | None = None,
) -> DepthResult:
    """Measure how far inside the cloud of rows each point lies. No linear map changes that.

    Parameters
    ----------
    %(x)s
    points : DataFrame or array, optional
        A row for each point, or one point. Columns are matched by name. By default the rows of `x`.
    method : str, default "halfspace"
        A key of `DEPTHS`:

        - "halfspace": the least share of the rows in a closed halfspace that holds the point.
        - "simplicial": the share of the closed simplices of d + 1 rows that hold it.
        - "projection": 1/(1 + O), with O its largest distance from the median, in MADs, over
          1,000 directions.
        - "spatial": 1 less the length of the mean spatial sign, after Dümbgen's whitening.
    %(workers_progress)s

    Returns
    -------
    DepthResult
        `.depth` has a value for each point, and `.to_frame()` labels them. `.exact` is False, and a
        note says so, where directions or simplices were sampled.

    Examples
    --------
    >>> from medianlab.core import depth
    >>> square = [(0, 0), (0, 2), (2, 0), (2, 2)]
    >>> depth(square, [(1, 1), (0, 0), (3, 3)]).depth.tolist()
    [0.5, 0.25, 0.0]
    """
    record, work, cloud = DEPTHS[method], Work.checked(0, workers, progress), as_cloud(x)
    require(record, cloud)
    asked, notes = (cloud, ()) if points is None else _checked_points(points, cloud)

    def cost(n: int, d: int) -> float:
        return record.cost(n, d) * (1 if points is None else asked.n / n)

    require_time(record.name, cost, cloud.n, cloud.d)
    frame = Frame(cloud)
    places = frame.standardised if points is None else frame.standardise(asked.values)
    found = record.measure(frame, places, work)
    work.report(1)
    return DepthResult(
        method=record.key,
        depth=found.values,
        exact=all(note.code != SAMPLED for note in found.notes),
        n=cloud.n,
        columns=cloud.columns,
        labels=asked.row_labels,
        notes=cloud.notes + notes + found.notes,
    )


def _checked_points(points: Any, cloud: Cloud) -> tuple[Cloud, Notes]:
    notes: Notes = ()
    if isinstance(points, pd.Series) and cloud.d > 1:
        points = points.to_frame().T.infer_objects()
    if isinstance(points, pd.DataFrame):
        order, notes = match_names(cloud.columns, points.columns, "table of points")
        points = points if order is None else points.iloc[:, order]
    try:
        asked = as_cloud([points] if np.isscalar(points) else points)
    except InputError as error:
        raise error.after("The points cannot be used. ") from None
    if asked.gaps is not None:
        raise InputError(
            f"The points have gaps in {quoted(asked.gaps.columns)}. Leave those points out."
        )
    if asked.values.shape == (cloud.d, 1) and np.ndim(points) == 1:
        asked = as_cloud(asked.values.T)
    if asked.d != cloud.d:
        raise InputError(
            f"The points have {counted(asked.d, 'variable')}, and the rows {cloud.d}. Give each "
            f"point a value for {quoted(cloud.columns)}."
        )
    return asked, notes
