"""Zuo's depth: 1/(1 + O), where O is the most MADs that the point lies from the median, as seen
from any direction."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from .. import citations
from ..methods import AFFINE_BY_ROW_INDEX
from ..notes import Notes, info
from ..numerics.arrays import Floats
from ..runtime.work import Work
from .directions import along, clean_share, directions, directions_cost
from .frame import Frame
from .record import DepthMethod, Depths, sampled

_AMPLE = 0.4  # a share of wild rows


class Views(NamedTuple):
    normals: Floats
    medians: Floats
    mads: Floats  # 0 where over half of the rows lie in one plane
    notes: Notes


def views(frame: Frame, work: Work) -> Views:
    n, d = frame.rows.shape
    if n < 2 * d:  # any d rows would be the majority
        frame.cloud.require_rows(2 * frame.cloud.d, METHOD.name)

    def middle(ordered: Floats) -> Floats:
        return ordered[:, (n - 1) // 2] / 2 + ordered[:, n // 2] / 2

    def median_and_mad(ordered: Floats) -> Floats:
        medians = middle(ordered)
        ordered -= medians[:, None]
        np.abs(ordered, out=ordered).sort(axis=1)
        return np.column_stack([medians, middle(ordered)])

    normals, _ = directions(frame.rows, frame.blur, work.part(0, 0.1))
    medians, mads = along(frame.rows, normals, median_and_mad, work.part(0.1, 1)).T
    guarded = f"With {d} variables, over {clean_share(d):.0%} wild rows can go unseen."
    more = guarded if clean_share(d) < _AMPLE else ""
    notes = sampled(METHOD.name, f"{len(normals):,} directions", more) if d > 1 else ()
    if (mads <= frame.blur).any():
        text = "Over half of the rows lie on one spot, line or plane. Off it, the depth is 0."
        notes += (info("no-spread", text),)
    return Views(normals, medians, np.where(mads > frame.blur, mads, 0), notes)


def measure(frame: Frame, points: Floats, work: Work) -> Depths:
    normals, medians, mads, notes = views(frame, work.part(0, 0.8))
    places = points[:, : frame.rank]
    blurs = frame.blurs(places)

    def task(start: int, stop: int) -> Floats:
        gaps, spreads = normals[start:stop] @ places.T, mads[start:stop]
        gaps -= medians[start:stop, None]
        np.abs(gaps, out=gaps)
        off_a_plane = (gaps[spreads == 0] > blurs).any(axis=0)
        gaps /= np.where(spreads > 0, spreads, np.inf)[:, None]
        return np.where(off_a_plane, np.inf, gaps.max(axis=0))

    parts = work.part(0.8, 1).chunks(task, len(normals), 1e-8 * len(places))
    return Depths(frame.spans(points) / (1 + reduce(np.maximum, parts)), notes)


def cost(n: int, d: int) -> float:
    return directions_cost(n, d, 1.2)


METHOD = DepthMethod(
    key="projection",
    label="Projection depth",
    name="The projection depth",
    summary="It falls with the distance from the median, in MADs, in the worst direction.",
    citation=citations.ZUO,
    invariances=AFFINE_BY_ROW_INDEX,
    cost=cost,
    measure=measure,
)
