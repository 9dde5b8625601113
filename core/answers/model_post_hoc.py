"""After a term: which levels differ and how steep the slopes are, in the variables' own units."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from ..inference.models import after
from ..inference.models.after import Estimates
from ..inference.models.inputs import TermNames
from ..inference.models.result import ModelResult
from ..inference.resampling.engine import LEVEL
from ..notes import Note
from ..results import Verdict
from ..tables.preparation.picked import BY_EYE
from ..tables.table import unique_names
from ..text.wording import listing, quoted, shortened
from .methods_text import HOLM, Sources
from .model import capitalised, found_above, found_terms, outcome, small_p
from .verdict import IF_SEPARATE, not_valid

MOST_LISTED = 120  # comparisons in one table, unless it is asked for by itself
MOST_IN_ORDER = 12
_MOST_NAMED = 4
_TONES: dict[bool, Literal["finding", "neutral"]] = {True: "finding", False: "neutral"}


@dataclass(frozen=True)
class PostHoc:
    """The differences between a factor's levels, or a covariate's slope, in each cell of `by`."""

    name: str
    by: tuple[str, ...]
    is_slope: bool

    def __str__(self) -> str:
        return "|".join([self.name, *self.by])

    @property
    def function(self) -> Callable[..., Estimates]:
        return after.slopes if self.is_slope else after.level_differences

    @property
    def title(self) -> str:
        where = f" at each {listing(map(shortened, self.by))}" if self.by else ""
        return f"{'Slope along' if self.is_slope else 'Levels of'} {shortened(self.name)}{where}"

    def items(self, model: ModelResult) -> int:
        pairs = 1 if self.is_slope else math.comb(len(model.factors[self.name]), 2)
        return pairs * math.prod(len(model.factors[name]) for name in self.by)


def post_hocs(model: ModelResult, terms: list[TermNames] | None = None) -> list[PostHoc]:
    """The questions that follow these terms; by default, all the terms."""
    found = []
    for term in model.terms if terms is None else terms:
        covariates = [name for name in term if name in model.covariates]
        for name in covariates or term:
            by = tuple(it for it in term if it != name and it in model.factors)
            found.append(PostHoc(name, by, bool(covariates)))
    return list(dict.fromkeys(found))


def called_for(model: ModelResult) -> list[PostHoc]:
    """Those of the terms that were found. An interaction stands for the terms within it."""
    terms = [term for term in found_terms(model) if not found_above(model, term)]
    return post_hocs(model, sorted(terms, key=lambda term: -len(set(term) & set(model.factors))))


def estimates_cost(model: ModelResult, items: int) -> float:
    """Roughly the seconds for so many centres, differences or slopes."""
    d, width = len(model.columns), model.layout.width
    return 0.02 + model.n * d * (2e-7 + items * (4e-8 + 1e-9 * d * (width + 4))) + 1e-4 * items


def _item_names(found: Estimates, question: PostHoc) -> list[str]:
    assert found.tests is not None
    if question.is_slope:
        return [shortened(cell) or "All rows" for cell in found.tests["cell"]]
    return [
        f"{shortened(row.level_b)} − {shortened(row.level_a)}"
        + (f" at {shortened(row.cell)}" if row.cell else "")
        for row in found.tests.itertuples()
    ]


def post_hoc_verdict(
    model: ModelResult, question: PostHoc, found: Estimates, objection: Note | None = None
) -> Verdict:
    if objection is not None and objection.code == BY_EYE:
        return not_valid(post_hoc_verdict(model, question, found))
    assert found.tests is not None
    tests = found.tests[found.tests["pvalue"].notna()]
    clear, name = tests[tests["pvalue_adjusted"] <= LEVEL], quoted([question.name])
    levels = model.factors.get(question.name, ())
    claim = f"{outcome(model)} has a trend along {name}"
    if len(levels) == 2:
        claim = f"{quoted(levels)} of {name} differ"
    each = (
        f"level of {quoted(question.by)}"
        if len(question.by) == 1
        else f"combination of {quoted(question.by)}"
    )
    term_found = (question.name,) in found_terms(model)
    if _is_single(found):
        headline = _on_one(model, question, found)
    elif tests.empty:
        headline = f"There are too few {model.layout.whole.flipped} for these tests"
    elif len(levels) > 2:
        headline = _on_pairs(question, clear, len(tests), each)
    elif clear.empty:
        headline = f"no evidence that {claim} at any one {each}"
    elif len(clear) == len(found.tests):
        headline = f"{claim} at every {each}"
    else:
        where = f"{quoted(question.by)} {'is' if len(question.by) == 1 else 'are'}"
        cells = quoted(clear["cell"], _MOST_NAMED, "or")
        headline = f"{claim} where {where} {cells}, with no evidence elsewhere"
    headline = capitalised(headline) + (f", {IF_SEPARATE}." if objection else ".")
    detail = _detail(model, question, found)
    if _is_single(found):
        term_found &= question.name not in model.curved  # which may rise as much as it falls
        if term_found and ((found.table["low"] <= 0) & (found.table["high"] >= 0)).all():
            detail += (
                " The term was found although no interval excludes 0: the two are separate "
                "calculations, and the term's test takes all the variables together."
            )
        return Verdict(headline, detail, "caution" if objection else _TONES[term_found])
    if term_found and not question.by and clear.empty and not tests.empty:
        detail += " The levels do differ as a whole, which is easier to show than any one pair."
    return Verdict(
        headline, detail, "caution" if objection or tests.empty else _TONES[len(clear) > 0]
    )


def _is_single(found: Estimates) -> bool:
    """One difference or slope is the term itself, which has its p-value already."""
    return len(found.settings) == 1


def _on_one(model: ModelResult, question: PostHoc, found: Estimates) -> str:
    """In the variable where it is largest for its error."""
    table, name = found.table, quoted([question.name])
    row = table.loc[(table["estimate"] / table["standard_error"]).abs().fillna(0).idxmax()]
    sign = -1 if row["estimate"] < 0 else 1
    low, high = sorted([sign * row["low"], sign * row["high"]])
    size, *limits = _rounded(sign * row["estimate"], low, high)
    where = _per_step(model, question)
    if not question.is_slope:
        later, earlier = quoted([row["level_b"]]), quoted([row["level_a"]])
        where = f"where {name} is {later} than where it is {earlier}"
    text = f"about {size} {'lower' if sign < 0 else 'higher'} {where}"
    if limits:
        doubt = ", which includes 0" if low <= 0 else ""
        text += f" ({found.level:.0%} interval {' to '.join(limits)}{doubt})"
    if len(model.columns) == 1:
        return f"{quoted([row['variable']])} is {text}"
    what = "slope" if question.is_slope else "difference"
    return f"the clearest {what} is in {quoted([row['variable']])}: {text}"


def _per_step(model: ModelResult, question: PostHoc) -> str:
    dated = question.name in model.layout.design.dates
    return f"{'per day' if dated else 'for one more unit'} of {quoted([question.name])}"


def _on_pairs(question: PostHoc, clear: pd.DataFrame, count: int, each: str) -> str:
    name, where = quoted([question.name]), f" at each {each}" if question.by else ""
    if clear.empty:
        return f"no pair of levels of {name} differs clearly{where.replace('each', 'any one', 1)}"
    if len(clear) == count:
        return f"all {count:,} pairs of levels of {name}{where} differ"
    text = f"of the {count:,} pairs of levels of {name}{where}, {len(clear):,} clearly "
    text += "differs" if len(clear) == 1 else "differ"
    if len(clear) > _MOST_NAMED:
        return text
    pairs = (
        f"{quoted([row.level_a, row.level_b])}" + (f" at {quoted([row.cell])}" if row.cell else "")
        for row in clear.itertuples()
    )
    return f"{text}: {'; '.join(pairs)}"


def _detail(model: ModelResult, question: PostHoc, found: Estimates) -> str:
    what = f"Changes {_per_step(model, question)}" if question.is_slope else "Differences"
    text = f"{what} are in each variable's own units, with {found.level:.0%} intervals"
    text += ", each by itself." if len(found.table) > 1 else "."
    if len(found.settings) > 1:
        text += f" The {len(found.settings):,} p-values are adjusted by Holm's method."
    if question.name in model.curved:
        text += " The trend is curved, so this is its slope on the whole: see Fitted lines."
    shown = {question.name, *question.by}
    joined = {name for term in model.terms if question.name in term for name in term} - shown
    write, at = model.layout.design.written, found.at
    if held := [f"{quoted([name])} at {write(name, at[name])}" for name in at if name in joined]:
        text += f" They hold for {listing(held)}."
    if averaged := [name for name in model.factors if name in joined]:
        text += f" They are averages over {quoted(averaged)}."
    if hidden := [name for name in found_above(model, (question.name,)) if name not in shown]:
        text += f" They change with {quoted(hidden)}, since that interaction was found."
    return text


def post_hoc_table(found: Estimates) -> pd.DataFrame:
    """A row for each comparison: its p-values, then each variable's estimate and limits."""
    assert found.tests is not None
    variables = found.table["variable"][found.table["item"] == 0]
    numbers = found.table[["estimate", "low", "high"]].to_numpy().reshape(len(found.tests), -1)
    names = [f"{name}: {part}" for name in variables for part in ("estimate", "low", "high")]
    return found.tests.drop(columns="item").join(pd.DataFrame(numbers, columns=names))


