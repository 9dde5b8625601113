import ast
import json
import os
import shutil
import subprocess
import sys
from types import ModuleType

import pytest

from core.report import code
from core.results import plain
from core.text.shells import POWERSHELL
from tests.analyses.cases import (
    awkward_findings,
    awkward_frame,
    command_line,
    findings_of,
    frame_of,
)
from tests.datasets import ROOT

FILE = code.DataFile("-it's $HOME.txt", {"separator": ";", "decimal": ",", "sheet": None})
PARTS = ("pairs", "effects", "spread", "sensitivity")


def without_notes(values):
    return {key: value for key, value in values.items() if key != "notes"}


def as_the_shell_splits(command):
    shown = f"medianlab() {{ printf '%s\\0' \"$@\"; }}\n{command}"
    words = subprocess.run(["sh", "-c", shown], capture_output=True, text=True, check=True).stdout
    return words.split("\0")[:-1]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    awkward_frame().to_csv(FILE.path, sep=";", decimal=",", index=False)
    return tmp_path


def test_the_script_gives_the_same_numbers_from_a_checkout(folder):
    findings = awkward_findings()
    script = code.script(findings, FILE, str(ROOT))
    uninstalled = "import sys; sys.modules['medianlab'] = None\n"
    dump = (
        "import json\nfrom core.results import plain\n"
        f"print(json.dumps(plain([test, {', '.join(PARTS)}])))"
    )
    (folder / "analysis.py").write_text(uninstalled + script + dump, encoding="utf-8")
    run = subprocess.run([sys.executable, "analysis.py"], capture_output=True, check=True)
    expected = plain([findings.outcomes["test"], *(findings.outcomes[key] for key in PARTS)])
    printed = json.loads(run.stdout.splitlines()[-1])
    assert list(map(without_notes, printed)) == list(map(without_notes, expected))


def test_the_command_runs_from_a_checkout_whatever_python_is_on_the_path(folder):
    frame = frame_of([9, 9])
    frame.to_parquet(code.STAND_IN)
    findings = findings_of(frame, follow_ups=())
    line = code.command(findings, code.DataFile(), str(ROOT))
    run = subprocess.run(line, shell=True, env={"PATH": ""}, capture_output=True, check=True)
    assert str(findings.outcomes["test"]).splitlines()[-1] in run.stdout.decode()


def test_the_script_prints_where_the_encoding_lacks_signs(folder):
    frame = frame_of([9, 9])
    frame.to_parquet(code.STAND_IN)
    script = code.script(findings_of(frame, follow_ups=()), code.DataFile(), str(ROOT))
    (folder / "analysis.py").write_text(script + "print('−1')", encoding="utf-8")
    narrow = os.environ | {"PYTHONIOENCODING": "cp1252"}
    printed = subprocess.check_output([sys.executable, "analysis.py"], env=narrow)
    assert printed.decode("utf-8").split()[-1] == "−1"


@pytest.mark.parametrize(
    ("word", "written"),
    [("A1", "A1"), ("99", "99"), ("a,b", "'a,b'"), ("1e3", "'1e3'"), ("$x's ’", "'$x''s ’’'")],
)
def test_words_are_quoted_for_powershell(word, written):
    assert POWERSHELL.quote(word) == written


@pytest.mark.skipif(not shutil.which("pwsh"), reason="needs PowerShell")
def test_powershell_passes_on_the_same_words_as_a_posix_shell(folder):
    findings = awkward_findings()
    written = code.command(findings, FILE, shell=POWERSHELL).removeprefix("medianlab")
    (folder / "words.py").write_text("import json, sys; print(json.dumps(sys.argv[1:]))")
    (folder / "run.ps1").write_text(f"& '{sys.executable}' words.py{written}", encoding="utf-8")
    words = json.loads(subprocess.check_output(["pwsh", "-NoProfile", "run.ps1"]))
    assert words == as_the_shell_splits(code.command(findings, FILE))


def test_code_to_pass_on_names_no_local_folder():
    shared = code.script(awkward_findings(), FILE) + code.command(awkward_findings(), FILE)
    assert str(ROOT) not in shared and sys.prefix not in shared


def test_the_script_for_an_installed_package_imports_only_its_core(folder, monkeypatch):
    findings, package, names = awkward_findings(), ModuleType("medianlab"), {}
    package.core = sys.modules["core"]
    monkeypatch.setitem(sys.modules, "medianlab", package)
    script = code.script(findings, FILE, None)
    exec(script, names)
    assert plain(names["test"]) == plain(findings.outcomes["test"])
    imports = [it for it in ast.walk(ast.parse(script)) if "Import" in type(it).__name__]
    assert list(map(ast.unparse, imports)) == ["from medianlab import core"]


def test_the_command_expresses_every_choice(folder, capsys):
    findings = awkward_findings()
    words = as_the_shell_splits(code.command(findings, FILE))
    status, printed, _ = command_line(capsys, *words, "--json")
    assert status == 0
    assert without_notes(printed) == without_notes(findings.as_plain())
    assert [path.name for path in folder.iterdir()] == [FILE.path]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--statistic", "Q-sign", "--scatter", "mcd"], "takes no scatter"),
        (["--effects", "--level", "95"], "from 0.5 to 0.9999"),
        (["--only-groups", "g0,g7"], "no group 'g7'"),
        (["--save", "data.csv"], "overwritten"),
        (["--save", "a", "--report", "a"], "overwritten"),
        (["--save", "a.json", "--report", "no/a.html"], "no folder"),
        (["--report", "."], "is a folder"),
    ],
)
def test_a_refused_command_writes_nothing(flags, message, folder, capsys):
    frame_of([9, 9]).to_csv("data.csv", index=False)
    before = {path: path.read_bytes() for path in folder.iterdir()}
    status, printed, said = command_line(capsys, "compare", "data.csv", "--group", "group", *flags)
    assert (status, printed) == (2, "")
    assert message in said
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_compare_saves_what_run_repeats(folder, capsys):
    frame_of([12, 2]).to_csv("data.csv", index=False)
    flags = ["--group", "group", "--pairs", "--spread", "--save", "a.json", "--report", "a.html"]
    status, first, _ = command_line(capsys, "compare", "data.csv", *flags)
    assert status == 0
    assert "Which groups differ?" in first
    assert "Not available here. The test of spread needs" in first
    assert "Which groups differ?" in (folder / "a.html").read_text(encoding="utf-8")
    (folder / "data.csv").unlink()
    again = command_line(capsys, "run", "a.json")[1]
    assert again.startswith(first)
    assert "the same as those saved" in again
