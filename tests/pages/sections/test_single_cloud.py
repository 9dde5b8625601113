"""Centres and ellipses, L-estimator steps, How estimates are found, and One sample."""

import re

import numpy as np
import pandas as pd

from core.analyses.common.verdicts import IF_SEPARATE
from core.location import LOCATIONS
from tests.datasets import REFERENCE, ROOT
from tests.pages.driving import charts, go, open_page, paste, settle, text, tone
from tests.said import codes, names_in, noted, numbers_in
from tests.teaching.canvas import sent


def test_centres_shows_every_estimator():
    said = text(open_page("centres", estimators=",".join(LOCATIONS.keys()), ellipses="s,mcd,tyler"))
    for record in LOCATIONS:
        assert f"<td>{record.label}</td>".replace("'", "&#x27;") in said
    first, second = REFERENCE["stars"]["location"]["affine-median dumbgen"]
    assert f"log.Te = {first:.5g} and log.light = {second:.5g}" in said


def test_an_estimator_that_does_not_exist_leaves_the_others():
    frame = pd.DataFrame({"a": [1, 2, 3, 4, 5, 6, 7, 2, 4, 6.5], "b": [2] * 7 + [5, -1, 7]})
    app = go(paste(open_page("data"), frame), "centres")
    app = settle(app.multiselect(key="estimators").set_value(["mean", "s"]))
    assert "7 of 10 rows" in text(app)
    assert "Mean: a = 4.05" in text(app)


def test_the_basis_can_be_named():
    app = open_page("constructions", construction="basis", basis="1 2 3")
    assert "from row 1 to rows 2 and 3" in text(app)
    assert "is 3 different rows" in text(settle(app.text_input(key="basis").set_value("1 1 2")))


def test_the_descent_ends_at_the_reference_value():
    said = text(open_page("constructions", construction="descent", scatter="covariance"))
    assert "log.Te = 4.3347 and log.light = 4.9802" in said


def test_l_estimator_with_the_papers_settings():
    app = open_page("l_estimator", against=1, steps=10)
    app = settle(next(b for b in app.button if "paper" in b.label).click())
    assert "log.Te = 4.444 and log.light = 5.1233" in text(app) and "32 of the 47" in text(app)
    assert "log.Te = 4.4461 and log.light = 5.154" in text(app) and "33 of the 47" in text(app)


def test_the_l_estimator_opens_settled_and_with_its_symbols_set():
    app = open_page("l_estimator")
    assert "settles at step 12" in text(app) and "still moving" not in text(app)
    assert sent(app)["frame"] == 12
    widgets = [*app.main.selectbox, *app.slider, *app.toggle, *app.button, *app.number_input]
    words = [text(app), sent(app)["film"], *app.selectbox(key="weights").options]
    words += [f"{widget.label} {widget.help}" for widget in widgets]
    assert not re.search("[Lk]_n", " ".join(words))


def test_the_last_rank_goes_no_lower_than_the_weights_allow():
    for link, least in [
        ({"present": 1}, 2),
        ({"weights": "L_n1"}, 1),
        ({"weights": "L_n1", "against": 1}, 2),
        ({"weights": "binomial", "rank-weighted.k": 40}, 40),
    ]:
        app = open_page("l_estimator", **link)
        assert app.slider(key="k_n").min == least and "has not settled" not in text(app)
        app = settle(app.slider(key="k_n").set_value(least))
        assert not app.error and sent(app)["film"]


def test_an_estimate_that_has_not_settled_can_be_allowed_more_steps():
    app = open_page("l_estimator", steps=10, **{"at-step": 3})
    assert "has not settled by step 10" in text(app) and sent(app)["frame"] == 3
    app = click(app, "Allow 100 steps")
    assert "settles at step 12" in text(app) and sent(app)["frame"] == 12


def test_a_spoilt_row_masks_hotelling_but_not_the_signed_ranks():
    app = open_page("one_sample", test="hotelling")
    assert "F p = 0.065" in text(app)
    said = text(settle(app.toggle(key="spoil").set_value(True)))
    assert "F p = 0.262" in said
    assert "Wilcoxon scores p = 0.028" in said


def test_a_wrong_null_point_is_explained():
    assert 3 in numbers_in(open_page("one_sample", null="1, 2").error[0].value)
    assert "not a list of numbers" in text(open_page("one_sample", null="four"))


def test_tyler_with_ranks_draws_no_region():
    assert "no-estimates" in codes(text(open_page("one_sample", scatter="tyler")))


def test_only_the_sweat_example_opens_on_the_signed_ranks():
    iris = {"data": "iris", "null": "0", "resamples": 99}
    for link, key in ({}, "signed-rank"), (iris, "auto"):
        assert open_page("one_sample", **link).selectbox(key="test").value == key


