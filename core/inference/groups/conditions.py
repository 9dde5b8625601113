"""Which test suits the data, and do a test's conditions hold?"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ...errors import InputError
from ...notes import Note, Notes, caution, info
from ...numerics.arrays import Floats, Integers, column_medians, row_norms, spatial_signs
from ...numerics.ranks import midranks
from ...runtime.work import ONE_THREAD
from ...samples.design import Grouped
from ...samples.ties import tied_variables
from ...scatter.diagonal import robust_scales
from ...text.wording import counted, quoted
from ..models.fit import fit_rows
from ..models.flips import MOST_DF
from ..record import GroupTest
from .lawley_hotelling import T2
from .median_tests import A1
from .sign_rank_tests import Q_SIGN
from .welch import FEWEST_UNITS, Q_WELCH
from .wide import Q_WIDE

# The limits were chosen by simulation; docs/methods.md has the error rates that they give.
TINY_GROUP = 6
FEWEST_SUBJECTS = 8
ROWS_A_VARIABLE = 3
EQUAL_SIZES = 1.2  # the largest group over the smallest
SIMILAR_SPREAD = 1.1  # the widest over the narrowest
SUSPECT, CLEAR = 0.1, 0.01  # p-values of the checks on spread and shape
FEW_VARIABLES, GROSS_SPREAD = 12, 2.5  # for the signs under the diagonal scatter
FAR_APART = 2.0  # in standard deviations within the groups
_MOST_ROWS_CHECKED = 10_000


def auto_test(data: Grouped) -> GroupTest:
    d, sizes = data.cloud.d, data.groups.sizes
    if d > Q_WELCH.most_variables or (len(sizes) - 1) * d > MOST_DF:
        return Q_WIDE
    if not _few_rows(data):
        return _for_a_lone_group(data) or Q_WELCH
    # In few rows, signs see a gap that ranks cannot. But they take unequal spread for a shift.
    by_chance = np.exp(3 / np.sqrt(d * max(sizes.min() - 1, 1)))  # three standard errors
    widest = min(GROSS_SPREAD, by_chance)
    alike = d <= FEW_VARIABLES and not _unequal(sizes) and _spread_ratio(data) < widest
    return Q_SIGN.form_for("diagonal") if alike and not tied_variables(data.cloud) else Q_WIDE


def _for_a_lone_group(data: Grouped) -> GroupTest | None:
    """Flips, signs and ranks cannot see a small group that lies far from the rest. Where that is
    too far for the group's own spread to explain, a test that takes spreads to be equal is safe."""
    if _units_in_groups(data).min() >= FEWEST_UNITS:
        return None
    try:
        data = data.by_subject().without_lone_rows()
    except InputError:
        return None
    found, sizes = examined(data), data.groups.sizes
    if found is None or not found.lone_group or found.distance_of_large > FAR_APART:
        return None
    hollow = sizes[sizes < FEWEST_UNITS].sum() > sizes.sum() / 4
    return T2 if hollow or data.cloud.d == 1 or tied_variables(data.cloud) else A1


def _unequal(sizes: Integers) -> bool:
    return bool(sizes.max() > EQUAL_SIZES * sizes.min())


def _spread_ratio(data: Grouped) -> float:
    """Of the widest group over the narrowest, in each variable's own scale."""
    if data.design.within is not None:
        return 1.0  # the blocks' own differences would hide it
    rows = data.cloud.values / robust_scales(data.cloud)
    offsets = (rows[members] - column_medians(rows[members]) for members in data.members())
    spreads = [float(np.mean(row_norms(part))) for part in offsets]
    return max(spreads) / min(spreads) if min(spreads) else np.inf


def _few_rows(data: Grouped) -> bool:
    (n, d), design = data.cloud.values.shape, data.design
    if n < ROWS_A_VARIABLE * d:
        return True
    if design.within is not None and n - len(design.within.names) < 2 * d:
        return True  # each block uses up a row
    if design.subjects is not None and design.within is not design.subjects:
        return len(design.subjects.names) < FEWEST_SUBJECTS
    return _units_in_groups(data).max() <= TINY_GROUP


