"""Do these groups share a centre?"""

from functools import partial

import streamlit as st

from core import InputError
from core.figures.groups import null_figure
from core.figures.projections import telling_variables
from core.inference.groups import GROUP_TESTS
from pages.parts import comparison, controls, jobs, show, sidebar, views

HOW_IT_WORKS = r"""
**Whiten.** Multiply every row by $S^{-1/2}$, where $S$ is the scatter of all rows together. The
cloud becomes round, whatever the units were.

**Find the medians.** A group's spatial median is the point with the least total distance to its
rows. Found in the whitened cloud and mapped back, it is the affine median $\hat\eta_a$.

**Measure how far apart they are.** With $\bar\eta$ their weighted mean, and $\hat B$ the estimated
covariance of a median times $n$,

$$A_1 = \sum_a n_a\,(\hat\eta_a - \bar\eta)^\top \hat B^{-1} (\hat\eta_a - \bar\eta).$$

$A_2$ measures from the median of all rows instead. $M_1$ and $M_2$ skip the whitening, and $T^2$
uses means. The other tests average a score, such as a direction or a rank, over each group.

**Ask whether chance would do that.** If the groups shared one distribution, the labels would be
arbitrary. So shuffle them many times: the permutation p is the share of shuffles, the real labels
included, whose statistic is at least as large. The χ² p is a large-sample shortcut, and can be too
small when the groups are small.
"""

show.title("Do these groups share a centre?")
choices = sidebar.choose("skulls3")
if choices.sample.groups is None:
    raise InputError(
        "These data have no group column chosen, so there is nothing to compare. Choose one under "
        "Group in the sidebar, or look at the single cloud on the Centres and ellipses page."
    )
data = choices.grouped()

answer = st.container()
with st.container(horizontal=True, vertical_alignment="bottom"):
    test = controls.method("statistic", "Statistic", GROUP_TESTS, width=250)
    order = jobs.remembered(
        ("telling", choices.sample.key), lambda: telling_variables(data.cloud, data.members())
    )
    view = views.choose(data.cloud.columns, order)
    with st.popover("Options", icon=":material/tune:"):
        resamples, seed = controls.resamples(), controls.seed()
        options = controls.method_options(test)
        levels = comparison.ellipse_levels()
asked = comparison.Comparison(choices, data, test, options, resamples, seed)

with answer:
    result = comparison.answer(asked)
    own_notes = () if result is None else result.notes[result.blind_spot is not None :]
    show.notes((*own_notes, *choices.sample.notes))
with st.container():
    comparison.clouds(asked, view, levels)

histogram, table = st.columns([1.15, 1], gap="medium")
with histogram:
    if result is not None:
        drawn = jobs.remembered(
            ("null", asked.key, result.n_resamples), partial(null_figure, result)
        )
        show.figure(drawn, "Permutation distribution")
with table:
    comparison.side_by_side(asked)

if result is not None:
    comparison.intermediate(result)
show.how_it_works(HOW_IT_WORKS)
