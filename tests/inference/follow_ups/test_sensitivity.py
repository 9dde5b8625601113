import numpy as np
import pytest

from core import compare_groups
from core.analyses.compare.verdicts import sensitivity_verdict
from core.inference.sensitivity import check_sensitivity
from core.scatter import SCATTERS
from tests.datasets import example
from tests.inference.follow_ups.calibration import SITES, Plan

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
    table = result.table[~result.table.substitute]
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
    assert "T2 misses a difference" in sensitivity_verdict(result).headline


def test_a_scatter_that_fails_leaves_the_others():
    x = ring(1.0)
    x[0] = 1e12
    result = check_sensitivity(x, GROUPS, statistic="A1", n_resamples=199)
    assert result.table.scatter[result.table.pvalue.isna()].tolist() == ["covariance"]
    assert any(note.startswith("Covariance: Unavailable") for note in result.notes)
    assert "under every choice" in sensitivity_verdict(result).headline


@pytest.mark.parametrize("statistic", ["A1", "M1"])
def test_distant_groups_never_read_as_no_evidence(statistic):
    x = np.random.default_rng(0).normal(size=(30, 2)) + np.repeat([[0, 0], [10, 0]], 15, axis=0)
    result = check_sensitivity(x, np.repeat([1, 2], 15), statistic=statistic, n_resamples=199)
    assert "misses a difference" in sensitivity_verdict(result).headline


def test_spread_that_misleads_every_scatter_never_reads_as_a_difference():
    misled = 0
    for seed in range(6):
        x, groups, _ = Plan([[10, 40]], spreads=(3, 1), shift=0).sample(seed)
        verdict = compare_groups(x, groups, statistic="A1", n_resamples=99).verdict
        result = check_sensitivity(x, groups, statistic="A1", n_resamples=99)
        assert result.table.pvalue[result.table.substitute].tolist() == [verdict.pvalue]
        if verdict.pvalue > 0.05 >= result.table.pvalue[0]:
            misled += 1
            assert "which suits these data, finds no" in sensitivity_verdict(result).headline
    assert misled


@pytest.mark.parametrize("n_resamples", [0, 99])
def test_the_diagonal_scatter_is_a_choice_where_there_are_resamples(n_resamples):
    table = check_sensitivity(ring(1), GROUPS, statistic="Q-sign", n_resamples=n_resamples).table
    assert table.pvalue[table.scatter == "diagonal"].notna().tolist() == [n_resamples > 0]


@pytest.mark.parametrize(
    ("d", "statistic", "scatter"),
    [
        (3, "auto", None),
        (3, "Q-welch", None),
        (3, "Q-rank", "diagonal"),
        (5_000, "auto", None),
        (5_000, "Q-wide", None),
        (5_000, "Q-sign", "diagonal"),
    ],
)
def test_the_chosen_row_is_the_overall_test(d, statistic, scatter):
    x, groups, labels = Plan([[10, 10]], d=d, repeats=(2,)).sample(0)
    settings = {"statistic": statistic, "scatter": scatter, "n_resamples": 99, **labels}
    result, test = check_sensitivity(x, groups, **settings), compare_groups(x, groups, **settings)
    assert result.table.loc[0, ["test", "n", "pvalue"]].tolist() == [test.method, 40, test.pvalue]
    assert sensitivity_verdict(result).headline


def test_rows_at_a_groups_rarer_site_are_no_outliers():
    x, groups, labels = Plan(SITES).sample(0)
    moved = x + 100 * labels["blocks"][:, None]
    before, after = (check_sensitivity(it, groups, **labels, n_resamples=9) for it in (x, moved))
    assert before.outliers == after.outliers
