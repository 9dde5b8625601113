"""The points on the playground's canvas: presets, checks, links and undo."""

import base64
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..numerics.arrays import Floats, Integers
from ..samples.cloud import Cloud
from ..samples.design import Design, Grouped
from ..samples.labels import Labels

BOX = np.array([16.0, 10.0])
GROUPS = ("A", "B", "C", "D")
MOST_POINTS = 400
FLOOR = 1.5  # below which a skewed cloud has no values
_DIGITS = (1601, 1001, len(GROUPS))  # hundredths across and up, and the group: three bytes
_MOST_UNDONE = 100


@dataclass(frozen=True, eq=False)
class Sketch:
    points: Floats  # within the box, in hundredths
    groups: Integers  # places in GROUPS

    @classmethod
    def of(cls, points: Any, groups: Any) -> "Sketch":
        held = np.clip(np.asarray(points, float).reshape(-1, 2), 0, BOX)
        return cls(np.round(held * 100) / 100, np.asarray(groups, np.intp))

    @cached_property
    def code(self) -> str:
        """Four letters a point, for a link or a key."""
        across, up = np.round(self.points * 100).astype(int).T
        numbers = np.asarray(np.ravel_multi_index((across, up, self.groups), _DIGITS))
        packed = b"".join(number.to_bytes(3, "big") for number in numbers.tolist())
        return base64.urlsafe_b64encode(packed).decode()

    @classmethod
    def decoded(cls, code: str) -> "Sketch":
        """Raises ValueError for anything that `code` did not write."""
        packed = base64.b64decode(code, b"-_", validate=True)
        if len(packed) % 3 or not 0 < len(packed) <= 3 * MOST_POINTS:
            raise ValueError(code)
        numbers = np.frombuffer(packed, np.uint8).reshape(-1, 3) @ np.array([65536, 256, 1])
        across, up, groups = np.unravel_index(numbers, _DIGITS)
        return cls.of(np.column_stack([across, up]) / 100, groups)

    @cached_property
    def used(self) -> list[int]:
        return np.unique(self.groups).tolist()

    @cached_property
    def data(self) -> Grouped:
        if not len(self.points):
            raise InputError("The canvas is empty. Under Drag, add some points or press Undo.")
        codes, names = np.searchsorted(self.used, self.groups), [GROUPS[g] for g in self.used]
        return Grouped(Cloud(self.points, ("x", "y")), Design(Labels(codes, tuple(names))))

    def frame(self) -> pd.DataFrame:
        table = pd.DataFrame(self.points, columns=["x", "y"])
        return table.assign(group=np.array(GROUPS)[self.groups]) if len(self.used) > 1 else table

    def moved(self, rows: Any, by: Any) -> "Sketch":
        points = self.points.copy()
        points[rows] += by
        return Sketch.of(points, self.groups)


def checked_sketch(points: Any, groups: Any) -> Sketch:
    """From what a browser sent: x, y, x, y, … and a group for each point."""
    if not (
        isinstance(points, list)
        and isinstance(groups, list)
        and len(points) == 2 * len(groups) <= 2 * MOST_POINTS
        and all(type(value) in (int, float) and abs(value) <= 1e3 for value in points)
        and all(type(group) is int and 0 <= group < len(GROUPS) for group in groups)
    ):
        raise InputError("The canvas sent points that cannot be used. They were put back.")
    return Sketch.of(points, groups)


@dataclass
class History:
    """A whole drag is one step to undo."""

    present: Sketch
    moving: bool = False
    past: list[Sketch] = field(default_factory=list)
    future: list[Sketch] = field(default_factory=list)

    def change(self, sketch: Sketch, done: bool = True) -> None:
        changed = sketch.code != self.present.code
        if changed and not self.moving:
            self.past, self.future = [*self.past[1 - _MOST_UNDONE :], self.present], []
        self.present, self.moving = sketch, not done and (changed or self.moving)

    def undo(self) -> None:
        self._step(self.past, self.future)

    def redo(self) -> None:
        self._step(self.future, self.past)

    def _step(self, source: list[Sketch], sink: list[Sketch]) -> None:
        if source:
            sink.append(self.present)
            self.present, self.moving = source.pop(), False


@dataclass(frozen=True)
class Preset:
    label: str
    make: Callable[[int], Sketch]  # from a seed


def _clouds(
    rows: int, *centres: tuple[float, float], spread: float = 1.2, slant: float = 0.0
) -> Callable[[int], Sketch]:
    def make(seed: int) -> Sketch:
        noise = np.random.default_rng(seed).standard_normal((len(centres), rows, 2))
        noise -= noise.mean(axis=1, keepdims=True)  # so that every seed shows what the label says
        shape = spread * np.array([[1 + slant, slant], [0, 1 - slant / 2]])
        points = noise @ shape + np.array(centres)[:, None]
        return Sketch.of(points, np.repeat(np.arange(len(centres)), rows))

    return make


_ONE = _clouds(20, (5, 4.5), spread=0.9, slant=0.3)


def _on_a_line(seed: int) -> Sketch:
    steps = np.random.default_rng(seed).choice(25, 14, replace=False)
    return Sketch.of(np.column_stack([2 + steps / 2, 2 + steps / 4]), np.arange(14) % 2)


def skewed(rows: int, seed: int, skew: float = 1.0) -> Sketch:
    """Two positive quantities. As `skew` goes from 0 to 1, a normal cloud becomes lognormal."""
    noise = np.random.default_rng(seed).standard_normal((rows, 2))
    noise[:, 1] = 0.4 * noise[:, 0] + 0.9 * noise[:, 1]
    normal, lognormal = (
        np.array([8.0, 5.8]) + noise * [2.0, 1.45],
        np.exp(0.8 * noise) * [2.4, 1.25],
    )
    return Sketch.of(normal + skew * (lognormal + FLOOR - normal), np.zeros(rows, int))


PRESETS = {
    "two": Preset("Two groups", _clouds(20, (7.3, 5.0), (8.7, 5.15), spread=1.3, slant=0.4)),
    "same": Preset("Two groups, one centre", _clouds(20, (7.9, 5.1), (8.1, 4.9), slant=0.5)),
    "close": Preset("Two groups, close", _clouds(15, (7.3, 5), (8.7, 5), spread=1.4)),
    "three": Preset("Three groups", _clouds(15, (6.5, 4), (9.5, 4), (8, 6.3))),
    "one": Preset("One cloud", _ONE),
    "outliers": Preset("A cloud with outliers", lambda seed: _ONE(seed).moved(slice(3), (9, -2))),
    "skewed": Preset("A skewed cloud", lambda seed: skewed(60, seed)),
    "far": Preset("Far apart: the blind spot", _clouds(15, (2.5, 5), (13.5, 5), spread=0.7)),
    "line": Preset("On one line", _on_a_line),
    "many": Preset("200 points", _clouds(100, (7.6, 5.2), (8.4, 4.8), slant=0.5)),
}
