"""Samples from the user's own rows keep their design."""

import tomllib

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core import InputError, run_study
from core.studies.spec.pilot import data_settings
from core.studies.spec.study import as_study
from tests.datasets import ROOT

CASES = ROOT / "tests" / "cases"
MICE = {"file": CASES / "pilot-with-subjects.csv", "group": "arm", "subject": "mouse"}
PATIENTS = {"file": CASES / "all-patients-fall.csv", "group": "visit", "subject": "patient"}
UNEQUAL = {"file": CASES / "pilot-unequal-spread.csv", "group": "group"}


def study_of(data, **settings):
    return as_study({"methods": ["T2"], "resamples": 39, "data": data} | settings)


def sample_of(data, **settings):
    study = study_of(data, **settings)
    rows, _, codes = study.scenarios[0].draw(0, 0, study.pilot.drawn_from)
    return pd.DataFrame(codes).assign(x=rows[:, 0])


def in_blocks(counts, effect=2.0):
    """counts[block][group] rows of unit spread. The blocks lie far apart."""
    cells = np.repeat(np.arange(np.size(counts)), np.ravel(counts))
    blocks, groups = np.divmod(cells, len(counts[0]))
    noise = np.random.default_rng(0).normal(size=(len(cells), 2))
    return data_settings(
        pd.DataFrame(noise + (effect * groups + 30 * blocks)[:, None]), groups, blocks
    )


def test_subjects_are_drawn_whole_and_vary_as_the_pilots_do():
    sample = sample_of(MICE, rows=[2_000, 3_000])
    mice = sample.groupby(["groups", "subjects"])["x"]
    assert set(mice.size()) == {10}
    assert mice.size().groupby("groups").size().tolist() == [2_000, 3_000]
    pilot = pd.read_csv(MICE["file"]).groupby(["arm", "mouse"])["area"].mean().groupby("arm")
    assert mice.mean().groupby("groups").std().values == pytest.approx(pilot.std().values, rel=0.1)


def test_pairs_keep_their_differences():
    pairs = sample_of(PATIENTS, rows=4_000).pivot(index="subjects", columns="groups", values="x")
    pilot = pd.read_csv(PATIENTS["file"]).pivot(index="patient", columns="visit", values="systolic")
    ours, theirs = pairs[1] - pairs[0], pilot["after"] - pilot["before"]
    assert ours.count() == 4_000
    assert ours.std() == pytest.approx(theirs.std(), rel=0.05)
    assert ours.mean() == pytest.approx(theirs.mean(), abs=theirs.sem() / 2)


def test_subjects_who_left_are_as_common_as_in_the_pilot():
    frame = pd.read_csv(PATIENTS["file"]).drop([1, 3, 5])
    data = data_settings(frame[["systolic"]], frame["visit"], subjects=frame["patient"])
    visits = sample_of(data, rows=4_000).groupby("subjects").size()
    assert (visits == 1).mean() == pytest.approx(3 / 15, abs=0.02)


def test_a_few_large_blocks_stay_with_their_shares_and_do_not_bias_the_effect():
    data = in_blocks([[150, 50], [50, 150]])
    cells = sample_of(data, rows=4_000).groupby(["blocks", "groups"])["x"]
    assert cells.size().tolist() == [3_000, 1_000, 1_000, 3_000]
    means = cells.mean().to_numpy()
    assert means - means[0] == pytest.approx([0, 2, 30, 32], abs=0.35)  # three standard errors
    assert cells.std().to_numpy() == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize(
    ("counts", "unit"),
    [
        ([[1, 1]] * 9, "pairs"),
        ([[1, 1, 1]] * 9, "blocks"),
        ([[2, 2]] * 9, "blocks"),
        ([[9, 9]] * 2, "rows per group"),
    ],
)
def test_what_a_size_counts(counts, unit):
    assert study_of(in_blocks(counts)).unit.label == unit
    sample = sample_of(in_blocks(counts), rows=12)
    each = 1 if unit == "rows per group" else counts[0][0]
    assert set(sample.groupby("groups").size()) == {12 * each}
    assert sample["blocks"].nunique() == (2 if unit == "rows per group" else 12)


def test_each_group_keeps_its_spread_if_asked_and_is_told_if_not():
    pilot = pd.read_csv(UNEQUAL["file"]).groupby("group", sort=False)["a"].std().to_numpy()
    own = sample_of(UNEQUAL | {"own_spreads": True}, rows=4_000).groupby("groups")["x"].std()
    assert own.to_numpy() == pytest.approx(pilot, rel=0.05)
    study = {"methods": ["A1"], "rows": 40, "shift": 0, "resamples": 19, "replicates": 40}
    kept, pooled = (
        {note.code for note in run_study(study | {"data": data}, workers=1).notes}
        for data in (UNEQUAL | {"own_spreads": True}, UNEQUAL)
    )
    assert kept == {"pilot-design", "liberal"}
    assert pooled == {"pooled-spreads"}


