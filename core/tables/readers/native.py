"""Calls `native_worker`, and turns each way in which it can fail into a message."""

import os
import pickle
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...runtime.limits import MEGABYTE, limits
from ..cells import shown

_WORKER = Path(__file__).with_name("native_worker.py")
_OVERHEAD = 256 * MEGABYTE  # the interpreter and its libraries
# How the libraries report a file that they cannot parse, unless they only lack a feature.
_DAMAGE = r"(?:Calamine|Xml|Zip|Readstat)Error: (?:Invalid|(?!.*(?i:unsupported|not supported)))"


def run_native(job: str, what: str, data: bytes, *arguments: Any) -> dict[str, Any]:
    """`what` names the file in messages, as in "The workbook is damaged"."""
    request = (job, (data, *arguments), limits().unpacked_bytes + _OVERHEAD, sys.path)
    try:
        done = subprocess.run(
            [sys.executable, "-P", str(_WORKER)],
            input=pickle.dumps(request),
            capture_output=True,
            timeout=30 + 5 * len(data) / MEGABYTE,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread reserves memory
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"The {what} takes too long to read. Save the table as CSV.") from None
    if done.returncode == 0:
        answer: dict[str, Any] = pickle.loads(done.stdout)
        if "error" not in answer:
            return answer
        raise _explain(what, answer["error"])
    raise _explain(what, done.stderr.decode(errors="replace") or "the reader crashed")


def damaged(what: str) -> InputError:
    return InputError(f"The {what} is damaged or cut short. Save it again, or as CSV.")


def _explain(what: str, error: str) -> InputError:
    if error.startswith(("ModuleNotFoundError", "ImportError")):
        return InputError(f"A library that reads the {what} is not installed ({error}).")
    if error.startswith("PasswordError"):
        return InputError(f"The {what} has a password. Save a copy without one.")
    if re.search("(?i)memory|limit exceeded", error):
        return InputError(
            f"Unpacked, the {what} takes more than the limit of "
            f"{limits().unpacked_bytes / MEGABYTE:,.0f} MB. Delete stray cells far from the "
            "table, or save the table as CSV."
        )
    if re.search("(?i)encoding|unicode|character set", error):
        return InputError(
            f"The text in the {what} cannot be decoded. Set the encoding, or save it as CSV."
        )
    if re.match(_DAMAGE, error):
        return damaged(what)
    return InputError(f"The {what} could not be read: {shown(error, 200)}. Save the table as CSV.")
