"""The figures under a headline agree with each other."""

import numpy as np
import pytest
from scipy import stats

from core import compare_groups
from core.analyses.common.verdicts import numbers
from tests.said import numbers_in


@pytest.mark.parametrize("missed", [False, True])
def test_degrees_of_freedom_are_given_only_if_the_statistic_shown_has_that_p(missed):
    random = np.random.default_rng(0)
    subjects, visits = np.divmod(np.arange(90), 3)
    x = random.normal(size=(90, 2)) + 0.3 * visits[:, None]
    kept = ~(missed & (visits == 2) & (subjects < 12))
    test = compare_groups(x[kept], visits[kept], subjects=subjects[kept], n_resamples=99)
    agrees = stats.chi2.sf(test.statistic, test.df) == pytest.approx(test.pvalue_asymptotic)
    assert agrees != missed
    assert (numbers_in(numbers(test))[-1] == test.df) == agrees
