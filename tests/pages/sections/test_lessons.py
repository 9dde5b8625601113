"""The lessons: each step's computed outcome, and the page that it sets up."""

import pytest

from core.teaching.lessons import LESSONS, lesson_step
from tests.pages.driving import open_page, text
from tests.teaching.canvas import click, sent

# What theory says must happen. The lessons' explanations are written for these outcomes.
OUTCOMES = {
    "mean": ["8/20 of a unit", "It stays where it is", "Only the median"],
    "units": ["No", "It stays", "It stays"],
    "whitening": ["It only turns", "Only A's", "Only A1"],
    "permutation": ["Mostly closer together", "Up to 50", "It grows large"],
    "weights": ["The strays and some others", "Much less than the mean", "It gets worse"],
    "contamination": ["Only the spatial median", "Only the spatial median", "Neither"],
}


@pytest.mark.parametrize("key", LESSONS)
def test_the_computation_bears_out_one_prediction_a_step(key):
    steps = [lesson_step(key, place) for place in range(len(LESSONS[key].steps))]
    borne_out = [[choice for choice, true in step.choices.items() if true] for step in steps]
    assert borne_out == [[outcome] for outcome in OUTCOMES[key]]


def test_predict_try_see_why_and_go_on():
    app = open_page("lessons", lesson="mean", step=3)
    assert "The mean moved" not in text(app) and sent(app)["film"] is None
    app = click(app, "Both")
    assert "You chose “Both”. The mean moved 2.40" in text(app) and sent(app)["autoplay"]
    assert app.session_state["link"].settings == {"step": "3", "guess": "1"}
    app = click(app, "Next lesson")
    assert app.title[0].value == "Why do units matter?" and "Step 1 of 3" in text(app)
    assert "No, as you said" in text(click(app, "No"))


@pytest.mark.parametrize(
    ("key", "step", "said"),
    [
        ("mean", 3, "Spatial median and Mean lie"),
        ("units", 1, "M1 = 12.39"),
        ("whitening", 1, "With a shear of 3"),
        ("permutation", 2, "of 1,000 shuffles"),
        ("permutation", 3, "A1 misses it"),
        ("weights", 1, "L-estimator and Mean lie"),
        ("contamination", 2, "Mean 450"),
    ],
)
def test_a_step_reopens_from_a_link_and_sets_its_page_up(key, step, said):
    app = click(open_page("lessons", lesson=key, step=step, guess=1), "Try it yourself")
    assert said in text(app) and not app.warning


def test_a_malformed_link_falls_back_with_a_note():
    app = open_page("lessons", lesson="nothing", step=0, guess="x")
    assert "'lesson', 'step' and 'guess' could not be used" in text(app)
    assert "Step 1 of 3" in text(app)
