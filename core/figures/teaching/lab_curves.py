"""The lab's charts: p-values or drift along a deformation, and the search for units."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...inference.resampling.engine import LEVEL
from ...teaching.contenders import A1, ALWAYS, M1, SHUFFLES, STANDARDISED
from ...teaching.deformations import MapFamily
from ...teaching.lab import Stop, Stops
from ...teaching.unit_search import UnitSearch
from ...text.numbers import p_equals
from .. import base
from .canvas import INK, Axis, CanvasDrawing, CanvasPanel, drawing, entry

SIDE_COLUMNS, SIDE_HEIGHT = 3, 212  # of each chart beside the clouds
_LEAST_P = 1 / (1 + SHUFFLES)
_SMALLEST_P = 1e-300
# The groups own the palette, so tests differ by line.
_LINES: dict[str, dict[str, Any]] = {
    M1: {"colour": base.RED, "width": 3},
    A1: {"colour": INK, "width": 3},
    STANDARDISED: {"colour": base.GREY, "width": 2.5, "dash": "7 4"},
}
_ADDED_LINES = [
    {"colour": colour, "width": 1.6, "dash": dash}
    for dash in ("2 3", "9 3 2 3")
    for colour in (INK, base.RED)
]
MOST_ADDED = len(_ADDED_LINES)


def colour_of(name: str) -> str:
    return _LINES[name]["colour"]


class Curves:
    """The "permutation" or "large_sample" p-values along a route, or without a test the "drift".

    While they are not yet known, `waiting` is written in their place.
    """

    def __init__(
        self,
        family: MapFamily,
        stops: Stops,
        kind: str = "permutation",
        added: Sequence[str] = (),
        waiting: str = "",
    ) -> None:
        self.family, self.stops, self.kind, self.waiting = family, stops, kind, waiting
        self.along = Axis(min(stops), max(stops), family.amount_label, family.logarithmic, 4)
        self.tested = kind != "drift"
        self.lines = {name: _LINES[name] for name in (ALWAYS if self.tested else (M1, A1))}
        self.lines |= dict(zip(added, _ADDED_LINES, strict=False))
        self.curves = {
            name: np.array([(at, self._value(stop, name)) for at, stop in stops.items()], float)
            for name in self.lines
        }
        every = np.concatenate([curve[:, 1] for curve in self.curves.values()])
        if self.tested:
            low = max(float(np.nanmin(every, initial=0.015)), _LEAST_P) / 1.6
            high = min(1.0, 1.6 * float(np.nanmax(every, initial=0.08)))
            self.y = Axis(low, high, log=True, ticks=4)
            law = "Large-sample" if "T2" in added else "χ²"
            self.title = "Permutation p" if kind == "permutation" else f"{law} p"
        else:
            self.y = Axis(0, 1.15 * float(np.nanmax(every, initial=0.01)), ticks=3)
            self.title = "Drift, in standard deviations"

    def _value(self, stop: Stop | None, name: str) -> float | None:
        if stop and not self.tested:
            return stop.drifts[name].max()
        return getattr(stop.tests[name], self.kind) if stop and name in stop.tests else None

    def legend(self) -> list[dict[str, Any]]:
        names = {} if self.tested else {M1: "M: spatial median", A1: "A: affine median"}
        return [entry(names.get(name, name), **line) for name, line in self.lines.items()]

    def panel(self, amount: float | None) -> CanvasPanel:
        """With None it is empty, for a map that is not on the route."""
        left, right, y = self.along.low, self.along.high, self.y
        panel = CanvasPanel(self.kind, self.title, self.along, y, SIDE_COLUMNS, SIDE_HEIGHT)
        if self.tested:
            below = [(left, LEVEL), (right, LEVEL), (right, y.low), (left, y.low)]
            panel.line("significant", below, base.GREY, fill=0.13, width=0)
            panel.line("level line", below[:2], base.GREY, width=1)
            panel.key = [entry(f"p ≤ {LEVEL:g}", base.GRID, "square", size=6)]
        if amount is None:
            return panel
        panel.scrub = True
        panel.upright("neutral", self.family.neutral, base.GREY, width=1, dash="2 3")
        panel.upright("present", amount, INK, width=1.5, opacity=0.45)
        if self.waiting:
            panel.text("waiting", (left, y.high), self.waiting, base.GREY, shift=(5, 12))
            return panel
        least = _LEAST_P / 1.3 if self.tested else 0
        curves = {label: np.maximum(c, [-np.inf, least]) for label, c in self.curves.items()}
        if sunk := [label for label, curve in self.curves.items() if (curve[:, 1] < least).any()]:
            words = f"{sunk[0] if len(sunk) == 1 else 'Several'}: below {_LEAST_P:g}"
            panel.text("sunk", (left, least), words, base.GREY, shift=(5, -12))
        # The thin lines lie on top, since invariant tests often agree.
        for label, curve in curves.items():
            panel.line(label, curve, **self.lines[label])
        for label in (A1, M1):
            here = curves[label][list(self.stops).index(amount)]
            if not np.isnan(here[1]):
                panel.mark(f"{label} now", here, (colour_of(label), "circle"), label, size=5)
        return panel


def search_drawing(search: UnitSearch) -> CanvasDrawing:
    """Every p-value that the search met, on one line, with A₁'s beside them."""
    start = search.start
    marks = {n: max(search.pvalue(start, n), _SMALLEST_P) for n in (M1, A1) if n in start.tests}
    usual = min([0.02, *marks.values()])
    floor = min(usual / 2, max(min(search.pvalues), usual / 500))
    below = sum(p < floor for p in search.pvalues)
    label = f"p-value by {search.kind}"
    label += f" (the {below} smallest are drawn at the left edge)" if below else ""
    x, y = Axis(floor / 1.3, 1.0, label, log=True, ticks=6), Axis(0, 1, ticks=0)
    panel = CanvasPanel("search", "Each dot is M1 in one set of units", x, y, 12, 240)
    significant = [(x.low, 0), (LEVEL, 0), (LEVEL, 1), (x.low, 1)]
    panel.line("significant", significant, base.GREY, fill=0.13, width=0)
    panel.text("level", (LEVEL, 0.93), f"p ≤ {LEVEL:g}", base.GREY, shift=(-6, 0), end=True)
    pvalues = np.maximum(search.pvalues, floor)
    points = np.column_stack([pvalues, np.random.default_rng(0).uniform(0.42, 0.84, len(pvalues))])
    about = [p_equals(p) for p in search.pvalues]
    panel.dots("tried", points, [(colour_of(M1), "circle")], about=about, opacity=0.55)
    for (name, p), height in zip(marks.items(), (0.28, 0.1), strict=False):
        still = name == A1 and search.a1_holds
        text, left = f"{name} {'in any units' if still else 'as measured'}", bool(x.share(p) > 0.6)
        panel.mark(name, (p, height), (colour_of(name), "diamond"), p_equals(p), size=6)
        panel.text(text, (p, height), text, shift=(-12 if left else 12, 0), end=left)
    return drawing([panel])
