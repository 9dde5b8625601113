import pytest

from core.runtime.limits import SERVE_VARIABLE
from core.studies.execution.runner import run_study
from core.studies.findings import findings
from tests.pages.driving import open_page, settle, text

SMALL = {"study-replicates": 10, "values-shift": "0, 2"}


def test_the_page_says_what_the_library_says():
    app = open_page("simulation", **SMALL)
    study = {"methods": ["A1", "W-rank", "T2"], "law": "cauchy", "groups": 3, "variables": 3}
    result = run_study(study | {"replicates": 10, "grid": {"shift": [0, 2]}}, workers=1)
    assert all(sentence in text(app) for sentence in findings(result))
    assert len(app.get("plotly_chart")) == 1
    assert [button.label for button in app.get("download_button")] == ["Table", "Study file"]

    app = settle(app.text_input(key="values-shift").set_value("0, much"))
    assert "takes 1 to 50 numbers" in app.error[0].value


def test_estimators_on_the_users_rows():
    link = {"study-kind": "estimates", "study-law": "resample", "values-rows": "12"}
    app = open_page("simulation", **link, **{"study-replicates": 10})
    assert "From 10 samples at each point." in text(app)


def test_failures_are_shown():
    app = open_page("simulation", **SMALL, **{"study-variables": 1})
    assert "A1 failed in 20 of 20 samples" in text(app)


def test_a_study_file_can_name_no_file(tmp_path):
    (tmp_path / "rows.csv").write_text("x,y\n1,2\n3,1\n2,7\n5,5\n")
    app = open_page("simulation", **SMALL)
    app.session_state["study text"] = f"methods = ['T2']\n[data]\nfile = '{tmp_path}/rows.csv'"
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
    assert len(app.get("plotly_chart")) == 2


@pytest.mark.parametrize(("rows", "resamples", "noted"), [(30, 0, 1), (30, 19, 0), (10, 0, 0)])
def test_the_ties_of_a_small_pilot_are_pointed_out(rows, resamples, noted):
    link = {"law": "resample", "replicates": 10, "rows": rows, "resamples": resamples}
    app = open_page("simulation", **{f"study-{name}": value for name, value in link.items()})
    assert text(app).count("drawn from only 90 rows") == noted
