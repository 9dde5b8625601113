"""One sample, pairs and signals in words: their verdicts and methods paragraphs."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from ...inference.one_sample import AUTO, POINT_TESTS, SHAPE_HELD
from ...inference.one_sample.capping import CAPPED_MEAN, HUBER_MEAN, INTERPOLATED_MEDIAN, MEDIAN
from ...inference.one_sample.estimates import most_telling
from ...inference.one_sample.joint_centre import SHAPE
from ...inference.one_sample.signal import SIGNAL_TEST
from ...inference.resampling.engine import LEVEL
from ...notes import Note
from ...results import TestResult, Verdict
from ...scatter import SCATTERS
from ...text.numbers import format_p, format_value
from ...text.typed_lists import format_numbers
from ...text.wording import counted, listing, told_apart
from ..common.methods import Sources, on_pvalue, with_settings
from ..common.verdicts import by_level, qualified
from ..sections import Listing

_MOST_IN_HEADLINE, _MOST_LISTED = 4, 20  # variables
_CENTRES = {
    HUBER_MEAN: "The Huber mean is an average that limits the pull of far values.",
    CAPPED_MEAN: "The capped mean counts a wild value as the farthest of the others.",
    MEDIAN: "The median is the value with half of the rows on each side.",
    INTERPOLATED_MEDIAN: "The interpolated median leans from a tied middle value to the side "
    "that has more rows.",
    f"affine {MEDIAN}": "The affine median is the middle of the cloud in all directions at once, "
    "and differs from each variable's own median.",
}
_CENTRES[f"affine {INTERPOLATED_MEDIAN}"] = _CENTRES[f"affine {MEDIAN}"]


def point_verdict(result: TestResult, paired: bool = False, repeats: Note | None = None) -> Verdict:
    null = result.details["null"]
    point = ", ".join(f"{value:.12g}" for value in null[:6]) + (", …" if len(null) > 6 else "")
    point = point if len(null) == 1 else f"({point})"
    words = f"The centre is not at {point}", f"No evidence against a centre at {point}"
    if paired and null.any():
        words = (
            f"The typical difference within pairs is not {point}",
            f"No evidence against a difference of {point} within pairs",
        )
    elif paired:
        words = "The pairs differ", "No evidence that the pairs differ"
    found, not_found = words
    if "n_subjects" in result.details:
        found, not_found = (f"{it}, in {counted(result.n, 'subject')}" for it in words)
    symbol = "T²" if result.method == "hotelling" else "Statistic"
    verdict = qualified(by_level(result, found, not_found, symbol), repeats)
    if not result.tables:
        return verdict
    detail = f"{verdict.detail} {_CENTRES.get(result.details['centre'], '')}".strip()
    return Verdict(f"{verdict.headline} {_by_how_much(result)}", detail, verdict.tone)


def estimates_table(result: TestResult) -> pd.DataFrame:
    """With the p-values, and the variables' places as the index."""
    return result.tables["estimates"].join(result.tables["variables"].drop(columns="variable"))


def estimates_listing(result: TestResult) -> Listing:
    table, first = estimates_table(result), list(most_telling(result, _MOST_LISTED))
    table = table.iloc[list(dict.fromkeys([*first, *range(len(table))]))]
    legend = "The intervals hold for all the variables at once." if len(table) > 1 else ""
    legend += " The clearest variables come first." if len(table) > _MOST_LISTED else ""
    shown = partial(_shown_estimates, centre=result.details["centre"])
    return Listing("Estimates", table.copy, shown, _MOST_LISTED, legend)


def _shown_estimates(table: pd.DataFrame, centre: str) -> pd.DataFrame:
    numbers = [_rounded(row.estimate, row.low, row.high) for row in table.itertuples()]
    shown = pd.DataFrame(numbers, table.index, [centre[0].upper() + centre[1:], "95% interval"])
    shown.insert(0, "Variable", table["variable"])
    shown["p"] = table["pvalue"].map(format_p)
    if len(table) > 1 or not table["pvalue"].equals(table["pvalue_adjusted"]):
        shown["Adjusted p"] = table["pvalue_adjusted"].map(format_p)
    return shown


def _rounded(estimate: float, low: float, high: float) -> tuple[str, str]:
    """All to one decimal place, about a hundredth of the interval's width."""
    width = high - low if np.isfinite(high - low) else 0.0
    if 1e-6 < width < 1e9:
        places = max(2 - math.floor(math.log10(width)), 0)
        shown = [f"{it:z.{places}f}" for it in (estimate, low, high)]
    else:
        shown = [format_value(it + 0.0, width, 3 if width else 6) for it in (estimate, low, high)]
    value, start, end = (text.replace("-", "−") for text in shown)
    return value, f"{start} to {end}" if np.isfinite(high - low) else "too few rows"


