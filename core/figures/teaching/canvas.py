"""Drawings for the teaching pages, as plain data that the canvas glides between.

A drawing is panels of layers. Coordinates leave here as shares of the panel, and text as plain
text, so the browser knows nothing of units or of statistics.
"""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from ...numerics.arrays import Floats
from ...results import Verdict

CanvasDrawing = dict[str, Any]
Legend = list[dict[str, Any]]
Glyph = tuple[str, str]  # colour and symbol
INK = "currentColor"
_MOST_STACKED = 300  # the height up to which two panels stand one above the other


def entry(name: str, colour: str, symbol: str | None = None, **more: Any) -> dict[str, Any]:
    """An entry of the legend: a symbol, or without one a line."""
    return {"name": name, "colour": colour, "symbol": symbol, **more}


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    label: str = ""
    log: bool = False
    ticks: int = 5  # about so many
    format: str = "{:g}"

    def share(self, values: Any) -> Floats:
        if self.log:
            ratios = np.maximum(np.asarray(values, float), 1e-305) / self.low
            return np.log(ratios) / math.log(self.high / self.low)
        return (np.asarray(values, float) - self.low) / (self.high - self.low)

    def spec(self) -> dict[str, Any]:
        if not self.ticks:
            values = []
        elif self.log:
            first, last = math.ceil(math.log10(self.low)), math.floor(math.log10(self.high))
            every = max(1, math.ceil((last - first) / self.ticks))
            values = [10.0**power for power in range(last, first - 1, -every)]
        else:
            rough = (self.high - self.low) / self.ticks
            unit = 10.0 ** math.floor(math.log10(rough))
            step = unit * min((1, 2, 5, 10), key=lambda m: abs(math.log(m * unit / rough)))
            places = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
            values = [place * step for place in places]
        ticks = [(round(float(self.share(v)), 4), self.format.format(v)) for v in values]
        return {"label": self.label, "ticks": ticks}


@dataclass
class CanvasPanel:
    """A layer glides from the last of its name."""

    name: str
    title: str
    x: Axis
    y: Axis
    columns: float  # its width in twelfths, to a half
    height: int = 420
    equal: bool = False  # scales
    half: bool = False  # as wide as a phone
    scrub: bool = False  # a drag across it goes through the film
    pivot: list[float] | None = None  # or else a drag round these shares of it
    key: Legend = field(default_factory=list)  # beside its title
    layers: list[dict[str, Any]] = field(default_factory=list)

    def _shares(self, points: Any) -> Floats:
        across, up = np.asarray(points, float).reshape(-1, 2).T
        return np.column_stack([self.x.share(across), self.y.share(up)])

    def _add(self, name: str, kind: str, shares: Floats, **style: Any) -> None:
        flat = shares.round(4).ravel()
        gaps = np.isnan(flat)
        xy = np.where(gaps, np.array(None), flat) if gaps.any() else flat
        self.layers.append({"name": name, "kind": kind, "xy": xy.tolist(), **style})

    def dots(
        self, name: str, points: Any, looks: Sequence[Glyph], of: Any = None, **style: Any
    ) -> None:
        """`of` gives each point's place in `looks`. Those beyond the edge are pinned to it."""
        shares = self._shares(points)
        of = np.zeros(len(shares), int) if of is None else np.asarray(of)
        reach = 2 * np.abs(shares - 0.5).max(axis=1, initial=0)
        far = reach > 1 + 1e-9
        if self.equal:  # in a cloud, its direction tells where it is
            shares[far] = 0.5 + 0.96 * (shares[far] - 0.5) / reach[far, None]
        else:  # on a chart, the coordinate that fits must stay true
            shares[far] = shares[far].clip(0, 1)
        beyond = np.flatnonzero(far).tolist()
        self._add(name, "dots", shares, looks=list(looks), of=of.tolist(), far=beyond, **style)

    def mark(self, name: str, point: Any, look: Glyph, about: str, **style: Any) -> None:
        self.dots(name, point, [look], **{"size": 8, "bold": True, "about": [about]} | style)

    def line(self, name: str, points: Any, colour: str, **style: Any) -> None:
        """A row of NaN makes a gap. `style` is width, dash, opacity, and fill as an opacity."""
        self._add(name, "line", self._shares(points).clip(-20, 20), colour=colour, **style)

    def upright(self, name: str, x: float, colour: str, **style: Any) -> None:
        self.line(name, [(x, self.y.low), (x, self.y.high)], colour, **style)

    def text(self, name: str, point: Any, text: str, colour: str = INK, **style: Any) -> None:
        self._add(name, "text", self._shares(point).clip(0, 1), text=text, colour=colour, **style)

    def matrix(self, name: str, matrix: Floats) -> None:
        """A small matrix in the top left corner."""
        cells = [[f"{entry:.3g}".replace("-", "−") for entry in row] for row in matrix.round(9) + 0]
        self._add(name, "matrix", np.array([[0.0, 1.0]]), cells=cells)

    def bars(self, name: str, edges: Floats, heights: Any, colour: str) -> None:
        inset = 0.06 * np.diff(edges)
        left, right, floor = edges[:-1] + inset, edges[1:] - inset, np.zeros(len(inset))
        corners = np.column_stack([left, floor, left, heights, right, heights, right, floor])
        self.line(name, corners, colour, fill=0.8, width=0)

    def heat(self, name: str, values: Floats, top: float, colours: Sequence[str]) -> None:
        """Values on an even grid from corner to corner, lowest row first, in bands up to `top`."""
        known = np.where(np.isnan(values), -1, values.round(5)).tolist()
        self._add(name, "heat", np.empty((0, 2)), values=known, top=top, colours=list(colours))

    def spec(self) -> dict[str, Any]:
        aspect = (self.x.high - self.x.low) / (self.y.high - self.y.low) if self.equal else None
        shape = {"aspect": aspect, "rows": 1 if self.height <= _MOST_STACKED else 2}
        return vars(self) | shape | {"x": self.x.spec(), "y": self.y.spec()}


