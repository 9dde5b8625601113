"""The fit of the whole model, one stratum after another.

Terms that vary within subjects are fitted there, so that missing visits do not bend them. Their
part is taken off the rows, and the other terms are fitted to what is left.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ...errors import InputError
from ...numerics.arrays import Floats, Integers
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...samples.design import Design
from ...samples.labels import members
from .by_label import less_means, means_by, medians_by
from .fit import ModelFit, fit_scores
from .layout import ModelLayout, Stratum, added_basis, basis
from .variable_fit import VariableFit, blunted, fit_variables

_UNFLAGGED = 0.999  # the share of normal rows that is not flagged
_STEADY = 0.9  # the least share of rows that `steadied` does not cap
_FEWEST_FOR_SPREAD = 5  # rows of a cell


@dataclass(frozen=True, eq=False)
class Stage:
    stratum: Stratum
    combinations: Floats  # of the design's columns, orthonormal: what was fitted
    own: Integers  # the columns whose coefficients come from this stage
    fit: ModelFit | VariableFit
    unit: Floats  # of the fit's variables
    residuals: Floats  # in the variables' units
    distances: Floats

    @property
    def fitted(self) -> Floats:
        """In the variables' units, without any levels."""
        return self.stratum.matrix @ (self.combinations @ self.fit.coefficients * self.unit)

    def steadied(self) -> Floats:
        """The residuals, capped, over the share of a small shift that they then show. Least squares
        on them moves, and varies, as a robust fit does."""
        cells, d = self.stratum.design.groups.codes, len(self.unit)
        if isinstance(self.fit, VariableFit):
            return self.fit.capped / self.fit.slopes[cells] * self.unit
        # A robust fit of few rows lies very near half of them, so the rest look farther out.
        cap = outlier_cutoff(d) * np.sqrt(len(cells) / self.stratum.freedom)
        cap = max(cap, np.quantile(self.distances, _STEADY))
        kept = cap / np.maximum(self.distances, cap)
        slopes = blunted((kept * (1 - (kept < 1) / d))[:, None], self.stratum.absorbed)
        own = means_by(cells, slopes).clip(slopes.mean() / 2)
        return self.residuals * kept[:, None] / own[cells]


def fit_stages(layout: ModelLayout, scores: str, work: Work) -> tuple[Floats, list[Stage]]:
    """The coefficients of the layout's columns, for the rows less the cloud's centre; and the
    stages, of which the last has all the rows."""
    cloud, width = layout.data.cloud, layout.width
    coefficients, left = np.zeros((width, cloud.d)), np.arange(width)
    stages: list[Stage] = []
    for stratum, part in work.each(layout.fitted_strata):
        own = _told_by(stratum, layout, left)
        combinations = np.eye(width)[:, left] @ basis(stratum.root[:, left])
        rows = stratum.cloud
        if stages:
            moved = rows.in_same_frame if stratum.decorrelated else rows.with_values
            rows = moved(rows.values - stratum.matrix @ coefficients)
        z, cells = stratum.matrix @ combinations, stratum.design.groups.codes
        fit: ModelFit | VariableFit
        # A cap at the median length would stick to tied values, and hide a shift in them.
        # With one variable and levels of their own, too few rows lie within it for an interval.
        narrow = layout.has_ties or (cloud.d == 1 and (stratum.within or layout.block_columns))
        if layout.by_variable or (scores == "huber" and narrow):
            robust = stratum.scores_for(scores) != "identity"
            fit = fit_variables(rows, z, stratum.absorbed, cells, robust, part)
            residuals, distances = fit.residuals, _wide_distances(fit, cells)
        else:
            fit = fit_in(stratum, rows, z, scores, part)
            residuals = rows.standardised - z @ fit.coefficients
            distances = _distances(fit, stratum.design)
            if fit.levels is not None:
                residuals -= fit.levels[stratum.absorbed]
        coefficients[own] = (combinations @ fit.coefficients * rows.unit)[own]
        if stratum.absorbed is None:
            coefficients[0] += rows.centre - cloud.centre
        stages.append(
            Stage(stratum, combinations, own, fit, rows.unit, residuals * rows.unit, distances)
        )
        left = np.setdiff1d(left, own)
    return coefficients, stages


