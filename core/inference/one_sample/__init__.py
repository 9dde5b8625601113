"""Is the centre of one cloud at a given point?"""

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from ...arguments import takes_tables
from ...errors import InputError, warns_of_notes
from ...location import LOCATIONS
from ...methods import MethodTable
from ...notes import Notes, info
from ...numerics.arrays import Floats
from ...results import TestResult
from ...runtime.work import Progress, Seed, Work
from ...samples.cloud import LARGEST_VALUE, Cloud
from ...samples.conversion import as_floats
from ...samples.matching import match_names
from ...samples.requirements import require
from ...scatter import resolve_scatter, scatter_cost, scatter_record
from ...text.wording import counted, quoted
from ..record import PointTest, chosen_test
from ..resampling.engine import LEVEL, ReadyTest, checked_resamples
from . import auto
from .auto import AUTO
from .estimates import variable_tables
from .hotelling import HOTELLING
from .rounding import with_exact_ties
from .separate_centres import SeparateCentres
from .signed_rank_test import MOST_ROWS_TO_FIT, SAMPLED_ROWS, SIGNED_RANK, as_if_refitted
from .subjects import independent_rows

POINT_TESTS: MethodTable[PointTest] = MethodTable(
    "one-sample statistic", AUTO, SIGNED_RANK, HOTELLING
)
_SLOWEST_REFIT = 1e-3  # seconds for each flip
SHAPE_HELD, NO_ESTIMATES = "shape-held", "no-estimates"


