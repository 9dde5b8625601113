"""Read what a page drew on its canvas, with a browser or without."""

import json

from tests.browser.driving import PATIENCE
from tests.pages.driving import canvases, settle


def click(app, label):
    """Press the first of an AppTest's buttons whose label starts so."""
    return settle(next(button for button in app.button if button.label.startswith(label)).click())


def sent(app):
    """What an AppTest's page handed to the canvas."""
    return canvases(app)[0]


def layer(drawing, panel, name):
    layers = next(one for one in drawing["panels"] if one["name"] == panel)["layers"]
    return next(one for one in layers if one["name"] == name)


def frames_of(film):
    """Each drawing of a film in full, as the browser restores it from the first."""
    frames = json.loads(film)["frames"]
    first = {(p["name"], one["name"]): one for p in frames[0]["panels"] for one in p["layers"]}
    for panel in (panel for frame in frames for panel in frame["panels"]):
        name = panel["name"]
        panel["layers"] = [first.get((name, one["name"]), {}) | one for one in panel["layers"]]
    return frames


class Canvas:
    """The canvas in a browser."""

    def __init__(self, dashboard):
        self.page = dashboard.page
        self.board = self.page.locator(".board")
        self.rest()

    def rest(self):
        """Wait until the server has answered and nothing glides."""
        quiet = """async (node, patience) => {
            const until = performance.now() + patience;
            for (let calm = 0; calm < 3; await new Promise(requestAnimationFrame)) {
                const board = node.getRootNode().board;
                calm = board.waiting || board.request || board.playing ? 0 : calm + 1;
                if (performance.now() > until) throw new Error("The canvas never came to rest.");
            }
        }"""
        self.board.evaluate(quiet, PATIENCE)
        return self

    def pixel(self, panel, across, up):
        """The place on the screen of shares of a panel."""
        box = self.page.locator(f'[data-panel="{panel}"] .axes rect').bounding_box()
        return box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"]

    def at(self, x, y):
        """The same for coordinates of the playground."""
        return self.pixel("canvas", x / 16, y / 10)

    def drawn(self, name, panel="canvas"):
        """The middle of a layer as it is painted, in the playground's coordinates."""
        box = self.page.locator(f'[data-panel="{panel}"] [data-layer="{name}"]').bounding_box()
        (left, bottom), (right, top) = self.pixel(panel, 0, 0), self.pixel(panel, 1, 1)
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        return 16 * (x - left) / (right - left), 10 * (bottom - y) / (bottom - top)

    def drag(self, start, end, steps=4, release=True):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=steps)
        if release:
            self.page.mouse.up()
        return self.rest()

    def press(self, name):
        self.board.get_by_role("button", name=name, exact=True).click()
        return self.rest()

    @property
    def caption(self):
        return self.board.locator("output")
