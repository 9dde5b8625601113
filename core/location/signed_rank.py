"""Hössjer and Croux's estimator, which minimises Σ a(rank of distance) × distance (1.2)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import citations
from ..errors import InputError
from ..methods import AFFINE, iteration_options, stopped_early
from ..numerics.arrays import Floats, row_norms, spatial_signs
from ..numerics.medians import find_median
from ..numerics.ranks import RULE_OPTION, ScoreFunction, scores_option, shared_scores
from ..results import ScatterResult
from ..runtime.work import Work
from ..samples.cloud import Cloud
from ..samples.collinearity import dependent_columns
from .record import LocationFit, LocationMethod

_HALVING_STEPS = 12
_DILATION = 3.0


@dataclass(frozen=True)
class Objective:
    """S_n of (6.1) on whitened rows. It is convex, with a kink wherever two distances are equal."""

    rows: Floats
    scores: Floats

    def value(self, at: Floats) -> Floats:
        """At a point, or at each of a stack."""
        return np.sort(row_norms(self.rows - at[..., None, :])) @ self.scores

    def pull(self, at: Floats) -> tuple[Floats, float]:
        """Minus a subgradient, and the sum of the weights (6.3)."""
        offsets = self.rows - at
        distances = row_norms(offsets)
        weights = np.empty(len(distances))
        weights[np.argsort(distances)] = self.scores
        weights /= np.where(distances > 0, distances, np.inf)
        return weights @ offsets, float(weights.sum())


def _halve_steps(objective: Objective, path: list[Floats], steps: int, size: float) -> None:
    """The paper's descent (6.4). It gets close quickly, but can stall on a kink."""
    value = objective.value(path[-1])
    for _ in range(steps):
        pull, weight = objective.pull(path[-1])
        step = pull / (weight or 1.0)
        while np.linalg.norm(step) > 1e-3 * size:
            lower = objective.value(path[-1] + step)
            if lower < value:
                break
            step /= 2
        else:
            return
        path.append(path[-1] + step)
        value = lower


def _dilate(
    objective: Objective, path: list[Floats], size: float, tol: float, max_iter: int, work: Work
) -> bool:
    """Shor's r-algorithm: shrink space across each kink that is met, until the steps follow it."""
    at = path[-1]
    d = len(at)
    space, length, small = np.eye(d), 0.02 * size, 0
    # Rounding hides which side of a kink a point is on. Along the kink the minimum is then known
    # to half the digits only, and the steps wander there without getting shorter.
    noise, idle = 1e-14 * size * objective.scores.sum(), 0
    pull, _ = objective.pull(at)
    while len(path) <= max_iter:
        seen = pull @ space
        if not seen @ seen > 0:
            return True
        direction = space @ seen / math.sqrt(seen @ seen)
        start = at
        for count in range(1, 500):
            at = at + length * direction
            beyond, _ = objective.pull(at)
            if beyond @ direction <= 0:
                break
            length *= 1.5 if count >= 3 else 1.0
        if count == 1:
            length *= 0.9
        path.append(at)
        moved = float(np.linalg.norm(at - start))
        small = small + 1 if moved <= max(tol * size, 4e-16 * np.abs(at).max()) else 0
        idle = idle + 1 if pull @ (at - start) <= noise else 0  # convexity: it gained no more
        if small > 2 + d // 2 or idle > 10 + 5 * d:
            return True
        across = spatial_signs((beyond - pull) @ space)
        space -= (1 - 1 / _DILATION) * np.outer(space @ across, across)
        largest = np.abs(space).max()
        space, length, pull = space / largest, length * largest, beyond
        work.step(len(path), usual=15 * d).report(0)
    return False


def _middle_of_minimum(values: Floats, scores: Floats) -> float:
    """On a line the minimum may be a whole interval, as for the ordinary median."""
    objective, level = Objective(values[:, None], scores), 1e-12 * scores.sum()
    ends = []
    for threshold in (level, -level):
        low, high = values.min(), values.max()
        for _ in range(200):
            middle = low / 2 + high / 2
            if not low < middle < high:
                break
            rising = objective.pull(np.array([middle]))[0][0] > threshold
            low, high = (middle, high) if rising else (low, middle)
        ends.append(middle)
    return float(np.mean(ends))


def _minimise(
    objective: Objective, tol: float, max_iter: int, work: Work
) -> tuple[list[Floats], int, bool]:
    """Returns the path, how many of its steps were the paper's, and whether it converged."""
    rows, scores = objective.rows, objective.scores
    if scores[0] == scores[-1]:
        median = find_median(rows, None, work, tol, max_iter)
        return list(median.path), 0, median.converged
    path = [find_median(rows).point]  # unlike the paper's start, it follows a rotation
    distances = row_norms(rows - path[0])
    # The rows beyond this distance are too few to outweigh the rest, and may all be wild.
    reach = np.sort(distances)[-round(len(rows) * breakdown_point(scores))]
    if reach == 0:
        return path, 0, True
    size = float(min(np.median(distances[distances > 0]), 1e3 * reach))
    line = spatial_signs(rows[np.argmax(distances)] - path[0])
    along = (rows - path[0]) @ line
    if np.all(row_norms(rows - path[0] - np.outer(along, line)) <= 1e-12 * (size + distances)):
        return [*path, path[0] + line * _middle_of_minimum(along, scores)], 0, True
    _halve_steps(objective, path, min(_HALVING_STEPS, max_iter), size)
    halved = len(path) - 1
    return path, halved, _dilate(objective, path, size, tol, max_iter, work)


