"""Published values beside ours, and the figures of Sen, Jurečková and Picek drawn afresh."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from ...inference.describe.ellipses import outline
from ...numerics.arrays import Floats
from ...studies.execution.tally import Z
from ...studies.published.reproduction import Reproduction
from ...studies.published.sen import THETA, Contours, SimulatedSteps
from .. import base
from .curves import curve, error_bars, panel_grid

HEIGHT = 400
_FARTHEST = 3.0  # allowances; cells beyond it are drawn at the edge
_COLOURS = {"Ln1": base.BLUE, "Ln2": base.ORANGE, "Mean": base.GREY, "Median": base.GREEN}
_MOST_OUTLIERS = 30


def values_figure(found: Reproduction) -> go.Figure:
    """Ours as filled marks with 95% intervals, and the paper's as rings around them."""
    along, ordered = found.table.across, found.table.ordered
    other = "row" if along == "column" else "column"
    places = {name: place for place, name in enumerate(dict.fromkeys(found.cells[along]))}
    series = list(found.cells.groupby(other, sort=False))
    traces = []
    for index, (name, cells) in enumerate(series):
        dodge = 0.0 if ordered else 0.7 * (index + 0.5) / len(series) - 0.35
        x, ours = cells[along].map(places) + dodge, cells["computed"]
        hover: base.Trace = {"text": _hover(cells), "hovertemplate": "%{text}<extra></extra>"}
        trace = curve(x, ours, name, index, "") | hover
        trace["marker"]["size"], trace["line"]["width"] = 6, 1.5
        if found.replications:
            reach = Z * cells["standard_error"]
            trace["error_y"] = error_bars(ours, ours - reach, ours + reach)
            trace["error_y"]["color"] = base.faded(base.colour(index), 0.45)
        ring = {"symbol": "circle-open", "size": 12, "color": base.colour(index)}
        printed = {"y": np.asarray(cells["published"]), "marker": ring, "showlegend": False}
        traces.append(curve(x, ours, name, index, "") | hover | printed | {"mode": "markers"})
        traces.append(trace | ({} if ordered else {"mode": "markers"}))
    ticks = {"tickvals": list(places.values()), "ticktext": list(places), "showgrid": ordered}
    prefix = next(iter(places)).rpartition(" ")[0]
    if not (ordered and all(name.startswith(f"{prefix} ") for name in places)):
        prefix = ""
    ticks["ticklabeloverflow"] = "allow"  # or the last slanted label is dropped on a phone
    ticks["ticktext"] = [name.removeprefix(prefix).strip() for name in places]
    return base.figure(
        traces,
        "Published (rings) and computed (marks)",
        HEIGHT,
        xaxis=base.axis(prefix.rstrip("= "), (-0.5, len(places) - 0.5), **ticks),
        yaxis=base.axis("Value"),
        showlegend=True,
    )


def differences_figure(found: Reproduction) -> go.Figure:
    """Each cell's difference, as a multiple of what rounding and Monte Carlo error allow."""
    cells = found.cells
    gaps = (cells["computed"] - cells["published"]) / cells["allowed"]
    traces = []
    for name, chosen, colour, symbol in (
        ("Agrees", ~cells["differs"], base.BLUE, "circle"),
        ("Differs", cells["differs"] & (gaps.abs() <= _FARTHEST), base.RED, "x"),
        ("Far above", gaps > _FARTHEST, base.RED, "triangle-up"),
        ("Far below", gaps < -_FARTHEST, base.RED, "triangle-down"),
    ):
        if chosen.any():
            places, heights = np.flatnonzero(chosen) + 1, gaps[chosen].clip(-_FARTHEST, _FARTHEST)
            traces.append(
                base.dots(places, heights, name, color=colour, symbol=symbol, size=7)
                | {"text": _hover(cells[chosen]), "hovertemplate": "%{text}<extra></extra>"}
            )
    allowed = base.rule(y=-1, width=0) | {"type": "rect", "y1": 1, "layer": "below"}
    return base.figure(
        traces,
        "Differences; chance and rounding cover the band",
        HEIGHT,
        xaxis=base.axis("Cell", showgrid=False),
        yaxis=base.axis("Difference ÷ allowance", (-1.08 * _FARTHEST, 1.08 * _FARTHEST)),
        shapes=[allowed | {"fillcolor": base.faded(base.BLUE, 0.1)}],
        showlegend=True,
    )


def _hover(cells: Any) -> list[str]:
    return [
        f"{cell.row}; {cell.column}<br>Published {cell.published:.{cell.digits}f}<br>"
        f"Computed {cell.computed:.{cell.digits + 1}f}"
        for cell in cells.itertuples()
    ]


