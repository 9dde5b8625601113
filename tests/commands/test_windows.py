import os
import subprocess
import sys

import typer.core

from core import cli
from tests.datasets import ROOT


def test_narrow_output_becomes_utf_8():
    program = (
        "from core.text.console import spell_out_missing_signs as spell; spell();"
        "print('\\u22121.5, \\u03c7\\xb2, p \\u2264 1, \\xe9, \\u4e2d')"
    )
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, env=environment)
    assert printed.decode("utf-8").strip() == "−1.5, χ², p ≤ 1, é, 中"


def test_stars_and_tildes_in_arguments_are_not_expanded(monkeypatch):
    given = {}
    monkeypatch.setattr(typer.core, "_main", lambda *_, **settings: given.update(settings))
    cli.main()
    assert given["windows_expand_args"] is False
