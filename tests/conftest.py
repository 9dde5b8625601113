import os
import shutil
import site
import subprocess
import sys
import venv
from dataclasses import dataclass
from pathlib import Path

import pytest

from tests.datasets import ROOT

# Tests run side by side, and BLAS threads would only spin on the other workers' cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
_LITTER = shutil.ignore_patterns(
    ".venv", ".git", "build", "dist", "*.egg-info", "__pycache__", ".*_cache", ".hypothesis"
)


@dataclass
class Installed:
    wheel: Path
    python: Path
    command: Path
    elsewhere: Path  # a working folder from which the checkout cannot be imported


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """MedianLab from its wheel, in a new environment that borrows this one's dependencies."""
    folder = tmp_path_factory.mktemp("installed")
    shutil.copytree(ROOT, folder / "source", ignore=_LITTER)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder]
    subprocess.run([*build, folder / "source"], check=True, capture_output=True)
    shutil.rmtree(folder / "source")
    venv.create(folder / "env")
    scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    wheel = next(folder.glob("*.whl"))
    pip = [sys.executable, "-m", "pip", "--python", shutil.which("python", path=scripts)]
    subprocess.run(
        [*pip, "install", "--no-deps", "--no-index", wheel], check=True, capture_output=True
    )
    packages = next((folder / "env").rglob("site-packages"))
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    (folder / "elsewhere").mkdir()
    return Installed(wheel, scripts / "python", scripts / "medianlab", folder / "elsewhere")
