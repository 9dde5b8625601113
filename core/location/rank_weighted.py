"""The L-estimators of Sen, Jurečková and Picek: means weighted by the ranks of distances."""

import math
from typing import Any

import numpy as np
from scipy import special

from .. import citations
from ..errors import InputError
from ..methods import AFFINE, COORDINATEWISE, Option
from ..notes import caution
from ..numerics.arrays import Floats, row_norms
from ..numerics.ranks import TIED, evaluate_on, shared_scores
from ..results import LocationResult
from ..runtime.work import Work, whole_number
from ..samples.cloud import Cloud
from ..scatter.covariance import covariance_whitening
from .record import LocationFit, LocationMethod

NAME = "The L-estimator"
_MOST_KEPT = 25_000_000  # ranks, and as many weights


def default_k_n(n: int) -> int:
    return math.ceil(3 * n / 4)


def _rank_weights(n: int, weights: Any, k: int, k_n: int | None, lam: float) -> Floats:
    """The weights of ranks 1 to n, which sum to 1."""
    ranks = np.arange(1.0, n + 1)
    if not isinstance(weights, str):
        scores = _own_scores(weights, ranks)
    elif weights == "poisson":
        scores = np.exp((ranks - 1) * math.log(lam) - special.gammaln(ranks + 1))
    else:
        k_n = default_k_n(n) if k_n is None else whole_number(k_n, f"With {n:,} rows, k_n", 1, n)
        whole_number(k, f"With kₙ = {k_n:,}, k", 1, k_n)
        # C(k_n − i, k − 1), each from the one before, so that nothing overflows.
        ratios = np.maximum(k_n - ranks[: k_n - 1] - k + 1, 0) / (k_n - ranks[: k_n - 1])
        scores = np.concatenate([[1.0], np.cumprod(ratios), np.zeros(n - k_n)])
    return scores / scores.sum()


def _own_scores(given: Any, ranks: Floats) -> Floats:
    n = len(ranks)
    problem = InputError(
        f"weights must be 'binomial', 'poisson', a function on (0, 1), or up to {n:,} numbers, one "
        "for each rank. They must be nonnegative, nonincreasing and not all zero."
    )
    if callable(given):
        given = evaluate_on(given, ranks / (n + 1), "weights")
    try:
        scores = np.array(given, dtype=float, ndmin=1)
        scores = np.concatenate([scores, np.zeros(n - len(scores))])
    except (TypeError, ValueError):
        raise problem from None
    if not (np.isfinite(scores).all() and scores[0] > 0 <= scores[-1]):
        raise problem
    if np.any(np.diff(scores) > 1e-12 * scores[0]):
        raise problem
    return scores / scores[0]


