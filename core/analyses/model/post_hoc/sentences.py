"""Differences and slopes in words."""

from dataclasses import replace
from typing import Any, Literal

import pandas as pd

from ....inference.models.after import Estimates, level_differences
from ....inference.models.result import ModelResult
from ....inference.resampling.engine import LEVEL
from ....notes import Note
from ....results import Verdict
from ....samples.ordering import level_positions
from ....tables.preparation.picked import BY_EYE
from ....text.numbers import p_equals
from ....text.wording import listing, quoted
from ..variables import clearest_first, is_abridged, names_variables, on_abridging, where_it_shows
from ..words import capitalised, found_above, found_terms, outcome, term_verdicts
from .questions import Plan, PostHoc, is_raised, is_the_term
from .tables import MOST_IN_ORDER, rounded, with_interval

_MOST_NAMED = 4
_TONES: dict[bool, Literal["finding", "neutral"]] = {True: "finding", False: "neutral"}


def sized_term_verdicts(
    model: ModelResult, plan: Plan, objection: Note | None = None
) -> list[Verdict]:
    """Each term's sentence. The detail is its clearest variables, or one difference that says it
    all."""
    verdicts = term_verdicts(model, objection)
    if objection is not None and objection.code == BY_EYE:
        return verdicts
    untested = replace(model, n_resamples=1)  # only the estimate is read
    for place, term in enumerate(model.terms):
        if names_variables(model) and term in found_terms(model):
            verdicts[place] = replace(verdicts[place], detail=f"It {where_it_shows(model, term)}.")
        two_levels = len(term) == 1 and len(model.factors.get(term[0], ())) == 2
        if two_levels and len(model.columns) == 1 and not found_above(model, term):
            found = level_differences(untested, term[0], control=plan.get(term[0]))
            row = found.table.iloc[0]
            places = (f"for {quoted([row[it]])}" for it in ("level_b", "level_a"))
            detail = f"The estimate is {_compared(row, found.level, *places)}."
            verdicts[place] = replace(verdicts[place], detail=detail)
    return verdicts


def post_hoc_verdict(model: ModelResult, question: PostHoc, found: Estimates) -> Verdict:
    assert found.tests is not None
    tests = found.tests[found.tests["pvalue"].notna()]
    clear, name = tests[tests["pvalue_adjusted"] <= LEVEL], quoted([question.name])
    levels = model.factors.get(question.name, ())
    claim = f"{outcome(model)} has a trend along {name}"
    if question.trend:
        claim = f"{outcome(model)} has a trend over the levels of {name}"
    elif len(levels) == 2:
        claim = f"{quoted(levels)} of {name} differ"
    each = (
        f"level of {quoted(question.by)}"
        if len(question.by) == 1
        else f"combination of {quoted(question.by)}"
    )
    term_found = (question.name,) in found_terms(model)
    is_term = is_the_term(model, question)
    if is_term and is_abridged(model) and not term_found:  # the clearest of many is just chance
        headline = f"no evidence that {claim}"
    elif is_term:
        headline = _on_one(model, question, found)
    elif tests.empty:
        headline = f"There are too few {model.layout.whole.flipped} for these tests"
    elif question.trend and not question.by:
        headline = _on_trend(model, question, found, term_found)
    elif question.control is not None and not question.by:
        headline = _on_control(model, question, found, clear)
    elif len(levels) > 2 and not question.trend:
        headline = _on_pairs(question, clear, len(tests), each)
    elif clear.empty:
        headline = f"no evidence that {claim} at any one {each}"
    elif len(clear) == len(found.tests):
        headline = f"{claim} at every {each}"
    else:
        where = f"{quoted(question.by)} {'is' if len(question.by) == 1 else 'are'}"
        cells = quoted(clear["cell"], _MOST_NAMED, "or")
        headline = f"{claim} where {where} {cells}, with no evidence elsewhere"
    headline, detail = f"{capitalised(headline)}.", _detail(model, question, found)
    if is_term:
        has_zero = ~((found.table["low"] > 0) | (found.table["high"] < 0))
        if question.name in model.curved:  # which may rise as much as it falls
            term_found = False
        elif term_found and has_zero.all() and found.table["low"].notna().all():
            detail += (
                " The term was found although no interval excludes 0: the two are separate "
                "calculations, and the term's test takes all the variables together."
            )
        elif not term_found and not has_zero.all() and is_abridged(model):
            detail += " Among so many intervals, some exclude 0 by chance: go by the term's test."
        elif not term_found and not has_zero.all():
            detail += (
                " The term was not found although an interval excludes 0. The two are separate "
                "calculations: go by the term's test."
            )
        return Verdict(headline, detail, _TONES[term_found])
    if tests.empty:
        return Verdict(headline, detail, "caution")
    detail += _beside_the_term(model, question, len(clear), len(tests))
    return Verdict(headline, detail, _TONES[len(clear) > 0])


