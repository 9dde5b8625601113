"""The variables as arrows over a projection."""

from typing import Any

import numpy as np
import pandas as pd

from ....figures import base
from ....numerics.arrays import Floats, row_norms

MOST_ARROWS = 8
# As shares of the plot's sides: the length of a correlation of 1, and the room that a name takes
# on a phone.
_REACH, _LINE, _LETTER = 0.4, 0.06, 0.024


def with_arrows(layout: dict[str, Any], loadings: pd.DataFrame) -> None:
    """Adds the longest ones to a flat figure's layout, and widens its axes to hold them."""
    spans = np.array([layout[axis]["range"] for axis in ("xaxis", "yaxis")])
    sides, values = np.diff(spans)[:, 0], loadings.to_numpy()[:, :2]
    longest = np.argsort(-row_norms(values), kind="stable")[:MOST_ARROWS]
    short = base.labels(loadings.index, 18)
    names, tips = [short[name] for name in loadings.index[longest]], _REACH * values[longest]
    halves = _LETTER / 2 * np.array([len(name) for name in names])
    middles = _apart(tips, halves)
    notes = list(layout.get("annotations", ()))
    for name, tip, middle in zip(names, tips * sides, middles * sides, strict=True):
        arrow = {"x": tip[0], "y": tip[1], "ax": 0, "ay": 0, "axref": "x", "ayref": "y", "text": ""}
        notes.append(arrow | {"arrowcolor": base.GREY, "arrowwidth": 1.5, "arrowhead": 2})
        notes.append(
            {"x": middle[0], "y": middle[1], "text": name, "showarrow": False}
            | {"xanchor": "center", "yanchor": "middle", "font": {"size": 12, "weight": 600}}
        )
    room = np.column_stack([halves, np.full(len(halves), _LINE)])
    ends = np.vstack([middles - room, middles + room, [0, 0]]) * sides
    for k, axis in enumerate(("xaxis", "yaxis")):
        span = [min(spans[k, 0], ends[:, k].min()), max(spans[k, 1], ends[:, k].max())]
        layout[axis] = layout[axis] | {"range": span}
    layout["annotations"] = notes


def _apart(tips: Floats, halves: Floats) -> Floats:
    """The middle of each name: just beyond its arrow's tip, or further if another is there."""
    ways = np.where(tips[:, 1] < 0, -1, 1)
    middles = tips + np.outer(ways, [0, 0.55 * _LINE])
    placed: list[int] = []
    for k in np.argsort(np.abs(tips[:, 1])):
        for other in placed:
            if (
                ways[k] == ways[other]
                and abs(tips[k, 0] - tips[other, 0]) < halves[[k, other]].sum()
            ):
                clear = ways[k] * middles[other, 1] + _LINE
                middles[k, 1] = ways[k] * max(ways[k] * middles[k, 1], clear)
        placed.append(k)
    return middles
