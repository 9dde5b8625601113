"""One cloud against a null point, and a known signal in noise."""

import dataclasses
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...errors import InputError
from ...figures import base
from ...figures.analysis.centres import plain_scene
from ...figures.analysis.cloud_views import cloud_figure
from ...figures.analysis.clouds import Mark, flat_axes, flat_traces, remarks, scene_window
from ...figures.analysis.projections import Projection, View
from ...inference.describe.ellipses import data_radius, outline
from ...inference.describe.surfaces import Surface, has_region, pvalue_surface, surface_cost
from ...inference.one_sample.estimates import most_telling
from ...numerics.arrays import Floats
from ...results import TestResult
from ...runtime.work import Work
from ...samples.cloud import Cloud, with_names
from ...scatter import scatter_cost
from ..sections import Drawing, Drawn

_MOST_ARROWS = 300
_MOST_STRIPS, _MOST_IN_A_STRIP = 5, 400
_STRIP_GAP = 0.11  # of the height, for an axis
_SLICED = (
    "The picture of the rows shows two of the variables, so the test can reject through one that "
    "is not drawn."
)
LEVEL = 0.95


def point_drawing(
    cloud: Cloud, result: TestResult, pair: tuple[int, ...], key: Hashable
) -> Drawing:
    """The figures do not wait for the confidence region, which may be slow."""

    def drawn(surface: Surface | None = None, notes: Sequence[str] = ()) -> Drawn:
        figures = _point_figures(cloud, result, pair, surface)
        return Drawn(figures, _SLICED if cloud.d > 2 else "", notes, wide=True)

    def with_region(work: Work, most: int) -> Drawn:
        try:
            return drawn(pvalue_surface(cloud, result, pair, work))
        except InputError as error:
            return drawn(notes=[f"No confidence region is drawn. {error}"])

    if not has_region(result):
        return Drawing(lambda work, most: drawn(), key)
    seconds = surface_cost(cloud.n, cloud.d) + scatter_cost(result.scatter, cloud.n, cloud.d)
    return Drawing(with_region, key, seconds, "Finding the confidence region", drawn)


def _point_figures(
    cloud: Cloud, result: TestResult, pair: tuple[int, ...], surface: Surface | None
) -> dict[str, go.Figure]:
    figures = {}
    if result.tables and (cloud.d == 1 or not result.row_details):
        figures["Estimates and intervals"] = estimates_figure(cloud, result)
    if cloud.d > 1 or not figures:
        figures["Null point and confidence region"] = region_figure(cloud, result, pair, surface)
    if result.row_details:
        figures["Signs and their resultant"] = signs_figure(cloud, result, pair)
    return figures


def estimates_figure(cloud: Cloud, result: TestResult) -> go.Figure:
    """A strip for each variable, in its own units: the rows, the estimate and the null value."""
    places, short = most_telling(result, _MOST_STRIPS), base.labels(cloud.columns)
    step, count = 1 + cloud.n // _MOST_IN_A_STRIP, len(places)
    heights = 0.55 + 0.4 * (np.arange(cloud.n)[::step] * 0.618 % 1)
    centre = result.details["centre"]
    rows = "Subjects' means" if "n_subjects" in result.details else "Rows"
    strips, axes = [], []
    for j in places:
        estimate, low, high = result.tables["estimates"].iloc[j, 1:].to_numpy(float)
        values, null = cloud.values[::step, j], result.details["null"][j]
        near = values[np.abs(values - estimate) <= 8 * cloud.scale[j]]
        seen = [it for it in (*near, estimate, low, high, null) if np.isfinite(it)]
        margin = 0.05 * (np.ptp(seen) or abs(estimate) or 1.0)
        span = min(seen) - margin, max(seen) + margin
        shown = values.clip(span[0] + margin / 3, span[1] - margin / 3)
        dots: base.Trace = {"color": base.GREY, "size": 5, "opacity": 0.7}
        dots["symbol"] = np.where(shown == values, "circle", "x").tolist()
        drawn = [
            base.dots(shown, heights, rows, **dots) | {"text": values},
            base.line(np.clip([low, high], *span), [0.25] * 2, "95% interval", base.BLUE, width=4)
            | {"text": [low, high]},
            base.dots([estimate], [0.25], centre[0].upper() + centre[1:], color=base.BLUE, size=11)
            | {"text": [estimate]},
            base.line([null] * 2, [0, 1], "Null", base.RED, dash="dash") | {"text": [null] * 2},
        ]
        strips.append(drawn)
        name = short[cloud.columns[j]].replace(" − ", "<br>− ")
        lane = base.axis("", (0, 1), tickvals=[0.5], ticktext=[name], showgrid=False)
        axes.append((base.axis("", span), lane))
    layout, panels = base.grid(axes, 1, (0, _STRIP_GAP))
    hover = {"hovertemplate": "%{text:.5g}<extra></extra>"}
    traces = [
        trace | hover | panel | {"legendgroup": trace["name"], "showlegend": panel is panels[0]}
        for drawn, panel in zip(strips, panels, strict=True)
        for trace in drawn
    ]
    title = "Estimates" if cloud.d > 1 else "The estimate"
    if count < cloud.d:
        title = f"The {count} clearest of {cloud.d:,} variables"
    return base.figure(traces, title, 385 if cloud.d > 1 else 260, **layout)


