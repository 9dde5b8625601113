"""Mistyped covariates are left out, and a long tail or a top dose is not."""

import numpy as np
import pandas as pd
import pytest

from core import InputError, fit_model
from core.analyses.model import words
from core.inference.models.far_rows import far_values
from tests.said import names_in, noted, numbers_in

GROUPS, WRONG = np.arange(60) % 2, [4, 17, 30]


def study():
    rng = np.random.default_rng(0)
    x = rng.normal(size=60) + GROUPS
    frame = pd.DataFrame({"a": GROUPS, "x": x, "y": 2 * x + rng.normal(size=60)})
    frame.loc[WRONG, "x"] = 999
    return frame


def fitted(frame, **more):
    return fit_model(frame[["y"]], factors=frame.a, covariates=frame.x, n_resamples=999, **more)


def test_the_answer_is_that_of_the_other_rows():
    model, clean = fitted(study()), fitted(study().drop(index=WRONG))
    pd.testing.assert_frame_equal(model.table, clean.table)
    pd.testing.assert_frame_equal(model.residuals, clean.residuals)
    assert list(model.left_out.row) == [5, 18, 31] and clean.left_out.empty
    assert {5, 18, 31, 999} <= set(
        numbers_in(noted(model, "far-covariate"))
    ) and "'x'" in model.notes[0]
    verdict = words.model_verdict(model)
    assert names_in(verdict.headline) == ["y", "x"] and "3 rows" in verdict.detail


def test_slipped_decimals_do_not_flatten_the_slope():
    found = []
    for seed in range(30):
        rng, groups = np.random.default_rng(seed), np.arange(60) % 2
        age = rng.normal(45, 8, 60) + 8 * groups
        y = 0.5 * age + rng.normal(0, 3, 60)
        age[:3] /= 10
        model = fit_model(y, factors={"g": groups}, covariates={"age": age}, n_resamples=0)
        found.append(model.coefficients.loc["age"].iloc[0])
    assert np.mean(found) == pytest.approx(0.5, abs=0.03)  # three standard errors


def test_the_first_picture_has_them():
    (trace,) = (it for it in fitted(study()).plot().data if it.name == "Left out")
    assert list(trace.y) == pytest.approx(list(study().y[WRONG])) and trace.showlegend


@pytest.mark.parametrize("how", [{"as_measured": True}, {"scores": "identity"}])
def test_they_can_be_kept(how):
    assert fitted(study(), **how).n == 60
    with pytest.raises(InputError, match="True or False"):
        fitted(study(), as_measured="no")


@pytest.mark.parametrize("wrong", [[999], [-999, 999, 999], [300, 3_000, 30_000]])
@pytest.mark.parametrize("unit", [1, -1e-9])
def test_far_values_on_either_side_and_in_any_unit(wrong, unit):
    ages = np.r_[wrong, np.random.default_rng(0).integers(20, 80, 40)]
    assert list(far_values(unit * (ages + 5))) == list(range(len(wrong)))


@pytest.mark.parametrize(
    "values",
    [np.repeat(10.0 ** np.arange(5), 3), np.r_[np.zeros(57), 1, 1, 1], 2.0 ** np.arange(20)],
    ids=["doses", "rare yes", "doubling"],
)
def test_what_was_planned_stays(values):
    assert not len(far_values(values))


def test_a_long_tail_seldom_loses_a_row():
    samples = np.random.default_rng(0).lognormal(size=(400, 60))
    assert np.mean([len(far_values(it)) > 0 for it in samples]) < 0.05


def test_a_subjects_value_counts_once():
    frame = study().iloc[np.repeat(np.arange(8), 6)].rename_axis("id").reset_index()
    frame["y"] += np.random.default_rng(0).normal(size=48)
    assert list(fitted(frame, subjects=frame.id).left_out.row) == list(range(25, 31))


def test_rows_that_are_a_whole_level_stay():
    frame = study()
    frame.loc[WRONG, ["a", "x"]] = [[2, 997], [2, 998], [2, 999]]
    assert fitted(frame).n == 60
