"""How efficient and how robust is each method?"""

import streamlit as st

from core.studies.laws import LAWS
from core.studies.radial import SPHERICAL
from core.studies.theory import FAMILIES
from core.studies.theory_curves import Conditions
from pages.sections.study import sample_controls, theory_views
from pages.widgets import controls, jobs, show

HOW_IT_WORKS = r"""
Every curve is computed, by quadrature over the distance $r$ from the centre of a spherical law with
density $k(r)$. After whitening, the same holds for any elliptical law.

**Scores.** A row pulls in its own direction with the strength $h(u)$, where $u = G(r)$ is the rank
of its distance as a share. With

$$A = \frac1d\int_0^1 h^2, \qquad B = \frac1d\,E\!\left[-h(G(r))\,\frac{k'(r)}{k(r)}\right],$$

the estimate has variance $A/(nB^2)$ in each variable. **Efficiency** is $B^2/A$ as a share of the
Fisher information. A method that is 80% efficient needs 100 rows where the best needs 80.

**The breakdown point** $\varepsilon$ solves $\int_0^{1-\varepsilon} h = \int_{1-\varepsilon}^1 h$.
It holds for a known shape; an estimated scatter may break down sooner.

**Power.** For small shifts the statistic is noncentral $\chi^2$, with noncentrality
$(B^2/A)\sum_a n_a\|\mu_a-\bar\mu\|^2$. **Pitman efficiency** is the ratio of two such values.
"""
MEMBERS = """
- **Sign scores**: the spatial and affine medians; M, A, Q-sign and W-sign
- **Wilcoxon** and **normal scores**: the signed-rank estimator and test; W-rank
- **Mean**: also T2 and Hotelling's test
- **Spatial ranks**: Q-rank
- **Coordinate median**: also the transformation median
- **Coordinate ranks**: L
"""
PARTS = {
    "dimension": ("Dimension", "How efficient, and how robust?", theory_views.by_dimension),
    "tails": ("Tails", "What do heavy tails cost?", theory_views.by_tails),
    "scores": ("Scores", "Which scores suit this law?", theory_views.by_scores),
    "power": ("Power", "Which test needs the fewest rows?", theory_views.by_power),
    "shape": ("Shape", "What does whitening gain?", theory_views.by_shape),
}

part, view = controls.heading("theory", PARTS)
answer = st.container()
law, groups, rows, level = "contaminated", 3, 30, 0.05
families = ["sign", "wilcoxon", "normal", "mean"]
with st.container(horizontal=True, vertical_alignment="bottom"):
    d = controls.number(
        "theory-variables", "Variables", 3, 1, 100, help="The dimension.", width=130
    )
    if part not in ("tails", "shape"):
        law = controls.choice(
            "theory-law",
            "Law",
            {key: LAWS[key] for key in SPHERICAL},
            help="The spherical law of the rows.",
            width=200,
        )
with st.sidebar:
    if part not in ("scores", "shape"):
        families = controls.several(
            "theory-methods",
            "Methods",
            FAMILIES,
            families,
            help=MEMBERS,
        )
    names = {"tails": ("spread",), "shape": ()}.get(part, LAWS[law].parameters)
    parameters = {name: sample_controls.number(name, "theory") for name in names}
    if part == "power":
        groups = controls.number(
            "theory-groups", "Groups", 3, 1, 50, help="The last is moved. 1 is a one-sample test."
        )
        rows, level = sample_controls.number("rows", "theory"), sample_controls.level()

conditions = Conditions(families or ["sign"], d, law, parameters, groups, rows, level)
verdict, figures = jobs.remembered(("theory", part, repr(conditions)), lambda: view(conditions))
with answer:
    show.verdict(verdict)
show.figures([figure for figure, _ in figures.values()], list(figures))

folded = show.fold("The numbers", "table_chart")
if folded.open:
    with folded:
        for name, (_, table) in figures.items():
            st.markdown(f"**{name}**")
            show.table(table, name)
show.how_it_works(HOW_IT_WORKS)
