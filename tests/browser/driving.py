"""Start the dashboard and use it as a person would. Benchmarks and pictures use this too."""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]
PATIENCE = 120_000  # ms: a first answer may have to be compiled, on a busy machine
CHECKOUT = (sys.executable, "-m", "core.cli")
_NOTE_SOCKETS = """window.WebSocket = class extends WebSocket {
    constructor(...given) { super(...given); window.socket = this; }
}"""
expect.set_options(timeout=PATIENCE)


def find_browser():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextlib.contextmanager
def launch():
    with sync_playwright() as playwright:
        arguments = ["--disable-background-networking", "--enable-unsafe-swiftshader"]
        yield playwright.chromium.launch(executable_path=find_browser(), args=arguments)


@dataclass
class Server:
    url: str
    process: subprocess.Popen
    log: Path


@contextlib.contextmanager
def serve(*arguments, command=CHECKOUT, cwd=ROOT, env=None):
    port = free_port()
    with tempfile.TemporaryDirectory() as folder, (Path(folder) / "log").open("w") as log:
        process = subprocess.Popen(
            [*command, "open", *arguments, "--port", str(port), "--no-browser"],
            cwd=cwd,
            env=os.environ | (env or {}),
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )
        try:
            wait_for_port(port, process, Path(log.name).read_text)
            yield Server(f"http://127.0.0.1:{port}", process, Path(log.name))
        finally:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for_port(port, process, log=str):
    deadline = time.monotonic() + PATIENCE / 1000
    while not _listening(port):
        assert process.poll() is None and time.monotonic() < deadline, f"No server. {log()}"
        time.sleep(0.05)


def _listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


class Dashboard:
    """One browser session. `problems` collects console errors and requests to other hosts."""

    def __init__(self, browser, url, width=1366, height=768, **context):
        self.url, self.problems = url, []
        self.context = browser.new_context(viewport={"width": width, "height": height}, **context)
        self.context.set_default_timeout(PATIENCE)
        self.context.add_init_script(_NOTE_SOCKETS)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on("console", self._logged)
        self.page.on("request", self._requested)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.context.close()

    def _logged(self, message):
        if message.type == "error":
            self.problems.append(f"{message.text} {message.location.get('url', '')}")

    def _requested(self, request):
        if not request.url.startswith((self.url, "data:", "blob:")):
            self.problems.append(f"Request to {request.url}")

    def open(self, path=""):
        self.page.goto(f"{self.url}/{path}")
        self.page.locator("h1").first.wait_for()
        return self.settle()

    def reload(self):
        self.page.reload()
        self.page.locator("h1").first.wait_for()
        return self

    def cut_connection(self):
        """Returns once the page has connected again."""
        self.page.evaluate(
            "(window.cut = socket).close(); cut.dispatchEvent(new CloseEvent('close'))"
        )
        self.page.wait_for_function("window.socket !== window.cut && socket.readyState === 1")
        return self

    def settle(self):
        """Wait until the script has run and no job shows progress."""
        quiet = """() => {
            const busy = document.querySelector(
                '[data-testid=stApp]:not([data-test-script-state=notRunning]),' +
                '[data-testid=stProgress], [data-testid=stSkeleton], [data-stale=true],' +
                '.chart[aria-busy]');
            window.quietSince = busy ? 0 : window.quietSince || performance.now();
            return !busy && performance.now() - window.quietSince > 400;
        }"""
        self.page.evaluate("window.quietSince = 0")
        self.page.wait_for_function(quiet, polling=50)
        assert self.page.get_by_test_id("stException").count() == 0
        return self

    def go(self, title):
        """To another page by the top menu, which keeps the session."""
        self.menu(title).click()
        self.page.wait_for_function("title => document.title.startsWith(title)", arg=title)
        return self.settle()

    def menu(self, title):
        """Opens the section of the top menu that has a page, and returns its entry."""
        entry = self.page.locator("a:visible").filter(has_text=re.compile(f"^{title}$")).last
        sections = self.page.get_by_test_id("stTopNavSection").locator("visible=true")
        for section in sections.all():
            section.click()
            self.page.get_by_test_id("stTopNavPopover").wait_for()
            if entry.count():
                return entry
            self.page.keyboard.press("Escape")
            self.page.get_by_test_id("stTopNavPopover").wait_for(state="hidden")
        raise LookupError(f"No menu has {title}.")

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label).first.click()
        self.page.keyboard.type(option)
        self.page.get_by_role("option", name=option).first.click()
        return self.settle()

    def click(self, text):
        self.page.locator("button, summary").filter(has_text=text).locator(
            "visible=true"
        ).first.click()
        return self.settle()

    def fill(self, label, value):
        field = self.page.locator(f'input[aria-label="{label}"]')
        field.fill(str(value))
        field.press("Enter")
        return self.settle()

    def upload(self, path):
        self.page.locator("input[type=file]").first.set_input_files(path)
        self.page.get_by_test_id("stMain").get_by_text(Path(path).name).first.wait_for()
        return self.settle()

    @property
    def verdict(self):
        return self.page.locator('[class*="st-key-verdict-"]').first

    def figure(self, slug):
        return self.page.locator(f".st-key-figure-{slug} .js-plotly-plot")


def lasso(figure, corners, release=True):
    """Draw around these corners, which are in the units of the figure's axes."""
    figure.locator(".nsewdrag").first.scroll_into_view_if_needed()
    first, *rest = figure.evaluate(
        """(plot, corners) => {
            const { xaxis, yaxis } = plot._fullLayout, { left, top } = plot.getBoundingClientRect();
            return corners.map(([x, y]) =>
                [left + xaxis._offset + xaxis.l2p(x), top + yaxis._offset + yaxis.l2p(y)]);
        }""",
        [list(corner) for corner in corners],
    )
    mouse = figure.page.mouse
    mouse.move(*first)
    mouse.down()
    for place in rest:
        mouse.move(*place, steps=3)
    if release:
        mouse.up()
