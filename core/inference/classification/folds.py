"""Which rows are held out together. Neither their order nor their units have a say."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...numerics.arrays import Floats, Integers
from ...samples.cloud import Cloud
from ...samples.design import Grouped
from ...samples.labels import first_rows

_FARTHEST = 1e50  # in spreads, so that squares stay finite
_BY_CHANCE = 0.05  # equal rows are copies, if a row is less likely than this to have a twin


@dataclass(frozen=True)
class Known:
    """Rows whose group is known. A case is a row, or the rows that must stay in one fold."""

    rows: Floats
    codes: Integers
    cases: Integers  # numbered from 0, group by group, and shuffled within each
    n_groups: int

    @property
    def d(self) -> int:
        return self.rows.shape[1]

    @property
    def n_cases(self) -> int:
        return int(self.cases.max()) + 1

    def cases_by_group(self) -> Floats:
        shares = 1 / np.bincount(self.cases)[self.cases]
        return np.bincount(self.codes, shares, self.n_groups).astype(float)

    def take(self, chosen: Integers) -> "Known":
        cases = self.cases[chosen]
        renumbered = np.cumsum(np.bincount(cases) > 0) - 1
        return Known(self.rows[chosen], self.codes[chosen], renumbered[cases], self.n_groups)

    def folds(self, count: int) -> Iterator[tuple[Integers, Integers]]:
        """The rows to learn from, and those held out. Each group is dealt out evenly."""
        fold = self.cases % count
        for number in range(min(count, self.n_cases)):
            yield np.flatnonzero(fold != number), np.flatnonzero(fold == number)


def standardised(rows: Floats, cloud: Cloud) -> Floats:
    """In the spreads of the known `cloud`, and without the variables that are constant there."""
    varies = cloud.scale > 0
    with np.errstate(over="ignore"):
        rows = (rows - cloud.centre).compress(varies, axis=1) / cloud.scale[varies]
    return rows.clip(-_FARTHEST, _FARTHEST)


def known_rows(data: Grouped) -> tuple[Known, int]:
    """In an order of their own; and how many are copies of a row of another subject, or of none."""
    values, groups, subjects = data.cloud.values, data.groups, data.design.subjects
    n = len(values)
    keys, copy_of = _keys_and_copies(values)
    own = np.arange(n) if subjects is None else subjects.codes
    links = sparse.coo_array((np.ones(n), (own, own[copy_of])), (n, n))
    cases = sparse.csgraph.connected_components(links, directed=False)[1][own]
    by_name = np.argsort(np.argsort(groups.names))[groups.codes]
    case_keys, case_groups = np.zeros((2, cases.max() + 1), np.uint64)
    np.add.at(case_keys, cases, keys)
    np.maximum.at(case_groups, cases, by_name.astype(np.uint64))
    places = np.argsort(np.argsort(case_groups << 48 | case_keys >> 16))[cases]
    order = np.argsort(places.astype(np.uint64) << 32 | keys >> 32)
    known = Known(
        standardised(data.cloud.values[order], data.cloud),
        groups.codes[order],
        places[order],
        len(groups.names),
    )
    return known, int(np.sum(own != own[copy_of]))


def _keys_and_copies(values: Floats) -> tuple[Integers, Integers]:
    """A number for each row that looks random, made of its ranks; and the row that it copies.

    Ratings and counts are often equal by chance. Each such row is its own.
    """
    n, (keys, contents) = len(values), np.zeros((2, len(values)), np.uint64)
    ranks = [np.unique(column, return_inverse=True)[1] for column in values.T]
    for rank in ranks:
        keys += _scrambled(np.abs(2 * rank - rank.max()))  # the same on a reversed scale
        contents = _scrambled(contents + rank.astype(np.uint64))
    keys += contents >> 28  # parts rows whose ranks mirror each other
    kinds = np.unique(contents, return_inverse=True)[1]
    if kinds.max() == n - 1:
        return keys, np.arange(n)
    first = first_rows(kinds)
    chance = np.prod([np.sum((np.bincount(rank[first]) / len(first)) ** 2) for rank in ranks])
    return keys, first[kinds] if len(first) * chance < _BY_CHANCE else np.arange(n)


def _scrambled(numbers: Integers) -> Integers:
    """SplitMix64's mixing."""
    mixed = numbers.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
    return mixed
