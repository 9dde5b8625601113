"""The Playground, as far as it works without a pointer."""

import pytest

from core.teaching.sketch import Sketch
from pages.sections.learn.playground_state import Play
from tests.pages.driving import kept, open_page, settle, text
from tests.teaching.canvas import click, sent

SQUARES = Sketch.of([(x + a, y) for a in (1, 6) for x in (0, 1) for y in (2, 3)], [0] * 4 + [1] * 4)


def test_a_link_carries_the_points_and_they_become_the_data():
    app = open_page("playground", points=SQUARES.code, statistic="T2")
    # Means 5 apart, variance 1/3: (4 × 4 / 8) × 25 × 3 = 150.
    assert "T2 = 150.00; exact p" in text(app)
    assert app.session_state["run"].settings["points"] == SQUARES.code
    app = click(app, "Use as my data")
    assert app.title[0].value == "Do these groups share a centre?"
    assert "T2 = 150.00" in text(app)


@pytest.mark.parametrize(
    ("link", "said"),
    [
        ({"preset": "far"}, "the pooled cloud is hollow"),
        ({"preset": "close", "seed": 16}, "The sign test does find one"),
        ({"points": "-"}, "The canvas is empty"),
        ({"play": "breakdown", "preset": "many", "tried": "mean", "away": 0.5}, "(0.5%) breaks 1"),
        ({"play": "permutation", "shuffles": 20, "shuffled-from": 10, "paused": 3}, "17 shuffles"),
        ({"preset": "line"}, "The points lie on one line. Drag one of them off it."),
        ({"points": "!!"}, "'points' could not be used"),
        ({"play": "breakdown", "preset": "one", "tried": "mean", "away": 25}, "Mean 250"),
        ({"play": "breakdown", "preset": "line"}, "Not drawn: Affine median"),
        ({"play": "breakdown", "tried": ""}, "No estimate exists here"),
        ({"play": "influence", "moved": "mean"}, "Mean: one added point moves it"),
        ({"play": "influence", "preset": "line"}, "lie on one line"),
        ({"play": "permutation", "preset": "one"}, "needs at least two groups"),
        ({"play": "permutation", "preset": "line"}, "lie on one line"),
        ({"play": "permutation", "preset": "far", "shuffles": 99}, "But the groups do differ"),
    ],
)
def test_a_link_leads_to_an_answer_or_a_remedy(link, said):
    assert said in text(open_page("playground", **link))


def test_shuffles_add_up_until_the_points_change():
    app = open_page("playground", play="permutation")
    for label in ("once", "ten times", "a thousand times"):
        app = click(app, f"Shuffle {label}")
    assert "of 1,011 shuffles" in text(app) and sent(app)["autoplay"]
    assert "Is that large?" in text(settle(app.selectbox(key="preset").set_value("three")))


@pytest.mark.parametrize("message", [{}, {"command": ["undo"]}, {"points": [1], "groups": "A"}])
def test_a_bad_message_leaves_the_points_alone(message):
    app = open_page("playground", points=SQUARES.code)
    desk = kept(app).own(Play).desk
    desk.receive(message)
    assert "They were put back" in text(settle(app))
    assert sent(app)["editor"]["points"] == SQUARES.points.ravel().tolist()


def test_a_link_to_a_finished_size_and_power_run_reopens_on_it():
    app = open_page("deformations", **{"lab": "power", "rho-samples": 20, "rho-rows": 8})
    assert "simulated" not in app.session_state["run"].settings
    app = click(app, "Simulate size and power")
    again = open_page("deformations", **app.session_state["run"].settings)
    assert "M1's power" in text(app) and text(again) == text(app)
