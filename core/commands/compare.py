"""`medianlab compare`, and `medianlab run`, which repeats a saved comparison."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError
from ..runtime.files import check_writable, read_file, write_whole
from ..text.typed_lists import parse_names
from . import common

if TYPE_CHECKING:
    from ..analyses.record import Analysis, Findings
    from ..report.code import DataFile

commands = typer.Typer()


def _switch(flag: str, help: str) -> Any:
    return typer.Option(flag, help=help)


Report = Annotated[
    Path | None, typer.Option(help="Write an HTML report that opens offline.", metavar="OUT.html")
]
Save = Annotated[
    Path | None, typer.Option(help="Save the data, choices and results.", metavar="OUT.json")
]


@commands.command()
def compare(
    file: common.File,
    group: Annotated[str, typer.Option(help="The column of group labels.", metavar="COL")],
    second_group: Annotated[
        str | None, typer.Option(help="A column to combine with the group.", metavar="COL")
    ] = None,
    only_groups: Annotated[
        str | None, typer.Option(help="The groups to compare. By default all.", metavar="A,B,...")
    ] = None,
    columns: common.Columns = None,
    statistic: Annotated[str, typer.Option(help="The test.", metavar="KEY")] = "A1",
    scatter: common.Scatter = None,
    block: Annotated[
        str | None, typer.Option(help="Permute within this column's blocks.", metavar="COL")
    ] = None,
    resamples: common.Resamples = 9999,
    seed: common.Seed = 0,
    option: common.Options = None,
    pairs: Annotated[bool, _switch("--pairs", "Test each pair, with Holm's adjustment.")] = False,
    pair_statistic: Annotated[
        str, typer.Option(help="The test for --pairs.", metavar="KEY")
    ] = "Q-sign",
    effects: Annotated[
        bool, _switch("--effects", "Distances and differences, with intervals.")
    ] = False,
    level: Annotated[
        float, typer.Option(help="The level of the intervals of --effects.", metavar="P")
    ] = 0.95,
    bootstrap: Annotated[
        int, typer.Option(help="The bootstrap resamples for --effects.", metavar="N")
    ] = 1999,
    spread: Annotated[bool, _switch("--spread", "Test whether the spreads differ.")] = False,
    sensitivity: Annotated[
        bool, _switch("--sensitivity", "The p under every scatter, and without outliers.")
    ] = False,
    report: Report = None,
    save: Save = None,
    exclude: common.Exclude = None,
    log: common.Log = None,
    separator: common.Separator = None,
    decimal: common.Decimal = None,
    encoding: common.Encoding = None,
    header: common.Header = None,
    sheet: common.Sheet = None,
    as_json: common.AsJson = False,
) -> None:
    """Test whether several groups share a centre."""
    from ..analyses.compare import Settings
    from ..analyses.record import Analysis
    from ..inference.groups import GROUP_TESTS
    from ..report.code import DataFile
    from ..scatter import scatter_for
    from ..tables.readers.reader import read_table

    record = GROUP_TESTS[statistic]
    settings = Settings(
        statistic=statistic,
        scatter=(record.default_scatter or Settings.scatter) if scatter is None else scatter,
        options=common.method_options(option, record),
        n_resamples=resamples,
        seed=seed,
        pair_statistic=pair_statistic,
        level=level,
        n_bootstrap=bootstrap,
    )
    _check_outputs(file, report, save)
    reading: dict[str, Any] = {"separator": separator, "decimal": decimal, "encoding": encoding}
    reading |= {"header": header, "sheet": sheet}
    table = read_table(file, **reading)
    labels = {"group": group, "second_group": second_group, "block": block}
    levels = None if only_groups is None else parse_names(only_groups)
    sample = common.select(table, columns, exclude, log, levels=levels, **labels)
    asked = {"pairs": pairs, "effects": effects, "spread": spread, "sensitivity": sensitivity}
    analysis = Analysis(table, sample, settings, tuple(key for key in asked if asked[key]))
    if not any("scatter" in part.arguments(settings) for part in analysis.asked):
        scatter_for(record, scatter)  # refuses a scatter that nothing would use

    findings = _findings(analysis)
    try:
        _print(findings, as_json, {})
    finally:  # also when a reader such as `head` has closed the output
        _write(findings, DataFile(file.name, reading), report, save)


@commands.command()
def run(
    file: Annotated[Path, typer.Argument(help="A saved analysis.", metavar="ANALYSIS.json")],
    report: Report = None,
    save: Save = None,
    as_json: common.AsJson = False,
) -> None:
    """Run a saved analysis again, and say whether the results are the same."""
    from ..analyses.saved.differences import differences, reopening_verdict
    from ..analyses.saved.file import load
    from ..results import plain

    _check_outputs(file, report, save)
    saved = load(read_file(file))

    findings = _findings(saved.analysis)
    found = differences(saved, findings)
    verdict = reopening_verdict(saved, found)
    try:
        _print(findings, as_json, {"differences": plain(found)})
        print(f"\n{verdict.headline} {verdict.detail}", file=sys.stderr if as_json else sys.stdout)
    finally:
        _write(findings, None, report, save)


def _check_outputs(source: Path, *outputs: Path | None) -> None:
    taken = [source.expanduser().resolve()]
    for path in filter(None, outputs):
        check_writable(path)
        if path.resolve() in taken:
            raise InputError(
                f"'{path}' is named twice, and would be overwritten. Choose another name."
            )
        taken.append(path.resolve())


def _findings(analysis: "Analysis") -> "Findings":
    from ..analyses.record import run_analysis

    with common.progress_bar("Resampling") as progress:
        return run_analysis(analysis, progress)


def _print(findings: "Findings", as_json: bool, more: dict[str, Any]) -> None:
    if as_json:
        print(json.dumps(findings.as_plain() | more, indent=2, allow_nan=False))
        return
    common.show(findings.test, findings.analysis.sample.notes, as_json)
    if caution := findings.caution:
        print(f"Caution: {caution.headline} {caution.detail}")
    for part in findings.analysis.asked:
        outcome = findings.outcomes[part.key]
        if isinstance(outcome, InputError):
            print(f"\n{part.question}\nNot available here. {outcome}")
            continue
        verdict, shown = part.verdict(outcome), part.shown(part.table(outcome))
        print(f"\n{part.question}\n{verdict.headline}\n{verdict.detail}")
        print(shown.fillna("").to_string(index=False))
        for note in outcome.notes:
            print(f"Note: {note}")


def _write(
    findings: "Findings", file: "DataFile | None", report: Path | None, save: Path | None
) -> None:
    from ..analyses.saved import file as saved

    # Both are made before either is written, so that a refusal leaves no half of a pair.
    contents = {} if save is None else {save: saved.save(findings)}
    if report is not None:
        from ..report.html_report import html_report

        contents[report] = html_report(findings, file)
    for path, content in contents.items():
        write_whole(path, content)
    for path in contents:
        print(f"Wrote {path}", file=sys.stderr)
