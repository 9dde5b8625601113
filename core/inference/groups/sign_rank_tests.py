"""Tests on spatial signs and ranks (Oja; Um and Randles), and on each variable's own ranks."""

from functools import partial
from typing import Any

import numpy as np

from ... import citations
from ...location.spatial_median import MEDIAN_UNSETTLED, median_cost, whitened_median
from ...methods import AFFINE, COORDINATEWISE
from ...numerics.arrays import Floats, row_norms
from ...numerics.ranks import ScoreFunction, midranks, scores_option, shared_scores
from ...results import ScatterResult
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...scatter import resolve_scatter, tyler
from ...scatter.pairs import MOST_ROWS_FOR_ALL_PAIRS, pair_seconds, pair_sums
from ...scatter.shape_iteration import iterate_shape, unsettled
from ..record import GroupTest
from ..resampling.engine import Statistic
from ..resampling.schemes import Relabellings
from ..resampling.score_sums import score_test, seconds_each, unit_variance, whitened_scores
from .diagonal_tests import (
    REFERENCE_ROWS,
    prepare_ranks,
    prepare_signs,
    reference_rows,
    signs_about,
    with_diagonal_form,
)


def prepare_q_sign(cloud: Cloud, labels: Relabellings, scatter: None, work: Work) -> Statistic:
    shape = resolve_scatter(cloud, "tyler", work)
    assert shape.centre is not None
    offsets = (cloud.values - shape.centre) @ shape.whitening.forward
    scores = unit_variance(signs_about(offsets, row_norms(offsets)))
    return score_test(scores, labels, converged=shape.converged, notes=shape.notes)


def prepare_q_rank(cloud: Cloud, labels: Relabellings, scatter: None, work: Work) -> Statistic:
    reference, notes = reference_rows(cloud.n)

    def ranks(forward: Floats, step: Work) -> Floats:
        rows = cloud.standardised @ forward
        sums = pair_sums(rows, rows[reference], step, squared=False)
        return sums - sums.mean(axis=0)

    def moment(forward: Floats, step: Work) -> Floats:
        scores = ranks(forward, step)
        return scores.T @ scores

    what = "The shape of the spatial ranks"
    shape = iterate_shape(cloud, moment, what, work.part(0, 0.9), stretch=1 + 1 / cloud.d)
    notes += unsettled(what, shape)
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
    signed = signs_about(offsets, distances) * lengths[:, None]
    notes = () if pooled.median.converged else (MEDIAN_UNSETTLED,)
    return score_test(signed, labels, converged=pooled.median.converged, notes=notes)


def prepare_l(cloud: Cloud, labels: Relabellings, scatter: None, work: Work) -> Statistic:
    ranks = np.empty((cloud.d, cloud.n))
    for j, column in enumerate(cloud.values.T):
        ranks[j] = midranks(np.ascontiguousarray(column), tolerance=0)
        work.report(0.8 * j / cloud.d)
    return score_test(whitened_scores(cloud, ranks.T, cloud.n, "ranks", work), labels)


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

Q_SIGN, W_SIGN, W_RANK = (with_diagonal_form(it, prepare_signs) for it in (Q_SIGN, W_SIGN, W_RANK))
Q_RANK = with_diagonal_form(Q_RANK, prepare_ranks)
