"""The parts of the Published results page."""

from html import escape

import streamlit as st

from core.figures.base import RED, faded
from core.figures.studies import published as figures
from core.results import Verdict
from core.studies.published.reproduction import Reproduction
from pages.widgets import jobs, show

_MARKED = f"background:{faded(RED, 0.16)};font-weight:600"


def verdict(found: Reproduction) -> None:
    detail = " ".join(found.reasons) or found.table.summary
    show.verdict(Verdict(found.verdict, detail, "caution" if found.reasons else "finding"))


def comparison(found: Reproduction) -> None:
    makers = {"Differences": figures.differences_figure}
    if found.table.one_scale:
        makers = {"Published and computed values": figures.values_figure} | makers
    drawn = jobs.remembered(
        ("published figures", found.table.key, found.replications, found.seed),
        lambda: {name: make(found) for name, make in makers.items()},
    )
    places = st.columns([1.55, 1][: len(drawn)], gap="medium")
    for place, (name, figure) in zip(places, drawn.items(), strict=True):
        with place:
            show.figure(figure, name)


def side_by_side(found: Reproduction) -> None:
    """The paper's own layout: its figure in grey, then ours."""
    cells = {(cell.row, cell.column): cell for cell in found.cells.itertuples()}
    rows, columns = (list(dict.fromkeys(found.cells[name])) for name in ("row", "column"))
    lines = ["<tr><td></td>" + "".join(f'<th scope="col">{escape(c)}</th>' for c in columns)]
    for row in rows:
        lines.append(f'<tr><th scope="row">{escape(row)}</th>')
        for column in columns:
            if (cell := cells.get((row, column))) is None:
                lines.append("<td></td>")
                continue
            theirs, ours = (f"{x:.{cell.digits}f}" for x in (cell.published, cell.computed))
            hint = f"Standard error {cell.standard_error:.2g}. " if cell.standard_error else ""
            mark, style = "·", ""
            if cell.differs:
                mark, style, hint = "≠", _MARKED, hint + cell.reason
            lines.append(
                f'<td style="{style}" title="{escape(hint)}">'
                f'<span style="opacity:.62">{theirs}</span> {mark} {ours}</td>'
            )
    caption = "Published in grey, then computed; ≠ marks a difference"
    st.html(
        f'<div class="results" tabindex="0"><table style="white-space:nowrap;font-size:.85rem">'
        f"<caption>{caption}</caption>{''.join(lines)}</table></div>"
    )
    show.csv_button(found.cells.drop(columns="digits"), found.table.key)


def paper_figures(found: Reproduction) -> None:
    """The simulation figures that go with a table, from the same samples."""
    if "steps" not in found.samples:
        return
    steps, contours = found.samples["steps"], found.samples["contours"]
    st.subheader("The paper's figures, drawn afresh", anchor=False)
    show.figure(figures.estimates_figure(steps), "Box plots of the estimates")
    st.caption("After 1, 5 and 10 steps, beside the mean and the coordinate median.")
    show.figure(figures.d_efficiency_figure(steps), "Box plots of D-efficiency")
    st.caption(
        "D measures the distance from the mean, not precision. Many outliers are thinned to 30."
    )
    ellipses = [figures.contours_figure(contours, detail) for detail in (False, True)]
    show.figures(ellipses, ["Co-axial ellipses", "Innermost contours"])
    st.caption("One bivariate sample of 100 rows, with the ellipses about each centre.")
