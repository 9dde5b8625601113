"""What every command that analyses data does: read, run, print, and write what was asked for."""

import dataclasses
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..analyses.record import Analysis, AnalysisKind, Findings
from ..errors import InputError
from ..report.code import DataFile
from ..runtime.files import check_writable, write_whole
from ..runtime.limits import Limits
from ..tables.readers.reader import read_table
from ..tables.sample import Selection, default_columns, make_sample
from ..tables.selection import ROLES
from ..text.typed_lists import parse_names, parse_rows
from .common import print_json, progress_bar

_READING = ("separator", "decimal", "encoding", "header", "sheet", "label_case")


@dataclass(frozen=True)
class Outputs:
    """Checked when made, so that a file that cannot be written is refused before the work."""

    source: Path
    report: Path | None
    save: Path | None
    as_json: bool

    def __post_init__(self) -> None:
        taken = [self.source.expanduser().resolve()]
        for path in filter(None, (self.report, self.save)):
            check_writable(path)
            if path.resolve() in taken:
                raise InputError(
                    f"'{path}' is named twice, and would be overwritten. Choose another name."
                )
            taken.append(path.resolve())

    def deliver(
        self, findings: Findings, file: DataFile | None, remark: str = "", **more_json: Any
    ) -> None:
        try:
            if self.as_json:
                print_json(findings.as_plain() | more_json)
            else:
                print("\n\n".join(findings.analysis.settings.printed(findings)))
            if remark:
                print(f"\n{remark}", file=sys.stderr if self.as_json else sys.stdout)
        finally:  # also when a reader such as `head` has closed the output
            self._write(findings, file)

    def _write(self, findings: Findings, file: DataFile | None) -> None:
        # Both are made before either is written, so that a refusal leaves no half of a pair.
        contents = {}
        if self.save is not None:
            from ..analyses.saved.file import save

            contents[self.save] = save(findings)
        if self.report is not None:
            from ..report.html_report import html_report

            contents[self.report] = html_report(findings, file)
        for path, content in contents.items():
            write_whole(path, content)
        for path in contents:
            print(f"Wrote {path}", file=sys.stderr)


class Request:
    """The data and the outputs that a command's `flags` ask for, by their parameters' names."""

    def __init__(self, flags: Mapping[str, Any], most_variables: int = Limits.variables) -> None:
        file = flags["file"]
        self.outputs = Outputs(file, flags["report"], flags["save"], flags["as_json"])
        self.file = DataFile(file.name, {name: flags[name] for name in _READING})
        self.table = table = read_table(file, **self.file.overrides)
        roles = {role: flags.get(role) for role in ROLES}
        if flags["only_groups"] is not None and not any(roles.values()):
            raise InputError("--only-groups needs --group, to say which column holds the labels.")
        columns, notes = parse_names(flags["columns"]), table.notes
        if not columns:
            columns, passed_over = default_columns(
                table, roles.values(), most_variables, group=roles["group"]
            )
            notes += passed_over
        selection = Selection(
            columns,
            levels=None if flags["only_groups"] is None else parse_names(flags["only_groups"]),
            excluded_rows=parse_rows(flags["exclude"] or "", len(table.frame)),
            log_columns=parse_names(flags["log"]),
            **roles,
        )
        sample = make_sample(table, selection)
        self.sample = dataclasses.replace(sample, notes=(*notes, *sample.notes))

    def answer(self, settings: AnalysisKind) -> None:
        self.outputs.deliver(run(Analysis(self.table, self.sample, settings)), self.file)


def run(analysis: Analysis) -> Findings:
    with progress_bar("Computing") as progress:
        return analysis.run(progress)
