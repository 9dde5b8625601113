"""The rows that are lost to gaps: how many, for which columns, and from which groups."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..notes import Note, caution, info
from ..numerics.arrays import Integers
from ..text.wording import counted, listing, quoted
from .labels import Labels

_MOST_COLUMNS, _MOST_GROUPS = 4, 6  # that are named


@dataclass(frozen=True)
class Gaps:
    """The rows that were left out for a missing value."""

    rows: int
    columns: tuple[str, ...]  # those with the most gaps first
    counts: tuple[int, ...]  # a row counts in each of its empty columns


def gaps_in(columns: Sequence[str], missing: Integers) -> Gaps | None:
    """From a flag for each row and column."""
    counts = missing.sum(axis=0)
    worst = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    rows = int(missing.any(axis=1).sum())
    names = tuple(columns[j] for j in worst)
    return Gaps(rows, names, tuple(counts[worst].tolist())) if rows else None


def loss_note(gaps: Gaps, lost: Integers, groups: Labels | None = None) -> Note:
    """`lost` and `groups` are of all the rows that were wanted. More rows may be lost than have a
    gap. Beyond a fifth of them, or of one group's, the note is a caution."""
    count, columns = int(lost.sum()), quoted(gaps.columns, _MOST_COLUMNS)
    if min(gaps.counts) < gaps.rows:
        each = zip(gaps.columns, gaps.counts, strict=True)
        columns = listing((f"{quoted([name])} ({size:,})" for name, size in each), _MOST_COLUMNS)
    verb = "was" if count == 1 else "were"
    text = f"{counted(count, 'row')} {verb} left out for gaps in {columns}"
    if count > gaps.rows:
        text += f", counting {count - gaps.rows:,} with no row left to be compared with"
    text += f". That is {_share(count, len(lost))} of {len(lost):,}"
    heavy = 5 * count > len(lost)
    if groups is not None and np.count_nonzero(groups.sizes) > 1:
        groups = groups.arranged()
        had, gone = groups.sizes, groups.sizes_among(lost)
        heavy |= bool((5 * gone > had).any())
        if gone.any():
            text += f": {_by_group(groups.names, gone, had)}"
    if heavy:
        return caution("left-out", f"{text}. Such a loss can bias the answer.")
    return info("left-out", f"{text}.")


def _by_group(names: Sequence[str], gone: Integers, had: Integers) -> str:
    """Of many groups, those that lost the largest shares."""
    codes, rest = np.flatnonzero(had), []
    if len(codes) > _MOST_GROUPS:
        codes = codes[np.argsort(-gone[codes] / had[codes], kind="stable")]
        codes, others = np.split(codes, [min(_MOST_GROUPS - 1, int(np.count_nonzero(gone)))])
        worst = others[0]
        most = f"{_share(gone[worst], had[worst])} or less" if gone[worst] else "none"
        rest = [f"{most} in the {len(others):,} other groups"]
    named = [
        f"{gone[k]:,} of {had[k]:,} in {quoted([names[k]])}"
        + (f" ({_share(gone[k], had[k])})" if 100 * gone[k] >= had[k] else "")
        for k in np.sort(codes)
    ]
    return listing([*named, *rest], _MOST_GROUPS)


def _share(part: int, whole: int) -> str:
    return "under 1%" if 100 * part < whole else f"{part / whole:.0%}"
