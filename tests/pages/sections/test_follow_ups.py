from dataclasses import replace

import numpy as np
import pytest

from core import compare_pairs, estimate_effects
from core.analyses.compare import follow_ups
from core.inference.follow_ups import pairs
from core.text.numbers import format_p
from tests.analyses.cases import frame_of
from tests.datasets import example
from tests.pages.driving import go, kept, open_page, paste, settle, text


def section(app, key):
    app.session_state["put:next"] = key
    return settle(app)


def test_pairs_are_computed_only_when_shown_and_match_the_library(monkeypatch):
    calls, real = [], pairs.remarks
    monkeypatch.setattr(pairs, "remarks", lambda *a: calls.append(a) or real(*a))
    app = open_page("compare", next="spread", resamples=499, seed=3, **{"pair-statistic": "L"})
    assert not calls
    said = text(settle(section(app, "pairs")))
    assert len(calls) == 1
    table = compare_pairs(*example("skulls3"), statistic="L", n_resamples=499, rng=3).table
    for row in table.itertuples():
        assert f"<td>{format_p(row.pvalue)}</td><td>{format_p(row.pvalue_adjusted)}</td>" in said


def test_unequal_spread_changes_the_test_of_the_verdict_and_of_the_pairs():
    app = open_page("compare", next="spread", resamples=199, statistic="A1")
    assert "misleads A1" not in text(app)
    frame = frame_of([60, 15], apart=0)
    frame.loc[60:, ["v0", "v1"]] *= 4
    app = go(paste(app, frame), "compare")
    app = settle(app.selectbox(key="statistic").set_value("A1"))
    assert "differ in spread, which misleads A1" in app.main.markdown[0].value
    assert app.selectbox(key="pair-statistic").value == "auto"


@pytest.mark.parametrize(
    ("frame", "expected"),
    [
        (frame_of([8] * 6, d=10), "Pairs with"),
        (frame_of([12, 1], d=1), "Not available here"),
    ],
    ids=["many pairs and variables", "one variable and a group of one row"],
)
def test_every_section_copes(frame, expected):
    frame = frame.assign(group=np.char.add("**a** <b>" * 9, frame["group"].to_numpy(str)))
    app = open_page(
        "compare", next="spread", resamples=99, statistic="L", **{"effect-resamples": 99}
    )
    app, said = go(paste(app, frame), "compare"), ""
    for key in (*follow_ups.FOLLOW_UPS, "take-away"):
        app = section(app, key)
        said += text(app) + " ".join(menu.label for menu in app.selectbox)
        assert not app.error
        assert not any("<b>" in element.value for element in (*app.markdown, *app.caption))
    assert expected in said
    assert "Download the report" in [button.proto.label for button in app.get("download_button")]


@pytest.mark.parametrize("kind", ["plain", "ratings", "wide", "blocks"])
def test_the_number_of_bootstrap_resamples_can_be_set_where_they_are_drawn(kind):
    frame = frame_of([12, 12], d=30 if kind == "wide" else 2).round(0 if kind == "ratings" else 3)
    blocks = np.tile([f"b{i}" for i in range(12)], 2) if kind == "blocks" else None
    app = paste(open_page("data"), frame if blocks is None else frame.assign(block=blocks))
    source = kept(app).sources[kept(app).slot]
    source.selection = replace(source.selection, block=None if blocks is None else "block")
    drawn = estimate_effects(frame.filter(like="v"), frame["group"], blocks=blocks).n_bootstrap
    assert bool(drawn) == (kind == "plain")
    assert go(app, "compare").number_input(key="effect-resamples").disabled == (not drawn)
