"""Blocks (site, batch, subject): take each block's own centre out of its rows."""

from typing import Any

import numpy as np

from ..arrays import column_medians
from ..cloud import Cloud
from ..errors import InputError
from ..grouped import Grouped
from ..medians import find_median
from ..scatter import resolve_scatter
from ..work import Work
from .record import GroupTest


def aligned(data: Grouped, record: GroupTest, scatter: Any, work: Work) -> Grouped:
    """The rows less their block's centre. The group labels play no part, so permuting is valid."""
    assert data.blocks is not None
    cells = np.unique(data.blocks.codes * len(data.groups.names) + data.groups.codes)
    if len(cells) == len(data.blocks.names):
        raise InputError(
            "Every block holds rows of one group only, so groups cannot be compared within "
            "blocks. Leave the blocks out, or choose a column whose blocks mix the groups."
        )
    # A block of one row says nothing about the groups, and would only add a row of zeros.
    alone = data.blocks.sizes[data.blocks.codes] == 1
    notes = data.cloud.notes
    if alone.any():
        notes += (
            f"Left out for being alone in a block: {data.cloud.name_rows(np.flatnonzero(alone))}.",
        )
        data = data.take(np.flatnonzero(~alone))
    assert data.blocks is not None

    cloud = data.cloud
    estimator, own_scatter = record.block_centre
    chosen = (own_scatter or "identity") if scatter is None else scatter
    whitening = resolve_scatter(cloud, chosen, work).whitening
    rows = whitening.apply(cloud.values) if own_scatter else cloud.values - cloud.centre
    order = np.argsort(data.blocks.codes, kind="stable")
    for done, block in enumerate(np.split(order, np.cumsum(data.blocks.sizes)[:-1])):
        members = rows[block] - rows[block[0]]
        rows[block] = members - _CENTRES[estimator](members)
        if done % 1_000 == 0:
            work.report(1)
    values = rows @ whitening.backward if own_scatter else rows
    moved = Cloud(values, cloud.columns, cloud.index, cloud.positions, notes)
    return Grouped(moved, data.groups, data.blocks)


_CENTRES = {
    "affine-median": lambda rows: find_median(rows).point,
    "coordinate-median": column_medians,
    "mean": lambda rows: rows.mean(axis=0),
}
