"""In what the groups differ: the standardised differences, and the separating plane."""

from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest
from numpy.testing import assert_allclose
from sklearn.datasets import load_wine

from core import estimate_effects, project
from core.analyses.compare.figures.effects import variable_figures
from core.figures.analysis.cloud_views import cloud_figure
from core.figures.analysis.groups import group_scene
from core.figures.analysis.projections import View
from core.inference.describe.ellipses import describe_groups
from core.inference.follow_ups.standardised import standardised_differences, standardised_table
from core.runtime.work import Work
from core.samples.design import as_grouped
from tests.figures.test_clouds import rows_drawn


@pytest.mark.parametrize("rows", [178, 130])  # three cultivars, and two
def test_the_plane_is_the_same_as_measured_and_whitened(rows):
    x, groups = (it[:rows] for it in load_wine(return_X_y=True))
    data = as_grouped(x * 10.0 ** np.linspace(-9, 9, 13), groups)
    picture, plane = describe_groups(data, "dumbgen", Work()), project(data, "groups")
    scene, scores = replace(group_scene(data, picture), plane=plane), plane.scores.to_numpy()
    for whitening in (None, picture.whitening):
        drawn = rows_drawn(cloud_figure(scene, View(best_plane=True), "", whitening))
        drawn = drawn / drawn.std(axis=0)
        mixing = np.linalg.lstsq(scores, drawn)[0]
        assert_allclose(scores @ mixing, drawn, atol=1e-6)
        assert abs(mixing[1, 0]) < 1e-6 and mixing[0, 0] > 0 and mixing[1, 1] > 0


def test_differences_within_blocks_are_in_standard_deviations_whatever_the_units():
    # Standard errors come from the blocks, so it takes some hundreds to know them within 5%.
    generator, (blocks, groups) = np.random.default_rng(0), np.divmod(np.arange(6_000), 20)
    groups %= 2
    x = generator.normal(size=(6_000, 3)) + np.outer(groups, [0, -2, 1]) + 5 * blocks[:, None]
    result = estimate_effects(x * [1e6, 1e-6, 1], groups, blocks=blocks)
    table = standardised_table(result)
    assert table["variable"].tolist() == ["x2", "x3", "x1"]
    assert_allclose(table["estimate"], [-2, 1, 0], atol=0.1)
    # Hedges and Olkin's standard error of a classical standardised difference.
    classical = 2 * 1.96 * np.sqrt(4 / 6_000 + np.array([4, 1, 0]) / 12_000)
    assert_allclose((table["high"] - table["low"]) / classical, 1.1, atol=0.15)
    own = result.table[["estimate", "low", "high"]].to_numpy()[1:]
    assert np.array_equal(np.sign(standardised_differences(result)[0]), np.sign(own))


@pytest.mark.parametrize(("count", "d"), [(2, 5_000), (3, 4), (6, 4)])
def test_the_variables_that_differ_most_come_first(count, d):
    groups = np.arange(30 * count) % count
    x = np.random.default_rng(0).normal(size=(len(groups), d))
    x[groups == 1, 1:4] += [3, 9, -6]
    plane = project(x, "groups", groups=groups) if d == 4 else None
    figures = variable_figures(estimate_effects(x, groups, n_bootstrap=99), plane=plane)
    for figure in figures.values():
        ticks = go.Figure(figure.to_dict()).layout.yaxis.ticktext
        assert [tick.removeprefix("<b>")[:2] for tick in ticks[:3]] == ["x3", "x4", "x2"]
        assert len(ticks) == min(d, 15)
    assert len(figures) == (1 if plane is None else 2)
