"""The lock holds what the requirements ask for, and the libraries are used as they allow."""

import os
import re
import subprocess
import sys

import pytest
from packaging.requirements import Requirement

from core import compare_groups
from tests.datasets import ROOT

MACHINES = [("linux", "x86_64"), ("win32", "AMD64"), ("darwin", "arm64"), ("darwin", "x86_64")]


def listed(name, machine):
    lines = (line.partition("#")[0].strip() for line in (ROOT / name).read_text().splitlines())
    every = (Requirement(line) for line in lines if line and not line.startswith("-r "))
    return {one.name: one for one in every if not one.marker or one.marker.evaluate(machine)}


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13", "3.14"])
@pytest.mark.parametrize(("system", "processor"), MACHINES)
def test_the_lock_pins_every_requirement_within_its_range(python, system, processor):
    machine = {"sys_platform": system, "platform_machine": processor}
    machine |= {"python_version": python, "python_full_version": f"{python}.0"}
    locked = listed("requirements.lock", machine)
    wanted = listed("requirements.txt", machine) | listed("requirements-dev.txt", machine)
    for name, requirement in wanted.items():
        (pin,) = locked[name].specifier
        assert pin.operator == "==" and pin.version in requirement.specifier, "Run make lock."


def test_the_lock_names_no_host():
    assert not re.search(r"://|index-url|find-links", (ROOT / "requirements.lock").read_text())


def test_one_module_has_the_private_parts_of_streamlit():
    private = re.compile(r"^\s*(from streamlit\b|import streamlit\.)|\bst\.runtime\b", re.M)
    files = [ROOT / "app.py", *(ROOT / "pages").rglob("*.py")]
    assert [file.name for file in files if private.search(file.read_text("utf-8"))] == [
        "internals.py"
    ]


def test_the_kernels_also_run_as_plain_python():
    rows, groups = [[(7 * i * i) % 11, (3 * i) % 7] for i in range(24)], [0, 1] * 12
    call = f"compare_groups({rows}, {groups}, n_resamples=19)"
    run = subprocess.run(
        [sys.executable, "-c", f"from core import compare_groups; print({call}.pvalue)"],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert run.stderr == ""
    assert float(run.stdout) == pytest.approx(compare_groups(rows, groups, n_resamples=19).pvalue)
