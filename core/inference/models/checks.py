"""Designs that cannot be fitted. Each refusal names the term and the remedy."""

from itertools import permutations
from math import prod

import numpy as np

from ...errors import InputError
from ...notes import Remedy
from ...numerics.arrays import Integers
from ...samples.design import Design
from ...text.wording import counted, listing, quoted, shortened
from .by_label import less_first
from .inputs import MOST_COLUMNS, TermNames
from .layout import ModelLayout, added_basis, basis, term_name

MOST_NUMBERS = 30_000_000  # rows times design columns
_FARTHEST = 1e6  # of a covariate, in robust spreads: beyond, its other values are lost to rounding


def check_design(layout: ModelLayout) -> None:
    _check_factors(layout)
    _check_covariates(layout)
    _check_size(layout)
    for term in layout.terms:
        _check_cells(layout, term)
    _check_rows(layout)
    if basis(layout.whole.root).shape[1] < layout.width:
        _refuse_aliased(layout)
    if not layout.by_variable:
        layout.data.cloud.require_full_rank()


def can_be_fitted(layout: ModelLayout) -> bool:
    try:
        check_design(layout)
    except InputError:
        return False
    return True


def cell_codes(design: Design, names: list[str]) -> Integers:
    """Each row's place among all combinations of these factors' levels."""
    codes = np.zeros(len(design.groups.codes), np.intp)
    for name in names:
        codes = codes * len(design.factors[name].names) + design.factors[name].codes
    return codes


def _without(layout: ModelLayout, term: TermNames) -> list[Remedy]:
    """The change of a page's settings that leaves the term out, and those that contain it."""
    design, label = layout.design, f"Leave out {' × '.join(map(shortened, term))}"
    if len(term) > 1:
        kept = tuple(it for it in layout.terms if len(it) > 1 and not set(term) <= set(it))
        return [Remedy("choose", ("interactions", kept), label)]
    if len(layout.terms) == 1:
        return []
    role = "covariates" if term[0] in design.covariates else "factors"
    rest = tuple(name for name in getattr(design, role) if name != term[0])
    return [Remedy("choose", (role, rest), label)]


def _check_factors(layout: ModelLayout) -> None:
    factors, n = layout.design.factors, layout.data.cloud.n
    for name, labels in factors.items():
        if len(labels.names) == 1:
            raise InputError(
                f"The factor '{name}' has only one level, '{labels.names[0]}', in the rows used. "
                "Leave it out.",
                remedies=_without(layout, (name,)),
            )
        if len(labels.names) == n:
            raise InputError(
                f"The factor '{name}' has a level for each of the {n:,} rows, so nothing is left "
                "to compare its levels with. Leave it out, or if it is a measurement make it a "
                "covariate.",
                remedies=_without(layout, (name,)),
            )
    for inner, outer in permutations(reversed(list(factors)), 2):
        sizes = [len(factors[name].names) for name in (inner, outer)]
        if sizes[0] < sizes[1] or factors[inner].meet(factors[outer]).max() > 1:
            continue
        if sizes[0] == sizes[1]:
            raise InputError(
                f"The factors '{outer}' and '{inner}' divide the rows in the same way, so their "
                "effects cannot be told apart. Leave one out.",
                remedies=_without(layout, (inner,)),
            )
        raise InputError(
            f"The factor '{inner}' is nested in '{outer}': each of its levels occurs with only one "
            f"level of '{outer}'. If its levels are animals, plots or the like, give '{inner}' as "
            "the subjects. Otherwise leave one of the two out.",
            remedies=[
                Remedy("choose", ("subject", inner), f"Use {shortened(inner)} as the subject"),
                *_without(layout, (inner,)),
            ],
        )


def _check_covariates(layout: ModelLayout) -> None:
    cloud = layout.data.cloud
    for name, values in layout.design.covariates.items():
        if np.ptp(values) <= 1e-15 * abs(values[0]):
            raise InputError(
                f"The covariate '{name}' is constant, with one value in every row. Leave it out.",
                remedies=_without(layout, (name,)),
            )
        gaps = np.abs(values - np.median(values))
        usual = np.median(gaps[gaps > 1e-15 * np.abs(values)]) if np.ptp(gaps) else gaps[0]
        if (wild := np.flatnonzero(gaps > _FARTHEST * usual)).size:
            raise InputError(
                f"The covariate '{name}' in {cloud.name_rows(wild)} is more than a million times "
                "its usual spread away, and would decide the slope alone. Correct or exclude such "
                "rows, or take the covariate's logarithm.",
                remedies=[Remedy("exclude", tuple(cloud.row_labels[wild].tolist()))],
            )


