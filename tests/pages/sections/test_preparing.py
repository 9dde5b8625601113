"""Steps, offers and roles on the pages."""

import numpy as np
import pandas as pd
import pytest

from tests.datasets import ROOT
from tests.pages.driving import charts, go, open_page, paste, settle, text
from tests.said import names_in, noted

CASES = ROOT / "tests/cases/preparation"


def press(app, label):
    found = [button for button in app.button if button.label.replace("\\", "") == label]
    assert found, [button.label for button in app.button]
    return settle(found[0].click())


def fill(app, label, value):
    fields = [*app.main.selectbox, *app.main.multiselect, *app.main.text_input, *app.number_input]
    return settle(next(field for field in fields if field.label == label).set_value(value))


def opened(case):
    return paste(open_page("data"), pd.read_csv(CASES / f"{case}.csv", dtype=str))


@pytest.mark.parametrize(
    ("case", "button", "rows"),
    [
        ("minus-999", "Treat -999 as missing", "of 16 rows"),
        ("label-on-first-row", "Fill the labels down", "all 12 rows"),
        ("transposed", "Turn the table", "all 12 rows"),
        ("long", "Widen the table", "all 12 rows"),
        ("below-limit", "Use half the limit", "all 12 rows"),
        ("rounded-percentages", "Use log-ratios", "all 40 rows"),
        ("frequency-column", "Repeat the rows by frequency", "all 142 rows"),
    ],
)
def test_one_click_leads_to_an_answer_and_can_be_undone(case, button, rows):
    app = opened(case)
    before = app.dataframe[0].value
    app = go(app, "compare")
    assert not app.error
    app = press(app, button)
    assert not app.error
    assert "2 groups" in text(app)
    app = go(app, "data")
    assert rows in text(app)
    app = press(app, "Undo the last step")
    assert app.dataframe[0].value.equals(before)
    assert rows in text(press(app, button))


@pytest.mark.parametrize(
    ("case", "button"),
    [
        ("several-copies", "Drop these 3 variables"),
        ("gaps-empty-a-group", "Drop these 2 variables"),
    ],
)
def test_one_click_drops_all_that_must_go(case, button):
    app = go(opened(case), "compare")
    app = settle(app.selectbox(key="statistic").set_value("T2"))  # auto takes copies as they are
    variables = app.multiselect(key="selection-columns")
    app = press(settle(variables.set_value(variables.options)), button)
    assert not app.error
    assert "2 groups" in text(app)


@pytest.mark.parametrize(
    ("form", "answers", "said"),
    [
        ("condition", {"In which": "body_mass_g", "Number": "6000"}, "all 2 rows"),
        ("condition", {"In which": "island", "Any of": ["Dream"]}, "all 124 rows"),
        (
            "derive",
            {"Of": "bill_length_mm", "Minus": "bill_depth_mm"},
            "3 variables: flipper_length_mm, body_mass_g and bill_length_mm - bill_depth_mm",
        ),
        ("rename", {"Groups": ["Adelie", "Gentoo"], "Their new name": "Both"}, "Both (274)"),
        ("order", {"Groups, from first to last": ["Gentoo"]}, "groups: Gentoo (123)"),
        ("missing", {"Codes, separated by commas": "Gentoo"}, "2 groups"),
        ("fill-down", {"Columns": ["sex"]}, "the label above it"),
        ("log-ratios", {"All the parts": ["bill_length_mm", "bill_depth_mm"]}, "3 variables"),
        ("hellinger", {}, "square roots of their shares"),
        ("repeat", {"Column of counts": "bill_depth_mm"}, "holds no count"),
        ("derive", {"Compute the": "log1p"}, "4 variables: log(1 + bill_length_mm)"),
        ("derive", {"Compute the": "sum", "Of": ["bill_length_mm", "bill_depth_mm"]}, "g and sum"),
        ("reverse", {"Columns": ["year"], "The scale runs from": 2007, "To": 2009}, "reversed"),
        ("combine", {"Columns": ["island", "year"]}, "'island / year' was made"),
        (
            "lengthen",
            {
                "Columns of the visits": ["bill_length_mm", "bill_depth_mm"],
                "Name for the values": "size",
            },
            "1 variable: size",
        ),
        ("turn", {}, "was turned"),
    ],
)
def test_the_menus_make_each_step(form, answers, said):
    app = fill(open_page("data", data="penguins"), "Add a step", form)
    for label, value in answers.items():
        app = fill(app, label, value)
    assert said in text(press(app, "Apply"))


