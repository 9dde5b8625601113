"""The part of the Deformations page that simulates M and A as the cloud is drawn out."""

from functools import partial

import streamlit as st

from core.figures.studies.curves import size_and_power_figure, study_legend
from core.studies.deformation import size_and_power_study
from core.studies.execution.runner import StudyRun
from core.studies.execution.summary import StudyResult
from core.studies.laws import LAWS
from core.teaching import lab_sentences as sentences
from pages.sections.study import study_views
from pages.state import links, tabs
from pages.widgets import controls, jobs, method_menus, show


class _Linked:
    key: object = None  # of the run that a link asked for


def draw() -> None:
    st.sidebar.caption(
        "This part draws samples of its own: three groups in three variables, as in Rublík and "
        "Somorčík's Table 2. Your data play no part."
    )
    answer = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        law = controls.choice(
            "rho-law",
            "Law",
            LAWS,
            "cauchy",
            help="Where the rows come from. Cauchy has the heaviest tails.",
            width=250,
        )
        rows = controls.number(
            "rho-rows", "Rows a group", 30, 5, 500, help="In each of the three.", width=140
        )
        replicates = controls.number(
            "rho-samples",
            "Samples",
            400,
            20,
            20_000,
            step=200,
            help="For each ρ. More samples narrow the bands.",
            width=140,
        )
        with st.container(width=140):
            seed = method_menus.seed()
    study = partial(size_and_power_study, law, rows=rows, replicates=replicates, seed=seed)
    key = law, rows, replicates, seed
    run = jobs.remembered(("size and power run", key), lambda: StudyRun(study()), changes=True)

    # The link to a finished run simulates it again: the same seed gives the same curves.
    if links.claim("simulated", {"1": True}.__getitem__, False):
        tabs.kept().own(_Linked).key = key
    linked = tabs.kept().own(_Linked).key == key

    def curves(result: StudyResult) -> None:
        show.figure(size_and_power_figure(result, 380), "Size and power against correlation")
        show.notes(study_legend(result))

    finished = study_views.follow(
        "size and power",
        key,
        run,
        curves,
        label="Simulating M1 and A1 at five values of ρ",
        button=None if linked else "Simulate size and power",
    )
    links.record("simulated", "1" if linked or finished is not None else None)
    with answer:
        if finished is None:
            show.verdict(sentences.power_in_theory(run.result().table))
        else:
            show.verdict(sentences.power_answer(finished.table))
    if finished is not None:
        show.csv_button(finished.table, "Size and power")
