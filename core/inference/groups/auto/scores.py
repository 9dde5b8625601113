"""Bounded scores of the rows. The groups play no part in them, so permuting the groups is exact."""

from typing import NamedTuple

import numpy as np

from ....errors import InputError
from ....numerics.arrays import Floats, Integers, column_medians
from ....runtime.work import Work
from ....samples.cloud import Cloud
from ....samples.collinearity import redundant_columns
from ....samples.design import Grouped
from ....scatter.diagonal import scales_of
from ...models.by_label import less_first, means_by, medians_by
from ...models.fit import fit_scores
from ...models.strata import level_columns

_BEND = 2.0  # robust standard deviations to one unit of tanh; 98% efficient on normal rows
_CENTRING_STEPS = 3
MOST_FITTED_TOGETHER = 250  # variables; the fit grows with their cube
_ROWS_FOR_SCALES = 50_000
_POLISH = 1e-2  # each step is affine equivariant, and any bounded scores give a valid test


class Scores(NamedTuple):
    values: Floats
    slopes: Floats  # of each row: how far its score moves when the centre does


def offsets_of(data: Grouped) -> Floats:
    """Each value less its variable's centre, or that of its block and subject, in a robust unit."""
    cloud, design = data.cloud, data.design
    own = design.blocks, design.subjects if design.within is design.subjects else None
    levels = [labels.codes for labels in own if labels is not None]
    some = slice(None, None, 1 + cloud.n // _ROWS_FOR_SCALES)
    offsets = cloud.standardised - column_medians(cloud.standardised[some])
    for codes in levels:
        offsets -= medians_by(codes, offsets)[codes]
    offsets[np.abs(offsets) <= cloud.resolution] = 0.0
    scales = scales_of(offsets[some], cloud.resolution)
    offsets /= _BEND * np.where(scales > 0, scales, 1.0)
    # Newton's steps to where the scores add up to zero, held back where they are flat.
    for codes in (levels or [np.zeros(cloud.n, np.intp)]) * _CENTRING_STEPS:
        scores = np.tanh(offsets)
        pull = means_by(codes, scores)
        steepness = np.maximum(1 - means_by(codes, np.square(scores, out=scores)), 0.5)
        offsets -= pull / steepness if len(pull) == 1 else (pull / steepness)[codes]
    return offsets


def variable_scores(offsets: Floats) -> Scores:
    scores = np.tanh(offsets)
    return Scores(scores, 1 - np.einsum("ij,ij->i", scores, scores) / scores.shape[1])


def affine_scores(data: Grouped, work: Work, others: Grouped | None = None) -> Scores | None:
    """Q-welch's scores, which are affine invariant. None where the rows leave no shape.

    A score's squared length is its leverage. The rows of `others` lend their shape, each about the
    centre of its own group.
    """
    cloud, within = data.cloud, data.design.within
    absorbed = None if within is None else within.codes
    try:
        z = level_columns(data.design, within)
        if others is not None and within is None:
            cloud = Cloud(np.vstack([cloud.values, others.cloud.values]), cloud.columns)
            absorbed = np.concatenate([np.zeros(len(z), np.intp), 1 + others.groups.codes])
            z = np.empty((cloud.n, 0))
        varying = _independent_variables(cloud, absorbed)
        if varying is None:
            return None
        # With so few rows, whitening alone bounds each, and capping stalls.
        scores = "identity" if cloud.n < 1.5 * varying.d else "huber"
        fit = fit_scores(scores, varying, z, absorbed, np.zeros(cloud.n, np.intp), work, _POLISH)
    except InputError:
        return None
    unit = np.sqrt(np.sum(np.minimum(fit.lengths, 1) ** 2) / varying.d)
    return Scores(fit.scores[: data.cloud.n] / unit, fit.row_slopes[: data.cloud.n])


def _independent_variables(cloud: Cloud, absorbed: Integers | None) -> Cloud | None:
    """Those that neither are constant nor follow from others, if there are rows for two or more."""
    rows, room = cloud.standardised, cloud.n - 1
    if cloud.d > MOST_FITTED_TOGETHER:
        return None
    if absorbed is not None:
        rows, room = less_first(absorbed, rows), room - absorbed.max()
    kept = np.setdiff1d(np.arange(cloud.d), redundant_columns(rows, cloud.resolution))
    if not 1 < len(kept) < room:
        return None
    if len(kept) == cloud.d:
        return cloud
    return Cloud(cloud.values[:, kept], tuple(cloud.columns[j] for j in kept))
