"""A study: which methods meet which samples, and how often."""

import contextlib
import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import tomli_w
from msgspec import Meta

from ...errors import InputError
from ...runtime.files import read_file
from ...runtime.limits import Limits, serving
from ...text.validation import converted, require_known_keys, validated
from ...text.wording import listing
from ..laws import PARAMETERS
from .kinds import KINDS, Entry, StudyKind, checked_entry
from .pilot import Pilot, checked_pilot
from .scenarios import RESAMPLE, Scenario
from .settings import SETTINGS, Naming, checked_scenario
from .study_file import parse_toml
from .units import Unit

MOST_POINTS = 2_000
MOST_METHODS = 50
_KindKey: Any = Literal[tuple(KINDS)]
_GridValues = Annotated[list[Any], Meta(min_length=1, description="a list of the values to try")]


@dataclass(frozen=True, eq=False)
class _Keys:
    """The keys of a study file, but for its data and those that may vary in its grid."""

    title: str = "Simulation study"
    kind: _KindKey = "groups"
    methods: Any = None  # which ones there are depends on the kind
    replicates: Annotated[int, Meta(ge=2, le=10**9)] = 1_000
    seed: Annotated[int, Meta(ge=0, le=2**63 - 1)] = 0
    level: Annotated[float, Meta(ge=1e-6, le=0.5)] = 0.05
    resamples: Annotated[int, Meta(ge=0, le=Limits.resamples)] = 0
    keep: bool = False
    grid: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, kw_only=True)
class Study(_Keys):
    """Checked and ready to run. Make one with `as_study`."""

    entries: tuple[Entry, ...]  # the methods, with all their settings
    points: tuple[dict[str, Any], ...]  # the grid's values at each scenario, as the table has them
    scenarios: tuple[Scenario, ...] = field(repr=False)
    pilot: Pilot | None = field(repr=False)
    settings: dict[str, Any] = field(repr=False)  # as given, with any data written out
    naming: Naming = field(repr=False)
    checks_size: bool = True

    @property
    def tests(self) -> bool:
        return KINDS[self.kind].tests

    @property
    def unit(self) -> Unit:
        """What `rows` counts."""
        return self.pilot.unit if self.pilot and all(map(self.pilot_of, self.scenarios)) else Unit()

    def pilot_of(self, scenario: Scenario) -> Pilot | None:
        """None for a scenario that draws from a law."""
        return self.pilot if scenario.law == RESAMPLE else None

    @cached_property
    def runs(self) -> tuple[Scenario, ...]:
        """The scenarios, and then for tests those without a shift that the grid lacks.

        Folders know a run by its place here, so this order must never change.
        """
        if not (self.tests and self.checks_size):
            return self.scenarios
        given = {_key(s.unshifted()) for s in self.scenarios if s.null_holds()}
        nulls = {_key(null): null for null in map(Scenario.unshifted, self.scenarios)}
        return (*self.scenarios, *(null for key, null in nulls.items() if key not in given))

    @cached_property
    def size_runs(self) -> tuple[int, ...]:
        """For each scenario, the place of the run that gives its tests' size."""
        places = {_key(s.unshifted()): at for at, s in enumerate(self.runs) if s.null_holds()}
        return tuple(
            at if s.null_holds() else places[_key(s.unshifted())]
            for at, s in enumerate(self.scenarios)
        )

    def without_sizes(self) -> "Study":
        """For a caller that has no use for the runs without a shift, or makes its own."""
        return replace(self, checks_size=False)

    def seconds_each(self, scenario: Scenario) -> float:
        """Rough seconds on one core for one replicate of all methods."""
        cost, n, d = KINDS[self.kind].cost, scenario.n, scenario.d
        return sum(cost(e.key, e.scatter, n, d, e.resamples) + 2e-4 for e in self.entries)

    @property
    def seconds(self) -> float:
        return self.replicates * sum(map(self.seconds_each, self.runs))

    def to_toml(self) -> str:
        """A study file that needs no other file."""
        return tomli_w.dumps(self.settings)

    def changed(self, **settings: Any) -> "Study":
        return checked_study(self.settings | settings, Path(), on_page=self.naming.on_page)