def _units_in_groups(data: Grouped) -> Integers:
    subjects = data.design.subjects
    return data.groups.sizes if subjects is None else data.groups.meet(subjects)


def failed_conditions(data: Grouped, test: GroupTest) -> Notes:
    """Why the headline should not rest on `test`, the weightiest reason first."""
    if test.suits_few_rows or (test.lawless and test is auto_test(data)):
        return ()
    if not _few_rows(data) and (seeing := _for_a_lone_group(data)):
        text = f"A small group lies far from the rest, which {test.key} can miss."
        return () if test is seeing else (caution("lone-group", text),)
    if data.design.subjects is not None and not test.models_design:
        if data.design.subjects.meet(data.groups).sum() < data.cloud.n:
            text = f"Subjects have several rows, of which {test.key} can use only the mean."
            return (info("subjects", text),)
        data = data.by_subject()
    data = data.without_lone_rows()
    cloud, sizes, key = data.cloud, data.groups.sizes, test.key
    if _few_rows(data):
        return (info("few-rows", f"{_extent(data)} are too few to rely on {key}."),)
    if test.allows_unequal_spread:
        return ()

    reasons: list[Note] = []
    if not test.suits_ties and (tied := tied_variables(cloud)):
        reasons.append(
            caution("ties", f"Many values of {quoted(tied, 3)} are tied, which weakens {key}.")
        )
    found = examined(data)
    if found is None:
        return (
            *reasons,
            caution("unchecked", f"The spreads, on which {key} depends, cannot be compared here."),
        )
    if test.misses_distant_groups and found.distance_of_large > FAR_APART:
        reasons.append(caution("far-apart", f"The groups lie far apart, which weakens {key}."))
    unequal = _unequal(sizes)
    for what, pvalue in (("spread", found.spread_pvalue), ("shape", found.shape_pvalue)):
        if pvalue < CLEAR:
            reasons.append(caution(what, f"The groups differ in {what}, which misleads {key}."))
        elif pvalue < SUSPECT and not unequal:
            reasons.append(
                info(what, f"The groups may differ in {what}, which would mislead {key}.")
            )
    if unequal:
        text = (
            f"The groups differ in size, so even a small difference in spread would mislead {key}."
        )
        reasons.append(info("sizes", text))
    return tuple(sorted(reasons, key=lambda reason: reason.severity != "caution"))


def _extent(data: Grouped) -> str:
    n, d = data.cloud.values.shape
    if data.design.subjects is not None and n >= ROWS_A_VARIABLE * d:
        return counted(len(data.design.subjects.names), "subject")
    if data.design.within is None and n >= ROWS_A_VARIABLE * d:
        return f"Groups of at most {counted(int(data.groups.sizes.max()), 'row')}"
    return f"{counted(n, 'row')} of {counted(d, 'variable')}"


@dataclass(frozen=True)
class Examined:
    """What the rows show about their own group's centre."""

    distance: float  # of the farthest pair of groups, less what chance adds to it
    distance_of_large: float  # the same, without the groups that are too small to flip
    lone_group: bool  # one of those lies apart, whatever its own spread
    spread_pvalue: float
    shape_pvalue: float


def examined(data: Grouped) -> Examined | None:
    """None where the rows have no scatter within the groups."""
    blocks = data.design.blocks
    key = (
        "examined",
        data.groups.codes.tobytes(),
        None if blocks is None else blocks.codes.tobytes(),
    )
    return data.cloud.remembered(key, lambda: _examine(_sampled(data)))


def lie_far_apart(data: Grouped) -> bool:
    found = examined(data.by_subject().without_lone_rows())
    return found is None or found.distance > FAR_APART


def _sampled(data: Grouped) -> Grouped:
    n, blocks = data.cloud.n, data.design.blocks
    if n <= _MOST_ROWS_CHECKED:
        return data
    many = blocks is not None and len(blocks.names) > n / 50
    draws = np.random.default_rng(0).random(n)
    chances = draws[blocks.codes] if blocks is not None and many else draws
    small = data.groups.sizes[data.groups.codes] < FEWEST_UNITS
    return data.take(np.flatnonzero(small | (chances < _MOST_ROWS_CHECKED / n)))


