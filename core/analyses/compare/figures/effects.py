"""Forest plots of the distances and differences between the groups' centres."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ....figures import base
from ....figures.analysis.components import loadings_figure
from ....figures.base import Trace
from ....inference.describe.projection import ProjectionResult
from ....inference.follow_ups.effects import EffectsResult
from ....inference.follow_ups.standardised import pairs_of, standardised_differences
from ....numerics.arrays import Floats, Integers
from ....text.wording import quoted

MOST_PAIRS = 10
MOST_VARIABLES = 15
_SYMBOLS = ("circle", "square", "diamond")  # of the pairs that share a variable's lane
_AXIS, _TOP = 62, 40  # pixels


def drawn_pairs(result: EffectsResult, group: str | None = None) -> pd.DataFrame:
    """The distances of the pairs that lie farthest apart, of all or of those with one group."""
    table = result.table[result.table["effect"] == "distance"]
    if group is not None:
        table = table[(table["group_a"] == group) | (table["group_b"] == group)]
    return table.nlargest(MOST_PAIRS, "estimate").sort_index()


def _ranked(result: EffectsResult, group: str | None) -> tuple[Floats, Integers, Integers]:
    """The standardised differences, each variable's pairs to draw, and the variables in order.

    Of more than three pairs, each variable has the one that differs most in it.
    """
    numbers, pairs = standardised_differences(result), pairs_of(result)
    among = np.flatnonzero(pairs.eq(group).any(axis=1)) if group else np.arange(len(pairs))
    sizes, solid = np.nan_to_num(np.abs(numbers[among, :, 0])), ~np.isnan(numbers[among, :, 1])
    # A group of a row or two is often the farthest, by chance alone.
    sizes[~solid & solid.any(axis=0)] = -1
    drawn = np.tile(among, (len(result.columns), 1))
    if len(among) > len(_SYMBOLS):
        drawn = among[sizes.argmax(axis=0), None]
    return numbers, drawn, np.argsort(-sizes.max(axis=0), kind="stable")


def telling_columns(
    result: EffectsResult, group: str | None = None, among: Sequence[str] = ()
) -> list[str]:
    """As many variables as fit: first those in which the centres differ most for their spread."""
    names = (result.columns[j] for j in _ranked(result, group)[2])
    return [name for name in names if not among or name in among][:MOST_VARIABLES]


def variable_figures(
    result: EffectsResult,
    group: str | None = None,
    columns: Sequence[str] = (),
    plane: ProjectionResult | None = None,
) -> dict[str, go.Figure]:
    columns = telling_columns(result, group, columns)
    differences = differences_figure(result, group, columns)
    figures = {"Differences in each variable": differences}
    if plane is not None:
        height = differences.to_dict()["layout"]["height"]
        figures["Loadings on the separating plane"] = loadings_figure(plane, height, columns)
    return figures


def effects_legend(result: EffectsResult, plane: ProjectionResult | None) -> str:
    parts = [
        f"Bars are approximate {100 * result.level:g}% intervals, each on its own; blue ones leave "
        "out 0."
    ]
    if len(result.groups) > len(_SYMBOLS) or len(result.columns) > MOST_VARIABLES:
        parts.append("The largest of many differences tend to overstate the true ones.")
    if len(flat := np.flatnonzero(result.scales == 0)):
        names = quoted([result.columns[j] for j in flat], 3)
        parts.append(f"There is no spread within the groups to standardise {names} by.")
    if plane is not None:
        parts.append(
            "A loading is a variable's correlation with a direction that separates the groups; "
            "the percentage is that direction's share of the separation."
        )
    return " ".join(parts)


def distances_figure(result: EffectsResult, group: str | None = None) -> go.Figure:
    pairs = drawn_pairs(result, group)
    lanes = _lanes(result, pairs, "and")
    farthest = float(np.nanmax(pairs[["estimate", "high"]])) or 1.0
    count = math.comb(len(result.groups), 2) if group is None else len(result.groups) - 1
    title = "Distance between centres"
    if len(pairs) < count:
        title = f"The {len(pairs)} largest of {count:,} distances"
    return base.figure(
        _forest(pairs[["estimate", "low", "high"]].to_numpy(), lanes),
        title + (f", within {result.within}" if result.within else ""),
        _TOP + _AXIS + 34 * max(len(pairs), 3),
        xaxis=base.axis("Within-group standard deviations", (-0.03 * farthest, 1.05 * farthest)),
        yaxis=base.lanes(lanes, showline=False),
        shapes=[base.rule(x=0)],
    )


def differences_figure(
    result: EffectsResult, group: str | None, columns: Sequence[str]
) -> go.Figure:
    """A lane for each of the `columns`, in standard deviations."""
    numbers, drawn, _ = _ranked(result, group)
    variables = np.array([result.columns.index(name) for name in columns])
    drawn, pairs = drawn[variables], _lanes(result, pairs_of(result), "−")
    short, across = base.labels(result.columns, 20), drawn.shape[1]
    ticks, traces = [short[name] for name in columns], []
    for place, own in enumerate(drawn.T):
        about = [
            f"{base.whole_label(it)}<br>{pairs[k]}" for it, k in zip(columns, own, strict=True)
        ]
        shift = 0.24 * (place - (across - 1) / 2)
        traces += _forest(numbers[own, variables], about, shift, _SYMBOLS[place])
        if across > 1:
            marker = {"color": base.GREY, "symbol": _SYMBOLS[place], "size": 9}
            traces.append(base.legend_entry(pairs[own[0]], **marker))
    unit, title = "Within-group standard deviations", "Standardised differences"
    if len(pairs) == 1:
        unit = f"{pairs[0]}, in standard deviations"
    elif across == 1:
        title = "Each variable's largest difference"
        ticks = [f"<b>{it}</b><br>{pairs[k]}" for it, k in zip(ticks, drawn[:, 0], strict=True)]
    some = f"{len(columns)} of {len(result.columns):,} variables"
    remarks = [some] if len(columns) < len(result.columns) else []
    remarks += [f"compared within {result.within}"] if result.within else []
    ends = np.append(numbers[drawn, variables[:, None]], 0.0)
    low, high = np.nanmin(ends), np.nanmax(ends)
    room = 0.06 * (high - low) or 1.0
    lane = 26 if len(pairs) == 1 else 38
    return base.figure(
        traces,
        title,
        _TOP + _AXIS + 50 + lane * max(len(columns), 4),
        xaxis=base.axis(unit, (low - room, high + room)),
        yaxis=base.lanes(ticks, showline=False, showgrid=across == 1),
        shapes=[base.rule(x=0), *(_bands(len(columns)) if across > 1 else ())],
        annotations=[base.remark([", ".join(remarks)])] if remarks else [],
    )


def _bands(count: int) -> list[Trace]:
    """Behind every other lane, to hold its pairs together."""
    band = {"type": "rect", "xref": "x domain", "x0": 0, "x1": 1, "layer": "below"}
    look = {"fillcolor": base.faded(base.GREY, 0.1), "line": {"width": 0}}
    return [band | look | {"y0": k - 0.5, "y1": k + 0.5} for k in range(0, count, 2)]


def _lanes(result: EffectsResult, pairs: pd.DataFrame, link: str) -> list[str]:
    short = base.labels(result.groups, 13)
    both = zip(pairs["group_a"], pairs["group_b"], strict=True)
    return [f"{short[b]} {link} {short[a]}" for a, b in both]


def _forest(rows: Floats, lanes: list[str], shift: float = 0, shape: str = "circle") -> list[Trace]:
    """Blue and filled where the interval leaves out 0."""
    estimate, low, high = rows.T
    places, clear = np.arange(len(rows)), (low > 0) | (high < 0)
    traces = []
    for chosen, colour, symbol in (
        (clear, base.BLUE, shape),
        (~clear & ~np.isnan(estimate), base.GREY, f"{shape}-open"),
    ):
        if not chosen.any():
            continue
        ends = np.column_stack([low, high, np.full(len(rows), np.nan)])[chosen].ravel()
        traces.append(
            base.line(ends, np.repeat(places[chosen] + shift, 3), None, colour, width=2.5)
        )
        texts = [
            f"{lanes[k]}<br>{estimate[k]:.4g}"
            + ("" if np.isnan(low[k]) else f" ({low[k]:.4g} to {high[k]:.4g})")
            for k in places[chosen]
        ]
        size, rim = 7 if shift or shape != "circle" else 9, {"width": 2, "color": colour}
        marker = {"color": colour, "symbol": symbol, "size": size, "line": rim}
        traces.append(
            base.dots(estimate[chosen], places[chosen] + shift, **marker)
            | {"text": texts, "showlegend": False, "hovertemplate": "%{text}<extra></extra>"}
        )
    return traces
