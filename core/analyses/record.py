"""What a kind of analysis declares. Its page, command, report, code and saved file follow."""

import dataclasses
import inspect
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Self

from ..errors import InputError
from ..figures.analysis.projections import NamedView
from ..methods import Method
from ..notes import distinct
from ..results import plain
from ..runtime.limits import Limits
from ..runtime.work import Progress, Work
from ..tables.sample import Sample, make_sample
from ..tables.selection import Selection
from ..tables.table import Table
from .sections import Section
from .settings import Flag, Flags, Setting, option_controls

_METAVARS = {bool: "", int: "N", float: "P"}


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


@dataclass(frozen=True, kw_only=True)
class AnalysisKind:
    """A subclass's fields are its settings, and their names are keys of the saved file."""

    key: ClassVar[str]
    question: ClassVar[str]
    page: ClassVar[str]
    part: ClassVar[Mapping[str, Any]] = {}  # the controls that open its part of that page
    command: ClassVar[str | None] = None  # without one, `medianlab run` runs its saved file
    roles: ClassVar[tuple[str, ...]] = ()  # that it honours; without "group", that chooses rows
    more_flags: ClassVar[tuple[Flag, ...]] = ()  # beside, or in place of, those of its settings
    most_variables: ClassVar[int] = Limits.variables  # that its command takes unasked
    is_test: ClassVar[bool] = False  # and so takes its rows or subjects to be independent
    takes_unknown: ClassVar[bool] = False  # rows without a group are what it asks about

    def __post_init__(self) -> None:
        for name, setting in self.declared().items():
            self.settle(name, setting.check(getattr(self, name)))
        if method := self.method():
            self.settle("options", method.settings(vars(self)["options"]))

    def method(self) -> Method | None:
        """The one whose options are the setting `options`, if there is just one."""
        return None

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
    def sampling(cls) -> dict[str, bool]:
        """The switches of `make_sample` that it needs."""
        switches = {"for_model": cls.is_model(), "with_unknown": cls.takes_unknown}
        return {name: True for name, on in switches.items() if on}

    def calls(self, sample: Sample) -> list[Call]:
        """The first gives the answer. Raises InputError for a sample that does not suit."""
        raise NotImplementedError

    def sections(self, findings: "Findings") -> Iterator[Section]:
        """The first is the answer."""
        raise NotImplementedError

    def later_calls(self, findings: "Findings") -> list[Call]:
        """Those that take a result instead of the data. The script ends with them."""
        return []

    def resolved(self, sample: Sample) -> Self:
        """With the defaults that depend on the data filled in, as its page would show them."""
        return self

    def without(self, refused: Collection[str]) -> dict[str, Any]:
        """The settings to change so that these calls are not made, if the others can stand."""
        return {}

    def controls(self, sample: Sample) -> dict[str, Any]:
        """The values that make its page show this analysis."""
        values = {s.control: getattr(self, name) for name, s in self.declared().items()}
        lists = {name: list(value) for name, value in values.items() if isinstance(value, tuple)}
        controls = {name: value for name, value in (values | lists).items() if name}
        if method := self.method():
            controls |= option_controls(method, vars(self)["options"])
        return controls | {**self.part}

    @classmethod
    def own_flags(cls) -> list[Flag]:
        flags = {}
        for name, it in cls.declared().items():
            if it.flag:
                default = getattr(cls, name)
                flags[it.flag] = Flag(
                    it.flag, it.help, _METAVARS.get(type(default), "KEY"), default
                )
        return [*(flags | {it.name: it for it in cls.more_flags}).values()]

    @classmethod
    def data_flags(cls, flags: Flags) -> Flags:
        """Those by which its command chooses the data."""
        return flags | {"most-variables": cls.most_variables}

    @classmethod
    def given(cls, flags: Flags) -> dict[str, Any]:
        """The settings that have a flag of their own."""
        return {name: flags[it.flag] for name, it in cls.declared().items() if it.flag}

    @classmethod
    def from_flags(cls, flags: Flags, sample: Sample) -> "AnalysisKind":
        return cls(**cls.given(flags))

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


def sample_for(
    kind: type[AnalysisKind] | AnalysisKind, table: Table, selection: Selection
) -> Sample:
    """Given settings may honour more roles than their kind."""
    return make_sample(table, selection, roles=kind.roles, **kind.sampling())


@dataclass(frozen=True, eq=False)
class Analysis:
    table: Table
    sample: Sample
    settings: AnalysisKind
    _: KW_ONLY
    view: NamedView | None = None
    table_selection: Selection | None = None  # where its page has narrowed it to one group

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

    def results(self) -> tuple[dict[str, Any], list[str]]:
        """Those that were not refused, by their calls' names; and their notes, or why not."""
        results, notes = {}, []
        for call in self.analysis.calls:
            if isinstance(outcome := self.outcomes[call.key], InputError):
                notes.append(f"Unavailable: {call.name}. {outcome}")
            else:
                results[call.name] = outcome
                notes += outcome.notes
        return results, notes

    def sections(self) -> Iterator[Section]:
        return self.analysis.settings.sections(self)

    def as_plain(self) -> dict[str, Any]:
        return self.analysis.settings.exported(self)
