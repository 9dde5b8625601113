"""Tukey's depth: the least share of the rows in a closed halfspace that holds the point."""

import numpy as np

from .. import citations
from ..methods import AFFINE_BY_ROW_INDEX
from ..numerics.arrays import Floats, Integers
from ..runtime.kernel import kernel
from ..runtime.work import Work
from .directions import SECONDS_A_VALUE, directions, directions_cost
from .frame import Frame
from .record import DepthMethod, Depths, sampled
from .sweep import SECONDS_A_PAIR, sweep

MOST_PAIRS = 1e9  # of a point and a row, for the sweep


def _most_planes(n: int, d: int) -> float:
    return 1e8 / (n + d**3)


def measure(frame: Frame, points: Floats, work: Work) -> Depths:
    """The planes through d rows bound every depth region, so all their normals give exact depths,
    whatever the ties."""
    rows, inside, places = frame.rows, frame.spans(points), points[:, : frame.rank]
    (n, d), blurs = rows.shape, frame.blurs(places)
    if d == 2 and n * len(places) <= MOST_PAIRS:
        return Depths(inside * sweep(rows, places, frame.blur, work).fewest / n)
    normals, exact = directions(rows, frame.blur, work.part(0, 0.1), _most_planes(n, d))
    fewest = np.full(len(places), n)

    def task(start: int, stop: int) -> None:
        some = normals[start:stop]
        _lower(np.sort(some @ rows.T, axis=1), some @ places.T, blurs, fewest)

    each = SECONDS_A_VALUE * (n + len(places))
    work.part(0.1, 1).fill(task, len(normals), each, threaded=False)
    notes = sampled(METHOD.name, f"{len(normals):,} directions", "The exact depths may be lower.")
    return Depths(inside * fewest / n, () if exact else notes)


@kernel
def _lower(ordered: Floats, places: Floats, blurs: Floats, fewest: Integers) -> None:
    """Lower `fewest` to the rows at or beyond each place, on either side and in any direction."""
    n = ordered.shape[1]
    for u in range(len(ordered)):
        for p in range(len(fewest)):
            low, high = places[u, p] - blurs[p], places[u, p] + blurs[p]
            if fewest[p] and ordered[u, n - fewest[p]] < low:
                fewest[p] = n - np.searchsorted(ordered[u], low)
            if fewest[p] and ordered[u, fewest[p] - 1] >= high:
                fewest[p] = np.searchsorted(ordered[u], high)


def cost(n: int, d: int) -> float:
    if d == 2 and n * n <= MOST_PAIRS:
        return 5e-4 + SECONDS_A_PAIR * n * n
    return directions_cost(n, d, 1.5, _most_planes(n, d))


METHOD = DepthMethod(
    key="halfspace",
    label="Halfspace depth",
    name="The halfspace depth",
    summary="The least share of the rows on one side of a line or plane through the point.",
    citation=citations.TUKEY,
    invariances=AFFINE_BY_ROW_INDEX,
    cost=cost,
    measure=measure,
)
