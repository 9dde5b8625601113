"""What a model takes for granted of a covariate: that its line is straight, and of one slope."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from itertools import product

import numpy as np
from scipy import special

from ...errors import InputError
from ...notes import Note, Notes, Remedy, info
from ...numerics.arrays import Floats
from ...results import TestResult
from ...runtime.work import Work
from ...text.numbers import p_equals
from ...text.wording import listing, quoted, shortened
from ..resampling.engine import LEVEL
from ..resampling.holm import holm
from .by_label import less_means
from .checks import can_be_fitted
from .classical import classical_test, has_manova
from .fit import ModelFit
from .flips import MOST_DF, Term, rotation_test
from .inputs import TermNames, ordered_terms
from .layout import ModelLayout, Stratum, basis, term_name, triangle
from .splines import KNOTS, Bend
from .stages import fit_in
from .term_tests import as_tested
from .variable_tests import variable_test

CURVED, MAY_BEND = "curved", "may-bend"  # the codes of notes
_ROWS_FOR_EACH_COLUMN = 3  # with fewer, a curve would use up the rows that tell the noise
_FLIPS = 199


class Departures:
    """Tests of columns that a model lacks, all from one fit of it. They rotate the scores, or flip
    them in a fixed way, so no seed or number of flips decides which model is fitted."""

    def __init__(self, layout: ModelLayout, scores: str, work: Work) -> None:
        self.layout, self._scores, self._work = layout, scores, work
        self._fits: dict[Stratum, tuple[Term, ModelFit]] = {}

    def of(self, layout: ModelLayout) -> "Departures":
        return self if layout is self.layout else Departures(layout, self._scores, self._work)

    def pvalue(self, columns: Floats, within: str) -> float:
        """NaN if the rows cannot tell the columns from the model's own."""
        layout = self.layout
        stratum = next(it for it in (*layout.inner, layout.whole) if it.within == within)
        z = stratum.orthonormal
        added = _beyond(stratum, z, columns)
        own = added @ basis(triangle(added))
        if own.shape[1] < columns.shape[1]:
            return np.nan
        if layout.by_variable or (layout.width + own.shape[1]) * stratum.cloud.d > MOST_DF:
            fixed = replace(self._work, seed=0)
            return variable_test(stratum, own, z, self._scores, _FLIPS, fixed, LEVEL).pvalue
        if stratum not in self._fits:
            try:
                fit = fit_in(stratum, stratum.cloud, z, self._scores, self._work)
            except InputError:  # the model fits exactly, so it lacks nothing
                return np.nan
            self._fits[stratum] = as_tested(stratum, z.__getitem__, z, fit, False), fit
        term, fit = self._fits[stratum]
        return rotation_test(replace(term, columns=own.__getitem__), fit, self._work)

    @cached_property
    def after_slopes(self) -> "Departures":
        """Over different ranges, lines of unequal slope would pass for one curve."""
        return self.of(self.slopes[1])

    @cached_property
    def bends(self) -> dict[str, dict[Bend, float]]:
        """For each covariate that could yet bend: the p of a whole spline, then of one bend."""
        layout, found = self.layout, {}
        for name in layout.design.covariates:
            values, within = layout.standardised(name), layout.strata[name,].within
            bends = [bend for count in (KNOTS, 3) if (bend := Bend.of(values, count)).width]
            if bends and name not in layout.bends:
                found[name] = {it: self.pvalue(it.at(values), within) for it in bends}
        return found

    @cached_property
    def slopes(self) -> tuple[dict[TermNames, float], ModelLayout]:
        """The interactions of a factor and a covariate that the model lacks and the rows show,
        after Holm's adjustment, each with its own p; and the layout that has them too."""
        layout, design = self.layout, self.layout.design
        pvalues: dict[TermNames, float] = {}
        for term in product(design.factors, design.covariates):
            if term not in layout.terms:
                columns = layout.matrix[:, layout.places[term[:1]]]
                within = max(layout.strata[name,].within for name in term)  # subjects, if either
                pvalues[term] = self.pvalue(columns * layout.standardised(term[1])[:, None], within)
        adjusted = holm(np.array([*pvalues.values()]))
        found = {it: pvalues[it] for it, p in zip(pvalues, adjusted, strict=True) if p <= LEVEL}
        names = [*design.factors, *design.covariates]
        while found:
            fuller = replace(layout, terms=ordered_terms([*layout.terms, *found], names))
            if can_be_fitted(fuller):
                return found, fuller
            del found[max(found, key=found.__getitem__)]
        return {}, layout


def with_curves(departures: Departures) -> ModelLayout:
    """The layout with a spline for each covariate along which a curve shows. One bend is the
    likeliest, and is best seen by itself, so it has half of the level and the whole spline half."""
    layout = departures.layout
    for name, pvalues in departures.after_slopes.bends.items():
        if any(p <= LEVEL / 2 for p in pvalues.values()):
            layout = _bent(layout, name, pvalues)
    return layout


