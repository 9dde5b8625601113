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
inputs, beside_inputs = st.columns([1, 1], gap="medium")
roles, beside_roles = st.columns([3, 2], gap="medium")

with inputs:
    draw = {
        "file": data_inputs.upload,
        "paste": data_inputs.paste,
        "generate": data_inputs.generator,
        "examples": data_inputs.examples,
    }
    way = controls.section("source", SOURCES)
    draw[way]()
    data_inputs.refusal()
    kept_tables.listed()
    data_inputs.reading_settings()

# A file needs its steps in view. Generated data and examples are chosen by their picture.
steps, picture = beside_inputs, beside_roles
if way in ("generate", "examples"):
    steps, picture = picture, steps
with steps:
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
        data_summary.picture(sidebar.Choices(source, sample))
with roles:
    column_roles.section(source)

data_summary.tables(source, sample)
