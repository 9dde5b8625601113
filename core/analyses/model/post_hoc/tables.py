"""Differences and slopes as tables: exact, and to read."""

import math

import numpy as np
import pandas as pd

from ....inference.models.after import Estimates
from ....inference.models.result import ModelResult
from ....tables.table import unique_names
from ....text.wording import listing, shortened
from ...common.tables import with_subtraction
from ...sections import Listing
from ..variables import variables_in_view
from ..words import small_p
from .questions import PostHoc, is_raised, is_the_term

MOST_LISTED = 120  # comparisons in one table, unless it is asked for by itself
MOST_IN_ORDER = 12


def post_hoc_listing(model: ModelResult, question: PostHoc, found: Estimates) -> Listing:
    shown, count = shown_post_hoc(model, question, found), len(found.settings)
    legend = "The clearest come first." if count > MOST_IN_ORDER else ""
    if len(shown) < count:
        legend = f"The clearest {len(shown):,} of {count:,}. The CSV has them all."
    return Listing(
        question.title,
        lambda: with_subtraction(post_hoc_table(found), "level"),
        lambda _: shown,
        legend=legend,
    )


def post_hoc_table(found: Estimates) -> pd.DataFrame:
    """A row for each comparison: its p-values, then each variable's estimate and limits. With very
    many variables, a row for each comparison and variable."""
    assert found.tests is not None
    if found.covariances is None:
        tests = found.tests.rename(columns=lambda it: it.replace("pvalue", "joint_pvalue"))
        parts = found.table[["item", "variable", "estimate", "low", "high"]]
        return tests.drop(columns="statistic").merge(parts, on="item").drop(columns="item")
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
    places = variables_in_view(model, question.terms(model))
    numbers, columns = numbers[:, places], [model.columns[j] for j in places]
    ps = [small_p(p) for p in found.tests["pvalue_adjusted"]]
    where = listing(question.by)
    first = question.name + (f" at each {where}" if where else "")
    first = (where or "Rows") if question.is_rate else first
    p = "Adjusted p" if is_raised(found) else "Holm p" if ps[1:] else "p"
    *variables, first, p = unique_names([*columns, first, p])[0]
    rows = [[names[k], ps[k], *(with_interval(*own) for own in numbers[k])] for k in order]
    shown = pd.DataFrame(rows, columns=[first, p, *variables])
    return shown.drop(columns=p) if is_the_term(model, question) else shown


def _item_names(found: Estimates, question: PostHoc) -> list[str]:
    assert found.tests is not None
    if question.is_rate:
        return [shortened(cell) or "All rows" for cell in found.tests["cell"]]
    return [
        f"{shortened(row.level_b)} − {shortened(row.level_a)}"
        + (f" at {shortened(row.cell)}" if row.cell else "")
        for row in found.tests.itertuples()
    ]


def with_interval(estimate: float, low: float, high: float) -> str:
    middle, *limits = rounded(estimate, low, high)
    return f"{middle} ({' to '.join(limits)})" if limits else middle


def rounded(estimate: float, low: float, high: float) -> list[str]:
    """The estimate and any limits, to two digits of the margin."""
    if not high > low:
        return [f"{estimate:.4g}"]
    decimals = 1 - math.floor(math.log10((high - low) / 2))
    decimals += 0 in (round(low, decimals), round(high, decimals))  # which side of 0 matters
    form = f".{max(decimals, 0)}f" if -8 <= decimals <= 6 else ".3g"
    return [f"{estimate:z{form}}", f"{low:{form}}", f"{high:{form}}"]
