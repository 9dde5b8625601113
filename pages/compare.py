"""Do these groups share a centre?"""

from dataclasses import replace
from functools import partial

import streamlit as st

from core.analyses.compare.analysis import CompareGroups, bearing_notes
from core.analyses.compare.figures.clouds import telling_order
from core.analyses.compare.follow_ups import EFFECTS, FOLLOW_UPS
from core.analyses.compare.verdicts import group_verdict
from core.inference.describe.projection import is_wide
from core.inference.follow_ups.effects import by_formula
from core.inference.groups import TEST_CHOICES
from pages.sections.analysis import drawing, saved_check, settings
from pages.sections.analysis.outcomes import Outcomes
from pages.sections.compare import asking, evidence, follow_up
from pages.state.compiling import first_start
from pages.widgets import controls, method_menus, show, sidebar, views

HOW_IT_WORKS = r"""
**The automatic test** turns each row into a bounded score, so that outliers count for little, and
asks how far the groups' mean scores lie apart for each group's own spread. With few rows for each
variable it looks three ways: against the correlations, over all the variables, and at each by
itself. Shuffling the labels shows how often chance gives as strong a result. The papers' tests,
such as $A_1$, work as follows.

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

**Check the conditions.** Shuffling assumes that the groups are alike in spread and shape, which
matters most when their sizes differ. $A_1$ also needs few ties, enough rows, and groups that are
not far apart. When any of that fails, the answer rests on the automatic test.

**Then look closer.** Each *pair* is tested, and Holm's method keeps the chance of
any false finding among the pairs at 5%. An *effect* is the distance
$\sqrt{(\hat\eta_b - \hat\eta_a)^\top W^{-1} (\hat\eta_b - \hat\eta_a)}$, where $W$ is the scatter
of the rows about their own group's median. *Spread* is compared by ranking the distances between
the rows of each group.
"""
SECTIONS = {
    EFFECTS.key: EFFECTS.question,  # first, so the page opens on it
    **{key: part.question for key, part in FOLLOW_UPS.items()},
    "tests": "How strong is the evidence?",
    "take-away": "Take it away",
}

show.title(CompareGroups.question)
choices = sidebar.choose("skulls3", CompareGroups)
if choices.sample.groups is None:
    asking.for_the_group(choices)
choices = choices.with_scatter()
data, ask = choices.grouped(), partial(settings.named, CompareGroups, choices)
# The skulls open on the test of the paper that uses them.
has_paper = (choices.source.example or "").startswith("skulls") and data.cloud.d > 1

answer = st.container()
with st.container(horizontal=True, vertical_alignment="bottom"):
    chosen = ask("statistic", default="A1" if has_paper else CompareGroups.statistic, width=250)
    kinds = views.WIDE_KINDS if is_wide(data.cloud, choices.scatter) else views.ALL_KINDS
    views.choose(data.cloud.columns, telling_order(choices.sample.data), kinds)
    with st.popover("Options", icon=":material/tune:"):
        chosen |= ask("n_resamples", "seed")
        options = method_menus.options(TEST_CHOICES[chosen["statistic"]])
        clouds = CompareGroups(scatter=choices.scatter).clouds(choices.sample, views.shown())
        ring = partial(ask, segments=True, width="content")
        chosen |= ring("outline", "data_ellipse", disabled=not clouds.has_outlines)
        chosen |= ring("confidence_ellipse", disabled=not clouds.has_confidence)
pictures = st.container()
with st.container(horizontal=True, vertical_alignment="center"):
    section = controls.section("next", SECTIONS)
    with st.popover("More", icon=":material/tune:"):
        for part in (it for it in FOLLOW_UPS.values() if it.settings):
            st.markdown(f"**{part.question}**")
            idle = section not in (part.key, "take-away")
            for name in part.settings:
                unused = name == "n_bootstrap" and by_formula(data, choices.scatter)
                chosen |= ask(name, width="stretch", disabled=idle or unused)
comparison = CompareGroups(scatter=choices.scatter, options=options, **chosen)
outcomes = Outcomes(choices, comparison)

with answer:
    if choices.sample.repeats is not None:
        show.warning(choices.sample.repeats)
    result = outcomes.tested(partial(group_verdict, repeats=choices.sample.objection))
    on_reopening = st.empty()
    show.notes((*(bearing_notes(result) if result else ()), *choices.sample.notes))
    asking.point_to_the_model(choices)
with pictures:
    # On the very first start, compiling for the confidence ellipses would hold the pictures up.
    drawn = replace(comparison, confidence_ellipse=0) if first_start() else comparison
    drawing.figures(drawn.clouds(choices.sample, views.shown()).drawing(), outcomes, "clouds")
with st.container():
    saved_check.check(outcomes, on_reopening)
with st.container():
    if section in FOLLOW_UPS:
        follow_up.section(FOLLOW_UPS[section], outcomes)
    elif section == "take-away":
        from pages.sections.analysis import take_away  # here, for a quicker start

        menu = {"placeholder": "Nothing", "width": 520, "wrap": True}
        included = ask("follow_ups", default=tuple(FOLLOW_UPS), **menu)
        take_away.section(outcomes.changed(**included))
    else:
        evidence.section(outcomes, comparison, result)

if result is not None:
    evidence.intermediate(result, data)
show.how_it_works(HOW_IT_WORKS)
