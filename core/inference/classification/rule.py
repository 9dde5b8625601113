"""The rule that gives a row its probabilities, tuned on rows that are held out."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from ...numerics.arrays import Floats, Integers
from ...runtime.work import Work
from .folds import Known
from .shapes import Moments, Shapes, robust_weights

_RIDGES = (1e-5, 0.002, 0.05, 0.3, 0.9)
_LENT = np.array([1e6, 10, 2, 0.4])  # rows for each variable: from a linear rule to a quadratic
_SHARPNESS = np.array([0.01, 0.05, 0.12, 0.25, 0.4, 0.6, 0.8, 1.0, 1.3, 1.7])
_TAILS = 8  # the t law's degrees of freedom
_MISLABELLED = 0.005  # so that no one row decides the tuning
_WILD = 0.02  # a weight
_FOLDS, _ENOUGH = 5, 600  # rows held out, for tuning


@dataclass(frozen=True)
class Rule:
    shapes: Shapes
    lent: float
    widening: Floats  # of each group's squared distances
    sharpness: float  # the power of the densities
    priors: Floats

    def on(self, moments: Moments) -> "Rule":
        """Tuned alike, for other rows."""
        return replace(self, shapes=Shapes(moments, self.shapes.ridge))

    def squares(self, rows: Floats) -> tuple[Floats, Floats]:
        """Squared distances by [group, row], and each group's log volume."""
        squares, volumes = self.shapes.squares(rows, np.array([self.lent]))
        return squares[0] / self.widening[:, None], volumes[0]

    def probabilities(self, squares: Floats, volumes: Floats, d: int) -> Floats:
        return _posterior(self.sharpness * _log_density(squares, volumes, d), self.priors)


@dataclass(frozen=True)
class Learner:
    """All that is estimated or tuned happens in `learn`, so cross-validation repeats all of it."""

    scatter: Any
    priors: Floats | None
    columns: tuple[str, ...]

    def learn(self, known: Known, work: Work) -> Rule:
        weights, floor = robust_weights(known, self.scatter, self.columns, work.part(0, 0))
        counts, d = known.cases_by_group(), known.d
        sizes = np.bincount(known.codes, minlength=known.n_groups)
        priors = np.where(counts > 0, sizes if self.priors is None else self.priors, 0.0)
        ridge, lent, size, sharpness = 0.9, d * _LENT[0], 1.0, _SHARPNESS[3]
        if held := _held_out(known, weights, floor, work):
            ridge, lent, size, sharpness = _best(*held, counts, d)
        shapes = Shapes(Moments.of(known, weights, floor), ridge)
        return Rule(shapes, lent, size * _unsure(counts), sharpness, priors / priors.sum())


def _lent(known: Known) -> Floats:
    """A single group's own scatter is the pooled one, and needs its ridge."""
    return known.d * (_LENT if known.n_groups > 1 else _LENT[[0] * len(_LENT)])


def _unsure(counts: Floats) -> Floats:
    """A new row is farther from an estimated centre than from the true one."""
    return 1 + 1 / np.maximum(counts, 1)


def _held_out(
    known: Known, weights: Floats, floor: Floats, work: Work
) -> tuple[Floats, Floats, Integers, float] | None:
    """Squared distances and log volumes by [ridge and lent, group, row]; those rows' groups; and
    the cases that a row counts for. Wild rows are not judged, nor those alone in their group."""
    squares, volumes, codes, cases = [], [], [], 0
    for number, (rest, held) in enumerate(known.folds(max(_FOLDS, known.n_cases // _ENOUGH))):
        others = known.take(rest) if len(rest) else known
        counts = others.cases_by_group()
        held = held[(weights[held] > _WILD) & (counts[known.codes[held]] > 0)]
        if not len(rest) or not len(held):
            continue
        held = held[:: 1 + len(held) // (2 * _ENOUGH)]
        moments, lent = Moments.of(others, weights[rest], floor), _lent(known)
        found = [Shapes(moments, ridge).squares(known.rows[held], lent) for ridge in _RIDGES]
        square, volume = map(np.concatenate, zip(*found, strict=True))
        squares.append(square / _unsure(counts)[:, None])
        volumes.append(np.where(counts > 0, volume, np.inf)[..., None].repeat(len(held), -1))
        codes.append(known.codes[held])
        cases += len(np.unique(known.cases[held]))
        work.report(min((number + 1) / _FOLDS, 1))
        if cases > 0.7 * _ENOUGH:
            break
    if not cases:
        return None
    truth = np.concatenate(codes)
    return np.concatenate(squares, -1), np.concatenate(volumes, -1), truth, cases / len(truth)


def _best(
    squares: Floats, volumes: Floats, truth: Integers, each: float, counts: Floats, d: int
) -> tuple[float, float, float, float]:
    """The ridge, rows lent, size and sharpness under which the true groups are most probable."""
    right = ..., truth, np.arange(len(truth))
    sizes = np.maximum(np.median(squares[right], axis=-1) / special.chdtri(d, 0.5), 1)
    densities = _log_density(squares / sizes[:, None, None], volumes, d)
    shares, rough = counts / counts.sum(), densities.astype(np.float32)  # which is quicker
    evidence = np.empty((len(_SHARPNESS), len(sizes)))
    for place, sharpness in enumerate(_SHARPNESS):
        chances = _posterior(float(sharpness) * rough, shares.astype(np.float32))[right]
        evidence[place] = each * np.log(chances + _MISLABELLED).sum(axis=-1)
    # Where groups are far apart, or there is one, the shape that best fits the rows decides.
    fit = each * (densities[right].sum(axis=-1) - len(truth) * d / 2 * np.log(sizes))
    best = int(np.argmax(special.logsumexp(evidence, axis=0) + 0.05 * fit / np.sqrt(d)))
    ridge, lent = divmod(best, len(_LENT))
    sharpness = special.softmax(evidence[:, best]) @ _SHARPNESS
    return _RIDGES[ridge], float(d * _LENT[lent]), float(sizes[best]), float(sharpness)


def _log_density(squares: Floats, volumes: Floats, d: int) -> Floats:
    volumes = volumes if volumes.ndim == squares.ndim else volumes[:, None]
    return -volumes - (_TAILS + d) / 2 * np.log1p(squares / _TAILS)


def _posterior(logs: Floats, priors: Floats) -> Floats:
    """Groups run along the last axis but one."""
    logs = np.where(priors[:, None] > 0, logs, -np.inf)
    odds = np.exp(logs - logs.max(axis=-2, keepdims=True)) * priors[:, None]
    return odds / odds.sum(axis=-2, keepdims=True)
