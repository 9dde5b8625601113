"""Spatial depth: 1 less the length of the mean direction to the rows, in the whitened cloud."""

import numpy as np

from .. import citations
from ..errors import InputError
from ..methods import AFFINE
from ..notes import caution
from ..numerics.arrays import Floats, row_norms
from ..runtime.kernel import vector_kernel
from ..runtime.work import Work
from ..samples.cloud import as_cloud
from ..scatter import resolve_scatter, scatter_cost
from .frame import Frame
from .record import DepthMethod, Depths


def measure(frame: Frame, points: Floats, work: Work) -> Depths:
    inside, (n, d) = frame.spans(points), frame.rows.shape
    if not frame.rows.any():
        return Depths(1.0 * (row_norms(points) <= frame.blur))
    try:
        shape = resolve_scatter(as_cloud(frame.rows), "dumbgen", work.part(0, 0.5))
        notes = shape.notes
    except InputError:
        shape = resolve_scatter(as_cloud(frame.rows), "covariance", work.part(0, 0.5))
        text = "Too many rows are tied for a robust shape, so the covariance whitens them."
        notes = (caution("classical-whitening", text),)
    forward = shape.whitening.forward / np.linalg.norm(shape.whitening.forward, -2)
    columns, places = (
        np.ascontiguousarray((frame.rows @ forward).T),
        points[:, : frame.rank] @ forward,
    )

    def task(start: int, stop: int) -> Floats:
        return _pulls(columns, places[start:stop], frame.blur)

    pulls = np.vstack(list(work.part(0.5, 1).chunks(task, len(places), _point_cost(n, d))))
    return Depths(inside * (1 - row_norms(pulls) / n).clip(0), notes)


@vector_kernel
def _pulls(columns: Floats, places: Floats, blur: float) -> Floats:
    """For each place, the sum of the unit vectors to the rows that are not on it."""
    d, n = columns.shape
    pulls, weights = np.empty(places.shape), np.empty(n)
    for p in range(len(places)):
        weights[:] = 0.0
        for j in range(d):
            at = places[p, j]
            for i in range(n):
                weights[i] += (columns[j, i] - at) ** 2
        for i in range(n):
            weights[i] = 1 / np.sqrt(weights[i]) if weights[i] > blur * blur else 0.0
        for j in range(d):
            at, pull = places[p, j], 0.0
            for i in range(n):
                pull += (columns[j, i] - at) * weights[i]
            pulls[p, j] = pull
    return pulls


def _point_cost(n: int, d: int) -> float:
    return n * (6e-10 + 2e-10 * d)


METHOD = DepthMethod(
    key="spatial",
    label="Spatial depth",
    name="The spatial depth",
    summary="How evenly the rows surround the point, once the cloud is made round.",
    citation=citations.VARDI,
    invariances=AFFINE,
    cost=lambda n, d: 1e-3 + scatter_cost("dumbgen", n, d) + n * _point_cost(n, d),
    measure=measure,
)