def centred_panel(name: str, title: str, points: Floats, aspect: float, height: int) -> CanvasPanel:
    """Of equal scales, with the origin in the middle, and room for the points."""
    up = max(*(1.06 * np.abs(points).max(axis=0) / [aspect, 1]), 1e-300)
    x, y = (Axis(-half, half, ticks=4) for half in (aspect * up, up))
    return CanvasPanel(name, title, x, y, 5, height, equal=True)


def drawing(
    panels: Sequence[CanvasPanel],
    legend: Sequence[dict[str, Any]] = (),
    caption: str = "",
    cards: Sequence[dict[str, Any]] = (),
) -> CanvasDrawing:
    """The `cards` stand above the panels: each has a title, a verdict, figures and a colour."""
    drawn = {"panels": [p.spec() for p in panels], "legend": list(legend), "caption": caption}
    return drawn | {"cards": list(cards)}


def answered(drawn: CanvasDrawing, answer: Verdict) -> CanvasDrawing:
    """With a headline of its own, which in a film changes with the picture."""
    return drawn | {"answer": asdict(answer)}


def film(
    frames: Sequence[CanvasDrawing], places: Sequence[float] = (), pace: int = 170, story: str = ""
) -> str:
    """Drawings to play, `pace` milliseconds each, as JSON.

    `places` are the frames' shares across the panels that can be scrubbed. A film with the `story`
    of the one on screen replaces it without stopping it. Of a later frame's layer, only what
    differs from the first frame's is sent.
    """
    first = {(p["name"], one["name"]): one for p in frames[0]["panels"] for one in p["layers"]}

    def lean(panel: str, layer: dict[str, Any]) -> dict[str, Any]:
        model = first.get((panel, layer["name"]), {})
        changed = [key for key in model | layer if layer.get(key) != model.get(key)]
        return {key: layer.get(key) for key in ("name", *changed)}

    def lean_panel(panel: dict[str, Any]) -> dict[str, Any]:
        return panel | {"layers": [lean(panel["name"], one) for one in panel["layers"]]}

    rest = [frame | {"panels": list(map(lean_panel, frame["panels"]))} for frame in frames[1:]]
    reel = {"frames": [frames[0], *rest], "places": list(places), "pace": pace, "story": story}
    return json.dumps(reel, separators=(",", ":"), allow_nan=False, ensure_ascii=False)
