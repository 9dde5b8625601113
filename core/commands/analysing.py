"""What every command that analyses data does: read, run, print, and write what was asked for."""

import dataclasses
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..analyses.record import Analysis, AnalysisKind, Findings, sample_for
from ..analyses.settings import Flags
from ..errors import InputError
from ..notes import Notes, info
from ..report.code import DataFile
from ..report.text import text_report, warnings
from ..runtime.files import check_writable, write_whole
from ..tables.new_rows import with_new_rows
from ..tables.preparation import Append, Step, prepare
from ..tables.preparation.appending import FromFile
from ..tables.preparation.written import parse_step
from ..tables.readers.reader import read_table
from ..tables.selection import ROLES, Selection, factor_fields
from ..tables.suggestions import default_columns
from ..tables.table import Table
from ..text.typed_lists import parse_names, parse_rows
from .common import print_json, progress_bar

_READING = ("separator", "decimal", "encoding", "header", "sheet", "label-case")


@dataclass(frozen=True)
class Outputs:
    """Checked when made, so that a file that cannot be written is refused before the work."""

    source: Path
    report: Path | None
    save: Path | None
    as_json: bool
    second_source: str | None = None

    def __post_init__(self) -> None:
        taken = [Path(it).expanduser().resolve() for it in (self.source, self.second_source) if it]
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
                print(text_report(findings))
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


def answer(kind: type[AnalysisKind], path: Path, flags: Flags, outputs: Outputs) -> None:
    chosen = kind.data_flags(flags)
    file = DataFile(path.name, {name.replace("-", "_"): flags[name] for name in _READING})
    steps = [_with_its_table(parse_step(text), path) for text in flags["step"] or ()]
    table = prepare(read_table(path, **file.overrides), steps)
    selection, passed_over = _selection(kind, table, chosen)
    opening = ""
    if new := flags.get("new"):
        step, own = Append(Path(new).name, table=read_table(new)), table
        table, selection = with_new_rows(own, selection, step)
        passed_over = _selection(kind, own, chosen, selection.columns)[1]
        opening = f"The rows of {step.source} follow row {len(own.frame):,}. "
    excluded = parse_rows(chosen["exclude"] or "", len(table.frame))
    try:
        sample = sample_for(kind, table, dataclasses.replace(selection, excluded_rows=excluded))
    except InputError as error:
        raise error.after(opening) from None
    notes = (*(info("step", it.sentence) for it in steps), *table.notes, *passed_over)
    sample = dataclasses.replace(sample, notes=(*notes, *sample.notes))
    try:
        findings = run(Analysis(table, sample, kind.from_flags(flags, sample)))
    except InputError:
        for warning in warnings(sample, kind):  # these may be the real reason
            print(warning, file=sys.stderr)
        raise
    outputs.deliver(findings, file)


def _roles(flags: Flags) -> Selection:
    given: dict[str, Any] = {
        key: parse_names(flags.get(key)) if role.many else flags.get(key)
        for key, role in ROLES.items()
    }
    groups = [*filter(None, [given.pop("group")]), *(flags.get("second-group") or ())]
    roles = factor_fields(given.pop("factors") or groups) | given
    if flags["only-groups"] is not None and not roles["group"]:
        raise InputError(
            f"--only-groups needs --{'group' if 'group' in flags else 'factors'}, to say which "
            "column holds the labels."
        )
    return Selection((), **roles)


def _selection(
    kind: type[AnalysisKind], table: Table, flags: Flags, used: tuple[str, ...] = ()
) -> tuple[Selection, Notes]:
    """And the notes on the columns that were passed over, and are not `used` after all."""
    roles, columns = _roles(flags), parse_names(flags["columns"])
    notes: Notes = ()
    dropped = [name for names in flags["drop"] or () for name in parse_names(names)]
    # A message names a variable as it is analysed.
    log_all = flags["log"] == "all" and "all" not in table.frame
    logs = tuple(table.frame) if log_all else parse_names(flags["log"])
    logged = {f"log({name})": name for name in logs}
    dropped = [table.column(logged.get(name, name)) for name in dropped]
    columns = tuple(name for name in columns if not dropped or table.column(name) not in dropped)
    if flags["columns"] and dropped and not columns:
        raise InputError("--drop leaves none of --columns. Keep at least one variable.")
    if not columns:
        taken = [*roles.used, *dropped, *used, *table.spent]
        columns, notes = default_columns(
            table,
            taken,
            flags["most-variables"],
            group=roles.group,
            with_unknown=kind.takes_unknown,
        )
    selection = dataclasses.replace(
        roles,
        columns=columns,
        levels=None if flags["only-groups"] is None else parse_names(flags["only-groups"]),
        log_columns=columns if log_all else logs,
    )
    return selection, notes


def _with_its_table(step: Step, data_file: Path) -> Step:
    if not isinstance(step, FromFile):
        return step
    if not (step.file or step.sheet):
        raise InputError(
            f"The step '{step.key}' needs file=, or sheet= for a sheet of the same file."
        )
    table = read_table(step.file or data_file, **step.reading)
    return dataclasses.replace(step, table=table, file=Path(step.file).name)


def run(analysis: Analysis) -> Findings:
    with progress_bar("Computing") as progress:
        return analysis.run(progress)
