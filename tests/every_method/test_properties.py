"""What every method in the tables must do, whatever its key."""

import os

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import stats

from core import InputError, estimate_scatter
from core.inference.groups import GROUP_TESTS
from core.methods import Invariance
from core.scatter import SCATTERS
from tests import twins
from tests.every_method.any_method import (
    TABLES,
    Change,
    may_not_converge,
    may_refuse,
    methods,
    run,
    value,
)

pytestmark = pytest.mark.filterwarnings("ignore::core.BlindSpotWarning")
searching = settings(
    max_examples=int(os.environ.get("MEDIANLAB_EXAMPLES", 8)),
    derandomize=True,
    deadline=None,
    database=None,
)


def discrepancy(table, key, x, invariances, seed, **options):
    """How far the change moves the answer; None if either form has not settled."""
    change, found = Change.of(invariances, *x.shape, seed), []
    for form in (None, change):
        result = run(table, key, x, form, **options)
        if not result.converged and getattr(result, "n_iter", np.inf) > 10:
            return None
        found.append(value(result, form))
    return np.abs(found[0] - found[1]).max() / (1 + np.abs(found[0]).max())


def option_names(method):
    return [option.name for option in method.options]


@methods()
@searching
@given(
    st.sampled_from(["normal", "heavy", "equal rows", "ratings", "mirrored", "two clusters"]),
    st.integers(14, 30),
    st.sampled_from([2, 3, 1]),
    st.integers(0, 999),
)
@example(kind="normal", n=20, d=2, seed=0)
@example(kind="mirrored", n=14, d=1, seed=14)
def test_declared_invariances_hold(table, method, kind, n, d, seed):
    x = twins.make_rows(kind, n, d, seed)
    try:
        gap = discrepancy(table, method.key, x, method.invariances, seed)
    except InputError as error:
        assert may_refuse(method, kind, n, d), error
        return
    assert may_not_converge(method, kind, n, d) if gap is None else gap < 1e-6


@methods()
@pytest.mark.parametrize(
    ("shape", "seed"),
    [(("binary", 19, 2, 2), 6), (("partly flat", 20, 2, 66), 59)],
    ids=["most rows at the centre", "a group on a line through the centre"],
)
def test_declared_invariances_hold_where_rounding_could_decide(table, method, shape, seed):
    x = twins.make_rows(*shape)
    try:
        gap = discrepancy(table, method.key, x, method.invariances, seed)
    except InputError:
        gap = None
    # With half the rows on a line through the centre, the shapes that these rest on collapse.
    assert method.key in ("tyler", "Q-sign", "s", "mcd") if gap is None else gap < 1e-6


@methods()
def test_each_invariance_holds_only_if_declared(table, method):
    x = twins.make_rows("heavy", 40, 3, 1)
    for invariance in Invariance:
        if invariance in method.invariances:
            assert discrepancy(table, method.key, x, invariance, 0) < 1e-6
        else:  # a seeded search often finds the same optimum, so it gets a rough landscape too
            clouds = (x, *(twins.make_rows("normal", 41, 20, seed) for seed in range(10)))
            if method.key == "simplicial-median":  # only a close race depends on the sample
                clouds = (twins.make_rows("normal", 200, 4, seed) for seed in range(10))
            gaps = (discrepancy(table, method.key, rows, invariance, 0) for rows in clouds)
            assert any(gap > 1e-4 for gap in gaps), invariance


@methods(lambda method: method.default_scatter)
@pytest.mark.parametrize("scatter", SCATTERS, ids=lambda scatter: scatter.key)
def test_a_method_keeps_the_invariances_of_its_scatter(table, method, scatter):
    x, both = twins.make_rows("heavy", 25, 3), method.invariances & scatter.invariances
    assert discrepancy(table, method.key, x, both, 0, scatter=scatter.key) < 1e-6


@methods(lambda method: method.default_scatter)
def test_a_scatter_is_a_key_a_result_or_a_matrix_of_any_size(table, method):
    x = twins.make_rows("normal", 25, 3)
    shape, expected = estimate_scatter(x, method.default_scatter), value(run(table, method.key, x))
    for scatter in (method.default_scatter, shape, shape.matrix * 1e-30):
        assert value(run(table, method.key, x, scatter=scatter)) == pytest.approx(expected, 1e-6)
    for bad in (np.ones((3, 3)), np.eye(2), np.triu(np.ones((3, 3))), -np.eye(3), "none", 3):
        with pytest.raises(InputError, match="scatter"):
            run(table, method.key, x, scatter=bad)


