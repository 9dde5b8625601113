"""Results, kept up to a budget of bytes."""

import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeVar
from weakref import WeakKeyDictionary, WeakValueDictionary

import numpy as np
import pandas as pd

from core.runtime.limits import MEGABYTE, serving
from core.samples.cloud import Cloud

T = TypeVar("T")
_ALWAYS_KEPT = 8  # what one page shows must fit, or it would be computed again and again
_HEAVY = 0.01  # of the budget. Fits are lighter than this, and the slowest to compute again
_GROWING = 4  # so many of the latest clouds are weighed again whenever a result comes
_DEPTH = 7
_SIMPLE = {str, float, int, bool, type(None)}
_ARRAYS = np.ndarray, pd.Series, pd.Index
MISSING = object()


class _Entry(NamedTuple):
    value: Any
    size: int  # without its clouds, which entries share, and which grow as methods use them
    clouds: set[Cloud]
    slot: str | None  # of the user's table that it came from


class Memory:
    """The least recently used goes first. Threads may share it."""

    def __init__(self, budget: int | None = None, most: int = 150) -> None:
        self._entries: OrderedDict[Hashable, _Entry] = OrderedDict()
        self._budget, self._most = budget or (30 if serving() else 400) * MEGABYTE, most
        self._cloud_sizes: WeakKeyDictionary[Cloud, int] = WeakKeyDictionary()
        self._computing: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Any:
        with self._lock:
            if key not in self._entries:
                return MISSING
            self._entries.move_to_end(key)
            return self._entries[key].value

    def put(self, key: Hashable, value: Any, slot: str | None = None) -> None:
        clouds: set[Cloud] = set()
        entry = _Entry(value, weight(value, set(), clouds), clouds, slot)
        with self._lock:
            self._entries[key] = entry
            self._entries.move_to_end(key)
            self._keep_to_budget()

    def forget(self, slot: str) -> None:
        with self._lock:
            for key in [key for key, entry in self._entries.items() if entry.slot == slot]:
                del self._entries[key]

    def _keep_to_budget(self) -> None:
        entries, heavy = self._entries, _HEAVY * self._budget
        sizes = self._cloud_sizes
        for place, cloud in enumerate(self._clouds()):
            if place < _GROWING or cloud not in sizes:
                sizes[cloud] = weight(cloud, set())

        def over_budget() -> bool:
            own = sum(entry.size for entry in entries.values())
            return own + sum(sizes[cloud] for cloud in self._clouds()) > self._budget

        while len(entries) > self._most or (len(entries) > _ALWAYS_KEPT and over_budget()):
            entries.popitem(last=False)
        if over_budget():
            for cloud in self._clouds():
                cloud.forget(lambda value: weight(value, set()) > heavy)
            sizes.clear()

    def _clouds(self) -> dict[Cloud, None]:
        """The most recently used first."""
        return {cloud: None for it in reversed(self._entries.values()) for cloud in it.clouds}

    def remembered(self, key: Hashable, compute: Callable[[], T], slot: str | None = None) -> T:
        """A thread that asks while another is computing it waits for that one."""
        with self._lock:
            computing = self._computing.setdefault(key, threading.RLock())
        with computing:
            value = self.get(key)
            if value is MISSING:
                value = compute()
                self.put(key, value, slot)
        return value


def weight(
    value: Any, seen: set[int], clouds: set[Cloud] | None = None, depth: int = _DEPTH
) -> int:
    """Roughly the bytes that a result holds on to. Given `clouds`, it puts those there instead."""
    if id(value) in seen or depth == 0 or callable(value):
        return 0
    seen.add(id(value))
    if type(value) in _SIMPLE:  # most parts are, and a page waits while its result is weighed
        return sys.getsizeof(value)
    if isinstance(value, Cloud):
        if clouds is not None:
            clouds.add(value)
            return 0
        depth = _DEPTH  # a cloud may remember another, with a memo of its own
    if isinstance(value, _ARRAYS):
        return value.nbytes
    if isinstance(value, pd.DataFrame):
        return 8 * value.size
    if isinstance(value, list | tuple):
        parts = value
    else:
        parts = list(
            (value if isinstance(value, dict) else getattr(value, "__dict__", {})).values()
        )
    return sys.getsizeof(value) + sum(weight(part, seen, clouds, depth - 1) for part in parts)
