"""What is chosen from a table until the user chooses."""

from collections.abc import Iterable
from contextlib import suppress

from ..errors import InputError
from ..notes import Notes, info
from ..runtime.limits import Limits, limits
from ..text.wording import quoted
from .kinds import ColumnKind
from .selection import Selection
from .table import Table


def default_columns(
    table: Table, taken: Iterable[str | None] = (), most: int = Limits.file_columns
) -> tuple[tuple[str, ...], Notes]:
    """The measurements among the columns that are not `taken`, and notes on those passed over."""
    used = set()
    for given in [taken] if isinstance(taken, str) else filter(None, taken):
        with suppress(InputError):  # `make_sample` reports a name that is no column
            used.add(table.column(given))
    chosen = []
    passed: dict[str, list[str]] = {}
    for name, kind in table.kinds.items():
        if name in used:
            continue
        if kind.passed_over:
            passed.setdefault(kind.passed_over, []).append(name)
        elif kind.numbers is not None:
            chosen.append(name)
    notes = [
        f"{quoted(names)} {'seems' if len(names) == 1 else 'seem'} to hold {what}, and "
        f"{'is' if len(names) == 1 else 'are'} not among the variables chosen by default."
        for what, names in passed.items()
    ]
    if len(chosen) > most:
        notes.append(
            f"Only the first {most} of {len(chosen):,} variables were chosen by default, "
            "since this method takes no more."
        )
    return tuple(chosen[:most]), tuple(info("passed-over", note) for note in notes)


def default_selection(table: Table) -> Selection:
    """The measurements, grouped by the column that looks most like a grouping, if any does."""
    candidates = [kind for kind in table.kinds.values() if _may_group(kind)]
    best = min(
        candidates, key=lambda kind: (not kind.named_as_group, kind.level_count > 12), default=None
    )
    group = None if best is None else best.name
    return Selection(default_columns(table, [group])[0], group)


def _may_group(kind: ColumnKind) -> bool:
    # Ratings look just like group codes, so plain numbers need a name that says so.
    if kind.numbers is not None and not (kind.doubt or kind.named_as_group):
        return False
    return kind.can_label and 2 <= kind.level_count <= limits().groups and kind.repeats
