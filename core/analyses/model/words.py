"""A fitted model in words: its headline, a sentence for each term, and its tables."""

import numpy as np
import pandas as pd

from ...inference.models.inputs import TermNames
from ...inference.models.result import ModelResult
from ...inference.models.variable_tests import FLIPS_FOR_NO_LAW
from ...inference.resampling.engine import LEVEL
from ...notes import Note
from ...results import TableResult, Verdict
from ...samples.cloud import with_names
from ...tables.preparation.picked import BY_EYE
from ...text.numbers import format_p, format_statistic, p_equals
from ...text.wording import counted, listing, quoted, shortened
from ..common.tables import labelled

SCORE_NAMES = {"huber": "Huber's scores", "sign": "spatial signs", "identity": "least squares"}
_CLOSE = 3  # two p-values within this factor say much the same
_LONGEST_ASIDE = 50  # characters


def crossed_name(term: TermNames) -> str:
    return " × ".join(map(shortened, term))


def crossed(term: TermNames) -> str:
    return " × ".join(quoted([name]) for name in term)


def outcome(model: ModelResult) -> str:
    return quoted(model.columns) if len(model.columns) == 1 else "the centre"


def resamples_of(model: ModelResult) -> int:
    """0 if the p-values are from the large-sample law."""
    return model.n_resamples or (0 if model.variables is None else FLIPS_FOR_NO_LAW)


def capitalised(text: str) -> str:
    return text[0].upper() + text[1:]


def found_terms(model: ModelResult) -> list[TermNames]:
    adjusted = zip(model.terms, model.table["pvalue_adjusted"], strict=True)
    return [term for term, p in adjusted if p <= LEVEL]


def _frail(model: ModelResult) -> list[TermNames]:
    """The terms that would be found, had each been the only one tested."""
    own, passed = zip(model.terms, model.table["pvalue"], strict=True), found_terms(model)
    return [it for it, p in own if p <= LEVEL and it not in (*passed, *_lacking(model))]


def found_above(model: ModelResult, term: TermNames) -> list[str]:
    """The other columns in the interactions that were found and that contain this term."""
    above = (it for it in found_terms(model) if set(term) < set(it))
    return list(dict.fromkeys(name for it in above for name in it if name not in term))


def _lacking(model: ModelResult) -> dict[TermNames, str]:
    """For each term whose p cannot reach the level, what there are too few of."""
    tests, found = zip(model.terms, model.tests.values(), strict=True), found_terms(model)
    return {
        term: test.units if test.exact else "resamples"
        for term, test in tests
        if (test.pvalue_min or 0) * (1 if test.exact else len(model.terms)) > LEVEL
        and term not in found
    }


def model_verdict(model: ModelResult) -> Verdict:
    found, lacking, what = found_terms(model), _lacking(model), outcome(model)
    mains = [term[0] for term in model.terms if len(term) == 1]
    matter = [name for name in mains if any(name in term for term in found)]
    untold = [name for name in mains if (name,) in lacking and name not in matter]
    clauses = []
    if matter:
        clauses.append(f"{what} depends on {quoted(matter)}")
        joint = [it for it in found if len(it) > 1 and not found_above(model, it)]
        if len(joint) == 1:
            named = f", with an interaction of {quoted(joint[0])}"
            clauses[0] += ", which interact" if len(joint[0]) == len(matter) else named
        elif joint:
            clauses[0] += f", with the interactions {listing(map(crossed, joint), 3)}"
    elif tested := [name for name in mains if name not in untold]:
        evidence = "no clear evidence" if _frail(model) else "no evidence"
        clauses.append(f"{evidence} that {what} depends on {quoted(tested, last='or')}")
    if untold:
        few = f"too few {lacking[untold[0],]} to tell"
        names = quoted(untold, last="or")
        clauses.append(
            f"there are {few} about {names}"
            if clauses
            else f"{few} whether {what} depends on {names}"
        )
    headline = capitalised("; ".join(clauses)) + "."
    if untold and not found:
        return Verdict(headline, _detail(model), "caution")
    return Verdict(headline, _detail(model), "finding" if found else "neutral")


def _detail(model: ModelResult) -> str:
    subjects, d = model.layout.design.subjects, len(model.columns)
    size = counted(model.n, "row") + (
        f" from {counted(len(subjects.names), 'subject')}" if subjects else ""
    )
    how = "A least-squares" if model.method == "identity" else "A robust"
    variables = listing(map(shortened, model.columns)) if d <= 4 else counted(d, "variable")
    joint = "taken together" if model.variables is None else "fitted one by one and tested together"
    text = f"{how} model of {variables}{f', {joint},' if d > 1 else ''} in {size}."
    if model.layout.followed:
        text += " It allows for missed visits."
    if left := model.given.cloud.n - model.n:
        names = quoted(model.far, last="or")
        text += f" It leaves out {counted(left, 'row')} where {names} is far out."
    for name in dict.fromkeys(covariate for _, covariate in model.unequal_slopes):
        factors = quoted(factor for factor, covariate in model.unequal_slopes if covariate == name)
        text += f" It has one slope along {quoted([name])}, which seems to differ by {factors}."
    told = {name for it in (*found_terms(model), *_frail(model), *_lacking(model)) for name in it}
    if found_terms(model) and (rest := [name for name in model.factors if name not in told]):
        text += f" It finds no evidence of a difference by {quoted(rest, last='or')}."
    if frail := _frail(model):
        text += (
            f" Among {len(model.terms)} tests, {listing(map(crossed, frail), 3)} may be chance: "
            "Holm's adjustment takes p above 0.05."
        )
    return text


