"""The browser's code for saving figures, which the pages and the report share."""

from pathlib import Path


def _source(name: str) -> str:
    return (Path(__file__).parent / name).read_text(encoding="utf-8")


PICTURE_FILES = _source("picture_files.js")
MENU_SCRIPT = PICTURE_FILES + _source("export_menu.js")
MENU_STYLE = _source("export_menu.css")
