"""A design that cannot be fitted is refused, with the term and the remedy."""

import numpy as np
import pandas as pd
import pytest

from core import InputError, fit_model

ROWS = np.arange(48)
A, B = ROWS % 2, ROWS // 2 % 3
Y, C = (np.random.default_rng(len(shape)).normal(size=shape) for shape in [(48, 2), (48,)])
AB = {"a": A, "b": B}

BAD = {
    "empty cell": (
        {"factors": {"a": A, "b": np.where(A, B % 2, B)}},
        "'a:b' has 1 empty cell: no row has a '1' with b '2'. Leave the interaction out",
    ),
    "nested": (
        {"factors": {"a": A, "pen": ROWS % 8}},
        "'pen' is nested in 'a'.*give 'pen' as the subjects",
    ),
    "same factor": ({"factors": {"a": A, "b": 1 - A}}, "'a' and 'b' divide.*Leave one out"),
    "a level a row": ({"factors": {"a": A, "id": ROWS}}, "'id' has a level for each.*covariate"),
    "one level": ({"factors": {"a": A, "b": 0 * B}}, "'b' has only one level.*Leave it out"),
    "constant": ({"covariates": {"c": 0 * C + 3}}, "'c' is constant.*Leave it out"),
    "copy": ({"covariates": {"c": C, "f": 32 + 1.8 * C}}, "'f' is a copy.* of 'c'.*Leave one"),
    "sum": (
        {"factors": AB, "covariates": {"c": C, "e": C + A}},
        "'e' follows from 'a' and 'c'.*Leave one",
    ),
    "no slope in a cell": (
        {"factors": AB, "covariates": {"c": C * A}, "interactions": [("a", "c")]},
        "'a:c' needs a slope in every cell, but 'c' does not vary in a '0'. Leave the interaction",
    ),
    "between blocks": (
        {"factors": AB, "blocks": ROWS % 4},
        "'a' follows from the blocks.*subjects",
    ),
    "more terms than rows": (
        {"factors": {"a": A, "b": ROWS // 2}},
        "48 design columns.*at least 49 rows, and has 48. Leave out a term, such as 'a:b'",
    ),
    "wild covariate": ({"covariates": {"c": np.r_[1e9, C[1:]]}}, "'c' in row.*Correct or exclude"),
    "text": ({"covariates": {"c": ["tall", *C[1:]]}}, "'c'.*make the column a factor"),
    "two roles": ({"factors": AB, "covariates": {"b": B}}, "'b' is both.*one role"),
    "unknown name": ({"factors": AB, "interactions": [("a", "z")]}, "names 'z'.*Choose among"),
    "too short": ({"factors": {"a": A[1:]}}, "48 rows but 47 values of 'a'"),
    "no term": ({}, "needs a factor or a covariate"),
}


@pytest.mark.parametrize(("roles", "message"), BAD.values(), ids=BAD)
def test_the_refusal_names_the_term_and_the_remedy(roles, message):
    with pytest.raises(InputError, match=message):
        fit_model(Y, **roles)


@pytest.mark.parametrize(("n", "d", "limit"), [(1_000, 1, 200), (200_000, 1, 150)])
def test_the_limit_on_size(n, d, limit):
    y = np.random.default_rng(0).normal(size=(n, d))
    with pytest.raises(InputError, match=f"{limit + 1} columns.*limit is {limit}.*'site'.*merge"):
        fit_model(y, factors={"site": np.arange(n) % (limit + 1)})


def test_too_few_subjects_to_reach_the_level():
    model = fit_model(Y + 50 * A[:, None], factors={"a": A}, subjects=ROWS % 4)
    (note,) = (note for note in model.notes if note.code == "out-of-reach")
    assert model.table.pvalue[0] == model.table.pvalue_min[0] == 2 / 2**4
    assert "'a'" in note and "more subjects" in note and note.severity == "caution"


def test_gaps_are_counted_by_column():
    table = pd.DataFrame({"u": Y[:, 0], "v": Y[:, 1], "a": 1.0 * A, "c": C})
    table.loc[[0, 1], "v"] = table.loc[[1], "a"] = table.loc[[5, 6, 7], "c"] = np.nan
    with_gaps, complete = (
        fit_model(it[["u", "v"]], factors=it.a, covariates=it.c) for it in (table, table.dropna())
    )
    assert with_gaps.n == 43 and with_gaps.table.equals(complete.table)
    assert "'c' (3), 'v' (2) and 'a' (1)" in with_gaps.notes[0]
