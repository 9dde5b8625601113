"""Spatial depth: 1 less the length of the mean direction to the rows, in the whitened cloud."""

import numpy as np

from .. import citations
from ..errors import InputError
from ..methods import AFFINE
from ..notes import caution
from ..numerics.arrays import Floats, row_norms
from ..runtime.work import Work
from ..samples.cloud import as_cloud
from ..scatter import resolve_scatter, scatter_cost
from ..scatter.pairs import pair_seconds, pair_sums
from .frame import Frame
from .record import DepthMethod, Depths


def measure(frame: Frame, points: Floats, work: Work) -> Depths:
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
    rows, places = frame.rows @ forward, points[:, : frame.rank] @ forward
    pulls = pair_sums(places, rows, work.part(0.5, 1), squared=False, blur=frame.blur)
    return Depths(frame.spans(points) * (1 - row_norms(pulls) / len(rows)).clip(0), notes)


METHOD = DepthMethod(
    key="spatial",
    label="Spatial depth",
    name="The spatial depth",
    summary="How evenly the rows surround the point, once the cloud is made round.",
    citation=citations.VARDI,
    invariances=AFFINE,
    cost=lambda n, d: 1e-3 + scatter_cost("dumbgen", n, d) + pair_seconds(n * n, d),
    measure=measure,
)
