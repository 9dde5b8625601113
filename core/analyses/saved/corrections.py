"""The corrections that changed a number, so that reopening an older analysis can say why."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...inference.follow_ups.within import DIAGONAL
from ...inference.models.departures import MAY_BEND
from ...inference.models.far_rows import FAR_ROWS
from ...inference.models.model import BY_VARIABLE
from ...inference.models.term_tests import ROTATED
from ...inference.models.variable_fit import VariableFit
from ...inference.models.visits import LEFT_EARLY
from ...inference.one_sample import SHAPE_HELD
from ...samples.ties import is_yes_no
from ...tables.sample import LeftOut
from ..compare.analysis import CompareGroups
from ..one_sample.analysis import OneSample
from ..one_sample.signal import SignalDetection
from ..record import Findings


@dataclass(frozen=True)
class Changed:
    """A number that came out differently."""

    call: str  # the key of its result
    number: str  # what it is, in the words of `differences`
    without_outliers: bool
    of_verdict: bool = False


@dataclass(frozen=True)
class Correction:
    version: tuple[int, int, int]  # the first that has it
    reason: str
    covers: Callable[[Findings, Changed], bool]


def _has_blocks(findings: Findings) -> bool:
    return findings.analysis.sample.design.blocks is not None


def _has_lone_rows(findings: Findings) -> bool:
    return bool(findings.analysis.sample.rows_left_out(LeftOut.ALONE_IN_BLOCK))


def _lost_most_subjects(findings: Findings) -> bool:
    subjects = findings.analysis.sample.design.subjects
    return subjects is not None and bool(np.mean(subjects.sizes == 1) > 0.5)


def _has_design(findings: Findings) -> bool:
    return findings.analysis.sample.design.has_blocks_or_subjects


def _notes_that(findings: Findings, call: str, code: str) -> bool:
    return any(note.code == code for note in getattr(findings.outcomes[call], "notes", ()))


def _has_rows_on_null(findings: Findings, call: str) -> bool:
    settings, sample = findings.analysis.settings, findings.analysis.sample
    if isinstance(settings, SignalDetection):
        return bool((sample.x[settings.columns(sample)[0]] == 0).all(axis=1).any())
    return _notes_that(findings, call, "rows-on-null")


def _is_automatic(findings: Findings, call: str) -> bool:
    settings = findings.analysis.settings
    names = {"test": "statistic", "sensitivity": "statistic", "pairs": "pair_statistic"}
    return call in names and getattr(settings, names[call]) == "auto"


_CENTRED = ("effects", "spread")

# The first that covers a number gives its reason.
CORRECTIONS = (
    Correction(
        (0, 2, 0),
        "Rows that are alone in their block are no longer counted, since the test leaves them out.",
        lambda findings, it: (
            it.number == "number of rows" and not it.without_outliers and _has_lone_rows(findings)
        ),
    ),
    Correction(
        (0, 2, 0),
        "Effects and spreads used to ignore the blocks, and are now compared within them.",
        lambda findings, it: it.call in _CENTRED and _has_blocks(findings),
    ),
    Correction(
        (0, 2, 0),
        "Outliers are now judged within blocks, so no row is flagged for its block's level, and "
        "by a cut-off that allows for the group's size.",
        lambda findings, it: it.without_outliers and _has_blocks(findings),
    ),
    Correction(
        (0, 3, 0),
        "The cut-off for outliers now allows for the group's size. The old one flagged far too "
        "many ordinary rows in small groups, and none in wide data or in groups with many ties.",
        lambda findings, it: it.without_outliers,
    ),
    Correction(
        (0, 2, 0),
        "With tied values, effects and spreads now rest on capped means, since medians hid shifts "
        "and made equal spreads look different.",
        lambda findings, it: it.call in _CENTRED and _notes_that(findings, it.call, "ties"),
    ),
    Correction(
        (0, 2, 0),
        "With too few rows for the variables, effects and spreads used to be refused, and now use "
        "the diagonal scatter.",
        lambda findings, it: it.call in _CENTRED and _notes_that(findings, it.call, DIAGONAL),
    ),
    Correction(
        (0, 2, 0),
        "An interval of no width is no longer given, since values that do not vary cannot show how "
        "uncertain a difference is.",
        lambda findings, it: (
            it.call == "effects"
            and it.number in ("lower limit", "upper limit")
            and _notes_that(findings, it.call, "no-width")
        ),
    ),
    Correction(
        (0, 2, 0),
        "Rows on the null point no longer add to the statistic's variance, which made the "
        "large-sample p too large.",
        lambda findings, it: it.number != "number of rows" and _has_rows_on_null(findings, it.call),
    ),
    Correction(
        (0, 3, 0),
        "The MCD's variances were too small in few rows, which made distances in its units too "
        "large. They are now corrected for the number of rows.",
        lambda findings, it: (
            it.call == "effects"
            and it.number != "number of rows"
            and getattr(findings.outcomes[it.call], "scatter", None) == "mcd"
        ),
    ),
    Correction(
        (0, 4, 0),
        "A covariate of dates such as 20231220 used to be a plain number, and now counts in days.",
        lambda findings, it: (
            findings.analysis.settings.is_model() and bool(findings.analysis.sample.design.dates)
        ),
    ),
    Correction(
        (0, 4, 0),
        "With few subjects, a model's p can now go below the least that flipping gives.",
        lambda findings, it: it.number == "p" and _notes_that(findings, it.call, ROTATED),
    ),
    Correction(
        (0, 4, 0),
        "The classical test now takes each subject's mean in each cell, and judges a factor by how "
        "its effect varies between subjects. It used to count trials as separate cases.",
        lambda findings, it: (
            it.call == "classical"
            and findings.analysis.settings.is_model()
            and findings.analysis.sample.design.subjects is not None
        ),
    ),
    Correction(
        (0, 4, 0),
        "A test of one sample used to ignore the subjects, and now tests each subject's mean.",
        lambda findings, it: _notes_that(findings, it.call, "subject-means"),
    ),
    Correction(
        (0, 4, 0),
        "Spread is now compared by the distances between rows. Those from an estimated centre made "
        "identical skewed groups differ in spread.",
        lambda findings, it: it.call == "spread" and it.number != "number of rows",
    ),
    Correction(
        (0, 4, 0),
        "Outliers are now judged after allowing for skew and ties, which had ordinary rows "
        "flagged.",
        lambda findings, it: it.without_outliers,
    ),
    Correction(
        (0, 4, 0),
        "When most subjects had left after one visit, the rest were not compared with themselves.",
        lambda findings, it: _lost_most_subjects(findings),
    ),
    Correction(
        (0, 4, 0),
        "The automatic test is now one test, where it used to choose among the others.",
        lambda findings, it: (
            it.of_verdict
            or (it.call == "pairs" and getattr(findings.outcomes[it.call], "method", "") == "auto")
        ),
    ),
    Correction(
        (0, 5, 0),
        "The automatic test of one sample now allows for a long tail that few rows may have "
        "missed, which gave false findings on counts and skewed rows.",
        lambda findings, it: (
            isinstance(findings.analysis.settings, OneSample)
            and findings.analysis.settings.statistic == "auto"
            and it.number != "number of rows"
        ),
    ),
    Correction(
        (0, 5, 0),
        "The automatic test of groups now allows for skew, which hid a small group in a long tail.",
        lambda findings, it: (
            isinstance(findings.analysis.settings, CompareGroups)
            and it.number != "number of rows"
            and (it.of_verdict or _is_automatic(findings, it.call))
        ),
    ),
    Correction(
        (0, 5, 0),
        "With the shape held fixed, p was too small, and the more so the more variables.",
        lambda findings, it: it.number == "p" and _notes_that(findings, it.call, SHAPE_HELD),
    ),
    Correction(
        (0, 5, 0),
        "Subjects who left after a bad visit could make the others seem to change. Each visit is "
        "now judged against the earlier ones, and those who came only once count too.",
        lambda findings, it: any(
            _notes_that(findings, call, LEFT_EARLY) for call in findings.outcomes
        ),
    ),
    Correction(
        (0, 5, 0),
        "With blocks or subjects, pairs, effects and spreads now rest on the linear model's fit.",
        lambda findings, it: it.call in ("pairs", *_CENTRED) and _has_design(findings),
    ),
    Correction(
        (0, 5, 0),
        "A row is no longer left out for the sake of a column that the analysis does not use.",
        lambda findings, it: (
            findings.analysis.sample.honoured.roles != findings.analysis.sample.selection.roles
        ),
    ),
    Correction(
        (0, 5, 0),
        "A model now also leaves out rows whose covariate is less far out, if they fit badly.",
        lambda findings, it: _notes_that(findings, it.call, FAR_ROWS),
    ),
    Correction(
        (0, 5, 0),
        "A model now allows for a faint curve where that could pass for an effect of another term.",
        lambda findings, it: _notes_that(findings, it.call, MAY_BEND),
    ),
    Correction(
        (0, 5, 0),
        "With few rows for its variables, or a rare value, a model now fits each variable alone.",
        lambda findings, it: _notes_that(findings, it.call, BY_VARIABLE),
    ),
    Correction(
        (0, 5, 0),
        "With many tied values, or one variable in blocks or subjects, a model now estimates "
        "capped means, as on Compare groups.",
        lambda findings, it: (
            it.call == "model"
            and any(
                isinstance(it.fit, VariableFit)
                for it in findings.outcomes["model"].fit.plain_stages
            )
        ),
    ),
    Correction(
        (0, 5, 0),
        "A subject's or block's level that was slow to settle used to make the fit less robust.",
        lambda findings, it: (
            it.number != "number of rows"
            and _has_design(findings)
            and getattr(findings.outcomes[it.call], "method", "") in ("huber", "auto", "Q-welch")
        ),
    ),
    Correction(
        (0, 5, 0),
        "A group whose values are nearly all equal is no longer taken to have no spread.",
        lambda findings, it: it.call == "effects" and _notes_that(findings, it.call, "ties"),
    ),
    Correction(
        (0, 5, 0),
        "A yes/no variable's difference now has an interval within what is possible, also where "
        "each group has one answer.",
        lambda findings, it: (
            it.call == "effects" and any(is_yes_no(findings.analysis.sample.data.cloud.values))
        ),
    ),
)


def reason_for(version: str, findings: Findings, changed: Changed) -> str | None:
    """`version` saved the file, and may be any text."""
    numbers = re.match(r"(\d+)\.(\d+)\.(\d+)", version)
    if numbers is None:
        return None
    later = (it for it in CORRECTIONS if it.version > tuple(map(int, numbers.groups())))
    return next((it.reason for it in later if it.covers(findings, changed)), None)
