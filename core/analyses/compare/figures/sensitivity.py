"""One test's p-value under other choices, on a logarithmic axis."""

import numpy as np
import plotly.graph_objects as go

from ....figures import base
from ....inference.resampling.engine import LEVEL
from ....inference.sensitivity import SensitivityResult
from ....text.numbers import p_equals

_SMALLEST_DRAWN = 1e-12


def sensitivity_figure(result: SensitivityResult) -> go.Figure:
    table = result.table
    p, places = table["pvalue"].to_numpy(), np.arange(len(table))
    known, missed = ~np.isnan(p), table["blind_spot"].to_numpy()
    drawn = p.clip(_SMALLEST_DRAWN)
    traces = [
        base.dots(drawn[rows], places[rows], color=colour, symbol=symbol, size=11)
        | {"text": [p_equals(value).replace("<", "&lt;") for value in p[rows]]}
        | {"name": name, "hovertemplate": "%{text}<extra></extra>"}
        for rows, name, colour, symbol in (
            (p <= LEVEL, "The groups differ", base.BLUE, "circle"),
            ((p > LEVEL) & ~missed, "No evidence", base.GREY, "square"),
            (missed, "Misses what the sign test finds", base.ORANGE, "diamond"),
        )
        if rows.any()
    ]
    least = min(float(np.floor(np.log10(drawn[known].min()))), -2)
    ticks = [10.0**power for power in range(0, int(least) - 1, -1 - int(-least) // 6)]
    labels = [f"{tick:g}" for tick in ticks]
    if p[known].min() < _SMALLEST_DRAWN:
        labels[-1] = f"≤ {labels[-1]}"
    level = {"x": np.log10(LEVEL), "y": 1, "yref": "paper", "yanchor": "bottom"}
    level |= {"text": str(LEVEL), "showarrow": False, "font": {"color": base.RED, "size": 12}}
    return base.figure(
        traces,
        f"p of {result.method} under each choice",
        150 + 28 * max(len(table), 2),
        xaxis=base.axis("p", (least - 0.2, 0.1), **base.LOG, tickvals=ticks, ticktext=labels),
        yaxis=base.lanes(table["variant"].tolist(), showline=False),
        shapes=[base.rule(x=LEVEL, colour=base.RED)],
        annotations=[level],
        margin={"l": 8, "r": 8, "t": 50, "b": 8},
        showlegend=True,
    )
