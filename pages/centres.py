"""Where is the centre, what shape has the cloud, and which rows stand out?"""

import streamlit as st

from pages.sections.centres import estimates
from pages.widgets import controls, narrowing, show, sidebar

PARTS = {
    "estimates": ("Estimates", "Where is the centre?", estimates.estimates),
    "outliers": ("Outliers", "Which rows stand out?", estimates.outliers),
}
HOW_IT_WORKS = r"""
**Distance.** A centre $m$ and a scatter matrix $S$ give each row its Mahalanobis distance,
$\sqrt{(x-m)^\top S^{-1}(x-m)}$: the ordinary distance after whitening. Points at one distance form
an ellipse. A shape, such as Dümbgen's, has no size, so it is scaled until half the rows lie inside
the 50% ellipsoid.

**Outliers.** Outliers inflate the covariance and pull the mean towards themselves, which hides
them. A robust scatter ignores them, so their distances stay large. Flagged is not the same as
wrong: look at the rows before you exclude any.
"""

part, draw = controls.heading("centres", PARTS)
with st.container(key=f"centres-{part}"):
    choices = sidebar.choose("stars")
    narrowing.refuse_too_many(choices)
    draw(choices)
show.how_it_works(HOW_IT_WORKS)
