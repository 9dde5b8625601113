"""A real server and a real Chromium. Without a browser these tests skip, but never in CI.

All but those of the main path are marked slow.
"""

import os
import warnings

import pytest

from tests.browser.driving import Dashboard, find_browser, launch, serve


def pytest_collection_modifyitems(items):
    for item in items:
        if "dashboard" in item.fixturenames or "browser" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("browser"))
            if item.path.name != "test_main_path.py":
                item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def browser():
    if find_browser() is None:
        reason = "NO BROWSER, SO THE BROWSER TESTS DID NOT RUN. Install Chromium or set CHROMIUM."
        if os.environ.get("CI"):
            pytest.fail(reason)
        warnings.warn(reason, stacklevel=1)
        pytest.skip(reason)
    with launch() as chromium:
        yield chromium


@pytest.fixture(scope="session")
def server(browser):
    with serve() as running:
        yield running


@pytest.fixture
def dashboard(browser, server):
    """A fresh browser session. It must log no error, and ask nothing of another host."""
    with Dashboard(browser, server.url) as opened:
        yield opened
        assert opened.problems == []
