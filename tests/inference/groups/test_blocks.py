"""Comparing groups within blocks."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

from core import InputError, compare_groups
from core.inference.groups import GROUP_TESTS
from tests import twins
from tests.said import noted, numbers_in

pytestmark = pytest.mark.filterwarnings("ignore::core.BlindSpotWarning")
every_test = pytest.mark.parametrize("key", GROUP_TESTS.keys())
LABELS, BLOCKS = np.arange(40) % 2, np.arange(40) // 8


def run(x, key, labels=LABELS, blocks=BLOCKS):
    return compare_groups(x, labels, statistic=key, blocks=blocks, n_resamples=199)


def whitened_median(x):
    rows = twins.dumbgen_whitened(x)
    back = np.linalg.lstsq(rows, x)[0]
    return lambda block: twins.spatial_median(rows[block]) @ back


@pytest.mark.parametrize(
    ("key", "centre_of"),
    [
        ("A1", whitened_median),
        ("Q-rank", whitened_median),
        ("M2", lambda x: lambda block: twins.spatial_median(x[block])),
        ("T2", lambda x: lambda block: x[block].mean(axis=0)),
        ("L", lambda x: lambda block: np.median(x[block], axis=0)),
    ],
)
def test_the_exact_p_against_itertools(key, centre_of):
    x, labels, blocks = twins.make_rows("normal", 10, 3), np.arange(10) % 2, np.arange(10) // 6
    centre = centre_of(x)
    twin = twins.GROUP_STATISTICS[key](x - [centre(blocks == block) for block in blocks])
    within = [set(itertools.permutations(labels[blocks == block])) for block in (0, 1)]
    values = np.array([twin(np.array(a + b)) for a, b in itertools.product(*within)])
    result = run(x, key, labels, blocks)
    assert result.exact and result.pvalue_asymptotic is None
    assert_allclose(np.sort(result.null_distribution), np.sort(values), rtol=1e-6)
    assert result.pvalue == np.mean(values >= twin(labels) * (1 - 1e-7))


@every_test
def test_blocks_uncover_a_difference_that_they_hide(key):
    x = twins.make_rows("normal", 40, 2) + 1.5 * LABELS[:, None]
    x += 30 * twins.make_rows("normal", 5, 2, 1)[BLOCKS]
    blocked, pooled = run(x, key), run(x, key, blocks=None)
    assert (blocked.blind_spot or blocked).pvalue <= 0.05
    assert blocked.statistic > pooled.statistic


@every_test
@pytest.mark.parametrize("size", [2, 3, 8])
def test_ties_survive_a_change_of_units(key, size):
    x, blocks = twins.make_rows("ratings", 40, 3), np.arange(40) // size
    whole, tenths = run(x, key, blocks=blocks), run(0.1 * x + 7, key, blocks=blocks)
    assert (tenths.statistic, tenths.pvalue) == pytest.approx((whole.statistic, whole.pvalue))


@pytest.mark.parametrize("key", [test.key for test in GROUP_TESTS if test.needs_full_rank])
def test_a_variable_that_the_blocks_fix_is_named(key):
    x = twins.make_rows("normal", 40, 3)
    x[:, 1] = 0.1 * BLOCKS**2
    with pytest.raises(InputError, match="Within the blocks, 'x2' is constant"):
        run(x, key)
    x[:, 1] += x[:, 0]
    with pytest.raises(InputError, match="Within the blocks, 'x1' and 'x2' are collinear"):
        run(x, key)


def test_designs_that_cannot_be_tested():
    x = twins.make_rows("normal", 40, 3)
    with pytest.raises(InputError, match="one group only"):
        run(x, "A1", labels=BLOCKS % 2)
    with pytest.raises(InputError, match="no large-sample p-value"):
        compare_groups(x, LABELS, blocks=BLOCKS, statistic="A1", n_resamples=0)
    with pytest.raises(InputError, match="at least 5 rows"):
        run(x[:4], "T2", [1, 2, 1, 2], [1, 1, 2, 2])


def test_a_row_alone_in_its_block_is_left_out():
    x = twins.make_rows("normal", 41, 2)
    result = run(x, "A1", [*LABELS, 0], [*BLOCKS, 9])
    assert result.statistic == run(x[:40], "A1").statistic
    assert 41 in numbers_in(noted(result, "left-out"))
