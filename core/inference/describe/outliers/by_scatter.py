"""Mahalanobis distances, with the cut-off that suits the scatter and the number of rows."""

from dataclasses import replace

import numpy as np

from ....errors import InputError
from ....numerics.arrays import Floats, row_norms
from ....runtime.work import Work
from ....samples.cloud import Cloud
from ....samples.whitening import Whitening
from ....scatter.calibration import distance_quantiles
from ..ellipses import sized_whitening
from .result import Judged
from .ties import clipped_values, widened_for_ties

# In one variable every shape gives the median and the median absolute deviation.
MEDIAN_AND_MAD = "dumbgen"
COORDINATE_SCATTERS = ("diagonal", "identity")
# Each exists with more rows on a plane than the one before. Tyler's bears fewer than Dümbgen's.
_INSTEAD = {"mcd": "s", "s": "dumbgen", "tyler": "dumbgen", "dumbgen": "covariance"}


def judge_by_first_that_exists(
    cloud: Cloud, scatter: str, level: float, work: Work, as_measured: bool, instead: bool = False
) -> Judged:
    """If none does, the refusal is that of the scatter asked for."""
    fitted = cloud
    if instead and scatter == "covariance" and not as_measured:
        fitted = cloud.with_values(clipped_values(cloud))
    try:
        whitening = sized_whitening(fitted, scatter, work)
    except InputError as refusal:
        if scatter not in _INSTEAD:
            raise
        try:
            judged = judge_by_first_that_exists(
                cloud, _INSTEAD[scatter], level, work.part(1, 1), as_measured, instead=True
            )
        except InputError:
            raise refusal from None
        return replace(judged, why_instead=refusal.cause)
    if not as_measured:
        whitening = widened_for_ties(whitening, cloud, level)
    return _judge(cloud, whitening, scatter, level)


def _judge(cloud: Cloud, whitening: Whitening, scatter: str, level: float) -> Judged:
    offsets = cloud.values - whitening.origin
    whitened = offsets @ whitening.forward
    distances, pulls = row_norms(whitened), whitened @ whitening.forward.T
    leeway = 1 / row_norms(whitening.forward)
    law = MEDIAN_AND_MAD if scatter in COORDINATE_SCATTERS else scatter
    columns = {
        "distance": distances,
        "cutoff": float(distance_quantiles(law, cloud.n, cloud.d, level)),
        "normal_quantile": distance_quantiles(law, cloud.n, cloud.d, rank_levels(distances)),
    }
    expected = cloud.values - pulls * leeway * leeway
    spread = row_norms(whitening.backward.T)
    return Judged(scatter, columns, offsets * pulls, expected, whitening.origin, spread, leeway)


def classical_distances(cloud: Cloud, level: float, work: Work) -> dict[str, Floats]:
    whitening = sized_whitening(cloud, "covariance", work)
    return {
        "classical_distance": whitening.distances(cloud.values, whitening.origin),
        "classical_cutoff": distance_quantiles("covariance", cloud.n, cloud.d, level),
    }


def rank_levels(distances: Floats) -> Floats:
    return (np.argsort(np.argsort(distances, kind="stable")) + 0.5) / len(distances)
