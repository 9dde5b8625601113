"""Flags, input and output that the commands share.

The commands import the statistics inside their bodies, so that `--help` and `open` start at once.
"""

import contextlib
import json
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import InputError


def _text(flag: str, help: str, metavar: str, **more: Any) -> Any:
    return typer.Option(flag, help=help, metavar=metavar, **more)


File = Annotated[Path, typer.Argument(help="The data file.", metavar="FILE")]
Columns = Annotated[
    str | None, _text("--columns", "The variables. By default all measurements.", "A,B,...")
]
Scatter = Annotated[
    str | None, _text("--scatter", "The scatter to whiten with. By default the method's.", "KEY")
]
Options = Annotated[
    list[str] | None, _text("--option", "An option of the method; may be repeated.", "NAME=VALUE")
]
Resamples = Annotated[int, _text("--resamples", "0 gives the large-sample p-value alone.", "N")]
Seed = Annotated[int, _text("--seed", "The seed of the random numbers.", "N")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Separator = Annotated[
    str | None, _text("--separator", "The character between cells, or 'tab' or 'space'.", "C")
]
Decimal = Annotated[str | None, _text("--decimal", "The decimal mark: '.' or ','.", "C")]
Encoding = Annotated[str | None, _text("--encoding", "Such as utf-8 or cp1252.", "NAME")]
Header = Annotated[
    int | None, _text("--header", "The line of the column names, from 1; 0 for none.", "N")
]
Sheet = Annotated[str | None, _text("--sheet", "The sheet of a workbook.", "NAME")]
LabelCase = Annotated[
    str | None,
    _text("--label-case", "Labels that differ only by case: keep apart, merge, or auto.", "HOW"),
]
Exclude = Annotated[str | None, _text("--exclude", "Data rows to leave out, from 1.", "3,10-14")]
Log = Annotated[str | None, _text("--log", "Variables to take logarithms of, or all.", "A,B,...")]
SecondGroup = Annotated[
    list[str] | None,
    _text("--second-group", "A column to combine with the group; may be repeated.", "COL"),
]
OnlyGroups = Annotated[
    str | None, _text("--only-groups", "The groups to use. By default all.", "A,B,...")
]
GroupOfRows = Annotated[
    str | None, _text("--group", "The column that --only-groups chooses by.", "COL")
]
# Spelt out, since importing STEPS would load pandas. A test keeps the two alike.
Steps = Annotated[
    list[str] | None,
    _text(
        "--step",
        "A step that prepares the table; may be repeated, in order. One of turn, widen, "
        "lengthen, fill-down, repeat, join, keep, exclude, exclude-rows, derive, reverse, "
        "log-ratios, hellinger, missing, below-limit, combine, rename, order, leave-out, "
        "keep-only and make-group, then its settings: 'missing codes=-999'.",
        "'STEP NAME=VALUE'",
    ),
]
Drop = Annotated[
    list[str] | None, _text("--drop", "Variables to leave out; may be repeated.", "A,B,...")
]
Label = Annotated[str | None, _text("--label", "The column that names the rows.", "COL")]
Report = Annotated[
    Path | None, _text("--report", "Write an HTML report that opens offline.", "OUT.html")
]
Save = Annotated[Path | None, _text("--save", "Save the data, choices and results.", "OUT.json")]


def method_options(pairs: Sequence[str] | None, method: Any) -> dict[str, Any]:
    """`name=value` pairs. A value is a number, a list of numbers, or else a word."""
    options = {}
    for pair in pairs or ():
        name, equals, text = (part.strip() for part in pair.partition("="))
        if not equals:
            raise InputError(f"--option takes name=value, such as k=2; not '{pair}'.")
        try:
            options[name] = json.loads(f"[{text}]" if "," in text and text[0] != "[" else text)
        except ValueError:
            options[name] = text
    method.settings(options)  # refuses names such as rng, which would clash with an argument
    return options


@contextlib.contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None] | None]:
    """A bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def print_json(value: Any) -> None:
    from ..results import plain

    print(json.dumps(plain(value), indent=2, allow_nan=False))
