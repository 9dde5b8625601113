"""A study: which methods meet which samples, and how often."""

import contextlib
import difflib
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...runtime.files import read_file
from ...runtime.limits import limits, serving
from ...runtime.work import whole_number
from ...text.wording import listing
from ..laws import PARAMETERS, bounded
from .kinds import KINDS, Entry, StudyKind, checked_entry
from .pilot import DATA_KEYS, Pilot, checked_pilot
from .scenarios import RESAMPLE, SETTINGS, Scenario, checked_scenario
from .study_file import parse_toml, toml_text

KEYS = ("title", "kind", "methods", "replicates", "seed", "level", "resamples", "keep")
MOST_POINTS = 2_000
MOST_METHODS = 50


@dataclass(frozen=True, eq=False)
class Study:
    """Checked and ready to run. Make one with `as_study`."""

    title: str
    kind: str
    entries: tuple[Entry, ...]
    replicates: int
    seed: int
    level: float
    keep: bool
    points: tuple[dict[str, Any], ...]  # the grid's values at each scenario, as the table has them
    scenarios: tuple[Scenario, ...] = field(repr=False)
    pilot: Pilot | None = field(repr=False)
    settings: dict[str, Any] = field(repr=False)  # as given, with any data written out

    @property
    def grid(self) -> list[str]:
        return list(self.points[0])

    @property
    def tests(self) -> bool:
        return KINDS[self.kind].tests

    def seconds_each(self, scenario: Scenario) -> float:
        """Rough seconds on one core for one replicate of all methods."""
        cost, n, d = KINDS[self.kind].cost, scenario.n, scenario.d
        return sum(cost(e.key, e.scatter, n, d, e.resamples) + 2e-4 for e in self.entries)

    @property
    def seconds(self) -> float:
        return self.replicates * sum(map(self.seconds_each, self.scenarios))

    def to_toml(self) -> str:
        """A study file that needs no other file."""
        return toml_text(self.settings)

    def changed(self, **settings: Any) -> "Study":
        return as_study(self.settings | settings)


def as_study(given: Any) -> Study:
    """From a Study, a dict, or the path of a study file."""
    if isinstance(given, Study):
        return given
    if isinstance(given, Mapping):
        return checked_study(given, Path())
    if isinstance(given, str | Path):
        refuse_when_serving("read a study file")
        return checked_study(parse_toml(read_file(Path(given))), Path(given).parent)
    raise InputError("A study must be the path of a study file, a dict or a Study.")


def refuse_when_serving(what: str) -> None:
    if serving():
        raise InputError(f"A shared server does not {what}. Run the study on your own machine.")


def checked_study(given: Mapping[str, Any], folder: Path | None) -> Study:
    """`folder` is where a data file is looked for. With None, no file is ever read."""
    settings = _plain(given)
    _known_keys(settings, (*KEYS, *SETTINGS, "grid", "data"), "A study")
    kind, title = settings.get("kind", "groups"), settings.get("title", "Simulation study")
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError(f"kind must be {listing(KINDS, last='or')}, not {kind!r}.")
    if not (isinstance(title, str) and title.isprintable()):
        raise InputError(f"title must be one line of text, not {title!r}.")
    keep = settings.get("keep", False)
    if not isinstance(keep, bool):
        raise InputError(f"keep must be true or false, not {keep!r}.")
    for name in {"level", "resamples"} & settings.keys():
        if not KINDS[kind].tests:
            raise InputError(f"{name} applies to tests only. Remove it.")
    entries = _entries(settings, KINDS[kind])
    pilot = None
    if "data" in settings:
        _known_keys(settings["data"], DATA_KEYS, "data")
        with _about("data"):
            pilot, settings["data"] = checked_pilot(settings["data"], None if serving() else folder)
    points, scenarios = _grid(settings, KINDS[kind], pilot)
    return Study(
        title,
        kind,
        entries,
        whole_number(settings.get("replicates", 1_000), "replicates", 2, 10**9),
        whole_number(settings.get("seed", 0), "seed", 0, 2**63 - 1),
        bounded(settings.get("level", 0.05), "level", 1e-6, 0.5),
        keep,
        points,
        scenarios,
        pilot,
        settings,
    )


