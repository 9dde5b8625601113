"""What a server must do whatever its pages show: forget downloads, and live behind a proxy."""

import asyncio
import gzip
import time
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect

from benchmarks.hall import arrive
from benchmarks.listeners import Listener
from pages.state import internals
from tests.browser.driving import PATIENCE, Dashboard, serve
from tests.datasets import ROOT


def is_served(address):
    try:
        with urllib.request.urlopen(address):
            return True
    except urllib.error.HTTPError as error:
        assert error.code == 404
        return False


@pytest.fixture(scope="module")
def proxied(browser):
    settings = {"STREAMLIT_SERVER_BASE_URL_PATH": "class/stats", "MEDIANLAB_KEEP_SECONDS": "5"}
    with serve(env=settings) as server:
        yield f"{server.url}/class/stats"


def test_under_a_base_path_a_reload_keeps_the_upload(browser, proxied):
    with Dashboard(browser, proxied) as app:
        app.page.goto(proxied)  # as people type it, without the last slash
        app.verdict.wait_for()
        app.settle().go("Data").upload(ROOT / "data/penguins.csv").go("Compare groups")
        answer = app.verdict.inner_text()
        assert app.page.url.startswith(f"{proxied}/?data=own-")
        app.reload()
        expect(app.verdict).to_have_text(answer, use_inner_text=True)
        assert app.problems == []


def test_a_shared_server_gives_the_installed_scripts_and_the_page_to_a_crowd(browser):
    settings = {"STREAMLIT_SERVER_BASE_URL_PATH": "class"}
    with serve("--serve", "--address", "127.0.0.1", env=settings) as server:
        url = f"{server.url}/class"
        address, file = max(internals.static_files().items(), key=lambda it: it[1].stat().st_size)
        for encoding, decode in (("gzip", gzip.decompress), ("identity", bytes)):
            asked = urllib.request.Request(f"{url}/{address}", None, {"Accept-Encoding": encoding})
            with urllib.request.urlopen(asked) as answer:
                assert decode(answer.read()) == file.read_bytes()
        crowd = [Listener(url, "?data=skulls3", ("figure-groups-whitened",)) for _ in range(20)]
        with ThreadPoolExecutor() as threads:  # the browser's driver has this thread's event loop
            threads.submit(asyncio.run, arrive(url, crowd)).result()
        assert all(client.arrivals for client in crowd)
        with Dashboard(browser, url) as app:
            expect(app.open().verdict).to_contain_text("permutation")
            assert app.problems == []
        assert "Traceback" not in server.log.read_text()


@pytest.mark.parametrize("leaving", ["forget", "close"])
def test_downloads_go_with_the_data(browser, proxied, leaving):
    with Dashboard(browser, proxied) as app:
        app.open("data").upload(ROOT / "data/penguins.csv")
        with app.page.expect_download() as started:
            app.page.locator('[class*="st-key-download-"] button:visible').first.click()
        address = started.value.url
        assert "/media/" in address and is_served(address)
        if leaving == "forget":
            app.click("Forget my data").click("Forget them now")
            assert not is_served(address)
    deadline = time.monotonic() + PATIENCE / 1000
    while is_served(address):
        assert time.monotonic() < deadline
        time.sleep(0.5)
