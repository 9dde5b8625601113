"""Compare groups: the overall test, and its follow-ups."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..answers import methods_text
from ..answers.follow_up_verdicts import spread_caution
from ..answers.methods_text import Sources
from ..answers.tables import medians_table
from ..answers.verdict import group_verdict
from ..errors import InputError
from ..figures.analysis import components
from ..figures.analysis.cloud_views import cloud_figure
from ..figures.analysis.groups import group_legend, group_scene, null_figure, usual_levels
from ..figures.analysis.projections import MOST_REPORTED_POINTS, View, telling_variables
from ..inference.describe.ellipses import describe_groups
from ..inference.describe.projection import is_wide
from ..inference.follow_ups import effects, pairs, sensitivity, spread
from ..inference.groups import GROUP_TESTS, compare_groups, group_test_cost
from ..results import Verdict
from ..runtime.work import Work
from ..samples.design import as_grouped
from ..scatter import SCATTERS
from ..tables.sample import Sample
from ..text.wording import listing, quoted
from .follow_ups import FOLLOW_UPS, SPREAD
from .record import (
    OPTIONS,
    RESAMPLES,
    SCATTER,
    SEED,
    AnalysisKind,
    Call,
    Findings,
    Flags,
    Options,
    Section,
    Setting,
    method_arguments,
    option_controls,
    option_flags,
)


def _test(key: str) -> str:
    return GROUP_TESTS[key].key


def _follow_ups(keys: Sequence[str]) -> tuple[str, ...]:
    if unknown := [key for key in keys if key not in FOLLOW_UPS]:
        raise InputError(
            f"follow_ups has the unknown {quoted(unknown, 3)}. Choose from {listing(FOLLOW_UPS)}."
        )
    return tuple(key for key in FOLLOW_UPS if key in keys)


_STATISTIC = Setting("statistic", "statistic", "statistic", _test)
_PAIR_STATISTIC = Setting("statistic for pairs", "pair-statistic", "pair-statistic", _test)
_LEVEL = Setting("level", "interval-level", "level", effects.checked_level)
_BOOTSTRAP = Setting(
    "bootstrap resamples", "effect-resamples", "bootstrap", effects.checked_bootstraps
)
_FOLLOW_UPS = Setting("follow-ups", "include", check=_follow_ups, steers=False)


@dataclass(frozen=True, kw_only=True)
class CompareGroups(AnalysisKind):
    key = "compare"
    question = "Do the groups share a centre?"
    page = command = "compare"
    uses_design = True

    statistic: str = _STATISTIC("A1")
    scatter: str = SCATTER(spread.WITHIN_SCATTER)  # for whatever takes one
    options: Options = OPTIONS({})  # of the statistic
    n_resamples: int = RESAMPLES(9999)
    seed: int = SEED(0)
    pair_statistic: str = _PAIR_STATISTIC(pairs.PAIR_STATISTIC)
    level: float = _LEVEL(0.95)  # of the effects' intervals
    n_bootstrap: int = _BOOTSTRAP(1999)
    follow_ups: tuple[str, ...] = _FOLLOW_UPS(())

    def __post_init__(self) -> None:
        super().__post_init__()
        self.settle("options", GROUP_TESTS[self.statistic].settings(self.options))

    def calls(self, sample: Sample) -> list[Call]:
        """The spreads are always compared, for the caution beside the verdict."""
        if sample.groups is None:
            raise InputError(
                "No group column is chosen, so there is nothing to compare. Choose one."
            )
        data, count = as_grouped(sample.data), self.n_resamples
        test, paired = self._arguments(self.statistic), self._arguments(self.pair_statistic)
        labels = ("sample.x", "sample.groups")
        blocked = labels if sample.blocks is None else (*labels, "blocks=sample.blocks")
        intervals = {"level": self.level, "n_bootstrap": self.n_bootstrap, "rng": self.seed}
        chosen = self.statistic, test.get("scatter")
        further: dict[str, Any] = {
            "pairs": (
                pairs.compare_pairs,
                blocked,
                paired,
                pairs.pairs_cost(data, self.pair_statistic, paired.get("scatter"), count),
            ),
            "effects": (
                effects.estimate_effects,
                labels,
                {"scatter": self.scatter} | intervals,
                effects.effects_cost(data, self.scatter, self.n_bootstrap),
            ),
            "spread": (
                spread.compare_spread,
                labels,
                {"scatter": self.scatter, "n_resamples": count, "rng": self.seed},
                spread.spread_cost(data, self.scatter, count),
            ),
            "sensitivity": (
                sensitivity.check_sensitivity,
                blocked,
                test,
                sensitivity.sensitivity_cost(data, *chosen, count),
            ),
        }
        seconds = group_test_cost(*chosen, data.cloud.n, data.cloud.d, count)
        calls = [Call("test", "Overall test", compare_groups, (data, None), blocked, test, seconds)]
        for key, (function, written, arguments, seconds) in further.items():
            name, asked = FOLLOW_UPS[key].name, key in self.follow_ups
            if asked or key == SPREAD.key:
                calls.append(
                    Call(key, name, function, (data, None), written, arguments, seconds, asked)
                )
        return calls

    def _arguments(self, statistic: str) -> dict[str, Any]:
        """The options go with the statistic that has them."""
        options = self.options if statistic == self.statistic else {}
        own = method_arguments(GROUP_TESTS[statistic], self.scatter, options)
        return {"statistic": statistic, **own, "n_resamples": self.n_resamples, "rng": self.seed}

    def shows_scatter(self, sample: Sample) -> bool:
        """Does a result that was asked for depend on the scatter?"""
        return any("scatter" in call.arguments for call in self.calls(sample) if call.asked)

    def controls(self, sample: Sample) -> dict[str, Any]:
        return super().controls(sample) | option_controls(GROUP_TESTS[self.statistic], self.options)

    def flags(self, sample: Sample) -> list[Flags]:
        usual, [flags] = CompareGroups(), super().flags(sample)
        for name in ("pair_statistic", "level", "n_bootstrap"):
            if getattr(self, name) == getattr(usual, name):
                del flags[str(self.declared()[name].flag)]
        flags |= option_flags(GROUP_TESTS[self.statistic], self.options)
        flags |= dict.fromkeys(self.follow_ups, True)
        if self.shows_scatter(sample):
            flags["scatter"] = self.scatter
        elif self.scatter != usual.scatter:  # the command refuses one that nothing printed uses
            flags |= {"scatter": self.scatter, SPREAD.key: True}
        return [flags]

    def exported(self, findings: Findings) -> dict[str, Any]:
        values, aside = super().exported(findings), _caution(findings)
        values |= {key: values.get(key) for key in FOLLOW_UPS}
        values.setdefault("unavailable", {})
        return values | {"caution": aside and f"{aside.headline} {aside.detail}"}

    def printed(self, findings: Findings) -> list[str]:
        paragraphs = [str(findings.answer)]
        if aside := _caution(findings):
            paragraphs[0] += f"\nCaution: {aside.headline} {aside.detail}"
        for part in map(FOLLOW_UPS.__getitem__, self.follow_ups):
            outcome = findings.outcomes[part.key]
            if isinstance(outcome, InputError):
                lines = [f"Not available here. {outcome}"]
            else:
                verdict, shown = part.verdict(outcome), part.shown(part.table(outcome))
                lines = [verdict.headline, verdict.detail, shown.fillna("").to_string(index=False)]
                lines += [f"Note: {note}" for note in outcome.notes]
            paragraphs.append("\n".join([part.question, *lines]))
        return paragraphs

    def sections(self, findings: Findings, cite: Sources) -> list[Section]:
        sample, test, aside = findings.analysis.sample, findings.answer, _caution(findings)
        clouds, legend = self._clouds(sample)
        sections = [
            Section(
                self.question,
                group_verdict(test),
                methods_text.on_test(test, sample.selection.block, cite),
                asides=[aside] if aside else [],
                notes=test.notes,
                clouds=clouds,
                legend=legend,
                figures={"Permutation distribution": null_figure(test, 280)},
                tables={"Each variable's median, by group": medians_table(sample.data)},
            )
        ]
        for key, part in FOLLOW_UPS.items():
            # A caution beside the verdict needs its evidence, asked for or not.
            if not (key in self.follow_ups or (part is SPREAD and aside)):
                continue
            outcome = findings.outcomes[key]
            if isinstance(outcome, InputError):
                sections.append(Section(part.question, notes=[f"Not available here. {outcome}"]))
                continue
            sections.append(
                Section(
                    part.question,
                    part.verdict(outcome),
                    part.method(outcome, cite),
                    notes=outcome.notes,
                    figures=part.figures(outcome, sample.all_levels),
                    tables={part.name: part.table(outcome)},
                    shown=part.shown,
                )
            )
        return sections

    def _clouds(self, sample: Sample) -> tuple[dict[str, Any], str]:
        data, d = sample.data, sample.data.cloud.d
        try:
            if is_wide(data.cloud, self.scatter):
                return components.reported(data, sample.all_levels)
            picture = describe_groups(
                data, self.scatter, Work(), GROUP_TESTS[self.statistic].centre
            )
        except InputError as error:
            return {}, f"The groups cannot be drawn. {error}"
        levels = usual_levels(len(picture.groups))
        scene = group_scene(data, picture, sample.all_levels, *levels, MOST_REPORTED_POINTS)
        view = View(tuple(sorted(telling_variables(data.cloud, data.members())[:2])))
        height = 340 + 8 * min(len(picture.groups), 20)
        figures = {"Groups as measured": cloud_figure(scene, view, "As measured", height=height)}
        if d > 1 and picture.whitening is not None and SCATTERS[self.scatter].whitens:
            view = View(best_plane=True) if d > 2 else view
            figures["Groups whitened"] = cloud_figure(
                scene, view, "Whitened", picture.whitening, height
            )
        return figures, " ".join([group_legend(picture, d, *levels), *picture.notes])


def _caution(findings: Findings) -> Verdict | None:
    outcome = findings.outcomes[SPREAD.key]
    return None if isinstance(outcome, InputError) else spread_caution(outcome)
