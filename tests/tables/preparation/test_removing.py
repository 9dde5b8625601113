"""Removing a step from the middle loses nothing, and never moves a choice to another row."""

import pytest

from core import InputError
from core.tables.editing import without_step
from core.tables.preparation import (
    Derive,
    ExcludeRows,
    Keep,
    LeaveOut,
    Lengthen,
    MakeGroup,
    Order,
    prepare,
)
from core.tables.sample import Selection, make_sample
from tests.said import numbers_in
from tests.tables.preparation.test_steps import table

START = table(g=list("xyxyxy"), a=[1.5, 2.5, 3.5, 4.5, 5.5, 6.5], b=[9.5, 7, 8, 3, 1, 2])
ONLY_Y, LONG = Keep("g", "is", ("y",)), Lengthen(("a", "b"))


@pytest.mark.parametrize("first", [ONLY_Y, Order("g", ("y",))])
def test_numbers_are_followed_to_the_same_rows(first):
    prepared = prepare(START, [first, MakeGroup((3,)), ExcludeRows((1,))])
    new, selection, _ = without_step(prepared, Selection(("a",), excluded_rows=(1,)), 0)
    assert new.steps == (MakeGroup((6,)), ExcludeRows((2,)))
    assert make_sample(new, selection).x["a"].tolist() == [1.5, 3.5, 5.5, 6.5]


def test_a_source_comes_back_and_later_choices_stay():
    prepared = prepare(START, [Derive("logarithm", "a"), Derive("square-root", "b")])
    edited = without_step(prepared, Selection(("log a", "sqrt b"), "g"), 0)
    assert edited.selection == Selection(("a", "sqrt b"), "g")


def test_numbers_outlive_a_step_that_changed_no_row():
    prepared = prepare(START, [Derive("logarithm", "a"), LONG, LeaveOut((3,))])
    new, selection, _ = without_step(prepared, Selection(("value",), excluded_rows=(4,)), 0)
    assert (new.steps, selection.excluded_rows) == ((LONG, LeaveOut((3,))), (4,))


@pytest.mark.parametrize(
    ("steps", "excluded", "words"),
    [
        ([LONG, ONLY_Y, Derive("log1p", "value")], (), "step 3 needs it.*no column 'value'"),
        ([ONLY_Y, LONG, LeaveOut((1,))], (), "step 3 needs it.*would mean other rows"),
        ([ONLY_Y, LONG], (1,), "Empty Exclude rows first"),
    ],
)
def test_a_step_that_is_needed_stays(steps, excluded, words):
    with pytest.raises(InputError, match=words):
        without_step(prepare(START, steps), Selection(("value",), excluded_rows=excluded), 0)


def test_the_last_step_can_always_go():
    edited = without_step(prepare(START, [LONG]), Selection(("value",), excluded_rows=(1,)), 0)
    assert edited.table is START
    assert numbers_in(edited.remark) == [1]


def test_a_table_with_only_excluded_rows_is_not_reshaped():
    with pytest.raises(InputError):
        prepare(START, [LeaveOut((2, 4, 6)), ONLY_Y, LONG])
