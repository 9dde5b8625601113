"""The Deformations page."""

import json

import numpy as np
import pandas as pd
import pytest

from core.tables.examples import EXAMPLES
from tests.pages.driving import go, open_page, paste, settle, text
from tests.teaching.canvas import click, layer, sent


def frames(app):
    return json.loads(sent(app)["film"])["frames"]


def test_it_opens_on_the_skulls_in_centimetres():
    app = open_page("deformations")
    assert "17.22 (χ² p = 0.028) to 12.39 (χ² p = 0.134), while A1 stays 17.63" in text(app)
    assert frames(app)[sent(app)["frame"]]["caption"].startswith("mb × 0.1 ")
    assert all("A1 = 17.63" in frame["caption"] for frame in frames(app))
    assert not any("identity" in option for option in app.selectbox(key="scatter").options)


@pytest.mark.parametrize("name", list(EXAMPLES)[1:])
def test_every_example_is_deformed(name):
    app = open_page("deformations", data=name, deform="shear")
    assert not app.error and not app.warning
    assert "affine 0" in frames(app)[-1]["panels"][3]["x"]["label"]
    assert ("A1 stays" in text(app)) == (EXAMPLES[name].selection.group is not None)


@pytest.mark.parametrize(
    ("link", "said"),
    [
        ({"deform": "matrix", "map": "1 2; 2 4"}, "This matrix is singular"),
        ({"deform": "rho", "rho-by": -0.5}, "must lie between -0.333 and 1"),
        ({"deform": "rotation"}, "M1 stays 17.22"),
        ({"columns": "mb"}, "Choose at least two variables"),
        ({"lab": "search", "data": "stars"}, "Choose a group column"),
        ({"lab": "table", "data": "stars"}, "✗"),
        ({"units-by": "0", "deform": "melt"}, "'deform' and 'units-by' could not be used"),
        ({"data": "generated", "gen.shift": 12, "gen.groups": 2, "gen.rows": 15}, "A1 misses it"),
        ({"data": "generated", "gen.variables": 30, "deform": "rho"}, "A1 stays"),
        ({"data": "generated", "gen.groups": 40, "gen.rows": 5}, "A1 stays"),
    ],
)
def test_a_link_leads_to_an_answer_or_a_remedy(link, said):
    assert said in text(open_page("deformations", **link))


def test_one_click_applies_the_units_that_were_found():
    app = open_page("deformations", lab="search", within=3.0)
    largest = text(app).split("The largest: ")[1].split("**")[0]
    assert float(largest.split()[-1]) > 0.05
    assert f"(χ² {largest}), while A1 stays 17.63" in text(
        click(app, "Apply the units of the largest p")
    )


def test_a_wild_row_and_markup_and_a_switch_of_data():
    rows = np.random.default_rng(0).normal(size=(30, 2))
    rows[4] = 1e12
    frame = pd.DataFrame(rows, columns=["![x](y) " + "long " * 40, "<b>v</b>"])
    app = open_page("deformations", deform="matrix", map="1 2 3 4", x="bl", y="nh")
    app = go(paste(app, frame.assign(group=["$a$", "<i>b"] * 15)), "deformations")
    assert "The matrix has the wrong shape" in text(app)
    app = settle(app.button_group(key="deform").set_value("units"))
    assert "A1 stays" in text(app)
    assert any(r"!\[x\](y)" in element.value for element in app.markdown)
    drawn = layer(frames(app)[0], "original", "rows")
    assert drawn["far"] == [2] and np.ptp(drawn["xy"][10:]) > 0.5


def test_size_and_power_wait_for_their_button():
    app = open_page("deformations", lab="power", **{"rho-samples": 20, "rho-rows": 10})
    assert "A1's stays at" not in text(app)
    assert "A1's stays at" in text(click(app, "Simulate size and power"))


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
