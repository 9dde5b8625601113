"""A covariate's line is bent where the rows show a curve, and unequal slopes are said."""

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import CubicSpline

from core import fit_model
from core.analyses.model import words
from core.inference.models.after import adjusted_centres, fitted_lines, slopes
from core.inference.models.splines import Bend
from tests.datasets import ROOT
from tests.rates import is_rare
from tests.said import names_in, numbers_in

GROUPS = np.arange(80) % 2


def study(course, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=80) * (1 + GROUPS)
    return pd.DataFrame({"a": GROUPS, "x": 50 + 10 * x, "y": course(x) + rng.normal(size=80)})


def fitted(frame, **more):
    roles = {"factors": frame.a, "covariates": frame.x, "n_resamples": 999}
    return fit_model(frame[["y"]], **roles | more)


def test_the_columns_span_the_natural_splines():
    x = np.random.default_rng(0).normal(size=50)
    bend = Bend.of(x)
    columns = np.column_stack([np.ones(50), x, bend.at(x)])
    known = CubicSpline(np.quantile(x, [0, 0.25, 0.5, 0.75, 1]), np.eye(5), bc_type="natural")(x)
    assert columns @ np.linalg.lstsq(columns, known)[0] == pytest.approx(known, abs=1e-9)
    assert columns.T @ bend.at(x) / 50 == pytest.approx(np.eye(5)[:, 2:], abs=1e-9)


@pytest.mark.parametrize(("levels", "width"), [(2, 0), (3, 1), (4, 2), (9, 3)])
def test_few_values_get_few_columns(levels, width):
    assert Bend.of(np.arange(36.0) % levels).width == width


def test_a_curve_is_not_credited_to_the_group_and_is_said_and_drawn():
    model, straight = (fitted(study(np.square), as_measured=it) for it in (False, True))
    assert straight.tests["a"].pvalue <= 0.05 < model.tests["a"].pvalue and not straight.curved
    assert model.curved == ("x",) and "curved trend" in words.term_verdicts(model)[1].headline
    assert model.tests["x"].pvalue == 2 / 1000 and "curved" in [it.code for it in model.notes]
    for line in (it for it in model.plot().data if it.mode == "lines" and it.name in ("0", "1")):
        assert np.abs(line.y - ((line.x - 50) / 10) ** 2).mean() < 0.5  # half of the noise


@pytest.mark.parametrize("interactions", [False, [("a", "x")]])
def test_the_estimates_of_a_curve_agree_with_its_fit(interactions):
    frame = study(lambda x: x * x + 3 * x)
    model = fitted(frame, interactions=interactions)
    centre = adjusted_centres(model, at={"a": 1, "x": frame.x[7]}).table.estimate[0]
    assert centre == pytest.approx(model.fitted.y[7])
    # Less the groups' own parts, the fitted values have the line of the coefficients.
    own = model.coefficients.y
    common = model.fitted.y - GROUPS * (own["a[1]"] + own.get("a[1]:x", 0) * frame.x)
    assert np.polyfit(frame.x, common, 1) == pytest.approx([own["x"], own["Intercept"]])
    assert slopes(model, "x", "a").table.estimate[0] == pytest.approx(own["x"])
    assert fitted_lines(model, "x").table.low.notna().all()


def test_neither_seed_nor_units_decide_the_curve():
    frame = study(np.square)
    moved = frame.assign(x=1e9 - 3 * frame.x, y=-frame.y)[::-1]
    one, other = fitted(frame), fitted(moved, rng=5, n_resamples=0)
    assert list(one.table.statistic) == pytest.approx(list(other.table.statistic))


def test_a_line_is_seldom_bent():
    bent = [fitted(study(lambda x: x, seed), n_resamples=0).curved for seed in range(60)]
    assert sum(map(len, bent)) <= 7  # at 5%, more has a chance of 1 in 100


def test_a_course_within_subjects_is_bent():
    subjects, times = np.divmod(np.arange(60), 5)
    y = np.random.default_rng(0).normal(size=60) + subjects + (times - 2) ** 2
    model = fit_model(y, covariates={"t": times}, subjects=subjects, n_resamples=999)
    assert model.curved == ("t",) and model.table.within[0] == "subjects"


