"""Tables joined end to end, each under a header of its own."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..cells import flags, is_word
from .grid import Grid, take

Orders = dict[int, list[int]]  # for a repeated header's row, where it has each of the columns


def repeated_headers(grid: Grid, rows: NDArray[Any], header: int) -> Orders:
    """Those of `rows` that hold the header's names again, in any order."""
    names = grid.rows(np.array([header]))[0]
    if not any(map(is_word, names)):
        return {}
    named = [place for place, name in enumerate(names) if name]
    # A repeat spells the last name as the header does, which needs no trimming to find.
    spelt = pa.array([*filter(None, names), *(grid.columns[j][header].as_py() for j in named)])
    same = rows[_among(take(grid.columns[named[-1]], rows), spelt)]
    for place in named:
        if len(same):
            same = same[_among(pc.utf8_trim(take(grid.columns[place], same), " \t\ufeff"), spelt)]
    orders = {}
    for row, cells in zip(same.tolist(), grid.rows(same), strict=True):
        cells = [cell.strip("\ufeff") for cell in cells]
        if sorted(cells) == sorted(names):
            order = np.empty(len(names), np.intp)
            order[np.argsort(names, kind="stable")] = np.argsort(cells, kind="stable")
            orders[row] = order.tolist()
    return orders


def _among(texts: Any, names: Any) -> NDArray[np.bool_]:
    return flags(pc.is_in(texts, names))


def in_one_order(grid: Grid, orders: Orders) -> Grid:
    """The grid with the columns of each later table in the order of the first."""
    usual = list(range(len(grid.columns)))
    spans = list(zip([usual, *orders.values()], pairwise([0, *orders, None]), strict=True))

    def column(place: int) -> Any:
        slices = (grid.columns[order[place]][start:end] for order, (start, end) in spans)
        chunks = [chunk for part in slices for chunk in getattr(part, "chunks", [part])]
        return pa.chunked_array(chunks).combine_chunks()

    typed = grid.typed and [
        np.concatenate([grid.typed[order[place]][start:end] for order, (start, end) in spans])
        for place in usual
    ]
    return replace(grid, columns=list(map(column, usual)), typed=typed)