def with_harmful_bends(departures: Departures) -> ModelLayout:
    """Also with the bends that are in doubt, where leaving them out could mislead. Unequal slopes
    explain a bend away only if they are the clearer, since the model itself will not have them."""
    layout, slopes = departures.layout, min(departures.slopes[0].values(), default=1.0)
    for name, pvalues in departures.bends.items():
        if slopes < np.nanmin([1.0, *pvalues.values()]):
            pvalues = departures.after_slopes.bends[name]
        likely = [bend for bend, p in pvalues.items() if p <= LEVEL / 2]
        *_, (one, p) = pvalues.items()
        if not np.isnan(p) and p < _harm(departures.layout, name, one):
            likely.append(one)
        layout = _bent(layout, name, (replace(it, shown=False) for it in likely))
    return layout


def _bent(layout: ModelLayout, name: str, bends: Iterable[Bend]) -> ModelLayout:
    """With the first of the bends that the rows can bear, if any."""
    bent = (replace(layout, bends={**layout.bends, name: it}) for it in bends)
    return next((it for it in bent if _bears(it, layout, name)), layout)


def _harm(layout: ModelLayout, name: str, bend: Bend) -> float:
    """The odds of the share of the bend that other terms could stand in for; 0 if by chance.

    Left out, a bend of one standard error biases them by the root of that. Taking it at a p below
    these odds keeps their false findings under 7.5%, whatever its size (docs/methods.md)."""
    stratum = layout.strata[name,]
    known = layout.columns_of([(), (name,)])
    line = stratum.matrix[:, known] @ basis(stratum.root[:, known])
    column = bend.at(layout.standardised(name))
    left = [np.sum(_beyond(stratum, it, column) ** 2) for it in (line, stratum.orthonormal)]
    odds, others = float(left[0] / left[1] - 1), layout.width - len(known)
    free = _cases(layout, stratum.within) - layout.width - 1
    return odds if others and special.fdtrc(others, free, odds * free / others) <= LEVEL else 0.0


def _beyond(stratum: Stratum, z: Floats, columns: Floats) -> Floats:
    """What the columns, given for all rows, add in the stratum to the orthonormal z."""
    columns = less_means(stratum.absorbed, columns[stratum.rows])
    return columns - z @ np.asarray(z.T @ columns / len(z), float)


def _cases(layout: ModelLayout, within: str) -> int:
    units = layout.whole.units
    return layout.data.cloud.n if units is None or within else len(units.names)


def _bears(layout: ModelLayout, straight: ModelLayout, name: str) -> bool:
    """Whether the rows are enough, and every term is still tested where it was."""
    count = _cases(layout, straight.strata[name,].within)
    return (
        count >= _ROWS_FOR_EACH_COLUMN * layout.term_width((name,))
        and can_be_fitted(layout)
        and all(it.within == straight.strata[term].within for term, it in layout.strata.items())
    )


def with_doubled_p(test: TestResult) -> TestResult:
    """A curve's own test, with p doubled: it is a second chance for the covariate, taken when the
    first looked poor. Line and curve together then err at most half as often again as the level."""

    def doubled(p: float) -> float:
        return min(2 * p, 1.0)

    interval = test.pvalue_interval
    return replace(
        test,
        pvalue=doubled(test.pvalue),
        pvalue_asymptotic=test.pvalue_asymptotic and doubled(test.pvalue_asymptotic),
        pvalue_min=test.pvalue_min and doubled(test.pvalue_min),
        pvalue_interval=interval and (doubled(interval[0]), doubled(interval[1])),
    )


def curve_note(name: str, bend: Bend) -> Note:
    if not bend.shown:
        text = (
            f"Even a slight bend in the trend along {quoted([name])} could pass for an effect of "
            "another term, and the rows do not rule one out, so the model allows for it."
        )
        return info(MAY_BEND, text)
    text = (
        f"The trend along {quoted([name])} bends, so the model follows it with a smooth curve (a "
        "natural spline). A straight line could pass the bend off as an effect of another term. "
        "The covariate's own p is doubled, since the data chose the curve."
    )
    return info(CURVED, text)


def slope_notes(departures: Departures) -> Notes:
    """The model is left as it was asked for: an interaction changes the question."""
    (found, fuller), parts = departures.slopes, []
    if not found:
        return ()
    straight = fuller.straight()
    for term, pvalue in found.items():
        classical = classical_test(straight, term).get("pvalue") if has_manova(straight) else None
        beside = "" if classical is None else f"; classical {p_equals(classical)}"
        factor, covariate = (quoted([name]) for name in term)
        parts.append(f"along {covariate} differs by {factor} ({p_equals(pvalue)}{beside})")
    added = f"interaction{'s' if len(found) > 1 else ''} {quoted(map(term_name, found))}"
    text = (
        f"The slope {listing(parts, 4)}. The model gives all levels one slope, so a difference "
        f"between them is an average over the covariate. Add the {added} to see how it changes."
    )
    label = f"Add {listing((' × '.join(map(shortened, term)) for term in found), 2)}"
    interactions = tuple(it for it in fuller.terms if len(it) > 1)
    return (info("unequal-slopes", text, Remedy("choose", ("interactions", interactions), label)),)
