"""The report: one HTML file that holds all it needs, and asks nothing of any host."""

import base64
import datetime
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd
import plotly.graph_objects as go
from markupsafe import Markup
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from ..analyses.follow_ups import SPREAD
from ..analyses.record import Findings
from ..answers import methods_text
from ..answers.tables import html_table, labelled
from ..answers.verdict import group_verdict
from ..errors import InputError
from ..figures.analysis.cloud_views import cloud_figure
from ..figures.analysis.groups import group_legend, group_scene, null_figure, usual_levels
from ..figures.analysis.projections import View, telling_variables
from ..inference.describe.ellipses import describe_groups
from ..inference.groups import GROUP_TESTS
from ..runtime.work import Work
from ..samples.design import Grouped, as_grouped
from ..scatter import SCATTERS
from ..tables.sample import Sample
from ..tables.table import Table
from ..text.safe_csv import to_csv
from ..text.typed_lists import format_rows
from ..text.wording import counted, listing
from ..version import VERSION
from . import code

_HERE = Path(__file__).parent
_MOST_POINTS = 2_000  # drawn as SVG, which prints sharply
_MOST_ROWS_SHOWN = 120
_MOST_COLUMNS_SHOWN = 6
_LONGEST_ROW_LIST = 160
_SEPARATORS = {"\t": "tab", " ": "spaces"}


@cache
def _template() -> jinja2.Template:
    loader = jinja2.FileSystemLoader(_HERE)
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined
    )
    return environment.get_template("report.html")


def html_report(
    findings: Findings, file: code.DataFile | None, data: Grouped | None = None
) -> bytes:
    """Without a `file` to read, there is no code. `data` saves estimating its scatter again."""
    analysis, test = findings.analysis, findings.test
    sample, cite = analysis.sample, methods_text.Sources()
    data = data or as_grouped(sample.x, sample.groups, sample.blocks)
    said = {*sample.notes, *analysis.table.notes}
    methods = [methods_text.on_test(test, sample.selection.block, cite)]
    sections = []
    for part in analysis.needed:
        outcome = findings.outcomes[part.key]
        section: dict[str, Any] = {"question": part.question}
        if isinstance(outcome, InputError):
            sections += [section | {"refusal": str(outcome)}] * (part in analysis.asked)
        # A caution beside the verdict needs its evidence, asked for or not.
        elif part in analysis.asked or (part is SPREAD and findings.caution):
            methods.append(part.method(outcome, cite))
            table = part.table(outcome)
            sections.append(
                section
                | {"refusal": None, "verdict": part.verdict(outcome)}
                | {"figures": _figures(part.figures(outcome, sample.all_levels))}
                | {"table": _table(part.name, part.shown(table.head(_MOST_ROWS_SHOWN)), table)}
                | {"notes": [note for note in outcome.notes if note not in said]}
            )
    clouds, legend = _clouds(findings, data)
    page = _template().render(
        name=analysis.table.name,
        group=sample.groups.name if sample.groups is not None else "",
        verdict=group_verdict(test),
        caution=findings.caution,
        test_notes=[note for note in test.notes if note not in said],
        clouds=_figures(clouds),
        legend=legend,
        null=_figures({"Permutation distribution": null_figure(test, 280)}),
        facts=_facts(analysis.table, sample),
        data_tables=_data_tables(sample, data),
        data_notes=list(dict.fromkeys([*analysis.table.notes, *sample.notes])),
        sections=sections,
        methods=methods,
        references=cite.cited,
        command=file and code.command(findings, file),
        script=file and code.script(findings, file),
        seed=analysis.settings.seed,
        version=VERSION,
        date=datetime.date.today().isoformat(),
        plotly=Markup(get_plotlyjs()),
    )
    return page.encode(errors="replace")


def _figures(figures: dict[str, go.Figure]) -> list[dict[str, Any]]:
    specs = {name: figure.to_dict() for name, figure in figures.items()}
    return [
        {"name": name, "height": spec["layout"]["height"], "spec": to_json_plotly(spec)}
        for name, spec in specs.items()
    ]


