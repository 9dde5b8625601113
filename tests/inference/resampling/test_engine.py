import numpy as np
import pytest

from core import compare_groups, compare_to_point, run_study
from core.inference.groups import GROUP_TESTS
from core.inference.resampling.engine import at_least
from core.studies.spec.study import as_study


@pytest.mark.parametrize("statistic", [-250.0, -1e-3, 0.0, 250.0])
def test_a_tie_counts_whatever_the_sign(statistic):
    rounded = statistic + np.array([-1, 0, 1]) * 1e-9 * abs(statistic)
    assert at_least(np.append(rounded, statistic - 0.01), statistic) == 3


@pytest.mark.filterwarnings("ignore::core.BlindSpotWarning")
@pytest.mark.parametrize("resamples", [0, 59])
@pytest.mark.parametrize("key", [*GROUP_TESTS.keys(), "signed-rank", "hotelling"])
def test_a_study_runs_the_test_that_users_get(key, resamples):
    if key == "Q-wide":  # it has no large-sample p
        resamples += 19
    kind = "groups" if key in GROUP_TESTS else "one-sample"
    settings = {"kind": kind, "methods": [key], "replicates": 6, "rows": 12, "shift": 0.8}
    study = as_study(settings | {"resamples": resamples})
    expected = []
    for replicate in range(6):
        rows, seed, _ = study.scenarios[0].draw(study.seed, replicate)
        test, second = (
            (compare_groups, np.arange(24) // 12) if kind == "groups" else (compare_to_point, 0)
        )
        expected.append(test(rows, second, statistic=key, n_resamples=resamples, rng=seed).pvalue)
    assert run_study(study.changed(keep=True), workers=1).kept["pvalue"].tolist() == expected
    assert run_study(study, workers=1).table["value"][0] == np.mean(np.array(expected) <= 0.05)
