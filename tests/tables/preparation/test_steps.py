"""Each step against the same thing done by hand in pandas."""

import shlex

import numpy as np
import pandas as pd
import pytest

from core import InputError, compare_groups, read_table
from core.tables.editing import with_step, without_exclusions, without_step
from core.tables.preparation import (
    STEPS,
    Append,
    BelowLimit,
    Combine,
    Derive,
    Exclude,
    ExcludeRows,
    FillDown,
    Hellinger,
    Join,
    Keep,
    KeepOnly,
    LeaveOut,
    Lengthen,
    LogRatios,
    MakeGroup,
    Missing,
    Order,
    Rename,
    Repeat,
    Reverse,
    Turn,
    Widen,
    prepare,
)
from core.tables.preparation.written import format_step, parse_step, step_from
from core.tables.sample import Selection, make_sample
from core.tables.suggestions import default_selection
from core.tables.table import table_from_frame
from tests.datasets import ROOT
from tests.said import names_in, noted

CASES = ROOT / "tests/cases/preparation"
PENGUINS = pd.read_csv(ROOT / "data/penguins.csv")


def table(**columns):
    return table_from_frame(pd.DataFrame(columns), "t")


def after(source, *steps):
    if isinstance(source, str):
        source = read_table(CASES / f"{source}.csv")
    if isinstance(source, pd.DataFrame):
        source = table_from_frame(source, "t")
    return prepare(source, steps)


def same(prepared, expected):
    expected = expected.reset_index(drop=True).rename_axis(columns=None)
    pd.testing.assert_frame_equal(prepared.frame, expected, check_dtype=False, check_exact=True)


def codes(prepared):
    return {note.code: note for note in prepared.notes}


def test_turning():
    expected = pd.read_csv(CASES / "transposed.csv", index_col=0).T.reset_index(names="case")
    same(after("transposed", Turn()), expected.astype(dict.fromkeys(expected.columns[2:], float)))
    turned = after(table(name=["dose", "x"], a=["1.1", "2"], b=["1.10", "3"]), Turn())
    assert turned.frame["dose"].tolist() == ["1.1", "1.10"]


def test_widening_keeps_what_is_constant_and_says_what_is_not():
    long = pd.read_csv(CASES / "long.csv").drop(index=14)
    wide = long.pivot(index=["specimen", "group"], columns="trait", values="value")
    wide = wide.reset_index().set_index("specimen").loc[long["specimen"].unique()].reset_index()
    widened = after(long.assign(unit=long["trait"].str[0]), Widen("trait", "value", ("specimen",)))
    same(widened, wide[["specimen", "group", "length", "width", "mass"]])
    assert "'unit'" in codes(widened)["widened"]


def test_widening_never_chooses_between_two_values():
    with pytest.raises(InputError, match="Rows 1 and 3 both give 'x' for 'a'"):
        after(table(id=list("aba"), what=list("xxx"), v=[1, 2, 3]), Widen("what", "v", ("id",)))


def test_filling_down_and_repeating():
    labels = pd.read_csv(CASES / "label-on-first-row.csv")
    same(after("label-on-first-row", FillDown(("group",))), labels.ffill())
    counts = pd.read_csv(CASES / "frequency-column.csv")
    expected = counts.loc[counts.index.repeat(counts["frequency"])].drop(columns="frequency")
    same(after("frequency-column", Repeat("frequency")), expected)


@pytest.mark.parametrize("count", [-1, 1.5, np.nan, np.inf])
def test_only_counts_repeat_rows(count):
    with pytest.raises(InputError, match="no count in row 2"):
        after(table(x=[1, 2], n=[1, count]), Repeat("n"))


@pytest.mark.parametrize("seed", range(5))
def test_a_join_is_a_left_merge_in_which_gaps_match_nothing(seed):
    rng = np.random.default_rng(seed)
    left = pd.DataFrame({"id": rng.choice([*range(9), np.nan], 30), "x": rng.random(30)})
    right = pd.DataFrame({"id": rng.choice([*range(9), np.nan], 9), "g": list("abcdefghi")})
    joined = after(left, Join("id", table=table_from_frame(right, "r")))
    same(joined, left.merge(right.dropna(), how="left"))
    matches = left["id"].map(right["id"].value_counts()).fillna(0)
    for code, count in (("no-match", sum(matches == 0)), ("several-matches", sum(matches > 1))):
        assert codes(joined).get(code, "0 row").startswith(f"{count} row")


