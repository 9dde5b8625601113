"""The least sum of distances, in the data's units or after whitening, and its covariance."""

import math
from dataclasses import dataclass

import numpy as np

from .. import citations
from ..methods import AFFINE, RIGID, iteration_options, stopped_early
from ..notes import Notes, caution
from ..numerics.arrays import Floats, Integers, row_norms
from ..numerics.medians import MAX_ITER, TOL, Median, SignSums, find_median, sign_sums
from ..results import ScatterResult
from ..runtime.work import ONE_THREAD, Work
from ..samples.cloud import Cloud
from ..samples.whitening import Whitening
from ..scatter import identity
from .record import LocationFit, LocationMethod, half

_OPTIONS = iteration_options(TOL, MAX_ITER)
MEDIAN_UNSETTLED = caution(
    "unconverged",
    "A spatial median did not converge, so the statistic is approximate. Check it with Q-rank "
    "or L.",
)


@dataclass(frozen=True)
class WhitenedMedian:
    """A cloud's whitened rows, their spatial median, and the sums of signs about it."""

    rows: Floats
    median: Median
    sums: SignSums

    @classmethod
    def of(cls, rows: Floats, work: Work, tol: float, max_iter: int) -> "WhitenedMedian":
        median = find_median(rows, None, work, tol, max_iter)
        return cls(rows, median, median.sums or sign_sums(rows, median.point, work))

    def precision_root(self, spherical: bool = False) -> Floats | None:
        """R with RR' = D₁D₂⁻¹D₁, the inverse of B in whitened units (Rublík–Somorčík, (10)).

        None where the rows lie on one line, or so nearly that D₁ or D₂ cannot be inverted.
        """
        n, d = self.rows.shape
        spread = np.sqrt(self.sums.outer.diagonal())
        if d == 1 or spread.min() <= 1e-25 * spread.max():  # B grows as the ratio's 4th power
            return None
        correlation = self.sums.outer / spread / spread[:, None]
        if np.linalg.eigvalsh(correlation)[0] < 1e-12:
            return None
        d1 = self.sums.hessian / n
        size = np.sqrt(d1.diagonal())
        if size.min() == 0 or np.linalg.eigvalsh(d1 / size / size[:, None])[0] < 1e-14:
            return None
        if spherical:
            return d1 * math.sqrt(d)
        return np.linalg.solve(np.linalg.cholesky(correlation), d1 / spread[:, None]).T * n**0.5

    def covariance(self, whitening: Whitening, spherical: bool = False) -> Floats:
        """B = D₁⁻¹D₂D₁⁻¹ in the data's units, where `precision_root` exists.

        Inverting that root instead would lose the short side of a needle.
        """
        n, d = self.rows.shape
        size = np.sqrt(self.sums.hessian.diagonal())[:, None]
        balanced = self.sums.hessian / size / size.T
        back = np.linalg.solve(balanced, whitening.backward / size) / size * n
        factor = back / math.sqrt(d) if spherical else self._sign_root().T @ back
        return factor.T @ factor

    def _sign_root(self) -> Floats:
        spread = np.sqrt(self.sums.outer.diagonal())[:, None]
        root = np.linalg.cholesky(self.sums.outer / spread / spread.T)
        return spread * root / math.sqrt(len(self.rows))

    def notes(self, cloud: Cloud) -> Notes:
        """On rows that distort D₁, which averages 1/distance."""
        notes = []
        if self.sums.on_point > 1:
            text = (
                f"{self.sums.on_point:,} rows sit exactly on the median and add nothing to its "
                "covariance, so large-sample results are unreliable."
            )
            notes.append(caution("rows-on-median", text))
        if cloud.n >= 8 and self.sums.largest_weight > self.sums.weighted.trace() / 2:
            distances = row_norms(self.rows - self.median.point)
            row = np.argmin(np.abs(distances * self.sums.largest_weight - 1))
            text = (
                f"The median's covariance is dominated by {cloud.name_rows([int(row)])}, which "
                "lies very near it, so large-sample results are too optimistic."
            )
            notes.append(caution("row-near-median", text))
        return tuple(notes)


