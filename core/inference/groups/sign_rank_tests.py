"""Tests on spatial signs and ranks (Oja; Um and Randles), and on each variable's own ranks.

Under the diagonal scatter, the spatial ones take any number of rows and variables.
"""

import dataclasses
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ... import citations
from ...errors import InputError
from ...location.spatial_median import MEDIAN_UNSETTLED, median_cost, whitened_median
from ...methods import AFFINE, COORDINATEWISE
from ...notes import Notes, info
from ...numerics.arrays import Floats, column_medians, row_norms, spatial_signs
from ...numerics.medians import find_median
from ...numerics.ranks import ScoreFunction, midranks, scores_option, shared_scores
from ...results import ScatterResult
from ...runtime.limits import Limits
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...scatter import diagonal, resolve_scatter, tyler
from ...scatter.pairs import MOST_ROWS_FOR_ALL_PAIRS, pair_seconds, pair_sums
from ...scatter.shape_iteration import iterate_shape
from ..record import GroupTest
from ..resampling.engine import Statistic
from ..resampling.schemes import Relabellings
from ..resampling.score_sums import score_test, seconds_each, unit_variance, whitened_scores

REFERENCE_ROWS = 500


def prepare_q_sign(cloud: Cloud, labels: Relabellings, scatter: None, work: Work) -> Statistic:
    shape = resolve_scatter(cloud, "tyler", work)
    assert shape.centre is not None
    offsets = (cloud.values - shape.centre) @ shape.whitening.forward
    scores = unit_variance(_signs_about(offsets, row_norms(offsets)))
    return score_test(scores, labels, converged=shape.converged, notes=shape.notes)


def prepare_q_rank(cloud: Cloud, labels: Relabellings, scatter: None, work: Work) -> Statistic:
    reference, notes = _reference_rows(cloud.n)

    def ranks(forward: Floats, step: Work) -> Floats:
        rows = cloud.standardised @ forward
        sums = pair_sums(rows, rows[reference], step, squared=False)
        return sums - sums.mean(axis=0)

    def moment(forward: Floats, step: Work) -> Floats:
        scores = ranks(forward, step)
        return scores.T @ scores

    what = "The shape of the spatial ranks"
    shape = iterate_shape(cloud, moment, what, work.part(0, 0.9), stretch=1 + 1 / cloud.d)
    notes += shape.notes
    scores = unit_variance(ranks(shape.forward, work.part(0.9, 1)))
    return score_test(scores, labels, converged=shape.converged, notes=notes)


def prepare_w(
    cloud: Cloud, labels: Relabellings, scatter: ScatterResult, work: Work, *, scores: Any
) -> Statistic:
    """Somorčík's sum over pairs of groups equals the sum about the pooled mean score."""
    pooled = whitened_median(cloud, scatter.whitening, work)
    offsets = pooled.rows - pooled.median.point
    distances, phi = row_norms(offsets), ScoreFunction(scores, cloud.d)
    lengths = shared_scores(distances, phi.of_ranks(cloud.n)) * np.sqrt(cloud.d / phi.mean_square)
    signed = _signs_about(offsets, distances) * lengths[:, None]
    notes = () if pooled.median.converged else (MEDIAN_UNSETTLED,)
    return score_test(signed, labels, converged=pooled.median.converged, notes=notes)


def prepare_l(cloud: Cloud, labels: Relabellings, scatter: None, work: Work) -> Statistic:
    ranks = np.empty((cloud.d, cloud.n))
    for j, column in enumerate(cloud.values.T):
        ranks[j] = midranks(np.ascontiguousarray(column), tolerance=0)
        work.report(0.8 * j / cloud.d)
    return score_test(whitened_scores(cloud, ranks.T, cloud.n, "ranks", work), labels)


def _signs_about(offsets: Floats, distances: Floats) -> Floats:
    """Spatial signs, with 0 for rows that differ from the centre by rounding only."""
    return spatial_signs(offsets) * (distances > 1e-11 * np.median(distances))[:, None]


def _reference_rows(n: int) -> tuple[Any, Notes]:
    """The rows among which spatial ranks are taken."""
    if n <= MOST_ROWS_FOR_ALL_PAIRS:
        return slice(None), ()
    text = (
        f"Above {MOST_ROWS_FOR_ALL_PAIRS:,} rows, spatial ranks are taken among {REFERENCE_ROWS} "
        "random rows instead of all."
    )
    rows = np.random.default_rng(0).choice(n, REFERENCE_ROWS, replace=False)
    return rows, (info("sampled", text),)


