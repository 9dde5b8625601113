"""For wide data: a row's distances within and from the robust principal components.

With few rows a component can bend towards one of them and hide it. So each row is measured against
the components of the other rows.
"""

import numpy as np
import scipy  # which loads its slow parts on first use
from scipy import special

from ....errors import InputError
from ....numerics.arrays import Floats, column_medians, row_norms, spatial_signs
from ....numerics.medians import median_point
from ....runtime.work import Work
from ....samples.cloud import Cloud
from ....scatter.calibration import distance_quantiles
from ....scatter.diagonal import robust_scales
from .by_scatter import MEDIAN_AND_MAD, rank_levels
from .result import Judged

MOST_COMPONENTS = 10
MOST_ROWS_ONE_BY_ONE = 100  # beyond that, a fifth of the rows is held out at a time
_FOLDS = 5
_MAD = float(special.ndtri(0.75))
_NOTHING = 1e-7  # of the usual row's length


def judge_by_components(cloud: Cloud, scatter: str, level: float, work: Work) -> Judged:
    n, d, rescale = cloud.n, cloud.d, scatter == "diagonal"
    scale = robust_scales(cloud) if rescale else np.full(d, cloud.unit[np.argmax(cloud.scale)])
    rows = (cloud.values - cloud.centre) / scale
    median = median_point(rows, work.part(0, 0.2))
    rows -= median
    floor = _NOTHING * float(np.median(row_norms(rows)))
    if floor < _NOTHING * 1e-9:
        raise InputError(
            "More than half of the rows are equal, so the cloud has no robust size. "
            "Choose variables that vary."
        )
    count = min(MOST_COMPONENTS, n // 4, d // 2)
    folds = _held_out_axes(rows, count, work.part(0.2, 0.9))

    scores, residuals, expected = np.empty((n, count)), np.empty((n, d)), np.empty((n, d))
    for held, axes in folds:
        every = rows @ axes
        scores[held] = every[held]
        residuals[held] = rows[held] - scores[held] @ axes.T
        own_part = np.minimum(np.sum(axes**2, axis=1), 0.99)  # of a value, in its fitted value
        expected[held] = rows[held] - residuals[held] / (1 - own_part)
        # As in a regression, the fit is less sure far out along the axes.
        others = np.delete(every, held, axis=0)
        leverage = row_norms(scores[held] / np.maximum(_sizes(others), floor)) ** 2 / len(others)
        residuals[held] /= np.sqrt(1 + leverage)[:, None]
    sizes = np.maximum(_sizes(scores), floor)
    within, away = row_norms(scores / sizes), row_norms(residuals)
    within_cutoff = max(_own_law(within, level)[0], _NOTHING)
    away_cutoff, quantiles = _own_law(away, level)
    away_cutoff = max(away_cutoff, floor)

    distances = np.maximum(within / within_cutoff, away / away_cutoff)
    contributions = (spatial_signs(residuals) * distances[:, None]) ** 2
    # What the components cannot account for says more, so it is preferred where it flags the row.
    along = (within / within_cutoff > away / away_cutoff) & (away <= away_cutoff)
    for held, axes in folds:
        pulls = scores[held] / (sizes * within_cutoff) ** 2 @ axes.T
        contributions[held] = np.where(along[held, None], rows[held] * pulls, contributions[held])
    columns = {
        "distance": distances,
        "cutoff": 1.0,
        "score_distance": within,
        "score_cutoff": within_cutoff,
        "orthogonal_distance": away,
        "orthogonal_cutoff": away_cutoff,
        "normal_quantile": quantiles,
    }
    centre = cloud.centre + median * scale
    spread, leeway = (np.maximum(_sizes(it), floor) * scale for it in (rows, rows - expected))
    expected = centre + expected * scale
    return Judged(scatter, columns, contributions, expected, centre, spread, leeway, count)


def by_components_cost(n: int, d: int) -> float:
    side, fits = min(n, d), n if n <= MOST_ROWS_ONE_BY_ONE else _FOLDS
    return 5e-3 + n * d * (4e-7 + 5e-10 * side) + fits * (2e-4 + 3e-10 * side**3)


def _held_out_axes(rows: Floats, count: int, work: Work) -> list[tuple[slice, Floats]]:
    """Sets of rows, each with the leading axes of the other rows' spatial signs."""
    n, d = rows.shape
    signs, basis = spatial_signs(rows), None
    if d > n:  # work in the space that the rows span
        basis = np.linalg.qr(signs.T)[0]
        signs = signs @ basis
    total, side = signs.T @ signs, signs.shape[1]
    step, folds = n if n <= MOST_ROWS_ONE_BY_ONE else _FOLDS, []
    for start in range(step):
        held = slice(start, None, step)
        others = total - signs[held].T @ signs[held]
        values, axes = scipy.linalg.eigh(others, subset_by_index=(side - count, side - 1))
        axes = axes * (values > 1e-12 * values[-1])  # the other rows may span fewer
        folds.append((held, axes if basis is None else basis @ axes))
        work.report((start + 1) / step)
    return folds


def _sizes(offsets: Floats) -> Floats:
    """Each column's root mean square, with values capped at three robust standard deviations."""
    sizes = np.abs(offsets)
    usual = column_medians(sizes) / _MAD
    capped = np.minimum(sizes, np.where(usual > 0, 3 * usual, np.inf))
    return np.sqrt(np.mean(capped**2, axis=0))


def _own_law(distances: Floats, level: float) -> tuple[float, Floats]:
    """The cut-off for half the false flags, and the distance expected at each row's rank.

    The squares are about a multiple of χ², so their cube roots are about normal. That makes it
    the problem of one variable, of which only the upper tail counts.
    """
    roots = distances ** (2 / 3)
    middle = np.median(roots)
    spread = np.median(np.abs(roots - middle)) / _MAD
    reach = distance_quantiles(MEDIAN_AND_MAD, len(roots), 1, level)
    expected = np.maximum(middle + spread * special.ndtri(rank_levels(distances)), 0)
    return float(middle + max(spread * reach, 1e-6 * middle)) ** 1.5, expected**1.5
