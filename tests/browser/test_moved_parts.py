"""Parts that have left their page, reached by the links on old slides."""

from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect


def test_an_old_link_leads_to_the_new_page_with_its_settings_and_back_leads_away(dashboard):
    page = dashboard.open("centres?centres=basis&basis=1,+2,+3").page
    expect(dashboard.verdict).to_contain_text("from row 1 to rows 2 and 3")
    first = page.url

    page.set_viewport_size({"width": 1920, "height": 1080})
    dashboard.open("centres?data=iris&centres=descent&signed-rank.scores=normal&x=Petal.Width")
    address = urlsplit(page.url)
    assert address.path == "/constructions"
    assert dict(parse_qsl(address.query)) == {
        "construction": "descent",
        "data": "iris",
        "signed-rank.scores": "normal",
        "x": "Petal.Width",
    }
    expect(page.get_by_text("could not be used")).to_have_count(0)
    picture = dashboard.figure("descent-path").bounding_box()
    assert picture["height"] > 650 and picture["y"] + picture["height"] <= 1080

    page.go_back()
    expect(page).to_have_url(first)
