"""The groups as measured and whitened, with the centres that the test compares."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import plotly.graph_objects as go

from ....errors import InputError
from ....figures.analysis.cloud_views import cloud_figure
from ....figures.analysis.clouds import Scene, on_outlines, outlines_cost, with_outlines
from ....figures.analysis.components import COMPONENTS, components_legend, loadings_figure
from ....figures.analysis.groups import group_legend, group_scene
from ....figures.analysis.outlines import ELLIPSE
from ....figures.analysis.projections import NamedView, View, telling_variables, view_of
from ....inference.describe.ellipses import Centre, GroupPicture, describe_groups
from ....inference.describe.projection import ProjectionResult, is_wide, project, projection_cost
from ....inference.follow_ups.levels import adjustment_legend, as_compared
from ....notes import Notes, without
from ....numerics.arrays import Floats
from ....runtime.work import Work
from ....samples.design import Grouped
from ....scatter import SCATTERS, scatter_cost
from ....tables.sample import Sample
from ...common.estimates import Estimate
from ...sections import Drawing, Drawn

_MEDIANS: Centre = "coordinate-median", None
_SPATIAL: Centre = "affine-median", None  # without a scatter, that is the spatial median


def telling_order(data: Grouped) -> list[int]:
    return data.cloud.remembered("telling", lambda: telling_variables(data.cloud, data.members()))


def projection(sample: Sample, method: str, **scatter: Any) -> Estimate[ProjectionResult]:
    data = as_compared(sample.data)[0]
    return Estimate(
        sample.data.cloud,
        ("projection", method, *scatter.values()),
        lambda work: project(data, method, progress=work.progress, **scatter),
        projection_cost(method, data.cloud.n, data.cloud.d, **scatter),
    )


@dataclass(frozen=True)
class Clouds:
    sample: Sample
    scatter: str
    centre: Centre
    levels: tuple[float, float]  # of the data and the confidence ellipses; 0 for none
    view: NamedView | None
    height: int = 385
    outline: str = ELLIPSE

    @property
    def _is_wide(self) -> bool:
        return is_wide(self.sample.data.cloud, self.scatter)

    @property
    def _on_components(self) -> bool:
        kind = self.view and self.view.kind
        several = self.sample.data.cloud.d > 2
        return kind == "components" or (self._is_wide and several and kind in (None, "plane"))

    @property
    def has_outlines(self) -> bool:
        return self.view is None or self.view.kind != "3d"

    @property
    def has_confidence(self) -> bool:
        """It needs independent rows, and axes that were not picked from very many."""
        narrowed = self._is_wide or self._on_components
        return self.has_outlines and not narrowed and not self.sample.design.has_blocks_or_subjects

    def drawing(self) -> Drawing:
        """A cloud that is too wide to whiten is drawn without any d × d matrix."""
        cloud, kind = self.sample.data.cloud, self.view and self.view.kind
        key = self.scatter, self.centre, self.levels, self.view, self.outline
        seconds = 2 * outlines_cost(self.outline, cloud.n)
        if self._on_components:
            seconds += projection(self.sample, "pca").seconds + scatter_cost("dumbgen", cloud.n, 2)
            return Drawing(self._components, key, seconds)
        if self._is_wide:
            return Drawing(self._variables, key, seconds)
        # Where nobody chose a view, as for a command, only the whitened picture is on the plane.
        on_plane = cloud.d > 2 and kind in (None, "plane")
        plane = projection(self.sample, "groups", scatter=self.scatter) if on_plane else None
        seconds += self._centres().seconds + (plane.seconds if plane else 0)
        return Drawing(partial(self._whitened, plane), key, seconds, "Finding the centres")

    @property
    def _data(self) -> Grouped:
        return as_compared(self.sample.data)[0]

    def _chosen_variables(self) -> View:
        data = self.sample.data
        return view_of(self.view, data.cloud.columns, sorted(telling_order(data)[:2]))

    def _centres(self) -> Estimate[GroupPicture]:
        data, cloud = self._data, self.sample.data.cloud
        key = "group centres", self.scatter, self.centre
        sure = bool(self.levels[1] and self.has_confidence) or cloud.remembers((key, True))
        return Estimate(
            cloud,
            (key, sure),
            lambda work: describe_groups(data, self.scatter, work, self.centre, sure),
            2 * scatter_cost(self.scatter, cloud.n, cloud.d) + 0.003 * len(data.groups.names),
        )

    def _variables(self, work: Work, most: int) -> Drawn:
        view, cloud = self._chosen_variables(), self._data.cloud
        names = tuple(cloud.columns[j] for j in view.variables)
        rows = cloud.values[:, list(view.variables)]
        figure, legend, notes = self._narrowed(rows, names, _MEDIANS, "As measured", work, most)
        return Drawn({"Groups as measured": figure}, legend, notes)

    def _components(self, work: Work, most: int, notes: tuple[str, ...] = ()) -> Drawn:
        found = projection(self.sample, "pca").outcome(work.part(0, 0.8))
        if isinstance(found, InputError):
            return _undrawn(found)
        rows, names, work = found.scores.to_numpy(), found.axis_names, work.part(0.8, 1)
        figure, legend, own = self._narrowed(rows, names, _SPATIAL, COMPONENTS, work, most)
        figures = {"Principal components": figure, "Loadings": loadings_figure(found)}
        return Drawn(figures, f"{components_legend(found)} {legend}", (*notes, *own))

    def _narrowed(
        self, rows: Floats, axes: tuple[str, ...], centre: Centre, title: str, work: Work, most: int
    ) -> tuple[go.Figure, str, Notes]:
        """The groups on these few axes, whose ellipses know no others; its legend and notes."""
        cloud = self._data.cloud
        data = Grouped(cloud.on_axes(rows, axes), self._data.design)
        picture = cloud.remembered(
            ("groups on", axes), lambda: describe_groups(data, "dumbgen", work, centre, False)
        )
        view = View(tuple(range(len(axes))), in_space=not self.has_outlines and len(axes) == 3)
        scene, legend = self._scene(data, picture, view, most)
        notes = without("not-whitened", picture.notes)
        return cloud_figure(scene, view, title, height=385), legend, notes

    def _scene(
        self, data: Grouped, picture: GroupPicture, view: View, most: int
    ) -> tuple[Scene, str]:
        levels = self.levels[0] * self.has_outlines, self.levels[1] * self.has_confidence
        scene = group_scene(data, picture, self.sample.all_levels, *levels, view.at_most(most))
        scene = with_outlines(scene, self.outline, data.cloud, data.members())
        outlines = on_outlines(scene, view, self.sample.data.cloud.d)
        legend = f"{outlines} {group_legend(picture, data.cloud.d, *levels)}".lstrip()
        return scene, legend + adjustment_legend(*as_compared(self.sample.data))

    def _whitened(self, sought: Estimate[ProjectionResult] | None, work: Work, most: int) -> Drawn:
        (data, adjusted), record = as_compared(self.sample.data), SCATTERS[self.scatter]
        plane = sought.outcome(work.part(0, 0.5)) if sought else None
        if isinstance(plane, InputError):
            if self.view is not None:
                note = f"There is no separating plane, so these are principal components. {plane}"
                return self._components(work.part(0.5, 1), most, (note,))
            plane = None
        picture = self._centres().outcome(work.part(0.5, 1) if sought else work)
        if isinstance(picture, InputError):
            return _undrawn(picture)

        second = View(best_plane=True) if plane else self._chosen_variables()
        first = second if self.view else self._chosen_variables()
        scene, legend = self._scene(data, picture, first, most)
        scene, title = replace(scene, plane=plane), adjusted or "As measured"
        figures = {f"Groups {title.lower()}": cloud_figure(scene, first, title, height=self.height)}
        if picture.whitening is not None:
            title = f"Whitened ({record.label})" if record.whitens else "Not whitened, equal scales"
            figures["Groups whitened"] = cloud_figure(
                scene, second, title, picture.whitening, self.height, record.whitens
            )
        same = " Both pictures show the same plane." if first.best_plane else ""
        notes = (*picture.notes, *(plane.notes if plane else ()))
        return Drawn(figures, legend + same, notes)


def _undrawn(error: InputError) -> Drawn:
    return Drawn({}, notes=[f"The groups cannot be drawn. {error}"])
