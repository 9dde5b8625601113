import tomllib

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core import InputError, run_study
from core.figures.studies.curves import effects_figure, rows_figure
from core.studies.planner.formula import formula_plan
from core.studies.planner.search import plan_rows
from core.studies.spec.pilot import data_settings
from core.studies.spec.study import as_study
from tests.datasets import ROOT
from tests.said import codes, names_in, noted, numbers_in


def test_two_means_need_what_the_t_test_needs():
    """The textbook's 16/δ² rule: 63 rows a group by the normal law, for half a deviation."""
    design = {"methods": ["T2"], "variables": 1, "shift": 0.5, "resamples": 0, "replicates": 200}
    stages = []
    plan = plan_rows(design, workers=1, watch=stages.append)
    assert plan.formula_rows == stages[0].formula_rows == 63
    assert stages[0].rows is None
    df = 2 * plan.rows - 2
    true_power = stats.nct(df, 0.5 * (plan.rows / 2) ** 0.5).sf(1.959964)
    assert true_power == pytest.approx(0.8, abs=3 * (0.8 * 0.2 / 200) ** 0.5)
    assert "falling-power" not in codes(plan)


def test_it_sees_that_a_larger_effect_can_hurt():
    plan = plan_rows(
        {"methods": ["A1"], "shift": 1.5, "resamples": 39, "replicates": 40}, workers=1
    )
    effects = plan.effects.set_index("multiple")
    assert effects.loc[30, "power"] < 0.3 < 0.8 <= effects.loc[1, "power"]
    assert "A1" in noted(plan, "falling-power")


def test_a_pilot_gives_the_formula_of_its_law():
    rows = np.random.default_rng(0).normal(size=(400, 2))
    mixing = np.array([[100, 0], [60, 5]])
    values = np.vstack([rows, rows + np.array([0.3, 0.4])]) @ mixing
    data = {"values": values, "labels": [0] * 400 + [1] * 400}
    plan = formula_plan(as_study({"methods": ["A1"], "data": data}), 0.8)
    assert plan.noncentrality == pytest.approx(np.pi / 4 * 0.25 / 2, rel=0.2)


def planned(file, test, replicates, **data):
    design = {"data": {"file": ROOT / "tests" / "cases" / file, **data}, "methods": test}
    return plan_rows(design | {"replicates": replicates, "resamples": 99}, workers=1)


def hotellings_power(noncentrality, d, df):
    return stats.ncf(d, df - d + 1, noncentrality).sf(stats.f(d, df - d + 1).isf(0.05))


def test_a_paired_pilot_needs_the_pairs_of_hotellings_test():
    plan = planned("all-patients-fall.csv", ["T2"], 100, group="visit", subject="patient")
    table = pd.read_csv(ROOT / "tests/cases/all-patients-fall.csv").set_index(["visit", "patient"])
    change = table.loc["after"] - table.loc["before"]
    effect = change.mean() @ np.linalg.solve(change.cov(), change.mean())
    exact = next(n for n in range(3, 99) if hotellings_power(n * effect, 2, n - 1) >= 0.8)
    assert abs(plan.rows - exact) <= 1
    assert numbers_in(plan.headline) == [plan.rows, 80] and "pairs" in plan.headline
    assert names_in(plan.headline) == ["before", "after"]
    assert rows_figure(plan).to_dict()["layout"]["xaxis"]["title"]["text"] == "Pairs"


def test_a_pilot_with_subjects_needs_what_their_means_need():
    plan = planned("pilot-with-subjects.csv", ["T2"], 100, group="arm", subject="mouse")
    mice = (
        pd.read_csv(ROOT / "tests/cases/pilot-with-subjects.csv").groupby(["arm", "mouse"]).mean()
    )
    control, drug = mice.loc["control"], mice.loc["drug"]
    gap = drug.mean() - control.mean()
    effect = gap @ np.linalg.solve(control.cov() + drug.cov(), gap)
    exact = next(n for n in range(3, 99) if hotellings_power(n * effect, 2, 2 * n - 2) >= 0.8)
    assert abs(plan.rows - exact) <= 1
    assert f"{plan.rows} subjects" in plan.headline
    assert names_in(plan.headline) == ["control", "drug"]


def test_a_pilots_unequal_spreads_rule_out_a1():
    plan = planned("pilot-unequal-spread.csv", ["A1"], 20, group="group")
    assert plan.headline.startswith("Do not plan with A1")
    assert "automatic test" in noted(plan, "liberal")


def test_it_plans_for_the_default_test_and_counts_whole_subjects():
    plan = plan_rows({"subject_rows": 4, "shift": 4, "replicates": 10, "resamples": 39}, workers=1)
    assert f"{plan.rows} subjects" in plan.headline and "automatic test" in plan.headline
    assert plan.study.scenarios[0].sizes == (4 * plan.rows,) * 2


@pytest.mark.parametrize("own_spreads", [True, False])
@pytest.mark.parametrize("shift", [1, 3])
def test_allowing_for_a_pilots_luck_raises_the_number(own_spreads, shift):
    """With the larger effect, the formula's answer is well below the simulated one."""
    skulls = pd.read_csv(ROOT / "data" / "skulls3.csv")
    data = data_settings(skulls[["mb", "bh", "bl", "nh"]], skulls["epoch"])
    design = {"methods": ["T2"], "data": data | {"own_spreads": own_spreads}, "shift": shift}
    plan = plan_rows(design | {"replicates": 20, "resamples": 39}, workers=1)
    assert numbers_in(noted(plan, "pilot-effect"))[-1] > plan.rows


