"""By how much, and in what? Distances and differences between the groups' centres."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ...errors import InputError
from ...location.many_medians import resampled_medians, seconds_each
from ...notes import Note, caution, info
from ...numerics.arrays import Floats, Integers, row_norms
from ...results import TableResult
from ...runtime.limits import limits
from ...runtime.work import Progress, Seed, Work, whole_number
from ...samples.design import Grouped, as_grouped
from ...scatter import SCATTERS, scatter_cost
from ...text.wording import counted, quoted
from ..describe.ellipses import sized_whitening
from ..resampling.schemes import bootstrap_orders, uniform_numbers
from .spread import WITHIN_SCATTER, Within, blocks_ignored, within_cost, within_groups

LEVELS = 0.5, 0.9999
FEWEST_BOOTSTRAPS = 99
_FEWEST_ROWS = 5
_MOST_ROWS_DRAWN = 5_000
_SUBSAMPLES = 40
_MOST_ROWS_IN_SUBSAMPLE = 300
_STREAMS_EACH = 2**32  # every group has its own random numbers


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EffectsResult(TableResult):
    """`table` has for each pair a "distance", then a "difference" b − a for each variable."""

    level: float
    n_bootstrap: int
    scatter: str
    scatter_matrix: Floats  # within the groups: the unit of the distances
    groups: tuple[str, ...]
    group_medians: Floats
    columns: tuple[str, ...]
    n: int
    seed: int
    converged: bool


def estimate_effects(
    x: Any,
    groups: Any,
    *,
    scatter: Any = None,
    blocks: Any = None,
    subjects: Any = None,
    level: float = 0.95,
    n_bootstrap: int = 1999,
    rng: Seed = 0,
    workers: int | None = None,
    progress: Progress | None = None,
) -> EffectsResult:
    """How far apart each pair of groups' affine medians lie, overall and in each variable.

    A distance is in units of the scatter within the groups. It is biased upward, so its interval
    is the range of distances over the difference's confidence ellipsoid, widened for the
    uncertainty of the scatter. A difference is in the variable's own units, with a bootstrap
    interval. Each interval has the `level` on its own.
    """
    level, n_bootstrap = checked_level(level), checked_bootstraps(n_bootstrap)
    work, data = Work.checked(rng, workers, progress), as_grouped(x, groups, blocks, subjects)
    names, sizes, d = data.groups.names, data.groups.sizes, data.cloud.d
    most = limits().unpacked_bytes // (16 * len(names) * d)
    if n_bootstrap > most:
        raise InputError(
            f"With {len(names)} groups and {counted(d, 'variable')}, at most {most:,} bootstrap "
            "resamples fit in memory. Ask for fewer."
        )
    scatter = WITHIN_SCATTER if scatter is None else scatter
    steps = work.split(*_costs(data, scatter, n_bootstrap))

    within = within_groups(data, scatter, steps[0])
    errors = _bootstrap_errors(data, within, n_bootstrap, steps[1])
    doubt = _scatter_doubt(within, scatter, steps[2])
    covariances = np.array([np.atleast_2d(np.cov(each, rowvar=False)) for each in errors])
    firsts, seconds = np.triu_indices(len(names), 1)
    numbers = np.full((len(firsts), d + 1, 3), np.nan)
    for place, (a, b) in enumerate(zip(firsts, seconds, strict=True)):
        difference = within.centres[b] - within.centres[a]
        offset = difference @ within.whitening.forward
        numbers[place, :, 0] = [row_norms(offset[None])[0], *difference]
        if min(sizes[a], sizes[b]) >= _FEWEST_ROWS:
            df = _degrees_of_freedom(covariances[[a, b]], sizes[[a, b]])
            covariance = covariances[a] + covariances[b]
            numbers[place, 0, 1:] = _distance_interval(offset, covariance, df, doubt, level)
            # Percentiles are too close together in small groups, as z is beside t.
            tail = special.ndtr(special.stdtrit(df, (1 - level) / 2))
            moves = (errors[b] - errors[a]) @ within.whitening.backward
            numbers[place, 1:, 1:] = (difference + np.quantile(moves, [tail, 1 - tail], axis=0)).T
        steps[3].report((place + 1) / len(firsts))

    labels = pd.array(names, dtype="str")
    table = pd.DataFrame(
        {
            "group_a": labels.take(np.repeat(firsts, d + 1)),
            "group_b": labels.take(np.repeat(seconds, d + 1)),
            "effect": ["distance", *["difference"] * d] * len(firsts),
            "variable": pd.array([None, *data.cloud.columns] * len(firsts), dtype="str"),
        }
    )
    table[["estimate", "low", "high"]] = numbers.reshape(-1, 3)
    work.report(1)
    return EffectsResult(
        title=f"Effects (b − a), with {100 * level:g}% intervals",
        table=table,
        level=level,
        n_bootstrap=n_bootstrap,
        scatter=within.scatter,
        scatter_matrix=within.whitening.matrix,
        groups=names,
        group_medians=within.centres,
        columns=data.cloud.columns,
        n=data.cloud.n,
        seed=work.seed,
        converged=within.converged,
        notes=(*data.cloud.notes, *within.notes, *_notes(data, numbers, covariances, doubt)),
    )


def checked_level(level: Any) -> float:
    if isinstance(level, Real) and LEVELS[0] <= level <= LEVELS[1]:  # type: ignore[operator]
        return float(level)
    raise InputError(
        f"The level must be from {LEVELS[0]} to {LEVELS[1]}, such as 0.95; not {level!r}."
    )


def checked_bootstraps(count: Any) -> int:
    what = "The number of bootstrap resamples"
    return whole_number(count, what, FEWEST_BOOTSTRAPS, limits().resamples)


def effects_cost(data: Grouped, scatter: Any, n_bootstrap: int) -> float:
    """Rough seconds on one core."""
    return sum(_costs(data, WITHIN_SCATTER if scatter is None else scatter, n_bootstrap))


def _costs(data: Grouped, scatter: Any, n_bootstrap: int) -> list[float]:
    (n, d), sizes = data.cloud.values.shape, data.groups.sizes
    return [
        within_cost(data, scatter),
        n_bootstrap * seconds_each(int(sizes.clip(max=_MOST_ROWS_DRAWN).sum()), d),
        _SUBSAMPLES * (1e-3 + scatter_cost(scatter, _subsample_size(n, d), d)),
        math.comb(len(sizes), 2) * (1e-3 + 3e-8 * n_bootstrap * d),
    ]


def _bootstrap_errors(data: Grouped, within: Within, count: int, work: Work) -> Floats:
    """errors[group, resample]: how far the whitened median moves, with the whitening held fixed."""
    members, d = data.members(), data.cloud.d
    errors = np.zeros((len(members), count, d))

    def fill(group: int) -> None:
        rows = within.whitening.about(within.centres[group]).apply(
            data.cloud.values[members[group]]
        )
        drawn, first = min(len(rows), _MOST_ROWS_DRAWN), group * _STREAMS_EACH

        def chunk(start: int, stop: int) -> None:
            orders = bootstrap_orders(len(rows), drawn, work.seed, first + start, first + stop)
            medians = resampled_medians(rows, orders, np.array([0, drawn]), np.zeros(d))
            errors[group, start:stop] = medians[:, 0] * math.sqrt(drawn / len(rows))

        step = work.part(group / len(members), (group + 1) / len(members))
        for _ in step.chunks(chunk, count, seconds_each(drawn, d)):
            pass

    for group in np.flatnonzero(data.groups.sizes >= _FEWEST_ROWS).tolist():
        fill(group)
    return errors


@dataclass(frozen=True)
class _ScatterDoubt:
    """Whitenings from parts of the residuals: a jackknife that deletes many rows at a time."""

    maps: Floats  # from the whitened rows to each part's
    shrink: float  # from the parts' bias and variance to the whole's

    def reach(self, direction: Floats, level: float) -> tuple[float, float]:
        """How far below and above its estimate the logarithm of a length may be."""
        logs = np.log(row_norms(direction @ self.maps))
        quantile = special.stdtrit(len(logs) - 1, (1 + level) / 2)
        margin = quantile * math.sqrt(self.shrink * logs.var(ddof=1))
        bias = self.shrink * logs.mean()
        return margin + max(bias, 0.0), margin + max(-bias, 0.0)


def _subsample_size(n: int, d: int) -> int:
    return min((n + d + 2) // 2, max(_MOST_ROWS_IN_SUBSAMPLE, 10 * d), n - 1)


def _scatter_doubt(within: Within, scatter: Any, work: Work) -> _ScatterDoubt | None:
    residuals, maps = within.residuals, []
    size = _subsample_size(residuals.n, residuals.d)
    if isinstance(scatter, str):
        size = min(max(size, SCATTERS[scatter].rows_needed(residuals.d)), residuals.n - 1)
    for index in range(_SUBSAMPLES):
        keys = uniform_numbers(work.seed, 2**62 + index, 2**62 + index + 1, residuals.n)[0]
        part = residuals.take(np.sort(np.argpartition(keys, size - 1)[:size]))
        step = work.part(index / _SUBSAMPLES, (index + 1) / _SUBSAMPLES)
        try:
            maps.append(within.whitening.backward @ sized_whitening(part, scatter, step).forward)
        except InputError:
            continue
        step.report(1)
    if len(maps) < _SUBSAMPLES // 2:
        return None
    return _ScatterDoubt(np.array(maps), size / (residuals.n - size))


def _degrees_of_freedom(covariances: Floats, sizes: Integers) -> float:
    """Those of the sum of two covariances, as Welch's are of two variances."""
    total = covariances.sum(axis=0)
    if not total.trace() > 0:
        return float(sizes.sum() - 2)
    matrices = np.array([total, *covariances]) / total.trace()
    whole, *parts = np.trace(matrices, axis1=1, axis2=2) ** 2 + (matrices**2).sum(axis=(1, 2))
    return float(whole / np.sum(np.array(parts) / (sizes - 1)))


