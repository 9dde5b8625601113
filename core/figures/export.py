"""The browser's code for saving figures, which the pages and the report share."""

from pathlib import Path


def read_beside(module_file: str, *names: str) -> str:
    """The scripts or style sheets in a module's folder, one after another."""
    folder = Path(module_file).parent
    return "\n".join((folder / name).read_text(encoding="utf-8") for name in names)


EXPORTING = read_beside(__file__, "picture_files.js", "export_menu.js")
MENU_SCRIPT = EXPORTING + read_beside(__file__, "export_figure.js")
MENU_STYLE = read_beside(__file__, "export_menu.css")
