"""Open a page without a browser."""

import json
import re
import threading
import time

from streamlit.runtime.pages_manager import PagesManager
from streamlit.testing.v1 import AppTest

from pages.state import tabs
from pages.widgets import jobs
from tests.datasets import ROOT

# As under st.App. Otherwise AppTest would open a page by itself, without the app's frame.
PagesManager.is_pages_directory_enabled = False


def open_page(name, wait=True, **link):
    """A fresh session on a page, as if from a link with these parameters."""
    stop_work()
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=180)
    app.query_params.update({key: str(value) for key, value in link.items()})
    return go(app, name, wait)


def stop_work():
    """No server is there to notice that a test's tab has gone."""
    for tab in tabs.every():
        tab.stop_work()


def kept(app):
    return app.session_state["tab"].kept


def settle(app):
    """Run until no job shows progress. Takes an app, or a widget that was just changed."""
    app = app.run()
    deadline = time.monotonic() + 180
    while app.get("progress") and not app.exception:
        assert time.monotonic() < deadline
        _wait_for_jobs()
        app = app.run()
    assert not app.exception, [app.exception[0].message, *app.exception[0].stack_trace]
    return app


def _wait_for_jobs(seconds=2.0):
    """Drawing the page again and again would only take the processor from them."""
    deadline = time.monotonic() + seconds
    for thread in threading.enumerate():
        if thread.name == jobs._THREAD:
            thread.join(max(0.0, deadline - time.monotonic()))


def go(app, name, wait=True):
    app = app.switch_page(str(ROOT / "pages" / f"{name}.py"))
    return settle(app) if wait else app.run()


def _sent(app):
    return [json.loads(it.proto.json or it.proto.mixed.json) for it in app.get("bidi_component")]


def canvases(app):
    """What the page handed to each canvas."""
    return [data for data in _sent(app) if "film" in data]


def charts(app):
    """Each Plotly figure, as JSON."""
    return [data["spec"] for data in _sent(app) if "spec" in data]


def text(app):
    """All that the page says, without Markdown's escapes."""
    kinds = (app.markdown, app.caption, app.error, app.warning, app.info)
    parts = [element.value for kind in kinds for element in kind]
    parts += [
        element.proto.body for element in app.get("html") if "<style>" not in element.proto.body
    ]
    for canvas in canvases(app):
        frames = [canvas["drawing"]] if canvas["drawing"] else json.loads(canvas["film"])["frames"]
        shown = frames[max(canvas["frame"], -len(frames))]
        for said in (shown.get("answer", {}), *shown["cards"]):
            parts += [words for words in said.values() if isinstance(words, str)]
    return "\n".join(parts).replace("\\", "").replace("\u2060", "").replace("\xa0", " ")


def tone(app):
    """Of the page's first verdict: finding, neutral or caution."""
    keys = " ".join(getattr(part.proto, "id", "") for part in app.main)
    return re.search(r"verdict-(\w+)-", keys)[1]


def paste(app, frame):
    """Make a DataFrame the session's data, through the Data page."""
    app = go(app, "data")
    app.session_state["put:source"] = "paste"
    app = settle(app)
    app.text_area(key="pasted").set_value(frame.to_csv(index=False))
    return settle(next(b for b in app.button if b.label == "Use these data").click())