@methods(lambda method: not method.default_scatter and not hasattr(method, "has_size"))
def test_a_method_without_a_scatter_accepts_only_the_one_it_uses_anyway(table, method):
    x = twins.make_rows("normal", 25, 3)
    for scatter in (*SCATTERS.keys(), np.eye(3)):
        if isinstance(scatter, str) and scatter == method.implied_scatter:
            told = run(table, method.key, x, scatter=scatter)
            assert np.array_equal(value(told), value(run(table, method.key, x)))
        elif not (isinstance(scatter, str) and scatter == method.optional_scatter):
            with pytest.raises(InputError, match="takes no scatter"):
                run(table, method.key, x, scatter=scatter)


@pytest.mark.parametrize("table", TABLES, ids=lambda table: table.family)
@pytest.mark.parametrize("key", ["unheard-of", 7, ["a"]])
def test_an_unknown_key_lists_the_valid_ones(table, key):
    with pytest.raises(InputError) as caught:
        run(table, key, twins.make_rows("normal", 20, 2))
    assert all(method.key in str(caught.value) for method in table)


@methods()
def test_options_are_checked(table, method):
    x = twins.make_rows("normal", 20, 2)
    with pytest.raises(InputError, match="no option 'colour'") as caught:
        run(table, method.key, x, colour=1)
    assert all(name in str(caught.value) for name in option_names(method))
    for name in option_names(method):
        for bad in ("nonsense", -1, np.nan, [[1, 2]], object()):
            with pytest.raises(InputError, match=name):
                run(table, method.key, x, **{name: bad})


@methods(lambda method: "max_iter" in option_names(method))
def test_one_step_gives_the_last_value_and_a_note(table, method):
    result = run(table, method.key, twins.make_rows("heavy", 40, 3), max_iter=1)
    assert (result.converged, result.n_iter) == (False, 1)
    assert "after 1 step;" in result.notes[-1]
    assert np.isfinite(value(result)).all()


@methods()
def test_progress_rises_to_its_total_and_cancels_by_raising(table, method):
    x, calls = twins.make_rows("normal", 60, 3), []
    options = {"n_resamples": 300} if hasattr(method, "resample_cost") else {}
    run(table, method.key, x, progress=lambda *call: calls.append(call), **options)
    done, totals = zip(*calls, strict=True)
    assert list(done) == sorted(done) and set(totals) == {done[-1]}

    for moment in {0, len(calls) // 2}:
        countdown = iter(range(moment))
        with pytest.raises(ValueError, match=r"^stop$"):

            def cancel(done, total, countdown=countdown):
                if next(countdown, None) is None:
                    raise ValueError("stop")

            run(table, method.key, x, progress=cancel, **options)


@methods()
def test_one_seed_gives_one_result_for_any_number_of_workers(table, method):
    x = twins.make_rows("heavy", 150, 2)
    options = {"n_resamples": 200} if hasattr(method, "resample_cost") else {}
    one, many = (run(table, method.key, x, workers=w, rng=5, **options) for w in (1, 8))
    assert np.array_equal(value(one), value(many))
    if options:
        other = run(table, method.key, x, rng=6, **options)
        assert np.array_equal(one.null_distribution, many.null_distribution)
        assert other.statistic == one.statistic
        assert not np.array_equal(other.null_distribution, one.null_distribution)


@methods()
def test_layout_and_type_of_the_array_do_not_matter(table, method):
    x = twins.make_rows("ratings", 40, 3)
    expected = value(run(table, method.key, x))
    frozen = np.repeat(x, 2, axis=1)[:, ::2]
    frozen.flags.writeable = False
    for form in (np.asfortranarray(x), x.astype(np.int8), x.astype(np.float32), frozen):
        assert np.array_equal(value(run(table, method.key, form)), expected)


@methods(lambda method: method in list(GROUP_TESTS) and not method.why_no_law)
def test_the_large_sample_p_is_chi_squared(table, method):
    result = run(table, method.key, twins.make_rows("normal", 30, 3))
    statistic = result.details.get("large_sample_statistic", result.statistic)
    assert result.df == 6
    assert result.pvalue == pytest.approx(stats.chi2.sf(statistic, 6))
