"""What the pictures of a model share: a panel for each variable, and the rows in them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ....figures import base
from ....figures.analysis.groups import group_styles
from ....figures.analysis.projections import MOST_SVG_POINTS, held_inside, thinned, window
from ....figures.base import Trace
from ....inference.models.checks import cell_codes
from ....inference.models.result import ModelResult
from ....numerics.arrays import Floats, Integers
from ....samples.cloud import Cloud

MOST_PANELS = 6
Style = tuple[str, str, str]  # a name, a colour and a symbol


def adjusted_rows(model: ModelResult, kept: Sequence[str]) -> Floats:
    """The rows as they would be if only the `kept` factors and covariates varied."""
    layout, design = model.layout, model.layout.design
    own = {name: labels.codes for name, labels in design.factors.items()} | dict(design.covariates)
    rows = layout.rows_at(model.n, {name: own[name] for name in kept})
    if design.blocks is not None:  # a lone row is its block's level, so would lie on its centre
        lone = np.ix_(design.blocks.sizes[design.blocks.codes] == 1, layout.places[()])
        rows[lone] = layout.matrix[lone]
    return layout.data.cloud.centre + rows @ model.fit.coefficients + model.residuals.to_numpy()


def cell_members(model: ModelResult, factors: Sequence[str]) -> list[Integers]:
    """The rows of each combination of these factors, in the order of the estimates."""
    codes = cell_codes(model.layout.design, list(factors))
    count = int(np.prod([len(model.factors[name]) for name in factors]))
    return [np.flatnonzero(codes == code) for code in range(count)]


def cell_styles(model: ModelResult, factors: Sequence[str]) -> list[Style]:
    """The cells of all the factors look as those groups do on the other pages."""
    levels = [model.factors[name] for name in factors]
    names = [" / ".join(cell) or "Rows" for cell in product(*levels)]
    every = list(factors) == list(model.factors) and bool(factors)
    return group_styles(names, model.layout.design.groups.arranged().names if every else ())


def some_of(model: ModelResult, members: list[Integers], panels: int) -> list[Integers]:
    """Few enough for all the panels to be drawn as SVG."""
    return thinned(model.layout.data.cloud, members, MOST_SVG_POINTS // panels)


def thinning_remarks(model: ModelResult, members: list[Integers]) -> list[str]:
    drawn = sum(map(len, members))
    return [f"{drawn:,} of {model.n:,} rows drawn"] if drawn < model.n else []


def row_names(cloud: Cloud, rows: Integers) -> Any:
    return base.row_texts(cloud.row_labels[rows], cloud.row_names)


@dataclass
class Subplot:
    """One variable's traces. With `spans`, wild rows are held at the edge, as crosses."""

    title: str  # Plotly text
    traces: list[Trace]
    spans: Floats | None = None
    cut: bool = False  # some rows are held at the edge

    @classmethod
    def around(cls, title: str, points: Floats, extras: Floats | None = None) -> "Subplot":
        return cls(title, [], window([points], None if extras is None else [extras]))

    def held(self, points: Floats) -> tuple[Floats, Integers]:
        assert self.spans is not None
        return held_inside(points, self.spans)

    def add_rows(self, points: Floats, names: Any, style: Style, **look: Any) -> None:
        (name, colour, symbol), (held, outside) = style, self.held(points)
        self.cut |= bool(outside.any())
        order = np.argsort(outside, kind="stable")  # the legend shows the first row's symbol
        held, outside, names = held[order], outside[order], np.asarray(names)[order]
        symbols = np.where(outside, "x", symbol).tolist() if outside.any() else symbol
        marker = {"color": colour, "symbol": symbols, "size": 5, "opacity": 0.45} | look
        self.traces.append(
            base.dots(*held.T, **marker)
            | {"name": name, "legendgroup": name, "showlegend": False}
            | base.of_rows(names)
            | {"hovertemplate": f"Row %{{customdata}}<extra>{name}</extra>"}
        )


def panels_figure(
    panels: Sequence[Subplot],
    title: str,
    across: str,
    remarks: Sequence[str],
    ticks: dict[str, Any] | None = None,
    height: int = 400,
    **layout: Any,
) -> go.Figure:
    """Two panels are stacked, and more stand two abreast. The legend has each entry once."""
    abreast = 2 if len(panels) > 2 else 1
    height += 130 * max(-(-len(panels) // abreast) - 2, 0)
    axes = []
    for index, panel in enumerate(panels):
        x_span, y_span = (None, None) if panel.spans is None else panel.spans
        lowest = index + abreast >= len(panels)
        own = ticks | {"showticklabels": lowest} if ticks else {}
        x_axis = base.axis(across if lowest else "", x_span) | own
        axes.append((x_axis, base.axis(panel.title, y_span)))
    grid, places = base.grid(axes, abreast, (0.17, 36 / (height - 110)))
    traces, listed = [], set[str]()
    for panel, place in zip(panels, places, strict=True):
        for trace in panel.traces:
            entry = trace.get("showlegend", True) and trace["name"] not in listed
            if entry:
                listed.add(trace["name"])
            traces.append(trace | place | {"showlegend": entry})
    if any(panel.cut for panel in panels):
        remarks = [*remarks, "× far beyond the edge"]
    grid["annotations"] = [base.remark(["; ".join(remarks)])] if remarks else []
    return base.figure(traces, title, height, showlegend=len(listed) > 1, **grid, **layout)


def panel_titles(model: ModelResult, variables: Sequence[int]) -> list[str]:
    short = base.labels(model.columns, 26 if len(variables) == 1 else 18)
    return [short[model.columns[j]] for j in variables]
