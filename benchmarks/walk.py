"""A screenshot of every part of every page: on a laptop, a projector and a phone, and in the dark.

`python -m benchmarks.walk FOLDER [LINK ...]` also prints what is cut off or overlaps. With
MEDIANLAB_FILE set to a file's path, the pages open on that file.
"""

import sys
from pathlib import Path
from typing import Any

from tests.browser.driving import Dashboard, launch, serve
from tests.browser.views import MISFITS, VIEWS

SCREENS: dict[str, dict[str, Any]] = {
    "laptop": {},
    "projector": {"width": 1920, "height": 1080},
    "dark": {"height": 1400, "color_scheme": "dark"},
    "phone": {"width": 390, "height": 2000},
}

if __name__ == "__main__":
    folder, *links = sys.argv[1:] or sys.exit(__doc__)
    with launch() as browser, serve() as server:
        for place, link in enumerate(links or VIEWS):
            for screen, settings in SCREENS.items():
                with Dashboard(browser, server.url, **settings) as app:
                    app.open(link).page.wait_for_timeout(500)
                    app.page.screenshot(path=Path(folder, f"{screen}-{place:02}.png"))
                    for problem in (*app.page.evaluate(MISFITS), *app.problems):
                        print(f"{screen}-{place:02} /{link}: {problem}", flush=True)
