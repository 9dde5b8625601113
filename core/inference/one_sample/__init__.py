"""Is the centre of one cloud at a given point?"""

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from ...arguments import takes_tables
from ...errors import InputError, warns_of_notes
from ...methods import MethodTable
from ...notes import Notes, info
from ...numerics.arrays import Floats
from ...results import TestResult
from ...runtime.work import Progress, Seed, Work
from ...samples.cloud import LARGEST_VALUE, Cloud, as_cloud
from ...samples.conversion import as_floats
from ...samples.matching import match_names
from ...samples.requirements import require
from ...scatter import resolve_scatter, scatter_cost, scatter_record
from ...text.wording import counted, quoted
from ..record import PointTest
from ..resampling.engine import ReadyTest, checked_resamples
from .hotelling import HOTELLING
from .signed_rank_test import SIGNED_RANK

POINT_TESTS: MethodTable[PointTest] = MethodTable("one-sample statistic", SIGNED_RANK, HOTELLING)
MOST_ROWS_TO_REFIT = 300
SHAPE_HELD = "shape-held"


@warns_of_notes
@takes_tables
def compare_to_point(
    x: Any,
    null: Any,
    *,
    statistic: str = "signed-rank",
    scatter: Any = None,
    n_resamples: int = 9999,
    rng: Seed = 0,
    workers: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> TestResult:
    """Test whether the rows of `x` are centred at `null`, by flipping their signs about it.

    For paired data, pass the differences and a `null` of 0.

    Parameters
    ----------
    x : DataFrame, array or Table
        A row for each observation, in pandas, Polars or NumPy. Rows with a gap are left out, with a
        note. Of a `Table`, the measurements are used, and a note names them.
    null : array-like, Series, dict or 0
        The point, with a number for each variable. A Series or a dict is matched by name.
    statistic : str, default "signed-rank"
        A key of `POINT_TESTS`: "signed-rank", which is robust, or "hotelling" for the classical T².
    scatter : str, matrix or ScatterResult, optional
        What the signed-rank test whitens with: "dumbgen", "tyler", "covariance", "s", "mcd",
        "identity", "diagonal", or a scatter of your own. By default it is Dümbgen's shape.
    n_resamples : int, default 9999
        The sign flips. With 0, p is the large-sample one.
    rng : int, Generator or None, default 0
        The seed. None draws a fresh one.
    workers : int, optional
        The threads, by default one for each core. They do not change the result.
    progress : callable, optional
        Called as ``progress(done, total)``. Raise in it to cancel.
    **options
        For the signed-rank test:

        - `scores` ("sign", "wilcoxon" by default, "normal", or a nondecreasing function on (0, 1)).
        - `rule` (how a rank becomes a score: "quantile" by default, "integral" or "expected").
        - `resampling` ("sign-flip" by default, or "spherical" for uniform directions).

    Returns
    -------
    TestResult
        `.statistic` and `.pvalue`, which `.to_frame()` has in one row. `.plot()` sets the statistic
        against chance.

    Examples
    --------
    >>> from medianlab.core import compare_to_point, load_example
    >>> sweat = load_example("sweat").frame
    >>> result = compare_to_point(sweat, [4, 50, 10], statistic="hotelling", n_resamples=0)
    >>> round(result.statistic, 2), round(result.pvalue, 3)
    (9.74, 0.065)
    """
    n_resamples = checked_resamples(n_resamples)
    work = Work.checked(rng, workers, progress, n_resamples)
    cloud = as_cloud(x)
    total = point_test_cost(statistic, scatter, cloud.n, cloud.d, n_resamples)
    share = point_test_cost(statistic, scatter, cloud.n, cloud.d, 0) / total
    hold = n_resamples > 0 and holds_shape(statistic, scatter, cloud.n)
    ready = ready_point_test(cloud, null, statistic, scatter, work.part(0, share), options, hold)
    result = ready.run(n_resamples, work.part(share, 1))
    work.report(1)
    return result


def holds_shape(statistic: str, scatter: Any, n: int) -> bool:
    """Whether the shape is fitted once, and not for each flip. A named scatter never is."""
    whitens = POINT_TESTS[statistic].default_scatter is not None
    return whitens and scatter is None and n > MOST_ROWS_TO_REFIT


def ready_point_test(
    cloud: Cloud,
    null: Any,
    statistic: str,
    scatter: Any,
    work: Work,
    options: dict[str, Any],
    hold: bool = False,
) -> ReadyTest:
    record = POINT_TESTS[statistic]
    settings, scatter = record.settings(options), record.scatter_to_use(scatter)
    null, notes = _by_names(cloud, null)
    point = _point(cloud, null)
    # A shape about the point needs no rows for a centre of its own.
    estimator = scatter_record(scatter)
    require(record, cloud, scatter=None if estimator and estimator.fit_about else estimator)
    if hold:
        scatter = resolve_scatter(cloud, scatter, work)
        text = (
            f"Above {MOST_ROWS_TO_REFIT} rows, the cloud's shape is fitted once and not again for "
            "each flip. The statistic is the same, and p is a close approximation."
        )
        notes += (info(SHAPE_HELD, text),)
        work = work.part(1, 1)
    prepared, scheme = record.prepare(cloud, point, scatter, work, **settings)
    if notes:
        prepared = dataclasses.replace(prepared, notes=notes + prepared.notes)
    return ReadyTest(record.key, cloud, prepared, scheme, record.law(cloud.n, cloud.d, 1), settings)


def point_test_cost(statistic: str, scatter: Any, n: int, d: int, n_resamples: int) -> float:
    """Rough seconds on one core."""
    record = POINT_TESTS[statistic]
    held, scatter = holds_shape(statistic, scatter, n), record.scatter_to_use(scatter)
    preparing = record.cost(n, d) + scatter_cost(scatter, n, d)
    return preparing + n_resamples * record.resample_cost(None if held else scatter, n, d)


def _by_names(cloud: Cloud, null: Any) -> tuple[Any, Notes]:
    if not isinstance(null, pd.Series | dict):
        return null, ()
    by_name = {str(name): value for name, value in null.items()}
    if len(null) == len(by_name) and by_name.keys() >= set(cloud.columns):
        return [by_name[name] for name in cloud.columns], ()
    return null, match_names(cloud.columns, pd.Index(list(null.keys())), "null point")[1]


def _point(cloud: Cloud, null: Any) -> Floats:
    try:
        point = as_floats(null).copy()
    except (TypeError, ValueError):
        point = np.empty(0)
    if point.size == 1 and (point.item() == 0 or cloud.d == 1):
        point = np.full(cloud.d, point.item())
    if point.shape != (cloud.d,) or not np.all(np.abs(point) < LARGEST_VALUE):
        raise InputError(
            f"The null point needs {counted(cloud.d, 'finite number')}, for "
            f"{quoted(cloud.columns)}."
        )
    if np.any(np.abs(point - cloud.centre) > 1e50 * cloud.unit):
        raise InputError(
            "The null point is too far from the data to compute with. Check its units."
        )
    return point


def paired_differences(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    """Each column of `first` less the column in the same place of `second`."""
    if first.shape[1] != second.shape[1] or not first.shape[1]:
        raise InputError(
            f"Pairs need as many columns on each side, not {first.shape[1]} and {second.shape[1]}."
        )
    names = [f"{a} − {b}" for a, b in zip(first.columns, second.columns, strict=True)]
    return pd.DataFrame(first.to_numpy() - second.to_numpy(), first.index, names)