def test_a_column_for_each_visit_reaches_a_model_of_the_visits():
    rng, visits = np.random.default_rng(0), ["bdi.2m", "bdi.4m", "bdi.6m", "bdi.8m"]
    scores = rng.normal(25, 5, (24, 1)) + rng.normal(0, 1, (24, 5)) - 3 * np.arange(5)
    trial = pd.DataFrame(scores.round(), columns=["bdi.pre", *visits])
    trial.insert(0, "treatment", ["usual", "new"] * 12)
    trial.loc[:2, visits[2:]] = np.nan

    app = fill(paste(open_page("data"), trial), "Add a step", "lengthen")
    app = fill(fill(app, "Columns of the visits", visits), "Name for the visits", "month")
    app = press(app, "Apply")
    assert "90 of 96 rows" in text(app) and "1 variable: bdi" in text(app)
    app = go(app, "model")
    assert "'month'" in text(app) and "bdi in 90 rows from 24 subjects" in text(app)
    assert next(box for box in app.checkbox if box.label == "treatment × month").value
    assert '["2m","4m","6m","8m"]' in charts(app)[0]


def test_a_link_carries_the_steps_the_label_and_the_covariates():
    steps = "keep column=island values=Dream\nexclude column=sex test=empty"
    app = open_page(
        "data", data="penguins", prepare=steps, label="sex", covariates="year", exclude=1
    )
    assert "122 of 123 rows" in text(app)
    assert "row 1 (female)" in text(app)
    assert "cannot allow for covariates" in text(go(app, "centres"))


def test_any_step_is_removed_unless_a_later_one_needs_it():
    steps = "keep column=island values=Dream\nderive how=sum of=bill_length_mm,bill_depth_mm"
    app = open_page("data", data="penguins", prepare=f"{steps}\nderive how=logarithm of=sum")
    app = press(app, "Remove step")
    assert "2 steps" in text(app) and "342 of 344" in text(app)
    app = press(app, "Remove step")
    assert "step 2 needs it" in text(app)
    assert "after 2 steps" in text(app)


def test_zeros_keep_their_rows_by_one_click():
    counts = pd.DataFrame(np.random.default_rng(0).poisson(2, (30, 2)), columns=["ants", "bees"])
    app = fill(paste(open_page("data"), counts), "Take logarithms of", list(counts))
    said = text(press(app, "Take log(1 + x)"))
    assert "all 30 rows" in said
    assert "2 variables: log(1 + ants) and log(1 + bees)" in said


def test_the_box_shows_only_rows_that_are_excluded():
    app = fill(fill(open_page("data"), "Exclude rows", "3"), "Exclude rows", "3, x")
    assert app.text_input(key="excluded rows").value == "3"
    assert "'x' is not a row" in text(app)


def test_a_column_has_one_role():
    app = open_page("data", data="penguins")
    assert "Passed over: it seems to hold years" in text(app)
    assert "from 2700 to 6300; 2 gaps" in text(app)
    for name, role in (("island", "group"), ("body_mass_g", "covariate"), ("year", "block")):
        app = settle(app.selectbox(key=f"role-{name}").set_value(role))
    assert app.selectbox(key="role-species").value == "unused"
    assert "3 variables" in text(app)
    assert go(app, "compare").selectbox(key="selection-block").value == "year"
    assert "body_mass_g" in names_in(noted(text(app), "unused-covariates"))


def test_thousands_of_columns_are_searched_and_paged():
    frame = pd.DataFrame(np.random.default_rng(0).random((6, 2000)).round(3)).add_prefix("gene")
    app = fill(paste(open_page("data"), frame), "Find columns", "GENE199")
    assert sum(box.key.startswith("role-") for box in app.selectbox) == 11


def test_without_a_group_the_page_asks():
    app = open_page("compare", data="penguins", group="")
    assert not app.error
    assert "Which column says which group" in text(app)
    assert "3 groups differ" in text(press(app, "species (3 groups)"))
