"""Is numba compiling? A first answer is late then, and the page says why."""

from typing import Any

from numba.core import event


class _Counter(event.Listener):
    depth = 0  # numba compiles under one lock, so there is no race

    def on_start(self, _: Any) -> None:
        self.depth += 1

    def on_end(self, _: Any) -> None:
        self.depth = max(0, self.depth - 1)


_counter = _Counter()
event.register("numba:compile", _counter)


def compiling() -> bool:
    return _counter.depth > 0
