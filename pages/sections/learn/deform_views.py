"""The parts of the Deformations page that work on the chosen data."""

from functools import partial

import pandas as pd
import streamlit as st

from core.answers.tables import html_table
from core.figures.teaching.deformations import MOST_ROWS_DRAWN, LabPicture, search_drawing
from core.teaching import sentences
from core.teaching.deformations import MAP_FAMILIES, Route
from core.teaching.equivariance import CHANGES, equivariance, equivariance_cost
from core.teaching.lab import M1, Lab, stop_cost
from core.teaching.unit_search import search_cost, search_units
from core.text.numbers import format_statistic, p_equals
from core.text.wording import shortened
from pages.widgets import canvas, controls, jobs, narrowing, show, sidebar, views
from pages.widgets.sidebar import Choices

_MOST_FACTORS_LISTED = 8


def _key(choices: Choices) -> tuple[str, str]:
    return choices.sample.key, choices.scatter


def _lab() -> tuple[Choices, Lab]:
    choices = sidebar.choose("skulls3", whitening_only=True)
    narrowing.refuse_too_many(choices)
    data = choices.grouped(least_groups=1)
    lab = jobs.result(
        "lab",
        _key(choices),
        lambda job: Lab(data, choices.scatter, job.work()),
        label="Finding the medians",
        seconds=2 * stop_cost(choices.scatter, *data.cloud.values.shape),
    )
    return choices, lab or show.halt()


def _route(columns: tuple[str, ...]) -> tuple[Route, float, bool]:
    family = MAP_FAMILIES[
        controls.choice(
            "deform",
            "Deformation",
            list(MAP_FAMILIES),
            format=lambda key: MAP_FAMILIES[key].label,
            segments=True,
            help="The kind of linear map that is applied to every row.",
        )
    ]
    typed = ""
    if family.typed:
        typed = controls.line(
            "map",
            "Matrix",
            "1, 2; 0, 0.5",
            help="Rows are separated by ';', and each gives one new variable. A 2 × 2 matrix acts "
            "on the two variables drawn. A single row gives a factor for each variable.",
            width=210,
        )
    amount = controls.number(
        family.key + "-by",
        family.amount,
        family.default,
        *family.bounds,
        step=family.step,
        format="%g",
        help=family.help,
        width=140,
    )
    first, second = 0, 1
    place = st.container(horizontal=True, width="content") if not family.typed else None
    with st.popover("Options", icon=":material/tune:"):
        raw = controls.switch(
            "raw",
            "Show the whitened cloud raw",
            help="Whitening undoes a deformation only up to a rotation. Unless this is on, the "
            "whitened cloud is turned back onto the undeformed one (Procrustes).",
        )
        with place or st.container():
            if len(columns) > 2:
                first, second = views.choose(columns, kinds=("pair",)).variables
            elif controls.switch("swap", "Swap the axes", help="Units change the variable across."):
                first, second = 1, 0
    return Route(family, columns, (first, second), typed), amount, raw


def deform() -> None:
    answer = st.container()
    with answer:
        choices, lab = _lab()
    cloud = lab.data.cloud
    with st.container(horizontal=True, vertical_alignment="bottom"):
        route, amount, raw = _route(cloud.columns)
    matrix, amounts = route.matrix(amount), route.amounts(amount)
    key, seconds = (_key(choices), route.key, amounts), stop_cost(lab.scatter, cloud.n, cloud.d)
    with answer:
        stop = jobs.result(
            "stop",
            (key, amount),
            lambda job: lab.stop(matrix, job.work()),
            label="Deforming",
            seconds=seconds,
        )
        if stop is None:
            return
        show.verdict(sentences.deformation_answer(lab, stop, route.phrase(amount)))

    place = st.container()
    stops = jobs.result(
        "sweep",
        key,
        lambda job: lab.sweep(route, amounts, job.work()),
        label="Following the deformation",
        seconds=len(amounts) * seconds,
    )
    picture = partial(LabPicture, lab, route, all_names=choices.sample.all_levels, raw=raw)
    notes = [*lab.notes, *stop.notes, *choices.sample.notes]
    with place:
        if stops is None:
            canvas.draw("lab", picture({amount: stop}).drawing(amount))
        else:
            found = [at for at in amounts if stops[at] is not None]
            canvas.draw(
                "lab",
                film=jobs.remembered(("lab film", key, raw), lambda: picture(stops).film()),
                frame=found.index(amount),
                receive=canvas.on_frame(found, partial(controls.put, f"{route.family.key}-by")),
            )
            if len(found) < len(amounts):
                notes.append("The curves have gaps where the map flattens the cloud.")
    if cloud.n > MOST_ROWS_DRAWN:
        notes.append(f"About {MOST_ROWS_DRAWN} of {cloud.n:,} rows are drawn; all are analysed.")
    st.caption(
        "Drag along a curve to deform the data. The medians are of all rows; an outline marks "
        "where one was before. Drift is in robust standard deviations (SD), over all variables. "
        "Whatever lies far beyond an edge is pinned to it."
    )
    show.notes(notes)


