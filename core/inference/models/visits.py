"""Subjects who leave early: each visit is judged by what the subject's earlier ones foretold.

A level for each subject takes a bad visit for part of that level, so when subjects leave after one,
the others seem to change. What was not foretold has no such bias, provided that leaving depends
only on what was already measured. That is a mixed model's assumption too.
"""

from typing import Any

import numpy as np

from ...notes import Note, info
from ...numerics.arrays import Floats, Integers
from ...samples.design import Design, many_missed
from ...samples.labels import Labels
from ...text.wording import counted
from .by_label import less_first, means_by
from .layout import ModelLayout, Stratum, basis, triangle
from .score_adjustments import widened
from .stages import Stage
from .strata import whole_blocks

LEFT_EARLY = "left-early"  # the code of a note
_VISITS_FOR_EACH_COLUMN = 12
_MOST_SHARED = 0.95  # of the past with the design, as when all began with one value
_MOST_STEPS = 50


def times_of(design: Design) -> list[str]:
    """The covariates that tell when a visit was: they follow a schedule that the subjects share,
    or the subjects with fewer rows have only their earlier values."""
    assert design.subjects is not None
    codes, counts, found = design.subjects.codes, design.subjects.sizes, []
    for name, values in design.covariates.items():
        means = means_by(codes, values - values[0])
        if np.allclose(values - values[0], means[codes], 1e-12, 0):
            continue
        tied = np.corrcoef(means, counts)[0, 1] if np.ptp(means) and np.ptp(counts) else 0.0
        if len(np.unique(values)) <= 2 * counts.max() or tied > max(0.5, 3 / len(counts) ** 0.5):
            found.append(name)
    return found


def visits_of(design: Design) -> Integers | None:
    """Each row's visit, counted from 0 in its subject; None unless many subjects have fewer."""
    subjects = design.subjects
    if subjects is None:
        return None
    keys: list[Any] = [design.covariates[name] for name in times_of(design)]
    factors = (design.factors[name].arranged() for name in sorted(design.factors))
    for labels in filter(None, (design.blocks, *factors)):
        # Later visits are the less attended; where that is equal, they come later in the order.
        keys += [-labels.meet(subjects)[labels.codes], labels.codes]
    order = np.lexsort([*keys[::-1], subjects.codes])
    fresh = np.any([np.diff(it[order], prepend=-np.inf) != 0 for it in (subjects.codes, *keys)], 0)
    numbers, visits = np.cumsum(fresh), np.empty(len(order), np.intp)
    visits[order] = less_first(subjects.codes[order], numbers)
    return visits if many_missed(_counts(subjects.codes, visits)) else None


def _counts(subjects: Integers, visits: Integers) -> Integers:
    counts = np.zeros(subjects.max() + 1, np.intp)
    np.maximum.at(counts, subjects, visits + 1)
    return counts


def left_early_note(design: Design, visits: Integers) -> Note:
    assert design.subjects is not None
    counts = _counts(design.subjects.codes, visits)
    text = (
        f"Of the {counted(len(counts), 'subject')}, {np.sum(counts < counts.max()):,} missed "
        "visits. Each visit is judged against what the subject's earlier ones foretold, as in a "
        "mixed model. That is right if staying away depends only on what was already measured."
    )
    return info(LEFT_EARLY, text)


def _earlier(subjects: Integers, visits: Integers, rows: Floats) -> Floats:
    """[kind, row, column]: what each row's subject showed before, or 0. The kinds add up to its
    mean, its last visit, and the mean over the count of visits, since more foretell more."""
    keys = subjects * (visits.max() + 1) + visits
    cases = np.unique(keys, return_inverse=True)[1]
    means = means_by(cases, rows)
    before, each = np.cumsum(means, axis=0), 1 / visits.clip(1)[:, None]
    before -= means
    mean, last, weighted = kinds = np.empty((3, *rows.shape))  # filled in place, as it is large
    np.subtract(before[cases], before[cases - visits], out=mean)
    mean *= each
    np.multiply(means[cases - 1], visits[:, None] > 0, out=last)
    last -= mean
    np.multiply(mean, each - 1, out=weighted)
    return kinds


def with_visits(
    layout: ModelLayout, visits: Integers, coefficients: Floats, stages: list[Stage], robust: bool
) -> ModelLayout:
    """The layout with its decorrelated stratum, from the fit with a level for each subject."""
    cloud = layout.data.cloud
    rows = _drawn_in(layout, coefficients, stages) if robust else cloud.standardised
    plain, past = _not_foretold(layout, visits, rows, coefficients / cloud.unit)
    versions = [_after_the_past(layout, plain, past), plain] if past.size else [plain]
    strata = tuple(_stratum(layout, it) for it in versions)
    return layout.following(strata, tuple(times_of(layout.design)))


