"""Which pictures a model has, what each needs estimated, and how to read it."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod

import plotly.graph_objects as go

from ....figures import base
from ....inference.models.after import Estimates, adjusted_centres, fitted_lines
from ....inference.models.result import ModelResult
from ....runtime.work import Progress
from ....text.wording import listing, quoted
from ..variables import clearest_first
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
class ModelPicture:
    kind: str  # a key of TITLES
    along: str | None = None  # the factor or covariate that runs across
    by: tuple[str, ...] = ()  # the factors whose cells have a colour each

    def estimates(self, model: ModelResult, progress: Progress | None = None) -> Estimates | None:
        if self.kind == "residuals":
            return None
        if self.along in model.covariates:
            points = _points(model, self.along)
            return fitted_lines(model, self.along, self.by, points=points, progress=progress)
        return adjusted_centres(model, self._kept(), progress=progress)

    def items(self, model: ModelResult) -> int:
        """How many centres it needs estimated."""
        sizes = (len(model.factors.get(name, ())) or _points(model, name) for name in self._kept())
        return 0 if self.kind == "residuals" else prod(sizes)

    def figure(
        self, model: ModelResult, found: Estimates | None, variables: Sequence[int]
    ) -> go.Figure:
        """From its `estimates`, so that other variables cost no statistics."""
        if found is None:
            return residuals_figure(model, variables)
        title = TITLES[self.kind]
        if self.kind == "centres" and self._others(model):
            title = "Adjusted centres"
        if self.by:
            title += f", by {base.label(' / '.join(self.by), 24)}"
        if _is_plane(model, self.kind):
            return centres_figure(model, found, variables, title)
        draw = lines_figure if self.along in model.covariates else interaction_figure
        return draw(model, found, variables, title, self.kind in ("profiles", "centres"))

    def legend(self, model: ModelResult) -> str:
        if self.kind == "residuals":
            return _residuals_legend(model)
        shape = "Bands" if self.along in model.covariates else "Bars"
        if _is_plane(model, self.kind) and len(model.columns) > 1:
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
        if bend := model.layout.bends.get(self.along or ""):
            why = "show a curve" if bend.shown else "do not rule out a curve"
            parts.append(f"The model bent the line, since the rows {why}.")
        if self.along in model.far:
            parts.append("The rows left out are drawn as measured, at the edge.")
        if model.layout.block_columns:
            parts.append("The blocks' levels are taken out.")
        joined = list(map(set, model.terms))
        if apart := [name for name in self.by if self.along and {name, self.along} not in joined]:
            parts.append(
                f"The lines of {quoted(apart)} are parallel because the model has no interaction "
                f"with {quoted([self.along])}."
            )
        return " ".join(parts)

    def _kept(self) -> list[str]:
        return [*self.by, *filter(None, [self.along])]

    def _others(self, model: ModelResult) -> list[str]:
        return [name for name in (*model.factors, *model.covariates) if name not in self._kept()]


def _is_plane(model: ModelResult, kind: str) -> bool:
    """A wide model does not know how its variables go together, so each has a panel instead."""
    return kind == "centres" and not model.layout.has_few_rows


def most_variables(model: ModelResult, kind: str) -> int:
    return 2 if _is_plane(model, kind) else MOST_PANELS


def _within_subjects(model: ModelResult) -> list[str]:
    """Where visits were missed, only the first fit still tells which columns these are."""
    first = (it.own for it in model.fit.plain_stages if it.stratum.within == "subjects")
    inner = {column for own in first for column in own}
    return [
        term[0]
        for term, within in zip(model.terms, model.table["within"], strict=True)
        if len(term) == 1 and (within == "subjects" or model.layout.places[term][0] in inner)
    ]


def _points(model: ModelResult, covariate: str) -> int:
    return 31 if covariate in model.layout.bends else 9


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
    times = _within_subjects(model)
    factors = sorted(model.factors, key=lambda name: len(model.factors[name]))[::-1]
    kinds: dict[str, list[str]] = {"profiles": times[::-1]} if times else {}
    if factors and _is_plane(model, "centres"):
        kinds["centres"] = []
    elif len(factors) == 1:
        kinds["centres"] = factors
    if len(factors) > 1:
        kinds["interaction"] = factors
    if model.covariates:
        kinds["lines"] = list(dict.fromkeys([*model.far, *model.layout.bends, *model.covariates]))
    if model.far or model.curved:  # what the model did of its own accord is shown first
        kinds = {"lines": kinds["lines"]} | kinds
    return kinds | {"residuals": []}


def usual_picture(model: ModelResult, kind: str, along: str | None = None) -> ModelPicture:
    """Coloured by as many of the other factors as can be told apart."""
    along = along or next(iter(picture_kinds(model)[kind]), None)
    by = [name for name in model.factors if name != along and kind != "residuals"]
    while len(by) > 1 and prod(len(model.factors[name]) for name in by) > _MOST_CELLS:
        by.pop()
    return ModelPicture(kind, along, tuple(by))


def telling_variables(model: ModelResult, kind: str) -> list[int]:
    """As many as the picture holds: the clearest, or for fitted lines those of the covariates."""
    alone = [(name,) for name in model.covariates if kind == "lines" and model.layout.has_few_rows]
    count = min(most_variables(model, kind), _USUAL_PANELS)
    order = clearest_first(model, alone)[:count]
    return order if model.layout.has_few_rows else sorted(order)


def model_figure(model: ModelResult, kind: str) -> go.Figure:
    """One of the model's `picture_kinds`."""
    picture = usual_picture(model, kind)
    return picture.figure(model, picture.estimates(model), telling_variables(model, kind))
