"""The deformation lab: the cloud that M sees, the one that A sees, and where their medians go."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ...numerics.arrays import Floats
from ...samples.cloud import with_names
from ...teaching.contenders import A1, ALWAYS, M1
from ...teaching.deformations import Route, with_axis_at
from ...teaching.equivariance import drift_text
from ...teaching.lab import Lab, Stop, Stops
from ...teaching.lab_sentences import deformation_answer, verdict_card
from ...text.wording import shortened, told_apart
from .. import base
from ..analysis.groups import group_styles
from ..analysis.projections import held_inside, thinned, window
from .canvas import INK, Axis, CanvasDrawing, CanvasPanel, answered, drawing, entry, film
from .lab_curves import SIDE_COLUMNS, SIDE_HEIGHT, Curves, colour_of

MOST_ROWS_DRAWN = 400
_IN_LESSON = 4, 330  # a panel's columns and height
_BESIDE_CHARTS = (12 - SIDE_COLUMNS) / 2, 2 * SIDE_HEIGHT + 4
_FLATTEST = 3.0  # length to width, of a cloud in mixed units as it is drawn
_MOST_NAMED = 8  # groups in the legend, and with lettered medians
_ARROW = 0.8  # an undeformed axis, as a share of the way to the panel's top
_MEDIANS = [
    entry("A group's median under M", base.GREY, "circle", bold=True),
    entry("Under A", base.GREY, "pin", bold=True, size=3.2),
]
_FILM_TIME = 7_000  # ms


def _label_place(end: Floats, other: Floats, axis: int) -> tuple[tuple[int, int], bool]:
    """A shift from an axis's end, and whether the name runs left: clear of the panel's edges, of
    the matrix in its corner and of the other name. The panel's top is at 1."""
    across, up = end
    left = bool(across > 0.45)
    below = up > 0.7 or -0.8 < up < 0.1 or (across < -0.2 and up > 0)
    if abs(across - other[0]) < 0.5 and abs(up - other[1]) < 0.3:
        if (up, axis) > (other[1], 1 - axis):  # the higher one
            return ((-12 if left else 12), 0 if up > 0.7 else -14), left
        below = True
    return (0 if left else 8, 20 if below else -18), left


