"""The sign and rank tests under the diagonal scatter, for any number of rows and variables."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from ...errors import InputError
from ...methods import COORDINATEWISE
from ...notes import Notes, info
from ...numerics.arrays import Floats, column_medians, row_norms, spatial_signs
from ...numerics.medians import find_median
from ...numerics.ranks import ScoreFunction, shared_scores
from ...runtime.limits import Limits
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...scatter import diagonal
from ...scatter.pairs import MOST_ROWS_FOR_ALL_PAIRS, pair_sums
from ..record import GroupTest
from ..resampling.engine import Statistic
from ..resampling.schemes import Relabellings
from ..resampling.score_sums import score_test, seconds_each, unit_variance

REFERENCE_ROWS = 500


def signs_about(offsets: Floats, distances: Floats) -> Floats:
    """Spatial signs, with 0 for rows that differ from the centre by rounding only."""
    return spatial_signs(offsets) * (distances > 1e-11 * np.median(distances))[:, None]


def reference_rows(n: int) -> tuple[Any, Notes]:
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


def prepare_signs(
    cloud: Cloud, labels: Relabellings, scatter: None, work: Work, *, scores: Any = "sign"
) -> Statistic:
    rows = _scaled_rows(cloud)
    median = find_median(rows, None, work)
    offsets = rows - median.point
    distances = row_norms(offsets)
    lengths = shared_scores(distances, ScoreFunction(scores, cloud.d).of_ranks(cloud.n))
    signed = signs_about(offsets, distances) * lengths[:, None]
    return _prepared(signed, labels, cloud.d, converged=median.converged)


def prepare_ranks(cloud: Cloud, labels: Relabellings, scatter: None, work: Work) -> Statistic:
    rows, (reference, notes) = _scaled_rows(cloud), reference_rows(cloud.n)
    ranks = pair_sums(rows, rows[reference], work, squared=False)
    return _prepared(ranks - ranks.mean(axis=0), labels, cloud.d, notes=notes)


def with_diagonal_form(test: GroupTest, prepare: Callable[..., Statistic]) -> GroupTest:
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
