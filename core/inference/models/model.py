"""Several factors, covariates and repeated measures."""

from itertools import starmap
from typing import Any

import numpy as np
import pandas as pd

from ...arguments import takes_tables
from ...errors import InputError, warns_of_notes
from ...notes import Note, Notes, distinct, info
from ...numerics.arrays import Floats
from ...results import TestResult
from ...runtime.work import Progress, Seed, Work, checked_switch
from ...samples.design import Grouped
from ...text.wording import listing, quoted
from ..resampling.engine import LEVEL, checked_resamples
from ..resampling.holm import holm
from .checks import check_design
from .classical import has_manova, manova_of, pillai_trace, sums_of_squares
from .departures import (
    Departures,
    curve_note,
    slope_notes,
    with_curves,
    with_doubled_p,
    with_harmful_bends,
)
from .diagnostics import diagnose
from .far_rows import far_note, left_out_table, without_far_rows
from .fit import FIT_UNSETTLED, SCORES, share_notes
from .inputs import TermNames, as_modelled, model_terms
from .layout import ModelLayout, term_name, triangle
from .result import ModelResult
from .stages import outlier_cutoff, without_outliers
from .term_tests import fitting_seconds, term_seconds, term_test
from .whole_fit import WholeFit, fit_layout

BY_VARIABLE = "by-variable"  # the code of a note


def checked_scores(scores: Any) -> str:
    if not isinstance(scores, str) or scores not in SCORES:
        raise InputError(f"There are no scores {scores!r}. Choose {quoted(SCORES, last='or')}.")
    return scores


