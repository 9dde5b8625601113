"""Dümbgen's shape: Tyler's shape of all pairwise differences, so that it needs no centre."""

import contextlib
import math

import numpy as np

from .. import citations
from ..errors import InputError
from ..methods import AFFINE
from ..notes import info
from ..numerics.arrays import Floats
from ..runtime.kernel import kernel
from ..runtime.work import Work
from ..samples.cloud import Cloud
from .pairs import MOST_ROWS_FOR_ALL_PAIRS, add_pair_sums, pair_seconds, pair_sums
from .record import ScatterFit, ScatterMethod
from .shape_iteration import MAX_ITER, SHAPE_OPTIONS, TOL, Shape, iterate_shape, shape_step

NAME = "Dümbgen's shape"
PARTNERS = 64
_ROUNDING_FLOOR = 1e-5


def fit(cloud: Cloud, work: Work, *, tol: float, max_iter: int) -> ScatterFit:
    work.report(0)
    if cloud.n > MOST_ROWS_FOR_ALL_PAIRS:
        text = (
            f"Above {MOST_ROWS_FOR_ALL_PAIRS:,} rows, {NAME} pairs each row with {PARTNERS} "
            "random others instead of all."
        )
        shape = _iterate(cloud, work, PARTNERS, tol, max_iter)
        return shape.as_fit(cloud, None, (info("sampled", text),))
    start = None
    if cloud.n > 400:  # a few partners bring it close at a fraction of the cost
        with contextlib.suppress(InputError):
            rough = _iterate(cloud, work.part(0, 0), 16, 1e-2, 40)
            start = rough.forward if rough.converged else None
    return _iterate(cloud, work, 0, tol, max_iter, start).as_fit(cloud, None)


def _iterate(
    cloud: Cloud, work: Work, partners: int, tol: float, max_iter: int, start: Floats | None = None
) -> Shape:
    """With `partners`, each row is paired with its neighbours in a shuffled ring of the rows."""
    rows, reach = cloud.standardised, partners // 2
    if partners:
        rows = rows[np.random.default_rng(work.seed).permutation(cloud.n)]
        rows = np.concatenate([rows[-reach:], rows, rows[:reach]])

    def moment(forward: Floats, step: Work) -> Floats:
        ring = rows @ forward
        own = ring[reach : reach + cloud.n]
        # Rows at the centre have no size of their own by which to judge rounding.
        blur = 1e-12 * float(np.median(np.abs(own[:: 1 + cloud.n // 1_000])))
        window = partners and partners + 1
        # Σ w (xᵢ − xⱼ)(xᵢ − xⱼ)' = 2 Σ xᵢ (Σⱼ w (xᵢ − xⱼ))': d products a pair, not d².
        return own.T @ pair_sums(own, ring, step, squared=True, window=window, blur=blur)

    stretch = (cloud.d + 2) / cloud.d
    return iterate_shape(
        cloud, moment, NAME, work, stretch=stretch, tol=tol, max_iter=max_iter, start=start
    )


@kernel
def whiten_copies(copies: Floats) -> Floats:
    """Each copy under its own shape; a copy without one gets a NaN."""
    count, n, d = copies.shape
    whitened, forward, moment = np.empty(copies.shape), np.empty((d, d)), np.empty((d, d))
    columns, sums = np.empty((d, n)), np.empty((n, d))
    for b in range(count):
        rows = whitened[b]
        for j in range(d):
            for k in range(d):
                forward[j, k] = j == k
        error = math.inf
        for _ in range(MAX_ITER):
            for i in range(n):
                for k in range(d):
                    value = 0.0
                    for j in range(d):
                        value += copies[b, i, j] * forward[j, k]
                    rows[i, k] = columns[k, i] = value
            add_pair_sums(rows, columns, 0, 0, True, 0.0, sums)
            for j in range(d):
                for k in range(d):
                    moment[j, k] = 0.0
                    for i in range(n):
                        moment[j, k] += rows[i, j] * sums[i, k]
            last, error = error, shape_step(moment, forward, min(1.5, (d + 2) / d))
            # Flips about a far point make two distant clusters, and rounding then sets a floor.
            if not TOL / 10 < error < math.inf or last <= error < _ROUNDING_FLOOR:
                break
        if not error < _ROUNDING_FLOOR:
            rows[0, 0] = math.nan
    return whitened


def _cost(n: int, d: int) -> float:
    pairs = n * n if n <= MOST_ROWS_FOR_ALL_PAIRS else n * PARTNERS
    return 12 * (pair_seconds(pairs, d) + 1e-8 * n * d)


def _breakdown(n: int, d: int) -> float:
    """It fails once a share 1/d of the pairs point one way: those with a bad row, and one more
    that the bad rows line up with. For many rows that is 1 − √(1 − 1/d)."""
    pairs = n * (n - 1) // 2
    most_clean = min(pairs, pairs * (d - 1) // d + 1)
    good = (1 + math.isqrt(1 + 8 * most_clean)) // 2
    return max(n - good, 1) / n


METHOD = ScatterMethod(
    key="dumbgen",
    label="Dümbgen",
    summary="Robust shape from the directions between all pairs of rows.",
    citation=citations.DUMBGEN,
    invariances=AFFINE,
    cost=_cost,
    options=SHAPE_OPTIONS,
    name=NAME,
    fit=fit,
    breakdown=_breakdown,
    has_size=False,
    whiten_copies=whiten_copies,
)
