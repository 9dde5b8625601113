"""The overall test and its follow-ups as plain sentences."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from ...inference.follow_ups.effects import EffectsResult
from ...inference.follow_ups.pair_notes import name_pairs, named
from ...inference.follow_ups.pairs import PairsResult
from ...inference.follow_ups.spread import UNEQUAL_SIZES, group_widths, spread_ratio
from ...inference.follow_ups.within import SPLIT
from ...inference.groups import AUTO
from ...inference.groups.guard import DISAGREES, why_missed
from ...inference.resampling.engine import LEVEL
from ...inference.sensitivity import SensitivityResult
from ...notes import Note
from ...results import TestResult, Verdict
from ...tables.preparation.picked import BY_EYE
from ...text.numbers import format_p, format_statistic, p_equals
from ...text.wording import counted, listing, quoted
from ..common.verdicts import IF_SEPARATE, by_level, name_of, not_valid, numbers
from .tables import with_interval

_MERITS = {"ties": "copes with ties", DISAGREES: "assumes less"}


def group_verdict(result: TestResult, repeats: Note | None = None) -> Verdict:
    """Of the test in `.verdict`, or without one of the test itself, as the Learn pages want.

    `repeats` is the sample's `objection`, such as a column that looks like subjects.
    """
    if repeats is not None and repeats.code == BY_EYE:
        return not_valid(group_verdict(result))
    if result.verdict is None and result.blind_spot is not None:
        return Verdict(
            f"The groups differ (automatic test, {p_equals(result.blind_spot.pvalue)}), "
            f"but {result.method} misses it.",
            f"{why_missed(result.blind_spot)} {numbers(result)}".lstrip(),
            "caution",
        )
    test = result if result.verdict is None else result.verdict.test
    count, where = len(test.groups or ()), ""
    if "n_subjects" in test.details:
        where = f", in {counted(test.details['n_subjects'], 'subject')}"
    elif "n_blocks" in test.details:
        where = " within blocks"
    if repeats is not None:
        where += f" {IF_SEPARATE}"
    answer = by_level(
        test,
        f"The {count} groups differ in their typical values{where}",
        f"No evidence of a difference between the {count} groups{where}",
    )
    answer = replace(answer, detail=f"{which_variables(test)} {answer.detail}".lstrip())
    if result.verdict is not None and result.verdict.reasons:
        why = _why_another_test(result, test, result.verdict.reasons[0])
        answer = replace(answer, detail=f"{answer.detail} {why}")
    if gross := test.details.get("n_gross_outliers"):
        without = p_equals(test.details["pvalue_without_outliers"])
        but = f"but not without {counted(gross, 'gross outlier')} ({without})."
        answer = Verdict(f"{answer.headline.removesuffix('.')}, {but}", answer.detail, "caution")
    return answer if repeats is None else replace(answer, tone="caution")


def which_variables(test: TestResult) -> str:
    if (clearest := test.details.get("clearest")) is None or test.pvalue > LEVEL:
        return ""
    table, name = test.tables["variables"], clearest["variable"]
    found = table[table["pvalue_adjusted"] <= LEVEL].sort_values("pvalue", kind="stable")[
        "variable"
    ]
    if name not in set(found):
        return f"It shows in {quoted(found, 3)}." if len(found) else "No variable shows it alone."
    high, low = (quoted([clearest[key]]) for key in ("highest", "lowest"))
    way = f"highest in {high} and lowest in {low}"
    if len(test.groups or ()) == 2:
        way = f"higher in {high} than in {low}"
    others = found[found != name]
    also = f"; {quoted(others, 3)} differ{'s' * (len(others) == 1)} too" if len(others) else ""
    return f"{quoted([name])} is {way}{also}."


def _why_another_test(asked: TestResult, test: TestResult, reason: Note) -> str:
    link = ";" if reason.code == "sizes" else ", so"  # that reason has a "so" of its own
    merit = _MERITS.get(reason.code, "allows for that")
    why = f"{reason.removesuffix('.')}{link} this answer uses {name_of(test)}, which {merit}."
    own = f"{name_of(asked)} = {format_statistic(asked.statistic)}, {p_equals(asked.pvalue)}."
    concluded = (test.pvalue_min or 0) <= LEVEL
    if concluded and (asked.pvalue <= LEVEL) == (test.pvalue <= LEVEL):
        return f"{why} {asked.method} reaches the same conclusion: {own}"
    return f"{why} By itself, {own}"


def pairs_verdict(result: PairsResult) -> Verdict:
    table = result.table[result.table["pvalue"].notna()]
    found = table[table["pvalue_adjusted"] <= LEVEL]
    test = "The automatic test" if result.method == AUTO.key else result.method
    which = "each pair" if result.control is None else f"each group against {named(result.control)}"
    how = f"{test} of {which}, with Holm's adjustment at the {LEVEL:.0%} level."
    if table["blind_spot"].any():
        missed = counted(int(table["blind_spot"].sum()), "pair")
        return Verdict(
            f"{result.method} misses {missed} that the automatic test tells apart.", how, "caution"
        )
    least = result.pvalue_adjusted_min
    if least is not None and least > LEVEL:
        lacking = "rows" if table["exact"].all() else "rows or resamples"
        headline = f"Too few {lacking} to tell: no adjusted p below {format_p(least)} is possible."
        return Verdict(headline, how, "caution")
    smallest, largest = table["pvalue_adjusted"].min(), table["pvalue_adjusted"].max()
    if found.empty:
        headline = f"No evidence that any pair differs (smallest adjusted {p_equals(smallest)})."
        return Verdict(headline, how)
    tested = "pairs" if len(table) == len(result.table) else "tested pairs"
    if len(found) == len(table):
        every = "Both" if len(table) == 2 else f"All {len(table):,}"
        headline = f"{every} {tested} differ (largest adjusted {p_equals(largest)})."
        if len(table) == 1:
            headline = f"One pair, and it differs: {name_pairs(found)} ({p_equals(largest)})."
        return Verdict(headline, how, "finding")
    headline = f"{len(found):,} of {len(table):,} {tested} differ{'s' * (len(found) == 1)}"
    return Verdict(
        f"{headline}: {name_pairs(found.sort_values('pvalue', kind='stable'), 3)}.",
        f"{how} For the rest there is no evidence of a difference.",
        "finding",
    )


def effects_verdict(result: EffectsResult) -> Verdict:
    if result.scatter_matrix is None:
        return _wide_effects_verdict(result)
    table = result.table
    distances = table[table["effect"] == "distance"]
    # A group of a row or two is often the farthest, by chance alone.
    solid = distances[distances["low"].notna()]
    place = (solid if len(solid) else distances)["estimate"].idxmax()
    pair = table.loc[place]
    differences = table.iloc[place + 1 : place + 1 + len(result.columns)]
    most = differences.iloc[result.in_scales(differences["estimate"].to_numpy()).argmax()]

    a, b, variable = map(named, (pair["group_a"], pair["group_b"], most["variable"]))
    where = f" within {result.within}" if result.within else ""
    apart = _amount(result, pair, f" standard deviations apart{where}")
    headline = f"{a} and {b} lie {apart}."
    if len(distances) > 1:
        among = "" if len(solid) in (0, len(distances)) else " with an interval"
        headline = f"The farthest pair{among}, {a} and {b}, lie {apart}."
    lead = (
        f"For its spread, {variable} differs most: in its own units,"
        if len(differences) > 1
        else f"In {variable},"
    )
    detail = (
        f"{lead} {b} minus {a} is {_amount(result, most)}. Estimated distances tend to be too large"
    )
    if len(solid):
        detail += "; the intervals allow for that"
        detail += ", but not for the number of pairs" if len(distances) > 1 else ""
    detail += "."
    if result.n_subjects is not None:
        detail += " The standard deviations are those of the subjects' means."
    return Verdict(headline, detail, "finding" if pair["low"] > 0 else "neutral")


def _amount(result: EffectsResult, row: pd.Series, unit: str = "") -> str:
    estimate, interval = with_interval(row["estimate"], row["low"], row["high"])
    within = f" ({100 * result.level:g}% interval {interval})" if interval else ""
    return f"{estimate}{unit}{within}"


def _wide_effects_verdict(result: EffectsResult) -> Verdict:
    """Among many variables some always seem to differ, so the count goes beside that of chance."""
    table = result.table[result.table["effect"] == "difference"]
    sizes = result.in_scales(table["estimate"].to_numpy().reshape(-1, len(result.columns)))
    most, known = table.iloc[sizes.argmax()], table[table["low"].notna()]
    a, b, variable = map(named, (most["group_a"], most["group_b"], most["variable"]))
    where = f" within {result.within}" if result.within else ""
    if any(note.code == SPLIT for note in result.notes):  # which are not many, but have no scatter
        headline = f"In {variable}, {b} minus {a} is {_amount(result, most)}{where}."
        shown = most["low"] > 0 or most["high"] < 0
        detail = "For its spread, this is the largest difference." if len(table) > 1 else ""
        return Verdict(headline, detail, "finding" if shown else "neutral")
    detail = (
        f"For its spread, {variable} differs most: in its own units, {b} minus {a} is "
        f"{_amount(result, most)}. "
        "As the largest of many, it is likely to overstate the true difference."
    )
    if known.empty:
        return Verdict(f"Too few {result.units} to say how large the differences are.", detail)
    clear = int(((known["low"] > 0) | (known["high"] < 0)).sum())
    chance = (1 - result.level) * len(known)
    expected = "less than 1" if chance < 1 else f"about {chance:,.0f}"
    headline = (
        f"For {clear:,} of {counted(len(known), 'difference')}{where}, the "
        f"{100 * result.level:g}% interval leaves out 0; chance alone would give {expected}."
    )
    return Verdict(headline, detail)


def spread_verdict(result: TestResult) -> Verdict:
    details = result.details
    detail = f"{_widest(result)}. {numbers(result, 'Statistic')}"
    where = f" within {details['within']}" if details["block_centred"] else ""
    p = p_equals(result.pvalue)
    if (result.pvalue_min or 0) > LEVEL:
        lacking = result.units if result.exact else "resamples"
        return Verdict(f"Too few {lacking} to compare the spreads.", detail, "caution")
    if result.pvalue <= LEVEL:
        return Verdict(f"The groups differ in spread{where} ({p}).", detail, "caution")
    return Verdict(f"No evidence of a difference in spread{where} ({p}).", detail)


def _widest(result: TestResult) -> str:
    distances, names = group_widths(result), result.groups or ()
    ratio = spread_ratio(result)
    wide, narrow = named(names[distances.argmax()]), named(names[distances.argmin()])
    if math.isinf(ratio):
        return f"Most rows of {narrow} are equal"
    if ratio < 1.005:
        return "The groups are about equally wide"
    return f"{wide} is {ratio:,.{2 if ratio < 10 else 0}f} times as wide as {narrow}"


def spread_caution(spread: TestResult, pvalue: float) -> Verdict | None:
    """How unequal spread bears on a test with this `pvalue`, which assumes it equal."""
    if spread.pvalue > LEVEL:
        return None
    sizes = np.array(spread.group_sizes)
    found = f"{_widest(spread)} ({p_equals(spread.pvalue)})"
    if sizes.max() < UNEQUAL_SIZES * sizes.min():
        return Verdict(
            "The spreads differ.",
            f"{found}. With similar group sizes, that misleads the overall test less.",
        )
    distances = group_widths(spread)
    # Permuting pools the spreads by size, while the smaller groups' centres vary the most.
    liberal = distances.mean() > np.average(distances, weights=sizes)
    if not liberal and pvalue <= LEVEL:
        return None
    effect = "take spread for a shift" if liberal else "miss a small shift"
    return Verdict(
        "Spreads and group sizes both differ.",
        f"{found}, so the overall test may {effect}.",
        "caution",
    )


def sensitivity_verdict(result: SensitivityResult) -> Verdict:
    table = result.table[result.table["pvalue"].notna()]
    p = table["pvalue"]
    if len(table) == 1:
        return Verdict(
            "There is no other choice to try here.", f"As chosen, {p_equals(p.iloc[0])}."
        )
    low, high = format_p(p.min()), format_p(p.max())
    detail = f"p is {low}" if low == high else f"p runs from {low} to {high}"
    detail += f" over {len(table)} choices."
    differs = p <= LEVEL
    if table["blind_spot"].any():
        missed = listing(table["variant"][table["blind_spot"]], 7)
        headline = f"{result.method} misses a difference that the automatic test finds."
        return Verdict(headline, f"This happens for: {missed}. {detail}", "caution")
    for row in table[table["substitute"]].itertuples():
        if (found := row.pvalue <= LEVEL) != differs[table["chosen"]].iloc[0]:
            finds = "finds a difference" if found else "finds no evidence of a difference"
            headline = (
                f"The answer hangs on the test: {result.substitute}, which suits these data, "
                f"{finds} ({p_equals(row.pvalue)}), unlike {result.method} as chosen."
            )
            return Verdict(headline, f"{result.reasons[0]} {detail}", "caution")
    others = table["variant"][differs != differs[table["chosen"]].iloc[0]]
    if len(others):
        headline = f"The answer hangs on a choice: p crosses {LEVEL} for {listing(others)}."
        return Verdict(headline, f"{detail} Report that, and not the smallest p.", "caution")
    if differs.all():
        return Verdict("The groups differ under every choice tried.", detail, "finding")
    return Verdict("No choice tried gives evidence of a difference.", detail)