@warns_of_notes
@takes_tables
def fit_model(
    x: Any,
    *,
    factors: Any = None,
    covariates: Any = None,
    blocks: Any = None,
    subjects: Any = None,
    interactions: Any = True,
    scores: str = "huber",
    as_measured: bool = False,
    n_resamples: int = 9999,
    rng: Seed = 0,
    workers: int | None = None,
    progress: Progress | None = None,
) -> ModelResult:
    """Fit a robust linear model, and test each term after all those that do not contain it.

    The tests allow the cells to differ in size, spread and shape. Rows with a gap are left out,
    with a note.

    Parameters
    ----------
    x : DataFrame, array or Table
        A row for each observation, in pandas, Polars or NumPy; or `sample.data`, which brings its
        design. Once a column is named, the variables are the other columns that hold measurements,
        and a note names them.
    factors : str, list of str, DataFrame, Series or dict of columns, optional
        Columns of labels: their names in `x`, or the columns themselves.
    covariates : str, list of str, DataFrame, Series or dict of columns, optional
        Columns of numbers or dates, given likewise. Dates count in days. The model needs at least
        one factor or covariate.
    blocks : str or array-like, optional
        Each row's site or batch, within which to compare.
    subjects : str or array-like, optional
        Each row's animal, person or plot. The rows of one subject need not be independent.
    interactions : bool or list of tuples, default True
        True for all between the factors, False for none, or a list such as
        [("sp", "sex"), ("sp", "CL")]. An interaction brings those that it contains.
    scores : {"huber", "sign", "identity"}, default "huber"
        "identity" is least squares, and adds Pillai's trace to the table.
    as_measured : bool, default False
        By default a row is left out if its covariate lies far from all the other values, and a
        covariate gets a natural spline where a curve shows, or could pass for another term. True
        keeps every row and straight lines, as least squares always does.
    n_resamples : int, default 9999
        The flips for each term; 0 for the large-sample answer.
    %(rng)s
    %(workers_progress)s

    Returns
    -------
    ModelResult
        With `.table` (a row for each term), `.coefficients`, `.fitted`, `.residuals`,
        `.diagnostics`, `.left_out` and `.notes`. `.plot()` draws the centres, profiles or lines.
        With more variables than the rows can whiten, `.variables` has each one's adjusted p.

    Raises
    ------
    InputError
        If the design cannot be fitted, or is too large. The message names the term and the remedy.

    Examples
    --------
    >>> from medianlab.core import fit_model, load_example
    >>> jaws = load_example("orthodont").frame
    >>> model = fit_model(jaws, factors=["Sex", "age"], subjects="Subject")
    >>> model.table.query("pvalue_adjusted <= 0.05")["term"].tolist()
    ['Sex', 'age']
    """
    n_resamples = checked_resamples(n_resamples)
    scores = checked_scores(scores)
    as_measured = checked_switch(as_measured)
    work = Work.checked(rng, workers, progress)
    data = as_modelled(x, factors, covariates, blocks, subjects)
    work.report(0)
    given = ModelLayout(data, model_terms(data.design, interactions))
    check_design(given)
    as_measured = as_measured or scores == "identity"
    layout, far = (given, {}) if as_measured else without_far_rows(given)
    cloud = layout.data.cloud
    notes = tuple(far_note(given, layout, name, rows) for name, rows in far.items())
    notes += cloud.wild_row_notes("Least squares") if scores == "identity" else ()

    first, *parts, last = work.split(*_seconds(layout, n_resamples))
    departures = Departures(layout, scores, first.part(0, 0))
    if not as_measured:
        departures = departures.of(with_curves(departures))
        # Signs are asked for to get the published fit, so only a curve that shows changes it.
        layout = departures.layout if scores == "sign" else with_harmful_bends(departures)
        # Over different ranges, one curve would pass for lines of unequal slope.
        departures = departures.of(layout)
    notes += (*starmap(curve_note, layout.bends.items()), *slope_notes(departures))
    fit, tests = fit_layout(layout, scores, first), {}
    for term, part in zip(layout.terms, parts, strict=True):
        test = term_test(fit.layout, term, scores, n_resamples, part)
        tests[term_name(term)] = with_doubled_p(test) if layout.is_curve(term) else test
    table = _table(fit.layout, tests, _effect_sizes(fit))
    if scores == "identity" and has_manova(layout):
        classical = manova_of(layout)
        table["pillai"], table["pvalue_f"] = classical.table["pillai"], classical.table["pvalue"]
        notes += tuple(note for note in classical.notes if note.code == "no-manova")
    last.report(0.5)
    # Leverage is of the straight lines: any curve's last row has much say in where it ends.
    diagnostics, leverage_cutoff, row_notes = diagnose(layout.straight(), fit.plain_stages)
    converged = fit.converged and all(test.converged for test in tests.values())
    notes += fit.notes + _fit_notes(fit, tests) + (() if converged else (FIT_UNSETTLED,))
    notes += _term_notes(tests, cloud.notes) + row_notes

    def labelled(rows: Floats) -> pd.DataFrame:
        return pd.DataFrame(rows, diagnostics.index, list(cloud.columns))

    offsets = layout.matrix @ fit.coefficients
    work.report(1)
    return ModelResult(
        method=scores,
        table=table,
        variables=_variables(tests, table),
        terms=layout.terms,
        coefficients=_in_own_units(layout, fit.coefficients),
        fitted=labelled(cloud.centre + offsets),
        residuals=labelled(cloud.values - cloud.centre - offsets),
        diagnostics=diagnostics,
        left_out=left_out_table(given, far),
        distance_cutoff=outlier_cutoff(cloud.d),
        leverage_cutoff=leverage_cutoff,
        n=cloud.n,
        columns=tuple(cloud.columns),
        factors={name: labels.names for name, labels in data.design.factors.items()},
        covariates={name: mean for name, (mean, _) in layout.origins.items()},
        curved=tuple(name for name, bend in layout.bends.items() if bend.shown),
        unequal_slopes=tuple(departures.slopes[0]),
        n_resamples=n_resamples,
        seed=work.seed,
        converged=converged,
        tests=tests,
        fit=fit,
        given=data,
        far=far,
        notes=distinct(data.cloud.notes, notes),
    )


def model_cost(data: Grouped, interactions: Any = True, n_resamples: int = 9999) -> float:
    """Roughly the seconds that `fit_model` takes on one core."""
    return sum(_seconds(ModelLayout(data, model_terms(data.design, interactions)), n_resamples))


def _seconds(layout: ModelLayout, n_resamples: int) -> list[float]:
    """For the whole fit, each term, and the diagnostics."""
    fit = fitting_seconds(layout)
    # Before it, the covariates are checked against a fit of their own.
    checks = len(layout.design.covariates) * (2 + len(layout.design.factors))
    terms = (sum(term_seconds(layout, term, n_resamples)) for term in layout.terms)
    return [fit * (1 + bool(checks) + checks / (1 if layout.by_variable else 3)), *terms, fit / 2]


