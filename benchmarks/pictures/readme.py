"""Redraw the README's screenshot."""

from tests.browser.driving import ROOT, Dashboard, launch, serve

if __name__ == "__main__":
    with launch() as browser, serve() as server, Dashboard(browser, server.url) as app:
        app.open().figure("groups-whitened").locator(".point").first.wait_for()
        app.page.screenshot(path=ROOT / "docs/images/compare.png")
