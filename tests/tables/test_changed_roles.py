"""A change of roles keeps the other choices, or says that it could not."""

from dataclasses import replace

import pytest

from core import EXAMPLES, load_example, make_sample
from core.tables.editing import changed, with_changes
from core.tables.roles import UNUSED, role_changes

CRABS, USUAL = load_example("crabs"), EXAMPLES["crabs"].selection


@pytest.mark.parametrize(
    ("factors", "levels", "now", "rows", "said"),
    [
        (("sp",), ("B",), ("sp", "sex"), 100, False),
        (("sp", "sex"), ("B / M", "B / F"), ("sp",), 100, False),
        (("sp", "sex"), ("B / M",), ("sp",), 100, True),
        (("sp",), ("B",), ("sex",), 200, True),
        (("sp",), ("B",), (), 200, True),
        (("sp",), ("B", "O"), ("sex",), 200, False),
    ],
)
def test_rows_that_were_left_out_come_back_only_with_a_word(factors, levels, now, rows, said):
    edited = with_changes(CRABS, changed(USUAL, factors=factors, levels=levels), factors=now)
    assert len(make_sample(CRABS, edited.selection).x) == rows
    assert bool(edited.remark) == said


def test_the_next_factor_takes_the_place_of_an_unused_group():
    assert changed(USUAL, **role_changes(USUAL, "sp", UNUSED)).factors == ("sex",)


def test_a_logarithm_waits_while_its_column_is_a_covariate():
    logged = replace(USUAL, log_columns=("FL",))
    aside = changed(logged, **role_changes(logged, "FL", "covariate"))
    sample = make_sample(CRABS, aside, for_model=True)
    assert not sample.selection.log_columns
    assert sample.design.covariates["FL"].max() == CRABS.frame["FL"].max()
    back = changed(aside, **role_changes(aside, "FL", "variable"))
    assert "log(FL)" in make_sample(CRABS, back).x
