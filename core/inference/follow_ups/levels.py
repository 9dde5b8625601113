"""The rows less their groups' centres and their blocks' or subjects' levels, to test or to draw."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...errors import InputError
from ...notes import Notes, caution
from ...numerics.arrays import Floats, column_medians
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...samples.design import Design, Grouped
from ..models.by_label import less_means
from ..models.checks import MOST_NUMBERS
from ..models.fit import fit_scores
from ..models.layout import added_basis, triangle
from ..models.one_factor import GROUP, group_layout, group_rows
from ..models.variable_fit import VariableFit, fit_variables

_NEARLY_ONE = 1 - 1e-9


@dataclass(frozen=True, eq=False)
class Levelled:
    """In the data's units. With blocks, the centres are those in a typical block."""

    cloud: Cloud
    centres: Floats
    residuals: Floats
    widening: Floats  # gives each residual the spread of an error; 0 if the row fixes its own fit
    each: VariableFit | None  # standardised; None for a fit of whole rows
    converged: bool

    @cached_property
    def offsets(self) -> Floats:
        """The residuals, widened; those of each variable's own fit are capped too."""
        own = self.residuals if self.each is None else self.each.capped * self.cloud.unit
        return own * self.widening[:, None]

    @cached_property
    def errors(self) -> Cloud:
        """The offsets of the rows that do not fix their own fit."""
        free = np.flatnonzero(self.widening)
        return self.cloud.take(free).with_values(self.offsets[free])

    @property
    def notes(self) -> Notes:
        text = "A group's centre had not converged."
        return () if self.converged else (caution("unconverged", text),)


def fit_levels(data: Grouped, work: Work, whole_rows: bool = False) -> Levelled:
    """The fit of whole rows is affine equivariant. That of each variable takes any data."""
    cloud, within, groups = data.cloud, data.design.within, data.groups.codes
    absorbed = groups if within is None else within.codes
    z, effects = (np.empty((cloud.n, 0)), None) if within is None else _columns(data)
    each = None if whole_rows else fit_variables(cloud, z, absorbed, groups, True, work)
    fit = each or fit_scores("huber", cloud, z, absorbed, groups, work)
    assert fit.levels is not None
    centres = fit.levels
    if effects is not None:
        centres = effects @ fit.coefficients
        centres += column_medians(cloud.standardised - centres[groups])
    residuals = cloud.standardised - z @ fit.coefficients - fit.levels[absorbed]
    leverage = 1 / np.bincount(absorbed)[absorbed] + np.sum(z**2, axis=1) / cloud.n
    return Levelled(
        cloud,
        cloud.centre + centres * cloud.unit,
        (residuals if each is None else each.residuals) * cloud.unit,
        (leverage < _NEARLY_ONE) / np.sqrt(1 - np.minimum(leverage, _NEARLY_ONE)),
        each,
        fit.converged,
    )


def _columns(data: Grouped) -> tuple[Floats, Floats]:
    """Orthonormal, for what varies within the blocks or subjects; and their values by group."""
    layout, within = group_layout(data), data.design.within
    assert within is not None
    if layout.width * data.cloud.n > MOST_NUMBERS:
        raise InputError(
            f"With {data.cloud.n:,} rows, there are too many groups or blocks to compare within "
            "blocks. Choose fewer groups."
        )
    matrix = less_means(within.codes, layout.matrix)
    others, own = added_basis(triangle(matrix), layout.places[GROUP], layout.places[()])
    if own.shape[1] < layout.term_width(GROUP):
        raise InputError(
            "The blocks or subjects do not link every group with the others, so they cannot "
            "all be compared within them. Choose groups that share them, or use a model."
        )
    both = np.hstack([others, own])
    return matrix @ both, group_rows(layout) @ both


def residual_freedom(design: Design) -> int:
    """The cases, less the centres and levels that are fitted to them."""
    within, blocks = design.within, design.blocks
    freedom = len(design.groups.codes) - len(design.groups.names)
    if within is not None:
        freedom -= len(within.names) - 1
        if blocks is not None and within.meet(blocks).max() > 1:
            freedom -= len(blocks.names) - 1
    return freedom


def as_compared(data: Grouped) -> tuple[Grouped, str]:
    """Each row moved to a typical block or subject, and words that say so; or the rows and ""."""
    within = data.design.within
    if within is None:
        return data, ""

    def moved() -> tuple[Grouped, str]:
        try:
            fit = fit_levels(Grouped(data.cloud, Design(data.groups, within)), Work())
        except InputError:
            return data, ""
        # A level that rests on one group alone would put its rows on that group's centre.
        told = (within.meet(data.groups) > 1)[within.codes, None]
        rows = np.where(told, fit.centres[data.groups.codes] + fit.residuals, data.cloud.values)
        cloud = data.cloud.with_values(rows)
        return Grouped(cloud, data.design), f"Adjusted for {data.design.compared_within}"

    key = "as compared", data.groups.names, data.groups.codes.tobytes(), within.codes.tobytes()
    return data.cloud.remembered(key, moved)


def adjustment_legend(data: Grouped, adjusted: str) -> str:
    within = data.design.compared_within
    if within is None:
        return ""
    if not adjusted:
        return f" The pictures ignore the {within}, so they may differ from the answer."
    text = f" Each row is moved by the difference between its {within[:-1]} and a typical one."
    if data.design.within is not None and data.design.within.meet(data.groups).min() == 1:
        text += f" {within.capitalize()} with rows in only one group are drawn as measured."
    return text
