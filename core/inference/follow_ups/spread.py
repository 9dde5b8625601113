"""Or is it spread? A test on the distances from each row to its own group's centre."""

import dataclasses
import math
from typing import Any

import numpy as np

from ...arguments import takes_tables
from ...errors import InputError, warns_of_notes
from ...notes import Note, caution, info
from ...numerics.arrays import Floats, Integers, row_norms
from ...numerics.ranks import midranks
from ...numerics.reference_laws import ChiSquared
from ...results import TestResult
from ...runtime.work import Progress, Seed, Work
from ...samples.design import Design, Grouped, as_grouped
from ...scatter.diagonal import robust_scales
from ...text.wording import quoted
from ..arranging import arranged_test
from ..resampling.engine import Prepared, ReadyTest, checked_resamples
from ..resampling.schemes import Relabellings
from ..resampling.score_sums import score_test, seconds_each, standardised_sums
from .cases import Cases, cases_of, compared_within, in_order_of
from .within import CAPPED_MEAN, Within, within_cost, within_groups

UNEQUAL_SIZES = 1.5  # the largest group over the smallest
_FEWEST_CASES = 3  # two are equally far from their centre
_SMALL_GROUP = 20
_MOST_REFERENCES = 30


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
    """Test whether the groups are equally spread out about their own centres.

    The statistic is Kruskal and Wallis's, on each row's distance to its group's centre in units of
    the scatter within the groups; tied data use the squared distances in place of their ranks. The
    rows of one of the `subjects` count as one case. As the centres are estimated, p is approximate.

    Parameters
    ----------
    x : DataFrame, array or Table
        A row for each observation, in pandas, Polars or NumPy. Rows with a gap are left out, with a
        note. Once a column is named, the variables are the other columns that hold measurements,
        and a note names them. To choose them yourself, pass those columns alone, and the labels
        themselves.
    groups : str, list of str or array-like
        The name of a column of `x`, several names to combine, or a label for each row.
    scatter : str, matrix or ScatterResult, optional
        What to whiten with: "dumbgen", "tyler", "covariance", "s", "mcd", "identity", "diagonal",
        or a scatter of your own. It is estimated within the groups, by default as "dumbgen".
    blocks : str or array-like, optional
        The site or batch within which to compare: a column's name, or a label for each row.
    subjects : str or array-like, optional
        The animal or person whose rows are not independent: a column's name, or a label for each
        row.
    n_resamples : int, default 9999
        The permutations. With 0, p is the large-sample one.
    rng : int, Generator or None, default 0
        The seed. None draws a fresh one.
    workers : int, optional
        The threads, by default one for each core. They do not change the result.
    progress : callable, optional
        Called as ``progress(done, total)``. Raise in it to cancel.

    Returns
    -------
    TestResult
        `.statistic` and `.pvalue`. `.to_frame("groups")` has each group's median distance, and
        `.plot()` draws the rows' distances.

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
    data, rows, inside = cases.data, cases.rows, compared_within(cases.data)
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
    distances = _distances(cases, data, within)
    # Centres that differ by chance would break all the ties one way, which ranks take for real.
    squared = within.centre == CAPPED_MEAN and within.whitening is not None
    scores, labels, blocked = _scores_by_unit(
        cases, distances**2 if squared else midranks(distances)
    )

    sizes = labels.sizes
    if sizes.min() < _SMALL_GROUP and sizes.max() >= UNEQUAL_SIZES * sizes.min():
        text = (
            "The test of spread is approximate, and with small groups of unequal size, as here, "
            "its p can be too small."
        )
        notes.append(caution("approximate", text))
    members, design = rows.members(), cases.counted.design
    details: dict[str, Any] = {
        "group_medians": within.centres,
        "median_distances": np.array([np.median(distances[own]) for own in members]),
        "centre": None if _needs_no_centres(data, within) else within.centre,
        "within": inside,
        "block_centred": inside is not None and not paired,
    }
    if squared:
        details["rms_distances"] = np.sqrt([np.mean(distances[own] ** 2) for own in members])
    for name, coded in (("n_blocks", design.blocks), ("n_subjects", design.subjects)):
        if coded is not None:
            details[name] = len(coded.names)
    prepared = dataclasses.replace(
        _unblocked_test(scores, labels)
        if blocked is None
        else _blocked_test(scores, labels, blocked),
        scatter=within.scatter,
        converged=within.converged,
        notes=(*notes, *within.notes),
        details=details,
        row_details={
            "distances": distances,
            "groups": rows.groups.codes,
            "rows": rows.cloud.row_labels,
        },
        cells_each=len(scores),
    )
    law, units = ChiSquared(len(sizes) - 1), inside if paired and inside else _units(design)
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


def _needs_no_centres(data: Grouped, within: Within) -> bool:
    return within.whitening is None and data.design.within is None


def _distances(cases: Cases, data: Grouped, within: Within) -> Floats:
    """Of each row. `data` are the cases, with the blocks that `within` took out."""
    if _needs_no_centres(data, within):
        return _distances_without_centres(data)[cases.of_row]
    if within.whitening is None:
        return row_norms(within.whitened(within.offsets))[cases.of_row]
    offsets = within.offsets
    if cases.data.cloud.n < cases.rows.cloud.n:
        repeats = cases.rows.cloud.values - data.cloud.values[cases.of_row]
        offsets = offsets[cases.of_row] + repeats
    return row_norms(within.whitened(offsets))


def _distances_without_centres(data: Grouped) -> Floats:
    """For any other rows y and z of x's group, (x − y)·(x − z) estimates x's squared distance from
    the true centre. Among many variables, an estimated centre's error would pass for spread."""
    scaled = data.cloud.values / robust_scales(data.cloud)
    squares = np.empty(data.cloud.n)
    for members in data.members():
        rows = scaled[members] - np.median(scaled[members], axis=0)
        some = np.arange(0, len(rows), -(-len(rows) // _MOST_REFERENCES))
        products, own = rows @ rows[some].T, row_norms(rows) ** 2
        y, z = np.triu_indices(len(some), 1)
        estimates = own[:, None] - products[:, y] - products[:, z] + products[some[y], z]
        each = np.arange(len(rows))[:, None]
        estimates[(some[y] == each) | (some[z] == each)] = np.nan
        squares[members] = np.nanmedian(estimates, axis=1)
    return np.sqrt(squares.clip(0))


def _scores_by_unit(cases: Cases, scores: Floats) -> tuple[Floats, Relabellings, Integers | None]:
    """The mean score of what is permuted, its relabellings, and the blocks that they keep to."""
    design = cases.rows.design
    groups, within, subjects = design.groups, design.within, design.subjects
    blocks = None if within is None else within.codes
    if subjects is None:
        return scores, Relabellings(groups.codes, blocks), blocks
    if within is not None and subjects.meet(within).max() > 1:  # each is seen in several blocks
        scores, blocks = scores - _means(within.codes, scores)[within.codes], None
    cells = subjects.codes * len(groups.names) + groups.codes
    _, first, units = np.unique(cells, return_index=True, return_inverse=True)
    blocks = None if blocks is None else blocks[first]
    return _means(units, scores), Relabellings(groups.codes[first], blocks), blocks


def _means(codes: Integers, values: Floats) -> Floats:
    return np.bincount(codes, values) / np.bincount(codes)


def _standardised(scores: Floats, centres: Any) -> Floats:
    """All 0 where they differ by rounding only."""
    offsets = scores - centres
    size = math.sqrt(np.sum(offsets**2) / (len(scores) - 1))
    return offsets / size if size > 1e-9 * np.abs(scores).max() else np.zeros(len(scores))


def _unblocked_test(scores: Floats, labels: Relabellings) -> Prepared:
    return score_test(_standardised(scores, scores.mean())[:, None], labels)


def _blocked_test(scores: Floats, labels: Relabellings, blocks: Integers) -> Prepared:
    """The groups' sums of scores, over their covariance under permutation within the blocks."""
    scores, sizes = _standardised(scores, _means(blocks, scores)[blocks]), np.bincount(blocks)
    counts = np.zeros((len(sizes), len(labels.sizes)))
    np.add.at(
        counts, (blocks[labels.observed], np.repeat(range(len(labels.sizes)), labels.sizes)), 1
    )
    variances = np.bincount(blocks, scores**2) / np.maximum(sizes - 1, 1)
    covariance = np.diag(variances @ counts) - (counts.T * (variances / sizes)) @ counts
    precision = np.linalg.pinv(covariance, 1e-10, hermitian=True)

    def resample(orders: Integers) -> Floats:
        sums = standardised_sums(scores[:, None], orders, labels)[..., 0] * np.sqrt(labels.sizes)
        return np.sum(sums @ precision * sums, axis=1)

    value = float(resample(labels.observed[None])[0])
    return Prepared(value, resample, seconds_each(len(scores), 1))


def _large_enough(given: Grouped) -> tuple[Cases, list[Note]]:
    cases = cases_of(given)
    groups, subjects = cases.data.groups, cases.data.design.subjects
    small = (groups.sizes if subjects is None else groups.meet(subjects)) < _FEWEST_CASES
    if not small.any():
        return cases, []
    names = quoted(name for name, lacks in zip(groups.names, small, strict=True) if lacks)
    units = _units(given.design)
    if np.count_nonzero(~small) < 2:
        raise InputError(
            f"The test of spread needs two groups of at least {_FEWEST_CASES} {units}, and there "
            f"are fewer {units} in {names}. Add {units}, or choose other groups."
        )
    text = f"The test of spread leaves out {names}, with fewer than {_FEWEST_CASES} {units}."
    counted = cases.counted
    rest = in_order_of(given, counted.take(np.flatnonzero(~small[counted.groups.codes])))
    cases, more = _large_enough(rest)
    return cases, [*counted.cloud.notes, info("left-out", text), *more]
