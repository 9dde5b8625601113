"""What the high-breakdown estimators share: a well-conditioned start, and the search for a plane
that holds so many rows that the estimate would be flat."""

import math

import numpy as np

from ..errors import InputError
from ..numerics.arrays import Floats, Integers, row_norms, spatial_signs
from ..numerics.small_matrices import plane_normal
from ..numerics.subsets import some_subsets
from ..runtime.kernel import kernel
from ..runtime.work import Work
from ..samples.cloud import Cloud
from ..samples.collinearity import involved_columns
from ..text.wording import quoted
from .covariance import moment_whitening

_FEWEST_PLANES = 600
_MOST_PLANES = 50_000
_ROWS_TRIED = 500


def rough_whitening(cloud: Cloud) -> Floats:
    """One robust step towards a round cloud. It conditions the numbers, and decides nothing."""
    return moment_whitening(spatial_signs(cloud.standardised), cloud.n / cloud.d)


@kernel
def _fullest_plane(rows: Floats, subsets: Integers, resolution: float) -> tuple[int, int, Floats]:
    """The number of rows on it, one of them, and its normal."""
    n, d = rows.shape
    room, normal = np.empty((d, d)), np.zeros(d)
    normal[0] = 1.0  # should no subset span a plane
    best = most = 0
    for b in range(len(subsets)):
        if plane_normal(rows, subsets[b], room, normal) == 0:
            continue
        count = 0
        for i in range(n):
            height = 0.0
            for j in range(d):
                height += (rows[i, j] - rows[subsets[b, 0], j]) * normal[j]
            count += abs(height) <= resolution
        if count > most:
            best, most = b, count
    plane_normal(rows, subsets[best], room, normal)
    return most, subsets[best, 0], normal


def _planes_to_try(n: int, d: int) -> int:
    """Enough to hit a plane that holds half the rows some 14 times, where that is affordable."""
    n = max(min(n, _ROWS_TRIED), 2 * d)
    needed = 14 * math.comb(n, d) // math.comb(n // 2 + 1, d)
    return needed if _FEWEST_PLANES < needed <= _MOST_PLANES else _FEWEST_PLANES


def _plane_seconds(n: int, d: int) -> float:
    return 1e-9 * d * (min(n, _ROWS_TRIED) + d * d)


def plane_search_seconds(n: int, d: int) -> float:
    return _planes_to_try(n, d) * _plane_seconds(n, d)


def refuse_exact_fit(cloud: Cloud, least: int, what: str, work: Work) -> None:
    """Raise if `least` rows lie on one of the planes tried: those of the axes, and random ones."""
    rows, d = cloud.standardised, cloud.d
    for j, axis in enumerate(np.eye(d)):
        ordered = np.sort(rows[:, j])
        if (ordered[least - 1 :] == ordered[: cloud.n - least + 1]).any():
            _refuse_plane(cloud, axis, axis * ordered[cloud.n // 2], least, what)
        work.report(0)
    tried = np.ascontiguousarray(rows[:: 1 + cloud.n // _ROWS_TRIED])
    if len(tried) < 2 * d:
        tried = rows
    subsets, _ = some_subsets(len(tried), d, _planes_to_try(cloud.n, d))

    def fullest(start: int, stop: int) -> tuple[int, int, Floats]:
        return _fullest_plane(tried, subsets[start:stop], cloud.resolution)

    found = work.chunks(fullest, len(subsets), _plane_seconds(cloud.n, d))
    _, through, normal = max(found, key=lambda plane: plane[0])
    _refuse_plane(cloud, normal, tried[through], least, what)


def refuse_flattened(cloud: Cloud, forward: Floats, centre: Floats, what: str) -> InputError:
    """The refusal for an estimate that came out flat; `centre` is in standardised units."""
    normal = np.linalg.svd(np.nan_to_num(forward))[0][:, 0]
    heights = np.abs((cloud.standardised - centre) @ normal)
    on_plane = heights <= 1e-6 * (1 + row_norms(cloud.standardised))
    return _exact_fit(cloud, normal, max(int(on_plane.sum()), (cloud.n + 1) // 2), what)


def _refuse_plane(cloud: Cloud, normal: Floats, through: Floats, least: int, what: str) -> None:
    count = int(np.sum(np.abs((cloud.standardised - through) @ normal) <= cloud.resolution))
    if count >= least:
        raise _exact_fit(cloud, normal, count, what)


def _exact_fit(cloud: Cloud, normal: Floats, count: int, what: str) -> InputError:
    names = [cloud.columns[j] for j in involved_columns(normal)]
    place = {1: "at one point", 2: "on a line"}.get(cloud.d, "on a plane")
    cause = "they share one value of" if len(names) == 1 else "a linear relation holds between"
    return InputError(
        f"{what} does not exist: {count:,} of {cloud.n:,} rows lie {place} ({cause} "
        f"{quoted(names)}).",
        advice="Drop such a variable, or choose another scatter.",
        columns=names,
    )
