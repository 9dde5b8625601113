"""Every pair of groups as a cell of a triangular matrix."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from ....figures import base
from ....figures.analysis.groups import group_styles
from ....inference.follow_ups.pairs import PairsResult
from ....inference.resampling.engine import LEVEL
from ....text.numbers import format_p

_MOST_WITH_NUMBERS = 7
# Translucent, so that the numbers can be read on a light and on a dark page.
_SHADES = {
    "p ≤ 0.001": base.faded(base.BLUE, 0.62),
    "p ≤ 0.01": base.faded(base.BLUE, 0.42),
    f"p ≤ {LEVEL}": base.faded(base.BLUE, 0.22),
    "No evidence": base.faded(base.GREY, 0.13),
    "Untested or in doubt": base.faded(base.ORANGE, 0.35),
}


def pairs_figure(result: PairsResult, all_names: Sequence[str] = ()) -> go.Figure:
    table, count = result.table, len(result.groups)
    names = [name for name, _, _ in group_styles(result.groups, all_names)]
    p = table["pvalue_adjusted"].to_numpy()
    shade = np.searchsorted([0.001, 0.01, LEVEL], p)
    shade[np.isnan(p) | table["blind_spot"].to_numpy()] = len(_SHADES) - 1

    cells: list[list[int | None]] = [[None] * (count - 1) for _ in names[1:]]
    texts = [[""] * (count - 1) for _ in names[1:]]
    numbers = []
    places = {name: place for place, name in enumerate(result.groups)}
    pairs = np.sort(table[["group_a", "group_b"]].map(places.get).to_numpy(), axis=1)
    for (a, b), value, level in zip(pairs, p, shade.tolist(), strict=True):
        number = "untested" if np.isnan(value) else format_p(value).replace("<", "&lt;")
        cells[b - 1][a], texts[b - 1][a] = level, f"{names[a]} and {names[b]}<br>p: {number}"
        numbers.append({"x": int(a), "y": int(b - 1), "text": number, "showarrow": False})
    steps = [
        [(place + end) / len(_SHADES), colour]
        for place, colour in enumerate(_SHADES.values())
        for end in (0, 1)
    ]
    gap = 4 if count <= _MOST_WITH_NUMBERS else 1 if count <= 60 else 0
    matrix: base.Trace = {"type": "heatmap", "z": cells, "text": texts, "colorscale": steps}
    matrix |= {"zmin": -0.5, "zmax": len(_SHADES) - 0.5, "showscale": False, "xgap": gap}
    matrix |= {"ygap": gap, "hoverongaps": False, "hovertemplate": "%{text}<extra></extra>"}
    legend = [
        base.legend_entry(name, color=colour, symbol="square", size=14)
        for level, (name, colour) in enumerate(_SHADES.items())
        if level in shade
    ]

    def axis(labels: list[str], span: tuple[float, float]) -> dict[str, object]:
        places = list(range(0, count - 1, 1 + count // 26))
        ticks = {"tickvals": places, "ticktext": [labels[place] for place in places]}
        font = {"size": 12 if count < 20 else 10}
        return base.axis("", span, showgrid=False, showline=False, tickfont=font, **ticks)

    return base.figure(
        [matrix, *legend],
        "Adjusted p for each pair",
        min(130 + 56 * (count - 1), 400 if count < 20 else 660),
        xaxis=axis(names[:-1], (-0.5, count - 1.5)),
        yaxis=axis(names[1:], (count - 1.5, -0.5)),
        annotations=numbers if count <= _MOST_WITH_NUMBERS else [],
        showlegend=True,
        legend={"itemclick": False, "itemdoubleclick": False},
    )