def whitened_median(
    cloud: Cloud, whitening: Whitening, work: Work, tol: float = TOL, max_iter: int = MAX_ITER
) -> WhitenedMedian:
    key = ("median", whitening.origin.tobytes(), whitening.forward.tobytes(), tol, max_iter)
    return cloud.remembered(
        key, lambda: WhitenedMedian.of(whitening.apply(cloud.values), work, tol, max_iter)
    )


def group_medians(
    cloud: Cloud, members: list[Integers], whitening: Whitening, work: Work = ONE_THREAD
) -> tuple[Floats, bool]:
    """Each group's median under one whitening, and whether all converged."""
    centres, converged = np.empty((len(members), cloud.d)), True
    for group, rows in enumerate(members):
        own = whitening.about(cloud.take(rows).centre)
        whitened = own.apply(cloud.values[rows])
        median = find_median(whitened, None, work.part(0, 0))
        # A row that is the median must be left no residual, or rounding gives it a direction.
        on = rows[(whitened == median.point).all(axis=1)]
        centres[group] = cloud.values[on[0]] if len(on) else own.restore(median.point)
        converged &= median.converged
    return centres, converged


def _median_fit(cloud: Cloud, whitening: Whitening, found: WhitenedMedian) -> LocationFit:
    path = whitening.restore(found.median.path)
    steps = len(path) - 1
    if found.sums.on_point:  # the row itself, not its image after two roundings
        path[-1] = cloud.values[np.argmin(row_norms(found.rows - found.median.point))]
    root = found.precision_root()
    covariance = None if root is None else found.covariance(whitening) / cloud.n
    notes = () if root is None else found.notes(cloud)
    if not found.median.converged:
        notes += (stopped_early("The spatial median", steps),)
    return LocationFit(path[-1], covariance, path, found.median.converged, steps, notes)


def fit(cloud: Cloud, scatter: None, work: Work, *, tol: float, max_iter: int) -> LocationFit:
    whitening = identity.fit(cloud, work).whitening
    spread = cloud.scale.max()
    ordinary = 1e-9 < spread < 1e9 and np.abs(cloud.centre).max() < 1e3 * spread
    if cloud.n > 100_000 and ordinary and identity.needle_turn(cloud) is None:
        # Numbers of ordinary size need no centred copy, which would cost as much as the median.
        whitening = Whitening(np.zeros(cloud.d), np.eye(cloud.d), np.eye(cloud.d))
        return _median_fit(cloud, whitening, WhitenedMedian.of(cloud.values, work, tol, max_iter))
    return _median_fit(cloud, whitening, whitened_median(cloud, whitening, work, tol, max_iter))


def fit_affine(
    cloud: Cloud, scatter: ScatterResult, work: Work, *, tol: float, max_iter: int
) -> LocationFit:
    """Rublík and Somorčík's (5): whiten, take the spatial median, and transform back."""
    found = whitened_median(cloud, scatter.whitening, work, tol, max_iter)
    return _median_fit(cloud, scatter.whitening, found)


def median_cost(n: int, d: int) -> float:
    return 6e-4 + 8e-8 * min(n, 20_000) * d + n * (3e-8 * d + 1e-9 * d * d)


SPATIAL_MEDIAN = LocationMethod(
    key="spatial-median",
    label="Spatial median",
    summary="The point with the least total distance to the rows. It depends on the units.",
    citation=citations.VARDI,
    invariances=RIGID,
    cost=median_cost,
    options=_OPTIONS,
    implied_scatter="identity",
    fit=fit,
    breakdown=half,
    needs_full_rank=False,
)

AFFINE_MEDIAN = LocationMethod(
    key="affine-median",
    label="Affine median",
    summary="The spatial median of the whitened cloud. Robust, and the same in any units.",
    citation=citations.RUBLIK,
    invariances=AFFINE,
    cost=median_cost,
    options=_OPTIONS,
    default_scatter="dumbgen",
    needs_full_rank=False,
    fit=fit_affine,
    breakdown=half,
)
