"""Tyler's shape, jointly with the centre of Hettmansperger and Randles, or about a given point."""

import contextlib
from dataclasses import replace

import numpy as np

from .. import citations
from ..errors import InputError
from ..methods import AFFINE
from ..notes import info
from ..numerics.arrays import Floats
from ..numerics.medians import find_median, sign_sums
from ..runtime.work import Work
from ..samples.cloud import Cloud
from .record import ScatterFit, ScatterMethod
from .shape_iteration import MAX_ITER, SHAPE_OPTIONS, TOL, Shape, iterate_shape

NAME = "Tyler's shape"


def fit(cloud: Cloud, work: Work, *, tol: float, max_iter: int) -> ScatterFit:
    rows = cloud.standardised
    centre: Floats | None = None
    on_row = False

    def moment(forward: Floats, step: Work) -> Floats:
        nonlocal centre, on_row
        whitened = rows @ forward
        median = find_median(whitened, None if centre is None else centre @ forward, step)
        centre = np.linalg.solve(forward.T, median.point)
        sums = median.sums or sign_sums(whitened, median.point, step)
        on_row = sums.on_point > 0
        # A row under the centre takes the sign that balances the others. Without it the step
        # would jump as the centre meets the row, and the iteration could cycle.
        return sums.outer + np.outer(sums.pull, sums.pull) * (on_row / max(sums.on_point, 1))

    stretch = min(1.5, (cloud.d + 2) / cloud.d)
    shape = iterate_shape(cloud, moment, NAME, work, stretch=stretch, tol=tol, max_iter=max_iter)
    assert centre is not None
    if not (on_row and shape.converged):
        return shape.as_fit(cloud, centre * cloud.unit + cloud.centre)
    row = int(np.argmin(np.abs(rows - centre).max(axis=1)))
    point = cloud.values[row].copy()
    if without := _without_central_row(cloud, row, work.part(1, 1), tol, shape.forward):
        return replace(without, n_iter=shape.n_iter + without.n_iter).as_fit(cloud, point)
    text = (
        f"The centre of {NAME} falls on {cloud.name_rows([row])}. That row has no direction, and "
        "was given the one that balances the others."
    )
    return shape.as_fit(cloud, point, (info("centre-on-row", text),))


def _without_central_row(
    cloud: Cloud, row: int, work: Work, tol: float, start: Floats
) -> Shape | None:
    """The shape with U(0) = 0, provided that the centre then stays on the row."""
    rows = cloud.standardised - cloud.standardised[row]
    with contextlib.suppress(InputError):
        shape = _about_origin(cloud, rows, work, tol, start)
        sums = sign_sums(rows @ shape.forward, np.zeros(cloud.d))
        if shape.converged and np.linalg.norm(sums.pull) <= sums.on_point * (1 + 1e-6):
            return shape
    return None


def _about_origin(
    cloud: Cloud, rows: Floats, work: Work, tol: float, start: Floats | None = None
) -> Shape:
    def moment(forward: Floats, step: Work) -> Floats:
        return sign_sums(rows @ forward, np.zeros(cloud.d), step).outer

    stretch = (cloud.d + 2) / cloud.d
    return iterate_shape(
        cloud, moment, NAME, work, stretch=stretch, tol=tol, max_iter=MAX_ITER, start=start
    )


def fit_about(cloud: Cloud, point: Floats, work: Work) -> ScatterFit:
    return _about_origin(cloud, (cloud.values - point) / cloud.unit, work, TOL).as_fit(cloud, point)


METHOD = ScatterMethod(
    key="tyler",
    label="Tyler",
    summary="Robust shape from the directions of the rows, seen from their centre.",
    citation=citations.HETTMANSPERGER_RANDLES,
    invariances=AFFINE,
    cost=lambda n, d: 2e-3 + 4.5e-7 * n * d + 5e-6 * d * d,
    options=SHAPE_OPTIONS,
    name=NAME,
    least_rows=lambda d, groups: d + 2,
    fit=fit,
    # 1/(d + 1) at best. Bad rows also push the centre, until as many good ones may point the
    # opposite way, and the shape fails when a share 1/d of all lie along one line.
    breakdown=lambda n, d: -(-n // (2 * d)) / n,
    has_size=False,
    fit_about=fit_about,
)
