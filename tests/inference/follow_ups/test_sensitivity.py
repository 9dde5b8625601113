import numpy as np
import pytest

from core import compare_groups
from core.answers.follow_up_verdicts import sensitivity_verdict
from core.inference.follow_ups.sensitivity import check_sensitivity
from core.scatter import SCATTERS
from tests.datasets import example

GROUPS = np.repeat(["a", "b"], 40)


def ring(shift):
    """No row of a ring stands out."""
    angles = np.random.default_rng(0).permutation(np.linspace(0, 2 * np.pi, 80, endpoint=False))
    radii = np.tile([0.8, 1.0, 1.2, 0.9], 20)[:, None]
    return (
        radii * np.column_stack([np.cos(angles), np.sin(angles)]) + shift * (GROUPS == "b")[:, None]
    )


def test_every_row_is_the_test_with_that_choice():
    x, groups = example("hemophilia")
    settings = {"statistic": "W-rank", "scores": "normal", "n_resamples": 199, "rng": 2}
    result = check_sensitivity(x, groups, scatter="tyler", **settings)
    table = result.table
    assert sorted(table.scatter[~table.without_outliers]) == sorted(SCATTERS.keys())
    assert table.scatter[table.chosen].tolist() == ["tyler"]
    assert table.without_outliers.sum() == 1
    for row in table.itertuples():
        kept = x.index.drop([k - 1 for k in result.outliers] * row.without_outliers)
        alone = compare_groups(x.loc[kept], groups[kept], scatter=row.scatter, **settings)
        assert (row.n, row.statistic, row.pvalue) == (len(kept), alone.statistic, alone.pvalue)


def test_an_outlier_that_hides_a_difference_is_pointed_out():
    x = ring(0.6)
    x[[3, 4]] = [[60, 60], [50, -20]]
    result = check_sensitivity(x, GROUPS, statistic="T2", n_resamples=499)
    assert {4, 5} <= set(result.outliers)
    assert result.table.pvalue[0] > 0.05 > result.table.pvalue[1]
    assert "hangs on a choice" in sensitivity_verdict(result).headline


def test_a_scatter_that_fails_leaves_the_others():
    x = ring(1.0)
    x[0] = 1e12
    result = check_sensitivity(x, GROUPS, n_resamples=199)
    assert result.table.scatter[result.table.pvalue.isna()].tolist() == ["covariance"]
    assert any(note.startswith("Covariance: Unavailable") for note in result.notes)
    assert "under every choice" in sensitivity_verdict(result).headline


@pytest.mark.parametrize("statistic", ["A1", "M1"])
def test_distant_groups_never_read_as_no_evidence(statistic):
    x = np.random.default_rng(0).normal(size=(30, 2)) + np.repeat([[0, 0], [10, 0]], 15, axis=0)
    result = check_sensitivity(x, np.repeat([1, 2], 15), statistic=statistic, n_resamples=199)
    assert "misses a difference" in sensitivity_verdict(result).headline
