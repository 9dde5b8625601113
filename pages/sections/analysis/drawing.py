"""An analysis's sections on its page."""

from collections.abc import Hashable

import streamlit as st

from core.analyses.sections import Drawing, Listing, Section
from core.figures.analysis.projections import rows_to_draw
from core.tables.sample import Sample
from pages.widgets import jobs, linked, show, views

from .outcomes import Outcomes

_MOST_ROWS_AS_TEXT, _MOST_ROWS = 20, 2_000


def section(part: Section, outcomes: Outcomes, name: str = "main") -> None:
    """`name` must be unique on the page."""
    answer(part, name)
    evidence(part, outcomes, name)


def answer(part: Section, name: str = "main") -> None:
    """With the cautions, which must be read with it."""
    for place, verdict in enumerate(filter(None, [part.verdict, *part.asides])):
        show.verdict(verdict, f"{name}-{place}" if place else name)
    show.notes(filter(_cautions, part.notes))


def evidence(part: Section, outcomes: Outcomes, name: str = "main") -> None:
    for place, drawing in enumerate(part.drawings):
        figures(drawing, outcomes, f"{name} {place}")
    remarks(part, outcomes.choices.sample if name == "main" else None)
    for listing in part.tables:
        table(listing)


def remarks(part: Section, sample: Sample | None = None) -> None:
    """The notes that are no cautions; and for the page's answer, those of its `sample`."""
    own = (note for note in part.notes if not _cautions(note))
    show.notes([*(sample.notes if sample else ()), *own])


def _cautions(note: str) -> bool:
    return getattr(note, "severity", "") == "caution"


def figures(
    drawing: Drawing, outcomes: Outcomes, name: str, hint: str = "", selects: bool = False
) -> None:
    """A `hint` about the page's controls follows any legend. With `selects`, they are linked."""
    sample = outcomes.choices.sample
    on: Hashable = (repr(outcomes.settings), views.shown()) if drawing.key is None else drawing.key
    drawn = jobs.result(
        f"figures {name}",
        (sample.key, on),
        lambda job: drawing.draw(job.work(), rows_to_draw(len(sample.x))),
        label=drawing.label,
        seconds=drawing.seconds,
        refusal=show.unavailable,
    )
    if drawn is None and drawing.meanwhile:
        drawn = jobs.remembered(("meanwhile", name, sample.key, on), drawing.meanwhile)
    if drawn is not None:
        if selects:
            for title, figure in drawn.figures.items():
                linked.figure(figure, title)
        else:
            show.figures(list(drawn.figures.values()), list(drawn.figures))
        if drawn.legend:
            st.caption(show.text(f"{drawn.legend} {hint}".strip()))
        show.notes(drawn.notes)


def table(listing: Listing) -> None:
    rows = listing.rows()
    shown = listing.shown(rows.head(listing.most or _MOST_ROWS))
    if len(shown) <= _MOST_ROWS_AS_TEXT:
        show.text_table(shown, listing.name)
    else:
        st.markdown(f"**{show.text(listing.name)}**")
        show.table(shown, listing.name, with_csv=False, height=360)
    if len(shown) == (listing.most or _MOST_ROWS) < len(rows):
        st.caption(f"The first {len(shown):,} of {len(rows):,} rows. The CSV has them all.")
    if listing.legend:
        st.caption(show.text(listing.legend))
    show.csv_button(rows, listing.name)
