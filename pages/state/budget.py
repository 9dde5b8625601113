"""On a shared server, the memory that kept tables may take: for each tab, and in all."""

import dataclasses
import math
from typing import Any

import pandas as pd

from core import InputError
from core.runtime.limits import MEGABYTE, limits

from . import tabs


def size(value: Any, seen: set[int]) -> int:
    """The bytes of the cells and files in a record, however deep."""
    if id(value) in seen:
        return 0
    seen.add(id(value))
    if isinstance(value, bytes):
        return len(value)
    if isinstance(value, pd.DataFrame):
        return int(value.memory_usage(deep=True).sum())
    if dataclasses.is_dataclass(value):
        return sum(size(getattr(value, part.name), seen) for part in dataclasses.fields(value))
    if isinstance(value, tuple | list) and value and not isinstance(value[0], int | str):
        return sum(size(part, seen) for part in value)
    return 0


def reserve(slot: str, source: Any) -> None:
    """Count `source` in place of what its slot held, or refuse it."""
    each, in_all = limits().kept_bytes, limits().all_kept_bytes
    if each is None or in_all is None:
        return
    mine, needed = tabs.kept().sizes, size(source, set())
    more = needed - mine.get(slot, 0)
    start = f"This table takes {math.ceil(needed / MEGABYTE):,} MB of memory"
    if more > 0 and sum(mine.values()) + more > each:
        advice = (
            "Remove one of your tables on the Data page" if needed <= each else "Use less of it"
        )
        raise InputError(
            f"{start}, and this server keeps at most {each // MEGABYTE:,} MB of tables for each "
            f"visitor. {advice}, or run MedianLab on your own computer."
        )
    taken = sum(sum(tab.kept.sizes.copy().values()) for tab in tabs.every())
    if more > 0 and taken + more > in_all:
        raise InputError(
            f"{start}, and the {in_all // MEGABYTE:,} MB that this server has for its visitors' "
            "tables are in use. Remove one of yours on the Data page, or try again in a while."
        )
    mine[slot] = needed
