"""The parts of a model's answer. Its report has them all, and its page those that are asked for."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial

from ...errors import InputError
from ...inference.models.after import Estimates
from ...inference.models.inputs import TermNames
from ...inference.models.result import ModelResult
from ...notes import Note, Notes, distinct, info
from ...results import TableResult, Verdict
from ...runtime.work import Work
from ..common.estimates import Estimate
from ..common.verdicts import qualified
from ..sections import Drawing, Drawn, Listing, Section
from . import variables, words
from .figures.pictures import TITLES, ModelPicture
from .figures.residuals import influence_figure
from .post_hoc.questions import Plan, PostHoc, estimates_cost
from .post_hoc.sentences import post_hoc_verdict, sized_term_verdicts
from .post_hoc.tables import post_hoc_listing

MOST_UNUSUAL = 12  # rows, that a page lists


@dataclass(frozen=True)
class Fitted:
    model: ModelResult
    key: Hashable  # all that the fit depends on, which the flips are not
    objection: Note | None
    plan: Plan

    def verdict(self) -> Verdict:
        return qualified(words.model_verdict(self.model), self.objection)

    def sentences(self) -> list[Verdict]:
        return sized_term_verdicts(self.model, self.plan, self.objection)

    def notes(self, classical: TableResult | None) -> Notes:
        """The model's own, after any word on how the classical test differs."""
        notes = self.model.notes
        if classical is not None:
            remark = words.disagreement(self.model, classical)
            blank = [note for note in classical.notes if note.code == "no-manova"]
            notes = distinct([info("disagreement", remark)] if remark else [], notes, blank)
        return distinct(filter(None, [self.objection]), notes)

    def terms(self, classical: TableResult | None) -> Listing:
        rows = partial(words.terms_table, self.model, classical)
        return Listing("Terms", rows, partial(words.shown_terms, self.model), legend=words.TERMS)

    def which_variables(self, term: TermNames) -> Section:
        name, rows = words.crossed_name(term), partial(variables.variables_table, self.model, term)
        return Section(
            f"Which variables, for {name}?",
            qualified(variables.variables_verdict(self.model, term), self.objection),
            tables=[Listing(f"Variables for {name}", rows, variables.shown_variables)],
            printed=term in words.found_terms(self.model),
        )

    def drawing(self, picture: ModelPicture, shown: Sequence[int]) -> Drawing:
        """Showing other variables costs no statistics."""
        model, key = self.model, (self.key, picture)
        cost = estimates_cost(model, items) if (items := picture.items(model)) else 0.0
        centres = Estimate(
            model.given.cloud, key, lambda work: picture.estimates(model, work.progress), cost
        )

        def draw(work: Work, most: int) -> Drawn:
            if isinstance(found := centres.outcome(work), InputError):
                raise found.after("")
            figure = picture.figure(model, found, shown)
            return Drawn({TITLES[picture.kind]: figure}, picture.legend(model), wide=True)

        return Drawing(draw, (key, *shown), centres.seconds, "Estimating the centres")

    def unusual_rows(self) -> Section:
        model, rows = self.model, words.unusual_rows(self.model)
        name = "Distance from the model"
        table = Listing("Unusual rows", rows.copy, partial(words.shown_rows, model), MOST_UNUSUAL)
        return Section(
            table.name,
            words.unusual_verdict(model),
            drawings=[Drawing.of(lambda: {name: influence_figure(model)}, key=self.key)],
            tables=[table] if len(rows) else [],
            printed=False,
        )

    def differences(self, question: PostHoc, found: Estimates) -> Section:
        verdict = qualified(post_hoc_verdict(self.model, question, found), self.objection)
        table = post_hoc_listing(self.model, question, found)
        return Section(question.title, verdict, notes=found.notes, tables=[table])

    def coefficients(self) -> Listing:
        shown = [0, *(1 + place for place in variables.variables_in_view(self.model))]
        return Listing(
            "Coefficients",
            partial(words.coefficients_table, self.model),
            lambda rows: rows.iloc[:, shown],
            legend=words.COEFFICIENTS + variables.on_abridging(self.model),
        )