def test_keys_meet_as_they_are_written():
    other = table(name=["2 ", "1", "x"], x=["b", "a", "c"])
    joined = after(table(id=[1.0, 2.0], x=[5, 6]), Join("id", "name", table=other))
    assert joined.frame["x (2)"].tolist() == ["a", "b"]


@pytest.mark.parametrize(
    ("left", "right", "expected"),
    [
        ([101, 102], ["102.0", "101.00"], "ba"),
        (["101", "A7"], ["A7", "101.0"], "ba"),
        ([0.5, 1e-5], ["0.00001", ".50"], "ba"),
        ([2**60, 2**60 + 1], [f"{2**60 + 1}.0", f"{2**60}.0"], "ba"),
        (["1.1", "1.10", "007", "1E2"], ["1.10", "1.1", "7", "100"], "ba--"),
        (["7", "7.0", "A"], ["7.0", "7", "A"], "bac"),
    ],
)
def test_keys_meet_by_value_but_labels_stay_apart(left, right, expected):
    other = table(id=right, g=list("abcd")[: len(right)])
    assert (
        "".join(after(table(id=left), Join("id", table=other)).frame["g"].fillna("-")) == expected
    )


@pytest.mark.parametrize("keys", [("1.1", "1.2", "1.10"), ("1E2", "1E3", "10E1")])
def test_two_keys_of_one_table_are_never_merged(keys):
    rows = read_table(("id,y\n" + "".join(f"{key},1\n" for key in keys * 2)).encode())
    listed = read_table("id,ph\n{},5\n{},6\n{},7\n".format(*keys).encode())
    assert after(rows, Join("id", table=listed)).frame["ph"].tolist() == [5, 6, 7] * 2
    numbers = table(id=[float(keys[0])], ph=[5])
    for left, right in (rows, numbers), (numbers, rows):
        with pytest.raises(InputError, match="which could be either"):
            after(left, Join("id", table=right))


def test_renaming_keeps_the_order_of_value_labels():
    doses = pd.Categorical(["most", "nil", "some", "more"], ["nil", "some", "more", "most"], True)
    renamed = after(table(dose=doses), Rename("dose", ("some", "more"), "any"))
    assert renamed.kinds["dose"].labels("group").arranged().names == ("nil", "any", "most")


def test_widening_makes_its_columns_in_the_order_of_the_groups():
    long = table(id=[1, 1, 1], t=["week 10", "week 2", "week 1"], x=[10, 2, 1])
    step = Widen("t", "x", ("id",))
    same(after(long, step), pd.DataFrame({"id": [1], "week 1": 1, "week 2": 2, "week 10": 10}))
    assert after(long, Order("t", ("week 2",)), step).frame.iloc[0].tolist() == [1, 2, 1, 10]


def test_a_join_on_several_keys():
    rng = np.random.default_rng(0)
    left = pd.DataFrame({"a": rng.choice([1, 11, np.nan], 30), "b": rng.choice(["1x", "x"], 30)})
    right = pd.DataFrame({"a": [1, 11, 1, np.nan], "b": ["1x", "x", "1x", "x"], "g": list("pqrs")})
    other = table_from_frame(right.rename(columns={"b": "c"}), "r")
    joined = after(left, Join(("a", "b"), ("a", "c"), table=other))
    same(joined, left.merge(right.dropna(), how="left"))
    assert "'1 / x'" in codes(joined)["no-match"]
    with pytest.raises(InputError, match="as many columns in each table"):
        after(left, Join(("a", "b"), "a", table=other))


def test_widening_several_values():
    long = pd.DataFrame({"id": [1, 1, 2], "t": list("aba"), "x": [1, 2, 3], "y": [4.5, 5.5, 6.5]})
    wide = long.pivot(index="id", columns="t", values=["x", "y"])
    wide.columns = ["_".join(pair) for pair in wide.columns]
    same(after(long, parse_step("widen names=t values=x,y cases=id")), wide.reset_index())


def test_one_name_needs_no_list_even_if_it_has_a_comma():
    long = table(id=[1, 1], t=["a", "b"], **{"mass, g": [3, 4]})
    saved = step_from("widen", {"names": "t", "values": "mass, g", "cases": ["id"]})
    for step in (saved, parse_step('widen names=t values="mass, g" cases=id')):
        same(after(long, step), pd.DataFrame({"id": [1], "a": [3], "b": [4]}))
    assert step_from("join", {"on": "a", "to": ""}) == Join(on="a", to="") == Join(("a",))


