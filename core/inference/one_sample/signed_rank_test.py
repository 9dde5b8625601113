"""Hössjer and Croux's one-sample tests φ₁ (no whitening) and φ₂, equations (1.4) to (1.8)."""

import contextlib
import dataclasses
from typing import Any

import numpy as np
from scipy import special

from ... import citations
from ...errors import InputError
from ...location import fit_location, signed_rank
from ...methods import AFFINE, Option
from ...notes import BLIND_SPOT, caution, info
from ...numerics.arrays import Floats, Integers, row_norms, spatial_signs
from ...numerics.ranks import RULE_OPTION, TIED, ScoreFunction, scores_option, shared_scores
from ...results import ScatterResult
from ...runtime.work import ONE_THREAD, Work
from ...samples.cloud import Cloud
from ...scatter import fit_scatter, resolve_scatter, scatter_record, scatter_result
from ...scatter.pairs import MOST_ROWS_FOR_ALL_PAIRS
from ...scatter.record import ScatterMethod
from ..record import PointTest
from ..resampling.engine import LEVEL, Statistic
from ..resampling.schemes import Scheme, SignFlips, UniformDirections, flip_seconds
from .estimates import CentreEstimate, reach

RESAMPLING_OPTION = Option(
    "resampling",
    "Resampling",
    "sign-flip",
    "Sign flips assume only that the cloud is symmetric about its centre. Uniform directions give "
    "the exact law for a spherical cloud, and need the identity scatter.",
    choices=("sign-flip", "spherical"),
)
TYLER_CAUTION = caution(
    BLIND_SPOT,
    "Tyler's shape about the null point suits sign scores only: with others the test loses its "
    "power far from that point. Choose sign scores, or another scatter.",
)
_SLOW_REFIT = 0.02  # seconds
MOST_ROWS_TO_FIT, SAMPLED_ROWS, _MOST_STEPS = 50_000, 10_000, 30
_NO_ERRORS = "The rows are too few or too tied for their standard errors."


def scored_signs(offsets: Floats, scores: Floats) -> Floats:
    """a(rank of ‖x‖)·U(x) for each row; a stack of clouds gives a stack."""
    return spatial_signs(offsets) * shared_scores(row_norms(offsets), scores)[..., None]


def offsets_from(cloud: Cloud, points: Floats) -> Floats:
    """The rows less a point, or less each of a stack. What only rounding keeps off it is on it."""
    offsets = cloud.values - points[..., None, :]
    # Where most rows differ only by rounding, so does the scale; the point's own size then serves.
    span = cloud.remembered("span", lambda: np.ptp(cloud.values, axis=0))
    rounding = 1e-11 * np.maximum(cloud.scale, np.minimum(np.abs(points), span))
    offsets[np.all(np.abs(offsets) <= rounding[..., None, :], axis=-1)] = 0
    return offsets


def resultant_variance(offsets: Floats, signs: Floats, usual: float) -> Floats:
    """Of one coordinate of the sum of the `signs`; a stack of clouds gives one for each.

    The papers' `usual` value counts on every row. Where rows on the point add nothing, it is
    that of flipping the other rows' signs, as in Pratt's treatment of zeros.
    """
    flipped = np.einsum("...ij,...ij->...", signs, signs) / signs.shape[-1]
    return np.where(offsets.any(axis=-1).all(axis=-1) | (flipped == 0), usual, flipped)


def refitted(scatter: Any) -> ScatterMethod | None:
    """The scatter estimator, if flipping signs changes its value."""
    record = scatter_record(scatter)
    return record if record is not None and record.fit_about is None else None


def shape_for(cloud: Cloud, point: Floats, scatter: Any, work: Work) -> ScatterResult:
    if (record := scatter_record(scatter)) and record.fit_about:
        return scatter_result(cloud, record, record.fit_about(cloud, point, work))
    return resolve_scatter(cloud, scatter, work)


def loses_power(scatter: Any, scores: Any) -> bool:
    """A shape about the null point stretches along the shift, and hides it from the ranks."""
    record = scatter_record(scatter)
    return bool(record and record.whitens and record.fit_about and scores != "sign")


