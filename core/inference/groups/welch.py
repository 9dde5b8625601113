"""Q-welch: the robust linear model with the groups as its one factor."""

import dataclasses
from typing import Any

import numpy as np

from ... import citations
from ...errors import InputError
from ...methods import AFFINE
from ...notes import caution, info
from ...numerics.arrays import Integers
from ...runtime.work import Work
from ...samples.design import Grouped
from ...samples.labels import Labels
from ...text.wording import counted, quoted
from ..models.fit import fit_scores, fit_seconds
from ..models.flips import MOST_DF, Term, flip_test, packed_flip_seconds
from ..models.strata import FEWEST_UNITS, absorbed_and_flipped, level_columns
from ..record import GroupTest
from ..resampling.engine import ReadyTest
from .blocks import require_spread_within


def ready(data: Grouped, work: Work) -> ReadyTest:
    cloud, design, groups = data.cloud, data.design, data.groups
    q, d = len(groups.names), cloud.d
    if (q - 1) * d > MOST_DF:
        raise InputError(
            f"Q-welch is limited to {MOST_DF:,} degrees of freedom, and {q} groups of "
            f"{counted(d, 'variable')} have {(q - 1) * d:,}. Choose fewer, or Q-wide."
        )
    if design.within is not None:
        require_spread_within(data)
        _require_connected(groups, design.within)
    absorbed, units = absorbed_and_flipped(design, design.within)
    z, contrasts = level_columns(design, absorbed), np.eye(q)[:, 1:]
    codes = [None if labels is None else labels.codes for labels in (absorbed, units)]
    fit = fit_scores("huber", cloud, z, codes[0], groups.codes, work.part(0, 0.8))
    term = Term(lambda rows: contrasts[groups.codes[rows]], z, codes[0], groups.codes, codes[1])
    try:
        prepared, flips = flip_test(term, fit, work.part(0.8, 1))
    except np.linalg.LinAlgError:
        raise InputError(
            "The groups cannot be told from the blocks, since one follows from the other. Leave "
            "the blocks out."
        ) from None

    notes = prepared.notes
    if fit.inner_share > 0.5:
        text = (
            f"With so few distinct rows, Q-welch counts {fit.inner_share:.0%} of them in full "
            "instead of half, and resists fewer outliers."
        )
        notes += (info("ties", text),)
    if not fit.converged:
        notes += (caution("unconverged", "The fit had not converged, so p is approximate."),)
    what = "rows" if units is None else "subjects" if units is design.subjects else "blocks"
    counts = groups.sizes if units is None else groups.meet(units)
    if counts.min() < FEWEST_UNITS <= counts.max():
        few = quoted(groups.names[code] for code in np.flatnonzero(counts < FEWEST_UNITS))
        text = (
            f"With fewer than {FEWEST_UNITS} {what}, a shift of {few} is hard to tell from a wider "
            "spread."
        )
        prepared = dataclasses.replace(prepared, doubts=(caution("small-group", text),))
    details: dict[str, Any] = {"large_sample_statistic": prepared.large_sample_statistic}
    details |= {"flipped": what, "inner_share": fit.inner_share}
    prepared = dataclasses.replace(prepared, notes=notes, details=design.counts | details)
    law = Q_WELCH.law(cloud.n, d, q)
    return ReadyTest(Q_WELCH.key, cloud, prepared, flips, law, {}, groups, units=what)


def _require_connected(groups: Labels, within: Labels) -> None:
    reached: Integers = np.arange(len(groups.names)) == 0
    for _ in groups.names:
        blocks = np.zeros(len(within.names), bool)
        blocks[within.codes[reached[groups.codes]]] = True
        before, reached = reached, np.bincount(groups.codes, blocks[within.codes]) > 0
        if reached.all():
            return
        if (reached == before).all():
            break
    apart, rest = ([groups.names[a] for a in np.flatnonzero(it)] for it in (~reached, reached))
    raise InputError(
        f"No block or subject links {quoted(apart)} with {quoted(rest)}, so they cannot be "
        "compared within them. Compare the groups of one set at a time."
    )


Q_WELCH = GroupTest(
    key="Q-welch",
    label="Q-welch: unequal spread",
    summary="A robust test that allows the groups to differ in size, spread and shape.",
    citation=citations.HEMERIK,
    invariances=AFFINE,
    cost=fit_seconds,
    least_rows=lambda d, groups: d + 2,
    instead="Q-wide",
    prepare=ready,
    resample_cost=lambda n, d: packed_flip_seconds(n, 2 * d),
    allows_unequal_spread=True,
    models_design=True,
)
