"""What was read, and what is used?"""

import streamlit as st

from core import InputError
from pages.sections.data import column_roles, data_inputs, data_summary, kept_tables, preparing
from pages.widgets import controls, show, sidebar

SOURCES = {
    "file": "Upload a file",
    "paste": "Paste",
    "generate": "Generate",
    "examples": "Examples",
}

show.title("What was read, and what is used?")
source = sidebar.choose_source(None)
answer = st.container()
inputs, picture = st.columns([1, 1], gap="medium")

with inputs:
    draw = {
        "file": data_inputs.upload,
        "paste": data_inputs.paste,
        "generate": data_inputs.generator,
        "examples": data_inputs.examples,
    }
    draw[controls.section("source", SOURCES)]()
    data_inputs.refusal()
    kept_tables.listed()
    data_inputs.reading_settings()
    preparing.section(source)

with answer:
    sample = None
    try:
        sample = sidebar.sample_of(source)
        data_summary.verdict(source, sample)
    except InputError as error:
        show.problem(error)
        show.notes(
            note for note in source.table.notes if note.code != "cells" or not error.remedies
        )
with picture:
    if sample is not None:
        data_summary.picture(sidebar.Choices(source, sample, "dumbgen"))

column_roles.section(source)
data_summary.tables(source, sample)
