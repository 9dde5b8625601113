"""Printing where the encoding lacks some signs, as it does in output redirected on Windows."""

import codecs
import io
import sys

_HANDLER = "medianlab-spelt-out"
_SPELT_OUT = {
    "−": "-",
    "–": "-",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "×": "x",
    "²": "^2",
    "…": "...",
    "→": "->",
    "χ": "chi",
    "φ": "phi",
    "λ": "lambda",
    "Λ": "Lambda",
    **{chr(ord("₀") + digit): str(digit) for digit in range(10)},
}


def spell_out_missing_signs() -> None:
    """From now on, `print` writes a plain stand-in or an escape for what it cannot encode."""
    codecs.register_error(_HANDLER, _stand_in)
    for output in (sys.stdout, sys.stderr):
        if isinstance(output, io.TextIOWrapper):
            output.reconfigure(errors=_HANDLER)


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    sign = error.object[error.start]
    return _SPELT_OUT.get(sign, ascii(sign)[1:-1]), error.start + 1