def _table(name: str, shown: pd.DataFrame, exact: pd.DataFrame) -> dict[str, Any]:
    return {
        "name": name,
        "html": Markup(html_table(shown, name)),
        "csv": base64.b64encode(to_csv(exact)).decode(),
        "cut": len(exact) if len(shown) == _MOST_ROWS_SHOWN < len(exact) else None,
        "rows": len(shown),
    }


def _clouds(findings: Findings, data: Grouped) -> tuple[dict[str, go.Figure], str]:
    settings, d = findings.analysis.settings, data.cloud.d
    centre = GROUP_TESTS[settings.statistic].centre
    try:
        picture = describe_groups(data, settings.scatter, Work(), centre)
    except InputError as error:
        return {}, f"The groups cannot be drawn. {error}"
    levels = usual_levels(len(picture.groups))
    names = findings.analysis.sample.all_levels
    scene = group_scene(data, picture, names, *levels, most_points=_MOST_POINTS)
    view = View(tuple(sorted(telling_variables(data.cloud, data.members())[:2])))
    height = 340 + 8 * min(len(picture.groups), 20)
    figures = {"Groups as measured": cloud_figure(scene, view, "As measured", height=height)}
    if d > 1 and picture.whitening is not None and SCATTERS[settings.scatter].whitens:
        view = View(best_plane=True) if d > 2 else view
        figures["Groups whitened"] = cloud_figure(
            scene, view, "Whitened", picture.whitening, height
        )
    return figures, " ".join([group_legend(picture, d, *levels), *picture.notes])


def _facts(table: Table, sample: Sample) -> dict[str, str]:
    assumed, chosen = table.assumed, sample.selection
    separator = assumed.separator and _SEPARATORS.get(assumed.separator, f"'{assumed.separator}'")
    reading = {
        "sheet": assumed.sheet and f"'{assumed.sheet}'",
        "separator": separator,
        "decimal mark": assumed.decimal and f"'{assumed.decimal}'",
        "encoding": assumed.encoding,
        "column names on line": assumed.header,
    }
    facts = {
        "Source": f"{table.name}: {counted(len(table.frame), 'row')}",
        "Read with": listing(f"{name} {value}" for name, value in reading.items() if value),
        "Used": f"{counted(len(sample.x), 'row')}; {len(sample.left_out):,} left out",
        "Variables": ", ".join(sample.x.columns),
        "Groups": " combined with ".join(filter(None, (chosen.group, chosen.second_group))),
    }
    if sample.blocks is not None:
        facts["Blocks"] = f"{chosen.block}: {counted(sample.blocks.nunique(), 'block')}"
    return {name: text for name, text in facts.items() if text}


def _data_tables(sample: Sample, data: Grouped) -> list[dict[str, Any]]:
    by_group = sample.x.groupby(sample.groups, sort=False)
    medians, sizes = by_group.median(), by_group.size()
    values = np.column_stack([sizes, medians])
    columns, spread = ["Rows", *medians.columns], [0.0, *data.cloud.scale]
    exact = labelled("Group", list(medians.index), values, columns, spread)
    exact = exact.astype({exact.columns[1]: int})
    title = "Each variable's median, by group"
    if sample.x.shape[1] > _MOST_COLUMNS_SHOWN:
        title += f" (the first {_MOST_COLUMNS_SHOWN}; the CSV has all)"
    tables = [_table(title, exact.iloc[:_MOST_ROWS_SHOWN, : _MOST_COLUMNS_SHOWN + 2], exact)]
    if len(sample.left_out):
        reasons = sample.left_out.groupby("reason", sort=False)["row"]
        shown = pd.DataFrame(
            [(reason, f"{len(rows):,}", _row_list(rows)) for reason, rows in reasons],
            columns=["Reason", "Rows", "Which"],
        )
        tables.append(_table("Rows left out", shown, sample.left_out))
    return tables


def _row_list(rows: pd.Series) -> str:
    text = format_rows(rows.tolist()).replace(",", ", ")
    if len(text) <= _LONGEST_ROW_LIST:
        return text
    return text[:_LONGEST_ROW_LIST].rpartition(",")[0] + ", … (the CSV has all)"
