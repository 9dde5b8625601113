"""A comparison of groups from its table to its results."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from ..answers.follow_up_verdicts import spread_caution
from ..errors import InputError
from ..inference.groups import group_test_cost, guarded_test
from ..results import TestResult, Verdict, plain
from ..runtime.work import Progress, Work
from ..samples.design import as_grouped
from ..tables.sample import Sample
from ..tables.table import Table
from .compare import Settings
from .follow_ups import FOLLOW_UPS, SPREAD, FollowUp


@dataclass(frozen=True, eq=False)
class Analysis:
    table: Table
    sample: Sample
    settings: Settings
    follow_ups: tuple[str, ...] = ()  # the keys of those that were asked for

    @property
    def asked(self) -> list[FollowUp]:
        return [part for key, part in FOLLOW_UPS.items() if key in self.follow_ups]

    @property
    def needed(self) -> list[FollowUp]:
        """The spreads are always compared, for the caution beside the verdict."""
        return [part for part in FOLLOW_UPS.values() if part is SPREAD or part in self.asked]


@dataclass(frozen=True, eq=False)
class Findings:
    analysis: Analysis
    test: TestResult
    outcomes: dict[str, Any]  # for each needed follow-up, its result or its InputError

    @property
    def caution(self) -> Verdict | None:
        spread = self.outcomes[SPREAD.key]
        return None if isinstance(spread, InputError) else spread_caution(spread)

    def as_plain(self) -> dict[str, Any]:
        """The test's fields, and a key for each follow-up, which is None unless it was given."""
        notes = tuple(dict.fromkeys((*self.test.notes, *self.analysis.sample.notes)))
        values = plain(dataclasses.replace(self.test, notes=notes)) | dict.fromkeys(FOLLOW_UPS)
        caution = self.caution
        values["caution"] = None if caution is None else f"{caution.headline} {caution.detail}"
        values["unavailable"] = {}
        for part in self.analysis.asked:
            outcome = self.outcomes[part.key]
            if isinstance(outcome, InputError):
                values["unavailable"][part.key] = str(outcome)
            else:
                values[part.key] = plain(outcome)
        return values


def run_analysis(analysis: Analysis, progress: Progress | None = None) -> Findings:
    """A follow-up that is refused does not cost the others their results."""
    sample, settings = analysis.sample, analysis.settings
    if sample.groups is None:
        raise InputError("No group column is chosen, so there is nothing to compare. Choose one.")
    data, statistic = as_grouped(sample.x, sample.groups, sample.blocks), settings.statistic
    scatter, count = settings.scatter_for(statistic), settings.n_resamples
    costs = [group_test_cost(statistic, scatter, data.cloud.n, data.cloud.d, count)]
    costs += [part.cost(data, settings) for part in analysis.needed]
    first, *later = Work.checked(settings.seed, None, progress).split(*costs)
    test = guarded_test(data, statistic, scatter, count, first, settings.options)
    outcomes = {}
    for part, step in zip(analysis.needed, later, strict=True):
        try:
            outcomes[part.key] = part.compute(data, settings, step.progress)
        except InputError as error:
            outcomes[part.key] = error
    return Findings(analysis, test, outcomes)
