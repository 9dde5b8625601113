"""Is numba compiling? A first answer is late then, and the page says why."""

from typing import Any

from numba.core import event

from .starting import warming_up


class _Counter(event.Listener):
    count = 0
    depth = 0  # numba compiles under one lock, so there is no race

    def on_start(self, _: Any) -> None:
        self.count += 1
        self.depth += 1

    def on_end(self, _: Any) -> None:
        self.depth = max(0, self.depth - 1)


_counter = _Counter()
event.register("numba:compile", _counter)


def compiling() -> bool:
    return _counter.depth > 0


def has_compiled() -> bool:
    return _counter.count > 0


def first_start() -> bool:
    """True until the code for resampling is compiled. What needs none can be shown meanwhile."""
    return has_compiled() and warming_up.is_set()
