"""A computed column follows its sources, or the step that changes them is refused."""

import numpy as np
import pandas as pd
import pytest

from core import InputError
from core.tables.preparation.written import parse_step
from tests.tables.preparation.test_steps import after, codes

GIVEN = pd.DataFrame(
    {
        "id": list("pqrs"),
        "site": ["n", None, "s", None],
        "a": [1, 2, 5, 4.0],
        "b": [3, 5, np.nan, 1],
        "c": [2, 999, 4, 3.0],
        "d": [999, 1, 2, 3.0],
    }
)
MEAN, CHANGE = "derive how=mean of=a,b name=m", "derive how=difference of=c,a name=m"
REVERSE = "reverse low=1 high=5 columns="
A, B, C = GIVEN.a, GIVEN.b, GIVEN.c.replace(999, np.nan)


def run(*steps):
    return after(GIVEN, *map(parse_step, steps))


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ([MEAN, REVERSE + "a", REVERSE + "b"], 6 - (A + B) / 2),
        ([MEAN, REVERSE + "a", REVERSE + "m"], 6 - (6 - A + B) / 2),
        ([MEAN, "fill-down columns=b"], (A + B.ffill()) / 2),
        ([CHANGE, "missing codes=999"], C - A),
        ([CHANGE, "lengthen columns=b,d", "missing codes=999"], (C - A).repeat(2)),
        ([CHANGE, "leave-out rows=2", REVERSE + "c"], (6 - C - A).drop(1)),
        (
            ["derive how=sum of=a,c name=s", "derive how=ratio of=s,b name=m", "missing codes=999"],
            (A + C) / B,
        ),
        (
            ["combine columns=site,id name=m", "fill-down columns=site"],
            GIVEN.site.ffill() + " / " + GIVEN.id,
        ),
    ],
)
def test_it_is_computed_again(steps, expected):
    np.testing.assert_array_equal(run(*steps).frame["m"], expected)


@pytest.mark.parametrize(
    "steps",
    [
        [MEAN, REVERSE + "m", REVERSE + "b"],
        [MEAN, REVERSE + "m,b"],
        [CHANGE, "lengthen columns=a,c", "missing codes=999"],
        [CHANGE, "lengthen columns=m,b", "missing codes=999 columns=c"],
        [CHANGE, "widen names=id values=c,m cases=a", "missing codes=999"],
        [CHANGE, "widen names=id values=m cases=a", "missing codes=999"],
        [CHANGE, "turn", "missing codes=999"],
        ["log-ratios parts=a,c", "missing codes=999"],
    ],
)
def test_or_the_step_is_refused(steps):
    with pytest.raises(InputError, match="Put this step before step 1"):
        run(*steps)
    run(steps[-1].replace("m,b", "b"), *steps[:-1])


def test_a_value_that_no_longer_exists_is_pointed_out():
    prepared = run("derive how=logarithm of=a", "reverse columns=a low=0 high=5")
    assert "1 row" in codes(prepared)["undefined"]
