"""The four parts of the Playground."""

import dataclasses
from functools import partial

import pandas as pd
import streamlit as st

from core import InputError
from core.analyses.common.verdicts import by_level, name_of
from core.analyses.compare.verdicts import group_verdict
from core.figures.analysis.outlines import OUTLINE_HELP, OUTLINES
from core.figures.teaching import playground as figures
from core.figures.teaching.canvas import answered
from core.inference.groups import GROUP_TESTS
from core.inference.groups.guard import why_missed
from core.inference.groups.median_tests import A1, A2, M1, M2
from core.inference.resampling.engine import LEVEL
from core.location import LOCATIONS
from core.results import Verdict
from core.teaching import robustness, sentences
from core.teaching.reading import Reading, Setup, read, trims
from core.teaching.shuffling import MOST_SHUFFLES, shuffle
from core.text.numbers import format_statistic, p_equals
from core.text.wording import listing
from pages.state import tabs
from pages.state.internals import Container
from pages.widgets import canvas, controls, jobs, method_menus, show

from .playground_state import Desk, Play

_SHUFFLED = (M1, M2, A1, A2)
_BREAKDOWN = ("affine-median", "spatial-median", "mean", "signed-rank", "rank-weighted", "s")


def _with_options(setup: Setup, keys: list[str]) -> Setup:
    kept = setup.kept
    if any(map(trims, keys)):
        help = "The L-estimator gives no weight beyond this share of a group's points."
        kept = controls.number("kept", "Points kept (%)", kept, 10, 100, help=help, slider=True)
    options = {}
    if any(not o.numerical and o.default is not None for k in keys for o in LOCATIONS[k].options):
        with st.popover("Options", icon=":material/tune:"):
            options = {key: method_menus.options(LOCATIONS[key]) for key in keys}
    return dataclasses.replace(setup, estimators=tuple(keys), kept=kept, options=options)


def _verdict(reading: Reading) -> Verdict:
    test = reading.test
    if test is None:
        if reading.refusal:
            return Verdict("There is nothing to test yet.", reading.refusal, "caution")
        return sentences.centres_answer(reading)
    # The test's conditions are not checked here, so the headline says whose finding it is.
    name = name_of(test)
    verdict = by_level(
        test, f"{name} finds that the groups differ", f"{name} finds no evidence of a difference"
    )
    if test.blind_spot is not None:
        verdict = group_verdict(test)
    if test.method in reading.waiting:
        return Verdict(verdict.headline, "This test is slow here: it follows on release.")
    sign = reading.sign_test
    if test.blind_spot is not None:
        own = f"{test.method} = {format_statistic(test.statistic)}, {p_equals(test.pvalue)}."
        return dataclasses.replace(verdict, detail=f"{own} {why_missed(test.blind_spot)}".strip())
    if sign is not None and sign.pvalue <= LEVEL < test.pvalue:  # both are in the picture
        other = f"The sign test does find one ({p_equals(sign.pvalue)}): tests can disagree."
        return dataclasses.replace(verdict, detail=f"{verdict.detail} {other}")
    return verdict


def drag(desk: Desk, setup: Setup, settings: Container) -> None:
    with settings:
        test = method_menus.one("statistic", "Statistic", GROUP_TESTS)
        keys = method_menus.several("centres", "Centres", LOCATIONS, setup.estimators)
        setup = _with_options(dataclasses.replace(setup, statistic=test.key), keys)
        outline = controls.choice("outline", "Outline", OUTLINES, help=OUTLINE_HELP)

    @st.fragment
    def live() -> None:
        earlier = desk.reading if desk.history.moving else None
        reading = desk.reading = read(desk.sketch, setup, earlier)
        drawn = figures.reading_drawing(desk.sketch, reading, outline)
        desk.draw(answered(drawn, _verdict(reading)), live=True)
        show.notes([*filter(None, [desk.problem]), *reading.notes])

    live()


