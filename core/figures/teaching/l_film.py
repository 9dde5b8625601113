"""The L-estimator's iteration as a film, with a frame for each step."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...inference.describe.ellipses import outline, rank_contours
from ...location.rank_weighted import last_move
from ...numerics.arrays import Floats, Integers
from ...results import LocationResult
from ...samples.cloud import Cloud, with_names
from ...text.wording import counted, shortened, told_apart
from .. import base
from ..analysis.projections import Projection, thinned, window
from .canvas import INK, Axis, CanvasDrawing, CanvasPanel, drawing, entry, film

MOST_POINTS = 500  # every frame holds them all
_HEIGHT = 380
_COLUMNS = {1: (9, 3), 2: (4, 4)}  # for so many runs, the twelfths of a cloud and of the curves
_WEIGHTED, _TRIMMED = (base.BLUE, "circle"), (base.GREY, "circle")
_START, _ESTIMATE = (INK, "diamond"), (base.RED, "cross")
_DASHES = (None, "5 4")  # of the first run's curves, and the second's


@dataclass(frozen=True)
class _Run:
    """One estimator's steps, in the plane that is drawn."""

    name: str
    result: LocationResult
    path: Floats
    contours: list[list[Floats]]  # for each step, from the innermost out
    dash: str | None

    @property
    def last(self) -> int:
        return len(self.path) - 1


def last_frame(results: Mapping[str, LocationResult]) -> int:
    return max(map(last_move, results.values()))


def steps_film(cloud: Cloud, results: Mapping[str, LocationResult], pair: tuple[int, ...]) -> str:
    """One run, or two side by side. It ends when they have settled."""
    rows = thinned(cloud, [np.arange(cloud.n)], MOST_POINTS)[0]
    runs = [
        _run(cloud, name, result, pair, dash)
        for (name, result), dash in zip(results.items(), _DASHES, strict=False)
    ]
    points, short = cloud.values[rows][:, pair], told_apart(cloud.columns, 26)
    labels = [short[cloud.columns[j]] for j in pair]
    if len(pair) == 1:  # spread one variable out by row
        points, labels = np.column_stack([points, cloud.row_labels[rows]]), [*labels, "Row"]
    spans = window([points], [run.path for run in runs])
    x, y = (_axis(low, high, label) for (low, high), label in zip(spans, labels, strict=True))
    names = [shortened(name, 40) for name in with_names(cloud.row_labels[rows], cloud.row_names)]
    last = last_frame(results)
    from_mean = runs[0].result.options["start"] == "mean"
    start = "Mean" if from_mean else "Row nearest the mean"
    legend = [
        entry(start, *_START),
        entry("Estimate", *_ESTIMATE, bold=True),
        entry("Row, sized by its weight", *_WEIGHTED),
        entry("Row with no weight", *_TRIMMED, hollow=True, size=3.5),
        entry("Equal distance", base.BLUE, dash="2 4"),
    ]

    def frame(step: int) -> CanvasDrawing:
        panels = []
        for place, run in enumerate(runs):
            title = run.name if len(runs) > 1 else "The rows and the estimate's path"
            panel = CanvasPanel(f"cloud {place}", title, x, y, _COLUMNS[len(runs)][0], _HEIGHT)
            _draw_rows(panel, run, min(step, run.last), rows, points, names)
            _draw_path(panel, run, min(step, run.last), start)
            panels.append(panel)
        caption = _caption(runs, step) if step else f"Step 0: start at the {start.lower()}"
        return drawing([*panels, _progress(runs, step, last), _weights(runs)], legend, caption)

    steps = range(last + 1)
    pace = int(np.clip(8_000 / last, 150, 900))
    return film([frame(step) for step in steps], [step / last for step in steps], pace)


def _run(
    cloud: Cloud, name: str, result: LocationResult, pair: tuple[int, ...], dash: str | None
) -> _Run:
    projection = Projection.onto(pair, cloud.columns)
    path = projection.points(result.path[: last_move(result) + 1])
    kept = cloud.n - result.details["rows_trimmed"]
    ranks = sorted({max(1, round(kept * share)) for share in (1 / 3, 2 / 3, 1)})
    radii, contours = rank_contours(cloud, result, ranks), []
    low, high = cloud.row_labels.min(), cloud.row_labels.max()
    for centre, matrix, own in zip(path, result.details["matrices"], radii, strict=False):
        spread = projection.spread(matrix)
        if len(pair) > 1:
            contours.append([outline(centre, spread, radius, 49) for radius in own])
        else:  # the two values at the distance of the last row with weight
            ends = centre[0] + own[-1] * math.sqrt(spread[0, 0]) * np.array([-1, 1])
            contours.append([np.array([(end, low), (end, high)]) for end in ends])
    if len(pair) == 1:
        path = np.column_stack([path, np.full(len(path), (low + high) / 2)])
    return _Run(name, result, path, contours, dash)


