import pandas as pd
import pytest

from core.runtime.limits import SERVE_VARIABLE
from core.studies.execution.runner import run_study
from core.studies.findings import findings
from tests.datasets import ROOT
from tests.pages.driving import charts, go, kept, open_page, paste, settle, text
from tests.said import codes, names_in, noted, numbers_in

SMALL = {"study-replicates": 10, "values-shift": "0, 2"}


def test_the_page_says_what_the_library_says():
    app = open_page("simulation", **SMALL)
    study = {"methods": ["A1", "W-rank", "T2"], "law": "cauchy", "groups": 3, "variables": 3}
    result = run_study(study | {"replicates": 10, "grid": {"shift": [0, 2]}}, workers=1)
    assert all(sentence in text(app) for sentence in findings(result))
    assert len(charts(app)) == 1
    assert [button.label for button in app.get("download_button")] == ["Table", "Study file"]

    app = settle(app.text_input(key="values-shift").set_value("0, much"))
    assert numbers_in(app.error[0].value)[:2] == [1, 50]


def test_estimators_on_the_users_rows():
    link = {"study-kind": "estimates", "study-law": "resample", "values-rows": "12"}
    app = open_page("simulation", **link, **{"study-replicates": 10})
    assert "From 10 samples" in text(app)


def test_failures_are_shown():
    app = open_page("simulation", **SMALL, **{"study-variables": 1})
    assert numbers_in(noted(text(app), "failed-samples"))[:2] == [20, 20]


def test_a_study_file_can_name_no_file(tmp_path):
    (tmp_path / "rows.csv").write_text("x,y\n1,2\n3,1\n2,7\n5,5\n")
    app = open_page("simulation", **SMALL)
    kept(app).study_text = f"methods = ['T2']\n[data]\nfile = '{tmp_path}/rows.csv'"
    app.session_state["put:simulation"] = "file"
    assert "No file is read here" in text(settle(app))


def test_a_shared_server_refuses_a_long_study(monkeypatch):
    monkeypatch.setenv(SERVE_VARIABLE, "1")
    app = open_page("simulation", **{"study-replicates": 100_000})
    assert "This shared server allows" in text(app)


@pytest.mark.parametrize(
    ("link", "expected"),
    [
        ({"plan-law": "resample"}, "Pilot effects run high"),
        # Two normal groups half a deviation apart.
        ({"plan-centres": "0; 0.5"}, "The noncentral χ² suggests 63."),
    ],
)
def test_the_planner(link, expected):
    app = open_page(
        "simulation", simulation="plan", **{"plan-test": "T2", "plan-replicates": 10}, **link
    )
    assert expected in text(app)
    assert len(charts(app)) == 2


@pytest.mark.parametrize(("rows", "resamples", "repeats"), [(30, 0, 1), (30, 19, 0), (10, 0, 0)])
def test_the_ties_of_a_small_pilot_are_pointed_out(rows, resamples, repeats):
    link = {"law": "resample", "replicates": 10, "rows": rows, "resamples": resamples}
    app = open_page("simulation", **{f"study-{name}": value for name, value in link.items()})
    assert codes(text(app)).count("repeated-rows") == repeats


def test_unequal_groups_lead_with_the_size():
    link = {"methods-groups": "T2", "study-law": "normal", "study-replicates": 40}
    link |= {"study-sizes": "10, 40", "study-group_spreads": "3, 1", "values-shift": "1, 2"}
    study = {"methods": ["T2"], "rows": [10, 40], "group_spreads": [3, 1], "variables": 3}
    headline, _ = findings(run_study(study | {"replicates": 40, "shift": 1}, workers=1))
    assert "too often" in headline
    said = text(open_page("simulation", **link))
    assert headline in said
    assert "Rows: 10, 40. Group spreads: 3, 1." in said


def test_a_test_can_ignore_the_pairs_and_subjects():
    link = {"methods-groups": "T2,L", "study-layout": "pairs", "study-subject_rows": 3}
    app = open_page("simulation", **SMALL, **link, **{"study-ignore": "L"})
    assert "L (ignoring blocks and subjects)" in charts(app)[0]
    assert "failed" not in text(app)


PLAN = {"simulation": "plan", "plan-test": "T2", "plan-replicates": 10}


@pytest.mark.parametrize(
    ("link", "message"),
    [
        (
            {"study-vary": "rows", "values-rows": "1, 5"},
            "'Rows' must be a whole number of at least 2, not 1.",
        ),
        (
            {"study-law": "t", "study-vary": "df", "values-df": "0"},
            "'Degrees of freedom' must be a number from",
        ),
        (
            {"study-sizes": "5, 5", "study-group_spreads": "1, 2, 3"},
            "'Rows' has 2 and 'Group spreads' has 3",
        ),
        ({"study-sizes": "5"}, "'Rows in each group' takes a number for each group"),
        (PLAN | {"plan-centres": "0, 0; 1"}, "of one length, such as 0, 0; 1, 0.5."),
        (PLAN | {"plan-centres": "0, 0"}, "not 1. Check 'Centres'."),
        (
            PLAN | {"plan-centres": "0, 0; 1, 0", "plan-law": "resample"},
            "'Centres' has 2 and the chosen table has 4",
        ),
    ],
)
def test_refusals_name_the_controls(link, message):
    said = text(open_page("simulation", **link))
    assert message in said
    assert "grid" not in said and "keys" not in said


def test_a_new_pilot_forgets_the_centres_and_is_shifted_in_standard_deviations():
    app = open_page("simulation", **PLAN, **{"plan-law": "resample"})
    app = settle(app.text_input(key="plan-centres").set_value("0, 0, 0, 0; 5, 0, 0, 0"))
    assert "rows per group give" in text(app)
    pilot = pd.read_csv(ROOT / "tests" / "studies" / "pilot-without-groups.csv")
    app = settle(go(paste(go(app, "data"), pilot), "simulation"))
    assert app.text_input(key="plan-centres").value == ""
    assert names_in(noted(text(app), "shift-unit")) == ["mass_g"]
    assert int(text(app).split("χ² suggests ")[1].split(".")[0]) < 50


def test_a_pilots_subjects_are_counted_once_they_are_chosen():
    app = open_page("simulation", **PLAN, **{"plan-law": "resample"})
    pilot = pd.read_csv(ROOT / "tests" / "cases" / "pilot-with-subjects.csv")
    app = settle(go(paste(go(app, "data"), pilot), "simulation"))
    menus = {menu.label: menu for menu in app.selectbox}
    assert menus["Group"].value == "arm"
    assert menus["Subject"].value == "mouse" or "'mouse'" in text(app)
    app = settle(menus["Subject"].set_value("mouse"))
    assert "subjects in each of 'control' and 'drug' give" in text(app)