def _by_how_much(result: TestResult) -> str:
    table, null = estimates_table(result), result.details["null"]
    centre, d = result.details["centre"], len(null)
    chosen = table.iloc[most_telling(result, _MOST_IN_HEADLINE)]
    names = told_apart(chosen["variable"])
    parts: list[str] = []
    for place, row in zip(chosen.index, chosen.itertuples(), strict=True):
        value, interval = _rounded(row.estimate, row.low, row.high)
        if not np.isfinite(row.high - row.low):
            interval += " for an interval"
        elif not parts:
            interval = f"95% interval {interval}"
        if d > 1 and row.pvalue_adjusted <= LEVEL:
            side = "above" if row.estimate > null[place] else "below"
            value = f"{side} {null[place]:.12g}, at {value}"
        parts.append(f"{names[row.variable]} is {value} ({interval})")
    if d == 1:
        return f"The {centre} of {parts[0]}."
    text = f"By the {centre}, {'; '.join(parts)}."
    clear = int(np.sum(table["pvalue_adjusted"] <= LEVEL))
    if clear > len(parts):
        return f"It shows in {clear:,} of the {d:,} variables. {text}"
    if result.pvalue <= LEVEL and not clear:
        text = f"It shows in the variables together, and in none alone. {text}"
    return text + (f" These are the clearest of {d:,} variables." if d > len(parts) else "")


def signal_verdict(result: TestResult) -> Verdict:
    found = "The signal is detected"
    if result.options["baseline"] == "zero":
        found += ", if the noise is centred at zero"
    return by_level(result, found, "No evidence of the signal", "Statistic")


def _flips(result: TestResult) -> str:
    spherical = result.resampling == "spherical"
    return on_pvalue(result, "sets of directions" if spherical else "flips of the rows' signs")


def on_point_test(result: TestResult, paired: bool, cite: Sources) -> str:
    record, details = POINT_TESTS[result.method], result.details
    rows = f"{details.get('n_rows', result.n):,} " + ("pairs' differences" if paired else "rows")
    if "n_subjects" in details:
        rows = f"the means of {counted(result.n, 'subject')}, from {rows},"
    null = format_numbers(details["null"][:12], ", ") + (", …" if len(result.columns) > 12 else "")
    text = f"The centre of {rows} in {listing(result.columns, 12)} was tested against ({null}). "
    if record is AUTO:
        text += _on_auto(result, cite)
    else:
        settings = with_settings(record, result.scatter, result.options, cite)
        text += f"The method was: {record.label} {settings}."
    text += f" {_flips(result)}"
    if any(note.code == SHAPE_HELD for note in result.notes):
        text += " The shape was held fixed under the flips."
    if result.tables:
        text += f" The estimates are of the {details['centre']}, with 95% intervals"
        text += " that hold for all the variables at once." if len(result.columns) > 1 else "."
    return text


def _on_auto(result: TestResult, cite: Sources) -> str:
    text = (
        f"The test sums bounded scores of the rows {cite(AUTO.citation)}: those of Huber's mean, "
        "or those of the median if a check finds the rows skewed. A heavily tied variable is "
        "tested at its mean, with wild values capped, and its p is at least that of a binomial "
        "law with its variance and skewness."
    )
    if len(result.columns) == 1:
        return text
    if result.details["affine_invariant"]:
        shape = cite(SCATTERS[SHAPE].citation)
        return (
            f"{text} The rows were whitened by Dümbgen's shape {shape}, so it is affine invariant."
        )
    return (
        f"{text} The rows were too few or too tied for a shape, so each variable was scored by "
        "itself, and the sum and the largest of their statistics were judged together. The result "
        "does not depend on the units."
    )


def on_signal(result: TestResult, signal: Sequence[str], cite: Sources) -> str:
    text = (
        f"The signal {listing(signal, 12)} was sought in {result.n:,} rows of "
        f"{listing(result.columns, 12)} by the signed-rank detector "
        f"{with_settings(SIGNAL_TEST, None, result.options, cite)}"
    )
    if result.options["baseline"] == "zero":
        return f"{text}, which takes the noise to be symmetric about zero. {_flips(result)}"
    text += (
        ", after subtracting the observations' spatial median and the signal's mean, and centring "
        "the scores. This addition to the published detector allows for a constant baseline."
    )
    if result.options["resampling"] == "auto":
        return f"{text} {on_pvalue(result, 'permutations of the rows against the signal')}"
    return f"{text} {_flips(result)} It is approximate."
