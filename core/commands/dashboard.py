"""`medianlab open`."""

import gc
import os
import runpy
import socket
import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from ..runtime.limits import FILE_VARIABLE, MEGABYTE, SERVE_VARIABLE, limits

commands = typer.Typer()
APP = Path(__file__).parents[2] / "app.py"
_OPEN_FILES = 10_240  # the most that macOS allows


@commands.command("open")
def open_dashboard(
    file: Annotated[
        Path | None, typer.Argument(help="A data file or saved analysis.", metavar="[FILE]")
    ] = None,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="By default the first free one from 8501.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Open no browser.")] = False,
    serve: Annotated[
        bool, typer.Option("--serve", help="Let other computers in, with lower size limits.")
    ] = False,
    address: Annotated[
        str | None, typer.Option(help="With --serve: listen here only.", metavar="IP")
    ] = None,
) -> None:
    """Open the dashboard."""
    if address and not serve:
        raise InputError("--address goes with --serve. Without it, only this computer is served.")
    address = address or ("0.0.0.0" if serve else "127.0.0.1")
    if serve:
        os.environ[SERVE_VARIABLE] = "1"
        _allow_many_connections()
    if file is not None:
        if not file.is_file():  # said here, in the terminal. The page explains the rest
            raise InputError(f"There is no file '{file}'. Check its name and folder.")
        os.environ[FILE_VARIABLE] = str(file.resolve())
    if port is not None:
        _require_free(address, port)

    # Also in .streamlit/config.toml; flags win over a user's own Streamlit settings.
    settings = {
        "server.address": address,
        "server.showEmailPrompt": "false",
        "server.maxUploadSize": limits().file_bytes // MEGABYTE,
        "browser.gatherUsageStats": "false",
    }
    settings |= {"server.allowedHosts": "*"} if serve else {}
    if address in ("0.0.0.0", "::"):  # or Streamlit asks an outside host what address to print
        settings["browser.serverAddress"] = socket.gethostname()
    settings |= {"server.headless": "true"} if no_browser or serve else {}
    settings |= {"server.port": port} if port else {}
    sys.argv = ["streamlit", "run", str(APP), *(f"--{k}={v}" for k, v in settings.items())]
    gc.disable()  # until the server has warmed up: a sixth of its imports' time went to collecting
    runpy.run_module("streamlit", run_name="__main__")


def _allow_many_connections() -> None:
    """A visitor takes four open files or more, and the usual limit is 256 or 1,024."""
    if sys.platform != "win32":
        import resource

        now, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = _OPEN_FILES if most == resource.RLIM_INFINITY else min(_OPEN_FILES, most)
        if 0 <= now < wanted:
            with suppress(OSError, ValueError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, most))


def _require_free(address: str, port: int) -> None:
    try:
        family = socket.AF_INET6 if ":" in address else socket.AF_INET
        socket.create_server((address, port), family=family).close()
    except OSError as error:
        raise InputError(
            f"Cannot listen on port {port} ({error.strerror}). Choose another with --port."
        ) from None