def test_what_would_pass_the_limits_is_refused_before_it_is_built():
    n = np.arange(60_000)
    big = table(one=n * 0, id=n, what=n, v=n * 10**6)
    many = tuple(f"v{k}" for k in range(500))
    long_text = table(text=["x" * 10**6, "y"], n=[5_000, 1])
    for source, step in [
        (big, Join("one", table=big)),
        (big, Widen("what", "v", ("id",))),
        (big, Repeat("v")),
        (big, Turn()),
        (table(t=["x" * 10**7] * 2, **dict.fromkeys(many, 1)), Lengthen(many)),
        (long_text, Repeat("n")),
    ]:
        with pytest.raises(InputError, match="would make too large a table"):
            after(source, step)


@pytest.mark.parametrize(
    ("step", "rows"),
    [
        (Keep("island", "is", ("Dream", "Biscoe")), PENGUINS.island != "Torgersen"),
        (Keep("year", "is", ("2008",)), PENGUINS.year == 2008),
        (Keep("body_mass_g", "above", ("4000",)), PENGUINS.body_mass_g > 4000),
        (Keep("body_mass_g", "at-least", ("4000",)), PENGUINS.body_mass_g >= 4000),
        (Keep("body_mass_g", "below", ("4000",)), PENGUINS.body_mass_g < 4000),
        (Exclude("body_mass_g", "at-most", ("4000",)), ~(PENGUINS.body_mass_g <= 4000)),
        (Exclude("sex", "empty"), PENGUINS.sex.notna()),
        (ExcludeRows((1, 344)), ~PENGUINS.index.isin([0, 343])),
    ],
)
def test_conditions(step, rows):
    same(after(PENGUINS, step), PENGUINS[rows])


def test_a_mistyped_condition_is_refused():
    with pytest.raises(InputError, match="No row has 'Draem'"):
        after(PENGUINS, Exclude("island", "is", ("Draem",)))
    with pytest.raises(InputError, match="needs one number"):
        after(PENGUINS, Keep("year", "above", ("1+1",)))


def test_derived_columns():
    a, b = PENGUINS.bill_length_mm, PENGUINS.bill_depth_mm
    steps = [
        Derive("difference", (a.name, b.name), "d"),
        Derive("ratio", (a.name, b.name), "r"),
        Derive("logarithm", (a.name,), "l"),
        Derive("square-root", (a.name,), "s"),
    ]
    same(after(PENGUINS, *steps), PENGUINS.assign(d=a - b, r=a / b, l=np.log(a), s=np.sqrt(a)))
    logged = after(table(x=[1, 0, -1, np.nan]), Derive("logarithm", ("x",)))
    assert "2 rows" in codes(logged)["undefined"]


def test_one_step_transforms_many_columns():
    counts = pd.DataFrame({"a": [0, 3, 8], "b": [1, np.nan, 0]})
    for how, name, by_hand in (
        ("log1p", "log(1 + {})", np.log1p),
        ("square-root", "sqrt {}", np.sqrt),
    ):
        same(
            after(counts, Derive(how, ("a", "b"))),
            counts.join(by_hand(counts).rename(columns=name.format)),
        )
    with pytest.raises(InputError, match="Leave the name out"):
        Derive("logarithm", ("a", "b"), "c")


def test_a_scale_has_a_gap_wherever_an_item_has_one():
    items = pd.DataFrame(
        {"a": [1, 2, np.nan, 5], "b": [4, np.nan, np.nan, 2], "c": [2, 3, np.nan, 4]}
    )
    turned = items.assign(b=items.b.map({4: 2, 2: 4}))
    expected = turned.assign(
        mean=turned.mean(axis=1, skipna=False), sum=turned.sum(axis=1, skipna=False)
    )
    scales, reverse = [Derive(how, tuple(items)) for how in ("mean", "sum")], Reverse("b", 1, 5)
    for steps in ([reverse, *scales], [*scales, reverse]):
        same(after(items, *steps), expected)
    assert "1 row" in codes(after(items, *scales))["partial-scale"]
    with pytest.raises(InputError, match="holds 5 in row 4, outside the scale"):
        after(items, Reverse("a", 0, 4))


