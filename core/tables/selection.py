"""What the user chose from a table, and what is chosen until they do."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral

from ..errors import InputError
from ..notes import Notes, info
from ..runtime.limits import Limits, limits
from ..text.wording import quoted
from .kinds import ColumnKind
from .table import Table

ROLES = ("group", "second_group", "block", "subject")  # each names a column of labels


@dataclass(frozen=True)
class Selection:
    columns: tuple[str, ...]
    group: str | None = None
    second_group: str | None = None  # combines with `group` into one grouping
    block: str | None = None
    levels: tuple[str, ...] | None = None  # which groups; None is all
    excluded_rows: tuple[int, ...] = ()  # data rows, counted from 1
    log_columns: tuple[str, ...] = ()
    subject: str | None = None  # the rows of one subject are not independent

    def __post_init__(self) -> None:
        # JSON and widgets hand over lists and NumPy numbers, which would not hash or save.
        for name in ("columns", "levels", "log_columns"):
            value = getattr(self, name)
            if value is not None:
                items = [value] if isinstance(value, str) else value
                object.__setattr__(self, name, tuple(map(str, items)))
        rows = tuple(self.excluded_rows)
        if not all(isinstance(row, Integral) for row in rows):
            raise InputError("Give the rows to exclude as whole numbers, counted from 1.")
        object.__setattr__(self, "excluded_rows", tuple(map(int, rows)))

    @property
    def factors(self) -> tuple[str, ...]:
        """The columns whose combinations are the groups."""
        return tuple(name for name in (self.group, self.second_group) if name is not None)

    @property
    def roles(self) -> dict[str, str]:
        """The column in each role that has one."""
        return {role: getattr(self, role) for role in ROLES if getattr(self, role) is not None}

    @property
    def used(self) -> tuple[str, ...]:
        return (*self.columns, *self.roles.values())


def variable_columns(table: Table) -> list[str]:
    """All columns that can be variables."""
    kinds = table.kinds.values()
    return [kind.name for kind in kinds if kind.numbers is not None and not kind.empty]


def label_columns(table: Table) -> list[str]:
    """All columns that can be a grouping or blocks."""
    return [kind.name for kind in table.kinds.values() if kind.can_label]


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