def _examine(data: Grouped) -> Examined | None:
    cloud, codes, sizes, blocks = (
        data.cloud,
        data.groups.codes,
        data.groups.sizes,
        data.design.blocks,
    )
    n, d = cloud.values.shape
    if d > Q_WELCH.most_variables:
        return None
    z = np.empty((n, 0)) if blocks is None else np.eye(len(sizes))[codes][:, 1:]
    try:
        fit = fit_rows(cloud, z, codes if blocks is None else blocks.codes, ONE_THREAD, tol=1e-5)
    except InputError:
        return None
    centres = fit.levels if blocks is None else np.vstack([np.zeros(d), fit.coefficients])
    assert centres is not None
    shared = sizes[codes] > 1
    lengths = fit.lengths * np.sqrt(sizes / np.maximum(sizes - 1, 1))[codes]
    share = max(fit.inner_share - 0.01, 0.5)
    unit = np.quantile(lengths[shared], share) / np.sqrt(special.chdtri(d, 1 - share))
    if blocks is not None:
        unit *= np.sqrt(n / max(n - len(blocks.names), 1))
    centres = centres @ fit.forward / max(unit, 1e-9)
    squares = row_norms(centres[:, None] - centres) ** 2
    chance = (1 / sizes[:, None] + 1 / sizes) * special.chdtri(d, 0.1 / len(sizes) ** 2)
    distances, large = np.where(squares > chance, np.sqrt(squares), 0), sizes >= FEWEST_UNITS
    variances = np.bincount(codes, lengths**2) / (sizes * d * max(unit, 1e-9) ** 2)
    apart = (
        float(distances.max()),
        float(distances[np.ix_(large, large)].max(initial=0)),
        _has_lone_group(squares, variances, sizes, d),
    )

    usable = [rows for rows in data.members() if len(rows) > 2]
    if len(usable) < 2:
        return Examined(*apart, 1.0, 1.0)
    signs = spatial_signs(fit.scores)
    return Examined(
        *apart,
        _spread_pvalue([lengths[rows] for rows in usable]),
        _shape_pvalue([signs[rows] for rows in usable]) if d > 1 else 1.0,
    )


def _has_lone_group(squares: Floats, variances: Floats, sizes: Integers, d: int) -> bool:
    """Each small group's squared distance from the largest, over what its own spread would give."""
    small, largest = np.flatnonzero((sizes > 1) & (sizes < FEWEST_UNITS)), sizes.argmax()
    noise = d * (variances[small].clip(1) / sizes[small] + 1 / sizes[largest])
    chances = special.fdtrc(d, d * (sizes[small] - 1), squares[small, largest] / noise)
    return bool(np.any(chances * len(small) < CLEAR))


def _spread_pvalue(lengths: list[Floats]) -> float:
    """Kruskal and Wallis's, or 1 for a difference too small to matter."""
    ranks = midranks(np.concatenate(lengths), 1e-4)
    parts = np.split(ranks - ranks.mean(), np.cumsum([len(part) for part in lengths])[:-1])
    usual = [np.minimum(part, np.quantile(part, 0.9)).mean() for part in lengths]
    if not ranks.var() or max(usual) <= SIMILAR_SPREAD * min(usual):
        return 1.0
    statistic = sum(part.sum() ** 2 / len(part) for part in parts) / ranks.var(ddof=1)
    return float(special.chdtrc(len(parts) - 1, statistic))


def _shape_pvalue(signs: list[Floats]) -> float:
    """Do the groups' spatial signs have one covariance? 1 for a difference too small to matter."""
    d, sizes = signs[0].shape[1], np.array([len(part) for part in signs])
    moments = np.array([part.T @ part / len(part) for part in signs])
    squares = np.sum((moments - np.tensordot(sizes, moments, 1) / sizes.sum()) ** 2, axis=(1, 2))
    if (d + 2) * np.sqrt(squares.max()) < 0.2:
        return 1.0
    # Each group's own centre takes up about one of its rows.
    statistic = d * (d + 2) / 2 * (sizes - 1) @ squares
    return float(special.chdtrc((len(signs) - 1) * (d * (d + 1) // 2 - 1), statistic))
