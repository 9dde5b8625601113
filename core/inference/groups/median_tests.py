"""A₁ and A₂ of Rublík and Somorčík, and M₁ and M₂ of Somorčík: distances between group medians."""

from functools import partial
from typing import Any

import numpy as np

from ... import citations
from ...errors import InputError
from ...location.many_medians import median_resample_seconds, resampled_medians
from ...location.spatial_median import MEDIAN_UNSETTLED, median_cost, whitened_median
from ...methods import AFFINE, RIGID, Option
from ...numerics.arrays import Floats, Integers
from ...numerics.medians import find_median
from ...results import ScatterResult
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...scatter import resolve_scatter
from ..record import GroupTest
from ..resampling.engine import Statistic
from ..resampling.schemes import Relabellings


def prepare(
    cloud: Cloud,
    labels: Relabellings,
    scatter: ScatterResult | None,
    work: Work,
    *,
    about_pooled: bool,
    d2: str = "estimated",
) -> Statistic:
    whitening = (scatter or resolve_scatter(cloud, "identity", work)).whitening
    pooled = whitened_median(cloud, whitening, work)
    rows, centre, sizes = pooled.rows, pooled.median.point, labels.sizes
    root = pooled.precision_root(spherical=d2 == "spherical")
    if root is None:
        raise InputError(
            "Seen from their median, the rows lie so nearly on a line or plane that the median "
            "has no covariance. Choose A1 with a scatter that whitens, or drop a variable."
        )

    def statistic(medians: Floats) -> Floats:
        offsets = medians - centre
        if not about_pooled:
            offsets -= np.einsum("a,...aj->...j", sizes / cloud.n, offsets)[..., None, :]
        standard = np.einsum("...j,jk->...k", offsets, root)
        return np.einsum("a,...aj,...aj->...", sizes, standard, standard)

    def resample(orders: Integers) -> Floats:
        return statistic(resampled_medians(rows, orders, labels.bounds, centre))

    members = np.split(labels.observed, labels.bounds[1:-1])
    found = [find_median(rows[group], None, work.part(1, 1)) for group in members]
    medians = np.array([median.point for median in found])
    stopped = not all(median.converged for median in (pooled.median, *found))
    notes = pooled.notes(cloud)
    if stopped:
        notes += (MEDIAN_UNSETTLED,)
    value = float(statistic(medians))
    details: dict[str, Any] = {
        "group_medians": whitening.restore(medians),
        "pooled_median": whitening.restore(centre),
        "mean_of_medians": whitening.restore(sizes @ medians / cloud.n),
        "median_covariance": pooled.covariance(whitening, spherical=d2 == "spherical"),
    }
    return Statistic(
        value,
        resample,
        median_resample_seconds(cloud.n, cloud.d),
        converged=not stopped,
        notes=notes,
        details=details,
    )


D2_OPTION = Option(
    "d2",
    "D₂",
    "estimated",
    "The covariance of the whitened spatial signs: estimated, or taken to be I/d, as it is for "
    "an elliptical cloud.",
    choices=("estimated", "spherical"),
)


def _test(key: str, about_pooled: bool, whitened: bool) -> GroupTest:
    medians = "affine medians" if whitened else "spatial medians"
    centre = "the pooled median" if about_pooled else "their weighted mean"
    units = "The same in any units." if whitened else "It changes with the units."
    return GroupTest(
        key=key,
        label=f"{key}: {medians}" + (", pooled centre" if about_pooled else ""),
        summary=f"How far the groups' {medians} lie from {centre}. {units}",
        citation=citations.RUBLIK if whitened else citations.SOMORCIK,
        invariances=AFFINE if whitened else RIGID,
        cost=lambda n, d: 2 * median_cost(n, d),
        options=(D2_OPTION,) if whitened else (),
        default_scatter="dumbgen" if whitened else None,
        implied_scatter=None if whitened else "identity",
        least_rows=lambda d, groups: d + 2,
        least_variables=2,
        instead="another test",
        prepare=partial(prepare, about_pooled=about_pooled),
        resample_cost=median_resample_seconds,
        misses_distant_groups=True,
        suits_ties=False,
        centre=("affine-median", "dumbgen" if whitened else "identity"),
    )


A1 = _test("A1", about_pooled=False, whitened=True)
A2 = _test("A2", about_pooled=True, whitened=True)
M1 = _test("M1", about_pooled=False, whitened=False)
M2 = _test("M2", about_pooled=True, whitened=False)
