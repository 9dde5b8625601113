"""What a kind of analysis declares. Its page, command, report, code and saved file follow."""

import dataclasses
import inspect
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import pandas as pd

from ..errors import InputError
from ..figures.analysis.projections import NamedView
from ..inference.resampling.engine import checked_resamples
from ..methods import Method
from ..notes import distinct
from ..results import Verdict, plain
from ..runtime.work import Progress, Work
from ..scatter import SCATTERS
from ..tables.sample import Sample, Selection, make_sample
from ..tables.table import Table
from .common.methods import Sources

Options = dict[str, str | int | float | list[int | float] | None]  # of a method, as saved
Flags = dict[str, Any]  # True is a switch, a list repeats the flag, and None leaves it out


@dataclass(frozen=True)
class Setting:
    title: str  # in a sentence, after "the choice of"
    control: str | None = None  # on the kind's page
    flag: str | None = None  # of its command
    check: Callable[[Any], Any] = lambda value: value  # raises InputError, or tidies the value
    steers: bool = True  # False if it only chooses what is shown, and changes no result

    def __call__(self, default: Any = dataclasses.MISSING) -> Any:
        """The dataclass field."""
        if isinstance(default, dict):
            return field(default_factory=default.copy, metadata={"setting": self})
        return field(default=default, metadata={"setting": self})


SCATTER = Setting("scatter", "scatter", check=lambda key: SCATTERS[key].key)
OPTIONS = Setting("options")
RESAMPLES = Setting("resamples", "resamples", "resamples", checked_resamples)
SEED = Setting("seed", "seed", "seed", lambda seed: Work.checked(seed, None, None).seed)


@dataclass(frozen=True)
class Call:
    """One call of a public function. Page, command and script all make it from this."""

    key: str  # of its result in JSON, and in the script
    name: str
    function: Callable[..., Any]
    inputs: tuple[Any, ...]  # the checked data
    written: tuple[str, ...]  # the same in the script, in terms of `sample`
    arguments: dict[str, Any]
    seconds: float  # rough, on one core

    def run(self, progress: Progress | None = None) -> Any:
        return inspect.unwrap(self.function)(*self.inputs, progress=progress, **self.arguments)


@dataclass(frozen=True)
class Section:
    """A part of the report. The first of a kind's sections is its answer."""

    question: str
    verdict: Verdict | None = None  # None where there is only a refusal among the notes
    method: str = ""  # its paragraph under Methods
    asides: Sequence[Verdict] = ()
    notes: Sequence[str] = ()
    clouds: Mapping[str, Any] = field(default_factory=dict)  # figures that go side by side
    legend: str = ""
    figures: Mapping[str, Any] = field(default_factory=dict)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    shown: Callable[[pd.DataFrame], pd.DataFrame] = lambda rows: rows  # a table's rows, to read


