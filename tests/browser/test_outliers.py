"""Pointing at outliers, and seeing what excluding them changes."""

from playwright.sync_api import expect

from tests.browser.driving import lasso
from tests.browser.test_explore import GIANTS, PAINTED

FIGURES = ("flagged-rows-in-the-cloud", "robust-against-classical-distances", "quantile-plot")


def expect_marked(dashboard, rows, figures=FIGURES):
    painted = f"([plot, rows]) => String(({PAINTED})(plot).sort((a, b) => a - b)) == String(rows)"
    for name in figures:
        plot = dashboard.settle().figure(name).element_handle()
        dashboard.page.wait_for_function(painted, arg=[plot, rows])


def test_a_click_a_lasso_and_a_box_mark_rows_in_every_picture(dashboard):
    page = dashboard.open("outliers").page
    cloud = dashboard.figure(FIGURES[0])
    lasso(cloud, [(3.84, 4.65)])  # a click on star 7
    expect(page.get_by_text("Row 7 is odd")).to_be_visible()
    expect_marked(dashboard, [7])

    lasso(cloud, GIANTS)
    expect(page.locator(".st-key-exclude-rows")).to_contain_text("Exclude 4 selected")
    expect_marked(dashboard, [11, 20, 30, 34])

    cloud.get_by_role("button", name="Box Select").click()
    lasso(cloud, [(3.92, 4.4), (3.45, 6.35)])
    expect(page.locator(".st-key-exclude-rows")).to_contain_text("Exclude 5 selected")
    expect_marked(dashboard, [7, 11, 20, 30, 34])

    dashboard.go("Centres and ellipses")
    expect_marked(dashboard, [7, 11, 20, 30, 34], ["cloud-as-measured", "cloud-whitened"])


def test_rows_excluded_on_explore_are_compared_and_the_pictures_stay_in_sight(dashboard):
    lasso(dashboard.open("explore").figure("the-rows"), GIANTS)
    expect(dashboard.page.locator(".st-key-selected")).to_contain_text("Rows 11, 20, 30 and 34")
    main = dashboard.settle().click("Exclude").go("Outliers").page.get_by_test_id("stMain")
    expect(main).to_contain_text("4 rows excluded: 11, 20, 30 and 34")
    expect(main).to_contain_text("goes from −0.21 to 0.61")  # by pandas
    for name in FIGURES:
        picture = dashboard.figure(name).bounding_box()
        assert picture["y"] + picture["height"] <= 768
    dashboard.click("Undo")
    expect(dashboard.verdict).to_contain_text("of the 47 rows")
