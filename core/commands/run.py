"""`medianlab run`, which repeats a saved analysis of any kind."""

from pathlib import Path
from typing import Annotated

import typer

from ..runtime.files import read_file
from . import common

commands = typer.Typer()


@commands.command()
def run(
    file: Annotated[Path, typer.Argument(help="A saved analysis.", metavar="ANALYSIS.json")],
    report: common.Report = None,
    save: common.Save = None,
    as_json: common.AsJson = False,
) -> None:
    """Run a saved analysis again, and say whether the results are the same."""
    from ..analyses.saved.differences import differences, reopening_verdict
    from ..analyses.saved.file import load
    from ..report.code import DataFile
    from . import analysing

    outputs = analysing.Outputs(file, report, save, as_json)
    saved = load(read_file(file))
    findings = analysing.run(saved.analysis)
    found = differences(saved, findings)
    verdict = reopening_verdict(saved, found)
    remark = f"{verdict.headline} {verdict.detail}"
    outputs.deliver(findings, DataFile(file.name, saved=True), remark, differences=found)
