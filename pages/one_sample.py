"""Is the centre at this point? Is this signal there?"""

import streamlit as st

from pages.sections.one_sample import point_test, signal_test
from pages.widgets import controls, show

HOW_IT_WORKS = r"""
**The automatic test.** Each row pulls the centre toward itself, but no harder than a cap allows, so
a wild row does little harm. The estimate is where the pulls balance, and the test asks whether they
could balance at the null point. With a wide cap this centre is Huber's mean. If the rows are
skewed, all pull equally hard, and it is the median. Each subject's mean counts as one row.

**The signed-rank test.** Whiten the rows and look at them from the null point. Each has a
direction $U_i$, and a score $a(R_i)$ by the rank of its distance. If the centre is there, the
directions cancel, so the sum $T=\sum_i a(R_i)\,U_i$ is short. The statistic is
$\lVert T\rVert^2/(nA)$, with $A$ the variance of one coordinate of a term; it is about $\chi^2_d$.
A wild row counts as one direction, however far away it is.

**Pairs.** With two measurements of each subject, the rows are their differences, and the null point
is zero. Pairs with no change have no direction, so $nA$ then counts only the others.

**Resampling.** If the cloud is symmetric about the null point, each row could as well have been its
mirror image. So flip rows at random, and see how often the statistic is as large. The signed-rank
test estimates its scatter again each time. Without whitening, uniform random directions give the
exact law for a spherical cloud.

**The intervals** hold for all the variables at once, and leave out the null value just when the
variable's adjusted p is at most 0.05. **The confidence region** holds the null points that the test
would not reject.

**A signal.** With $x_i=\mu s_i+\text{noise}$ and $s_i$ known, the detector is
$W=\sum_i a(R_i)\,s_i^\top U_i$. The linear matched filter, $\sum_i s_i^\top x_i$, is the best in
normal noise, but loses much in heavy tails. To allow for a constant baseline, the observations and
the signal are centred first, and the rows are permuted against the signal. Set Baseline to Zero for
the published test, which flips signs.
"""

PARTS = {
    "centre": ("A centre, or pairs", "Is the centre here? Do pairs differ?", point_test.draw),
    "signal": ("Detect a signal", "Is this signal there?", signal_test.draw),
}

part, draw = controls.heading("question", PARTS)
with st.container(key=f"one-sample-{part}"):
    draw()
show.how_it_works(HOW_IT_WORKS)