def _entries(settings: Mapping[str, Any], kind: StudyKind) -> tuple[Entry, ...]:
    methods = settings.get("methods")
    if not isinstance(methods, list) or not 0 < len(methods) <= MOST_METHODS:
        raise InputError(
            f"methods must be a list of 1 to {MOST_METHODS} methods, from "
            f"{listing(kind.methods.keys(), 30)}."
        )
    resamples = whole_number(settings.get("resamples", 0), "resamples", 0, limits().resamples)
    entries: dict[str, Entry] = {}
    for place, method in enumerate(methods, 1):
        with _about(f"methods, entry {place}"):
            entry = checked_entry(method, kind, resamples)
            if entries.setdefault(entry.label, entry) is not entry:
                raise InputError(f"'{entry.label}' is there twice. Give one of them a label.")
    return tuple(entries.values())


def _grid(
    settings: Mapping[str, Any], kind: StudyKind, pilot: Pilot | None
) -> tuple[tuple[dict[str, Any], ...], tuple[Scenario, ...]]:
    grid = settings.get("grid", {})
    _known_keys(grid, SETTINGS, "grid")
    for name, values in grid.items():
        if name in settings:
            raise InputError(f"{name} is set both on its own and in grid. Remove one of them.")
        if not isinstance(values, list) or not values:
            raise InputError(f"grid.{name} must be a list of the values to try.")
        if len({_cell(value) for value in values}) < len(values):
            raise InputError(f"grid.{name} has a value twice. Remove one of them.")
    count, most = math.prod(map(len, grid.values())), MOST_POINTS // (10 if serving() else 1)
    if count > most:
        raise InputError(f"grid has {count:,} combinations; the limit is {most:,}. Use fewer.")
    points, scenarios = [], []
    for values in itertools.product(*grid.values()):
        point = dict(zip(grid, values, strict=True))
        points.append({name: _cell(value) for name, value in point.items()})
        where = ", ".join(f"{name} = {value}" for name, value in points[-1].items())
        with _about(f"grid, at {where}") if point else contextlib.nullcontext():
            scenarios.append(checked_scenario({**settings, **point}, kind.grouped, pilot))
    for name in PARAMETERS.keys() & {*settings, *grid}:
        if not any(name in scenario.parameters for scenario in scenarios):
            raise InputError(
                f"{name} is not a parameter of the study's law. Remove it, or set law."
            )
    if pilot is not None and all(scenario.law != RESAMPLE for scenario in scenarios):
        raise InputError('data is used by law = "resample" only. Remove it, or set that law.')
    return tuple(points), tuple(scenarios)


def _cell(value: Any) -> Any:
    return value if isinstance(value, str | int | float) else str(value)


def _known_keys(table: Any, valid: Iterable[str], what: str) -> None:
    valid = list(valid)
    if not isinstance(table, dict):
        raise InputError(f"{what} must be a table, with keys from {listing(valid, 30)}.")
    for name in table:
        if name not in valid:
            near = difflib.get_close_matches(str(name), valid, 1)
            hint = f"Did you mean '{near[0]}'? " if near else ""
            if name in KEYS:
                hint = "It belongs above the first [table] of the file. "
            raise InputError(f"{what} has no key '{name}'. {hint}Its keys: {listing(valid, 30)}.")


@contextlib.contextmanager
def _about(key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"In {key}: {error}", columns=error.columns) from None


def _plain(value: Any, depth: int = 0) -> Any:
    """A copy in lists and dicts. A key whose value is None counts as left out."""
    if depth > 6:
        raise InputError("The study nests its lists or tables too deeply. Check the brackets.")
    if isinstance(value, Mapping):
        return {key: _plain(item, depth + 1) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple | range):
        return [_plain(item, depth + 1) for item in value]
    if hasattr(value, "__array__"):
        return np.asarray(value).tolist()
    return str(value) if isinstance(value, Path) else value
