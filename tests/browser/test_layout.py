"""What only a browser can tell: whether things fit."""

import pytest
from playwright.sync_api import expect

from core.location import LOCATIONS
from tests.browser.views import MISFITS
from tests.pages.test_every_kind_of_data import KINDS

PHONE = {"width": 390, "height": 800}


@pytest.mark.parametrize(
    "link",
    [
        "compare?view=plane&resamples=99",
        "l_estimator",
        "classify?data=fgl",
        f"centres?estimators={','.join(LOCATIONS.keys())}",
        "simulation?simulation=file",
        "published?table=hossjer-4",
    ],
)
def test_nothing_is_cut_off_or_overlaps_on_a_phone(dashboard, link):
    dashboard.page.set_viewport_size(PHONE)
    expect(dashboard.open(link).page.locator(".legend, .gtitle").first).to_be_attached()
    assert dashboard.page.evaluate(MISFITS) == []


def test_long_names_leave_the_answer_and_its_picture_in_view(dashboard, tmp_path):
    KINDS["long labels"]().to_csv(tmp_path / "long.csv", index=False)
    dashboard.open("data").upload(tmp_path / "long.csv").go("Centres and ellipses")
    picture = dashboard.figure("cloud-as-measured").bounding_box()
    assert picture["y"] + picture["height"] <= 768
    assert dashboard.page.locator(".results thead").bounding_box()["height"] < 100
    assert dashboard.go("Outliers").page.evaluate(MISFITS) == []


def test_every_part_of_a_page_is_in_sight_on_a_phone(dashboard):
    dashboard.page.set_viewport_size(PHONE)
    last = dashboard.open("deformations").page.locator("button").filter(has_text="Size and power")
    box = last.bounding_box()
    assert box["x"] + box["width"] <= PHONE["width"]
    expect(dashboard.page.locator(".legend, .gtitle").first).to_be_attached()
    assert dashboard.page.evaluate(MISFITS) == []
