"""The choice of what to look at when there are more than two variables."""

from collections.abc import Sequence
from typing import Any

from core.figures.analysis.projections import NamedView, View
from pages.state import tabs

from . import controls

_KINDS = {
    "pair": "Two variables",
    "plane": "Best-separating plane",
    "components": "Principal components",
    "matrix": "Matrix of pairs",
    "3d": "3-D",
}
_MOST_IN_MATRIX = 5
WIDE_KINDS = ("components", "pair", "matrix", "3d")  # for a cloud that cannot be whitened
ALL_KINDS = tuple(_KINDS)


def choose(
    columns: Sequence[str], order: Sequence[int] = (), kinds: Sequence[str] = ALL_KINDS
) -> View:
    """Draw the controls. `order` has the variables that are most worth seeing first."""
    d = len(columns)
    if d <= 2:
        return View(tuple(range(d)))
    kind: Any = kinds[0]
    if len(kinds) > 1:
        kind = controls.choice(
            "view",
            "View",
            {kind: _KINDS[kind] for kind in kinds},
            help="How to draw more than two variables. The results always use all of them.",
            width=185,
        )
    if kind in ("plane", "components"):  # which draw all the variables
        tabs.run().view = NamedView(kind)
        return View()
    view = variables(kind, columns, list(order or range(d)))
    tabs.run().view = NamedView(kind, tuple(columns[j] for j in view.variables))
    return view


def shown() -> NamedView | None:
    """The view that this run of the page has chosen, if it offers any."""
    return tabs.run().view


def variables(kind: str, columns: Sequence[str], order: list[int]) -> View:
    d = len(columns)
    if kind == "matrix":
        if d <= _MOST_IN_MATRIX:
            return View(tuple(range(d)))
        drawn = controls.several(
            "matrix",
            "Variables drawn",
            list(columns),
            [columns[j] for j in sorted(order[:4])],
            help=f"Up to {_MOST_IN_MATRIX} variables.",
            of_table=True,
            max_selections=_MOST_IN_MATRIX,
            width=300,
        )
        return View(tuple(map(columns.index, drawn)) or (order[0],))

    count = 3 if kind == "3d" else 2
    defaults, chosen = sorted(order[:count]), list[int]()
    # As wide as the names, while the controls still fit on one line of a laptop's screen.
    width = min(max(110, 56 + 7 * max(map(len, columns))), 210 if count == 2 else 140)
    for name, label in list({"x": "Across", "y": "Up", "z": "Depth"}.items())[:count]:
        free = [j for j in range(d) if j not in chosen]
        if len(free) == 1:
            chosen += free
            break
        default = next(j for j in (*defaults[len(chosen) :], *order) if j in free)
        controls.give_up(name, label, [columns[j] for j in chosen])
        picked = controls.choice(
            name,
            label,
            [columns[j] for j in free],
            columns[default],
            help="The variable on this axis.",
            of_table=True,
            width=width,
        )
        chosen.append(columns.index(picked))
    return View(tuple(chosen), in_space=count == 3)
