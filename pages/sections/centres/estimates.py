"""The Estimates and Outliers parts of the Centres and ellipses page."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from core import InputError, estimate_location
from core.answers.centres import estimates_verdict, outliers_verdict
from core.answers.tables import estimates_table, with_spread
from core.figures.analysis.centres import distances_figure, estimates_scene, flagged_scene
from core.figures.analysis.cloud_views import cloud_figure
from core.figures.analysis.projections import MOST_POINTS
from core.inference.describe.ellipses import sized_whitening
from core.inference.describe.outliers import OUTLIER_LEVEL, OUTLIER_SCATTER, flag_outliers
from core.location import LOCATIONS, location_cost
from core.results import LocationResult
from core.samples.cloud import Cloud
from core.samples.whitening import Whitening
from core.scatter import SCATTERS, scatter_cost
from core.tables.table import unique_names
from core.text.wording import shortened
from pages.state import session
from pages.widgets import controls, jobs, show, views
from pages.widgets.sidebar import Choices

_WHITENERS = [record.key for record in SCATTERS if record.whitens]


def _percent(level: float) -> str:
    return f"{100 * level:g}%"


def estimate(
    cloud: Cloud,
    cloud_key: Any,
    method: str,
    scatter: str,
    options: dict[str, Any] | None = None,
    *,
    name: str = "",
    refusal: Callable[[InputError], None] | None = None,
) -> LocationResult | None:
    """One estimate, as a job. `scatter` is used if the method takes one."""
    record, options = LOCATIONS[method], options or {}
    whitener = record.scatter_if_taken(scatter)
    return jobs.result(
        f"estimate {name or method}",
        (cloud_key, method, whitener, *options.items()),
        lambda job: estimate_location(cloud, method, scatter=whitener, progress=job, **options),
        label=record.label,
        seconds=location_cost(method, whitener, cloud.n, cloud.d),
        refusal=refusal,
    )


def estimates(choices: Choices) -> None:
    answer = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        cloud, key = choices.one_cloud()
        methods = controls.methods(
            "estimators", "Estimators", LOCATIONS, ["affine-median", "mean"], wrap=False
        )
        shapes = controls.several(
            "ellipses",
            "Ellipses",
            _WHITENERS,
            ["dumbgen", "covariance"],
            format=lambda scatter: SCATTERS[scatter].label,
            help="Data ellipses of these scatters, each about its own centre.",
            wrap=False,
        )
        with st.popover("Options", icon=":material/tune:"):
            view = views.choose(cloud.columns, kinds=("pair", "matrix", "3d"))
            levels = controls.several(
                "ellipse-levels",
                "Ellipse levels",
                [0.25, 0.5, 0.75, 0.9, 0.95, 0.975, 0.99],
                [0.5, 0.95],
                format=_percent,
                help="The share of a normal cloud that each ellipse holds.",
            )
            options = {method: _options(method) for method in methods}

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
        tried = [
            estimate(cloud, key, m, choices.scatter, options[m], refusal=noting(LOCATIONS[m].label))
            for m in methods
        ]
        results = [result for result in tried if result is not None]
        whitenings = {
            scatter: sized(scatter) for scatter in dict.fromkeys([choices.scatter, *shapes])
        }
        whitening = whitenings[choices.scatter]
        if results:
            yardstick = whitening if SCATTERS[choices.scatter].whitens else None
            show.verdict(estimates_verdict(results, yardstick))
        show.refusals(refused)
    ready = {scatter: found for scatter in shapes if (found := whitenings[scatter]) is not None}

    def draw() -> list[Any]:
        most = MOST_POINTS if len(view.variables) < 3 else 1_200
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
    if results:
        table = estimates_table(results)
        show.text_table(table, "Estimates", table)


def _options(method: str) -> dict[str, Any]:
    record = LOCATIONS[method]
    if any(option.default is not None and not option.numerical for option in record.options):
        st.markdown(f"**{record.label}**")
    return controls.method_options(record)


def outliers(choices: Choices) -> None:
    answer, data = st.container(), choices.grouped(least_groups=1)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        scatter = controls.choice(
            "flag-scatter",
            "Robust distances from",
            [key for key in _WHITENERS if SCATTERS[key].robust],
            OUTLIER_SCATTER,
            format=lambda key: SCATTERS[key].label,
            help="The S-estimator and MCD resist the most outliers.",
            width=190,
        )
        level = controls.choice(
            "flag-level",
            "Flag beyond",
            [0.95, 0.975, 0.99, 0.999],
            OUTLIER_LEVEL,
            format=_percent,
            help="Rows outside the ellipsoid that holds this share of a normal cloud are flagged.",
            width=130,
        )
        view = views.choose(data.cloud.columns, kinds=("pair", "matrix", "3d"))
    key, count = (choices.sample.key, scatter, level), len(data.groups.names)
    with answer:
        found = jobs.result(
            "outliers",
            key,
            lambda job: flag_outliers(data, job.work(), scatter, level),
            label="Measuring distances",
            seconds=count * scatter_cost(scatter, data.cloud.n // count, data.cloud.d),
        )
        if found is None:
            return
        show.verdict(outliers_verdict(found, level))

    figures = jobs.remembered(
        ("outlier figures", key, view),
        lambda: [
            cloud_figure(flagged_scene(data.cloud, found), view, "As measured"),
            distances_figure(found, choices.sample.all_levels),
        ],
    )
    show.figures(figures, ["Flagged rows in the cloud", "Robust against classical distances"])
    cutoff = (
        f"The dotted lines mark the distance beyond which a row is flagged, {found.cutoff:.2f}."
    )
    show.notes([cutoff, *["Each row is judged within its own group."] * (count > 1), *found.notes])
    flagged = found.table[found.table["flagged"]].drop(columns="flagged")
    if len(flagged):
        table = flagged.drop(columns=[] if count > 1 else "group")
        table = table.rename(columns=lambda name: name.replace("_", " ").capitalize())
        values = choices.sample.x.loc[table["Row"]].set_axis(table.index)
        names = unique_names([*values.columns, *table.columns])[0]
        table = pd.concat([table.set_axis(names[data.cloud.d :], axis=1), values], axis=1)
        shown = table.head(30).map(lambda cell: shortened(cell) if isinstance(cell, str) else cell)
        with_spread(shown, data.cloud.columns, data.cloud.scale)
        show.text_table(shown, "Flagged rows" + " (first 30)" * (len(table) > 30), table)
        st.button(
            "Exclude the flagged rows",
            help=show.EXCLUDING,
            on_click=session.exclude_rows,
            args=(flagged["row"].tolist(),),
        )
