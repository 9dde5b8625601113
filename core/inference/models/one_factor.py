"""Groups as the one factor of a model: with blocks or subjects, their differences are its own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...numerics.arrays import Floats
from ...runtime.work import Work
from ...samples.design import Grouped
from .checks import check_design
from .layout import ModelLayout
from .whole_fit import WholeFit, fit_layout

GROUP = ("group",)


def group_layout(data: Grouped) -> ModelLayout:
    design = replace(data.design, factors={GROUP[0]: data.groups}, covariates={})
    return ModelLayout(Grouped(data.cloud, design), (GROUP,))


def group_rows(layout: ModelLayout) -> Floats:
    """A row of the design for each group, with any blocks averaged."""
    count = len(layout.design.groups.names)
    return layout.rows_at(count, {GROUP[0]: np.arange(count)})


def difference_rows(layout: ModelLayout, pairs: Sequence[Sequence[int]]) -> Floats:
    """For each pair of groups, the second one's row less the first one's."""
    rows, (firsts, seconds) = group_rows(layout), np.transpose(pairs)
    return rows[seconds] - rows[firsts]


def fit_groups(data: Grouped, work: Work) -> WholeFit:
    """Where `fit_model` would refuse variables that follow from others, each is fitted alone."""

    def fitted(layout: ModelLayout) -> WholeFit:
        check_design(layout)
        return fit_layout(layout, "huber", work)

    try:
        return fitted(group_layout(data))
    except InputError:
        return fitted(replace(group_layout(data), never_whitened=True))
