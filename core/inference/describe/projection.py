"""Many variables on a few axes."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ... import citations
from ...arguments import takes_tables
from ...errors import InputError, warns_of_notes
from ...methods import AFFINE, COORDINATEWISE, Method, MethodTable, Option
from ...notes import info
from ...numerics.arrays import Floats
from ...numerics.medians import median_point
from ...results import NOT_EXPORTED, Result
from ...runtime.limits import Limits
from ...runtime.work import Progress, Seed, Work, whole_number
from ...samples.cloud import Cloud, as_cloud
from ...samples.design import Grouped, as_grouped
from ...samples.labels import Labels
from ...samples.requirements import require
from ...scatter import SCATTERS, scatter_cost
from .axes import USUAL_SCATTER, Axes, scatter_with_correlations
from .components import components_cost, principal_axes
from .invariant import ICS_NAME, invariant_axes
from .separation import separating_axes

MOST_WHITENED = 100  # variables, in a picture


@dataclass(frozen=True, kw_only=True)
class ProjectionMethod(Method):
    fit: Callable[..., Axes]  # (cloud, groups or None, number of axes, work, **options)
    prefix: str  # of its axes' names
    axis: str  # the same in words
    share_of: str  # completes "This axis holds 40% of …"
    scatter_fits: int = 0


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
    axis="Component",
    share_of="the robust variance",
)
_SCATTER = Option(
    "scatter", "Scatter", USUAL_SCATTER, "The robust scatter.", choices=tuple(SCATTERS.keys())
)
ICS = ProjectionMethod(
    key="ics",
    label="Invariant coordinates",
    summary="The directions in which the cloud is least like an ellipse, where clusters and "
    "outliers show. Labels play no part.",
    citation=citations.TYLER_ICS,
    invariances=AFFINE,
    cost=lambda n, d: 2e-3 + 3e-7 * n * d,
    options=(_SCATTER,),
    robust=False,
    name=ICS_NAME,
    least_rows=lambda d, groups: d + 2,
    instead="pca",
    fit=lambda cloud, groups, count, work, scatter: invariant_axes(cloud, count, work, scatter),
    prefix="IC",
    axis="Invariant coordinate",
    share_of="the departure from an elliptical cloud",
    scatter_fits=1,
)
GROUPS = ProjectionMethod(
    key="groups",
    label="Directions that separate the groups",
    summary="The directions in which the groups' centres lie farthest apart, for the spread "
    "within the groups.",
    citation=citations.JOHNSON,
    invariances=COORDINATEWISE,  # and affine, but for signs and the axes that do not separate
    cost=lambda n, d: 5e-3 + 6e-7 * n * d,
    options=(_SCATTER,),
    name="The separating plane",
    least_rows=lambda d, groups: d + 2,
    instead="pca",
    fit=separating_axes,
    prefix="LD",
    axis="Separating direction",
    share_of="the separation between the groups",
    scatter_fits=2,
)
PROJECTIONS: MethodTable[ProjectionMethod] = MethodTable("projection", PCA, ICS, GROUPS)


def projection_cost(method: str, n: int, d: int, scatter: str = USUAL_SCATTER) -> float:
    """Rough seconds on one core."""
    record = PROJECTIONS[method]
    if not record.scatter_fits or d > record.most_variables:
        return record.cost(n, d)
    used = scatter_with_correlations(scatter, robust=record is ICS)[0]
    return record.cost(n, d) + record.scatter_fits * scatter_cost(used, n, d)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ProjectionResult(Result):
    """scores = (x − centre) / scale @ directions. Each table has a column for each axis."""

    method: str
    scores: pd.DataFrame  # under the index of x
    loadings: pd.DataFrame  # each variable's robust correlation with each axis
    directions: pd.DataFrame
    shares: Floats  # of what `share_of` says
    eigenvalues: Floats
    scatter: str | None
    centre: Floats
    scale: Floats
    group_centres: pd.DataFrame | None  # the spatial median of each group's scores
    n: int
    columns: tuple[str, ...]
    row_groups: Labels | None = field(default=None, metadata=NOT_EXPORTED)

    @property
    def share_of(self) -> str:
        return PROJECTIONS[self.method].share_of

    @property
    def axis_names(self) -> tuple[str, ...]:
        """Such as "Component 1 (36%)"."""
        axis = PROJECTIONS[self.method].axis
        return tuple(f"{axis} {k + 1} ({share:.0%})" for k, share in enumerate(self.shares))

    def _lines(self) -> list[str]:
        shares = zip(self.scores, self.shares, strict=True)
        return [
            f"{PROJECTIONS[self.method].label} of {self.n:,} rows",
            f"Share of {self.share_of}: " + ", ".join(f"{a} {b:.1%}" for a, b in shares),
            self.loadings.to_string(float_format="%.3f", max_rows=20),
        ]

    def _frames(self) -> dict[str, pd.DataFrame]:
        scores = self.scores.copy()
        if (groups := self.row_groups) is not None:
            scores.insert(0, "group", pd.Categorical.from_codes(groups.codes, list(groups.names)))
        return super()._frames() | {"scores": scores}

    def _shown(self) -> list[str | pd.DataFrame]:
        return [*self._lines()[:2], "Each variable's correlation with the axes:", self.loadings]


@warns_of_notes
@takes_tables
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
    """Project the rows on a few axes.

    Parameters
    ----------
    %(x_with_labels)s
    method : str, default "pca"
        A key of `PROJECTIONS`:

        - "pca": robust principal components, for any number of rows and variables.
        - "ics": invariant coordinates, on which clusters and outliers show.
        - "groups": the directions that best separate the groups.

        The last two need more rows than variables.
    groups : str, list of str or array-like, optional
        The name of a column of `x`, several names to combine, or a label for each row. Only the
        third method is steered by them; for the others they add `.group_centres`, and colour the
        plot.
    n_components : int, default 2
        The number of axes.
    %(rng)s
    %(workers_progress)s
    **options
        "ics" and "groups" take `scatter`: "dumbgen" by default, "tyler", "covariance", "s", "mcd",
        "identity" or "diagonal".

    Returns
    -------
    ProjectionResult
        `.scores` under the index of `x`, `.loadings` and `.shares`. `.to_frame()` has the scores
        with the groups. `.plot()` draws the first two axes, and `.plot("loadings")` the variables
        behind them.

    Examples
    --------
    >>> from medianlab.core import load_example, project
    >>> plane = project(load_example("iris").frame, "groups", groups="Species")
    >>> list(plane.to_frame())
    ['group', 'LD1', 'LD2']
    >>> bool(plane.shares[0] > 0.95)
    True
    """
    record, work = PROJECTIONS[method], Work.checked(rng, workers, progress)
    settings, count = record.settings(options), whole_number(n_components, "n_components", 1, None)
    labels = None
    if groups is None and not isinstance(x, Grouped):
        cloud = as_cloud(x)
    else:
        data = as_grouped(x, groups, least_groups=1)
        cloud, labels = data.cloud, data.groups.arranged()
    if record is not PCA and cloud.d > 2 and cloud.n < record.rows_needed(cloud.d):
        raise InputError(
            f"{record.name} needs more rows than variables, and {cloud.n:,} rows are too few for "
            f"{cloud.d:,}. Choose fewer variables, or principal components (pca)."
        )
    require(record, cloud)
    axes = record.fit(cloud, labels, count, work, **settings)

    found, notes = len(axes.shares), cloud.notes + axes.notes
    if found < count:
        text = f"These rows span only {found:,} of the {count:,} axes that were asked for."
        notes += (info("fewer-axes", text),)
    names = [f"{record.prefix}{k + 1}" for k in range(found)]
    index = cloud.row_labels - 1 if cloud.index is None else cloud.row_labels
    scores = pd.DataFrame(axes.scores, index, names)
    result = ProjectionResult(
        method=record.key,
        scores=scores,
        loadings=pd.DataFrame(axes.loadings, list(cloud.columns), names),
        directions=pd.DataFrame(axes.directions, list(cloud.columns), names),
        shares=axes.shares,
        eigenvalues=axes.eigenvalues,
        scatter=axes.scatter,
        centre=axes.centre,
        scale=axes.scale,
        group_centres=None if labels is None else _group_centres(scores, labels),
        n=cloud.n,
        columns=cloud.columns,
        row_groups=labels,
        notes=notes,
    )
    work.report(1)
    return result


def _group_centres(scores: pd.DataFrame, groups: Labels) -> pd.DataFrame:
    values = scores.to_numpy()
    centres = [median_point(values[rows]) for rows in groups.members()]
    return pd.DataFrame(centres, list(groups.names), scores.columns)


def is_wide(cloud: Cloud, scatter: str = "dumbgen") -> bool:
    """Whether to draw components: the rows are too few to whiten, or the variables too many."""
    needed = max(cloud.d + 2, SCATTERS[scatter].rows_needed(cloud.d))
    return cloud.d > MOST_WHITENED or (cloud.d > 2 and cloud.n < needed)
