"""The cells of a text file or a sheet, before anything is made of them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ...text.wording import listing
from ..cells import flags
from .sheets.marks import Marks


@dataclass(frozen=True, eq=False)
class Grid:
    columns: list[Any]  # Arrow strings, null where empty
    lines: NDArray[Any]  # where each row starts in the file, counted from 1
    widths: NDArray[Any]  # how many cells each row really had
    separator: str | None = None  # None in a sheet
    typed: list[NDArray[np.bool_]] | None = None  # a sheet's cells that are stored as numbers
    bare_na: bool = False  # text is in quotation marks, as R writes it, and NA never is
    left: int = 0  # the sheet's column of the first one here, from 0
    marks: Marks | None = None

    @property
    def unit(self) -> str:
        """What the user's editor calls a row."""
        return "line" if self.separator else "sheet row"

    def named(self, places: NDArray[Any]) -> str:
        """'lines 3 and 8', for a note."""
        return f"{self.unit}{'s' if len(places) > 1 else ''} {listing(self.lines[places])}"

    def rows(self, places: NDArray[Any]) -> list[list[str]]:
        """Some rows as trimmed texts."""
        cells = [take(column, places).to_pylist() for column in self.columns]
        return [[(cell or "").strip() for cell in row] for row in zip(*cells, strict=True)]

    def filled(self, column: int, places: NDArray[Any]) -> NDArray[np.bool_]:
        return ~flags(pc.utf8_is_space(take(self.columns[column], places)).fill_null(True))

    def filled_rows(self) -> NDArray[np.intp]:
        blank = np.arange(len(self.lines))
        for column in range(len(self.columns)):
            if len(blank):
                blank = blank[~self.filled(column, blank)]
        return np.delete(np.arange(len(self.lines)), blank)


def threads() -> int:
    """Arrow lets go of the interpreter, so large files gain from a few threads."""
    return int(min(8, pa.cpu_count()))


def take(column: Any, places: NDArray[Any]) -> Any:
    """The cells at increasing `places`; without a copy where they are adjacent."""
    if len(places) == 0:
        return column.slice(0, 0)
    part = column.slice(places[0], places[-1] - places[0] + 1)
    if len(part) == len(places):
        return part
    wanted = np.zeros(len(part), dtype=bool)
    wanted[places - places[0]] = True
    return part.filter(pa.array(wanted))