def _effect_sizes(fit: WholeFit) -> dict[TermNames, float]:
    layout, sizes = fit.layout, {}
    for stage in fit.stages:
        rows = without_outliers(stage, np.inf if fit.scores == "identity" else None)
        if layout.has_few_rows:
            root = np.hstack([stage.stratum.matrix, rows]) / np.sqrt(len(rows))
        else:
            root = triangle(stage.stratum.matrix, rows)
        for term in (term for term, it in layout.strata.items() if it is stage.stratum):
            hypothesis, error, _ = sums_of_squares(layout, term, root)
            if layout.has_few_rows:
                explained, left = np.sum(hypothesis**2, axis=0), np.sum(error**2, axis=0)
                varying = explained + left > 1e-20
                shares = explained[varying] / (explained + left)[varying]
                sizes[term] = float(shares.sum() / max(len(shares), 1))
            elif layout.is_curve(term):  # one covariate, so its strongest direction counts
                directions = np.linalg.qr(np.vstack([hypothesis, error]))[0]
                sizes[term] = float(np.linalg.norm(directions[: len(hypothesis)], 2) ** 2)
            else:
                sizes[term] = pillai_trace(hypothesis, error) / min(hypothesis.shape)
    return sizes


def _variables(tests: dict[str, TestResult], table: pd.DataFrame) -> pd.DataFrame | None:
    """No variable is found for a term that is not."""
    parts = [
        own.assign(term=name, pvalue_adjusted=own["pvalue_adjusted"].clip(least * (least > LEVEL)))
        for (name, test), least in zip(tests.items(), table["pvalue_adjusted"], strict=True)
        if (own := test.tables.get("variables")) is not None
    ]
    columns = ["term", "variable", "pvalue", "pvalue_adjusted"]
    return pd.concat(parts, ignore_index=True)[columns] if parts else None


def _table(
    layout: ModelLayout, tests: dict[str, TestResult], sizes: dict[TermNames, float]
) -> pd.DataFrame:
    table = pd.DataFrame(
        {
            "term": term_name(term),
            "df": test.df,
            "statistic": test.statistic,
            "pvalue": test.pvalue,
            "pvalue_asymptotic": test.pvalue_asymptotic,
            "pvalue_min": test.pvalue_min or 0.0,
            "effect_size": sizes[term],
            "within": stratum.within,
            "flipped": stratum.flipped,
            "n_units": test.n if stratum.units is None else len(stratum.units.names),
        }
        for (term, stratum), test in zip(layout.strata.items(), tests.values(), strict=True)
    )
    table.insert(4, "pvalue_adjusted", holm(table["pvalue"].to_numpy()))
    return table


def _in_own_units(layout: ModelLayout, coefficients: Floats) -> pd.DataFrame:
    parts = {term: coefficients[places] for term, places in layout.places.items()}
    parts[()] = parts[()][:1] + layout.data.cloud.centre
    for name, (mean, spread) in layout.origins.items():
        for term in layout.terms:
            if name in term:
                lower = parts[tuple(it for it in term if it != name)]
                line = parts[term][: 1 if len(term) == 1 else None]  # without any bend
                line /= spread
                lower[: len(line)] -= mean * line
    names = ["Intercept", *(name for term in layout.terms for name in layout.column_names(term))]
    return pd.DataFrame(np.vstack(list(parts.values())), names, list(layout.data.cloud.columns))


def _fit_notes(fit: WholeFit, tests: dict[str, TestResult]) -> Notes:
    layout = fit.layout
    if layout.by_variable:
        cause = "A variable has one value so often that a cell may hardly have another"
        if layout.has_few_rows:
            cause = f"These rows cannot show how {layout.data.cloud.d:,} variables go together"
        text = f"{cause}, so each variable is fitted by itself, in its own spread."
        if fit.scores == "sign":
            text += " Its scores are then Huber's, since spatial signs need all variables at once."
        return (info(BY_VARIABLE, text),)
    if fit.scores == "huber" and layout.has_ties:
        text = "Many values are tied, so the centres are means, with far-out values capped."
        return (info("ties", text),)
    if fit.scores != "huber" or layout.followed:
        return ()
    return share_notes("the fit", max(test.details["inner_share"] for test in tests.values()))


def _term_notes(tests: dict[str, TestResult], known: Notes) -> Notes:
    """Each note once, after the names of the terms that it is about."""
    terms: dict[Note, list[str]] = {}
    for name, test in tests.items():
        for note in test.notes:
            if note not in known:
                terms.setdefault(note, []).append(f"'{name}'")
    return tuple(note.about(listing(names)) for note, names in terms.items())
