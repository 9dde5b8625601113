"""How a command is written for a terminal."""

import re
import shlex
import sys
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Shell:
    name: str
    language: str  # for highlighting
    quote: Callable[[str], str]
    continuation: str  # ends a line that goes on
    with_path: str  # starts {python} so that it imports from {folder}


def _for_powershell(word: str) -> str:
    if re.fullmatch(r"[A-Za-z][\w.-]*|0|[1-9]\d*", word, re.ASCII):
        return word
    return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"  # curly quotes end a string too


POSIX = Shell("bash or zsh", "bash", shlex.quote, " \\", "PYTHONPATH={folder} {python}")
POWERSHELL = Shell(
    "PowerShell", "powershell", _for_powershell, " `", "$env:PYTHONPATH = {folder}; & {python}"
)


def local_shell() -> Shell:
    return POWERSHELL if sys.platform == "win32" else POSIX
