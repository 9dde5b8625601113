"""Printing where the encoding lacks some signs, as it does in output redirected on Windows."""

import io
import sys


def spell_out_missing_signs() -> None:
    """From now on, `print` writes UTF-8."""
    for output in (sys.stdout, sys.stderr):
        if isinstance(output, io.TextIOWrapper):
            output.reconfigure(encoding="utf-8", errors=output.errors)
