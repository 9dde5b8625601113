"""How do the tests behave, and how many rows do I need?"""

from core import InputError
from pages.sections.study import planning, study_views
from pages.widgets import controls, show

HOW_IT_WORKS = r"""
**A study** draws many samples from a law, and gives each to every method. A row of group $a$ is
$(\text{shift}\cdot\mu_a + \text{noise})\,M$, where $M$ is the deformation. *Size* is how often a
test rejects when the centres are equal, and *power* how often when they are not. The size is always
simulated as well, because a test that rejects too often only seems powerful. After $R$
replicates, a rate $p$ has the standard error $\sqrt{p(1-p)/R}$. Samples in which a method fails are
counted, and named under the figure.

**Unequal groups, pairs and repeats.** A group's spread multiplies its noise, and not its shift.
Each pair, block or subject adds a normal offset of its own to all its rows. Ratings are
$3 + 0.7x$, rounded and kept within 1 to 5, and counts are $e^{x - 0.5}$, rounded down, where $x$ is
the shifted normal row. Skewed groups have equal centres when each variable has the same median.

**Your own data** keep their design. Each group draws from its own rows, so it keeps its spread. A
subject, a pair or a small block is drawn whole, and sizes then count those. With no shift, half the
draws are mirrored about their group's centre, so that the groups share every kind of centre.

**Dotted curves** are the large-sample theory: a noncentral $\chi^2$ with noncentrality
$\sum_a n_a (\mu_a - \bar\mu)^\top V^{-1} (\mu_a - \bar\mu)$, where $V/n$ is the covariance of the
method's centre. It suits small shifts and large groups. Where it parts from the simulation, believe
the simulation. It is drawn only where a formula applies.

**The planner** solves that formula for the rows, then simulates sizes near its answer until one
reaches the power. It also tries other effects, since the power of M and A falls again when the
groups lie far apart. Its answer is uncertain by a few percent, and by more from a small pilot.

**A study file** takes `title`, `kind` (`groups`, `one-sample` or `estimates`), `methods`,
`replicates`, `resamples`, `level` and `seed`. It describes the samples by `law`, `df`, `share`,
`spread`, `rows`, `groups`, `variables`, `centres`, `shift`, `shift_in`, `shift_unit`,
`correlation`, `matrix`, `group_spreads`, `group_correlations`, `blocks`, `block_spread`,
`subject_rows` and `subject_spread`; any of these can be a list of values under `[grid]` instead.
"""
PARTS = {
    "study": ("Study", "How do the methods behave?", study_views.from_controls),
    "plan": ("Plan a sample", "How large a sample do I need?", planning.planner),
    "file": ("Study file", "How do the methods behave?", study_views.from_file),
}

_, draw = controls.heading("simulation", PARTS)
try:
    draw()
except InputError as error:  # the keys of a study file are explained below
    show.problem(error)
show.how_it_works(HOW_IT_WORKS)
