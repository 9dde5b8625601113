"""Is the centre at this point? Is this signal there?"""

import streamlit as st

from pages.sections.one_sample import point_test, signal_test
from pages.widgets import controls, show

HOW_IT_WORKS = r"""
**The signed-rank test.** Whiten the rows and look at them from the null point. Each has a
direction $U_i$, and a score $a(R_i)$ by the rank of its distance. If the centre is there, the
directions cancel, so the sum $T=\sum_i a(R_i)\,U_i$ is short. The statistic is
$\lVert T\rVert^2/(nA)$, with $A$ the variance of one coordinate of a term; it is about $\chi^2_d$.
A wild row counts as one direction, however far away it is.

**Pairs.** With two measurements of each subject, the rows are their differences, and the null point
is zero. Pairs with no change have no direction, so $nA$ then counts only the others.

**Resampling.** If the cloud is symmetric about the null point, each row could as well have been its
mirror image. So flip rows at random, estimate the scatter again, and see how often the statistic is
as large. Without whitening, uniform random directions give the exact law for a spherical cloud.

**The confidence region** holds the null points that the large-sample test would not reject.

**A signal.** With $x_i=\mu s_i+\text{noise}$ and $s_i$ known, the detector is
$W=\sum_i a(R_i)\,s_i^\top U_i$. The linear matched filter, $\sum_i s_i^\top x_i$, is the best in
normal noise, but loses much in heavy tails. Both take the noise to be centred at zero. To allow for
a constant baseline, the observations and the signal are centred first.
"""

PARTS = {
    "centre": ("A centre, or pairs", "Is the centre here? Do pairs differ?", point_test.draw),
    "signal": ("Detect a signal", "Is this signal there?", signal_test.draw),
}

part, draw = controls.heading("question", PARTS)
with st.container(key=f"one-sample-{part}"):
    draw()
show.how_it_works(HOW_IT_WORKS)
