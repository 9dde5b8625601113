"""An analysis's command, made from its roles and settings."""

import inspect
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from ..analyses.kinds import COMMANDS, kind_of
from ..analyses.record import AnalysisKind
from ..analyses.settings import Flag
from ..tables.preparation import STEPS
from ..tables.selection import ROLES
from ..text.wording import listing
from . import common
from .analysing import Outputs, answer

_NAMES = "A,B,..."
_DATA = (
    Flag("only-groups", "The groups to use. By default all.", _NAMES),
    Flag("columns", "The variables. By default all measurements.", _NAMES),
    Flag("drop", "Variables to leave out; may be repeated.", _NAMES, repeats=True),
    Flag("exclude", "Data rows to leave out, from 1.", "3,10-14"),
    Flag("log", "Variables to take logarithms of, or all.", _NAMES),
    Flag(
        "step",
        f"A step that prepares the table; may be repeated, in order. One of {listing(STEPS, 99)}, "
        "then its settings: 'missing codes=-999'.",
        "'STEP NAME=VALUE'",
        repeats=True,
    ),
    Flag("separator", "The character between cells, or 'tab' or 'space'.", "C"),
    Flag("decimal", "The decimal mark: '.' or ','.", "C"),
    Flag("encoding", "Such as utf-8 or cp1252.", "NAME"),
    Flag("sheet", "The sheet of a workbook.", "NAME"),
    Flag("label-case", "Labels that differ only by case: keep apart, merge, or auto.", "HOW"),
)
_File = Annotated[Path, typer.Argument(help="The data file.", metavar="FILE")]
_Header = Annotated[
    int | None, typer.Option(help="The line of the column names, from 1; 0 for none.", metavar="N")
]


def command_for(name: str) -> Any:
    key, help = COMMANDS[name]
    kind = kind_of(key)

    def run(
        file: Path, report: Path | None, save: Path | None, as_json: bool, **given: Any
    ) -> None:
        flags = {flag.replace("_", "-"): value for flag, value in given.items()}
        answer(kind, file, flags, Outputs(file, report, save, as_json, flags.get("new")))

    parameters = [
        _parameter("file", _File),
        *map(_option, (*_role_flags(kind), *kind.own_flags(), *_DATA)),
        _parameter("header", _Header, None),
        _parameter("report", common.Report, None),
        _parameter("save", common.Save, None),
        _parameter("as_json", common.AsJson, False),
    ]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {it.name: it.annotation for it in parameters}
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.command(name, help=help)(run)
    return typer.main.get_command(app)


def _role_flags(kind: type[AnalysisKind]) -> Iterator[Flag]:
    if not kind.is_model():
        compared = "group" in kind.roles
        help = ROLES["group"].help if compared else "The column that --only-groups chooses by."
        yield Flag("group", help, "COL")
        help = "A column to combine with the group; may be repeated."
        yield Flag("second-group", help, "COL", repeats=True)
    for key in (*kind.roles, "label"):
        if key != "group":
            yield Flag(key, ROLES[key].help, _NAMES if ROLES[key].many else "COL")


def _option(flag: Flag) -> inspect.Parameter:
    kind: Any = str | None if flag.default is None else type(flag.default)
    option = typer.Option(f"--{flag.name}", help=flag.help, metavar=flag.metavar or None)
    annotation = Annotated[list[str] | None if flag.repeats else kind, option]  # type: ignore[valid-type]
    return _parameter(flag.name.replace("-", "_"), annotation, flag.default)


def _parameter(
    name: str, annotation: Any, default: Any = inspect.Parameter.empty
) -> inspect.Parameter:
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, default=default, annotation=annotation)
