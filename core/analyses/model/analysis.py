"""A model: several factors, covariates and repeated measures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

from ...errors import InputError
from ...inference.models.after import Estimates
from ...inference.models.checks import can_be_fitted
from ...inference.models.classical import has_manova, manova
from ...inference.models.fit import SCORES
from ...inference.models.inputs import TermNames, model_terms
from ...inference.models.layout import ModelLayout
from ...inference.models.model import fit_model, model_cost
from ...inference.models.result import ModelResult
from ...notes import Note, Notes, distinct, info
from ...results import TableResult, Verdict, plain
from ...tables.sample import Sample
from ...text.wording import quoted
from ..common.methods import Sources
from ..record import RESAMPLES, SEED, AnalysisKind, Call, Findings, Flags, Section, Setting
from . import post_hoc as after
from . import variables as each
from . import words
from .figures import pictures
from .figures.residuals import influence_figure
from .methods import on_model, on_post_hocs
from .plans import checked_plan, levels_in
from .post_hoc import Plan, PostHoc
from .terms import Interactions, format_interactions

_MOST_DRAWN = 2_000  # centres behind a picture of the report


def _scores(key: str) -> str:
    if key not in SCORES:
        raise InputError(
            f"There are no scores {quoted([key])}. Choose {quoted(SCORES, last='or')}."
        )
    return key


def _interactions(terms: Sequence[Sequence[str]] | None) -> Interactions | None:
    return None if terms is None else tuple(map(tuple, terms))


_INTERACTIONS = Setting("interactions", "interactions", check=_interactions)
_SCORES = Setting("scores", "scores", "scores", _scores)
_AS_MEASURED = Setting("covariates as measured", "as-measured", "as-measured")
_POST_HOC = Setting("post hoc tables", steers=False)
_PLANNED = Setting("planned comparisons", "planned", check=dict, steers=False)


@dataclass(frozen=True, kw_only=True)
class Model(AnalysisKind):
    key = page = command = "model"
    question = "Which factors and covariates matter?"
    roles = ("factors", "covariates", "block", "subject")
    is_test = True

    interactions: Interactions | None = _INTERACTIONS(None)  # None is all between the factors
    scores: str = _SCORES("huber")
    as_measured: bool = _AS_MEASURED(False)
    n_resamples: int = RESAMPLES(9999)
    seed: int = SEED(0)
    post_hoc: bool = _POST_HOC(False)  # for every term
    planned: dict[str, str | None] = _PLANNED({})  # a factor's control, or None for its trend

    def calls(self, sample: Sample) -> list[Call]:
        data, chosen = sample.data, sample.selection
        if not (chosen.factors or chosen.covariates):
            raise InputError(
                "A model needs a factor or a covariate. Choose at least one (--factors, "
                "--covariates)."
            )
        asked = self.resolved(sample).interactions or ()
        terms = {"interactions": list(asked)}
        arguments = terms | {
            "scores": self.scores,
            "as_measured": self.as_measured,
            "n_resamples": self.n_resamples,
            "rng": self.seed,
        }
        layout, remembered = (
            ModelLayout(data, model_terms(data.design, asked)),
            data.cloud.remembered,
        )
        sound = remembered(("can be fitted", asked), partial(can_be_fitted, layout))
        seconds, quick = (  # an unsound call refuses at once
            remembered(("cost", asked, it), partial(model_cost, data, asked, it)) if sound else 0.01
            for it in (self.n_resamples, 0)
        )
        classical = sound and remembered(("has MANOVA", asked), partial(has_manova, layout))
        calls = [
            Call("model", "The model", fit_model, (data,), ("sample.data",), arguments, seconds),
            Call("classical", "MANOVA", manova, (data,), ("sample.data",), terms, quick / 10),
        ]
        return calls if classical else calls[:1]

    def resolved(self, sample: Sample) -> Self:
        if not (sample.selection.factors or sample.selection.covariates):
            return self
        asked = True if self.interactions is None else self.interactions
        terms = model_terms(sample.design, asked)
        interactions = tuple(term for term in terms if len(term) > 1)
        return replace(self, interactions=interactions, planned=dict(self._plan(sample)))

    def _plan(self, sample: Sample) -> Plan:
        return checked_plan(self.planned.items(), levels_in(sample))

    def controls(self, sample: Sample) -> dict[str, Any]:
        return AnalysisKind.controls(self.resolved(sample), sample)

    def flags(self, sample: Sample) -> list[Flags]:
        [flags], terms = super().flags(sample), self.resolved(sample).interactions or ()
        written = format_interactions(terms)
        switches = {"as-measured": self.as_measured or None, "post-hoc": self.post_hoc or None}
        planned = {
            "control": [f"{name}={it}" for name, it in self.planned.items() if it is not None],
            "trend": [name for name, it in self.planned.items() if it is None],
        }
        return [{"interactions": written} | flags | switches | planned]

    def later_calls(self, findings: Findings) -> list[Call]:
        model = findings.outcomes["model"]
        return [
            Call(
                f"post_hoc_{place}",
                it.title,
                it.function,
                (model, it.name),
                ("model", repr(it.name)),
                it.arguments,
                it.seconds(model),
            )
            for place, it in enumerate(self._questions(findings), 1)
        ]

    def _questions(self, findings: Findings, too_long: bool = False) -> list[PostHoc]:
        model, plan = findings.outcomes["model"], self._plan(findings.analysis.sample)
        asked = after.for_every_term(model, plan)
        if not self.post_hoc:
            needed = after.called_for(model)
            asked = [it for it in asked if it.name in plan and (not it.by or it in needed)]
        asked = [it.planned(plan) for it in asked]
        return [it for it in asked if (it.items(model) > after.MOST_LISTED) == too_long]

    def _term_verdicts(self, findings: Findings) -> list[Verdict]:
        model, sample = findings.outcomes["model"], findings.analysis.sample
        return after.sized_term_verdicts(model, self._plan(sample), sample.objection)

    def _post_hocs(self, findings: Findings) -> Iterator[tuple[PostHoc, Estimates, Verdict]]:
        model, objection = findings.outcomes["model"], findings.analysis.sample.objection
        calls = self.later_calls(findings)
        for question, call in zip(self._questions(findings), calls, strict=True):
            found = call.run()
            yield question, found, after.post_hoc_verdict(model, question, found, objection)

    def _notes(self, findings: Findings) -> Notes:
        model, sample = findings.outcomes["model"], findings.analysis.sample
        notes = distinct(filter(None, [sample.objection]), model_notes(model, _classical(findings)))
        if long := self._questions(findings, too_long=True):
            titles = quoted(it.title for it in long)
            text = f"There are too many comparisons to list for {titles}. The Model page has them."
            notes += (info("long-post-hoc", text),)
        return notes

    def exported(self, findings: Findings) -> dict[str, Any]:
        model, objection = findings.outcomes["model"], findings.analysis.sample.objection
        values = {"headline": words.model_verdict(model, objection).headline}
        values |= super().exported(findings)
        return values | {
            "classical": values.get("classical"),
            "unavailable": values.get("unavailable", {}),
            "sentences": [it.headline for it in words.term_verdicts(model, objection)],
            "notes": plain(distinct(self._notes(findings), findings.analysis.sample.notes)),
            "coefficients": plain(words.coefficients_table(model)),
            "unusual_rows": plain(words.unusual_rows(model)),
            "post_hoc": [
                {"title": it.title, "headline": verdict.headline}
                | plain({"table": found.table, "tests": found.tests, "notes": found.notes})
                for it, found, verdict in self._post_hocs(findings)
            ],
        }

    def printed(self, findings: Findings) -> list[str]:
        model, sample = findings.outcomes["model"], findings.analysis.sample
        verdict, table = (
            words.model_verdict(model, sample.objection),
            words.terms_table(model, _classical(findings)),
        )
        notes = [it for it in distinct(self._notes(findings), sample.notes) if it != sample.repeats]
        paragraphs = [
            [verdict.headline, verdict.detail],
            [f"{it.headline} {it.detail}".strip() for it in self._term_verdicts(findings)],
            [
                words.shown_terms(model, table).to_string(index=False),
                *(f"Note: {note}" for note in notes),
            ],
        ]
        for term in _traced_terms(model):
            verdict = each.variables_verdict(model, term, sample.objection)
            shown = each.shown_variables(each.variables_table(model, term)).to_string(index=False)
            paragraphs.append([verdict.headline, verdict.detail, shown])
        for question, found, verdict in self._post_hocs(findings):
            shown = after.shown_post_hoc(model, question, found).to_string(index=False)
            paragraphs.append([verdict.headline, verdict.detail, shown])
            paragraphs[-1] += [f"Note: {note}" for note in found.notes]
        return list(map("\n".join, paragraphs))

    def sections(self, findings: Findings, cite: Sources) -> list[Section]:
        model, objection = findings.outcomes["model"], findings.analysis.sample.objection
        drawn = [pictures.usual_picture(model, kind) for kind in pictures.picture_kinds(model)]
        sections = [
            Section(
                self.question,
                words.model_verdict(model, objection),
                on_model(model, cite, _classical(findings) is not None),
                asides=self._term_verdicts(findings),
                notes=self._notes(findings),
                tables={"Terms": words.terms_table(model, _classical(findings))},
                shown=partial(words.shown_terms, model),
            ),
            *_variable_sections(model, objection),
            *(
                Section(
                    pictures.TITLES[it.kind],
                    clouds={pictures.TITLES[it.kind]: pictures.model_figure(model, it.kind)},
                    legend=it.legend(model),
                )
                for it in drawn
                if it.items(model) <= _MOST_DRAWN
            ),
        ]
        unusual = words.unusual_rows(model)
        sections.append(
            Section(
                "Unusual rows",
                words.unusual_verdict(model),
                figures={"Distance from the model": influence_figure(model)},
                tables={"Unusual rows": unusual} if len(unusual) else {},
                shown=partial(words.shown_rows, model),
            )
        )
        plan = self._plan(findings.analysis.sample)
        for place, (question, found, verdict) in enumerate(self._post_hocs(findings)):
            shown = after.shown_post_hoc(model, question, found)
            sections.append(
                Section(
                    question.title,
                    verdict,
                    "" if place else on_post_hocs(model, cite, plan),
                    notes=found.notes,
                    tables={question.title: after.post_hoc_table(found)},
                    shown=partial(_same_rows, shown),
                )
            )
        return [
            *sections,
            Section(
                "Coefficients",
                notes=[each.on_abridging(model).strip()] if each.is_abridged(model) else (),
                tables={"Coefficients": words.coefficients_table(model)},
                shown=partial(_same_rows, each.shown_coefficients(model)),
            ),
        ]


def _variable_sections(model: ModelResult, objection: Note | None) -> Iterator[Section]:
    for term in each.terms_by_interest(model) if each.names_variables(model) else ():
        name = words.crossed_name(term)
        yield Section(
            f"Which variables, for {name}?",
            each.variables_verdict(model, term, objection),
            tables={f"Variables for {name}": each.variables_table(model, term)},
            shown=each.shown_variables,
        )


def _traced_terms(model: ModelResult) -> list[TermNames]:
    """Those whose variables the command lists."""
    return words.found_terms(model) if each.names_variables(model) else []


def _same_rows(shown: Any, rows: Any) -> Any:
    return shown.head(len(rows))


def _classical(findings: Findings) -> TableResult | None:
    outcome = findings.outcomes.get("classical")
    return None if isinstance(outcome, InputError) else outcome


def model_notes(model: ModelResult, classical: TableResult | None) -> Notes:
    """The model's own, after any word on how the classical test differs."""
    if classical is None:
        return model.notes
    remark = words.disagreement(model, classical)
    blank = [note for note in classical.notes if note.code == "no-manova"]
    return distinct([info("disagreement", remark)] if remark else [], model.notes, blank)
