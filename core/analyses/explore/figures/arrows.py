"""The variables as arrows over a projection."""

from typing import Any

import numpy as np
import pandas as pd

from ....figures import base
from ....numerics.arrays import Floats, row_norms

MOST_ARROWS = 8
_REACH, _LETTER = 0.4, 0.029  # as shares of the plot's sides: a correlation of 1, and a letter
_LINE, _BESIDE, _LEAST_HEIGHT = 16, 12, 260  # in pixels: a name, its gap from the tip, the plot


def with_arrows(layout: dict[str, Any], loadings: pd.DataFrame) -> None:
    """Adds the longest ones to a flat figure's layout, and widens its axes to hold them."""
    spans = np.array([layout[axis]["range"] for axis in ("xaxis", "yaxis")])
    sides, values = np.diff(spans)[:, 0], loadings.to_numpy()[:, :2]
    longest = np.argsort(-row_norms(values), kind="stable")[:MOST_ARROWS]
    short = base.labels(loadings.index, 18)
    names, tips = [short[name] for name in loadings.index[longest]], _REACH * values[longest]
    ways = np.where(tips[:, 0] < 0, -1, 1)
    ends = tips + np.outer(ways * [len(name) for name in names], [_LETTER, 0])
    ends = np.vstack([ends - 0.05, ends + 0.05, [0, 0]]) * sides
    for k, axis in enumerate(("xaxis", "yaxis")):
        span = [min(spans[k, 0], ends[:, k].min()), max(spans[k, 1], ends[:, k].max())]
        layout[axis] = layout[axis] | {"range": span}
    heights = tips[:, 1] * sides[1] * _LEAST_HEIGHT / np.ptp(layout["yaxis"]["range"])
    lifts, notes = np.zeros(len(tips)), list(layout.get("annotations", ()))
    for way in (-1, 1):
        lifts[ways == way] = _lifts(heights[ways == way])
    for name, (x, y), way, lift in zip(names, tips * sides, ways.tolist(), lifts, strict=True):
        tip = {"x": x, "y": y, "arrowcolor": base.GREY}
        arrow = {"ax": 0, "ay": 0, "axref": "x", "ayref": "y", "arrowwidth": 1.5, "arrowhead": 2}
        # Set off in pixels, a name stays by its tip at any size and zoom. A hair joins them.
        hair = {"ax": way * _BESIDE, "ay": -lift, "arrowwidth": 0.6, "arrowhead": 0, "standoff": 2}
        text = {"text": name, "font": {"size": 12, "weight": 600}, "borderpad": 0}
        text |= {"xanchor": "left" if way > 0 else "right", "yanchor": "middle"}
        notes += [tip | arrow | {"text": ""}, tip | hair | text]
    layout["annotations"] = notes


def _lifts(heights: Floats) -> Floats:
    """How far up or down to move names at these heights, so that each has a line to itself."""
    ranks = np.argsort(np.argsort(heights))
    packed = np.sort(heights) - _LINE * np.arange(len(heights))
    up, down = np.maximum.accumulate(packed), np.minimum.accumulate(packed[::-1])[::-1]
    return np.asarray((up + down) / 2 - packed)[ranks]
