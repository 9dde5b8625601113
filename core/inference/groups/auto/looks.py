"""The three looks at the rows as they are labelled, each with its p by the F law."""

from dataclasses import dataclass

import numpy as np

from ....numerics.arrays import Floats, Integers
from ....runtime.work import Work
from ....samples.design import Grouped
from ...models.by_label import less_means
from ...record import rows_for_a_shape
from . import ratios
from .cases import Cases
from .own_centres import capped, straightened
from .scores import Scores, affine_scores, offsets_of, variable_scores

WHITENED, SUM, LARGEST = "whitened", "sum", "largest"


@dataclass(frozen=True, eq=False)
class Looks:
    cases: Cases
    affine: bool  # there are rows enough for the whitened look alone
    together: list[tuple[Floats, Floats, Floats]]  # of looks at all: scores, slopes, skews
    pvalues: dict[str, float]  # of each look, and at least its bound
    least_pvalue: float  # the bound of the look with the least p, allowing for the others
    # Of each variable that varies:
    varying: Integers
    scores: Floats
    own_ratios: Floats
    own_pvalues: Floats
    own_bounds: Floats


def look_at(data: Grouped, work: Work, others: Grouped | None) -> Looks:
    cases, offsets = Cases.of(data.design), offsets_of(data)
    varying = np.flatnonzero(offsets.any(axis=0))
    if not len(varying):  # as when no subject changes their answer: p is then 1
        varying = np.zeros(1, np.intp)
    d = len(varying)
    offsets = offsets if d == data.cloud.d else offsets[:, varying]
    each = _of_cases(variable_scores(offsets), cases)
    work.report(0.3)

    enough = bool(cases.sizes.min() >= rows_for_a_shape(d))
    whitened = affine_scores(data, work.part(0.3, 1), None if enough else others)
    affine = enough and (whitened is not None or d == 1)
    together = {} if whitened is None else {WHITENED: _of_whitened(whitened, cases)}
    if d > 1 and not affine:
        scaled = each.values / _spreads(each.values)
        together[SUM] = scaled, each.slopes, scaled @ ratios.leanings(scaled)

    few, some = cases.sampled
    sphericity = few.sphericity(few.centred(each.values[some]))
    own_ratios = ratios.of_each(each.values, cases)
    own = ratios.pvalues(own_ratios, cases, sphericity)
    own_bounds, sum_bound = np.zeros_like(own), 0.0
    if not affine:
        graded = _has_three_values(cases.averaged(data.cloud.values[:, varying]))
        own_bounds[graded], sum_bound = _bounds(offsets[:, graded], cases, sphericity)
        sum_bound *= 2 * len(graded) > d  # or it would speak for too few of them
    own = np.maximum(own, own_bounds)
    pvalues = {LARGEST: d * float(own.min())} if d == 1 or not affine else {}
    for key, scores in together.items():
        found = ratios.pvalues(ratios.of_all(*scores, cases), cases, sphericity).item()
        pvalues[key] = max(found, sum_bound) if key == SUM else found
    bounds = {
        WHITENED: 0,
        SUM: 2 * sum_bound,
        LARGEST: (d + len(together)) * own_bounds[own.argmin()],
    }
    least = min(float(bounds[min(pvalues, key=pvalues.__getitem__)]), 1.0)
    variables = varying, each.values, own_ratios[0], own, own_bounds
    return Looks(cases, affine, [*together.values()], pvalues, least, *variables)


def _has_three_values(values: Floats) -> Integers:
    """A yes/no variable has no spread but that which follows from its centre."""
    return np.flatnonzero(
        ((values > values.min(axis=0)) & (values < values.max(axis=0))).any(axis=0)
    )


def _bounds(offsets: Floats, cases: Cases, sphericity: float) -> tuple[Floats, float]:
    """The p of each variable and of their sum from the values themselves, since bounded scores hide
    how wide a small group is."""
    if not offsets.size:
        return np.empty(0), 0.0
    values = straightened(cases.centred(cases.averaged(offsets)), cases.members)
    values = cases.centred(capped(values, cases.members))
    own = ratios.pvalues(ratios.of_each_value(values, cases), cases, sphericity)
    values /= _spreads(less_means(cases.groups, values))
    together = ratios.of_all(values, np.ones(len(values)), np.zeros(len(values)), cases)
    return own, ratios.pvalues(together, cases, sphericity).item()


def _of_cases(scores: Scores, cases: Cases) -> Scores:
    return Scores(cases.centred(cases.averaged(scores.values)), cases.averaged(scores.slopes))


def _of_whitened(scores: Scores, cases: Cases) -> tuple[Floats, Floats, Floats]:
    """The whitening follows a case of high leverage, so that its score hardly moves. With nearly as
    many variables as cases, unequal spread would otherwise pass for a shift."""
    values, slopes = _of_cases(scores, cases)
    rows = 1 if cases.of_rows is None else np.bincount(cases.of_rows)
    leverages = rows * np.einsum("ij,ij->i", values, values)
    return values, slopes * np.maximum(1 - leverages, 0.01), np.zeros(len(values))


def _spreads(centred: Floats) -> Floats:
    return np.maximum(np.sqrt(np.einsum("ij,ij->j", centred, centred) / len(centred)), 1e-3)
