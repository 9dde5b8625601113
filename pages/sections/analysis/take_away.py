"""Taking an analysis away: its report, its saved file and its code."""

import shutil
import sys
from collections.abc import Callable
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import streamlit as st

from core.analyses.record import Analysis, Findings
from core.analyses.saved import file as saved
from core.report import code
from core.report.html_report import html_report
from core.results import plain
from core.runtime.limits import serving
from core.tables.examples import EXAMPLES
from core.text.shells import POSIX, POWERSHELL, local_shell
from pages.state.records import Source
from pages.widgets import jobs, show

from .outcomes import Outcomes

_CHECKOUT = str(Path(__file__).parents[3])


def below(outcomes: Outcomes) -> None:
    """For a page with no part of its own for this."""
    st.subheader("Take it away", anchor=False)
    section(outcomes)


def section(outcomes: Outcomes) -> None:
    source, findings = outcomes.choices.source, outcomes.findings()
    if findings is None:
        st.caption("The report, the saved analysis and the code follow once the results are in.")
        return

    file = _data_file(source, findings)
    # A report is passed on, so it names no local folder.
    named = replace(file, path=Path(file.path).name)
    report, analysis = st.columns(2, gap="medium")
    with report, st.container(border=True, height="stretch"):
        show.download(
            "Download the report",
            lambda: html_report(findings, named),
            "medianlab-report.html",
            "description",
            type="primary",
        )
        st.caption(
            "One HTML file that opens offline and prints well: the data, what was left out, "
            "results, figures, and a methods paragraph with citations."
        )
    with analysis, st.container(border=True, height="stretch"):
        _save(findings)
        st.caption(
            "One JSON file with the whole table, your choices and the results. Reopen it on the "
            "Data page, or check it with `medianlab run`."
        )
    folded = show.fold("Show the code", "code")
    if folded.open:
        with folded:
            _code(findings, source, file)


def _save(findings: Findings) -> None:
    analysis = findings.analysis

    def offer(content: Callable[[], bytes]) -> None:
        show.download("Save the analysis", content, code.SAVED_FILE, "save", type="secondary")

    if not saved.may_be_too_large(analysis):
        offer(lambda: saved.save(findings))
        return
    # A download button cannot show a refusal, so a file that may be refused is made first.
    made = jobs.result(
        "saving",
        (analysis.sample.key, repr(analysis.settings), analysis.view, analysis.table_selection),
        lambda job: saved.save(findings),
        label="Preparing the file",
        seconds=1e-6 * analysis.table.frame.size,
        button="Prepare to save",
    )
    if made is not None:
        offer(lambda: made)


def _data_file(source: Source, findings: Findings) -> code.DataFile:
    if source.reopened:
        same = _essence(source.reopened.saved.analysis) == _essence(findings.analysis)
        return code.DataFile(source.reopened.name if same else code.SAVED_FILE, saved=True)
    if source.example:
        path = EXAMPLES[source.example].path
        return code.DataFile(path.name if serving() else str(path))
    # Pasted cells have a name too, but no file.
    if source.content is not None and Path(source.table.name).suffix:
        return code.DataFile(source.table.name, source.overrides)
    return code.DataFile()


def _essence(analysis: Analysis) -> tuple[object, ...]:
    return analysis.sample.key, plain(analysis.settings.resolved(analysis.sample))


def _code(findings: Findings, source: Source, file: code.DataFile) -> None:
    installed = serving() or bool(find_spec("medianlab") and shutil.which("medianlab"))
    checkout = None if installed else _CHECKOUT
    if not Path(file.path).is_absolute():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(
                f"Run either in the folder that holds {show.text(file.path)}.", width="content"
            )
            if source.example:
                read = EXAMPLES[source.example].path.read_bytes
                show.download("Download the data", read, file.path, "table")
            elif file.path == code.STAND_IN:
                for name, table in code.stand_ins(source.table).items():
                    what = "the data" if name == file.path else name
                    show.download(f"Download {what}", table.frame.to_parquet, name, "table")
    unsaved = file.path == code.SAVED_FILE if file.saved else not findings.analysis.settings.command
    saved_first = ", after saving the analysis" if unsaved else ""
    shell = POWERSHELL if "Windows" in st.context.headers.get("User-Agent", "") else POSIX
    shell = shell if serving() else local_shell()  # a visitor runs it on their own computer
    st.markdown(f"**In a terminal** ({shell.name}){saved_first}")
    command = code.command(findings, file, checkout, shell)
    st.code(command, language=shell.language)
    python = "" if installed else f" (run it with {show.text(sys.executable)})"
    st.markdown(f"**In Python**{python}{saved_first if file.saved else ''}")
    script = code.script(findings, file, checkout)
    st.code(script, language="python")
    show.download("Download the script", script.encode, "analysis.py", "code")