def _distance_interval(
    offset: Floats, covariance: Floats, df: float, doubt: _ScatterDoubt | None, level: float
) -> tuple[float, float]:
    d = len(offset)
    if df < d or doubt is None:
        return math.nan, math.nan
    squared_radius = d * df / (df - d + 1) * special.fdtri(d, df - d + 1, level)
    low, high = distance_range(offset, squared_radius * covariance)
    distance = float(row_norms(offset[None])[0])
    if distance == 0:
        return 0.0, high
    # Far apart, the unit is less certain than the centres. The two errors are independent.
    below, above = doubt.reach(offset / distance, level)
    if low > 0:
        low = distance * math.exp(-math.hypot(math.log(distance / low), below))
    return low, distance + math.hypot(high - distance, distance * math.expm1(above))


def distance_range(centre: Floats, matrix: Floats) -> tuple[float, float]:
    """The least and greatest length of centre + matrix^½ u over ‖u‖ ≤ 1.

    Each is the optimum of its Lagrangian dual, which has one variable and no special cases.
    """
    axes, directions = np.linalg.eigh(matrix)
    unit = math.hypot(*centre, math.sqrt(max(axes[-1], 0.0)))
    if unit == 0:
        return 0.0, 0.0
    axes, squares = axes.clip(0) / unit / unit, (centre @ directions / unit) ** 2
    pulls = axes * squares

    def multiplier(gaps: Floats) -> float:
        """The least t > 0 with Σ pulls/(t + gaps)² ≤ 1, by Newton's method from below."""
        t = max(float(np.max(np.sqrt(pulls) - gaps)), 1e-100)
        for _ in range(100):
            terms = pulls / (t + gaps) ** 2
            total = float(terms.sum())
            if total <= 1 + 1e-12:
                break
            t += total * (math.sqrt(total) - 1) / float(np.sum(terms / (t + gaps)))
        return t

    near, gaps = multiplier(axes), axes[-1] - axes
    least = np.sum(near * squares / (near + axes)) - near
    far = multiplier(gaps)
    greatest = (far + axes[-1]) * (1 + np.sum(squares / (far + gaps)))
    return unit * math.sqrt(max(least, 0.0)), unit * math.sqrt(greatest)


