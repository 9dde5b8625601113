"""Where a student is in the course, which steps they have done, and the ways between steps."""

from dataclasses import dataclass, field

import streamlit as st

from core.lessons.course import COURSE, LESSONS
from pages.state import tabs
from pages.state.internals import Container
from pages.widgets import canvas, controls

END = "end"
Place = tuple[str, int]  # a lesson's key, and a step from 0
_NAMES = {key: f"{number}. {one.name}" for number, (key, one) in enumerate(LESSONS.items(), 1)}
_COOKIE = "medianlab-steps"  # those done, so that they outlast the tab
# By the second click of a double click, another step's button may be under the pointer. On a phone
# the next step begins far above the button.
_MOVES = """<script>window.lessonMoves ??= !addEventListener("click", (event) => {
    const moves = event.target.closest(".st-key-lesson-moves");
    if (moves && event.detail > 1) event.stopPropagation();
    else moves?.closest("[data-testid=stMain]").scrollTo(0, 0);
}, true)</script>"""
# Another tab may have added steps since this one read them.
_KEEP = """<script>{{
    const others = {merge} && document.cookie.match(/{name}=([^;]+)/)?.[1].split(".");
    const steps = [...new Set([...(others || []), ...{steps}])].join(".");
    document.cookie = `{name}=${{steps}}; max-age=${{steps ? 365 * 86400 : 0}}; samesite=strict`;
}}</script>"""


def _code(place: Place) -> str:
    return f"{place[0]}{place[1] + 1}"


def _done_before() -> set[Place]:
    codes = st.context.cookies.get(_COOKIE, "").split(".")
    return {place for place in COURSE if _code(place) in codes}


@dataclass
class Student:
    done: set[Place] = field(default_factory=_done_before)
    lesson: str | None = None  # the one shown
    restarted: bool = False  # and has done no step since

    def __copy__(self) -> "Student":
        return Student(set(self.done), self.lesson)


def done() -> set[Place]:
    return tabs.kept().own(Student).done


def keep_in_browser() -> None:
    student = tabs.kept().own(Student)
    student.restarted &= not student.done
    steps, merge = sorted(map(_code, student.done)), int(not student.restarted)
    with st.container(key="unseen-course"):
        script = _KEEP.format(name=_COOKIE, steps=steps, merge=merge)
        st.html(_MOVES + script, unsafe_allow_javascript=True)


def lesson_button(key: str, name: str, where: str, here: bool = False) -> None:
    """With a tick for each step done. It opens the first that is not, or else the very first."""
    steps = [at for at in COURSE if at[0] == key]
    ticks = "".join("●" if at in done() else "○" for at in steps)
    st.button(
        f"{ticks} &nbsp; {name}",
        key=f"{where}-{key}",
        on_click=open_step,
        args=next((at for at in steps if at not in done()), steps[0]),
        type="secondary" if here else "tertiary",
    )


def open_step(key: str, place: int) -> None:
    controls.put("lesson", key)
    _begin(key, place)


def _begin(key: str, place: int) -> None:
    tabs.kept().own(Student).lesson = key
    canvas.hold("step", place + 1)
    canvas.hold("guess", 0)


def start_again() -> None:
    done().clear()
    tabs.kept().own(Student).restarted = True
    open_step(*COURSE[0])


def heading() -> tuple[Place | None, Container]:
    """The title and the menu. Gives the step (None at the end), and a place for step buttons."""
    with st.container(horizontal=True, horizontal_alignment="distribute", key="heading"):
        title = st.container(width="content")
        with st.container(horizontal=True, width="content", wrap=False, key="lesson-menu"):
            key = controls.choice(
                "lesson",
                "Lesson",
                _NAMES | {END: "Summary"},
                help="Each lesson builds on those before it.",
                label_visibility="collapsed",
                width=190,
            )
            steps = st.container(horizontal=True, width="content", key="lesson-steps")
    if tabs.kept().own(Student).lesson != key:
        _begin(key, 0)
    title.title("What to take away" if key == END else LESSONS[key].title, anchor=False)
    if key == END:
        return None, steps
    return (key, canvas.held("step", 1, len(LESSONS[key].steps), least=1) - 1), steps


def step_buttons(key: str, place: int) -> None:
    for number in range(len(LESSONS[key].steps)):
        st.button(
            f"{number + 1}{' ✓' if (key, number) in done() else ''}",
            key=f"step-{number + 1}",
            on_click=open_step,
            args=(key, number),
            type="primary" if number == place else "secondary",
        )


def outline(here: Place | None) -> None:
    with st.sidebar:
        st.caption("Predict what will happen, watch it tried, and see why.")
        st.markdown(f"**{len(done())} of {len(COURSE)} steps done**")
        for key, name in _NAMES.items():
            lesson_button(key, name, "outline", here is not None and here[0] == key)
