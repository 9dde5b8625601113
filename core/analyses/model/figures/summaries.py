"""A model's terms and its estimates at a glance, for a notebook."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from ....figures import base
from ....inference.models.after import Estimates
from ....inference.models.result import ModelResult
from ....text.numbers import p_exactly
from .panels import MOST_PANELS


def terms_figure(result: ModelResult) -> go.Figure:
    table = result.table
    places = np.arange(len(table))
    bars = {"type": "bar", "orientation": "h", "x": table["effect_size"].to_numpy(), "y": places}
    bars |= {"text": [base.label(p_exactly(p)) for p in table["pvalue"]], "hoverinfo": "x+text"}
    return base.figure(
        [bars],
        "How much each term explains",
        120 + 40 * len(table),
        xaxis=base.axis("Partial η²", (0, 1)),
        yaxis=base.lanes([*base.labels(table["term"]).values()]),
    )


def estimates_figure(result: Estimates) -> go.Figure:
    """A model's centres, differences or slopes with their intervals: a panel for each variable."""
    table = result.table
    if (count := table["variable"].nunique()) > MOST_PANELS and result.tests is not None:
        ratios = (table["estimate"] / table["standard_error"]).abs().fillna(0)
        clearest = ratios.groupby(table["variable"], sort=False).max().nlargest(MOST_PANELS)
        table = table[table["variable"].isin(clearest.index)]
    variables = dict(list(table.groupby("variable", sort=False))[:MOST_PANELS])
    items = next(iter(variables.values())).to_dict("records")
    places, names = list(range(len(items))), [base.label(_item_name(it), 40) for it in items]
    later = base.lanes(names, matches="y", showticklabels=False, showline=False)
    axes = [
        (base.axis(title), later if place else base.lanes(names))
        for place, title in enumerate(base.labels(variables).values())
    ]
    layout, panels = base.grid(axes, len(axes), (0.1 / len(axes), 0))
    traces = []
    for own, panel in zip(variables.values(), panels, strict=True):
        middle, high = own["estimate"].to_numpy(), own["high"].to_numpy()
        trace = base.dots(middle, places, color=base.BLUE) | {"error_x": {"array": high - middle}}
        traces.append(trace | panel | {"hoverinfo": "x"})
    if len(variables) < count:
        some = f"{'First' if result.tests is None else 'Clearest'} {len(variables)}"
        layout["annotations"] = [base.remark([f"{some} of {count:,} variables"])]
    title = f"{base.label(result.title, 60)}, with {result.level:.0%} intervals"
    return base.figure(traces, title, 140 + 28 * len(items), showlegend=False, **layout)


def _item_name(item: dict[str, Any]) -> str:
    pair = f"{item['level_b']} − {item['level_a']}" if "level_a" in item else ""
    value = f"{item['value']:.4g}" if "value" in item else ""
    return " at ".join(filter(None, [pair, item["cell"], value])) or "All rows"
