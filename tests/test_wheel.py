import json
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
