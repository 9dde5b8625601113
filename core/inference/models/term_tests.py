"""The test of one term of a model."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from ...notes import Notes, caution, info
from ...numerics.arrays import Floats, Integers
from ...results import TestResult
from ...runtime.work import Work
from ...text.numbers import format_p
from ...text.wording import counted
from ..resampling.engine import LEVEL, ReadyTest
from .checks import cell_codes
from .fit import ModelFit, fit_seconds
from .flips import Term, flip_test, packed_flip_seconds, rotation_test
from .inputs import TermNames
from .layout import ModelLayout, Stratum, basis
from .score_adjustments import steepness
from .stages import fit_in
from .strata import FEWEST_UNITS
from .variable_fit import variable_fit_seconds, weighted_scores
from .variable_tests import FLIPS_FOR_NO_LAW, resample_seconds, variable_test

ROTATED = "below-the-flips"  # the code of a note
_LITTLE_WITHIN = 0.1  # of a covariate's variance


def as_tested(
    stratum: Stratum, columns: Callable[[Integers], Floats], z: Floats, fit: ModelFit, alone: bool
) -> Term:
    """Some columns, to be tested after the `fit` of z. They are `alone` if z holds no term."""
    cells, steep = stratum.design.groups.codes, steepness(fit, stratum.design)
    return Term(columns, z, stratum.absorbed, cells, stratum.unit_codes, steep, not alone)


def _without(
    layout: ModelLayout, term: TermNames, scores: str, work: Work
) -> tuple[Term, ModelFit]:
    stratum = layout.strata[term]
    matrix, alone = stratum.matrix, len(layout.terms) == 1
    others, own = layout.split(stratum.root, term)
    z = matrix @ others
    cloud = stratum.cloud
    if stratum.scores_for(scores) == "huber" and layout.has_ties:  # as for the estimates
        capped = weighted_scores(cloud, z, stratum.absorbed, np.ones(cloud.n), True, work, 1e-11)
        cloud, scores = cloud.in_same_frame(cloud.centre + capped * cloud.unit), "identity"
    fit = fit_in(stratum, cloud, z, scores, work)
    return as_tested(stratum, lambda rows: matrix[rows] @ own, z, fit, alone), fit


def term_test(
    layout: ModelLayout, term: TermNames, scores: str, n_resamples: int, work: Work
) -> TestResult:
    stratum = layout.strata[term]
    if layout.by_variable:
        test = each_variables_test(layout, term, scores, n_resamples, work)
    else:
        fitting, flipping = work.split(*term_seconds(layout, term, n_resamples))
        test = ready_term(layout, term, scores, fitting).run(n_resamples, flipping)
        test = _below_the_flips(layout, term, test, flipping.part(1, 1))
    doubts = _few_units(stratum, term) if test.pvalue > LEVEL else ()
    return replace(test, notes=test.notes + _covariate_notes(layout, term, stratum) + doubts)


def each_variables_test(
    layout: ModelLayout, term: TermNames, scores: str, n_resamples: int, work: Work
) -> TestResult:
    stratum = layout.strata[term]
    others, own = layout.split(stratum.root, term)
    x, z = stratum.matrix @ own, stratum.matrix @ others
    return variable_test(stratum, x, z, scores, n_resamples, work)


def contrast_test(
    layout: ModelLayout, row: Floats, scores: str, n_resamples: int, work: Work
) -> TestResult:
    """Of one combination of the coefficients, in the innermost stratum that can tell it."""
    for stratum in layout.fitted_strata:
        every = basis(stratum.root)
        if np.allclose(every @ np.linalg.lstsq(every, row)[0], row, atol=1e-7):
            break
    turned = stratum.matrix @ (every @ np.linalg.qr((row @ every)[:, None], mode="complete")[0])
    x, z = turned[:, :1], turned[:, 1:]
    return variable_test(stratum, x, z, scores, n_resamples, work)


def fitting_seconds(layout: ModelLayout) -> float:
    (n, d), width = layout.data.cloud.values.shape, layout.width
    if layout.by_variable:
        return variable_fit_seconds(n, d, width)
    fit = fit_seconds(n, d) + n * width * (4e-8 + 4e-9 * (d + width)) + 1e-10 * (width * d) ** 3
    # A level for each subject makes the steps dearer.
    return 3e-3 + fit * (1 if layout.whole.units is None else 2)


def term_seconds(layout: ModelLayout, term: TermNames, n_resamples: int) -> tuple[float, float]:
    """For its fit, and for its flips."""
    (n, d), k, units = layout.data.cloud.values.shape, layout.term_width(term), layout.whole.units
    if layout.by_variable:
        each = 2 * resample_seconds(n, d, k, layout.width)
        return fitting_seconds(layout), (n_resamples or FLIPS_FOR_NO_LAW) * each
    each = packed_flip_seconds(n if units is None else len(units.names), k * d)
    return fitting_seconds(layout) + 1e-10 * n * k * layout.width * d * d, n_resamples * each + 1e-4


def _below_the_flips(
    layout: ModelLayout, term: TermNames, test: TestResult, work: Work
) -> TestResult:
    """A few units may give the least p that they can, and that be too large to outlast the
    adjustment for the other terms. Rotations then say how much lower it lies. They take least
    squares, since capped scores are too alike to pass for normal."""
    least = test.pvalue_min or 0
    if not (test.exact and test.pvalue <= least <= LEVEL < least * len(layout.terms)):
        return test
    pvalue = rotation_test(*_without(layout, term, "identity", work), work)
    if pvalue >= least:
        return test
    text = (
        f"With so few {test.units}, flipping can give no p below {format_p(least)}, and gave that. "
        f"The lower p shown assumes that the {test.units} vary normally, as a t-test does."
    )
    return replace(test, pvalue=pvalue, notes=(*test.notes, info(ROTATED, text)))


def ready_term(layout: ModelLayout, term: TermNames, scores: str, work: Work) -> ReadyTest:
    stratum = layout.strata[term]
    tested, fit = _without(layout, term, scores, work.part(0, 0.7))
    test = flip_test(scores, stratum.cloud, tested, fit, work.part(0.7, 1))
    return replace(test, units=stratum.flipped)


def _few_units(stratum: Stratum, term: TermNames) -> Notes:
    design, n = stratum.design, stratum.cloud.n
    cells = cell_codes(design, [name for name in term if name in design.factors])
    counts = np.bincount(pd.unique(cells * n + stratum.unit_codes) // n)
    fewest = int(counts[counts > 0].min())
    if fewest >= FEWEST_UNITS or counts.max() < FEWEST_UNITS:
        return ()
    text = (
        f"A {'level' if len(term) == 1 else 'cell'} has only "
        f"{counted(fewest, stratum.flipped[:-1])}. With fewer than {FEWEST_UNITS}, its shift is "
        "hard to tell from a wider spread."
    )
    return (caution("small-group", text),)


def _covariate_notes(layout: ModelLayout, term: TermNames, stratum: Stratum) -> Notes:
    if not stratum.within or len(term) > 1 or term[0] not in layout.design.covariates:
        return ()
    share = float(np.sum(stratum.root[:, layout.places[term]] ** 2))
    if share >= _LITTLE_WITHIN:
        return ()
    one = stratum.within[:-1]
    text = (
        f"Its slope comes from the changes within {stratum.within}, which are only {share:.1%} of "
        f"its variance. To compare the {stratum.within} instead, use each {one}'s mean of it."
    )
    return (info("within-covariate", text),)
