"""Combinations of a model's coefficients, with their covariances and degrees of freedom.

The covariance is a sandwich over rows, subjects or blocks, corrected for leverage. The degrees of
freedom are Welch's, with a variance of its own for each kind of unit.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from ...numerics.arrays import Floats, Integers
from ...runtime.work import Work
from ...samples.labels import sums_by
from .estimates import Stage
from .fit import medians_by, members
from .flips import Term, by_cell
from .layout import Layout
from .result import ModelResult
from .uneven import steepness, widened

_NUMBERS_IN_A_BATCH = 4_000_000


@dataclass(frozen=True)
class Contrasts:
    estimates: Floats  # [contrast, variable], of the rows less the cloud's centre
    covariances: Floats  # [contrast, variable, variable]
    df: Floats  # [contrast, variable]; NaN where it rests on a unit that is fitted exactly
    joint_df: Floats  # [contrast], for all the variables together

    @property
    def errors(self) -> Floats:
        errors = np.sqrt(np.einsum("mjj->mj", self.covariances))
        return np.where(np.isnan(self.df), np.nan, errors)

    def margins(self, level: float) -> Floats:
        return special.stdtrit(self.df, (1 + level) / 2) * self.errors

    def tests(self) -> tuple[Floats, Floats]:
        """Hotelling's T² that a contrast is 0 in every variable, and its p; NaN where the units
        are too few."""
        d, nu = self.estimates.shape[1], self.joint_df
        squares, known = np.full(len(nu), np.nan), nu > d - 1 + 1e-6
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
    inverse: Floats  # [column, variable, column, variable]
    projection: Floats  # [column of z, column of the design]: what an error in those does here

    @classmethod
    def of(cls, stage: Stage, every_unit: Integers) -> "_Influence":
        stratum, fit = stage.stratum, stage.fit
        z, cells = stratum.matrix @ stage.combinations, stratum.design.groups.codes
        p, d = z.shape[1], fit.scores.shape[1]
        # Few rows of a wide cell lie within the radius, so its slope is measured over a wider one.
        reach = medians_by(cells, fit.lengths).clip(1)
        wider = replace(fit, lengths=fit.lengths / reach[cells])
        steep = steepness(wider, stratum.design)
        term = Term(lambda rows: z[rows, :0], z, None, cells, None, steep)
        slopes, grams = by_cell(term, wider, z.__getitem__, p, ridge=0)
        slopes /= reach[:, None, None]
        joint = np.tensordot(grams, slopes, (0, 0)).transpose(0, 2, 1, 3)
        inverse = np.linalg.inv(joint.reshape(p * d, p * d)).reshape(p, d, p, d)
        weights = np.trace(slopes, axis1=1, axis2=2)[cells] * (1 if steep is None else steep)
        weighted, units = z.T * weights, every_unit[stratum.rows]
        scores, leverage = widened(fit.scores, z * np.sqrt(weights)[:, None], units)
        projection = np.linalg.solve(weighted @ z, weighted @ stratum.matrix)
        return cls(stage, z, scores, units, leverage, inverse, projection)


def estimate_contrasts(model: ModelResult, rows: Floats, work: Work) -> Contrasts:
    """`rows` has a combination of the layout's columns in each row."""
    layout, d = model.layout, len(model.columns)
    units = np.arange(model.n) if layout.whole.units is None else layout.whole.units.codes
    influences = [_Influence.of(stage, units) for stage in model.stages]
    kinds, batch = _kinds(layout, units), max(1, _NUMBERS_IN_A_BATCH // (model.n * d))
    parts = []
    for start in range(0, len(rows), batch):
        work.report(start / len(rows))
        moves = _moves(influences, rows[start : start + batch], len(kinds), layout)
        parts.append(_sandwich(*moves, kinds))
    covariances, df, joint_df = (np.concatenate(part) for part in zip(*parts, strict=True))
    unit = layout.data.cloud.unit
    work.report(1)
    return Contrasts(
        rows @ model.layout_coefficients, covariances * np.outer(unit, unit), df, joint_df
    )


def _kinds(layout: Layout, units: Integers) -> Integers:
    """For each unit, its combination of the factors that no unit has several levels of."""
    first = np.unique(units, return_index=True)[1]
    kinds = np.zeros(len(first), np.intp)
    for labels in layout.design.factors.values():
        if np.array_equal(labels.codes, labels.codes[first[units]]):
            kinds = pd.factorize(kinds * len(labels.names) + labels.codes[first])[0]
    return kinds


def _moves(
    influences: list[_Influence], rows: Floats, count: int, layout: Layout
) -> tuple[Floats, Floats, Floats]:
    """For each unit and contrast: how far the unit moves it, the variance that the design alone
    would lead one to expect of that, and the same times the unit's leverage."""
    cloud, left = layout.data.cloud, rows.copy()
    moves = np.zeros((count, len(rows), cloud.d))
    weights, levered = np.zeros((2, count, len(rows)))
    for it in reversed(influences):
        stage = it.stage
        own = left[:, stage.own] @ stage.combinations[stage.own]
        left -= own @ it.projection
        whitened = np.tensordot(own, it.inverse, 1)  # [contrast, variable, column, variable]
        loadings = np.einsum("mjpk,jl->mpkl", whitened, stage.backward / cloud.unit)
        for m, loading in enumerate(loadings):
            moved = np.zeros_like(it.scores)
            for k, score in enumerate(it.scores.T):
                moved += (it.z @ loading[:, k]) * score[:, None]
            moves[:, m] += sums_by(it.units, moved, count)
        each = it.z @ np.einsum("mjpj->pm", whitened)
        expected = sums_by(it.units, each, count) ** 2 + sums_by(it.units, each**2, count)
        weights += expected
        levered[: len(it.leverage)] += expected[: len(it.leverage)] * it.leverage[:, None]
    return moves, weights, levered


def _sandwich(
    moves: Floats, weights: Floats, levered: Floats, kinds: Integers
) -> tuple[Floats, Floats, Floats]:
    d = moves.shape[2]
    by_contrast = moves.transpose(1, 0, 2)
    total = by_contrast.transpose(0, 2, 1) @ by_contrast
    variances = np.einsum("mjj->mj", total).clip(1e-300)
    inverse = np.linalg.pinv(total, 1e-13, hermitian=True)
    free = 1 - levered / weights.clip(1e-300)
    exact = np.sum(weights * (free < 1e-6), axis=0) > 1e-9 * weights.sum(axis=0)
    noise, joint_noise = np.zeros_like(variances), np.zeros(len(total))
    for units in members(kinds):
        own = by_contrast[:, units]
        part = own.transpose(0, 2, 1) @ own
        shares = weights[units] / weights[units].sum(axis=0).clip(1e-300)
        per_df = np.sum(shares**2 / free[units].clip(1e-6), axis=0).clip(0, 1)
        noise += (np.einsum("mjj->mj", part) / variances) ** 2 * per_df[:, None]
        share = part @ inverse  # as in Krishnamoorthy and Yu's test
        joint_noise += (np.einsum("mjk,mkj->m", share, share) + share.trace(0, 1, 2) ** 2) * per_df
    noise[exact], joint_noise[exact] = np.nan, np.nan
    noise[noise == 0], joint_noise[joint_noise == 0] = np.nan, np.nan
    return total, 1 / noise, (d + d * d) / joint_noise
