"""A study's curves with their error bands, and the planner's."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...studies.execution.summary import StudyResult
from ...studies.laws import GROUP_LAWS
from ...studies.planner.plan import SizePlan
from ...studies.spec.study import Study
from ...studies.spec.wording import place_name, setting_name
from .. import base

MOST_PANELS = 9
QUANTITIES = {
    "efficiency": "Efficiency",
    "n_mse": "n × mean squared error",
    "bias": "Bias",
    "variance": "Variance",
}
RATE_AXIS: dict[str, Any] = {"tickformat": ".0%", "range": [-0.02, 1.03]}
_NEUTRAL = {"efficiency": 1.0, "bias": 0.0}
_THEORY = "Large-sample theory"
_SIZE = "Without the shift"


def band(x: Any, low: Any, high: Any, colour: str) -> base.Trace:
    x, outline = np.asarray(x), np.concatenate([low, np.asarray(high)[::-1]])
    trace = base.line(np.concatenate([x, x[::-1]]), outline, None, colour, width=0)
    shade = base.GREY if colour == base.INK else colour  # which shows in the dark theme too
    return trace | {"fill": "toself", "fillcolor": base.faded(shade, 0.16)}


def error_bars(value: Any, low: Any, high: Any) -> dict[str, Any]:
    up, down = np.asarray(high - value), np.asarray(value - low)
    return {"array": up, "arrayminus": down, "thickness": 1.2, "width": 0}


def curve(x: Any, y: Any, name: str, index: int, digits: str, colour: str = "") -> base.Trace:
    colour = colour or base.colour(index)
    return base.line(x, y, name, colour) | {
        "mode": "lines+markers",
        "marker": {"symbol": base.symbol(index), "size": 7, "color": colour},
        "hovertemplate": f"{name}<br>%{{x}}: %{{y:{digits}}}<extra></extra>",
        "legendgroup": name,
    }


def panel_grid(
    titles: Sequence[str], x_axis: dict[str, Any], y_axes: Sequence[dict[str, Any]]
) -> tuple[dict[str, Any], list[dict[str, str]], int]:
    """The layout of titled panels, the axes that put a trace in each, and the number of rows."""
    across = 2 if len(titles) == 4 else min(3, len(titles))
    down = math.ceil(len(titles) / across)
    # Panels on one fixed scale share its labels. Others need room for theirs, even on a phone.
    shared = "range" in y_axes[0] and all(axis == y_axes[0] for axis in y_axes)
    inner = base.axis("", showticklabels=not shared)
    axes = [
        (
            x_axis | base.axis("") if index + across < len(titles) else x_axis,
            y_axis | inner if index % across else y_axis,
        )
        for index, y_axis in enumerate(y_axes)
    ]
    layout, places = base.grid(axes, across, (0.04 if shared else 0.11, 0.2 / down))
    corner = {"x": 0, "y": 1, "xanchor": "left", "yanchor": "bottom", "showarrow": False}
    layout["annotations"] = [
        {"text": title, "font": {"weight": 600}, **corner}
        | {"xref": f"{place['xaxis']} domain", "yref": f"{place['yaxis']} domain"}
        for title, place in zip(titles, places, strict=True)
    ]
    layout["margin"] = {"l": 8, "r": 8, "t": 30 if any(titles) else 14, "b": 8}
    return layout, places, down


def plotted_against(result: StudyResult) -> str | None:
    """The grid's last key with several numbers."""
    table = result.table
    numeric = [name for name in result.study.grid if table[name].dtype.kind in "if"]
    return next((name for name in reversed(numeric) if table[name].nunique() > 1), None)


def study_figure(result: StudyResult, quantity: str = "efficiency", height: int = 400) -> go.Figure:
    """A curve for each method, and a panel for each combination of the grid's other keys.

    `quantity` matters for estimators only. The bias and the variance are the first variable's.
    """
    study, table, x = result.study, result.table, plotted_against(result)
    if len(study.runs) > len(study.scenarios):  # the sizes are not among the curves' own points
        table = result.table_with_sizes
    level = study.level if study.tests else _NEUTRAL.get(quantity)
    if study.tests:
        y_axis = _rejections_axis(table, study.level)
    else:
        table = table[table["quantity"] == quantity].drop_duplicates([*study.grid, "method"])
        y_axis = _quantity_axis(table, quantity)
    others = [name for name in study.grid if name != x and table[name].nunique() > 1]
    parts = list(table.groupby(others, sort=False)) if others else [((), table)]
    titles = [_title(study, others, values) for values, _ in parts[:MOST_PANELS]]
    if len(parts) > MOST_PANELS:
        titles[0] += f" (first {MOST_PANELS} of {len(parts)})"
    facets = [
        _Facet(title, part, y_axis, level) for title, (_, part) in zip(titles, parts, strict=False)
    ]
    colours = [base.colour(index) for index in range(len(study.entries))]
    return _faceted(result, facets, x, colours, height)


