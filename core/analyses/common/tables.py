"""Results as tables to read."""

from collections.abc import Iterable, Sequence
from html import escape

import numpy as np
import pandas as pd

from ...location import LOCATIONS
from ...location.rank_weighted import last_move
from ...numerics.arrays import Floats
from ...results import LocationResult, TestResult
from ...samples.design import Grouped
from ...tables.table import unique_names
from ...text.numbers import format_value
from ...text.wording import told_apart

_LONGEST_LINE = 32  # in a cell: a longer heading is shortened, and longer text wraps


def labelled(
    corner: str,
    names: Sequence[object],
    values: Floats,
    columns: Sequence[str],
    spread: Iterable[float] = (),
) -> pd.DataFrame:
    """Rows of numbers, each with its name in a first column called `corner`."""
    *headers, first = unique_names([*columns, corner])[0]
    table = pd.DataFrame(values, columns=headers)
    table.insert(0, first, list(names))
    return with_spread(table, headers, spread)


def with_spread(
    table: pd.DataFrame, columns: Iterable[str], spread: Iterable[float]
) -> pd.DataFrame:
    """Tell `html_table` which columns hold places, and how finely those must be shown."""
    table.attrs["spread"] = dict(zip(columns, map(float, spread), strict=False))
    return table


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


def _texts(table: pd.DataFrame) -> list[list[str]]:
    """The cells: numbers to five digits, and nothing for a missing value."""

    def text(value: object, spread: float) -> str:
        if pd.isna(value):
            return ""
        return format_value(value, spread) if isinstance(value, float) else str(value)

    spreads = [table.attrs.get("spread", {}).get(name, 0.0) for name in table.columns]
    return [list(map(text, row, spreads)) for row in table.to_numpy(object).tolist()]


def text_table(table: pd.DataFrame) -> str:
    return pd.DataFrame(_texts(table), columns=table.columns).to_string(index=False)


def html_table(table: pd.DataFrame, caption: str) -> str:
    """Every cell is escaped."""
    headings = told_apart(map(str, table.columns), _LONGEST_LINE)

    def cell(text: str, tag: str = "td") -> str:
        if tag == "th" and (short := headings.get(text, text)) != text:
            return f'<th title="{escape(text)}">{escape(short)}</th>'
        wraps = ' class="long"' if len(text) > _LONGEST_LINE else ""
        return f"<{tag}{wraps}>{escape(text)}</{tag}>"

    head = "".join(cell(str(name), "th") for name in table.columns)
    body = "".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in _texts(table))
    return (
        f'<div class="results"><table><caption>{escape(caption)}</caption>'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def estimates_table(results: Sequence[LocationResult], labels: Sequence[str] = ()) -> pd.DataFrame:
    """A row for each estimate, followed by its standard errors where it has them."""
    names, rows = [], []
    labels = labels or [LOCATIONS[result.method].label for result in results]
    for label, result in zip(labels, results, strict=True):
        names.append(label)
        rows.append(result.location)
        if result.covariance is not None:
            names.append(f"{label}: standard error")
            rows.append(np.sqrt(result.covariance.diagonal()))
    return labelled("Estimator", names, np.array(rows), results[0].columns, results[0].spread)


def steps_table(result: LocationResult) -> pd.DataFrame:
    """The L-estimator's centre and D-efficiency at each step, until it settles."""
    values = np.column_stack([result.path, result.details["d_efficiency"]])
    values = values[: last_move(result) + 1]
    return labelled(
        "Step", range(len(values)), values, [*result.columns, "D-efficiency"], result.spread
    )
