"""Each page that takes data, with each kind of data, all in one session per page.

So every switch of data also meets the choices and the running jobs that the last data left.
"""

import re

import numpy as np
import pandas as pd
import pytest

from core.tables.examples import EXAMPLES
from core.tables.sample import default_selection
from core.tables.table import table_from_frame
from pages.parts.session import Source
from tests.pages.driving import open_page, text


def cloud(n, d, groups=3, name="x{}", label="g{}"):
    frame = pd.DataFrame(np.random.default_rng(n + d).standard_t(5, (n, d)))
    frame.columns = [name.format(j) for j in range(d)]
    return frame.assign(group=[label.format(i % groups) for i in range(n)]) if groups else frame


def ratings():
    frame = cloud(60, 3)
    frame.iloc[:, :3] = frame.iloc[:, :3].round().clip(-1, 1) + 3
    return frame


def wild():
    frame = cloud(45, 3)
    frame.iloc[7, :3] = 1e12
    return frame


KINDS = {
    "one variable": lambda: cloud(30, 1),
    "30 variables": lambda: cloud(150, 30),
    "no group column": lambda: cloud(30, 2, groups=0),
    "40 groups": lambda: cloud(240, 2, groups=40),
    "long labels": lambda: cloud(
        30, 3, name="<b>$a$" + "long " * 40 + "{}", label="=1+1 *" + "x" * 200 + "{}"
    ),
    "a wild row": wild,
    "three rows": lambda: cloud(3, 3, groups=2),
    "ratings": ratings,
    "a constant": lambda: cloud(30, 2).assign(x1=4.5),
    "tiny units": lambda: cloud(30, 2).assign(x0=lambda f: f.x0 * 1e-100, x1=lambda f: f.x1 + 1e9),
    "100,000 rows": lambda: cloud(100_000, 3),
}
PAGES = [
    ("compare", {"view": "plane"}),
    ("data", {}),
    ("centres", {"estimators": "affine-median,mean,rank-weighted,s"}),
    ("centres", {"centres": "outliers"}),
    ("centres", {"centres": "basis"}),
    ("centres", {"centres": "descent"}),
    ("l_estimator", {}),
    ("one_sample", {"resamples": 199}),
    ("deformations", {}),
]


def pictures(app):
    """The main picture, as Plotly's or as the teaching canvas."""
    return [str(e.proto) for kind in ("plotly_chart", "bidi_component") for e in app.get(kind)][:1]


def check(app, before, kind, rows):
    assert not app.exception, (kind, app.exception[0].stack_trace)
    said, shown = text(app), pictures(app)
    assert not re.search(r"\b(nan|inf|None)\b(?! \()", said.replace("None has", "")), (kind, said)
    explained = any(len(app.get(part)) for part in ("error", "info", "progress"))
    assert shown or explained, kind
    assert not shown or shown != before, kind
    assert f"{rows:,} " in said, kind
    return shown


@pytest.mark.parametrize(("page", "link"), PAGES, ids=str)
def test_no_exception_and_nothing_left_over_from_the_old_data(page, link):
    app, before = open_page(page, wait=False, **link), None
    for key in EXAMPLES:
        app = app.selectbox(key="selection-data").set_value(key).run()
        rows = len(app.session_state["sources"][key].table.frame) - 2 * (key == "penguins")
        before = check(app, before, key, rows)
    for kind, make in KINDS.items():
        table = table_from_frame(make(), kind)
        app.session_state["sources"]["own"] = Source(table, default_selection(table))
        app.session_state["slot"] = "own"
        app = app.run()
        before = check(app, before, kind, len(table.frame))
    app.selectbox(key="selection-data").set_value("stars").run()  # to stop the large data's jobs
