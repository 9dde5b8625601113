"""The playground's canvas, and what is drawn beside it."""

import numpy as np

from ...inference.describe.ellipses import confidence_radius, data_radius, outline
from ...inference.groups import GROUP_TESTS
from ...inference.resampling.engine import TIE_TOLERANCE
from ...location import LOCATIONS
from ...numerics.arrays import Floats
from ...results import TestResult
from ...teaching.reading import Reading
from ...teaching.robustness import FAR, Breakdown, Influence, sent_away
from ...teaching.sentences import breakdown_answer, shuffle_answer, shuffle_caption
from ...teaching.shuffling import Shuffles
from ...teaching.sketch import BOX, GROUPS, Sketch
from ...text.numbers import format_statistic, p_equals
from .. import base
from ..analysis.outlines import ELLIPSE, FEWEST_ROWS, SHARES_IN_WORDS, outlines
from .canvas import (
    INK,
    Axis,
    CanvasDrawing,
    CanvasPanel,
    Glyph,
    Legend,
    answered,
    drawing,
    entry,
    film,
)
from .estimator_marks import estimator_dash, estimator_look, marks_apart
from .gaps import has_one_gap, shuffled_gaps

# Colour is the group and shape the estimator, so every row is a plain dot.
LOOKS = [(base.colour(place), "circle") for place in range(len(GROUPS))]
_GREY = base.GREY, "circle"
_DATA_LEVEL, _CONFIDENCE = 0.9, 0.95
_PLUS = 0.45 * np.array([[-1, 0], [1, 0], [np.nan, np.nan], [0, -1], [0, 1]])
_BINS = 30
_MOST_GHOSTS = 150
_MOST_FRAMES = 24
_TIER = 1.9  # the height of a mark, as a factor on the bias's scale
# Light to strong, over a white or a dark page.
_HEAT = ("#F6D55C14", "#F6D55C44", "#F5B94166", "#F29A3888", "#EC773AA0", "#DE5649B4", "#B93A62C4")


def sketch_panel(columns: int = 8, title: str = "") -> CanvasPanel:
    x, y = Axis(0, BOX[0], ticks=8), Axis(0, BOX[1], ticks=5)
    return CanvasPanel("canvas", title, x, y, columns, equal=True)


def _looks(sketch: Sketch) -> list[Glyph]:
    """A group that is alone needs no colour."""
    return LOOKS if len(sketch.used) > 1 else [_GREY] * len(GROUPS)


def _point_style(sketch: Sketch) -> dict[str, float]:
    return {"size": 5.5 if len(sketch.points) <= 80 else 4, "opacity": 0.7}


def reading_drawing(sketch: Sketch, reading: Reading, kind: str = ELLIPSE) -> CanvasDrawing:
    """The canvas, and beside it the whitened cloud and any test."""
    panel, legend = reading_panel(sketch, reading, 8, kind)
    if reading.test is None:
        return drawing([panel, _whitened(sketch, reading, 1.0, panel.height)], legend)
    beside = _whitened(sketch, reading, 1.55, 230), _null_panel(reading.test, reading.sign_test)
    return drawing([panel, *beside], legend)


def add_outlines(
    panel: CanvasPanel, kind: str, points: Floats, colour: str, name: object = ""
) -> Legend:
    shapes, median = outlines(kind, points, len(points))
    for shape in shapes:
        look = {"dash": "3 4" if shape.dotted else None, "width": 1.4, "fill": shape.fill}
        panel.line(f"{shape.name} {name}", shape.ring, colour, **look)
    panel.line(f"deepest {name}", median + _PLUS, colour, width=1.5)
    if kind != "bag":
        return [entry(f"Round the deepest {SHARES_IN_WORDS}; + is Tukey's median", base.GREY)]
    loop, bag = (shape.name for shape in shapes)
    return [entry(f"{bag}; + is Tukey's median", base.GREY), entry(loop, base.GREY, dash="3 4")]


