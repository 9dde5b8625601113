"""What happens if I move this point?"""

import streamlit as st

from core.scatter import SCATTERS
from core.teaching.reading import Setup
from pages.sections.learn import playground_state, playground_views
from pages.widgets import controls, method_menus, show

PARTS = {
    "drag": ("Drag", "What happens if I move this point?", playground_views.drag),
    "breakdown": ("Breakdown", "How many bad points are too many?", playground_views.breakdown),
    "influence": ("Influence", "How hard does one point pull?", playground_views.influence),
    "permutation": ("Permutation", "Could chance do this?", playground_views.permutation),
}
HOW_IT_WORKS = r"""
**Centres.** Every point pulls on the mean in proportion to its distance. On the spatial median it
pulls with the same force from anywhere, so only its direction counts. The affine median does that
in the whitened cloud; like the tests, it whitens by the scatter of all the points together.

**The test** shuffles the labels 999 times, with the same shuffles at every move, and
$p = (1 + \text{number at least as large}) / 1000$. With many points it uses only the first 199
shuffles until you let go.

**The blind spot.** M and A divide the distance between the medians by the uncertainty of the pooled
median. Drag two groups far apart and that median has an empty gap to wander in, so the uncertainty
grows faster than the distance. The sign test looks only at directions, and is not fooled.

**Depth.** A point's depth is the fewest points on one side of any line through it. The deepest
point is Tukey's median, and the bag holds the deepest half.

**Breakdown point:** the smallest share of bad points that can carry an estimate arbitrarily far.
A large move is not yet a breakdown, if it stops growing as the bad points go farther.

**Influence:** the distance by which one added point moves the estimate.
"""

_, draw = controls.heading("play", PARTS)
with st.sidebar:
    desk = playground_state.desk()
    settings = st.container()
    scatter = method_menus.one("scatter", "Scatter", SCATTERS)
    playground_state.use_as_data(desk)
draw(desk, Setup(scatter=scatter.key, seed=desk.origin[1]), settings)
show.how_it_works(HOW_IT_WORKS)
