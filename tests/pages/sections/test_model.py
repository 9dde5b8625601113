"""The Model page."""

import json
import threading
import time

import numpy as np
import pandas as pd
import pytest

from core import fit_model
from core.analyses.model import analysis as kind
from core.tables.sample import Selection
from core.tables.table import table_from_frame
from core.text.numbers import p_equals
from pages.state.records import Source
from tests.analyses.test_wide_model import genes
from tests.datasets import ROOT
from tests.pages.driving import charts, go, kept, open_page, settle, text
from tests.said import codes, noted, numbers_in


def press(app, label):
    return settle(next(button for button in app.button if button.label == label).click())


def tick(app, label):
    box = next(box for box in app.checkbox if box.label == label)
    return settle(box.set_value(not box.value))


def ticks(app):
    return {box.label: box.value for box in app.checkbox}


def with_own(frame, selection):
    app = open_page("model", resamples=199)
    kept(app).sources["own"] = Source(table_from_frame(frame, "own.csv"), selection)
    kept(app).slot = "own"
    return settle(app)


def test_it_opens_on_the_crabs_and_a_tick_adds_a_term():
    app = open_page("model")
    assert "with an interaction of 'sp' and 'sex'" in text(app) and "MANOVA p" in text(app)
    assert ticks(app) == {"sp × sex": True, "sp × CL": False, "sex × CL": False}
    app = tick(app, "sp × CL")
    crabs = pd.read_csv(ROOT / "data/crabs.csv")
    model = fit_model(
        crabs[["FL", "RW", "CW", "BD"]],
        factors=crabs[["sp", "sex"]],
        covariates=crabs[["CL"]],
        interactions=[("sp", "sex"), ("sp", "CL")],
    )
    p = p_equals(model.tests["sp:CL"].pvalue)
    assert f"The slope along 'CL' depends on 'sp' ({p})" in text(app)
    assert ticks(open_page("model", **app.query_params)) == ticks(app)


def test_a_longer_interaction_is_offered_after_its_parts_and_goes_with_them():
    app = tick(open_page("model", interactions="sp:sex,sp:CL", resamples=99), "sex × CL")
    app = tick(app, "sp × sex × CL")
    assert "interaction of 'sp' and 'sex' depends on 'CL'" in text(app)
    assert ticks(tick(app, "sp × CL")) == {"sp × sex": True, "sp × CL": False, "sex × CL": True}


def test_drawing_options_fit_nothing_again(monkeypatch):
    fits = []

    def counting(*given, **named):
        fits.append(named)
        return fit_model(*given, **named)

    monkeypatch.setattr(kind, "fit_model", counting)
    app, titles = open_page("model", seed=77, resamples=99), set()
    for picture in ("centres", "interaction", "lines", "residuals"):
        app = settle(app.button_group(key="model-picture").set_value(picture))
        titles.add(json.loads(charts(app)[0])["layout"]["title"]["text"])
    for part in ("rows", "terms"):
        app = settle(app.button_group(key="model-next").set_value(part))
    assert len(titles) == 4 and len(fits) == 1 and "Pillai" in text(app)


def test_repeated_measures_open_on_their_profiles_and_outliers_can_be_excluded():
    app = open_page("model", data="orthodont", resamples=199, **{"model-next": "rows"})
    assert "108 rows from 27 subjects" in text(app) and "Each thin line is one subject" in text(app)
    app = settle(next(it for it in app.button if it.label.startswith("Exclude")).click())
    assert "left out" in text(app) and "108 rows" not in text(app)


def awkward():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"y": rng.normal(size=36), "c": rng.normal(size=36), "k": 1.0})
    frame["a"], frame["tank"] = np.repeat(list("xyz"), 12), np.repeat(list("ABCDEF"), 6)
    frame["e"] = np.where(frame["a"] == "x", "p", np.tile(list("pq"), 18))
    return frame.assign(inches=frame["c"] / 2.54, id=[f"r{it}" for it in range(36)])


@pytest.mark.parametrize(
    ("roles", "cause", "remedy"),
    [
        ({"second_group": "e"}, "empty cell", "Leave out a × e"),
        ({"second_group": "tank"}, "'tank' is nested in 'a'", "Use tank as the subject"),
        ({"second_group": "id"}, "'id' has a level for each", "Leave out id"),
        ({"covariates": ("k",)}, "'k' is constant", "Leave out k"),
        ({"covariates": ("c", "inches")}, "'inches' is a copy", "Leave out inches"),
    ],
)
def test_a_bad_design_is_mended_by_its_button(roles, cause, remedy):
    app = with_own(awkward(), Selection(("y",), "a", **roles))
    assert cause in app.error[0].value
    app = press(app, remedy)
    assert not app.error and "y in 36 rows" in text(app)


