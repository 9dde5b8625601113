"""The deformation lab: three clouds, and the curves along the deformation."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...inference.resampling.engine import LEVEL
from ...methods import Invariance, Method
from ...numerics.arrays import Floats
from ...samples.cloud import with_names
from ...teaching.deformations import Route
from ...teaching.lab import A1, M1, MEDIAN_TESTS, MEDIANS, Lab, Stop
from ...teaching.sentences import drift_text, stop_caption
from ...teaching.unit_search import UnitSearch
from ...text.numbers import p_equals
from ...text.wording import shortened, told_apart
from .. import base
from ..analysis.centres import estimator_style
from ..analysis.projections import held_inside, thinned, window
from .lesson_drawing import INK, Axis, Drawing, Panel, drawing, entry, film, group_look, window_axes

MOST_ROWS_DRAWN = 400
_ASPECT = 1.15
_CLOUD_HEIGHT = 250
_MOST_IN_LEGEND = 6
_SMALLEST_P = 1e-300


def _colour(method: Method) -> str:
    """A test has the colour of the median that it compares."""
    return estimator_style(MEDIANS[Invariance.LINEAR in method.invariances].key)[0]


def _drifted(method: Method, stop: Stop) -> str:
    return f"{method.label}: drifted {drift_text(stop.drifts[method.key])} SD"


class LabPicture:
    """Axes are settled once for the whole route, so they hold still while it is played."""

    def __init__(
        self,
        lab: Lab,
        route: Route,
        stops: Mapping[float, Stop | None],
        all_names: Sequence[str] = (),
        raw: bool = False,
    ) -> None:
        self.lab, self.route, self.stops, self.raw = lab, route, stops, raw
        self.found = {amount: stop for amount, stop in stops.items() if stop is not None}
        cloud, groups, pair = lab.data.cloud, lab.data.groups, list(route.pair)
        self.pair = pair
        rows = np.concatenate(thinned(cloud, lab.data.members(), MOST_ROWS_DRAWN))
        self.values, self.codes = cloud.values[rows], groups.codes[rows]
        places = {name: i for i, name in enumerate(dict.fromkeys([*all_names, *groups.names]))}
        self.names = list(told_apart(groups.names, 22).values())
        self.looks = [group_look(places[name]) for name in groups.names]
        if len(self.looks) == 1:
            self.looks = [(base.GREY, "circle")]
        labels = zip(with_names(cloud.row_labels[rows], cloud.row_names), self.codes, strict=True)
        self.about = [f"Row {shortened(row)} · {self.names[code]}" for row, code in labels]

        self.middle = lab.whitening.origin
        whitened = lab.whitening.apply(self.values)
        self.tame = self.values[~held_inside(whitened, window([whitened]))[1]]
        spans = window([self.values[:, pair]])
        widths = np.diff(spans)[:, 0]
        self.equal = bool(widths.max() < 4 * widths.min())
        axes = window_axes(spans.T, _ASPECT) if self.equal else [Axis(*span) for span in spans]
        self.axes = [
            dataclasses.replace(
                axis,
                label=told_apart(cloud.columns, 20)[cloud.columns[j]],
                ticks=4,
                format="{:.12g}",
            )
            for axis, j in zip(axes, pair, strict=True)
        ]
        self.reach = 1.04 * self._reach(lab.start.matrix)
        self.radius = 1.04 * np.abs(lab.whitening.apply(self.tame)[:, pair]).max()
        self.lattice = self._lattice()

    def _reach(self, matrix: Floats) -> float:
        offsets = ((self.tame - self.middle) @ matrix)[:, self.pair]
        return float((np.abs(offsets) / [_ASPECT, 1]).max())

    def _lattice(self) -> Floats:
        """Graph paper under the cloud, which is deformed with it."""
        ends = [(t, e) for t in np.linspace(-1, 1, 7) for e in (-1, 1, np.nan)]
        flat = np.vstack([ends, np.fliplr(ends)])
        flat[np.isnan(flat).any(axis=1)] = np.nan
        half = np.quantile(np.abs(self.tame - self.middle)[:, self.pair], 0.97, axis=0)
        return self.middle + (flat * half) @ np.eye(len(self.middle))[self.pair]

    def drawing(self, amount: float) -> Drawing:
        stop = self.found[amount]
        panels = self.clouds(stop) + (self._curves(amount) if len(self.stops) > 1 else [])
        legend = [entry(m.label, *estimator_style(m.key), bold=True) for m in MEDIANS]
        if 1 < len(self.names) <= _MOST_IN_LEGEND:
            legend += [entry(n, *look) for n, look in zip(self.names, self.looks, strict=True)]
        return drawing(panels, legend, stop_caption(stop, self.route.phrase(amount)))

    def film(self, amounts: Sequence[float] | None = None, pace: int = 230) -> str:
        amounts = list(self.found) if amounts is None else amounts
        places = self._along().share(amounts).round(4).tolist()
        return film([self.drawing(amount) for amount in amounts], places, pace)

    def clouds(self, stop: Stop) -> list[Panel]:
        lab, pair = self.lab, self.pair
        # A common factor changes neither M nor A, so a cloud that has grown is drawn smaller.
        shrink = min(1.0, self.reach / (1.04 * self._reach(stop.matrix)))
        size = "Equal scales" if shrink > 0.98 else f"Drawn at {100 * shrink:.2g}% of its size"
        turn = np.eye(len(self.middle)) if self.raw else stop.turn
        views = (
            ("original", "As measured", None, lambda rows: rows),
            (
                "deformed",
                "Deformed: what M sees",
                self.reach,
                lambda rows: shrink * (rows - self.middle) @ stop.matrix,
            ),
            (
                "whitened",
                "Whitened: what A sees",
                self.radius,
                lambda rows: (
                    stop.whitening.apply((rows - lab.data.cloud.centre) @ stop.matrix) @ turn
                ),
            ),
        )
        panels = []
        for name, title, half, mapped in views:
            x, y = self.axes
            if half is not None:
                note = {"deformed": size, "whitened": "Raw" if self.raw else "Turned back"}[name]
                x = Axis(-half * _ASPECT, half * _ASPECT, note, ticks=0)
                y = Axis(-half, half, ticks=0)
            panel = Panel(name, title, x, y, 3, _CLOUD_HEIGHT, half is not None or self.equal)
            panel.more = {"grid": False, "floor": 34}
            panel.line("paper", mapped(self.lattice)[:, pair], base.GREY, width=1, opacity=0.35)
            dots = {"size": 3.2 if len(self.values) < 200 else 2.4, "opacity": 0.68}
            points = mapped(self.values)[:, pair]
            panel.dots("rows", points, self.looks, self.codes, about=self.about, **dots)
            for method, mark_size in zip(MEDIANS[::-1], (7.5, 4), strict=True):
                point, look = mapped(stop.medians[method.key])[pair], estimator_style(method.key)
                panel.mark(method.key, point, look, _drifted(method, stop), size=mark_size)
            panels.append(panel)
        return [*panels, self._close_up(stop)]

    def _close_up(self, stop: Stop) -> Panel:
        """The medians mapped back, in whitened units, with their trails over the whole route."""
        lab = self.lab

        def seen(points: Any) -> Floats:
            return lab.whitening.apply(np.asarray(points))[..., self.pair]

        trails = {m: seen([one.medians[m.key] for one in self.found.values()]) for m in MEDIANS}
        starts = seen(list(lab.medians.values()))
        every = np.vstack([*trails.values(), starts])
        margin = 0.01 + 0.2 * np.ptp(every, axis=0).max()
        x, y = window_axes(np.vstack([every - margin, every + margin]), _ASPECT)
        drifts = [f"{m.label.split()[0].lower()} {drift_text(stop.drifts[m.key])}" for m in MEDIANS]
        x = dataclasses.replace(x, label=f"Drift in SD: {', '.join(drifts)}")
        panel = Panel("close-up", "Medians mapped back, close up", x, y, 3, _CLOUD_HEIGHT, True)
        panel.more = {"floor": 34}
        for (method, trail), start in zip(trails.items(), starts, strict=True):
            key, look, now = method.key, estimator_style(method.key), seen(stop.medians[method.key])
            panel.line(f"{key} trail", trail, look[0], opacity=0.35, width=2)
            panel.line(f"{key} drift", [start, now], INK, dash="3 3")
            panel.mark(f"{key} was", start, look, f"{method.label} before", hollow=True, size=10)
            panel.mark(key, now, look, _drifted(method, stop), size=6.5)
        return panel

    def _along(self) -> Axis:
        family = self.route.family
        return Axis(min(self.stops), max(self.stops), family.amount, family.logarithmic, 6)

    def _curves(self, amount: float) -> list[Panel]:
        def series(values: list[float]) -> Floats:
            known = dict(zip(self.found, values, strict=True))
            return np.array([(at, known.get(at, np.nan)) for at in self.stops])

        stops = self.found.values()
        if not self.lab.start.tests:
            drifts = {m: series([stop.drifts[m.key] for stop in stops]) for m in MEDIANS}
            most = max(drift for stop in stops for drift in stop.drifts.values())
            y = Axis(0, 1.15 * max(0.01, most), ticks=3)
            title = "Drift of each median, in robust standard deviations (SD)"
            lines = {(m.label.split()[0], _colour(m), ""): c for m, c in drifts.items()}
            return [self._curve("drift", title, y, lines, amount, 12)]
        statistics, pvalues = {}, {}
        for place, test in enumerate(MEDIAN_TESTS):
            pairs = [stop.tests.get(test.key, (np.nan, np.nan)) for stop in stops]
            style = test.key, _colour(test), "5 4" if place % 2 else ""
            statistics[style] = series([value for value, _ in pairs])
            pvalues[style] = series([np.maximum(p, _SMALLEST_P) for _, p in pairs])
        values = np.concatenate([curve[:, 1] for curve in statistics.values()])
        # In a needle-thin cloud M can soar, and would flatten the rest of its curve.
        usual = self.lab.start.tests.values()
        high = min(np.nanmax(values), 1.6 * max(value for value, _ in usual) + 1)
        low = np.nanmin(values)
        room = max(0.12 * (high - low), 0.04 * high, 0.01)
        y = Axis(max(0, low - room), high + room, ticks=3)
        least = float(np.nanmin([curve[:, 1] for curve in pvalues.values()]))
        least = max(least, min(p for _, p in usual) / 15)
        p_axis = Axis(min(0.009, least / 1.5), 1.0, log=True, ticks=3)
        right = self._curve("p", "χ² p-value", p_axis, pvalues, amount, 6)
        ends = [(min(self.stops), LEVEL), (max(self.stops), LEVEL)]
        right.line("level", ends, base.RED, width=1.2, dash="2 3")
        right.text("level text", ends[0], f"{LEVEL:.0%} level", base.RED, shift=(4, -7))
        return [self._curve("statistic", "Statistic", y, statistics, amount, 6), right]

    def _curve(
        self,
        name: str,
        title: str,
        y: Axis,
        lines: Mapping[tuple[str, str, str], Floats],
        amount: float,
        columns: int,
    ) -> Panel:
        panel = Panel(name, title, self._along(), y, columns, 168)
        panel.more = {"scrub": True, "key": [entry(n, c, dash=dash) for n, c, dash in lines]}
        panel.upright("neutral", self.route.family.neutral, base.GREY, width=1, dash="2 3")
        panel.upright("present", amount, INK, width=1.5, opacity=0.55)
        for (label, colour, dash), curve in lines.items():
            panel.line(label, curve, colour, dash=dash, width=1.5 if dash else 2.5)
            here = curve[list(self.stops).index(amount)]
            if not (dash or np.isnan(here[1])):
                panel.mark(f"{label} now", here, (colour, "circle"), label, size=4.5)
        return panel


def search_drawing(lab: Lab, search: UnitSearch) -> Drawing:
    """Every p-value that the search met, on one line, with A₁'s beside them."""
    start = lab.start.tests
    marks = [(t, max(start[t.key][1], _SMALLEST_P)) for t in (M1, A1) if t.key in start]
    usual = min(0.02, *(p for _, p in marks))
    floor = min(usual / 2, max(min(search.pvalues), usual / 500))
    below = sum(p < floor for p in search.pvalues)
    label = "χ² p-value" + (f" ({below} below {floor:.1g} are drawn at it)" if below else "")
    x = Axis(floor / 1.3, 1.0, label, log=True, ticks=6)
    panel = Panel("search", "Each dot is M1 in one set of units", x, Axis(0, 1, ticks=0), 12, 240)
    pvalues = np.maximum(search.pvalues, floor)
    points = np.column_stack([pvalues, np.random.default_rng(0).uniform(0.42, 0.86, len(pvalues))])
    about = [p_equals(p) for p in search.pvalues]
    looks = [(base.RED, "circle"), (_colour(M1), "circle")]
    panel.dots("tried", points, looks, (pvalues > LEVEL).astype(int), about=about, opacity=0.65)
    panel.upright("level", LEVEL, base.RED, dash="2 3")
    panel.text("level text", (LEVEL, 0.94), f"{LEVEL:.0%} level", base.RED, shift=(-5, 0), end=True)
    for (test, p), height in zip(marks, (0.28, 0.1), strict=False):
        units = "in any units" if Invariance.RESCALING in test.invariances else "as measured"
        text, left = f"{test.key} {units}", bool(x.share(p) > 0.6)
        panel.mark(test.key, (p, height), (_colour(test), "diamond"), p_equals(p), size=6)
        panel.text(text, (p, height), text, shift=(-12 if left else 12, 0), end=left)
    return drawing([panel])