def estimates_figure(steps: SimulatedSteps) -> go.Figure:
    """Their Figures 1 and 4: each coordinate's estimates after 1, 5 and 10 steps."""
    titles = [f"θ<sub>{j + 1}</sub> = {value:g}" for j, value in enumerate(THETA)]
    axes = [base.axis("Estimate")] * len(THETA)
    layout, places, _ = panel_grid(titles, base.axis("", type="category", tickangle=-60), axes)
    traces, shapes = [], []
    for j, place in enumerate(places):
        boxes = {
            name: {f"{name}, {step}": values[:, step, j] for step in (1, 5, 10)}
            for name, values in steps.estimates.items()
        }
        boxes["Mean"] = {"Mean": steps.estimates["Ln1"][:, 0, j]}
        boxes["Median"] = {"Median": steps.medians[:, j]}
        traces += [trace | place for name in boxes for trace in _boxes(name, boxes[name], j == 0)]
        across = {"xref": f"{place['xaxis']} domain", "yref": place["yaxis"]}
        shapes.append(base.rule(y=float(THETA[j])) | across)
    return base.figure(traces, None, HEIGHT, shapes=shapes, **layout)


def d_efficiency_figure(steps: SimulatedSteps) -> go.Figure:
    """Their Figures 2 and 5, for every step."""
    titles = [f"{name}: D-efficiency by step" for name in steps.d_efficiency]
    x_axis = base.axis("Step", type="category")
    layout, places, _ = panel_grid(titles, x_axis, [base.axis("D-efficiency")] * len(titles))
    traces = [
        trace | place
        for (name, values), place in zip(steps.d_efficiency.items(), places, strict=True)
        for trace in _boxes(name, {str(r): values[:, r] for r in range(1, values.shape[1])}, False)
    ]
    return base.figure(traces, None, HEIGHT, **layout)


def _boxes(name: str, samples: dict[str, Floats], in_legend: bool) -> list[base.Trace]:
    """Tukey's boxes, worked out here so that the samples need not travel to the browser."""
    colour, values = _COLOURS[name], np.sort(np.array(list(samples.values())))
    q1, median, q3 = np.quantile(values, [0.25, 0.5, 0.75], axis=1)
    reach = 1.5 * (q3 - q1)
    within = (values >= (q1 - reach)[:, None]) & (values <= (q3 + reach)[:, None])
    box = {"type": "box", "name": name, "x": list(samples), "q1": q1, "median": median, "q3": q3}
    box["lowerfence"] = np.where(within, values, np.inf).min(axis=1)
    box["upperfence"] = np.where(within, values, -np.inf).max(axis=1)
    box |= {"line": {"color": colour, "width": 1.5}, "fillcolor": base.faded(colour, 0.25)}
    box |= {"showlegend": in_legend, "legendgroup": name, "yhoverformat": ".4f"}
    labels, outliers = [], []
    for label, row, inside in zip(samples, values, within, strict=True):
        beyond = row[~inside]
        shown = np.linspace(0, len(beyond) - 1, min(len(beyond), _MOST_OUTLIERS)).round()
        labels += [label] * len(shown)
        outliers += beyond[shown.astype(int)].tolist()
    dots = {"mode": "markers", "marker": {"color": base.faded(colour, 0.5), "size": 3}}
    return [box, base.line(labels, outliers) | dots | {"legendgroup": name}]


def contours_figure(contours: Contours, detail: bool) -> go.Figure:
    """Their Figures 3 and 6: co-axial ellipses through every tenth row, or the first ten."""
    rows, gap = contours.rows, np.full((1, 2), np.nan)
    dots = {"mode": "markers", "marker": {"color": base.GREY, "size": 6}}
    traces, drawn = [base.line(*rows.T) | dots], []
    for index, (name, (centre, matrix)) in enumerate(contours.fits.items()):
        root = np.linalg.cholesky(matrix).T
        radii = np.sort(np.linalg.norm((rows - centre) @ np.linalg.inv(root), axis=1))
        chosen = radii[:10] if detail else radii[9::10]
        drawn.append(
            np.vstack([part for r in chosen for part in (outline(centre, matrix, r), gap)])
        )
        own = {"hoverinfo": "skip", "legendgroup": name}
        traces.append(base.trail(drawn[-1], name, _COLOURS[name], width=1.1) | own)
        mark = {"color": _COLOURS[name], "symbol": base.symbol(index + 1), "size": 10}
        traces.append(base.line(centre[:1], centre[1:]) | own | {"mode": "markers", "marker": mark})
    low, high = np.nanmin(drawn, axis=(0, 1)), np.nanmax(drawn, axis=(0, 1))
    spans = np.column_stack([low - 0.04 * (high - low), high + 0.04 * (high - low)])
    return base.figure(
        traces,
        "The ten innermost contours" if detail else "Every tenth rank contour",
        HEIGHT,
        xaxis=base.axis("x1", spans[0]),
        yaxis=base.axis("x2", spans[1], scaleanchor="x"),
    )
