"""The report: one HTML file that holds all it needs, and asks nothing of any host."""

import base64
import datetime
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
import plotly.graph_objects as go
from markupsafe import Markup
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from ..analyses.common.methods import Sources
from ..analyses.common.tables import html_table
from ..analyses.record import AnalysisKind, Findings
from ..analyses.sections import Listing, Section
from ..figures import export
from ..figures.analysis.projections import MOST_REPORTED_POINTS
from ..notes import Notes, distinct
from ..runtime.work import Work
from ..samples.cloud import with_names
from ..tables.sample import Sample
from ..tables.selection import ROLES
from ..tables.table import Table
from ..text.safe_csv import to_csv
from ..text.typed_lists import format_rows
from ..text.wording import counted, listing
from ..version import VERSION
from . import code
from .data_text import on_data

_HERE = Path(__file__).parent
_MOST_ROWS_SHOWN = 120
_MOST_COLUMNS_SHOWN = 8
_LONGEST_ROW_LIST = 160
_SEPARATORS = {"\t": "tab", " ": "spaces"}


@cache
def _template() -> jinja2.Template:
    loader = jinja2.FileSystemLoader(_HERE)
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined
    )
    return environment.get_template("report.html")


def html_report(findings: Findings, file: code.DataFile | None) -> bytes:
    """Without a `file` to read, there is no code."""
    analysis, cite = findings.analysis, Sources()
    sample, settings = analysis.sample, analysis.settings
    data_notes = distinct(analysis.table.notes, sample.notes)
    on_paper = replace(analysis, view=analysis.view and analysis.view.flat())
    sections = list(replace(findings, analysis=on_paper).sections())
    answer, *further = (_section(section, data_notes) for section in sections)
    grouping = " and ".join(sample.selection.factors) if settings.is_test else ""
    page = _template().render(
        subject=analysis.table.name + (f", by {grouping}" if grouping else ""),
        warnings=sample.offers,
        answer=answer,
        facts=_facts(analysis.table, sample, settings),
        left_out=_left_out(sample),
        data_notes=[note for note in data_notes if note not in sample.offers],
        sections=further,
        methods=[section.method(cite) for section in sections if section.method],
        on_data=on_data(analysis.table, sample),
        references=cite.cited,
        command=file and code.command(findings, file),
        stand_ins=file and file.path == code.STAND_IN and listing(code.stand_ins(analysis.table)),
        saved_alone=file and file.saved,
        needs_saved_file=settings.command is None,
        script=file and code.script(findings, file),
        seed=getattr(settings, "seed", None),
        version=VERSION,
        date=datetime.date.today().isoformat(),
        export_script=Markup(export.MENU_SCRIPT),
        export_style=Markup(export.MENU_STYLE),
        plotly=Markup(get_plotlyjs()),
    )
    return page.encode(errors="replace")


def _section(section: Section, said: Notes) -> dict[str, Any]:
    drawn = [it.draw(Work(), MOST_REPORTED_POINTS) for it in section.drawings]
    notes = [*section.notes, *(note for it in drawn for note in it.notes)]
    return vars(section) | {
        "notes": [note for note in dict.fromkeys(notes) if note not in said],
        "drawn": [vars(it) | {"figures": _figures(it.figures)} for it in drawn],
        "tables": list(map(_table, section.tables)),
    }


def _figures(figures: Mapping[str, go.Figure]) -> list[dict[str, Any]]:
    specs = {name: figure.to_dict() for name, figure in figures.items()}
    return [
        {"name": name, "height": spec["layout"]["height"], "spec": to_json_plotly(spec)}
        for name, spec in specs.items()
    ]


def _table(table: Listing) -> dict[str, Any]:
    name, exact = table.name, table.rows()
    shown = table.shown(exact.head(_MOST_ROWS_SHOWN))
    if shown.shape[1] > _MOST_COLUMNS_SHOWN:
        name += f" (the first {_MOST_COLUMNS_SHOWN} columns; the CSV has all)"
    return {
        "name": name,
        "html": Markup(html_table(shown.iloc[:, :_MOST_COLUMNS_SHOWN], name)),
        "csv": base64.b64encode(to_csv(exact)).decode(),
        "cut": len(exact) if len(shown) == _MOST_ROWS_SHOWN < len(exact) else None,
        "rows": len(shown),
        "legend": table.legend,
    }


def _facts(table: Table, sample: Sample, settings: AnalysisKind) -> dict[str, str]:
    assumed, chosen, steps = table.assumed, sample.honoured, table.steps
    separator = assumed.separator and _SEPARATORS.get(assumed.separator, f"'{assumed.separator}'")
    reading = {
        "sheet": assumed.sheet and f"'{assumed.sheet}'",
        "separator": separator,
        "decimal mark": assumed.decimal and f"'{assumed.decimal}'",
        "encoding": assumed.encoding,
        "column names on line": assumed.header,
        "label case": assumed.label_case and f"'{assumed.label_case}'",
    }
    facts = {
        "Source": f"{table.name}: {counted(len(table.original.frame), 'row')}",
        "Read with": listing(f"{name} {value}" for name, value in reading.items() if value),
        "Prepared": f"{counted(len(steps), 'step')}, listed under Methods, gave "
        f"{counted(len(table.frame), 'row')}"
        if steps
        else "",
        "Used": f"{counted(len(sample.x), 'row')}; {len(sample.left_out):,} left out",
        "Variables": listing(sample.x.columns, 100),
    }
    for key in settings.roles:
        names = chosen.factors if key == "group" else ROLES[key].held(chosen)
        text = listing(names, 100) if ROLES[key].many else " combined with ".join(names)
        if names and key in ("block", "subject"):
            text += f": {counted(getattr(sample, f'{key}s').nunique(), key)}"
        facts[ROLES[key].title.removesuffix("s") + "s"] = text
    if chosen.levels and not settings.is_test:
        facts["Rows"] = f"{' / '.join(chosen.factors)}: {listing(chosen.levels, 20)}"
    return {name: text for name, text in facts.items() if text}


def _left_out(sample: Sample) -> dict[str, Any] | None:
    reasons = sample.left_out.groupby("reason", sort=False)["row"]
    shown = pd.DataFrame(
        [(reason, f"{len(rows):,}", _row_list(rows, sample.row_names)) for reason, rows in reasons],
        columns=["Reason", "Rows", "Which"],
    )
    table = Listing("Rows left out", lambda: sample.left_out, lambda _: shown)
    return _table(table) if len(shown) else None


def _row_list(rows: pd.Series, names: pd.Series | None) -> str:
    if names is None:
        text = format_rows(rows.tolist()).replace(",", ", ")
    else:
        text = ", ".join(map(str, with_names(rows.head(_LONGEST_ROW_LIST), names)))
    if len(text) <= _LONGEST_ROW_LIST:
        return text
    return text[:_LONGEST_ROW_LIST].rpartition(",")[0] + ", … (the CSV has all)"
