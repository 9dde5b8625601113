"""Drawing and enumerating resamples."""

import itertools
from collections import Counter

import numpy as np
import pytest
from scipy import stats

from core.inference.resampling.schemes import (
    Relabellings,
    SignFlips,
    UniformDirections,
    bootstrap_orders,
)

DESIGNS = [
    ([0, 1, 0, 1, 1], None),
    ([2, 0, 1, 0, 2, 1], None),
    ([0, 1, 2, 0, 1, 1, 0], [1, 0, 0, 1, 1, 0, 0]),
    ([0, 1, 1, 0, 2, 2, 0], [0, 0, 1, 1, 2, 2, 1]),
]


def scheme_and_all_labellings(groups, blocks):
    scheme = Relabellings(np.array(groups), None if blocks is None else np.array(blocks))
    blocks = blocks or [0] * len(groups)
    cells = sorted(zip(blocks, groups, strict=True))
    every = set(itertools.permutations(groups))
    return scheme, {p for p in every if sorted(zip(blocks, p, strict=True)) == cells}


def labellings(scheme, orders):
    assert (np.sort(orders) == np.arange(orders.shape[1])).all()
    by_place = np.repeat(np.arange(len(scheme.sizes)), scheme.sizes)
    return list(map(tuple, by_place[np.argsort(orders)].tolist()))


@pytest.mark.parametrize(("groups", "blocks"), DESIGNS)
def test_enumeration_gives_each_labelling_once(groups, blocks):
    scheme, expected = scheme_and_all_labellings(groups, blocks)
    orders = scheme.enumerate(0, scheme.total)
    assert sorted(labellings(scheme, orders)) == sorted(expected)
    assert np.array_equal(scheme.enumerate(3, 6), orders[3:6])
    same_partition = [p for p in expected if len(set(zip(p, groups, strict=True))) == len(set(p))]
    assert 1 <= scheme.equivalents == len(same_partition)


@pytest.mark.parametrize(("groups", "blocks"), DESIGNS)
def test_shuffles_are_uniform_and_independent(groups, blocks):
    scheme, expected = scheme_and_all_labellings(groups, blocks)
    drawn = labellings(scheme, scheme.draw(0, 0, 20_000))
    assert set(drawn) == expected
    assert stats.chisquare(list(Counter(drawn).values())).pvalue > 0.001
    for others in (drawn[1:] + drawn[:1], labellings(scheme, scheme.draw(1, 0, 20_000))):
        equal = sum(a == b for a, b in zip(drawn, others, strict=True))
        assert stats.binomtest(equal, 20_000, 1 / len(expected)).pvalue > 0.001


def test_sign_flips():
    scheme, every = SignFlips(5), set(itertools.product([-1, 1], repeat=5))
    assert set(map(tuple, scheme.enumerate(0, scheme.total))) == every
    counts = Counter(map(tuple, scheme.draw(0, 0, 5_000)))
    assert set(counts) == every and stats.chisquare(list(counts.values())).pvalue > 0.001


def test_uniform_directions():
    # Archimedes: on the sphere, the height along any axis is uniform.
    heights = UniformDirections(5, 3).draw(0, 0, 2_000) @ np.array([1, 2, 2]) / 3
    assert stats.kstest(heights.ravel(), stats.uniform(-1, 2).cdf).pvalue > 0.001


def test_bootstrap_orders():
    counts = Counter(map(tuple, bootstrap_orders(3, 3, 0, 0, 5_000)))
    assert len(counts) == 27 and stats.chisquare(list(counts.values())).pvalue > 0.001


@pytest.mark.parametrize(
    "scheme", [Relabellings(np.arange(20) % 3), SignFlips(20), UniformDirections(20, 2)]
)
def test_a_resample_depends_on_its_number_not_its_chunk(scheme):
    assert np.array_equal(scheme.draw(7, 0, 50)[30:], scheme.draw(7, 30, 50))
