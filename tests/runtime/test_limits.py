"""Each limit allows its own number, and refuses the next before the memory is taken."""

import tracemalloc

import numpy as np
import pytest

from core import (
    InputError,
    compare_groups,
    compare_to_point,
    detect_signal,
    estimate_location,
    estimate_scatter,
)
from core.inference.resampling.engine import checked_resamples
from core.runtime.limits import SERVE_VARIABLE
from tests import twins
from tests.every_method.any_method import methods, run

X = twins.make_rows("normal", 20, 2)


@methods()
def test_too_many_rows_or_variables(table, method):
    most = {"auto": 5_000, "Q-wide": 5_000, "diagonal": 5_000, "H": 30}.get(method.key, 100)
    for shape, limit in (((1_000_001, 2), "1,000,000"), ((300, most + 1), f"{most:,}")):
        with pytest.raises(InputError, match=f"the limit is {limit}\\."):
            run(table, method.key, np.broadcast_to(1.0, shape))


def test_the_refusal_comes_before_any_copy():
    tracemalloc.start()
    with pytest.raises(InputError, match="limit"):
        estimate_location(np.broadcast_to(np.int8(1), (2_000_000, 20)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


def test_the_limits_themselves_are_allowed():
    # Sorted values on a line are also the worst case for a careless selection of the median.
    assert estimate_location(np.arange(1e6), "spatial-median").location == 499_999.5
    assert estimate_location(twins.make_rows("normal", 300, 100)).converged
    x = twins.make_rows("normal", 1_000, 2)
    assert compare_groups(x, np.arange(1_000) % 200, n_resamples=9).df == 398
    assert checked_resamples(10_000_000) == 10_000_000


def test_too_many_groups():
    with pytest.raises(InputError, match="201 groups; the limit is 200"):
        compare_groups(twins.make_rows("normal", 402, 2), np.arange(402) // 2)


@pytest.mark.parametrize("count", [10_000_001, -1, 2.5, "9", True])
@pytest.mark.parametrize(
    "call",
    [
        lambda count: compare_groups(X, np.arange(20) % 2, n_resamples=count),
        lambda count: compare_to_point(X, 0, n_resamples=count),
        lambda count: detect_signal(X, X, n_resamples=count),
        lambda count: estimate_location(X, n_bootstrap=count),
    ],
)
def test_the_number_of_resamples(call, count):
    with pytest.raises(InputError, match="from 0 to 10,000,000"):
        call(count)


def test_a_shared_server_has_lower_limits(monkeypatch):
    monkeypatch.setenv(SERVE_VARIABLE, "1")
    with pytest.raises(InputError, match="limit is 100,000"):
        estimate_location(np.zeros((100_001, 2)))


@pytest.mark.parametrize(
    ("call", "shape", "remedy"),
    [
        (lambda x: estimate_scatter(x, "mcd"), (2_001, 100), "S-estimator"),
        (lambda x: estimate_location(x, "tr-median"), (60, 21), "affine median"),
        (lambda x: compare_groups(x, np.arange(60) % 2, statistic="H"), (60, 31), "Q-rank"),
        (
            lambda x: compare_to_point(x, 0, scatter="tyler", rule="expected"),
            (5_001, 1),
            "quantile",
        ),
        (lambda x: estimate_location(x, "rank-weighted", steps=1_000), (30_000, 1), "steps"),
    ],
)
def test_a_costly_method_states_its_own_limit(call, shape, remedy):
    with pytest.raises(InputError, match=remedy):
        call(twins.make_rows("normal", *shape))