def reading_panel(
    sketch: Sketch, reading: Reading, columns: int, kind: str = ELLIPSE
) -> tuple[CanvasPanel, Legend]:
    """`kind` is that of the outline round each group."""
    alone, picture = len(sketch.used) < 2, reading.picture
    panel, legend, looks = sketch_panel(columns), [], _looks(sketch)
    around = [entry(f"{_DATA_LEVEL:.0%} data ellipse", base.GREY, dash="3 4")] * (kind == ELLIPSE)
    summaries = {} if picture is None else {GROUPS.index(g.name): g for g in picture.groups}
    for group, summary in summaries.items():
        colour = looks[group][0]
        if kind != ELLIPSE and summary.n >= FEWEST_ROWS:
            around = add_outlines(panel, kind, sketch.points[sketch.groups == group], colour, group)
        elif summary.scatter is not None:
            ring = outline(summary.centre, summary.scatter, data_radius(_DATA_LEVEL), 49)
            panel.line(f"ellipse {group}", ring, colour, dash="3 4", width=1.4, fill=0.04)
        if summary.covariance is not None and not alone:
            radius = confidence_radius(_CONFIDENCE, summary.n)
            ring = outline(summary.centre, summary.covariance, radius, 33)
            panel.line(f"confidence {group}", ring, colour, width=1, fill=0.18)
    weighted = {} if reading.weights is None else {"weights": reading.weights.round(3).tolist()}
    panel.dots("points", sketch.points, looks, sketch.groups, **_point_style(sketch), **weighted)
    for place, (key, centres) in enumerate(reading.centres.items()):
        size = max(10 * 0.7**place, 5.5)  # so that a mark shows from under the next
        label, late = LOCATIONS[key].label, key in reading.waiting
        name = f"{label} (on release)" if late else label
        legend.append(entry(name, *estimator_look(key, base.GREY), bold=True))
        for group, (x, y) in centres.items():
            look = estimator_look(key, looks[group][0])
            about = f"{label} of {GROUPS[group]}: {x:.2f}, {y:.2f}"
            panel.mark(
                f"{key} {group}", (x, y), look, about, size=size, opacity=0.35 if late else 1
            )
    legend += around
    if not alone:
        about = f"Approximate {_CONFIDENCE:.0%} confidence ellipse of the affine median"
        legend.append(entry(about, base.faded(base.GREY, 0.5), "circle"))
    if reading.weights is not None:
        legend.append(
            entry("Trimmed; the others are sized by weight", base.GREY, "circle", hollow=True)
        )
    return panel, legend


def _whitened(sketch: Sketch, reading: Reading, aspect: float, height: int) -> CanvasPanel:
    x, y = Axis(-3.6 * aspect, 3.6 * aspect, ticks=0), Axis(-3.6, 3.6, ticks=0)
    title = "Whitened" if reading.whitens else "Not whitened, only centred"
    panel = CanvasPanel("whitened", title, x, y, 4, height, equal=True)
    whitening = None if reading.picture is None else reading.picture.whitening
    if reading.picture is None or whitening is None:
        panel.text("none", (x.low, 0), "These points cannot be whitened.", base.GREY, shift=(14, 0))
        return panel
    for radius in (1, 2, 3):
        ring = outline(np.zeros(2), np.eye(2), radius, 41)
        panel.line(f"ring {radius}", ring, base.GREY, width=1, opacity=0.35)
    points, looks = whitening.apply(sketch.points), _looks(sketch)
    panel.dots("points", points, looks, sketch.groups, size=3.2, opacity=0.7)
    for summary in reading.picture.groups:
        look, about = looks[GROUPS.index(summary.name)], f"Affine median of {summary.name}"
        panel.mark(about, whitening.apply(summary.centre), look, about, size=6)
    return panel


def _edges(values: Floats, observed: float) -> Floats:
    """Bins with an edge on the observed value, so that no bar is partly beyond it."""
    usual = float(np.quantile(values, 0.995))
    top = max(1.15 * usual, 1.12 * observed if observed < 3 * usual else 0, 1e-6)
    width = top / _BINS
    return np.arange(-1, _BINS + 1) * width + (observed * (1 - TIE_TOLERANCE) - 1e-10) % width


def _add_histogram(panel: CanvasPanel, edges: Floats, counts: Floats, observed: float) -> None:
    beyond = edges[:-1] + np.diff(edges) / 2 > observed
    panel.bars("below", edges, np.where(beyond, 0, counts), base.faded(base.GREY, 0.7))
    panel.bars("beyond", edges, np.where(beyond, counts, 0), base.RED)
    place, inside = min(observed, edges[-1]), observed <= edges[-1]
    text = f"Observed {format_statistic(observed)}" + ("" if inside else " →")
    if inside:
        panel.upright("observed", observed, base.RED, width=2)
    left = bool(place > 0.55 * edges[-1])
    spot = place, 0.93 * panel.y.high
    panel.text("observed text", spot, text, base.RED, shift=(-5 if left else 5, 0), end=left)


def _counts(values: Floats, edges: Floats) -> Floats:
    return np.histogram(np.minimum(values, edges[-1]), edges)[0].astype(float)