def shown_post_hoc(model: ModelResult, question: PostHoc, found: Estimates) -> pd.DataFrame:
    """A long table starts with its smallest p-values, and stops at `MOST_LISTED`."""
    assert found.tests is not None
    order, names = np.arange(len(found.tests)), _item_names(found, question)
    if len(order) > MOST_IN_ORDER:
        order = np.argsort(found.tests["pvalue"].to_numpy(), kind="stable")[:MOST_LISTED]
    numbers = found.table[["estimate", "low", "high"]].to_numpy().reshape(len(names), -1, 3)
    ps = [small_p(p) for p in found.tests["pvalue_adjusted"]]
    where = listing(question.by)
    first = question.name + (f" at each {where}" if where else "")
    first = (where or "Rows") if question.is_slope else first
    *variables, first, p = unique_names([*model.columns, first, "Holm p"])[0]
    rows = [[names[k], ps[k], *(_interval(*own) for own in numbers[k])] for k in order]
    shown = pd.DataFrame(rows, columns=[first, p, *variables])
    return shown.drop(columns=p) if _is_single(found) else shown


def _interval(estimate: float, low: float, high: float) -> str:
    middle, *limits = _rounded(estimate, low, high)
    return f"{middle} ({' to '.join(limits)})" if limits else middle


def _rounded(estimate: float, low: float, high: float) -> list[str]:
    """The estimate and any limits, to two digits of the margin."""
    if not high > low:
        return [f"{estimate:.4g}"]
    decimals = 1 - math.floor(math.log10((high - low) / 2))
    decimals += 0 in (round(low, decimals), round(high, decimals))  # which side of 0 matters
    form = f".{max(decimals, 0)}f" if -8 <= decimals <= 6 else ".3g"
    return [f"{estimate:z{form}}", f"{low:{form}}", f"{high:{form}}"]


def on_post_hocs(cite: Sources) -> str:
    return (
        "Differences and slopes come from the fitted model, with other factors averaged over their "
        "levels and covariates at their means. Their covariance is a sandwich estimate, corrected "
        "for leverage, with Welch's degrees of freedom. Each was tested in all variables together "
        f"by Hotelling's T², and the p-values of one table were adjusted by Holm's method "
        f"{cite(HOLM)}."
    )
