"""The sample covariance matrix, with divisor n − 1."""

import numpy as np

from .. import citations
from ..methods import AFFINE
from ..notes import Notes
from ..numerics.arrays import Floats
from ..runtime.work import ONE_THREAD, Work
from ..samples.cloud import Cloud
from ..samples.whitening import Whitening
from .record import ScatterFit, ScatterMethod

NAME = "The classical scatter"
_BLOCK = 4_096


def moment_whitening(rows: Floats, divisor: float, work: Work = ONE_THREAD) -> Floats:
    """The matrix that makes rows'·rows/divisor the identity. By QR, which keeps all the digits."""
    if len(rows) > 2 * _BLOCK:  # blocks stay in the cache, and one can cancel between them
        factors = []
        for start in range(0, len(rows), _BLOCK):
            factors.append(np.linalg.qr(rows[start : start + _BLOCK], mode="r"))
            work.report(0)
        rows = np.concatenate(factors)
    return np.linalg.inv(np.linalg.qr(rows, mode="r")) * np.sqrt(divisor)


def covariance_whitening(
    cloud: Cloud, what: str, work: Work = ONE_THREAD
) -> tuple[Whitening, Notes]:
    """The whitening about the mean, and notes on wild rows, for a method called `what`."""
    work.report(0)
    notes = cloud.wild_row_notes(what)

    def whitening() -> Whitening:
        mean = cloud.standardised.mean(axis=0)
        forward = moment_whitening(cloud.standardised - mean, cloud.n - 1, work)
        return Whitening.from_standardised(cloud, forward).about(cloud.centre + mean * cloud.unit)

    return cloud.remembered("covariance whitening", whitening), notes


def fit(cloud: Cloud, work: Work) -> ScatterFit:
    whitening, notes = covariance_whitening(cloud, NAME, work)
    return ScatterFit(whitening, whitening.origin, notes=notes)


def whiten_copies(copies: Floats) -> Floats:
    centred = copies - copies.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(centred.transpose(0, 2, 1) @ centred)
    values[values[:, 0] < 1e-6 * values[:, -1]] = np.nan
    return copies @ (vectors / np.sqrt(values)[:, None, :])


METHOD = ScatterMethod(
    key="covariance",
    label="Covariance",
    summary="The classical covariance matrix. One outlier can distort it.",
    citation=citations.JOHNSON,
    invariances=AFFINE,
    cost=lambda n, d: 1e-6 + 9e-8 * n * d,
    robust=False,
    name=NAME,
    fit=fit,
    breakdown=lambda n, d: 1 / n,
    has_size=True,
    whiten_copies=whiten_copies,
)
