"""Flags, input and output that the commands share.

The commands import the statistics inside their bodies, so that `--help` and `open` start at once.
"""

import contextlib
import dataclasses
import json
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError
from ..text.typed_lists import parse_names, parse_rows

if TYPE_CHECKING:
    from ..results import Result
    from ..tables.sample import Sample
    from ..tables.table import Table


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
Exclude = Annotated[str | None, _text("--exclude", "Data rows to leave out, from 1.", "3,10-14")]
Log = Annotated[str | None, _text("--log", "Variables to take the logarithm of.", "A,B,...")]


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


def select(
    table: "Table", columns: str | None, exclude: str | None, log: str | None, **labels: Any
) -> "Sample":
    """The sample that the flags ask for. `labels` are the `Selection`'s group, block and so on."""
    from ..tables.sample import Selection, default_columns, make_sample

    chosen, notes = parse_names(columns), tuple[str, ...]()
    if not chosen:
        taken = tuple(name for name in labels.values() if isinstance(name, str))
        chosen, notes = default_columns(table, taken)
    excluded = parse_rows(exclude or "", len(table.frame))
    selection = Selection(chosen, excluded_rows=excluded, log_columns=parse_names(log), **labels)
    sample = make_sample(table, selection)
    return dataclasses.replace(sample, notes=(*table.notes, *notes, *sample.notes))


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


def show(result: "Result", notes: Sequence[str], as_json: bool) -> None:
    """Print a result, with the notes on how its data were read."""
    from ..results import plain

    result = dataclasses.replace(result, notes=tuple(dict.fromkeys((*result.notes, *notes))))
    print(json.dumps(plain(result), indent=2, allow_nan=False) if as_json else result)
