"""A model: several factors, covariates and repeated measures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

from ...errors import InputError
from ...inference.models.after import Estimates
from ...inference.models.checks import can_be_fitted
from ...inference.models.classical import has_manova, manova
from ...inference.models.inputs import model_terms
from ...inference.models.layout import ModelLayout
from ...inference.models.model import checked_scores, fit_model, model_cost
from ...inference.models.result import ModelResult
from ...notes import Notes, distinct, info
from ...results import TableResult, plain
from ...runtime.limits import Limits
from ...tables.sample import Sample
from ...text.wording import quoted
from ..record import AnalysisKind, Call, Findings
from ..sections import Section
from ..settings import RESAMPLES, SEED, Flag, Flags, Setting
from . import words
from .figures import pictures
from .methods import on_model, on_post_hocs
from .plans import checked_plan, levels_in, parse_control
from .post_hoc.questions import Plan, PostHoc, called_for, for_every_term
from .post_hoc.tables import MOST_LISTED
from .sections import Fitted
from .terms import Interactions, format_interactions, parse_interactions
from .variables import names_variables, terms_by_interest

_MOST_DRAWN = 2_000  # centres behind a picture of the report


def _interactions(terms: Sequence[Sequence[str]] | None) -> Interactions | None:
    return None if terms is None else tuple(map(tuple, terms))


INTERACTIONS = Setting(
    "interactions",
    "interactions",
    check=_interactions,
    help="An interaction lets the effect of one column depend on another. With a covariate, it "
    "gives each level a slope of its own.",
)
_SCORES = Setting(
    "scores",
    "scores",
    "scores",
    checked_scores,
    help="- **Huber's scores** give less weight to the rows far from the model, and suit most data."
    "\n- **Spatial signs** use only each residual's direction, and suit very heavy tails."
    "\n- **Least squares** gives every row its full weight, and does not resist outliers.",
    label="Fit by",
    choices=lambda sample: {key: words.capitalised(it) for key, it in words.SCORE_NAMES.items()},
    rare=True,
)
_FLIPS = replace(RESAMPLES, label="Sign flips for each term")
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
PLANNED = Setting(
    "planned comparisons",
    "planned",
    check=dict,
    changes_results=False,
    help="A control, or a trend over ordered levels such as doses, needs fewer tests than all "
    "pairs, and so finds more. Choose by your study's question, and not by the p-values.",
)
_PICTURE = Setting("picture", "model-picture", changes_results=False)
_ALONG = Setting("column across", "along", changes_results=False)
_PAIR = Setting("variables shown", "model-pair", changes_results=False)
_PANELS = replace(_PAIR, control="model-panels")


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

    interactions: Interactions | None = INTERACTIONS(None)  # None is all between the factors
    scores: str = _SCORES("huber")
    as_measured: bool = _AS_MEASURED(False)
    n_resamples: int = _FLIPS(9999)
    seed: int = SEED(0)
    post_hoc: bool = _POST_HOC(False)  # for every term
    planned: dict[str, str | None] = PLANNED({})  # a factor's control, or None for its trend
    # What is drawn. None is what tells most, and so is one that the model does not have.
    picture: str | None = _PICTURE(None)
    along: str | None = _ALONG(None)
    pair: tuple[str, ...] | None = _PAIR(None)
    panels: tuple[str, ...] | None = _PANELS(None)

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
        layout = ModelLayout(data, model_terms(data.design, asked))
        remembered = data.cloud.remembered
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

    def fitted(self, sample: Sample, model: ModelResult) -> Fitted:
        key = sample.key, self.interactions, self.scores, self.as_measured
        return Fitted(model, key, sample.objection, self._plan(sample))

    def drawn(self, model: ModelResult, kind: str) -> tuple[pictures.ModelPicture, list[int]]:
        """One of its pictures, and the variables in that."""
        along = self.along if self.along in pictures.picture_kinds(model)[kind] else None
        most = pictures.most_variables(model, kind)
        names = dict.fromkeys((self.pair if most == 2 else self.panels) or ())
        shown = [model.columns.index(name) for name in names if name in model.columns][:most]
        picture = pictures.usual_picture(model, kind, along)
        return picture, shown or pictures.telling_variables(model, kind)

    def later_calls(self, findings: Findings) -> list[Call]:
        fitted = self.fitted(findings.analysis.sample, findings.outcomes["model"])
        questions = enumerate(self._questions(fitted), 1)
        return [it.call(f"post_hoc_{place}", fitted.model) for place, it in questions]

    def _questions(self, fitted: Fitted, too_long: bool = False) -> list[PostHoc]:
        model, plan = fitted.model, fitted.plan
        asked = for_every_term(model, plan)
        if not self.post_hoc:
            needed = called_for(model)
            asked = [it for it in asked if it.name in plan and (not it.by or it in needed)]
        asked = [it.planned(plan) for it in asked]
        return [it for it in asked if (it.items(model) > MOST_LISTED) == too_long]

    def _post_hocs(self, fitted: Fitted) -> Iterator[tuple[Estimates, Section]]:
        for question in self._questions(fitted):
            found = question.call("post_hoc", fitted.model).run()
            yield found, fitted.differences(question, found)

    def _notes(self, fitted: Fitted, findings: Findings) -> Notes:
        notes = fitted.notes(_classical(findings))
        if long := self._questions(fitted, too_long=True):
            titles = quoted(it.title for it in long)
            text = f"There are too many comparisons to list for {titles}. The Model page has them."
            notes += (info("long-post-hoc", text),)
        return notes

    def exported(self, findings: Findings) -> dict[str, Any]:
        model, sample = findings.outcomes["model"], findings.analysis.sample
        fitted = self.fitted(sample, model)
        values = {"headline": fitted.verdict().headline} | super().exported(findings)
        return values | {
            "classical": values.get("classical"),
            "unavailable": values.get("unavailable", {}),
            "sentences": [it.headline for it in words.term_verdicts(model, sample.objection)],
            "notes": plain(distinct(self._notes(fitted, findings), sample.notes)),
            "coefficients": plain(words.coefficients_table(model)),
            "unusual_rows": plain(words.unusual_rows(model)),
            "post_hoc": [
                {"title": it.question, "headline": it.verdict and it.verdict.headline}
                | plain({"table": found.table, "tests": found.tests, "notes": found.notes})
                for found, it in self._post_hocs(fitted)
            ],
        }

    def sections(self, findings: Findings) -> Iterator[Section]:
        model, classical = findings.outcomes["model"], _classical(findings)
        fitted = self.fitted(findings.analysis.sample, model)
        yield Section(
            self.question,
            fitted.verdict(),
            lambda cite: on_model(model, cite, classical is not None),
            asides=fitted.sentences(),
            notes=self._notes(fitted, findings),
            tables=[fitted.terms(classical)],
        )
        if names_variables(model):
            yield from map(fitted.which_variables, terms_by_interest(model))
        for kind in pictures.picture_kinds(model):
            picture, shown = self.drawn(model, kind)
            if picture.items(model) <= _MOST_DRAWN:
                yield Section(pictures.TITLES[kind], drawings=[fitted.drawing(picture, shown)])
        yield fitted.unusual_rows()
        method = partial(on_post_hocs, model, plan=fitted.plan)
        for place, (_, section) in enumerate(self._post_hocs(fitted)):
            yield replace(section, method=None if place else method)
        yield Section("Coefficients", tables=[fitted.coefficients()], printed=False)


def _classical(findings: Findings) -> TableResult | None:
    outcome = findings.outcomes.get("classical")
    return None if isinstance(outcome, InputError) else outcome
