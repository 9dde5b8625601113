"""The one resampling engine: from a prepared statistic and a scheme to a test result."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special

from ...numerics.arrays import Floats
from ...results import TestResult
from ...runtime.limits import limits
from ...runtime.work import Work, whole_number
from ...samples.cloud import Cloud
from .schemes import Scheme

# Well above the error of the iterations inside a statistic.
TIE_TOLERANCE = 1e-7
# Below this, the within-group share of the variance has lost the digits that tell ties.
LEAST_WITHIN = 1e-7
_MOST_CELLS_IN_A_CHUNK = 2_000_000


@dataclass(frozen=True)
class Prepared:
    """A statistic with everything worked out that resampling leaves alone."""

    statistic: float
    df: int
    pvalue_asymptotic: float | None
    resample: Callable[[Any], Floats]  # from a batch of the scheme's resamples
    seconds_each: float
    threaded: bool = True
    ceiling: float = np.inf  # `resample` cannot tell larger values apart, so they tie
    scatter: str | None = None
    converged: bool = True
    notes: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)
    row_details: dict[str, Any] = field(default_factory=dict)


def chi2_tail(statistic: float, df: int) -> float:
    return float(special.chdtrc(df, statistic))


def checked_resamples(n_resamples: Any) -> int:
    return whole_number(n_resamples, "The number of resamples", 0, limits().resamples)


def at_least(null_distribution: Floats, statistic: float) -> int:
    return int(np.sum(null_distribution >= statistic - TIE_TOLERANCE * (statistic + 1e-3)))


def null_distribution(
    prepared: Prepared, scheme: Scheme, cells: int, n_resamples: int, work: Work
) -> tuple[Floats, bool]:
    """The resampled statistics, and whether they are all that there are."""
    exact = scheme.total is not None and scheme.total <= n_resamples
    count = scheme.total if exact and scheme.total else n_resamples
    values = np.empty(count)

    def chunk(start: int, stop: int) -> None:
        batch = scheme.enumerate(start, stop) if exact else scheme.draw(work.seed, start, stop)
        values[start:stop] = prepared.resample(batch)

    seconds = max(prepared.seconds_each, 0.02 * cells / _MOST_CELLS_IN_A_CHUNK)
    for _ in work.chunks(chunk, count, seconds, threaded=prepared.threaded):
        pass
    return values, exact


def monte_carlo_interval(count: int, n_resamples: int) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval for the p-value that endless resampling would give."""
    low = special.betaincinv(count, n_resamples - count + 1, 0.025) if count else 0.0
    high = special.betaincinv(count + 1, n_resamples - count, 0.975) if count < n_resamples else 1.0
    return float(low), float(high)


def run_test(
    key: str,
    cloud: Cloud,
    prepared: Prepared,
    scheme: Scheme,
    n_resamples: int,
    work: Work,
    settings: dict[str, Any],
    **more: Any,
) -> TestResult:
    values: Floats = np.empty(0)
    exact = False
    pvalue, interval, smallest = prepared.pvalue_asymptotic, None, None
    notes = cloud.notes + prepared.notes
    if n_resamples:
        values, exact = null_distribution(prepared, scheme, cloud.values.size, n_resamples, work)
        failed = np.isnan(values)
        if failed.any():
            # Counting them as extreme keeps the test valid.
            values[failed] = max(prepared.statistic, values[~failed].max(initial=0.0))
            notes += (
                f"The statistic does not exist in {failed.sum():,} of {len(values):,} resamples. "
                "They count as extreme, which can only raise p.",
            )
        count = at_least(values, min(prepared.statistic, prepared.ceiling))
        if exact:
            pvalue = max(count, scheme.equivalents) / len(values)
            smallest = scheme.equivalents / len(values)
        else:
            pvalue, smallest = (1 + count) / (1 + n_resamples), 1 / (1 + n_resamples)
            interval = monte_carlo_interval(count, n_resamples)
        if smallest > 0.05:
            remedy = "Only more rows would help" if exact else "Use more resamples"
            notes += (f"No p below {smallest:.3f} is possible here, whatever the data. {remedy}.",)
    assert pvalue is not None
    return TestResult(
        method=key,
        statistic=float(prepared.statistic),
        df=prepared.df,
        pvalue=pvalue,
        pvalue_asymptotic=prepared.pvalue_asymptotic,
        null_distribution=values,
        n=cloud.n,
        n_resamples=len(values),
        resampling=scheme.name if n_resamples else None,
        exact=exact,
        pvalue_interval=interval,
        pvalue_min=smallest,
        seed=work.seed,
        columns=cloud.columns,
        scatter=prepared.scatter,
        options=settings,
        converged=bool(prepared.converged),
        details=prepared.details,
        row_details=prepared.row_details,
        notes=tuple(dict.fromkeys(notes)),
        **more,
    )
