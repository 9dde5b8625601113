"""What the accounts of the methods share: numbered references, and phrases."""

from collections.abc import Mapping
from typing import Any

from ...methods import Method
from ...results import TestResult
from ...scatter import SCATTERS
from ...text.wording import listing

MISSED_VISITS = (
    "Since subjects missed visits, each visit was judged against what the subject's earlier ones "
    "foretold, which assumes that staying away depends only on what was measured before."
)
HOLM = (
    "Holm, S. (1979). A simple sequentially rejective multiple test procedure. Scandinavian "
    "Journal of Statistics 6, 65–70."
)


class Sources:
    """References, numbered in the order in which they are cited."""

    def __init__(self) -> None:
        self.cited: list[str] = []

    def __call__(self, citation: str) -> str:
        if citation not in self.cited:
            self.cited.append(citation)
        return f"[{self.cited.index(citation) + 1}]"


def on_scatter(key: str, cite: Sources) -> str:
    record = SCATTERS[key]
    if not record.whitens:
        return "the identity as scatter, which leaves the variables' units as they are"
    return f"the {record.label} scatter {cite(record.citation)}"


def with_settings(
    record: Method, scatter: str | None, options: Mapping[str, Any], cite: Sources
) -> str:
    text = cite(record.citation)
    if scatter is not None:
        text += f", using {on_scatter(scatter, cite)}"
    chosen = [
        f"{option.label}: {value}"
        for option in record.options
        if (value := options.get(option.name)) is not None
        if not (option.numerical and value == option.default)
    ]
    return text + (f" ({listing(chosen)})" if chosen else "")


def on_pvalue(result: TestResult, resamples: str) -> str:
    if result.exact:
        return f"The p-value comes from all {result.n_resamples:,} {resamples}."
    if result.n_resamples:
        return f"The p-value comes from {result.n_resamples:,} random {resamples}."
    return f"The p-value comes from the {result.law.name} law with {result.law.freedom}."
