"""Small inputs that break other packages, for every method that they apply to."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from core import BlindSpotWarning, InputError, compare_groups, estimate_location, estimate_scatter
from core.inference.groups import GROUP_TESTS
from core.location import LOCATIONS
from core.methods import Invariance
from core.scatter import SCATTERS
from tests import twins
from tests.datasets import SQUARE
from tests.every_method.any_method import Change, methods, run, value
from tests.said import codes, names_in, noted, numbers_in

pytestmark = pytest.mark.filterwarnings("ignore::core.BlindSpotWarning")
GOOD = twins.make_rows("normal", 60, 3) @ np.array([[1, 0.5, 0], [0, 1, 0.3], [0, 0, 1]])
group_tests = pytest.mark.parametrize("statistic", GROUP_TESTS.keys())
MEDIANS = [
    ("spatial-median", {}),
    ("affine-median", {"scatter": "identity"}),
    ("signed-rank", {"scatter": "identity", "scores": "sign"}),
]


def needs_full_rank(method):
    scatter = method.default_scatter and SCATTERS[method.default_scatter]
    return method.needs_full_rank or bool(scatter and scatter.needs_full_rank)


@pytest.mark.parametrize(("method", "options"), MEDIANS)
def test_the_mean_is_a_row(method, options):
    x = [(0, 0), (-6, 0), (2, 0), (2, 1), (2, -1)]
    assert_allclose(estimate_location(x, method, **options).location, [2 - 3**-0.5, 0], atol=1e-9)


@pytest.mark.parametrize(("method", "options"), MEDIANS)
def test_the_median_is_a_repeated_row(method, options):
    result = estimate_location([(0, 0)] * 3 + [(4, 0), (0, 4)], method, **options)
    assert result.converged and result.location.tolist() == [0, 0]


@pytest.mark.parametrize("method", ["tyler", "dumbgen"])
def test_a_grid_with_a_row_at_its_centre_is_round(method):
    result = estimate_scatter([(a, b) for a in (-1, 0, 1) for b in (-1, 0, 1)], method)
    assert result.converged
    assert_allclose(result.matrix, np.eye(2), atol=1e-8)


@pytest.mark.parametrize("method", ["mcd", "s"])
@pytest.mark.parametrize("matrix", [np.eye(2), [[0.3, 0.7], [-1.1, 0.2]], [[1e9, 1e-9], [1e9, 0]]])
def test_seven_of_ten_rows_on_a_line(method, matrix):
    x = np.array([(i, 2) for i in range(1, 8)] + [(2, 5), (4, -1), (6, 7)]) @ matrix
    for call in (estimate_scatter, estimate_location):
        with pytest.raises(InputError, match="7 of 10 rows lie on a line"):
            call(x, method)


@methods()
@pytest.mark.parametrize(
    ("factors", "shift"),
    [([1e-100] * 3, 0), ([1e100] * 3, 0), ([1, 1e9, 1], 0), ([1e-9, 1e9, 1], 0), ([1] * 3, 1e9)],
)
def test_extreme_units(table, method, factors, shift):
    x = (GOOD + shift) - shift  # so that the shift itself rounds nothing
    change = Change(np.diag(factors), np.full(3, shift), np.arange(len(x)))
    moved = run(table, method.key, x, change)
    assert np.isfinite(value(moved)).all()
    if len(set(factors)) == 1 or Invariance.RESCALING in method.invariances:
        expected = value(run(table, method.key, x))
        assert_allclose(value(moved, change), expected, rtol=2e-6 if shift else 1e-7, atol=2e-7)


@methods()
@pytest.mark.parametrize("row", [0, 7, 59])
@pytest.mark.parametrize("direction", [(1, 1, 1), (0, -1, 0)])
def test_one_wild_row(table, method, row, direction):
    far, wild = GOOD.copy(), GOOD.copy()
    far[row] += 1e5 * np.array(direction)
    wild[row] += 1e12 * np.array(direction)
    if method.robust:
        found = value(run(table, method.key, wild))
        assert_allclose(found, value(run(table, method.key, far)), rtol=1e-3, atol=1e-3)
        if table is LOCATIONS:
            assert np.abs(found[:3]).max() < 0.5
        return
    for x in (far, wild):
        try:
            said = " ".join(run(table, method.key, x).notes)
        except InputError as error:
            said = str(error)
        assert f"row {row + 1} " in said


@methods(lambda method: method.key != "coordinate-median")
def test_a_row_too_far_to_square_is_named(table, method):
    x = GOOD * 1e-100
    x[4, 1] = 1e100
    with pytest.raises(InputError, match=r"'x2' in row 5 "):
        run(table, method.key, x)


@group_tests
@pytest.mark.parametrize("distance", [10, 100, 1e4])
def test_distant_groups_are_never_a_bare_no(statistic, distance):
    x = twins.make_rows("normal", 30, 2)
    x[15:, 0] += distance
    result = compare_groups(x, np.arange(30) // 15, statistic=statistic, n_resamples=499)
    assert (result.blind_spot or result).pvalue < 0.05


def test_the_blind_spot_warns():
    x = twins.make_rows("normal", 30, 2)
    x[15:, 0] += 10
    with pytest.warns(BlindSpotWarning, match="Rely on the automatic test"):
        result = compare_groups(x, np.arange(30) // 15, statistic="A1", n_resamples=499)
    assert result.pvalue > 0.05 and codes(result)[0] == "blind-spot"


@methods()
@pytest.mark.parametrize(
    ("fourth", "named"),
    [
        (lambda f: 0.1, ("d",)),
        (lambda f: f.b, ("b", "d")),
        (lambda f: f.a + f.c, ("a", "c", "d")),
        (lambda f: 100 - f.a - f.b - f.c, ("a", "b", "c", "d")),
    ],
    ids=["constant", "copy", "sum", "shares"],
)
def test_a_flat_cloud(table, method, fourth, named):
    frame = pd.DataFrame(25 + GOOD, columns=list("abc")).assign(d=fourth)
    if needs_full_rank(method):
        with pytest.raises(InputError, match="Drop") as caught:
            run(table, method.key, frame)
        assert caught.value.columns == named
    else:
        assert np.isfinite(value(run(table, method.key, frame))).all()


def test_among_many_rows_one_decides_whether_the_cloud_is_flat():
    x = twins.make_rows("normal", 30_000, 3)
    x[:, 2] = x[:, 0]
    with pytest.raises(InputError, match="'x1' and 'x3' are collinear"):
        estimate_scatter(x, "covariance")
    x[1, 2] += 1
    assert estimate_scatter(x, "covariance").converged


@methods(needs_full_rank)
def test_too_few_rows_are_told_how_many_would_do(table, method):
    x = twins.make_rows("normal", 20, 5)
    with pytest.raises(InputError, match=r"needs at least \d+ complete rows") as caught:
        run(table, method.key, x[:4])
    needed = int(str(caught.value).split("at least ")[1].split()[0])
    try:
        assert run(table, method.key, x[:needed]).n == needed
    except InputError as error:  # with so few, whether a shape exists depends on the rows
        assert 12 in numbers_in(str(error))
        assert run(table, method.key, x[:12]).converged


@methods()
def test_ratings(table, method):
    assert np.isfinite(value(run(table, method.key, twins.make_rows("ratings", 90, 3)))).all()


@pytest.mark.parametrize("method", [m.key for m in SCATTERS if m.robust and m.needs_full_rank])
def test_a_variable_that_hardly_varies_is_named(method):
    x = twins.make_rows("ratings", 100, 3)
    x[5:, 1] = 3
    with pytest.raises(InputError, match="does not exist") as caught:
        estimate_scatter(x, method)
    assert caught.value.columns == ("x2",)


def test_ties_count_in_the_exact_p():
    result = compare_groups([*0.1 * SQUARE, *0.1 * SQUARE + 1], list("aaaabbbb"), statistic="T2")
    assert result.exact
    assert (result.statistic, result.pvalue) == pytest.approx((1200, 2 / 70))


THREE_SQUARES = np.vstack([SQUARE + np.array([shift, 0]) for shift in (0, 5, 1)])


def test_numbers_as_labels_are_categories():
    result = compare_groups(THREE_SQUARES, np.repeat([1, 2, 3], 4), statistic="T2", n_resamples=0)
    assert (result.statistic, result.df) == pytest.approx((168, 4))


@group_tests
def test_rows_without_a_value_or_a_label_are_left_out(statistic):
    labels, options = [1] * 4 + [2] * 4 + [3] * 4, {"statistic": statistic, "n_resamples": 99}
    clean = compare_groups(THREE_SQUARES, labels, **options)
    result = compare_groups([(3, np.nan), *THREE_SQUARES, (9, 9)], [2, *labels, None], **options)
    assert (result.statistic, result.n, result.groups) == (clean.statistic, 12, ("1", "2", "3"))
    assert numbers_in(noted(result, "left-out"))[0] == 2
    assert "1 of 5 in '2'" in noted(result, "left-out")


def test_a_group_without_complete_rows_is_named():
    result = compare_groups([*THREE_SQUARES, (1, np.nan)], list("aaaabbbbccccd"), n_resamples=0)
    assert names_in(noted(result, "emptied-groups")) == ["d"]


@group_tests
def test_a_group_of_one_row_is_named(statistic):
    result = compare_groups(GOOD[:21], [*"ab" * 10, "odd"], statistic=statistic, n_resamples=99)
    assert result.group_sizes == (10, 10, 1)
    assert any("'odd'" in note for note in result.notes)


@group_tests
@pytest.mark.parametrize(
    ("labels", "cause"),
    [(["a"] * 60, "only one group"), (range(60), "label of its own"), ([1, 2], "60 rows but 2")],
)
def test_labels_that_make_no_groups(statistic, labels, cause):
    with pytest.raises(InputError, match=cause):
        compare_groups(GOOD, labels, statistic=statistic)


@methods()
def test_infinity_is_named(table, method):
    x = GOOD.copy()
    x[2, 1] = -np.inf
    with pytest.raises(InputError, match=r"'x2' in row 3 .* is infinite"):
        run(table, method.key, x)
