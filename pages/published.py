"""Do the papers' tables reproduce?"""

import streamlit as st

from core.studies.published.catalogue import PUBLISHED, reproduce
from pages.sections.study import published_views
from pages.widgets import controls, jobs, method_menus, show

HOW_IT_WORKS = r"""
Every cell is computed afresh, by the same code that analyses your data. Nothing is tuned to match.

**A formula or a worked example** agrees if it is within one unit of the last printed digit.

**A simulated cell** has Monte Carlo error on both sides. It agrees if

$$|\text{computed} - \text{published}| \le 3\sqrt{s_\text{ours}^2 + s_\text{theirs}^2}$$

plus half a unit of the last digit; for rejection rates, Fisher's exact test draws the same line.
Chance alone marks about one cell in 370. The cells of a table share their samples, so they tend to
err together. A quick run has wide errors, and so can show only large differences.

A misprint is shown as it was printed, and marked, with the reason.
"""

show.title("Do the papers' tables reproduce?")
answer = st.container()
with st.container(horizontal=True, vertical_alignment="bottom"):
    name = controls.choice(
        "table",
        "Table",
        {key: f"{it.paper} · {it.title}" for key, it in PUBLISHED.items()},
        "somorcik-1",
        help="Every table and example of the five papers.",
        width=560,
    )
    table, replications, seed = PUBLISHED[name], None, 0
    if table.full_size:
        sizes = {"quick": table.quick_replications, "full": table.full_size}
        size = controls.choice(
            "size",
            "Replications",
            {key: f"{key.title()}: {count:,}" for key, count in sizes.items()},
            segments=True,
            help="A quick run takes seconds. The full size is at least the paper's.",
        )
        replications = sizes[size]
with st.sidebar:
    st.markdown(f"**{show.text(table.title)}**\n\n{show.text(table.summary)}")
    st.caption(show.text(table.citation))
    if replications:
        seed = method_menus.seed()
    flags = f" --replications {replications}" if replications not in (None, table.full_size) else ""
    flags += f" --seed {seed}" if seed else ""
    st.code(f"medianlab reproduce {name}{flags}", language=None, wrap_lines=True)

with answer:
    found = jobs.result(
        "published",
        (name, replications, seed),
        lambda job: reproduce(name, replications, rng=seed, progress=job),
        label="Recomputing",
        seconds=(replications or 0) * table.seconds_each,
        keep=True,
    )
    if found is not None:
        published_views.verdict(found)
if found is not None:
    published_views.comparison(found)
    published_views.side_by_side(found)
    show.notes(found.notes)
    published_views.paper_figures(found)
show.how_it_works(HOW_IT_WORKS)