def _check_size(layout: ModelLayout) -> None:
    n, width = layout.data.cloud.n, layout.width
    if width > (most := min(MOST_COLUMNS, MOST_NUMBERS // n)):
        widest = max(reversed(layout.terms), key=layout.term_width)
        raise InputError(
            f"The design has {width:,} columns, and with {counted(n, 'row')} the limit is "
            f"{most}. The largest term is '{term_name(widest)}', with "
            f"{layout.term_width(widest):,}. Leave it out, or merge levels.",
            remedies=_without(layout, widest),
        )


def _check_cells(layout: ModelLayout, term: TermNames) -> None:
    factors = layout.design.factors
    names = [name for name in term if name in factors]
    if len(term) < 2 or not names:
        return
    shape = [len(factors[name].names) for name in names]
    codes = cell_codes(layout.design, names)

    def cells(which: Integers) -> str:
        places = zip(*np.unravel_index(np.flatnonzero(which), shape), strict=True)
        words = (
            " with ".join(f"{it} '{factors[it].names[k]}'" for it, k in zip(names, at, strict=True))
            for at in places
        )
        return listing(words, 3, "or")

    if (empty := np.bincount(codes, minlength=prod(shape)) == 0).any():
        raise InputError(
            f"The interaction '{term_name(term)}' has {counted(int(empty.sum()), 'empty cell')}: "
            f"no row has {cells(empty)}. Leave the interaction out, or merge or leave out levels.",
            remedies=_without(layout, term),
        )
    for name in term[len(names) :]:
        changes = less_first(codes, layout.design.covariates[name]) != 0
        if (flat := np.bincount(codes, changes) == 0).any():
            raise InputError(
                f"The interaction '{term_name(term)}' needs a slope in every cell, but '{name}' "
                f"does not vary in {cells(flat)}. Leave the interaction out.",
                remedies=_without(layout, term),
            )


def _check_rows(layout: ModelLayout) -> None:
    cloud, last = layout.data.cloud, layout.terms[-1]
    advice = f"Leave out a term, such as '{term_name(last)}', or add rows."
    if len(layout.terms) == 1:
        advice = "Add rows."
    if cloud.n <= layout.width:
        gaps = cloud.gaps
        lost = f" Gaps in {quoted(gaps.columns)} removed {gaps.rows:,}." if gaps else ""
        raise InputError(
            f"The model has too many terms for its rows: with {layout.width} design columns it "
            f"needs at least {layout.width + 1:,} rows, and has {cloud.n:,}.{lost} {advice}",
            remedies=_without(layout, last),
        )
    for stratum in layout.inner:
        terms = [term_name(term) for term, it in layout.strata.items() if it is stratum]
        if terms and stratum.freedom < 1:
            levels, n = len(getattr(stratum.design, stratum.within).names), stratum.cloud.n
            raise InputError(
                f"To test {quoted(terms)} within {levels:,} {stratum.within}, at least "
                f"{n + 1 - stratum.freedom:,} rows are needed, and they have {n:,}. {advice}",
                remedies=_without(layout, last),
            )


def _refuse_aliased(layout: ModelLayout) -> None:
    root, terms = layout.whole.root, list(layout.places)

    def told(term: TermNames, others: list[TermNames]) -> int:
        columns = layout.columns_of(others) if () in others else np.r_[0, layout.columns_of(others)]
        return added_basis(root, layout.places[term], columns)[1].shape[1]

    for place, term in enumerate(terms[1:], 1):
        causes = terms[:place]
        if (left := told(term, causes)) == len(layout.places[term]):
            continue
        for other in reversed(terms[:place]):
            if told(term, fewer := [it for it in causes if it != other]) == left:
                causes = fewer
        names = [f"'{term_name(it)}'" if it else "the blocks" for it in causes]
        how = "follows" if left == 0 else "follows in part"
        if causes == [()]:
            raise InputError(
                f"'{term_name(term)}' {how} from the blocks, so it cannot be tested within them. "
                "If the rows of a block belong together, as a plot's do, give that column as the "
                "subjects instead. Otherwise leave the blocks or the term out.",
                remedies=[
                    Remedy("choose", ("block", None), "Leave out the blocks"),
                    *_without(layout, term),
                ],
            )
        copy = len(causes) == 1 and {*term, *causes[0]} <= set(layout.design.covariates)
        how = "is a copy, perhaps in other units, of" if copy else f"{how} from"
        raise InputError(
            f"'{term_name(term)}' {how} {listing(names) or 'a constant'}, so their effects cannot "
            "be told apart. Leave one of them out.",
            remedies=_without(layout, term),
        )
