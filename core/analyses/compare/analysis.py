"""Compare groups: the overall test, and its follow-ups."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

from ...errors import InputError
from ...figures.analysis.groups import null_figure
from ...figures.analysis.outlines import ELLIPSE
from ...figures.analysis.projections import NamedView
from ...inference import sensitivity
from ...inference.follow_ups import effects, pairs, spread
from ...inference.follow_ups.levels import as_compared
from ...inference.follow_ups.within import WITHIN_SCATTER
from ...inference.groups import AUTO, TEST_CHOICES, compare_groups, group_test_cost, named_test
from ...methods import Method
from ...notes import BLIND_SPOT, OVERRULED, Notes, Remedy, distinct
from ...results import TestResult, Verdict
from ...tables.sample import Sample
from ...text.wording import quoted, shortened
from ..common.verdicts import precision
from ..record import AnalysisKind, Call, Findings
from ..sections import Drawing, Listing, Section
from ..settings import (
    METHOD_FLAGS,
    OPTIONS,
    OUTLINE,
    RESAMPLES,
    SCATTER,
    SEED,
    Flag,
    Flags,
    Options,
    method_arguments,
    option_flags,
    options_from,
)
from .figures.clouds import Clouds
from .follow_ups import FOLLOW_UPS, PAIRS, SPREAD, Focus
from .methods import on_comparison
from .settings import (
    BOOTSTRAP,
    CONFIDENCE_ELLIPSE,
    CONTROL,
    DATA_ELLIPSE,
    INCLUDED,
    LEVEL,
    PAIR_STATISTIC,
    STATISTIC,
)
from .tables import medians_table, variables_shown
from .verdicts import group_verdict, spread_caution


@dataclass(frozen=True, kw_only=True)
class CompareGroups(AnalysisKind):
    key = "compare"
    question = "Do these groups share a centre?"
    page = command = "compare"
    roles = ("group", "block", "subject")
    is_test = True
    more_flags = (
        Flag("statistic", "The test. By default auto; with --scatter or --option, A1."),
        Flag("pair-statistic", "The test for pairs.", default=AUTO.key),
        Flag("control", "Test each group against this one.", "LEVEL"),
        *METHOD_FLAGS,
        *(Flag(it.key, it.help, "", False) for it in FOLLOW_UPS.values()),
    )

    statistic: str = STATISTIC(AUTO.key)
    scatter: str = SCATTER(WITHIN_SCATTER)  # for whatever takes one
    options: Options = OPTIONS({})  # of the statistic
    n_resamples: int = RESAMPLES(9999)
    seed: int = SEED(0)
    pair_statistic: str = PAIR_STATISTIC(AUTO.key)
    control: str | None = CONTROL(None)  # the group against which the pairs are tested
    level: float = LEVEL(0.95)  # of the effects' intervals
    n_bootstrap: int = BOOTSTRAP(1999)
    follow_ups: tuple[str, ...] = INCLUDED(())
    outline: str = OUTLINE(ELLIPSE)
    data_ellipse: float | None = DATA_ELLIPSE(None)
    confidence_ellipse: float | None = CONFIDENCE_ELLIPSE(None)

    def method(self) -> Method:
        return TEST_CHOICES[self.statistic]

    def calls(self, sample: Sample) -> list[Call]:
        if sample.groups is None:
            raise InputError(
                "No group column is chosen, so there is nothing to compare. Choose one (--group)."
            )
        data, count = sample.compared(), self.n_resamples
        _require_mixed_blocks(sample)
        test, paired = self._arguments(self.statistic), self._arguments(self.pair_statistic)
        written = ["sample.x", "sample.groups"]
        written += [
            f"{it}=sample.{it}" for it in ("blocks", "subjects") if getattr(sample, it) is not None
        ]
        intervals = {"level": self.level, "n_bootstrap": self.n_bootstrap, "rng": self.seed}
        chosen = self.statistic, test.get("scatter")
        every: dict[str, Any] = {
            "test": (
                compare_groups,
                test,
                group_test_cost(*chosen, data.cloud.n, data.cloud.d, count),
            ),
            "pairs": (
                pairs.compare_pairs,
                paired | ({} if self.control is None else {"control": self.control}),
                pairs.pairs_cost(data, self.pair_statistic, paired.get("scatter"), count),
            ),
            "effects": (
                effects.estimate_effects,
                {"scatter": self.scatter} | intervals,
                effects.effects_cost(data, self.scatter, self.n_bootstrap),
            ),
            "spread": (
                spread.compare_spread,
                {"scatter": self.scatter, "n_resamples": count, "rng": self.seed},
                spread.spread_cost(data, self.scatter, count),
            ),
            "sensitivity": (
                sensitivity.check_sensitivity,
                test,
                sensitivity.sensitivity_cost(data, *chosen, count),
            ),
        }
        names = {"test": "Overall test"} | {key: FOLLOW_UPS[key].name for key in self.follow_ups}
        return [
            Call(key, names[key], function, (data, None), tuple(written), arguments, seconds)
            for key, (function, arguments, seconds) in every.items()
            if key in names
        ]

    def _arguments(self, statistic: str) -> dict[str, Any]:
        """The options go with the statistic that has them."""
        options = self.options if statistic == self.statistic else {}
        own = method_arguments(TEST_CHOICES[statistic], self.scatter, options)
        return {"statistic": statistic, **own, "n_resamples": self.n_resamples, "rng": self.seed}

    def shows_scatter(self, sample: Sample) -> bool:
        """Does a result that was asked for depend on the scatter?"""
        return any("scatter" in call.arguments for call in self.calls(sample))

    def resolved(self, sample: Sample) -> Self:
        unset = {name: it for name, it in self.declared().items() if getattr(self, name) is None}
        return replace(self, **{name: it.usual(sample) for name, it in unset.items() if it.usual})

    @classmethod
    def data_flags(cls, flags: Flags) -> Flags:
        record = named_test(flags["statistic"], flags["scatter"], flags["option"])
        return flags | {"most-variables": record.form_for(flags["scatter"]).most_variables}

    @classmethod
    def from_flags(cls, flags: Flags, sample: Sample) -> AnalysisKind:
        scatter, asked = flags["scatter"], flags | {"pairs": flags["pairs"] or flags["control"]}
        record = named_test(flags["statistic"], scatter, flags["option"])
        settings = cls(
            **cls.given(flags | {"statistic": record.key}),
            scatter=(record.default_scatter or cls.scatter) if scatter is None else scatter,
            options=options_from(flags["option"], record),
            follow_ups=tuple(key for key in FOLLOW_UPS if asked[key]),
        )
        if not settings.shows_scatter(sample):
            record.scatter_to_use(scatter)  # refuses a scatter that nothing would use
        return settings

    def flags(self, sample: Sample) -> list[Flags]:
        usual, [flags] = CompareGroups(), super().flags(sample)
        for name in ("level", "n_bootstrap"):
            if getattr(self, name) == getattr(usual, name):
                del flags[str(self.declared()[name].flag)]
        if PAIRS.key not in self.follow_ups:
            del flags["pair-statistic"], flags["control"]
        flags |= option_flags(TEST_CHOICES[self.statistic], self.options)
        flags |= dict.fromkeys(self.follow_ups, True)
        if self.shows_scatter(sample):
            flags["scatter"] = self.scatter
        return [flags]

    def answer(self, findings: Findings) -> TestResult:
        """The library cannot see the table's other columns, so the word on those is added here."""
        test, repeats = super().answer(findings), findings.analysis.sample.objection
        if repeats is None:
            return test
        verdict = replace(test.verdict, reasons=(repeats, *test.verdict.reasons))
        return replace(test, verdict=verdict, notes=distinct([repeats], test.notes))

    def exported(self, findings: Findings) -> dict[str, Any]:
        values, aside = super().exported(findings), _caution(findings)
        values |= {key: values.get(key) for key in FOLLOW_UPS}
        values.setdefault("unavailable", {})
        verdict = {"headline": _verdict(findings).headline} | values.pop("verdict")
        return (
            {"verdict": verdict}
            | values
            | {"caution": aside and f"{aside.headline} {aside.detail}"}
        )

    def sections(self, findings: Findings) -> Iterator[Section]:
        sample, test = findings.analysis.sample, findings.outcomes["test"]
        drawn, adjusted = as_compared(sample.data)
        medians = "Each variable's median, by group" + (f", {adjusted.lower()}" if adjusted else "")
        clouds = self.clouds(sample, findings.analysis.view)
        height = 340 + 8 * min(len(drawn.groups.names), 20)  # on paper, the legend needs more room
        tests = dict.fromkeys([test.verdict.test if test.verdict.reasons else test, test])
        yield Section(
            self.question,
            _verdict(findings),
            partial(on_comparison, test, sample),
            notes=[*filter(None, [sample.objection]), *bearing_notes(test)],
            drawings=[replace(clouds, height=height).drawing(), by_chance(test)],
            tables=[Listing(medians, partial(medians_table, drawn))],
            summary="\n".join(str(replace(it, verdict=None, notes=())) for it in tests),
        )
        if variables := variables_section(test):
            yield variables
        for key in self.follow_ups:
            yield FOLLOW_UPS[key].section(findings.outcomes[key], Focus(sample, self.scatter))

    def clouds(self, sample: Sample, view: NamedView | None) -> Clouds:
        """They need no result, so a page can draw them while the test runs."""
        chosen = self.resolved(sample)
        of_data = chosen.data_ellipse if self.outline == ELLIPSE else None
        levels = of_data or 0.0, chosen.confidence_ellipse or 0.0
        centre = TEST_CHOICES[self.statistic].centre
        return Clouds(sample, self.scatter, centre, levels, view, outline=self.outline)