def _null_panel(test: TestResult, sign: TestResult | None) -> CanvasPanel:
    edges = _edges(test.null_distribution, test.statistic)
    counts = _counts(test.null_distribution, edges)
    foot = f"{test.method}: {p_equals(test.pvalue)}"
    foot += "" if sign is None else f"  ·  sign test: {p_equals(sign.pvalue)}"
    x, y = Axis(0, edges[-1], foot), Axis(0, 1.2 * counts.max(), ticks=0)
    panel = CanvasPanel("null", f"{test.method} with the labels shuffled", x, y, 4, 184)
    _add_histogram(panel, edges, counts, test.statistic)
    return panel


def plain_drawing(sketch: Sketch) -> CanvasDrawing:
    panel = sketch_panel()
    panel.dots("points", sketch.points, LOOKS, sketch.groups, **_point_style(sketch))
    return drawing([panel])


def breakdown_drawing(found: Breakdown, place: int) -> CanvasDrawing:
    sketch, count = found.sketch, found.counts[place]
    gone = found.order[:count]
    red = "The red point is" if count == 1 else "The red points are"
    panel = sketch_panel(7, f"{red} really 1,000 units away" if count else "No point has left yet")
    panel.dots("left", sketch.points[gone], [_GREY], hollow=True, size=4, opacity=0.4)
    # Nearer than they are, so that they fan out along the edge and can be counted.
    of = np.isin(np.arange(len(sketch.points)), gone).astype(int)
    shown = sent_away(sketch.points, gone, 0.018)
    panel.dots("sent", shown, [_GREY, (base.RED, "circle")], of, size=4.5, opacity=0.7)

    curves, legend, here = _bias_panel(found), [], {}
    curves.upright("present", found.shares[place], base.RED, opacity=0.7)
    for key, centres in found.centres.items():
        label, bias = LOCATIONS[key].label, found.bias(key)[place]
        legend.append(entry(label, *estimator_look(key)))
        if np.isfinite(bias):
            about = f"{label}: moved {bias:,.{2 if bias < 100 else 0}f}"
            here[key] = centres[place], about
            # Both axes are read, so these marks never step aside.
            spot = found.shares[place], max(bias, curves.y.low)
            curves.mark(key, spot, estimator_look(key), about, size=5.5, bold=False, opacity=0.7)
    marks_apart(panel, here)
    if any(share is not None for share in found.theory.values()):
        legend.append(entry("Breakdown point in theory", base.GREY, dash="2 4"))
    caption = f"Points sent away: {found.share_text(found.shares[place])}"
    return drawing([panel, curves], legend, caption)


def _bias_panel(found: Breakdown) -> CanvasPanel:
    shares, limits = found.shares, [share for share in found.theory.values() if share is not None]
    x = Axis(0, shares[-1] * 1.02, "Share of the points sent away", format="{:.0%}", ticks=6)
    tiers = [sum(abs(one - other) < 0.025 for other in limits[:i]) for i, one in enumerate(limits)]
    top = float(np.hypot(*FAR)) * _TIER ** (2 + max(tiers, default=0))  # room for their marks
    y = Axis(0.004, top, log=True, ticks=7, format="{:,g}")
    panel = CanvasPanel("bias", "How far each estimate has moved", x, y, 5, scrub=True)
    for place, (key, limit) in enumerate(found.theory.items()):
        look, label = estimator_look(key), LOCATIONS[key].label
        curve = np.column_stack([shares, np.maximum(found.bias(key), y.low)])
        panel.line(f"{key} curve", curve, INK, width=1.5, dash=estimator_dash(key), opacity=0.7)
        # The curves take turns to carry their symbols, so that those that coincide all show.
        own = curve[1 + place :: max(3, len(found.theory))]
        panel.dots(f"{key} along", own[np.isfinite(own[:, 1])], [look], size=3, opacity=0.7)
        if limit is not None:
            spot = limit, top / _TIER ** (0.6 + tiers.pop(0))
            panel.line(f"{key} limit", [(limit, y.low), spot], base.GREY, dash="2 4", width=1.2)
            about = [f"{label}: {found.share_text(limit)} in theory"]
            panel.dots(f"{key} theory", spot, [look], size=4.5, hollow=True, about=about)
    return panel


def breakdown_film(found: Breakdown) -> str:
    places = range(len(found.counts))
    along = _bias_panel(found).x.share(found.shares)
    frames = [answered(breakdown_drawing(found, at), breakdown_answer(found, at)) for at in places]
    return film(frames, along.tolist(), 420)


