"""The corrections that changed a number, so that reopening an older analysis can say why."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...inference.follow_ups.within import DIAGONAL
from ...inference.models.departures import MAY_BEND
from ...inference.models.far_rows import FAR_ROWS
from ...inference.models.model import BY_VARIABLE
from ...inference.models.result import ModelResult
from ...inference.models.term_tests import ROTATED
from ...inference.models.variable_fit import VariableFit
from ...inference.models.visits import LEFT_EARLY
from ...inference.one_sample import SHAPE_HELD
from ...samples.ties import is_yes_no
from ...tables.chosen_rows import LeftOut
from ...tables.sample import Sample
from ..compare.analysis import CompareGroups
from ..one_sample.analysis import OneSample
from ..one_sample.signal import SignalDetection
from ..record import AnalysisKind, Findings


@dataclass(frozen=True)
class Changed:
    """A number that came out differently, and what a correction may ask about it."""

    findings: Findings
    call: str  # the key of its result
    number: str  # what it is, in the words of `differences`
    without_outliers: bool
    of_verdict: bool

    @property
    def settings(self) -> AnalysisKind:
        return self.findings.analysis.settings

    @property
    def sample(self) -> Sample:
        return self.findings.analysis.sample

    @property
    def is_count(self) -> bool:
        return self.number == "number of rows"

    def result(self, field: str) -> Any:
        """None for a refusal, and for a result that has no such field."""
        return getattr(self.findings.outcomes[self.call], field, None)

    def notes(self, code: str) -> bool:
        return any(note.code == code for note in self.result("notes") or ())


@dataclass(frozen=True)
class Correction:
    version: tuple[int, int, int]  # the first that has it
    reason: str
    covers: Callable[[Changed], object]  # by its truth


def _has_rows_on_null(it: Changed) -> bool:
    if isinstance(it.settings, SignalDetection):
        return bool((it.sample.x[it.settings.columns(it.sample)[0]] == 0).all(axis=1).any())
    return it.notes("rows-on-null")


def _is_automatic(it: Changed) -> bool:
    names = {"test": "statistic", "sensitivity": "statistic", "pairs": "pair_statistic"}
    return it.call in names and getattr(it.settings, names[it.call]) == "auto"


def _has_a_row_as_centre(it: Changed) -> bool:
    if it.result("method") == "groups":  # a plane keeps no medians, so go by what is likely
        return bool(it.sample.design.groups.sizes.min() < 15)
    centres = (it.result("details") or {}).get("group_medians", it.result("group_medians"))
    rows = it.sample.data.cloud.values
    return centres is not None and any((rows == centre).all(axis=1).any() for centre in centres)


def _has_capped_means(model: ModelResult) -> bool:
    return any(isinstance(stage.fit, VariableFit) for stage in model.fit.plain_stages)


_CENTRED = ("effects", "spread")

# The first that covers a number gives its reason.
CORRECTIONS = (
    Correction(
        (0, 2, 0),
        "Rows that are alone in their block are no longer counted, since the test leaves them out.",
        lambda it: (
            it.is_count
            and not it.without_outliers
            and LeftOut.ALONE_IN_BLOCK in set(it.sample.left_out["reason"])
        ),
    ),
    Correction(
        (0, 2, 0),
        "Effects and spreads used to ignore the blocks, and are now compared within them.",
        lambda it: it.call in _CENTRED and it.sample.design.blocks,
    ),
    Correction(
        (0, 2, 0),
        "Outliers are now judged within blocks, so no row is flagged for its block's level, and "
        "by a cut-off that allows for the group's size.",
        lambda it: it.without_outliers and it.sample.design.blocks,
    ),
    Correction(
        (0, 3, 0),
        "The cut-off for outliers now allows for the group's size. The old one flagged far too "
        "many ordinary rows in small groups, and none in wide data or in groups with many ties.",
        lambda it: it.without_outliers,
    ),
    Correction(
        (0, 2, 0),
        "With tied values, effects and spreads now rest on capped means, since medians hid shifts "
        "and made equal spreads look different.",
        lambda it: it.call in _CENTRED and it.notes("ties"),
    ),
    Correction(
        (0, 2, 0),
        "With too few rows for the variables, effects and spreads used to be refused, and now use "
        "the diagonal scatter.",
        lambda it: it.call in _CENTRED and it.notes(DIAGONAL),
    ),
    Correction(
        (0, 2, 0),
        "An interval of no width is no longer given, since values that do not vary cannot show how "
        "uncertain a difference is.",
        lambda it: (
            it.call == "effects"
            and it.number in ("lower limit", "upper limit")
            and it.notes("no-width")
        ),
    ),
    Correction(
        (0, 2, 0),
        "Rows on the null point no longer add to the statistic's variance, which made the "
        "large-sample p too large.",
        lambda it: not it.is_count and _has_rows_on_null(it),
    ),
    Correction(
        (0, 3, 0),
        "The MCD's variances were too small in few rows, which made distances in its units too "
        "large. They are now corrected for the number of rows.",
        lambda it: it.call == "effects" and not it.is_count and it.result("scatter") == "mcd",
    ),
    Correction(
        (0, 4, 0),
        "A covariate of dates such as 20231220 used to be a plain number, and now counts in days.",
        lambda it: it.settings.is_model() and it.sample.design.dates,
    ),
    Correction(
        (0, 4, 0),
        "With few subjects, a model's p can now go below the least that flipping gives.",
        lambda it: it.number == "p" and it.notes(ROTATED),
    ),
    Correction(
        (0, 4, 0),
        "The classical test now takes each subject's mean in each cell, and judges a factor by how "
        "its effect varies between subjects. It used to count trials as separate cases.",
        lambda it: it.call == "classical" and it.sample.design.subjects,
    ),
    Correction(
        (0, 4, 0),
        "A test of one sample used to ignore the subjects, and now tests each subject's mean.",
        lambda it: it.notes("subject-means"),
    ),
    Correction(
        (0, 4, 0),
        "Spread is now compared by the distances between rows. Those from an estimated centre made "
        "identical skewed groups differ in spread.",
        lambda it: it.call == "spread" and not it.is_count,
    ),
    Correction(
        (0, 4, 0),
        "Outliers are now judged after allowing for skew and ties, which had ordinary rows "
        "flagged.",
        lambda it: it.without_outliers,
    ),
    Correction(
        (0, 4, 0),
        "When most subjects had left after one visit, the rest were not compared with themselves.",
        lambda it: (
            it.sample.design.subjects and np.mean(it.sample.design.subjects.sizes == 1) > 0.5
        ),
    ),
    Correction(
        (0, 4, 0),
        "The automatic test is now one test, where it used to choose among the others.",
        lambda it: it.of_verdict or (it.call == "pairs" and it.result("method") == "auto"),
    ),
    Correction(
        (0, 5, 0),
        "The automatic test of one sample now allows for a long tail that few rows may have "
        "missed, which gave false findings on counts and skewed rows.",
        lambda it: (
            isinstance(it.settings, OneSample)
            and it.settings.statistic == "auto"
            and not it.is_count
        ),
    ),
    Correction(
        (0, 5, 0),
        "The automatic test of groups now allows for skew, which hid a small group in a long tail.",
        lambda it: (
            isinstance(it.settings, CompareGroups)
            and not it.is_count
            and (it.of_verdict or _is_automatic(it))
        ),
    ),
    Correction(
        (0, 5, 0),
        "With the shape held fixed, p was too small, and the more so the more variables.",
        lambda it: it.number == "p" and it.notes(SHAPE_HELD),
    ),
    Correction(
        (0, 5, 0),
        "Subjects who left after a bad visit could make the others seem to change. Each visit is "
        "now judged against the earlier ones, and those who came only once count too.",
        lambda it: any(replace(it, call=call).notes(LEFT_EARLY) for call in it.findings.outcomes),
    ),
    Correction(
        (0, 5, 0),
        "With blocks or subjects, pairs, effects and spreads now rest on the linear model's fit.",
        lambda it: it.call in ("pairs", *_CENTRED) and it.sample.design.has_blocks_or_subjects,
    ),
    Correction(
        (0, 5, 0),
        "A row is no longer left out for the sake of a column that the analysis does not use.",
        lambda it: it.sample.honoured.roles != it.sample.selection.roles,
    ),
    Correction(
        (0, 5, 0),
        "A model now also leaves out rows whose covariate is less far out, if they fit badly.",
        lambda it: it.notes(FAR_ROWS),
    ),
    Correction(
        (0, 5, 0),
        "A model now allows for a faint curve where that could pass for an effect of another term.",
        lambda it: it.notes(MAY_BEND),
    ),
    Correction(
        (0, 5, 0),
        "With few rows for its variables, or a rare value, a model now fits each variable alone.",
        lambda it: it.notes(BY_VARIABLE),
    ),
    Correction(
        (0, 5, 0),
        "With many tied values, or one variable in blocks or subjects, a model now estimates "
        "capped means, as on Compare groups.",
        lambda it: it.call == "model" and _has_capped_means(it.findings.outcomes["model"]),
    ),
    Correction(
        (0, 5, 0),
        "A subject's or block's level that was slow to settle used to make the fit less robust.",
        lambda it: (
            not it.is_count
            and it.sample.design.has_blocks_or_subjects
            and it.result("method") in ("huber", "auto", "Q-welch")
        ),
    ),
    Correction(
        (0, 5, 0),
        "A group whose values are nearly all equal is no longer taken to have no spread.",
        lambda it: it.call == "effects" and it.notes("ties"),
    ),
    Correction(
        (0, 5, 0),
        "A yes/no variable's difference now has an interval within what is possible, also where "
        "each group has one answer.",
        lambda it: it.call == "effects" and any(is_yes_no(it.sample.data.cloud.values)),
    ),
    Correction(
        (0, 5, 0),
        "Where a group's median was one of its rows, the scatter used to depend on rounding.",
        lambda it: it.call in (*_CENTRED, "axes") and not it.is_count and _has_a_row_as_centre(it),
    ),
)


def reason_for(version: str, changed: Changed) -> str | None:
    """`version` saved the file, and may be any text."""
    numbers = re.match(r"(\d+)\.(\d+)\.(\d+)", version)
    if numbers is None:
        return None
    later = (it for it in CORRECTIONS if it.version > tuple(map(int, numbers.groups())))
    return next((it.reason for it in later if it.covers(changed)), None)
