"""Ranks of distances, and the scores that go with them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..errors import InputError
from ..methods import Option
from .arrays import Floats

# Wider than the iterations' tolerance, so that ties survive a change of coordinates.
TIED = 1e-8


def shared_scores(values: Floats, scores: Floats, tolerance: float = TIED) -> Floats:
    """scores[rank of each value]; tied values share the mean of theirs.

    Ranks run along the last axis. Either argument may have several rows.
    """
    order = np.argsort(values, axis=-1)
    flat = values.ndim == 1
    ordered = values[order] if flat else np.take_along_axis(values, order, axis=-1)
    shape = np.broadcast_shapes(values.shape, scores.shape)
    fresh = _run_starts(ordered, tolerance)
    if not fresh.all():
        runs = np.cumsum(np.broadcast_to(fresh, shape)) - 1
        means = np.bincount(runs, np.broadcast_to(scores, shape).ravel()) / np.bincount(runs)
        scores = means[runs].reshape(shape)
    result = np.empty(shape)
    if flat:
        result[..., order] = scores
    else:
        np.put_along_axis(result, order, scores, axis=-1)
    return result


def _run_starts(ordered: Floats, tolerance: float) -> NDArray[np.bool_]:
    """Where each run of tied values begins. No run is much wider than the tolerance.

    Dense values are each close to the next without being tied, so such chains are cut finer.
    """
    gaps, sizes = np.diff(ordered), np.abs(ordered)
    fresh = np.ones(ordered.shape, bool)
    fresh[..., 1:] = gaps > tolerance * sizes[..., 1:]
    finer = tolerance
    while not fresh.all():
        first = np.flatnonzero(fresh)
        lengths = np.diff(first, append=fresh.size)
        last = first + lengths - 1
        wide = ordered.flat[last] - ordered.flat[first] > 4 * tolerance * sizes.flat[last]
        if not wide.any():
            break
        finer /= 100
        chained = np.repeat(wide, lengths).reshape(fresh.shape)
        fresh[..., 1:] |= chained[..., 1:] & (gaps > finer * sizes[..., 1:])
    return fresh


def midranks(values: Floats, tolerance: float = TIED) -> Floats:
    return shared_scores(values, np.arange(1.0, values.shape[-1] + 1), tolerance)


NAMED_SCORES: dict[str, Callable[[Floats, int], Floats]] = {
    "sign": lambda u, d: np.ones_like(u),
    "wilcoxon": lambda u, d: u,
    "normal": lambda u, d: np.sqrt(2 * special.gammaincinv(d / 2, u)),
}


def scores_option(default: str) -> Option:
    return Option(
        "scores",
        "Scores",
        default,
        "How a row's pull grows with the rank of its distance. Sign scores resist outliers best; "
        "normal scores are the most precise for normal data; Wilcoxon scores lie between.",
        choices=tuple(NAMED_SCORES),
        custom="a nondecreasing function on (0, 1)",
    )


RULE_OPTION = Option(
    "rule",
    "Score rule",
    "quantile",
    "How rank i becomes a score: h(i/(n + 1)), the mean of h over ((i − 1)/n, i/n), or the "
    "expected h of the i-th of n uniform numbers. They agree in large samples.",
    choices=("quantile", "integral", "expected"),
)


@lru_cache(maxsize=1)
def unit_quadrature() -> tuple[Floats, Floats]:
    """Tanh-sinh nodes and weights on (0, 1); they cope with a function unbounded at an end."""
    t = np.arange(-100, 101) / 32
    nodes = special.expit(np.pi * np.sinh(t))
    return nodes, np.pi * np.cosh(t) * nodes * (1 - nodes) / 32


@dataclass(frozen=True)
class ScoreFunction:
    """Hössjer and Croux's h, for d variables."""

    scores: Any  # a name or a function
    d: int

    def __post_init__(self) -> None:
        if isinstance(self.scores, str):
            return
        values = self(np.linspace(0, 1, 203)[1:-1])
        if not (values[0] >= 0 and values[-1] > 0 and np.all(np.diff(values) >= 0)):
            raise InputError(
                "scores must be nonnegative, nondecreasing and not all zero on (0, 1)."
            )

    def __call__(self, u: Floats) -> Floats:
        u = np.clip(u, 1e-300, 1 - 2e-16)
        if isinstance(self.scores, str):
            return NAMED_SCORES[self.scores](u, self.d)
        return evaluate_on(self.scores, u, "scores")

    def of_ranks(self, n: int, rule: str = "quantile") -> Floats:
        """a(1), …, a(n), by one of the rules of their condition (iii)."""
        ranks = np.arange(1.0, n + 1)
        if rule == "quantile":
            return self(ranks / (n + 1))
        if rule == "expected" and n > 5_000:
            raise InputError(
                "rule 'expected' is limited to 5,000 rows. Use 'quantile': by then they agree."
            )
        nodes, weights = (part[:: 4 if n <= 20_000 else 10] for part in unit_quadrature())
        total = np.zeros(n)
        for node, weight in zip(nodes, weights, strict=True):
            if rule == "integral":
                total += weight * self((ranks - 1 + node) / n)
            else:
                total += weight * self(special.betaincinv(ranks, n + 1 - ranks, node))
        return total / weights.sum()

    @property
    def mean_square(self) -> float:
        """∫h², which is d·A(h) in (2.7)."""
        if isinstance(self.scores, str):
            return {"sign": 1.0, "wilcoxon": 1 / 3, "normal": float(self.d)}[self.scores]
        from scipy.integrate import quad  # adaptive, since the user's function may jump

        return float(quad(lambda u: self(np.array([u]))[0] ** 2, 0, 1, limit=200)[0])


def evaluate_on(function: Any, points: Floats, name: str) -> Floats:
    """A user's function at every point, whether it takes arrays or single numbers."""
    try:
        try:
            values = np.broadcast_to(np.asarray(function(points), float), points.shape)
        except (TypeError, ValueError):
            values = np.array([function(point) for point in points.tolist()], float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a function of one number ({error}).") from error
    if values.shape != points.shape or not np.isfinite(values).all():
        raise InputError(f"{name} must give one finite number at every point.")
    return values.copy()
