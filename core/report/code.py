"""The Python script and the shell command that repeat an analysis.

A user's text enters the script only through `repr`, and the command only through `Shell.quote`.
"""

import dataclasses
import sys
from dataclasses import dataclass, field
from typing import Any

from ..analyses.record import AnalysisKind, Findings, Flags
from ..errors import InputError
from ..tables.preparation import Join, Step, original_of, steps_of
from ..tables.preparation.written import format_step, settings_of
from ..tables.sample import LeftOut, Sample, Selection
from ..tables.table import Table
from ..text.shells import Shell, local_shell
from ..text.typed_lists import format_names, format_rows
from ..version import VERSION

SAVED_FILE = "medianlab-analysis.json"
STAND_IN = "medianlab-data.parquet"  # for data that came from no file
_MODULES = {  # what `core` itself lacks
    "check_sensitivity": "inference.sensitivity",
    "correlations": "inference.describe.correlations",
    "manova": "inference.models.classical",
    "level_differences": "inference.models.after",
    "slopes": "inference.models.after",
}
_PACKAGES = ("numba", "pandas", "sklearn", "plotly")
_WIDTH = 88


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
    joins = [step for step in _steps(table, DataFile()) if isinstance(step, Join)]
    return {STAND_IN: original_of(table)} | {step.file: step.table for step in joins}


def _steps(table: Table, file: DataFile) -> list[Step]:
    steps = list(steps_of(table))
    for place, step in enumerate(steps):
        if isinstance(step, Join) and file.path == STAND_IN:
            name = f"medianlab-joined-{place + 1}.parquet"
            steps[place] = Join(step.on, step.to, name, table=step.table)
    return steps


def _preparing(steps: list[Step], file: DataFile) -> list[str]:
    lines = []
    for step in steps:
        given, settings = "", settings_of(step)
        if isinstance(step, Join):
            lines.append(
                _call("other = core.read_table", [repr(step.file or file.path)], step.reading)
            )
            given, settings = (
                ", table=other",
                {k: settings[k] for k in ("on", "to") if k in settings},
            )
        written = ", ".join(f"{name}={value!r}" for name, value in settings.items())
        lines.append(f"table = prepare(table, [{type(step).__name__}({written}{given})])")
    return lines


def script(
    findings: Findings, file: DataFile, checkout: str = ".", python: str | None = None
) -> str:
    """`checkout` is the folder to import from if MedianLab is not installed. A Python that lacks
    the packages hands over to `python`, by default the one that `make run` made there."""
    settings, sample = findings.analysis.settings, findings.analysis.sample
    calls = [
        c for c in findings.analysis.calls if not isinstance(findings.outcomes[c.key], InputError)
    ]
    calls += settings.later_calls(findings)
    functions = [call.function.__name__ for call in calls]
    imports = ["tables.sample import Selection, make_sample"]
    steps = _steps(findings.analysis.table, file)
    if file.saved:
        imports = ["analyses.saved.file import load"]
    elif steps:
        names = ", ".join(sorted({type(step).__name__ for step in steps}))
        imports.insert(0, f"tables.preparation import {names}, prepare")
    imports += [f"{_MODULES[name]} import {name}" for name in _MODULES if name in functions]
    imports.append("text.console import spell_out_missing_signs")
    lines = [
        f"# Written by MedianLab {VERSION}.",
        "try:",
        "    from medianlab import core",
        *(f"    from medianlab.core.{line}" for line in imports),
        "except ImportError:  # not installed, so use a checkout",
        *_from_checkout(checkout, python),
        "    import core",
        *(f"    from core.{line}" for line in imports),
        "",
        "spell_out_missing_signs()  # print in UTF-8, also to a file on Windows",
        *(_loading(file) if file.saved else _reading(sample, file, steps, settings.is_model())),
        "print(sample)",
    ]
    for call, function in zip(calls, functions, strict=True):
        name, source = call.key.replace("-", "_"), "" if function in _MODULES else "core."
        written = _call(f"{name} = {source}{function}", list(call.written), call.arguments)
        lines += ["", written, f"print({name})"]
    return "\n".join(lines) + "\n"


def _from_checkout(checkout: str, python: str | None) -> list[str]:
    inside = "Scripts/python.exe" if sys.platform == "win32" else "bin/python"
    made = f'os.path.abspath(f"{{checkout}}/.venv/{inside}")'
    return [
        "    import os, subprocess, sys",
        "    from importlib.util import find_spec",
        "",
        f"    checkout = {checkout!r}  # the checkout's folder",
        f"    python = {made if python is None else repr(python)}  # has its packages",
        f"    lacking = not all(map(find_spec, {_PACKAGES!r}))",
        '    if lacking and "__file__" in globals() and sys.executable != python:',
        "        sys.exit(subprocess.call([python, __file__, *sys.argv[1:]]))",
        "    sys.path.insert(0, checkout)",
    ]


def _reading(sample: Sample, file: DataFile, steps: list[Step], for_model: bool) -> list[str]:
    usual = dataclasses.asdict(Selection(()))
    chosen = {k: v for k, v in dataclasses.asdict(sample.selection).items() if v != usual[k]}
    return [
        _call("table = core.read_table", [repr(file.path)], file.reading),
        *_preparing(steps, file),
        _call("selection = Selection", [], chosen),
        f"sample = make_sample(table, selection{', for_model=True' if for_model else ''})",
    ]


def _loading(file: DataFile) -> list[str]:
    return [
        f"with open({file.path!r}, 'rb') as saved:",
        "    sample = load(saved.read()).analysis.sample",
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
    chosen = sample.selection
    roles: Flags = chosen.roles
    excluded = set(chosen.excluded_rows)
    if not settings.is_test:  # the command knows labels only as a way to choose rows
        roles = {
            role: name
            for role, name in roles.items()
            if role == "label" or (chosen.levels and name in chosen.factors)
        }
        told = LeftOut.EXCLUDED, LeftOut.NOT_CHOSEN, LeftOut.NO_VALUE  # by the other flags
        excluded |= set(sample.rows_left_out(*(it for it in LeftOut if it not in told)))
    if settings.is_model():
        lists = {"factors": chosen.factors, "covariates": chosen.covariates}
        roles |= {flag: format_names(names) or None for flag, names in lists.items()}
        roles |= {"group": None, "second_group": None}
    elif "second_group" in roles:
        roles["second_group"] = list(chosen.factors[1:])
    return {
        **{role.replace("_", "-"): name for role, name in roles.items()},
        "only-groups": format_names(chosen.levels or ()) or None,
        "columns": format_names(chosen.columns) or None,
        "exclude": format_rows(excluded) or None,
        "log": format_names(chosen.log_columns) or None,
    }


def _words(flags: Flags, shell: Shell) -> list[str]:
    words = []
    for flag, given in flags.items():
        for value in given if isinstance(given, list) else [given]:
            if value is not None:
                words.append(
                    f"--{flag}" if value is True else f"--{flag} {shell.quote(str(value))}"
                )
    return words
