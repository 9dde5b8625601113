"""Surfaces over two variables: a test's p-value by null point, and the signed-rank objective."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import InputError
from ...location.signed_rank import Objective
from ...numerics.arrays import Floats, row_norms
from ...numerics.ranks import ScoreFunction
from ...results import LocationResult, TestResult
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...scatter import resolve_scatter
from ...scatter.covariance import covariance_whitening
from ..one_sample.auto import AUTO, fitted_centre
from ..one_sample.joint_centre import JointCentre
from ..one_sample.rounding import with_exact_ties
from ..one_sample.signed_rank_test import (
    loses_power,
    offsets_from,
    resultant_variance,
    scored_signs,
    shape_for,
)
from ..resampling.engine import LEVEL


@dataclass(frozen=True)
class Surface:
    """values[j, i] belongs to (across[i], up[j])."""

    across: Floats
    up: Floats
    values: Floats


def grid_side(n: int, d: int) -> int:
    """Points along each axis: fewer for large clouds, whose surfaces are smooth."""
    return 41 if n * d <= 20_000 else 15


def surface_cost(n: int, d: int) -> float:
    return grid_side(n, d) ** 2 * n * (6e-8 + 1.5e-8 * d)


def _surface(
    cloud: Cloud,
    through: Floats,
    pair: tuple[int, ...],
    spans: Floats,
    at: Any,
    work: Work,
    slopes: Floats | None = None,
) -> Surface:
    """`at` takes a batch of points. With one variable, `up` has one entry."""
    side, drawn = grid_side(cloud.n, cloud.d), list(pair)
    axes = [np.linspace(low, high, side) for low, high in spans]
    grid = np.column_stack([axis.ravel() for axis in np.meshgrid(*axes)])
    points = np.tile(through, (len(grid), 1))
    if slopes is not None:
        points += (grid - through[drawn]) @ slopes
    points[:, drawn] = grid
    seconds = surface_cost(cloud.n, cloud.d) / side**2
    batches = work.chunks(lambda start, stop: at(points[start:stop]), len(points), seconds)
    values = np.concatenate(list(batches)).reshape(-1, side)
    return Surface(axes[0], axes[1] if axes[1:] else np.zeros(1), values)


def has_region(result: TestResult) -> bool:
    """One variable has its interval instead, and so have variables that were scored one by one."""
    several = len(result.columns) > 1
    return several and bool(result.tables) and result.details.get("affine_invariant", True)


def pvalue_surface(cloud: Cloud, result: TestResult, pair: tuple[int, ...], work: Work) -> Surface:
    """The p-value of each null point, with the other variables at their likeliest values.

    Where it exceeds α lies the confidence region of level 1 − α, as seen in these two variables.
    """
    if cloud.n <= cloud.d + 1:
        raise InputError("There are too few rows for a confidence region.")
    statistics, size = _statistics(cloud, result, work.part(0, 0))
    flipped = np.sort(result.null_distribution)
    by_law = (result.law.tail(result.statistic) <= LEVEL) == (result.pvalue <= LEVEL)

    def pvalues(points: Floats) -> Floats:
        if by_law:
            return result.law.tail(statistics(points))
        # The null point must fall on the side of the border that the answer gives it.
        return 1 - np.searchsorted(flipped, statistics(points)) / (len(flipped) + 1)

    table, drawn = result.tables["estimates"], list(pair)
    estimate, widths = table["estimate"].to_numpy(), (table["high"] - table["low"]).to_numpy()
    if not np.all(np.isfinite(widths[drawn]) & (widths[drawn] > 0)):
        raise InputError("These variables have no intervals.")
    spreads = np.sqrt(size.diagonal())[drawn]
    linked = size[drawn] / spreads[:, None]
    slopes = np.linalg.pinv(linked[:, drawn] / spreads) @ linked / spreads[:, None]
    for growth in 1, 2, 4:
        reach = growth * (0.7 + 0.15 * np.sqrt(cloud.d)) * widths[drawn]
        part = work if growth == 1 else work.part(1, 1)
        spans = estimate[drawn, None] + reach[:, None] * [-1, 1]
        surface = _surface(cloud, estimate, pair, spans, pvalues, part, slopes)
        inside = surface.values > LEVEL
        if inside.sum() <= 1:
            raise InputError(
                "The test rejects every point around the estimate, as it does when many rows are "
                "tied."
            )
        if inside.sum() == inside[1:-1, 1:-1].sum():
            return surface
    raise InputError("With so few rows it has no end.")


def _statistics(
    cloud: Cloud, result: TestResult, work: Work
) -> tuple[Callable[[Floats], Floats], Floats]:
    """The test's statistic at each of some null points, and a matrix of the region's shape."""
    n, d = cloud.n, cloud.d
    if result.method == AUTO.key:
        centre = fitted_centre(with_exact_ties(cloud, result.details["null"]), work)
        assert isinstance(centre, JointCentre)
        if centre.forward.shape[1] < d:
            raise InputError("Some variables follow from the others, so it is flat.")
        return centre.statistics, centre.backward.T @ centre.backward
    if result.scatter is None:
        whitening = covariance_whitening(cloud, "Hotelling's test")[0]
        return lambda points: n * row_norms(whitening.apply(points)) ** 2, whitening.matrix
    scatter, h = result.scatter, ScoreFunction(result.options["scores"], d)
    by_rank, usual = h.of_ranks(n, result.options["rule"]), n * h.mean_square / d
    fixed = resolve_scatter(cloud, scatter, work).whitening.forward
    follows_point = loses_power(scatter, None)

    def statistics(points: Floats) -> Floats:
        forward = fixed
        if follows_point:
            shapes = (shape_for(cloud, point, scatter, Work(workers=1)) for point in points)
            forward = np.array([shape.whitening.forward for shape in shapes])
        offsets = offsets_from(cloud, points) @ forward
        signs = scored_signs(offsets, by_rank)
        return row_norms(signs.sum(axis=1)) ** 2 / resultant_variance(offsets, signs, usual)

    return statistics, _rough_shape(cloud, work)


def _rough_shape(cloud: Cloud, work: Work) -> Floats:
    """It only guides the variables that are not drawn, so the covariance will do for tied rows."""
    try:
        return resolve_scatter(cloud, "dumbgen", work).whitening.matrix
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
        return objective.value(whitening.apply(points)) / least

    return _surface(cloud, result.location, pair, spans, excess, work)
