"""Classifying: which group each unknown row belongs to, and how far to trust that."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from ...figures.analysis.clouds import outlines_cost
from ...figures.analysis.outlines import ELLIPSE
from ...inference.classification.classify import classify, classify_cost
from ...runtime.limits import Limits
from ...scatter import SCATTERS
from ...tables.preparation.appending import Append
from ...tables.sample import Sample
from ..common.verdicts import qualified
from ..record import AnalysisKind, Call, Findings
from ..sections import Drawing, Listing, Section
from ..settings import OUTLINE, Flag, Setting, one_of
from . import words
from .figures import regions_drawn

_PRIORS = {"sizes": "As among the known rows", "equal": "Equally common"}
_USUAL = "regularised"
_SCATTERS = {_USUAL: "Regularised scatter"} | {it: SCATTERS[it].label for it in ("s", "mcd")}


@dataclass(frozen=True, kw_only=True)
class Classify(AnalysisKind):
    key = page = command = "classify"
    question = "Which group does this one belong to?"
    roles = ("group", "subject")
    takes_unknown = True
    most_variables = Limits.file_columns
    more_flags = (Flag("new", "A file of more rows to classify, matched by column name.", "FILE"),)

    priors: str = Setting(
        "priors",
        "priors",
        "priors",
        one_of("priors", _PRIORS),
        help="How common the groups are among the unknown rows: as their known sizes, or equal.",
        label="The groups are",
        choices=lambda sample: _PRIORS,
        public=True,
        rare=True,
    )("sizes")
    scatter: str = Setting(
        "scatter",
        "wild-rows",
        "scatter",
        lambda key: key if key == _USUAL else SCATTERS[key].key,
        help="The scatter that finds the wild rows, which get no weight. The regularised one "
        "exists for any data. With the covariance, every row has full weight.",
        label="Find wild rows by",
        choices=lambda sample: _SCATTERS | {"covariance": "Nothing: trust every row"},
        public=True,
        rare=True,
    )(_USUAL)
    outline: str = replace(OUTLINE, rare=True)(ELLIPSE)

    def calls(self, sample: Sample) -> list[Call]:
        scatter = None if self.scatter == _USUAL else self.scatter
        arguments = {"scatter": scatter, "priors": None if self.priors == "sizes" else self.priors}
        inputs, written = (sample.data, None, sample.unknown), ("sample.data", "new=sample.unknown")
        seconds = classify_cost(sample.data, scatter)
        return [Call("classified", "Classifying", classify, inputs, written, arguments, seconds)]

    def sections(self, findings: Findings) -> Iterator[Section]:
        found, sample = findings.outcomes["classified"], findings.analysis.sample
        table = findings.analysis.table
        added = [it for done in table.history if isinstance(done.step, Append) for it in done.notes]
        offered = [] if len(found.table) else [*words.other_groupings(table, sample.selection)][:2]
        answers = Listing(
            words.ANSWERS,
            partial(words.answers_table, found, table),
            words.answers_shown,
            most=60,
            legend=words.HOW_TO_READ if len(found.groups) > 1 else words.ONE_GROUP,
        )
        draw = partial(regions_drawn, found, sample.all_levels, self.outline)
        yield Section(
            self.question,
            qualified(words.verdict(found), sample.objection if len(found.groups) > 1 else None),
            partial(words.on_classifying, found, self.priors),
            notes=[*filter(None, [sample.repeats]), *found.notes, *added, *offered],
            drawings=[Drawing(draw, seconds=0.1 + outlines_cost(self.outline, found.n))],
            tables=[answers] if len(found.table) else [],
        )
        if len(found.groups) > 1:
            confusion = Listing(
                "Known rows, by their group and the answer they got",
                partial(words.confusion_table, found),
                lambda rows: rows.assign(**{rows.columns[1]: rows.iloc[:, 1].map(words.percent)}),
            )
            yield Section("Which groups get confused?", words.confusions(found), tables=[confusion])
