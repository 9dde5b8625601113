"""Small seeded versions of `make bench ARGS=verdict`."""

import pytest
from scipy import stats

from benchmarks import verdict
from core import compare_groups, run_study
from tests.rates import is_rare

pytestmark = pytest.mark.slow

RUNS, BATCH = 100, 25
RARE = 0.001  # the chance that a method which just meets its goal fails a check


@pytest.mark.parametrize("case", verdict.NO_DIFFERENCE, ids=lambda case: case.name)
@pytest.mark.parametrize("method", verdict.JUDGED)
def test_false_findings_are_rare(case, method):
    def found(seed):
        [count] = verdict.measure(case, BATCH, [method], workers=1, seed=seed)
        assert not count.refused
        return count.rejected

    assert is_rare(found, BATCH)


@pytest.mark.parametrize("case", verdict.REAL_SHIFT, ids=lambda case: case.name)
def test_real_shifts_are_found(case):
    least = stats.binom(RUNS, case.least_power).ppf(RARE)
    for count in verdict.measure(case, RUNS, verdict.JUDGED, workers=1):
        assert count.rejected >= least


@pytest.mark.parametrize("case", verdict.HARDER, ids=lambda case: case.name)
def test_harder_cases_get_an_answer(case):
    assert not any(count.refused for count in verdict.measure(case, 5, verdict.JUDGED, workers=1))


def test_the_benchmark_prints_the_rows_asked_for(capsys):
    verdict.main(4, "all, wide")
    [line] = [line for line in capsys.readouterr().out.splitlines() if "wide" in line]
    assert line == "| 0.35, all, wide | 12, 12 | 200 | refused | 1.000 | 1.000 | ≥ 0.9 | met |"


@pytest.mark.filterwarnings("ignore::core.BlindSpotWarning")
@pytest.mark.parametrize("settings", [{}, {"group_spreads": [3, 1]}, {"subject_rows": 2}])
def test_a_study_measures_what_the_library_answers(settings):
    study = {"methods": ["auto", "verdict"], "rows": 20, "shift": 0.5, "resamples": 99}
    result = run_study(study | settings | {"replicates": 3, "keep": True}, workers=1)
    shared = {"groups": [0] * 20 + [1] * 20, "n_resamples": 99}
    if "subject_rows" in settings:
        shared["subjects"] = [row // 2 for row in range(40)]
    for line in result.kept.itertuples():
        rows, seed, _ = result.study.scenarios[0].draw(0, line.replicate)
        if line.method == "auto":
            assert line.pvalue == compare_groups(rows, statistic="auto", rng=seed, **shared).pvalue
        else:
            named = compare_groups(rows, statistic="A1", rng=seed, **shared)
            assert line.pvalue == named.verdict.pvalue