def influence_drawing(sketch: Sketch, found: Influence) -> CanvasDrawing:
    top = max(float(np.nanmax(found.shifts)), 1e-3)
    look, label = estimator_look(found.key), LOCATIONS[found.key].label
    panel = sketch_panel()
    panel.heat("heat", found.shifts, top, _HEAT)
    panel.dots("points", sketch.points, [(INK, "circle")] * len(GROUPS), sketch.groups, opacity=0.7)
    panel.mark("centre", found.centre, look, label)
    row = int(np.argmin(np.abs(found.up - found.centre[1])))
    panel.line("cut", [(0, found.up[row]), (BOX[0], found.up[row])], INK, dash="2 4", width=1)

    y = Axis(0, 1.1 * max(top, found.mean_shifts[row].max()))
    x = Axis(0, BOX[0], "Where the point is added", ticks=4)
    cut = CanvasPanel("cut", "Along the dotted line", x, y, 4)
    cut.line("mean", np.column_stack([found.across, found.mean_shifts[row]]), base.GREY, dash="5 4")
    cut.line("own", np.column_stack([found.across, found.shifts[row]]), look[0], width=2.5)
    legend = [entry(label, *look, bold=True), entry("The mean, to compare", base.GREY, dash="5 4")]
    for band, colour in enumerate(_HEAT, 1):
        bound = f"{top * band / len(_HEAT):.2g}"
        legend.append(
            entry(f"Moved up to {bound}" if band == 1 else bound, colour, "square", size=7)
        )
    return drawing([panel, cut], legend)


def shuffle_drawing(found: Shuffles, count: int, last: int, relabel: bool = True) -> CanvasDrawing:
    """After `count` shuffles, on axes that suit `last` of them. With `relabel`, the points have
    the labels of the latest shuffle."""
    sketch, test, latest = found.sketch, found.test, count if relabel else 0
    panel, real = sketch_panel(7), test.details["group_medians"]
    looks = [LOOKS[group] for group in sketch.used]
    ghosts = found.medians[: min(count, _MOST_GHOSTS)]
    of = np.tile(np.arange(len(looks)), len(ghosts))
    panel.dots("ghosts", ghosts, looks, of, size=1.8, opacity=0.45)
    panel.dots("points", sketch.points, LOOKS, found.groups(latest), **_point_style(sketch))
    now = found.medians[latest - 1] if latest else real
    panel.line("gap", np.vstack([now, now[:1]]), INK, width=2)
    median = "affine-median" if GROUP_TESTS[test.method].default_scatter else "spatial-median"
    for place, (colour, _) in enumerate(looks):
        name, look = GROUPS[sketch.used[place]], estimator_look(median, colour)
        panel.mark(f"real {name}", real[place], look, f"Real median of {name}", hollow=True)
        panel.mark(f"median {name}", now[place], look, f"Median of {name}")

    edges = _edges(test.null_distribution, test.statistic)
    top = max(5.0, 1.2 * _counts(found.values[:last], edges).max())
    x, y = Axis(0, edges[-1], test.method), Axis(0, top, "Shuffles")
    null = CanvasPanel("null", f"{test.method} by chance alone", x, y, 5)
    _add_histogram(null, edges, _counts(found.values[:count], edges), test.statistic)
    beside = [null]
    if has_one_gap(found):
        null.height = 184
        beside = [shuffled_gaps(found, count, last, latest), null]
    if latest:
        spot = min(found.values[latest - 1], edges[-1]), 0.03 * top
        null.mark("latest", spot, (INK, "triangle-down"), "The latest shuffle", size=5)
    legend = [
        entry("Median with these labels", *estimator_look(median, base.GREY), bold=True),
        entry("With the real labels", *estimator_look(median, base.GREY), hollow=True),
        entry(f"In the first shuffles (up to {_MOST_GHOSTS})", base.GREY, "circle", size=2),
        entry("At least as large as observed", base.RED, "square"),
    ]
    return drawing([panel, *beside], legend, shuffle_caption(found, latest))


def answered_shuffle(found: Shuffles, count: int, last: int) -> CanvasDrawing:
    return answered(shuffle_drawing(found, count, last), shuffle_answer(found, count))


def shuffle_film(found: Shuffles, first: int, last: int) -> str:
    """It goes through the shuffles slowly at first, then in ever larger strides."""
    strides = np.geomspace(1, max(1, last - first), _MOST_FRAMES).round().astype(int)
    counts = sorted({first, *(first + strides).clip(0, last).tolist()})
    frames = [answered_shuffle(found, count, last) for count in counts]
    return film(frames, pace=520 if last - first <= _MOST_FRAMES else 170)
