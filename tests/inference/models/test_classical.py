"""With subjects, the classical column is R's aov(y ~ a * b + Error(subject / (a * b)))."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core.inference.models.classical import manova
from tests.datasets import ROOT

OATS, TRIALS = (pd.read_csv(ROOT / f"tests/cases/{it}.csv") for it in ("oats", "trials-per-cell"))


def test_each_factor_of_the_oats_has_its_own_error():
    table = manova(OATS.Y, factors=OATS[["V", "N"]], subjects=OATS.B).table
    assert list(table.f_df2) == [10, 15, 30]
    assert f"{table.pvalue[0]:.3f} {table.pvalue[1]:.0e}" == "0.272 2e-08"


def test_trials_count_through_their_means():
    table = manova(TRIALS.latency, factors=TRIALS.cue, subjects=TRIALS.subject).table
    assert round(table.pvalue[0], 3) == 0.253


@pytest.mark.parametrize("role", ["factors", "covariates"])
def test_unequal_numbers_of_trials_give_the_paired_t_of_the_means(role):
    some = TRIALS.sample(90, random_state=0).assign(cue=lambda it: 1.0 * (it.cue == "light"))
    table = manova(some.latency, **{role: some.cue}, subjects=some.subject).table
    means = some.pivot_table("latency", "subject", "cue")
    assert table.pvalue[0] == pytest.approx(stats.ttest_rel(means[0], means[1]).pvalue)


def test_an_interaction_is_the_t_of_the_complete_subjects_double_differences():
    rows = np.arange(2, 40)
    frame = pd.DataFrame({"s": rows // 4, "a": rows % 2, "b": rows // 2 % 2}).drop(index=[9, 20])
    frame["y"] = np.random.default_rng(0).normal(size=len(frame))
    table = manova(frame.y, factors=frame[["a", "b"]], subjects=frame.s).table
    doubles = frame.pivot_table("y", "s", ["a", "b"]).dropna() @ np.array([1, -1, -1, 1])
    assert table.pvalue[2] == pytest.approx(stats.ttest_1samp(doubles, 0).pvalue)


def test_a_crossover_is_the_t_between_its_sequences():
    subjects, periods = np.divmod(np.arange(24), 2)
    late, y = subjects >= 5, np.random.default_rng(0).normal(size=24)
    table = manova(y, factors={"drug": periods ^ late}, blocks=periods, subjects=subjects).table
    changes = y[1::2] - y[::2]
    assert table.pvalue[0] == pytest.approx(stats.ttest_ind(changes[:5], changes[5:]).pvalue)
