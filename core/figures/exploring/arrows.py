"""The variables as arrows over a projection."""

from typing import Any

import numpy as np
import pandas as pd

from ...numerics.arrays import Floats, row_norms
from .. import base

MOST_ARROWS = 8
# As shares of the plot's sides: the length of a correlation of 1, and the room that a name takes.
_REACH, _LINE, _LETTER = 0.4, 0.055, 0.011


def with_arrows(layout: dict[str, Any], loadings: pd.DataFrame) -> None:
    """Adds the longest ones to a flat figure's layout, and widens its axes to hold them."""
    spans = np.array([layout[axis]["range"] for axis in ("xaxis", "yaxis")])
    sides, values = np.diff(spans)[:, 0], loadings.to_numpy()[:, :2]
    longest = np.argsort(-row_norms(values), kind="stable")[:MOST_ARROWS]
    short = base.labels(loadings.index, 18)
    names, tips = [short[name] for name in loadings.index[longest]], _REACH * values[longest]
    widths = _LETTER * np.array([len(name) for name in names]) * np.where(tips[:, 0] < 0, -1, 1)
    starts = _apart(tips, widths)
    notes = list(layout.get("annotations", ()))
    for name, tip, start in zip(names, tips * sides, starts * sides, strict=True):
        arrow = {"x": tip[0], "y": tip[1], "ax": 0, "ay": 0, "axref": "x", "ayref": "y", "text": ""}
        notes.append(arrow | {"arrowcolor": base.GREY, "arrowwidth": 1.5, "arrowhead": 2})
        notes.append(
            {"x": start[0], "y": start[1], "text": name, "showarrow": False}
            | {"xanchor": "right" if tip[0] < 0 else "left", "font": {"size": 12, "weight": 600}}
        )
    ends = starts + np.column_stack([widths, _LINE * np.sign(starts[:, 1])])
    ends = np.vstack([ends, tips, [0, 0]]) * sides
    for k, axis in enumerate(("xaxis", "yaxis")):
        span = [min(spans[k, 0], ends[:, k].min()), max(spans[k, 1], ends[:, k].max())]
        layout[axis] = layout[axis] | {"range": span}
    layout["annotations"] = notes


def _apart(tips: Floats, widths: Floats) -> Floats:
    """Where each name begins: at its arrow's tip, or as little above it as keeps it readable."""
    starts = tips.copy()
    stretches = np.sort(np.column_stack([tips[:, 0], tips[:, 0] + widths]))
    placed: list[int] = []
    for k in np.argsort(tips[:, 1]):
        for other in placed:
            if stretches[k, 0] < stretches[other, 1] and stretches[other, 0] < stretches[k, 1]:
                starts[k, 1] = max(starts[k, 1], starts[other, 1] + _LINE)
        placed.append(k)
    return starts
