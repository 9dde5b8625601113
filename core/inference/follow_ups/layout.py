"""Least squares for a centre of each group, plus a level of each block where there are blocks."""

from functools import cached_property

import numpy as np
import scipy  # which loads its slow parts on first use

from ...errors import InputError
from ...numerics.arrays import Floats, Integers
from ...samples.design import Design
from ...samples.labels import Labels
from ..models.strata import MANY_BLOCKS

_MOST_CELLS = 50_000_000
_MOST_COLUMNS = 400
_NEARLY_ONE = 1 - 1e-9


def adder(codes: Integers) -> "scipy.sparse.csr_array":
    """The matrix that adds up the rows of each code."""
    return scipy.sparse.csr_array((np.ones(len(codes)), (codes, np.arange(len(codes)))))


def independent_units(design: Design) -> tuple[str, Integers]:
    """What is taken to be independent, and the unit of each case."""
    within, subjects, n = design.within, design.subjects, len(design.groups.codes)
    if within is not None and within is not subjects:
        nested = subjects is None or subjects.meet(within).max() == 1
        # Without repeats in a block, its rows cannot show their own errors.
        small = n < 2 * within.meet(design.groups).sum()
        if nested and (small or len(within.names) >= MANY_BLOCKS):
            return "blocks", within.codes
    return ("rows", np.arange(n)) if subjects is None else ("subjects", subjects.codes)


class Layout:
    """One factor is absorbed, by taking out its means; the others have `columns`."""

    def __init__(self, design: Design) -> None:
        self.groups, self.blocked = design.groups, design.within is not None
        self.absorbed = design.within or design.groups
        self.units = independent_units(design)[1]
        self._add, self._members = adder(self.absorbed.codes), design.groups.members()
        self._sizes = self.absorbed.sizes[:, None]
        # Such blocks as periods, which change within a subject.
        periods = design.blocks
        if periods is not None and self.absorbed.meet(periods).max() == 1:
            periods = None
        self.factors = [it for it in (design.within, periods, design.groups) if it is not None]

        n, q = len(self.units), len(self.groups.names)
        width = sum(len(labels.names) for labels in self.factors[1:])
        if width > _MOST_COLUMNS or n * width > _MOST_CELLS:
            raise InputError(
                f"With {n:,} rows, there are too many groups or blocks to compare within blocks. "
                "Choose fewer groups" + (", or leave the blocks out." if periods else ".")
            )
        others = np.empty((n, 0)) if periods is None else _basis(self._indicators(periods))
        contrasts = self._indicators(self.groups) if self.blocked else np.empty((n, 0))
        contrasts -= others @ (others.T @ contrasts)
        own = _basis(contrasts)
        if own.shape[1] < contrasts.shape[1]:
            raise InputError(
                "The blocks or subjects do not link every group with the others, so they cannot "
                "all be compared within them. Choose groups that share blocks, or leave the "
                "blocks out."
            )
        self.columns = np.hstack([others, own])  # orthonormal
        self._loadings = np.zeros((n, q if self.blocked else 0))
        self._loadings[:, 1:] = own @ np.linalg.inv(own.T @ contrasts).T

    def _indicators(self, labels: Labels) -> Floats:
        columns = np.eye(len(labels.names))[labels.codes, 1:]
        return columns - self._means(columns)[self.absorbed.codes]

    def _means(self, values: Floats) -> Floats:
        return self._add @ values / self._sizes

    def fitted(self, values: Floats) -> Floats:
        return self._means(values)[self.absorbed.codes] + self.columns @ (self.columns.T @ values)

    def effects(self, values: Floats) -> Floats:
        """A row for each group. With blocks, only their differences have a meaning."""
        return self._loadings.T @ values if self.blocked else self._means(values)

    def contrast(self, a: int, b: int) -> tuple[Integers, Floats]:
        """The cases, and their weights in the effect of b less that of a."""
        if self.blocked:
            return np.arange(len(self.units)), self._loadings[:, b] - self._loadings[:, a]
        first, second = self._members[a], self._members[b]
        weights = np.repeat([-1 / len(first), 1 / len(second)], [len(first), len(second)])
        return np.concatenate([first, second]), weights

    @cached_property
    def widening(self) -> Floats:
        """What gives each residual the spread of an error; 0 for a case that fixes its own fit."""
        own = 1 / self._sizes[self.absorbed.codes, 0]
        return _widening(own + np.sum(self.columns**2, axis=1))

    def widened_by_unit(self, residuals: Floats) -> tuple[Floats, Floats]:
        """The same for whole units, as Bell and McCaffrey's; and each unit's largest widening."""
        sizes = np.bincount(self.units)
        if sizes.max() == 1:
            return residuals * self.widening[:, None], self.widening[np.argsort(self.units)]
        first: Floats = np.ones((len(residuals), 1))
        if not np.array_equal(self.units, self.absorbed.codes):
            first = _widening(1 / self._sizes[self.absorbed.codes])
        widened, columns, largest = residuals * first, self.columns * first, np.ones(len(sizes))
        order, starts = np.argsort(self.units, kind="stable"), np.cumsum(sizes) - sizes
        for size in np.unique(sizes):
            alike = np.flatnonzero(sizes == size)
            rows = order[starts[alike, None] + np.arange(size)]
            largest[alike] = first[rows, 0].max(axis=1)
            if columns.shape[1]:
                axes, lengths, _ = np.linalg.svd(columns[rows], full_matrices=False)
                factors = _widening(lengths**2)
                along = axes.transpose(0, 2, 1) @ widened[rows]
                widened[rows] += axes @ ((factors - 1)[..., None] * along)
                largest[alike] *= factors.max(axis=1).clip(1)
        return widened, largest


def residual_freedom(design: Design) -> int:
    """The cases, less the centres and levels that are fitted to them."""
    within, blocks = design.within, design.blocks
    freedom = len(design.groups.codes) - len(design.groups.names)
    if within is not None:
        freedom -= len(within.names) - 1
        if blocks is not None and within.meet(blocks).max() > 1:
            freedom -= len(blocks.names) - 1
    return freedom


def _widening(leverage: Floats) -> Floats:
    return (leverage < _NEARLY_ONE) / np.sqrt(1 - np.minimum(leverage, _NEARLY_ONE))


def _basis(columns: Floats) -> Floats:
    squares, directions = np.linalg.eigh(columns.T @ columns)
    kept = squares > 1e-7
    return columns @ (directions[:, kept] / np.sqrt(squares[kept]))