@warns_of_notes
@takes_tables
def compare_to_point(
    x: Any,
    null: Any,
    *,
    subjects: Any = None,
    statistic: str | None = None,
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
    subjects : array-like or str, optional
        A label for each row, or the name of a column of `x`. Each subject's mean row is tested.
    statistic : str, optional
        A key of `POINT_TESTS`: by default "auto", or "signed-rank" with a scatter or an option.

        - "auto": robust, for any rows. It tests Huber's mean, the median of skewed rows, or the
          mean of heavily tied ones, such as yes/no answers, counts and ratings.
        - "signed-rank": Hössjer and Croux's test, for rows that are symmetric about their centre.
        - "hotelling": the classical T² of the mean.
    scatter : str, matrix or ScatterResult, optional
        What the signed-rank test whitens with: "dumbgen", "tyler", "covariance", "s", "mcd",
        "identity", "diagonal", or a scatter of your own. By default it is Dümbgen's shape.
    n_resamples : int, default 9999
        The sign flips. With 0, p is the large-sample one, where there is one.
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
        `.pvalue` is the answer. `.to_frame("estimates")` has each variable's estimate and interval,
        of the centre that `.details["centre"]` names, and `.to_frame("variables")` its own p, also
        adjusted for their number. `.plot()` sets the statistic against chance.

    Examples
    --------
    >>> from medianlab.core import compare_to_point, load_example
    >>> sweat = load_example("sweat").frame
    >>> result = compare_to_point(sweat, [4, 50, 10], statistic="hotelling", n_resamples=0)
    >>> round(result.statistic, 2), round(result.pvalue, 3)
    (9.74, 0.065)
    >>> compare_to_point(sweat, [4, 50, 10]).to_frame("estimates").round(1)["estimate"].tolist()
    [4.7, 45.8, 10.0]
    """
    n_resamples = checked_resamples(n_resamples)
    work = Work.checked(rng, workers, progress, n_resamples)
    statistic = chosen_test(POINT_TESTS, statistic, scatter, options, SIGNED_RANK.key).key
    cloud, counts = independent_rows(x, subjects)
    n, d = cloud.n, cloud.d
    preparing = point_test_cost(statistic, scatter, n, d, 0)
    flipping = point_test_cost(statistic, scatter, n, d, n_resamples) - preparing
    steps = work.split(preparing, flipping, estimates_cost(statistic, n, d))
    hold = n_resamples > 0 and holds_shape(statistic, scatter, n, d)
    ready = ready_point_test(cloud, null, statistic, scatter, steps[0], options, hold)
    if counts:
        ready = dataclasses.replace(ready, units="subjects")
    result = ready.run(n_resamples, steps[1])
    result = dataclasses.replace(result, details=result.details | counts)
    result = _with_estimates(result, ready, scatter, steps[2])
    work.report(1)
    return result


def _with_estimates(result: TestResult, ready: ReadyTest, scatter: Any, work: Work) -> TestResult:
    record, cloud, point = POINT_TESTS[ready.key], ready.cloud, result.details["null"]
    fit = auto.centre_for(cloud, point, work) if record is AUTO else None
    scatter = record.scatter_to_use(scatter)
    try:
        centre = fit.estimates() if fit else record.estimate(cloud, scatter, work, **ready.options)
    except InputError as error:
        text = f"There are no estimates or intervals. {error} The automatic test gives them."
        return dataclasses.replace(result, notes=(*result.notes, info(NO_ESTIMATES, text)))
    own = centre.pvalues(point, cloud.n)
    adjusted = np.minimum(own * cloud.d, 1)
    if cloud.d == 1:
        own = adjusted = np.array([result.pvalue])
    elif isinstance(fit, SeparateCentres) and result.n_resamples:
        own, adjusted = auto.flipped_pvalues(fit.scores(point), ready.scheme, result, work)
    # No variable is singled out unless the test of them all finds something.
    adjusted = np.maximum(adjusted, result.pvalue)
    tables = variable_tables(cloud.columns, centre, point, own, adjusted)
    if result.n_resamples and result.pvalue_floor > LEVEL:  # no point at all could be rejected
        tables["estimates"] = tables["estimates"].assign(low=-np.inf, high=np.inf)
    details = result.details | {"centre": centre.name}
    return dataclasses.replace(result, details=details, tables=tables)


def estimates_cost(statistic: str, n: int, d: int) -> float:
    """Rough seconds on one core."""
    if statistic == SIGNED_RANK.key:
        if n > MOST_ROWS_TO_FIT:
            return LOCATIONS[statistic].cost(SAMPLED_ROWS, d) + n * (1.5e-7 + 4e-8 * d)
        return LOCATIONS[statistic].cost(n, d)
    return 3e-3 + 3e-7 * n * d


def holds_shape(statistic: str, scatter: Any, n: int, d: int) -> bool:
    """Whether the shape is fitted once, and not for each flip. A named scatter never is."""
    record = POINT_TESTS[statistic]
    if scatter is not None or record.default_scatter is None:
        return False
    return record.resample_cost(record.default_scatter, n, d) > _SLOWEST_REFIT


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
    exact = with_exact_ties(cloud, point)
    if record.prepare is None:
        require(record, cloud)
        return auto.ready(exact, point, work, notes)
    if exact is not cloud and not exact.scale.all():
        exact.require_full_rank()  # rounding error must not pass for spread
    # A shape about the point needs no rows for a centre of its own.
    estimator = scatter_record(scatter)
    require(record, cloud, scatter=None if estimator and estimator.fit_about else estimator)
    if hold:
        scatter = resolve_scatter(cloud, scatter, work)
        text = (
            "The cloud's shape is fitted once, since fitting it again for each flip would be slow. "
            "The statistic is the same, and p is approximate."
        )
        notes += (info(SHAPE_HELD, text),)
        work = work.part(1, 1)
    prepared, scheme = record.prepare(cloud, point, scatter, work, **settings)
    if hold:
        prepared = as_if_refitted(prepared, cloud.n, cloud.d)
    if notes:
        prepared = dataclasses.replace(prepared, notes=notes + prepared.notes)
    return ReadyTest(record.key, cloud, prepared, scheme, record.law(cloud.n, cloud.d, 1), settings)


def point_test_cost(statistic: str, scatter: Any, n: int, d: int, n_resamples: int) -> float:
    """Rough seconds on one core."""
    record = POINT_TESTS[statistic]
    held, scatter = holds_shape(statistic, scatter, n, d), record.scatter_to_use(scatter)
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