def _beside_the_term(model: ModelResult, question: PostHoc, clear: int, count: int) -> str:
    """Where these tests and the term's own seem to disagree."""
    found = {question.name, *question.by} in map(set, found_terms(model))
    if question.by:
        if found or clear in (0, count):
            return ""
        return (
            " The interaction was not found, so this does not show that the effect changes with "
            f"{quoted(question.by)}."
        )
    if found and not clear:
        if question.trend:
            return " The levels do differ as a whole, but no steady rise or fall was shown."
        return " The levels do differ as a whole, which is easier to show than any one pair."
    if clear and not found and question.trend:
        return (
            f" The test of {quoted([question.name])} as a whole did not find a difference: it "
            "looks for any pattern, and so sees a steady one less well. The trend counts only if "
            "you chose it before seeing the data."
        )
    return ""


def _clearest(model: ModelResult, question: PostHoc, found: Estimates) -> Any:
    """The row of the variable that its term shows in most clearly, or else whose estimate is
    largest for its error."""
    table = found.table
    if model.variables is not None and is_the_term(model, question):
        return table.iloc[clearest_first(model, question.terms(model))[0]]
    return table.loc[(table["estimate"] / table["standard_error"]).abs().fillna(0).idxmax()]


def _size(row: Any, level: float) -> tuple[str, str, str]:
    """An estimate without its sign, the word for that, and any interval in brackets."""
    sign = -1 if float(rounded(*row[["estimate", "low", "high"]])[0]) < 0 else 1
    low, high = sorted([sign * row["low"], sign * row["high"]])
    size, *limits = rounded(sign * row["estimate"], low, high)
    doubt = ", which includes 0" if low <= 0 else ""
    interval = f" ({level:.0%} interval {' to '.join(limits)}{doubt})" if limits else ""
    return size, "lower" if sign < 0 else "higher", interval


def _compared(row: Any, level: float, here: str, there: str = "") -> str:
    """'0.50 lower here than there', or 'the same here as there', with any interval."""
    size, way, interval = _size(row, level)
    amount, than = (f"{size} {way}", "than") if float(size) else ("the same", "as")
    return f"{amount} {here} {than} {there}{interval}" if there else f"{amount} {here}{interval}"


def _on_one(model: ModelResult, question: PostHoc, found: Estimates) -> str:
    row, name = _clearest(model, question, found), quoted([question.name])
    if question.is_rate:
        places = [_per_step(model, question)]
    else:
        later, earlier = quoted([row["level_b"]]), quoted([row["level_a"]])
        places = [f"where {name} is {later}", f"where it is {earlier}"]
    text = f"about {_compared(row, found.level, *places)}"
    if len(model.columns) == 1:
        return f"{quoted([row['variable']])} is {text}"
    what = "slope" if question.is_rate else "difference"
    return f"the clearest {what} is in {quoted([row['variable']])}: {text}"


def _on_trend(model: ModelResult, question: PostHoc, found: Estimates, term_found: bool) -> str:
    assert found.tests is not None
    row, pvalue = _clearest(model, question, found), found.tests["pvalue_adjusted"].iloc[0]
    over = f"over the levels of {quoted([question.name])} ({p_equals(pvalue)})"
    if pvalue > LEVEL:
        return f"no evidence that {outcome(model)} rises or falls steadily {over}"
    size, way, interval = _size(row, found.level)
    moves, by = "rises" if way == "higher" else "falls", f"by about {size} per {row['per']}"
    text = f"{outcome(model)} {moves} {over}, {by}"
    if len(model.columns) > 1:
        clearest = quoted([row["variable"]])
        text = f"the centre has a trend {over}, clearest in {clearest}, which {moves} {by}"
    return f"{'' if term_found else 'in the planned test of a trend, '}{text}{interval}"


