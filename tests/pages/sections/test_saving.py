import html
import json
import re
import shlex
from pathlib import Path

import pytest

from core.analyses.saved.file import load, save
from core.commands.run import run
from core.report.code import STAND_IN
from core.runtime.limits import FILE_VARIABLE
from core.runtime.work import Work
from tests.analyses.cases import (
    KEPT,
    OTHER_KINDS,
    awkward_findings,
    frame_of,
    kept_document,
    other_findings,
)
from tests.pages.driving import go, kept, open_page, paste, settle, text


@pytest.fixture
def offered(monkeypatch):
    """What makes each download, by its button's label."""
    offered = {}
    monkeypatch.setattr(
        "pages.widgets.show.download", lambda label, make, *_, **__: offered.update({label: make})
    )
    return offered


@pytest.fixture
def start_on(tmp_path, monkeypatch):
    """As `medianlab open a.json` does."""

    def start(content):
        (tmp_path / "a.json").write_bytes(content)
        monkeypatch.setenv(FILE_VARIABLE, str(tmp_path / "a.json"))
        return open_page("compare", next="spread")

    return start


def upload(app, content):
    app = go(app, "data")
    return settle(app.file_uploader[0].set_value(("a.json", content, "application/json")))


def test_reopening_restores_every_choice_until_one_is_changed(start_on):
    app = start_on(save(awkward_findings()))
    assert "Reopened a.json. The results are the same as those saved." in text(app)
    assert app.selectbox(key="statistic").value == "W-rank"
    app = settle(app.number_input(key="seed").set_value(8))
    assert "The choice of seed is not the saved one" in text(app)


@pytest.mark.parametrize("name", OTHER_KINDS)
def test_every_kind_reopens_on_its_own_page(name):
    app = upload(open_page("data"), save(other_findings(name)))
    assert "Reopened a.json. The results are the same as those saved." in text(app)
    labels = {button.proto.label for button in app.get("download_button")}
    assert {"Download the report", "Save the analysis"} <= labels


def test_an_upload_shows_the_results_and_points_out_a_difference():
    document = kept_document()
    document["results"]["effects"]["table"][0]["estimate"] = 1.25
    app = upload(open_page("data"), json.dumps(document).encode())
    assert app.title[0].value == "Do these groups share a centre?"
    assert "1 result came out differently" in text(app)
    assert "Adelie / Gentoo, estimate was 1.25" in text(app)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (KEPT.read_bytes()[:-40], "damaged"),
        (KEPT.read_bytes().replace(b'"format_version":1', b'"format_version":5'), "newer"),
        (KEPT.read_bytes().replace(b'"group":"species"', b'"group":"kind"'), "no column 'kind'"),
    ],
    ids=["cut short", "newer", "unusable"],
)
def test_a_refused_file_changes_nothing(content, message):
    app = open_page("compare", next="spread", data="hemophilia", resamples=99, seed=4)
    before = text(app)
    app = upload(app, content)
    assert message in text(app)
    assert text(go(app, "compare")) == before


def test_a_reopened_analysis_has_its_view_and_code_that_needs_no_other_file(offered):
    link = {"view": "3d", "x": "nh", "y": "bh", "z": "mb", "resamples": 99, "include": ""}
    open_page("compare", next="take-away", **link)
    app = upload(open_page("data"), offered["Save the analysis"]())
    assert [app.selectbox(key=name).value for name in ("view", *"xyz")] == ["3d", "nh", "bh", "mb"]
    app = settle(go(app, "compare").button_group(key="next").set_value("take-away"))
    report = html.unescape(offered["Download the report"]().decode())
    assert "medianlab run a.json" in report and '"text":"nh"' in report
    settle(app.number_input(key="seed").set_value(8))
    assert "medianlab run medianlab-analysis.json" in offered["Download the report"]().decode()


@pytest.mark.parametrize(
    ("page", "link", "rows"),
    [
        ("outliers", {"ignore-groups": 1}, 150),
        ("outliers", {"ignore-groups": 1, "groups": "setosa,virginica"}, 100),
        ("centres", {"cloud": "virginica", "groups": "setosa,virginica"}, 50),
        ("l_estimator", {"cloud": "setosa"}, 50),
        ("one_sample", {"cloud": "setosa", "null": "0", "resamples": 99}, 50),
    ],
)
def test_what_one_page_narrowed_reopens_for_that_page_alone(offered, page, link, rows):
    before = kept(open_page(page, data="iris", **link)).sources["iris"].selection
    app = upload(open_page("data"), offered["Save the analysis"]())
    assert "The results are the same as those saved." in text(app)
    assert f"{rows} rows used" in text(app)
    assert kept(app).sources[kept(app).slot].selection == before and before.group == "Species"


def test_a_model_reopens_on_its_picture_and_its_report_draws_that(offered):
    link = {"model-picture": "interaction", "along": "sp", "model-panels": "BD,RW"}
    open_page("model", data="crabs", columns="FL,RW,CW,BD,CL", covariates="", **link)
    app = upload(open_page("data"), content := offered["Save the analysis"]())
    assert [app.session_state[name] for name in link] == ["interaction", "sp", ["BD", "RW"]]
    [section] = (
        it for it in load(content).analysis.run().sections() if it.question == "Interaction plot"
    )
    [figure] = section.drawings[0].draw(Work(), 1_000).figures.values()
    axes = map(figure.to_dict()["layout"].get, ("yaxis", "yaxis2", "xaxis2"))
    assert [axis["title"]["text"] for axis in axes] == ["BD", "RW", "sp"]


def test_the_report_of_pasted_data_has_code_for_the_file_that_the_page_offers(monkeypatch):
    offered = {}
    monkeypatch.setattr(
        "pages.widgets.show.download", lambda _, make, file, *a, **k: offered.update({file: make})
    )
    app = go(paste(open_page("data"), frame_of([9, 9])), "explore")
    app.session_state["fold-show-the-code"] = True
    settle(app)
    report = html.unescape(offered["medianlab-report.html"]().decode())
    assert STAND_IN in offered and f"read_table({STAND_IN!r})" in report
    assert report.count(STAND_IN) == 2  # the other tells where to get it


def test_the_report_of_a_saved_file_has_a_script_that_runs_from_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("it's.json").write_bytes(KEPT.read_bytes())
    run(Path("it's.json"), report=Path("report.html"))
    printed = capsys.readouterr().out
    command, script = map(html.unescape, re.findall("<pre>(.*?)</pre>", _read_report(), re.S))
    assert shlex.split(command) == ["medianlab", "run", "it's.json"]
    names = {}
    exec(script, names)
    assert f"A1 = {names['test'].statistic:.2f}" in printed


def _read_report():
    return Path("report.html").read_text(encoding="utf-8").partition("<script>")[0]
