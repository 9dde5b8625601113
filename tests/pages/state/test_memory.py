import numpy as np
import pytest

from core import estimate_location
from core.runtime.limits import MEGABYTE, SERVE_VARIABLE
from core.samples.cloud import as_cloud
from pages.state.memory import MISSING, Memory, weight
from tests import twins


def test_memory_keeps_to_its_budget_and_drops_the_least_recently_used():
    memory, large = Memory(), np.broadcast_to(0.0, (2**22,))  # counts as 32 MB
    for key in range(40):
        memory.put(key, {"values": large})
        memory.get(0)
    kept = [key for key in range(40) if memory.get(key) is not MISSING]
    assert kept == [0, *range(29, 40)]


@pytest.fixture
def memory(monkeypatch):
    """With a budget of 30 MB."""
    monkeypatch.setenv(SERVE_VARIABLE, "1")
    return Memory()


def megabytes(count):
    return np.broadcast_to(0.0, (count * MEGABYTE // 8,))


def count_kept(memory):
    return sum(memory.get(key) is not MISSING for key in range(50))


def test_a_cloud_counts_once_with_all_that_it_has_gained_since(memory):
    cloud = as_cloud(twins.make_rows("normal", 2**16, 9))  # 4.5 MB
    for key in range(20):
        memory.put(key, (cloud, megabytes(1)))
    assert count_kept(memory) == 20
    assert cloud.standardised.nbytes == 4.5 * MEGABYTE
    kept = cloud.remembered("rows", lambda: megabytes(8))
    memory.put("small", 1)
    assert count_kept(memory) == 12
    assert cloud.remembered("rows", list) is kept


def test_a_cloud_forgets_what_is_heavy_when_dropping_results_is_not_enough(memory):
    cloud = as_cloud(twins.make_rows("normal", 20, 2))
    memory.put(0, {"data": cloud})
    light, inner = cloud.remembered("light", lambda: np.zeros(9)), cloud.take(np.arange(5))
    cloud.remembered("inner", lambda: inner).remembered("rows", lambda: megabytes(40))
    memory.put(1, 1)
    assert count_kept(memory) == 2
    assert weight(cloud, set()) < MEGABYTE
    assert cloud.remembered("light", list) is light


def test_a_cloud_may_forget_at_any_moment():
    cloud = as_cloud(twins.make_rows("normal", 20, 2))
    expected = estimate_location(cloud).location

    class Key:
        def __hash__(self):  # runs at each look into the memo, as another thread might
            cloud._memo.clear()
            return 0

    assert cloud.remembered(Key(), lambda: 5) == 5
    assert np.array_equal(estimate_location(cloud).location, expected)
