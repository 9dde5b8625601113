"""Estimators in a drawing. Colour belongs to the groups, so shapes and dashes tell them apart."""

from collections.abc import Mapping

import numpy as np

from ...location import LOCATIONS
from ...numerics.arrays import Floats
from ..analysis.centres import estimator_style
from .canvas import INK, Axis, CanvasPanel, Glyph

_DASHES = (None, "9 4", "2 3", "12 3 2 3", "5 5")
_TURNS = np.radians([90, 270, 180, 0, 135, 315, 225, 45])
_RING = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])
_ASIDE = np.vstack([[0, 0], *(reach * _RING for reach in (1.35, 2.5, 3.6, 4.7))])
_EDGE = 0.02
_ROOM = 0.04, 0.064  # that a mark needs, in shares of the panel


def estimator_look(key: str, colour: str = INK) -> Glyph:
    """`colour` is that of the group whose centre it is."""
    return colour, estimator_style(key)[1]


def estimator_dash(key: str) -> str | None:
    return _DASHES[LOCATIONS.keys().index(key) % len(_DASHES)]


def marks_apart(panel: CanvasPanel, marks: Mapping[str, tuple[Floats, str]]) -> None:
    """Each estimator's place and hover text. A mark that would cover an earlier one steps aside,
    on a line from its true place."""
    taken = np.empty((0, 2))
    for key, ((x, y), about) in marks.items():
        true = np.array([panel.x.share(x), panel.y.share(y)])
        if (reach := 2 * np.abs(true - 0.5).max()) > 1 + 1e-9:
            true, about = 0.5 + (1 - 2 * _EDGE) * (true - 0.5) / reach, f"{about}, beyond the edge"
        places = true + _ASIDE * _ROOM
        places[1:] = places[1:].clip(_EDGE, 1 - _EDGE)
        room = np.linalg.norm((places[:, None] - taken) / _ROOM, axis=2).min(axis=1, initial=1)
        shown = places[room.argmax()]
        taken = np.vstack([taken, shown])
        ends = np.array([true, shown])
        line = np.column_stack([_values(panel.x, ends[:, 0]), _values(panel.y, ends[:, 1])])
        panel.line(f"{key} aside", line, INK, width=1, opacity=0.6)
        panel.mark(key, line[1], estimator_look(key), about, size=6.5, bold=False)


def _values(axis: Axis, shares: Floats) -> Floats:
    return axis.low + (axis.high - axis.low) * shares