def breakdown(desk: Desk, setup: Setup, settings: Container) -> None:
    with settings:
        setup = _with_options(
            setup, method_menus.several("tried", "Centres", LOCATIONS, _BREAKDOWN)
        )
    sketch, percent = desk.sketch, canvas.held("away", 20.0, 100.0, slider=True)
    key = sketch.code, repr(setup)
    found = jobs.result(
        "breakdown",
        key,
        lambda job: robustness.breakdown(sketch, setup, job.work(workers=1)),
        label="Sending points away",
        seconds=robustness.breakdown_cost(setup, sketch.data.cloud.n),
    )
    if found is None:
        return
    place = found.nearest(percent / 100)
    percents = (100 * found.shares).round(2).tolist()
    canvas.draw(
        "breakdown",
        film=jobs.remembered(("breakdown film", key), partial(figures.breakdown_film, found)),
        frame=place,
        receive=canvas.on_frame("away", percents),
    )
    rows = [
        (
            LOCATIONS[key].label,
            "no formula" if theory is None else found.share_text(theory),
            "held throughout" if (at := found.broke_at(key)) is None else found.share_text(at),
        )
        for key, theory in found.theory.items()
    ]
    columns = ["Estimator", "Breakdown point in theory", "First broke down here"]
    show.text_table(pd.DataFrame(rows, columns=columns), "Theory and this trial")
    st.caption(
        "An estimate has broken down if it follows the bad points however far they go, which is "
        "checked by sending them a thousand times farther. Theory is for this many points and the "
        "worst placing of the bad ones, so an estimator may last longer here; one that whitens is "
        "guaranteed only as far as its scatter. All groups count as one cloud."
    )
    show.notes(found.notes)


def influence(desk: Desk, setup: Setup, settings: Container) -> None:
    with settings:
        method = method_menus.one("moved", "Estimator", LOCATIONS)
        setup = _with_options(setup, [method.key])
    sketch = desk.sketch
    answer, place = st.container(key="steady"), st.container()
    with answer:
        found = jobs.result(
            "influence",
            (sketch.code, repr(setup)),
            lambda job: robustness.influence(sketch, method.key, setup, job.work(workers=1)),
            label="Adding a point at each place",
            seconds=robustness.influence_cost(method.key, setup, max(len(sketch.points), 4)),
        )
        if found is not None:
            show.verdict(sentences.influence_answer(found))
    with place:
        drawn = figures.influence_drawing(sketch, found) if found else figures.plain_drawing(sketch)
        desk.draw(drawn, live=False)
    st.caption(
        "The colour shows how far the estimate moves when one more point is put there; between "
        "the places tried it is interpolated. All groups count as one cloud."
    )
    show.notes(filter(None, [desk.problem]))


def _shuffle_more(count: int, more: int) -> None:
    canvas.hold("shuffles", min(count + more, MOST_SHUFFLES) if more else 0)
    canvas.hold("shuffled-from", count if more else 0)
    canvas.hold("paused", 0)


def permutation(desk: Desk, setup: Setup, settings: Container) -> None:
    with settings:
        statistic = controls.choice(
            "shuffled",
            "Statistic",
            {test.key: test for test in _SHUFFLED},
            A1.key,
            help=f"{listing(test.key for test in _SHUFFLED)} compare the groups' medians.",
        )
    sketch, setup = desk.sketch, dataclasses.replace(setup, statistic=statistic)
    key = sketch.code, repr(setup)
    play = tabs.kept().own(Play)
    if play.shuffled not in (None, key):
        _shuffle_more(0, 0)
    play.shuffled = key
    count = canvas.held("shuffles", 0, MOST_SHUFFLES)
    first = canvas.held("shuffled-from", 0, max(count - 1, 0))
    paused = canvas.held("paused", 0, MOST_SHUFFLES, slider=True) if count else 0
    if len(sketch.used) < 2:
        raise InputError(
            "Shuffling needs at least two groups. Under 'Start from' choose a preset with two, or "
            "regroup some points under Drag."
        )
    found = jobs.remembered(("shuffles", key, count), lambda: shuffle(sketch, setup, count))
    with st.container(horizontal=True):
        for label, more in {"once": 1, "ten times": 10, "a thousand times": 1_000}.items():
            st.button(
                f"Shuffle {label}",
                # A presenter's remote steps to the film's end, and then shuffles once more.
                key="forward-shuffle" if more == 1 and not paused else None,
                on_click=_shuffle_more,
                args=(count, more),
                type="primary" if more == 1 else "secondary",
                disabled=count >= MOST_SHUFFLES,
                help="Deal the same labels out again at random. The points stay where they are.",
            )
        back = "Back to the real labels."
        st.button("Start again", on_click=_shuffle_more, args=(0, 0), type="tertiary", help=back)
    if not count:
        canvas.draw("shuffles", figures.answered_shuffle(found, 0, 0))
        return
    film = jobs.remembered(
        ("film", key, first, count), lambda: figures.shuffle_film(found, first, count)
    )
    canvas.play("shuffles", film, "paused")
