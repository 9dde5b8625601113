"""What a study computes, against the public functions and the textbook."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core import InputError, compare_groups, compare_to_point
from core.studies.deformation import size_and_power_study
from core.studies.execution import chunks
from core.studies.execution.runner import StudyRun, run_study
from core.studies.execution.tally import wilson_interval
from core.studies.spec.kinds import KINDS
from core.studies.spec.study import as_study
from tests.said import noted, numbers_in


def run(**settings):
    return run_study(settings, workers=1)


@pytest.mark.parametrize("kind", KINDS)
def test_every_method_runs(kind):
    keys = KINDS[kind].methods.keys()
    methods = [
        {"key": key, "label": key, "resamples": 19} if key == "Q-wide" else key for key in keys
    ]
    table = run(kind=kind, methods=methods, replicates=2, rows=12, shift=0.5).table
    assert list(table["method"].unique()) == keys
    assert (table["replicates"] == 2).all()
    assert np.isfinite(table[["value", "standard_error", "low", "high"]]).all(axis=None)


@pytest.mark.filterwarnings("ignore::core.BlindSpotWarning")
@pytest.mark.parametrize("resamples", [0, 99])
def test_kept_p_values_are_those_of_the_public_tests(resamples):
    shared = {"replicates": 3, "keep": True, "resamples": resamples, "law": "t", "shift": 0.4}
    groups = run(methods=["A2", "T2"], rows=[8, 11], correlation=0.5, **shared)
    single = run(kind="one-sample", methods=["signed-rank", "hotelling"], rows=12, **shared)
    for result in (groups, single):
        for line in result.kept.itertuples():
            rows, seed, _ = result.study.scenarios[0].draw(0, line.replicate)
            settings = {"statistic": line.method, "n_resamples": resamples, "rng": seed}
            if result is groups:
                test = compare_groups(rows, [0] * 8 + [1] * 11, **settings)
            else:
                test = compare_to_point(rows, 0, **settings)
            assert line.pvalue == test.pvalue


@pytest.mark.parametrize(("resamples", "level"), [(199, 0.05), (300, 0.29), (10, 0.05), (19, 0.05)])
def test_stopping_the_resamples_early_changes_no_decision(resamples, level):
    study = {"methods": ["L"], "rows": 12, "replicates": 50, "grid": {"shift": [0.3, 1.0]}}
    study |= {"resamples": resamples, "level": level}
    complete = run(**study, keep=True)
    expected = complete.kept.groupby("shift")["pvalue"].agg(lambda p: np.mean(p <= level))
    assert run(**study).table["value"].tolist() == expected.tolist()


def test_hotelling_has_its_exact_size_and_power():
    study = {"kind": "one-sample", "methods": ["hotelling"], "rows": 10, "correlation": 0.7}
    table = run(**study, replicates=1200, grid={"shift": [0, 0.8]}).table
    power = stats.ncf(2, 8, 10 * 0.8**2).sf(stats.f(2, 8).isf(0.05))
    assert table["quantity"].tolist() == ["size", "power"]
    assert (abs(table["value"] - [0.05, power]) < 3 * table["standard_error"]).all()
    assert table["theory"][1] == pytest.approx(stats.ncx2(2, 6.4).sf(stats.chi2(2).isf(0.05)))


def test_group_power_follows_the_theory_in_large_groups():
    centres = [[0, 0], [0.4, 0], [0, 0.3]]
    study = {"rows": [150, 100, 200], "centres": centres, "law": "laplace", "correlation": 0.9}
    table = run(methods=["M1", "W-rank", "T2"], replicates=250, **study).table
    assert (abs(table["value"] - table["theory"]) < 3 * table["standard_error"]).all()


def test_estimators_against_numpy_and_the_theory():
    matrix = np.array([[2e6, 0], [1e6, 3e4]])
    methods = ["mean", "coordinate-median"]
    result = run(
        kind="estimates",
        methods=methods,
        rows=41,
        replicates=1500,
        keep=True,
        matrix=matrix,
        shift=5,
    )
    table = result.table.set_index(["method", "quantity", "variable"])
    errors = {
        m: result.kept.query("method == @m")[["error_x1", "error_x2"]].to_numpy() for m in methods
    }
    losses = {m: np.sum((e @ np.linalg.inv(matrix)) ** 2, axis=1) for m, e in errors.items()}
    for method, rows in errors.items():
        first, own = rows[:, 0], table.loc[method]
        found = own.loc[[("bias", "x1"), ("variance", "x1"), ("n_mse", "all")]]
        loss = 41 * losses[method] / 2
        assert found["value"].tolist() == pytest.approx(
            [first.mean(), first.var(ddof=1), loss.mean()]
        )
        expected = stats.sem([first, (first - first.mean()) ** 2, loss], axis=1)
        assert found["standard_error"].tolist() == pytest.approx(expected)
    mean = table.loc["mean"].drop("efficiency", level=0)
    assert mean.loc[("variance", "x1"), "theory"] == pytest.approx(5e12 / 41)
    assert (abs(mean["value"] - mean["theory"]) < 3.5 * mean["standard_error"]).all()

    efficiency = table.loc["coordinate-median", "efficiency", "all"]
    picks = np.random.default_rng(0).integers(1500, size=(1000, 1500))
    ratios = losses["mean"][picks].sum(axis=1) / losses["coordinate-median"][picks].sum(axis=1)
    assert efficiency["value"] == pytest.approx(losses["mean"].sum() / losses[methods[1]].sum())
    assert efficiency["standard_error"] == pytest.approx(ratios.std(), rel=0.1)


def test_wilson_interval():
    for count in (0, 7, 40):
        expected = stats.binomtest(count, 40).proportion_ci(method="wilson")
        assert wilson_interval(count / 40, 40) == pytest.approx(tuple(expected))


def test_failures_are_counted_and_explained():
    result = run(methods=["A1", "L"], replicates=5, grid={"variables": [1, 2]})
    assert result.table["failed"].tolist() == [5, 0, 0, 0]
    assert result.table["replicates"].tolist() == [0, 5, 5, 5]
    assert numbers_in(noted(result, "failed-samples"))[:2] == [5, 10]
    assert "at least two variables" in result.notes[0]
    assert "nan" not in repr(result).lower()
    with pytest.raises(InputError, match=r"Every method failed.*two variables"):
        run(methods=["A1"], replicates=3, variables=1)


def test_rates_rest_on_the_samples_that_did_not_fail():
    data = {"values": [[0, 0], [1, 0], [0, 1], [1, 1], [2, 3], [3, 1], [-1, 2], [4, -2]]}
    result = run(methods=["T2"], rows=2, data=data, replicates=60, keep=True)
    line, answered = result.table.iloc[0], result.kept[~result.kept["failed"]]
    assert 0 < line["failed"] == 60 - len(answered) < 60
    assert line["value"] == np.mean(answered["pvalue"] <= 0.05)


def test_resampling_draws_the_users_rows_about_their_centres():
    cross = np.array([[1, 0], [-1, 0], [0, 2], [0, -2], [3, 3], [-3, -3.0]])
    data = {
        "values": np.vstack([cross + 10, cross + np.array([15, 10])]),
        "labels": list("aaaaaabbbbbb"),
    }
    study = as_study({"methods": ["T2"], "rows": 40, "data": data})
    rows = study.scenarios[0].draw(0, 0, study.pilot.residuals)[0].round(6)
    assert set(map(tuple, rows[:40])) == set(map(tuple, cross))
    assert set(map(tuple, rows[40:] - [5, 0])) == set(map(tuple, cross))


def test_deformation_moves_m_and_leaves_a():
    grid = {"shift": [0, 1], "correlation": [0, 0.99]}
    study = size_and_power_study("cauchy-independent", 30, 60, 0).changed(grid=grid)
    result = run_study(study, workers=1)
    sizes = result.table.query("quantity == 'size'").set_index(["method", "correlation"])["value"]
    assert sizes["A1", 0] == sizes["A1", 0.99]
    assert sizes["M1", 0.99] > sizes["M1", 0] + 0.1
    assert noted(result, "liberal").startswith("M1")


def test_a_cancelled_run_keeps_its_work_and_carries_on():
    study = as_study({"kind": "estimates", "methods": ["mean"], "replicates": 200, "law": "t"})
    stopped = StudyRun(study)

    def cancel(done, total):
        if done >= 30:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        stopped.run(workers=1, progress=cancel)
    partial = stopped.result()
    assert 30 <= partial.done < 200
    shorter = run_study(study.changed(replicates=partial.done), workers=1)
    pd.testing.assert_frame_equal(partial.table, shorter.table, check_exact=True)
    whole = run_study(study, workers=1).table
    pd.testing.assert_frame_equal(stopped.run(workers=1).table, whole, check_exact=True)
    assert not run_study(study, workers=1, rng=1).table.equals(whole)


def test_memory_does_not_grow_with_the_replicates(monkeypatch):
    monkeypatch.setattr(chunks, "_MOST_REPLICATES_IN_A_CHUNK", 20)

    def peak(replicates):
        tracemalloc.start()
        run(
            kind="estimates",
            methods=["coordinate-median"],
            variables=60,
            rows=3,
            replicates=replicates,
        )
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(2)
    assert peak(1_000) - peak(100) < 900 * 60 * 8 / 3  # a third of what their estimates take