def _apply(typed: str) -> None:
    for name, value in {
        "lab": "deform",
        "deform": "matrix",
        "map": typed,
        "matrix-by": 1.0,
    }.items():
        controls.put(name, value)


def search() -> None:
    (choices, lab), answer = _lab(), st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        limit = controls.number(
            "within",
            "Within a factor of",
            10.0,
            1.1,
            1000.0,
            step=1.0,
            format="%g",
            help="Each variable may be multiplied or divided by up to this much.",
            width=170,
        )
        with st.popover("Options", icon=":material/tune:"):
            seed = controls.seed()
    cloud = lab.data.cloud
    with answer:
        found = jobs.result(
            "search",
            (_key(choices), limit, seed),
            lambda job: search_units(lab, limit, job.work(seed)),
            label="Trying other units",
            seconds=search_cost(cloud.n, cloud.d),
        )
        if found is None:
            return
        show.verdict(sentences.search_answer(lab, found, limit))
    canvas.draw("search", search_drawing(lab, found))
    extremes = {"smallest": found.smallest_p, "largest": found.largest_p}
    for column, (name, extreme) in zip(st.columns(2), extremes.items(), strict=True):
        statistic, p = extreme.stop.tests[M1.key]
        pairs = list(zip(cloud.columns, extreme.factors, strict=True))[:_MOST_FACTORS_LISTED]
        factors = ", ".join(f"{shortened(variable, 26)} × {factor:g}" for variable, factor in pairs)
        if cloud.d > len(pairs):
            factors += ", …"
        with column.container(border=True):
            st.markdown(
                f"**The {name}: {p_equals(p)}** (M1 = {format_statistic(statistic)})  \n"
                + show.text(factors)
            )
            st.button(
                f"Apply the units of the {name} p",
                on_click=_apply,
                args=(extreme.typed,),
                help="Deform the data by these factors, and see the clouds.",
            )
            show.notes(extreme.stop.notes)
    show.notes([*lab.notes, "Units chosen for their p-value make that p-value meaningless."])


def table() -> None:
    choices, lab = _lab()
    rows = jobs.result(
        "equivariance",
        _key(choices),
        lambda job: equivariance(lab, job.work()),
        label="Estimating in five coordinate systems",
        seconds=equivariance_cost(lab),
    )
    if rows is None:
        return
    show.verdict(sentences.equivariance_answer(rows))
    names = {"Estimator": [row.method.label for row in rows]}
    shown = {change: [sentences.drift_cell(row, change) for row in rows] for change in CHANGES}
    exact = {change: [row.by_change.get(change) for row in rows] for change in CHANGES}
    title = "Drift after a change of coordinates"
    marked = html_table(pd.DataFrame(names | shown), title)
    with st.container(key="equivariance"):
        st.html(
            marked.replace("<td>✓", '<td class="kept">✓').replace("<td>✗", '<td class="lost">✗')
        )
    show.csv_button(pd.DataFrame(names | exact), title)
    st.caption(
        "Each estimate is computed from the changed data and mapped back. ✓ is a drift below "
        "0.00001, as theory promises; ✗ is a change that the estimator does not follow. The "
        "shift is five spreads, the rotation 35° in each pair of neighbouring variables, and the "
        "rescaling by 0.1, 3 and 1 in turn; the linear map combines the last two."
    )
    show.notes(f"{row.method.label}: {row.refusal}" for row in rows if row.refusal)
