"""Hotelling's one-sample T²."""

import numpy as np

from ... import citations
from ...methods import AFFINE
from ...numerics.arrays import Floats, row_norms
from ...numerics.reference_laws import HotellingF
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...scatter.covariance import covariance_whitening
from ..record import PointTest
from ..resampling.engine import LEAST_WITHIN, Statistic
from ..resampling.schemes import Scheme, SignFlips, flip_seconds
from .estimates import CentreEstimate

NAME = "Hotelling's test"


def prepare(cloud: Cloud, point: Floats, scatter: None, work: Work) -> tuple[Statistic, Scheme]:
    n, d = cloud.n, cloud.d
    whitening, notes = covariance_whitening(cloud, NAME, work)
    shift = whitening.apply(point)
    value = n * float(shift @ shift)
    # Flips leave the sums of squares about the null point alone, so whiten by those.
    # In whitened rows they are (n − 1)I + n·shift·shift', whose inverse root is known.
    rows, growth = whitening.apply(cloud.values), np.sqrt(1 + value / (n - 1))
    rows -= np.outer(rows @ shift, shift * (n / (n - 1) / (growth * (1 + growth))))
    scores = (rows - shift / growth) / np.sqrt(n - 1)

    def resample(flips: Floats) -> Floats:
        share = np.sum(np.einsum("bi,ij->bj", flips, scores) ** 2, axis=1) / n
        return (n - 1) * share / np.maximum(1 - share, LEAST_WITHIN)

    f = HotellingF(d, n).as_f(value)
    prepared = Statistic(
        value,
        resample,
        flip_seconds(n, d),
        ceiling=0.5 * (n - 1) / LEAST_WITHIN,
        notes=notes,
        details={"null": point, "mean": whitening.origin, "f_statistic": f, "f_df": (d, n - d)},
    )
    return prepared, SignFlips(n)


def estimate(cloud: Cloud, point: Floats, scatter: None, work: Work) -> CentreEstimate:
    whitening = covariance_whitening(cloud, NAME, work)[0]
    errors = row_norms(whitening.backward.T) / np.sqrt(cloud.n)
    return CentreEstimate.with_errors("mean", whitening.origin, errors, cloud.n - 1)


HOTELLING = PointTest(
    key="hotelling",
    label="Hotelling's T²",
    summary="The classical test of the mean. Exact for normal data; one outlier can mask a shift.",
    citation=citations.JOHNSON,
    invariances=AFFINE,
    cost=lambda n, d: 3e-4 + 1.2e-7 * n * d,
    implied_scatter="covariance",
    robust=False,
    name=NAME,
    law=lambda n, d, groups: HotellingF(d, n),
    prepare=prepare,
    estimate=estimate,
    resample_cost=lambda scatter, n, d: flip_seconds(n, d),
)
