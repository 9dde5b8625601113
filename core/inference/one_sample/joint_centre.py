"""The centre of all the variables together, after whitening. It is affine equivariant."""

from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...numerics.arrays import Floats, row_norms, spatial_signs
from ...numerics.medians import find_median
from ...runtime.limits import Limits
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...samples.collinearity import redundant_columns
from ...scatter import resolve_scatter
from ..record import rows_for_a_shape
from .capping import HUBER_MEAN, balance, centre_name, huber_caps, pulls, tie_caps
from .estimates import CentreEstimate
from .looks import against_correlations
from .skew import is_skewed

SHAPE = "dumbgen"
_PARTNERS = 32  # on each side, of a row whose influence on the shape is sought


@dataclass(frozen=True)
class JointCentre:
    name: str
    location: Floats
    residuals: Floats  # whitened, in the k dimensions that the rows span
    forward: Floats  # d × k
    backward: Floats  # k × d
    cap: Floats
    shape_errors: Floats  # what each row adds to the summed pulls by its influence on the shape
    precision: Floats  # of each variable

    def pulls(self, points: Floats) -> Floats:
        """The rows' scores at a point, or at each of a stack."""
        offsets = self.residuals - ((points - self.location) @ self.forward)[..., None, :]
        lengths, cap = row_norms(offsets), self.cap
        offsets[lengths < 1e-10] = 0
        if self.name == HUBER_MEAN:  # as for a variable by itself, the cap follows the point
            typical = np.median(lengths, axis=-1, keepdims=True)
            cap = np.maximum(cap, (1 + 1 / offsets.shape[-1]) * typical)
        return pulls(offsets, cap) + self.shape_errors

    def scores(self, point: Floats) -> Floats:
        """Where the rows lie on a plane and the point does not, they all pull the same way."""
        offset = point - self.location
        missed = np.abs(offset @ self.forward @ self.backward - offset)
        flat = self.forward.shape[1] < len(point)
        if flat and np.any(missed > self.precision + 1e-8 * np.abs(offset)):
            return np.column_stack([self.pulls(point), np.ones(len(self.residuals))])
        return self.pulls(point)

    def statistics(self, points: Floats) -> Floats:
        """The test's statistic at each of a stack of points."""
        scores = self.pulls(points)
        sums, moments = scores.sum(axis=1), scores.swapaxes(1, 2) @ scores
        return np.einsum("bj,bjk,bk->b", sums, np.linalg.pinv(moments, hermitian=True), sums)

    def estimates(self) -> CentreEstimate:
        """With standard errors by the sandwich rule."""
        (n, k), lengths = self.residuals.shape, row_norms(self.residuals)
        # The nearest rows would dominate a median's slope, so it is averaged over them.
        cap = max(self.cap[0], np.partition(lengths, int(np.sqrt(n)))[int(np.sqrt(n))])
        weights, signs = 1 / np.maximum(lengths, cap), spatial_signs(self.residuals)
        capped = weights * (lengths > cap * (1 + 1e-9))
        slope = weights.sum() * np.eye(k) - (signs.T * capped) @ signs
        influence = self.pulls(self.location) @ np.linalg.solve(slope, self.backward)
        errors = row_norms(influence.T) * np.sqrt(n / (n - k))
        # Satterthwaite's degrees of freedom, since the slope is estimated too.
        own = weights - capped / k
        df = (n - 1) / (1 + 2 * k * own.var() / own.mean() ** 2)
        return CentreEstimate.with_errors(self.name, self.location, errors, df)


def joint_centre(cloud: Cloud, work: Work) -> JointCentre | None:
    """None where the rows are too few for a shape, or so tied that they have none."""
    if not 1 < cloud.d <= Limits.variables or cloud.n <= cloud.d + 1:
        return None
    rows = cloud.standardised
    kept = np.setdiff1d(np.arange(cloud.d), redundant_columns(rows, cloud.resolution))
    if len(kept) < 2 or cloud.n < rows_for_a_shape(len(kept)):
        return None
    own, loadings = cloud, np.eye(cloud.d)
    if len(kept) < cloud.d:
        own = Cloud(cloud.values[:, kept].copy(), tuple(cloud.columns[j] for j in kept))
        signs = spatial_signs(rows)  # so that a wild row costs no digits
        loadings = np.linalg.lstsq(signs[:, kept], signs)[0] * (cloud.scale > 0)
        loadings *= cloud.unit / cloud.unit[kept, None]
    try:
        shape = resolve_scatter(own, SHAPE, work)
    except InputError:
        return None
    if not shape.converged:
        return None
    whitening = shape.whitening.about(cloud.centre[kept])
    rows = whitening.apply(own.values)
    name, centre, cap = _fit(rows)
    forward, backward = np.zeros((cloud.d, len(kept))), whitening.backward @ loadings
    forward[kept] = whitening.forward
    residuals = rows - centre
    return JointCentre(
        name if name == HUBER_MEAN else f"affine {name}",
        cloud.centre + centre @ backward,
        residuals,
        forward,
        backward,
        cap,
        np.zeros(1) if name == HUBER_MEAN else shape_errors(residuals, cap),
        100 * cloud.resolution * cloud.scale,
    )


def _fit(rows: Floats) -> tuple[str, Floats, Floats]:
    """The centre's name, place and cap."""
    median = find_median(rows).point
    distances = row_norms(rows - median)[:, None]
    distances[distances < 1e-9] = 0
    parts, huber = rows[:, None], huber_caps(distances, rows.shape[1])
    cap, tied = huber, tie_caps(distances, huber)
    centre = balance(parts, huber, median[None])[0]
    if is_skewed(parts - centre, huber, against_correlations):
        cap, centre = tied, balance(parts, tied, median[None])[0] if tied.any() else median
    return centre_name(cap, huber, tied), centre, cap


def shape_errors(residuals: Floats, cap: Floats) -> Floats:
    """Under skew, an error E in the shape moves the summed signs: by ½ Σ u (u'Eu).

    Dümbgen's E is a mean over the pairs' directions, so each row's share is that of its pairs.
    """
    n, k = residuals.shape
    lengths = row_norms(residuals)
    signs = spatial_signs(residuals) * (lengths > cap + 1e-9)[:, None]
    third = np.stack([(signs.T * column) @ signs for column in signs.T]) / n
    third -= np.einsum("ljj->l", third)[:, None, None] * np.eye(k) / k  # a shape has no size
    # Partners are chosen by rank of distance, on which the order of the rows has no bearing.
    order = np.argsort(lengths, kind="stable")[np.random.default_rng(0).permutation(n)]
    ring, shares, squares = residuals[order], np.zeros((n, k)), 0.0
    partners, size = min(n - 1, _PARTNERS), max(1, 1_000_000 // k**2)
    for shift in range(1, partners + 1):
        pairs = spatial_signs(ring - np.roll(ring, shift, axis=0))
        forms = np.concatenate(
            [
                np.einsum("ilj,ij->il", (some @ third.reshape(k, -1)).reshape(-1, k, k), some)
                for some in np.split(pairs, range(size, n, size))
            ]
        )
        shares += forms + np.roll(forms, -shift, axis=0)
        squares += np.sum(forms**2) / (n * partners)
    # How firmly the pairs hold the shape in these directions: 1/(k + 2) in an elliptical cloud.
    stiffness = 1 / k - squares / max(np.sum(third**2), 1e-300)
    errors = np.empty((n, k))
    errors[order] = (shares - shares.mean(axis=0)) / (2 * partners * stiffness)
    return errors
