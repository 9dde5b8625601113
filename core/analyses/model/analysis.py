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
from ...runtime.limits import Limits
from ...tables.sample import Sample
from ...text.wording import quoted
from ..record import AnalysisKind, Call, Findings
from ..sections import Drawing, Listing, Section
from ..settings import RESAMPLES, SEED, Flag, Flags, Setting
from . import post_hoc as after
from . import variables as each
from . import words
from .figures import pictures
from .figures.residuals import influence_figure
from .methods import on_model, on_post_hocs
from .plans import checked_plan, levels_in, parse_control
from .post_hoc import Plan, PostHoc
from .terms import Interactions, format_interactions, parse_interactions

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
_AS_MEASURED = Setting(
    "covariates as measured",
    "as-measured",
    "as-measured",
    help="Keep straight lines, and the rows whose covariate lies far from its other values.",
    label="Covariates as measured",
    rare=True,
)
_POST_HOC = Setting(
    "post hoc tables",
    flag="post-hoc",
    changes_results=False,
    help="Differences and slopes for every term.",
)
_PLANNED = Setting("planned comparisons", "planned", check=dict, changes_results=False)


@dataclass(frozen=True, kw_only=True)
class Model(AnalysisKind):
    key = page = command = "model"
    question = "Which factors and covariates matter?"
    roles = ("factors", "covariates", "block", "subject")
    is_test = True
    most_variables = Limits.file_columns
    more_flags = (
        Flag("interactions", "Or none. By default all between the factors.", "F:G,F:C,..."),
        Flag("scores", "huber, sign, or identity for least squares.", default="huber"),
        Flag("control", "Compare each other level with this one.", "FACTOR=LEVEL", repeats=True),
        Flag("trend", "Test a straight line over this factor's levels.", "FACTOR", repeats=True),
    )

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

    @classmethod
    def from_flags(cls, flags: Flags, sample: Sample) -> AnalysisKind:
        names, levels = [*sample.selection.factors, *sample.selection.covariates], levels_in(sample)
        asked = flags["interactions"]
        terms = None if asked is None or not names else parse_interactions(asked, names)
        controls = [parse_control(text, levels) for text in flags["control"] or ()]
        plan = checked_plan([*controls, *((name, None) for name in flags["trend"] or ())], levels)
        return cls(**cls.given(flags), interactions=terms, planned=dict(plan))

    def flags(self, sample: Sample) -> list[Flags]:
        [flags], terms = super().flags(sample), self.resolved(sample).interactions or ()
        written = format_interactions(terms)
        planned = {
            "control": [f"{name}={it}" for name, it in self.planned.items() if it is not None],
            "trend": [name for name, it in self.planned.items() if it is None],
        }
        return [{"interactions": written} | flags | planned]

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

    def sections(self, findings: Findings) -> Iterator[Section]:
        model, objection = findings.outcomes["model"], findings.analysis.sample.objection
        classical, plan = _classical(findings), self._plan(findings.analysis.sample)
        terms = partial(words.terms_table, model, classical)
        yield Section(
            self.question,
            words.model_verdict(model, objection),
            lambda cite: on_model(model, cite, classical is not None),
            asides=self._term_verdicts(findings),
            notes=self._notes(findings),
            tables=[Listing("Terms", terms, partial(words.shown_terms, model))],
        )
        for term in each.terms_by_interest(model) if each.names_variables(model) else ():
            yield _variables_section(model, term, objection)
        for kind in pictures.picture_kinds(model):
            if pictures.usual_picture(model, kind).items(model) <= _MOST_DRAWN:
                yield _picture_section(model, kind)
        unusual = words.unusual_rows(model)
        listed = Listing("Unusual rows", lambda: unusual, partial(words.shown_rows, model))
        yield Section(
            "Unusual rows",
            words.unusual_verdict(model),
            drawings=[Drawing.of(lambda: {"Distance from the model": influence_figure(model)})],
            tables=[listed] if len(unusual) else [],
            printed=False,
        )
        for place, (question, found, verdict) in enumerate(self._post_hocs(findings)):
            shown = partial(_same_rows, after.shown_post_hoc(model, question, found))
            yield Section(
                question.title,
                verdict,
                None if place else lambda cite: on_post_hocs(model, cite, plan),
                notes=found.notes,
                tables=[Listing(question.title, partial(after.post_hoc_table, found), shown)],
            )
        coefficients = partial(words.coefficients_table, model)
        shown = partial(_same_rows, each.shown_coefficients(model))
        yield Section(
            "Coefficients",
            notes=[each.on_abridging(model).strip()] if each.is_abridged(model) else (),
            tables=[Listing("Coefficients", coefficients, shown)],
            printed=False,
        )


def _variables_section(model: ModelResult, term: TermNames, objection: Note | None) -> Section:
    name, table = words.crossed_name(term), partial(each.variables_table, model, term)
    return Section(
        f"Which variables, for {name}?",
        each.variables_verdict(model, term, objection),
        tables=[Listing(f"Variables for {name}", table, each.shown_variables)],
        printed=term in words.found_terms(model),
    )


def _picture_section(model: ModelResult, kind: str) -> Section:
    title, legend = pictures.TITLES[kind], pictures.usual_picture(model, kind).legend(model)
    drawing = Drawing.of(lambda: {title: pictures.model_figure(model, kind)}, legend)
    return Section(title, drawings=[drawing])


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
