"""The classical T² of Lawley and Hotelling (Somorčík, (1))."""

from typing import Any

import numpy as np
from scipy import special

from ... import citations
from ...methods import AFFINE
from ...numerics.arrays import Floats, Integers
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...scatter.covariance import covariance_whitening, moment_whitening
from ..record import GroupTest
from ..resampling.engine import LEAST_WITHIN, Statistic
from ..resampling.schemes import Relabellings
from ..resampling.score_sums import seconds_each, standardised_sums


def prepare(cloud: Cloud, labels: Relabellings, scatter: None, work: Work) -> Statistic:
    n, d, q = cloud.n, cloud.d, len(labels.sizes)
    whitening, notes = covariance_whitening(cloud, "T2", work)
    ordered = cloud.standardised[labels.observed]
    means = np.add.reduceat(ordered, labels.bounds[:-1]) / labels.sizes[:, None]
    work.report(0.5)
    within = ordered - np.repeat(means, labels.sizes, axis=0)
    cloud.require_spread_within(within, "groups", "choose a test other than T2")
    between = (means - ordered.mean(axis=0)) @ moment_whitening(within, n - q, work)
    value = float(labels.sizes @ np.sum(between**2, axis=1))

    # Where the total sums of squares are the identity, the within ones are I − between.
    scores = whitening.apply(cloud.values) / np.sqrt(n - 1)
    scores -= scores.mean(axis=0)

    def resample(orders: Integers) -> Floats:
        sums = standardised_sums(scores, orders, labels)
        if q == 2:
            shares = np.einsum("baj,baj->b", sums, sums)[:, None]
        else:
            sums = sums if q <= d else sums.transpose(0, 2, 1)
            shares = np.linalg.eigvalsh(sums @ sums.transpose(0, 2, 1))
        return (n - q) * np.sum(shares / np.maximum(1 - shares, LEAST_WITHIN), axis=1)

    details = {"group_means": cloud.centre + means * cloud.unit, **_f_law(value, n, d, q)}
    return Statistic(
        value,
        resample,
        _resample_cost(n, d),
        ceiling=0.5 * (n - q) / LEAST_WITHIN,
        notes=notes,
        details=details,
    )


def _f_law(value: float, n: int, d: int, q: int) -> dict[str, Any]:
    """Pillai and Samson's approximation, which is exact for two groups or one variable."""
    s = min(d, q - 1)
    df1, df2 = d * (q - 1), s * (n - q - d - 1) + 2
    if df2 <= 0:
        return {"f_statistic": None, "f_df": None, "pvalue_f": None}
    f = value / (n - q) * df2 / (s * df1)
    return {"f_statistic": f, "f_df": (df1, df2), "pvalue_f": float(special.fdtrc(df1, df2, f))}


def _resample_cost(n: int, d: int) -> float:
    return seconds_each(n, d) + 2e-6


T2 = GroupTest(
    key="T2",
    label="T2: means (MANOVA)",
    summary="The classical test on group means. The most powerful for normal data; not robust.",
    citation=citations.JOHNSON,
    invariances=AFFINE,
    cost=lambda n, d: 5e-4 + 6e-7 * n * d,
    implied_scatter="covariance",
    robust=False,
    least_rows=lambda d, groups: d + groups,
    prepare=prepare,
    resample_cost=_resample_cost,
    centre=("mean", None),
)
