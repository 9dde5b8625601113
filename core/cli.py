"""The `medianlab` command."""

import atexit
import gc
import sys
from typing import Annotated

import typer

from .commands import compare, dashboard, estimate, model, one_sample, outliers, run, studies
from .errors import InputError
from .text.console import spell_out_missing_signs
from .version import VERSION

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for module in (dashboard, compare, model, estimate, one_sample, outliers, run, studies):
    app.add_typer(module.commands)


@app.callback(invoke_without_command=True)
def medianlab(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Robust multivariate location. Without a command, opens the dashboard."""
    if version:
        print(VERSION)
        raise typer.Exit
    if context.invoked_subcommand is None:
        dashboard.open_dashboard()
    elif context.invoked_subcommand != "open":
        # Nearly all of a command's objects are its libraries', which are never garbage.
        gc.set_threshold(500_000)
        atexit.register(gc.freeze)


def main(arguments: list[str] | None = None) -> None:
    spell_out_missing_signs()
    try:
        # A column may be called "*" or "~", which would be taken for files on Windows.
        app(arguments, prog_name="medianlab", windows_expand_args=False)
    except InputError as error:
        from .tables.preparation.written import flag_advice

        print(f"Error: {error}{flag_advice(error.remedies)}", file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    main()
