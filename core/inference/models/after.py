"""After a term: adjusted centres, fitted lines, differences between levels, and slopes.

Each function takes a fitted model and gives tidy tables. A factor that is not named is averaged
over its levels with equal weights, and a covariate stands at its mean; `at` gives others, as
{"CL": 30, "sex": "F"}. Intervals allow unequal spread and subjects, and each holds by itself.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ...errors import InputError
from ...notes import Notes, caution
from ...numerics.arrays import Floats
from ...results import TableResult
from ...runtime.work import Progress, Work
from ...samples.dates import read_dates
from ...samples.ordering import level_positions
from ...samples.ties import within_reach
from ...text.wording import quoted
from ..resampling.holm import holm
from .contrasts import Contrasts, contrast_tests, estimate_contrasts, in_line_with
from .result import ModelResult

MOST_CONTRASTS = 5_000
Names = str | Sequence[str]
Setting = dict[str, Any]  # a level's name for a factor, a value for a covariate


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Estimates(TableResult):
    """`table` has a row for each item and variable: `item`, the columns that describe the item,
    `variable`, `estimate`, `standard_error`, `df`, `low` and `high`. `item` counts from 0, and is
    the place in `settings`, `covariances`, `radii` and any `tests`."""

    settings: list[Setting]  # of each item, the levels and values by the user's column names
    at: Setting  # what all the items share
    level: float
    # [item, variable, variable]: NaN where there is no interval; None beyond 100 variables.
    covariances: Floats | None
    radii: Floats  # [item]: the Mahalanobis radius of the confidence ellipse of two variables
    # For differences and slopes, a row for each item: whether it is 0 in all variables, with
    # `statistic` (Hotelling's T²), `pvalue` and `pvalue_adjusted`. That is Holm's over the rows,
    # or the term's own where the two would contradict each other.
    tests: pd.DataFrame | None = None


def adjusted_centres(
    model: ModelResult,
    factors: Names = (),
    *,
    at: Mapping[str, Any] | None = None,
    level: float = 0.95,
    progress: Progress | None = None,
) -> Estimates:
    """The centre of each level of a factor, or of each cell of several. Items have `cell`."""
    cells = _cells(model, factors)
    items = pd.DataFrame({"cell": map(_label, cells)})
    return _estimates("Adjusted centres", model, items, [(1, cells)], at, level, progress)


def fitted_lines(
    model: ModelResult,
    covariate: str,
    by: Names = (),
    *,
    points: int = 15,
    at: Mapping[str, Any] | None = None,
    level: float = 0.95,
    progress: Progress | None = None,
) -> Estimates:
    """Predictions across each cell's own range of a covariate. Items have `cell` and `value`."""
    _require(covariate, model.covariates, "covariate")
    design, settings, items = model.layout.design, [], []
    for cell in _cells(model, by):
        values, inside = design.covariates[covariate], np.ones(model.n, bool)
        for name, label in cell.items():
            inside &= design.factors[name].codes == model.factors[name].index(label)
        values = values[inside] if inside.any() else values
        for value in np.linspace(values.min(), values.max(), max(points, 2)).tolist():
            settings.append(cell | {covariate: value})
            items.append({"cell": _label(cell), "value": value})
    title = f"Fitted along {covariate}"
    return _estimates(title, model, pd.DataFrame(items), [(1, settings)], at, level, progress)


def level_differences(
    model: ModelResult,
    factor: str,
    by: Names = (),
    *,
    control: Any = None,
    trend: bool = False,
    at: Mapping[str, Any] | None = None,
    level: float = 0.95,
    progress: Progress | None = None,
) -> Estimates:
    """Each later level less each earlier one, or each other level less the `control`; with `by`,
    at each level of those other factors. Items have `cell` (of `by`), `level_a` and `level_b`.

    `trend` gives instead the slope of the straight line through the levels' centres. Items have
    `cell` and `per`: "unit" where the levels carry a number, "day" for dates, or else "step"."""
    _require(factor, model.factors, "factor")
    cells, levels = _cells(model, by), model.factors[factor]
    if factor in cells[0]:
        raise InputError(f"'{factor}' cannot be compared at its own levels. Name another factor.")
    if trend and control is not None:
        raise InputError("Ask for a control or for a trend, one at a time.")
    if trend:
        _require_few(len(cells) * len(levels))
        positions, per = level_positions(levels)
        centred = np.array(positions) - np.mean(positions)
        weights = centred / (centred @ centred)
        sums = [
            (weight, [cell | {factor: name} for cell in cells])
            for weight, name in zip(weights.tolist(), levels, strict=True)
        ]
        items = pd.DataFrame({"cell": map(_label, cells), "per": per})
        # Over more levels, a trend is a question of its own, and a sharper one than the term's.
        title, about = f"Trend in {factor}, per {per}", factor if len(levels) == 2 else None
        return _estimates(title, model, items, sums, at, level, progress, about)
    if control is None:
        pairs = list(combinations(levels, 2))
    else:
        control = level_called(factor, levels, control)
        pairs = [(control, name) for name in levels if name != control]
    _require_few(len(cells) * len(pairs))
    every = list(product(cells, pairs))
    items = pd.DataFrame(
        [(_label(cell), a, b) for cell, (a, b) in every], columns=["cell", "level_a", "level_b"]
    )
    later, earlier = ([cell | {factor: pair[k]} for cell, pair in every] for k in (1, 0))
    sums = [(1, later), (-1, earlier)]
    return _estimates(f"Differences in {factor}", model, items, sums, at, level, progress, factor)


