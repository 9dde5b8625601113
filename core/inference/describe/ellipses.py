"""The centres and ellipses that are drawn over a cloud."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from ...errors import InputError
from ...location import LOCATIONS, estimate_location
from ...location.many_medians import resampled_medians
from ...location.spatial_median import whitened_median
from ...notes import Notes, info
from ...numerics.arrays import Floats
from ...results import LocationResult, ScatterResult
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...samples.design import Grouped
from ...samples.whitening import Whitening
from ...scatter import SCATTERS, resolve_scatter
from ...text.wording import quoted
from ..record import Centre
from ..resampling.schemes import bootstrap_orders

BOOTSTRAP_RESAMPLES = 499
MOST_ROWS_FOR_BOOTSTRAP = 500
_FEWEST_ROWS_FOR_CONFIDENCE = 5


def data_radius(level: float, d: int = 2) -> float:
    """The Mahalanobis distance within which `level` of a normal cloud lies."""
    return math.sqrt(special.chdtri(d, 1 - level))


def confidence_radius(level: float, n: int, d: int = 2) -> float:
    """Hotelling's radius, in standard errors, for a centre estimated from n rows."""
    return math.sqrt(d * (n - 1) / (n - d) * special.fdtri(d, n - d, level))


def outline(centre: Floats, matrix: Floats, radius: float, points: int = 65) -> Floats:
    """A closed ring. Its start does not jump as the ellipse turns, so it animates well."""
    spread = np.sqrt(matrix.diagonal().clip(0))
    divisor = np.where(spread > 0, spread, 1.0)
    half = math.acos(np.clip(matrix[0, 1] / divisor[0] / divisor[1], -1, 1)) / 2
    angles = np.linspace(0, 2 * np.pi, points)[:, None] + [half, -half]
    return centre + radius * spread * np.cos(angles)


def sized_whitening(cloud: Cloud, scatter: Any, work: Work) -> Whitening:
    """A scatter's whitening about its own centre, or else about the affine median.

    A shape has no size, so it is scaled until the median squared distance is that of χ²_d.
    """
    found = resolve_scatter(cloud, scatter, work)
    whitening, centre = found.whitening, found.centre
    if centre is None:
        centre = whitening.restore(whitened_median(cloud, whitening, work.part(1, 1)).median.point)
    if found.has_size:
        return whitening.about(centre)
    squares = whitening.distances(cloud.values, centre) ** 2
    typical = np.median(squares)
    if not typical > 1e-20 * np.mean(squares[squares <= np.quantile(squares, 0.9, method="lower")]):
        raise InputError(
            "More than half of the rows are equal, so the cloud has no robust size. "
            "Choose the covariance scatter."
        )
    return whitening.about(centre).scaled(math.sqrt(typical) / data_radius(0.5, cloud.d))


@dataclass(frozen=True)
class GroupSummary:
    name: str
    n: int
    centre: Floats
    scatter: Floats | None  # for the data ellipse
    covariance: Floats | None  # of the centre, for the confidence ellipse


@dataclass(frozen=True)
class GroupPicture:
    groups: list[GroupSummary]
    whitening: Whitening | None  # of the pooled rows, by the symmetric root
    centre: str  # what the centres are called
    notes: Notes


def describe_groups(
    data: Grouped,
    scatter: str,
    work: Work,
    centre: Centre = ("affine-median", "dumbgen"),
    confidence: bool = True,
) -> GroupPicture:
    """Each group's centre and ellipses. Whatever does not exist is left out, with a note.

    `centre` is a test's. If that whitens, the affine median does so by the pooled `scatter`.
    """
    cloud, notes, whitening = data.cloud, [], None
    estimator, whitened = centre[0], centre[1] is not None and SCATTERS[centre[1]].whitens
    try:
        whitening = sized_whitening(cloud, scatter, work.part(0, 0.4)).symmetric()
    except InputError as error:
        notes.append(error.after("The cloud cannot be whitened. ").as_note("not-whitened"))
    pooled = resolve_scatter(cloud, scatter if whitening and whitened else "identity", work)
    own = scatter if SCATTERS[scatter].whitens else "dumbgen"

    summaries, lacking = [], []
    members = dict(zip(data.groups.names, data.members(), strict=True))
    for (name, rows), step in work.part(0.4, 1).each(members.items()):
        group = cloud.take(rows)
        point, covariance = _centre_of(group, estimator, pooled, step.seed, confidence)
        try:
            spread = sized_whitening(group, own, step).matrix
        except InputError:
            spread = None
            lacking.append(name)
        summaries.append(GroupSummary(name, len(rows), point, spread, covariance))
    if lacking:
        text = f"No data ellipse for {quoted(lacking)}: too few rows, or too many ties."
        notes.append(info("no-ellipse", text))
    if estimator == "affine-median" and not SCATTERS[pooled.method].whitens:
        estimator = "spatial-median"
    return GroupPicture(summaries, whitening, LOCATIONS[estimator].label.lower(), tuple(notes))


def _centre_of(
    group: Cloud, estimator: str, pooled: ScatterResult, seed: int, confidence: bool
) -> tuple[Floats, Floats | None]:
    """A group's centre and its covariance, by the bootstrap with the whitening held fixed.

    The large-sample formula covers too little in small groups, so it serves only large ones.
    """
    n, median = group.n, estimator == "affine-median"
    fit = estimate_location(group, estimator, scatter=pooled if median else None)
    if n < _FEWEST_ROWS_FOR_CONFIDENCE or not confidence:
        return fit.location, None
    if fit.covariance is not None and (n > MOST_ROWS_FOR_BOOTSTRAP or not median):
        return fit.location, fit.covariance

    # In a large group, resamples of fewer rows do, with their covariance scaled to its size.
    drawn = min(n, MOST_ROWS_FOR_BOOTSTRAP)
    orders = bootstrap_orders(n, drawn, seed, 0, BOOTSTRAP_RESAMPLES)
    if median:
        whitening = pooled.whitening.about(group.centre)
        rows, start = whitening.apply(group.values), whitening.apply(fit.location)
        medians = resampled_medians(rows, orders, np.array([0, drawn]), start)[:, 0]
        offsets = (medians - start) @ whitening.backward
    else:
        medians = np.array([np.median(group.values[order], axis=0) for order in orders])
        offsets = medians - fit.location
    return fit.location, np.atleast_2d(np.cov(offsets, rowvar=False)) * drawn / n


def rank_contours(cloud: Cloud, result: LocationResult, ranks: list[int]) -> Floats:
    """radii[step, j]: the L-estimator's distance, in units of A⁽ʳ⁾, of the row with ranks[j]."""
    radii = np.empty((len(result.path), len(ranks)))
    for step, (centre, matrix) in enumerate(
        zip(result.path, result.details["matrices"], strict=True)
    ):
        rows = np.argsort(result.row_details["ranks"][step])[np.array(ranks) - 1]
        spread = np.sqrt(matrix.diagonal())
        offsets = (cloud.values[rows] - centre) / spread
        inverse = np.linalg.pinv(matrix / spread / spread[:, None], hermitian=True)
        radii[step] = np.sqrt(np.einsum("ij,jk,ik->i", offsets, inverse, offsets).clip(0))
    return radii