def fit(
    cloud: Cloud, scatter: None, work: Work, *, steps: int, start: str, **weight_options: Any
) -> LocationFit:
    """Equation (8). Row r of each history belongs to L⁽ʳ⁾; its ranks and weights give L⁽ʳ⁺¹⁾."""
    n, d = cloud.n, cloud.d
    whitening, notes = covariance_whitening(cloud, NAME, work)
    by_rank = _rank_weights(n, **weight_options)
    whole_number(steps, f"With {n:,} rows, steps", 1, _MOST_KEPT // n - 1)
    rows = whitening.apply(cloud.values)
    centres = np.zeros((steps + 1, d))
    if start == "nearest":
        norms = row_norms(rows)
        centres[0] = rows[norms <= norms.min() * (1 + TIED) + 1e-12].mean(axis=0)

    ranks, weights = np.empty((steps + 1, n)), np.empty((steps + 1, n))
    scores = np.stack([np.arange(1.0, n + 1), by_rank])
    for step, centre in enumerate(centres):
        # Here A⁽ʳ⁾ = (n − 1)I + n·LL', whose inverse root is known.
        length = float(centre @ centre)
        growth = math.sqrt(1 + length * n / (n - 1))
        offsets = rows - centre
        offsets -= np.outer(offsets @ centre, centre) * (n / (n - 1) / (growth * (1 + growth)))
        ranks[step], weights[step] = shared_scores(row_norms(offsets), scores)
        if step < steps:
            centres[step + 1] = weights[step] @ rows
        work.report(step / steps)

    fixed_at, cycle = _first_repeat(weights)
    if cycle > 1:
        text = f"{NAME} does not settle: from step {fixed_at} it cycles among {cycle} points."
        notes += (caution("unconverged", text),)
    elif cycle == 0:
        text = f"{NAME} was still moving at step {steps}, where it stopped. Allow more steps."
        notes += (caution("unconverged", text),)
    path = whitening.restore(centres)
    shifts = centres @ whitening.backward
    details = {
        "d_efficiency": (1 + row_norms(centres) ** 2 * n / (n - 1)) ** (1 / d),  # (11)
        "matrices": (n - 1) * whitening.matrix + n * shifts[:, :, None] * shifts[:, None, :],
        "fixed_point_step": fixed_at if cycle == 1 else None,
        "cycle_length": cycle if cycle > 1 else None,
        "rows_trimmed": int(np.sum(by_rank == 0)),
        "effective_rows": float(1 / (by_rank @ by_rank)),
    }
    row_details = {"ranks": ranks, "weights": weights, "weight_curve": by_rank}
    return LocationFit(path[-1], None, path, cycle == 1, steps, notes, details, row_details)


def _first_repeat(weights: Floats) -> tuple[int, int]:
    """(first step of the cycle that the centre enters, its length), or (0, 0) if none yet."""
    seen: dict[int, int] = {}
    for step, row in enumerate(weights):
        earlier = seen.setdefault(hash(row.astype(np.float32).tobytes()), step)
        if earlier != step:
            return earlier + 1, step - earlier
    return 0, 0


def last_move(result: LocationResult) -> int:
    """The step at which a run settles, or else its last. Any later ones repeat it."""
    return int(result.details["fixed_point_step"] or result.n_iter)


def fit_sen_mean(cloud: Cloud, scatter: None, work: Work, *, k: int) -> LocationFit:
    """T_nk: the mean of the medians of all subsets of 2k + 1 values, for each variable."""
    n = cloud.n
    whole_number(k, f"With {n:,} rows, k", 0, (n - 1) // 2)
    below = np.arange(k, n - k)
    above = n - 1 - below
    log_weights = sum(special.gammaln(m + 1) - special.gammaln(m - k + 1) for m in (below, above))
    ordered = np.sort(cloud.values - cloud.centre, axis=0)[k : n - k]
    notes = cloud.wild_row_notes("Sen's mean", needs_covariance=False) if k == 0 else ()
    return LocationFit(cloud.centre + special.softmax(log_weights) @ ordered, notes=notes)


METHOD = LocationMethod(
    key="rank-weighted",
    label="L-estimator",
    summary="A mean that weights rows by the rank of their Mahalanobis distance, in steps.",
    citation=citations.SEN,
    invariances=AFFINE,
    cost=lambda n, d: 2e-3 + n * (2e-6 + 1.2e-7 * d),
    options=(
        Option(
            "weights",
            "Weights",
            "binomial",
            "Binomial weights fall to zero at rank kₙ. Poisson weights fall so fast that they "
            "use about two rows, however many there are.",
            choices=("binomial", "poisson"),
            custom="nonincreasing scores",
        ),
        Option(
            "k",
            "k",
            2,
            "How fast binomial weights fall: 1 is flat (Lₙ₁), 2 a straight line (Lₙ₂).",
            int,
            least=1,
        ),
        Option(
            "k_n",
            "kₙ",
            None,
            "The last rank that binomial weights reach. By default three quarters of the rows.",
            int,
            least=1,
        ),
        Option("lam", "λ", 0.5, "The rate of Poisson weights.", float, most=1),
        Option("steps", "Steps", 10, "How often to rank again.", int, least=1, most=1_000),
        Option(
            "start",
            "Start",
            "mean",
            "Start at the mean, or at the row nearest to it.",
            choices=("mean", "nearest"),
        ),
    ),
    implied_scatter="covariance",
    robust=False,
    name=NAME,
    fit=fit,
    breakdown=lambda n, d, options: None,
)

SEN_MEAN = LocationMethod(
    key="sen-mean",
    label="Sen's rank-weighted mean",
    summary="For each variable on its own: from the mean (k = 0) to the median as k grows.",
    citation=citations.SEN_1964,
    invariances=COORDINATEWISE,
    cost=lambda n, d: 3e-4 + 6e-8 * n * d,
    options=(Option("k", "k", 1, "So many values at each end get no weight.", int),),
    fit=fit_sen_mean,
    breakdown=lambda n, d, options: (options["k"] + 1) / n,
    needs_full_rank=False,
)
