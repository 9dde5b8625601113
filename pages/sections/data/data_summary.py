"""The data in use: a sentence, a picture, and the rows."""

import pandas as pd
import streamlit as st

from core.figures.analysis.cloud_views import cloud_figure
from core.figures.analysis.clouds import scene_of
from core.figures.analysis.components import COMPONENTS, components_legend
from core.figures.analysis.groups import group_styles
from core.figures.analysis.projections import View, telling_variables
from core.inference.describe.projection import PCA, is_wide, project
from core.notes import without
from core.results import Verdict
from core.tables.examples import EXAMPLES
from core.tables.sample import Sample
from core.tables.suggestions import default_columns
from core.tables.table import unique_names
from core.text.wording import counted, listing, shortened
from pages.state.records import Source
from pages.widgets import jobs, show
from pages.widgets.sidebar import Choices


def verdict(source: Source, sample: Sample) -> None:
    rows, left_out = len(source.table.frame), len(sample.left_out)
    used = f"{len(sample.x):,} of {rows:,} rows are" if left_out else f"all {rows:,} rows are"
    detail = (
        f"{counted(sample.x.shape[1], 'variable')}: {listing(map(shortened, sample.x.columns))}."
    )
    if sample.groups is not None:
        sizes = dict(zip(sample.design.groups.names, sample.design.groups.sizes, strict=True))
        groups = listing(f"{shortened(name)} ({size:,})" for name, size in sizes.items())
        detail += f" {counted(len(sizes), 'group')}: {groups}."
    steps = len(source.table.steps)
    title = source.title + (f", after {counted(steps, 'step')}" if steps else "")
    show.verdict(Verdict(f"{title}: {used} used.", detail, "finding"))
    for offer in sample.offers:
        show.warning(offer)

    selection = source.selection
    remarks: list[str] = [
        *source.table.notes,
        *default_columns(source.table, selection.used)[1],
        *without("unused-covariates", sample.notes),
    ]
    if source.example:
        example = EXAMPLES[source.example]
        remarks.insert(0, f"{example.shows} Source: {example.credit}")
    show.notes(remarks)


def picture(choices: Choices) -> None:
    data, key, found = choices.grouped(least_groups=1), choices.sample.key, None
    if is_wide(data.cloud) and data.cloud.scale.any():
        found = jobs.result(
            "components",
            key,
            lambda job: project(data.cloud, progress=job),
            label="Finding the principal components",
            seconds=PCA.cost(data.cloud.n, data.cloud.d),
        )
        if found is None:
            return

    def draw() -> object:
        cloud, title = data.cloud, "The rows in use"
        if found is not None:
            cloud, title = cloud.on_axes(found.scores.to_numpy(), found.axis_names), COMPONENTS
        styles = group_styles(data.groups.names, choices.sample.all_levels)
        shown = tuple(sorted(telling_variables(cloud, data.members())[:2]))
        scene = scene_of(cloud, data.members(), styles, 1_200)
        title += ", in two of the variables" if cloud.d > 2 else ""
        return cloud_figure(scene, View(shown), title, height=440)

    show.figure(jobs.remembered(("data picture", key), draw), "The data")
    if found is not None:
        st.caption(components_legend(found))


def _format(source: Source, column: pd.Series) -> str:
    """Every digit of what the user wrote, and five of what was computed."""
    if source.recipe:
        return "%.5g"
    as_read = source.table.original.frame.get(column.name)
    first = column.dropna().head(200)
    # Reshaping makes new columns too, but of numbers as short as they were.
    if not column.equals(as_read) and any(float(f"{x:.12g}") != x for x in first):
        whole_digits = len(f"{first.abs().max():.0f}")
        return f"%.{min(max(5, whole_digits), 15)}g"
    return "%.15g"  # Streamlit's own "plain" format shows 125 as 124.99999999999999


def tables(source: Source, sample: Sample | None) -> None:
    left_out = sample is not None and len(sample.left_out) > 0
    read, omitted = st.columns([2.2, 1]) if left_out else (st.container(), None)
    with read:
        title = "The prepared table" if source.table.steps else "The table as read"
        st.subheader(title, anchor=False)
        frame = source.table.frame
        numbers = pd.Series(frame.index + 1, frame.index, name=unique_names([*frame, "Row"])[0][-1])
        table = pd.concat([numbers, frame], axis=1)
        shown = table.iloc[:, :60]  # hidden columns would still be sent to the browser
        plain = {
            name: st.column_config.NumberColumn(
                format=_format(source, shown[name]) if dtype.kind == "f" else "%d"
            )
            for name, dtype in shown.select_dtypes("number").dtypes.items()
        }
        show.table(shown, title, with_csv=False, height=300, column_config=plain)
        show.csv_button(table, title)
        if table.shape[1] > 60:
            st.caption(f"The first 60 of {table.shape[1]:,} columns. The CSV has them all.")
    if omitted is not None and sample is not None:
        with omitted:
            st.subheader(f"{counted(len(sample.left_out), 'row')} left out", anchor=False)
            show.table(sample.left_out.rename(columns=str.capitalize), "Rows left out", height=300)
