"""pandas inputs. The expected results are those of plain arrays in the right order."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import core
from core import InputError, MatchingWarning
from core.inference.sensitivity import check_sensitivity
from core.results import plain

pytestmark = pytest.mark.filterwarnings("error::core.MatchingWarning")
RNG = np.random.default_rng(0)
FRAME = pd.DataFrame(RNG.normal(size=(36, 3)) * [1, 5, 30], columns=list("abc")).assign(
    group=list("uvw") * 12, block=np.arange(36) // 18, subject=np.arange(36) // 3
)
NAMED = FRAME.rename(index="r{}".format)
X = FRAME[list("abc")]
GROUPED = {
    "groups": partial(core.compare_groups, n_resamples=19),
    "pairs": partial(core.compare_pairs, statistic="A1", n_resamples=19),
    "effects": partial(core.estimate_effects, n_bootstrap=99),
    "spread": partial(core.compare_spread, n_resamples=19),
    "sensitivity": partial(check_sensitivity, statistic="Q-sign", n_resamples=19),
    "project": lambda x, groups: core.project(x, groups=groups),
}
compare = GROUPED["groups"]
WHITENING = {
    **{key: partial(GROUPED[key], groups=FRAME.group) for key in list(GROUPED)[:4]},
    "blocks": partial(compare, groups=FRAME.group, blocks=FRAME.block),
    "blocked effects": partial(GROUPED["effects"], groups=FRAME.group, blocks=FRAME.block),
    "location": core.estimate_location,
    "point": partial(core.compare_to_point, null=0, n_resamples=19),
}


def numbers(result):
    def kept(value):
        if not isinstance(value, dict):
            return value
        return {key: kept(it) for key, it in value.items() if key not in ("notes", "outliers")}

    return kept(plain(result))


def warned(function, *arguments, **keywords):
    with pytest.warns(MatchingWarning, match=r"To match by \w+, .*To match by position") as caught:
        result = function(*arguments, **keywords)
    [warning] = [it for it in caught if it.category is MatchingWarning]
    assert warning.filename == __file__
    assert str(warning.message) in result.notes
    return result


def refused(function, *arguments, **keywords):
    with pytest.raises(InputError, match=r"To match by \w+, .*To match by position"):
        function(*arguments, **keywords)


@pytest.mark.parametrize("function", GROUPED.values(), ids=GROUPED)
def test_labels_are_aligned_unless_an_index_is_plain(function):
    x, groups = NAMED.sort_values("a").iloc[:, :3], NAMED.sort_values("a").group.to_numpy()
    assert numbers(function(x, NAMED.group)) == numbers(function(x, groups))
    for rows, labels in (
        (X.sort_values("a"), FRAME.group),
        (X, FRAME.sort_values("a").group),
    ):
        refused(function, rows, labels)
        by_index = function(rows, labels.loc[rows.index])
        assert numbers(by_index) == numbers(function(rows, list(FRAME.group[rows.index])))


@pytest.mark.parametrize("role", ["block", "subject"])
def test_blocks_and_subjects_are_aligned_around_gaps(role):
    rows = NAMED.sort_values("b")
    rows.iloc[4, 0] = np.nan
    given = partial(compare, rows.iloc[:, :3], rows.group)
    expected = numbers(given(**{f"{role}s": rows[role].to_numpy()}))
    assert numbers(given(**{f"{role}s": NAMED[[role]]})) == expected
    refused(compare, rows.iloc[:, :3].to_numpy(), rows.group, **{f"{role}s": NAMED[role]})


def test_an_index_of_several_levels_is_aligned():
    frame = FRAME.set_index(["subject", FRAME.group.rename("at")])
    rows = frame.sort_values("a")
    x = rows.iloc[:, :3]
    assert numbers(compare(x, frame.group)) == numbers(compare(x, list(rows.group)))


def test_repeated_index_labels_keep_their_positions():
    frame = FRAME.set_index(FRAME.index % 18)
    x = frame.iloc[:, :3]
    assert numbers(compare(x, frame.group)) == numbers(compare(X, FRAME.group))
    refused(compare, x[::-1], frame.group)
    refused(compare, NAMED.iloc[np.arange(36) // 2, :3], NAMED.group)


def test_there_is_no_warning_where_there_is_no_doubt():
    expected = numbers(compare(X, FRAME.group))
    assert numbers(compare(NAMED.iloc[:, :3], FRAME.group)) == expected
    assert numbers(compare(X.set_axis(range(1, 37)), FRAME.group)) == expected
    assert numbers(compare(X.set_axis(np.roll(X.index, 3)), FRAME.group)) == expected


def test_a_subset_is_refused_with_the_remedy():
    with pytest.raises(InputError, match=r"\.loc\[x\.index\]"):
        compare(X[X.a > 0], FRAME.group)


def test_a_signal_is_matched_by_rows_and_columns():
    detect = partial(core.detect_signal, n_resamples=19)
    x, signal = NAMED[["a", "b"]], np.sin(NAMED[["a", "b"]] + 1)
    signal.iloc[2, 0] = np.nan
    expected = numbers(detect(x, signal.to_numpy()))
    assert numbers(detect(x, signal.iloc[::-1, ::-1])) == expected
    assert numbers(detect(x, signal.add_prefix("s"))) == expected
    turned = signal.set_axis(X.index[::-1])
    refused(detect, X[["a", "b"]], turned)


@pytest.mark.parametrize("function", WHITENING.values(), ids=WHITENING)
def test_a_scatter_is_matched_by_its_names(function):
    matrix = X.cov()
    expected = numbers(function(X, scatter=matrix.to_numpy()))
    for scatter in (
        matrix.loc[list("cab"), list("bca")],
        matrix.iloc[::-1, ::-1].reset_index(drop=True),
        matrix.reindex(index=list("zabc"), columns=list("abcz")),
        pd.DataFrame(matrix.to_numpy()),
    ):
        assert numbers(function(X, scatter=scatter)) == expected
    renamed = matrix.rename(index=str.upper, columns=str.upper)
    assert numbers(warned(function, X, scatter=renamed)) == expected
    function(X.to_numpy(), scatter=renamed)


def test_a_null_point_with_other_names_warns():
    point, null = partial(core.compare_to_point, n_resamples=0), [0.1, 2.0, -3.0]
    expected = point(X, null).statistic
    assert point(X, pd.Series(null, list("abc"))[::-1]).statistic == expected
    assert point(X, pd.Series(null)).statistic == expected
    assert point(X.to_numpy(), pd.Series(null, list("abd"))).statistic == expected
    assert warned(point, X, pd.Series(null, list("abd"))).statistic == expected
    refused(point, X, pd.Series(null, list("bad")))


def test_a_multi_index_gives_a_group_for_each_combination():
    result = compare(X, pd.MultiIndex.from_frame(FRAME[["group", "block"]]))
    joined = FRAME.group + " / " + FRAME.block.astype(str)
    assert numbers(result) == numbers(compare(X, joined.astype("category")))


@pytest.mark.parametrize(
    "x",
    [
        np.array([1, "NaT", 2, 6], "timedelta64[s]"),
        [1.0, pd.NaT, 2.0, 6.0],
        [1.0, np.datetime64("NaT", "s"), 2.0, 6.0],
        pd.Series([1.0, pd.NaT, 2.0, 6.0], dtype=object),
        pd.Series([1, pd.NA, "2", 6], dtype=object),
    ],
)
def test_not_a_time_is_missing(x):
    result = core.estimate_location(x, "mean")
    assert (result.n, result.location[0]) == (3, pytest.approx(3))


def test_not_a_time_is_no_variable_label_or_null_point():
    with pytest.raises(InputError, match="no values in 'day'"):
        core.estimate_location(X.assign(day=pd.NaT), "mean")
    with pytest.raises(InputError, match="null point needs"):
        core.compare_to_point(X.a, np.array(["NaT"], "timedelta64[s]"))
    assert compare(X, pd.to_datetime(["2020-01-01", "2021-01-01", None] * 12)).n == 24
