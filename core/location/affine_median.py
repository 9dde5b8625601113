"""Rublík and Somorčík's median: whiten, take the spatial median, and transform back (5)."""

from .. import citations
from ..methods import AFFINE
from ..results import ScatterResult
from ..runtime.work import Work
from ..samples.cloud import Cloud
from .record import LocationFit, LocationMethod, half
from .spatial_median import MEDIAN_OPTIONS, median_cost, median_fit, whitened_median


def fit(
    cloud: Cloud, scatter: ScatterResult, work: Work, *, tol: float, max_iter: int
) -> LocationFit:
    found = whitened_median(cloud, scatter.whitening, work, tol, max_iter)
    return median_fit(cloud, scatter.whitening, found)


METHOD = LocationMethod(
    key="affine-median",
    label="Affine median",
    summary="The spatial median of the whitened cloud. Robust, and the same in any units.",
    citation=citations.RUBLIK,
    invariances=AFFINE,
    cost=median_cost,
    options=MEDIAN_OPTIONS,
    default_scatter="dumbgen",
    needs_full_rank=False,
    fit=fit,
    breakdown=half,
)