def test_without_a_shift_skewed_groups_share_their_mean_and_their_median():
    skewed = np.random.default_rng(0).lognormal(size=(30, 1))
    data = {"values": np.vstack([skewed, -3 * skewed]), "labels": [0] * 30 + [1] * 30}
    sample = sample_of(data | {"own_spreads": True}, rows=5_000, shift=0)
    centre = study_of(data | {"own_spreads": True}).pilot.sampler.levels[0, 0]
    for _, x in (sample["x"] - centre).groupby(sample["groups"]):
        assert stats.ttest_1samp(x, 0).pvalue > 0.001
        assert stats.binomtest(int((x > 0).sum()), len(x)).pvalue > 0.001


def advantage(first, second):
    """The chance that the second is larger, less the chance that it is smaller."""
    return 2 * stats.mannwhitneyu(second, first).statistic / len(first) / len(second) - 1


@pytest.mark.parametrize("law", ["lognormal", "counts", "ratings"])
@pytest.mark.parametrize("shift", [0, 0.5, 1])
def test_a_rank_test_sees_its_share_of_the_pilots_effect(law, shift):
    generator, groups = np.random.default_rng(0), np.repeat([0, 1], 300)
    x = {
        "lognormal": generator.lognormal(0.4 * groups),
        "counts": generator.poisson(0.3 + 0.3 * groups),
        "ratings": np.round(generator.normal(3 + 0.25 * groups, 0.6)),
    }[law]
    data = {"values": x[:, None], "labels": groups, "own_spreads": True}
    sample = sample_of(data, rows=20_000, shift=shift)["x"]
    seen = advantage(sample[:20_000], sample[20_000:])
    assert seen == pytest.approx(shift * advantage(x[:300], x[300:]), abs=0.03)
    if law != "lognormal" and shift == 1:
        assert set(sample[20_000:]) == set(x[300:])


@pytest.mark.parametrize("shift", [0.5, 1, 2])
def test_pairs_that_mostly_stay_the_same_keep_their_effect(shift):
    before, change = np.arange(50.0), np.repeat([0, 1, -1], [36, 10, 4])
    data = {"values": np.r_[before, before + change][:, None], "labels": [0] * 50 + [1] * 50}
    sample = sample_of(data | {"subjects": [*range(50)] * 2}, rows=20_000, shift=shift)
    changes = sample.groupby("subjects")["x"].diff().dropna()
    assert changes.mean() == pytest.approx(shift * change.mean(), abs=0.015)
    assert (changes == 0).mean() > 0.5


def test_ignoring_the_pilots_subjects_gives_false_findings():
    methods = ["T2", {"key": "T2", "ignore": "subjects"}]
    study = study_of(MICE, methods=methods, rows=6, shift=0, replicates=60)
    assert run_study(study, workers=1).sizes["off"].tolist() == ["", "too high"]


def test_one_sample_takes_each_subjects_mean():
    pilot = as_study({"kind": "one-sample", "methods": ["hotelling"], "data": MICE}).pilot
    assert (len(pilot.residuals), pilot.unit.noun) == (12, "subject")


@pytest.mark.parametrize(
    "data", [MICE | {"group": None, "columns": ["area"]}, MICE, PATIENTS, in_blocks([[9, 7]] * 2)]
)
def test_the_study_file_and_the_folder_keep_the_design(data, tmp_path):
    study = study_of(data, rows=7, replicates=6, keep=True)
    run_study(study.changed(replicates=3), out=tmp_path, workers=1)
    settings = tomllib.loads(study.to_toml())
    again = run_study(settings, out=tmp_path, workers=1)
    assert not again.kept["failed"].any()
    pd.testing.assert_frame_equal(again.kept, run_study(study, workers=1).kept, check_exact=True)
    settings["data"] |= {"subjects": None, "blocks": None}
    with pytest.raises(InputError, match="design of the data"):
        run_study(settings, out=tmp_path)


def test_a_group_too_small_for_a_spread_borrows_one():
    values = np.random.default_rng(0).normal(size=(41, 2))
    data = {"values": values, "labels": ["a"] * 40 + ["b"], "own_spreads": True}
    assert study_of(data).pilot.notes[-1].code == "borrowed-spread"
    spreads = sample_of(data, rows=4_000).groupby("groups")["x"].std()
    assert spreads[1] == pytest.approx(spreads[0], rel=0.06)


@pytest.mark.parametrize(
    ("data", "settings", "message"),
    [
        (PATIENTS, {"rows": [5, 6]}, "rows must be one number, of pairs"),
        (PATIENTS, {"centres": [[0, 0]] * 3}, "spans 2 groups, so centres must have as many"),
        (MICE, {"rows": 400_000}, "samples of 8,000,000 rows"),
        (MICE | {"own_spreads": False}, {}, "Remove own_spreads"),
        (MICE | {"subjects": [1]}, {}, "subjects does not go with file"),
        (MICE | {"subject": None, "block": "mouse"}, {}, "give that column as the subjects"),
        (in_blocks([[1, 1]] * 2), {}, "more pairs than variables"),
    ],
)
def test_refusals(data, settings, message):
    with pytest.raises(InputError, match=message):
        study_of(data, **settings)