def test_the_picture_shows_the_variables_in_which_the_finding_lies():
    app = open_page("one_sample", data="iris", null="5.8, 3, 3.4, 1.5", resamples=99)
    assert [app.selectbox(key=axis).value for axis in "xy"] == ["Petal.Length", "Petal.Width"]


def test_one_sample_honours_the_subject_and_counts_its_rows():
    app = paste(open_page("data"), pd.read_csv(ROOT / "tests/cases/pairs-in-subjects.csv"))
    app = click(go(app, "one_sample"), "Test these pairs")
    assert 6 in numbers_in(noted(text(app), "repeated-subjects")) and IF_SEPARATE in text(app)
    app = settle(app.selectbox(key="selection-subject").set_value("subject"))
    assert tone(app) == "neutral" and "in 6 subjects" in text(app)
    app = settle(app.selectbox(key="cloud").set_value("A"))
    assert [24, 24] in [numbers_in(caption.value) for caption in app.sidebar.caption]


def test_one_sample_answers_on_wide_data():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(12, 150))).add_prefix("g")
    app = go(paste(open_page("data"), frame.assign(g7=frame["g7"] + 9)), "one_sample")
    app = settle(app.text_input(key="null").set_value("0"))
    assert "g7 is above 0" in text(app) and not app.error


def test_paired_columns_and_a_signal_from_columns():
    generator = np.random.default_rng(0)
    before = generator.normal(size=(30, 2))
    after = before + [1, 0] + 0.3 * generator.normal(size=(30, 2))
    frame = pd.DataFrame(np.hstack([after, before]), columns=["a2", "b2", "a1", "b1"])
    app = go(paste(open_page("data"), frame), "one_sample")
    app = settle(app.multiselect(key="minus").set_value(["a1"]))
    assert "as many columns on each side" in text(app)
    app = settle(app.multiselect(key="minus").set_value(["a1", "b1"]))
    assert tone(app) == "finding" and "a2 − a1 and b2 − b1" in text(app)
    app.session_state["put:question"], app.session_state["put:signal"] = "signal", "columns"
    assert tone(settle(app)) == "finding"


def click(app, label):
    return settle(next(b for b in app.button if b.label == label).click())


def test_new_data_get_a_picture_and_no_verdict_until_the_point_is_given():
    app = open_page("one_sample", data="iris", resamples=99)
    assert "What should these data be compared with?" in text(app)
    assert "(p " not in text(app) and charts(app) and not app.error
    app = settle(app.text_input(key="null").set_value("1, 2, 3, 4"))
    assert tone(app) == "finding" and "(1, 2, 3, 4)" in text(app)


def test_pairs_are_suggested_and_crossed_ones_put_right():
    names = ["a_pre", "b_pre", "mass", "b_post", "a_post"]
    values = np.random.default_rng(0).normal([0, 0, 0, 3, 3], size=(20, 5))
    app = go(paste(open_page("data"), pd.DataFrame(values, columns=names)), "one_sample")
    assert "This takes mass out" in text(app)
    right = "The differences tested are b_post − b_pre and a_post − a_pre."
    app = click(app, "Test these pairs")
    assert tone(app) == "finding" and right in text(app)
    app = settle(app.multiselect(key="minus").set_value(["a_pre", "b_pre"]))
    assert names_in(noted(text(app), "mismatched-pairs"))[:2] == ["a_pre", "b_post"]
    assert right in text(click(app, "Pair them by name"))


def test_a_baseline_is_no_signal():
    app = paste(open_page("data"), pd.read_csv(ROOT / "tests/cases/signal-with-baseline.csv"))
    app.session_state["put:question"], app.session_state["put:signal"] = "signal", "columns"
    app = go(app, "one_sample")
    assert tone(app) == "neutral"
    app = settle(app.selectbox(key="signal.baseline").set_value("zero"))
    assert "The signal is detected, if the noise is centred at zero" in text(app)


def test_a_constant_signal_is_refused_with_its_remedy():
    frame = pd.DataFrame({"reading": np.arange(20) / 7 + 1, "stimulus": 1.5})
    app = paste(open_page("data"), frame)
    app.session_state["put:question"], app.session_state["put:signal"] = "signal", "columns"
    app = go(app, "one_sample")
    app = settle(app.multiselect(key="selection-columns").set_value(["reading", "stimulus"]))
    app = click(app, "Take the baseline as zero")
    assert tone(app) == "finding"


def test_a_generated_signal_is_found_only_when_it_is_there():
    assert tone(open_page("one_sample", question="signal")) == "finding"
    assert tone(open_page("one_sample", question="signal", amplitude=0)) == "neutral"


def test_a_null_point_that_is_pinned_to_the_edge_says_so():
    def pinned(**link):
        pictures = charts(open_page("one_sample", resamples=99, **link))
        return any("Null point: beyond the edge" in it for it in pictures)

    assert pinned(data="penguins", null=0)
    assert not pinned()
