"""Tables with too few rows, or too many variables, to be whitened."""

import tracemalloc

import pandas as pd
import pytest

from core.analyses.compare.analysis import CompareGroups
from core.figures.analysis.centres import plain_scene
from core.figures.analysis.cloud_views import cloud_figure
from core.figures.analysis.projections import NamedView, View
from core.runtime.work import Work
from core.tables.sample import Selection, make_sample
from core.tables.table import table_from_frame
from tests.analyses.cases import command_line, frame_of
from tests.datasets import ROOT
from tests.pages.driving import charts, go, open_page, paste, settle
from tests.said import numbers_in

WIDE = ROOT / "tests/cases/wide.csv"


def first_picture(app):
    return charts(app)[0]


def test_few_rows_are_drawn_on_their_components(capsys, tmp_path):
    app = paste(open_page("data"), pd.read_csv(WIDE))
    assert "Component 1 (" in first_picture(app)
    app = go(app, "compare")
    assert "Component 1 (" in first_picture(app) and "Centre of a" in first_picture(app)
    for view in ("pair", "matrix", "3d"):
        assert "peak" in first_picture(settle(app.selectbox(key="view").set_value(view)))
    words = ["compare", WIDE, "--group", "group", "--statistic", "Q-wide"]
    assert command_line(capsys, *words, "--report", tmp_path / "a.html")[0] == 0
    assert "Component 1 (" in (tmp_path / "a.html").read_text("utf-8")


def test_other_data_can_be_drawn_on_them_too():
    assert "Component 2 (" in first_picture(open_page("compare", view="components", resamples=99))


def test_no_picture_needs_a_matrix_of_all_the_variables():
    frame = frame_of([20, 20], d=4_999)
    table = table_from_frame(frame, "wide")
    first, second = (make_sample(table, Selection(tuple(frame)[:-1], "group")) for _ in range(2))

    def draw(sample):
        for view in (None, NamedView("pair", ("v5", "v4000"))):
            assert CompareGroups().clouds(sample, view).drawing().draw(Work(), 5_000).figures
        cloud_figure(plain_scene(sample.data.cloud), View((5, 4_000)), "")

    draw(first)  # compiles
    tracemalloc.start()
    draw(second)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 5_000**2 / 10


@pytest.mark.parametrize(
    ("page", "controls"),
    [
        ("centres", {}),
        ("l_estimator", {}),
        ("one_sample", {"null": "0", "test": "signed-rank", "resamples": 99}),
        ("deformations", {}),
        ("simulation", {"study-law": "resample", "study-replicates": 10}),
    ],
)
def test_one_refusal_whose_button_leads_to_a_picture(page, controls):
    app = paste(open_page("data"), frame_of([12, 12], d=150))
    for name, value in controls.items():
        app.session_state[f"put:{name}"] = value
    app = go(app, page)
    assert len(app.error) == 1 and 150 in numbers_in(app.error[0].value)
    app = settle(next(b for b in app.button if b.label == "Keep the first 5 variables").click())
    assert not app.error and app.get("bidi_component")