def _scaled_rows(cloud: Cloud) -> Floats:
    """With the same inner products, in no more dimensions than there are rows."""
    if not cloud.scale.any():
        raise InputError("Every variable is constant, so there is nothing to test. Choose others.")
    rows = cloud.standardised - column_medians(cloud.standardised)
    rows *= cloud.unit / diagonal.robust_scales(cloud)
    return rows if cloud.d <= cloud.n else np.transpose(np.linalg.qr(rows.T, mode="r")).copy()


def _prepared(scores: Floats, labels: Relabellings, d: int, **more: Any) -> Statistic:
    scores = unit_variance(scores) * np.sqrt(d / scores.shape[1])
    return score_test(scores, labels, scatter="diagonal", cells_each=len(scores), **more)


def prepare_diagonal_signs(
    cloud: Cloud, labels: Relabellings, scatter: None, work: Work, *, scores: Any = "sign"
) -> Statistic:
    rows = _scaled_rows(cloud)
    median = find_median(rows, None, work)
    offsets = rows - median.point
    distances = row_norms(offsets)
    lengths = shared_scores(distances, ScoreFunction(scores, cloud.d).of_ranks(cloud.n))
    signed = _signs_about(offsets, distances) * lengths[:, None]
    return _prepared(signed, labels, cloud.d, converged=median.converged)


def prepare_diagonal_ranks(
    cloud: Cloud, labels: Relabellings, scatter: None, work: Work
) -> Statistic:
    rows, (reference, notes) = _scaled_rows(cloud), _reference_rows(cloud.n)
    ranks = pair_sums(rows, rows[reference], work, squared=False)
    return _prepared(ranks - ranks.mean(axis=0), labels, cloud.d, notes=notes)


def _with_diagonal_form(test: GroupTest, prepare: Callable[..., Statistic]) -> GroupTest:
    test = dataclasses.replace(test, optional_scatter="diagonal")
    form = dataclasses.replace(
        test,
        invariances=COORDINATEWISE,
        cost=lambda n, d: test.cost(n, min(n, d, 300)) + 2e-9 * n * d * min(n, d),
        needs_full_rank=False,
        least_rows=lambda d, groups: 1,
        most_variables=Limits.file_columns,
        prepare=prepare,
        resample_cost=lambda n, d: seconds_each(n, min(n, d)),
        why_no_law="the diagonal scatter",
        centre=("coordinate-median", None),
    )
    return dataclasses.replace(test, diagonal=form)


def _q_rank_cost(n: int, d: int) -> float:
    return 1e-3 + 25 * pair_seconds(n * (n if n <= MOST_ROWS_FOR_ALL_PAIRS else REFERENCE_ROWS), d)


_sum_test = partial(GroupTest, least_rows=lambda d, groups: d + 2, resample_cost=seconds_each)
Q_SIGN = _sum_test(
    key="Q-sign",
    label="Q-sign: spatial signs",
    summary="Do the groups lie in different directions from the common centre? Very robust.",
    citation=citations.OJA,
    invariances=AFFINE,
    cost=lambda n, d: tyler.METHOD.cost(n, d) + 4e-7 * n * d,
    implied_scatter="tyler",
    prepare=prepare_q_sign,
    suits_ties=False,
)

Q_RANK = _sum_test(
    key="Q-rank",
    label="Q-rank: spatial ranks",
    summary="Like Kruskal–Wallis, on each row's mean direction from all the others.",
    citation=citations.OJA,
    invariances=AFFINE,
    cost=_q_rank_cost,
    prepare=prepare_q_rank,
)

_w_test = partial(
    _sum_test,
    citation=citations.UM_RANDLES,
    invariances=AFFINE,
    cost=lambda n, d: 2 * median_cost(n, d) + 3e-7 * n,
    default_scatter="dumbgen",
    suits_ties=False,
)

W_SIGN = _w_test(
    key="W-sign",
    label="W-sign: whitened signs",
    summary="Directions from the pooled median of the whitened cloud.",
    prepare=partial(prepare_w, scores="sign"),
)

W_RANK = _w_test(
    key="W-rank",
    label="W-rank: whitened signed ranks",
    summary="Directions from the pooled median, weighted by the rank of the distance.",
    options=(scores_option("wilcoxon"),),
    prepare=prepare_w,
)

L = _sum_test(
    key="L",
    label="L: ranks of each variable",
    summary="Kruskal–Wallis for all variables together. It changes when the axes are turned.",
    citation=citations.UM_RANDLES,
    invariances=COORDINATEWISE,
    cost=lambda n, d: 5e-4 + 7e-7 * n * d,
    prepare=prepare_l,
    centre=("coordinate-median", None),
)

Q_SIGN, W_SIGN, W_RANK = (
    _with_diagonal_form(it, prepare_diagonal_signs) for it in (Q_SIGN, W_SIGN, W_RANK)
)
Q_RANK = _with_diagonal_form(Q_RANK, prepare_diagonal_ranks)
