import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from core import InputError
from core.studies.execution import folder as folders
from core.studies.execution import replicates
from core.studies.execution.runner import run_study

STUDY = {
    "kind": "estimates",
    "methods": ["mean", "spatial-median"],
    "replicates": 45,
    "rows": 9,
    "keep": True,
    "grid": {"law": ["normal", "t"]},
}


def same(first, second):
    pd.testing.assert_frame_equal(first.table, second.table, check_exact=True)
    pd.testing.assert_frame_equal(first.kept, second.kept, check_exact=True)


@pytest.fixture
def computed(monkeypatch):
    """The numbers of the replicates that are really computed."""
    seen, real = [], replicates.run_replicates

    def counting(arguments, residuals, start, stop):
        seen.extend(range(start, stop))
        return real(arguments, residuals, start, stop)

    monkeypatch.setattr(replicates, "run_replicates", counting)
    return seen


def test_only_what_is_missing_or_damaged_is_computed_again(tmp_path, computed):
    whole = run_study(STUDY, out=tmp_path, workers=1)
    log = tmp_path / "chunks.log"
    lines = log.read_bytes().splitlines(keepends=True)
    lines[3] = lines[3].replace(b"[2.0,", b"[1.0,", 1)
    log.write_bytes(b"".join([lines[0], *lines])[:-20])  # one twice, one altered, one cut short
    computed.clear()
    same(run_study(STUDY, out=tmp_path, workers=1), whole)
    assert 0 < len(computed) < 70
    computed.clear()
    same(run_study(STUDY, out=tmp_path, workers=1), whole)
    assert computed == []


def test_the_number_of_replicates_may_change(tmp_path, computed):
    run_study(STUDY | {"replicates": 25}, out=tmp_path, workers=1)
    computed.clear()
    longer = run_study(STUDY, out=tmp_path, workers=1)
    assert min(computed) == 25
    same(longer, run_study(STUDY, workers=1))
    fewer = STUDY | {"replicates": 13}
    same(run_study(fewer, out=tmp_path, workers=1), run_study(fewer, workers=1))


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"seed": 1}, "seed"),
        ({"rows": 10}, "rows"),
        ({"df": 4}, "law"),
        ({"shift": 1}, "shifts"),
        ({"correlation": 0.1}, "deformation"),
        ({"methods": ["mean", {"key": "spatial-median", "tol": 0.01}]}, "methods"),
    ],
)
def test_another_study_is_refused(tmp_path, change, named):
    run_study(STUDY | {"replicates": 2}, out=tmp_path, workers=1)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(InputError, match=f"another study, which differs in its {named}\\."):
        run_study(STUDY | change, out=tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_other_folders_are_refused(tmp_path):
    (tmp_path / "table.csv").write_text("mine")
    with pytest.raises(InputError, match="holds other files"):
        run_study(STUDY, out=tmp_path)
    with pytest.raises(InputError, match="cannot be used"):
        run_study(STUDY, out=tmp_path / "table.csv")
    for content, message in (
        ("[", "damaged"),
        ("[" * 100_000, "damaged"),
        ('{"format": 999}', "newer MedianLab"),
    ):
        (tmp_path / "study.json").write_text(content)
        with pytest.raises(InputError, match=message):
            run_study(STUDY, out=tmp_path)


@pytest.mark.parametrize("name", ["tests", "estimates"])
def test_a_folder_in_format_1_resumes(tmp_path, computed, name):
    """These were stopped after 10 of 16 replicates a point. Never write them anew."""
    folder = shutil.copytree(Path(__file__).parent / "format_1" / name, tmp_path / "kept")
    study = json.loads((folder / "study.json").read_text())["study"]
    resumed = run_study(study, out=folder, workers=1)
    assert set(computed) == set(range(10, 16))
    fresh = run_study(study, workers=1)
    pd.testing.assert_frame_equal(resumed.kept, fresh.kept, rtol=1e-6)
    pd.testing.assert_frame_equal(resumed.table, fresh.table, rtol=1e-6)


@pytest.mark.parametrize("name", ["pilot", "pilot-estimates", "pairs-of-subjects"])
def test_a_released_study_keeps_its_results(tmp_path, computed, name):
    """Version 0.3.0 wrote these, with most settings left out. Never write them anew."""
    folder = shutil.copytree(Path(__file__).parent / "released" / name, tmp_path / "kept")
    study = json.loads((folder / "study.json").read_text())["study"] | {"replicates": 6}
    resumed = run_study(study, out=folder, workers=1)
    assert set(computed) == {3, 4, 5}
    released = pd.read_csv(folder / "six-replicates.csv")
    for result in (resumed, run_study(study, workers=1)):
        pd.testing.assert_frame_equal(result.kept, released, rtol=1e-6, check_dtype=False)


def test_replicates_of_the_released_automatic_test_are_not_passed_off(tmp_path, monkeypatch):
    study = {"methods": ["auto"], "replicates": 2}
    with monkeypatch.context() as patch:
        patch.setattr(folders, "VERSION", "0.3.0")
        run_study(study, out=tmp_path, workers=1)
    assert (last := run_study(study, out=tmp_path, workers=1).notes[-1]).code == "other-version"
    assert last.severity == "caution"


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"group_spreads": [2, 1]}, "group spreads"),
        ({"group_correlations": [0.5, 0]}, "group correlations"),
        ({"shift_in": "all"}, "shifts"),
        ({"law": "ratings"}, "law"),
        ({"blocks": 3}, "blocks"),
        ({"block_spread": 1}, "blocks"),
        ({"subject_rows": 3}, "subjects"),
        ({"subject_spread": 2}, "subjects"),
        ({"methods": [{"key": "T2", "ignore": ["blocks", "subjects"]}]}, "methods"),
    ],
)
def test_groups_of_another_kind_are_refused(tmp_path, change, named):
    study = {"methods": [{"key": "T2", "ignore": "subjects"}], "replicates": 2, "resamples": 19}
    study |= {"shift": 1, "blocks": 2, "subject_rows": 2}
    run_study(study, out=tmp_path, workers=1)
    with pytest.raises(InputError, match=f"differs in its {named}\\."):
        run_study(study | change, out=tmp_path)
