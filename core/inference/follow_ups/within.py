"""The groups' centres, and the scatter of the cases about them. The data decide which centre."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...location.spatial_median import group_medians
from ...notes import Notes, Remedy, info
from ...numerics.arrays import Floats, row_norms
from ...runtime.limits import Limits
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...samples.collinearity import dependent_columns
from ...samples.design import Grouped
from ...samples.ties import is_yes_no, tied_changes, tied_variables
from ...samples.whitening import Whitening
from ...scatter import GIVEN, SCATTERS, resolve_scatter, scatter_cost, scatter_record
from ...text.wording import counted, quoted
from ..describe.ellipses import sized_whitening
from ..models.by_label import less_first, medians_by
from ..models.variable_fit import variable_fit_seconds
from .levels import Levelled, fit_levels, residual_freedom

WITHIN_SCATTER = "dumbgen"
DIAGONAL = "diagonal"
MEDIAN, HUBER, CAPPED_MEAN = "affine-median", "huber", "capped-mean"
SPLIT = "split"  # the code of a note
_ROUNDS = 2
_ROWS_A_VARIABLE = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Within:
    centre: str  # MEDIAN, HUBER or CAPPED_MEAN
    fit: Levelled
    residuals: Cloud  # from which the scatter was estimated
    scatter: str
    scales: Floats  # each variable's standard deviation
    whitening: Whitening | None = None  # of offsets, with a size. None if only `scales` are known
    whiten: Callable[[Cloud, Work], Whitening] | None = None  # the same, for some of the residuals
    converged: bool
    notes: Notes

    def in_scales(self, offsets: Floats) -> Floats:
        return offsets / np.where(self.scales > 0, self.scales, np.inf)

    def whitened(self, offsets: Floats) -> Floats:
        if self.whitening is None:
            return self.in_scales(offsets)
        return offsets @ self.whitening.forward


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
    if not less_first(data.groups.codes, data.cloud.values).any():
        raise InputError(
            "All rows of a group are the same, so there is no spread to measure by. Report the "
            "groups' values as they are."
        )
    if too_wide_for_scatter(data, scatter):
        return _by_scales(data, scatter, work)
    cloud, blocks = data.cloud, data.design.within
    if tied := tied_variables(cloud) or (blocks and tied_changes(cloud, data.design, blocks.codes)):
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
    scatter_record(scatter)
    try:
        return within_groups(data, scatter, work)
    except InputError:
        cloud, named = data.cloud, scatter is None or isinstance(scatter, str)
        split = is_yes_no(cloud.values) & ~less_first(data.groups.codes, cloud.values).any(axis=0)
        if not (named and split.any()) or too_wide_for_scatter(data, scatter):
            raise
    within = _by_scales(data, DIAGONAL, work.part(1, 1), split / math.sqrt(cloud.n))
    names = quoted([cloud.columns[j] for j in np.flatnonzero(split)], 3)
    text = (
        f"Each group has only one value of {names}. Intervals allow for answers too rare to have "
        "shown, and distances take the spread that one other answer would give."
    )
    return replace(within, notes=(*within.notes, info(SPLIT, text)))


def _tied_within_groups(data: Grouped) -> list[str]:
    values, codes = data.cloud.values, data.groups.codes
    return tied_variables(data.cloud.with_values(values - medians_by(codes, values)[codes]))


def _has_stuck_median(data: Grouped, within: Within) -> bool:
    """A median's rank varies by about √n, so that many rows on it hold it in place."""
    on_centre = row_norms(within.whitened(within.fit.offsets)) < 1e-8
    counts = np.bincount(data.groups.codes, on_centre)
    return bool(np.any(counts >= np.sqrt(data.groups.sizes).clip(3)))


def _by_medians(data: Grouped, scatter: Any, work: Work) -> Within:
    """Find the centres with the pooled scatter, then twice more with that of the residuals.

    Every step is affine equivariant. The pooled scatter alone would count the distance between
    the groups as spread.
    """
    cloud, codes, members = data.cloud, data.groups.codes, data.members()
    # Rows lie nearer to their own centre than to the true one, the more so the fewer they are.
    sizes = data.groups.sizes[codes]
    widening = (sizes > 1) * np.sqrt(sizes / (sizes - 1).clip(1))

    def fit_by(whitening: Whitening) -> Levelled:
        centres, converged = group_medians(cloud, members, whitening)
        return Levelled(cloud, centres, cloud.values - centres[codes], widening, None, converged)

    first, *steps = work.split(*[1.0] * (_ROUNDS + 1))
    shape = resolve_scatter(cloud, scatter, first)
    try:
        for step in steps:
            rough = fit_by(shape.whitening)
            # A constant within the groups must come out as exactly 0, not as rounding error.
            rough.residuals[np.abs(rough.residuals) <= 4e-16 * np.abs(cloud.values)] = 0.0
            shape = resolve_scatter(rough.errors, scatter, step)
        whitening = sized_whitening(rough.errors, scatter, work.part(1, 1))
    except InputError as error:
        raise error.after("Within the groups: ") from None
    fit = fit_by(whitening)
    return Within(
        centre=MEDIAN,
        fit=fit,
        residuals=rough.errors,
        scatter=shape.method,
        scales=np.sqrt(whitening.matrix.diagonal()),
        whitening=whitening,
        whiten=lambda part, step: sized_whitening(part, scatter, step),
        converged=fit.converged and shape.converged,
        notes=shape.notes + fit.notes,
    )


def _by_huber(data: Grouped, scatter: Any, work: Work) -> Within:
    try:
        fit = fit_levels(data, work.part(0, 0.5), whole_rows=True)
    except InputError:  # the residuals are flat, and their scatter will name the variables
        fit = replace(fit_levels(data, work.part(0, 0.5)), each=None)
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


def _about(
    data: Grouped, fit: Levelled, centre: str, scatter: Any, notes: Notes, work: Work
) -> Within:
    sized = sized_whitening if centre == HUBER else _sized_by_squares
    try:
        shape = resolve_scatter(fit.errors, scatter, work) if centre == HUBER else None
        whitening = sized(fit.errors, scatter, work.part(1, 1))
    except InputError as error:
        where = " and ".join(filter(None, ["groups", data.design.compared_within]))
        raise error.after(f"Within the {where}: ") from None
    return Within(
        centre=centre,
        fit=fit,
        residuals=fit.errors,
        scatter=scatter if isinstance(scatter, str) else GIVEN,
        scales=np.sqrt(whitening.matrix.diagonal()),
        whitening=whitening,
        whiten=lambda part, step: sized(part, scatter, step),
        converged=fit.converged and (shape is None or shape.converged),
        notes=notes + (() if shape is None else shape.notes) + fit.notes,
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
    scales = np.maximum(np.sqrt(np.sum(fit.offsets**2, axis=0) / fit.errors.n), least)
    if not scales.any():
        raise InputError("Every variable is constant within the groups. Choose others.")
    if constant := [cloud.columns[j] for j in np.flatnonzero(scales == 0)]:
        text = f"Distances leave out what is constant within the groups: {quoted(constant, 3)}."
        notes.append(info("constant", text))
    return Within(
        centre=CAPPED_MEAN,
        fit=fit,
        residuals=fit.errors,
        scatter=DIAGONAL,
        scales=scales,
        converged=fit.converged,
        notes=(*notes, *fit.notes),
    )