def _row_reached(objective: Objective, at: Floats, tol: float) -> int | None:
    """The row that is the minimum, if the steps have ended next to one."""
    distances = row_norms(objective.rows - at)
    row = int(np.argmin(distances))
    others = distances[distances > 2 * distances[row]]  # most rows may be on the answer
    if not len(others) or distances[row] > 100 * tol * np.median(others):
        return None
    # Beside wild rows any other seems near, so the objective must also fall all the way to it.
    step = objective.rows[row] - at
    if objective.pull(at + 0.99 * step)[0] @ step > 0:
        return row
    gaps = row_norms(objective.rows - objective.rows[row])
    return row if distances[row] <= 100 * tol * gaps[gaps > 0].min() else None


def _covariance(objective: Objective, at: Floats) -> Floats | None:
    """The sandwich form of Theorem 2.3, which is A(h)/B(h, G)² · I/n for a spherical cloud.

    With ψ(r) the score at distance r, its slope is taken over a window of neighbouring ranks.
    """
    n, d = objective.rows.shape
    offsets = objective.rows - at
    distances = row_norms(offsets)
    if n < d + 3 or dependent_columns(offsets, 1e-7 * float(np.median(distances))):
        return None
    ordered, scores, reach = np.sort(distances), objective.scores, math.ceil(math.sqrt(n))
    low, high = np.maximum(np.arange(n) - reach, 0), np.minimum(np.arange(n) + reach, n - 1)
    widths = ordered[high] - ordered[low]
    if widths.min() <= 1e-6 * ordered[n // 2]:  # too many ties to estimate a density
        return None
    score, slope = shared_scores(
        distances, np.stack([scores, (scores[high] - scores[low]) / widths])
    )
    apart = distances > 1e-8 * ordered[n // 2]
    signs, score, slope = spatial_signs(offsets[apart]), score[apart], slope[apart]
    weight = score / distances[apart]
    hessian = weight.sum() * np.eye(d) + (signs.T * (slope - weight)) @ signs
    if np.linalg.eigvalsh(hessian)[0] <= 1e-12 * weight.sum():
        return None
    influence = np.linalg.solve(hessian, signs.T * score)
    return influence @ influence.T


def breakdown_point(scores: Floats) -> float:
    """n*/n of (3.2), for a known scatter."""
    from_top = np.cumsum(scores[::-1])
    return (int(np.argmax(2 * from_top >= from_top[-1] * (1 - 1e-12))) + 1) / len(scores)


def _breakdown(n: int, d: int, options: Mapping[str, Any]) -> float:
    return breakdown_point(ScoreFunction(options["scores"], d).of_ranks(n, options["rule"]))


def fit(
    cloud: Cloud,
    scatter: ScatterResult,
    work: Work,
    *,
    scores: Any,
    rule: str,
    tol: float,
    max_iter: int,
) -> LocationFit:
    whitening = scatter.whitening
    by_rank = ScoreFunction(scores, cloud.d).of_ranks(cloud.n, rule)
    if not by_rank[-1] > 0:
        raise InputError(f"scores are zero for all {cloud.n:,} ranks. Give ones that rise sooner.")
    objective = Objective(whitening.apply(cloud.values), by_rank)
    points, halved, converged = _minimise(objective, tol, max_iter, work)
    path = whitening.restore(np.array(points))
    if converged and (row := _row_reached(objective, points[-1], min(tol, 1e-10))) is not None:
        path[-1] = cloud.values[row]
    covariance = _covariance(objective, points[-1])
    return LocationFit(
        path[-1],
        None if covariance is None else whitening.restore_matrix(covariance),
        path,
        converged,
        len(path) - 1,
        () if converged else (stopped_early("The signed-rank estimator", len(path) - 1),),
        {"breakdown_point": breakdown_point(by_rank), "halving_steps": halved},
        {"score_curve": by_rank},
    )


METHOD = LocationMethod(
    key="signed-rank",
    label="Signed-rank estimator",
    summary="Minimises distances weighted by their ranks: between the median and the mean.",
    citation=citations.HOSSJER,
    invariances=AFFINE,
    cost=lambda n, d: (200 + 12 * d) * (4e-5 + n * (4e-8 + 3e-9 * d)),
    options=(scores_option("wilcoxon"), RULE_OPTION, *iteration_options(1e-11, 20_000)),
    default_scatter="dumbgen",
    needs_full_rank=False,
    fit=fit,
    breakdown=_breakdown,
)
