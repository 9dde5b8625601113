"""Classical MANOVA of the same terms, to set beside the robust answer."""

from functools import cache
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ...errors import InputError
from ...notes import Notes, caution, distinct, info
from ...numerics.arrays import Floats
from ...results import TableResult
from ...runtime.limits import limits
from ...runtime.work import Progress, Work
from ...samples.design import Design
from ...samples.labels import first_rows, members
from ...text.wording import quoted
from .by_label import joint_codes, less_means, means_by
from .checks import cell_codes, check_design
from .inputs import TermNames, as_modelled, model_terms
from .layout import ModelLayout, Stratum, basis, term_name, triangle


def manova(
    x: Any,
    *,
    factors: Any = None,
    covariates: Any = None,
    blocks: Any = None,
    subjects: Any = None,
    interactions: Any = True,
    progress: Progress | None = None,
) -> TableResult:
    """Type II MANOVA, with the arguments of `fit_model`. With one variable it is ANOVA.

    `.table` has term, pillai, f_statistic, f_df1, f_df2, pvalue, and effect_size (partial η²). With
    subjects it is the repeated-measures analysis of their means in each cell: a factor that varies
    within them is tested against its interaction with them, and the others on the subjects' means.
    A term whose stratum has too few rows is left blank, with a note.
    """
    data = as_modelled(x, factors, covariates, blocks, subjects)
    layout = ModelLayout(data, model_terms(data.design, interactions))
    check_design(layout)
    if not has_manova(layout):
        raise InputError(
            f"MANOVA cannot take {layout.data.cloud.d:,} variables with these rows and terms. "
            "Choose fewer variables, or use the robust model alone."
        )
    result = manova_of(layout)
    Work.checked(0, None, progress).report(1)
    return result


def has_manova(layout: ModelLayout) -> bool:
    return layout.data.cloud.d <= min(layout.whole.freedom, limits().variables)


def manova_of(layout: ModelLayout) -> TableResult:
    cloud = layout.data.cloud
    notes: Notes = cloud.wild_row_notes("MANOVA")
    error = cache(_error_stratum)
    rows = [
        {"term": term_name(term), **_f_test(layout, term, *error(*_place(layout, term)))}
        for term in layout.terms
    ]
    columns = ["term", "pillai", "f_statistic", "f_df1", "f_df2", "pvalue", "effect_size"]
    table = pd.DataFrame(rows, columns=columns)
    if blank := [row["term"] for row in rows if "pvalue" not in row]:
        text = (
            f"{'MANOVA' if cloud.d > 1 else 'ANOVA'} cannot test {quoted(blank)}: there are too "
            f"few {layout.whole.flipped} for these terms and variables, or no spread about the fit."
        )
        notes += (caution("no-manova", text),)
    if any(stratum.within == "subjects" for stratum in layout.strata.values()):
        text = (
            "MANOVA treats the data as a split plot. Within subjects it assumes that any two "
            "visits are equally alike (sphericity), which the robust test does not."
        )
        notes += (info("split-plot", text),)
    title = "MANOVA, type II" if cloud.d > 1 else "ANOVA, type II"
    return TableResult(title=title, table=table, notes=distinct(cloud.notes, notes))


def classical_test(layout: ModelLayout, term: TermNames) -> dict[str, float]:
    """One row of the table; empty if there are too few rows."""
    return _f_test(layout, term, *_error_stratum(*_place(layout, term)))


def _place(layout: ModelLayout, term: TermNames) -> tuple[Stratum, TermNames]:
    """A term's stratum; and if that is within subjects, those of its columns that change there."""
    stratum = layout.strata[term]
    varying = (name for name in term if stratum.within == "subjects" and layout.changing([name]))
    return stratum, tuple(varying)


def _error_stratum(stratum: Stratum, varying: TermNames) -> tuple[Floats, int]:
    """The triangle of design and variables, and how many independent rows it stands for."""
    design = stratum.design
    rows, absorbed = np.hstack([stratum.matrix, stratum.cloud.standardised]), stratum.absorbed
    if design.subjects is not None:  # a subject's trials of one condition count once
        conditions = [it.codes for it in (design.groups, design.blocks) if it is not None]
        trials = joint_codes(design.subjects.codes, *conditions, *design.covariates.values())
        rows, first = means_by(trials, rows), first_rows(trials)
        design, absorbed = design.take(first), None if absorbed is None else absorbed[first]
    if varying and design.factors.keys() >= set(varying):
        return _own_effects(design, rows, varying)
    between = getattr(design, stratum.flipped, None) if absorbed is None else None
    if stratum.within == "blocks":
        between = design.subjects
    if between is not None:
        rows = means_by(between.codes, rows)
        if absorbed is not None:
            absorbed = absorbed[first_rows(between.codes)]
    levels = 0 if absorbed is None else int(absorbed.max()) + 1
    return triangle(less_means(absorbed, rows)), len(rows) - levels


def _own_effects(design: Design, rows: Floats, factors: TermNames) -> tuple[Floats, int]:
    """Each subject's own effect of a factor, or interaction of several: its means in their cells,
    less what fewer of the factors explain. An effect is judged by how it varies between them."""
    assert design.subjects is not None
    cells = pd.factorize(cell_codes(design, list(factors)))[0]
    samples = first_rows(cells)
    simpler = []
    for fewer in combinations(factors, len(factors) - 1):
        codes = cell_codes(design, list(fewer))[samples]
        simpler.append(np.eye(codes.max() + 1)[codes])
    keys, places = np.unique(design.subjects.codes * len(samples) + cells, return_inverse=True)
    means = means_by(places, rows)
    present = np.zeros((len(design.subjects.names), len(samples)), bool)
    present.flat[keys] = True
    starts, count = np.cumsum(present.sum(axis=1)) - present.sum(axis=1), 0
    patterns, kinds = np.unique(present, axis=0, return_inverse=True)
    for pattern, subjects in zip(patterns, members(kinds.ravel()), strict=True):
        columns = np.hstack(simpler)[pattern]
        explained, own = columns @ basis(columns), starts[subjects, None] + np.arange(len(columns))
        means[own] -= explained @ (explained.T @ means[own])
        count += len(subjects) * (len(columns) - explained.shape[1])
    return triangle(means), count


def sums_of_squares(
    layout: ModelLayout, term: TermNames, root: Floats
) -> tuple[Floats, Floats, int]:
    """Square roots of the term's sums of products and of the error's; and the design's rank."""
    design, rows = root[:, : layout.width], root[:, layout.width :]
    own = design @ layout.split(design, term)[1]
    every = design @ basis(design)
    return own.T @ rows, rows - every @ (every.T @ rows), every.shape[1]


def pillai_trace(hypothesis: Floats, error: Floats) -> float:
    directions = np.linalg.qr(np.vstack([hypothesis, error]))[0]
    return float(np.sum(directions[: len(hypothesis)] ** 2))


def _f_test(layout: ModelLayout, term: TermNames, root: Floats, count: int) -> dict[str, float]:
    hypothesis, error, rank = sums_of_squares(layout, term, root)
    (k, d), left = hypothesis.shape, count - rank
    if left < d or not k or np.linalg.matrix_rank(error, layout.data.cloud.resolution) < d:
        return {}
    trace, s = pillai_trace(hypothesis, error), min(k, d)
    first, second = k * d, s * (left - d + s)
    ratio = second / first * trace / max(s - trace, 1e-16)
    return {
        "pillai": trace,
        "f_statistic": ratio,
        "f_df1": first,
        "f_df2": second,
        "pvalue": float(special.fdtrc(first, second, ratio)),
        "effect_size": trace / s,
    }