def _not_foretold(
    layout: ModelLayout, visits: Integers, rows: Floats, found: Floats
) -> tuple[Floats, Floats]:
    """Of the design and the rows, side by side; and the variables' own past, orthonormal."""
    design, cloud, width = layout.design, layout.data.cloud, layout.width
    assert design.subjects is not None
    both, later = np.hstack([layout.matrix, rows]), visits > 0
    room = int(np.sum(_counts(design.subjects.codes, visits) - 1)) // _VISITS_FOR_EACH_COLUMN
    earlier = _earlier(design.subjects.codes, visits, both)[: np.clip(room, 1, 3)]
    past = np.empty((len(earlier), *rows.shape))
    # Taking out each variable's own past allows for the error in the shares, and for variables
    # that persist more than others.
    own = past[: max(room // cloud.d, cloud.d == 1)]
    blocks, whole = whole_blocks(design), both
    for _ in range(_MOST_STEPS):
        residuals = rows - layout.matrix @ found
        np.matmul(earlier[..., :width], -found, out=past)
        past += earlier[..., width:]
        if blocks is not None:  # whose levels would pass for a past that lasts in full
            levels = _levels(blocks, whole[:, :1], whole[:, width:] - whole[:, :width] @ found)
            residuals -= levels
            past -= earlier[..., :1] * levels
        shares, scale = _foretelling(residuals, past, later, layout.by_variable)
        whole = np.tensordot(-shares, earlier, 1)
        whole += both
        whole /= np.where(later, scale, 1)[:, None]
        plain = _within_blocks(layout, whole)
        (found, turn), old = _fitted_after(own, plain, width), found
        if np.abs(found - old).max() < 1e-9:
            break
    return plain, np.hstack([np.empty((cloud.n, 0)), *own]) @ turn


def _fitted_after(past: Floats, both: Floats, width: int) -> tuple[Floats, Floats]:
    """Least squares of the rows on the design, after the combinations of the `past` that are not
    nearly the design's own; and those combinations, which are orthonormal."""
    matrix, rows, n = both[:, :width], both[:, width:], len(both)
    lift, turn = basis(triangle(matrix)), basis(triangle(*past)) if past.size else np.empty((0, 0))
    z = matrix @ lift
    along = turn.T @ (past.transpose(0, 2, 1) @ both).reshape(-1, both.shape[1]) / n
    shared = along[:, :width] @ lift
    sizes, directions = np.linalg.eigh(shared @ shared.T)
    kept = directions[:, sizes < _MOST_SHARED]
    shared = shared.T @ kept
    products = z.T @ rows / n - shared @ kept.T @ along[:, width:]
    return lift @ np.linalg.solve(np.eye(len(shared)) - shared @ shared.T, products), turn @ kept


def _after_the_past(layout: ModelLayout, plain: Floats, past: Floats) -> Floats:
    """Fitting the `past` shrinks the residuals, which are widened as a jackknife would."""
    assert layout.design.subjects is not None
    both = plain - past @ (past.T @ plain / len(plain))
    matrix, rows = np.hsplit(both, [layout.width])
    z = matrix @ (basis(triangle(matrix)) / np.sqrt(len(plain)))
    residuals = rows - z @ (z.T @ rows)
    more = widened(residuals, past, layout.design.subjects.codes, 1.0)[0] - residuals
    rows += more - z @ (z.T @ more)
    return both


def _stratum(layout: ModelLayout, both: Floats) -> Stratum:
    cloud, whole, (matrix, rows) = layout.data.cloud, layout.whole, np.hsplit(both, [layout.width])
    values = cloud.in_same_frame(cloud.centre + rows * cloud.unit)
    return Stratum("", whole.flipped, whole.rows, values, layout.design, matrix, True)


def _drawn_in(layout: ModelLayout, coefficients: Floats, stages: list[Stage]) -> Floats:
    """The standardised rows with outliers drawn in: first the subjects' means, then the changes.

    Capping what was not foretold would be simpler. But under skew its centre is not 0, and differs
    between a first visit and a later one, which would pass for a change.
    """
    assert layout.design.subjects is not None
    rows = layout.matrix @ coefficients + stages[-1].steadied()
    for stage in stages:
        if stage.stratum.within == "subjects":
            own, codes = stage.stratum.rows, stage.stratum.absorbed
            assert codes is not None
            changes = stage.fitted + stage.steadied()
            rows[own] = changes + means_by(codes, rows[own] - changes)[codes]
    return rows / layout.data.cloud.unit


def _foretelling(
    residuals: Floats, past: Floats, later: Integers, by_variable: bool
) -> tuple[Floats, float]:
    """The share of each kind of past that lasts, in all variables alike; and the spread of the rest
    beside that of a first visit."""
    if by_variable:
        scales = np.sqrt(np.mean(residuals**2, axis=0)).clip(1e-9)
        residuals, past = residuals / scales, past / scales
    else:
        forward = np.linalg.pinv(triangle(residuals) * np.sqrt(len(residuals)))
        residuals, past = residuals @ forward, past @ forward
    now, then = (residuals * later[:, None]).ravel(), past.reshape(len(past), -1)
    ridge = (1e-7 * (now @ now) + 1e-12) * np.eye(len(then))
    shares = np.linalg.solve([then @ it for it in then] + ridge, then @ now)
    now -= shares @ then  # a first visit has no past, and stays 0
    left = now @ now / residuals.shape[1] / np.sum(later)
    ratio = left / max(np.mean(residuals[~later] ** 2), 1e-300)
    return shares, float(np.sqrt(np.clip(ratio, 1e-8, 1e4)))


def _within_blocks(layout: ModelLayout, columns: Floats) -> Floats:
    """Many blocks have no columns, so each one's level is taken out here, but for their mean."""
    blocks = whole_blocks(layout.design)
    if blocks is None or layout.whole in layout.strata.values():
        return columns
    constant = columns[:, :1]
    overall = constant.T @ columns / np.sum(constant**2)
    return columns - constant * (_levels(blocks, constant, columns) - overall)


def _levels(blocks: Labels, constant: Floats, columns: Floats) -> Floats:
    """For each row, its block's coefficients of the decorrelated `constant`."""
    levels = means_by(blocks.codes, constant * columns) / means_by(blocks.codes, constant**2)
    return levels[blocks.codes]
