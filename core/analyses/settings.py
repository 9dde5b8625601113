"""A setting is declared once. Its control, its flag and its key in a saved file follow."""

import dataclasses
import json
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError
from ..figures.analysis.outlines import ELLIPSE, OUTLINE_HELP, OUTLINES
from ..inference.resampling.engine import checked_resamples
from ..methods import Method
from ..runtime.work import Work
from ..scatter import SCATTERS
from ..tables.sample import Sample
from ..text.wording import listing, shortened

Options = dict[str, str | int | float | list[int | float] | None]  # of a method, as saved
Flags = dict[str, Any]  # by name. True is a switch, a list repeats the flag, None leaves it out


@dataclass(frozen=True)
class Flag:
    """Of a command. It takes a value like its default: with False none, and with None a word."""

    name: str
    help: str
    metavar: str = "KEY"
    default: Any = None
    repeats: bool = False


@dataclass(frozen=True)
class Setting:
    """With a `label`, a page can draw its control unaided: a menu of its `choices`, or else a
    switch or a number, as its default is."""

    title: str  # in a sentence, after "the choice of"
    control: str | None = None  # its name on the page, and in links
    flag: str | None = None
    check: Callable[[Any], Any] = lambda value: value  # raises InputError, or tidies the value
    changes_results: bool = True  # or it only chooses what is shown
    help: str = ""
    label: str = ""
    choices: Callable[[Sample], Mapping[Any, str]] | None = None  # each with its name
    usual: Callable[[Sample], Any] | None = None  # for a default that depends on the data
    public: bool = False  # its choices tell nothing of the data, so the address may show them
    bounds: tuple[float, float | None] = (0, None)  # None is the limit on resamples
    step: float | None = None
    rare: bool = False  # folded away under Options
    needs: tuple[str, Callable[[Any], bool]] | None = None  # of an earlier control, or it is idle

    def __call__(self, default: Any = dataclasses.MISSING) -> Any:
        """The dataclass field."""
        if isinstance(default, dict):
            return field(default_factory=default.copy, metadata={"setting": self})
        return field(default=default, metadata={"setting": self})


def one_of(name: str, options: Collection[Any]) -> Callable[[Any], Any]:
    """A setting's check."""

    def check(value: Any) -> Any:
        if value not in options:
            valid = listing(options, 12, "or")
            raise InputError(f"{name} must be {valid}, not '{shortened(value)}'.")
        return value

    return check


def some_of(name: str, options: Collection[Any]) -> Callable[[Sequence[Any]], tuple[Any, ...]]:
    """The check of a setting that holds several. Each is kept once."""
    return lambda values: tuple(dict.fromkeys(map(one_of(f"Each of {name}", options), values)))


OUTLINE = Setting(
    "outline",
    "outline",
    check=one_of("outline", OUTLINES),
    changes_results=False,
    help=OUTLINE_HELP,
    label="Outline",
    choices=lambda sample: OUTLINES,
    public=True,
)
WITH_ELLIPSES = "outline", lambda outline: outline == ELLIPSE
SCATTER = Setting("scatter", "scatter", check=lambda key: SCATTERS[key].key)
OPTIONS = Setting("options")
RESAMPLES = Setting(
    "resamples",
    "resamples",
    "resamples",
    checked_resamples,
    help="More give a more precise p-value. With 0, only the large-sample p-value is given.",
    label="Resamples",
    step=1000,
    rare=True,
)
SEED = Setting(
    "seed",
    "seed",
    "seed",
    lambda seed: Work.checked(seed, None, None).seed,
    help="The same seed gives the same result on the page, in the command and in the library.",
    label="Seed",
    bounds=(0, 2**31 - 1),
    rare=True,
)
METHOD_FLAGS = (
    Flag("scatter", "The scatter to whiten with. By default the method's."),
    Flag("option", "An option of the method; may be repeated.", "NAME=VALUE", repeats=True),
)


def option_controls(method: Method, options: Mapping[str, Any]) -> dict[str, Any]:
    return {f"{method.key}.{name}": value for name, value in options.items()}


def option_flags(method: Method, options: Mapping[str, Any]) -> Flags:
    changed = {
        name: options[name] for name, usual in method.settings({}).items() if options[name] != usual
    }
    words = {name: it if isinstance(it, str) else json.dumps(it) for name, it in changed.items()}
    return {"option": [f"{name}={word}" for name, word in words.items()]}


def options_from(pairs: Sequence[str] | None, method: Method) -> Options:
    """`name=value` pairs. A value is a number, a list of numbers, or else a word."""
    options = {}
    for pair in pairs or ():
        name, equals, text = (part.strip() for part in pair.partition("="))
        if not equals:
            raise InputError(f"--option takes name=value, such as k=2; not '{pair}'.")
        try:
            options[name] = json.loads(f"[{text}]" if "," in text and text[0] != "[" else text)
        except ValueError:
            options[name] = text
    method.settings(options)  # refuses names such as rng, which would clash with an argument
    return options


def method_arguments(method: Method, scatter: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The library's keywords: the scatter if the method takes one, and the options."""
    return ({"scatter": scatter} if method.scatter_if_taken(scatter) else {}) | dict(options)
