"""The cases that effects and spreads rest on: the rows, or each subject's mean row."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...numerics.arrays import Integers
from ...samples.design import Grouped, as_grouped
from ...samples.labels import Labels
from ...text.wording import quoted
from ..models.by_label import joint_codes


@dataclass(frozen=True, eq=False)
class CaseMeans:
    counted: Grouped  # the rows of the overall test
    rows: Grouped  # less the blocks that hold one group only, which compare nothing
    of_row: Integers  # the case of each of those rows
    data: Grouped  # a row for each case: a subject's mean in one group and block


def cases_of(given: Grouped) -> CaseMeans:
    counted = rows = in_order_of(given, as_grouped(given.without_lone_rows()))
    within = counted.design.within
    if within is not None and (mixed := within.meet(counted.groups) > 1).sum() < len(mixed):
        rows = in_order_of(given, counted.take(np.flatnonzero(mixed[within.codes])))
        if apart := [name for name in counted.groups.names if name not in rows.groups.names]:
            raise InputError(
                f"No block or subject holds both {quoted(apart, last='or')} and another group. "
                "Choose the other groups only."
            )
    cloud, design = rows.cloud, rows.design
    if design.subjects is None:
        return CaseMeans(counted, rows, np.arange(cloud.n), rows)
    labels = design.subjects, design.groups, design.blocks
    of_row = joint_codes(*(it.codes for it in labels if it is not None))
    means, first = rows.means_by(of_row)
    data = Grouped(means, design.take(first))
    return CaseMeans(counted, rows, of_row, in_order_of(given, data))


def in_order_of(given: Grouped, part: Grouped) -> Grouped:
    """Leaving out a first row must not turn b − a into a − b."""
    names = tuple(name for name in given.groups.names if name in part.groups.names)
    if names == part.groups.names:
        return part
    codes = np.array([names.index(name) for name in part.groups.names])[part.groups.codes]
    return Grouped(part.cloud, dataclasses.replace(part.design, groups=Labels(codes, names)))