def prepare(
    cloud: Cloud,
    point: Floats,
    scatter: Any,
    work: Work,
    *,
    scores: Any,
    rule: str,
    resampling: str,
) -> tuple[Statistic, Scheme]:
    n, d, record, spherical = cloud.n, cloud.d, scatter_record(scatter), resampling == "spherical"
    if spherical and (record is None or record.whitens):
        raise InputError(
            "The exact spherical law holds only without whitening. Choose the identity scatter, "
            "or sign-flip resampling."
        )
    shape, h = shape_for(cloud, point, scatter, work), ScoreFunction(scores, d)
    by_rank = h.of_ranks(n, rule)
    offsets = offsets_from(cloud, point) @ shape.whitening.symmetric().forward
    signs, estimator = scored_signs(offsets, by_rank), refitted(scatter)
    lengths = row_norms(signs)
    variance = float(resultant_variance(offsets, signs, n * h.mean_square / d))
    # A slow refit runs in the caller's thread and shares out its own work, so it can be cancelled.
    # The quick kernel takes all pairs of rows, which the estimator itself does only up to a limit.
    many = n > MOST_ROWS_FOR_ALL_PAIRS
    slow = estimator is not None and (many or estimator.cost(n, d) > _SLOW_REFIT)
    refits = dataclasses.replace(work.part(1, 1), seed=0) if slow else ONE_THREAD
    quick = None if estimator is None or slow else estimator.whiten_copies

    def resample(batch: Floats) -> Floats:
        if spherical:
            resultants = np.einsum("i,bij->bj", lengths, batch)
        elif estimator is None:
            resultants = np.einsum("bi,ij->bj", batch, signs)
        else:
            copies = batch[:, :, None] * offsets
            whitened = np.full(copies.shape, np.nan) if quick is None else quick(copies)
            _whiten_the_rest(cloud, estimator, copies, whitened, refits)
            resultants = scored_signs(whitened, by_rank).sum(axis=1)
        return np.sum(resultants**2, axis=1) / variance

    resultant = signs.sum(axis=0)
    value = float(resultant @ resultant) / variance
    notes = shape.notes
    if loses_power(scatter, scores):
        notes += (TYLER_CAUTION,)
    if on_point := int(np.sum(~offsets.any(axis=1))):
        text = (
            f"Rows on the null point, such as pairs with no change, have no direction: "
            f"{on_point:,} of {n:,}. The test rests on the others."
        )
        notes += (info("rows-on-null", text),)
    prepared = Statistic(
        value,
        resample,
        3e-8 * n * d if spherical else resample_seconds(scatter, n, d),
        threaded=estimator is None or quick is not None,
        scatter=shape.method,
        converged=shape.converged,
        notes=notes,
        details={"null": point, "resultant": resultant, "resultant_variance": variance},
        row_details={"scored_signs": signs},
    )
    return prepared, UniformDirections(n, d) if spherical else SignFlips(n)


def as_if_refitted(held: Statistic, n: int, d: int) -> Statistic:
    """A shape of its own would raise each flip's statistic, as Hotelling's law exceeds the χ².

    Held without that, the shape favours the rows as they are, the more so the more variables.
    """

    def resample(batch: Floats) -> Floats:
        values = held.resample(batch)
        # Far from the point the flips outrun the χ², and an endless ratio would hide the shift.
        tails = special.chdtrc(d, values).clip(1e-4, 1 - 1e-4)
        hotelling = (n - 1) * (1 / special.betaincinv((n - d) / 2, d / 2, tails) - 1)
        return values * hotelling / special.chdtri(d, tails)

    return dataclasses.replace(held, resample=resample) if d > 1 else held


def _whiten_the_rest(
    cloud: Cloud, estimator: ScatterMethod, copies: Floats, whitened: Floats, work: Work
) -> None:
    """Fill in the copies marked NaN, each under its own scatter. Those with none stay NaN."""
    for b in np.flatnonzero(np.isnan(whitened).any(axis=(1, 2))):
        whitened[b] = np.nan
        with contextlib.suppress(InputError):
            fit = fit_scatter(cloud.with_values(copies[b]), estimator, work)
            whitened[b] = copies[b] @ fit.whitening.forward


def estimate(
    cloud: Cloud, point: Floats, scatter: Any, work: Work, *, scores: Any, rule: str, **_: Any
) -> CentreEstimate:
    """The estimator with the test's own scores. Raises InputError where it has no intervals."""
    if loses_power(scatter, scores):
        raise InputError("Tyler's shape with these scores gives no trustworthy ones.")
    name = "median" if scores == "sign" and cloud.d == 1 else "signed-rank centre"
    if cloud.d == 1:
        values, counts = np.unique(cloud.values, return_counts=True)
        if len(values) <= MOST_ROWS_TO_FIT:
            return _on_a_line(name, cloud, values, counts, ScoreFunction(scores, 1), rule)
    if cloud.n > MOST_ROWS_TO_FIT:
        location, covariance = _from_a_sample(cloud, scatter, work, scores, rule)
    else:
        location, covariance = _fitted(cloud, scatter, work, scores, rule, 1e-8)
    return CentreEstimate.with_errors(
        name, location, np.sqrt(covariance.diagonal()), cloud.n - cloud.d
    )


