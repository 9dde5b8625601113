"""The two parts of How estimates are found."""

from typing import Any

import streamlit as st

from core import InputError
from core.analyses.centres.analysis import Centres
from core.analyses.centres.words import basis_verdict, descent_verdict, estimates_table
from core.figures.teaching.constructions import basis_figures, descent_figures
from core.inference.describe.surfaces import surface_cost
from core.location import LOCATIONS
from core.results import LocationResult
from core.samples.cloud import Cloud
from core.scatter import SCATTERS
from core.text.wording import counted
from pages.sections.analysis import saved_check, take_away
from pages.sections.analysis.outcomes import Outcomes
from pages.widgets import controls, jobs, method_menus, show, views
from pages.widgets.sidebar import Choices


def transformation_median(choices: Choices) -> None:
    answer = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        one = choices.one_cloud()
        cloud, key = one.cloud, one.sample.key
        typed = controls.line(
            "basis",
            "Basis rows, the origin first",
            "",
            help=f"{cloud.d + 1} row numbers. Leave it empty to search for the best.",
            placeholder="Chosen from the data",
            width=230,
        )
        pair = views.choose(cloud.columns, kinds=("pair",)).variables
    with answer:
        options = {"basis": _positions(cloud, typed)}
        outcomes = _outcomes(one, "tr-median", options)
        result = outcomes.result("tr-median")
        if result is None:
            return
        show.verdict(basis_verdict(result, cloud.row_labels))
        saved_check.check(outcomes, st.empty())
    if cloud.d > 1:
        figures = jobs.remembered(
            ("basis", key, choices.scatter, typed, pair), lambda: basis_figures(cloud, result, pair)
        )
        show.figures(figures, ["Simplex and oblique axes", "Cloud in the basis"])
    remarks = [
        "The dashed lines cross at the estimate. Apart from the basis rows, half of the rows "
        "lie on each side of each line."
    ]
    if cloud.d > 2:
        remarks = [
            f"The estimate uses all {cloud.d} variables. The first picture shows two of them, and "
            f"the second shows two of the {cloud.d} new axes."
        ]
    _finish(outcomes, result, remarks)


def _positions(cloud: Cloud, typed: str) -> list[int] | None:
    words = typed.replace(",", " ").split()
    if not words:
        return None
    numbers = [int(word) if word.isdecimal() and len(word) < 10 else 0 for word in words]
    positions = cloud.row_labels.get_indexer(numbers)
    if len(set(numbers)) != len(numbers) or len(numbers) != cloud.d + 1 or positions.min() < 0:
        example = ", ".join(map(str, cloud.row_labels[: cloud.d + 1]))
        raise InputError(
            f"With {counted(cloud.d, 'variable')} the basis is {cloud.d + 1} different rows among "
            f"those in use, such as {example}. Correct it, or leave it empty."
        )
    return positions.tolist()


def signed_rank_descent(choices: Choices) -> None:
    answer = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        one = choices.one_cloud()
        cloud, key = one.cloud, one.sample.key
        options = method_menus.options(LOCATIONS["signed-rank"], width=160)
        pair = views.choose(cloud.columns, kinds=("pair",)).variables
    with answer:
        outcomes = _outcomes(one, "signed-rank", options)
        result = outcomes.result("signed-rank")
        if result is None:
            return
        show.verdict(descent_verdict(result, SCATTERS[choices.scatter].breakdown(cloud.n, cloud.d)))
    if cloud.d > 1:
        figures = jobs.result(
            "descent",
            (key, choices.scatter, *options.items(), pair),
            lambda job: descent_figures(cloud, result, pair, job.work()),
            label="Drawing the contours",
            seconds=2 * surface_cost(cloud.n, cloud.d),
        )
        show.figures(figures or [], ["Contours of the objective", "Descent path"])
    remarks = [
        "The estimate makes a sum of the rows' distances, weighted by their ranks, as small as it "
        "can be. Along each blue line that sum is the same."
    ]
    if cloud.d > 2:
        remarks.append(
            f"The estimate uses all {cloud.d} variables, and two are drawn. For the blue lines the "
            "others are held at the estimate, so the path need not cross them downhill."
        )
    _finish(outcomes, result, remarks)


def _outcomes(choices: Choices, method: str, options: dict[str, Any]) -> Outcomes:
    settings = Centres(estimators=(method,), scatter=choices.scatter, options={method: options})
    return Outcomes(choices, settings)


def _finish(outcomes: Outcomes, result: LocationResult, remarks: list[str]) -> None:
    if len(result.columns) == 1:
        show.unavailable(InputError("The picture needs two variables. Add one in the sidebar."))
        remarks = []
    show.notes([*remarks, *result.notes])
    table = estimates_table([result])
    show.text_table(table, "Estimate", table)
    take_away.below(outcomes)
