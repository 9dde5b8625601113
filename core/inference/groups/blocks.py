"""Blocks (site, batch, subject): take each block's own centre out of its rows."""

import dataclasses
from typing import Any

import numpy as np

from ...numerics.arrays import Floats, column_medians
from ...numerics.medians import find_median
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...samples.design import Design, Grouped
from ...scatter import resolve_scatter
from ...text.wording import counted
from ..models.by_label import less_first
from ..record import GroupTest
from ..resampling.engine import ReadyTest


def aligned(data: Grouped, record: GroupTest, scatter: Any, work: Work) -> Cloud:
    """The rows less their block's centre. The group labels play no part, so permuting is valid."""
    cloud, blocks = data.cloud, data.design.blocks
    assert blocks is not None
    estimator, own_scatter = record.centre
    if record.needs_full_rank:
        cloud.require_rows(cloud.d + 1, "A test with blocks")
        cloud.require_full_rank()
        require_spread_within(data)
    whitening = None
    if own_scatter:
        whitening = resolve_scatter(
            cloud, own_scatter if scatter is None else scatter, work
        ).whitening
    rows = cloud.values - cloud.centre if whitening is None else whitening.apply(cloud.values)
    for done, block in enumerate(blocks.members()):
        members = rows[block] - rows[block[0]]
        rows[block] = members - _CENTRES[estimator](members)
        if done % 200 == 0:
            work.report(1)
    values = _ties_restored(rows if whitening is None else rows @ whitening.backward, cloud)
    return cloud.with_values(values)


def within_blocks(test: ReadyTest, design: Design) -> ReadyTest:
    """A test of `aligned` rows. They are not independent, so no large-sample law holds."""
    details = test.prepared.details | design.counts
    details |= dict.fromkeys(details.keys() & {"f_statistic", "f_df", "pvalue_f"})
    why_no_law = (
        "blocks" if test.units == "rows" else "blocks, or subjects who are in several groups"
    )
    return dataclasses.replace(test.amended(details=details), why_no_law=why_no_law)


def require_spread_within(data: Grouped) -> None:
    """Refuse a variable that the blocks fix: only its rounding error would be left to test."""
    cloud, within = data.cloud, data.design.within
    assert within is not None
    what = "subject" if within is data.design.subjects else "block"
    count = len(within.names)
    if cloud.n < (least := count + cloud.d):
        raise cloud.too_few_rows(
            f"With {counted(count, what)} and {counted(cloud.d, 'variable')}, at least "
            f"{least:,} rows are needed, and there are {cloud.n:,}.",
            least,
        )
    offsets = less_first(within.codes, cloud.standardised)
    cloud.require_spread_within(offsets, f"{what}s", f"leave the {what}s out")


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
