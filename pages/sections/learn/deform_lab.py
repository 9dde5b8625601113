"""The lab: one deformation of the chosen data, played along its route or dragged by hand."""

import contextlib
from dataclasses import dataclass
from typing import Any

import streamlit as st

from core import InputError
from core.figures.teaching.deformations import MOST_ROWS_DRAWN, LabPicture
from core.figures.teaching.lab_curves import MOST_ADDED, Curves
from core.inference.groups import GROUP_TESTS
from core.numerics.arrays import Floats
from core.runtime.work import Work
from core.scatter import SCATTERS
from core.teaching.contenders import ALWAYS, SHUFFLES
from core.teaching.deformations import MAP_FAMILIES, Route, format_matrix, parse_matrix
from core.teaching.lab import Lab, Stops, stop_cost
from core.teaching.lab_sentences import shuffles_sentence
from core.teaching.lab_tables import curves_table, deformed_table
from core.text.safe_csv import to_csv
from pages.state import session
from pages.widgets import canvas, controls, jobs, method_menus, narrowing, show, sidebar, views
from pages.widgets.sidebar import Choices

from .handing_over import analyse, offer

# Estimated seconds on one core.
_SWEEP_TIME = 8.0  # beyond this the route has fewer points
_UNASKED_TIME = 20.0  # beyond this its permutations wait for a click
_LIVE_TIME = 0.25  # up to this the answer follows a drag
_FEWEST_POINTS = 9
_HAND, _FLAT = "lab hand", "lab flat"
_CURVES = {"permutation": "Permutation", "large_sample": "χ²"}
_FOLLOWING, _SHUFFLING, _UNASKED = "Following the deformation…", "Shuffling…", "Not asked for"


def lab_key(choices: Choices) -> tuple[str, str]:
    return choices.sample.key, choices.scatter


def chosen_lab() -> tuple[Choices, Lab]:
    choices = sidebar.choose("skulls3")
    narrowing.refuse_too_many(choices)
    choices = choices.with_scatter(it for it in SCATTERS if it.whitens)
    data = choices.grouped(least_groups=1)
    lab = jobs.result(
        "lab",
        lab_key(choices),
        lambda job: Lab(data, choices.scatter, job.work()),
        label="Finding the medians",
        seconds=2 * stop_cost(choices.scatter, *data.cloud.values.shape),
    )
    return choices, lab or show.halt()


def apply_matrix(typed: str) -> None:
    settings = {"lab": "deform", "deform": "matrix", "map": typed, "matrix-by": 1.0}
    for name, value in settings.items():
        controls.put(name, value)


@dataclass(frozen=True)
class _Settings:
    route: Route
    amount: float
    raw: bool
    added: tuple[str, ...]
    curve: str
    seed: int


def _settings(lab: Lab) -> _Settings:
    columns = lab.data.cloud.columns
    family = MAP_FAMILIES[
        controls.choice(
            "deform",
            "Deformation",
            MAP_FAMILIES,
            segments=True,
            help="The kind of linear map that is applied to every row.",
            label_visibility="collapsed",
        )
    ]
    typed = ""
    if family.takes_matrix:
        typed = controls.line(
            "map",
            "Matrix",
            "1, 2; 0, 0.5",
            help="Rows are separated by ';', and each gives one new variable. A 2 × 2 matrix acts "
            "on the two variables drawn. A single row gives a factor for each variable.",
            about=(session.current_slot(), *columns),
            width=230,
        )
    amount = controls.number(
        family.key + "-by",
        family.amount_label,
        family.default,
        *family.bounds,
        step=family.step,
        format="%g",
        help=family.help,
        width=240,
    )
    first, second, added, curve, seed = 0, 1, list[str](), "drift", 0
    with st.popover("Options", icon=":material/tune:"):
        if len(columns) > 2:
            with st.container(horizontal=True):
                first, second = views.choose(columns, kinds=("pair",)).variables
        elif controls.switch("swap", "Swap the axes", help="Units change the variable across."):
            first, second = 1, 0
        if lab.tested:
            curve = controls.choice(
                "curve",
                "Curve of p-values",
                _CURVES,
                segments=True,
                help="The χ² law is an approximation, which fails for M in a long, thin cloud.",
            )
            added = controls.several(
                "also",
                "Add tests to the curves",
                {test.key: test for test in GROUP_TESTS if test.key not in ALWAYS},
                [],
                help="Each is computed along the whole deformation.",
                max_selections=MOST_ADDED,
            )
            seed = method_menus.seed()
        raw = controls.switch(
            "raw",
            "Show the whitened cloud raw",
            help="Whitening undoes a deformation only up to a rotation. Unless this is on, the "
            "whitened cloud is rotated to match the undeformed one.",
        )
    route = Route(family, columns, (first, second), typed)
    return _Settings(route, amount, raw, (*added,), curve, seed)