def _axis(low: float, high: float, label: str, ticks: int = 5) -> Axis:
    """With as many digits as tell its ticks apart."""
    digits = math.ceil(math.log10(max(abs(low), abs(high)) / (high - low))) + 2
    return Axis(low, high, label, ticks=ticks, format=f"{{:.{max(digits, 6)}g}}")


def _draw_rows(
    panel: CanvasPanel, run: _Run, step: int, rows: Integers, points: Floats, names: list[str]
) -> None:
    """Ranked from this step's estimate, so their weighted mean is the next step's."""
    details = run.result.row_details
    ranks, weights = details["ranks"][step, rows], details["weights"][step, rows]
    for place, contour in enumerate(run.contours[step]):
        panel.line(f"contour {place}", contour, base.BLUE, dash="2 4", width=1.2)
    # The canvas draws a weight of exactly 0 hollow, so a small one must not round to that.
    sizes = np.ceil(100 * weights / details["weight_curve"].max()) / 100
    about = [
        f"Row {name}: rank {rank:,.10g}, weight {weight:.2g}"
        for name, rank, weight in zip(names, ranks, weights, strict=True)
    ]
    style = {"size": 4 if len(rows) <= 200 else 2.4, "opacity": 0.7, "about": about}
    looks, trimmed = [_WEIGHTED, _TRIMMED], (weights == 0).astype(int)
    panel.dots("rows", points, looks, trimmed, weights=sizes.tolist(), **style)


def _draw_path(panel: CanvasPanel, run: _Run, step: int, start: str) -> None:
    # Always as many corners, so that the line grows smoothly from one frame to the next.
    panel.line("path", run.path[np.minimum(np.arange(run.last + 1), step)], base.RED, width=2.5)
    panel.mark("start", run.path[0], _START, start, size=5.5)
    panel.mark("estimate", run.path[step], _ESTIMATE, f"The estimate at step {step}")


def _chart(
    name: str, title: str, x: Axis, y: Axis, runs: list[_Run], at: Integers, curves: list[Floats]
) -> CanvasPanel:
    """A curve for each run, with its heights `at` these places."""
    panel = CanvasPanel(name, title, x, y, _COLUMNS[len(runs)][1], _HEIGHT // 2 - 2)
    for place, (run, curve) in enumerate(zip(runs, curves, strict=True)):
        panel.line(f"curve {place}", np.column_stack([at, curve]), INK, dash=run.dash, width=2)
    if len(runs) > 1:
        panel.key = [entry(run.name.partition(":")[0], INK, dash=run.dash) for run in runs]
    return panel


def _progress(runs: list[_Run], step: int, last: int) -> CanvasPanel:
    curves = [run.result.details["d_efficiency"][: last + 1] for run in runs]
    rise = max(float(np.max(curves)) - 1, 1e-6)
    x, y = Axis(0, last, "Step", ticks=min(last, 5)), _axis(1, 1 + 1.15 * rise, "", 3)
    panel = _chart("progress", "D-efficiency", x, y, runs, np.arange(last + 1), curves)
    panel.scrub = True
    for place, curve in enumerate(curves):
        about = f"{curve[step]:.4f} at step {step}"
        panel.mark(f"now {place}", (step, curve[step]), _ESTIMATE, about, size=5)
    return panel


def _weights(runs: list[_Run]) -> CanvasPanel:
    curves = [run.result.row_details["weight_curve"] for run in runs]
    n = len(curves[0])
    x = Axis(0, n, "Rank of the row's distance", ticks=min(n, 4), format="{:,.0f}")
    y = Axis(0, 1.15 * float(np.max(curves)), ticks=3)
    # Poisson weights are over within the first few ranks.
    shown = np.union1d(np.arange(min(n, 20)), np.linspace(0, n - 1, 300).astype(int))
    return _chart("weights", "Weight", x, y, runs, shown + 1, [curve[shown] for curve in curves])


def _caption(runs: list[_Run], step: int) -> str:
    if len(runs) == 1:
        return f"Step {step}: {_event(runs[0], step)}"
    if all(_settled(run, step) for run in runs):
        return f"Step {step}: both have settled"
    states = (
        f"{run.name.partition(':')[0]} {'has settled' if _settled(run, step) else 'is moving'}"
        for run in runs
    )
    return f"Step {step}: {', '.join(states)}"


def _settled(run: _Run, step: int) -> bool:
    return run.result.converged and step >= run.last


def _event(run: _Run, step: int) -> str:
    if _settled(run, step):
        return "the weights stay the same, so the estimate has settled"
    before, after = run.result.row_details["weights"][step - 1 : step + 1]
    changed = int(np.sum(~np.isclose(before, after, rtol=1e-7, atol=0)))
    return f"ranking again gives {counted(changed, 'row')} a new weight"
