"""Interaction plots, profiles over time, and fitted lines: a panel for each variable."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ....figures import base
from ....figures.analysis.projections import MOST_POINTS
from ....figures.base import Trace
from ....inference.models.after import Estimates
from ....inference.models.result import ModelResult
from ....numerics.arrays import Floats, Integers
from ....samples.dates import read_dates
from .panels import (
    Style,
    Subplot,
    adjusted_rows,
    cell_members,
    cell_styles,
    panel_titles,
    panels_figure,
    row_names,
    some_of,
    thinning_remarks,
)

_MOST_SUBJECTS = 120  # whose own lines are drawn
_MOST_LEFT_OUT = 200
_MOST_TICKS = 12
_DATE_TICKS = 3  # a date is wide, and a panel narrow


def interaction_figure(
    model: ModelResult, centres: Estimates, variables: Sequence[int], title: str, subjects: bool
) -> go.Figure:
    """The last of the centres' factors runs across, and the others give the lines. With
    `subjects`, each subject's own line lies behind them."""
    *by, along = centres.settings[0]
    places, styles = _places(model.factors[along]), cell_styles(model, by)
    numbers = _numbers(centres, len(styles), len(model.columns))
    step = np.diff(np.sort(places)).min()
    shifts = step * min(0.06, 0.4 / len(styles)) * (np.arange(len(styles)) - (len(styles) - 1) / 2)
    panels, remarks = [Subplot(name, []) for name in panel_titles(model, variables)], list[str]()
    if subjects:
        x = places[model.layout.design.factors[along].codes]
        panels, remarks = _among_rows(model, by, along, x, numbers, variables, dots=False)
    names, order = base.labels(model.factors[along], 14), np.argsort(places)
    for panel, j in zip(panels, variables, strict=True):
        for (name, colour, symbol), own, shift in zip(styles, numbers, shifts, strict=True):
            middle, low, high = own[order, j].T
            bars = {"array": high - middle, "arrayminus": middle - low, "width": 0, "thickness": 2}
            panel.traces.append(
                base.line(places[order] + shift, middle, name, colour, width=2.5)
                | {"mode": "lines+markers", "marker": {"symbol": symbol, "size": 9}}
                | {"error_y": bars, "legendgroup": name, "text": np.array([*names.values()])[order]}
                | {"hovertemplate": f"%{{text}}: %{{y}}<extra>{name}</extra>"}
            )
    every = 1 + (len(places) - 1) // (_MOST_TICKS // (2 if len(variables) > 2 else 1))
    ticks = {"tickvals": places[::every].tolist(), "ticktext": list(names.values())[::every]}
    ticks["range"] = [float(places.min() - 0.35 * step), float(places.max() + 0.35 * step)]
    return panels_figure(panels, title, _across(along, variables), remarks, ticks)


def lines_figure(
    model: ModelResult, lines: Estimates, variables: Sequence[int], title: str, subjects: bool
) -> go.Figure:
    """Each cell's line along a covariate, with its confidence band."""
    *by, along = lines.settings[0]
    design = model.layout.design
    styles, x = cell_styles(model, by), design.covariates[along]
    numbers = _numbers(lines, len(styles), len(model.columns))
    places = np.reshape([setting[along] for setting in lines.settings], (len(styles), -1))
    panels, remarks = _among_rows(model, by, along, x, numbers, variables, dots=not subjects)
    filled = [len(rows) > 0 for rows in cell_members(model, by)]
    for panel, j in zip(panels, variables, strict=True):
        for cell in np.flatnonzero(filled):
            (name, colour, _), (middle, low, high) = styles[cell], numbers[cell, :, j].T
            if np.isfinite(low).all():
                edge = np.r_[places[cell], places[cell, ::-1]], np.r_[low, high[::-1]]
                band = {"fill": "toself", "fillcolor": base.faded(colour, 0.2), "legendgroup": name}
                panel.traces.insert(0, base.line(*edge, width=0) | band)
            texts = [design.written(along, place) for place in places[cell]]
            panel.traces.append(
                base.line(places[cell], middle, name, colour, width=2.2)
                | {"legendgroup": name, "text": texts}
                | {"hovertemplate": f"%{{text}}: %{{y}}<extra>{name}</extra>"}
            )
        if along in model.far:
            _mark_left_out(model, panel, along, j)
    ticks = None
    if along in design.dates and np.ptp(x) >= 1:
        days = np.unique(np.floor(np.linspace(np.ceil(x.min()), x.max(), _DATE_TICKS))).tolist()
        ticks = {"tickvals": days, "ticktext": [design.written(along, day) for day in days]}
    return panels_figure(panels, title, _across(along, variables), remarks, ticks)


