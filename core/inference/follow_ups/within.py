"""The groups' centres, and the scatter of the cases about them. The data decide which centre."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...notes import Notes, Remedy, caution, info
from ...numerics.arrays import Floats, Integers, column_medians, row_norms
from ...numerics.medians import find_median
from ...runtime.limits import Limits
from ...runtime.work import Work
from ...samples.cloud import Cloud, dependent_columns
from ...samples.design import Grouped
from ...samples.labels import first_rows
from ...samples.ties import is_yes_no, tied_changes, tied_variables
from ...samples.whitening import Whitening
from ...scatter import GIVEN, SCATTERS, resolve_scatter, scatter_cost, scatter_record
from ...text.wording import counted, quoted
from ..describe.ellipses import sized_whitening
from ..models.variable_fit import variable_fit_seconds
from .levels import Levelled, fit_levels, residual_freedom

WITHIN_SCATTER = "dumbgen"
DIAGONAL = "diagonal"
MEDIAN, HUBER, CAPPED_MEAN = "affine-median", "huber", "capped-mean"
SPLIT = "split"  # the code of a note
_ROUNDS = 2
_ROWS_A_VARIABLE = 3
_UNCONVERGED = caution("unconverged", "A group's centre had not converged.")


@dataclass(frozen=True, eq=False, kw_only=True)
class Within:
    centre: str  # MEDIAN, HUBER or CAPPED_MEAN
    centres: Floats
    fit: Levelled | None  # None for medians
    offsets: Floats  # of each case from its centre, widened for the fitting of that centre
    widening: Floats  # 0 for a case that is its own centre
    residuals: Cloud  # the offsets of the other cases
    scatter: str
    scales: Floats  # each variable's standard deviation
    whitening: Whitening | None  # of offsets, with a size. None where only `scales` can be known
    whiten: Callable[[Cloud, Work], Whitening]  # the same, for a part of the residuals
    converged: bool
    notes: Notes

    def whitened(self, offsets: Floats) -> Floats:
        if self.whitening is None:
            return offsets / np.where(self.scales > 0, self.scales, np.inf)
        return offsets @ self.whitening.forward

    @property
    def shared(self) -> Integers:
        """The cases that have `residuals`."""
        return np.flatnonzero(self.widening)


def within_groups(data: Grouped, scatter: Any, work: Work) -> Within:
    """Affine medians; with blocks, Huber's fit; with ties or too few rows, capped means."""
    scatter, design = WITHIN_SCATTER if scatter is None else scatter, data.design
    if not isinstance(scatter, str):
        return _fit_within(data, scatter, work)
    labels = (it and it.codes.tobytes() for it in (design.groups, design.blocks, design.subjects))
    key = "within", scatter, *labels
    return data.cloud.remembered(key, lambda: _fit_within(data, scatter, work))


def within_cost(data: Grouped, scatter: Any) -> float:
    (n, d), q = data.cloud.values.shape, len(data.groups.names)
    capped = variable_fit_seconds(n, d, 0 if data.design.within is None else q)
    if too_wide_for_scatter(data, scatter):
        return capped
    fit = scatter_cost(WITHIN_SCATTER if scatter is None else scatter, n, d)
    if data.design.within is not None:
        return capped + fit
    return (_ROUNDS + 1) * (fit + 2e-7 * n * d + 2e-4 * q)


def too_wide_for_scatter(data: Grouped, scatter: Any) -> bool:
    """Are the cases too few, or the variables too many, for a matrix of the variables?"""
    d, freedom = data.cloud.d, residual_freedom(data.design)
    if d > Limits.variables:
        return True
    if isinstance(scatter, str) and scatter == DIAGONAL:
        return freedom < _ROWS_A_VARIABLE * d
    shared = data.cloud.n - np.sum(data.groups.sizes == 1)
    return bool(freedom < d or shared < SCATTERS[WITHIN_SCATTER].rows_needed(d))


def _fit_within(data: Grouped, scatter: Any, work: Work) -> Within:
    scatter_record(scatter)
    if residual_freedom(data.design) < 1:
        more = data.design.compared_within or (
            "rows" if data.design.subjects is None else "subjects"
        )
        raise InputError(f"There are too few {more} to show any spread within groups. Add {more}.")
    if np.array_equal(data.cloud.values, _firsts(data)):
        raise InputError(
            "All rows of a group are the same, so there is no spread to measure by. Report the "
            "groups' values as they are."
        )
    if too_wide_for_scatter(data, scatter):
        return _by_scales(data, scatter, work)
    blocks = data.design.within
    if tied := tied_variables(data.cloud) or (blocks and tied_changes(data.cloud, blocks.codes)):
        return _by_capped_means(data, scatter, tied, work)
    if data.design.within is not None:
        return _by_huber(data, scatter, work)
    try:
        within = _by_medians(data, scatter, work)
    except InputError:
        if not (tied := _tied_within_groups(data)):
            raise
    else:
        if not _has_stuck_median(data, within):
            return within
        tied = list(data.cloud.columns)
    return _by_capped_means(data, scatter, tied, work.part(1, 1))


