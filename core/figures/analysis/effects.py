"""Forest plots of the distances and differences between the groups' centres."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...inference.follow_ups.effects import EffectsResult
from .. import base
from ..base import Trace

MOST_PAIRS = 10
MOST_VARIABLES = 8
_LANE, _AXIS, _TOP = 24, 62, 40  # pixels


def drawn_pairs(result: EffectsResult, group: str | None = None) -> pd.DataFrame:
    """The distances of the pairs that lie farthest apart, of all or of those with one group."""
    table = result.table[result.table["effect"] == "distance"]
    if group is not None:
        table = table[(table["group_a"] == group) | (table["group_b"] == group)]
    return table.nlargest(MOST_PAIRS, "estimate").sort_index()


def telling_columns(result: EffectsResult) -> list[str]:
    """As many variables as fit: those in which the centres differ most for their spread."""
    apart = result.in_scales(np.ptp(result.group_medians, axis=0))
    return [result.columns[j] for j in np.sort(np.argsort(-apart, kind="stable")[:MOST_VARIABLES])]


def effects_figures(
    result: EffectsResult, group: str | None = None, columns: Sequence[str] = ()
) -> dict[str, go.Figure]:
    return {
        "Distances between centres": distances_figure(result, group),
        "Differences in each variable": differences_figure(result, group, columns),
    }


def distances_figure(result: EffectsResult, group: str | None = None) -> go.Figure:
    pairs = drawn_pairs(result, group)
    lanes = _lanes(result, pairs, "and")
    farthest = float(np.nanmax(pairs[["estimate", "high"]])) or 1.0
    return base.figure(
        _forest(pairs, lanes),
        _titled("Distance between centres", len(pairs), len(result.groups), group) + _where(result),
        _TOP + _AXIS + 34 * max(len(pairs), 3),
        xaxis=base.axis("Within-group standard deviations", (-0.03 * farthest, 1.05 * farthest)),
        yaxis=_lane_axis(lanes),
        shapes=[base.rule(x=0)],
    )


def differences_figure(
    result: EffectsResult, group: str | None = None, columns: Sequence[str] = ()
) -> go.Figure:
    """A panel for each variable, since each has its own units."""
    pairs, columns = drawn_pairs(result, group), columns or telling_columns(result)
    lanes = _lanes(result, pairs, "−")
    titles = base.labels(result.columns, 22)
    across = min(len(columns), 2)
    down, panel = -(-len(columns) // across), _LANE * max(len(pairs), 2)
    inner = down * (panel + _AXIS) - _AXIS
    traces, shapes, layout = [], [], dict[str, Any]()
    for place, column in enumerate(columns):
        suffix, (row, side) = str(place + 1) if place else "", divmod(place, across)
        x, y, top = f"x{suffix}", f"y{suffix}", 1 - row * (panel + _AXIS) / inner
        # A pair's differences follow its distance in the table.
        rows = result.table.loc[pairs.index + 1 + result.columns.index(column)]
        about = [f"{base.whole_label(column)}<br>{lane}" for lane in lanes]
        traces += [trace | {"xaxis": x, "yaxis": y} for trace in _forest(rows, about)]
        shapes.append(base.rule(x=0) | {"xref": x, "yref": f"{y} domain"})
        ends = np.append(rows[["estimate", "low", "high"]].to_numpy(), 0.0)
        low, high = np.nanmin(ends), np.nanmax(ends)
        room = 0.07 * (high - low) or 1.0
        domain = [0.53 * side, 0.53 * side + 0.47] if across > 1 else [0, 1]
        layout[f"xaxis{suffix}"] = base.axis(
            titles[column], (low - room, high + room), domain=domain, anchor=y, tickangle=0
        ) | {"nticks": 5}
        layout[f"yaxis{suffix}"] = _lane_axis(lanes) | {"anchor": x, "showticklabels": not side}
        layout[f"yaxis{suffix}"]["domain"] = [max(top - panel / inner, 0), top]
    some = "each variable"
    if len(columns) < len(result.columns):
        some = f"{len(columns)} of {len(result.columns)} variables"
    return base.figure(
        traces,
        f"Difference in {some}{_where(result)}",
        inner + _TOP + _AXIS,
        shapes=shapes,
        margin={"l": 8, "r": 14, "t": _TOP, "b": _AXIS},
        **layout,
    )


def _where(result: EffectsResult) -> str:
    return f", within {result.within}" if result.within else ""


def _titled(title: str, drawn: int, groups: int, group: str | None) -> str:
    pairs = groups * (groups - 1) // 2 if group is None else groups - 1
    return title if drawn == pairs else f"The {drawn} largest of {pairs:,} distances"


def _lanes(result: EffectsResult, pairs: pd.DataFrame, link: str) -> list[str]:
    short = base.labels(result.groups, 13)
    both = zip(pairs["group_a"], pairs["group_b"], strict=True)
    return [f"{short[b]} {link} {short[a]}" for a, b in both]


def _lane_axis(lanes: list[str]) -> dict[str, Any]:
    ticks = {"tickvals": list(range(len(lanes))), "ticktext": lanes}
    return base.axis("", (len(lanes) - 0.4, -0.6), showline=False, **ticks)


def _forest(rows: pd.DataFrame, lanes: list[str]) -> list[Trace]:
    """Blue and filled where the interval leaves out 0."""
    estimate, low, high = rows[["estimate", "low", "high"]].to_numpy().T
    places, clear = np.arange(len(rows)), (low > 0) | (high < 0)
    traces = []
    for chosen, colour, symbol in (
        (clear, base.BLUE, "circle"),
        (~clear, base.GREY, "circle-open"),
    ):
        if not chosen.any():
            continue
        ends = np.column_stack([low, high, np.full(len(rows), np.nan)])[chosen].ravel()
        traces.append(base.line(ends, np.repeat(places[chosen], 3), None, colour, width=2.5))
        texts = [
            f"{lanes[k]}<br>{estimate[k]:.4g}"
            + ("" if np.isnan(low[k]) else f" ({low[k]:.4g} to {high[k]:.4g})")
            for k in places[chosen]
        ]
        marker = {
            "color": colour,
            "symbol": symbol,
            "size": 9,
            "line": {"width": 2, "color": colour},
        }
        traces.append(
            {"type": "scatter", "mode": "markers", "x": estimate[chosen], "y": places[chosen]}
            | {"marker": marker, "text": texts, "showlegend": False}
            | {"hovertemplate": "%{text}<extra></extra>"}
        )
    return traces
