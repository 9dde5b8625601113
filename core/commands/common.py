"""Flags, input and output that the commands share.

The commands import the statistics inside their bodies, so that `--help` and `open` start at once.
"""

import contextlib
import json
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

Seed = Annotated[int, typer.Option("--seed", help="The seed of the random numbers.", metavar="N")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Report = Annotated[
    Path | None, typer.Option(help="Write an HTML report that opens offline.", metavar="OUT.html")
]
Save = Annotated[
    Path | None, typer.Option(help="Save the data, choices and results.", metavar="OUT.json")
]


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
