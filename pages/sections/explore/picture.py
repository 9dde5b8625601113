"""The large picture: its controls, the sentence about it, and drawing it."""

import numpy as np
import streamlit as st

from core import InputError
from core.analyses.explore.analysis import PICTURES, Explore
from core.analyses.explore.figures.picture import Picture, Subject, picture
from core.inference.describe.ellipses import sized_whitening
from core.inference.describe.projection import PROJECTIONS, is_wide
from core.notes import without
from core.samples.whitening import Whitening
from core.scatter import SCATTERS, scatter_cost
from core.tables.preparation.picked import BY_EYE
from pages.sections.analysis.outcomes import Outcomes
from pages.state import marked, tabs
from pages.widgets import controls, jobs, linked, show, views
from pages.widgets.sidebar import Choices

_MOST_ADDED = 20  # selected rows, to a picture that was thinned
_HELP = """The first three draw the variables themselves. The others draw all of them at once:
- **Principal components**: where they vary most.
- **Invariant coordinates**: where clusters and outliers show.
- **Best-separating plane**: where the groups lie farthest apart."""


class _LastDrawn:
    whitened: bool | None = None


def choose(choices: Choices) -> Explore:
    """Only what suits these data is offered."""
    cloud, sample = choices.cloud, choices.sample
    d, wide = cloud.d, is_wide(cloud)
    suits = {"matrix": d > 2, "3d": d > 2, "ics": not wide}
    suits["groups"] = not wide and len(sample.design.groups.names) > 1
    kind, drawn, whitened = "pair", cloud.columns, False
    if d > 1:
        offered = [key for key in PICTURES if suits.get(key, True)]
        usual = "pca" if d > 2 else "pair"
        kind = controls.choice(
            "picture", "Picture", offered, usual, help=_HELP, format=PICTURES.__getitem__, width=190
        )
    projects = Explore(picture=kind).projects
    if not projects and d > 1:
        view = views.variables(kind, cloud.columns, list(range(d)))
        drawn = tuple(cloud.columns[j] for j in view.variables)
    colour = _column(choices, "colour-by", "Colour", sample.selection.group or "", width=150)
    more = st.popover("More", icon=":material/tune:")
    if not projects and d > 1 and not wide:
        help = "Stretch the cloud until it is round, so that distances can be compared."
        with st.container(width="content", key="beside-menus"):
            whitened = controls.switch("whitened", "Whitened", help=help)
    with more:
        shape = _column(choices, "shape-by", "Shape")
        label = _column(choices, "label-by", "Label")
        scatter = Explore.scatter
        if whitened or (projects and PROJECTIONS[kind].options):
            scatter = _scatter()
    return Explore(
        picture=kind,
        variables=() if projects else drawn,
        whitened=whitened,
        scatter=scatter,
        colour=colour,
        shape=shape,
        label=label,
    )


def _scatter() -> str:
    """Offered only where it counts: the correlations always use the same one."""
    offered = [record for record in SCATTERS if record.whitens]
    return controls.choice(
        "scatter",
        "Scatter",
        [record.key for record in offered],
        format=lambda key: SCATTERS[key].label,
        help=f"The estimate of the cloud's shape in this picture.\n\n{controls.described(offered)}",
        width=240,
    )


def _column(choices: Choices, name: str, label: str, usual: str = "", width: int = 240) -> str:
    table = choices.source.table
    return controls.choice(
        name,
        label,
        ["", *table.frame],
        usual,
        help=f"The column that gives each point its {label.lower()}.",
        format=lambda column: column or "None",
        width=width,
    )


def answer(outcomes: Outcomes, settings: Explore) -> Subject | None:
    """Draws the sentence, and gives what the picture can show so far."""
    choices, place = outcomes.choices, st.container()
    found = {key: outcomes.of(key) for key in outcomes.calls}
    if settings.projects:
        axes = outcomes.result("axes")
        subject, ready = axes and Subject(projected=axes), axes is not None
    else:
        whitening = _sized(choices, settings.scatter, True) if settings.whitened else None
        scatters = settings.ellipses(choices.sample, found.get("pairs"))
        ellipses = {name: it for name, key in scatters.items() if (it := _sized(choices, key))}
        subject = Subject(
            settings.view(choices.sample), whitening and whitening.symmetric(), ellipses=ellipses
        )
        ready = None not in found.values()
    if ready:
        whitened = subject.whitening is not None
        key = "explored", choices.sample.key, settings, whitened
        with place:
            show.verdict(
                jobs.remembered(key, lambda: settings.verdict(choices.sample, found, whitened))
            )
    return subject


def _sized(choices: Choices, scatter: str, needed: bool = False) -> Whitening | None:
    cloud = choices.cloud

    def refused(error: InputError) -> None:
        if needed:
            show.problem(error.after("The rows are drawn as measured. "))

    return jobs.result(
        f"{'whitening' if needed else 'ellipse'} {scatter}",
        choices.sample.key,
        lambda job: sized_whitening(cloud, scatter, job.work()),
        label=SCATTERS[scatter].label,
        seconds=scatter_cost(scatter, cloud.n, cloud.d),
        refusal=refused,
    )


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
    switched_on = whitened and tabs.visit().own(_LastDrawn).whitened is False
    tabs.visit().own(_LastDrawn).whitened = whitened
    inside = drawn.inside if len(drawn.undrawn) else None
    linked.figure(drawn.figure, "The rows", inside, play=switched_on, height="stretch")
    if legend := settings.legend(sample, subject):
        st.caption(show.text(legend))
    notes = [*sample.notes, *(subject.projected.notes if subject.projected else ())]
    show.notes(without(BY_EYE, notes))  # which is said beside the picture
