"""Zuo's median: the point of greatest projection depth."""

import numpy as np

from .. import citations
from ..depths import projection
from ..depths.frame import Frame
from ..depths.record import require_time
from ..errors import InputError
from ..methods import AFFINE_BY_ROW_INDEX
from ..numerics.polytopes import innermost, widest
from ..runtime.work import Work
from ..samples.cloud import Cloud
from .record import LocationFit, LocationMethod


def fit(cloud: Cloud, scatter: None, work: Work) -> LocationFit:
    """Its outlyingness is how many MADs the planes at the medians must move apart to let it in."""
    require_time(METHOD.label, METHOD.cost, cloud.n, cloud.d)
    frame = Frame(cloud)
    normals, medians, mads, notes = projection.views(frame, work)
    sides = np.vstack([normals, -normals]), np.append(medians, -medians), np.tile(mads, 2)
    if not mads.all() and widest(*sides, frame.blur).margin == -np.inf:
        raise InputError(projection.NO_DEPTH.format("point"))
    return LocationFit(frame.location(innermost(*sides, frame.blur)), notes=notes)


METHOD = LocationMethod(
    key="projection-median",
    label="Projection median",
    summary="The point that stands out least, in MADs, from whichever direction it is seen.",
    citation=citations.ZUO,
    invariances=AFFINE_BY_ROW_INDEX,
    cost=lambda n, d: projection.cost(n, d) + 3e-5 * d**2,
    fit=fit,
    breakdown=projection.breakdown,
    needs_full_rank=False,
)
