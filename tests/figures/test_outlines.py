"""Bagplots and depth contours in the analyses' pictures, reports and saved files."""

import json

import numpy as np
import pytest
from scipy.spatial import Delaunay

from core import InputError, depth
from core.analyses.centres.analysis import Centres
from core.analyses.classify.analysis import Classify
from core.analyses.compare.analysis import CompareGroups
from core.analyses.explore.analysis import Explore
from core.analyses.record import Analysis, sample_for
from core.analyses.saved.file import load, save
from core.figures.analysis.projections import NamedView
from core.runtime.work import Work
from core.tables.sample import Selection
from core.tables.table import table_from_frame
from tests.analyses.cases import frame_of
from tests.said import names_in

KINDS = {
    "compare": lambda **more: CompareGroups(n_resamples=19, **more),
    "centres": Centres,
    "explore": lambda **more: Explore(colour="group", **more),
}


def findings(settings, frame, view=None):
    table, columns = table_from_frame(frame, "rows.csv"), tuple(frame.filter(like="v"))
    sample = sample_for(settings, table, Selection(columns, "group"))
    return Analysis(table, sample, settings, view=view).run()


def drawn(found, most=5_000):
    return next(found.sections()).drawings[0].draw(Work(), most)


def places(trace):
    return np.column_stack([trace["x"], trace["y"]])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("outline", "name", "share"),
    [("bag", "Bag of the deepest half", 0.5), ("contours", "Deepest 75%", 0.75)],
)
def test_each_group_has_its_outline_in_each_picture_as_that_is_drawn(kind, outline, name, share):
    picture = drawn(findings(KINDS[kind](outline=outline), frame_of([60, 41], 3)))
    assert "of the two variables drawn, not of all 3" in picture.legend
    for figure in picture.figures.values():
        traces = figure.to_dict()["data"]
        assert not any("data ellipse" in trace.get("hovertemplate", "") for trace in traces)
        rings = [trace for trace in traces if trace["name"] == name]
        sets = [trace for trace in traces if trace.get("meta") == "rows"]
        assert len(sets) == (1 if kind == "centres" else 2)
        for ring, rows in zip(map(places, rings), map(places, sets), strict=True):
            inside, depths = Delaunay(ring).find_simplex(rows, tol=1e-9) >= 0, depth(rows).depth
            assert depths[inside].min() > depths[~inside].max()
            excess = inside.mean() - share  # a bag holds at most its share, and a contour at least
            assert 0 <= (-excess if outline == "bag" else excess) < 0.15


@pytest.mark.parametrize("kind", KINDS)
def test_the_choice_is_saved_and_a_file_without_it_has_ellipses(kind):
    document = json.loads(save(findings(KINDS[kind](outline="bag"), frame_of([20, 20]))))
    reopened = load(json.dumps(document).encode()).analysis
    assert reopened.settings.controls(reopened.sample)["outline"] == "bag"
    del document["settings"]["outline"]
    assert load(json.dumps(document).encode()).analysis.settings.outline == "ellipse"
    with pytest.raises(InputError, match="ellipse, bag or contours"):
        KINDS[kind](outline="box")


@pytest.mark.parametrize("outline", ["bag", "contours"])
@pytest.mark.parametrize(
    ("d", "view"), [(1, None), (2, None), (3, "plane"), (3, "matrix"), (3, "3d")]
)
def test_tiny_tied_and_flat_groups_are_drawn_in_every_view(outline, d, view):
    frame = frame_of([30, 1, 3, 12, 12], d).round(0)
    frame.iloc[34:46, :d], frame.iloc[46:, 0] = 2.0, 5.0
    view = view and NamedView(view, ("v0", "v1", "v2"))
    picture = drawn(findings(KINDS["compare"](outline=outline), frame, view))
    for figure in picture.figures.values():
        assert all(np.isfinite(places(trace)).all() for trace in figure.to_dict()["data"])


def test_a_thinned_picture_says_that_its_depths_are_of_a_sample():
    found = findings(Centres(outline="bag"), frame_of([900]))
    assert "sample" in drawn(found, 600).legend and "sample" not in drawn(found).legend


@pytest.mark.parametrize(
    ("d", "view"), [(4, NamedView("components")), (150, None), (150, NamedView("pair"))]
)
def test_components_and_wide_data_get_the_outline_that_was_chosen(d, view):
    def traces(**chosen):
        picture = drawn(findings(KINDS["compare"](**chosen), frame_of([40, 40], d), view))
        return next(iter(picture.figures.values())).to_dict()["data"]

    assert sum(it["name"] == "Bag of the deepest half" for it in traces(outline="bag")) == 2
    found = traces(data_ellipse=0.9)
    rings = [it for it in found if "ellipse" in it.get("hovertemplate", "")]
    for ring, rows in zip(rings, (it for it in found if it.get("meta") == "rows"), strict=True):
        assert (Delaunay(places(ring)).find_simplex(places(rows)) >= 0).mean() > 0.75


@pytest.mark.parametrize(("d", "view"), [(4, None), (4, NamedView("components")), (150, None)])
def test_in_every_view_a_group_without_an_ellipse_is_named(d, view):
    picture = drawn(findings(KINDS["compare"](), frame_of([40, 40, 2], d), view))
    [note] = (it for it in picture.notes if it.code == "no-ellipse")
    assert names_in(note) == ["g2"]


def test_classifying_draws_the_chosen_ellipses_for_any_number_of_groups():
    [figure] = drawn(findings(Classify(), frame_of([12] * 15, apart=4))).figures.values()
    assert sum("ellipse" in it.get("hovertemplate", "") for it in figure.to_dict()["data"]) == 15
