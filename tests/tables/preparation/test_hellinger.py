"""The Hellinger step, and its offer."""

import numpy as np
import pandas as pd
import pytest

from core import InputError
from core.tables.preparation import Hellinger, prepare
from core.tables.sample import Selection, make_sample
from core.tables.table import table_from_frame


def after(step, **columns):
    return prepare(table_from_frame(pd.DataFrame(columns), "plots.csv"), [step])


@pytest.mark.parametrize("step", [Hellinger(("c", "a", "b")), Hellinger(("a",), "c")])
def test_counts_become_the_roots_of_their_shares(step):
    frame = after(step, depth=[1.5, 2.5], a=[9, 0], b=[16, 50], c=[0, 0], use=["x", "y"]).frame
    assert list(frame) == ["depth", "a", "b", "c", "use"]
    assert frame.iloc[:, :4].to_numpy() == pytest.approx(
        np.array([[1.5, 0.6, 0.8, 0], [2.5, 0, 1, 0]])
    )


def test_a_row_without_shares_is_emptied_and_named():
    table = after(Hellinger(("a", "b")), a=[1, 0, 2, 3], b=[3, 0, np.nan, 1])
    assert table.frame.isna().sum(axis=1).tolist() == [0, 2, 2, 0]
    assert "row 2, all the counts are 0" in table.notes[-2]
    assert "row 3, a count is missing" in table.notes[-1]


def test_a_negative_count_is_refused():
    with pytest.raises(InputError, match="'b' holds -9 in row 2"):
        after(Hellinger(("a", "b")), a=[1, 20], b=[3, -9])


@pytest.mark.parametrize(("most", "offered"), [(30, True), (4, False)])
def test_it_is_offered_once_for_sparse_counts_and_not_for_ratings(most, offered):
    rng = np.random.default_rng(0)
    counts = rng.integers(1, most + 1, (20, 14)) * (rng.random((20, 14)) < 0.4)
    table = table_from_frame(pd.DataFrame(counts).add_prefix("sp"), "plots.csv")
    chosen = Selection(tuple(table.frame))
    steps = [it.remedy.values[0] for it in make_sample(table, chosen).notes if it.remedy]
    assert steps == [Hellinger(("sp0",), "sp13")] * offered
    assert not any(it.remedy for it in make_sample(prepare(table, steps), chosen).notes)
