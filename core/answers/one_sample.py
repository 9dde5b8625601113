"""One sample, pairs and signals in words: their verdicts and methods paragraphs."""

from collections.abc import Sequence
from dataclasses import replace

from ..inference.one_sample import POINT_TESTS, SHAPE_HELD
from ..inference.one_sample.baseline import CONSTANT_SIGNAL
from ..inference.one_sample.signal import SIGNAL_TEST
from ..inference.resampling.engine import LEVEL
from ..results import TestResult, Verdict
from ..text.numbers import p_equals
from ..text.typed_lists import format_numbers
from ..text.wording import listing
from .methods_text import Sources, on_pvalue, with_settings
from .verdict import by_level


def point_verdict(result: TestResult, paired: bool = False) -> Verdict:
    null = result.details["null"]
    point = ", ".join(f"{value:.12g}" for value in null[:6]) + (", …" if len(null) > 6 else "")
    words = f"The centre is not at ({point})", f"No evidence against a centre at ({point})"
    if paired and null.any():
        amount = point if len(null) == 1 else f"({point})"
        words = (
            f"The typical difference within pairs is not {amount}",
            f"No evidence against a difference of {amount} within pairs",
        )
    elif paired:
        words = "The pairs differ", "No evidence that the pairs differ"
    return by_level(result, *words, "T²" if result.method == "hotelling" else "Statistic")


def signal_verdict(result: TestResult) -> Verdict:
    """A detection that a baseline could explain is not claimed."""
    found = "The signal is detected"
    if CONSTANT_SIGNAL in result.notes:
        found = "Either the signal or a constant baseline is there"
    verdict = by_level(result, found, "No evidence of the signal", "Statistic")
    centred = result.details["pvalue_centred"]
    if centred is None or min(centred, result.pvalue) > LEVEL:
        return verdict
    allowing = f"once a constant baseline is allowed for ({p_equals(centred)})."
    detail = f"With the noise taken to be centred at zero: {verdict.detail}"
    if centred > LEVEL:
        return Verdict(f"No evidence of the signal {allowing}", detail)
    if result.pvalue > LEVEL:
        return Verdict(f"{found} {allowing}", detail, "finding")
    if centred > result.pvalue:
        return replace(verdict, headline=f"{found}, also {allowing}", detail=detail)
    return verdict


def _flips(result: TestResult) -> str:
    spherical = result.resampling == "spherical"
    return on_pvalue(result, "sets of directions" if spherical else "flips of the rows' signs")


def on_point_test(result: TestResult, paired: bool, cite: Sources) -> str:
    record = POINT_TESTS[result.method]
    rows = "pairs' differences" if paired else "rows"
    held = any(note.code == SHAPE_HELD for note in result.notes)
    return (
        f"The centre of {result.n:,} {rows} in {listing(result.columns, 12)} was tested against "
        f"({format_numbers(result.details['null'], ', ')}). The method was: {record.label} "
        f"{with_settings(record, result.scatter, result.options, cite)}. {_flips(result)}"
        + (" The shape was held fixed under the flips." if held else "")
    )


def on_signal(result: TestResult, signal: Sequence[str], cite: Sources) -> str:
    text = (
        f"The signal {listing(signal, 12)} was sought in {result.n:,} rows of "
        f"{listing(result.columns, 12)} by the signed-rank detector "
        f"{with_settings(SIGNAL_TEST, None, result.options, cite)}"
    )
    centring = (
        "subtracting the observations' spatial median and the signal's mean, and centring the "
        "scores. This is an addition to the published detector, and its p-value is approximate"
    )
    if result.options["baseline"] == "estimated":
        return f"{text}, after {centring}. {_flips(result)}"
    text += f", which takes the noise to be symmetric about zero. {_flips(result)}"
    if (centred := result.details["pvalue_centred"]) is not None:
        text += (
            f" As a constant baseline could mislead the detector, the conclusion rests on a second "
            f"test ({p_equals(centred)}), made after {centring}."
        )
    return text
