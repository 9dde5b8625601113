"""Or is it spread? A test on the distances between the rows of each group."""

import dataclasses
import math
from typing import Any

import numpy as np

from ...arguments import takes_tables
from ...errors import InputError, warns_of_notes
from ...notes import Note, info
from ...numerics.arrays import Floats, Integers, row_norms
from ...numerics.reference_laws import ChiSquared
from ...results import TestResult
from ...runtime.work import Progress, Seed, Work
from ...samples.design import Design, Grouped, as_grouped
from ...scatter import GIVEN, SCATTERS
from ...text.wording import quoted
from ..arranging import arranged_test
from ..models.by_label import less_means, means_by
from ..resampling.engine import ReadyTest, Statistic, checked_resamples
from ..resampling.schemes import Relabellings
from ..resampling.score_sums import score_test, seconds_each, standardised_sums
from .cases import CaseMeans, cases_of, in_order_of
from .pair_scores import FEWEST_CASES, pair_scores
from .tied_scores import rows_are_often_equal, tied_scores
from .within import CAPPED_MEAN, Within, within_cost, within_groups

UNEQUAL_SIZES = 1.5  # the largest group over the smallest
_CAP = 2.0  # usual distances from the centre


@warns_of_notes
@takes_tables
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
    """Test whether the groups are equally spread out, wherever their centres lie.

    The distances between rows of one group, in units of the scatter within the groups, are ranked,
    and the groups' mean ranks are compared. No centre enters, so skew does not mislead it. Where
    many rows are equal, their distances from their group's median are compared instead.
    The rows of one of the `subjects` count as one case.

    Parameters
    ----------
    %(x_with_labels)s
    %(groups)s
    scatter : str, matrix or ScatterResult, optional
        What to whiten with: "dumbgen", "tyler", "covariance", "s", "mcd", "identity", "diagonal",
        or a scatter of your own. It is estimated within the groups, by default as "dumbgen".
    %(blocks_subjects)s
    n_resamples : int, default 9999
        The permutations. With 0, p is the large-sample one.
    %(rng)s
    %(workers_progress)s

    Returns
    -------
    TestResult
        `.statistic` and `.pvalue`. `.to_frame("groups")` has each group's median distance from its
        centre, and `.plot()` draws the rows' distances.

    Examples
    --------
    >>> from medianlab.core import compare_spread, load_example
    >>> spread = compare_spread(load_example("iris").frame, "Species")
    >>> spread.pvalue < 0.05
    True
    >>> spread.to_frame("groups")["median_distance"].idxmax()
    'virginica'
    """
    n_resamples = checked_resamples(n_resamples)
    work = Work.checked(rng, workers, progress, n_resamples)
    given = as_grouped(x, groups, blocks, subjects)
    cases, notes = _large_enough(given)
    data, rows, inside = cases.data, cases.rows, cases.data.design.compared_within
    preparing, resampling = work.split(
        within_cost(data, scatter), n_resamples * seconds_each(data.cloud.n, 1)
    )
    if paired := _mostly_pairs(data.design):
        data = Grouped(data.cloud, Design(data.groups))
        text = (
            "The two rows of a pair lie equally far from its centre, so these spreads are about "
            "the groups' centres, and include the differences between pairs."
        )
        notes.append(info("pairs", text))
    within = within_groups(data, scatter, preparing)
    repeats = rows.cloud.values - data.cloud.values[cases.of_row]
    distances = row_norms(within.whitened(within.fit.offsets[cases.of_row] + repeats))
    scores, labels, blocked, how = _scores_by_unit(cases, data, within, repeats)

    members, design = rows.members(), cases.counted.design
    details: dict[str, Any] = {
        "group_medians": within.fit.centres,
        "median_distances": np.array([np.median(distances[own]) for own in members]),
        "centre": within.centre,
        "scores": how,
        "within": inside,
        "block_centred": inside is not None and not paired,
    }
    if within.centre == CAPPED_MEAN and within.whitening is not None:
        details["rms_distances"] = np.sqrt([np.mean(distances[own] ** 2) for own in members])
    prepared = dataclasses.replace(
        _statistic(scores, labels, blocked),
        scatter=within.scatter,
        converged=within.converged,
        notes=(*notes, *within.notes),
        details=details | design.counts,
        row_details={
            "distances": distances,
            "groups": rows.groups.codes,
            "rows": rows.cloud.row_labels,
        },
        cells_each=len(scores),
    )
    law, units = ChiSquared(len(members) - 1), inside if paired and inside else _units(design)
    ready = ReadyTest(
        "spread", cases.counted.cloud, prepared, labels, law, {}, design.groups, units=units
    )
    result = ready.run(n_resamples, resampling)
    work.report(1)
    return arranged_test(result, given.groups.order)


def spread_cost(data: Grouped, scatter: Any, n_resamples: int) -> float:
    """Rough seconds on one core."""
    return within_cost(data, scatter) + n_resamples * seconds_each(data.cloud.n, 1)


def group_widths(result: TestResult) -> Floats:
    """Each group's median distance; among ties, where that says little, its root mean square."""
    return result.details.get("rms_distances", result.details["median_distances"])


def spread_ratio(result: TestResult) -> float:
    """The widest group's width over the narrowest's."""
    widths = group_widths(result)
    low, high = float(widths.min()), float(widths.max())
    return high / low if low > 1e-9 * high else math.inf


def _units(design: Design) -> str:
    return "rows" if design.subjects is None else "subjects"


