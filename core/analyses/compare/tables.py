"""A comparison's tables as text to read. Their CSV files keep every digit."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from ...inference.follow_ups.effects import EffectsResult
from ...numerics.arrays import Floats
from ...results import TestResult
from ...samples.design import Grouped
from ...text.numbers import format_p, format_statistic
from ...text.wording import told_apart
from ..common.tables import labelled, with_subtraction


def significant(value: float, digits: int = 3) -> str:
    """'0.204', '8.50', '1,355' or '1.23e+12'."""
    sign, size = "−" if value < 0 else "", abs(value)
    if not 1e-4 <= size < 1e7:
        return f"{sign}{size:.{digits}g}"
    decimals = max(digits - 1 - math.floor(math.log10(size)), 0)
    return f"{sign}{size:,.{decimals}f}"


def with_interval(estimate: float, low: float, high: float) -> tuple[str, str]:
    """An estimate and its interval, with digits enough to tell the ends apart."""
    if math.isnan(low):
        return significant(estimate), ""
    digits = 3
    if high > low:
        digits = min(max(digits, 2 + int(math.log10(max(-low, high) / (high - low)))), 15)
    return significant(estimate, digits), " to ".join(significant(x, digits) for x in (low, high))


def _texts(column: pd.Series, write: Callable[[float], str]) -> pd.Series:
    return column.map(write, na_action="ignore")


def _short(*columns: pd.Series) -> list[pd.Series]:
    short = told_apart(pd.concat(columns).unique())
    return [column.map(short).astype("str") for column in columns]


def variables_shown(table: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Variable": _short(table["variable"])[0],
            "p": _texts(table["pvalue"], format_p),
            "Adjusted p": _texts(table["pvalue_adjusted"], format_p),
        }
    )


def pairs_shown(table: pd.DataFrame) -> pd.DataFrame:
    a, b = _short(table["group_a"], table["group_b"])
    return pd.DataFrame(
        {
            "Pair": a + " and " + b,
            "Rows": [f"{a:,} + {b:,}" for a, b in zip(table["n_a"], table["n_b"], strict=True)],
            "Statistic": _texts(table["statistic"], format_statistic),
            "p": _texts(table["pvalue"], format_p),
            "Adjusted p": _texts(table["pvalue_adjusted"], format_p).fillna("untested"),
        }
    )


def effects_table(result: EffectsResult) -> pd.DataFrame:
    table = result.table if result.within is None else result.table.assign(within=result.within)
    table = with_subtraction(table, "group")
    table.loc[table["variable"].isna(), "difference"] = None  # a distance has no sign
    return table


def effects_shown(table: pd.DataFrame) -> pd.DataFrame:
    numbers = [with_interval(*row) for row in table[["estimate", "low", "high"]].to_numpy()]
    where = f" within {table['within'].iloc[0]}" if "within" in table else ""
    a, b = _short(table["group_a"], table["group_b"])
    pair = b + " − " + a
    return pd.DataFrame(
        {
            "Pair": pair.where(table["variable"].isna()),
            "Effect": _short(table["variable"].fillna("Distance, in SD"))[0],
            f"Estimate{where}": [estimate for estimate, _ in numbers],
            "Interval": [interval for _, interval in numbers],
        }
    )


def spread_table(result: TestResult) -> pd.DataFrame:
    details = result.details
    table = pd.DataFrame({"group": result.groups, "n": result.group_sizes})
    table["median_distance"] = details["median_distances"]
    if "rms_distances" in details:
        table["rms_distance"] = details["rms_distances"]
    if details["block_centred"]:
        table["within"] = details["within"]
    return table


def spread_shown(table: pd.DataFrame) -> pd.DataFrame:
    where = f" within {table['within'].iloc[0]}" if "within" in table else ""
    column, title = "median_distance", "Median distance"
    if "rms_distance" in table:
        column, title = "rms_distance", "Root mean square distance"
    return pd.DataFrame(
        {
            "Group": _short(table["group"])[0],
            "Rows": table["n"].map("{:,}".format),
            title + where: _texts(table[column], significant),
        }
    )


def sensitivity_shown(table: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Choice": table["variant"],
            "Rows": table["n"].map("{:,}".format),
            "Statistic": _texts(table["statistic"], format_statistic),
            "p": _texts(table["pvalue"], format_p).fillna("unavailable"),
        }
    )


def medians_table(data: Grouped) -> pd.DataFrame:
    """Each group's size, and each variable's own median."""
    medians = [np.median(data.cloud.values[rows], axis=0) for rows in data.members()]
    values, columns = np.column_stack([data.groups.sizes, medians]), ["Rows", *data.cloud.columns]
    table = labelled("Group", data.groups.names, values, columns, [0.0, *data.cloud.scale])
    return table.astype({table.columns[1]: int})


def intermediate_tables(result: TestResult, spread: Floats) -> dict[str, pd.DataFrame]:
    """What a group test worked out on its way, in the data's units."""
    details, columns, groups = result.details, result.columns, result.groups or ()
    tables = {}
    # With blocks or subjects, the test never saw the rows as measured.
    cases = "subjects' means" if "n_subjects" in details else "rows"
    aligned = ", less each block's centre" if "n_blocks" in details else ""
    of = (f" of the {cases}" if "n_subjects" in details else "") + aligned
    if "scatter_matrix" in details:
        title = f"Scatter of the pooled {cases}{aligned}"
        tables[title] = labelled("Variable", columns, details["scatter_matrix"], columns)
    if "group_medians" in details:
        centres = [details[name] for name in ("group_medians", "mean_of_medians", "pooled_median")]
        names = (*groups, "Their weighted mean", f"Median of all {cases}")
        tables[f"Group medians{of}"] = labelled("Group", names, np.vstack(centres), columns, spread)
        title = f"B̂, the covariance of the median times n{aligned}"
        tables[title] = labelled("Variable", columns, details["median_covariance"], columns)
    if "group_means" in details:
        means = details["group_means"]
        tables[f"Group means{of}"] = labelled("Group", groups, means, columns, spread)
    return tables
