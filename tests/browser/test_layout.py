"""What only a browser can tell: whether things fit."""

import pytest
from playwright.sync_api import expect

PHONE = {"width": 390, "height": 800}
OVERLAPS = """figure => {
    const boxes = parts => [...figure.querySelectorAll(parts)].map(p => p.getBoundingClientRect());
    const meet = (a, b) => a.left < b.right && b.left < a.right
        && a.top + 3 < b.bottom && b.top + 3 < a.bottom;
    const kinds = ['.legend .bg', '.updatemenu-button', '.xtitle, .xtick text'].map(boxes);
    return kinds.some((kind, place) =>
        kinds.slice(0, place).flat().some(a => kind.some(b => meet(a, b))));
}"""


@pytest.mark.parametrize(
    ("link", "slug"),
    [
        ("compare?view=plane&resamples=99", "groups-whitened"),
        ("published?table=hossjer-4", "published-and-computed-values"),
    ],
)
def test_legend_button_and_axis_keep_apart_on_a_phone(dashboard, link, slug):
    dashboard.page.set_viewport_size(PHONE)
    figure = dashboard.open(link).figure(slug)
    expect(figure.locator(".legend")).to_be_visible()
    assert not figure.evaluate(OVERLAPS)


def test_every_part_of_a_page_is_in_sight_on_a_phone(dashboard):
    dashboard.page.set_viewport_size(PHONE)
    last = dashboard.open("lessons").page.locator("button").filter(has_text="Contamination")
    box = last.bounding_box()
    assert box["x"] + box["width"] <= PHONE["width"]
