"""Q-welch: the robust linear model with the groups as its one factor."""

import dataclasses

import numpy as np

from ... import citations
from ...errors import InputError
from ...methods import AFFINE
from ...notes import caution
from ...runtime.work import Work
from ...samples.design import Grouped
from ...samples.labels import Labels
from ...text.wording import counted, quoted
from ..models.fit import FIT_UNSETTLED, fit_scores, fit_seconds, share_notes
from ..models.flips import MOST_DF, Term, flip_test, packed_flip_seconds
from ..models.strata import FEWEST_UNITS, level_columns, whole_blocks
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
    # Few blocks have columns of their own. Subjects and many blocks have their levels taken out.
    absorbed = design.subjects if design.within is design.subjects else whole_blocks(design)
    units, levels = absorbed or design.subjects, None if absorbed is None else absorbed.codes
    z, contrasts = level_columns(design, absorbed), np.eye(q)[:, 1:]
    fit = fit_scores("huber", cloud, z, levels, groups.codes, work.part(0, 0.8))
    flipped = np.arange(cloud.n) if units is None else units.codes
    term = Term(lambda rows: contrasts[groups.codes[rows]], z, levels, groups.codes, flipped)
    try:
        test = flip_test(Q_WELCH.key, cloud, term, fit, work.part(0.8, 1))
    except np.linalg.LinAlgError:
        raise InputError(
            "The groups cannot be told from the blocks, since one follows from the other. Leave "
            "the blocks out."
        ) from None

    what = "rows" if units is None else "subjects" if units is design.subjects else "blocks"
    counts = groups.sizes if units is None else groups.meet(units)
    if counts.min() < FEWEST_UNITS <= counts.max():
        few = quoted(groups.names[code] for code in np.flatnonzero(counts < FEWEST_UNITS))
        text = (
            f"With fewer than {FEWEST_UNITS} {what}, a shift of {few} is hard to tell from a wider "
            "spread."
        )
        test = test.amended(doubts=(caution("small-group", text),))
    notes = test.prepared.notes + share_notes(Q_WELCH.key, fit.inner_share)
    notes += () if fit.converged else (FIT_UNSETTLED,)
    details = {"large_sample_statistic": test.prepared.large_sample_statistic, "flipped": what}
    test = test.amended(notes=notes, details=design.counts | details | test.prepared.details)
    return dataclasses.replace(test, groups=groups, units=what)


def _require_connected(groups: Labels, within: Labels) -> None:
    reached = np.arange(len(groups.names)) == 0
    while not reached.all():
        blocks = np.bincount(within.codes, reached[groups.codes]) > 0
        before, reached = reached, np.bincount(groups.codes, blocks[within.codes]) > 0
        if (reached == before).all():
            names = np.array(groups.names, object)
            raise InputError(
                f"No block or subject links {quoted(names[~reached])} with "
                f"{quoted(names[reached])}, so they cannot be compared within them. Compare the "
                "groups of one set at a time."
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
