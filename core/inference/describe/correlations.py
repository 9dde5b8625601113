"""Robust correlations beside the classical ones, the pairs on which they disagree first."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...notes import Notes, info
from ...numerics.arrays import Floats, Integers, column_medians, unit_columns
from ...results import TableResult
from ...runtime.work import Progress, Work, whole_number
from ...samples.cloud import Cloud, as_cloud
from ...scatter import resolve_scatter, scatter_cost
from ...text.wording import quoted
from .axes import scatter_with_correlations
from .projection import MOST_WHITENED

MOST_PAIRS = 5_000  # all the pairs of 100 variables
_ROWS_A_VARIABLE = 3  # with fewer, a robust scatter's correlations are mostly noise
_BLOCK_CELLS = 250_000
# Raymaekers and Rousseeuw's wrapping: values are kept up to 1.5, and fall to 0 at 4.
_KEPT, _IGNORED, _HEIGHT, _SLOPE = 1.5, 4.0, 1.540793, 0.8622731


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Correlations(TableResult):
    """`table` has variable_a, variable_b, robust, classical, and their absolute `gap`."""

    scatter: str | None  # None where each pair was taken alone
    n_pairs: int  # of which the table may hold only the first
    n: int
    columns: tuple[str, ...]


def correlations(
    x: Any, scatter: str = "s", *, most: int = MOST_PAIRS, progress: Progress | None = None
) -> Correlations:
    """The `most` pairs whose two correlations differ most.

    The robust ones are read from the `scatter`. Where there is none, as in wide data, each is the
    correlation of the pair's wrapped values, in which far-out values count for nothing.
    """
    work, most = Work.checked(0, None, progress), whole_number(most, "most", 1, None)
    cloud, notes = _varying(as_cloud(x))
    used, robust, robust_notes = _robust_factor(cloud, scatter, work.part(0, 0.8))
    classical = cloud.standardised - cloud.standardised.mean(axis=0)
    firsts, seconds, values = _most_apart(
        unit_columns(robust), unit_columns(classical), most, work.part(0.8, 1)
    )
    names, n_pairs = pd.array(cloud.columns, dtype="str"), math.comb(cloud.d, 2)
    table = pd.DataFrame({"variable_a": names.take(firsts), "variable_b": names.take(seconds)})
    table["robust"], table["classical"] = values.clip(-1, 1)
    table["gap"] = (table["robust"] - table["classical"]).abs()
    if len(table) < n_pairs:
        text = f"Of {n_pairs:,} pairs, these are the {len(table):,} that disagree most."
        robust_notes += (info("first-pairs", text),)
    work.report(1)
    return Correlations(
        title="Robust and classical correlations",
        table=table,
        scatter=used,
        n_pairs=n_pairs,
        n=cloud.n,
        columns=cloud.columns,
        notes=notes + robust_notes,
    )


def correlations_cost(n: int, d: int, scatter: str = "s") -> float:
    """Rough seconds on one core."""
    own = 2e-3 + 1e-7 * n * d + d * d * (1e-8 + 1e-10 * n)
    if _too_wide(n, d):
        return own
    return own + scatter_cost(scatter_with_correlations(scatter, robust=True)[0], n, d)


def _too_wide(n: int, d: int) -> bool:
    return d > MOST_WHITENED or n < _ROWS_A_VARIABLE * d


def _varying(cloud: Cloud) -> tuple[Cloud, Notes]:
    varies = cloud.scale > 0
    if varies.sum() < 2:
        raise InputError("A correlation needs two variables that vary. Choose more variables.")
    cloud.require_rows(3, "A correlation")
    if varies.all():
        return cloud, cloud.notes
    names = np.array(cloud.columns, dtype=object)
    note = info("constant", f"No correlations for {quoted(names[~varies])}, with only one value.")
    values = np.ascontiguousarray(cloud.values[:, varies])
    kept = Cloud(values, tuple(names[varies]), cloud.index, cloud.positions)
    return kept, (*cloud.notes, note)


def _robust_factor(cloud: Cloud, scatter: str, work: Work) -> tuple[str | None, Floats, Notes]:
    """The scatter used, and a column for each variable, whose cosines are the correlations."""
    scatter, notes = scatter_with_correlations(scatter, robust=True)
    if _too_wide(cloud.n, cloud.d):
        cause = f"{cloud.d:,} variables are too many for one scatter of {cloud.n:,} rows"
    else:
        try:
            found = resolve_scatter(cloud, scatter, work)
            return scatter, found.whitening.backward / cloud.unit, notes + found.notes
        except InputError:
            cause = "these variables are collinear or have too many ties for one scatter"
    text = f"Each robust correlation is from its pair alone, since {cause}."
    return None, _wrapped(cloud), (info("pairwise", text),)


def _wrapped(cloud: Cloud) -> Floats:
    rows = cloud.standardised - column_medians(cloud.standardised)
    rows /= 1.4826 * cloud.scale / cloud.unit
    sizes = np.abs(rows)
    falling = _HEIGHT * np.tanh(_SLOPE * (_IGNORED - sizes).clip(0))
    wrapped = np.copysign(np.where(sizes <= _KEPT, sizes, falling), rows)
    return np.asarray(wrapped - wrapped.mean(axis=0))


def _most_apart(
    robust: Floats, classical: Floats, most: int, work: Work
) -> tuple[Integers, Integers, Floats]:
    """A few variables at a time against the later ones, so that no d × d matrix is held."""
    d = robust.shape[1]
    pairs, values, floor = np.empty((2, 0), int), np.empty((2, 0)), 0.0
    step = max(1, _BLOCK_CELLS // d)
    for start in range(0, d - 1, step):
        one, other = (it[:, start : start + step].T @ it[:, start:] for it in (robust, classical))
        a, b = np.nonzero(np.triu(np.abs(one - other) >= floor, 1))
        pairs = np.hstack([pairs, np.array([a, b]) + start])
        values = np.hstack([values, [one[a, b], other[a, b]]])
        gaps = np.abs(values[0] - values[1])
        kept = np.argsort(-gaps, kind="stable")[:most]
        pairs, values = pairs[:, kept], values[:, kept]
        if len(kept) == most:
            floor = gaps[kept[-1]]
        work.report(start / d)
    return pairs[0], pairs[1], values
