"""The adjustment for the number of terms, and the p below the least that flipping gives."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core import fit_model
from core.analyses.model import words
from core.inference.models.rotations import rotation_pvalue
from tests.datasets import ROOT
from tests.said import names_in

OATS = pd.read_csv(ROOT / "tests/cases/oats.csv")
ROWS = np.arange(48)
THREE = {"a": ROWS % 2, "b": ROWS // 2 % 2, "c": ROWS // 4 % 2}


@pytest.mark.parametrize("count", [6, 9, 400])
@pytest.mark.parametrize("t", [0.3, 1, 2.5, 5])
def test_rotating_one_column_is_students_t(count, t):
    scores = stats.zscore(np.arange(count), ddof=1) + t / np.sqrt(count)
    found = rotation_pvalue(scores[:, None], scores.sum() ** 2)
    assert found == pytest.approx(stats.ttest_1samp(scores, 0).pvalue, rel=1e-5)


@pytest.mark.parametrize("shape", [(6, 3), (6, 9), (30, 4), (60, 50)])
def test_rotations_against_drawing_them(shape):
    rng = np.random.default_rng(0)
    scores, turns = rng.normal(size=shape), rng.normal(size=(100_000, shape[0]))
    values = shape[0] * np.sum((turns @ scores) ** 2, axis=1) / np.sum(turns**2, axis=1)
    for p in (0.5, 0.05, 0.01):
        assert rotation_pvalue(scores, np.quantile(values, 1 - p)) == pytest.approx(p, rel=0.1)


def test_scores_that_are_all_alike_or_all_zero():
    assert 0 < rotation_pvalue(np.ones((6, 1)), 36) < 1e-9
    assert rotation_pvalue(np.zeros((6, 2)), 0) == 1


def test_six_blocks_of_oats_show_the_nitrogen():
    model = fit_model(OATS, factors=["V", "N"], subjects="B")
    table = model.table.set_index("term")
    assert words.model_verdict(model).tone == "finding"
    assert names_in(words.model_verdict(model).headline) == ["Y", "N"]
    assert table.pvalue["N"] < table.pvalue_min["N"] == 1 / 32
    assert (table.pvalue[["V", "V:N"]] * 32 % 1 == 0).all()  # still the flips' own
    assert [it[:4] for it in model.notes if it.code == "below-the-flips"] == ["'N':"]
    alone = fit_model(OATS.Y, factors=OATS.N, subjects=OATS.B).table
    assert alone.pvalue[0] == alone.pvalue_adjusted[0] == 1 / 32


def test_a_term_that_passes_only_by_itself_is_no_finding():
    y = np.random.default_rng(0).normal(size=6)[ROWS // 8] + 0.3 * THREE["a"]
    model = fit_model(y, factors=THREE, n_resamples=999)
    first = model.table.iloc[0]
    assert first.pvalue <= 0.05 < first.pvalue_adjusted == pytest.approx(7 * first.pvalue)
    verdict, sentence = words.model_verdict(model), words.term_verdicts(model)[0]
    assert verdict.headline.startswith("No clear evidence") and "'a' may be" in verdict.detail
    assert sentence.headline.startswith("Only weak evidence") and sentence.tone == "neutral"


def test_too_few_flips_for_the_adjustment_is_not_called_no_evidence():
    y = np.random.default_rng(0).normal(size=48) + 9 * THREE["a"]
    verdict = words.model_verdict(fit_model(y, factors=THREE, n_resamples=99))
    assert verdict.headline.startswith("Too few resamples")
