"""`depth` against R, against the definitions, and on awkward rows."""

import json
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from core import DEPTHS, InputError, depth, estimate_scatter
from core.depths import halfspace, simplicial
from tests.datasets import ROOT
from tests.depths import twins
from tests.every_method.any_method import Change
from tests.said import codes, numbers_in
from tests.twins import make_rows, signs

REFERENCE = json.loads((ROOT / "tests/reference/depths.json").read_text())
every_depth = pytest.mark.parametrize("method", DEPTHS.keys())
# Whole numbers as they might be written down: each keeps every tie on paper, and none in binary.
WRITTEN = [
    lambda k: k / 10,
    lambda k: np.round(k * 0.1 + 5_123_456.7, 1),
    lambda k: (k + 7) / 10 * np.resize([1e-9, 1e9], k.shape[1]),
    lambda k: (k + 0.3) @ (np.tri(k.shape[1]) / 3 + 0.7) - 11.1,
]


def tied(n, d, seed, values=4):
    """A few values in each variable, and at times all the rows on a line or a plane."""
    rng = np.random.default_rng(seed)
    k = rng.integers(values, size=(n, d))
    if seed % 5 == 4:
        k[:, -1] = k[:, :-1] @ rng.integers(-1, 2, d - 1)
    return k


@pytest.mark.parametrize("name", REFERENCE)
def test_the_counts_are_those_of_ddalpha(name):
    expected = REFERENCE[name]
    found = depth(pd.read_csv(ROOT / f"data/{name}.csv")[expected["columns"]])
    assert found.exact and not found.notes
    assert_allclose(found.depth * expected["n"], expected["halfspace_counts"])


