"""The groups that a selection asks for, and what is worth saying about their labels."""

import re
import unicodedata

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..notes import Note, caution
from ..runtime.limits import limits
from ..samples.labels import Labels
from ..text.wording import quoted
from .cells import MISSING
from .preparation import Rename
from .selection import Selection


def spelt_levels(groups: Labels, levels: tuple[str, ...]) -> tuple[str, ...]:
    if not levels:
        raise InputError(f"No groups are chosen. Choose from {quoted(groups.names, 20)}.")
    spelt = []
    for level in levels:
        # Case matters only to tell two groups apart.
        alike = [name for name in groups.names if _folded(name) == _folded(level)]
        if level.strip() not in alike and len(alike) != 1:
            raise InputError(
                f"There is no group '{level}'. Choose from {quoted(groups.names, 20)}."
            )
        spelt.append(level.strip() if level.strip() in alike else alike[0])
    return tuple(dict.fromkeys(spelt))


def _folded(label: str) -> str:
    return unicodedata.normalize("NFC", label.strip()).casefold()


def chosen_levels(groups: Labels, selection: Selection) -> NDArray[np.bool_]:
    """A flag for each group, and a last one that serves the rows without a label."""
    chosen = set(selection.levels or groups.names)
    return np.array([*(name in chosen for name in groups.names), False])


def require_few_groups(groups: Labels, used: NDArray[np.bool_], column: str) -> None:
    sizes = groups.sizes_among(used)
    count = np.count_nonzero(sizes)
    if count > limits().groups:
        each = ", a label for each row" if sizes.max() == 1 else ""
        raise InputError(
            f"'{column}' makes {count:,} groups{each}, and the limit is {limits().groups}. "
            "Choose another group column, or fewer groups."
        )


def group_notes(
    groups: Labels, used: NDArray[np.bool_], selection: Selection, column: str
) -> list[Note]:
    sizes = groups.sizes_among(used)
    notes = list(groups.notes)
    present = [groups.names[code] for code in np.flatnonzero(sizes)]
    if doubtful := [name for name in present if name.lower() in MISSING]:
        text = (
            f"{quoted(doubtful)} in '{column}' was read as a group, not as missing. "
            "If it means missing, leave that group out."
        )
        notes.append(caution("doubtful-group", text))
    emptied = np.flatnonzero(chosen_levels(groups, selection)[:-1] & (sizes == 0))
    if len(emptied):
        text = f"No rows are left in {quoted(groups.names[code] for code in emptied)}."
        notes.append(caution("emptied-groups", text))
    return notes + _look_alikes(present, selection.factors)


def _look_alikes(names: list[str], factors: tuple[str, ...]) -> list[Note]:
    """Groups that may be one, mistyped. Merging them would be a guess, so it is only offered."""
    by_letters: dict[str, list[str]] = {}
    for name in names:
        letters = re.sub(r"[\s_]+|[.,;]$", "", unicodedata.normalize("NFKC", name).casefold())
        by_letters.setdefault(letters, []).append(name)
    notes = []
    for alike in by_letters.values():
        if len({*map(_folded, alike)}) > 1:  # case has a note of its own
            text = f"{quoted(alike)} look alike but were kept as different groups."
            merge = None
            if len(factors) == 1:
                step = Rename(factors[0], tuple(alike), alike[0])
                merge = step.offered(f"Merge {quoted(alike, 3)}")
            notes.append(caution("alike-groups", f"{text} If they are one, merge them.", merge))
    return notes