def term_verdicts(model: ModelResult, objection: Note | None = None) -> list[Verdict]:
    """For each term, a sentence that is true by itself."""
    lacking, verdicts = _lacking(model), []
    adjustments = model.table["pvalue_adjusted"]
    for term, test, adjusted in zip(model.terms, model.tests.values(), adjustments, strict=True):
        claim, above, p = _claim(model, term), found_above(model, term), p_equals(test.pvalue)
        if test.pvalue <= LEVEL < adjusted:
            p += f", but {format_p(adjusted)} adjusted for {len(adjustments)} tests"
        evidence = "Only weak evidence" if test.pvalue <= LEVEL else "No evidence"
        if objection is not None:
            p += (
                ", not valid for groups drawn by eye"
                if objection.code == BY_EYE
                else ", if the rows are separate cases"
            )
        if term in lacking:
            least = format_p(test.pvalue_min or 0)
            text = (
                f"Too few {lacking[term]} to tell whether {claim}: no p below {least} is possible."
            )
            verdicts.append(Verdict(text, "", "caution"))
        elif adjusted <= LEVEL:
            text = f"{capitalised(claim)} ({p})."
            if above:
                text = f"On average {claim} ({p}), but this depends on {quoted(above)}."
            verdicts.append(Verdict(text, "", "finding"))
        elif above:
            text = (
                f"{evidence} that on average {claim} ({p}), but it does matter in interaction "
                f"with {quoted(above)}."
            )
            verdicts.append(Verdict(text, ""))
        else:
            verdicts.append(Verdict(f"{evidence} that {claim} ({p}).", ""))
    return verdicts


def _claim(model: ModelResult, term: TermNames) -> str:
    *first, last = term
    if len(term) > 2:
        return f"the interaction of {quoted(first)} depends on {quoted([last])}"
    if first and last in model.covariates:
        return f"the slope along {quoted([last])} depends on {quoted(first)}"
    if first:
        return f"the difference by {quoted(first)} depends on {quoted([last])}"
    named = last, *found_above(model, term)
    others = [name for name in (*model.factors, *model.covariates) if name not in named]
    allowing = f", allowing for {quoted(others)}" if others else ""
    if len(others) > 1 and len(allowing) > _LONGEST_ASIDE:
        allowing = ", allowing for the other terms"
    trend = "a curved trend" if last in model.curved else "a trend"
    verb = "differs by" if last in model.factors else f"has {trend} along"
    return f"{outcome(model)} {verb} {quoted([last])}{allowing}"


def classical_name(model: ModelResult) -> str:
    return "MANOVA" if len(model.columns) > 1 else "ANOVA"


def disagreement(model: ModelResult, classical: TableResult) -> str:
    """Where the classical test falls on the other side of the level; nothing if it never does."""
    name, lacking, parts, close = classical_name(model), _lacking(model), [], True
    for term, own, other in zip(
        model.terms, model.table["pvalue"], classical.table["pvalue"], strict=True
    ):
        if term not in lacking and not np.isnan(other) and (own <= LEVEL) != (other <= LEVEL):
            verb = "finds" if other <= LEVEL else "does not find"
            parts.append(f"{verb} {crossed(term)} ({p_equals(other)}, against {format_p(own)})")
            close &= max(own, other) <= _CLOSE * min(own, other)
    if not parts:
        return ""
    text = f"Classical {name} disagrees: it {listing(parts, 4)}."
    if model.far:
        return f"{text} {name} keeps the rows where {quoted(model.far, last='or')} is far out."
    if model.layout.bends:
        return f"{text} {name} takes a straight line along {quoted(model.layout.bends)}."
    if model.layout.followed:
        return f"{text} {name} takes the missed visits to be unrelated to the earlier ones."
    if close:
        return f"{text} Both are near 0.05, so the evidence is borderline either way."
    text += f" {name} assumes equal spread in every cell, and no outliers"
    if count := int(model.diagnostics["outlier"].sum()):
        text += f"; these data have {counted(count, 'outlier')}"
    return f"{text}."


