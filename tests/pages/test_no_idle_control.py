"""Each control of an analysis page changes what the page shows, or else it is disabled."""

import numpy as np
import pandas as pd
import pytest

from core.tables.suggestions import default_selection
from core.tables.table import table_from_frame
from pages.state.records import Source
from tests.pages.driving import canvases, charts, go, kept, open_page, settle, text

pytestmark = pytest.mark.slow

QUICK = {"resamples": 99, "effect-resamples": 99}
SEGMENTS = {"outline": "bag", "data-ellipse": 0.9, "confidence-ellipse": 0.99}
NUMBERS = {"steps": 1, "interval-level": 0.8}


def skewed(d):
    """In groups of unequal size, so that every choice has something to act on."""
    frame = pd.DataFrame(np.exp(np.random.default_rng(0).normal(size=(90, d)))).add_prefix("x")
    return frame.assign(group=np.repeat(["a", "b", "c"], [20, 30, 40]))


def shown(app):
    return text(app), charts(app), canvases(app), [table.value.to_csv() for table in app.dataframe]


def changes(app):
    """For each control that can be used, its kind and how to set it to something else."""
    ways = {
        "selectbox": lambda it: it.select_index(int(it.index == 0)),
        "multiselect": lambda it: it.set_value(it.value[:-1] if it.value else it.options[:1]),
        "toggle": lambda it: it.set_value(not it.value),
        "number_input": lambda it: it.set_value(NUMBERS.get(it.key, it.value + 100)),
        "slider": lambda it: it.set_value(it.value - 5),
        "button_group": lambda it: it.set_value(SEGMENTS[it.key]),
    }
    return [
        (kind, it.key, change)
        for kind, change in ways.items()
        for it in app.get(kind)
        if not (it.disabled or it.key.startswith(("selection-", "planned:")))
        if kind != "button_group" or it.key in SEGMENTS
    ]


@pytest.mark.parametrize(
    ("page", "d", "chosen"),
    [
        *(("compare", 3, QUICK | {"next": part}) for part in ("effects", "pairs", "spread")),
        ("model", 3, {}),
        ("explore", 3, {}),
        ("centres", 3, {"bootstrap": 20}),
        ("outliers", 3, {}),
        ("classify", 3, {}),
        ("l_estimator", 3, {}),
        ("one_sample", 3, QUICK | {"null": "1.2, 1.2, 1.2"}),
        ("one_sample", 102, QUICK | {"null": ", ".join(["1.1"] * 102)}),
    ],
    ids=lambda part: str(part)[-20:],
)
def test_a_control_changes_the_page_or_is_disabled(page, d, chosen):
    app, table = open_page("data"), table_from_frame(skewed(d), "skewed")
    kept(app).sources["own"] = Source(table, default_selection(table), waiting=dict(chosen))
    kept(app).slot = "own"
    app = go(app, page)
    before, idle, tried = shown(app), [], changes(app)
    for kind, key, change in tried:
        old = (widget := getattr(app, kind)(key=key)).value
        app = settle(change(widget))
        idle += [key] if shown(app) == before else []
        app.session_state[f"put:{key}"] = old
        app = settle(app)
        assert shown(app) == before, key
    assert len(tried) > 2 and not idle
