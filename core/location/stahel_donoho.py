"""Stahel and Donoho's estimate: the mean, with each row weighted by its projection depth."""

from .. import citations
from ..depths import projection
from ..depths.frame import Frame
from ..depths.record import require_time
from ..errors import InputError
from ..methods import AFFINE_BY_ROW_INDEX
from ..runtime.work import Work
from ..samples.cloud import Cloud
from .record import LocationFit, LocationMethod


def fit(cloud: Cloud, scatter: None, work: Work) -> LocationFit:
    require_time(METHOD.label, METHOD.cost, cloud.n, cloud.d)
    frame = Frame(cloud)
    depths, notes = projection.measure(frame, frame.standardised, work)
    if not depths.any():
        raise InputError(projection.NO_DEPTH.format("row"))
    return LocationFit(frame.location(depths @ frame.rows / depths.sum()), notes=notes)


METHOD = LocationMethod(
    key="stahel-donoho",
    label="Stahel–Donoho mean",
    summary="A mean that gives a row less weight the more it stands out, from any direction.",
    citation=citations.DONOHO,
    invariances=AFFINE_BY_ROW_INDEX,
    cost=projection.cost,
    fit=fit,
    breakdown=projection.breakdown,
    needs_full_rank=False,
)
