"""Figures that are drawn from a result alone, without the rows behind it."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from ...inference.describe.projection import PROJECTIONS, ProjectionResult
from ...inference.models.after import Estimates
from ...inference.models.result import ModelResult
from ...results import LocationResult, ScatterResult
from ...text.numbers import p_exactly
from .. import base
from .groups import group_styles
from .projections import MOST_SVG_POINTS

_MOST_LANES = 12
_MOST_PANELS = 6
_MOST_WITH_NUMBERS = 10


def correlations_figure(result: ScatterResult) -> go.Figure:
    names = list(base.labels(result.columns).values())
    ticks: dict[str, Any] = {"tickvals": list(range(len(names))), "ticktext": names}
    matrix = {"type": "heatmap", "z": result.to_frame("correlations").to_numpy()}
    matrix |= {"zmin": -1, "zmax": 1, "hovertemplate": "%{z:.3f}<extra></extra>"}
    matrix["colorscale"] = [[0, base.ORANGE], [0.5, "#FFFFFF"], [1, base.BLUE]]
    if len(names) <= _MOST_WITH_NUMBERS:
        matrix["texttemplate"] = "%{z:.2f}"
    return base.figure(
        [matrix],
        f"Correlations ({result.method})",
        420,
        xaxis=base.axis("", showgrid=False, **ticks),
        yaxis=base.axis("", showgrid=False, autorange="reversed", **ticks),
    )


def location_figure(result: LocationResult) -> go.Figure:
    """A lane for each variable, with an axis of its own, as their units may differ."""
    names = list(base.labels(result.columns).values())[:_MOST_LANES]
    traces, count = [], len(names)
    layout: dict[str, Any] = {"showlegend": False}
    for j, name in enumerate(names):
        lane = str(j + 1) if j else ""
        trace: dict[str, Any] = {"type": "scatter", "mode": "markers"}
        trace |= {"x": [result.location[j]], "y": [0]}
        trace |= {"name": name, "xaxis": f"x{lane}", "yaxis": f"y{lane}", "hoverinfo": "x+name"}
        trace["marker"] = {"color": base.BLUE, "size": 9}
        if result.covariance is not None:
            trace["error_x"] = {"array": [1.96 * np.sqrt(result.covariance[j, j])]}
        traces.append(trace)
        domain = [1 - (j + 0.55) / count, 1 - j / count]
        layout[f"xaxis{lane}"] = {"anchor": f"y{lane}"}
        layout[f"yaxis{lane}"] = {"anchor": f"x{lane}", "domain": domain, "showline": False}
        layout[f"yaxis{lane}"] |= {"tickvals": [0], "ticktext": [name]}
    if count < len(result.columns):
        layout["annotations"] = [
            base.remark([f"First {count} of {len(result.columns):,} variables"])
        ]
    errors = "" if result.covariance is None else " ± 1.96 standard errors"
    return base.figure(traces, f"Centre ({result.method}){errors}", 100 + 64 * count, **layout)


def scores_figure(result: ProjectionResult) -> go.Figure:
    """Every row on the first two axes; with only one, against its place in the table."""
    scores, titles, groups = result.scores.to_numpy(), result.axis_names, result.row_groups
    if len(titles) == 1:
        scores = np.column_stack([scores, np.arange(1, len(scores) + 1)])
        titles += ("Row, in order",)
    rows = np.array([base.label(row, 60) for row in result.scores.index])
    members = [np.arange(len(scores))] if groups is None else groups.members()
    styles = group_styles(("Rows",) if groups is None else groups.names)
    kind = "scattergl" if len(scores) > MOST_SVG_POINTS else "scatter"
    traces = [
        {"type": kind, "mode": "markers", "name": name, "x": scores[own, 0], "y": scores[own, 1]}
        | {"marker": {"color": colour, "symbol": symbol, "opacity": 0.7}}
        | {"customdata": rows[own], "hovertemplate": "Index %{customdata}"}
        for own, (name, colour, symbol) in zip(members, styles, strict=True)
    ]
    title = PROJECTIONS[result.method].label
    return base.figure(traces, title, 420, xaxis=base.axis(titles[0]), yaxis=base.axis(titles[1]))


def terms_figure(result: ModelResult) -> go.Figure:
    table = result.table
    places = list(range(len(table)))
    bars = {"type": "bar", "orientation": "h", "x": table["effect_size"].to_numpy(), "y": places}
    bars |= {"text": [base.label(p_exactly(p)) for p in table["pvalue"]], "hoverinfo": "x+text"}
    names = list(base.labels(table["term"]).values())
    return base.figure(
        [bars],
        "How much each term explains",
        120 + 40 * len(table),
        xaxis=base.axis("Partial η²", (0, 1)),
        yaxis=base.axis("", autorange="reversed", tickvals=places, ticktext=names),
    )


def estimates_figure(result: Estimates) -> go.Figure:
    """A model's centres, differences or slopes with their intervals: a panel for each variable."""
    variables = dict(list(result.table.groupby("variable", sort=False))[:_MOST_PANELS])
    items = next(iter(variables.values())).to_dict("records")
    places, names = list(range(len(items))), [base.label(_item_name(it), 40) for it in items]
    layout: dict[str, Any] = {"showlegend": False}
    layout["yaxis"] = base.axis("", autorange="reversed", tickvals=places, ticktext=names)
    traces = []
    for j, (title, own) in enumerate(
        zip(base.labels(variables).values(), variables.values(), strict=True)
    ):
        panel, middle = str(j + 1) if j else "", own["estimate"].to_numpy()
        trace: dict[str, Any] = {"type": "scatter", "mode": "markers", "x": middle, "y": places}
        trace |= {"xaxis": f"x{panel}", "hoverinfo": "x", "marker": {"color": base.BLUE}}
        traces.append(trace | {"error_x": {"array": own["high"].to_numpy() - middle}})
        domain = [j / len(variables), (j + 0.9) / len(variables)]
        layout[f"xaxis{panel}"] = {"title": {"text": title}, "domain": domain}
    if len(variables) < (count := result.table["variable"].nunique()):
        layout["annotations"] = [base.remark([f"First {len(variables)} of {count:,} variables"])]
    title = f"{base.label(result.title, 60)}, with {result.level:.0%} intervals"
    return base.figure(traces, title, 140 + 28 * len(items), **layout)


def _item_name(item: dict[str, Any]) -> str:
    pair = f"{item['level_b']} − {item['level_a']}" if "level_a" in item else ""
    value = f"{item['value']:.4g}" if "value" in item else ""
    return " at ".join(filter(None, [pair, item["cell"], value])) or "All rows"
