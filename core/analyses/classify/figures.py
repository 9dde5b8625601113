"""The groups' regions and ellipses, with the unknown rows on them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...figures import base
from ...figures.analysis.cloud_views import cloud_figure
from ...figures.analysis.clouds import Points, on_outlines, scene_of, with_outlines
from ...figures.analysis.groups import group_scene, group_styles
from ...figures.analysis.outlines import ELLIPSE
from ...figures.analysis.projections import View
from ...inference.classification.plane import Plane
from ...inference.classification.result import ClassificationResult
from ...inference.describe.ellipses import describe_groups
from ...runtime.work import Work
from ...samples.design import Grouped
from ..sections import Drawn

NAME = "The groups' regions"
_LEVEL = 0.9
_FLATTERING = "Fitted to so few rows, a plane parts them even by chance"
_MOST_NUMBERED = 25
_AMPLE_ROWS = 10  # for each variable


def regions_drawn(
    found: ClassificationResult, all_names: Sequence[str], outline: str, work: Work, most: int
) -> Drawn:
    plane, cloud, names = Plane(found), found.known.cloud, found.known.groups.names
    axes = _axes(plane, cloud.columns)
    flat = cloud.on_axes(plane.points(cloud.values), axes)
    data = Grouped(flat, found.known.design)
    picture = describe_groups(data, "dumbgen", work, confidence=False)
    scene = group_scene(data, picture, all_names, _LEVEL * (outline == ELLIPSE), None, most)
    scene = with_outlines(scene, outline, flat, data.members())
    colours = [colour for _, colour, _ in group_styles(names, all_names)]
    unknown = list(_unknown(found, plane, colours, most))
    points = [*scene.points, *(it for it, _ in unknown)]
    count = cloud.n + int(found.table["predicted"].count())
    scene = replace(scene, points=points, marks=[], total_rows=count)

    title = NAME if len(names) > 1 else "The reference rows' region"
    view = View(tuple(range(flat.d)))
    spec = cloud_figure(scene, view, title, height=440).to_dict()
    traces, layout = spec["data"], spec["layout"]
    of_rows = [trace for trace in traces if trace.get("meta") == "rows"]
    for trace, (_, fills) in zip(of_rows[len(points) - len(unknown) :], unknown, strict=True):
        traces.append(_as_stars(trace, fills, len(found.table) <= _MOST_NUMBERED))
    traces[:0] = _regions(plane, layout, colours)
    legend = "Pale areas: where a row gets that group, and fits it."
    legend = f"{legend} {on_outlines(scene, view, flat.d)}".strip()
    if scene.rings:
        shape = "Dotted" if flat.d > 1 else "Lines"
        legend += f" {shape}: where about {_LEVEL:.0%} of a group's known rows lie."
    if not plane.is_whole:
        for key, name in zip(("xaxis", "yaxis"), axes, strict=True):
            layout[key] |= {"title": {"text": name}, "showgrid": False}  # the name, in full
        legend += f" The shading knows two directions; the answers use all {cloud.d:,} variables."
        if len(names) > 1 and found.n_cases < _AMPLE_ROWS * cloud.d:
            said = [note["text"] for note in layout["annotations"]]
            layout["annotations"] = [base.remark([*said, _FLATTERING])]
            layout["margin"]["t"] += 14
            if not found.beats_guessing:
                layout["title"]["text"] = "Do not trust the gaps in this picture"
    return Drawn({NAME: base.from_spec(spec)}, legend, wide=True)


def _axes(plane: Plane, columns: tuple[str, ...]) -> tuple[str, ...]:
    if plane.is_whole:
        return tuple(columns[j] for j in plane.varying)
    return (
        ("First direction", "Second direction"),
        ("Direction that best separates", "A direction across it"),
        ("Direction that best separates", "Second best direction"),
    )[plane.separating]


def _unknown(
    found: ClassificationResult, plane: Plane, colours: list[str], most: int
) -> Iterator[tuple[Points, list[str]]]:
    """With each row's colour. A row that the shading belies has a mark of its own."""
    judged = np.flatnonzero(found.table["predicted"].notna())
    new, strange = found.new.take(judged), found.table["fits_none"].to_numpy()[judged]
    new = new.with_values(plane.points(new.values))
    answers = found.probabilities.to_numpy()[judged].argmax(axis=1)
    shaded = plane.margins(new.values) > 0
    belied = np.where(strange, shaded.any(axis=0), ~shaded[answers, np.arange(new.n)])
    fills = np.where(strange, base.INK, np.array(colours)[answers])
    for name, symbol, chosen in (
        ("Unknown", "star", ~strange & ~belied),
        ("Unknown, answer not as shaded", "hexagram", ~strange & belied),
        ("Fits none", "star", strange & ~belied),
        ("Fits none, far off this plane", "hexagram", strange & belied),
    ):
        if len(rows := np.flatnonzero(chosen)):
            rows = rows[:: 1 + len(rows) // most]
            look = name, base.INK if name.startswith("Fits") else base.CLEAR, symbol
            yield scene_of(new, [rows], [look], new.n).points[0], fills[rows].tolist()


def _as_stars(trace: base.Trace, fills: list[str], few: bool) -> base.Trace:
    """Changes the trace, and gives its entry in the legend, which has no group's colour."""
    marker = trace["marker"] | {"opacity": 1, "line": {"color": base.INK, "width": 1}}
    entry = base.legend_entry(trace["name"], **marker | {"size": 12})
    trace |= {"marker": marker | {"color": fills, "size": 16 if few else 9}, "showlegend": False}
    if few:
        numbers = [str(row).partition(" (")[0] for row in trace["customdata"]]
        trace |= {"mode": "markers+text", "text": numbers, "textposition": "top center"}
        trace |= {"cliponaxis": False} if trace["type"] == "scatter" else {}
    return entry | {"legendgroup": trace["name"]}


def _regions(plane: Plane, layout: base.Trace, colours: list[str]) -> Iterator[base.Trace]:
    (left, right), (low, high) = layout["xaxis"]["range"], layout["yaxis"]["range"]
    x, y = np.linspace(left, right, 90), np.linspace(low, high, 60)
    grid = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)[:, : len(plane.varying)]
    for margins, colour in zip(plane.margins(grid), colours, strict=True):
        if margins.max() > 0:
            z = margins.reshape(len(y), -1).clip(-99, 99).round(3)
            edge = {"color": base.faded(colour, 0.45), "width": 1}
            area = base.area(x, y, z, "<", 0, base.faded(colour, 0.13))
            yield area | {"line": edge, "showlegend": False}
