"""A row that alone fixes its subject's or block's level is drawn as it was measured."""

import numpy as np
import pytest

from core import fit_model
from core.analyses.model.figures.panels import adjusted_rows
from core.inference.follow_ups.levels import adjustment_legend, as_compared
from core.samples.design import as_grouped

GROUPS = np.array([*"ab" * 12, "a", "b"])
X = np.random.default_rng(0).normal(size=(26, 2)) + np.r_[np.zeros(24), 4, -3][:, None]


def test_subjects_seen_once_are_not_put_on_their_groups_centre():
    data = as_grouped(X, GROUPS, None, np.r_[np.repeat(range(12), 2), 12, 13])
    drawn, words = as_compared(data)
    assert drawn.cloud.values[24:] == pytest.approx(X[24:])
    assert not np.allclose(drawn.cloud.values[:24], X[:24])
    assert "drawn as measured" in adjustment_legend(drawn, words)


@pytest.mark.parametrize("role", ["blocks", "subjects"])
def test_nor_are_they_in_a_model(role):
    labels = np.r_[np.repeat(range(6), 4), 6, 7]
    model = fit_model(X, factors={"g": GROUPS}, n_resamples=99, **{role: labels})
    assert adjusted_rows(model, ["g"])[24:] == pytest.approx(X[24:])