def _notes(
    data: Grouped, numbers: Floats, covariances: Floats, doubt: _ScatterDoubt | None
) -> list[Note]:
    names, sizes = np.array(data.groups.names, dtype=object), data.groups.sizes
    notes = list(blocks_ignored(data, "The effects"))
    if len(small := names[sizes < _FEWEST_ROWS]):
        text = f"No intervals for {quoted(small)}, with fewer than {_FEWEST_ROWS} rows."
        notes.append(info("no-interval", text))
    if lacking := int(np.sum(np.isnan(numbers[:, 0, 1]) & ~np.isnan(numbers[:, 1, 1]))):
        cause = "too many ties or " if doubt is None else ""
        notes.append(
            info(
                "no-interval",
                f"No interval for {counted(lacking, 'distance')}: there are {cause}too few rows "
                f"for {counted(data.cloud.d, 'variable')}. Add rows, or choose fewer variables.",
            )
        )
    moves = np.trace(covariances, axis1=1, axis2=2) * sizes
    if len(stuck := names[(sizes >= _FEWEST_ROWS) & (moves < 1e-12)]):
        notes.append(
            caution(
                "ties",
                f"The median of {quoted(stuck)} sits on so many tied rows that no resample moves "
                "it, so its intervals may be too short.",
            )
        )
    if sizes.max() > _MOST_ROWS_DRAWN:
        notes.append(
            info(
                "sampled",
                f"In groups of more than {_MOST_ROWS_DRAWN:,} rows, each bootstrap resample draws "
                "that many, and is scaled to the group's size.",
            )
        )
    return notes
