"""Surfaces over two variables: a test's p-value by null point, and the signed-rank objective."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from ...errors import InputError
from ...location import estimate_location
from ...location.signed_rank import Objective
from ...numerics.arrays import Floats, row_norms
from ...numerics.ranks import ScoreFunction
from ...results import LocationResult, TestResult
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...scatter import resolve_scatter
from ...scatter.covariance import covariance_whitening
from ..one_sample.signed_rank_test import (
    loses_power,
    offsets_from,
    resultant_variance,
    scored_signs,
    shape_for,
)
from ..resampling.engine import LEVEL
from .ellipses import sized_whitening


@dataclass(frozen=True)
class Surface:
    """values[j, i] belongs to (across[i], up[j]). The other variables stay at `through`."""

    across: Floats
    up: Floats
    values: Floats
    through: Floats


def grid_side(n: int, d: int) -> int:
    """Points along each axis: fewer for large clouds, whose surfaces are smooth."""
    return 41 if n * d <= 20_000 else 15


def surface_cost(n: int, d: int) -> float:
    return grid_side(n, d) ** 2 * n * (6e-8 + 1.5e-8 * d)


def _surface(
    cloud: Cloud, through: Floats, pair: tuple[int, ...], spans: Floats, at: Any, work: Work
) -> Surface:
    """`at` takes a batch of points. With one variable, `up` has one entry."""
    side = grid_side(cloud.n, cloud.d)
    axes = [np.linspace(low, high, side) for low, high in spans]
    grid = np.meshgrid(*axes)
    points = np.tile(through, (grid[0].size, 1))
    points[:, list(pair)] = np.column_stack([axis.ravel() for axis in grid])
    seconds = surface_cost(cloud.n, cloud.d) / side**2
    batches = work.chunks(lambda start, stop: at(points[start:stop]), len(points), seconds)
    values = np.concatenate(list(batches)).reshape(-1, side)
    return Surface(axes[0], axes[1] if axes[1:] else np.zeros(1), values, through)


def pvalue_surface(cloud: Cloud, result: TestResult, pair: tuple[int, ...], work: Work) -> Surface:
    """The large-sample p-value of each null point, in a slice through the test's own estimate.

    Where it exceeds α lies the confidence region of level 1 − α.
    """
    n, d = cloud.n, cloud.d
    if n <= d + 1:
        raise InputError("There are too few rows for a confidence region.")
    if result.scatter is None:
        whitening = covariance_whitening(cloud, "Hotelling's test")[0]

        def pvalues(points: Floats) -> Floats:
            return result.law.tail(n * row_norms(whitening.apply(points)) ** 2)

        estimate, size = whitening.origin, whitening.matrix
    else:
        scatter, scores, rule = result.scatter, result.options["scores"], result.options["rule"]
        if loses_power(scatter, scores):
            raise InputError("Tyler's shape with these scores gives no trustworthy region.")
        h = ScoreFunction(scores, d)
        by_rank, usual = h.of_ranks(n, rule), n * h.mean_square / d
        fixed = resolve_scatter(cloud, scatter, work.part(0, 0)).whitening.forward
        follows_point = loses_power(scatter, None)

        def pvalues(points: Floats) -> Floats:
            forward = fixed
            if follows_point:
                shapes = (shape_for(cloud, point, scatter, Work(workers=1)) for point in points)
                forward = np.array([shape.whitening.forward for shape in shapes])
            offsets = offsets_from(cloud, points) @ forward
            signs = scored_signs(offsets, by_rank)
            variance = resultant_variance(offsets, signs, usual)
            return result.law.tail(row_norms(signs.sum(axis=1)) ** 2 / variance)

        # Sign scores give the median, which is quick at any size and lies well inside the region.
        quick = {"scores": scores if n <= 2_000 else "sign", "rule": rule}
        estimate = estimate_location(cloud, "signed-rank", scatter=scatter, **quick).location
        size = _rough_size(cloud, "dumbgen" if d > 1 else scatter, work.part(0, 0))
    radius = np.sqrt(d * (n - 1) / (n - d) * special.fdtri(d, n - d, 0.99) / n)
    reach = 1.5 * radius * np.sqrt(size.diagonal()[list(pair)])
    spans = estimate[list(pair)][:, None] + reach[:, None] * [-1, 1]
    surface = _surface(cloud, estimate, pair, spans, pvalues, work)
    if np.sum(surface.values > LEVEL) <= 1:
        raise InputError(
            "The test rejects every point around the estimate, as it does when many rows are tied."
        )
    return surface


def _rough_size(cloud: Cloud, scatter: str, work: Work) -> Floats:
    """It only sets how far the surface reaches, so the covariance will do for tied rows."""
    try:
        return sized_whitening(cloud, scatter, work).matrix
    except InputError:
        return covariance_whitening(cloud, "The confidence region")[0].matrix


def objective_surface(
    cloud: Cloud, result: LocationResult, pair: tuple[int, ...], spans: Floats, work: Work
) -> Surface:
    """The signed-rank objective over its minimum, in a slice through the estimate."""
    whitening = resolve_scatter(cloud, result.scatter, work.part(0, 0)).whitening
    objective = Objective(whitening.apply(cloud.values), result.row_details["score_curve"])
    least = objective.value(whitening.apply(result.location)) or 1.0

    def excess(points: Floats) -> Floats:
        distances = row_norms(objective.rows - whitening.apply(points)[:, None])
        return np.sort(distances, axis=1) @ objective.scores / least

    return _surface(cloud, result.location, pair, spans, excess, work)
