"""The marked rows belong to one table, and follow its rows."""

import numpy as np
import pandas as pd
import pytest

from core.figures.analysis.picking import Region
from core.tables.preparation import Exclude, KeepOnly, Order, Repeat
from core.tables.sample import make_sample
from pages.state import marked, session, tabs
from pages.state.records import Kept, Visit


@pytest.fixture
def table(monkeypatch):
    kept, visit = Kept(), Visit()
    monkeypatch.setattr(tabs, "kept", lambda: kept)
    monkeypatch.setattr(tabs, "visit", lambda: visit)
    monkeypatch.setattr(session.budget, "reserve", lambda *_: None)
    monkeypatch.setattr(session.links, "withdraw", lambda *_: None)
    frame = pd.DataFrame({"x": np.arange(1, 9) + 0.5, "g": list("abababab"), "count": 2})
    session.use_frame(frame, "Eight rows")


def marked_values():
    return sorted(session.current().table.frame["x"].iloc[marked.rows() - 1])


def test_marks_follow_their_rows_through_steps_and_back(table):
    marked.mark([2, 3, 8, 99])
    session.exclude_rows([1])
    session.add_step(Order("g", ("b", "a")))
    assert marked_values() == [2.5, 3.5, 8.5]
    session.add_step(Exclude("x", "above", ("8",)))
    assert marked_values() == [2.5, 3.5]
    session.add_step(Repeat("count"))
    assert marked_values() == []
    for place in (3, 2, 1):
        session.remove_step(place, session.current().table.key)
    assert marked.rows().tolist() == [2, 3, 8]


def test_undo_takes_back_the_latest_exclusion_however_it_was_made(table):
    def used():
        return sorted(make_sample(session.current().table, session.current().selection).x["x"] // 1)

    session.exclude_rows([7])
    session.exclude_rows([2])
    session.add_step(Order("g", ("b", "a")))  # the rows are now 4, 6, 8, 1, 3, 5
    session.change(excluded_rows=(1,))
    session.add_step(KeepOnly((2, 3, 4, 5)))
    session.exclude_rows([4])
    assert used() == [3, 6, 8]
    for row in (1, 5, 4, 2, 7):
        expected = sorted([*used(), row])
        latest = session.latest_exclusion()
        session.undo_exclusion(latest)
        session.undo_exclusion(latest)  # a double click
        assert used() == expected
    assert session.latest_exclusion() is None


def test_each_table_has_its_own_marks(table):
    own = session.current_slot()
    marked.mark([2])
    session.choose("stars")
    assert not len(marked.rows())
    marked.mark([5])
    session.choose(own)
    assert marked.rows().tolist() == [2]


def test_a_lasso_need_not_be_convex():
    x, y = np.random.default_rng(0).uniform(-1, 4, (2, 2_000))
    ell = Region.checked([0, 3, 3, 1, 1, 0], [0, 0, 1, 1, 3, 3])
    expected = (x > 0) & (y > 0) & (x < 3) & (y < 3) & ((x < 1) | (y < 1))
    assert np.array_equal(ell.holds(x, y), expected)
