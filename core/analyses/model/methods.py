"""The methods paragraphs of a model, and of its differences and slopes."""

from ... import citations
from ...inference.models.result import ModelResult
from ...inference.models.term_tests import ROTATED
from ...inference.models.variable_fit import CAP
from ...text.wording import counted, listing, quoted
from ..common.methods import HOLM, Sources
from .post_hoc.questions import Plan
from .words import SCORE_NAMES, classical_name, crossed, on_effect_size, resamples_of

_MISSED_VISITS = (
    "Since some subjects missed visits, the visits were decorrelated: from each was taken what the "
    "subject's earlier residuals foretold, and the rest was fitted by least squares{}. Like a "
    "mixed model, this assumes that missing a visit depends only on what was already measured."
)


def _on_the_fit(model: ModelResult, cite: Sources) -> str:
    if model.variables is None:
        return f"by {SCORE_NAMES[model.method]} with inner standardisation {cite(citations.OJA)}"
    each = "to each variable by itself, " if len(model.columns) > 1 else ""
    if model.method == "identity":
        return f"{each}by least squares"
    return (
        f"{each}by Huber's method {cite(citations.HUBER)}, with the residuals capped at {CAP} "
        "median deviations"
    )


def _on_the_statistic(model: ModelResult, cite: Sources) -> str:
    if model.variables is None:
        return f"by its effective scores {cite(citations.HEMERIK)}"
    if len(model.columns) == 1:
        return "by the share of the scores that it explains"
    return (
        "by the share of each variable's scores that it explains, with weights that even out the "
        "units' spreads. The statistic was the sum or the largest of these shares, whichever was "
        "greater as a standard score"
    )


def on_model(model: ModelResult, cite: Sources, with_classical: bool = True) -> str:
    design, table = model.layout.design, model.table
    terms = listing(map(crossed, model.terms), 40)
    d = len(model.columns)
    sentences = [
        f"A linear model of {quoted(model.columns, 20) if d <= 20 else counted(d, 'variable')} "
        "with the "
        f"{'terms' if len(model.terms) > 1 else 'term'} {terms} was fitted "
        f"{_on_the_fit(model, cite)}.",
        "Each term was tested after all the terms that do not contain it (type II), "
        f"{_on_the_statistic(model, cite)}.",
    ]
    if model.curved:
        sentences.insert(
            1,
            f"A test showed a curve along {quoted(model.curved, 20)}, which therefore entered as a "
            "natural cubic spline with knots at quantiles; its own p was doubled for that choice.",
        )
    if faint := [name for name, bend in model.layout.bends.items() if not bend.shown]:
        sentences.insert(
            1,
            f"A curve along {quoted(faint, 20)} would be confounded with other terms, so all tests "
            "were adjusted for a natural cubic spline with three knots.",
        )
    if straight := [name for name in model.covariates if name not in model.layout.bends]:
        sentences.insert(1, f"The covariates ({quoted(straight, 20)}) entered as straight lines.")
    if design.dates:
        sentences.insert(2, f"The dates ({quoted(design.dates, 20)}) were counted in days.")
    if model.unequal_slopes:
        lacked = listing(map(crossed, model.unequal_slopes), 20)
        sentences.append(f"A check found unequal slopes ({lacked}), which the model leaves out.")
    if model.far:
        sentences.append(
            f"The model left out {counted(model.given.cloud.n - model.n, 'row')} where "
            f"{quoted(model.far, 20, 'or')} lay beyond a gap wider than the range of its other "
            f"values{'; the classical test kept all rows' if with_classical else ''}."
        )
    if model.variables is None and model.method == "huber" and model.layout.has_ties:
        sentences.append(
            "Since many values are tied, tests and estimates rest instead on a fit of each "
            f"variable by itself, with its residuals capped at {CAP} median deviations "
            f"{cite(citations.HUBER)}."
        )
    if design.blocks is not None:
        sentences.append(
            f"The levels of {counted(len(design.blocks.names), 'block')} were allowed for."
        )
    if model.layout.followed:
        robust = "" if model.method == "identity" else ", after the first fit had drawn in outliers"
        sentences.append(_MISSED_VISITS.format(robust))
    for within, names in table[table["within"] != ""].groupby("within").groups.items():
        inner = listing((crossed(model.terms[place]) for place in names), 40)
        sentences.append(f"For {inner}, the {within}' own levels were first taken out.")
    if resamples := resamples_of(model):
        units = listing(
            dict.fromkeys(it if it == "rows" else f"whole {it}" for it in table["flipped"]),
            last="or",
        )
        every = (
            ", or from all of them where there are no more"
            if any(it.exact for it in model.tests.values())
            else ""
        )
        sentences.append(
            f"The p-values come from {resamples:,} random sign flips of {units}{every}."
        )
    else:
        sentences.append("The p-values come from the large-sample law.")
    if model.variables is not None:
        sentences.append(
            "Where each unit gave one row or one mean, the units were also permuted, and the "
            "larger of the two p-values was taken."
        )
    if any(note.code == ROTATED for note in model.notes):
        sentences.append(
            "Where the flips gave their least possible p, a lower one came from rotating the "
            "least-squares scores, which assumes normality."
        )
    if len(table) > 1:
        sentences.append(
            f"The terms' p-values were adjusted for their number by Holm's method {cite(HOLM)}."
        )
    if model.variables is not None and d > 1:
        sentences.append(
            "Each variable's p was adjusted for their number by the largest share in each resample "
            f"{cite(citations.WESTFALL)}, and raised where needed to its term's."
        )
    sentences += [
        "This combination is MedianLab's own. It allows unequal spread and shape, and takes the "
        "errors to be symmetric"
        + ("." if model.variables is None else ", or where units were permuted, alike instead."),
        on_effect_size(model),
    ]
    if with_classical:
        sentences.append(
            f"Classical {classical_name(model)} of the same terms, with Pillai's trace and its F "
            f"approximation {cite(citations.JOHNSON)}, is given for comparison."
        )
    return " ".join(sentences)


def _on_contrast_tests(model: ModelResult) -> str:
    if model.variables is not None:
        return "Each was tested by the same statistic and resampling as the terms."
    if len(model.columns) == 1:
        return "Each was tested by its t statistic."
    return (
        "Each was tested in all variables together by Hotelling's T². In a table of several, with "
        "few units for the variables, p was twice the lesser of that test's p and the Bonferroni "
        "bound of the clearest variable's t test."
    )


def on_post_hocs(model: ModelResult, cite: Sources, plan: Plan) -> str:
    planned = (
        f" The trend over the levels of {quoted([name])} is the slope of the least-squares line "
        "through their centres, and was tested by itself."
        if control is None
        else f" The levels of {quoted([name])} were compared only with {quoted([control])}."
        for name, control in plan.items()
    )
    return (
        "Differences and slopes come from the fitted model, with other factors averaged over their "
        "levels and covariates at their means. Their covariance is a sandwich estimate, corrected "
        "for leverage, with Welch's degrees of freedom. "
        f"{_on_contrast_tests(model)} The p-values of one table were adjusted by Holm's method "
        f"{cite(HOLM)}. Under a term that was not found they were raised to at least its adjusted "
        "p, and a difference or slope that is all of its term was found with it. A trend over "
        "three or more levels is exempt from both. The intervals are not adjusted."
        f"{''.join(planned)}"
    )
