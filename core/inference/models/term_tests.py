"""The test of one term of a model."""

import dataclasses

import numpy as np

from ...notes import Notes, caution, info
from ...numerics.reference_laws import ChiSquared
from ...runtime.work import Work
from ...text.wording import counted
from ..resampling.engine import ReadyTest
from .checks import cell_codes
from .estimates import fit_in
from .flips import Term, flip_test
from .inputs import TermNames
from .layout import Layout, Stratum, added_basis
from .strata import FEWEST_UNITS
from .uneven import steepness

_LITTLE_WITHIN = 0.1  # of a covariate's variance


def ready_term(layout: Layout, term: TermNames, scores: str, work: Work) -> ReadyTest:
    stratum = layout.strata[term]
    cloud, matrix, units = stratum.cloud, stratum.matrix, stratum.units
    others, own = added_basis(stratum.root, layout.places[term], layout.before(term))
    z = matrix @ others
    fit = fit_in(stratum, cloud, z, scores, work.part(0, 0.7))
    cells, flipped = stratum.design.groups.codes, None if units is None else units.codes
    steep, among_others = steepness(fit, stratum.design), len(layout.terms) > 1
    tested = Term(
        lambda rows: matrix[rows] @ own, z, stratum.absorbed, cells, flipped, steep, among_others
    )
    prepared, flips = flip_test(tested, fit, work.part(0.7, 1))
    prepared = dataclasses.replace(
        prepared,
        notes=prepared.notes + _covariate_notes(layout, term, stratum),
        doubts=_few_units(stratum, term),
        details={"inner_share": fit.inner_share},
    )
    law = ChiSquared(own.shape[1] * cloud.d)
    return ReadyTest(scores, cloud, prepared, flips, law, {}, units=stratum.flipped)


def _few_units(stratum: Stratum, term: TermNames) -> Notes:
    design, units = stratum.design, stratum.units
    codes = cell_codes(design, [name for name in term if name in design.factors])
    if units is not None:
        codes = np.unique(codes * len(units.names) + units.codes) // len(units.names)
    counts = np.bincount(codes)
    fewest = int(counts[counts > 0].min())
    if fewest >= FEWEST_UNITS or counts.max() < FEWEST_UNITS:
        return ()
    text = (
        f"A {'level' if len(term) == 1 else 'cell'} has only "
        f"{counted(fewest, stratum.flipped[:-1])}. With fewer than {FEWEST_UNITS}, its shift is "
        "hard to tell from a wider spread."
    )
    return (caution("small-group", text),)


def _covariate_notes(layout: Layout, term: TermNames, stratum: Stratum) -> Notes:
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
