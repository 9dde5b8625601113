"""Several groups: their scene, and the null distribution of any test."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import plotly.graph_objects as go
from scipy import special

from ...inference.describe.ellipses import GroupPicture, confidence_radius, data_radius
from ...inference.resampling.engine import TIE_TOLERANCE
from ...results import TestResult
from ...samples.design import Grouped
from ...text.numbers import format_statistic
from .. import base
from .clouds import Mark, Ring, Scene, scene_of
from .projections import MOST_POINTS

# For each kind of ellipse, the levels on offer and their names.
ELLIPSE_LEVELS = {
    kind: {0.0: "None"} | {level: f"{level:.0%}" for level in levels}
    for kind, levels in (("data", (0.5, 0.9, 0.95)), ("confidence", (0.9, 0.95, 0.99)))
}
_BINS = 44
_MOST_WITH_ELLIPSES = 12
_RESAMPLES = {"permutation": "labels shuffled", "sign-flip": "signs flipped"}


def group_styles(names: Sequence[str], all_names: Sequence[str] = ()) -> list[tuple[str, str, str]]:
    """(name, colour, symbol). By its place in `all_names`, a group keeps its look everywhere."""
    places = {name: place for place, name in enumerate(dict.fromkeys([*all_names, *names]))}
    shown = base.labels(places, 24)
    return [(shown[name], base.colour(places[name]), base.symbol(places[name])) for name in names]


def usual_levels(groups: int) -> tuple[float, float]:
    """Of the data and the confidence ellipses. With many groups, they would hide the rows."""
    return (0.5, 0.95) if groups <= _MOST_WITH_ELLIPSES else (0.0, 0.0)


def group_scene(
    data: Grouped,
    picture: GroupPicture,
    all_names: Sequence[str] = (),
    data_level: float | None = 0.5,
    confidence_level: float | None = 0.95,
    most_points: int = MOST_POINTS,
) -> Scene:
    """Each group's points and centre, with a data ellipse and a confidence ellipse."""
    styles, d = group_styles(data.groups.names, all_names), min(data.cloud.d, 2)
    marks, rings = [], []
    for group, (name, colour, symbol) in zip(picture.groups, styles, strict=True):
        marks.append(Mark(f"Centre of {name}", group.centre, colour, symbol, name))
        if data_level and group.scatter is not None:
            about = f"{data_level:.0%} data ellipse of {name}"
            radius = partial(data_radius, d=d)
            ring = Ring(
                about, group.centre, group.scatter, radius(data_level), colour, False, "dot"
            )
            rings.append(replace(ring, belongs_to=name, levels=_levels("data", radius)))
        if confidence_level and group.covariance is not None:
            about = (
                f"Approximate {confidence_level:.0%} confidence ellipse for the centre of {name}"
            )
            radius = partial(confidence_radius, n=group.n, d=d)
            ring = Ring(
                about, group.centre, group.covariance, radius(confidence_level), colour, True
            )
            rings.append(replace(ring, belongs_to=name, levels=_levels("confidence", radius)))
    scene = scene_of(data.cloud, data.members(), styles, most_points)
    return replace(scene, marks=marks, rings=rings)


def _levels(kind: str, radius: Callable[[float], float]) -> tuple[str, dict[str, float]]:
    return f"{kind}-ellipse", {name: radius(level) for level, name in ELLIPSE_LEVELS[kind].items()}


def group_legend(picture: GroupPicture, d: int, data_level: float, confidence_level: float) -> str:
    """What the marks of a `group_scene` are. With one variable, its ellipses are bars."""
    sure, spread, shape = (
        ("Thick bar", "Thin line", "interval") if d == 1 else ("Shaded", "Dotted", "region")
    )
    legend = [f"Large marks: each group's {picture.centre}."]
    if confidence_level and any(group.covariance is not None for group in picture.groups):
        legend.append(f"{sure}: its approximate {confidence_level:.0%} confidence {shape}.")
    if data_level and any(group.scatter is not None for group in picture.groups):
        legend.append(f"{spread}: where about {data_level:.0%} of the rows lie.")
    return " ".join(legend)


def null_figure(result: TestResult, height: int = 330) -> go.Figure:
    """The resampled statistics, the large-sample law, and the observed value."""
    values, observed, df = result.null_distribution, result.statistic, result.df
    top = special.chdtri(df, 0.002) if result.pvalue_asymptotic is not None else 1e-9
    if len(values):
        top = max(top, min(float(np.quantile(values, 0.998)), 6 * float(np.median(values)) + top))
    in_view = observed <= 2.5 * top
    top = 1.08 * max(top, observed if in_view else 0)

    traces, peak = [], 0.0
    if len(values):
        width = top / _BINS
        edges = np.arange(-1, _BINS + 2) * width
        if in_view:  # an edge on the observed value, so that no bar is partly beyond it
            edges += (observed * (1 - TIE_TOLERANCE) - 1e-10) % width
        density = np.histogram(values, edges)[0] / (len(values) * width)
        middles, peak = edges[:-1] + width / 2, density.max()
        bar = {"type": "bar", "width": 0.92 * width, "hoverinfo": "skip"}
        for beyond, name, colour in (
            (False, f"{result.n_resamples:,} resamples", base.faded(base.GREY, 0.55)),
            (True, "At least as large", base.RED),
        ):
            chosen = (middles > observed) == beyond
            marker = {"color": colour, "line": {"width": 0}}
            traces.append(
                bar | {"x": middles[chosen], "y": density[chosen], "name": name, "marker": marker}
            )
    if result.pvalue_asymptotic is not None:
        grid = np.linspace(top / 300, top, 150)
        name, curve = f"{result.law.name}, {result.law.freedom}", result.law.density(grid)
        traces.append(base.line(grid, curve, name, base.BLUE) | {"hoverinfo": "skip"})
        peak = max(peak, curve[3:].max())

    place = observed if in_view else top
    marker_text = f"Observed {format_statistic(observed)}" + ("" if in_view else " →")
    note = {"x": place, "y": 0.96, "yref": "paper", "text": marker_text, "showarrow": False}
    note |= {"xanchor": "right" if place > 0.6 * top else "left", "font": {"color": base.RED}}
    named = result.groups and result.method != "auto"
    drawn = _RESAMPLES.get(result.resampling or "", "directions drawn at random")
    return base.figure(
        traces,
        f"The statistic by chance alone ({drawn})" if len(values) else "The large-sample law",
        height,
        xaxis=base.axis(result.method if named else "Statistic", (0, top)),
        yaxis=base.axis("Density", (0, 1.2 * peak or 1)),
        barmode="overlay",
        shapes=[base.rule(x=observed, colour=base.RED, width=2, dash="solid")] if in_view else [],
        annotations=[note],
        showlegend=True,
    )
