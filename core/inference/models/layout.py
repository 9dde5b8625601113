"""The design matrix, and the stratum in which each term is tested."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from math import prod
from typing import Any

import numpy as np

from ...numerics.arrays import Floats, Integers
from ...runtime.limits import limits
from ...samples.cloud import Cloud
from ...samples.design import Design, Grouped
from ...samples.labels import Labels
from ...samples.ties import has_rare_values, tied_changes, tied_variables
from .by_label import less_first, less_means
from .flips import MOST_DF
from .inputs import TermNames
from .splines import Bend
from .strata import flipped_whole, require_few_blocks, whole_blocks

_ALIASED = 1e-7  # of a column's spread: less is rounding error
_NUMBERS_IN_A_CHUNK = 60_000


def term_name(term: TermNames) -> str:
    return ":".join(term)


def triangle(*parts: Floats) -> Floats:
    """R of the parts side by side: a few rows with the same mean products as all of them."""
    n, width = len(parts[0]), sum(part.shape[1] for part in parts)
    step, top = max(_NUMBERS_IN_A_CHUNK // width, 4 * width), np.empty((0, width))
    for start in range(0, n, step):
        rows = np.hstack([part[start : start + step] for part in parts])
        top = np.asarray(np.linalg.qr(np.vstack([top, rows]), mode="r"))
    return top / np.sqrt(n)


def basis(columns: Floats) -> Floats:
    """B such that columns @ B is orthonormal, and spans as much as the columns do."""
    if not columns.shape[1]:
        return np.empty((0, 0))
    _, sizes, directions = np.linalg.svd(columns, full_matrices=False)
    return directions[sizes > _ALIASED].T / sizes[sizes > _ALIASED]


def added_basis(root: Floats, own: Integers, others: Integers) -> tuple[Floats, Floats]:
    """Combinations of all columns: orthonormal for the `others`, and for what `own` add to them."""
    pick = np.eye(root.shape[1])
    z = pick[:, others] @ basis(root[:, others])
    x = pick[:, own] - z @ ((root @ z).T @ root[:, own])
    return z, x @ basis(root @ x)


@dataclass(frozen=True, eq=False)
class Stratum:
    """The rows as they are compared: all together, or within subjects or blocks."""

    within: str  # "subjects", "blocks", or "" where no levels are taken out
    flipped: str  # "rows", "subjects" or "blocks"
    rows: Integers  # without those that are alone in their subject or block
    cloud: Cloud
    design: Design
    matrix: Floats  # less its means within the subjects or blocks
    decorrelated: bool = False  # the rows and the matrix are what earlier visits did not foretell

    @cached_property
    def root(self) -> Floats:
        return triangle(self.matrix)

    @cached_property
    def orthonormal(self) -> Floats:
        return self.matrix @ basis(self.root)

    @property
    def absorbed(self) -> Integers | None:
        return getattr(self.design, self.within).codes if self.within else None

    @cached_property
    def freedom(self) -> int:
        """The rows, less all that is fitted to them."""
        levels = 0 if self.absorbed is None else int(self.absorbed.max()) + 1
        return len(self.rows) - levels - basis(self.root).shape[1]

    @property
    def units(self) -> Labels | None:
        return None if self.flipped == "rows" else getattr(self.design, self.flipped)

    @property
    def unit_codes(self) -> Integers:
        return np.arange(self.cloud.n) if self.units is None else self.units.codes

    def scores_for(self, asked: str) -> str:
        """The outliers of decorrelated rows were drawn in before."""
        return "identity" if self.decorrelated else asked


@dataclass(frozen=True, eq=False)
class ModelLayout:
    """The columns are a constant, any blocks that are not flipped whole, and the terms. A factor
    has one for each level but the first, and a covariate is standardised. A curved one's
    bend follows its line, and is the same for all levels: its interactions tilt the curve."""

    data: Grouped
    terms: tuple[TermNames, ...]
    bends: Mapping[str, Bend] = field(default_factory=dict)  # by covariate
    # Where subjects missed visits, the decorrelated rows: first for changes, last for the rest.
    followed: tuple[Stratum, ...] = ()
    times: tuple[str, ...] = ()  # the covariates that then tell when a visit was
    never_whitened: bool = False

    @property
    def design(self) -> Design:
        return self.data.design

    @cached_property
    def block_columns(self) -> int:
        blocks = self.design.blocks
        if blocks is None or whole_blocks(self.design) is not None:
            return 0
        require_few_blocks(blocks)
        return len(blocks.names) - 1

    def straight(self) -> "ModelLayout":
        return replace(self, bends={}) if self.bends else self

    def is_curve(self, term: TermNames) -> bool:
        return bool((bend := self._bend(term)) and bend.shown)

    def _bend(self, term: TermNames) -> Bend | None:
        return self.bends.get(term[0]) if len(term) == 1 else None

    def term_width(self, term: TermNames) -> int:
        factors = self.design.factors
        if bend := self._bend(term):
            return 1 + bend.width
        return prod(len(factors[name].names) - 1 for name in term if name in factors)

    @cached_property
    def width(self) -> int:
        return 1 + self.block_columns + sum(map(self.term_width, self.terms))

    @cached_property
    def places(self) -> dict[TermNames, Integers]:
        """Each term's columns. The empty term has the constant and the blocks."""
        widths = [1 + self.block_columns, *map(self.term_width, self.terms)]
        parts = np.split(np.arange(self.width), np.cumsum(widths)[:-1])
        return dict(zip([(), *self.terms], parts, strict=True))

    def columns_of(self, terms: Iterable[TermNames]) -> Integers:
        return np.concatenate([np.empty(0, np.intp), *(self.places[term] for term in terms)])

    def before(self, term: TermNames) -> Integers:
        """Type II: the columns of all the terms that do not contain this one."""
        return self.columns_of(it for it in self.places if not set(term) <= set(it))

    def split(self, root: Floats, term: TermNames) -> tuple[Floats, Floats]:
        """As `added_basis`: what the term is tested after, and what it adds.

        Without its interactions, decorrelated rows would weigh a first visit far above the others.
        So there the term is its plain average over the other factors' levels, as its estimate is.
        """
        own, bend = self.places[term], self._bend(term)
        if bend and not bend.shown:
            return added_basis(root, own[:1], np.r_[self.before(term), own[1:]])
        above = any(set(term) < set(it) for it in self.terms)
        if not (above and self.followed and self.strata[term].decorrelated) or bend:
            return added_basis(root, own, self.before(term))
        values = [
            range(len(self.design.factors[name].names))
            if name in self.design.factors
            else np.cumsum(self.origins[name])
            for name in term
        ]
        settings = dict(zip(term, map(np.array, zip(*product(*values), strict=True)), strict=True))
        rows = self.rows_at(prod(map(len, values)), settings)
        inside = np.r_[0, self.columns_of(it for it in self.terms if set(it) <= set(term))]
        k = self.term_width(term)
        averages = np.linalg.solve(rows[:, inside], rows)[-k:]
        turn = np.linalg.qr(averages.T, mode="complete")[0]
        others, added = added_basis(root @ turn, np.arange(k), np.arange(k, self.width))
        return turn @ others, turn @ added

    @cached_property
    def origins(self) -> dict[str, tuple[float, float]]:
        """Each covariate's mean and standard deviation."""
        found = {}
        for name, values in self.design.covariates.items():
            offsets = values - values[0]
            reach = np.abs(offsets).max()
            found[name] = float(values[0] + offsets.mean()), float(reach * (offsets / reach).std())
        return found

    def standardised(self, covariate: str) -> Floats:
        mean, spread = self.origins[covariate]
        return (self.design.covariates[covariate] - mean) / spread

    def rows_at(self, n: int, settings: Mapping[str, Any]) -> Floats:
        """n rows of the design, at the factors' codes and the covariates' values. A factor that is
        not given is averaged over its levels, as blocks are; such a covariate is at its mean."""
        parts = {}
        for name, labels in self.design.factors.items():
            count = len(labels.names)
            if name in settings:
                parts[name] = np.eye(count)[:, 1:][settings[name]]
            else:
                parts[name] = np.full((n, count - 1), 1 / count)
        for name, (mean, spread) in self.origins.items():
            parts[name] = (np.broadcast_to(settings.get(name, mean), n)[:, None] - mean) / spread
        rows = np.zeros((n, self.width))
        rows[:, 0] = 1
        for term in self.terms:
            columns, first = parts[term[0]], self.places[term][0]
            for name in term[1:]:
                columns = (columns[:, :, None] * parts[name][:, None, :]).reshape(n, -1)
            rows[:, first : first + columns.shape[1]] = columns
        for name, bend in self.bends.items():
            rows[:, self.places[name,][1:]] = bend.at(parts[name][:, 0])
        return rows

    @property
    def settings(self) -> dict[str, Any]:
        """Of the rows themselves, as `rows_at` takes them."""
        codes = {name: labels.codes for name, labels in self.design.factors.items()}
        return {**codes, **self.design.covariates}

    @cached_property
    def matrix(self) -> Floats:
        design, count = self.design, self.block_columns
        rows = self.rows_at(self.data.cloud.n, self.settings)
        if count and design.blocks is not None:
            contrasts = np.vstack([-np.ones(count), np.eye(count)])
            rows[:, 1 : 1 + count] = contrasts[design.blocks.codes]
        return rows

    def column_names(self, term: TermNames) -> list[str]:
        factors = self.design.factors
        parts = [
            [f"{name}[{level}]" for level in factors[name].names[1:]] if name in factors else [name]
            for name in term
        ]
        names = [":".join(names) for names in product(*parts)]
        return names + [
            f"{term[0]} (bend {k})" for k in range(1, 1 + self.term_width(term) - len(names))
        ]

    @cached_property
    def whole(self) -> Stratum:
        design, cloud = self.design, self.data.cloud
        return Stratum("", flipped_whole(design)[0], np.arange(cloud.n), cloud, design, self.matrix)

    @cached_property
    def inner(self) -> list[Stratum]:
        """Within subjects, then within blocks, where their levels can be taken out."""
        found, design = [], self.design
        for what, labels in (("subjects", design.subjects), ("blocks", whole_blocks(design))):
            if labels is None or labels.sizes.max() == 1:
                continue
            rows = np.flatnonzero(labels.sizes[labels.codes] > 1)
            data = self.data if len(rows) == len(labels.codes) else self.data.take(rows)
            matrix = less_means(getattr(data.design, what).codes, self.matrix[rows])
            found.append(Stratum(what, what, rows, data.cloud, data.design, matrix))
        return found

    @cached_property
    def strata(self) -> dict[TermNames, Stratum]:
        """Each term is tested in the innermost stratum that can tell all of it."""
        strata = {
            term: next((it for it in self.inner if self._tells(it, term)), self.whole)
            for term in self.terms
        }
        if not self.followed:
            return strata
        # A slope within subjects need not be that between them, so the two are not mixed.
        apart = self.design.covariates.keys() - set(self.times)
        for term, it in strata.items():
            if it.within != "subjects" or not self.changing(apart & {*term}, 0.5):
                strata[term] = self.followed[0 if self.changing(term) else -1]
        return strata

    @property
    def fitted_strata(self) -> list[Stratum]:
        """From the innermost. The last has all the rows."""
        inner = (*self.inner, *self.followed[:-1])
        last = self.followed[-1] if self.followed else self.whole
        return [*(it for it in inner if it in self.strata.values()), last]

    def following(self, followed: tuple[Stratum, ...], times: tuple[str, ...]) -> "ModelLayout":
        """With the decorrelated strata. What the plain rows decided stays as it is."""
        new = replace(self, followed=followed, times=times)
        kept = "matrix", "whole", "inner", "has_few_rows", "has_ties"
        vars(new).update({name: getattr(self, name) for name in kept})
        return new

    @cached_property
    def has_few_rows(self) -> bool:
        """Whether the variables are too many, or the rows too few, to show how they go together."""
        d = self.data.cloud.d
        if d > limits().variables or self.width * d > MOST_DF:
            return True
        return d > 1 and min(it.freedom for it in (self.whole, *self.strata.values())) < 2 * d - 1

    @cached_property
    def by_variable(self) -> bool:
        """Whether each variable is fitted by itself. Flips alone mislead where a cell may have only
        one value by chance, so such variables take that way too, with its permutations."""
        values, fewest = self.data.cloud.values, int(self.design.groups.sizes.min())
        return self.never_whitened or self.has_few_rows or has_rare_values(values, fewest)

    @cached_property
    def has_ties(self) -> bool:
        absorbing = ((it, it.absorbed) for it in self.fitted_strata)
        changes = (tied_changes(it.cloud, it.design, by) for it, by in absorbing if by is not None)
        return bool(tied_variables(self.data.cloud)) or any(changes)

    def _tells(self, stratum: Stratum, term: TermNames) -> bool:
        if stratum.within == "subjects" and not self.changing(term, 0.5):
            return False
        added = added_basis(stratum.root, self.places[term], self.before(term))[1]
        return added.shape[1] == len(self.places[term])

    def changing(self, names: Iterable[str], share: float = 0.0) -> bool:
        """Whether some of these columns change within a subject, and at least that share do."""
        subjects = self.design.subjects
        assert subjects is not None
        changes = np.zeros(len(subjects.codes), bool)
        for name in names:
            changes |= less_first(subjects.codes, self.settings[name]) != 0
        return bool(changes.any() and np.mean(np.bincount(subjects.codes, changes) > 0) >= share)
