"""Make docs/images/lab.gif: the Deformations page as skull breadth changes its units.

python -m benchmarks.pictures.lab
"""

import io
from pathlib import Path

from PIL import Image

from core.teaching.deformations import MAP_FAMILIES
from tests.browser.driving import ROOT, Dashboard, launch, serve
from tests.teaching.canvas import Canvas

TARGET = ROOT / "docs" / "images" / "lab.gif"
FACTORS = [factor for factor in MAP_FAMILIES["units"].grid if 0.1 <= factor <= 10]
MOST_BYTES = 1_500_000


def photograph() -> dict[float, Image.Image]:
    shots = {}
    with launch() as browser, serve() as server:
        with Dashboard(browser, server.url, reduced_motion="reduce") as dashboard:
            canvas = Canvas(dashboard.open("deformations"))
            board = canvas.board.bounding_box()
            clip = {"x": board["x"] - 12, "y": board["y"] - 6, "width": board["width"] + 24}
            clip["height"] = board["height"] + 10
            for factor in FACTORS:
                dashboard.fill("Multiply by", factor)
                dashboard.page.evaluate("document.activeElement.blur()")
                canvas.rest()
                shot = dashboard.page.screenshot(clip=clip, animations="disabled")
                shots[factor] = Image.open(io.BytesIO(shot)).convert("RGB")
        assert not dashboard.problems, dashboard.problems
    return shots


def make(target: Path = TARGET) -> None:
    shots = photograph()
    order = FACTORS + FACTORS[-2:0:-1]
    # One palette for all frames, so that only what moves is stored again.
    palette = shots[FACTORS[0]].quantize(255, Image.Quantize.FASTOCTREE)
    first, *rest = (shots[f].quantize(palette=palette, dither=Image.Dither.NONE) for f in order)
    colours, paper = first.getpalette(), 3 * first.getpixel((0, 0))
    colours[paper : paper + 3] = 255, 255, 255  # quantising tints the page
    for frame in (first, *rest):
        frame.putpalette(colours)
    pauses = [{0.1: 2_600, 1: 1_100, 10: 1_100}.get(factor, 260) for factor in order]
    target.parent.mkdir(parents=True, exist_ok=True)
    first.save(target, save_all=True, append_images=rest, duration=pauses, loop=0)
    size = target.stat().st_size
    assert size < MOST_BYTES, f"The picture has {size:,} bytes."
    print(f"{target.name}: {len(order)} frames, {size / 1000:.0f} kB")


if __name__ == "__main__":
    make()
