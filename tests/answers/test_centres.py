"""What is said about one cloud must be true of it."""

import numpy as np
import pytest

from core import InputError
from core.answers.centres import outliers_verdict
from core.inference.describe.outliers import flag_outliers
from core.inference.follow_ups.sensitivity import check_sensitivity
from core.runtime.work import Work
from core.samples.design import as_grouped


def flagged(x, groups):
    return flag_outliers(as_grouped(x, groups, least_groups=1), Work())


@pytest.mark.parametrize(("rows", "least", "most"), [(10, 0.1, 0.4), (200, 0.015, 0.045)])
def test_a_count_by_chance_is_promised_only_where_it_holds(rows, least, most):
    found = flagged(np.random.default_rng(0).normal(size=(2_000, 2)), np.arange(2_000) // rows)
    assert least < found.table["flagged"].mean() < most
    assert ("about 50.0 by chance" in outliers_verdict(found, 0.975).detail) == (rows == 200)


def test_rows_that_cannot_be_judged_are_not_called_ordinary():
    x, groups = np.random.default_rng(1).uniform(size=(60, 2)), np.arange(60) // 30
    x[:30, 1] = 0.5
    assert "30 more rows could not be judged" in outliers_verdict(flagged(x, groups), 0.975).detail
    x[30:, 1] = 0.7
    with pytest.raises(InputError, match="No group can be judged") as caught:
        flagged(x, groups)
    assert caught.value.columns == ("x2",)
    said = " ".join(check_sensitivity(x, groups, statistic="L", n_resamples=0).notes)
    assert "cannot be flagged in '0' and '1'" in said and "No row is flagged" not in said
