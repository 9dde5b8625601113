"""Real processes: local workers, a killed study, and a Dask cluster on this machine."""

import contextlib
import json
import os
import subprocess
import sys
import time

import pandas as pd
import psutil
import pytest

from core import InputError
from core.studies.execution import cluster, workers
from core.studies.execution.runner import run_study
from tests.datasets import ROOT

STUDY = {
    "kind": "estimates",
    "methods": ["mean", "coordinate-median"],
    "replicates": 300,
    "rows": 15,
    "data": {"file": str(ROOT / "data" / "stars.csv")},
    "grid": {"law": ["t", "resample"], "correlation": [0, 0.6]},
}


@pytest.fixture(scope="module")
def expected():
    return run_study(STUDY, workers=1).table


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder from which the package is `medianlab.core` and nothing else."""
    folder = tmp_path_factory.mktemp("site")
    (folder / "medianlab").symlink_to(ROOT, target_is_directory=True)
    return folder


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def ended(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_processes_give_the_same_table_though_one_is_killed(expected, monkeypatch):
    monkeypatch.setattr(workers, "cpu_count", lambda: 2)
    killed = []

    def kill_one(done, total):
        if done > 100 and not killed:
            killed.append(next(p for p in list(workers._alive) if p.poll() is None))
            killed[0].kill()

    table = run_study(STUDY, workers=2, progress=kill_one).table
    assert killed
    pd.testing.assert_frame_equal(table, expected, check_exact=True)


def test_a_killed_script_leaves_no_workers_and_resumes(site, tmp_path):
    """The script has no __main__ guard, and knows the package by its installed name."""
    study = STUDY | {"data": None, "grid": {"rows": [5, 9]}, "rows": None}
    script = tmp_path / "script.py"
    script.write_text(
        "import sys\n"
        f"sys.path.insert(0, {str(site)!r})\n"
        "from medianlab.core.studies.execution.runner import run_study\n"
        "print('started', flush=True)\n"
        "def pause(done, total):\n"
        "    if done > 100:\n"
        "        print('midway', flush=True)\n"
        "        input()\n"
        f"run_study({study!r}, out='out', workers=2, progress=pause)\n"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, script], cwd=tmp_path, **pipes) as process:
        try:
            assert [process.stdout.readline() for _ in range(2)] == ["started\n", "midway\n"]
            children = psutil.Process(process.pid).children()
        finally:
            process.kill()
    assert children
    wait_for(lambda: all(map(ended, children)))
    reports = []
    resumed = run_study(
        study, out=tmp_path / "out", workers=1, progress=lambda n, _: reports.append(n)
    )
    assert 100 < reports[0] < 600
    pd.testing.assert_frame_equal(
        resumed.table, run_study(study, workers=1).table, check_exact=True
    )


@contextlib.contextmanager
def dask(*arguments, path, cwd):
    command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
    command += ["--dashboard-address", "127.0.0.1:0"]
    env = os.environ | {"PYTHONPATH": str(path), "DASK_TEMPORARY_DIRECTORY": str(cwd)}
    with subprocess.Popen(command, cwd=cwd, env=env, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker(expected, site, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    file = tmp_path / "scheduler.json"
    with contextlib.ExitStack() as stack:
        start = lambda *words, path: stack.enter_context(dask(*words, path=path, cwd=tmp_path))  # noqa: E731
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", file, path=tmp_path)
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with monkeypatch.context() as patch, pytest.raises(InputError, match="no worker"):
            patch.setattr(cluster, "PATIENCE_SECONDS", 0)
            run_study(STUDY, scheduler=address)

        # One knows the package as core. The one that is left knows it only as medianlab.core.
        doomed, _ = (
            start("worker", address, "--nthreads", "1", "--no-nanny", path=path)
            for path in (ROOT, site)
        )
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=180)
        table = run_study(
            STUDY, scheduler=address, progress=lambda n, _: n > 200 and doomed.kill()
        ).table
        assert doomed.wait(60) != 0
        pd.testing.assert_frame_equal(table, expected, check_exact=True)

        with (
            monkeypatch.context() as patch,
            pytest.raises(InputError, match="Install MedianLab 99"),
        ):
            patch.setattr(cluster, "VERSION", "99")
            run_study(STUDY, scheduler=address)
        monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1.5)
        with pytest.raises(InputError, match="scheduler was lost"):
            run_study(STUDY, scheduler=address, progress=lambda n, _: n and scheduler.kill())
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            run_study(STUDY, scheduler=address)


def test_without_dask_the_remedy_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="pip install"):
        run_study(STUDY, scheduler="")
