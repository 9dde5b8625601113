"""Or is it spread? A rank test on the distances from each row to its own group's centre."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import InputError
from ...notes import Note, Notes, caution, info
from ...numerics.arrays import Floats, row_norms
from ...numerics.medians import find_median
from ...numerics.ranks import midranks
from ...numerics.reference_laws import ChiSquared
from ...results import TestResult
from ...runtime.work import Progress, Seed, Work
from ...samples.cloud import Cloud
from ...samples.design import Grouped, as_grouped
from ...samples.whitening import Whitening
from ...scatter import resolve_scatter, scatter_cost
from ...text.wording import quoted
from ..describe.ellipses import sized_whitening
from ..resampling.engine import ReadyTest, checked_resamples
from ..resampling.schemes import Relabellings
from ..resampling.score_sums import score_test, seconds_each

WITHIN_SCATTER = "dumbgen"
UNEQUAL_SIZES = 1.5  # the largest group over the smallest
_FEWEST_ROWS = 3  # two rows are equally far from their centre
_SMALL_GROUP = 20
_ROUNDS = 2


@dataclass(frozen=True, eq=False)
class Within:
    """Each group's affine median, and the scatter of the rows about their own group's."""

    centres: Floats
    whitening: Whitening  # of offsets from a centre, with a size
    residuals: Cloud  # without the groups of one row
    scatter: str
    converged: bool
    notes: Notes


def within_groups(data: Grouped, scatter: Any, work: Work) -> Within:
    """Find the centres with the pooled scatter, then twice more with that of the residuals.

    Every step is affine equivariant. The pooled scatter alone would count the distance between
    the groups as spread.
    """
    scatter = WITHIN_SCATTER if scatter is None else scatter
    if not isinstance(scatter, str):
        return _fit_within(data, scatter, work)
    key = "within", scatter, data.groups.codes.tobytes()
    return data.cloud.remembered(key, lambda: _fit_within(data, scatter, work))


def within_cost(data: Grouped, scatter: Any) -> float:
    n, d = data.cloud.values.shape
    fit = scatter_cost(WITHIN_SCATTER if scatter is None else scatter, n, d)
    return (_ROUNDS + 1) * (fit + 2e-7 * n * d + 2e-4 * len(data.groups.names))


def _fit_within(data: Grouped, scatter: Any, work: Work) -> Within:
    cloud, codes, members = data.cloud, data.groups.codes, data.members()
    sizes = data.groups.sizes[codes]
    cloud.require_rows(cloud.d + len(members), f"The scatter within {len(members)} groups")
    shared = np.flatnonzero(sizes > 1)
    # Rows lie nearer to their own centre than to the true one, the more so the fewer they are.
    widening = np.sqrt(sizes[shared] / (sizes[shared] - 1))[:, None]

    def centres_by(whitening: Whitening) -> tuple[Floats, bool]:
        centres, converged = [], True
        for rows in members:
            own = whitening.about(cloud.take(rows).centre)
            median = find_median(own.apply(cloud.values[rows]))
            centres.append(own.restore(median.point))
            converged &= median.converged
        return np.array(centres), converged

    steps = [work.part(k / (_ROUNDS + 1), (k + 1) / (_ROUNDS + 1)) for k in range(_ROUNDS + 1)]
    fit = resolve_scatter(cloud, scatter, steps[0])
    try:
        for step in steps[1:]:
            offsets = (cloud.values - centres_by(fit.whitening)[0][codes])[shared]
            # A constant within the groups must come out as exactly 0, not as rounding error.
            offsets[np.abs(offsets) <= 4e-16 * np.abs(cloud.values[shared])] = 0.0
            residuals = cloud.take(shared).with_values(offsets * widening)
            fit = resolve_scatter(residuals, scatter, step)
        whitening = sized_whitening(residuals, scatter, work.part(1, 1))
    except InputError as error:
        raise error.after("Within the groups: ") from None
    centres, converged = centres_by(whitening)
    notes = fit.notes
    if not converged:
        notes += (caution("unconverged", "A group's median had not converged."),)
    return Within(centres, whitening, residuals, fit.method, converged and fit.converged, notes)


def compare_spread(
    x: Any,
    groups: Any,
    *,
    scatter: Any = None,
    blocks: Any = None,
    subjects: Any = None,
    n_resamples: int = 9999,
    rng: Seed = 0,
    workers: int | None = None,
    progress: Progress | None = None,
) -> TestResult:
    """Test whether the groups are equally spread out about their own centres.

    The statistic is Kruskal and Wallis's, on each row's distance to its group's affine median in
    units of the scatter within the groups. As the centres are estimated, p is approximate.
    """
    n_resamples = checked_resamples(n_resamples)
    work = Work.checked(rng, workers, progress, n_resamples)
    data, notes = _large_enough(as_grouped(x, groups, blocks, subjects))
    cloud, codes, sizes = data.cloud, data.groups.codes, data.groups.sizes
    preparing, resampling = work.split(
        within_cost(data, scatter), n_resamples * seconds_each(cloud.n, 1)
    )
    within = within_groups(data, scatter, preparing)
    distances = row_norms((cloud.values - within.centres[codes]) @ within.whitening.forward)
    distances *= np.sqrt(sizes / (sizes - 1))[codes]
    ranks = midranks(distances)
    scores = (ranks - ranks.mean()) / (ranks.std(ddof=1) or 1.0)

    if sizes.min() < _SMALL_GROUP and sizes.max() >= UNEQUAL_SIZES * sizes.min():
        notes.append(
            caution(
                "approximate",
                "The test of spread is approximate, and with small groups of unequal size, as "
                "here, its p can be too small.",
            )
        )
    labels = Relabellings(codes)
    prepared = score_test(
        scores[:, None],
        labels,
        scatter=within.scatter,
        converged=within.converged,
        notes=(*notes, *within.notes, *blocks_ignored(data, "The distances")),
        details={
            "group_medians": within.centres,
            "median_distances": np.array([np.median(distances[rows]) for rows in data.members()]),
        },
        row_details={"distances": distances, "groups": codes, "rows": cloud.row_labels},
    )
    ready = ReadyTest(
        "spread", cloud, prepared, labels, ChiSquared(len(sizes) - 1), {}, data.groups
    )
    result = ready.run(n_resamples, resampling)
    work.report(1)
    return result


def spread_cost(data: Grouped, scatter: Any, n_resamples: int) -> float:
    """Rough seconds on one core."""
    return within_cost(data, scatter) + n_resamples * seconds_each(data.cloud.n, 1)


def spread_ratio(result: TestResult) -> float:
    """The widest group's median distance over the narrowest's."""
    distances = result.details["median_distances"]
    low, high = float(distances.min()), float(distances.max())
    return high / low if low > 1e-9 * high else math.inf


def blocks_ignored(data: Grouped, what: str) -> Notes:
    if data.design.blocks is None:
        return ()
    text = f"{what} take no account of the blocks, so they include differences between blocks."
    return (caution("blocks-ignored", text),)


def _large_enough(data: Grouped) -> tuple[Grouped, list[Note]]:
    small = data.groups.sizes < _FEWEST_ROWS
    if not small.any():
        return data, []
    names = quoted(name for name, lacks in zip(data.groups.names, small, strict=True) if lacks)
    if np.count_nonzero(~small) < 2:
        raise InputError(
            f"The test of spread needs two groups of at least {_FEWEST_ROWS} rows, and there are "
            f"fewer rows in {names}. Add rows, or choose other groups."
        )
    note = info(
        "left-out", f"The test of spread leaves out {names}, with fewer than {_FEWEST_ROWS} rows."
    )
    return data.take(np.flatnonzero(~small[data.groups.codes])), [*data.cloud.notes, note]