@dataclass(frozen=True, kw_only=True)
class AnalysisKind:
    """A subclass's fields are its settings, and their names are keys of the saved file."""

    key: ClassVar[str]
    question: ClassVar[str]
    page: ClassVar[str]
    part: ClassVar[Mapping[str, Any]] = {}  # the controls that open its part of that page
    command: ClassVar[str | None] = None  # without one, `medianlab run` runs its saved file
    roles: ClassVar[tuple[str, ...]] = ()  # that it honours; without "group", that chooses rows
    is_test: ClassVar[bool] = False  # and so takes its rows or subjects to be independent

    def __post_init__(self) -> None:
        for name, setting in self.declared().items():
            self.settle(name, setting.check(getattr(self, name)))

    def settle(self, name: str, value: Any) -> None:
        """For `__post_init__`: keep a setting in its checked form."""
        object.__setattr__(self, name, value)

    @classmethod
    def declared(cls) -> dict[str, Setting]:
        return {field.name: field.metadata["setting"] for field in dataclasses.fields(cls)}

    @classmethod
    def is_model(cls) -> bool:
        return "factors" in cls.roles

    @classmethod
    def sample(cls, table: Table, selection: Selection) -> Sample:
        return make_sample(table, selection, for_model=cls.is_model(), roles=cls.roles)

    def calls(self, sample: Sample) -> list[Call]:
        """The first gives the answer. Raises InputError for a sample that does not suit."""
        raise NotImplementedError

    def sections(self, findings: "Findings", cite: Sources) -> list[Section]:
        raise NotImplementedError

    def later_calls(self, findings: "Findings") -> list[Call]:
        """Those that take a result instead of the data. The script ends with them."""
        return []

    def resolved(self, sample: Sample) -> Self:
        """With the defaults that depend on the data filled in, as its page would show them."""
        return self

    def controls(self, sample: Sample) -> dict[str, Any]:
        """The values that make its page show this analysis."""
        values = {s.control: getattr(self, name) for name, s in self.declared().items()}
        lists = {name: list(value) for name, value in values.items() if isinstance(value, tuple)}
        return {name: value for name, value in (values | lists).items() if name} | {**self.part}

    def flags(self, sample: Sample) -> list[Flags]:
        """For each time that its command must be run, the flags besides those of the data."""
        return [{s.flag: getattr(self, name) for name, s in self.declared().items() if s.flag}]

    def answer(self, findings: "Findings") -> Any:
        """The first result, with the notes on its data."""
        first = next(iter(findings.outcomes.values()))
        notes = distinct(first.notes, findings.analysis.sample.notes)
        return dataclasses.replace(first, notes=notes)

    def exported(self, findings: "Findings") -> dict[str, Any]:
        """The answer's fields, and each further result under its key."""
        values, unavailable = plain(findings.answer), {}
        for call in findings.analysis.calls[1:]:
            outcome = findings.outcomes[call.key]
            if isinstance(outcome, InputError):
                unavailable[call.key], outcome = str(outcome), None
            values[call.key] = plain(outcome)
        return values | {"unavailable": unavailable} if findings.analysis.calls[1:] else values

    def printed(self, findings: "Findings") -> list[str]:
        """The paragraphs that its command prints."""
        further = ((call.name, findings.outcomes[call.key]) for call in findings.analysis.calls[1:])
        return [
            str(findings.answer),
            *(f"{name}: {it}" if isinstance(it, InputError) else str(it) for name, it in further),
        ]


@dataclass(frozen=True, eq=False)
class Analysis:
    table: Table
    sample: Sample
    settings: AnalysisKind
    view: NamedView | None = field(default=None, kw_only=True)

    @property
    def calls(self) -> list[Call]:
        return self.settings.calls(self.sample)

    def run(self, progress: Progress | None = None) -> "Findings":
        """A further call that is refused does not cost the others their results."""
        calls, outcomes = self.calls, {}
        steps = Work.checked(0, None, progress).split(*(call.seconds for call in calls))
        for call, step in zip(calls, steps, strict=True):
            try:
                outcomes[call.key] = call.run(step.progress)
            except InputError as error:
                if not outcomes:
                    raise
                outcomes[call.key] = error
        return Findings(self, outcomes)


@dataclass(frozen=True, eq=False)
class Findings:
    analysis: Analysis
    outcomes: dict[str, Any]  # for each call in order, its result or its InputError

    @property
    def answer(self) -> Any:
        return self.analysis.settings.answer(self)

    def as_plain(self) -> dict[str, Any]:
        return self.analysis.settings.exported(self)


def option_controls(method: Method, options: Mapping[str, Any]) -> dict[str, Any]:
    return {f"{method.key}.{name}": value for name, value in options.items()}


def option_flags(method: Method, options: Mapping[str, Any]) -> Flags:
    changed = {
        name: options[name] for name, usual in method.settings({}).items() if options[name] != usual
    }
    words = {name: it if isinstance(it, str) else json.dumps(it) for name, it in changed.items()}
    return {"option": [f"{name}={word}" for name, word in words.items()]}


def method_arguments(method: Method, scatter: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The library's keywords: the scatter if the method takes one, and the options."""
    return ({"scatter": scatter} if method.scatter_if_taken(scatter) else {}) | dict(options)
