"""The report: one HTML file that holds all it needs, and asks nothing of any host."""

import base64
import datetime
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
import plotly.graph_objects as go
from markupsafe import Markup
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from ..analyses.common import methods as methods_text
from ..analyses.common.tables import html_table
from ..analyses.record import AnalysisKind, Findings, Section
from ..figures import export
from ..notes import Notes, distinct
from ..samples.cloud import with_names
from ..tables.preparation import original_of, steps_of
from ..tables.sample import Sample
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
    analysis, cite = findings.analysis, methods_text.Sources()
    sample, settings = analysis.sample, analysis.settings
    data_notes = distinct(analysis.table.notes, sample.notes)
    sections = settings.sections(findings, cite)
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
        methods=[section.method for section in sections if section.method],
        on_data=on_data(analysis.table, sample),
        references=cite.cited,
        command=file and code.command(findings, file),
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
    return vars(section) | {
        "notes": [note for note in dict.fromkeys(section.notes) if note not in said],
        "clouds": _figures(section.clouds),
        "figures": _figures(section.figures),
        "tables": [_table(name, table, section.shown) for name, table in section.tables.items()],
    }


def _figures(figures: Mapping[str, go.Figure]) -> list[dict[str, Any]]:
    specs = {name: figure.to_dict() for name, figure in figures.items()}
    return [
        {"name": name, "height": spec["layout"]["height"], "spec": to_json_plotly(spec)}
        for name, spec in specs.items()
    ]


def _table(
    name: str, exact: pd.DataFrame, to_read: Callable[[pd.DataFrame], pd.DataFrame]
) -> dict[str, Any]:
    shown = to_read(exact.head(_MOST_ROWS_SHOWN))
    if shown.shape[1] > _MOST_COLUMNS_SHOWN:
        name += f" (the first {_MOST_COLUMNS_SHOWN} columns; the CSV has all)"
    return {
        "name": name,
        "html": Markup(html_table(shown.iloc[:, :_MOST_COLUMNS_SHOWN], name)),
        "csv": base64.b64encode(to_csv(exact)).decode(),
        "cut": len(exact) if len(shown) == _MOST_ROWS_SHOWN < len(exact) else None,
        "rows": len(shown),
    }


def _facts(table: Table, sample: Sample, settings: AnalysisKind) -> dict[str, str]:
    assumed, chosen, steps = table.assumed, sample.selection, steps_of(table)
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
        "Source": f"{table.name}: {counted(len(original_of(table).frame), 'row')}",
        "Read with": listing(f"{name} {value}" for name, value in reading.items() if value),
        "Prepared": f"{counted(len(steps), 'step')}, listed under Methods, gave "
        f"{counted(len(table.frame), 'row')}"
        if steps
        else "",
        "Used": f"{counted(len(sample.x), 'row')}; {len(sample.left_out):,} left out",
        "Variables": listing(sample.x.columns, 100),
    }
    if settings.is_test:
        if settings.is_model():
            facts["Factors"] = listing(chosen.factors, 100)
            facts["Covariates"] = listing(chosen.covariates, 100)
        else:
            facts["Groups"] = " combined with ".join(chosen.factors)
        if sample.blocks is not None:
            facts["Blocks"] = f"{chosen.block}: {counted(sample.blocks.nunique(), 'block')}"
        if sample.subjects is not None:
            facts["Subjects"] = f"{chosen.subject}: {counted(sample.subjects.nunique(), 'subject')}"
    elif chosen.levels:
        facts["Rows"] = f"{' / '.join(chosen.factors)}: {listing(chosen.levels, 20)}"
    return {name: text for name, text in facts.items() if text}


def _left_out(sample: Sample) -> dict[str, Any] | None:
    reasons = sample.left_out.groupby("reason", sort=False)["row"]
    shown = pd.DataFrame(
        [(reason, f"{len(rows):,}", _row_list(rows, sample.row_names)) for reason, rows in reasons],
        columns=["Reason", "Rows", "Which"],
    )
    return _table("Rows left out", sample.left_out, lambda _: shown) if len(shown) else None


def _row_list(rows: pd.Series, names: pd.Series | None) -> str:
    if names is None:
        text = format_rows(rows.tolist()).replace(",", ", ")
    else:
        text = ", ".join(map(str, with_names(rows.head(_LONGEST_ROW_LIST), names)))
    if len(text) <= _LONGEST_ROW_LIST:
        return text
    return text[:_LONGEST_ROW_LIST].rpartition(",")[0] + ", … (the CSV has all)"
