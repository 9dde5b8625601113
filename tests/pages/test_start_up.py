"""The server's threads take turns at importing the heavy libraries."""

import subprocess
import sys

from tests.datasets import ROOT

SCRIPT = """
import asyncio, sys, threading
from pages.shell import start_up

threads = set()
sys.addaudithook(
    lambda event, given: event == "import"
    and given[0] in ("numba.core.event", "numba.core.types", "pandas.core.frame")
    and threads.add(threading.current_thread().name)
)

async def a_page_arrives_at_once():
    async with start_up.lifespan(None):
        start_up.imported("pages.state.compiling")
        start_up.imported("pages.shell.frame")

asyncio.run(a_page_arrives_at_once())
print(*threads, flush=True)
import os; os._exit(0)
"""


def test_a_page_waits_for_the_imports_of_the_warm_up():
    done = subprocess.run([sys.executable, "-c", SCRIPT], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.split() == ["medianlab-warm-up"], done.stderr
