"""`medianlab simulate` and `medianlab reproduce`."""

import typer

commands = typer.Typer()
