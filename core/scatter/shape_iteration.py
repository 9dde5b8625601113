"""The fixed-point iteration behind every shape: whiten until some scores are spherical."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..methods import iteration_options, stopped_early
from ..notes import Note, Notes, caution
from ..numerics.arrays import Floats
from ..numerics.small_matrices import cholesky, solve_lower
from ..runtime.kernel import kernel
from ..runtime.work import Work
from ..samples.cloud import Cloud
from ..samples.whitening import Whitening
from ..text.wording import quoted
from .record import ScatterFit

TOL = 1e-9
MAX_ITER = 1_000
SHAPE_OPTIONS = iteration_options(TOL, MAX_ITER)


@dataclass(frozen=True)
class Shape:
    forward: Floats  # whitens the standardised rows
    n_iter: int
    converged: bool
    notes: Notes

    def as_fit(self, cloud: Cloud, centre: Floats | None, notes: Notes = ()) -> ScatterFit:
        whitening = Whitening.from_standardised(cloud, self.forward)
        return ScatterFit(whitening, centre, self.converged, self.n_iter, notes + self.notes)


@kernel
def shape_step(moment: Floats, forward: Floats, stretch: float) -> float:
    """Whiten `forward` further by `moment`, which is overwritten.

    Returns how far the moment was from spherical, or infinity if it is singular. Near the answer
    the step is lengthened by `stretch`.
    """
    d = len(forward)
    trace = squares = 0.0
    for j in range(d):
        trace += moment[j, j]
    for j in range(d):
        for k in range(j + 1):
            moment[j, k] = (moment[j, k] + moment[k, j]) / 2 * d / trace - (j == k)
            squares += moment[j, k] ** 2 * (1 + (j != k))
    error = math.sqrt(squares)
    for j in range(d):
        for k in range(j + 1):
            moment[j, k] = moment[j, k] * (stretch if error * stretch < 0.7 else 1.0) + (j == k)
    if not cholesky(moment, d):
        return math.inf
    for j in range(d):
        solve_lower(moment, forward[j])
    return error


def iterate_shape(
    cloud: Cloud,
    moment: Callable[[Floats, Work], Floats],
    what: str,
    work: Work,
    *,
    stretch: float,
    tol: float = TOL,
    max_iter: int = MAX_ITER,
    start: Floats | None = None,
) -> Shape:
    """Find the whitening under which `moment(forward, work)` is a multiple of the identity.

    For normal data a plain step of Tyler's closes d/(d + 2) of the gap, hence the `stretch`.
    """
    forward = np.eye(cloud.d) if start is None else start.copy()
    error = math.inf
    for n_iter in range(1, max_iter + 1):
        last, error = error, shape_step(moment(forward, work.step(n_iter - 1)), forward, stretch)
        if 0.6 * last < error < 0.3:  # it may be overshooting
            stretch = min(stretch, 1.5)
        if error == math.inf or ((n_iter % 16 == 0) and collapsed(cloud, forward)):
            raise _flat_majority(cloud, forward, what)
        if error <= tol:
            break
    if n_iter > 16 and collapsed(cloud, forward):
        raise _flat_majority(cloud, forward, what)
    converged = error <= tol
    return Shape(forward, n_iter, converged, () if converged else (_unsettled(what, n_iter),))


def _unsettled(what: str, n_iter: int) -> Note:
    if n_iter < MAX_ITER:
        return stopped_early(what, n_iter)
    text = (
        f"{what} had not converged after {n_iter:,} steps; this is its last value. It "
        "may not exist: there are few rows for so many variables, or many lie on one line or "
        "plane. Check the answer with the covariance scatter, or a test such as L or T2."
    )
    return caution("unconverged", text)


def collapsed(cloud: Cloud, forward: Floats) -> bool:
    return not (np.isfinite(forward).all() and np.linalg.cond(forward) * cloud.resolution < 1)


def _flat_majority(cloud: Cloud, forward: Floats, what: str) -> InputError:
    """The refusal for an iteration that is squeezing the shape flat."""
    directions, sizes, _ = np.linalg.svd(np.nan_to_num(forward))
    weights = np.abs(directions * sizes).max(axis=1)
    names = [cloud.columns[j] for j in np.flatnonzero(weights > 1e-3 * weights.max())]
    if len(names) == cloud.d > 1 and cloud.n < 2 * cloud.d + 2:
        return cloud.too_few_rows(
            f"{what} does not exist for these {cloud.n} rows. For {cloud.d} variables, "
            f"{2 * cloud.d + 2} different rows are usually enough; the covariance scatter needs "
            "fewer.",
            2 * cloud.d + 2,
        )
    return InputError(
        f"{what} does not exist for these data: too many rows share a value of, or lie on one line "
        f"or plane in, {quoted(names)}.",
        advice="Drop such a variable, or choose the covariance scatter, or a test such as L or T2.",
        columns=names,
    )
