import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core import InputError, fit_model
from core.inference.models.after import adjusted_centres, fitted_lines, level_differences, slopes
from tests.datasets import ROOT

CRABS, JAWS = (pd.read_csv(ROOT / f"data/{name}.csv") for name in ("crabs", "orthodont"))
SIZES = ["FL", "RW", "CW", "BD"]


def crabs(frame=CRABS, **settings):
    roles = {"factors": frame[["sp", "sex"]], "covariates": frame[["CL"]]}
    return fit_model(frame[SIZES], **roles, n_resamples=0, **settings)


def values(found, column="estimate"):
    return found.table[column].to_numpy().reshape(len(found.settings), -1)


def test_least_squares_differences_are_welchs():
    rng, groups = np.random.default_rng(0), np.repeat(["a", "b"], [7, 19])
    y = rng.normal(size=26) * np.where(groups == "a", 3, 1)
    found = level_differences(fit_model(y, factors={"g": groups}, scores="identity"), "g")
    known, row = stats.ttest_ind(y[7:], y[:7], equal_var=False), found.table.iloc[0]
    assert (row.low, row.high) == pytest.approx(tuple(known.confidence_interval()))
    assert row.df == pytest.approx(known.df)
    assert found.tests.pvalue[0] == pytest.approx(known.pvalue)


def test_a_change_within_subjects_is_the_paired_t():
    jaws = JAWS[JAWS.age.isin([8, 14])]
    model = fit_model(jaws.distance, factors=jaws.age, subjects=jaws.Subject, scores="identity")
    wide = jaws.pivot(index="Subject", columns="age", values="distance")
    row, known = level_differences(model, "age").table.iloc[0], stats.ttest_rel(wide[14], wide[8])
    assert (row.low, row.high) == pytest.approx(tuple(known.confidence_interval()))
    assert row.df == pytest.approx(26)


def test_centres_lines_differences_and_slopes_agree_with_the_fit():
    model = crabs(interactions=[("sp", "sex"), ("sex", "CL")])
    row = CRABS.iloc[120]
    centre = adjusted_centres(model, at={"sp": row.sp, "sex": row.sex, "CL": row.CL})
    np.testing.assert_allclose(values(centre)[0], model.fitted.iloc[120])

    cells = values(adjusted_centres(model, ["sp", "sex"])).reshape(2, 2, 4)
    np.testing.assert_allclose(values(adjusted_centres(model, "sp")), cells.mean(axis=1))
    simple = level_differences(model, "sex", "sp")
    np.testing.assert_allclose(values(simple), cells[:, 1] - cells[:, 0])
    assert list(simple.tests.cell) == ["B", "O"] and (simple.tests.pvalue_adjusted < 1e-6).all()

    lines = fitted_lines(model, "CL", "sex", points=2)
    ends, run = values(lines).reshape(2, 2, 4), np.diff(values(lines, "value")[:, 0])[::2, None]
    np.testing.assert_allclose(values(slopes(model, "CL", "sex")), (ends[:, 1] - ends[:, 0]) / run)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda model: slopes(model, "sp"), "no covariate 'sp'. Choose 'CL'"),
        (lambda model: level_differences(model, "sp", "sp"), "its own levels"),
        (lambda model: adjusted_centres(model, at={"sp": "X"}), "no level of 'sp' called 'X'"),
        (lambda model: adjusted_centres(model, at={"CL": "long"}), "a number for 'CL'"),
        (lambda model: adjusted_centres(model, level=95), "between 0 and 1"),
    ],
)
def test_wrong_names_are_refused(call, words):
    with pytest.raises(InputError, match=words):
        call(crabs())


@pytest.mark.parametrize("levels", [2, 4])
def test_a_term_and_its_pairs_never_contradict_each_other(levels):
    subjects, groups = np.divmod(np.arange(9 * levels), levels)
    raised = 0
    for seed in range(60):
        y = np.random.default_rng(seed).normal(size=len(groups)) + (groups == 1)
        model = fit_model(y, factors={"dose": groups}, subjects=subjects)
        pairs = level_differences(model, "dose").tests
        term, some = model.table.pvalue_adjusted[0] <= 0.05, (pairs.pvalue_adjusted <= 0.05).any()
        assert some == term or (term and levels > 2)
        raised += (len(pairs) * pairs.pvalue.min() <= 0.05) and not term
    assert raised
