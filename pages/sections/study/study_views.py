"""On the Simulation page: a study from its controls or from a file, as it runs."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import streamlit as st

from core.figures.studies.curves import QUANTITIES, study_figure, study_legend
from core.results import Tone, Verdict
from core.studies.execution.runner import StudyRun
from core.studies.execution.summary import StudyResult
from core.studies.findings import findings, further_notes
from core.studies.spec.study import checked_study
from core.studies.spec.study_file import parse_toml
from core.text.safe_csv import to_csv
from pages.state import internals, tabs
from pages.widgets import controls, jobs, show

from . import study_controls

EXAMPLE_FILE = """\
title = "Does whitening matter?"
methods = [
  "M1",
  "A1",
  { key = "A1", resamples = 99 },
]
replicates = 200
rows = [20, 30, 40]
centres = [[0, 0], [0.6, 0], [0, 0.6]]
matrix = [[1, 0], [0, 30]]

[grid]
law = ["normal", "cauchy"]
shift = [0, 0.5, 1, 1.5]
"""


def from_controls() -> None:
    settings, data_key = study_controls.study()
    _running(settings, (repr(settings | {"data": None}), data_key), on_page=True)


def from_file() -> None:
    editor, output = st.columns([1, 1.9], gap="medium")
    kept, pressed = tabs.kept(), tabs.kept().own(_Presses)
    with editor:
        form, count = st.form("study file", border=False), st.session_state.get("studies opened", 0)
        # Not in a callback: the rerun that calls it may be that of a running study's progress bar.
        file = st.file_uploader(
            "Or open one",
            "toml",
            key=f"study upload {count}",
            max_upload_size=2,
            help="A file that was downloaded from this page, or written by hand.",
        )
        if file is not None:
            kept.study_text = internals.take_upload(file).decode("utf-8-sig", errors="replace")
            # New keys give new widgets, so the browser cannot send the old text back.
            st.session_state["studies opened"] = count + 1
            st.rerun()
        before = EXAMPLE_FILE if kept.study_text is None else kept.study_text
        with form:
            text = st.text_area(
                "Study file",
                before,
                key=f"study text {count}",
                height=330,
                max_chars=2_000_000,
                help="Any centres, sizes, matrix, options and grid. The keys are listed under "
                "'How it works'. `medianlab simulate` runs the same file.",
            )
            presses = pressed.count if pressed.text == text else 0
            if st.form_submit_button("Run", type="primary", icon=":material/play_arrow:"):
                presses += 1
                pressed.text, pressed.count = text, presses
        if text != before:
            kept.study_text = text
    with output:
        _running(parse_toml(text.encode()), text, presses=presses)


class _Presses:
    """Of Run, for the text that was last run."""

    text, count = "", 0


def _running(
    settings: dict[str, Any], key: Hashable, on_page: bool = False, presses: int = 0
) -> None:
    # The run outlives its job, so a cancel keeps the replicates and the next job carries on.
    run = jobs.remembered(
        ("study run", key),
        lambda: StudyRun(checked_study(settings, None, on_page=on_page)),
        changes=True,
    )
    output, below = st.container(), st.container(horizontal=True, vertical_alignment="center")
    quantity = "efficiency"
    with below:
        if not run.study.tests:
            quantity = controls.choice(
                "study-quantity",
                "Plot",
                QUANTITIES,
                segments=True,
                label_visibility="collapsed",
                help="Efficiency is the first method's mean squared error over each method's.",
            )

    shown: dict[str, StudyResult] = {}  # the job may be another tab's, with a run of its own

    def draw(result: StudyResult) -> None:
        shown["last"] = result
        liberal = any(note.code == "liberal" for note in result.notes)
        doubtful = liberal or result.table["failed"].any()
        tone: Tone = "caution" if doubtful else "finding" if result.finished else "neutral"
        show.verdict(Verdict(*findings(result), tone=tone))
        show.figure(study_figure(result, quantity, 370), "Simulation results")
        show.notes(study_legend(replace(result, notes=further_notes(result))))

    with output:
        # Each press of Run is a new job, which needs no further button however long it is.
        seconds = min(run.study.seconds, jobs.NEEDS_BUTTON) if presses else run.study.seconds
        follow("study", (key, presses), run, draw, label="Simulating", keep=True, seconds=seconds)
    with below:
        show.download("Table", lambda: to_csv(shown["last"].table_with_sizes), "study.csv")
        show.download("Study file", run.study.to_toml, "study.toml")
    folded = show.fold("The table", "table_chart")
    if folded.open:
        with folded:
            show.table(shown["last"].table_with_sizes, "Simulation table", with_csv=False)


def follow(
    name: str, key: Hashable, run: StudyRun, draw: Callable[[StudyResult], None], **more: Any
) -> StudyResult | None:
    """Run a study as a job, and `draw` it as it stands: before, during and after."""
    drawn = []

    def compute(job: jobs.Job) -> StudyResult:
        job.partial = run
        return run.run(progress=job)

    def draw_partial(partial: StudyRun) -> None:
        drawn.append(True)
        draw(partial.result())

    more.setdefault("seconds", run.study.seconds)
    result = jobs.result(name, key, compute, draw_partial=draw_partial, **more)
    if not drawn:
        draw(result or run.result())
    return result
