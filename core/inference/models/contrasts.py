"""Combinations of a model's coefficients, with their covariances and degrees of freedom.

The covariance is a sandwich over rows, subjects or blocks, corrected for leverage. The degrees of
freedom are Welch's, with a variance of its own for each kind of unit.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ...numerics.arrays import Floats, Integers
from ...runtime.limits import limits
from ...runtime.work import Work
from ...samples.design import Design
from ...samples.labels import first_rows, members, sums_by
from ..record import rows_for_a_shape
from ..resampling.engine import LEVEL
from .by_label import joint_codes, less_first, medians_by
from .fit import ModelFit
from .flips import by_cell, kronecker_sum
from .layout import ModelLayout
from .score_adjustments import steepness, widened
from .stages import Stage
from .term_tests import contrast_test
from .variable_fit import VariableFit
from .whole_fit import WholeFit

_NUMBERS_IN_A_BATCH = 4_000_000


@dataclass(frozen=True)
class Contrasts:
    estimates: Floats  # [contrast, variable], of the rows less the cloud's centre
    variances: Floats  # [contrast, variable]
    covariances: Floats | None  # [contrast, variable, variable]; None for too many variables
    df: Floats  # [contrast, variable]; NaN where it rests on a unit that is fitted exactly
    joint_df: Floats  # [contrast], for all the variables together

    @property
    def errors(self) -> Floats:
        return np.where(np.isnan(self.df), np.nan, np.sqrt(self.variances))

    def margins(self, level: float) -> Floats:
        return special.stdtrit(self.df, (1 + level) / 2) * self.errors

    def hotelling(self) -> tuple[Floats, Floats]:
        """Hotelling's T² that a contrast is 0 in every variable, and its p; NaN where the units
        are too few, or a variable has no standard error."""
        assert self.covariances is not None
        d, nu = self.estimates.shape[1], self.joint_df
        squares = np.full(len(nu), np.nan)
        known = (nu > d - 1 + 1e-6) & ~np.isnan(self.df).any(axis=1)
        errors = self.errors[known]
        ratios = self.estimates[known] / errors
        correlations = self.covariances[known] / errors[:, :, None] / errors[:, None, :]
        inverses = np.linalg.pinv(correlations, hermitian=True)
        squares[known] = np.einsum("mj,mjk,mk->m", ratios, inverses, ratios)
        return squares, special.fdtrc(d, nu - d + 1, squares * (nu - d + 1) / (nu * d))


@dataclass(frozen=True)
class _Influence:
    """How one stage's coefficients move with its rows' scores."""

    stage: Stage
    z: Floats
    scores: Floats  # widened for leverage
    units: Integers
    leverage: Floats  # of each unit
    inverse: Floats | None  # [column, variable, column, variable]; None if each is fitted alone
    projection: Floats  # [column of z, column of the design]: what an error in those does here

    @classmethod
    def of(cls, stage: Stage, every_unit: Integers) -> "_Influence":
        stratum, fit = stage.stratum, stage.fit
        z, units = stratum.matrix @ stage.combinations, every_unit[stratum.rows]
        weights: Floats
        if isinstance(fit, VariableFit):
            scores, inverse, weights = stage.steadied(), None, np.ones(len(z))
        else:
            scores, (inverse, weights) = fit.scores, _inverse_slopes(fit, z, stratum.design)
        scores, leverage = widened(scores, z * np.sqrt(weights)[:, None], units)
        weighted = z.T * weights
        projection = np.linalg.solve(weighted @ z, weighted @ stratum.matrix)
        return cls(stage, z, scores, units, leverage, inverse, projection)

    def row_weights(self, own: Floats) -> Floats:
        """[row, contrast]: each row's weight in the estimate."""
        if self.inverse is None:
            return self.z @ own.T / len(self.z)
        return self.z @ np.einsum("mp,pjqj->qm", own, self.inverse)

    def moves(self, own: Floats, weights: Floats) -> Floats:
        """[row, variable]: how far each row moves one contrast, in the variables' units."""
        if self.inverse is None or isinstance(self.stage.fit, VariableFit):
            return weights[:, None] * self.scores
        backward = np.linalg.inv(self.stage.fit.forward) * self.stage.unit
        loading = np.einsum("jpk,jl->pkl", np.tensordot(own, self.inverse, 1), backward)
        moved = np.zeros_like(self.scores)
        for k, score in enumerate(self.scores.T):
            moved += (self.z @ loading[:, k]) * score[:, None]
        return moved


