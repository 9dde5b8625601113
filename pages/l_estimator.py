"""How do the rank weights move the estimate?"""

from typing import Any

import streamlit as st

from core.analyses.l_estimator import PRESET_K, PRESETS, LEstimator
from core.answers.centres import steps_verdict
from core.answers.tables import estimates_table, steps_table
from core.figures.analysis import l_steps
from core.location import LOCATIONS
from core.location.rank_weighted import default_k_n
from pages.sections.analysis import saved_check, take_away
from pages.sections.analysis.outcomes import Outcomes
from pages.widgets import controls, jobs, narrowing, show, sidebar, views

METHOD = LOCATIONS["rank-weighted"]
PAPER_K_N = 15
HOW_IT_WORKS = r"""
Start at the mean, $L^{(0)}$. At each step, form $A = \sum_i (x_i-L)(x_i-L)^\top$, rank the rows by
their distance $(x_i-L)^\top A^{-1}(x_i-L)$, and take the weighted mean

$$L^{(r+1)} = \sum_i w(R_i)\,x_i, \qquad w(R) = \binom{k_n-R}{k-1} \Big/ \binom{k_n}{k}.$$

With $k=1$ the $k_n$ nearest rows share the weight equally ($L_{n1}$); with $k=2$ it falls in a
straight line ($L_{n2}$). A small $k_n$, such as the paper's 15, resists more outliers but uses few
rows, so the estimate is much less precise than the mean.

**D-efficiency** is $(\det A^{(r)}/\det A^{(0)})^{1/d}$. It is 1 at the mean and larger anywhere
else: it measures the distance from the mean, not precision.
"""

show.title("How do the rank weights move the estimate?")
choices = sidebar.choose("stars", scatter=False)
narrowing.refuse_too_many(choices)
answer = st.container()
with st.container(horizontal=True, vertical_alignment="bottom"):
    one = choices.one_cloud()
    cloud, key = one.cloud, one.sample.key
    preset = controls.choice(
        "weights",
        "Weights",
        list(PRESETS),
        format=PRESETS.__getitem__,
        help="How a row's weight falls with the rank of its distance.",
        width=170,
    )
    options: dict[str, Any] = {"weights": "poisson" if preset == "poisson" else "binomial"}
    reach = default_k_n(cloud.n)
    if preset != "poisson":
        help = "The last rank that can have weight. Rows beyond it are trimmed."
        reach = controls.number(
            "k_n",
            "Rows kept (k_n)",
            reach,
            1,
            cloud.n,
            help=help,
            slider=True,
            scope=str(key),
            width=200,
        )
        options |= {"k_n": reach, "k": PRESET_K.get(preset)}
    against = controls.switch("against", "L_n1 against L_n2", help="Both, with the same k_n.")
    steps = controls.number("steps", "Steps", 10, 1, 50, help="How often to rank again.", width=120)
    with st.popover("Options", icon=":material/tune:"):
        pair = views.choose(cloud.columns, kinds=("pair",)).variables
        extra = {"poisson": ["lam"], "binomial": ["k"]}.get(preset, [])
        options |= controls.method_options(METHOD, ["start", *extra])
        options["steps"] = steps
        errors = controls.bootstrap()
        st.button(
            f"Use the paper's k_n = {PAPER_K_N}",
            on_click=controls.put,
            args=("k_n", PAPER_K_N),
            disabled=cloud.n < PAPER_K_N or preset == "poisson",
            help="As in the simulations of Sen, Jurečková and Picek.",
        )

settings = LEstimator(options=options, against=against, **errors)
outcomes = Outcomes(one, settings)
with answer:
    tried = {call.name: outcomes.result(call.key) for call in outcomes.calls.values()}
    results = {name: result for name, result in tried.items() if result is not None}
    if len(results) < len(tried):
        show.halt()
    for column, (name, result) in zip(st.columns(len(results)), results.items(), strict=True):
        with column:
            show.verdict(steps_verdict(result, name[:4] if against else "The estimate"), name[:4])
    saved_check.check(outcomes, st.empty())


def draw() -> list[object]:
    weights = l_steps.weight_figure(results)
    if against:
        paths, efficiency = l_steps.paths_figures(cloud, results, pair)
        return [paths, weights, efficiency]
    return [l_steps.steps_figure(cloud, result, pair), weights, l_steps.progress_figure(result)]


main, weights, progress = jobs.remembered(("steps", key, repr(settings.variants), pair), draw)
left, right = st.columns([1.7, 1])
with left:
    show.figure(main, "Steps of the L-estimator")
with right.container(gap=None):
    show.figure(weights, "Weight curve")
    show.figure(progress, "D-efficiency by step")

legend = [
    "The red cross is the estimate, at the end of its path. Blue rows are sized by weight, grey "
    "ones are trimmed, and an orange rim marks a changed rank."
]
if cloud.d > 1:
    legend.append("Dotted: contours of equal rank.")
if cloud.d > 2:
    legend.append("They are shadows of ellipsoids, so trimmed rows can lie inside.")
if cloud.n > l_steps.MOST_POINTS:
    legend.append(f"Only {l_steps.MOST_POINTS:,} rows are drawn, the farthest among them.")
on_efficiency = "D-efficiency measures the distance from the mean, not precision."
st.caption(" ".join([*([] if against else legend), on_efficiency]))
show.notes([*choices.sample.notes, *(note for result in results.values() for note in result.notes)])
if settings.n_bootstrap:
    table = estimates_table(list(results.values()), list(results))
    show.text_table(table, "Estimates", table)
take_away.below(outcomes)
every_step = show.fold("Every step", "table_chart")
if every_step.open:
    with every_step:
        for name, result in results.items():
            show.text_table(steps_table(result), f"Steps of {name}", steps_table(result))
show.how_it_works(HOW_IT_WORKS)
