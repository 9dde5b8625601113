"""Controls keep the user's choice, and the browser is sure to learn of it."""

import numpy as np
import pandas as pd
from streamlit.testing.v1 import AppTest

from tests.pages.driving import go, open_page, paste, settle


def cut_short():
    import streamlit as st

    from pages.widgets import controls

    controls.number("seed", "Seed", 0, 0, 9, help="")
    if st.session_state.pop("cut short", False):
        st.rerun()
    controls.end_run()


def test_a_value_is_sent_until_a_run_with_it_has_finished():
    app = AppTest.from_function(cut_short, default_timeout=60).run()
    app.session_state["put:seed"], app.session_state["cut short"] = 7, True
    sent = app.run().number_input[0].proto
    assert (sent.set_value, sent.value) == (True, 7)
    # Any later, it would overwrite what the user is typing.
    assert not app.run().number_input[0].proto.set_value


def test_a_choice_outlives_a_page_that_does_not_offer_it():
    app = open_page("centres")
    app = go(settle(app.selectbox(key="scatter").set_value("identity")), "deformations")
    assert app.selectbox(key="scatter").value == "dumbgen"
    assert go(app, "centres").selectbox(key="scatter").value == "identity"


def test_a_name_with_brackets_is_the_same_variable_after_logarithms():
    names = ["Weight (kg) before", "Weight (kg) after"]
    frame = pd.DataFrame(np.random.default_rng(0).lognormal(size=(20, 2)), columns=names)
    app = go(paste(open_page("data"), frame), "one_sample")
    app = go(settle(app.multiselect(key="minus").set_value(names[:1])), "data")
    app = go(settle(app.multiselect(key="selection-log_columns").set_value(names)), "one_sample")
    assert app.multiselect(key="minus").value == [f"log({names[0]})"]
