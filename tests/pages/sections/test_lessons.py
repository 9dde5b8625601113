"""The Lessons page: moving through the course, and the pages that it sets up."""

import re
from urllib.parse import parse_qsl

import pytest

from core.lessons.course import COURSE, lesson_step
from pages.sections.learn.course import Student
from tests.pages.driving import go, kept, open_page, settle, text
from tests.teaching.canvas import click, sent

# Nothing here may reach a lesson's experiment.
EARLIER = {
    "deformations": "data=skulls3&groups=c4000BC,c3300BC&log=mb&exclude=1-5&scatter=tyler&raw=1",
    "playground": "preset=three&seed=4&scatter=tyler&statistic=T2&centres=rank-weighted&kept=40"
    "&rank-weighted.k=3",
}


def shown(app):
    return text(app), sent(app)["drawing"], sent(app)["film"], sent(app)["frame"]


def test_predict_try_see_why_and_go_on():
    app = open_page("lessons", lesson="mean", step=3)
    assert "The mean moved" not in text(app) and sent(app)["film"] is None
    app = click(app, "Both")
    assert "You chose “Both”. The mean moved 2.00" in text(app) and sent(app)["autoplay"]
    assert app.session_state["run"].settings == {"step": "3", "guess": "1"}
    app = click(app, "Next lesson")
    assert app.title[0].value == "Why do units matter?"
    assert "No, as you said" in text(click(app, "No"))
    assert click(app, "Back").session_state["run"].settings == {"step": "3"}


def test_the_course_ends_with_what_is_done_and_what_is_left():
    app = click(open_page("lessons", lesson="middle", step=3), "Show me")
    assert "Only the ellipse.**" in text(app) and "You chose" not in text(app)
    assert [app.button(key=f"step-{n}").label for n in (2, 3)] == ["2", "3 ✓"]
    app = click(app, "Finish")
    assert "1 of the 27" in text(app)
    kept(app).own(Student).done |= set(COURSE) - {("mean", 1)}
    app = click(click(settle(app), "Go to the first step left"), "It stays")
    app = settle(app.selectbox(key="lesson").set_value("end"))
    assert "all 27 steps" in text(app)
    assert "0 of 27" in text(click(app, "Start again"))


@pytest.mark.slow
@pytest.mark.parametrize(("key", "place"), COURSE)
def test_try_it_yourself_opens_the_lessons_own_experiment(key, place):
    step = lesson_step(key, place)
    fresh = open_page(step.trial.page, **step.trial.settings)
    expected = shown(fresh)
    app = open_page(step.trial.page, **dict(parse_qsl(EARLIER[step.trial.page])))
    assert not app.warning
    kept(app).own(Student).lesson = key
    kept(app).held.update(step=place + 1, guess=1)
    app.session_state["put:lesson"] = key
    app = click(go(app, "lessons"), "Try it yourself")
    assert shown(app) == expected and not app.warning
    assert not re.search(r"from (\d+\.\d+)( \([^)]*\))? to \1\b", text(app))


@pytest.mark.parametrize(
    ("key", "step", "said"),
    [
        ("units", 2, "25.78"),
        ("permutation", 2, "27 of 1,000 shuffles"),
        ("blind-spot", 1, "p = 0.315"),
        ("contamination", 2, "Mean 450"),
    ],
)
def test_the_page_that_is_set_up_gives_the_lessons_numbers(key, step, said):
    app = open_page("lessons", lesson=key, step=step, guess=1)
    assert re.findall(r"\d+\.?\d*", said)[0] in text(app)
    assert said in text(click(app, "Try it yourself"))


def test_a_malformed_link_falls_back_with_a_note():
    app = open_page("lessons", lesson="nothing", step=0, guess="x")
    assert "'lesson', 'step' and 'guess' could not be used" in text(app)
    assert "How far does the mean move?" in text(app)