def _mark_left_out(model: ModelResult, panel: Subplot, along: str, variable: int) -> None:
    """They are held at the edge, since on their own scale the other rows would be one dot."""
    given, rows = model.given, model.far[along][:_MOST_LEFT_OUT]
    points = np.column_stack([given.design.covariates[along], given.cloud.values[:, variable]])
    names, style = row_names(given.cloud, rows), ("Left out", base.RED, "x")
    panel.add_rows(points[rows], names, style, size=9, opacity=1)
    panel.traces[-1]["showlegend"] = True


def _across(name: str, variables: Sequence[int]) -> str:
    return base.label(name, 18 if len(variables) > 2 else 36)


def _places(levels: Sequence[str]) -> Floats:
    """Levels that are numbers or dates keep their spacing."""
    numbers = pd.to_numeric(pd.Series(levels), errors="coerce").to_numpy(float)
    if (dates := read_dates(pd.Series(levels))) is not None and not dates.ambiguous:
        numbers = dates.days
    if np.isfinite(numbers).all() and np.diff(np.sort(numbers)).min() > np.ptp(numbers) / 100:
        return numbers
    return np.arange(len(levels), dtype=float)


def _numbers(found: Estimates, lines: int, d: int) -> Floats:
    """[line, place, variable, the estimate and its limits]"""
    return found.table[["estimate", "low", "high"]].to_numpy().reshape(lines, -1, d, 3)


def _among_rows(
    model: ModelResult,
    by: list[str],
    along: str,
    x: Floats,
    numbers: Floats,
    variables: Sequence[int],
    dots: bool,
) -> tuple[list[Subplot], list[str]]:
    """Panels with the adjusted rows, as `dots` or joined by subject; and remarks on them."""
    values, members = adjusted_rows(model, [*by, along]), cell_members(model, by)
    subjects = None if dots else model.layout.design.subjects
    if subjects is not None and len(subjects.names) > _MOST_SUBJECTS:
        some = np.linspace(0, len(subjects.names) - 1, _MOST_SUBJECTS).astype(int)
        members = [rows[np.isin(subjects.codes[rows], some)] for rows in members]
    if subjects is None or sum(map(len, members)) > MOST_POINTS:
        members = some_of(model, members, len(variables))
    drawn, panels = np.concatenate(members), []
    for title, j in zip(panel_titles(model, variables), variables, strict=True):
        points, limits = np.column_stack([x, values[:, j]]), numbers[:, :, j].ravel()
        limits = limits[np.isfinite(limits)]
        panel = Subplot.around(title, points[drawn], np.column_stack([0 * limits + x[0], limits]))
        if model.variables is not None and panel.spans is not None and len(limits):
            # Where most rows have one value, the cells that differ would lie beyond the edge.
            (low, high), room = panel.spans[1], 0.05 * np.ptp(limits)
            panel.spans[1] = min(low, limits.min() - room), max(high, limits.max() + room)
        for rows, style in zip(members, cell_styles(model, by), strict=True):
            if len(rows):
                look: dict[str, Any] = {} if dots else {"size": 4, "opacity": 0.3}
                panel.add_rows(
                    points[rows], row_names(model.layout.data.cloud, rows), style, **look
                )
            if len(rows) and subjects is not None:
                panel.traces.append(
                    _joined(panel.held(points[rows])[0], subjects.codes[rows], style)
                )
        panels.append(panel)
    return panels, thinning_remarks(model, members)


def _joined(points: Floats, subjects: Integers, style: Style) -> Trace:
    order = np.lexsort((points[:, 0], subjects))
    path = np.insert(points[order], np.flatnonzero(np.diff(subjects[order])) + 1, np.nan, axis=0)
    return base.trail(path, None, base.faded(style[1], 0.25), width=1) | {"legendgroup": style[0]}
