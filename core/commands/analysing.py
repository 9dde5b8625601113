"""What every command that analyses data does: read, run, print, and write what was asked for."""

import dataclasses
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..analyses.record import Analysis, AnalysisKind, Findings
from ..errors import InputError
from ..notes import Note, distinct, info
from ..report.code import DataFile
from ..runtime.files import check_writable, write_whole
from ..runtime.limits import Limits
from ..tables.editing import spent_columns
from ..tables.preparation import Join, Step, prepare
from ..tables.preparation.written import flag_advice, parse_step
from ..tables.readers.reader import read_table
from ..tables.sample import Sample, Selection, make_sample
from ..tables.selection import ONE_COLUMN, factor_fields
from ..tables.suggestions import default_columns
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
                print(_printed(findings))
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
        steps = [_with_its_table(parse_step(text), file) for text in flags["step"] or ()]
        self.table = table = prepare(read_table(file, **self.file.overrides), steps)
        roles: dict[str, Any] = {role: flags.get(role) for role in ONE_COLUMN}
        for_model, covariates = "factors" in flags, parse_names(flags.get("covariates"))
        factors = [*filter(None, [roles["group"]]), *(roles["second_group"] or ())]
        roles |= factor_fields(parse_names(flags["factors"]) if for_model else factors)
        further = roles.pop("further_factors")
        if flags["only_groups"] is not None and not roles["group"]:
            raise InputError(
                f"--only-groups needs --{'factors' if for_model else 'group'}, to say which column "
                "holds the labels."
            )
        columns, notes = parse_names(flags["columns"]), table.notes
        notes = (*(info("step", step.sentence) for step in steps), *notes)
        dropped = [name for names in flags["drop"] or () for name in parse_names(names)]
        # A message names a variable as it is analysed.
        log_all = flags["log"] == "all" and "all" not in table.frame
        logs = tuple(table.frame) if log_all else parse_names(flags["log"])
        logged = {f"log({name})": name for name in logs}
        dropped = [table.column(logged.get(name, name)) for name in dropped]
        columns = tuple(
            name for name in columns if not dropped or table.column(name) not in dropped
        )
        if flags["columns"] and dropped and not columns:
            raise InputError("--drop leaves none of --columns. Keep at least one variable.")
        if not columns:
            taken = [*roles.values(), *further, *covariates, *dropped, *spent_columns(table)]
            columns, passed_over = default_columns(
                table, taken, most_variables, group=roles["group"]
            )
            notes += passed_over
        selection = Selection(
            columns,
            levels=None if flags["only_groups"] is None else parse_names(flags["only_groups"]),
            excluded_rows=parse_rows(flags["exclude"] or "", len(table.frame)),
            log_columns=columns if log_all else logs,
            covariates=covariates,
            further_factors=further,
            **roles,
        )
        sample = make_sample(table, selection, for_model=for_model)
        self.sample = dataclasses.replace(sample, notes=(*notes, *sample.notes))

    def answer(self, settings: AnalysisKind) -> None:
        try:
            findings = run(Analysis(self.table, self.sample, settings))
        except InputError:
            for warning in _warnings(self.sample, settings):  # these may be the real reason
                print(warning, file=sys.stderr)
            raise
        self.outputs.deliver(findings, self.file)


def _with_its_table(step: Step, data_file: Path) -> Step:
    if not isinstance(step, Join):
        return step
    if not (step.file or step.sheet):
        raise InputError("The step 'join' needs file=, or sheet= for a sheet of the same file.")
    table = read_table(step.file or data_file, **step.reading)
    return dataclasses.replace(step, table=table, file=Path(step.file).name)


def _warnings(sample: Sample, settings: AnalysisKind) -> list[str]:
    """What must be read before the answer, with the flag that mends it."""
    repeats = [sample.repeats] if sample.repeats and settings.is_test else []
    notes = distinct(sample.offers, repeats)
    return [f"Warning: {note}{flag_advice(note.remedies)}" for note in notes]


def _printed(findings: Findings) -> str:
    sample, settings = findings.analysis.sample, findings.analysis.settings
    rest = tuple(
        Note(note + flag_advice(note.remedies), note.code, note.severity)
        for note in sample.notes
        if note not in sample.offers
    )
    analysis = dataclasses.replace(
        findings.analysis, sample=dataclasses.replace(sample, notes=rest)
    )
    paragraphs = settings.printed(dataclasses.replace(findings, analysis=analysis))
    return "\n".join([*_warnings(sample, settings), "\n\n".join(paragraphs)])


def run(analysis: Analysis) -> Findings:
    with progress_bar("Computing") as progress:
        return analysis.run(progress)
