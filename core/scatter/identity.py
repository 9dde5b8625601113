"""No whitening: distances are taken in the data's own units."""

import numpy as np

from .. import citations
from ..arrays import Floats
from ..cloud import Cloud
from ..methods import RIGID
from ..whitening import Whitening
from ..work import Work
from .record import ScatterFit, ScatterMethod


def fit(cloud: Cloud, work: Work) -> ScatterFit:
    unit = cloud.unit[np.argmax(cloud.scale)]
    return ScatterFit(Whitening(cloud.centre, np.eye(cloud.d) / unit, np.eye(cloud.d) * unit))


def fit_about(cloud: Cloud, point: Floats, work: Work) -> ScatterFit:
    return fit(cloud, work)


METHOD = ScatterMethod(
    key="identity",
    label="None (identity)",
    summary="No whitening: the answer depends on the units of measurement.",
    citation=citations.SOMORCIK,
    invariances=RIGID,
    cost=lambda n, d: 0.0,
    fit=fit,
    breakdown=lambda n, d: 1.0,
    has_size=False,
    whitens=False,
    fit_about=fit_about,
)
