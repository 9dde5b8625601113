"""H of Hettmansperger, Möttönen and Oja: ranks among the hyperplanes through d rows."""

import math

import numpy as np

from ... import citations
from ...methods import AFFINE
from ...notes import info
from ...numerics.arrays import Floats, Integers, row_norms
from ...numerics.ranks import midranks
from ...numerics.small_matrices import plane_normal
from ...numerics.subsets import all_subsets, random_subsets
from ...runtime.kernel import vector_kernel
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...scatter.covariance import covariance_whitening
from ..record import GroupTest
from ..resampling.engine import Statistic
from ..resampling.schemes import Relabellings
from ..resampling.score_sums import score_test, seconds_each, whitened_scores

MOST_PLANES = 5_000_000
_FEWEST_PLANES = 2_000
_MOST_SECONDS = 6.0  # by the estimate below, which makes the number of planes machine-independent


@vector_kernel
def _add_planes(
    rows: Floats, columns: Floats, subsets: Integers, margins: Floats, ranks: Floats
) -> None:
    d, n = columns.shape
    room, normal, sides = np.empty((d, d)), np.empty(d), np.empty(n)
    for subset in subsets:
        volume = plane_normal(rows, subset, room, normal)
        if volume == 0:
            continue
        level = 0.0
        for j in range(d):
            level += normal[j] * rows[subset[0], j]
        for i in range(n):
            sides[i] = -level
        for j in range(d):
            component = normal[j]
            for i in range(n):
                sides[i] += component * columns[j, i]
        for i in range(n):
            sides[i] = math.copysign(volume, sides[i]) if abs(sides[i]) > margins[i] else 0.0
        for j in range(d):
            sides[subset[j]] = 0.0
        for j in range(d):
            component = normal[j]
            for i in range(n):
                ranks[j, i] += component * sides[i]


def _cost(n: int, d: int) -> float:
    """The margin is here, since a change to `_plane_seconds` would sample other planes."""
    return 1e-3 + 2e-7 * n * d + (d > 1) * 1.5 * planes_used(n, d) * _plane_seconds(n, d)


def _plane_seconds(n: int, d: int) -> float:
    return 5e-8 + 2e-9 * d**3 + n * (3e-10 + 3e-10 * d)


def planes_used(n: int, d: int) -> int:
    """All of them up to 5 million; beyond, a sample as large as a few seconds allow."""
    if math.comb(n, d) <= MOST_PLANES:
        return math.comb(n, d)
    return min(MOST_PLANES, max(_FEWEST_PLANES, int(_MOST_SECONDS / _plane_seconds(n, d))))


def oja_ranks(rows: Floats, resolution: float, work: Work) -> Floats:
    n, d = rows.shape
    if d == 1:  # the planes are the rows themselves
        return (2 * midranks(rows[:, 0], tolerance=0) - n - 1)[:, None] / n
    count, columns = planes_used(n, d), np.ascontiguousarray(rows.T)
    norms = row_norms(rows)
    margins = resolution * (np.median(norms[norms > resolution]) + norms)

    def chunk(start: int, stop: int) -> Floats:
        if count == math.comb(n, d):
            subsets = all_subsets(n, d, start, stop)
        else:
            subsets = random_subsets(n, d, 0, start, stop)
        ranks = np.zeros((d, n))
        _add_planes(rows, columns, subsets, margins, ranks)
        return ranks

    return sum(work.chunks(chunk, count, _plane_seconds(n, d)), np.zeros((d, n))).T / count


def prepare(cloud: Cloud, labels: Relabellings, scatter: None, work: Work) -> Statistic:
    n, d = cloud.n, cloud.d
    whitening, notes = covariance_whitening(cloud, "H", work)
    rows = whitening.about(cloud.centre).apply(cloud.values)
    if planes_used(n, d) < math.comb(n, d):
        text = f"H uses {planes_used(n, d):,} random hyperplanes, since there are too many."
        notes += (info("sampled", text),)
    # Whitening a thin cloud magnifies the rounding in it.
    magnified = 1e-14 * np.linalg.cond(whitening.forward * cloud.unit[:, None])
    # Rows lie on each other's planes where they were measured on a grid, which repeats values.
    on_grid = not np.diff(np.sort(cloud.values[:20_000], axis=0), axis=0).all()
    rounding = cloud.resolution if on_grid else max(1e-10, cloud.resolution / 100)
    ranks = oja_ranks(rows, min(max(rounding, magnified), 1e-5), work)
    return score_test(whitened_scores(cloud, ranks, n - 1, "Oja ranks", work), labels, notes=notes)


H = GroupTest(
    key="H",
    label="H: Oja ranks",
    summary="Ranks among all hyperplanes through d rows. Efficient, but slow and not robust.",
    citation=citations.HETTMANSPERGER_OJA,
    invariances=AFFINE,
    cost=_cost,
    robust=False,
    least_rows=lambda d, groups: d + 2,
    most_variables=30,
    instead="Q-rank",
    prepare=prepare,
    resample_cost=seconds_each,
)
