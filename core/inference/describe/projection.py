"""Many variables on a few axes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ... import citations
from ...errors import warns_of_notes
from ...methods import COORDINATEWISE, Method, MethodTable
from ...notes import info
from ...numerics.arrays import Floats
from ...numerics.wide_median import median_point
from ...results import Result
from ...runtime.limits import Limits
from ...runtime.work import Progress, Seed, Work, whole_number
from ...samples.cloud import Cloud, as_cloud
from ...samples.design import Grouped, as_grouped
from ...samples.labels import Labels
from ...samples.requirements import require
from ...scatter import SCATTERS
from .components import Axes, components_cost, principal_axes

MOST_WHITENED = 100  # variables, in a picture


@dataclass(frozen=True, kw_only=True)
class ProjectionMethod(Method):
    fit: Callable[..., Axes]  # (cloud, groups or None, number of axes, work, **options)
    prefix: str  # of its axes' names


PCA = ProjectionMethod(
    key="pca",
    label="Robust principal components",
    summary="The directions in which the standardised variables vary most. Labels play no part.",
    citation=citations.LOCANTORE,
    invariances=COORDINATEWISE,
    cost=components_cost,
    needs_full_rank=False,
    most_variables=Limits.file_columns,
    fit=lambda cloud, groups, count, work: principal_axes(cloud, count, work),
    prefix="PC",
)
PROJECTIONS: MethodTable[ProjectionMethod] = MethodTable("projection", PCA)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ProjectionResult(Result):
    """scores = (x − centre) / scale @ directions. Each table has a column for each axis."""

    method: str
    scores: pd.DataFrame  # under the index of x
    loadings: pd.DataFrame  # each variable's robust correlation with each axis
    directions: pd.DataFrame
    shares: Floats  # of the robust variance
    centre: Floats
    scale: Floats
    group_centres: pd.DataFrame | None  # the spatial median of each group's scores
    n: int
    columns: tuple[str, ...]

    def _lines(self) -> list[str]:
        shares = zip(self.scores, self.shares, strict=True)
        return [
            f"{PROJECTIONS[self.method].label} of {self.n:,} rows",
            "Share of the robust variance: " + ", ".join(f"{a} {b:.1%}" for a, b in shares),
            self.loadings.to_string(float_format="%.3f", max_rows=20),
        ]


@warns_of_notes
def project(
    x: Any,
    method: str = "pca",
    *,
    groups: Any = None,
    n_components: int = 2,
    rng: Seed = 0,
    workers: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> ProjectionResult:
    """Project the rows of `x`, with any number of variables, on `n_components` axes.

    With "pca", `groups` leaves the axes alone and only adds `.group_centres`. Each axis points so
    that the variable with the most weight in it rises along it.
    """
    record, work = PROJECTIONS[method], Work.checked(rng, workers, progress)
    settings, count = record.settings(options), whole_number(n_components, "n_components", 1, None)
    labels = None
    if groups is None and not isinstance(x, Grouped):
        cloud = as_cloud(x)
    else:
        data = as_grouped(x, groups, least_groups=1)
        cloud, labels = data.cloud, data.groups.arranged()
    require(record, cloud)
    axes = record.fit(cloud, labels, count, work, **settings)

    found, notes = len(axes.shares), cloud.notes
    if found < count:
        text = f"These rows span only {found:,} of the {count:,} axes that were asked for."
        notes += (info("fewer-axes", text),)
    names, signs = [f"{record.prefix}{k + 1}" for k in range(found)], _signs(axes.directions)
    index = cloud.row_labels - 1 if cloud.index is None else cloud.row_labels
    scores = pd.DataFrame(axes.scores * signs, index, names)
    result = ProjectionResult(
        method=record.key,
        scores=scores,
        loadings=pd.DataFrame(axes.loadings * signs, list(cloud.columns), names),
        directions=pd.DataFrame(axes.directions * signs, list(cloud.columns), names),
        shares=axes.shares,
        centre=axes.centre,
        scale=axes.scale,
        group_centres=None if labels is None else _group_centres(scores, labels),
        n=cloud.n,
        columns=cloud.columns,
        notes=notes,
    )
    work.report(1)
    return result


def _signs(directions: Floats) -> Floats:
    """Of each column's largest entry; of the first, where rounding alone would choose."""
    sizes = np.abs(directions)
    largest = np.argmax(sizes >= (1 - 1e-6) * sizes.max(axis=0), axis=0)
    return np.sign(directions[largest, np.arange(len(largest))])


def _group_centres(scores: pd.DataFrame, groups: Labels) -> pd.DataFrame:
    values = scores.to_numpy()
    centres = [median_point(values[rows]) for rows in groups.members()]
    return pd.DataFrame(centres, list(groups.names), scores.columns)


def is_wide(cloud: Cloud, scatter: str = "dumbgen") -> bool:
    """Whether to draw components: the rows are too few to whiten, or the variables too many."""
    needed = max(cloud.d + 2, SCATTERS[scatter].rows_needed(cloud.d))
    return cloud.d > MOST_WHITENED or (cloud.d > 2 and cloud.n < needed)
