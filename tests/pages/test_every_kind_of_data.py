"""Each page that takes data, with each kind of data, all in one session per page.

So every switch of data also meets the choices and the running jobs that the last data left.
"""

import re

import numpy as np
import pandas as pd
import pytest

from core.analyses.compare.follow_ups import FOLLOW_UPS
from core.tables.examples import EXAMPLES
from core.tables.suggestions import default_selection
from core.tables.table import table_from_frame
from pages.state.records import Source
from tests.pages.driving import kept, open_page, settle, stop_work, text

pytestmark = pytest.mark.slow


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
OWN_STUDY = {"study-law": "resample", "study-replicates": 10, "values-shift": "0, 1"}
PAGES = [
    ("compare", {"view": "plane", "resamples": 99}),
    *(("compare", {"next": part, "resamples": 19, "effect-resamples": 99}) for part in FOLLOW_UPS),
    ("compare", {"next": "take-away", "include": "", "view": "3d", "resamples": 19}),
    ("model", {"resamples": 99}),
    ("model", {"model-picture": "residuals", "model-next": "rows", "resamples": 99}),
    ("data", {}),
    ("explore", {}),
    ("explore", {"picture": "pair", "whitened": 1}),
    ("centres", {"estimators": "affine-median,mean,rank-weighted,s"}),
    ("centres", {"estimators": "tukey-median,oja-median,stahel-donoho", "outline": "bag"}),
    ("explore", {"picture": "pair", "outline": "contours"}),
    ("outliers", {}),
    ("classify", {}),
    *(("constructions", {"construction": part}) for part in ("basis", "descent")),
    ("l_estimator", {}),
    ("one_sample", {"resamples": 99}),
    ("one_sample", {"null": "0", "resamples": 99}),
    ("one_sample", {"question": "signal", "signal": "columns", "resamples": 99}),
    *(("deformations", {"lab": part}) for part in ("deform", "search", "table")),
    ("simulation", OWN_STUDY),
    ("simulation", {"study-kind": "estimates", "values-rows": "40"} | OWN_STUDY),
    ("simulation", {"simulation": "plan", "plan-law": "resample", "plan-replicates": 10}),
]
every_page = pytest.mark.parametrize(("page", "link"), PAGES, ids=lambda part: str(part)[:40])


def use(app, kind):
    table = table_from_frame(KINDS[kind](), kind)
    kept(app).sources["own"] = Source(table, default_selection(table))
    kept(app).slot = "own"
    return len(table.frame)


def pictures(app):
    """As Plotly's figures or as the teaching canvas."""
    return [picture.proto.json for picture in app.get("bidi_component")]


def check(app, before, kind, rows):
    assert not app.exception, (kind, app.exception[0].stack_trace)
    said, shown = text(app), pictures(app)[:1]
    assert not re.search(r"\b(nan|inf|None)\b(?! \()", said.replace("None has", "")), (kind, said)
    waiting = app.get("progress") or any(str(b.key).startswith("start:") for b in app.button)
    asking = "Which column says which group a row is in?" in said
    assert shown or waiting or asking or app.error or app.info or "<table>" in said, kind
    # A study's few samples can give two data sets the same rates.
    assert not shown or shown != before or "study-replicates" in app.session_state, kind
    # Pages differ in whether they use the rows without a group.
    assert f"{rows:,} " in said or (kind == "unknown-penguins" and "334 " in said), kind
    return shown


@every_page
def test_no_exception_and_nothing_left_over_from_the_old_data(page, link):
    app, before = open_page(page, wait=False, **link), None
    for key in EXAMPLES:
        app = app.selectbox(key="selection-data").set_value(key).run()
        rows = len(kept(app).sources[key].table.frame) - 2 * ("penguins" in key)
        before = check(app, before, key, rows)
    for kind in KINDS:
        rows = use(app, kind)
        before = check(app.run(), before, kind, rows)
    stop_work()


def after_switches(page, link, kinds):
    """What the page shows in the end, when each kind of data replaced the last at once."""
    app = open_page(page, wait=False, **link)
    for kind in kinds:
        rows = use(app, kind)
        app.run()
    check(settle(app), None, kind, rows)
    return [line for line in text(app).splitlines() if "The link's" not in line], pictures(app)


@every_page
def test_after_other_data_a_page_shows_what_a_fresh_one_would(page, link):
    """The two have the same names for their columns and groups, and differ only in values."""
    switched = after_switches(page, link, ["ratings", "a wild row"])
    assert switched == after_switches(page, link, ["a wild row"])
