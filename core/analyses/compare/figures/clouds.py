"""The groups as measured and whitened, with the centres that the test compares."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from ....errors import InputError
from ....figures.analysis import components
from ....figures.analysis.cloud_views import cloud_figure
from ....figures.analysis.clouds import on_outlines, outlines_cost, with_outlines
from ....figures.analysis.groups import group_legend, group_scene
from ....figures.analysis.outlines import ELLIPSE
from ....figures.analysis.projections import NamedView, View, telling_variables, view_of
from ....inference.describe.ellipses import Centre, GroupPicture, describe_groups
from ....inference.describe.projection import ProjectionResult, is_wide, project, projection_cost
from ....inference.follow_ups.levels import adjustment_legend, as_compared, drawn_levels
from ....runtime.work import Work
from ....samples.design import Grouped
from ....scatter import SCATTERS, scatter_cost
from ....tables.sample import Sample
from ...common.estimates import Estimate
from ...sections import Drawing, Drawn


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

    def drawing(self) -> Drawing:
        """A cloud that is too wide to whiten is drawn without any d × d matrix."""
        cloud, kind = self.sample.data.cloud, self.view and self.view.kind
        wide = is_wide(cloud, self.scatter)
        key = self.scatter, self.centre, self.levels, self.view, self.outline
        if kind == "components" or (wide and cloud.d > 2 and kind in (None, "plane")):
            return Drawing(self._components, key, projection(self.sample, "pca").seconds)
        if wide:
            return Drawing(self._variables, key)
        # Where nobody chose a view, as for a command, only the whitened picture is on the plane.
        on_plane = cloud.d > 2 and kind in (None, "plane")
        plane = projection(self.sample, "groups", scatter=self.scatter) if on_plane else None
        seconds = self._centres().seconds + (plane.seconds if plane else 0)
        seconds += 2 * outlines_cost(self.outline, cloud.n)
        return Drawing(partial(self._whitened, plane), key, seconds, "Finding the centres")

    @property
    def _data(self) -> Grouped:
        return as_compared(self.sample.data)[0]

    @property
    def _remark(self) -> str:
        return adjustment_legend(*as_compared(self.sample.data))

    def _chosen_variables(self) -> View:
        data = self.sample.data
        return view_of(self.view, data.cloud.columns, sorted(telling_order(data)[:2]))

    def _centres(self) -> Estimate[GroupPicture]:
        data, cloud = self._data, self.sample.data.cloud
        key = "group centres", self.scatter, self.centre
        sure = bool(drawn_levels(data, self.levels)[1]) or cloud.remembers((key, True))
        return Estimate(
            cloud,
            (key, sure),
            lambda work: describe_groups(data, self.scatter, work, self.centre, sure),
            2 * scatter_cost(self.scatter, cloud.n, cloud.d) + 0.003 * len(data.groups.names),
        )

    def _variables(self, work: Work, most: int) -> Drawn:
        view, names = self._chosen_variables(), self.sample.all_levels
        figure = components.variables_figure(self._data, view, names)
        return Drawn({"Groups as measured": figure}, components.MEDIANS_LEGEND + self._remark)

    def _components(self, work: Work, most: int, notes: tuple[str, ...] = ()) -> Drawn:
        found = projection(self.sample, "pca").outcome(work)
        if isinstance(found, InputError):
            return _undrawn(found)
        rows = components.components_figure(self._data, found, self.sample.all_levels, most)
        figures = {"Principal components": rows, "Loadings": components.loadings_figure(found)}
        return Drawn(figures, components.components_legend(found) + self._remark, notes)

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
        levels, title = drawn_levels(data, self.levels), adjusted or "As measured"
        scene = group_scene(
            data, picture, self.sample.all_levels, *levels, first.at_most(most), plane
        )
        scene = with_outlines(scene, self.outline, data.cloud, data.members())
        figures = {f"Groups {title.lower()}": cloud_figure(scene, first, title, height=self.height)}
        if picture.whitening is not None:
            title = f"Whitened ({record.label})" if record.whitens else "Not whitened, equal scales"
            figures["Groups whitened"] = cloud_figure(
                scene, second, title, picture.whitening, self.height, record.whitens
            )
        legend = group_legend(picture, data.cloud.d, *((0, 0) if first.in_space else levels))
        legend = f"{on_outlines(scene, first, data.cloud.d)} {legend}".lstrip()
        same = " Both pictures show the same plane." if first.best_plane else ""
        notes = (*picture.notes, *(plane.notes if plane else ()))
        return Drawn(figures, legend + self._remark + same, notes)


def _undrawn(error: InputError) -> Drawn:
    return Drawn({}, notes=[f"The groups cannot be drawn. {error}"])
