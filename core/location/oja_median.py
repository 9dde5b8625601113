"""Oja's median: the least sum of the volumes of the simplices that it forms with d rows."""

import math

import numpy as np

from .. import citations
from ..depths.directions import plane_cost, planes
from ..depths.frame import Frame, equal_rows
from ..depths.record import sampled
from ..errors import InputError
from ..notes import caution
from ..numerics.nearest_to_planes import nearest_to_planes
from ..numerics.subsets import some_subsets
from ..runtime.work import Work
from .by_depth import by_depth
from .record import LocationFit, half


def _simplices(distinct: int, n: int, d: int) -> int:
    """All of them if they are few enough, or else a sample that grows with the rows."""
    every = math.comb(distinct, min(distinct, d))
    most = max(2_000_000 // d**2, 20_000, min(5 * n, 10**6))
    return every if every <= most else min(most, max(20_000, 200 * n))


def fit(frame: Frame, work: Work) -> LocationFit:
    """A simplex's volume is that of its d rows, times the point's distance from their plane."""
    n, d = frame.rows.shape
    if d == 1:
        return LocationFit(frame.location(np.median(frame.rows, axis=0)))
    first, copies = np.unique(equal_rows(frame.rows), return_counts=True)
    if copies.max() > n - copies.max() - d + 1:  # its own simplices outweigh all the others
        return LocationFit(frame.cloud.values[first[copies.argmax()]].copy())
    most = _simplices(len(first), n, d)
    if math.comb(len(first), d) > most:  # a sample must be of the rows, with their repeats
        first, copies = np.arange(n), np.ones(n, int)
    subsets, exact = some_subsets(len(first), d, most)
    normals, offsets, volumes = planes(frame.rows[first], subsets, frame.blur, work.part(0, 0.2))
    spanned, weights = volumes > 0, volumes * copies.astype(float)[subsets].prod(axis=1)
    normals, offsets, weights = normals[spanned], offsets[spanned], weights[spanned]
    if not exact and (len(normals) < d or np.linalg.matrix_rank(normals) < d):
        raise InputError(
            f"So many rows are tied that nearly all of {len(subsets):,} sampled simplices are "
            "flat. Choose Tukey's median."
        )
    point, ended = nearest_to_planes(normals, offsets, weights, frame.blur, work.part(0.2, 1))
    notes = () if exact else sampled(METHOD.label, f"{len(subsets):,} simplices")
    if not ended:
        notes += (caution("unconverged", "Oja's median had not settled; this is its last value."),)
    return LocationFit(frame.location(point), converged=ended, notes=notes)


def cost(n: int, d: int) -> float:
    return 5e-4 * d + _simplices(n, n, d) * (plane_cost(d) + (d > 1) * d * (2e-7 + 2e-8 * d))


METHOD = by_depth(
    key="oja-median",
    label="Oja's median",
    summary="The least total area of its triangles with pairs of rows. Two wild rows can spoil it.",
    citation=citations.OJA_1983,
    cost=cost,
    fit=fit,
    breakdown=lambda n, d, options: half(n, d, options) if d == 1 else min(2, n) / n,
)