def test_two_lines_over_different_ranges_are_no_curve():
    frame = study(np.zeros_like).assign(x=lambda it: it.x + 40 * GROUPS)
    frame["y"] += 0.3 * GROUPS * (frame.x - 60)
    assert not fitted(frame).curved


def staggered(seed, course):
    """Four groups, each with a range of the covariate that is nearly its own."""
    rng, groups = np.random.default_rng(seed), np.arange(80) % 4
    x = rng.random(80) + 0.7 * groups
    return pd.DataFrame({"a": groups, "x": x, "y": course(x) + rng.normal(size=80)})


@pytest.mark.slow
@pytest.mark.parametrize("curve", [0.5, 3])  # too faint to show; and like lines of unequal slope
def test_a_curve_that_the_groups_could_stand_in_for_is_not_credited_to_them(curve):
    def found(seed, as_measured=False):
        frame = staggered(seed, lambda x: curve * x * x)
        return fitted(frame, n_resamples=199, as_measured=as_measured).tests["a"].pvalue <= 0.05

    assert is_rare(found)
    assert not is_rare(lambda seed: found(seed, as_measured=True))


def test_a_bend_that_is_only_allowed_for_is_said_and_leaves_the_test_of_the_line():
    frame = staggered(0, lambda x: 2 * x)
    model = fitted(frame)
    assert "may-bend" in [it.code for it in model.notes] and not model.curved
    assert list(model.table.df) == [3, 1] and model.tests["x"].pvalue_min == 1 / 1000
    assert "curved" not in words.term_verdicts(model)[1].headline
    assert slopes(model, "x").table.estimate[0] == pytest.approx(model.coefficients.y["x"])


def on_slopes(model):
    return [note for note in model.notes if note.code == "unequal-slopes"]


@pytest.mark.parametrize("scores", ["huber", "identity"])
def test_the_slopes_of_the_anorexia_trial_differ(scores):
    """R's anova(lm(Postwt ~ Treat * Prewt)) gives p = 0.007."""
    frame = pd.read_csv(ROOT / "tests/cases/anorexia.csv")
    roles = {"factors": "Treat", "covariates": "Prewt", "scores": scores, "n_resamples": 0}
    model = fit_model(frame, **roles)
    (note,) = on_slopes(model)
    assert "Treat" in names_in(words.model_verdict(model).detail)
    assert names_in(note)[:2] == ["Prewt", "Treat"]
    assert round(numbers_in(note)[1], 3) == 0.007  # the classical p
    assert not on_slopes(fit_model(frame, **roles, interactions=note.remedy.values[1]))


def test_parallel_lines_and_curves_are_seldom_called_unequal():
    models = (
        fitted(study(it, seed), n_resamples=0) for it in (abs, np.negative) for seed in range(30)
    )
    assert sum(len(on_slopes(it)) for it in models) <= 7  # at 5%, more has a chance of 1 in 100


def test_a_curve_that_the_model_follows_is_seldom_called_unequal_slopes_too():
    def over_different_ranges(seed):
        rng = np.random.default_rng(seed)
        x = rng.uniform(0, 6, 80) * (1 + GROUPS / 2) + 3 * GROUPS
        return pd.DataFrame({"a": GROUPS, "x": x, "y": 0.05 * x**2 + rng.normal(size=80)})

    models = (fitted(over_different_ranges(seed), n_resamples=0) for seed in range(60))
    bent = [it for it in models if it.layout.bends]
    assert len(bent) > 30
    assert sum(len(on_slopes(it)) for it in bent) <= 7  # at 5%, more has a chance of 1 in 100


def test_slopes_within_subjects_are_checked():
    subjects, times = np.divmod(np.arange(64), 4)
    y = np.random.default_rng(0).normal(size=64) + 5 * subjects + 2 * times * (subjects % 2)
    roles = {"factors": {"a": subjects % 2}, "covariates": {"t": times}, "subjects": subjects}
    assert len(on_slopes(fit_model(y, **roles, n_resamples=0))) == 1


def test_a_level_of_one_row_has_no_slope_to_check():
    frame = study(np.negative)
    frame.loc[0, "a"] = 2
    assert not on_slopes(fitted(frame))
