import plotly.graph_objects as go
import pytest

from core.figures.studies.curves import QUANTITIES, size_and_power_figure, study_figure
from core.studies.deformation import size_and_power_study
from core.studies.execution.runner import StudyRun, run_study
from core.studies.findings import findings
from core.studies.spec.study import as_study


def checked(figure):
    return go.Figure(figure.to_dict())


@pytest.mark.parametrize(
    "grid", [{}, {"law": ["normal", "cauchy"]}, {"variables": [1, 2], "shift": [1, 0]}]
)
def test_a_study_is_drawn_before_and_after_its_samples(grid):
    methods = [{"key": "M1", "label": "<b>x</b>"}, "T2"]
    run = StudyRun(as_study({"methods": methods, "replicates": 5, "rows": 8, "grid": grid}))
    results = run.result(), run.run(workers=1)
    before, after = (checked(study_figure(result)) for result in results)
    assert len(before.data) == len(after.data)
    assert "&lt;b&gt;x&lt;/b&gt;" in {trace.name for trace in after.data}
    assert "nan" not in " ".join(findings(results[0]) + findings(results[1]))


def test_the_curves_and_bands_are_the_table():
    grid = {"shift": [0, 1], "correlation": [0.5, 0]}
    result = run_study(size_and_power_study("cauchy", 30, 8, 0).changed(grid=grid), workers=1)
    lines = result.table.query("quantity == 'power' and method == 'A1'").sort_values("correlation")
    band, theory, curve = checked(size_and_power_figure(result)).data[-4:-1]
    assert (curve.name, curve.xaxis, list(curve.x)) == ("A1", "x2", [0, 0.5])
    assert list(curve.y) == lines["value"].tolist()
    assert list(theory.y) == lines["theory"].tolist()
    assert list(band.y) == [*lines["low"], *lines["high"][::-1]]


def test_each_quantity_of_estimators():
    study = {"kind": "estimates", "methods": ["mean", "spatial-median"], "replicates": 80}
    result = run_study(study | {"law": "contaminated", "grid": {"rows": [10, 20]}}, workers=1)
    for quantity in QUANTITIES:
        lines = result.table.query("quantity == @quantity and variable != 'x2'")
        curve = checked(study_figure(result, quantity)).data[-2]
        assert list(curve.y) == lines.query("method == 'spatial-median'")["value"].tolist()
    assert "is spatial-median:" in findings(result)[0]
