"""What every kind of analysis has: a saved file, a script, a command and a report."""

import json
import subprocess

import numpy as np
import pytest

from core import InputError
from core.analyses.centres.analysis import Centres
from core.analyses.kinds import KINDS, kind_of
from core.analyses.record import Analysis, sample_for
from core.analyses.saved.differences import differences
from core.analyses.saved.file import load, save
from core.report import code
from core.results import plain
from core.tables.sample import Selection
from core.tables.table import table_from_frame
from tests.analyses.cases import (
    KEPT,
    OTHER_KINDS,
    awkward_frame,
    command_line,
    frame_of,
    other_findings,
)
from tests.datasets import ROOT

every_case = pytest.mark.parametrize("name", OTHER_KINDS)
FILE = code.DataFile("data.parquet")
FORMAT_2 = sorted(KEPT.with_name("format_2").glob("*.json"))
LATER_FORMATS = sorted(KEPT.parent.glob("format_[3-9]/*.json"))


def numbers(result):
    """The script subtracts pairs in pandas, which names the differences otherwise."""
    return {key: value for key, value in result.items() if key not in ("notes", "columns")}


def commands(findings):
    shown = (
        f"medianlab() {{ printf '%s\\0' \"$@\"; printf '\\1'; }}\n{code.command(findings, FILE)}"
    )
    words = subprocess.run(["sh", "-c", shown], capture_output=True, text=True, check=True).stdout
    return [line.split("\0")[:-1] for line in words.split("\1")[:-1]]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    awkward_frame().to_parquet(FILE.path)
    return tmp_path


def test_the_cases_cover_every_kind():
    assert {"compare", *(kind.key for kind in OTHER_KINDS.values())} == set(KINDS)
    kept = {json.loads(path.read_bytes())["kind"] for path in FORMAT_2 + LATER_FORMATS}
    assert kept == set(KINDS)


@every_case
def test_it_comes_back_from_its_file(name):
    findings = other_findings(name)
    saved = load(save(findings))
    assert saved.analysis.settings == findings.analysis.settings
    assert saved.analysis.run().as_plain() == findings.as_plain()


@pytest.mark.parametrize(
    "path", FORMAT_2 + LATER_FORMATS, ids=lambda it: f"{it.parent.name} {it.stem}"
)
def test_a_kept_file_gives_its_results(path, capsys, tmp_path):
    """Never rewrite these files: they stand for those that users have kept."""
    status, printed, _ = command_line(
        capsys, "run", path, "--json", "--report", tmp_path / "a.html"
    )
    assert (status, printed["differences"]) == (0, [])
    assert kind_of(json.loads(path.read_bytes())["kind"]).question in (
        tmp_path / "a.html"
    ).read_text("utf-8")


@every_case
def test_a_changed_cell_is_noticed(name):
    document = json.loads(save(other_findings(name)))
    values = document["data"]["columns"][0]["values"]
    values[:6] = [-value for value in values[:6]]
    saved = load(json.dumps(document).encode())
    assert differences(saved, saved.analysis.run())


@every_case
def test_its_script_gives_the_same_numbers(name, folder):
    findings, names = other_findings(name), {}
    exec(code.script(findings, FILE, str(ROOT)), names)
    for key, result in findings.outcomes.items():
        assert numbers(plain(names[key.replace("-", "_")])) == numbers(plain(result))


@every_case
def test_its_commands_give_the_same_numbers(name, folder, capsys):
    findings = other_findings(name)
    (folder / code.SAVED_FILE).write_bytes(save(findings))
    results = [findings.outcomes[name]] if name == "model" else findings.outcomes.values()
    for words, result in zip(commands(findings), results, strict=True):
        outputs = ["--json", "--save", "again.json", "--report", "a.html"]
        status, printed, _ = command_line(capsys, *words, *outputs)
        assert status == 0
        assert numbers(printed).items() >= numbers(plain(result)).items()
        assert (
            load((folder / "again.json").read_bytes()).analysis.settings.key
            == OTHER_KINDS[name].key
        )


def test_the_command_keeps_the_rows_that_lack_an_unused_label(folder, capsys):
    frame = frame_of([9, 9]).assign(site=[None, *"ab" * 8, "a"])
    frame.loc[5, "group"] = None
    frame.to_parquet(FILE.path)
    table = table_from_frame(frame, FILE.path)
    sample = sample_for(Centres, table, Selection(("v0", "v1"), "group", block="site"))
    [words] = commands(Analysis(table, sample, Centres(estimators=("mean",))).run())
    expected = frame[["v0", "v1"]].mean().tolist()
    assert command_line(capsys, *words, "--json")[1]["location"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("centres", {"estimators": []}, "at least one"),
        ("centres", {"estimators": "mean"}, "estimators must be a list"),
        ("centres", {"options": {"mean": {"k": 1}}}, "mean has no option 'k'"),
        ("centres", {"ellipse_levels": [2]}, "ellipse_levels must be 0.25"),
        ("l-estimator", {"against": 1}, "against must be true or false"),
        ("one-sample", {"null": ["a"]}, "null must be a list"),
        ("pairs", {"minus": ["nothing"]}, "minus names 'nothing'"),
        ("signal", {"signal": []}, "as many signal columns"),
    ],
)
def test_a_wrong_setting_is_named(name, change, message):
    document = json.loads(save(other_findings(name)))
    document["settings"] |= change
    with pytest.raises(InputError, match=message):
        load(json.dumps(document).encode())


def reopened(kind, results=None, **settings):
    """A kept file of the second format, with these settings changed, or with None left out."""
    document = json.loads(KEPT.with_name("format_2").joinpath(f"{kind}.json").read_bytes())
    merged = document["settings"] | settings
    document["settings"] = {key: it for key, it in merged.items() if it is not None}
    document["results"] |= results or {}
    return load(json.dumps(document).encode()).analysis.settings


def test_the_second_format_keeps_its_own_defaults():
    compared = reopened(
        "compare", {"method": None}, statistic=None, pair_statistic=None, options=None
    )
    assert (compared.statistic, compared.pair_statistic) == ("A1", "Q-sign")
    assert reopened("one-sample", statistic=None).statistic == "signed-rank"
    assert reopened("signal", options=None).options["baseline"] == "zero"
    assert reopened("outliers").as_measured


def test_in_the_second_format_auto_is_the_test_that_ran():
    ran = {"method": "Q-sign", "scatter": "diagonal"}
    compared = reopened("compare", ran, statistic="auto", options=None)
    assert (compared.statistic, compared.scatter) == ("Q-sign", "diagonal")


@pytest.mark.parametrize("kind", list(map(kind_of, KINDS)))
@pytest.mark.parametrize("role", ["group", "block", "subject", "covariates"])
def test_a_gap_costs_a_row_just_where_its_role_is_honoured(kind, role):
    frame = frame_of([12, 12]).assign(extra=[None, *(np.arange(23) % 4)])
    chosen = {"group": "group", role: ("extra",) if role == "covariates" else "extra"}
    sample = sample_for(kind, table_from_frame(frame, "gap"), Selection(("v0", "v1"), **chosen))
    honoured = role in kind.roles or (role == "group" and kind.is_model())
    assert len(sample.x) == 24 - honoured
    said = f"unused-{role}" in [note.code for note in sample.notes]
    assert said == (not honoured and role != "group")