def level_called(factor: str, levels: Sequence[str], value: Any) -> str:
    """A level by its name, or by the number that it is: 0.0 finds "0"."""
    if str(value) in levels:
        return str(value)
    *numbers, wanted = pd.to_numeric(pd.Series([*levels, str(value)]), errors="coerce")
    if numbers.count(wanted) == 1:
        return levels[numbers.index(wanted)]
    raise InputError(
        f"{quoted([factor])} has no level {quoted([str(value)])}. "
        f"Choose {quoted(levels, last='or')}."
    )


def slopes(
    model: ModelResult,
    covariate: str,
    by: Names = (),
    *,
    at: Mapping[str, Any] | None = None,
    level: float = 0.95,
    progress: Progress | None = None,
) -> Estimates:
    """The change for one more unit of a covariate, in each cell of `by`. Items have `cell`.
    Of a curve it is the slope on the whole: that of the straight line closest to it."""
    _require(covariate, model.covariates, "covariate")
    cells, (mean, spread) = _cells(model, by), model.layout.origins[covariate]
    items = pd.DataFrame({"cell": map(_label, cells)})
    later, earlier = ([cell | {covariate: it} for cell in cells] for it in (mean + spread, mean))
    title, step = f"Slopes along {covariate}", mean + spread - mean  # as it was rounded
    sums = [(1, later), (-1, earlier)]
    return _estimates(title, model, items, sums, at, level, progress, covariate, step)


def _in_line_with_terms(
    adjusted: Floats, model: ModelResult, name: str, others: list[str]
) -> Floats:
    """The items are about `name`, at given values of the `others`."""
    pvalues = zip(model.terms, model.table["pvalue_adjusted"], strict=True)
    terms = [p for term, p in pvalues if name in term and set(term) <= {name, *others}]
    alone = len(terms) == 1 and len(model.factors.get(name, ())) <= 2 and name not in model.curved
    return in_line_with(min(terms), adjusted, alone)


def _require(name: str, known: Collection[str], what: str) -> None:
    if name not in known:
        choice = f"Choose {quoted(known, last='or')}." if known else "Fit it again with one."
        raise InputError(f"The model has no {what} '{name}'. {choice}")


def _require_few(count: int) -> None:
    if count > MOST_CONTRASTS:
        raise InputError(
            f"That would be {count:,} estimates for each variable, and the limit is "
            f"{MOST_CONTRASTS:,}. Choose fewer factors, or merge levels."
        )


def _cells(model: ModelResult, factors: Names) -> list[Setting]:
    names = [factors] if isinstance(factors, str) else list(dict.fromkeys(factors))
    for name in names:
        _require(name, model.factors, "factor")
    levels = [model.factors[name] for name in names]
    _require_few(int(np.prod([float(len(it)) for it in levels])))
    return [dict(zip(names, cell, strict=True)) for cell in product(*levels)]


def _label(cell: Setting) -> str:
    return " / ".join(cell.values())


def _shared(model: ModelResult, at: Mapping[str, Any] | None, own: Setting) -> Setting:
    shared: Setting = dict(model.covariates)
    for name, value in (at or {}).items():
        _require(name, {**model.factors, **model.covariates}, "factor or covariate")
        if name in model.layout.design.dates and (dates := read_dates(pd.Series([value]))):
            value = dates.certain(name)[0]
        if name in model.factors:
            _require(str(value), model.factors[name], f"level of '{name}' called")
        elif not (isinstance(value, Real) and np.isfinite(float(value))):
            raise InputError(f"Give a number for '{name}', not {value!r}.")
        shared[name] = str(value) if name in model.factors else float(value)
    return {name: value for name, value in shared.items() if name not in own}