def test_without_a_term_it_asks_for_one():
    app = press(with_own(awkward(), Selection(("y",))), "a (3 levels)")
    assert "'y' differs by 'a'" in text(app)


def test_compare_groups_points_here_when_there_is_more_to_the_design():
    app = open_page("compare", data="crabs", resamples=19)
    assert "The Model page tests 'sp' and 'sex' each by itself, and adjusts for 'CL'" in text(app)
    assert press(app, "Open the model").title[0].value == kind.Model.question
    assert "The Model page" not in text(go(open_page("data", data="iris"), "compare"))


def test_dates_are_offered_as_a_covariate_and_a_heavy_loss_comes_first():
    frame = awkward()[["y", "a"]].assign(day=pd.date_range("2023-12-20", periods=36))
    frame["y"] = (frame["y"] + np.arange(36)).mask(frame.index < 3)
    app = with_own(frame, Selection(("y",), "a"))
    assert app.multiselect(key="selection-covariates").options == ["y", "day"]
    said = text(settle(app.multiselect(key="selection-covariates").select("day")))
    assert "per day of 'day'" in said
    assert said.index("3 of 12 in 'x' (25%)") < said.index("A robust model")


def test_unequal_slopes_and_a_far_covariate_each_have_their_button():
    frame = pd.read_csv(ROOT / "tests/cases/anorexia.csv")
    roles = Selection(("Postwt",), "Treat", covariates=("Prewt",))
    app = press(with_own(frame, roles), "Add Treat × Prewt")
    assert ticks(app)["Treat × Prewt"] and "unequal-slopes" not in codes(text(app))
    frame.loc[3, "Prewt"] = 999
    app = with_own(frame, roles)
    assert 4 in numbers_in(noted(text(app), "far-covariate")) and "in 71 rows" in text(app)
    assert "in 72 rows" in text(press(app, "Use the covariates as measured"))


def test_a_plan_reaches_the_link_and_the_code_and_outlives_another_part():
    app = open_page("model", data="orthodont", resamples=999, after="age")
    app = settle(app.selectbox(key="planned:age").select("A trend over the levels"))
    assert "'distance' rises over the levels of 'age'" in text(app)
    app = settle(app.selectbox(key="planned:age").select("Each level against 8"))
    app = settle(app.button_group(key="model-next").set_value("terms"))
    app = open_page("model", **app.query_params | {"model-next": "differences"})
    app.session_state["fold-show-the-code"] = True
    app = settle(app)
    assert "Compared with '8', 'distance' is about" in text(app)
    assert "--control age=8" in app.code[0].value and "control='8'" in app.code[1].value


def test_a_button_counts_the_subjects_of_each_group_apart():
    mice = pd.read_csv(ROOT / "tests/cases/ids-restart-in-groups.csv")
    app = with_own(mice, Selection(("mass", "speed"), "genotype", "day", subject="mouse"))
    assert text(app).index("was taken to be one subject") < text(app).index("from 5 subjects")
    said = text(press(app, "Count 10 subjects"))
    assert "from 10 subjects" in said and "was taken to be" not in said


def test_a_wide_table_is_answered_with_its_clearest_variables():
    frame = genes()
    app = with_own(frame, Selection(tuple(frame.columns[:-1]), "arm"))
    assert "2 of the 150" in text(app) and "MANOVA" not in text(app)


def test_the_large_sample_answer_and_its_picture_stand_in_while_the_signs_are_flipped(monkeypatch):
    done = threading.Event()

    def held_up(*given, **named):
        assert not named["n_resamples"] or done.wait(120)
        return fit_model(*given, **named)

    monkeypatch.setattr(kind, "fit_model", held_up)
    app, deadline = open_page("model", wait=False, resamples=99), time.monotonic() + 90
    while not charts(app) and time.monotonic() < deadline:
        app = app.run()
    early, can_cancel = text(app), any(it.label == "Cancel" for it in app.button)
    done.set()
    assert "large-sample answer" in early and can_cancel
    assert "large-sample answer" not in text(settle(app))