def deform() -> None:
    choices, lab = chosen_lab()
    with st.container(horizontal=True, vertical_alignment="center", key="inline-labels"):
        settings = _settings(lab)
    route, amount, cloud = settings.route, settings.amount, lab.data.cloud
    place = st.container()
    stops, waiting = _stops(choices, lab, settings)
    if stops is None:
        return
    stop = stops[amount]
    assert stop is not None

    def pictured() -> tuple[LabPicture, str]:
        kind = "large_sample" if waiting == _UNASKED else settings.curve
        lacking = waiting == _FOLLOWING or kind == "permutation"
        curves = Curves(route.family, stops, kind, settings.added, waiting if lacking else "")
        picture = LabPicture(lab, route, stops, choices.sample.all_levels, settings.raw, curves)
        return picture, picture.film(story=str(hash(story)))

    story = lab_key(choices), route.key, tuple(at for at in stops if stops[at]), settings.raw
    unfinished = (waiting, amount) if waiting else ()
    key = "lab film", story, settings.added, settings.curve, settings.seed, unfinished
    picture, film = jobs.remembered(key, pictured)
    curves = jobs.remembered((key, "csv"), lambda: to_csv(curves_table(route, stops)).decode())
    files = {} if waiting == _FOLLOWING else {"Curves (CSV)": ("curves.csv", curves)}
    st.session_state.pop(_HAND, None)
    if st.session_state.pop(_FLAT, False):
        st.toast("With both axes on one line the cloud is flat, and nothing can undo that.")
    with place:
        _canvas(picture, film, settings, files)

    notes = [*lab.notes, *stop.notes, *choices.sample.notes]
    if len(picture.found) < len(stops) and waiting != _FOLLOWING:
        notes.append("The curves have gaps where the map flattens the cloud.")
    if cloud.n > MOST_ROWS_DRAWN:
        notes.append(f"About {MOST_ROWS_DRAWN} of {cloud.n:,} rows are drawn; all are analysed.")
    if cloud.d > 2:
        notes.append(f"Two of {cloud.d} variables are drawn, and the matrix shows their part.")
    st.caption(
        "Drag the end of an axis in the first picture, or drag along the curve. Discs are the "
        "groups' medians under M, and pins those under A. What lies beyond an edge is drawn at it. "
        + shuffles_sentence(picture.start)
    )
    show.notes(notes)
    if offer("the deformed rows"):
        frame, group = deformed_table(lab, route.matrix(amount), choices.sample.selection.group)
        analyse(frame, f"{choices.source.title}, deformed", group, ["scatter"])


def _stops(choices: Choices, lab: Lab, settings: _Settings) -> tuple[Stops | None, str]:
    """As much as is known so far, and words for what is not."""
    route, amount, seed = settings.route, settings.amount, settings.seed
    each, names = stop_cost(lab.scatter, *lab.data.cloud.values.shape), ALWAYS + settings.added
    amounts = route.amounts(amount, max(_FEWEST_POINTS, int(_SWEEP_TIME / each)))
    key = lab_key(choices), route.key, amounts
    stop = jobs.result(
        "stop",
        (key, amount),
        lambda job: lab.stop(route.matrix(amount), job.work()),
        label="Deforming",
        seconds=each,
    )
    if stop is None:
        return None, ""
    stops = jobs.result(
        "sweep",
        key,
        lambda job: lab.sweep(route, amounts, job.work()),
        label="Following the deformation",
        seconds=len(amounts) * each,
    )
    waiting = _FOLLOWING
    if stops is not None:
        seconds = lab.shuffling_cost(names, len(amounts))
        asks = seconds > _UNASKED_TIME
        shuffled = jobs.result(
            "shuffles",
            (key, names, seed),
            lambda job: lab.shuffled_along(stops, names, job.work(seed)),
            label=f"Shuffling {SHUFFLES} times at {len(amounts)} points",
            seconds=seconds,
            button="Add the permutation p-values" if asks else None,
            aside=seconds > jobs.QUICK,
        )
        if shuffled is not None:
            return shuffled, ""
        waiting = _UNASKED if asks else _SHUFFLING
    near: Stops = {route.family.neutral: lab.start, amount: stop}
    if lab.shuffling_cost(ALWAYS, 2) < jobs.QUICK:  # so that the answer on screen is the final one
        near = lab.shuffled_along(near, ALWAYS, Work(seed))
    return {**(stops or dict.fromkeys(amounts)), **near}, waiting


@st.fragment
def _canvas(
    picture: LabPicture, film: str, settings: _Settings, files: dict[str, tuple[str, str]]
) -> None:
    lab, route, amounts = picture.lab, settings.route, list(picture.found)

    def receive(message: dict[str, Any]) -> None:
        if not _is_number(message.get("place")):
            return
        amount, matrix, done = picture.amount_at(message["place"]), None, message.get("done")
        try:
            matrix = _dragged(picture, amount, message)
        except InputError:
            st.session_state[_FLAT] = bool(done)
        if done is False:
            if matrix is not None:
                st.session_state[_HAND] = amount, matrix
            return
        if matrix is not None:
            apply_matrix(format_matrix(matrix, route.pair))
        else:
            controls.put(f"{route.family.key}-by", amount)
        st.session_state[_HAND] = None

    # Only the canvas is drawn again during a drag. The whole page follows when it ends.
    hand = st.session_state.get(_HAND, ())
    if hand is None:
        st.rerun()
    each = stop_cost(lab.scatter, *lab.data.cloud.values.shape) + lab.shuffling_cost(ALWAYS, 1)
    shared: dict[str, Any] = {"receive": receive, "handles": {"live": each < _LIVE_TIME}}
    if hand:
        with contextlib.suppress(InputError):
            stop = lab.shuffled(lab.stop(hand[1]), ALWAYS, Work(settings.seed))
            canvas.draw("lab", picture.drawing(hand[0], stop), **shared)
            return
    canvas.draw("lab", film=film, frame=amounts.index(settings.amount), files=files, **shared)


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e6


def _dragged(picture: LabPicture, amount: float, message: dict[str, Any]) -> Floats | None:
    """None unless the message moves an axis. A place that flattens the cloud is refused."""
    axis, end, pair = message.get("axis"), message.get("end"), picture.route.pair
    if type(axis) is not int or axis not in (0, 1) or not isinstance(end, list) or len(end) != 2:
        return None
    if not all(map(_is_number, end)):
        return None
    matrix = picture.dragged(amount, axis, [min(max(share, 0), 1) for share in end])
    return parse_matrix(format_matrix(matrix, pair), len(matrix), pair)
