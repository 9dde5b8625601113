"""The `medianlab` command."""

import atexit
import gc
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from .analyses.kinds import COMMANDS
from .commands import dashboard, run, studies
from .errors import InputError
from .text.console import spell_out_missing_signs
from .version import VERSION


class _Commands(TyperGroup):
    """An analysis's command is made when called, so that `--help` and `open` start at once."""

    def resolve_command(self, context: Any, arguments: list[str]) -> Any:
        if arguments[0] != "open":
            # Nearly all of a command's objects are its libraries', which are never garbage.
            gc.set_threshold(500_000)
            atexit.register(gc.freeze)
        if arguments[0] in COMMANDS:
            from .commands.derived import command_for

            self.commands[arguments[0]] = command_for(arguments[0])
        return super().resolve_command(context, arguments)


app = typer.Typer(
    cls=_Commands, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)
for name, (_, summary) in COMMANDS.items():
    app.command(name, help=summary)(lambda: None)
for module in (dashboard, run, studies):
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
