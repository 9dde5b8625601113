"""Looking at many variables on a flat screen: which directions, which rows, and how far out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ...numerics.arrays import Floats, Integers, column_medians
from ...samples.cloud import Cloud
from ...samples.whitening import Whitening
from ..base import labels, whole_label

MOST_SVG_POINTS = 2_500
MOST_REPORTED_POINTS = 2_000  # drawn as SVG, which prints sharply
MOST_POINTS = 5_000
_FENCE = 40.0  # median absolute deviations


@dataclass(frozen=True)
class View:
    """Some variables by their place, or with `best_plane` the plane that best shows the groups."""

    variables: tuple[int, ...] = (0, 1)
    best_plane: bool = False
    in_space: bool = False  # three variables in 3-D, not as a matrix of pairs

    def at_most(self, points: int) -> int:
        """Several panels, or a space, bear fewer."""
        return points if len(self.variables) < 3 else min(points, 1_200)


@dataclass(frozen=True)
class NamedView:
    """A view as it is chosen on a page and saved: its variables go by name."""

    kind: Literal["pair", "plane", "components", "matrix", "3d"]
    variables: tuple[str, ...] = ()

    def flat(self) -> "NamedView":
        """On paper, the first two variables stand for a matrix or a space."""
        if self.kind not in ("matrix", "3d"):
            return self
        return NamedView("pair", self.variables[:2] if len(self.variables) > 1 else ())

    def controls(self) -> dict[str, Any]:
        if self.kind == "matrix":
            return {"view": self.kind, "matrix": list(self.variables)}
        return {"view": self.kind} | dict(zip("xyz", self.variables, strict=False))


def view_of(view: NamedView | None, columns: Sequence[str], usual: Sequence[int]) -> View:
    """The view's own variables; or else the `usual` ones."""
    names = [name for name in dict.fromkeys(view.variables if view else ()) if name in columns]
    if view is None or not names:
        return View(tuple(usual[: min(2, len(columns))]))
    return View(tuple(map(columns.index, names)), in_space=view.kind == "3d" and len(names) == 3)


@dataclass(frozen=True)
class Projection:
    """(rows − origin) @ matrix, with a name for each resulting axis."""

    matrix: Floats
    origin: Floats
    names: tuple[str, ...]
    in_full: tuple[str, ...] = ()  # for hovering, where the axes are variables

    @classmethod
    def onto(cls, variables: tuple[int, ...], columns: tuple[str, ...]) -> "Projection":
        d = len(columns)
        short, drawn = labels(columns), [columns[j] for j in variables]
        names, in_full = tuple(short[name] for name in drawn), tuple(map(whole_label, drawn))
        return cls(1.0 * (np.arange(d)[:, None] == variables), np.zeros(d), names, in_full)

    @classmethod
    def onto_plane(
        cls, weights: Floats, origin: Floats, whitening: Whitening | None
    ) -> "Projection":
        """The plane of two columns of `weights`, seen square on as measured or after a whitening.

        The first axis is the same either way, but for its unit.
        """
        seen = weights if whitening is None else whitening.backward @ weights
        first, second = (seen / np.abs(seen).max(axis=0)).T
        mixing = np.array([[1, -(first @ second) / (first @ first)], [0, 1]])
        mixing /= np.abs(seen).max(axis=0)[:, None]
        mixing /= np.linalg.norm(seen @ mixing, axis=0)
        return cls(weights @ mixing, origin, ("Direction that best separates", "Second direction"))

    def hover(self, letters: str = "xy") -> str:
        """Plotly's template for a point's place, with as many digits as the axes need."""
        named = zip(self.in_full or self.names, letters, strict=False)
        return "<br>".join(f"{name}: %{{{letter}}}" for name, letter in named)

    def points(self, rows: Floats) -> Floats:
        return (rows - self.origin) @ self.matrix

    def spread(self, matrix: Floats) -> Floats:
        """The shadow of a scatter matrix's ellipsoid."""
        return self.matrix.T @ matrix @ self.matrix

    def pair(self, across: int, up: int) -> "Projection":
        names = self.names[across], self.names[up]
        in_full = self.in_full and (self.in_full[across], self.in_full[up])
        return Projection(self.matrix[:, [across, up]], self.origin, names, in_full)


