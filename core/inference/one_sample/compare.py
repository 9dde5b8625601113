"""`compare_to_point`: the test, then each variable's estimate and p."""

import dataclasses
from typing import Any

import numpy as np

from ...arguments import takes_tables
from ...errors import InputError, warns_of_notes
from ...location import LOCATIONS
from ...notes import info
from ...results import TestResult
from ...runtime.work import Progress, Seed, Work
from ..record import chosen_test
from ..resampling.engine import LEVEL, ReadyTest, checked_resamples
from .auto import flipped_pvalues
from .estimates import variable_tables
from .ready import POINT_TESTS, holds_shape, point_test_cost, ready_point_test
from .signed_rank_test import MOST_ROWS_TO_FIT, SAMPLED_ROWS, SIGNED_RANK
from .subjects import independent_rows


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
    %(x)s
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
    %(rng)s
    %(workers_progress)s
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
    try:
        centre = record.estimate(
            cloud, point, record.scatter_to_use(scatter), work, **ready.options
        )
    except InputError as error:
        text = f"There are no estimates or intervals. {error} The automatic test gives them."
        return dataclasses.replace(result, notes=(*result.notes, info("no-estimates", text)))
    own = centre.pvalues(point, cloud.n)
    adjusted = np.minimum(own * cloud.d, 1)
    if cloud.d == 1:
        own = adjusted = np.array([result.pvalue])
    elif centre.scores and result.n_resamples:
        own, adjusted = flipped_pvalues(centre.scores(point), ready.scheme, result, work)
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
