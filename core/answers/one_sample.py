"""One sample, pairs and signals in words: their verdicts and methods paragraphs."""

from collections.abc import Sequence

from ..inference.one_sample import POINT_TESTS
from ..inference.one_sample.signal import SIGNAL_TEST
from ..results import TestResult, Verdict
from ..text.typed_lists import format_numbers
from ..text.wording import listing
from .methods_text import Sources, on_pvalue, with_settings
from .verdict import by_level


def point_verdict(result: TestResult) -> Verdict:
    null = result.details["null"]
    point = ", ".join(f"{value:.12g}" for value in null[:6]) + (", …" if len(null) > 6 else "")
    symbol = "T²" if result.method == "hotelling" else "Statistic"
    return by_level(
        result,
        f"The centre is not at ({point})",
        f"No evidence against a centre at ({point})",
        symbol,
    )


def signal_verdict(result: TestResult) -> Verdict:
    return by_level(result, "The signal is detected", "No evidence of the signal", "Statistic")


def _flips(result: TestResult) -> str:
    spherical = result.resampling == "spherical"
    return on_pvalue(result, "sets of directions" if spherical else "flips of the rows' signs")


def on_point_test(result: TestResult, paired: bool, cite: Sources) -> str:
    record = POINT_TESTS[result.method]
    rows = "pairs' differences" if paired else "rows"
    return (
        f"The centre of {result.n:,} {rows} in {listing(result.columns, 12)} was tested against "
        f"({format_numbers(result.details['null'], ', ')}). The method was: {record.label} "
        f"{with_settings(record, result.scatter, result.options, cite)}. {_flips(result)}"
    )


def on_signal(result: TestResult, signal: Sequence[str], cite: Sources) -> str:
    return (
        f"The signal {listing(signal, 12)} was sought in {result.n:,} rows of "
        f"{listing(result.columns, 12)} by the signed-rank detector "
        f"{with_settings(SIGNAL_TEST, None, result.options, cite)}, which takes the noise to be "
        f"symmetric about zero. {_flips(result)}"
    )