def _mostly_pairs(design: Design) -> bool:
    within = design.within
    return within is not None and bool(np.median(within.sizes[within.codes]) <= 2)


def _scores_by_unit(
    cases: CaseMeans, data: Grouped, within: Within, repeats: Floats
) -> tuple[Floats, Relabellings, Integers | None, str]:
    """The mean score of what is permuted, its relabellings, the blocks that they keep to, and the
    kind of score. `data` are the cases, with the blocks that `within` took out.
    """
    design, q = cases.rows.design, len(data.groups.names)
    blocks = None if design.within is None else design.within.codes
    units, spanning = np.arange(len(repeats)), False
    if design.subjects is not None:
        units = design.subjects.codes
        spanning = design.within is not None and design.subjects.meet(design.within).max() > 1

    pools, strata, offsets = data.groups.codes, np.zeros(q, int), within.fit.residuals
    if (levels := data.design.within) is not None:
        cells, codes = np.unique(levels.codes * q + pools, return_inverse=True)
        in_large = np.bincount(pools, np.bincount(codes)[codes] >= FEWEST_CASES)
        if np.sum(in_large > data.groups.sizes / 2) >= 2:
            pools, strata = codes, cells // q
        else:
            # Small blocks have too few pairs of their own. A robust level would favour the group
            # that happens to lie nearest to it, where the mean treats all alike.
            offsets = less_means(levels.codes, offsets)
            offsets *= np.sqrt(levels.sizes / (levels.sizes - 1).clip(1))[levels.codes, None]
            units = units if spanning else levels.codes[cases.of_row]
    rows = within.in_scales(offsets[cases.of_row] + repeats)
    if rows_are_often_equal(rows, pools[cases.of_row]):
        scores, how = tied_scores(rows, pools[cases.of_row], strata), "median"
    else:
        fitted = within.scatter != GIVEN and SCATTERS[within.scatter].needs_full_rank
        points, how = within.whitened(offsets), "evened" if fitted else "pairs"
        turn = _evening(points, pools) if how == "evened" else None
        points, pools = points[cases.of_row] + within.whitened(repeats), pools[cases.of_row]
        _, first, own = np.unique(
            units * len(strata) + pools, return_index=True, return_inverse=True
        )
        points = points if turn is None else points @ turn
        scores = pair_scores(points, own, pools[first], strata)[own]

    if spanning and blocks is not None:
        scores, blocks = less_means(blocks, scores), None
    groups = design.groups.codes
    _, first, own = np.unique(units * q + groups, return_index=True, return_inverse=True)
    blocks = None if blocks is None else blocks[first]
    return means_by(own, scores), Relabellings(groups[first], blocks), blocks, how


def _evening(points: Floats, pools: Integers) -> Floats:
    """The further whitening by the covariance within the pools, with far-out rows drawn in.

    A scatter shrinks the rows that it was fitted to. Only this one shrinks the pairs of small and
    large groups alike, which matters with few rows for each variable.
    """
    lengths = row_norms(points)
    cap = _CAP * max(float(np.median(lengths)), np.sqrt(points.shape[1]))
    capped = less_means(pools, points * (cap / np.maximum(lengths, cap))[:, None])
    _, sizes, axes = np.linalg.svd(capped / np.sqrt(len(points)), full_matrices=False)
    return axes.T / np.where(sizes > 1e-9, sizes, np.inf)


def _statistic(scores: Floats, labels: Relabellings, blocks: Integers | None) -> Statistic:
    """The groups' sums of scores, over their covariance under permutation within any blocks."""
    offsets = scores - scores.mean() if blocks is None else less_means(blocks, scores)
    size = math.sqrt(np.sum(offsets**2) / (len(scores) - 1))
    is_rounding = not size > 1e-9 * np.abs(scores).max()
    scores = np.zeros(len(scores)) if is_rounding else offsets / size
    if blocks is None:
        return score_test(scores[:, None], labels)
    sizes, counts = np.bincount(blocks), labels.counts
    variances = np.bincount(blocks, scores**2) / np.maximum(sizes - 1, 1)
    covariance = np.diag(variances @ counts) - (counts.T * (variances / sizes)) @ counts
    precision = np.linalg.pinv(covariance, 1e-10, hermitian=True)

    def resample(orders: Integers) -> Floats:
        sums = standardised_sums(scores[:, None], orders, labels)[..., 0] * np.sqrt(labels.sizes)
        return np.sum(sums @ precision * sums, axis=1)

    value = float(resample(labels.observed[None])[0])
    return Statistic(value, resample, seconds_each(len(scores), 1))


def _large_enough(given: Grouped) -> tuple[CaseMeans, list[Note]]:
    cases = cases_of(given)
    groups, subjects = cases.data.groups, cases.data.design.subjects
    small = (groups.sizes if subjects is None else groups.meet(subjects)) < FEWEST_CASES
    if not small.any():
        return cases, []
    names = quoted(name for name, lacks in zip(groups.names, small, strict=True) if lacks)
    units = _units(given.design)
    if np.count_nonzero(~small) < 2:
        raise InputError(
            f"The test of spread needs two groups of at least {FEWEST_CASES} {units}, and there "
            f"are fewer {units} in {names}. Add {units}, or choose other groups."
        )
    text = f"The test of spread leaves out {names}, with fewer than {FEWEST_CASES} {units}."
    counted = cases.counted
    rest = in_order_of(given, counted.take(np.flatnonzero(~small[counted.groups.codes])))
    cases, more = _large_enough(rest)
    return cases, [*counted.cloud.notes, info("left-out", text), *more]
