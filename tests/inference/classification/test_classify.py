"""What `classify` takes, and what must not change its answers."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

from core import InputError, classify
from core.inference.classification.folds import Known
from core.inference.classification.shapes import Moments, Shapes
from tests.analyses.cases import frame_of
from tests.datasets import ROOT
from tests.said import codes, names_in, noted, numbers_in

IRIS = pd.read_csv(ROOT / "data/iris.csv")
GLASS = pd.read_csv(ROOT / "data/fgl.csv")


@pytest.mark.parametrize("d", [3, 40])
def test_the_distances_are_those_of_the_whole_matrices(d):
    generator, groups = np.random.default_rng(d), np.repeat([0, 1], [12, 6])
    x, new, ridge, lent = generator.normal(size=(18, d)), generator.normal(size=(5, d)), 0.3, 7.0
    moments = Moments.of(Known(x, groups, np.arange(18), 2), np.ones(18), np.zeros((2, d)))
    squares, volumes = Shapes(moments, ridge).squares(new, np.array([lent]))
    parts = x[:12], x[12:]
    pooled = sum((len(it) - 1) * np.cov(it.T) for it in parts) / 16
    pooled = (1 - ridge) * pooled + ridge * np.diag(pooled.diagonal())
    for k, rows in enumerate(parts):
        scatter = (lent * pooled + (len(rows) - 1) * np.cov(rows.T)) / (lent + len(rows) - 1)
        offsets = new - rows.mean(axis=0)
        assert squares[0, k] == pytest.approx(
            np.diag(offsets @ np.linalg.solve(scatter, offsets.T))
        )
        assert volumes[0, k] == pytest.approx(np.linalg.slogdet(scatter)[1] / 2)


@pytest.mark.parametrize("columns", [["Al"], ["Ba", "Fe"], list(GLASS)[:-1]])
def test_units_and_the_order_of_the_rows_change_nothing(columns):
    x, units = GLASS[columns], np.geomspace(3e-9, 7e9, len(columns))
    moved = ((x + 2) * units).sample(frac=1, random_state=0)
    one = classify(x, GLASS["type"], x[::9])
    other = classify(moved, GLASS["type"][moved.index], (x[::9] + 2) * units)
    assert other.accuracy == one.accuracy
    pd.testing.assert_frame_equal(other.table, one.table, rtol=1e-4)


def test_rows_without_a_group_are_classified_and_one_with_a_gap_is_named():
    frame = IRIS.copy()
    frame.loc[[0, 60, 120], "Species"] = None
    frame.loc[[60, 70], "Petal.Width"] = np.nan
    found = classify(frame, "Species")
    assert found.table["predicted"].fillna("").tolist() == ["setosa", "", "virginica"]
    assert found.table["missing"].to_dict() == {0: "", 60: "Petal.Width", 120: ""}
    assert numbers_in(noted(found, "unclassified"))[0] == 61
    assert numbers_in(noted(found, "left-out"))[0] == 1 and found.n == 146
    assert found.confusion.sum(axis=1).tolist() == [49, 48, 49]
    assert np.trace(found.confusion) / 146 == found.accuracy
    assert "unlabelled" in codes(classify(frame, "Species", IRIS[:1]))


def test_new_rows_are_matched_by_name_and_a_missing_column_is_named():
    new = IRIS.iloc[[0, 60], ::-1].rename(columns=str.lower)
    for given in (new, new.iloc[:, :0:-1].to_numpy()):
        assert list(classify(IRIS, "Species", given).table["predicted"]) == ["setosa", "versicolor"]
    for one in (IRIS.iloc[0], [5, 3.4, 1.5, 0.2]):
        assert list(classify(IRIS, "Species", one).table["predicted"]) == ["setosa"]
    with pytest.raises(InputError) as refused:
        classify(IRIS, "Species", new.drop(columns="petal.width"))
    assert names_in(str(refused.value)) == ["Petal.Width"]


@pytest.mark.parametrize(
    "wrong",
    [
        {"new": [[1, 2]]},
        {"new": [[1, 2, 3, np.inf]]},
        {"new": IRIS[:1].assign(**{"Petal.Width": "wide"})},
        {"priors": [1, 2]},
        {"priors": {"setosa": 1}},
        {"priors": [1, 0, 1]},
        {"priors": "flat"},
        {"scatter": "none"},
    ],
)
def test_bad_input_is_refused(wrong):
    with pytest.raises(InputError):
        classify(IRIS, "Species", **wrong)


def test_a_subjects_rows_and_copies_stay_in_one_fold():
    generator, subjects = np.random.default_rng(0), np.repeat(np.arange(24), 5)
    copies, groups = generator.normal(size=(24, 30))[subjects], subjects % 2
    repeats = copies + 0.05 * generator.normal(size=copies.shape)
    assert classify(repeats, groups).accuracy > 0.9  # which is the danger
    for found in (classify(repeats, groups, subjects=subjects), classify(copies, groups)):
        assert found.n_cases == 24 and not found.beats_guessing
    assert numbers_in(noted(found, "copies")) == [96]


def test_ratings_that_are_equal_by_chance_are_no_copies():
    x = np.random.default_rng(0).integers(1, 6, (200, 3))
    assert classify(x, np.arange(200) % 2).n_cases == 200


@pytest.mark.parametrize("sizes", [[1, 2], [2, 2], [1, 1, 8], [3, 30], [3]])
@pytest.mark.parametrize("d", [1, 2, 60])
def test_tiny_groups_that_lie_far_apart_are_told_apart(sizes, d):
    frame = frame_of(sizes, d, apart=40).assign(same=1.0)
    x, groups = frame.drop(columns="group"), frame["group"]
    found = classify(x, groups, x)
    assert found.table["predicted"].tolist() == groups.tolist()
    assert not found.table["fits_none"].any()
    assert ("lone-group" in codes(found)) == (1 in sizes) and "constant" in codes(found)
    assert found.plot().data


def test_a_variable_that_is_constant_within_groups_decides():
    frame = frame_of([15, 15], 3, apart=0).assign(mark=np.repeat([0.0, 1.0], 15))
    assert classify(frame.drop(columns="group"), frame["group"]).accuracy == 1


def test_a_row_beyond_all_measure_harms_nothing():
    x = IRIS.iloc[:, :4].copy()
    x.loc[3] = 1e100
    found = classify(x, IRIS["Species"], x[2:4])
    assert found.accuracy > 0.95 and found.table["fits_none"].tolist() == [False, True]


@pytest.mark.parametrize("scatter", ["mcd", "s", "dumbgen", "covariance"])
def test_a_named_scatter(scatter):
    assert classify(IRIS, "Species", scatter=scatter).accuracy > 0.95


@pytest.mark.parametrize(("n", "d"), [(60_000, 5), (40, 5_000)])
def test_memory_is_a_multiple_of_the_data(n, d):
    x = np.random.default_rng(0).normal(size=(n, d))
    tracemalloc.start()
    classify(x, np.arange(n) % 4, x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 25 * x.nbytes


def test_a_contaminant_that_no_reference_row_has_fits_none_but_a_new_species_may_fit():
    random = np.random.default_rng(5)
    batch = np.column_stack([random.normal(size=(50, 3)), np.zeros(50)])
    found = classify(batch, new=[[0, 0, 0, 0], [0, 0, 0, 5]])
    assert found.table["fits_none"].tolist() == [False, True]

    plots = np.column_stack([random.normal(size=(250, 3)), random.random((250, 300)) < 0.005])
    unseen = plots[50:, ~plots[:50].any(axis=0)].any(axis=1)
    found = classify(plots[:50], new=plots[50:])
    assert unseen.mean() > 0.5 and found.table["fits_none"].mean() < 0.05


def test_a_row_off_the_line_of_almost_collinear_variables_fits_none():
    random = np.random.default_rng(2)
    along, off = random.normal(size=(2, 300))
    off[200:] = 10 * random.choice([-1, 1], 100)
    x = np.column_stack([along, along + 0.01 * off])
    assert classify(x[:200], new=x[200:]).table["fits_none"].all()


def test_four_known_rows_never_make_an_answer_all_but_certain():
    found = classify([[0.0, 0], [1, 1], [80, 80], [81, 82]], list("aabb"), [[0.5, 0.5]])
    assert found.table["predicted"].tolist() == ["a"] and found.table["probability"].max() <= 0.9
    assert found.probabilities.sum(axis=1).tolist() == pytest.approx([1])
