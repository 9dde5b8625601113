"""The Python script and the shell command that repeat an analysis.

A user's text enters the script only through `repr`, and the command only through `shlex.quote`.
"""

import dataclasses
import json
import shlex
from dataclasses import dataclass, field
from typing import Any

from ..analyses.compare import Settings
from ..analyses.record import Findings
from ..errors import InputError
from ..inference.groups import GROUP_TESTS
from ..tables.sample import Selection
from ..text.typed_lists import format_names, format_rows
from ..version import VERSION

STAND_IN = "medianlab-data.parquet"  # for data that came from no file
_MODULES = {"check_sensitivity": "inference.sensitivity"}  # what `core` itself lacks
_WIDTH = 88


@dataclass(frozen=True)
class DataFile:
    """Where the code finds the table, and what the reader was told about it."""

    path: str = STAND_IN
    overrides: dict[str, Any] = field(default_factory=dict)

    @property
    def reading(self) -> dict[str, Any]:
        return {name: value for name, value in self.overrides.items() if value is not None}


def script(findings: Findings, file: DataFile, checkout: str = ".") -> str:
    """`checkout` is the folder to import from if MedianLab is not installed."""
    analysis = findings.analysis
    settings, sample = analysis.settings, analysis.sample
    blocks = ["blocks=sample.blocks"] * (sample.blocks is not None)
    calls = {"test": ("compare_groups", blocks, settings.test_arguments(settings.statistic))}
    calls |= {
        part.key: (part.function, blocks * part.takes_blocks, part.arguments(settings))
        for part in analysis.asked
        if not isinstance(findings.outcomes[part.key], InputError)
    }
    imports = ["tables.sample import Selection, make_sample"]
    imports += [
        f"{_MODULES[name]} import {name}" for name, _, _ in calls.values() if name in _MODULES
    ]
    usual = dataclasses.asdict(Selection(()))
    chosen = {k: v for k, v in dataclasses.asdict(sample.selection).items() if v != usual[k]}
    lines = [
        f"# Written by MedianLab {VERSION}.",
        "try:",
        "    from medianlab import core",
        *(f"    from medianlab.core.{line}" for line in imports),
        "except ImportError:  # not installed, so use a checkout",
        "    import sys",
        "",
        f"    sys.path.insert(0, {checkout!r})  # the checkout's folder",
        "    import core",
        *(f"    from core.{line}" for line in imports),
        "",
        _call("table = core.read_table", [repr(file.path)], file.reading),
        _call("selection = Selection", [], chosen),
        "sample = make_sample(table, selection)",
        "print(sample)",
    ]
    for name, (function, more, arguments) in calls.items():
        start = f"{name} = {'core.' * (function not in _MODULES)}{function}"
        call = _call(start, ["sample.x", "sample.groups", *more], arguments)
        lines += ["", call, f"print({name})"]
    return "\n".join(lines) + "\n"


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


def command(findings: Findings, file: DataFile, checkout: str | None = None) -> str:
    """For a POSIX shell. With a `checkout`, it runs from that folder without installing."""
    analysis, usual = findings.analysis, Settings()
    settings, chosen = analysis.settings, analysis.sample.selection
    flags: list[tuple[str, Any]] = [
        ("group", chosen.group),
        ("second-group", chosen.second_group),
        ("only-groups", format_names(chosen.levels or ()) or None),
        ("columns", format_names(chosen.columns) or None),
        ("block", chosen.block),
        ("exclude", format_rows(set(chosen.excluded_rows)) or None),
        ("log", format_names(chosen.log_columns) or None),
        *file.reading.items(),
        ("statistic", settings.statistic),
    ]
    asked = [part.key for part in analysis.asked]
    takers = [part for part in analysis.needed if "scatter" in part.arguments(settings)]
    if settings.scatter_for(settings.statistic) or settings.scatter != usual.scatter:
        flags.append(("scatter", settings.scatter))
        # The command refuses a scatter that nothing it prints would use.
        if not settings.scatter_for(settings.statistic) and not {p.key for p in takers} & {*asked}:
            asked.append(takers[0].key)
    defaults = GROUP_TESTS[settings.statistic].settings({})
    flags += [
        ("option", f"{name}={value if isinstance(value, str) else json.dumps(value)}")
        for name, value in settings.options.items()
        if value != defaults[name]
    ]
    flags += [("resamples", settings.n_resamples), ("seed", settings.seed)]
    rare = {"pair-statistic": "pair_statistic", "level": "level", "bootstrap": "n_bootstrap"}
    flags += [
        (flag, getattr(settings, name))
        for flag, name in rare.items()
        if getattr(settings, name) != getattr(usual, name)
    ]

    program = "medianlab"
    if checkout is not None:
        program = f"PYTHONPATH={shlex.quote(checkout)} python -m core.cli"
    path = f"./{file.path}" if file.path.startswith("-") else file.path
    words = [f"--{flag} {shlex.quote(str(value))}" for flag, value in flags if value is not None]
    words += [f"--{key}" for key in asked]
    return " \\\n".join(_filled(f"{program} compare {shlex.quote(path)}", words, " "))
