"""A step of a lesson, before and after the prediction; and the end of the course."""

import streamlit as st

from core.lessons.course import COURSE, LESSONS, lesson_step
from core.lessons.record import LessonStep, Trial
from core.results import Verdict
from pages.state import links, tabs
from pages.widgets import canvas, jobs, show

from . import course

_STOPS = [*COURSE, (course.END, 0)]


def _answer(step: LessonStep, guess: int) -> Verdict:
    """A guess beyond the choices is no prediction: the student asked to be shown."""
    right = next(option for option, true in step.choices.items() if true)
    if guess > len(step.choices):
        return Verdict(f"{step.question} {right}.", step.why, "finding")
    chosen = list(step.choices)[guess - 1]
    if chosen == right:
        return Verdict(f"{step.question} {right}, as you said.", step.why, "finding")
    return Verdict(f"{step.question} {right}.", f"You chose “{chosen}”. {step.why}", "caution")


def _move(here: course.Place, by: int, label: str, primary: bool = False) -> None:
    """Each step has its own keys, so that a late second click cannot count for the next step."""
    at = _STOPS.index(here) + by
    if at >= 0:
        st.button(
            label,
            key=f"{'forward' if by > 0 else 'backward'}-{at}",
            on_click=course.open_step,
            args=_STOPS[at],
            type="primary" if primary else "tertiary",
        )


def _try_it(trial: Trial) -> None:
    if st.button("Try it yourself"):
        # As by a link, so that nothing that was chosen earlier changes the experiment.
        links.arrive(trial.settings | {"present": str(int(tabs.run().presenting))}, whole=True)
        st.switch_page(f"pages/{trial.page}.py")


def step(key: str, place: int) -> None:
    shown = jobs.result(
        "lesson",
        (key, place),
        lambda _: lesson_step(key, place),
        label="Setting the lesson up",
        seconds=LESSONS[key].seconds,
    )
    if shown is None:
        return
    here, unpredicted = (key, place), len(shown.choices) + 1
    guess = canvas.held("guess", 0, unpredicted)
    verdict = _answer(shown, guess) if guess else Verdict(shown.question, shown.situation)
    with st.container(key="lesson-answer" if guess else "lesson-question"):
        show.verdict(verdict)

    with st.container(horizontal=True, vertical_alignment="center", key="lesson-moves"):
        if guess:
            course.done().add(here)
            following, number = _STOPS[_STOPS.index(here) + 1]
            label = (
                "Finish" if following == course.END else "Next step" if number else "Next lesson"
            )
            _move(here, 1, label, primary=True)
            _try_it(shown.trial)
            st.button("Predict again", type="tertiary", on_click=canvas.hold, args=("guess", 0))
        else:
            st.markdown("**Your prediction:**", width="content")
            for number, option in enumerate(shown.choices, 1):
                st.button(option, on_click=canvas.hold, args=("guess", number))
            st.button(
                "Show me",
                key=f"forward-show-{key}-{place}",
                type="tertiary",
                on_click=canvas.hold,
                args=("guess", unpredicted),
            )
        _move(here, -1, "Back")

    if not guess:
        canvas.hold("before-end", 0)
        canvas.draw("lesson", shown.trial.before)
        return
    canvas.play("lesson", shown.trial.film, "before-end")


def ending() -> None:
    left = [place for place in COURSE if place not in course.done()]
    advice = "The other pages use all of this on your own data, and say when a caution applies."
    if left:
        count = len(COURSE) - len(left)
        show.verdict(Verdict(f"You have done {count} of the {len(COURSE)} steps.", advice))
    else:
        show.verdict(Verdict(f"You have done all {len(COURSE)} steps.", advice, "finding"))
    with st.container(horizontal=True, vertical_alignment="center", key="lesson-moves"):
        if left:
            st.button("Go to the first step left", on_click=course.open_step, args=left[0])
        if st.button("Use your own data", type="primary"):
            st.switch_page("pages/data.py")
        st.button("Start again", type="tertiary", on_click=course.start_again)
        _move((course.END, 0), -1, "Back")
    for key, lesson in LESSONS.items():
        with st.container(horizontal=True, vertical_alignment="center"):
            with st.container(width=170):
                course.lesson_button(key, lesson.name, "summary")
            st.markdown(lesson.moral, width="content")
