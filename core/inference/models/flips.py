"""The test of a term, given the fit without it: flip the signs of its effective scores.

A row's effective score is s = x⊗u − A(z⊗u), as in Hemerik, Goeman and Finos (2020). A takes out
what fitting z has put in, and rests on how steeply the scores of each cell follow its residuals.
That is what allows unequal spread and shape.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...notes import info
from ...numerics.arrays import Floats, Integers
from ...numerics.reference_laws import ChiSquared
from ...runtime.kernel import kernel
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...samples.labels import members, sums_by
from ..resampling.engine import ReadyTest, Statistic
from ..resampling.packed_flips import PackedFlips, squared_sums
from .fit import ModelFit
from .rotations import rotation_pvalue
from .score_adjustments import shrunk, widened

MOST_DF = 2_000  # a term's columns times the variables
# Beyond, units are flipped in bundles, which leaves the null law as it is and bounds the work.
_MOST_UNITS = 5_000
_CELLS_IN_A_CHUNK = 1_000_000
_RIDGE = 1e-3


@dataclass(frozen=True)
class Term:
    """A term with its design. Its columns are made a few rows at a time, as there may be many."""

    columns: Callable[[Integers], Floats]  # x, from the rows' positions
    z: Floats  # the other columns, as in the fit
    absorbed: Integers | None  # as in the fit
    cells: Integers  # each has a spread and a shape of its own
    units: Integers  # the rows of one are flipped together
    steepness: Floats | None = None  # of each row's score, beside its cell's
    among_others: bool = False  # z holds other terms, whose leverage differs by direction


def flip_test(key: str, cloud: Cloud, term: Term, fit: ModelFit, work: Work) -> ReadyTest:
    bundles, total, moment, count = _effective_scores(term, fit, work)
    bundled = f"The signs are flipped in {_MOST_UNITS:,} bundles of rows, not one by one."
    prepared = Statistic(
        float(total @ total),
        squared_sums(bundles),
        packed_flip_seconds(count, len(total)),
        cells_each=sum(bundles.shape),
        converged=fit.converged,
        notes=(info("sampled", bundled),) if count > _MOST_UNITS else (),
        details={"inner_share": fit.inner_share},
        large_sample_statistic=float(total @ np.linalg.pinv(moment, 1e-10, hermitian=True) @ total),
    )
    return ReadyTest(key, cloud, prepared, PackedFlips(len(bundles)), ChiSquared(len(total)), {})


def rotation_test(term: Term, fit: ModelFit, work: Work) -> float:
    bundles, total, *_ = _effective_scores(term, fit, work)
    return rotation_pvalue(bundles, float(total @ total))


def _effective_scores(term: Term, fit: ModelFit, work: Work) -> tuple[Floats, Floats, Floats, int]:
    """Standardised: those to flip, their sum, their sums of products; and the count of units."""
    (n, d), p = fit.scores.shape, term.z.shape[1]
    design = _centred_design(term)
    slopes, grams = by_cell(fit, term.cells, term.steepness, design)
    k = grams.shape[1] - p
    if term.among_others:
        slopes = shrunk(slopes, fit, term.cells)
    joint = kronecker_sum(grams[:, :, k:], slopes)
    removal = np.linalg.solve(joint[k * d :], joint[: k * d].T).T  # A = [Σ x zᵀ⊗D] [Σ z zᵀ⊗D]⁻¹
    loadings = np.hstack([np.eye(k * d), -removal])
    u, precision = _recentred(term, fit, slopes, grams[:, k:, k:])
    spread = grams.sum(axis=0) @ loadings.reshape(k * d, k + p, d) @ (u.T @ u / n)
    variance = spread.reshape(k * d, -1) @ loadings.T
    standard = np.linalg.inv(np.linalg.cholesky(variance)).T

    units, count = term.units, int(term.units.max()) + 1
    widening, wide = _widening(term, precision), None
    if term.among_others and p:
        weights = precision[term.cells] * (1 if term.steepness is None else term.steepness)
        wide = widened(u, term.z * np.sqrt(weights)[:, None], units)[0]
    bundles, total = np.zeros((min(count, _MOST_UNITS), k * d)), np.zeros(k * d)
    moment = np.zeros((k * d, k * d))
    chunks = _whole_units(units, _CELLS_IN_A_CHUNK // ((k + p) * d) + 1)
    if wide is not None:
        for rows in chunks:
            total += loadings @ (design(rows).T @ u[rows]).ravel()
        u = wide
    for rows in chunks:
        own = units[rows]
        starts = np.concatenate([[True], own[1:] != own[:-1]]).nonzero()[0]
        products = _products(np.ascontiguousarray(design(rows)), u[rows], starts)
        scores = products[:, : k * d] - products[:, k * d :] @ removal.T
        if wide is None:
            total += scores.sum(axis=0)
            scores *= widening[own[starts], None]
        moment += scores.T @ scores
        for first in range(0, len(scores), len(bundles)):
            some = slice(first, first + len(bundles))
            bundles[own[starts[some]] % len(bundles)] += scores[some]
        work.report(own[-1] / count)
    return bundles @ standard, total @ standard, standard.T @ moment @ standard, count


@kernel
def _products(columns: Floats, scores: Floats, starts: Integers) -> Floats:
    """Σ columns⊗scores over the rows from each start to the next."""
    (n, width), d = columns.shape, scores.shape[1]
    sums, unit = np.zeros((len(starts), width * d)), -1
    for i in range(n):
        if unit + 1 < len(starts) and i == starts[unit + 1]:
            unit += 1
        for k in range(width):
            for j in range(d):
                sums[unit, k * d + j] += columns[i, k] * scores[i, j]
    return sums


def packed_flip_seconds(units: int, df: int) -> float:
    return 2e-8 + min(units, _MOST_UNITS) * (1.5e-9 + 8e-11 * df)


def _centred_design(term: Term) -> Callable[[Integers], Floats]:
    """[x, z] for some rows, less their means within the absorbed labels."""

    def design(rows: Integers) -> Floats:
        return np.concatenate([term.columns(rows), term.z[rows]], axis=1)

    if (absorbed := term.absorbed) is None:
        return design
    sizes = np.bincount(absorbed)
    parts = np.array_split(np.arange(len(absorbed)), 1 + len(absorbed) // 50_000)
    means = (
        sum(sums_by(absorbed[rows], design(rows), len(sizes)) for rows in parts) / sizes[:, None]
    )
    return lambda rows: design(rows) - means[absorbed[rows]]


def by_cell(
    fit: ModelFit,
    cells: Integers,
    steepness: Floats | None,
    design: Callable[[Integers], Floats],
    ridge: float = _RIDGE,
) -> tuple[Floats, Floats]:
    """Each cell's mean slope ∂u/∂r, and the sums of products of its design."""
    sizes, d, width = np.bincount(cells), fit.scores.shape[1], design(np.arange(1)).shape[1]
    slopes, grams = np.zeros((len(sizes), d, d)), np.zeros((len(sizes), width, width))
    weights, size = 1 / np.maximum(fit.lengths, 1), _CELLS_IN_A_CHUNK // (width + d) + 1
    outside = weights * fit.outside
    for slope, gram, cell in zip(slopes, grams, members(cells), strict=True):
        for start in range(0, len(cell), size):
            rows = cell[start : start + size]
            scores, columns = fit.scores[rows], design(rows)
            slope -= (scores.T * outside[rows]) @ scores
            if steepness is not None:
                columns = columns * np.sqrt(steepness[rows, None])
            gram += columns.T @ columns
    slopes += np.bincount(cells, weights)[:, None, None] * np.eye(d)
    usual = np.einsum("cjj->", slopes) / (len(weights) * d)
    slopes /= sizes[:, None, None]
    return slopes + ridge * usual * np.eye(d), grams