@pytest.mark.parametrize(
    "columns",
    [
        {"a": [1, 11, 1, 1], "b": [11, 1, 1, 11]},
        {"a": ["x / y", "x", "x"], "b": ["z", "y / z", "y / z"]},
        {"a": ["AA", "Aa", "aa", "AA"], "b": ["northern field"] * 4},
        {"a": ["x) / (y", "x", "p / q", "p"], "b": ["z", "y) / (z", "r", "q / r"], "c": [1] * 4},
        {"a": ["x", None, "y"], "b": [1.5, 1.5, np.nan]},
    ],
)
def test_different_combinations_never_share_a_label(columns):
    frame = pd.DataFrame(columns)
    combined = after(frame, Combine(tuple(frame), "unit"))
    expected = frame.groupby(list(frame), sort=False).ngroup().fillna(-1)
    assert combined.kinds["unit"].labels("group").codes.tolist() == expected.tolist()


def test_log_ratios_give_one_answer_whichever_part_is_last():
    soil = pd.read_csv(CASES / "rounded-percentages.csv")
    first = after(soil, LogRatios(("sand", "silt", "clay"))).frame
    assert first["log(silt/clay)"].equals(np.log(soil.silt / soil.clay))
    second = after(soil, LogRatios(("clay", "silt", "sand"))).frame
    one, two = (compare_groups(it.iloc[:, 1:], it.group, n_resamples=0) for it in (first, second))
    assert one.statistic == pytest.approx(two.statistic, rel=1e-6)


def test_missing_codes_and_detection_limits():
    coded = pd.read_csv(CASES / "minus-999.csv", na_values=[-999])
    same(after("minus-999", Missing(("-999",))), coded)
    lead = pd.read_csv(CASES / "below-limit.csv", na_values=["<0.5"]).fillna(0.25)
    same(after("below-limit", BelowLimit(("lead",))), lead)
    mixed = table(x=["< 0,4", "ND", "0", "3", "4", "5", "6", None])
    with pytest.raises(InputError, match="Give the limit"):
        after(mixed, BelowLimit(("x",)))
    expected = pd.DataFrame({"x": [0.2, 0.5, 0.5, 3, 4, 5, 6, np.nan]})
    same(after(mixed, BelowLimit(("x",), limit=1)), expected)


def test_another_bad_cell_outlives_the_detection_limit():
    mended = after(table(x=["<2", ">9", "3.5", "4", "5"]), BelowLimit(("x",)))
    assert mended.kinds["x"].bad_rows.tolist() == [1]
    assert mended.kinds["x"].numbers[0] == 1


def test_groups_are_merged_and_ordered():
    merged = after(PENGUINS, Rename("species", ("Adelie", "Chinstrap"), "Small"))
    same(merged, PENGUINS.replace({"Adelie": "Small", "Chinstrap": "Small"}))
    ordered = after(PENGUINS, Order("species", ("Chinstrap", "Gentoo")))
    order = ("Chinstrap", "Gentoo", "Adelie")
    same(ordered, pd.concat(PENGUINS[PENGUINS.species == name] for name in order))
    assert make_sample(ordered, default_selection(ordered)).design.groups.names == order


AWKWARD = 'it\'s a "b", c=d \\ $(x)'
EVERY = [
    Turn(),
    Widen(AWKWARD, "v", ("a b", AWKWARD)),
    Widen("a", ("v", AWKWARD), ("b",)),
    Lengthen(("a", AWKWARD), "b c", ("x", "y"), "who"),
    Join(("a", AWKWARD), ("b", "c"), sheet="s"),
    Reverse(("a", "b"), -3, 3),
    Combine(("a", "b"), AWKWARD),
    FillDown(("a",)),
    Repeat("n"),
    Join("a", "b", "my file.xlsx", "2", header=3),
    Append("my file.xlsx", "2", unknown=("g", AWKWARD)),
    Keep("a", "above", ("-1",)),
    Exclude("a", "empty"),
    ExcludeRows((1, 2, 3, 9)),
    LeaveOut((1, 2, 3, 9)),
    KeepOnly((4,)),
    MakeGroup((2, 3), AWKWARD),
    Derive("ratio", ("a", "b"), "1"),
    LogRatios(("a", "b")),
    Hellinger(("a",), AWKWARD),
    Missing(("-999", "not known")),
    BelowLimit(("a",), 0.5**0.5, 2.0),
    Rename("g", ("1.10",), AWKWARD),
    Order("g", ("b", "a")),
]