def within_or_split(data: Grouped, scatter: Any, work: Work) -> Within:
    """A yes/no variable may have one answer in each group. That is the clearest of differences, but
    leaves no spread to measure it by, so it gets the least that the cases could have shown."""
    scatter_record(WITHIN_SCATTER if scatter is None else scatter)
    try:
        return within_groups(data, scatter, work)
    except InputError:
        cloud, named = data.cloud, scatter is None or isinstance(scatter, str)
        split = is_yes_no(cloud.values) & np.all(cloud.values == _firsts(data), axis=0)
        if not (named and split.any()) or too_wide_for_scatter(data, scatter):
            raise
    within = _by_scales(data, DIAGONAL, work.part(1, 1), split / math.sqrt(cloud.n))
    names = quoted([cloud.columns[j] for j in np.flatnonzero(split)], 3)
    text = (
        f"Each group has only one value of {names}. Intervals allow for answers too rare to have "
        "shown, and distances take the spread that one other answer would give."
    )
    return replace(within, notes=(*within.notes, info(SPLIT, text)))


def _firsts(data: Grouped) -> Floats:
    """For each case, the first of its group."""
    first = first_rows(data.groups.codes)
    return data.cloud.values[first[data.groups.codes]]


def _tied_within_groups(data: Grouped) -> list[str]:
    values = data.cloud.values
    medians = np.array([column_medians(values[rows]) for rows in data.members()])
    return tied_variables(Cloud(values - medians[data.groups.codes], data.cloud.columns))


def _has_stuck_median(data: Grouped, within: Within) -> bool:
    """A median's rank varies by about √n, so that many rows on it hold it in place."""
    on_centre = row_norms(within.whitened(within.offsets)) < 1e-8
    counts = np.bincount(data.groups.codes, on_centre)
    return bool(np.any(counts >= np.sqrt(data.groups.sizes).clip(3)))


def _by_medians(data: Grouped, scatter: Any, work: Work) -> Within:
    """Find the centres with the pooled scatter, then twice more with that of the residuals.

    Every step is affine equivariant. The pooled scatter alone would count the distance between
    the groups as spread.
    """
    cloud, codes, members = data.cloud, data.groups.codes, data.members()
    sizes = data.groups.sizes[codes]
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
    factors = np.zeros(cloud.n)
    factors[shared] = widening[:, 0]
    return Within(
        centre=MEDIAN,
        centres=centres,
        fit=None,
        offsets=(cloud.values - centres[codes]) * factors[:, None],
        widening=factors,
        residuals=residuals,
        scatter=fit.method,
        scales=np.sqrt(whitening.matrix.diagonal()),
        whitening=whitening,
        whiten=lambda part, step: sized_whitening(part, scatter, step),
        converged=converged and fit.converged,
        notes=fit.notes if converged else (*fit.notes, _UNCONVERGED),
    )


def _by_huber(data: Grouped, scatter: Any, work: Work) -> Within:
    try:
        fit = fit_levels(data, work.part(0, 0.5), whole_rows=True)
    except InputError:  # the residuals are flat, and their scatter will name the variables
        fit = fit_levels(data, work.part(0, 0.5))
    return _about(data, fit, HUBER, scatter, (), work.part(0.5, 1))


def _by_capped_means(data: Grouped, scatter: Any, tied: list[str], work: Work) -> Within:
    fit = fit_levels(data, work.part(0, 0.8))
    record = scatter_record(scatter)
    if record is not None and record.needs_full_rank:  # the robust ones collapse on to the ties
        scatter = "covariance"
    text = (
        f"Many values of {quoted(tied, 3)} are tied, and a median would hide a shift in them. So "
        "the centres are means, with far-out values capped"
    )
    if isinstance(scatter, str) and scatter == "covariance":
        text += ", and the scatter is the covariance of the capped values"
    return _about(data, fit, CAPPED_MEAN, scatter, (info("ties", f"{text}."),), work.part(0.8, 1))


def _capped(data: Grouped, fit: Levelled) -> Floats:
    assert fit.each is not None
    return fit.each.capped * data.cloud.unit