def region_figure(
    cloud: Cloud, result: TestResult, pair: tuple[int, ...], surface: Surface | None
) -> go.Figure:
    """The rows and the null point, over the null points that the test does not reject."""
    marks = [Mark("Null point", result.details["null"], base.RED, "x")]
    if result.tables:
        estimate = result.tables["estimates"]["estimate"].to_numpy()
        marks.insert(0, Mark("Estimate", estimate, base.BLUE))
    scene = dataclasses.replace(plain_scene(cloud, 2_000), marks=marks)
    rows = "subjects' means" if "n_subjects" in result.details else "rows"
    title = f"The {rows} and the null point"
    if len(pair) == 1:
        return cloud_figure(scene, View(pair), title, height=385)

    projection = Projection.onto(pair, cloud.columns)
    spans = scene_window(scene, projection)
    traces = flat_traces(scene, projection, spans)
    if surface is not None:
        # On this scale it is nearly linear in the distance, so its edge is drawn well.
        z, edge = np.sqrt(-np.log(surface.values.clip(1e-300, 1))), np.sqrt(-np.log(1 - LEVEL))
        region = base.area(surface.across, surface.up, z, ">", edge, base.faded(base.BLUE, 0.2))
        region["line"] = {"color": base.BLUE, "width": 1.5}
        traces.insert(0, region | {"name": f"{LEVEL:.0%} confidence region"})
    layout = flat_axes(projection, spans, equal=False)
    return base.figure(traces, title, 385, annotations=remarks(scene, projection, spans), **layout)


def signs_figure(cloud: Cloud, result: TestResult, pair: tuple[int, ...]) -> go.Figure:
    """Each row's score-weighted sign, and their sum against the length that chance allows."""
    picked = 1.0 * (np.arange(cloud.d)[:, None] == [*pair, 1][:2])
    step = 1 + cloud.n // _MOST_ARROWS
    signs = result.row_details["scored_signs"][::step] @ picked
    # Over √n, the sum has the size of a single sign, so both fit on one scale.
    resultant = result.details["resultant"] @ picked / np.sqrt(cloud.n)
    radius = data_radius(LEVEL, cloud.d)
    if result.n_resamples:  # by which the answer goes
        radius = float(np.sqrt(np.quantile(result.null_distribution, LEVEL, method="higher")))
    limit = radius * np.sqrt(result.details["resultant_variance"] / cloud.n)
    spokes = np.stack([np.zeros_like(signs), signs, np.full_like(signs, np.nan)], axis=1)
    tips = {"mode": "markers", "marker": {"color": base.GREY, "size": 5}, "hoverinfo": "text"}
    tips["text"] = [
        f"Row {base.label(name, 60)}"
        for name in with_names(cloud.row_labels[::step], cloud.row_names)
    ]
    head = {"symbol": "arrow", "angleref": "previous", "size": [0, 15], "opacity": 1}
    thinning = f" (one row in {step:,})" if step > 1 else ""
    traces = [
        base.trail(spokes.reshape(-1, 2), f"Rows{thinning}", base.faded(base.GREY, 0.6), width=1)
        | {"hoverinfo": "skip"},
        base.trail(signs) | tips,
        base.trail(
            outline(np.zeros(2), np.eye(2), limit), "5% limit", base.BLUE, dash="dash", width=1.5
        ),
        base.line([0, resultant[0]], [0, resultant[1]], "Their sum / √n", base.RED, width=3)
        | {"mode": "lines+markers", "marker": head},
    ]
    reach = 1.12 * max(np.abs(signs).max(), limit, np.abs(resultant).max())
    short = base.labels(cloud.columns)
    names = [f"{short[cloud.columns[j]]}, whitened" for j in pair] + [""]
    return base.figure(
        traces,
        "Directions from the null point, weighted by rank",
        385,
        xaxis=base.axis(names[0], (-reach, reach)),
        yaxis=base.axis(names[1], (-reach, reach), scaleanchor="x"),
    )


def signal_figure(observed: Floats, signal: Floats, name: str) -> go.Figure:
    """One variable of the observations, with the signal on the same or a second scale."""
    shown = slice(0, 400)
    time = np.arange(1, len(observed) + 1)[shown]
    level, middle = float(np.median(observed[shown])), float(np.mean(signal[shown]))
    reach = 1.1 * float(np.quantile(np.abs(observed[shown] - level), 0.97)) or 1.0
    inside = np.clip(observed[shown], level - reach, level + reach)
    symbols = np.where(inside == observed[shown], "circle", "x").tolist()
    marker = {"color": base.GREY, "size": 5, "opacity": 0.8, "symbol": symbols}
    top = 2.5 * np.abs(signal[shown] - middle).max() or 1.0
    return base.figure(
        [
            base.dots(time, inside, "Observed (× beyond the edge)", **marker),
            base.line(time, signal[shown], "Signal sought, not to scale", base.BLUE)
            | {"yaxis": "y2"},
        ],
        "The observations" + (", first 400 rows" if len(observed) > 400 else ""),
        385,
        xaxis=base.axis("Row"),
        yaxis=base.axis(base.label(name), (level - 1.05 * reach, level + 1.05 * reach)),
        yaxis2=base.axis("", (middle - top, middle + top), overlaying="y", visible=False),
    )


def detection_figure(rates: pd.DataFrame, amplitude: float | None) -> go.Figure:
    across, marked = rates["amplitude"], {"mode": "lines+markers"}
    traces = [
        base.line(across, rates["signed_rank"], "Signed-rank", base.BLUE) | marked,
        base.line(across, rates["matched_filter"], "Linear matched filter", base.ORANGE)
        | marked
        | {"marker": {"symbol": "diamond"}},
        base.line(across, rates["theory"], "Signed-rank, in theory", base.GREY, dash="dash"),
    ]
    here = [] if amplitude is None else [base.rule(x=amplitude, colour=base.RED)]
    return base.figure(
        traces,
        "Detection rate at the 5% level",
        385,
        xaxis=base.axis("Amplitude μ"),
        yaxis=base.axis("", (0, 1.03), tickformat=".0%"),
        shapes=[base.rule(y=0.05), *here],
    )
