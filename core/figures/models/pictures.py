"""Which pictures a model has, what each needs estimated, and how to read it."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod

import numpy as np
import plotly.graph_objects as go

from ...errors import InputError
from ...inference.models import after
from ...inference.models.after import Estimates
from ...inference.models.result import ModelResult
from ...runtime.work import Progress
from ...text.wording import listing, quoted
from .. import base
from .centres import centres_figure
from .panels import MOST_PANELS
from .residuals import residuals_figure
from .trends import interaction_figure, lines_figure

TITLES = {
    "profiles": "Profiles",
    "centres": "Centres",
    "interaction": "Interaction plot",
    "lines": "Fitted lines",
    "residuals": "Residuals",
}
_MOST_CELLS = 12  # that colours and shapes can tell apart
_USUAL_PANELS = 4


@dataclass(frozen=True)
class Picture:
    kind: str  # a key of TITLES
    along: str | None = None  # the factor or covariate that runs across
    by: tuple[str, ...] = ()  # the factors whose cells have a colour each

    def estimates(self, model: ModelResult, progress: Progress | None = None) -> Estimates | None:
        if self.kind == "residuals":
            return None
        if self.along in model.covariates:
            points = _points(model, self.along)
            return after.fitted_lines(model, self.along, self.by, points=points, progress=progress)
        return after.adjusted_centres(model, self._kept(), progress=progress)

    def items(self, model: ModelResult) -> int:
        """How many centres it needs estimated."""
        sizes = (len(model.factors.get(name, ())) or _points(model, name) for name in self._kept())
        return 0 if self.kind == "residuals" else prod(sizes)

    def figure(
        self,
        model: ModelResult,
        found: Estimates | None,
        variables: Sequence[int],
        height: int = 400,
    ) -> go.Figure:
        """From its `estimates`, so that other variables cost no statistics."""
        if found is None:
            return residuals_figure(model, variables, height)
        title = TITLES[self.kind]
        if self.kind == "centres" and self._others(model):
            title = "Adjusted centres"
        if self.by:
            title += f", by {base.label(' / '.join(self.by), 24)}"
        if self.kind == "centres":
            return centres_figure(model, found, variables, title, height)
        draw = lines_figure if self.along in model.covariates else interaction_figure
        return draw(model, found, variables, title, height, self.kind == "profiles")

    def legend(self, model: ModelResult) -> str:
        if self.kind == "residuals":
            return _residuals_legend(model)
        shape = "Bands" if self.along in model.covariates else "Bars"
        if self.kind == "centres" and len(model.columns) > 1:
            shape = "Ellipses"
        parts = [f"{shape} show 95% confidence."]
        if self.kind == "profiles":
            parts.append("Each thin line is one subject.")
        if others := self._others(model):
            held = [
                f"{quoted([name])} at {model.layout.design.written(name, model.covariates[name])}"
                for name in others
                if name in model.covariates
            ]
            averaged = [name for name in others if name in model.factors]
            how = [f"to {listing(held)}"] if held else []
            how += [f"to the average level of {quoted(averaged)}"] if averaged else []
            parts.append(f"Everything is adjusted {' and '.join(how)}.")
        if self.along in model.curved:
            parts.append("The model bent the line, since the rows show a curve.")
        if self.along in model.far:
            parts.append("The rows left out are drawn as measured, at the edge.")
        if model.layout.block_columns:
            parts.append("The blocks' levels are taken out.")
        if any(not self._has_term(model, name) for name in self.by if self.along):
            apart = [name for name in self.by if not self._has_term(model, name)]
            parts.append(
                f"The lines of {quoted(apart)} are parallel because the model has no interaction "
                f"with {quoted([self.along])}."
            )
        return " ".join(parts)

    def _has_term(self, model: ModelResult, name: str) -> bool:
        return any({name, self.along} == set(term) for term in model.terms)

    def _kept(self) -> list[str]:
        return [*self.by, *filter(None, [self.along])]

    def _others(self, model: ModelResult) -> list[str]:
        return [name for name in (*model.factors, *model.covariates) if name not in self._kept()]


def _points(model: ModelResult, covariate: str) -> int:
    return 31 if covariate in model.curved else 9


def _residuals_legend(model: ModelResult) -> str:
    how = ["on all the variables together"] if len(model.columns) > 1 else []
    if model.layout.design.subjects is not None:
        how.append("also against its subject's other rows")
    text = "A residual is a row's value less the fitted one."
    if how:
        text += f" An outlier is judged {', and '.join(how)}, so it need not stand out here."
    return text


def picture_kinds(model: ModelResult) -> dict[str, list[str]]:
    """The model's pictures, the most telling first, each with the columns that can run across."""
    tested = zip(model.terms, model.table["within"], strict=True)
    times = [term[0] for term, within in tested if len(term) == 1 and within == "subjects"]
    factors = sorted(model.factors, key=lambda name: len(model.factors[name]))[::-1]
    kinds: dict[str, list[str]] = {"profiles": times[::-1]} if times else {}
    if factors:
        kinds["centres"] = []
    if len(factors) > 1:
        kinds["interaction"] = factors
    if model.covariates:
        kinds["lines"] = list(dict.fromkeys([*model.far, *model.curved, *model.covariates]))
    if model.far or model.curved:  # what the model did of its own accord is shown first
        kinds = {"lines": kinds["lines"]} | kinds
    return kinds | {"residuals": []}


