"""One sample: is the centre at a point, or do pairs differ?"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar

import numpy as np

from ...errors import InputError
from ...figures.analysis.groups import null_figure
from ...figures.analysis.projections import NamedView, view_of
from ...inference.one_sample import (
    AUTO,
    POINT_TESTS,
    SIGNED_RANK,
    compare_to_point,
    estimates_cost,
    holds_shape,
    point_test_cost,
)
from ...inference.one_sample.estimates import telling_pair
from ...inference.one_sample.pairing import paired_differences, suggested_pairs
from ...inference.one_sample.rounding import with_exact_ties
from ...inference.one_sample.subjects import independent_rows
from ...inference.record import chosen_test
from ...methods import Method, described
from ...notes import Notes, Remedy, caution, distinct
from ...results import TestResult, Verdict, plain
from ...samples.cloud import Cloud, as_cloud
from ...samples.design import Grouped
from ...tables.sample import Sample
from ...text.typed_lists import format_names, format_numbers, parse_names, parse_numbers
from ...text.wording import quoted
from ..record import AnalysisKind, Call, Findings
from ..sections import Drawing, Section
from ..settings import (
    METHOD_FLAGS,
    OPTIONS,
    RESAMPLES,
    SCATTER,
    SEED,
    Flag,
    Flags,
    Options,
    Setting,
    method_arguments,
    option_flags,
    options_from,
)
from .figures import point_drawing
from .words import estimates_listing, on_point_test, point_verdict


def variable_names(sample: Sample) -> dict[str, str]:
    return {name: name for name in sample.x}


_NULL = Setting("null point", check=tuple)
_MINUS = Setting(
    "pairs",
    "minus",
    check=tuple,
    help="For two measurements of each subject, choose the earlier columns. They are subtracted, "
    "in this order, from the other variables, and the differences are tested.",
    label="For pairs, subtract",
    choices=variable_names,
)
_HOLD = Setting("shape under the flips")
_STATISTIC = Setting(
    "test",
    "test",
    "statistic",
    lambda key: POINT_TESTS[key].key,
    help=described(POINT_TESTS),
    label="Test",
    choices=lambda sample: POINT_TESTS.labels(),
    public=True,
)


def halves(sample: Sample, second: Sequence[str], what: str) -> tuple[list[str], list[str]]:
    """The variables in two equal halves, given the `second`, which the setting `what` names."""
    if unknown := [name for name in second if name not in sample.x]:
        raise InputError(f"{what} names {quoted(unknown)}, which is not among the variables.")
    return [name for name in sample.x if name not in second], list(second)


def _tested_data(sample: Sample, minus: Sequence[str]) -> Grouped:
    if not minus:
        return sample.data
    first, second = halves(sample, minus, "minus")
    differences = sample.data.cloud.remembered(
        ("minus", *second), lambda: as_cloud(paired_differences(sample.x[first], sample.x[second]))
    )
    return Grouped(differences, sample.design)


def tested_cloud(sample: Sample, minus: Sequence[str]) -> Cloud:
    """The rows, or the differences of their pairs; with subjects, each one's mean of those."""
    return independent_rows(_tested_data(sample, minus))[0]


def _mismatch_notes(sample: Sample, minus: Sequence[str]) -> Notes:
    """A caution where the names of the same columns suggest other pairs than their order gives."""
    first, second = halves(sample, minus, "minus")
    pairs = suggested_pairs(list(sample.x))
    partner = dict(pairs) | {earlier: later for later, earlier in pairs}
    matched = [partner.get(name, "") for name in first]
    if matched == second or set(matched) != set(second):
        return ()
    name, used, meant = next(
        it for it in zip(first, second, matched, strict=True) if it[1] != it[2]
    )
    text = (
        f"{quoted([used])} is subtracted from {quoted([name])}, though the names suggest "
        f"{quoted([meant])}. Columns are paired in the order in which they are given."
    )
    remedy = Remedy("choose", ("minus", tuple(matched)), "Pair them by name")
    return (caution("mismatched-pairs", text, remedy),)


def _require_varied(differences: Cloud) -> None:
    """A difference is no column of the table, so the usual advice to drop it would not work."""
    try:
        with_exact_ties(differences, np.zeros(differences.d)).require_full_rank()
    except InputError as error:
        raise InputError(f"{error.cause} Choose the automatic test, which allows that.") from None


def can_hold_shape(statistic: str, scatter: str, cloud: Cloud) -> bool:
    """Whether the library would use this scatter unasked, and fit it only once."""
    usual = scatter == POINT_TESTS[statistic].default_scatter
    return usual and holds_shape(statistic, None, cloud.n, cloud.d)


