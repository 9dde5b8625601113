"""The Deformations page."""

import json

import numpy as np
import pandas as pd
import pytest

from core.tables.examples import EXAMPLES
from tests.datasets import example
from tests.pages.driving import go, kept, open_page, paste, settle, text
from tests.teaching.canvas import click, layer, sent


def frames(app):
    return json.loads(sent(app)["film"])["frames"]


def test_it_opens_on_the_skulls_in_centimetres():
    app = open_page("deformations")
    said = text(app)
    assert "With mb × 0.1, M1 no longer finds a difference; A1 does not change." in said
    assert "M1 = 12.39" in said and "χ² p = 0.134" in said and "By 999 shuffles" in said
    assert all(frame["cards"][1]["title"].startswith("A1 = 17.63") for frame in frames(app))
    assert not any("identity" in option for option in app.selectbox(key="scatter").options)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", [key for key, it in EXAMPLES.items() if len(it.selection.columns) > 1][1:]
)
def test_every_example_is_deformed(name):
    app = open_page("deformations", data=name, deform="shear")
    assert not app.error and not app.warning
    assert ("are tied" if name == "fgl" else "A's by 0.") in text(app)
    assert ("A1 does not change" in text(app)) == (EXAMPLES[name].selection.group is not None)


@pytest.mark.parametrize(
    ("link", "said"),
    [
        ({"deform": "matrix", "map": "1 2; 2 4"}, "This matrix is singular"),
        ({"deform": "rho", "rho-by": -0.5}, "must lie between -0.333 and 1"),
        ({"deform": "rotation"}, "neither M1 nor A1 changes"),
        ({"deform": "matrix", "matrix-by": 0.5}, "With the matrix 50% applied,"),
        ({"columns": "mb"}, "Choose at least two variables"),
        ({"lab": "search", "data": "stars"}, "Choose a group column"),
        ({"lab": "table", "data": "stars"}, "✗"),
        ({"units-by": "0", "deform": "melt"}, "'deform' and 'units-by' could not be used"),
        ({"data": "generated", "gen.shift": 12, "gen.groups": 2, "gen.rows": 15}, "that A1 misses"),
        ({"data": "generated", "gen.variables": 30, "deform": "rho"}, "A1 does not change"),
        ({"data": "generated", "gen.groups": 40, "gen.rows": 5}, "A1 does not change"),
    ],
)
def test_a_link_leads_to_an_answer_or_a_remedy(link, said):
    assert said in text(open_page("deformations", **link))


def test_one_click_applies_the_units_that_were_found():
    app = open_page("deformations", lab="search", within=3.0)
    largest = text(app).split("The largest by permutation: ")[1].split("**")[0]
    assert float(largest.split()[-1]) > 0.05
    said = text(click(app, "Apply the units of the largest p"))
    assert f"No evidence, {largest}" in said and "With mb × " in said
    app = settle(app.selectbox(key="selection-data").set_value("iris"))
    assert app.text_input(key="map").value == "1, 2; 0, 0.5"


def test_ties_are_warned_of():
    ratings = pd.DataFrame(np.random.default_rng(0).integers(1, 4, (60, 2)), columns=["a", "b"])
    app = paste(open_page("deformations"), ratings.assign(group=["x", "y"] * 30))
    assert "Many values of 'a' and 'b' are tied" in text(go(app, "deformations"))


def test_the_deformed_table_becomes_the_data_and_gives_the_same_test():
    app = click(open_page("deformations", deform="shear"), "Use as my data")
    source = kept(app).sources[kept(app).slot]
    rows, skulls = source.table.frame, example("skulls3")[0]
    assert rows["mb"].tolist() == (skulls.mb + 2 * skulls.bh).tolist()
    assert source.selection.group == "epoch" and "17.63" in text(
        settle(app.selectbox(key="statistic").set_value("A1"))
    )


def test_a_wild_row_and_markup_and_a_switch_of_data():
    rows = np.random.default_rng(0).normal(size=(30, 2))
    rows[4] = 1e12
    frame = pd.DataFrame(rows, columns=["![x](y) " + "long " * 40, "<b>v</b>"])
    app = open_page("deformations", deform="matrix", map="1 2 3 4", x="bl", y="nh")
    app = go(paste(app, frame.assign(group=["$a$", "<i>b"] * 15)), "deformations")
    assert not app.error
    app = settle(app.button_group(key="deform").set_value("units"))
    assert "A1 does not change" in text(app)
    assert "With ![x](y) long" in text(app)
    drawn = layer(frames(app)[0], "whitened", "rows")
    assert drawn["far"] == [2] and np.ptp(drawn["xy"][10:]) > 0.5


def test_size_and_power_wait_for_their_button():
    app = open_page("deformations", lab="power", **{"rho-samples": 20, "rho-rows": 10})
    assert "In large-sample theory, up to ρ = 0.95, M1's power goes from" in text(app)
    said = text(click(app, "Simulate size and power"))
    assert "A1's stays at" in said and "In large-sample theory" not in said


def test_size_and_power_stand_beside_no_data():
    assert not open_page("deformations", lab="power").sidebar.selectbox


def test_rounding_is_not_taken_for_drift():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(45, 3)), columns=list("abc"))
    app = open_page("deformations", lab="table")
    frame.iloc[7] = 1e12
    said = text(go(paste(app, frame), "deformations"))
    assert "These drift: Spatial median" in said and "0 in theory" not in said
    said = text(go(paste(app, frame.assign(a=frame.a * 1e-100)), "deformations"))
    assert "The spreads of 'a' and" in said and "These drift" not in said


@pytest.mark.parametrize("curve", ["permutation", "large_sample"])
def test_one_curve_is_drawn_at_a_time(curve):
    panels = frames(open_page("deformations", curve=curve))[0]["panels"]
    assert [panel["name"] for panel in panels] == ["deformed", "whitened", "back", curve]
