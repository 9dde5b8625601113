"""Columns' names and Polars frames give what the columns themselves give."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import core
from tests.datasets import ROOT

PENGUINS = pd.read_csv(ROOT / "data/penguins.csv")
SIZES = ["bill_length_mm", "bill_depth_mm", "flipper_length_mm", "body_mass_g"]
QUICK = {"statistic": "T2", "n_resamples": 99}


def same(found, expected):
    pd.testing.assert_frame_equal(found.to_frame(), expected.to_frame())


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("compare_groups", QUICK),
        ("compare_pairs", QUICK),
        ("compare_spread", {"n_resamples": 99}),
        ("estimate_effects", {"n_bootstrap": 99}),
        ("find_outliers", {"scatter": "covariance"}),
        ("project", {}),
    ],
)
def test_groups_by_name(name, settings):
    function, frame = getattr(core, name), PENGUINS.set_axis(PENGUINS.index + 1000)
    found = function(frame, groups="species", **settings)
    same(found, function(frame[SIZES], groups=frame["species"], **settings))
    by_code = {note.code: note for note in found.notes}
    assert all(size in by_code["variables"] for size in SIZES)
    assert "year" not in by_code["variables"]
    assert "1 of 152 in 'Adelie'" in by_code["left-out"]


def test_blocks_subjects_and_combined_groups_by_name():
    found = core.compare_groups(PENGUINS, "sex", blocks="species", **QUICK)
    same(
        found, core.compare_groups(PENGUINS[SIZES], PENGUINS.sex, blocks=PENGUINS.species, **QUICK)
    )
    both = core.compare_groups(PENGUINS, ["species", "sex"], **QUICK).to_frame("groups")["n"]
    counts = PENGUINS.groupby(["species", "sex"]).size()
    assert both.to_dict() == {" / ".join(key): n for key, n in counts.items()}
    jaws = core.load_example("orthodont").frame[["distance", "Sex", "Subject"]]
    found = core.compare_groups(jaws, "Sex", subjects="Subject", **QUICK)
    same(found, core.compare_groups(jaws[["distance"]], jaws.Sex, subjects=jaws.Subject, **QUICK))


def test_factors_and_covariates_by_name():
    frame = PENGUINS.dropna()
    named = {"factors": ["species", "sex"], "covariates": ["body_mass_g"]}
    found = core.fit_model(frame, **named, n_resamples=0)
    columns = {role: frame[names] for role, names in named.items()}
    same(found, core.fit_model(frame[SIZES[:3]], **columns, n_resamples=0))


def test_a_table_gives_its_measurements():
    found = core.estimate_location(core.load_example("penguins"), "mean")
    assert found.to_frame()["location"].to_dict() == pytest.approx(PENGUINS[SIZES].mean().to_dict())


def test_polars():
    frame = pl.read_csv(ROOT / "data/penguins.csv", null_values=["NA", ""])
    expected = core.compare_groups(PENGUINS[SIZES], PENGUINS.species, **QUICK)
    backwards = PENGUINS[SIZES].set_axis(PENGUINS.index[::-1])
    for x, groups in (
        (frame, "species"),
        (frame.lazy(), "species"),
        (frame[SIZES], frame["species"]),
        (backwards, frame["species"]),
    ):
        found = core.compare_groups(x, groups, **QUICK)
        same(found, expected)
        assert found.columns == tuple(SIZES)


@pytest.mark.parametrize(
    ("x", "labels", "message"),
    [
        (PENGUINS, {"groups": "specis"}, "Did you mean 'species'"),
        (PENGUINS, {"groups": "sex", "blocks": "sex"}, "named twice"),
        (PENGUINS, {"groups": "sex", "blocks": ["species", "island"]}, "must be one column"),
        (PENGUINS[["species", "sex"]], {"groups": "sex"}, "there are no variables"),
        (np.eye(5), {"groups": "species"}, "no table with named columns"),
    ],
)
def test_refusals(x, labels, message):
    with pytest.raises(core.InputError, match=message):
        core.compare_groups(x, **labels)
