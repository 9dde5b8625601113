"""Huber's fit of groups and blocks: least squares, but a far-out residual counts as if at a cap.

Unlike a median, it moves with every row within the cap, so it sees a shift in tied values.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...numerics.arrays import Floats, column_medians, row_norms
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...samples.labels import Labels
from ..describe.ellipses import data_radius
from ..models.fit import fit_rows
from .layout import Layout, adder

CAP = 4.5  # median deviations: 3 standard deviations, and beyond any rating from 1 to 5
INSIDE = 0.9  # the share of a normal cloud within the cap on whole rows
_SWEEPS = 3
_MOST_STEPS = 500


@dataclass(frozen=True, eq=False)
class CappedFit:
    """In the data's units. With blocks, the centres are those in a typical block."""

    layout: Layout
    centres: Floats
    residuals: Floats
    capped: Floats
    slopes: Floats  # [group, variable or 1]: how much of a small shift the capped residuals show
    converged: bool


def fit_each_variable(cloud: Cloud, layout: Layout, work: Work) -> CappedFit:
    """Each variable has its own cap, so this exists for any ties and any number of variables."""
    groups, effects = layout.groups, _rough_effects(cloud, layout)
    residuals = cloud.standardised - effects[groups.codes]
    for labels in layout.factors * (_SWEEPS if layout.blocked else 1):
        medians = _medians_by(labels, residuals)
        residuals -= medians[labels.codes]
        if labels is groups:
            effects += medians
        work.report(0)
    rounding = _rounding(cloud)
    sizes = np.abs(residuals)
    usual = pd.DataFrame(np.where(sizes > rounding, sizes, np.nan)).median().fillna(1).to_numpy()
    caps = CAP * np.maximum(usual, _medians_by(groups, sizes))[groups.codes]

    converged = _descend(layout, effects, residuals, lambda it: it.clip(-caps, caps), 0, work)
    residuals[np.abs(residuals) <= rounding] = 0.0
    slopes = _group_slopes(layout, (np.abs(residuals) <= caps) * 1.0)
    capped = residuals.clip(-caps, caps)
    return _in_units(cloud, layout, effects, residuals, capped, slopes, converged)


def fit_whole_rows(cloud: Cloud, layout: Layout, work: Work) -> CappedFit:
    """The cap is on a row's whitened length, so this is affine equivariant."""
    groups, d = layout.groups, cloud.d
    start = fit_rows(cloud, layout.columns, layout.absorbed.codes, work.part(0, 0.6))
    assert start.levels is not None
    fitted = layout.columns @ start.coefficients
    effects = layout.effects(fitted) @ start.forward
    residuals = (cloud.standardised - start.levels[layout.absorbed.codes] - fitted) @ start.forward
    usual = np.maximum(1, _medians_by(groups, start.lengths[:, None]))[groups.codes]
    caps = usual * data_radius(INSIDE, d) / data_radius(0.5, d)

    def shares(rows: Floats) -> Floats:
        return caps / np.maximum(row_norms(rows)[:, None], caps)

    steps = work.part(0.6, 1)
    converged = _descend(layout, effects, residuals, lambda it: it * shares(it), None, steps)
    kept, back = shares(residuals), np.linalg.inv(start.forward)
    slopes = _group_slopes(layout, np.where(kept < 1, kept * (d - 1) / d, 1.0))
    residuals = residuals @ back
    converged &= start.converged
    return _in_units(cloud, layout, effects @ back, residuals, residuals * kept, slopes, converged)


def capped_seconds(n: int, d: int, columns: int) -> float:
    return 5e-3 + n * (d * 1e-6 + columns * (2e-7 + 5e-9 * columns))


def _rough_effects(cloud: Cloud, layout: Layout) -> Floats:
    """Link each group to another by their median difference in the blocks that they share.

    Sweeping out medians from nothing stalls in unbalanced blocks, and the caps come out too wide.
    """
    q = len(layout.groups.names)
    effects = np.zeros((q, cloud.d))
    if not layout.blocked:
        return effects
    cells, codes = np.unique(layout.absorbed.codes * q + layout.groups.codes, return_inverse=True)
    medians = _medians_by(Labels(codes, ()), cloud.standardised)
    places = np.full((len(layout.absorbed.names), q), -1)
    places.flat[cells] = np.arange(len(cells))
    present, linked = places >= 0, np.arange(q) == 0
    shared = present.T.astype(float) @ present
    for _ in range(q - 1):
        a, b = divmod(int(np.argmax(shared * np.outer(linked, ~linked))), q)
        both = places[present[:, a] & present[:, b]]
        effects[b] = effects[a] + column_medians(medians[both[:, b]] - medians[both[:, a]])
        linked[b] = True
    return effects


def _descend(
    layout: Layout,
    effects: Floats,
    residuals: Floats,
    cap: Callable[[Floats], Floats],
    axis: int | None,
    work: Work,
) -> bool:
    """Fit the capped residuals again and again, in place. That alone would creep towards a distant
    answer by one cap a step, so the stride doubles while it still leads downhill."""
    stride = np.array(2.0)
    for index in range(_MOST_STEPS):
        capped = cap(residuals)
        step = layout.fitted(capped)
        if np.all(np.abs(step).max(axis) <= 1e-11 * np.abs(capped).max(axis) + 1e-15):
            return True
        downhill = np.sum(cap(residuals - stride * step) * step, axis) > 0
        stride = np.where(downhill, stride, 1.0)
        effects += stride * layout.effects(step)
        residuals -= stride * step
        stride = 2 * stride
        work.step(index).report(0)
    return False


def _in_units(
    cloud: Cloud,
    layout: Layout,
    effects: Floats,
    residuals: Floats,
    capped: Floats,
    slopes: Floats,
    converged: bool,
) -> CappedFit:
    if layout.blocked:
        effects = effects + column_medians(cloud.standardised - effects[layout.groups.codes])
    unit = cloud.unit
    centres = cloud.centre + effects * unit
    return CappedFit(layout, centres, residuals * unit, capped * unit, slopes, converged)


def _rounding(cloud: Cloud) -> Floats:
    """For each standardised variable."""
    return 1e-13 + 2e-15 * np.abs(cloud.centre) / cloud.unit


def _medians_by(labels: Labels, values: Floats) -> Floats:
    return pd.DataFrame(values).groupby(labels.codes).median().to_numpy()


def _group_slopes(layout: Layout, slopes: Floats) -> Floats:
    """From those of the rows. In a small block, a capped row blunts its fellows too."""
    groups, blocks = layout.groups, layout.absorbed
    if layout.blocked:
        totals = (adder(blocks.codes) @ slopes)[blocks.codes]
        sizes = blocks.sizes[blocks.codes, None]
        slopes = slopes * (1 - slopes / totals.clip(1e-300)) * sizes / np.maximum(sizes - 1, 1)
    return np.maximum(adder(groups.codes) @ slopes, 1) / groups.sizes[:, None]
