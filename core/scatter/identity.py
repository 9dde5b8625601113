"""No whitening: distances are taken in the data's own units."""

import numpy as np

from .. import citations
from ..methods import RIGID
from ..numerics.arrays import Floats, row_norms
from ..runtime.work import Work
from ..samples.cloud import Cloud
from ..samples.whitening import Whitening
from .record import ScatterFit, ScatterMethod


def fit(cloud: Cloud, work: Work) -> ScatterFit:
    unit = cloud.unit[np.argmax(cloud.scale)]
    turn = needle_turn(cloud)
    turn = np.eye(cloud.d) if turn is None else turn
    return ScatterFit(Whitening(cloud.centre, turn / unit, turn * unit))


def needle_turn(cloud: Cloud) -> Floats | None:
    """The reflection that lays a thin, slanting cloud along an axis; None for any other cloud.

    It changes no distance. But along a needle the sum of distances is flat to all digits, and its
    lowest point can be found only if the small coordinates are kept apart from the large one.
    """
    rows = (cloud.values[:: 1 + cloud.n // 200] - cloud.centre) / (cloud.scale.max() or 1.0)
    norms = row_norms(rows)
    usual = np.sort(norms)[len(norms) // 2]
    if usual == 0:
        return None
    rows /= np.maximum(norms, usual)[:, None]
    moment = rows.T @ rows
    axis = int(np.argmax(moment.diagonal()))
    along = moment[axis] / np.linalg.norm(moment[axis])
    thickness = np.linalg.norm(rows - np.outer(rows @ along, along)) / np.linalg.norm(rows)
    if not 1e-13 < thickness < 1e-3 or np.linalg.norm(np.delete(along, axis)) < 10 * thickness:
        return None
    along[axis] += 1
    return np.eye(cloud.d) - np.outer(along, along) / along[axis]


METHOD = ScatterMethod(
    key="identity",
    label="None (identity)",
    summary="No whitening: the answer depends on the units of measurement.",
    citation=citations.SOMORCIK,
    invariances=RIGID,
    cost=lambda n, d: 3e-4 + 6e-8 * n * d,
    needs_full_rank=False,
    fit=fit,
    breakdown=lambda n, d: 1.0,
    has_size=False,
    whitens=False,
    fit_about=lambda cloud, point, work: fit(cloud, work),
)
