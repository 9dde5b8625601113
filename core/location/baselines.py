"""The mean, and the vector of each variable's median."""

import numpy as np

from .. import citations
from ..methods import AFFINE, COORDINATEWISE
from ..numerics.arrays import column_medians
from ..runtime.work import Work
from ..samples.cloud import Cloud
from .record import LocationFit, LocationMethod, half


def fit_mean(cloud: Cloud, scatter: None, work: Work) -> LocationFit:
    centred = cloud.values - cloud.centre
    shift = centred.mean(axis=0)
    centred -= shift
    covariance = centred.T @ centred / (cloud.n * (cloud.n - 1)) if cloud.n > 1 else None
    notes = cloud.wild_row_notes("The mean", needs_covariance=False)
    return LocationFit(cloud.centre + shift, covariance, notes=notes)


def fit_coordinate_median(cloud: Cloud, scatter: None, work: Work) -> LocationFit:
    return LocationFit(np.asarray(column_medians(cloud.values)))


MEAN = LocationMethod(
    key="mean",
    label="Mean",
    summary="The average. The most precise for normal data, but one outlier can carry it anywhere.",
    citation=citations.JOHNSON,
    invariances=AFFINE,
    cost=lambda n, d: 3e-4 + 4e-8 * n * d,
    robust=False,
    fit=fit_mean,
    breakdown=lambda n, d, options: 1 / n,
    needs_full_rank=False,
)

COORDINATE_MEDIAN = LocationMethod(
    key="coordinate-median",
    label="Coordinate median",
    summary="Each variable's own median. Robust, but it changes when the axes are turned.",
    citation=citations.OJA,
    invariances=COORDINATEWISE,
    cost=lambda n, d: 2e-4 + 3.5e-8 * n * d,
    fit=fit_coordinate_median,
    breakdown=half,
    needs_full_rank=False,
)