class LabPicture:
    """Axes are settled once for the whole route, so they hold still while it is played.

    The `stops` include the neutral one. In a `lesson` it has no headline, and no curves.
    """

    def __init__(
        self,
        lab: Lab,
        route: Route,
        stops: Stops,
        all_names: Sequence[str] = (),
        raw: bool = False,
        curves: Curves | None = None,
        lesson: bool = False,
    ) -> None:
        self.lab, self.route, self.raw, self.lesson = lab, route, raw, lesson
        self.curves = curves or Curves(route.family, stops)
        self.found = {amount: stop for amount, stop in stops.items() if stop is not None}
        self.start = self.found[route.family.neutral]
        cloud, groups, self.pair = lab.data.cloud, lab.data.groups, list(route.pair)
        rows = np.concatenate(thinned(cloud, lab.data.members(), MOST_ROWS_DRAWN))
        self.values, self.codes = cloud.values[rows], groups.codes[rows]
        self.names = list(told_apart(groups.names, 22).values())
        self.looks = [
            (colour, symbol) for _, colour, symbol in group_styles(groups.names, all_names)
        ]
        labels = zip(with_names(cloud.row_labels[rows], cloud.row_names), self.codes, strict=True)
        self.about = [f"Row {shortened(row)} · {self.names[code]}" for row, code in labels]
        self.variables = [told_apart(cloud.columns, 18)[cloud.columns[j]] for j in self.pair]

        self.middle = lab.whitening.origin
        whitened = lab.whitening.apply(self.values)
        self.tame = self.values[~held_inside(whitened, window([whitened]))[1]]
        extents = self._extents(self.tame - self.middle)
        self.reach = float(extents.max())
        self.radius = float(self._extents(lab.whitening.apply(self.tame)).max())
        self.mixed = bool(0 < _FLATTEST * extents.min() < self.reach)
        self.lengths = _ARROW * (extents if self.mixed else np.full(2, self.reach))
        self.arrows = self.lengths[:, None] * np.eye(cloud.d)[self.pair]
        self.lattice = self._lattice()

    def _extents(self, offsets: Floats) -> Floats:
        return 1.06 * np.abs(offsets[:, self.pair]).max(axis=0)

    def _zoom(self, matrix: Floats) -> Floats:
        """Across and up. A common factor changes neither M nor A, so a cloud that has grown is
        drawn smaller. One in mixed units would be a line or a dot, so it is also magnified."""
        extents = self._extents(np.vstack([self.tame - self.middle, self.arrows]) @ matrix)
        if self.mixed:
            return self.reach / np.minimum(extents.max(), _FLATTEST * extents)
        return np.full(2, min(1.0, self.reach / extents.max()))

    def _lattice(self) -> Floats:
        """Graph paper under the cloud, which is deformed with it."""
        ends = [(t, e) for t in np.linspace(-1, 1, 7) for e in (-1, 1, np.nan)]
        flat = np.vstack([ends, np.fliplr(ends)])
        flat[np.isnan(flat).any(axis=1)] = np.nan
        half = np.quantile(np.abs(self.tame - self.middle)[:, self.pair], 0.97, axis=0)
        return self.middle + (flat * half) @ np.eye(len(self.middle))[self.pair]

    def film(self, story: str = "") -> str:
        """In the order of the stops."""
        places = self.curves.along.share(list(self.found)).round(4).tolist()
        pace = min(260, _FILM_TIME // len(self.found))
        return film([self.drawing(amount) for amount in self.found], places, pace, story)

    def amount_at(self, place: float) -> float:
        """That of the film's frame which is nearest to a share across the curves."""
        return min(self.found, key=lambda amount: abs(self.curves.along.share(amount) - place))

    def dragged(self, amount: float, axis: int, end: Sequence[float]) -> Floats:
        """The map at `amount`, once the end of an axis is at these shares of M's panel."""
        matrix = self.found[amount].matrix
        place = (2 * np.asarray(end) - 1) * self.reach / (self.lengths[axis] * self._zoom(matrix))
        # Round entries, so that a hand can find 0 and 1.
        unit = 10 ** np.log10(self.lengths / self.lengths[axis]).round()
        step = unit * (0.05 if np.abs(place / unit).max() > 0.5 else 0.01)
        end = (step * np.round(place / step) + 0).tolist()
        return with_axis_at(matrix, self.route.pair, axis, end)

    def drawing(self, amount: float, in_hand: Stop | None = None) -> CanvasDrawing:
        """At `amount`; or at the stop `in_hand`, during a drag from there, whose scale stays."""
        stop, on_route = in_hand or self.found[amount], None if in_hand else amount
        phrase = "this matrix" if in_hand else self.route.phrase(amount)
        deformed = self._deformed(stop, self._zoom(self.found[amount].matrix))
        panels = [deformed, self._whitened(stop), self._mapped_back(stop, on_route)]
        named = 1 < len(self.names) <= _MOST_NAMED
        legend = [entry(n, *look) for n, look in zip(self.names, self.looks, strict=True) if named]
        cards = [
            verdict_card(name, self.start, stop)
            | {"colour": colour_of(name), "lesser": name not in (M1, A1)}
            for name in (ALWAYS if self.lab.tested else ())
        ]
        if self.lesson:
            return drawing(panels, legend + _MEDIANS, f"With {phrase}", cards)
        panels.append(self.curves.panel(on_route))
        drawn = drawing(panels, legend + self.curves.legend(), f"With {phrase}", cards)
        return answered(drawn, deformation_answer(self.lab, self.start, stop, phrase))

    def _cloud(self, name: str, title: str, half: float, foot: str) -> CanvasPanel:
        x, y = Axis(-half, half, foot, ticks=0), Axis(-half, half, ticks=0)
        columns, height = _IN_LESSON if self.lesson else _BESIDE_CHARTS
        return CanvasPanel(name, title, x, y, columns, height, equal=True, half=True)

    def _rows(self, panel: CanvasPanel, paper: Floats, rows: Floats, handled: bool = False) -> None:
        def along(points: Floats) -> dict[str, Any]:
            """How far each point goes when the end of an axis is dragged by one unit."""
            shares = np.nan_to_num(points - self.middle)[:, self.pair] / self.lengths
            return {"along": shares.round(3).ravel().tolist()} if handled else {}

        look = {"width": 1, "opacity": 0.35}
        panel.line("paper", paper, base.GREY, **look, **along(self.lattice))
        look = {"size": 3.6 if len(rows) < 200 else 2.6, "opacity": 0.62} | along(self.values)
        panel.dots("rows", rows, self.looks, self.codes, about=self.about, **look)

    def _medians(self, panel: CanvasPanel, name: str, points: Floats, stop: Stop) -> None:
        """M's are discs, and A's larger pins that lie under them, so neither hides the other."""
        about = [
            f"{group}: {name[0]}'s median, moved {drift_text(drift)} standard deviations"
            for group, drift in zip(self.names, stop.drifts[name], strict=True)
        ]
        looks = [(colour, "circle" if name == M1 else "pin") for colour, _ in self.looks]
        size = 8 if name == M1 else 10.5
        style = (
            {"size": size, "letter": name[0]} if len(looks) <= _MOST_NAMED else {"size": size / 2}
        )
        panel.dots(name, points, looks, range(len(looks)), bold=True, about=about, **style)

    def _deformed(self, stop: Stop, zoom: Floats) -> CanvasPanel:
        def seen(rows: Floats) -> Floats:
            return zoom * ((rows - self.middle) @ stop.matrix)[:, self.pair]

        size = "Equal scales"
        if (stretch := zoom.max() / zoom.min()) > 1.05:
            times = f"{float(f'{stretch:.2g}'):,g}"
            size = f"{'Height' if zoom.argmax() else 'Width'} stretched {times} times"
        elif zoom[0] <= 0.98:
            size = f"Drawn at {100 * zoom[0]:.2g}% of its size"
        panel = self._cloud("deformed", "M sees the deformed cloud", self.reach, size)
        self._rows(panel, seen(self.lattice), seen(self.values), handled=True)
        ends = seen(self.middle + self.arrows)
        axes = {"width": 1.6, "opacity": 0.8, "along": [1, 0, 0, 0, 0, 1]}
        panel.line("axes", [ends[0], (0, 0), ends[1]], INK, **axes)
        self._medians(panel, M1, seen(stop.medians[M1]), stop)
        for axis, (end, variable) in enumerate(zip(ends, self.variables, strict=True)):
            shift, left = _label_place(end / self.reach, ends[1 - axis] / self.reach, axis)
            panel.text(f"axis {axis}", end, variable, shift=shift, end=left, along=[1 - axis, axis])
        if not self.lesson:
            about = [f"Drag to move {variable}'s axis" for variable in self.variables]
            handles = {"size": 7, "hollow": True, "about": about, "along": [1, 0, 0, 1]}
            panel.dots("handles", ends, [(INK, "circle")], **handles)
        panel.matrix("matrix", stop.matrix[np.ix_(self.pair, self.pair)].T)
        return panel

    def _whitened(self, stop: Stop) -> CanvasPanel:
        def seen(rows: Floats) -> Floats:
            whitened = stop.whitening.apply((rows - self.lab.data.cloud.centre) @ stop.matrix)
            return (whitened if self.raw else whitened @ stop.turn)[:, self.pair]

        foot = "As whitening leaves it" if self.raw else "Rotated to match the original"
        panel = self._cloud("whitened", "A sees the whitened cloud", self.radius, foot)
        self._rows(panel, seen(self.lattice), seen(self.values))
        self._medians(panel, A1, seen(stop.medians[A1]), stop)
        return panel

    @cached_property
    def _trails(self) -> dict[str, Floats]:
        """For M and for A: group, place on the route, and the two variables."""
        stops = [self.found[amount] for amount in sorted(self.found)]
        return {
            name: np.stack([stop.medians[name][:, self.pair] for stop in stops], axis=1)
            for name in (M1, A1)
        }

    @cached_property
    def _close_up(self) -> list[Axis]:
        every = np.concatenate(list(self._trails.values())).reshape(-1, 2)
        least = 0.05 * self.lab.data.cloud.scale[self.pair]
        margin = np.maximum(0.12 * np.ptp(every, axis=0), least)
        # With room for the pins' heads.
        spans = zip(every.min(axis=0) - margin, every.max(axis=0) + margin * [1, 3.5], strict=True)
        return [
            Axis(low, high, variable, ticks=3, format="{:.12g}")
            for (low, high), variable in zip(spans, self.variables, strict=True)
        ]

    def _mapped_back(self, stop: Stop, amount: float | None) -> CanvasPanel:
        x, y = self._close_up
        size = _IN_LESSON if self.lesson else (SIDE_COLUMNS, SIDE_HEIGHT)
        panel = CanvasPanel("back", "Their medians, mapped back", x, y, *size)
        places = sorted(self.found)
        neutral = places.index(self.route.family.neutral)
        for name, trails in self._trails.items():
            if name == A1 and np.ptp(trails, axis=1).max() < 1e-4 * (x.high - x.low):
                continue
            for group, (trail, (colour, _)) in enumerate(zip(trails, self.looks, strict=True)):
                key, now = f"{name} {group}", stop.medians[name][group, self.pair]
                if amount is None:
                    panel.line(f"{key} trail", [trail[neutral], now], colour, width=3, dash="2 5")
                    continue
                panel.line(f"{key} route", trail, colour, width=1.5, opacity=0.35)
                if len(trails) <= _MOST_NAMED:  # all its points in every frame, so that it glides
                    first, last = sorted((neutral, places.index(amount)))
                    so_far = np.arange(len(places)).clip(first, last)
                    panel.line(f"{key} trail", trail[so_far], colour, width=3.5)
        for name in (A1, M1):
            self._medians(panel, name, stop.medians[name][:, self.pair], stop)
        return panel