def _about(
    data: Grouped, fit: Levelled, centre: str, scatter: Any, notes: Notes, work: Work
) -> Within:
    widening, sized = fit.widening, sized_whitening if centre == HUBER else _sized_by_squares
    offsets = (fit.residuals if centre == HUBER else _capped(data, fit)) * widening[:, None]
    shared = np.flatnonzero(widening)
    residuals = data.cloud.take(shared).with_values(offsets[shared])
    try:
        shape = resolve_scatter(residuals, scatter, work) if centre == HUBER else None
        whitening = sized(residuals, scatter, work.part(1, 1))
    except InputError as error:
        where = " and ".join(filter(None, ["groups", data.design.compared_within]))
        raise error.after(f"Within the {where}: ") from None
    if shape is not None:
        notes += shape.notes
    return Within(
        centre=centre,
        centres=fit.centres,
        fit=fit,
        offsets=offsets,
        widening=widening,
        residuals=residuals,
        scatter=scatter if isinstance(scatter, str) else GIVEN,
        scales=np.sqrt(whitening.matrix.diagonal()),
        whitening=whitening,
        whiten=lambda part, step: sized(part, scatter, step),
        converged=fit.converged and (shape is None or shape.converged),
        notes=notes if fit.converged else (*notes, _UNCONVERGED),
    )


def _sized_by_squares(residuals: Cloud, scatter: Any, work: Work) -> Whitening:
    """Among ties, residuals come in clumps whose median deviation may be 0, or rounding error. So
    the estimators' own checks and sizes, which rest on that, cannot be used."""
    rows, origin = residuals.values, np.zeros(residuals.d)
    if isinstance(scatter, str) and SCATTERS[scatter].whitens:
        scales = np.sqrt(np.mean(rows**2, axis=0))
        rows = rows / np.where(scales > 0, scales, 1.0)
        flat = np.flatnonzero(scales == 0).tolist()
        if not flat and scatter != DIAGONAL:
            flat = dependent_columns(rows, 1e-9)
        if names := [residuals.columns[j] for j in flat]:
            problem = "are collinear" if scales.all() else "is constant"
            raise InputError(
                f"{quoted(names if scales.all() else names[:1])} {problem}.",
                advice="Drop such a variable.",
                columns=names,
            )
        root = np.eye(residuals.d) if scatter == DIAGONAL else np.linalg.qr(rows, mode="r")
        whitening = Whitening(origin, np.linalg.inv(root) / scales[:, None], root * scales)
    else:
        whitening = resolve_scatter(residuals, scatter, work).whitening.about(origin)
    size = math.sqrt(np.mean(whitening.apply(residuals.values) ** 2))
    if not size > 0:
        raise InputError("Every variable is constant. Choose others.")
    return whitening.scaled(size)


def _by_scales(data: Grouped, scatter: Any, work: Work, least: Floats | float = 0.0) -> Within:
    cloud, notes = data.cloud, []
    if not (isinstance(scatter, str) and scatter == DIAGONAL):
        cases = counted(cloud.n, "row" if data.design.subjects is None else "subject mean")
        cause = f"{cases} cannot show how {counted(cloud.d, 'variable')} vary together"
        if cloud.d > Limits.variables:
            cause = f"A full scatter is limited to {Limits.variables} variables"
        if not (isinstance(scatter, str) and scatter == WITHIN_SCATTER):
            raise InputError(
                f"{cause}. Choose the diagonal scatter, or fewer variables.",
                remedies=[Remedy("choose", ("scatter", DIAGONAL), "Use the diagonal scatter")],
            )
        text = f"{cause}, so each is measured by its own spread (the diagonal scatter)."
        notes.append(info("diagonal", text))
    fit = fit_levels(data, work)
    widening = fit.widening
    offsets, shared = _capped(data, fit) * widening[:, None], np.flatnonzero(widening)
    scales = np.maximum(np.sqrt(np.sum(offsets**2, axis=0) / len(shared)), least)
    if not scales.any():
        raise InputError("Every variable is constant within the groups. Choose others.")
    if constant := [cloud.columns[j] for j in np.flatnonzero(scales == 0)]:
        text = f"Distances leave out what is constant within the groups: {quoted(constant, 3)}."
        notes.append(info("constant", text))
    return Within(
        centre=CAPPED_MEAN,
        centres=fit.centres,
        fit=fit,
        offsets=offsets,
        widening=widening,
        residuals=cloud.take(shared).with_values(offsets[shared]),
        scatter=DIAGONAL,
        scales=scales,
        whitening=None,
        whiten=lambda part, step: _sized_by_squares(part, DIAGONAL, step),
        converged=fit.converged,
        notes=tuple(notes) if fit.converged else (*notes, _UNCONVERGED),
    )