def _told_by(stratum: Stratum, layout: ModelLayout, left: Integers) -> Integers:
    """Of the columns `left`, those of the stratum's terms that it tells from all the others."""
    if stratum is layout.fitted_strata[-1]:
        return left
    told = []
    for term, its in layout.strata.items():
        own = layout.places[term]
        added = added_basis(stratum.root, own, np.setdiff1d(left, own))[1]
        if its is stratum and added.shape[1] == len(own):
            told.append(term)
    return layout.columns_of(told)


def fit_in(stratum: Stratum, cloud: Cloud, z: Floats, scores: str, work: Work) -> ModelFit:
    """If the residuals are flat, the refusal names the variables."""
    absorbed, scores = stratum.absorbed, stratum.scores_for(scores)
    try:
        return fit_scores(scores, cloud, z, absorbed, stratum.design.groups.codes, work)
    except InputError:
        rows = less_means(absorbed, cloud.standardised)
        offsets = rows - z @ np.linalg.lstsq(z, rows)[0]
        sets = f"{stratum.within or 'cells'}, once the terms are allowed for"
        cloud.require_spread_within(offsets, sets, "leave out the term that it follows from")
        raise


def outlier_cutoff(d: int) -> float:
    return float(np.sqrt(special.chdtri(d, 1 - _UNFLAGGED)))


def _distances(fit: ModelFit, design: Design) -> Floats:
    """Robust Mahalanobis distances. A cell that is wider than usual is judged by its own spread;
    one that most of its subjects have left, by that of all their rows."""
    lengths, d = fit.lengths, fit.scores.shape[1]
    share = fit.inner_share if 0.5 < fit.inner_share < 1 else 0.5
    normal = np.sqrt(special.chdtri(d, 1 - share))

    def spread(some: Floats) -> float:
        return float(np.quantile(some, share) / normal)

    usual = spread(lengths)
    if usual < 1e-6 * lengths.max() and fit.inner_share == 1:  # most rows are fitted exactly
        usual = float(np.sqrt(np.mean(lengths**2) / d))
    distances, subjects = lengths / usual, design.subjects
    for rows in members(design.groups.codes):
        kin = lengths[rows]
        if len(rows) < _FEWEST_FOR_SPREAD and subjects is not None:
            kin = lengths[np.isin(subjects.codes, subjects.codes[rows])]
        if len(kin) >= _FEWEST_FOR_SPREAD:
            distances[rows] /= max(spread(kin) / usual, 1)
    return distances


def _wide_distances(fit: VariableFit, cells: Integers) -> Floats:
    """Each variable counts in its own spread. How they go together is unknown, so the lengths are
    put on the scale of Mahalanobis distances by their own centre and spread, after Wilson and
    Hilferty's cube root."""
    d, scales = fit.capped.shape[1], np.sqrt(np.mean(fit.capped**2, axis=0)).clip(1e-12)
    roots = np.mean((fit.residuals / scales) ** 2, axis=1) ** (1 / 3)
    own = np.where(np.bincount(cells) >= _FEWEST_FOR_SPREAD, medians_by(cells, roots), 0)
    usual, normal = max(float(np.median(roots)), 1 - 2 / (9 * d)), np.sqrt(2 / (9 * d))
    offsets = roots / np.maximum(own, usual)[cells] - 1
    spread = max(float(np.quantile(np.abs(offsets), 0.75)) / 1.15, normal)
    return np.sqrt(d * (1 - normal**2 + offsets * normal / spread).clip(0) ** 3)


def without_outliers(stage: Stage, cutoff: float | None = None) -> Floats:
    """The stratum's rows less their levels, with each outlier drawn in to a usual distance."""
    stratum, d = stage.stratum, stage.residuals.shape[1]
    rows = stratum.cloud.values - stratum.cloud.centre
    if isinstance(stage.fit, VariableFit):
        rows = rows - stage.residuals + stage.fit.capped * stage.unit
    elif not stratum.decorrelated:
        far = stage.distances > (cutoff or outlier_cutoff(d))
        drawn_in = stage.residuals[far] * (np.sqrt(d) / stage.distances[far, None])
        rows[far] = rows[far] - stage.residuals[far] + drawn_in
    return less_means(stratum.absorbed, rows) / stratum.cloud.unit