def study_legend(result: StudyResult) -> tuple[str, ...]:
    """What the bands of its figure are, once there are any; then the study's notes."""
    bands = ["Bands are 95% intervals for the Monte Carlo error."] if result.done else []
    return *bands, *result.notes


def size_and_power_figure(result: StudyResult, height: int = 360) -> go.Figure:
    """Size beside power, against ρ, for a `size_and_power_study`. It may be unfinished."""
    table, level = result.table, result.study.level
    sizes, powers = (table[table["quantity"] == name] for name in ("size", "power"))
    facets = [
        _Facet("Size: equal centres", sizes, _rejections_axis(sizes, level), level),
        _Facet("Power: shifted centres", powers, _rejections_axis(powers, level), None),
    ]
    # As in the deformation lab.
    colours = [base.INK if entry.scatter else base.RED for entry in result.study.entries]
    return _faceted(result, facets, "correlation", colours, height)


def _rejections_axis(table: pd.DataFrame, level: float) -> dict[str, Any]:
    if (table["quantity"] == "power").any():
        return base.axis("Rejections", **RATE_AXIS)
    top = level * math.ceil(max(3, 1.3 * table["value"].fillna(0).max() / level))
    return base.axis("Rejections", (0, min(1.03, top)), tickformat=".1~%")


def _quantity_axis(table: pd.DataFrame, quantity: str) -> dict[str, Any]:
    name, first = QUANTITIES[quantity], table.iloc[0]
    if quantity == "efficiency":
        name += f" against {base.label(first['method'])}"
    elif quantity != "n_mse":
        name += f" of {base.label(first['variable'])}"
    wide = quantity != "bias" and table["value"].max() > 20 * table["value"].min()
    return base.axis(name) | (base.LOG if wide else {})


def _title(study: Study, names: Sequence[str], values: Sequence[Any]) -> str:
    words = [
        GROUP_LAWS[value].label
        if name == "law" and value in GROUP_LAWS
        else place_name(study, name, value)
        for name, value in zip(names, values, strict=True)
    ]
    return base.label(", ".join(words), 48)


class _Facet(NamedTuple):
    """Some of a study's table, in a panel of its own."""

    title: str
    table: pd.DataFrame
    y_axis: dict[str, Any]
    level: float | None  # of a line across it


def _faceted(
    result: StudyResult, facets: list[_Facet], x: str | None, colours: list[str], height: int
) -> go.Figure:
    study = result.study
    x_axis = base.axis("", type="category") if x is None else base.axis(setting_name(study, x))
    if x is not None and 0 < 25 * result.table[x].min() <= result.table[x].max():
        x_axis |= base.LOG | {"tickvals": result.table[x].unique()}
    titles, tables, y_axes, levels = zip(*facets, strict=True)
    layout, places, down = panel_grid(titles, x_axis, y_axes)
    digits, traces, shapes = ".1%" if study.tests else ".3g", [], []
    for table, level, place in zip(tables, levels, places, strict=True):
        for index, (entry, colour) in enumerate(zip(study.entries, colours, strict=True)):
            lines, name = table[table["method"] == entry.label], base.label(entry.label, 40)
            own = _method_traces(lines, x, name, index, digits, colour)
            own[-1]["showlegend"] = place is places[0]
            traces += [trace | place | {"legendgroup": name} for trace in own]
        if level is not None:
            across = {"xref": f"{place['xaxis']} domain", "yref": place["yaxis"]}
            shapes.append(base.rule(y=level, width=1, dash="solid") | across | {"layer": "below"})
    if any(table["theory"].notna().any() for table in tables):
        key = {"mode": "markers", "marker": {"symbol": "line-ew-open", "color": base.GREY}}
        traces.append(base.line([None], [None], _THEORY, dash="dot") | (key if x is None else {}))
    if "size" in tables[0]:
        traces.append(base.legend_entry(_SIZE, symbol="circle-open", color=base.GREY))
    total = height if down == 1 else 260 * down + 60
    return base.figure(traces, None, total, shapes=shapes, showlegend=True, uirevision=x, **layout)