def _rows(model: ModelResult, settings: list[Setting], shared: Setting) -> Floats:
    columns = {}
    for name in settings[0] | shared:
        values = [(setting | shared)[name] for setting in settings]
        if name in model.factors:
            values = [model.factors[name].index(value) for value in values]
        columns[name] = np.array(values)
    return model.layout.rows_at(len(settings), columns)


def _estimates(
    title: str,
    model: ModelResult,
    items: pd.DataFrame,
    sums: Sequence[tuple[float, list[Setting]]],
    at: Mapping[str, Any] | None,
    level: float,
    progress: Progress | None,
    about: str | None = None,
    step: float = 1.0,
) -> Estimates:
    """Each item is a weighted sum of the fit at its place in each list: a centre if there is one
    list, or else a contrast. Its p must not contradict the terms of the column it is `about`."""
    if not (isinstance(level, Real) and 0 < level < 1):
        raise InputError(f"The level must lie between 0 and 1, such as 0.95, not {level!r}.")
    _require_few(len(items))
    settings, is_contrast = sums[0][1], len(sums) > 1
    shared, d = _shared(model, at, settings[0]), len(model.columns)
    rows = np.zeros((len(items), model.layout.width))
    first = _rows(model, settings, shared)
    for weight, others in sums[1:]:  # the weights sum to 0, and so what is shared cancels exactly
        rows += weight * (_rows(model, others, shared) - first)
    if not is_contrast:
        rows = first
    else:
        for name in model.layout.bends:  # a slope leaves the bend out, and a difference has none
            rows[:, model.layout.places[name,][1:]] = 0
        pairs = zip(settings, sums[1][1], strict=True)
        settings = [{key: it for key, it in a.items() if it == b[key]} for a, b in pairs]
    work = Work.checked(model.seed, None, progress)
    estimating, testing = work.split(1, 10 if is_contrast and model.layout.by_variable else 0)
    found = estimate_contrasts(model.fit, rows, estimating)
    values = found.estimates / step + (0 if is_contrast else model.layout.data.cloud.centre)
    margins, items = found.margins(level) / step, items.rename_axis("item").reset_index()
    table = items.loc[items.index.repeat(d)].reset_index(drop=True)
    table["variable"] = list(model.columns) * len(items)
    table["estimate"], table["standard_error"] = values.ravel(), found.errors.ravel() / step
    table["df"] = found.df.ravel()
    ends = np.array([values - margins, values + margins])
    if "level_a" in items:
        ends = within_reach(model.layout.data.cloud.values, values, ends)
    table["low"], table["high"] = ends.reshape(2, -1)
    tests = None
    if is_contrast:
        statistics, pvalues = contrast_tests(model.fit, rows, found, model.n_resamples, testing)
        adjusted = holm(pvalues)
        if about is not None:
            adjusted = _in_line_with_terms(adjusted, model, about, [*settings[0], *(at or ())])
        tests = items.assign(statistic=statistics, pvalue=pvalues, pvalue_adjusted=adjusted)
    nu = found.joint_df.clip(1.5)
    covariances = found.covariances
    if covariances is not None:
        unknown = np.isnan(found.joint_df)[:, None, None]
        covariances = np.where(unknown, np.nan, covariances / step / step)
    return Estimates(
        title=title,
        table=table,
        settings=settings,
        at=shared,
        level=level,
        covariances=covariances,
        radii=np.sqrt(2 * nu / (nu - 1) * special.fdtri(2, nu - 1, level)),
        tests=tests,
        notes=_blank_notes(model, found, tests),
    )


def _blank_notes(model: ModelResult, found: Contrasts, tests: pd.DataFrame | None) -> Notes:
    units = model.layout.whole.flipped
    notes: Notes = ()
    blank = np.isnan(found.df).any(axis=1)
    if blank.any():
        text = (
            f"Some estimates have no interval: they rest on a single {units[:-1]}, or on equal "
            "values, whose spread cannot be known."
        )
        notes += (caution("no-interval", text),)
    if tests is not None and tests["pvalue"][~blank].isna().any():
        text = (
            f"Some have too few {units} for a test of all {len(model.columns)} variables together. "
            "Read their intervals, or choose fewer variables."
        )
        notes += (caution("no-test", text),)
    return notes
