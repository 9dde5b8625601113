"""Compare groups: the overall test, and its follow-ups."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

from ...errors import InputError
from ...figures.analysis import components
from ...figures.analysis.cloud_views import cloud_figure
from ...figures.analysis.groups import group_legend, group_scene, null_figure, usual_levels
from ...figures.analysis.projections import (
    MOST_REPORTED_POINTS,
    NamedView,
    View,
    telling_variables,
    view_of,
)
from ...inference import sensitivity
from ...inference.describe.ellipses import describe_groups
from ...inference.describe.projection import ProjectionResult, is_wide, project
from ...inference.follow_ups import effects, pairs, spread
from ...inference.follow_ups.levels import adjustment_legend, as_compared, drawn_levels
from ...inference.follow_ups.within import WITHIN_SCATTER
from ...inference.groups import AUTO, TEST_CHOICES, compare_groups, group_test_cost, named_test
from ...methods import MethodTable
from ...notes import BLIND_SPOT, OVERRULED, Notes, Remedy, distinct
from ...results import TestResult, Verdict
from ...runtime.work import Work
from ...scatter import SCATTERS
from ...tables.preparation.picked import drawn_note
from ...tables.sample import Sample
from ...text.wording import listing, quoted, shortened
from ..common.methods import Sources
from ..record import AnalysisKind, Call, Findings
from ..sections import Drawing, Drawn, Listing, Section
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
    option_controls,
    option_flags,
    options_from,
)
from .follow_ups import FOLLOW_UPS, PAIRS, SPREAD
from .methods import on_test
from .tables import medians_table, telling_first, variables_shown
from .verdicts import group_verdict, spread_caution

WHICH_VARIABLES = "Which variables differ?"


def _test(key: str) -> str:
    return TEST_CHOICES[key].key


def _pair_test(key: str) -> str:
    return MethodTable("statistic for pairs", *TEST_CHOICES)[key].key


def _follow_ups(keys: Sequence[str]) -> tuple[str, ...]:
    if unknown := [key for key in keys if key not in FOLLOW_UPS]:
        raise InputError(
            f"follow_ups has the unknown {quoted(unknown, 3)}. Choose from {listing(FOLLOW_UPS)}."
        )
    return tuple(key for key in FOLLOW_UPS if key in keys)


_STATISTIC = Setting("statistic", "statistic", "statistic", _test)
_PAIR_STATISTIC = Setting(
    "statistic for pairs",
    "pair-statistic",
    "pair-statistic",
    _pair_test,
    help="The test for pairs.",
)
_CONTROL = Setting("control group", "control", "control")
_LEVEL = Setting(
    "level",
    "interval-level",
    "level",
    effects.checked_level,
    help="How often an effect's interval should hold the true value.",
)
_BOOTSTRAP = Setting(
    "bootstrap resamples",
    "effect-resamples",
    "bootstrap",
    effects.checked_bootstraps,
    help="More give steadier ends to the effects' intervals.",
)
_FOLLOW_UPS = Setting("follow-ups", "include", check=_follow_ups, changes_results=False)


@dataclass(frozen=True, kw_only=True)
class CompareGroups(AnalysisKind):
    key = "compare"
    question = "Do the groups share a centre?"
    page = command = "compare"
    roles = ("group", "block", "subject")
    is_test = True
    more_flags = (
        Flag("statistic", "The test. By default auto; with --scatter or --option, A1."),
        Flag("control", "Test each group against this one.", "LEVEL"),
        *METHOD_FLAGS,
        *(Flag(it.key, it.help, "", False) for it in FOLLOW_UPS.values()),
    )

    statistic: str = _STATISTIC(AUTO.key)
    scatter: str = SCATTER(WITHIN_SCATTER)  # for whatever takes one
    options: Options = OPTIONS({})  # of the statistic
    n_resamples: int = RESAMPLES(9999)
    seed: int = SEED(0)
    pair_statistic: str = _PAIR_STATISTIC(AUTO.key)
    control: str | None = _CONTROL(None)  # the group against which the pairs are tested
    level: float = _LEVEL(0.95)  # of the effects' intervals
    n_bootstrap: int = _BOOTSTRAP(1999)
    follow_ups: tuple[str, ...] = _FOLLOW_UPS(())

    def __post_init__(self) -> None:
        super().__post_init__()
        self.settle("options", TEST_CHOICES[self.statistic].settings(self.options))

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
        further: dict[str, Any] = {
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
        seconds = group_test_cost(*chosen, data.cloud.n, data.cloud.d, count)
        calls = [
            Call(
                "test", "Overall test", compare_groups, (data, None), tuple(written), test, seconds
            )
        ]
        for key, (function, arguments, seconds) in further.items():
            if key in self.follow_ups:
                name = FOLLOW_UPS[key].name
                calls.append(
                    Call(key, name, function, (data, None), tuple(written), arguments, seconds)
                )
        return calls

    def _arguments(self, statistic: str) -> dict[str, Any]:
        """The options go with the statistic that has them."""
        options = self.options if statistic == self.statistic else {}
        own = method_arguments(TEST_CHOICES[statistic], self.scatter, options)
        return {"statistic": statistic, **own, "n_resamples": self.n_resamples, "rng": self.seed}

    def shows_scatter(self, sample: Sample) -> bool:
        """Does a result that was asked for depend on the scatter?"""
        return any("scatter" in call.arguments for call in self.calls(sample))

    def controls(self, sample: Sample) -> dict[str, Any]:
        return super().controls(sample) | option_controls(
            TEST_CHOICES[self.statistic], self.options
        )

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
        plane = cache(partial(self._plane, sample))

        def clouds(work: Work, most: int) -> Drawn:
            return Drawn(*self._clouds(sample, findings.analysis.view, plane()))

        tests = dict.fromkeys([test.verdict.test if test.verdict.reasons else test, test])
        chance = lambda: {"Resampling distribution": null_figure(test.verdict.test, 280)}  # noqa: E731
        yield Section(
            self.question,
            _verdict(findings),
            partial(_on_test, test, sample),
            notes=[*filter(None, [sample.objection]), *bearing_notes(test)],
            drawings=[Drawing(clouds), Drawing.of(chance)],
            tables=[Listing(medians, partial(medians_table, drawn))],
            summary="\n".join(str(replace(it, verdict=None, notes=())) for it in tests),
        )
        if (each := telling_first(test)) is not None:
            table = Listing("Each variable's p", lambda: each, variables_shown, 20)
            yield Section(WHICH_VARIABLES, tables=[table])
        for key in self.follow_ups:
            yield FOLLOW_UPS[key].section(findings.outcomes[key], sample, plane)

    def _plane(self, sample: Sample) -> ProjectionResult | None:
        data = as_compared(sample.data)[0]
        if data.cloud.d < 2 or is_wide(data.cloud, self.scatter):
            return None
        try:
            return project(data, "groups", scatter=self.scatter)
        except InputError:
            return None

    def _clouds(
        self, sample: Sample, chosen: NamedView | None, plane: ProjectionResult | None
    ) -> tuple[dict[str, Any], str]:
        data, adjusted = as_compared(sample.data)
        d, remark = data.cloud.d, adjustment_legend(data, adjusted)
        try:
            if is_wide(data.cloud, self.scatter):
                figures, legend = components.reported(data, sample.all_levels)
                return figures, legend + remark
            picture = describe_groups(
                data, self.scatter, Work(), TEST_CHOICES[self.statistic].centre
            )
        except InputError as error:
            return {}, f"The groups cannot be drawn. {error}"
        levels = drawn_levels(data, usual_levels(len(picture.groups)))
        scene = group_scene(data, picture, sample.all_levels, *levels, MOST_REPORTED_POINTS, plane)
        usual = sorted(telling_variables(data.cloud, data.members())[:2])
        view = view_of(chosen, data.cloud.columns, usual)
        on_plane = View(best_plane=True) if d > 2 and plane is not None else view
        if chosen is not None and chosen.kind == "plane":
            view = on_plane
        height = 340 + 8 * min(len(picture.groups), 20)
        title = adjusted or "As measured"
        figures = {f"Groups {title.lower()}": cloud_figure(scene, view, title, height=height)}
        if d > 1 and picture.whitening is not None and SCATTERS[self.scatter].whitens:
            figures["Groups whitened"] = cloud_figure(
                scene, on_plane, "Whitened", picture.whitening, height
            )
        return figures, " ".join([group_legend(picture, d, *levels) + remark, *picture.notes])


def bearing_notes(test: TestResult) -> Notes:
    """Beside the verdict: the notes of the test that it rests on."""
    rested_on = test if test.verdict is None else test.verdict.test
    return tuple(note for note in rested_on.notes if note.code not in (BLIND_SPOT, OVERRULED))


def _on_test(test: TestResult, sample: Sample, cite: Sources) -> str:
    text = on_test(test, sample.selection, cite)
    if drawn_note(sample.selection):
        text += " The groups were drawn by eye from the same data, so the test is not valid."
    if sample.repeats:
        text += " The rows were taken for separate cases, which they seem not to be."
    return text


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
