"""The one fit behind every estimate of a difference, on the Model page and on Compare groups."""

from dataclasses import dataclass

from ...notes import Notes
from ...numerics.arrays import Floats
from ...runtime.work import Work
from .layout import ModelLayout
from .stages import Stage, fit_stages
from .visits import left_early_note, visits_of, with_visits


@dataclass(frozen=True, eq=False)
class WholeFit:
    layout: ModelLayout
    scores: str
    coefficients: Floats  # of the layout's columns, for the rows less the cloud's centre
    stages: list[Stage]
    plain_stages: list[Stage]  # before any decorrelating: their residuals are the rows' own
    notes: Notes = ()

    @property
    def converged(self) -> bool:
        return all(stage.fit.converged for stage in self.stages)


def fit_layout(layout: ModelLayout, scores: str, work: Work) -> WholeFit:
    visits = visits_of(layout.design)
    coefficients, plain = fit_stages(layout, scores, work.part(0, 1 if visits is None else 0.7))
    if visits is None:
        return WholeFit(layout, scores, coefficients, plain, plain)
    layout = with_visits(layout, visits, coefficients, plain, scores != "identity")
    coefficients, stages = fit_stages(layout, scores, work.part(0.7, 1))
    note = left_early_note(layout.design, visits)
    return WholeFit(layout, scores, coefficients, stages, plain, (note,))
