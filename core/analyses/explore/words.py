"""What a picture of the data shows, in words."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...inference.describe.correlations import Correlations
from ...inference.describe.projection import PROJECTIONS, ProjectionResult
from ...notes import Note, Remedy, caution
from ...numerics.arrays import Floats
from ...results import Verdict
from ...samples.cloud import Cloud
from ...scatter import SCATTERS
from ...text.numbers import format_value
from ...text.wording import counted, listing, named_rows, shortened

DISAGREE = 0.25  # a gap between two correlations that is worth a look
_CLEAR = 0.3  # and the least correlation that the eye sees
_AXES = {"pca": "principal component", "ics": "invariant coordinate", "groups": "direction"}
_READING = {
    "pca": "",
    "ics": "Look for clusters and outliers here. ",
    "groups": "This view flatters the differences. ",
}


def signed(correlation: float) -> str:
    return f"{round(correlation, 2) + 0.0:.2f}".replace("-", "−")


def pair_verdict(found: Correlations, drawn: Sequence[str], whitened: bool) -> Verdict | None:
    """On the drawn pair whose correlations disagree most, or else on the most correlated one."""
    table = found.table
    pairs = table[table["variable_a"].isin(drawn) & table["variable_b"].isin(drawn)]
    if pairs.empty:
        return None
    disagree = pairs["gap"].iloc[0] >= DISAGREE
    pair = pairs.iloc[0 if disagree else int(pairs["robust"].abs().argmax())]
    names = f"{shortened(pair['variable_a'])} and {shortened(pair['variable_b'])}"
    robust, classical = signed(pair["robust"]), signed(pair["classical"])
    start = "As measured, the" if whitened else "The"
    among = " Of the pairs drawn, this one {} most. " if len(drawn) > 2 else " "
    if disagree:
        source = f" ({SCATTERS[found.scatter].label})" if found.scatter else ""
        return Verdict(
            f"{start} classical correlation of {names} is {classical}, but the robust one is "
            f"{robust}.",
            f"The robust one{source} follows the bulk of the {counted(found.n, 'row')}."
            f"{among.format('disagrees')}Outliers or clusters can part the two, and so can chance "
            "in a small sample.",
            "finding",
        )
    both = np.array([pair["robust"], pair["classical"]])
    trend = "show little or no straight-line relation"
    if (np.abs(both) >= _CLEAR).any():
        trend = "tend to rise together" if both.sum() > 0 else "tend to move in opposite directions"
    return Verdict(
        f"{start} classical correlation of {names} is {classical}, and the robust one is {robust}.",
        f"In these {counted(found.n, 'row')}, taken together, the two variables {trend}."
        f"{among.format('is correlated')}".strip(),
    )


def projection_verdict(found: ProjectionResult) -> Verdict:
    count, share = len(found.shares), found.shares.sum()
    held = "over 99%" if 0.995 <= share < 1 - 1e-9 else f"{share:.0%}"
    axis = _AXES[found.method]
    axes = f"Two {axis}s hold" if count == 2 else f"One {axis} holds"
    closest = [
        f"{place} with {shortened(column.abs().idxmax())} "
        f"({signed(column.iloc[int(column.abs().argmax())])})"
        for place, (_, column) in zip(
            ("The first goes most", "the second"), found.loadings.items(), strict=False
        )
    ]
    return Verdict(
        f"{axes} {held} of {found.share_of}, in these {len(found.columns):,} variables.",
        f"{_READING[found.method]}{listing(closest)}.",
    )


def values_verdict(cloud: Cloud, name: str) -> Verdict:
    """Where there is no correlation to speak of."""
    place = cloud.columns.index(name)
    values, name = cloud.values[:, place], shortened(name)
    least, low, median, high, most = (
        format_value(float(value), cloud.scale[place])
        for value in (
            values.min(),
            np.quantile(values, 0.25, method="lower"),
            np.median(values),
            np.quantile(values, 0.75, method="higher"),
            values.max(),
        )
    )
    if values.min() == values.max():
        return Verdict(f"{name} is {median} in every row.", f"It has {counted(cloud.n, 'value')}.")
    return Verdict(
        f"The median of {name} is {median}, and the middle half runs from {low} to {high}.",
        f"Its {counted(cloud.n, 'value')} run from {least} to {most}.",
    )


def unseen_note(rows: Sequence[int], distances: Floats, shown: int) -> Note:
    """Invariant coordinates would show `shown` of the rows."""
    they, them = ("It lies", "it") if len(rows) == 1 else ("They lie", "them")
    span = " to ".join(dict.fromkeys(f"{it:,.0f}" for it in (distances.min(), distances.max())))
    text = (
        f"This picture hides {counted(len(rows), 'far row')} among the rest: "
        f"{named_rows(rows)}. {they} {span} robust standard deviations from the centre, in "
        "directions that are not drawn. "
    )
    if 2 * shown < len(rows):
        return caution("unseen-rows", f"{text}The Outliers page measures every direction.")
    some = them if shown == len(rows) else f"{shown:,} of them"
    remedy = Remedy("choose", ("picture", "ics"), f"Show {them}")
    return caution("unseen-rows", f"{text}Invariant coordinates show {some}.", remedy)


def correlations_verdict(found: Correlations) -> Verdict:
    first = found.table.iloc[0]
    names = f"{shortened(first['variable_a'])} and {shortened(first['variable_b'])}"
    where = f"most for {names}," if found.n_pairs > 1 else f"for {names}"
    headline = f"The robust and classical correlations differ {where} by {first['gap']:.2f}."
    return Verdict(headline, on_correlations(found))


def correlations_table(rows: pd.DataFrame) -> pd.DataFrame:
    """Some rows of the result's table, to read."""
    pairs = zip(rows["variable_a"], rows["variable_b"], strict=True)
    shown = {"Variables": [f"{shortened(a)} and {shortened(b)}" for a, b in pairs]}
    numbers = ("robust", "classical", "gap")
    return pd.DataFrame(shown | {name.title(): list(map(signed, rows[name])) for name in numbers})


def on_correlations(found: Correlations) -> str:
    source = "each pair's wrapped values, in which far-out values count for nothing"
    if found.scatter is not None:
        source = f"one scatter of all the variables ({SCATTERS[found.scatter].label})"
    return f"Classical correlations are Pearson's. Robust ones come from {source}."


def on_projection(found: ProjectionResult) -> str:
    scatter = f" Scatter: {SCATTERS[found.scatter].label}." if found.scatter else ""
    return f"{PROJECTIONS[found.method].summary}{scatter}"
