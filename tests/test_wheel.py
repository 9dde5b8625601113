import json
import os
import shutil
import subprocess
import zipfile

import pytest

from tests.datasets import ROOT

pytestmark = pytest.mark.xdist_group("browser")  # shares its install with the browser tests


def test_the_wheel_lacks_no_file_and_holds_only_medianlab(installed):
    packed = set(zipfile.ZipFile(installed.wheel).namelist())
    needed = {ROOT / "app.py"} | {
        path
        for folder in ("core", "pages", "data", ".streamlit")
        for path in (ROOT / folder).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    own = {name for name in packed if ".dist-info/" not in name}
    assert own == {f"medianlab/{path.relative_to(ROOT).as_posix()}" for path in needed}


def test_the_installed_library_and_command(installed):
    def run(*command):
        return subprocess.run(
            command, cwd=installed.elsewhere, check=True, capture_output=True, text=True
        ).stdout

    script = (
        "import sys; from medianlab.core import *; "
        "print(estimate_location([[0, 0], [2, 4]], 'mean').location, 'streamlit' in sys.modules)"
    )
    assert run(installed.python, "-c", script).strip() == "[1. 2.] False"
    flags = ["--group", "epoch", "--statistic", "T2", "--resamples", "0", "--json"]
    printed = run(installed.command, "compare", ROOT / "data/skulls3.csv", *flags)
    assert json.loads(printed)["statistic"] == pytest.approx(17.5637336)


def test_it_runs_with_nowhere_to_keep_compiled_code(installed, tmp_path):
    """A file in place of each folder, since permissions would not stop root."""
    shutil.copytree(
        next(installed.python.parents[1].rglob("site-packages")) / "medianlab",
        tmp_path / "medianlab",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    blocked = [folder / "__pycache__" for folder in tmp_path.rglob("*") if folder.is_dir()]
    for path in (*blocked, tmp_path / "home"):
        path.touch()
    before = set(tmp_path.rglob("*"))
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(tmp_path / "home"))
    rows = [[1, 0], [0, 1], [-1, 0], [0, -1]]
    script = f"from medianlab.core import *; print(estimate_scatter({rows}).matrix.trace())"
    ran = subprocess.run(
        [installed.python, "-c", script],
        cwd=tmp_path,
        env=os.environ | nowhere,
        capture_output=True,
        text=True,
    )
    assert float(ran.stdout) == pytest.approx(2), ran.stderr
    assert set(tmp_path.rglob("*")) == before