def _method_traces(
    lines: pd.DataFrame, x: str | None, name: str, index: int, digits: str, colour: str
) -> list[base.Trace]:
    """Always the same traces, so that a figure that is being updated does not flicker."""
    lines = lines if x is None else lines.sort_values(x)
    along, traces = np.array([name] * len(lines)) if x is None else lines[x].to_numpy(), []
    if "size" in lines:
        sizes = curve(along, lines["size"], f"{name}, without the shift", index, digits, colour)
        sizes["line"]["width"], sizes["marker"]["symbol"] = 1, f"{base.symbol(index)}-open"
        traces.append(sizes | {"showlegend": False})
    theory = base.line(along, lines["theory"], None, colour, dash="dot", width=1.5, shape="spline")
    values = curve(along, lines["value"], name, index, digits, colour)
    if x is None:
        values["error_y"] = error_bars(lines["value"], lines["low"], lines["high"])
        dash = {"symbol": "line-ew-open", "size": 24, "color": colour}
        return [*traces, theory | {"mode": "markers", "marker": dash}, values]
    known = lines["value"].notna().to_numpy()
    low = lines["low"][known]
    if (lines["quantity"] != "bias").all():  # a logarithmic axis has no zero
        low = low.where(low > 0, lines["value"][known] / 10)
    return [*traces, band(along[known], low, lines["high"][known], colour), theory, values]


def rows_figure(plan: SizePlan) -> go.Figure:
    """Power against the size: the formula's curve, and each size that was simulated."""
    trials = plan.trials
    top = 1.6 * max(plan.formula_rows or 0, plan.rows or 0, 5, *(trials["rows"] / 1.4))
    rows = np.linspace(0, top, 120)
    formula = base.line(rows, plan.formula_power(rows), "Noncentral χ²", base.BLUE, dash="dot")
    tried = curve(trials["rows"], trials["power"], "Simulated", 1, ".1%") | {"mode": "markers"}
    tried["error_y"] = error_bars(trials["power"], trials["low"], trials["high"])
    x_axis = base.axis(plan.unit.label.capitalize(), (0, top))
    answer = [base.rule(x=plan.rows, colour=base.ORANGE)] if plan.rows else []
    traces = [tried] if plan.formula_rows is None else [formula, tried]
    return _power_figure(plan, traces, "Power against the size of the groups", x_axis, *answer)


def effects_figure(plan: SizePlan) -> go.Figure:
    """Power against the effect, which shows whether larger effects are safe."""
    effects = plan.effects[plan.effects["multiple"] > 0]
    rows = plan.rows or int(max([plan.formula_rows or 0, *plan.trials["rows"]]))
    multiples = np.geomspace(0.4, 35, 120)
    powers = plan.formula_power(rows * multiples**2)
    ticks: dict[str, Any] = {"tickvals": [0.5, 1, 3, 10, 30], "ticksuffix": "×"}
    traces = [band(effects["multiple"], effects["low"], effects["high"], base.ORANGE)]
    if plan.formula_rows is not None:
        traces.append(base.line(multiples, powers, "Noncentral χ²", base.BLUE, dash="dot"))
    traces.append(curve(effects["multiple"], effects["power"], "Simulated", 1, ".1%"))
    title = "If the effect is different" + (f", at {rows:,} {plan.unit.noun}s" if rows else "")
    x_axis = base.axis("Multiple of the planned effect", **base.LOG, **ticks)
    return _power_figure(plan, traces, title, x_axis)


def _power_figure(
    plan: SizePlan, traces: list[base.Trace], title: str, x_axis: dict[str, Any], *rules: base.Trace
) -> go.Figure:
    y_axis = base.axis("Power", **RATE_AXIS)
    shapes = [base.rule(y=plan.target, width=1, dash="solid"), *rules]
    return base.figure(
        traces, title, 370, xaxis=x_axis, yaxis=y_axis, shapes=shapes, showlegend=True
    )