def kronecker_sum(grams: Floats, slopes: Floats) -> Floats:
    (count, a, b), d = grams.shape, slopes.shape[1]
    sums = grams.reshape(count, a * b).T @ slopes.reshape(count, d * d)
    return sums.reshape(a, b, d, d).transpose(0, 2, 1, 3).reshape(a * d, b * d)


def _recentred(term: Term, fit: ModelFit, slopes: Floats, grams: Floats) -> tuple[Floats, Floats]:
    """The scores one step on, where z is fitted with more weight on the narrower cells; and each
    cell's weight. The sum of the effective scores stays as it is.

    The plain fit follows a wide cell, whose scores then understate its noise in the very direction
    of the sum. With ten variables and groups of 10 and 20, that doubled the false findings.
    This is our own correction (docs/methods.md, "Q-welch"). It is Newton's step for Σ w z⊗u = 0,
    u − D Bᵀz with vec B = [Σ w z zᵀ⊗D]⁻¹ Σ w z⊗u, where a cell's w is tr D over its variance.
    """
    u, cells, count = fit.scores, term.cells, len(slopes)
    steepness = np.trace(slopes, axis1=1, axis2=2)
    if not term.z.size or (term.absorbed is not None and not term.among_others):
        return u, steepness
    sizes, sums = np.bincount(cells), sums_by(cells, u, count)
    squares = np.bincount(cells, np.einsum("ij,ij->i", u, u))
    within = squares - np.einsum("cj,cj->c", sums, sums) / sizes
    # Two rows' worth of the whole variance steadies a small cell's, and lets a large shift be.
    weights = steepness * (sizes + 1) / (within + 2 * squares.sum() / len(u))
    joint = kronecker_sum(grams * weights[:, None, None], slopes)
    pull = (term.z.T * weights[cells]) @ u
    step = np.linalg.solve(joint, pull.ravel()).reshape(pull.shape)
    moved = u.copy()
    for slope, rows in zip(slopes, members(cells), strict=True):
        move = term.z[rows] @ (step @ slope)
        moved[rows] -= move if term.steepness is None else move * term.steepness[rows, None]
    return moved, weights * steepness


def _widening(term: Term, precision: Floats) -> Floats:
    """Fitting z shrinks the residuals by their leverage h. As in HC2, 1/√(1 − h) makes up."""
    if not term.z.size or term.absorbed is not None or term.among_others:
        return np.ones(term.units.max() + 1)
    z = term.z * np.sqrt(precision)[term.cells, None]
    leverage = np.einsum("ij,ij->i", z @ np.linalg.inv(z.T @ z), z)
    return 1 / np.sqrt(1 - np.minimum(np.bincount(term.units, leverage), 0.5))


def _whole_units(units: Integers, size: int) -> list[Integers]:
    """The rows in the order of their units, about `size` at a time."""
    order = np.argsort(units, kind="stable")
    if len(order) <= size:
        return [order]
    ordered = units[order]
    cuts = np.unique(np.searchsorted(ordered, ordered[size::size]))
    return np.split(order, cuts[cuts > 0])
