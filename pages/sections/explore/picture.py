"""The large picture: its controls, the sentence about it, and drawing it."""

from functools import partial

import numpy as np
import streamlit as st

from core.analyses.common.estimates import whitening_of
from core.analyses.explore.analysis import Explore
from core.analyses.explore.figures.picture import Picture, Subject, picture
from core.figures.analysis.outlines import ELLIPSE, OUTLINES
from core.inference.describe.correlations import Correlations
from core.inference.describe.projection import PROJECTIONS, is_wide
from core.notes import without
from core.tables.preparation.picked import BY_EYE
from pages.sections.analysis.outcomes import Outcomes
from pages.sections.analysis.settings import named
from pages.state import marked
from pages.widgets import jobs, linked, show, views
from pages.widgets.sidebar import Choices

_MOST_ADDED = 20  # selected rows, to a picture that was thinned


def choose(choices: Choices) -> Explore:
    """Only what counts for the chosen picture is offered."""
    cloud, ask = choices.cloud, partial(named, Explore, choices)
    columns = {"": "None"} | {name: name for name in choices.source.table.frame}
    chosen = ask("picture", width=190) if cloud.d > 1 else {}
    kind, projects = chosen.get("picture", Explore.picture), Explore(**chosen).projects
    if not projects and cloud.d > 1:
        view = views.variables(kind, cloud.columns, list(range(cloud.d)))
        chosen["variables"] = [cloud.columns[j] for j in view.variables]
    chosen |= ask("colour", menu=columns, default=choices.sample.selection.group or "", width=150)
    more = st.popover("More", icon=":material/tune:")
    if not projects and cloud.d > 1 and not is_wide(cloud):
        with st.container(width="content", key="beside-menus"):
            chosen |= ask("whitened")
    with more:
        chosen |= ask("shape", "label", menu=columns, width=240)
        bare = {} if Explore(**chosen).takes_ellipses(choices.sample) else {ELLIPSE: "None"}
        chosen |= ask("outline", menu=OUTLINES | bare, width=240, disabled=kind == "3d")
        if chosen.get("whitened") or (projects and PROJECTIONS[kind].options):
            chosen |= ask("scatter", width=240)  # the correlations always use the same one
    return Explore(**chosen)


def answer(outcomes: Outcomes, settings: Explore) -> Subject | None:
    """Draws the sentence, and gives what the picture can show so far."""
    sample, place = outcomes.choices.sample, st.container()
    found = {key: outcomes.of(key) for key in outcomes.calls}
    if settings.projects:
        axes = outcomes.result("axes")
        subject, ready = axes and Subject(projected=axes), axes is not None
    else:
        needed = settings.estimates(sample, found.get("pairs"))
        subject, notes = jobs.result(
            "subject",
            (sample.key, settings.variables, settings.picture, settings.scatter, *needed),
            lambda job: settings.subject(sample, found, job.work()),
            label="Finding the cloud's shape",
            seconds=sum(it.seconds for it in needed.values()),
        ) or (Subject(settings.view(sample)), [])
        show.notes(notes)
        ready = None not in found.values()
    if ready:
        whitened = subject.whitening is not None
        key = "explored", sample.key, settings, whitened
        with place:
            show.verdict(jobs.remembered(key, lambda: settings.verdict(sample, found, whitened)))
    return subject


def unseen(outcomes: Outcomes, settings: Explore, subject: Subject | None) -> None:
    """Says if the picture hides far rows. Call it after `draw`, so the picture need not wait."""
    sample, pairs = outcomes.choices.sample, outcomes.of(next(iter(outcomes.calls)))
    if subject is None or not isinstance(pairs, Correlations) or not pairs.scatter:
        return
    notes = jobs.result(
        "unseen",
        (sample.key, settings.picture, subject.view, settings.scatter, subject.whitening is None),
        lambda job: settings.unseen(sample, subject, pairs, job.work()),
        label="Looking for far rows",
        seconds=whitening_of(sample.data.cloud, settings.scatter).seconds,
    )
    for note in notes or ():
        show.warning(note)


def draw(outcomes: Outcomes, settings: Explore, subject: Subject | None) -> None:
    if subject is None:
        return
    table, sample = outcomes.choices.source.table, outcomes.choices.sample
    whitened = subject.whitening is not None

    def made(*also: int) -> Picture:
        key = "picture", sample.key, settings, whitened, *subject.ellipses, also
        return jobs.remembered(
            key, lambda: picture(table, sample, subject, settings.look, also=also)
        )

    drawn, chosen = made(), marked.rows()
    if len(chosen) <= _MOST_ADDED and len(missing := np.intersect1d(chosen, drawn.undrawn)):
        drawn = made(*missing.tolist())
    inside = drawn.inside if len(drawn.undrawn) else None
    linked.figure(drawn.figure, "The rows", inside)
    if legend := settings.legend(sample, subject, drawn):
        st.caption(show.text(legend))
    notes = [*sample.notes, *(subject.projected.notes if subject.projected else ())]
    show.notes(without(BY_EYE, notes))  # which is said beside the picture