def _inverse_slopes(fit: ModelFit, z: Floats, design: Design) -> tuple[Floats, Floats]:
    """And each row's steepness."""
    cells, p, d = design.groups.codes, z.shape[1], fit.scores.shape[1]
    # Few rows of a wide cell lie within the radius, so its slope is measured over a wider one.
    reach = medians_by(cells, fit.lengths).clip(1)
    wider = replace(fit, lengths=fit.lengths / reach[cells])
    steep = steepness(wider, design)
    slopes, grams = by_cell(wider, cells, steep, z.__getitem__, ridge=0)
    slopes /= reach[:, None, None]
    inverse = np.linalg.inv(kronecker_sum(grams, slopes)).reshape(p, d, p, d)
    return inverse, np.trace(slopes, axis1=1, axis2=2)[cells] * (1 if steep is None else steep)


def estimate_contrasts(fit: WholeFit, rows: Floats, work: Work) -> Contrasts:
    """`rows` has a combination of the layout's columns in each row."""
    layout, cloud = fit.layout, fit.layout.data.cloud
    units = layout.whole.unit_codes
    influences = [_Influence.of(stage, units) for stage in fit.stages]
    kinds, batch = _kinds(layout, units), max(1, _NUMBERS_IN_A_BATCH // cloud.values.size)
    parts = []
    for start in range(0, len(rows), batch):
        work.report(start / len(rows))
        moves = _moves(influences, rows[start : start + batch], len(kinds), layout)
        parts.append(_sandwich(*moves, kinds, cloud.d <= limits().variables))
    variances, covariances, df, joint_df = (np.concatenate(it) for it in zip(*parts, strict=True))
    work.report(1)
    return Contrasts(
        rows @ fit.coefficients,
        variances * cloud.unit**2,
        covariances * np.outer(cloud.unit, cloud.unit) if covariances.size else None,
        df,
        joint_df,
    )


def contrast_tests(
    fit: WholeFit, rows: Floats, found: Contrasts, n_resamples: int, work: Work
) -> tuple[Floats, Floats]:
    """That each contrast is 0 in every variable: a statistic, and its p.

    Few units cannot show a shape well, so T² alone would miss a plain difference. The clearest
    variable's t then has half of the level.
    """
    d, count = found.estimates.shape[1], len(rows)
    if fit.layout.by_variable:
        tests = [
            contrast_test(fit.layout, row, fit.scores, n_resamples, step)
            for row, step in work.each(rows)
        ]
        return np.array([it.statistic for it in tests]), np.array([it.pvalue for it in tests])
    squares, pvalues = found.hotelling()
    if d > 1 and count > 1:
        own = 2 * special.stdtr(found.df, -np.abs(found.estimates / found.errors))
        either = (2 * np.fmin(pvalues, d * own.min(axis=1))).clip(max=1)
        pvalues = np.where(found.joint_df < rows_for_a_shape(d) - 1e-6, either, pvalues)
    return squares, pvalues


def in_line_with(term: float, adjusted: Floats, is_the_term: bool) -> Floats:
    """Adjusted p-values that do not contradict their term's: nothing is found under a term that is
    not, and a difference that is all of the term is found with it."""
    if term > LEVEL:
        return np.maximum(adjusted, term)
    return np.where(is_the_term & (adjusted > LEVEL), term, adjusted)


def _kinds(layout: ModelLayout, units: Integers) -> Integers:
    """For each unit, its combination of the factors that no unit has several levels of."""
    first = first_rows(units)
    factors = (labels.codes for labels in layout.design.factors.values())
    fixed = (codes[first] for codes in factors if not less_first(units, codes).any())
    return joint_codes(np.zeros(len(first), np.intp), *fixed)


def _moves(
    influences: list[_Influence], rows: Floats, count: int, layout: ModelLayout
) -> tuple[Floats, Floats, Floats, Floats]:
    """For each unit and contrast: how far the unit moves it, the variance that the design alone
    would lead one to expect of that, and the same times the unit's leverage. Last, for each
    contrast, the variance that cells of nearly equal values may hide."""
    cloud, left = layout.data.cloud, rows.copy()
    moves, unseen = np.zeros((count, len(rows), cloud.d)), np.zeros((len(rows), cloud.d))
    weights, levered = np.zeros((2, count, len(rows)))
    for it in reversed(influences):
        stage = it.stage
        own = left[:, stage.own] @ stage.combinations[stage.own]
        left -= own @ it.projection
        each = it.row_weights(own)
        for m in range(len(rows)):
            moves[:, m] += sums_by(it.units, it.moves(own[m], each[:, m]), count) / cloud.unit
        expected = sums_by(it.units, each, count) ** 2 + sums_by(it.units, each**2, count)
        weights += expected
        levered[: len(it.leverage)] += expected[: len(it.leverage)] * it.leverage[:, None]
        if isinstance(stage.fit, VariableFit):
            cells = sums_by(stage.stratum.design.groups.codes, each**2, len(stage.fit.unseen))
            hidden = stage.fit.unseen * (stage.unit / cloud.unit) ** 2
            if _has_trials(stage.stratum.design):  # nothing tells how alike they would be
                hidden = hidden * stage.fit.capped.any(axis=0)
            unseen += cells.T @ hidden
    return moves, weights, levered, unseen


def _has_trials(design: Design) -> bool:
    subjects = design.subjects
    return subjects is not None and subjects.meet(design.groups).sum() < len(subjects.codes)


def _sandwich(
    moves: Floats, weights: Floats, levered: Floats, unseen: Floats, kinds: Integers, joint: bool
) -> tuple[Floats, Floats, Floats, Floats]:
    """The variances, the covariances if they are wanted `joint`ly, and the df of each."""
    by_contrast, d = moves.transpose(1, 0, 2), moves.shape[2] * joint
    variances, some = np.sum(moves**2, axis=0), by_contrast[..., :d]
    total = some.transpose(0, 2, 1) @ some
    total[:, range(d), range(d)] += unseen[:, :d]
    inverse = np.linalg.pinv(total, 1e-13, hermitian=True)
    free = 1 - levered / weights.clip(1e-300)
    exact = np.sum(weights * (free < 1e-6), axis=0) > 1e-9 * weights.sum(axis=0)
    noise, joint_noise = np.zeros_like(variances), np.zeros(len(total))
    even, overall = np.zeros(len(total)), weights.sum(axis=0).clip(1e-300)
    for units in members(kinds):
        shares = weights[units] / weights[units].sum(axis=0).clip(1e-300)
        per_df = np.sum(shares**2 / free[units].clip(1e-6), axis=0).clip(0, 1)
        noise += (np.sum(moves[units] ** 2, axis=0) / variances.clip(1e-300)) ** 2 * per_df[:, None]
        even += (weights[units].sum(axis=0) / overall) ** 2 * per_df
        # As in Krishnamoorthy and Yu's test:
        share = some[:, units].transpose(0, 2, 1) @ some[:, units] @ inverse
        joint_noise += (np.einsum("mjk,mkj->m", share, share) + share.trace(0, 1, 2) ** 2) * per_df
    # A variance that is all unseen has the df that equal spreads would give.
    only_unseen = (variances <= 1e-12 * unseen) & (unseen > 0)
    noise = np.where(only_unseen, even[:, None], noise)
    joint_noise = np.where(only_unseen.all(axis=1), (d + d * d) * even, joint_noise)
    noise[exact], joint_noise[exact] = np.nan, np.nan
    noise[noise == 0], joint_noise[joint_noise == 0] = np.nan, np.nan
    return variances + unseen, total, 1 / noise, (d + d * d) / joint_noise
