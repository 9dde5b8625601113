"""A study's headline is true: sizes beside powers, and estimators under heavy tails."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core import run_study
from core.cli import main
from core.figures.studies.curves import study_figure
from core.studies.execution.sizes import how_far_off
from core.studies.findings import findings
from core.studies.spec.study import as_study
from tests.said import codes

# Student's test in effect, with the small group three times as wide.
UNEQUAL = {"methods": ["T2"], "variables": 1, "rows": [10, 40], "group_spreads": [3, 1]}
ESTIMATORS = {"kind": "estimates", "methods": ["mean", "coordinate-median"], "replicates": 200}


def run(study, **more):
    return run_study(study | more, workers=1)


def test_a_power_comes_with_the_size_and_a_warning():
    result = run(UNEQUAL, shift=1, replicates=600)
    rows = np.random.default_rng(1).normal(size=(40_000, 50))
    pooled = stats.ttest_ind(3 * rows[:, :10], rows[:, 10:], axis=1).statistic
    expected = np.mean(np.abs(pooled) > 1.959964)
    [size] = result.sizes["size"]
    assert size == pytest.approx(expected, abs=3 * (expected * (1 - expected) / 600) ** 0.5)
    assert size == run(UNEQUAL, replicates=600).table["value"][0]
    assert result.table["quantity"].tolist() == ["power"]
    assert (result.done, result.total) == (600, 600)
    assert [(note.code, note.severity) for note in result.notes] == [("liberal", "caution")]
    assert f"{size:.1%}" in findings(result)[0]
    assert [size] in [list(trace["y"]) for trace in study_figure(result).to_dict()["data"]]


def test_a_size_that_is_too_low_is_said_and_one_that_holds_is_not_a_warning():
    low = run(UNEQUAL, rows=[40, 10], shift=1, replicates=400)
    assert [note.code for note in low.notes] == ["conservative"]
    assert "too seldom" in findings(low)[1]
    sound = run(UNEQUAL, group_spreads=1, shift=1, replicates=400)
    assert sound.notes == ()
    assert "not clearly above 5%" in findings(sound)[1]


@pytest.mark.parametrize("count", [10, 400, 2_000])
def test_too_high_means_beyond_the_binomial_tail(count):
    most = stats.binom(count, 0.05).isf(stats.norm.sf(3))
    assert how_far_off(most / count, count, 0.05) == ""
    assert how_far_off((most + 1) / count, count, 0.05) == "too high"
    assert how_far_off(0, count, 0.05) == ("" if count == 10 else "too low")


@pytest.mark.parametrize(
    ("grid", "size_runs"),
    [
        ({"shift": [0, -1, 2]}, (0, 0, 0)),
        ({"shift": [-1, 2]}, (2, 2)),
        ({"shift": [1, 2], "rows": [5, 6]}, (4, 5, 4, 5)),
        ({"centres": [[[0], [1]], [[3], [3]]]}, (1, 1)),
    ],
)
def test_each_size_is_run_once_and_after_the_users_scenarios(grid, size_runs):
    study = as_study({"methods": ["T2"], "grid": grid})
    assert study.size_runs == size_runs
    assert study.runs[: len(study.scenarios)] == study.scenarios
    assert len(study.runs) == max(len(study.scenarios), max(size_runs) + 1)


def test_a_folder_without_the_runs_for_sizes_gains_them(tmp_path):
    study = as_study(UNEQUAL | {"replicates": 30, "keep": True, "grid": {"shift": [1, 2]}})
    before = run_study(study.without_sizes(), out=tmp_path, workers=1)
    log, table = (tmp_path / "chunks.log").read_bytes(), pd.read_csv(tmp_path / "table.csv")
    after = run_study(study, out=tmp_path, workers=1)
    added = (tmp_path / "chunks.log").read_bytes().removeprefix(log).splitlines()
    assert {json.loads(line[9:])["scenario"] for line in added} == {2}
    assert pd.read_csv(tmp_path / "table.csv").drop(columns="size").equals(table)
    pd.testing.assert_frame_equal(after.kept, before.kept)
    pd.testing.assert_frame_equal(after.sizes, run_study(study, out=tmp_path).sizes)
    assert pd.read_csv(tmp_path / "sizes.csv")["replicates"].tolist() == [30, 30]


def test_the_command_gives_the_size(tmp_path, capsys):
    path = tmp_path / "study.toml"
    path.write_text(as_study(UNEQUAL | {"shift": 1, "replicates": 100}).to_toml())
    with pytest.raises(SystemExit, match="0"):
        main(["simulate", str(path), "--workers", "1"])
    lines = capsys.readouterr().out.splitlines()
    assert lines[1].split()[2:4] == ["value", "size"]
    assert "liberal" in codes(lines[-1])
    assert codes("\n".join(lines)).count("liberal") == 1
    with pytest.raises(SystemExit, match="0"):
        main(["simulate", str(path), "--workers", "1", "--json"])
    assert json.loads(capsys.readouterr().out)["sizes"][0]["off"] == "too high"


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "law",
    [
        {"law": "cauchy"},
        {"law": "cauchy-independent", "variables": 1},
        {"law": "t", "df": 0.5},
        # The mean is usually the closer, and in one sample of ten far off.
        {"law": "contaminated", "share": 0.004, "spread": 1e4},
    ],
)
def test_heavy_tails_do_not_hide_the_better_estimator(law, seed):
    assert findings(run(ESTIMATORS | law, seed=seed))[0].startswith(
        "The most precise is coordinate-median:"
    )


def test_how_often_an_estimator_was_closer_is_counted_and_survives_a_resume(tmp_path):
    study = ESTIMATORS | {"law": "cauchy", "keep": True}
    result = run_study(study, out=tmp_path, workers=1)
    losses = (result.kept[["error_x1", "error_x2"]].to_numpy() ** 2).sum(axis=1)
    assert f"in {np.mean(losses[1::2] < losses[::2]):.0%} of samples" in findings(result)[1]
    assert findings(run_study(study, out=tmp_path, workers=1)) == findings(result)


def test_no_lead_is_claimed_or_denied_without_grounds():
    same = run(ESTIMATORS, methods=["spatial-median", "coordinate-median"], variables=1, rows=31)
    assert "no clear difference" in findings(same)[0]
    few = findings(run(ESTIMATORS, law="t", df=0.5, replicates=4))
    assert few[0].startswith("coordinate-median looks more precise")
    twins = ["mean", "coordinate-median", {"key": "coordinate-median", "label": "twin"}]
    tied = findings(run(ESTIMATORS, law="cauchy", methods=twins))
    assert tied[0].startswith("coordinate-median is more precise than mean")


@pytest.mark.parametrize(
    ("grid", "words"),
    [
        ({"group_spreads": [1]}, "first group's spread = 1"),
        ({"group_spreads": [[1, 1.5]]}, "group spreads = [1, 1.5]"),
        ({"subject_rows": [2]}, "rows a subject = 2"),
        ({"law": ["t"], "df": [1e6]}, "law = Student's t and degrees of freedom = 1,000,000"),
    ],
)
def test_a_headline_names_settings_in_words(grid, words):
    study = {"methods": ["T2"], "shift": 1, "replicates": 4, "grid": grid}
    assert findings(run_study(study, workers=1))[0].endswith(f" at {words}.")


def test_the_saved_table_has_each_size_beside_its_power(tmp_path):
    study = {"methods": ["T2"], "replicates": 20, "level": 0.5, "grid": {"shift": [0, 1]}}
    run_study(study, out=tmp_path, workers=1)
    table = pd.read_csv(tmp_path / "table.csv")
    assert table["size"][1] == table["value"][0] > 0
