"""The three kinds of study, and the methods as a study names them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...inference.groups import AUTO, TEST_CHOICES, group_test_cost
from ...inference.one_sample import POINT_TESTS, point_test_cost
from ...location import LOCATIONS, location_cost
from ...methods import MethodTable
from ...runtime.limits import Limits, limits
from ...runtime.work import whole_number
from ...scatter import SCATTERS


@dataclass(frozen=True)
class StudyKind:
    label: str
    methods: MethodTable[Any]
    cost: Callable[[str, Any, int, int, int], float]  # from key, scatter, n, d and resamples
    tests: bool = True
    grouped: bool = False


VERDICT_OF = "A1"
VERDICT = replace(
    AUTO,
    key="verdict",
    label=f"Verdict of {VERDICT_OF}",
    summary=f"{VERDICT_OF} where it can be trusted, and otherwise the automatic test.",
)
STUDIED_TESTS = MethodTable("statistic", *TEST_CHOICES, VERDICT)


def _group_cost(key: str, scatter: Any, n: int, d: int, resamples: int) -> float:
    if key != VERDICT.key:
        return group_test_cost(key, scatter, n, d, resamples)
    seconds = group_test_cost(AUTO.key, None, n, d, resamples)
    if d < n and d <= Limits.variables:
        seconds += group_test_cost(VERDICT_OF, None, n, d, resamples)
    return seconds


KINDS = {
    "groups": StudyKind("Tests of groups", STUDIED_TESTS, _group_cost, grouped=True),
    "one-sample": StudyKind("One-sample tests", POINT_TESTS, point_test_cost),
    "estimates": StudyKind(
        "Estimators",
        LOCATIONS,
        lambda key, scatter, n, d, resamples: location_cost(key, scatter, n, d),
        tests=False,
    ),
}


@dataclass(frozen=True)
class Entry:
    """One method with all its settings."""

    label: str
    key: str
    scatter: str | None
    resamples: int
    options: dict[str, Any]
    ignore: tuple[str, ...] = ()  # the parts of the design that a test of groups is not told of


def checked_entry(given: Any, kind: StudyKind, resamples: int) -> Entry:
    """From a key, or a table of `key` and any of its other fields and the method's options."""
    options = {"key": given} if isinstance(given, str) else given
    if not isinstance(options, Mapping) or "key" not in options:
        raise InputError('Give a key such as "A1", or a table such as { key = "A1", ... }.')
    options = dict(options)
    record = _record(options.pop("key"), kind)
    label = options.pop("label", None)
    described = ", ".join(f"{name} = {value}" for name, value in options.items())
    if label is None:
        label = f"{record.key} ({described})" if described else record.key
    elif not (isinstance(label, str) and label.strip() and label.isprintable()):
        raise InputError(f"label must be one line of text, not {label!r}.")
    scatter = record.scatter_to_use(options.pop("scatter", None))
    if scatter is not None:
        scatter = SCATTERS[scatter].key
    if kind.tests:
        count = options.pop("resamples", resamples)
        resamples = whole_number(count, "resamples", 0, limits().resamples)
    ignore = _ignored(options.pop("ignore", [])) if kind.grouped else ()
    settings = record.settings(options)
    for name, value in settings.items():
        if isinstance(value, np.ndarray | tuple):
            settings[name] = value = np.asarray(value).tolist()
        items = value if isinstance(value, list) else [value]
        if not all(item is None or isinstance(item, str | int | float) for item in items):
            raise InputError(
                f"In a study, {name} must be a word, a number or a list of numbers, so that it "
                "can be saved and sent to workers."
            )
    return Entry(label, record.key, scatter, resamples, settings, ignore)


def _ignored(given: Any) -> tuple[str, ...]:
    names = [given] if isinstance(given, str) else given
    if not (isinstance(names, list) and all(name in ("blocks", "subjects") for name in names)):
        raise InputError('ignore must be "blocks", "subjects" or a list of both.')
    return tuple(sorted(set(names)))


def _record(key: Any, kind: StudyKind) -> Any:
    if key not in kind.methods:
        for name, other in KINDS.items():
            if key in other.methods:
                raise InputError(
                    f"'{key}' belongs to another kind of study. Set kind = \"{name}\"."
                )
    return kind.methods[key]
