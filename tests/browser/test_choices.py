"""No page changes a choice behind the user's back. Each test crosses pages."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.driving import lasso
from tests.browser.test_explore import GIANTS
from tests.browser.test_report import download
from tests.datasets import ROOT


def sidebar(dashboard):
    return dashboard.page.get_by_test_id("stSidebar")


def main(dashboard):
    return dashboard.page.get_by_test_id("stMain")


def menu(dashboard, label):
    return dashboard.page.get_by_role("combobox", name=label, exact=True)


def add(dashboard, label, option):
    """To a menu of several, which stays open."""
    dashboard.choose(label, option).page.keyboard.press("Escape")
    return dashboard.settle()


def remove(dashboard, field, name):
    chosen = dashboard.page.locator(f".st-key-selection-{field}")
    chosen.get_by_role("button", name=f"Remove {name}").click()
    return dashboard.settle()


def tick_row(dashboard, line):
    table, place = (
        dashboard.page.get_by_test_id("stDataFrame").first,
        {"x": 16, "y": 35 * line + 17},
    )
    table.hover(position=place)
    table.click(position=place, delay=100)
    expect(dashboard.page.get_by_text("1 row selected")).to_be_visible()
    return dashboard.settle()


@pytest.fixture
def trial(tmp_path):
    """40 rows. Two have no site, and one has an age with a slipped decimal."""
    random = np.random.default_rng(0)
    frame = pd.DataFrame(random.normal(10, 1, (40, 2)).round(2), columns=["before", "after"])
    frame["arm"], frame["site"] = ["a", "b"] * 20, [None] * 2 + ["north"] * 19 + ["south"] * 19
    frame["age"] = [*random.uniform(30, 50, 39).round(1), 4250.0]
    frame.to_csv(tmp_path / "trial.csv", index=False)
    return tmp_path / "trial.csv"


def test_choices_outlive_exclusions_and_new_roles_and_one_undo_serves_every_page(dashboard):
    page = dashboard.open("model?data=crabs&interactions=sex:CL&resamples=0").page
    ticked = main(dashboard).get_by_role("checkbox", checked=True)
    dashboard.go("Centres and ellipses").choose("Rows", "O / F")
    dashboard.go("Data").fill("Exclude rows", 200)
    tick_row(dashboard.go("Explore"), 1).click("Exclude")
    expect(menu(dashboard.go("Centres and ellipses"), "Rows")).to_have_value("O / F")
    expect(sidebar(dashboard)).to_contain_text("49 rows used, 151 left out")

    expect(sidebar(dashboard.go("Model"))).to_contain_text("198 rows used")
    expect(ticked).to_have_accessible_name("sex × CL")
    add(dashboard, "Covariates", "BD")
    expect(ticked).to_have_accessible_name("sex × CL")
    remove(dashboard, "covariates", "CL")
    expect(main(dashboard)).to_contain_text(
        "Interactions: your choice of 'CL × sex' does not apply"
    )
    add(dashboard, "Covariates", "CL")
    expect(ticked).to_have_accessible_name("sex × CL")

    expect(sidebar(dashboard)).to_contain_text("Last excluded: row 1.")
    expect(page.get_by_role("button", name="Undo")).to_be_in_viewport()
    expect(sidebar(dashboard.click("Undo"))).to_contain_text("Last excluded: row 200.")
    page.go_back()
    expect(sidebar(dashboard)).to_contain_text("Last excluded: row 1.")
    dashboard.settle().click("Undo")
    expect(sidebar(dashboard.go("Explore").click("Undo"))).to_contain_text("200 rows used.")


def test_nothing_chosen_for_one_table_reaches_another(dashboard, trial):
    page = dashboard.open("centres?data=stars").choose("Scatter", "Tyler").page
    selected = page.locator(".st-key-selected")
    lasso(dashboard.go("Explore").figure("the-rows"), GIANTS)
    expect(selected).to_contain_text("Rows 11, 20, 30 and 34")
    dashboard.settle().choose("Data", "Iris")
    expect(selected).to_contain_text("Select rows")
    dashboard.choose("Data", "Stars")
    expect(selected).to_contain_text("Rows 11, 20, 30 and 34")

    dashboard.go("Data").upload(trial).go("Centres and ellipses")
    expect(page.get_by_text("rows selected")).to_have_count(0)
    assert "Dümbgen" in menu(dashboard, "Scatter").input_value()
    assert "Tyler" in menu(dashboard.choose("Data", "Stars"), "Scatter").input_value()


def test_a_choice_that_a_link_or_a_reload_brought_is_shown_on_the_next_page(dashboard):
    dashboard.open("centres?data=stars&scatter=tyler").go("One sample")
    assert "Tyler" in menu(dashboard, "Scatter").input_value()
    dashboard.reload().settle().page.go_back()
    expect(menu(dashboard, "Estimators")).to_be_visible()
    assert "Tyler" in menu(dashboard.settle(), "Scatter").input_value()


def test_a_step_says_which_roles_it_took_and_undo_brings_them_back(dashboard):
    dashboard.open("data?data=orthodont").choose("Add a step", "Widen")
    add(dashboard.choose("Column that says what", "age"), "Columns that say which", "Subject")
    expect(main(dashboard.click("Apply"))).to_contain_text("'Subject' as the subject")
    dashboard.click("Undo the last step").go("Model")
    expect(menu(dashboard, "Subject")).to_have_value("Subject")
    expect(dashboard.page.locator(".st-key-selection-factors")).to_contain_text("age")


def test_ignoring_the_groups_on_outliers_leaves_the_models_factors(dashboard, tmp_path):
    dashboard.open("outliers?data=crabs&columns=FL,RW&exclude=4-50,54-100,104-150,154-200")
    dashboard.click("Ignore the groups")
    saved = download(dashboard, "Save the analysis", tmp_path / "analysis.json")
    for reopened in (False, True):
        if reopened:
            dashboard.go("Data").upload(saved)
        expect(dashboard.verdict).to_contain_text("12 rows")
        factors = dashboard.go("Model").page.locator(".st-key-selection-factors")
        expect(factors).to_contain_text("sp")
        expect(factors).to_contain_text("sex")


def test_each_page_offers_and_counts_what_it_uses_and_pairs_outlive_logarithms(dashboard, trial):
    dashboard.open("data").upload(trial).choose("Role of arm", "Group")
    dashboard.choose("Role of site", "Block").choose("Role of age", "Covariate")
    for title, roles, count in (
        ("Compare groups", ["Block"], "38 rows used, 2 left out"),
        ("Model", ["Block", "Covariates"], "37 rows used, 3 left out"),
        ("Outliers", [], "40 rows used."),
        ("One sample", [], "40 rows used."),
    ):
        expect(sidebar(dashboard.go(title))).to_contain_text(count)
        assert [it for it in ("Block", "Covariates") if menu(dashboard, it).count()] == roles

    add(dashboard.choose("Rows", "b"), "For pairs, subtract", "before")
    add(dashboard.go("Data"), "Take logarithms of", "before")
    add(dashboard, "Take logarithms of", "after").go("One sample")
    expect(main(dashboard)).to_contain_text("log(after) − log(before)")
    expect(sidebar(dashboard)).to_contain_text("20 rows used, 20 left out")


def test_the_groups_and_the_logarithms_outlive_a_change_of_factors_and_variables(dashboard):
    dashboard.open("model?data=penguins&groups=Adelie,Gentoo&log=body_mass_g&resamples=0")
    add(dashboard, "Factors", "sex")
    penguins = pd.read_csv(ROOT / "data/penguins.csv").dropna()
    used = (penguins["species"] != "Chinstrap").sum()
    expect(sidebar(dashboard)).to_contain_text(f"{used} rows used")
    remove(dashboard, "factors", "sex")
    remove(dashboard, "columns", "body_mass_g")
    expect(sidebar(dashboard.go("Compare groups"))).to_contain_text("274 rows used")
    add(dashboard, "Variables", "body_mass_g")
    expect(main(dashboard.go("Data"))).to_contain_text("log(body_mass_g)")


def test_a_closed_menu_brings_back_no_choice_of_another_table_or_from_before_back(dashboard):
    def resamples():
        field = dashboard.click("Options").page.locator('input[aria-label="Resamples"]')
        shown = field.input_value()
        dashboard.page.keyboard.press("Escape")
        expect(field).to_have_count(0)
        return shown

    usual = dashboard.open("compare?data=iris") and resamples()
    dashboard.click("Options").fill("Resamples", 19).page.keyboard.press("Escape")
    dashboard.settle().choose("Data", "Penguins").click("Which groups differ?")
    assert "resamples" not in dashboard.page.url and resamples() == usual
    dashboard.choose("Data", "Iris").click("Or is it spread?")
    assert "resamples=19" in dashboard.page.url and resamples() == "19"

    dashboard.click("Options").fill("Resamples", 29).page.keyboard.press("Escape")
    dashboard.settle().page.go_back()
    dashboard.settle().click("Which groups differ?")
    assert "resamples=19" in dashboard.page.url and resamples() == "19"


def test_ticks_that_overtake_the_redraw_all_count_and_choose_nothing_else(dashboard):
    page = dashboard.open("model?data=crabs&columns=FL,RW&covariates=CL,CW,BD&resamples=0").page
    dashboard.click("Interactions")
    for ticked in (4, 1, 4, 1):
        page.get_by_role("checkbox", name="sp × CL").focus()
        for key in ("Space", "Tab") * 3:
            page.keyboard.press(key)
        dashboard.settle()
        expect(page.get_by_role("checkbox", checked=True)).to_have_count(ticked)
        assert "after=" not in page.url