def terms_table(model: ModelResult, classical: TableResult | None) -> pd.DataFrame:
    table = model.table.copy()
    if classical is not None:
        for name in ("pillai", "f_statistic", "pvalue"):
            table[f"classical_{name}"] = classical.table[name].to_numpy()
    return table


def shown_terms(model: ModelResult, table: pd.DataFrame, brief: bool = False) -> pd.DataFrame:
    """`terms_table`, to read."""
    terms = [model.terms[place] for place in table.index]
    shown = {"Term": list(map(crossed_name, terms))}
    if not brief:
        units = zip(table["n_units"], table["flipped"], strict=True)
        shown["Tested on"] = [f"{count:,} {what}" for count, what in units]
        if model.variables is None:  # otherwise it is a score that only its resamples can judge
            shown["df"] = list(table["df"])
            shown["Statistic"] = list(map(format_statistic, table["statistic"]))
    shown["Effect size"] = list(map(_share, table["effect_size"]))
    shown["p"] = list(map(small_p, table["pvalue"]))
    if len(model.terms) > 1:
        shown["Adjusted p"] = list(map(small_p, table["pvalue_adjusted"]))
    if "classical_pvalue" in table:
        shown[f"{classical_name(model)} p"] = list(map(small_p, table["classical_pvalue"]))
        if not brief:  # last, since a report may have no room for it
            traces = table["classical_pillai"]
            shown["Pillai's trace"] = ["" if np.isnan(it) else f"{it:.3f}" for it in traces]
    return pd.DataFrame(shown)


def small_p(p: float) -> str:
    return "" if np.isnan(p) else "< 0.0001" if p < 1e-4 else format_p(p)


def _share(share: float) -> str:
    return "< 0.01" if share < 0.005 else "> 0.99" if share >= 0.995 else f"{share:.2f}"


def on_effect_size(model: ModelResult) -> str:
    mean = " It is the mean over the variables." if model.layout.has_few_rows else ""
    return (
        "The effect size is partial η²: the share that a term explains of the variation that the "
        f"others leave.{mean}"
    )


def terms_legend(model: ModelResult) -> str:
    """What a reader of the table would otherwise wonder about."""
    table, text = model.table, on_effect_size(model)
    if len(table) > 1:
        text += (
            f" The headline rests on the adjusted p, which allows for making {len(table)} tests."
        )
    least = table["pvalue"][table["pvalue"] == table["pvalue_min"]]
    if least.empty or least.min() > 1.5 / (resamples_of(model) + 1):
        return text
    flips = counted(resamples_of(model), "flip")
    return f"{text} With {flips}, no p can be below {format_p(least.min())}."


TERMS = (
    "Each term is tested after all those that do not contain it. The adjusted p allows for the "
    "number of terms, by Holm's method."
)
COEFFICIENTS = (
    "The intercept is the centre at each factor's first level, with the covariates at 0. A row "
    "such as sex[F] is that level less the first, and a covariate's row is its slope. Any rows "
    "marked as a bend turn that line into a curve."
)


def coefficients_table(model: ModelResult) -> pd.DataFrame:
    own = model.coefficients
    return labelled("Coefficient", list(own.index), own.to_numpy(), model.columns)


def unusual_rows(model: ModelResult) -> pd.DataFrame:
    """The outliers and the rows of high leverage, the farthest first."""
    table = model.diagnostics.assign(row=model.layout.data.cloud.row_labels)
    table = table[table["outlier"] | table["high_leverage"]]
    return table.sort_values("distance", ascending=False)[["row", *model.diagnostics]]


def shown_rows(model: ModelResult, table: pd.DataFrame) -> pd.DataFrame:
    why = np.array(["", "Outlier", "High leverage", "Both"])
    return pd.DataFrame(
        {
            "Row": list(with_names(table["row"], model.layout.data.cloud.row_names)),
            "Why": why[table["outlier"] + 2 * table["high_leverage"]],
            "Distance": [f"{it:.3g}" for it in table["distance"]],
            "Leverage": [f"{it:.2g}" for it in table["leverage"]],
        }
    )


def unusual_verdict(model: ModelResult) -> Verdict:
    far, high = (int(model.diagnostics[name].sum()) for name in ("outlier", "high_leverage"))
    rows = lambda count: counted(count, "row") if count else "no row"  # noqa: E731
    headline = f"{rows(far)} {'lie' if far > 1 else 'lies'} far from the model"
    resists = (
        "Least squares does not resist outliers."
        if model.method == "identity"
        else "The model resists outliers in the variables."
    )
    detail = f"Of normal rows, about 1 in 1,000 lies so far. {resists}"
    if model.covariates:
        headline += f", and {rows(high)} {'have' if high > 1 else 'has'} high leverage"
        detail += " A row of high leverage has extreme covariates, and can pull a slope its way."
    if model.far:
        detail += " The rows that were left out for a far covariate are under Fitted lines."
    return Verdict(f"{capitalised(headline)}.", detail)
