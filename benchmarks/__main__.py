"""`make bench` runs the usual parts; `make bench ARGS="growth classroom"` runs those named."""

import sys
from importlib import import_module

from .timing import machine

USUAL = ("peers", "dashboard", "drag", "selecting", "growth", "automatic", "models.speed")
OTHERS = (
    "classifier",
    "classroom",
    "components",
    "costs",
    "coverage",
    "detector",
    "group_designs",
    "hall",
    "limits",
    "models.errors",
    "models.headlines",
    "models.random_designs",
    "one_sample_designs",
    "outliers",
    "preparation",
    "skewed_outliers",
    "spread",
    "verdict",
)

if __name__ == "__main__":
    parts = sys.argv[1:] or USUAL
    if unknown := set(parts) - {*USUAL, *OTHERS}:
        sys.exit(
            f"There is no benchmark {unknown.pop()!r}. Choose from {', '.join(USUAL + OTHERS)}."
        )
    print(machine(), flush=True)
    for part in parts:
        import_module(f"benchmarks.{part}").main()
