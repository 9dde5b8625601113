"""Method records and their tables. Menus, commands, studies and tests all read these."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import Flag, auto
from numbers import Real
from typing import Any, Generic, TypeVar

from .errors import InputError
from .notes import Note, caution
from .runtime.limits import Limits
from .runtime.work import whole_number
from .text.wording import counted, listing, quoted

T = TypeVar("T")


class Invariance(Flag):
    """Changes of the data that an estimate follows exactly, or that leave a statistic alone."""

    SHIFT = auto()
    ROTATION = auto()
    RESCALING = auto()  # each variable by its own factor
    LINEAR = auto()
    ROW_ORDER = auto()


RIGID = Invariance.SHIFT | Invariance.ROTATION | Invariance.ROW_ORDER
COORDINATEWISE = Invariance.SHIFT | Invariance.RESCALING | Invariance.ROW_ORDER
AFFINE = RIGID | Invariance.RESCALING | Invariance.LINEAR
AFFINE_BY_ROW_INDEX = AFFINE & ~Invariance.ROW_ORDER


@dataclass(frozen=True)
class Option:
    """A setting of a method: a whole number, a number, one of `choices`, or something `custom`."""

    name: str
    label: str
    default: Any
    help: str
    kind: type = str
    choices: tuple[str, ...] = ()
    least: float = 0
    most: float | None = None
    custom: str = ""  # what else it takes, in words; the method checks that itself
    numerical: bool = False  # steers the computation, not the estimate, so pages leave it out

    def checked(self, value: Any) -> Any:
        if value is None:
            return self.default
        if self.kind is int:
            most = None if self.most is None else int(self.most)
            return whole_number(value, self.name, int(self.least), most)
        if self.kind is float:
            upper = math.inf if self.most is None else self.most
            if isinstance(value, Real) and self.least < float(value) < upper:
                return float(value)
            bounds = f"above {self.least:g}" + (
                "" if self.most is None else f" and below {upper:g}"
            )
            raise InputError(f"{self.name} must be a number {bounds}, not {value!r}.")
        if value in self.choices if isinstance(value, str) else self.custom:
            return value
        valid = [*self.choices, self.custom] if self.custom else self.choices
        raise InputError(f"{self.name} must be {listing(valid, 20, 'or')}, not {value!r}.")


def iteration_options(tol: float, max_iter: int) -> tuple[Option, Option]:
    return (
        Option("tol", "Tolerance", tol, "Relative to the spread.", float, most=1, numerical=True),
        Option(
            "max_iter", "Most steps", max_iter, "Stop after so many.", int, least=1, numerical=True
        ),
    )


def stopped_early(what: str, n_iter: int) -> Note:
    return caution(
        "unconverged",
        f"{what} had not converged after {counted(n_iter, 'step')}; this is its last value. "
        "Raise max_iter.",
    )


@dataclass(frozen=True, kw_only=True)
class Method:
    key: str
    label: str
    summary: str
    citation: str
    invariances: Invariance
    cost: Callable[[int, int], float]  # rough seconds on one core, from n and d, less the scatter's
    options: tuple[Option, ...] = ()
    default_scatter: str | None = None  # None where the method takes no scatter
    implied_scatter: str | None = None  # takes none, but may be told the one that it uses anyway
    optional_scatter: str | None = None  # takes none, or this one
    robust: bool = True  # False where one wild row can carry the result away
    name: str = ""  # in messages, where the key would not do

    # Its own requirements, besides its scatter's. `samples.requirements` checks them.
    needs_full_rank: bool = True
    least_rows: Callable[[int, int], int] = lambda d, groups: 1
    least_variables: int = 1
    most_variables: int = Limits.variables
    instead: str = ""  # what else to choose when the number of variables rules it out

    def rows_needed(self, d: int, groups: int = 1) -> int:
        return max(self.least_rows(d, groups), d + 1 if self.needs_full_rank else 1)

    def scatter_to_use(self, asked: Any) -> Any:
        """The scatter that was asked for, or its own; None if it takes none."""
        if self.default_scatter is not None:
            return self.default_scatter if asked is None else asked
        if asked is None or (isinstance(asked, str) and asked == self.implied_scatter):
            return None
        if isinstance(asked, str) and asked == self.optional_scatter:
            return asked
        known = [key for key in (self.implied_scatter, self.optional_scatter) if key]
        own = f" other than {quoted(known, last='or')}" if known else ""
        raise InputError(f"{self.key} takes no scatter{own}. Leave the scatter out.")

    def scatter_if_taken(self, scatter: T) -> T | None:
        """For a scatter that was chosen once for many methods, of which some take none."""
        taken = self.default_scatter is not None or scatter == self.optional_scatter
        return scatter if taken else None

    def settings(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Every option's value: the given one, checked, or the default."""
        names = [option.name for option in self.options]
        for name in given:
            if name not in names:
                valid = f"Its options are {listing(names, 20)}" if names else "It takes none"
                raise InputError(f"{self.key} has no option '{name}'. {valid}.")
        return {option.name: option.checked(given.get(option.name)) for option in self.options}


M = TypeVar("M", bound=Method)


class MethodTable(Generic[M]):
    """The methods of one family, in menu order."""

    def __init__(self, family: str, *methods: M) -> None:
        self.family = family
        self._methods = {method.key: method for method in methods}

    def __getitem__(self, key: object) -> M:
        if isinstance(key, str) and key in self._methods:
            return self._methods[key]
        raise InputError(
            f"There is no {self.family} {key!r}. Choose {listing(self._methods, 30, 'or')}."
        )

    def __contains__(self, key: object) -> bool:
        return isinstance(key, str) and key in self._methods

    def __iter__(self) -> Iterator[M]:
        return iter(self._methods.values())

    def __len__(self) -> int:
        return len(self._methods)

    def keys(self) -> list[str]:
        return list(self._methods)

    def labels(self) -> dict[str, str]:
        return {key: method.label for key, method in self._methods.items()}


def described(records: Iterable[Method]) -> str:
    """For a menu's help: what each method is."""
    return "\n".join(f"- **{record.label}**: {record.summary}" for record in records)
