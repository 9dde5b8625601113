"""Liu's median: the row of greatest simplicial depth, or the mean of those that tie."""

import math
from dataclasses import replace

import numpy as np

from .. import citations
from ..depths import simplicial
from ..depths.frame import Frame, equal_rows
from ..depths.record import sampled
from ..notes import caution
from ..runtime.work import Work
from . import tukey_median
from .by_depth import by_depth
from .record import LocationFit

_FIRST_SIMPLICES = 1_000


def _finalists(n: int, d: int) -> int:
    """How many rows get their depths in full."""
    return min(n, n if d == 1 else max(10**8 // n, 500) if d == 2 else 500)


def fit(frame: Frame, work: Work) -> LocationFit:
    """Of many rows, each heat keeps the deepest third, and the next tries more simplices."""
    cloud, finalists = frame.cloud, _finalists(*frame.standardised.shape)
    kinds = equal_rows(frame.standardised)
    rows = distinct = np.unique(kinds)
    heat, simplices = 0, _FIRST_SIMPLICES
    while len(rows) > finalists:
        step = work.part(0, 0.7).step(heat, usual=3)
        depths = simplicial.by_simplices(frame, frame.standardised[rows], step, simplices).values
        rows = rows[np.argsort(-depths, kind="stable")[: max(finalists, len(rows) // 3)]]
        heat, simplices = heat + 1, _FIRST_SIMPLICES * len(distinct) // len(rows)
    last = frame.standardised[rows], work.part(0.7, 1), max(simplices, simplicial.SIMPLICES)
    depths, notes = simplicial.measure(frame, *last)
    if heat and not notes:
        notes = sampled(f"The choice of the {finalists:,} deepest rows", "triangles")
    if len(rows) > 1 and np.ptp(depths) <= 1e-15:
        alike = "No row is deeper than another by Liu's depth, as is usual with many variables."
        if notes:  # the sample found nothing
            notes += (caution("no-deepest-row", f"{alike} Tukey's median is given instead."),)
            return replace(tukey_median.METHOD.fit(cloud, None, work.part(1, 1)), notes=notes)
        notes = (caution("no-deepest-row", f"{alike} So this is their mean, and not robust."),)
    deepest = cloud.values[np.isin(kinds, rows[depths >= depths.max() - 1e-15])]
    return LocationFit(deepest[0] + (deepest - deepest[0]).mean(axis=0), notes=notes)


def cost(n: int, d: int) -> float:
    finalists = _finalists(n, d)
    n_heats = math.log(n / finalists, 3) + (n > finalists)
    heats = n_heats * _FIRST_SIMPLICES * simplicial.simplex_cost(n, d)
    if d == 2:
        return 5e-4 + heats + simplicial.SECONDS_A_PAIR * n * finalists
    return heats + simplicial.cost(finalists, d)


METHOD = by_depth(
    key="simplicial-median",
    label="Liu's median",
    summary="The row that lies in the most triangles of rows: that of greatest simplicial depth.",
    citation=citations.LIU,
    cost=cost,
    least_rows=lambda d, groups: d + 1,
    fit=fit,
    breakdown=lambda n, d, options: None,
)