def telling_variables(cloud: Cloud, members: list[Integers]) -> list[int]:
    """All the variables, those in which the groups' medians differ most first."""
    medians = np.array([column_medians(cloud.standardised[rows[:2_000]]) for rows in members])
    sizes = np.array([len(rows) for rows in members])
    spread = np.where(cloud.scale > 0, cloud.scale / cloud.unit, np.inf)
    apart = sizes @ np.abs(medians - np.median(medians, axis=0)) / spread
    return np.argsort(-apart, kind="stable").tolist()


def rows_to_draw(n: int) -> int:
    """All of them, or else so few that they need no WebGL, which takes seconds to start."""
    return n if n <= MOST_POINTS else MOST_REPORTED_POINTS


def thinned(cloud: Cloud, members: list[Integers], most: int = MOST_POINTS) -> list[Integers]:
    """The rows of each group to draw: its farthest ones, and a random share of the rest."""
    if cloud.n <= most:
        return members
    kept = []
    for rows in members:
        if not len(rows):
            kept.append(rows)
            continue
        quota = max(most * len(rows) // cloud.n, min(len(rows), 10))
        standard = cloud.standardised[rows]
        reach = np.abs(standard - column_medians(standard[:: 1 + len(rows) // 2_000])).max(axis=1)
        priority = np.random.default_rng(0).random(len(rows))
        priority[np.argsort(reach)[len(rows) - 1 - quota // 20 :]] = -1
        kept.append(rows[np.sort(np.argsort(priority)[:quota])])
    return kept


def window(clouds: list[Floats], extras: list[Floats] | None = None, equal: bool = False) -> Floats:
    """[low, high] for each axis. Wild rows stay outside, so that the rest can still be read.

    `extras`, such as ellipses, may widen it by up to a half on each side.
    """
    inside = [_near(points, points, _FENCE) for points in clouds if len(points) > 4]
    if few := [points for points in clouds if len(points) <= 4]:  # too few to judge each other
        inside.append(_near(np.vstack(few), np.vstack(clouds), 25 * _FENCE))
    if not any(map(len, inside)):
        inside = clouds
    low, high = np.vstack(inside).min(axis=0), np.vstack(inside).max(axis=0)
    if extras:
        room, more = (high - low) / 2, np.vstack(extras)
        low = np.clip(more.min(axis=0), low - room, low)
        high = np.clip(more.max(axis=0), high, high + room)
    half = np.where(high > low, (high - low) * 0.54, np.maximum(np.abs(low) * 0.01, 1.0))
    if equal:
        half = np.maximum(half, half.max() / 3)
    middle = low / 2 + high / 2
    return np.column_stack([middle - half, middle + half])


def _near(points: Floats, crowd: Floats, fence: float) -> Floats:
    centre = column_medians(crowd)
    gaps = np.abs(crowd - centre)
    usual = column_medians(gaps)
    if not usual.all():
        usual = np.where(usual > 0, usual, np.quantile(gaps, 0.9, axis=0, method="lower"))
    return points[np.all((np.abs(points - centre) <= fence * usual) | (usual == 0), axis=1)]


def held_inside(points: Floats, spans: Floats) -> tuple[Floats, Integers]:
    """The points, with those outside the window at its edge; and which those are."""
    inset = 0.015 * (spans[:, 1] - spans[:, 0])
    outside = np.any((points < spans[:, 0]) | (points > spans[:, 1]), axis=1)
    held = np.clip(points, spans[:, 0] + inset, spans[:, 1] - inset)
    return np.where(outside[:, None], held, points), np.asarray(outside)
