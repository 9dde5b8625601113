"""Parts that have left the page on which they were released.

Old links and saved analyses still name the old place. Both are led on from here.
"""

from collections.abc import Mapping
from typing import Any

# (page, the control that chose the part, its value): (the page now, the controls that open it)
_MOVES: dict[tuple[str, str, str], tuple[str, dict[str, str]]] = {
    ("centres", "centres", "outliers"): ("outliers", {}),
    ("centres", "centres", "basis"): ("constructions", {"construction": "basis"}),
    ("centres", "centres", "descent"): ("constructions", {"construction": "descent"}),
}


def followed(page: str, settings: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
    """The page and the settings that show this view today."""
    for (old_page, control, part), (new_page, opening) in _MOVES.items():
        if page == old_page and settings.get(control) == part:
            others = {name: value for name, value in settings.items() if name != control}
            return new_page, others | opening
    return page, dict(settings)
