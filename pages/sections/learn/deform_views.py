"""The parts of the Deformations page that try many maps at once."""

import pandas as pd
import streamlit as st

from core.analyses.common.tables import html_table
from core.figures.teaching.lab_curves import search_drawing
from core.teaching import lab_sentences as sentences
from core.teaching.contenders import M1
from core.teaching.deformations import format_factors
from core.teaching.equivariance import CHANGES, equivariance, equivariance_cost
from core.teaching.unit_search import search_cost, search_units
from core.text.numbers import format_statistic, p_equals
from core.text.wording import shortened
from pages.widgets import canvas, controls, jobs, method_menus, show

from .deform_lab import apply_matrix, chosen_lab, lab_key

_MOST_FACTORS_LISTED = 8


def search() -> None:
    (choices, lab), answer = chosen_lab(), st.container()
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
            seed = method_menus.seed()
    cloud = lab.data.cloud
    with answer:
        found = jobs.result(
            "search",
            (lab_key(choices), limit, seed),
            lambda job: search_units(lab, limit, job.work(seed)),
            label="Trying other units",
            seconds=search_cost(cloud.n, cloud.d),
        )
        if found is None:
            return
        show.verdict(sentences.search_answer(lab, found, limit))
    canvas.draw("search", search_drawing(found))
    extremes = {"smallest": found.smallest_p, "largest": found.largest_p}
    for column, (name, extreme) in zip(st.columns(2), extremes.items(), strict=True):
        outcome = extreme.tests[M1]
        figures = f"M1 = {format_statistic(outcome.statistic)}"
        if found.shuffled:
            figures += f"; by χ² {p_equals(outcome.large_sample or 0)}"
        elif outcome.permutation is not None:
            figures += f"; by permutation {p_equals(outcome.permutation)}"
        pairs = list(zip(cloud.columns, extreme.matrix.diagonal(), strict=True))[
            :_MOST_FACTORS_LISTED
        ]
        factors = ", ".join(f"{shortened(variable, 26)} × {factor:g}" for variable, factor in pairs)
        if cloud.d > len(pairs):
            factors += ", …"
        with column.container(border=True):
            st.markdown(
                f"**The {name} by {found.kind}: {p_equals(found.pvalue(extreme, M1))}**  \n"
                f"{figures}  \n{show.text(factors)}"
            )
            st.button(
                f"Apply the units of the {name} p",
                on_click=apply_matrix,
                args=(format_factors(extreme.matrix),),
                help="Deform the data by these factors, and see the clouds.",
            )
            show.notes(extreme.notes)
    show.notes([*lab.notes, "Units chosen for their p-value make that p-value meaningless."])


def table() -> None:
    choices, lab = chosen_lab()
    rows = jobs.result(
        "equivariance",
        lab_key(choices),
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
