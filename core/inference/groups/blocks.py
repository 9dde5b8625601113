"""Blocks (site, batch, subject): take each block's own centre out of its rows."""

import dataclasses
from typing import Any

import numpy as np

from ...errors import InputError
from ...notes import info
from ...numerics.arrays import Floats, Integers, column_medians
from ...numerics.medians import find_median
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...samples.design import Design, Grouped
from ...scatter import resolve_scatter
from ...text.wording import counted
from ..record import GroupTest
from ..resampling.engine import ReadyTest


def aligned(data: Grouped, record: GroupTest, scatter: Any, work: Work) -> Grouped:
    """The rows less their block's centre. The group labels play no part, so permuting is valid."""
    assert data.design.blocks is not None
    cells = np.unique(data.design.blocks.codes * len(data.groups.names) + data.groups.codes)
    if len(cells) == len(data.design.blocks.names):
        raise InputError(
            "Every block holds rows of one group only, so groups cannot be compared within "
            "blocks. Leave the blocks out, or choose a column whose blocks mix the groups."
        )
    # A block of one row says nothing about the groups, and would only add a row of zeros.
    alone = data.design.blocks.sizes[data.design.blocks.codes] == 1
    notes = data.cloud.notes
    if alone.any():
        named = data.cloud.name_rows(np.flatnonzero(alone))
        notes += (info("left-out", f"Left out for being alone in a block: {named}."),)
        data = data.take(np.flatnonzero(~alone))
    assert data.design.blocks is not None

    cloud = data.cloud
    cloud.require_rows(cloud.d + 1, "A test with blocks")
    cloud.require_full_rank()
    _require_spread_within(cloud, data.design.blocks.codes)
    estimator, own_scatter = record.centre
    chosen = (own_scatter or "identity") if scatter is None else scatter
    whitening = resolve_scatter(cloud, chosen, work).whitening
    rows = whitening.apply(cloud.values) if own_scatter else cloud.values - cloud.centre
    for done, block in enumerate(data.design.blocks.members()):
        members = rows[block] - rows[block[0]]
        rows[block] = members - _CENTRES[estimator](members)
        if done % 200 == 0:
            work.report(1)
    values = _ties_restored(rows @ whitening.backward if own_scatter else rows, cloud)
    moved = Cloud(values, cloud.columns, cloud.index, cloud.positions, notes)
    return Grouped(moved, data.design)


def within_blocks(test: ReadyTest, design: Design) -> ReadyTest:
    """A test of `aligned` rows. They are not independent, so no large-sample law holds."""
    assert design.blocks is not None
    details = test.prepared.details | {"n_blocks": len(design.blocks.names)}
    details |= dict.fromkeys(details.keys() & {"f_statistic", "f_df", "pvalue_f"})
    prepared = dataclasses.replace(test.prepared, details=details)
    return dataclasses.replace(test, prepared=prepared, law_holds=False)


def _require_spread_within(cloud: Cloud, blocks: Integers) -> None:
    """Refuse a variable that the blocks fix: only its rounding error would be left to test."""
    _, first = np.unique(blocks, return_index=True)
    if cloud.n - len(first) < cloud.d:
        raise InputError(
            f"With {counted(len(first), 'block')} and {counted(cloud.d, 'variable')}, at least "
            f"{len(first) + cloud.d:,} rows are needed, and there are {cloud.n:,}. Add rows, or "
            "choose fewer variables."
        )
    within = cloud.standardised - cloud.standardised[first[blocks]]
    cloud.require_spread_within(within, "blocks", "leave the blocks out")


def _ties_restored(values: Floats, cloud: Cloud) -> Floats:
    """0.3 − 0.1 and 0.5 − 0.3 differ by rounding, which ranks and scales would take for real."""
    for column, noise in zip(values.T, 1e-13 * cloud.unit + 1e-15 * abs(cloud.centre), strict=True):
        order = np.argsort(np.abs(column))
        sizes = np.concatenate([[0.0], np.abs(column[order])])
        starts = np.where(np.diff(sizes) > noise, sizes[1:], 0.0)
        merged = np.maximum.accumulate(starts)
        # Dense values chain up without being equal, and must keep their places.
        column[order] = np.sign(column[order]) * np.where(
            sizes[1:] - merged <= 2 * noise, merged, sizes[1:]
        )
    return values


_CENTRES = {
    "affine-median": lambda rows: find_median(rows).point,
    "coordinate-median": column_medians,
    "mean": lambda rows: rows.mean(axis=0),
}
