"""By projection depth: Zuo's deepest point, and Stahel and Donoho's weighted mean."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import citations
from ..depths import projection
from ..depths.directions import clean_share
from ..depths.frame import Frame
from ..errors import InputError
from ..numerics.polytopes import innermost, widest
from ..runtime.work import Work
from .by_depth import by_depth
from .record import LocationFit

_NO_DEPTH = (
    "The rows are so tied that several lines or planes each hold more than half of them. Whatever "
    "lies off one of those has a projection depth of 0, which here is every {}. Choose Tukey's "
    "median."
)


def fit_median(frame: Frame, work: Work) -> LocationFit:
    """Its outlyingness is how many MADs the planes at the medians must move apart to let it in."""
    normals, medians, mads, notes = projection.views(frame, work)
    sides = np.vstack([normals, -normals]), np.append(medians, -medians), np.tile(mads, 2)
    if not mads.all() and widest(*sides, frame.blur).margin == -np.inf:
        raise InputError(_NO_DEPTH.format("point"))
    return LocationFit(frame.location(innermost(*sides, frame.blur)), notes=notes)


def fit_mean(frame: Frame, work: Work) -> LocationFit:
    depths, notes = projection.measure(frame, frame.standardised, work)
    if not depths.any():
        raise InputError(_NO_DEPTH.format("row"))
    return LocationFit(frame.location(depths @ frame.rows / depths.sum()), notes=notes)


def _breakdown(n: int, d: int, options: Mapping[str, Any]) -> float:
    return max(1, min((n + 2 - 2 * d + (d == 1)) // 2, int(n * clean_share(d)))) / n


MEDIAN = by_depth(
    key="projection-median",
    label="Projection median",
    summary="The point that stands out least, in MADs, from whichever direction it is seen.",
    citation=citations.ZUO,
    cost=lambda n, d: projection.cost(n, d) + 3e-5 * d**2,
    fit=fit_median,
    breakdown=_breakdown,
)

STAHEL_DONOHO = by_depth(
    key="stahel-donoho",
    label="Stahel–Donoho mean",
    summary="A mean that gives a row less weight the more it stands out, from any direction.",
    citation=citations.DONOHO,
    cost=projection.cost,
    fit=fit_mean,
    breakdown=_breakdown,
)