@pytest.mark.parametrize("method", ["halfspace", "simplicial"])
@pytest.mark.parametrize(("n", "d"), [(9, 1), (3, 2), (11, 2), (7, 3), (6, 4)])
@pytest.mark.parametrize("seed", range(5))
def test_ties_are_counted_exactly(method, n, d, seed):
    rows = 2 * tied(n, d, seed, 4 if d < 4 else 2)
    points = np.vstack([rows[:4], (rows[:-1] + rows[1:])[:5] // 2, tied(3, d, 10, 7)])
    expected = [getattr(twins, method)(rows.tolist(), point) for point in points.tolist()]
    expected = np.array(expected, float) / (n if method == "halfspace" else 1)
    for written in WRITTEN:
        found = depth(written(rows), written(points), method=method)
        assert found.exact
        assert_allclose(found.depth, expected, atol=1e-12)


@pytest.mark.parametrize(("n", "d"), [(9, 1), (14, 2), (25, 2), (12, 3)])
@pytest.mark.parametrize("seed", range(4))
def test_projection_depth_looks_across_every_plane_of_a_few_rows(n, d, seed):
    rows, points = tied(n, d, seed, 2 + seed), tied(12, d, 10)
    normals = np.array([a for a, _ in twins.planes(rows.tolist())])
    expected = 1 / (1 + twins.outlyingness(rows, points, normals))
    for written in WRITTEN:
        found = depth(written(rows), written(points), method="projection")
        assert_allclose(found.depth, expected, atol=1e-9)
        assert found.exact == (d == 1)


def test_projection_depth_of_a_normal_cloud_follows_the_distance():
    x, points = make_rows("normal", 20_000, 3), np.outer([0.5, 1, 3], [0.6, 0, 0.8])
    expected = 1 / (1 + np.array([0.5, 1, 3]) / 0.6745)
    assert_allclose(depth(x, points, method="projection").depth, expected, rtol=0.04)


@pytest.mark.parametrize("kind", ["heavy", "ratings"])
def test_spatial_depth_is_that_of_the_whitened_rows(kind):
    x = make_rows(kind, 40, 3)
    y = x @ estimate_scatter(x).whitening.forward
    expected = [1 - np.linalg.norm(signs(y - row).mean(axis=0)) for row in y]
    assert_allclose(depth(x, method="spatial").depth, expected, atol=1e-7)


@every_depth
@pytest.mark.parametrize("kind", ["heavy", "ratings", "equal rows", "partly flat", "binary"])
@pytest.mark.parametrize(("n", "d"), [(30, 1), (70, 2), (25, 3), (90, 5)])
def test_no_linear_map_changes_a_depth(method, kind, n, d):
    x, change = make_rows(kind, n, d), Change.of(DEPTHS[method].invariances, n, d, 1)
    expected = depth(x, method=method).depth[change.order]
    assert_allclose(depth(change(x), method=method).depth, expected, atol=1e-6)


@pytest.mark.parametrize("method", ["halfspace", "projection", "spatial"])
def test_a_constant_and_a_sum_change_nothing_and_off_them_there_is_no_depth(method):
    x = make_rows("decimals", 30, 2)
    wider = np.column_stack([x, np.full(30, 0.1), x.sum(axis=1)])
    assert_allclose(depth(wider, method=method).depth, depth(x, method=method).depth, atol=1e-7)
    assert not depth(wider, wider + np.array([0, 0, 0, 1e-3]), method=method).depth.any()


@every_depth
@pytest.mark.parametrize("d", [1, 2, 3])
def test_rows_that_are_all_equal(method, d):
    points = np.outer([0.3, 0.4, 1e149], np.ones(d))
    assert depth(np.full((8, d), 0.3), points, method=method).depth.tolist() == [1, 0, 0]


def test_sampled_depths_say_so_and_are_near_the_exact_ones(monkeypatch):
    x = make_rows("heavy", 500, 2)
    exact = [depth(x, method=method).depth for method in ("halfspace", "simplicial")]
    for module in (halfspace, simplicial):
        monkeypatch.setattr(module, "MOST_PAIRS", 0)
    monkeypatch.setattr(halfspace, "_most_planes", lambda n, d: 0)
    by_directions, by_simplices = (depth(x, method=it) for it in ("halfspace", "simplicial"))
    for found in (by_directions, by_simplices):
        assert codes(found) == ["sampled"] and not found.exact
    assert (by_directions.depth >= exact[0]).all()
    assert np.mean(by_directions.depth - exact[0]) < 1 / 500
    errors = np.sqrt(exact[1] * (1 - exact[1]) / simplicial.SIMPLICES)
    assert (np.abs(by_simplices.depth - exact[1]) < 4.5 * errors).all()


def test_a_variable_that_is_rarely_not_zero_does_not_hide_the_others():
    x = make_rows("normal", 3_000, 3)
    x[2:, 2] = 0
    assert_allclose(depth(x).depth[2:], depth(x[2:, :2]).depth, atol=0.02)


def test_what_would_take_too_long_is_refused_with_the_limit():
    x = make_rows("normal", 400_000, 3)
    with pytest.raises(InputError, match="limit") as caught:
        depth(x, method="spatial")
    *_, seconds, rows, _ = numbers_in(str(caught.value))
    assert seconds == 60 and DEPTHS["spatial"].cost(int(rows), 3) <= 60


@every_depth
def test_memory_does_not_grow_with_the_pairs_of_rows(method):
    x = make_rows("normal", 6_000, 2)
    depth(x[:50], method=method)
    tracemalloc.start()
    depth(x, method=method, workers=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 6_000**2  # a byte for each pair


def test_points_go_by_name_and_keep_their_labels():
    x = pd.DataFrame(make_rows("normal", 30, 2) * [1, 50], columns=["a", "b"])
    expected, points = depth(x).depth, x.iloc[[4, 9]].assign(note="new")[["note", "b", "a"]]
    assert depth(x, points).to_frame()["depth"].to_dict() == {4: expected[4], 9: expected[9]}
    for one in (x.iloc[4][::-1], x.iloc[4].tolist()):
        assert depth(x, one).depth.tolist() == [expected[4]]
    assert depth([1, 2, 3], 2).depth == pytest.approx([2 / 3])
    for bad in ([1, 2, 3], [(0, 0), (0, np.nan)], [(0, np.inf)], x[["b"]]):
        with pytest.raises(InputError, match="points"):
            depth(x, bad)
