"""Figures are built without Plotly's validation, so each is validated here."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from numpy.testing import assert_allclose

from core import compare_groups, compare_to_point, estimate_location, project
from core.analyses.l_estimator.figures import paths_figures, weight_figure
from core.analyses.one_sample import figures as one_sample
from core.analyses.outliers import figures as outliers
from core.figures.analysis import centres
from core.figures.analysis.cloud_views import cloud_figure
from core.figures.analysis.groups import group_scene, group_styles, null_figure
from core.figures.analysis.projections import View
from core.figures.teaching import constructions
from core.inference.describe.ellipses import describe_groups
from core.inference.describe.outliers import find_outliers
from core.inference.describe.surfaces import pvalue_surface
from core.runtime.work import Work
from core.samples.cloud import as_cloud
from core.samples.design import as_grouped
from core.studies.detection import WAVEFORMS, detection_rates, known_signal, observe
from core.text.safe_csv import to_csv
from tests.datasets import example
from tests.said import numbers_in

VIEWS = [
    View((0, 2)),
    View(best_plane=True),
    View((0, 1, 2, 3)),
    View((0, 1, 2), in_space=True),
    View((1,)),
]


def checked(figure):
    return go.Figure(figure.to_dict())


def scene_and_picture(x, groups):
    data = as_grouped(x, groups)
    picture = describe_groups(data, "dumbgen", Work())
    return replace(group_scene(data, picture), plane=project(data, "groups")), picture


def rows_drawn(figure):
    return np.vstack(
        [np.column_stack([t.x, t.y]) for t in checked(figure).data if t.customdata is not None]
    )


@pytest.mark.parametrize("view", VIEWS)
def test_every_view_draws_every_row_and_keeps_names_as_text(view):
    x, groups = example("skulls3")
    scene, picture = scene_and_picture(
        x.rename(columns={"mb": "<b>$x$"}), "<a href='x'>%{y}" + groups
    )
    for whitening in (None, picture.whitening):
        figure = cloud_figure(scene, view, "Title", whitening, passage=True)
        assert len(rows_drawn(figure)) % 90 == 0
        spec = str(json.loads(figure.to_json()))
        assert "<a " not in spec and "<b>" not in spec and "$x$" not in spec and "%{y}c" not in spec


def test_the_whitened_cloud_is_round_and_the_passage_ends_on_it():
    x, groups = example("hemophilia")
    data = as_grouped(x, groups)
    picture = describe_groups(data, "covariance", Work())
    figure = cloud_figure(group_scene(data, picture), View(), "", picture.whitening, passage=True)
    assert_allclose(np.cov(rows_drawn(figure).T), np.eye(2), atol=1e-9)
    figure = checked(figure)
    assert figure.layout.yaxis.scaleanchor == "x"
    assert_allclose(figure.frames[-1].data[4].x, figure.data[4].x, atol=1e-3)
    assert np.corrcoef(figure.frames[0].data[4].x, x.iloc[:30, 0])[0, 1] == pytest.approx(
        1, abs=1e-5
    )


@pytest.mark.parametrize("label", ["normal", "a group of its own"])
def test_one_wild_row_leaves_the_plot_readable_and_is_marked(label):
    x, groups = example("hemophilia")
    x.iloc[3], groups.iloc[3] = 1e12, label
    figure = checked(cloud_figure(scene_and_picture(x, groups)[0], View(), ""))
    assert -1 < figure.layout.xaxis.range[0] < figure.layout.xaxis.range[1] < 1
    assert numbers_in(figure.layout.annotations[0].text) == [1]


def test_a_large_cloud_is_thinned_keeps_its_outliers_and_says_so():
    x = np.random.default_rng(0).normal(size=(30_000, 2))
    x[12_345] = 9
    figure = cloud_figure(centres.plain_scene(as_cloud(x)), View(), "")
    assert len(rows_drawn(figure)) == 5_000
    assert rows_drawn(figure).max() == 9
    assert checked(figure).data[0].type == "scattergl"
    assert "5,000 of 30,000 rows" in checked(figure).layout.annotations[0].text


def test_a_group_keeps_its_colour_when_others_are_left_out():
    assert group_styles(["c"], ["a", "b", "c"]) == group_styles(["a", "b", "c"])[2:]


def test_the_marked_tail_of_the_histogram_is_the_p_value():
    result = compare_groups(*example("skulls3"))
    below, beyond, curve = checked(null_figure(result)).data
    width = below.width / 0.92
    assert 1 - width * sum(below.y) == pytest.approx(result.pvalue, abs=2e-4)
    assert min(beyond.x) > result.statistic
    assert np.trapezoid(curve.y, curve.x) == pytest.approx(1, abs=0.005)


def test_the_l_estimators_still_picture_is_its_path_until_it_settles():
    cloud = as_cloud(example("stars")[0])
    results = {"a": estimate_location(cloud, "rank-weighted", steps=30)}
    paths, efficiency = map(checked, paths_figures(cloud, results, (0, 1)))
    assert_allclose(np.column_stack([paths.data[0].x, paths.data[0].y]), results["a"].path[:13])
    assert len(efficiency.data[0].y) == 13 and checked(weight_figure(results)).data


def test_the_basis_picture_puts_the_basis_rows_on_the_unit_axes():
    cloud = as_cloud(example("stars")[0])
    result = estimate_location(cloud, "tr-median", basis=[4, 0, 2])
    original, turned = constructions.basis_figures(cloud, result, (0, 1))
    assert_allclose(rows_drawn(original), cloud.values)
    assert_allclose(rows_drawn(turned)[[4, 0, 2]], [[0, 0], [1, 0], [0, 1]], atol=1e-12)


def test_the_remaining_figures_are_valid():
    x = example("sweat")[0]
    cloud, signal = as_cloud(x), known_signal("chirp", 50)
    tested = compare_to_point(x, [4, 50, 10], statistic="signed-rank")
    estimate = estimate_location(x, "signed-rank")
    flagged = find_outliers(*example("iris"))
    figures = [
        *constructions.descent_figures(cloud, estimate, (0, 1), Work()),
        one_sample.region_figure(
            cloud, tested, (0, 1), pvalue_surface(cloud, tested, (0, 1), Work())
        ),
        one_sample.signs_figure(cloud, tested, (0, 1)),
        one_sample.estimates_figure(cloud, tested),
        one_sample.signal_figure(observe(signal, 1.0, "t", 0)[:, 0], signal[:, 0], "x"),
        one_sample.detection_figure(detection_rates(signal, [0, 0.5], replicates=20), 0.3),
        null_figure(compare_to_point(x, [4, 50, 10], statistic="hotelling")),
        *(plot.figure() for plot in outliers.distance_plots(flagged)),
        outliers.reasons_figure(flagged, 69),
    ]
    assert all(checked(figure).data for figure in figures)


@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_known_signals_have_unit_power(waveform):
    assert_allclose(np.hypot(*known_signal(waveform, 37).T), 1)


def test_formulas_stay_text_in_a_csv_and_numbers_stay_numbers():
    frame = pd.DataFrame({"=A1": ["=1+1", "-3.5", "@x", " +cmd", None, "é"], "n": [-1.0] * 6})
    lines = to_csv(frame).decode("utf-8-sig").splitlines()
    assert lines == [
        "'=A1,n",
        "'=1+1,-1.0",
        "-3.5,-1.0",
        "'@x,-1.0",
        "' +cmd,-1.0",
        ",-1.0",
        "é,-1.0",
    ]


def test_in_space_up_is_upright_and_names_are_shown_as_typed():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(9, 3)), columns=["$", "R&D", "<b>"])
    view = View((0, 1, 2), in_space=True)
    drawn = cloud_figure(centres.plain_scene(as_cloud(frame)), view, "").to_dict()
    assert drawn["data"][0]["z"].tolist() == frame["R&D"].tolist()
    titles = [drawn["layout"]["scene"][f"{axis}axis"]["title"]["text"] for axis in "xzy"]
    assert [title.replace("\u200b", "") for title in titles] == list(frame) and "<b>" not in titles