def _key(scenario: Scenario) -> tuple[Any, ...]:
    return tuple(scenario.identity().values())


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


def checked_study(given: Mapping[str, Any], folder: Path | None, *, on_page: bool = False) -> Study:
    """`folder` is where a data file is looked for. With None, no file is ever read.

    `on_page` says that the settings come from controls, so that refusals name those.
    """
    settings, naming = _plain(given), Naming(on_page)
    names = [key.name for key in fields(_Keys)]
    require_known_keys(settings, [*names, "data", *SETTINGS], "A study")
    own = {name: value for name, value in settings.items() if name in names}
    keys = validated(own, _Keys, "A study", strict=False)
    kind, data = KINDS[keys.kind], converted(settings.get("data", {}), dict[str, Any], "data")
    for name in {*keys.grid, *data} & ({*names} - {"grid"}):
        table = "grid" if name in keys.grid else "data"
        raise InputError(f"{table} has no key '{name}'. It belongs above the file's first [table].")
    if not keys.title.isprintable():
        raise InputError(f"title must be one line of text, not {keys.title!r}.")
    for name in {"level", "resamples"} & settings.keys():
        if not kind.tests:
            raise InputError(f"{name} applies to tests only. Remove it.")
    entries = _entries(keys.methods, kind, keys.resamples)
    pilot = None
    if "data" in settings:
        with _about("" if on_page else "In data"):
            pilot, settings["data"] = checked_pilot(
                data, None if serving() else folder, kind.grouped
            )
    fixed = {name: value for name, value in settings.items() if name in SETTINGS}
    points, scenarios = _grid(keys.grid, fixed, kind, pilot, naming)
    return Study(
        **vars(keys),
        entries=entries,
        points=points,
        scenarios=scenarios,
        pilot=pilot,
        settings=settings,
        naming=naming,
    )


def _entries(methods: Any, kind: StudyKind, resamples: int) -> tuple[Entry, ...]:
    if not isinstance(methods, list) or not 0 < len(methods) <= MOST_METHODS:
        raise InputError(
            f"methods must be a list of 1 to {MOST_METHODS} methods, from "
            f"{listing(kind.methods.keys(), 30)}."
        )
    entries: dict[str, Entry] = {}
    for place, method in enumerate(methods, 1):
        with _about(f"In methods, entry {place}"):
            entry = checked_entry(method, kind, resamples)
            if entries.setdefault(entry.label, entry) is not entry:
                raise InputError(f"'{entry.label}' is there twice. Give one of them a label.")
    return tuple(entries.values())


def _grid(
    grid: dict[str, Any],
    fixed: dict[str, Any],
    kind: StudyKind,
    pilot: Pilot | None,
    naming: Naming,
) -> tuple[tuple[dict[str, Any], ...], tuple[Scenario, ...]]:
    require_known_keys(grid, list(SETTINGS), "grid")
    for name, values in grid.items():
        if name in fixed:
            raise InputError(f"{name} is set both on its own and in grid. Remove one of them.")
        converted(values, _GridValues, f"grid.{name}")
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
        with _about(f"In grid, at {where}" if point and not naming.on_page else ""):
            scenarios.append(checked_scenario(fixed | point, kind.grouped, pilot, naming))
    for name, needed in (("block_spread", "blocks"), ("subject_spread", "subject_rows")):
        if name in {*fixed, *grid} and needed not in {*fixed, *grid}:
            raise InputError(f"{name} has no use without {needed}. Remove it, or set {needed}.")
    for name in PARAMETERS.keys() & {*fixed, *grid}:
        if not any(name in scenario.parameters for scenario in scenarios):
            raise InputError(
                f"{name} is not a parameter of the study's law. Remove it, or set law."
            )
    if pilot is not None and all(scenario.law != RESAMPLE for scenario in scenarios):
        raise InputError('data is used by law = "resample" only. Remove it, or set that law.')
    return tuple(points), tuple(scenarios)


def _cell(value: Any) -> Any:
    return value if isinstance(value, str | int | float) else str(value)


@contextlib.contextmanager
def _about(opening: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.after(f"{opening}: " if opening else "") from None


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