def usual_picture(model: ModelResult, kind: str | None = None, along: str | None = None) -> Picture:
    """Coloured by as many of the other factors as can be told apart."""
    kinds = picture_kinds(model)
    kind = kind or next(iter(kinds))
    if kind not in kinds:
        raise InputError(f"This model has no picture '{kind}'. Choose {quoted(kinds, last='or')}.")
    if along is not None and along not in kinds[kind]:
        choice = f"Choose {quoted(kinds[kind], last='or')}." if kinds[kind] else "Name none."
        raise InputError(f"The picture '{kind}' cannot run along '{along}'. {choice}")
    along = along or next(iter(kinds[kind]), None)
    by = [name for name in model.factors if name != along and kind != "residuals"]
    while len(by) > 1 and prod(len(model.factors[name]) for name in by) > _MOST_CELLS:
        by.pop()
    return Picture(kind, along, tuple(by))


def telling_variables(model: ModelResult, kind: str) -> list[int]:
    """As many as the picture holds: those that the factors move most for their residuals."""
    rows = slice(None, None, 1 + model.n // 5_000)
    layout = model.layout
    own = layout.columns_of(
        it for it in model.terms if not model.factors or set(it) & set(model.factors)
    )
    moved = (layout.matrix[rows][:, own] @ model.fit.coefficients[own]).std(axis=0)
    noise = np.abs(model.residuals.to_numpy()[rows]).mean(axis=0)
    order = np.argsort(-moved / np.where(noise > 0, noise, np.inf), kind="stable")
    return sorted(order[: 2 if kind == "centres" else _USUAL_PANELS].tolist())


def model_figure(
    model: ModelResult,
    kind: str | None = None,
    *,
    along: str | None = None,
    variables: Sequence[str] | None = None,
    height: int = 400,
) -> go.Figure:
    """One of the model's `picture_kinds`; by default the first."""
    picture = usual_picture(model, kind, along)
    most = 2 if picture.kind == "centres" else MOST_PANELS
    if variables is None:
        places = telling_variables(model, picture.kind)
    elif 0 < len(variables) <= most and set(variables) <= set(model.columns):
        places = [model.columns.index(name) for name in variables]
    else:
        raise InputError(f"Choose up to {most} variables among {quoted(model.columns, 12)}.")
    return picture.figure(model, picture.estimates(model), places, height)
