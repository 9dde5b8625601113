"""Which differences and slopes follow a term, and what they cost."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ....inference.models.after import Estimates, level_differences, slopes
from ....inference.models.inputs import TermNames
from ....inference.models.result import ModelResult
from ....inference.models.term_tests import fitting_seconds
from ....inference.models.variable_tests import resample_seconds
from ....inference.resampling.holm import holm
from ....runtime.limits import limits
from ....text.wording import listing, shortened
from ...record import Call
from ..words import found_above, found_terms, resamples_of

Plan = Mapping[str, str | None]  # for some factors, the control level, or None for a trend


@dataclass(frozen=True)
class PostHoc:
    """The differences between a factor's levels, or a covariate's slope, in each cell of `by`."""

    name: str
    by: tuple[str, ...]
    is_slope: bool
    control: str | None = None
    trend: bool = False

    def __str__(self) -> str:
        return "|".join([self.name, *self.by])

    def planned(self, plan: Plan) -> "PostHoc":
        if self.name not in plan:
            return self
        return replace(self, control=plan[self.name], trend=plan[self.name] is None)

    @property
    def arguments(self) -> dict[str, Any]:
        given = {"by": self.by, "control": self.control, "trend": self.trend}
        return {name: value for name, value in given.items() if value}

    @property
    def function(self) -> Callable[..., Estimates]:
        return slopes if self.is_slope else level_differences

    def call(self, key: str, model: ModelResult) -> Call:
        inputs, written = (model, self.name), ("model", repr(self.name))
        seconds = self.seconds(model)
        return Call(key, self.title, self.function, inputs, written, self.arguments, seconds)

    @property
    def title(self) -> str:
        where = f" at each {listing(map(shortened, self.by))}" if self.by else ""
        what = "Slope along" if self.is_slope else "Trend over" if self.trend else "Levels of"
        against = "" if self.control is None else f" against {shortened(self.control)}"
        return f"{what} {shortened(self.name)}{against}{where}"

    @property
    def is_rate(self) -> bool:
        return self.is_slope or self.trend

    def items(self, model: ModelResult) -> int:
        count = 2 if self.is_rate else len(model.factors[self.name])
        pairs = math.comb(count, 2) if self.control is None else count - 1
        return pairs * math.prod(len(model.factors[name]) for name in self.by)

    def terms(self, model: ModelResult) -> list[TermNames]:
        """Those that its differences or slopes are made of."""
        return [it for it in model.terms if self.name in it and set(it) <= {self.name, *self.by}]

    def seconds(self, model: ModelResult) -> float:
        """Where the variables are fitted one by one, each item is refitted and resampled."""
        items, each = self.items(model), 0.0
        if model.variables is not None:
            one = 2 * resample_seconds(model.n, len(model.columns), 1, model.layout.width)
            each = fitting_seconds(model.layout) + resamples_of(model) * one
        return estimates_cost(model, items) + items * each


def post_hocs(model: ModelResult, terms: list[TermNames] | None = None) -> list[PostHoc]:
    """The questions that follow these terms; by default, all the terms."""
    found = []
    for term in model.terms if terms is None else terms:
        covariates = [name for name in term if name in model.covariates]
        for name in covariates or term:
            by = tuple(it for it in term if it != name and it in model.factors)
            found.append(PostHoc(name, by, bool(covariates)))
    return list(dict.fromkeys(found))


def called_for(model: ModelResult) -> list[PostHoc]:
    """Those of the terms that were found. An interaction stands for the terms within it."""
    terms = [term for term in found_terms(model) if not found_above(model, term)]
    return post_hocs(model, sorted(terms, key=lambda term: -len(set(term) & set(model.factors))))


def for_every_term(model: ModelResult, plan: Plan) -> list[PostHoc]:
    """One or more for each term, as a trial must report also what it did not find. The planned
    factors come first, and then the terms that were found."""
    each = (post_hocs(model, [term])[0] for term in model.terms)
    return sorted(dict.fromkeys([*called_for(model), *each]), key=lambda it: it.name not in plan)


def estimates_cost(model: ModelResult, items: int) -> float:
    """Roughly the seconds for so many centres, differences or slopes, without any resampling."""
    d, width = len(model.columns), model.layout.width
    joint = 1e-9 * d * (width + 4) if d <= limits().variables else 0
    return 0.02 + model.n * d * (2e-7 + items * (4e-8 + joint)) + 1e-4 * items


def is_the_term(model: ModelResult, question: PostHoc) -> bool:
    """One difference or slope is the term itself, which has its p-value already."""
    return not question.by and len(model.factors.get(question.name, ())) <= 2


def is_raised(found: Estimates) -> bool:
    assert found.tests is not None
    return bool((found.tests["pvalue_adjusted"] > holm(found.tests["pvalue"].to_numpy())).any())
