"""The Python script and the shell command that repeat an analysis.

A user's text enters the script only through `repr`, and the command only through `Shell.quote`.
"""

import dataclasses
import sys
from dataclasses import dataclass, field
from typing import Any

from ..analyses.record import AnalysisKind, Findings
from ..analyses.settings import Flags
from ..errors import InputError
from ..tables.preparation import Step
from ..tables.preparation.appending import FromFile
from ..tables.preparation.written import format_step, settings_of
from ..tables.sample import Sample, Selection
from ..tables.selection import ROLES
from ..tables.table import Table
from ..text.shells import Shell, local_shell
from ..text.typed_lists import format_names, format_rows
from ..version import VERSION

SAVED_FILE = "medianlab-analysis.json"
STAND_IN = "medianlab-data.parquet"  # for data that came from no file
_WIDTH = 88
# Code that is passed on names no local folder.
_OWN_CHECKOUT = None if __name__.startswith("medianlab.") else "."


@dataclass(frozen=True)
class DataFile:
    """Where the code finds the table, and what the reader was told about it."""

    path: str = STAND_IN
    overrides: dict[str, Any] = field(default_factory=dict)
    saved: bool = False  # it is this very analysis, saved with its table

    @property
    def reading(self) -> dict[str, Any]:
        return {name: value for name, value in self.overrides.items() if value is not None}


def stand_ins(table: Table) -> dict[str, Table]:
    """For data that came from no file: the files that the code reads, and what each must hold."""
    joins = [step for step in _steps(table, DataFile()) if isinstance(step, FromFile)]
    return {STAND_IN: table.original} | {step.file: step.table for step in joins}


def _steps(table: Table, file: DataFile) -> list[Step]:
    steps = list(table.steps)
    for place, step in enumerate(steps):
        if isinstance(step, FromFile) and file.path == STAND_IN:
            name = f"medianlab-joined-{place + 1}.parquet"
            unread: dict[str, Any] = dict.fromkeys(step.reading)
            steps[place] = dataclasses.replace(step, file=name, **unread)
    return steps


def _preparing(steps: list[Step], file: DataFile) -> list[str]:
    lines = []
    for step in steps:
        given, settings = [], settings_of(step)
        if isinstance(step, FromFile):
            lines.append(
                _call("other = core.read_table", [repr(step.file or file.path)], step.reading)
            )
            given, settings = (
                ["table=other"],
                {k: settings[k] for k in settings if k not in ("file", *step.reading)},
            )
        written = ", ".join([*(f"{name}={value!r}" for name, value in settings.items()), *given])
        lines.append(f"table = core.prepare(table, [core.{type(step).__name__}({written})])")
    return lines


def script(findings: Findings, file: DataFile, checkout: str | None = _OWN_CHECKOUT) -> str:
    """With a `checkout`, it imports from that folder, and not from an installed MedianLab."""
    settings, sample = findings.analysis.settings, findings.analysis.sample
    calls = [
        c for c in findings.analysis.calls if not isinstance(findings.outcomes[c.key], InputError)
    ]
    lines = [f"from medianlab import core  # written by MedianLab {VERSION}"]
    if checkout is not None:
        lines = [
            "import sys",
            f"sys.path.insert(0, {checkout!r})  # a checkout of MedianLab {VERSION}",
            "import core  # or, if it is installed: from medianlab import core",
        ]
    steps = _steps(findings.analysis.table, file)
    lines += [
        "",
        "core.spell_out_missing_signs()  # print in UTF-8, also to a file on Windows",
        *(_loading(file) if file.saved else _reading(sample, file, steps, settings)),
        "print(sample)",
    ]
    for call in (*calls, *settings.later_calls(findings)):
        name = call.key.replace("-", "_")
        start = f"{name} = core.{call.function.__name__}"
        lines += ["", _call(start, list(call.written), call.arguments), f"print({name})"]
    return "\n".join(lines) + "\n"


def _reading(sample: Sample, file: DataFile, steps: list[Step], kind: AnalysisKind) -> list[str]:
    usual = dataclasses.asdict(Selection(()))
    chosen = {k: v for k, v in dataclasses.asdict(sample.honoured).items() if v != usual[k]}
    return [
        _call("table = core.read_table", [repr(file.path)], file.reading),
        *_preparing(steps, file),
        _call("selection = core.Selection", [], chosen),
        _call("sample = core.make_sample", ["table", "selection"], kind.sampling()),
    ]


def _loading(file: DataFile) -> list[str]:
    return [
        f"with open({file.path!r}, 'rb') as saved:",
        "    sample = core.load(saved.read()).analysis.sample",
    ]


def _call(start: str, given: list[str], keywords: dict[str, Any]) -> str:
    arguments = [*given, *(f"{name}={value!r}" for name, value in keywords.items())]
    line = f"{start}({', '.join(arguments)})"
    if len(line) <= _WIDTH:
        return line
    return "\n".join([f"{start}(", *_filled("   ", [f"{word}," for word in arguments], "   "), ")"])


def _filled(first: str, words: list[str], indent: str) -> list[str]:
    """Lines that break between the words, never inside a quoted one."""
    lines = [first]
    for word in words:
        if lines[-1].strip() and len(lines[-1]) + len(word) + 3 > _WIDTH:
            lines.append(indent)
        lines[-1] += f" {word}"
    return lines


def command(
    findings: Findings, file: DataFile, checkout: str | None = None, shell: Shell | None = None
) -> str:
    """With a `checkout`, it runs from that folder with this Python."""
    shell = shell or local_shell()
    settings, sample = findings.analysis.settings, findings.analysis.sample
    program = "medianlab"
    if checkout is not None:
        folder, python = shell.quote(checkout), shell.quote(sys.executable)
        program = shell.with_path.format(folder=folder, python=python) + " -P -m core.cli"
    path = f"./{file.path}" if file.path.startswith("-") else file.path
    if file.saved or settings.command is None:
        return f"{program} run {shell.quote(path) if file.saved else SAVED_FILE}"
    start = f"{program} {settings.command} {shell.quote(path)}"
    steps = {"step": list(map(format_step, _steps(findings.analysis.table, file)))}
    reading = {name.replace("_", "-"): value for name, value in file.reading.items()}
    data = steps | _data_flags(sample, settings) | reading
    lines = (_filled(start, _words(data | own, shell), " ") for own in settings.flags(sample))
    return "\n".join(map(f"{shell.continuation}\n".join, lines))


def _data_flags(sample: Sample, settings: AnalysisKind) -> Flags:
    chosen = sample.honoured
    roles: Flags = {}
    if not settings.is_model():
        roles = {"group": chosen.group, "second-group": list(chosen.factors[1:])}
    for key in (*settings.roles, "label"):
        names = ROLES[key].held(chosen)
        roles[key] = (format_names(names) or None) if ROLES[key].many else list(names)
    return roles | {
        "only-groups": format_names(chosen.levels or ()) or None,
        "columns": format_names(chosen.columns) or None,
        "exclude": format_rows(chosen.excluded_rows) or None,
        "log": format_names(chosen.log_columns) or None,
    }


def _words(flags: Flags, shell: Shell) -> list[str]:
    words = []
    for flag, given in flags.items():
        for value in given if isinstance(given, list) else [given]:
            if value is not None and value is not False:
                words.append(
                    f"--{flag}" if value is True else f"--{flag} {shell.quote(str(value))}"
                )
    return words
