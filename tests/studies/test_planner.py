import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core import InputError
from core.studies.planner import formula_plan, plan_rows
from core.studies.spec.pilot import data_settings
from core.studies.spec.study import as_study
from tests.datasets import ROOT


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
    assert not any("does not help" in note for note in plan.notes)


def test_it_sees_that_a_larger_effect_can_hurt():
    plan = plan_rows(
        {"methods": ["A1"], "shift": 1.5, "resamples": 39, "replicates": 40}, workers=1
    )
    effects = plan.effects.set_index("multiple")
    assert effects.loc[30, "power"] < 0.3 < 0.8 <= effects.loc[1, "power"]
    assert any("A larger effect does not help A1" in note for note in plan.notes)


def test_a_pilot_gives_the_formula_of_its_law():
    rows = np.random.default_rng(0).normal(size=(400, 2))
    mixing = np.array([[100, 0], [60, 5]])
    values = np.vstack([rows, rows + np.array([0.3, 0.4])]) @ mixing
    data = {"values": values, "labels": [0] * 400 + [1] * 400}
    plan = formula_plan(as_study({"methods": ["A1"], "data": data}), 0.8)
    assert plan.noncentrality == pytest.approx(np.pi / 4 * 0.25 / 2, rel=0.2)


def test_it_cautions_against_pilot_effects():
    skulls = pd.read_csv(ROOT / "data" / "skulls3.csv")
    x = skulls[["mb", "bh", "bl", "nh"]]
    real, none = (
        formula_plan(as_study({"methods": ["T2"], "data": data_settings(x, labels)}), 0.8)
        for labels in (skulls["epoch"], np.arange(90) % 3)
    )
    assert "Pilot effects run high" in real.notes[0]
    assert int(real.notes[0].split("gives ")[1].split()[0]) > real.formula_rows
    assert none.formula_rows > real.formula_rows


def test_a_size_too_large_to_simulate_is_called_unchecked():
    plan = plan_rows({"methods": ["A1"], "shift": 0.001})
    assert plan.rows is None
    assert plan.headline.startswith("By the formula alone")
    assert "too long to simulate" in plan.notes[0]


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ({"methods": ["A1"]}, "no effect"),
        ({"methods": ["A1", "L"], "shift": 1}, "one test"),
        ({"methods": ["A1"], "shift": 1, "rows": 5}, "Remove rows"),
        ({"methods": ["A1"], "shift": 1, "resamples": 9}, "Use more"),
        ({"methods": ["T2"], "shift": 1, "law": "cauchy"}, "no variance"),
    ],
)
def test_refusals(design, message):
    with pytest.raises(InputError, match=message):
        plan_rows(design)
