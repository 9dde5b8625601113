"""How are the transformation median and the signed-rank estimate found?"""

import streamlit as st

from core.analyses.centres.analysis import Centres
from pages.sections.learn import constructions
from pages.widgets import controls, narrowing, show, sidebar

PARTS = {
    "basis": (
        "Transformation median",
        "Which rows make good axes?",
        constructions.transformation_median,
    ),
    "descent": (
        "Signed-rank descent",
        "How is the minimum found?",
        constructions.signed_rank_descent,
    ),
}
HOW_IT_WORKS = {
    "basis": r"""
Choose $d+1$ rows, the *basis*. Take one as the origin, and the lines from it to the others as axes.
Find the ordinary median along each axis, and map that point back to the original variables. The
axes move with the data, so the estimate follows any change of units, rotation or shear.

The estimate is most precise when the axes are at right angles once the cloud is whitened, that is,
made round. **det V** measures this: it is 1 at right angles and larger otherwise, so the search
looks for the rows that make it smallest.
""",
    "descent": r"""
The signed-rank estimate is the point $\mu$ that makes $\sum_i a(R_i)\,\lVert x_i-\mu\rVert$
smallest. The distances are measured after whitening, $R_i$ is the rank of row $i$'s distance, and
$a$ turns that rank into a weight. Equal weights give the spatial median.

The search starts at that median and steps downhill, halving any step that would not lower the sum.
The sum has a crease wherever two rows are equally far away, and halving can stall there, so Shor's
r-algorithm takes the last steps.

The **breakdown point** is the share of the rows that must be wild before an estimate can be carried
arbitrarily far.
""",
}

part, draw = controls.heading("construction", PARTS)
with st.container(key=f"construction-{part}"):
    choices = sidebar.choose("stars", Centres)
    narrowing.refuse_too_many(choices)
    draw(choices.with_scatter())
show.how_it_works(HOW_IT_WORKS[part])