def test_a_pilots_effect_that_chance_would_give_is_not_planned_for():
    rows = np.random.default_rng(0).normal(size=(10, 2))
    data = {"values": np.vstack([rows, rows + 0.3]), "labels": [0] * 10 + [1] * 10}
    plan = plan_rows(
        {"methods": ["T2"], "data": data, "replicates": 20, "resamples": 39}, workers=1
    )
    assert "Chance alone could give this effect" in plan.notes[0]


def test_a_size_too_large_to_simulate_is_called_unchecked():
    plan = plan_rows({"methods": ["A1"], "shift": 0.001})
    assert plan.rows is None
    assert plan.headline.startswith("By the formula alone")
    assert codes(plan)[0] == "too-slow"


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ({"methods": ["A1"]}, "no effect"),
        ({"methods": ["A1", "L"], "shift": 1}, "one test"),
        ({"methods": ["A1"], "shift": 1, "rows": 5}, "Remove rows"),
        ({"methods": ["A1"], "shift": 1, "resamples": 9}, "Use more"),
        ({"methods": ["T2"], "shift": 1, "law": "cauchy"}, "no variance"),
        ({"methods": ["Q-wide"], "shift": 1, "resamples": 0}, "Plan with resamples"),
        ({"methods": ["A1"], "shift": 1, "variables": 200}, "or plan for the automatic test"),
        ({"methods": ["Q-wide"], "data": {"values": np.eye(5, 9)}}, "more rows than variables"),
    ],
)
def test_refusals(design, message):
    with pytest.raises(InputError, match=message):
        plan_rows(design)


def test_its_study_file_gives_the_planned_power_again():
    plan = plan_rows({"methods": ["T2"], "shift": 0.8, "replicates": 30}, workers=1)
    again = run_study(tomllib.loads(plan.study.to_toml()), workers=1).table.set_index("shift")
    assert (again["replicates"] == 30).all()
    assert again["value"].tolist() == plan.effects["power"].tolist()
    assert f"{again.loc[0.8, 'value']:.1%}" in plan.detail
    assert f"{again.loc[0, 'value']:.1%}" in plan.detail


def test_a_shift_of_a_pilot_without_groups_has_its_unit():
    data = {"file": ROOT / "tests" / "studies" / "pilot-without-groups.csv"}
    design = {"methods": ["T2"], "data": data | {"columns": ["mass_g"]}, "shift": 0.8}
    deviation = pd.read_csv(data["file"])["mass_g"].std()
    standard = formula_plan(as_study(design | {"shift_unit": "sd"}), 0.8)
    # The textbook's 2 (z + z)² / δ².
    assert standard.formula_rows == pytest.approx(2 * (1.95996 + 0.84162) ** 2 / 0.8**2, abs=1)
    assert [(note.code, note.severity) for note in standard.notes] == [("shift-unit", "info")]
    assert numbers_in(standard.notes[0]) == [round(deviation)]
    in_grams = formula_plan(as_study(design), 0.8)
    assert in_grams.noncentrality == pytest.approx(standard.noncentrality / deviation**2)
    assert (in_grams.notes[0].code, in_grams.notes[0].severity) == ("shift-unit", "caution")


def test_it_does_not_recommend_a_test_that_rejects_too_often():
    method = {"key": "T2", "ignore": "subjects", "label": "T2"}
    design = {"methods": [method], "subject_rows": 5, "shift": 1.5, "resamples": 39}
    plan = plan_rows(design | {"replicates": 40}, workers=1)
    assert plan.headline.startswith("Do not plan with T2 here: it rejects a true null")
    assert plan.notes[-1].code == "liberal"


def test_pairs_are_planned_by_simulation_alone():
    design = {"methods": ["T2"], "variables": 1, "blocks": "pairs", "shift": 1.2, "resamples": 99}
    stages = []
    plan = plan_rows(design | {"replicates": 100}, workers=1, watch=stages.append)
    assert plan.formula_rows is None
    df = plan.rows - 1
    paired_t = stats.nct(df, 1.2 * (plan.rows / 2) ** 0.5).sf(stats.t(df).isf(0.025))
    assert paired_t == pytest.approx(0.8, abs=3 * (0.8 * 0.2 / 100) ** 0.5)
    for stage in (*stages, plan):
        assert "None" not in repr(stage)
        for figure in (rows_figure(stage), effects_figure(stage)):
            assert "Noncentral χ²" not in [trace.get("name") for trace in figure.to_dict()["data"]]


@pytest.mark.parametrize("key", ["Q-wide", "auto", "verdict"])
def test_wide_data_need_far_fewer_rows_than_variables(key):
    design = {"methods": [key], "variables": 200, "shift": 0.3, "shift_in": "all"}
    plan = plan_rows(design | {"replicates": 20, "resamples": 39}, workers=1)
    assert plan.formula_rows is None
    # Chen and Qin's large-sample power, Φ(n ‖δ‖² / √(8 d) − 1.645), is 80% at 6 rows a group.
    assert 4 <= plan.rows <= 12
