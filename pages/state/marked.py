"""The rows that the user has pointed at. The pages call them "selected".

They go by the table's row numbers, counted from 1, which are the index of `sample.x`:

    marked.mark([11, 20])                 # in place of those marked before
    marked.among(sample.x.index)          # array([11, 20]), less any that the sample leaves out

Each of a tab's tables has its own, which outlive a change of page and a reload. They follow their
rows through steps that filter or sort the table. While a row is excluded, or a step has reshaped
the table, it is not marked; when that is undone, it is again. `widgets/linked` ties figures and
tables to them.
"""

from typing import Any

import numpy as np

from core.numerics.arrays import Integers

from . import session


def rows() -> Integers:
    """In rising order, with those that a sample may leave out."""
    held = session.current().marked
    if held is not None:
        basis, identities = session.current().table.lineage
        if basis == held[0]:
            return np.flatnonzero(np.isin(identities, held[1])) + 1
    return np.empty(0, np.intp)


def among(numbers: Any) -> Integers:
    """The marked ones of these row numbers, in the order given."""
    numbers = np.asarray(numbers, np.intp)
    return numbers[np.isin(numbers, rows())]


def mark(numbers: Any) -> None:
    """Numbers that the table does not have are passed over."""
    basis, identities = session.current().table.lineage
    chosen = identities[np.isin(np.arange(1, len(identities) + 1), numbers)]
    session.current().marked = basis, chosen


def clear() -> None:
    session.current().marked = None
