"""The Centres and ellipses page: estimates and ellipses over one cloud."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from core import InputError
from core.analyses.centres.analysis import ELLIPSE_LEVELS, Centres
from core.analyses.centres.words import estimates_verdict
from core.analyses.common.tables import estimates_table
from core.figures.analysis.centres import estimates_scene
from core.figures.analysis.cloud_views import cloud_figure
from core.figures.analysis.projections import rows_to_draw
from core.inference.describe.ellipses import sized_whitening
from core.location import LOCATIONS
from core.results import LocationResult
from core.samples.whitening import Whitening
from core.scatter import SCATTERS, scatter_cost
from pages.sections.analysis import saved_check, take_away
from pages.sections.analysis.outcomes import Outcomes
from pages.widgets import controls, jobs, show, views
from pages.widgets.sidebar import Choices

_WHITENERS = [record.key for record in SCATTERS if record.whitens]


def _percent(level: float) -> str:
    return f"{100 * level:g}%"


def estimates(choices: Choices) -> None:
    answer = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        one = choices.one_cloud()
        cloud, key = one.cloud, one.sample.key
        methods = controls.methods(
            "estimators", "Estimators", LOCATIONS, Centres.estimators, wrap=False
        )
        shapes = controls.several(
            "ellipses",
            "Ellipses",
            _WHITENERS,
            Centres.ellipses,
            format=lambda scatter: SCATTERS[scatter].label,
            help="Data ellipses of these scatters, each about its own centre.",
            wrap=False,
        )
        with st.popover("Options", icon=":material/tune:"):
            view = views.choose(cloud.columns, kinds=("pair", "matrix", "3d"))
            levels = controls.several(
                "ellipse-levels",
                "Ellipse levels",
                ELLIPSE_LEVELS,
                Centres.ellipse_levels,
                format=_percent,
                help="The share of a normal cloud that each ellipse holds.",
            )
            errors = controls.bootstrap()
            options = {method: _options(method) for method in methods}
    outcomes = None
    if methods:
        settings = Centres(
            estimators=tuple(methods),
            scatter=choices.scatter,
            options=options,
            ellipses=tuple(shapes),
            ellipse_levels=tuple(levels),
            **errors,
        )
        outcomes = Outcomes(one, settings)

    refused: dict[str, InputError] = {}

    def noting(label: str) -> Callable[[InputError], None]:
        return lambda error: refused.update({label: error})

    def sized(scatter: str) -> Whitening | None:
        return jobs.result(
            f"scatter {scatter}",
            key,
            lambda job: sized_whitening(cloud, scatter, job.work()).symmetric(),
            label=SCATTERS[scatter].label,
            seconds=scatter_cost(scatter, cloud.n, cloud.d),
            refusal=noting(SCATTERS[scatter].label),
        )

    with answer:
        tried = {method: outcomes.of(method) for method in methods} if outcomes else {}
        results = [found for found in tried.values() if isinstance(found, LocationResult)]
        refused |= {LOCATIONS[m].label: it for m, it in tried.items() if isinstance(it, InputError)}
        whitenings = {
            scatter: sized(scatter) for scatter in dict.fromkeys([choices.scatter, *shapes])
        }
        whitening = whitenings[choices.scatter]
        if results:
            yardstick = whitening if SCATTERS[choices.scatter].whitens else None
            show.verdict(estimates_verdict(results, yardstick))
        show.refusals(refused)
        on_reopening = st.empty()
    ready = {scatter: found for scatter in shapes if (found := whitenings[scatter]) is not None}

    def draw() -> list[Any]:
        most = rows_to_draw(cloud.n) if len(view.variables) < 3 else 1_200
        scene = estimates_scene(cloud, results, ready, levels, most)
        figures = [cloud_figure(scene, view, "As measured", height=410)]
        if whitening is not None:
            title = f"Whitened ({SCATTERS[choices.scatter].label})"
            figures.append(cloud_figure(scene, view, title, whitening, 410, passage=True))
        return figures

    drawn = repr([(r.method, r.options) for r in results]), *ready, whitening is None, *levels, view
    figures = jobs.remembered(("estimates", key, choices.scatter, drawn), draw)
    show.figures(figures, ["Cloud as measured", "Cloud whitened"])
    undrawn = ["Ellipses are not drawn in 3-D."] if ready and view.in_space else []
    own_notes = (note for result in results for note in result.notes)
    show.notes([*undrawn, *choices.sample.notes, *own_notes])
    if results and outcomes is not None:
        table = estimates_table(results)
        show.text_table(table, "Estimates", table)
        usable = tuple(m for m, found in tried.items() if not isinstance(found, InputError))
        outcomes = outcomes.changed(estimators=usable)
        saved_check.check(outcomes, on_reopening)
        take_away.below(outcomes)


def _options(method: str) -> dict[str, Any]:
    record = LOCATIONS[method]
    if any(option.default is not None and not option.numerical for option in record.options):
        st.markdown(f"**{record.label}**")
    return controls.method_options(record)