@dataclass(frozen=True, kw_only=True)
class OneSample(AnalysisKind):
    key = command = "one-sample"
    question = "Is the centre at this point?"
    page = "one_sample"
    roles = ("subject",)
    more_flags = (
        Flag("null", "The centre to test, a number for each variable.", "4,50,10"),
        Flag(
            "minus",
            "For paired data: subtract these from --columns. The null is then 0 by default.",
            "A,B,...",
        ),
        Flag(
            "statistic",
            "The test: auto by default, or signed-rank if --scatter or --option is given; or "
            "hotelling.",
        ),
        *METHOD_FLAGS,
    )
    part: ClassVar = {"question": "centre", "cloud": ""}

    null: tuple[float, ...] = _NULL()
    minus: tuple[str, ...] = _MINUS(())  # variables to subtract from the others, in order
    statistic: str = _STATISTIC("auto")
    scatter: str = SCATTER("dumbgen")
    options: Options = OPTIONS({})
    n_resamples: int = RESAMPLES(9999)
    seed: int = SEED(0)
    hold_shape: bool = _HOLD(False)  # where it can be held; the scatter then goes unnamed

    def method(self) -> Method:
        return POINT_TESTS[self.statistic]

    def _holds(self, sample: Sample) -> bool:
        return self.hold_shape and can_hold_shape(
            self.statistic, self.scatter, tested_cloud(sample, self.minus)
        )

    def calls(self, sample: Sample) -> list[Call]:
        data, x = _tested_data(sample, self.minus), "sample.x"
        cloud = independent_rows(data)[0]
        if self.minus:
            if self.statistic != AUTO.key and cloud.d < cloud.n:
                _require_varied(cloud)
            first, second = halves(sample, self.minus, "minus")
            x = f"sample.x[{first!r}] - sample.x[{second!r}].to_numpy()"
            x = f"({x}).set_axis({list(cloud.columns)!r}, axis=1)"
        own = method_arguments(POINT_TESTS[self.statistic], self.scatter, self.options)
        if self._holds(sample):
            del own["scatter"]
        arguments = {"null": list(self.null), "statistic": self.statistic, **own}
        arguments |= {"n_resamples": self.n_resamples, "rng": self.seed}
        seconds = point_test_cost(
            self.statistic, own.get("scatter"), cloud.n, cloud.d, self.n_resamples
        )
        seconds += estimates_cost(self.statistic, cloud.n, cloud.d)
        written = (x,) if sample.subjects is None else (x, "subjects=sample.subjects")
        return [Call("test", "Test", compare_to_point, (data,), written, arguments, seconds)]

    def controls(self, sample: Sample) -> dict[str, Any]:
        own: dict[str, Any] = {"null": format_numbers(self.null, ", ")}
        if can_hold_shape(self.statistic, self.scatter, tested_cloud(sample, self.minus)):
            own["refit"] = not self.hold_shape
        return super().controls(sample) | own

    @classmethod
    def data_flags(cls, flags: Flags) -> Flags:
        if flags["null"] is None and flags["minus"] is None:
            raise InputError(
                "Give the centre to test, such as --null 4,50,10; or --minus for pairs."
            )
        if flags["minus"] and not flags["columns"]:
            raise InputError("--minus needs --columns, to say what to subtract from.")
        both = {"columns": f"{flags['columns']},{flags['minus']}"} if flags["minus"] else {}
        return super().data_flags(flags) | both

    @classmethod
    def from_flags(cls, flags: Flags, sample: Sample) -> AnalysisKind:
        named, pairs = flags["scatter"], flags["option"]
        record = chosen_test(POINT_TESTS, flags["statistic"], named, pairs, SIGNED_RANK.key)
        scatter = record.scatter_to_use(named) or cls.scatter
        minus = tuple(sample.x)[len(parse_names(flags["columns"])) :] if flags["minus"] else ()
        cloud = tested_cloud(sample, minus)
        return cls(
            **cls.given(flags | {"statistic": record.key}),
            null=parse_numbers(flags["null"] or "0"),
            minus=minus,
            scatter=scatter,
            hold_shape=named is None and can_hold_shape(record.key, scatter, cloud),
            options=options_from(pairs, record),
        )

    def flags(self, sample: Sample) -> list[Flags]:
        record, [shared] = POINT_TESTS[self.statistic], super().flags(sample)
        flags: Flags = {}
        if self.minus:
            column_of = dict(zip(sample.x, sample.selection.columns, strict=True))
            for flag, names in zip(
                ("columns", "minus"), halves(sample, self.minus, "minus"), strict=True
            ):
                flags[flag] = format_names(column_of[name] for name in names)
        flags |= {
            "null": format_numbers(self.null),
            "scatter": None if self._holds(sample) else record.scatter_if_taken(self.scatter),
        }
        return [flags | shared | option_flags(record, self.options)]

    def verdict(self, sample: Sample, test: TestResult) -> Verdict:
        return point_verdict(test, bool(self.minus), sample.repeats)

    def _notes(self, sample: Sample, test: TestResult) -> Notes:
        """First on pairs that seem crossed, and on rows that seem to be of fewer subjects."""
        repeats = [sample.repeats] if sample.repeats and sample.repeats not in sample.offers else []
        return distinct(_mismatch_notes(sample, self.minus), repeats, test.notes, sample.notes)

    def exported(self, findings: Findings) -> dict[str, Any]:
        test, sample = findings.outcomes["test"], findings.analysis.sample
        headline = self.verdict(sample, test).headline
        return plain(replace(test, notes=self._notes(sample, test))) | {"headline": headline}

    def sections(self, findings: Findings) -> Iterator[Section]:
        analysis = findings.analysis
        yield self.section(analysis.sample, findings.outcomes["test"], analysis.view)

    def section(self, sample: Sample, test: TestResult, view: NamedView | None) -> Section:
        """Of the test, or of the large-sample answer that stands in for it."""
        cloud, key = tested_cloud(sample, self.minus), (repr(self), test.n_resamples)
        pair = view_of(view, cloud.columns, telling_pair(cloud, test)).variables
        return Section(
            "Do the pairs differ?" if self.minus else self.question,
            self.verdict(sample, test),
            partial(on_point_test, test, bool(self.minus)),
            notes=self._notes(sample, test),
            drawings=[
                point_drawing(cloud, test, pair, (key, pair)),
                Drawing.of(lambda: {"Resampling distribution": null_figure(test)}, key=key),
            ],
            tables=[estimates_listing(test)] if test.tables else [],
            summary=str(replace(test, notes=())),
        )
