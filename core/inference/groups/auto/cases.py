"""What is permuted: the rows, or each subject's mean in each group; and within what."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....numerics.arrays import Floats, Integers
from ....samples.design import Design
from ....samples.labels import first_rows, members, sums_by
from ...models.by_label import joint_codes, less_means, means_by

MOST_PERMUTED = 2_000
_SMALL_STRATUM = 50  # cases


@dataclass(frozen=True, eq=False)
class Cases:
    groups: Integers
    strata: Integers  # all 0 where the groups are permuted freely
    of_rows: Integers | None = None  # each row's case; None where they are the same

    @classmethod
    def of(cls, design: Design) -> "Cases":
        groups, within, subjects = design.groups.codes, design.within, design.subjects
        free = within is None or (subjects is not None and subjects.meet(within).max() > 1)
        strata = np.zeros(len(groups), np.intp) if free or within is None else within.codes
        if subjects is None:
            return cls(groups, strata)
        of_rows = joint_codes(subjects.codes, groups)
        first = first_rows(of_rows)
        return cls(groups[first], strata[first], of_rows)

    @cached_property
    def sizes(self) -> Floats:
        return np.bincount(self.groups).astype(float)

    @cached_property
    def members(self) -> list[Integers]:
        return members(self.groups)

    @cached_property
    def stratified(self) -> bool:
        return bool(self.strata.any())

    def averaged(self, rows: Floats) -> Floats:
        """From a value for each row to one for each case."""
        return rows if self.of_rows is None else means_by(self.of_rows, rows)

    def centred(self, scores: Floats) -> Floats:
        means = means_by(self.strata, scores)
        centred = scores - (means[self.strata] if self.stratified else means)
        centred[:, np.einsum("ij,ij->j", centred, centred) < 1e-20 * len(centred)] = 0.0
        return centred

    @cached_property
    def freedom(self) -> float:
        """The share of the degrees of freedom that centring the strata leaves."""
        within = max(len(self.groups) - len(self.sizes), 1)
        return max(within - int(self.strata.max()), 1) / within

    @cached_property
    def usual_ratio(self) -> float:
        """Of the variance between the groups to that within, when nothing differs: 2 for pairs."""
        if not self.stratified:
            return 1.0
        cells, counts = np.unique(self.strata * len(self.sizes) + self.groups, return_counts=True)
        strata, groups = np.divmod(cells, len(self.sizes))
        free = counts * (1 - counts / np.bincount(self.strata)[strata]) / self.sizes[groups]
        return max(float(free.sum()), 1e-9) / (len(self.sizes) - 1) / self.freedom

    @property
    def is_sampled(self) -> bool:
        return len(self.sampled[1]) < len(self.groups)

    @cached_property
    def sampled(self) -> tuple["Cases", Integers]:
        """The cases to permute, and their places: of very many, some from each group, with the
        rest of their strata if those are small."""
        n, some = len(self.groups), np.arange(len(self.groups))
        if n > MOST_PERMUTED:
            stratum = n / (self.strata.max() + 1)
            whole = stratum <= _SMALL_STRATUM
            each = max(int(MOST_PERMUTED / len(self.sizes) / (stratum if whole else 1)), 1)
            rng = np.random.default_rng(0)
            some = np.concatenate(
                [rng.choice(it, min(each, len(it)), False) for it in self.members]
            )
            some = (
                np.flatnonzero(np.isin(self.strata, self.strata[some])) if whole else np.sort(some)
            )
        return Cases(self.groups[some], np.unique(self.strata[some], return_inverse=True)[1]), some

    def sphericity(self, scores: Floats) -> float:
        """Box's ε of repeated measures: below 1 where some groups' scores go together, as those of
        neighbouring visits do. Permuting would undo that. Products within a stratum are left out
        of both sums, since they would bias it."""
        q, count = len(self.sizes), self.strata.max() + 1
        if q == 2 or count < 3 or len(self.groups) > q * count:
            return 1.0
        residuals = self.centred(less_means(self.groups, scores))
        total, own_squares, own_traces = np.zeros((q, q)), 0.0, 0.0
        for rows in members(self.strata):
            met, codes = np.unique(self.groups[rows], return_inverse=True)
            products = sums_by(codes, residuals[rows] @ residuals[rows].T, len(met))
            products = sums_by(codes, products.T, len(met))
            total[np.ix_(met, met)] += products
            own_squares += np.sum(products**2)
            own_traces += products.trace() ** 2
        squares = (q - 1) * (np.sum(total**2) - own_squares)
        if squares <= 1e-12:
            return 1.0
        return float(np.clip((total.trace() ** 2 - own_traces) / squares, 1 / (q - 1), 1))