def _on_control(
    model: ModelResult, question: PostHoc, found: Estimates, clear: pd.DataFrame
) -> str:
    assert found.tests is not None
    control, rest = quoted([question.control]), found.tests["level_b"].drop(clear.index)
    if clear.empty:
        return f"no level of {quoted([question.name])} differs clearly from {control}"
    verb = "differs" if len(clear) == 1 else "differ"
    text = f"{quoted(clear['level_b'], _MOST_NAMED)} {verb} from {control}"
    if len(model.columns) == 1 and len(clear) <= _MOST_NAMED:
        sizes = (
            f"about {' '.join(_size(row, found.level)[:2])} for {quoted([row['level_b']])}"
            for _, row in found.table.loc[clear.index].iterrows()
        )
        text = f"compared with {control}, {outcome(model)} is {listing(sizes)}"
    if rest.empty:
        return text
    return f"{text}; there is no clear difference for {quoted(rest, _MOST_NAMED, 'or')}"


def _per_step(model: ModelResult, question: PostHoc) -> str:
    per = "day" if question.name in model.layout.design.dates else "unit"
    if question.trend:
        per = level_positions(model.factors[question.name])[1]
    return f"{'for one more' if per == 'unit' else 'per'} {per} of {quoted([question.name])}"


def _on_positions(model: ModelResult, question: PostHoc, found: Estimates) -> str:
    """How a trend took the levels, and what it comes to over all of them."""
    levels = model.factors[question.name]
    positions, per = level_positions(levels)
    if per == "step":
        text = f" The levels count as equal steps, in the order {quoted(levels, MOST_IN_ORDER)}."
    else:
        numbers = listing((f"{it:g}" for it in positions), MOST_IN_ORDER)
        text = f" The levels count as {'the days ' if per == 'day' else ''}{numbers}."
    if len(found.table) == 1:
        span = max(positions) - min(positions)
        whole = with_interval(*span * found.table[["estimate", "low", "high"]].iloc[0])
        ends = [quoted([levels[positions.index(end(positions))]]) for end in (min, max)]
        text += f" From {ends[0]} to {ends[1]}, the line changes by {whole}."
    return text


def _on_pairs(question: PostHoc, clear: pd.DataFrame, count: int, each: str) -> str:
    name, where = quoted([question.name]), f" at each {each}" if question.by else ""
    what = f"of levels of {name}"
    if question.control is not None:
        what = f"of {quoted([question.control])} and another level of {name}"
    if clear.empty:
        return f"no pair {what} differs clearly{where.replace('each', 'any one', 1)}"
    if len(clear) == count:
        return f"all {count:,} pairs {what}{where} differ"
    text = f"of the {count:,} pairs {what}{where}, {len(clear):,} clearly "
    text += "differs" if len(clear) == 1 else "differ"
    if len(clear) > _MOST_NAMED:
        return text
    pairs = (
        f"{quoted([row.level_a, row.level_b])}" + (f" at {quoted([row.cell])}" if row.cell else "")
        for row in clear.itertuples()
    )
    return f"{text}: {'; '.join(pairs)}"


def _detail(model: ModelResult, question: PostHoc, found: Estimates) -> str:
    what = f"Changes {_per_step(model, question)}" if question.is_rate else "Differences"
    text = f"{what} are in each variable's own units, with {found.level:.0%} intervals"
    text += ", each by itself." if len(found.table) > 1 else "."
    text += on_abridging(model)
    if len(found.settings) > 1:
        text += f" The {len(found.settings):,} p-values are adjusted by Holm's method"
        text += ", and raised to their term's, which was not found." if is_raised(found) else "."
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
    if question.trend:
        text += _on_positions(model, question, found)
    return text