def test_every_step_comes_back_from_its_flag():
    assert {step.key for step in EVERY} == set(STEPS)
    for step in EVERY:
        assert parse_step(shlex.split(shlex.quote(format_step(step)))[0]) == step


@pytest.mark.parametrize(
    "text",
    ["", "eval x", "turn 'a", "repeat", "repeat n", "join on=a table=b", "keep column=a test=x"],
)
def test_a_wrong_flag_is_refused(text):
    with pytest.raises(InputError):
        parse_step(text)


def test_an_excluded_row_stays_the_same_row_through_a_step_and_its_undoing():
    start = table(name=list("abcde"), g=list("xyxyx"), v=[1.5, 2.5, 3.5, 4.5, 5.5])
    chosen = Selection(("v",), "g", excluded_rows=(2,))
    ordered, selection, _ = with_step(start, chosen, Order("g", ("y",)))
    assert make_sample(ordered, selection).x["v"].tolist() == [4.5, 1.5, 3.5, 5.5]
    assert ordered.original is start
    assert without_step(ordered, selection, len(ordered.steps) - 1) == (start, chosen, "")
    later = Selection(("v",), "g", excluded_rows=(1,))
    assert without_step(ordered, later, len(ordered.steps) - 1).selection.excluded_rows == (2, 4)


def test_a_step_that_moves_no_row_keeps_the_choices():
    start = table_from_frame(PENGUINS, "t")
    chosen = Selection(
        ("bill_length_mm", "body_mass_g"), "species", levels=("Adelie",), excluded_rows=(2,)
    )
    logged, selection, _ = with_step(start, chosen, Derive("logarithm", ("body_mass_g",)))
    assert selection.columns == ("bill_length_mm", "log body_mass_g")
    assert len(logged.steps) == 1
    assert without_step(logged, selection, len(logged.steps) - 1).selection == chosen
    renamed = with_step(start, chosen, Rename("species", ("Adelie",), "A"))
    assert renamed.selection.levels == ("A",)


def test_a_code_for_missing_does_not_hide_in_a_computed_column():
    given = table(x=[3.5, -999, 4.2, 5.1, 4.4], y=[1.5, 2.5, 1.0, 2.1, 3.0])
    steps = [Derive("difference", ("x", "y"), "gap"), Derive("ratio", ("gap", "y"), "share")]
    computed = prepare(given, steps)
    [offer] = make_sample(computed, Selection(("share",))).offers
    mended = prepare(computed, offer.remedy.values)
    expected = prepare(given, [Missing(("-999",)), *steps])
    pd.testing.assert_frame_equal(mended.frame, expected.frame)
    assert len(make_sample(mended, Selection(("share",))).x) == 4


def test_a_join_matches_numbers_with_codes_that_kept_their_zeros():
    other = table(id=["003", "001", "010"], diet=["c", "a", "b"])
    joined = prepare(table(id=[1, 10, 3], x=[0.5, 1.5, 2.5]), [Join("id", table=other)])
    assert joined.frame["diet"].tolist() == ["a", "b", "c"]
    assert {"id", "003"} <= set(names_in(noted(joined, "joined")))


def test_undoing_a_computed_column_puts_its_source_back_in_its_place():
    given = table(x=[1.5, 2.5, 4.0], y=[2.0, 1.0, 3.5])
    after = with_step(given, Selection(("x", "y")), Derive("logarithm", ("x",)))
    assert without_step(
        after.table, after.selection, len(after.table.steps) - 1
    ).selection.columns == ("x", "y")


def test_rows_excluded_in_any_way_come_back_together_and_other_steps_stay():
    table = table_from_frame(pd.DataFrame({"a": range(10), "b": [3, 1] * 5}), "t")
    named = MakeGroup((5, 6))
    table = prepare(table, [LeaveOut((1,)), named, KeepOnly(tuple(range(1, 10)))])
    undone, rows = without_exclusions(table, Selection(("a", "b"), excluded_rows=(4,)))
    assert rows == (1, 4, 10) and undone.table.steps == (named,)
    assert len(make_sample(undone.table, undone.selection).x) == 10
    assert without_exclusions(undone.table, undone.selection)[1] == ()
