"""Results as tables, figures and HTML."""

import subprocess
import sys

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from scipy.spatial.distance import pdist

import core
from core.inference.models.after import level_differences
from tests.datasets import ROOT

MARKUP = "<img src=x>"
IRIS = pd.read_csv(ROOT / "data/iris.csv")
X = IRIS.select_dtypes(float).set_axis([MARKUP, "n", "group", "width"], axis=1)
# Not in the order of the rows, so that a name on the wrong number would show.
ORDER = ["virginica", MARKUP, "versicolor"]
GROUPS = pd.Categorical(IRIS["Species"].replace("setosa", MARKUP), ORDER)
T2 = {"statistic": "T2", "n_resamples": 99}
# The call, then its tables and its figures as the docs list them.
CASES = {
    "scatter": (lambda: core.estimate_scatter(X), "matrix correlations", "correlations"),
    "location": (lambda: core.estimate_location(X), "location covariance", "location"),
    "no errors": (lambda: core.estimate_location(X, "sen-mean"), "location", "location"),
    "groups": (lambda: core.compare_groups(X, GROUPS, **T2), "test groups centres", "chance"),
    "point": (lambda: core.compare_to_point(X, 0, n_resamples=0), "test", "chance"),
    "spread": (lambda: core.compare_spread(X, GROUPS), "test groups", "distances chance"),
    "pairs": (lambda: core.compare_pairs(X, GROUPS, **T2), "table", "pvalues"),
    "effects": (
        lambda: core.estimate_effects(X, GROUPS, n_bootstrap=99),
        "table centres",
        "differences distances",
    ),
    "projection": (
        lambda: core.project(X, groups=GROUPS),
        "scores loadings directions group_centres",
        "scores loadings",
    ),
    "one axis": (lambda: core.project(X, n_components=1), "scores", "scores loadings"),
    "outliers": (
        lambda: core.find_outliers(X),
        "table groups reasons contributions expected",
        "distances quantiles",
    ),
    "model": (
        lambda: core.fit_model(X, factors={MARKUP: GROUPS}, n_resamples=0),
        "table coefficients fitted residuals diagnostics",
        "centres residuals terms",
    ),
    "study": (
        lambda: core.run_study({"methods": ["T2"], "replicates": 20}, workers=1),
        "table",
        "curves",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_every_view(case):
    call, tables, figures = CASES[case]
    result = call()
    frames = [result.to_frame(part) for part in tables.split()]
    assert frames[0].equals(result.to_frame()) and not frames[0].empty
    frames[0]["mine"] = 1
    assert "mine" not in result.to_frame()
    drawn = [result.plot(kind) for kind in figures.split()]
    assert drawn[0].to_json() == result.plot().to_json()
    for figure in drawn:
        assert type(figure) is go.Figure and figure.data
        assert MARKUP not in str(figure.to_dict())
        assert "Changed" in figure.update_layout(title="Changed").to_json()
    html = result._repr_html_()
    assert not [it for it in (MARKUP, ">NaN<", ">nan<", ">None<", "&lt;NA&gt;") if it in html]
    assert html.count("<li>") == len(result.notes)
    assert "<table" in html


def test_the_names_are_on_the_right_numbers():
    means = X.groupby(GROUPS).mean()
    result = core.compare_groups(X[10:], GROUPS[10:], **T2)
    assert result.to_frame("groups")["n"].to_dict() == dict(zip(ORDER, (50, 40, 50), strict=True))
    result = core.compare_groups(X, GROUPS, **T2)
    np.testing.assert_allclose(result.to_frame("centres").loc[ORDER, list(X)], means)
    assert "&lt;img src=x&gt;" in result._repr_html_() and ">5.006<" in result._repr_html_()
    for robust in (
        core.compare_groups(X, GROUPS, statistic="A1", n_resamples=0),
        CASES["effects"][0](),
    ):
        np.testing.assert_allclose(robust.to_frame("centres").loc[ORDER], means, atol=0.15)
    scatter = core.estimate_scatter(X, "covariance")
    pd.testing.assert_frame_equal(scatter.to_frame("correlations"), X.corr())


def test_the_figures_hold_the_numbers():
    lanes = core.estimate_location(X, "mean").plot().data
    np.testing.assert_allclose([lane.x[0] for lane in lanes], X.mean())
    np.testing.assert_allclose([lane.error_x.array[0] for lane in lanes], 1.96 * X.sem())
    plane = core.project(X, groups=GROUPS)
    assert plane.to_frame()["group"].tolist() == list(GROUPS)
    virginica = next(trace for trace in plane.plot().data if trace.name == "virginica")
    np.testing.assert_allclose(virginica.y, plane.scores["PC2"][100:])


def test_a_models_differences_are_drawn_with_their_intervals():
    model = core.fit_model(X, factors={MARKUP: GROUPS}, scores="identity", n_resamples=0)
    figure, means = level_differences(model, MARKUP).plot(), X.groupby(GROUPS).mean()
    for trace, variable in zip(figure.data, X, strict=True):
        gaps = pdist(means[[variable]])
        np.testing.assert_allclose(np.sort(np.abs(trace.x)), np.sort(gaps))
        assert (trace.error_x.array > 0).all()
    assert MARKUP not in str(figure.to_dict())


def test_a_wrong_part_is_refused_with_the_right_ones():
    result = core.estimate_scatter(X, "covariance")
    with pytest.raises(core.InputError, match="Choose 'matrix' or 'correlations'"):
        result.to_frame("centres")
    with pytest.raises(core.InputError, match="no figure 'pie'"):
        result.plot("pie")


def test_plotly_and_polars_wait_until_they_are_needed():
    code = (
        "import sys, core; core.estimate_location([[1], [2], [4]], 'mean')._repr_html_(); "
        "assert not {'plotly', 'polars'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