def _on_a_line(
    name: str, cloud: Cloud, values: Floats, counts: Integers, h: ScoreFunction, rule: str
) -> CentreEstimate:
    """By inverting the test, from the distinct values and their counts."""
    totals = np.r_[0, np.cumsum(h.of_ranks(cloud.n, rule))]
    span = values[-1] - values[0]

    def z(point: Floats) -> Floats:
        offsets = values - point
        offsets[np.abs(offsets) <= 1e-11 * max(cloud.scale[0], min(abs(point[0]), span))] = 0
        order = np.argsort(np.abs(offsets), kind="stable")
        distances, signed = np.abs(offsets[order]), (np.sign(offsets) * counts)[order]
        starts = np.flatnonzero(np.r_[True, np.diff(distances) > TIED * distances[1:]])
        ranks = np.r_[0, np.cumsum(np.add.reduceat(counts[order], starts))]
        shared = np.diff(totals[ranks]) / np.diff(ranks)
        flipped = shared**2 @ np.add.reduceat(np.abs(signed), starts)
        variance = flipped if flipped and not offsets.all() else cloud.n * h.mean_square
        return np.array([shared @ np.add.reduceat(signed, starts) / np.sqrt(variance)])

    def crossing(level: float) -> Floats:
        side = 1.0 if z(cloud.centre)[0] > level else -1.0
        return reach(lambda at: side * (z(at) - level) > 0, cloud.centre, side * cloud.scale)

    location = (crossing(1e-9) + crossing(-1e-9)) / 2  # z may be zero over a whole interval
    nearest = values[[np.argmin(np.abs(values - location))]]
    location = np.where(np.abs(nearest - location) <= 1e-9 * cloud.scale, nearest, location)
    if abs(z(location)[0]) > -special.ndtri(LEVEL / 2):
        raise InputError("So many rows are tied that this test rejects its own estimate.")
    tail, critical = lambda z: 2 * special.ndtr(-z), lambda p: -special.ndtri(p / 2)
    return CentreEstimate(name, location, cloud.scale, z, tail, critical)


def _fitted(
    cloud: Cloud, scatter: Any, work: Work, scores: Any, rule: str, tol: float
) -> tuple[Floats, Floats]:
    fit = fit_location(cloud, signed_rank.METHOD, scatter, work, scores=scores, rule=rule, tol=tol)
    if fit.covariance is None:
        raise InputError(_NO_ERRORS)
    return fit.location, fit.covariance


def _from_a_sample(
    cloud: Cloud, scatter: Any, work: Work, scores: Any, rule: str
) -> tuple[Floats, Floats]:
    """The estimate and its covariance, by Newton's steps on all the rows from the fit of a sample.

    The full fit sorts the rows hundreds of times.
    """
    n, d, shape = cloud.n, cloud.d, resolve_scatter(cloud, scatter, work.part(0, 0))
    sample = cloud.take(np.random.default_rng(0).choice(n, SAMPLED_ROWS, replace=False))
    repeats = np.unique(sample.values, axis=0, return_counts=True)[1].max()
    if repeats > max(2 * SAMPLED_ROWS / np.sqrt(n), 10):  # the share that stops the full fit
        raise InputError(_NO_ERRORS)
    start, covariance = _fitted(sample, shape, work.part(0, 0.5), scores, rule, 1e-4)
    whitening, covariance = shape.whitening, covariance * (SAMPLED_ROWS / n)
    by_rank = ScoreFunction(scores, d).of_ranks(n, rule)
    objective = signed_rank.Objective(whitening.apply(cloud.values), by_rank)
    # The covariance is about the pull's over the squared slope, so its root makes a pull a step.
    sizes, axes = np.linalg.eigh(whitening.forward.T @ covariance @ whitening.forward)
    root, at = (axes * np.sqrt(sizes)) @ axes.T, whitening.apply(start)
    length, last = 1.0, np.zeros(d)
    for step in range(_MOST_STEPS):
        z = objective.pull(at)[0] / np.sqrt(by_rank @ by_rank / d)
        length /= 2 if z @ last < -0.25 * last @ last else 1  # it has crossed a kink, from ties
        at, last = at + length * root @ z, z
        if length * np.abs(z).max() < 0.5:  # standard errors, of which this step leaves a part
            break
        work.report(0.5 + step / (2 * _MOST_STEPS))
    return whitening.restore(at), covariance


def resample_seconds(scatter: Any, n: int, d: int) -> float:
    estimator = refitted(scatter)
    return flip_seconds(n, d) if estimator is None else n * (1e-7 + 1e-8 * d) + estimator.cost(n, d)


SIGNED_RANK = PointTest(
    key="signed-rank",
    label="Signed-rank test",
    summary="Adds up each row's direction from the null point, weighted by its distance's rank.",
    citation=citations.HOSSJER,
    invariances=AFFINE,
    cost=lambda n, d: 3e-4 + 1e-7 * n * d,
    options=(scores_option("wilcoxon"), RULE_OPTION, RESAMPLING_OPTION),
    default_scatter="dumbgen",
    name="The signed-rank test",
    prepare=prepare,
    estimate=estimate,
    resample_cost=resample_seconds,
)
