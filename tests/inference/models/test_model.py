import json

import numpy as np
import pandas as pd
import pytest

from core import compare_groups, fit_model
from core.inference.models.classical import manova
from core.tables.examples import EXAMPLES, load_example
from core.tables.sample import make_sample
from tests.datasets import ROOT

DESIGNS = json.loads((ROOT / "tests/reference/designs.json").read_text())
JAWS = pd.read_csv(ROOT / "data/orthodont.csv")


def reference_model(name, **settings):
    known, frame = DESIGNS[name], pd.read_csv(ROOT / f"data/{name}.csv")
    roles = {role: frame[known[role]] for role in ("factors", "covariates")}
    return fit_model(frame[known["columns"]], **roles, **{"n_resamples": 0} | settings)


@pytest.mark.parametrize("name", DESIGNS)
def test_signs_give_the_fit_of_mnm(name):
    model, known = reference_model(name, scores="sign"), DESIGNS[name]
    assert model.n == known["n"] and model.converged
    rows = model.fitted.to_numpy()[np.array(known["rows"]) - 1]
    np.testing.assert_allclose(rows, known["fitted_sign"], rtol=1e-4)


@pytest.mark.parametrize("name", DESIGNS)
def test_least_squares_give_the_traces_of_car(name):
    table = reference_model(name, scores="identity").table
    assert dict(zip(table.term, table.pillai, strict=True)) == pytest.approx(
        DESIGNS[name]["pillai"], rel=1e-6
    )


def test_a_sample_brings_its_design():
    sample = make_sample(load_example("crabs"), EXAMPLES["crabs"].selection)
    model, plain = fit_model(sample.data), reference_model("crabs", n_resamples=9999)
    assert list(model.table.term) == ["sp", "sex", "CL", "sp:sex"]
    assert list(model.table.pvalue) == list(plain.table.pvalue) == [0.0001] * 4
    np.testing.assert_allclose(model.fitted + model.residuals, sample.x)
    assert model.fitted.index.equals(sample.x.index)


# Q-welch's statistic and p with seed 7, as released. Saved analyses depend on them.
RELEASED = {
    "none": (3.758059, 0.775),
    "3 blocks": (4.022306, 0.754),
    "15 blocks": (5.730914, 0.632),
    "between": (10.32252, 0.078),
    "within": (5.754252, 0.737),
    "periods": (7.764392, 0.553),
}


@pytest.mark.parametrize("sets", RELEASED)
def test_one_factor_is_q_welch_as_released(sets):
    rng, rows = np.random.default_rng(1), np.arange(60)
    groups = rows // 20 if sets == "between" else rows % 3
    roles = {
        "none": {},
        "3 blocks": {"blocks": rows // 20},
        "15 blocks": {"blocks": rows // 4},
        "between": {"subjects": rows // 2},
        "within": {"subjects": rows // 3},
        "periods": {"subjects": rows // 3, "blocks": (rows + rows // 3) % 3},
    }[sets]
    x = rng.standard_t(3, (60, 3)) * (1 + groups[:, None])
    test = compare_groups(x, groups, statistic="Q-welch", n_resamples=999, rng=7, **roles)
    row = fit_model(x, factors={"g": groups}, n_resamples=999, rng=7, **roles).table.iloc[0]
    assert (test.statistic, test.pvalue) == pytest.approx(RELEASED[sets], rel=1e-6)
    assert row.statistic == pytest.approx(test.statistic, rel=1e-7)
    assert row.pvalue_asymptotic == pytest.approx(test.pvalue_asymptotic, rel=1e-7)
    assert (row.pvalue, row.flipped) == (test.pvalue, test.details["flipped"])


def test_with_subjects_manova_is_the_split_plot():
    """The F of R's aov(distance ~ Sex * factor(age) + Error(Subject))."""
    table = manova(JAWS.distance, factors=JAWS[["Sex", "age"]], subjects=JAWS.Subject).table
    np.testing.assert_allclose(table.f_statistic, [9.292, 40.032, 2.362], atol=6e-4)
    assert list(table.f_df2) == [25, 75, 75]


def test_progress_rises_to_the_end_and_threads_do_not_matter():
    seen = []
    one = reference_model(
        "penguins", n_resamples=50_000, workers=1, progress=lambda *now: seen.append(now)
    )
    shares = [done / total for done, total in seen]
    assert shares == sorted(shares) and shares[0] == 0 and shares[-1] == 1
    assert one.table.equals(reference_model("penguins", n_resamples=50_000, workers=2).table)


@pytest.mark.parametrize("after", [0, 0.3])
def test_raising_in_progress_cancels(after):
    seen = []

    def cancel(done, total):
        seen.append(done / total)
        if seen[-1] >= after:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        reference_model("crabs", n_resamples=500_000, progress=cancel)
    assert seen[-1] < after + 0.2
