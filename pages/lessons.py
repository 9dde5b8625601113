"""Short lessons: predict, try, see why."""

import streamlit as st

from core.figures.teaching.lesson_scenes import scene_pictures
from core.results import Verdict
from core.teaching.lessons import LESSONS, lesson_step
from pages.state import links, tabs
from pages.widgets import canvas, controls, jobs, show

COURSE = [(key, place) for key, lesson in LESSONS.items() for place in range(len(lesson.steps))]


def open_step(key: str, place: int) -> None:
    controls.put("lesson", key)
    begin(key, place)


def begin(key: str, place: int) -> None:
    tabs.kept()["lesson shown"] = key
    canvas.hold("step", place + 1)
    canvas.hold("guess", 0)


_, lesson = controls.heading(
    "lesson", {key: (one.name, one.title, one) for key, one in LESSONS.items()}
)
if tabs.kept().get("lesson shown") != lesson.key:
    begin(lesson.key, 0)
place = canvas.held("step", 1, len(lesson.steps), least=1) - 1

with st.sidebar:
    st.caption("Predict what will happen, watch it tried, and see why.")
    for number, heading in enumerate(lesson.steps):
        st.button(
            f"Step {number + 1} · {heading}",
            on_click=open_step,
            args=(lesson.key, number),
            type="primary" if number == place else "secondary",
            width="stretch",
        )

pictures = jobs.result(
    "lesson",
    (lesson.key, place),
    lambda _: scene_pictures(lesson.key, place),
    label="Setting the lesson up",
    seconds=jobs.QUICK,
)
before, film = pictures or show.halt()
step = lesson_step(lesson.key, place)
guess, options = canvas.held("guess", 0, len(step.choices)), list(step.choices)

with st.container(key="steady"):
    if not guess:
        show.verdict(Verdict(step.question, step.situation))
    elif step.choices[options[guess - 1]]:
        show.verdict(
            Verdict(f"{step.question} {options[guess - 1]}, as you said.", step.why, "finding")
        )
    else:
        right = next(option for option, true in step.choices.items() if true)
        detail = f"You chose “{options[guess - 1]}”. {step.why}"
        show.verdict(Verdict(f"{step.question} {right}.", detail, "caution"))

with st.container(horizontal=True, vertical_alignment="center"):
    if not guess:
        st.markdown("**Your prediction:**", width="content")
        for number, option in enumerate(options, 1):
            st.button(option, on_click=canvas.hold, args=("guess", number))
    else:
        if (lesson.key, place) != COURSE[-1]:
            following = COURSE[COURSE.index((lesson.key, place)) + 1]
            label = "Next step" if following[1] else f"Next lesson: {LESSONS[following[0]].name}"
            st.button(label, type="primary", on_click=open_step, args=following)
        if st.button(f"Try it yourself: {step.page.title()}", help="Opens it, set up like this."):
            links.offer(step.settings)
            st.switch_page(f"pages/{step.page}.py")
        st.button("Predict again", type="tertiary", on_click=canvas.hold, args=("guess", 0))
    st.caption(f"Step {place + 1} of {len(lesson.steps)}", width="content")

if guess:
    canvas.draw("lesson", film=film, frame=-1, autoplay=True)
else:
    canvas.draw("lesson", before)
