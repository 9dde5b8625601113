"""The part of the Simulation page that plans a sample."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from core.figures.studies.curves import effects_figure, rows_figure
from core.results import Tone, Verdict
from core.studies.laws import GROUP_LAWS
from core.studies.planner.plan import SizePlan
from core.studies.planner.search import plan_rows
from core.studies.spec.kinds import STUDIED_TESTS
from core.studies.spec.scenarios import RESAMPLE
from pages.widgets import controls, jobs, method_menus, show

from . import sample_controls as shared


def planner() -> None:
    design, data_key, power = _design()

    def draw(plan: SizePlan) -> None:
        sound = plan.rows and not plan.liberal
        tone: Tone = "neutral" if not plan.finished else "finding" if sound else "caution"
        show.verdict(Verdict(plan.headline, plan.detail, tone))
        names = "Power against rows", "Power against the effect"
        show.figures([rows_figure(plan), effects_figure(plan)], names)
        show.notes(plan.notes)

    plan = jobs.result(
        "plan",
        (repr(design | {"data": None}), data_key, power),
        lambda job: plan_rows(
            design, power, progress=job, watch=lambda p: setattr(job, "partial", p), on_page=True
        ),
        label="Checking by simulation",
        seconds=10,
        draw_partial=draw,
    )
    if plan is not None:
        draw(plan)
        with st.container(horizontal=True):
            tried = plan.trials.rename(columns={"rows": f"{plan.unit.noun}s"})
            show.csv_button(tried, "Sizes tried")
            if plan.study is not None:
                show.download("Study file", plan.study.to_toml, "study.toml")


def _design() -> tuple[dict[str, Any], str, float]:
    """What to plan for: the study's keys, the key of its pilot data, and the power."""
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        test = method_menus.one("plan-test", "Test", STUDIED_TESTS, width=250)
        chosen = shared.choose_law("normal", "Pilot data", "plan-law")
    settings: dict[str, Any] = {"methods": [test.key], "law": chosen}
    data_key = ""
    if chosen == RESAMPLE:
        settings["data"], data_key, _ = shared.own_data()
    usual = st.sidebar.container()
    with st.sidebar.expander(shared.UNUSUAL):
        settings |= shared.unusual("plan", chosen)
    shared.name_those_in_use(settings)
    with usual:
        if centres := _centres(data_key):
            settings["centres"] = centres
        has_centres = bool(centres) or shared.has_own_groups(settings)
        names = [] if shared.groups_are_counted(settings) else ["groups"]
        if chosen != RESAMPLE:
            names += [] if has_centres else ["variables"]
            names += ["correlation", *GROUP_LAWS[chosen].parameters]
        settings |= {name: shared.number(name, "plan") for name in names}
        if not has_centres:
            settings |= shared.direction("plan", chosen)
    with st.sidebar:
        settings |= shared.replication("plan", 600, 199)
    with row:
        with st.container(width=170):
            shift = _multiple() if has_centres else shared.number("shift", "plan")
        power = controls.choice(
            "plan-power",
            "Power",
            {it: f"{it:.0%}" for it in (0.5, 0.8, 0.9, 0.95)},
            0.8,
            segments=True,
            help="The chance of finding the effect that you want to have.",
        )
    return settings | {"shift": shift}, data_key, power


def _multiple() -> float:
    help = "Plan for this multiple of the differences between the centres."
    return controls.number(
        "plan-multiple", "Times the effect", 1.0, 0.05, 100.0, step=0.05, help=help
    )


def _centres(data_key: str) -> list[Sequence[float]]:
    """The groups' centres, if any are typed. They hold only for the data they were typed for."""
    units = "the units of the pilot's variables" if data_key else "the law's own units"
    typed = controls.line(
        "plan-centres",
        "Centres",
        "",
        about=data_key,
        placeholder="0, 0; 1, 0; 0, 0.5",
        help=f"A centre for each group, with semicolons between them, in {units}. Leave it empty "
        "to shift the last group alone, or to use the pilot's own groups.",
    )
    return [
        shared.typed_numbers(centre, "Centres") for centre in typed.split(";") if centre.strip()
    ]
