"""The table of location estimators, and `estimate_location` with its bootstrap."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from ..arguments import takes_tables
from ..errors import InputError, warns_of_notes
from ..methods import MethodTable
from ..notes import caution
from ..numerics.arrays import Floats
from ..results import LocationResult
from ..runtime.limits import limits
from ..runtime.work import Progress, Seed, Work, whole_number
from ..samples.cloud import Cloud, as_cloud
from ..samples.requirements import require
from ..scatter import resolve_scatter, scatter_cost, scatter_record
from . import (
    baselines,
    oja_median,
    projection_centres,
    rank_weighted,
    scatter_centres,
    signed_rank,
    simplicial_median,
    spatial_median,
    tr_median,
    tukey_median,
)
from .record import LocationFit, LocationMethod

LOCATIONS: MethodTable[LocationMethod] = MethodTable(
    "location estimator",
    spatial_median.AFFINE_MEDIAN,
    spatial_median.SPATIAL_MEDIAN,
    baselines.MEAN,
    baselines.COORDINATE_MEDIAN,
    tr_median.METHOD,
    signed_rank.METHOD,
    rank_weighted.METHOD,
    rank_weighted.SEN_MEAN,
    scatter_centres.S,
    scatter_centres.MCD,
    tukey_median.METHOD,
    oja_median.METHOD,
    simplicial_median.METHOD,
    projection_centres.MEDIAN,
    projection_centres.STAHEL_DONOHO,
)


@warns_of_notes
@takes_tables
def estimate_location(
    x: Any,
    method: str = "affine-median",
    *,
    scatter: Any = None,
    n_bootstrap: int = 0,
    rng: Seed = 0,
    workers: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> LocationResult:
    """Estimate the centre of the rows.

    Parameters
    ----------
    %(x)s
    method : str, default "affine-median"
        A key of `LOCATIONS`:

        - "affine-median": the spatial median of the whitened rows. Robust, in any units.
        - "spatial-median": the point with the least total distance to the rows.
        - "mean", "coordinate-median": each variable's mean, or median.
        - "tr-median": the coordinate median along axes that d + 1 of the rows define.
        - "signed-rank": between the median and the mean, by the ranks of the distances.
        - "rank-weighted": the L-estimator, a mean that gives distant rows less weight.
        - "sen-mean": Sen's rank-weighted mean of each variable.
        - "s", "mcd": the centres of the S-estimator and of the MCD.
        - "tukey-median", "simplicial-median", "projection-median": the deepest point, by the
          halfspace, simplicial or projection `depth`.
        - "oja-median": the least total volume of the simplices that it forms with d rows.
        - "stahel-donoho": the mean, weighted by projection depth.
    scatter : str, matrix or ScatterResult, optional
        What to whiten with: "dumbgen", "tyler", "covariance", "s", "mcd", "identity", "diagonal",
        or a scatter of your own. The affine median, the transformation median and the signed-rank
        estimator take one, by default "dumbgen".
    n_bootstrap : int, default 0
        The resamples for `.covariance`, each estimated afresh. With 0 it is the method's
        large-sample formula, or None where there is none.
    %(rng)s
    %(workers_progress)s
    **options
        The method's own:

        - "affine-median", "spatial-median", "s": `tol` and `max_iter`.
        - "tr-median": `basis`, the positions of d + 1 rows, origin first.
        - "signed-rank": `scores` ("sign", "wilcoxon" by default, "normal", or a nondecreasing
          function on (0, 1)), `rule` (how a rank becomes a score: "quantile" by default, "integral"
          or "expected"), `tol` and `max_iter`.
        - "rank-weighted": `weights` ("binomial" by default, or "poisson"), `k` (how fast binomial
          weights fall, 2), `k_n` (the last rank that they reach, three quarters of the rows), `lam`
          (the Poisson rate, 0.5), `steps` (10) and `start` ("mean" by default, or "nearest").
        - "sen-mean": `k`, the values at each end that get no weight (1).

    Returns
    -------
    LocationResult
        `.location` and `.covariance`. `.to_frame()` has a row for each variable, with its standard
        error, and `.plot()` draws the intervals.

    Examples
    --------
    >>> from medianlab.core import estimate_location, load_example
    >>> hbk = load_example("hbk").frame[["X1", "X2", "X3"]]  # 14 of the 75 rows are outliers
    >>> estimate_location(hbk, "mean").to_frame()["location"].round(1).to_dict()
    {'X1': 3.2, 'X2': 5.6, 'X3': 7.2}
    >>> estimate_location(hbk, "mcd").to_frame()["location"].round(1).to_dict()
    {'X1': 1.5, 'X2': 1.8, 'X3': 1.7}
    """
    record = LOCATIONS[method]
    settings, scatter = record.settings(options), record.scatter_to_use(scatter)
    n_bootstrap = checked_bootstraps(n_bootstrap)
    work = Work.checked(rng, workers, progress, n_bootstrap)
    cloud = as_cloud(x)

    def refit(rows: Cloud, step: Work) -> LocationFit:
        return fit_location(rows, record, scatter, step, **settings)

    first, rest = work.split(1, n_bootstrap)
    fit = refit(cloud, first)
    if n_bootstrap:
        named = fit.row_details["basis_rows"] if settings.get("basis") is not None else []
        fit = _bootstrapped(fit, cloud, refit, named, n_bootstrap, rest)
    work.report(1)
    return LocationResult(
        method=record.key,
        location=fit.location,
        covariance=fit.covariance,
        path=fit.location[None] if fit.path is None else fit.path,
        converged=bool(fit.converged),
        n_iter=fit.n_iter,
        n=cloud.n,
        columns=cloud.columns,
        scatter=fit.scatter,
        options=settings,
        n_bootstrap=n_bootstrap,
        details=fit.details,
        row_details=fit.row_details,
        spread=_spread(cloud),
        notes=cloud.notes + fit.notes,
    )


def checked_bootstraps(count: Any) -> int:
    return whole_number(count, "n_bootstrap", 0, limits().resamples)


def _spread(cloud: Cloud) -> Floats:
    try:
        return cloud.scale
    except InputError:  # the coordinate median copes with values that nothing else can
        return np.zeros(cloud.d)


def location_cost(method: str, scatter: Any, n: int, d: int) -> float:
    """Rough seconds on one core for one estimate."""
    record = LOCATIONS[method]
    return record.cost(n, d) + scatter_cost(record.scatter_to_use(scatter), n, d)


def fit_location(
    cloud: Cloud, record: LocationMethod, scatter: Any, work: Work, **options: Any
) -> LocationFit:
    settings = record.settings(options)
    require(record, cloud, scatter=scatter_record(scatter))
    if scatter is None:
        return record.fit(cloud, None, work, **settings)
    first, rest = work.split(scatter_cost(scatter, cloud.n, cloud.d), record.cost(cloud.n, cloud.d))
    shape = resolve_scatter(cloud, scatter, first)
    fit = record.fit(cloud, shape, rest, **settings)
    converged, notes = fit.converged and shape.converged, shape.notes + fit.notes
    return dataclasses.replace(fit, converged=converged, notes=notes, scatter=shape.method)


def _bootstrapped(
    fit: LocationFit,
    cloud: Cloud,
    refit: Callable[[Cloud, Work], LocationFit],
    named: list[int],
    count: int,
    work: Work,
) -> LocationFit:
    """The rows that an option has `named` keep their place in every resample."""
    if count < 2:
        raise InputError("n_bootstrap must be 0, or at least 2 to give a covariance.")
    estimates: list[Floats] = []
    failures, reason = 0, ""
    for index, step in work.each(range(count)):
        rows = np.random.default_rng([work.seed, index]).integers(cloud.n, size=cloud.n)
        rows[named] = named
        try:
            estimates.append(refit(cloud.with_values(cloud.values[rows]), step).location)
        except InputError as error:
            failures, reason = failures + 1, str(error)
    if len(estimates) < max(2, count / 2):
        raise InputError(
            f"The bootstrap failed in {failures:,} of {count:,} resamples, which repeat rows. Use "
            f"more rows, or no bootstrap. In the last of them: {reason}"
        )
    notes = fit.notes
    if failures:
        text = f"{failures:,} of {count:,} bootstrap resamples had no estimate and were left out."
        notes += (caution("failed-resamples", text),)
    covariance = np.atleast_2d(np.cov(np.array(estimates) - fit.location, rowvar=False))
    return dataclasses.replace(fit, covariance=covariance, notes=notes)
