"""A session's results, kept up to a budget of bytes."""

import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from core.runtime.limits import MEGABYTE, serving

T = TypeVar("T")
_MOST_ENTRIES = 150
_ALWAYS_KEPT = 8  # what one page shows must fit, or it would be computed again and again
MISSING = object()


class Memory:
    """The least recently used goes first. Threads may share it."""

    def __init__(self) -> None:
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._budget = (30 if serving() else 400) * MEGABYTE
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Any:
        with self._lock:
            if key not in self._entries:
                return MISSING
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def put(self, key: Hashable, value: Any) -> None:
        size = weight(value, set())
        with self._lock:
            self._entries[key] = value, size
            self._entries.move_to_end(key)
            total = sum(size for _, size in self._entries.values())
            while len(self._entries) > _MOST_ENTRIES or (
                total > self._budget and len(self._entries) > _ALWAYS_KEPT
            ):
                total -= self._entries.popitem(last=False)[1][1]

    def remembered(self, key: Hashable, compute: Callable[[], T]) -> T:
        value = self.get(key)
        if value is MISSING:
            value = compute()
            self.put(key, value)
        return value


def weight(value: Any, seen: set[int], depth: int = 7) -> int:
    """Roughly the bytes that a result holds on to."""
    if id(value) in seen or depth == 0 or callable(value):
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray | pd.Series | pd.Index):
        return value.nbytes
    if isinstance(value, pd.DataFrame):
        return 8 * value.size
    if isinstance(value, list | tuple):
        parts = value
    else:
        parts = list(
            (value if isinstance(value, dict) else getattr(value, "__dict__", {})).values()
        )
    return sys.getsizeof(value) + sum(weight(part, seen, depth - 1) for part in parts)