def _rested_on(test: TestResult) -> TestResult:
    return test if test.verdict is None else test.verdict.test


def by_chance(test: TestResult) -> Drawing:
    test = _rested_on(test)
    return Drawing.of(lambda: {"Resampling distribution": null_figure(test)}, precision(test))


def variables_section(test: TestResult) -> Section | None:
    """The verdict's p for each variable, if it has them and there are several."""
    table = _rested_on(test).tables.get("variables")
    if table is None or len(table) == 1:
        return None
    table = table.sort_values(["pvalue_adjusted", "pvalue"], kind="stable", ignore_index=True)
    legend = "Quote the adjusted p, which allows for the number of variables."
    each = Listing("Each variable's p", lambda: table, variables_shown, 20, legend)
    return Section("Which variables differ?", tables=[each])


def bearing_notes(test: TestResult) -> Notes:
    """Beside the verdict: the notes of the test that it rests on."""
    return tuple(it for it in _rested_on(test).notes if it.code not in (BLIND_SPOT, OVERRULED))


def _verdict(findings: Findings) -> Verdict:
    return group_verdict(findings.outcomes["test"], findings.analysis.sample.objection)


def _caution(findings: Findings) -> Verdict | None:
    """On the test that was asked for, not on the verdict, which allows for the spreads."""
    test, outcome = findings.outcomes["test"], findings.outcomes.get(SPREAD.key)
    if not isinstance(outcome, TestResult) or TEST_CHOICES[test.method].allows_unequal_spread:
        return None
    return spread_caution(outcome, test.pvalue)


def _require_mixed_blocks(sample: Sample) -> None:
    """The library refuses this too, but does not know the column's name."""
    design, name = sample.design, sample.selection.block
    if name and design.blocks and design.blocks.meet(design.groups).max() == 1:
        raise InputError(
            f"Every block of {quoted([name])} holds rows of one group only, so groups cannot be "
            "compared within blocks. If its rows belong together, as an animal's do, make it the "
            "subject (--subject) instead.",
            remedies=[Remedy("choose", ("subject", name), f"Use {shortened(name)} as the subject")],
        )
