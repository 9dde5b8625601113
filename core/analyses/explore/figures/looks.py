"""Colours and shapes of points, from any of the table's columns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....figures import base
from ....figures.analysis.outlines import ELLIPSE
from ....numerics.arrays import Integers
from ....tables.kinds import ColumnKind
from ....tables.preparation.groups import group_labels
from ....tables.sample import Sample, group_levels
from ....tables.table import Table
from ....text.numbers import format_value

_MOST_COLOURS, _MOST_SHAPES = 12, 4
_RAMP = ("#6A4FC4", "#2F7FC9", "#14A596", "#7CB82F", "#E5A800")  # low to high, on light and dark


@dataclass(frozen=True)
class Look:
    """The column behind each, or "" for none."""

    colour: str = ""
    shape: str = ""
    label: str = ""
    outline: str = ELLIPSE  # round the rows that look alike


@dataclass(frozen=True)
class _Classes:
    codes: Integers
    names: list[str]
    places: list[int | None]  # in the palette; None for the rows that are lumped or have no value
    ranges: bool = False


def point_sets(
    table: Table, sample: Sample, look: Look
) -> tuple[list[Integers], list[tuple[str, str, str]]]:
    """The places in the sample of the rows that look alike, and their (name, colour, symbol)."""
    colours = _classes(table, sample, look.colour, _MOST_COLOURS, len(_RAMP))
    apart = look.shape in table.kinds and look.shape != look.colour
    shapes = _classes(table, sample, look.shape, _MOST_SHAPES, 3) if apart else colours
    codes = colours.codes * len(shapes.names) + shapes.codes
    palette = _RAMP if colours.ranges else base.COLOURS
    members, styles = [], []
    for code in np.unique(codes):
        hue, form = divmod(int(code), len(shapes.names))
        name, place, shape = colours.names[hue], colours.places[hue], shapes.places[form]
        if apart:
            name = f"{name} · {shapes.names[form]}" if look.colour else shapes.names[form]
        elif colours.ranges and not look.shape:
            shape = 0
        colour = base.GREY if place is None else palette[place % len(palette)]
        members.append(np.flatnonzero(codes == code))
        styles.append((name, colour, "cross" if shape is None else base.symbol(shape)))
    return members, styles


def _classes(table: Table, sample: Sample, column: str, most: int, ranges: int) -> _Classes:
    rows, kind = sample.x.index.to_numpy() - 1, table.kinds.get(column)
    if kind is None or kind.empty:
        return _Classes(np.zeros(len(rows), np.intp), ["Rows"], [0])
    is_group = sample.selection.factors == (column,)
    if kind.numbers is not None and not is_group and kind.level_count > most:
        return _ranges(kind, rows, ranges)
    labels = group_labels(table, kind).ordered()
    every = list(group_levels(table, sample.selection) if is_group else labels.arranged().names)
    place_of = {name: place for place, name in enumerate(every)}
    codes = np.array([*(place_of.get(name, -1) for name in labels.names), -1])[labels.codes[rows]]
    counts = np.bincount(codes[codes >= 0], minlength=len(every))
    kept = np.sort(np.argsort(-counts, kind="stable")[: min(most, np.count_nonzero(counts))])
    # After those that are kept come a class for the rarer labels, and one for none.
    found = np.where(codes < 0, len(kept) + 1, len(kept))
    found[np.isin(codes, kept)] = np.searchsorted(kept, codes[np.isin(codes, kept)])
    names = list(base.labels([every[code] for code in kept], 24).values())
    rare = f"{np.count_nonzero(counts) - len(kept):,} more"
    places = kept.tolist() if is_group else range(len(kept))  # a group looks the same on every page
    return _Classes(found, [*names, rare, "No value"], [*places, None, None])


def _ranges(kind: ColumnKind, rows: Integers, count: int) -> _Classes:
    """With about as many rows in each, so that one wild value cannot wash out the rest."""
    assert kind.numbers is not None
    values = kind.numbers[rows]
    known = np.isfinite(values)
    shares = np.arange(1, count) / count
    cuts = np.unique(np.quantile(values[known] if known.any() else [0], shares, method="lower"))
    codes = np.where(known, np.searchsorted(cuts, values), len(cuts) + 1)
    ends = pd.Series(values[known]).groupby(codes[known]).agg(["min", "max"])
    names, spread = [""] * (len(cuts) + 1), float(np.ptp(cuts))
    for code, *pair in ends.itertuples():
        names[code] = " to ".join(dict.fromkeys(format_value(end, spread, 4) for end in pair))
    return _Classes(codes, [*names, "No value"], [*range(len(names)), None], ranges=True)
