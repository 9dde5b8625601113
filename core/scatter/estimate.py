"""The table of scatter estimators, and the ways from a key or a matrix to a result."""

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from ..arguments import takes_tables
from ..errors import InputError
from ..methods import MethodTable
from ..notes import Notes, distinct
from ..results import ScatterResult
from ..runtime.work import Progress, Seed, Work
from ..samples.cloud import Cloud, as_cloud
from ..samples.conversion import as_floats
from ..samples.matching import is_plain, match_names
from ..samples.requirements import require
from ..samples.whitening import Whitening
from ..text.wording import quoted
from . import covariance, diagonal, dumbgen, identity, mcd, s_estimator, tyler
from .record import ScatterFit, ScatterMethod

SCATTERS: MethodTable[ScatterMethod] = MethodTable(
    "scatter",
    dumbgen.METHOD,
    tyler.METHOD,
    covariance.METHOD,
    s_estimator.METHOD,
    mcd.METHOD,
    identity.METHOD,
    diagonal.METHOD,
)
GIVEN = "given"


@takes_tables
def estimate_scatter(
    x: Any,
    method: str = "dumbgen",
    *,
    rng: Seed = 0,
    workers: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> ScatterResult:
    """Estimate the scatter matrix: the shape of the cloud of rows.

    Parameters
    ----------
    %(x)s
    method : str, default "dumbgen"
        A key of `SCATTERS`:

        - "dumbgen": a robust shape, from the directions between all pairs of rows.
        - "tyler": a robust shape, from the directions of the rows about their centre.
        - "covariance": the classical matrix, which one outlier can distort.
        - "s", "mcd": the S-estimator and the MCD, which bear up to half the rows being outliers.
        - "identity": no whitening.
        - "diagonal": each variable's robust spread alone, for any number of variables.
    %(rng)s
    %(workers_progress)s
    **options
        "dumbgen", "tyler" and "s" take `tol`, the relative tolerance, and `max_iter`.

    Returns
    -------
    ScatterResult
        `.matrix`, which has trace d unless `.has_size`. `.to_frame()` gives it with the variables'
        names, and `.plot()` draws its correlations. It can be passed on as a `scatter`.

    Examples
    --------
    >>> from medianlab.core import estimate_scatter, load_example
    >>> stars = load_example("stars").frame  # four giants reverse the classical correlation
    >>> for method in ("covariance", "mcd"):
    ...     correlations = estimate_scatter(stars, method).to_frame("correlations")
    ...     print(method, correlations.loc["log.Te", "log.light"] > 0)
    covariance False
    mcd True
    """
    work = Work.checked(rng, workers, progress)
    record, cloud = SCATTERS[method], as_cloud(x)
    result = fit_scatter(cloud, record, work, **options)
    work.report(1)
    return dataclasses.replace(result, notes=cloud.notes + result.notes)


def fit_scatter(cloud: Cloud, record: ScatterMethod, work: Work, **options: Any) -> ScatterResult:
    settings = record.settings(options)
    require(record, cloud)
    return cloud.remembered(
        ("scatter", record.key, work.seed, *settings.values()),
        lambda: scatter_result(cloud, record, record.fit(cloud, work, **settings)),
    )


def scatter_result(cloud: Cloud, record: ScatterMethod, fit: ScatterFit) -> ScatterResult:
    matrix = fit.whitening.matrix if fit.matrix is None else fit.matrix
    return ScatterResult(
        method=record.key,
        matrix=matrix if record.has_size else matrix / (matrix.trace() / cloud.d),
        has_size=record.has_size,
        centre=fit.centre,
        converged=fit.converged,
        n_iter=fit.n_iter,
        n=cloud.n,
        columns=cloud.columns,
        whitening=fit.whitening,
        notes=fit.notes,
    )


def resolve_scatter(cloud: Cloud, scatter: Any, work: Work) -> ScatterResult:
    """From a key, a scatter result or a matrix, with its whitening set about this cloud.

    Estimators use seed 0 here, so that a statistic does not change with the resampling seed.
    """
    if isinstance(scatter, str):
        return fit_scatter(cloud, SCATTERS[scatter], dataclasses.replace(work, seed=0))
    if not isinstance(scatter, ScatterResult):
        return _given_matrix(cloud, scatter)
    reordered = scatter.columns != cloud.columns and set(scatter.columns) == set(cloud.columns)
    if len(scatter.columns) != cloud.d or reordered:
        raise InputError(
            f"The scatter is of {quoted(scatter.columns)}, but the data have "
            f"{quoted(cloud.columns)}. Estimate it from the same columns, in the same order."
        )
    return dataclasses.replace(scatter, whitening=scatter.whitening.about(cloud.centre))


def scatter_record(scatter: Any) -> ScatterMethod | None:
    """None for a scatter that is given, not estimated."""
    return SCATTERS[scatter] if isinstance(scatter, str) else None


def scatter_cost(scatter: Any, n: int, d: int) -> float:
    return SCATTERS[scatter].cost(n, d) if isinstance(scatter, str) else 0.0


def _by_names(cloud: Cloud, frame: pd.DataFrame) -> tuple[pd.DataFrame, Notes]:
    """A side without names, as after reading a file, has those of the other."""
    rows, columns = frame.index, frame.columns
    if len(rows) == len(columns):
        rows, columns = columns if is_plain(rows) else rows, rows if is_plain(columns) else columns
    down, down_notes = match_names(cloud.columns, rows, "scatter")
    across, across_notes = match_names(cloud.columns, columns, "scatter")
    if len(rows) == len(columns) and (down_notes or across_notes):
        return frame, distinct(down_notes, across_notes)
    return frame.iloc[down or slice(None), across or slice(None)], ()


def _given_matrix(cloud: Cloud, given: Any) -> ScatterResult:
    d = cloud.d
    problem = InputError(
        f"scatter must be one of {quoted(SCATTERS.keys(), 20, last='or')}, a scatter result, or a "
        f"symmetric positive definite {d} × {d} matrix."
    )
    given, notes = _by_names(cloud, given) if isinstance(given, pd.DataFrame) else (given, ())
    try:
        matrix = np.array(as_floats(given), ndmin=2)
        if matrix.shape != (d, d) or not np.isfinite(matrix).all() or matrix.diagonal().min() <= 0:
            raise problem
        spread = np.sqrt(matrix.diagonal())
        correlation = matrix / spread / spread[:, None]
        root = np.linalg.cholesky(correlation).T
    except (TypeError, ValueError):
        raise problem from None
    if np.abs(correlation - correlation.T).max() > 1e-8 or root.diagonal().min() < 1e-7:
        raise problem
    spread *= np.max(cloud.unit / spread)  # the size of the data, whatever that of the matrix
    return ScatterResult(
        method=GIVEN,
        matrix=matrix,
        has_size=False,
        centre=None,
        converged=True,
        n_iter=0,
        n=cloud.n,
        columns=cloud.columns,
        whitening=Whitening(cloud.centre, np.linalg.inv(root) / spread[:, None], root * spread),
        notes=notes,
    )
