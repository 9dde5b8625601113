"""How do the rank weights move the estimate?"""

from typing import Any

import streamlit as st

from core.analyses.l_estimator.analysis import PRESET_K, PRESETS, LEstimator
from core.figures.teaching import l_film
from core.location import LOCATIONS
from core.location.rank_weighted import default_k_n
from pages.sections.analysis import drawing, saved_check, settings, take_away
from pages.sections.analysis.outcomes import Outcomes
from pages.state import tabs
from pages.widgets import canvas, controls, jobs, method_menus, narrowing, show, sidebar, views

METHOD = LOCATIONS["rank-weighted"]
PAPER_K_N = 15
USUAL_STEPS = METHOD.settings({})["steps"]
AMPLE_STEPS, MOST_STEPS = 50, 100
MANY_ROWS = 50_000  # beyond which ample steps are slow
HOW_IT_WORKS = r"""
Start at the mean, $L^{(0)}$. At each step, form $A = \sum_i (x_i-L)(x_i-L)^\top$, rank the rows by
their distance $(x_i-L)^\top A^{-1}(x_i-L)$, and take the weighted mean

$$L^{(r+1)} = \sum_i w(R_i)\,x_i, \qquad w(R) = \binom{k_n-R}{k-1} \Big/ \binom{k_n}{k}.$$

With $k=1$ the $k_n$ nearest rows share the weight equally ($L_{n1}$); with $k=2$ it falls in a
straight line ($L_{n2}$). A small $k_n$, such as the paper's 15, resists more outliers but uses few
rows, so the estimate is much less precise than the mean.

**D-efficiency** is $(\det A^{(r)}/\det A^{(0)})^{1/d}$. It is 1 at the mean and larger anywhere
else: it measures the distance from the mean, not precision. The **effective sample size**,
$1/\sum_i w(R_i)^2$, is the number of equal weights that would be as concentrated as these.
"""


class Film:
    of: object = None  # the run that was last shown


show.title(LEstimator.question)
choices = sidebar.choose("stars", LEstimator)
narrowing.refuse_too_many(choices)
answer = st.container()
with st.container(horizontal=True, vertical_alignment="bottom"):
    one = choices.one_cloud()
    cloud, key = one.cloud, one.sample.key
    preset = controls.choice(
        "weights",
        "Weights",
        PRESETS,
        help="How a row's weight falls with the rank of its distance.",
        width=170,
    )
    options: dict[str, Any] = {"weights": "poisson" if preset == "poisson" else "binomial"}
    slider = st.container(width=200) if preset != "poisson" else None
    chosen = settings.chosen(LEstimator, one)
    steps = controls.number(
        "steps",
        "Most steps",
        AMPLE_STEPS if cloud.n <= MANY_ROWS else USUAL_STEPS,
        1,
        MOST_STEPS,
        help="How often the rows may be ranked again. Steps after it has settled change nothing.",
        width=120,
    )
    with st.popover("Options", icon=":material/tune:"):
        pair = views.choose(cloud.columns, kinds=("pair",)).variables
        extra = {"poisson": ["lam"], "binomial": ["k"]}.get(preset, [])
        options |= {"k": PRESET_K[preset]} if preset in PRESET_K else {}
        options |= method_menus.options(METHOD, ["start", *extra])
        options["steps"] = steps
        chosen |= settings.chosen(LEstimator, one, rare=True)
        st.button(
            f"Use the paper's kₙ = {PAPER_K_N}",
            on_click=controls.put,
            args=("k_n", PAPER_K_N),
            disabled=cloud.n < PAPER_K_N or preset == "poisson",
            help="As in the simulations of Sen, Jurečková and Picek.",
        )
    if slider is not None:
        with slider:  # drawn last, since the weights need at least k ranks
            variants: dict[str, Any] = LEstimator(options=options, **chosen).variants
            least = min(max(variant["k"] for variant in variants.values()), cloud.n)
            reach = max(default_k_n(cloud.n), least)
            help = "The last rank that can have weight. Rows beyond it are trimmed."
            options["k_n"] = controls.number(
                "k_n", "Last rank, kₙ", reach, least, cloud.n, help=help, slider=True
            )

estimator = LEstimator(options=options, **chosen)
outcomes = Outcomes(one, estimator)
with answer:
    results = {call.name: outcomes.result(call.key) for call in outcomes.calls.values()}
    if None in results.values() or (findings := outcomes.findings()) is None:
        show.halt()
    [part] = findings.sections()
    verdicts = list(filter(None, [part.verdict, *part.asides]))
    for place, column in enumerate(st.columns(len(verdicts))):
        with column:
            show.verdict(verdicts[place], str(place))
    saved_check.check(outcomes, st.empty())

run, last = (key, repr(estimator.variants)), l_film.last_frame(results)
if tabs.kept().own(Film).of != run:  # another run is first seen at its end
    tabs.kept().own(Film).of = run
    canvas.hold("at-step", last)
canvas.draw(
    "steps",
    film=jobs.remembered(("steps", run, pair), lambda: l_film.steps_film(cloud, results, pair)),
    frame=canvas.held("at-step", last, last, slider=True),
    receive=canvas.on_frame("at-step", range(last + 1)),
)

legend = ["D-efficiency measures the distance from the mean, not precision."]
if cloud.d > 2:
    legend.append(
        f"Distances use all {cloud.d} variables and only two are drawn, so a row with no weight "
        "can appear inside the dotted lines."
    )
if cloud.n > l_film.MOST_POINTS:
    legend.append(f"Only {l_film.MOST_POINTS:,} rows are drawn, the farthest among them.")
st.caption(" ".join(legend))
show.notes([*choices.sample.notes, *part.notes])
moving = any(not (it.converged or it.details["cycle_length"]) for it in results.values())
if moving and steps < MOST_STEPS and cloud.n <= MANY_ROWS:
    st.button(f"Allow {MOST_STEPS} steps", on_click=controls.put, args=("steps", MOST_STEPS))
estimates, *by_step = part.tables
if estimator.n_bootstrap:
    drawing.table(estimates)
take_away.below(outcomes)
every_step = show.fold("Every step", "table_chart")
if every_step.open:
    with every_step:
        for table in by_step:
            drawing.table(table)
show.how_it_works(HOW_IT_WORKS)
