"""Rows whose covariate lies far from all its other values, as a mistyped one does.

Capping the residuals is no help: such a row draws the line to itself, and leaves a small residual.
Beyond a wide gap the covariate alone decides, so the tests of the rows that stay keep their level.
A slipped decimal leaves a narrower one, as a long tail may; there the variables decide.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ...notes import Note, Remedy, caution
from ...numerics.arrays import Floats, Integers
from ...samples.labels import Labels
from ...text.wording import listing, quoted
from .checks import can_be_fitted
from .layout import ModelLayout, triangle

FAR_ROWS = "far-covariate"  # the code of a note
_FEW_LEVELS = 10
_RARE = 4  # a tail of power law leaves such a gap with the chance exp(−4), or 2%
_NARROWEST = 0.2  # of the other values' range
_CLEARLY = 7  # twice the log likelihood ratio, which chance gives in under 1%


def far_values(
    values: Floats, subjects: Labels | None = None, misfit: Callable[[Integers], bool] | None = None
) -> Integers:
    """The rows beyond a gap that is wider than the range of all the others, and than their own
    tail makes likely; or beyond a narrower one, if they `misfit`. A distance in spreads would cut
    the tail off a skewed covariate."""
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
    doubtful = []
    for last in np.flatnonzero(few & (ranges > 0) & (gaps > _NARROWEST * ranges)):
        usual, rest = (np.unique(it, return_counts=True)[1] for it in np.split(own, [last + 1]))
        # The top dose of a series is far out too, but as common as the others.
        if len(usual) <= _FEW_LEVELS and rest.max() >= max(np.median(usual) / 2, 2):
            continue
        doubtful.append(np.flatnonzero((values < low[last]) | (values > high[last])))
        if gaps[last] > ranges[last] and _beyond_the_tail(distances, int(last)):
            return doubtful[-1]
    return next(filter(misfit, doubtful if misfit else ()), np.empty(0, np.intp))


def _beyond_the_tail(distances: Floats, last: int) -> bool:
    """In a tail of power law, the steps between the ordered logarithms, each times the count beyond
    it, share one exponential law. Hill's estimate of its mean is from the farthest quarter."""
    tail = distances[last - max(last // 4, 2) : last + 1]
    logs = np.log(tail[tail > 0])
    step = (np.log(distances[last + 1]) - logs[-1]) * (len(distances) - 1 - last)
    return bool(step > _RARE * np.sum(logs - logs[0]) / max(len(logs) - 1, 1))


def _misfit(layout: ModelLayout, name: str, rows: Integers) -> bool:
    """Whether the rows fit clearly better at the covariate's median, and no curve explains them."""
    design, values = layout.design, layout.design.covariates[name].copy()
    values[rows] = np.median(values)
    mended = replace(design, covariates={**design.covariates, name: values})
    moved = replace(layout, data=replace(layout.data, design=mended)).matrix
    curved = np.column_stack([layout.matrix, layout.standardised(name) ** 2])
    line, curve, mending = (
        _deviance(layout.data.cloud.standardised, it) for it in (layout.matrix, curved, moved)
    )
    # The median is only a guess at each true value, so it may fit a little worse than the curve.
    return mending < min(line - _CLEARLY, curve + _CLEARLY * (1 + len(rows)))


def _deviance(rows: Floats, matrix: Floats) -> float:
    residuals = rows - matrix @ np.linalg.lstsq(matrix, rows)[0]
    wide = 3 * rows.shape[1] > len(rows)
    spreads = residuals.std(axis=0) if wide else np.abs(np.diag(triangle(residuals)))
    return float(2 * len(rows) * np.sum(np.log(spreads.clip(1e-9))))


def without_far_rows(layout: ModelLayout) -> tuple[ModelLayout, dict[str, Integers]]:
    """And the rows left out, by covariate. They stay if the design cannot do without them."""
    far = {}
    for name, values in layout.design.covariates.items():
        if len(rows := far_values(values, layout.design.subjects, partial(_misfit, layout, name))):
            far[name] = rows
    if not far:
        return layout, {}
    data = layout.data
    kept = data.take(np.setdiff1d(np.arange(data.cloud.n), np.concatenate([*far.values()])))
    if len(kept.groups.names) < len(data.groups.names):
        return layout, {}
    factors = {name: labels.arranged() for name, labels in kept.design.factors.items()}
    design = replace(kept.design, factors=factors)
    fewer = ModelLayout(replace(kept, design=design), layout.terms)
    return (fewer, far) if can_be_fitted(fewer) else (layout, {})


def left_out_table(layout: ModelLayout, far: dict[str, Integers]) -> pd.DataFrame:
    labels, covariates = layout.data.cloud.row_labels, layout.design.covariates
    rows = [(labels[it], name, covariates[name][it]) for name in far for it in far[name]]
    return pd.DataFrame(rows, columns=["row", "covariate", "value"])


def far_note(given: ModelLayout, kept: ModelLayout, name: str, rows: Integers) -> Note:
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
