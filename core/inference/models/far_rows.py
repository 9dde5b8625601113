"""Rows whose covariate lies far from all its other values, as a mistyped one does.

Capping the residuals is no help: such a row draws the line to itself, and leaves a small residual.
The rows are chosen by the covariates alone, so the tests of those that stay keep their level.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...notes import Note, Remedy, caution
from ...numerics.arrays import Floats, Integers
from ...samples.labels import Labels
from ...text.wording import listing, quoted
from .checks import can_be_fitted
from .layout import Layout

FAR_ROWS = "far-covariate"  # the code of a note
_FEW_LEVELS = 10
_RARE = 4  # a tail of power law leaves such a gap with the chance exp(−4), or 2%


def far_values(values: Floats, subjects: Labels | None = None) -> Integers:
    """The rows beyond a gap that is wider than the range of all the others, and than their own
    tail makes likely. A distance in spreads would cut the tail off a skewed covariate."""
    own = values
    if subjects is not None:  # a subject's age counts once, however many its visits
        own = values[~pd.DataFrame({"subject": subjects.codes, "value": values}).duplicated()]
    n = len(own)
    distances = np.abs(own - np.median(own))
    order = np.argsort(distances, kind="stable")
    own, distances = own[order], distances[order]
    low, high = np.minimum.accumulate(own), np.maximum.accumulate(own)
    # Of the values from each place on, the nearest on either side.
    below = np.maximum.accumulate(np.where(own <= own[0], own, -np.inf)[::-1])[::-1]
    above = np.minimum.accumulate(np.where(own >= own[0], own, np.inf)[::-1])[::-1]
    gaps, ranges = np.minimum(low[:-1] - below[1:], above[1:] - high[:-1]), (high - low)[:-1]
    few = np.arange(n - 1, 0, -1) <= max(n // 10, min(3, n // 5))
    for last in np.flatnonzero(few & (ranges > 0) & (gaps > ranges)):
        usual, rest = (np.unique(it, return_counts=True)[1] for it in np.split(own, [last + 1]))
        # The top dose of a series is far out too, but as common as the others.
        planned = len(usual) <= _FEW_LEVELS and rest.max() >= max(np.median(usual) / 2, 2)
        if not planned and _beyond_the_tail(distances, int(last)):
            return np.flatnonzero((values < low[last]) | (values > high[last]))
    return np.empty(0, np.intp)


def _beyond_the_tail(distances: Floats, last: int) -> bool:
    """In a tail of power law, the steps between the ordered logarithms, each times the count beyond
    it, share one exponential law. Hill's estimate of its mean is from the farthest quarter."""
    tail = distances[last - max(last // 4, 2) : last + 1]
    logs = np.log(tail[tail > 0])
    step = (np.log(distances[last + 1]) - logs[-1]) * (len(distances) - 1 - last)
    return bool(step > _RARE * np.sum(logs - logs[0]) / max(len(logs) - 1, 1))


def far_rows(layout: Layout) -> dict[str, Integers]:
    design = layout.design
    found = {name: far_values(it, design.subjects) for name, it in design.covariates.items()}
    return {name: rows for name, rows in found.items() if len(rows)}


def without_far_rows(layout: Layout) -> tuple[Layout, dict[str, Integers]]:
    """And the rows left out, by covariate. They stay if the design cannot do without them."""
    if not (far := far_rows(layout)):
        return layout, {}
    data = layout.data
    kept = data.take(np.setdiff1d(np.arange(data.cloud.n), np.concatenate([*far.values()])))
    if len(kept.groups.names) < len(data.groups.names):
        return layout, {}
    factors = {name: labels.arranged() for name, labels in kept.design.factors.items()}
    design = replace(kept.design, factors=factors)
    fewer = Layout(replace(kept, design=design), layout.terms)
    return (fewer, far) if can_be_fitted(fewer) else (layout, {})


def left_out_table(layout: Layout, far: dict[str, Integers]) -> pd.DataFrame:
    labels, covariates = layout.data.cloud.row_labels, layout.design.covariates
    rows = [(labels[it], name, covariates[name][it]) for name in far for it in far[name]]
    return pd.DataFrame(rows, columns=["row", "covariate", "value"])


def far_note(given: Layout, kept: Layout, name: str, rows: Integers) -> Note:
    design, others = given.design, kept.design.covariates[name]
    values = (design.written(name, it) for it in np.unique(design.covariates[name][rows]))
    low, high = (design.written(name, it) for it in (others.min(), others.max()))
    text = (
        f"The model leaves out {given.data.cloud.name_rows(rows)}, where {quoted([name])} is "
        f"{listing(values, 3, 'or')}: its other values run from {low} to {high}. Such a value "
        "would decide the slope. Correct it if it is mistyped. If it is right, take the "
        "covariate's logarithm, or use the covariates as measured."
    )
    remedy = Remedy("choose", ("as-measured", True), "Use the covariates as measured")
    return caution(FAR_ROWS, text, remedy)
