"""Outliers in words and tables."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...inference.describe.outliers.result import OutliersResult, farthest_first
from ...results import Verdict
from ...samples.cloud import WILD, with_names
from ...scatter import SCATTERS
from ...tables.table import unique_names
from ...text.numbers import format_value
from ...text.wording import counted, listing, shortened
from ..sections import Listing

_MOST_NAMED = 14
_MOST_VARIABLES = 30  # whose values are listed
_HEADINGS = {
    "row": "Row",
    "label": "Label",
    "group": "Group",
    "flagged": "Flagged",
    "distance": "Distance",
    "cutoff": "Cut-off",
    "mostly": "Mostly from",
    "classical_distance": "Classical distance",
    "score_distance": "Within components",
    "orthogonal_distance": "From components",
}


def outliers_verdict(found: OutliersResult) -> Verdict:
    flagged, unjudged = found.flagged, len(found.table) - found.n
    within = ", within each group" if len(found.groups) > 1 else ""
    how = f"Judged by {found.yardstick}{within}{found.transforming}."
    rows = counted(found.n, "row")
    if unjudged:
        rows += " judged"
        how += f" {counted(unjudged, 'more row')} could not be judged."
    small = bool(found.groups["too_small"].all())
    if flagged.empty:
        if small:
            headline = f"Not one of the {rows} stands out, but they are too few to judge well."
            return Verdict(headline, how, "caution")
        return Verdict(f"Not one of the {rows} stands out.", how)
    named = with_names(flagged["row"].iloc[:_MOST_NAMED], found.row_names)
    named += [""] * (len(flagged) - len(named))
    most = _MOST_NAMED if found.row_names is None else 6
    detail = f"{'Farthest first:' if len(named) > 1 else 'It is row'} {listing(named, most)}."
    if not found.wide and (hidden := int(masked(flagged).sum())):
        which = "it" if len(flagged) == 1 else f"{hidden:,} of them"
        detail += f" The classical distance misses {which}."
    chance = (1 - found.level) * found.n
    by_chance = "less than one" if chance < 0.75 else f"about {chance:,.0f}"
    verb = "stands" if len(flagged) == 1 else "stand"
    headline = f"{len(flagged):,} of the {rows} {verb} out, where chance would give {by_chance}."
    return Verdict(headline, f"{detail} {how}", "caution" if small else "finding")


def masked(table: pd.DataFrame) -> pd.Series:
    return table["flagged"] & (table["classical_distance"] <= table["classical_cutoff"])


def row_verdict(found: OutliersResult, row: Any) -> Verdict:
    """Why a row is odd, or that it is not."""
    parts, own = found.explain(row), found.table[found.table["row"] == row].iloc[0]
    lead, name = parts.iloc[0], f"Row {with_names([row], found.row_names)[0]}"
    variable, ratio = shortened(lead["variable"]), own["distance"] / own["cutoff"]
    if not own["flagged"]:
        return Verdict(
            f"{name} does not stand out.", f"Its distance is {ratio:.0%} of the cut-off."
        )

    alone = parts["value"].between(parts["low"], parts["high"])
    value = f"Its {variable} is {format_value(lead['value'], lead['sd'])}"
    usual = f"{value}, where most rows have {_span(lead['low'], lead['high'], lead['sd'])}."
    if len(found.groups) > 1:
        usual = usual.replace("where most rows have", "where most of its group have")
    if len(parts) == 1:
        side = "high" if lead["value"] > lead["centre"] else "low"
        return Verdict(f"{name} is unusually {side} in {variable}.", usual, "finding")
    if found.wide and own["orthogonal_distance"] <= own["orthogonal_cutoff"]:
        headline = f"{name} goes too far in a direction in which other rows vary too."
        return Verdict(
            headline, f"No variable adds more to that than {variable}. {usual}", "finding"
        )

    low, high = lead["expected_low"], lead["expected_high"]
    suggested = _span(low, high, min(lead["expected_sd"], lead["sd"]) or lead["sd"])
    detail = f"{value}, where its other variables would suggest {suggested}."
    # The others may be off in the same way, and so predict it well; or too wild to predict from.
    wild = abs(lead["expected"] - lead["centre"]) > WILD * lead["sd"]
    if wild or low <= lead["value"] <= high:
        detail = usual
    elif alone.iloc[0] and not alone.all():
        detail += " By itself that value would be ordinary."
    if alone.all():
        headline = f"{name} is ordinary in each variable, but odd in their combination."
    elif lead["contribution"] >= 0.6 * parts["contribution"].clip(lower=0).sum():
        headline = f"{name} is odd mostly because of its {variable}."
    else:
        headline = f"{name} is odd in several variables, most of all in {variable}."
    return Verdict(headline, detail, "finding")


def _span(low: float, high: float, sd: float) -> str:
    """The usual range, to the digits that it deserves."""
    places = 1 - math.floor(math.log10(sd))
    ends = (round(float(end), places) + 0.0 for end in (low, high))
    return " to ".join(format_value(end, sd, 6) for end in ends)


def rows_table(found: OutliersResult) -> pd.DataFrame:
    """The judged rows, the farthest first, with their values. The index has the rows' numbers."""
    order = farthest_first(found.table)[: found.n]
    table = found.table.iloc[order]
    if len(found.columns) > 1:
        leading = found.contributions.to_numpy()[order].argmax(axis=1)
        names = np.array(found.columns, object)[leading]
        table = table.assign(mostly=np.where(table["flagged"], names, ""))
    table = table.assign(flagged=np.where(table["flagged"], "yes", ""))
    shown = [key for key in _HEADINGS if key in table and (key != "group" or len(found.groups) > 1)]
    columns = found.columns if len(found.columns) <= _MOST_VARIABLES else ()
    values = pd.DataFrame(found.values[order, : len(columns)], table.index)
    headings = unique_names([*columns, *map(_HEADINGS.__getitem__, shown)])[0]
    joined = pd.concat([table[shown], values], axis=1).set_axis(table["row"].to_numpy())
    return joined.set_axis([*headings[len(columns) :], *headings[: len(columns)]], axis=1)


def group_tables(found: OutliersResult, factors: Sequence[str]) -> Iterator[Listing]:
    """How each group was judged, where there is anything to say."""
    several = len(found.groups) > 1
    if several:
        headings = {"group": " / ".join(factors), "n": "Rows judged"}
        headings |= {"cutoff": "Cut-off", "n_flagged": "Rows flagged"}
        groups = found.groups.assign(n=found.groups["n"].where(found.groups["cutoff"] > 0, 0))
        if found.exceptions:
            headings["scatter"] = "Scatter"
            groups["scatter"] = groups["scatter"].map(SCATTERS.labels())
        yield Listing("Groups", partial(_headed, groups, headings))
    if found.skewed:
        headings = {"group": "Group"} if several else {}
        headings |= {"variable": "Variable", "long_tail": "Long tail", "power": "Box–Cox power"}
        yield Listing("Transformations", partial(_headed, found.transformed, headings))


def _headed(table: pd.DataFrame, headings: dict[str, str]) -> pd.DataFrame:
    return table[list(headings)].rename(columns=headings)


def reasons_table(found: OutliersResult) -> pd.DataFrame:
    reasons = found.reasons.groupby("row", sort=False).head(3)
    headings = {
        "row": "Row",
        "variable": "Variable",
        "value": "Value",
        "expected": "Expected from its other variables",
        "expected_sd": "Give or take (SD)",
        "contribution": "Part of the squared distance",
    }
    return _headed(reasons, headings)
