"""Estimates of a centre as plain sentences."""

from collections.abc import Sequence

import numpy as np

from ..inference.describe.outliers import Outliers
from ..location import LOCATIONS
from ..numerics.arrays import Floats
from ..results import LocationResult, Verdict
from ..samples.cloud import with_names
from ..samples.whitening import Whitening
from ..text.numbers import format_value
from ..text.wording import counted, listing, named_rows, told_apart


def coordinates(result: LocationResult) -> str:
    """'mb = 132.85, bh = 133.56 and 2 more'."""
    pairs = zip(result.columns, map(format_value, result.location, result.spread), strict=True)
    short = told_apart(result.columns, 28)
    return listing((f"{short[name]} = {value}" for name, value in pairs), 4)


def estimates_verdict(results: Sequence[LocationResult], yardstick: Whitening | None) -> Verdict:
    first, *others = results
    detail = LOCATIONS[first.method].summary
    if others and yardstick is not None:
        apart = yardstick.distances(np.array([other.location for other in others]), first.location)
        farthest = LOCATIONS[others[int(np.argmax(apart))].method].label
        detail = f"Farthest from it: {farthest}, {apart.max():.2g} standard deviations away."
    return Verdict(f"{LOCATIONS[first.method].label}: {coordinates(first)}.", detail, "finding")


def outliers_verdict(outliers: Outliers, level: float) -> Verdict:
    table = outliers.table.dropna(subset="robust_distance")
    unjudged = len(outliers.table) - len(table)
    flagged = table[table["flagged"]].sort_values("robust_distance", ascending=False)
    expected = f"Normal data would have about {(1 - level) * len(table):,.1f} by chance."
    if outliers.small_groups:
        expected = (
            f"With so few rows, even normal data can have several times the nominal "
            f"{100 * (1 - level):.3g}% flagged."
        )
    rest = f" {counted(unjudged, 'more row')} could not be judged." if unjudged else ""
    if flagged.empty:
        detail = f"None has a robust distance above {outliers.cutoff:.2f}."
        return Verdict("No row stands out.", detail + rest)
    detail = f"Farthest first: {listing(with_names(flagged['row'], outliers.row_names), 14)}."
    if masked := int((flagged["classical_distance"] <= outliers.cutoff).sum()):
        detail += f" The classical distance misses {masked:,} of them."
    detail += f" {expected}{rest}"
    verb = "stands" if len(flagged) == 1 else "stand"
    return Verdict(
        f"{counted(len(flagged), 'row')} of {len(table):,} {verb} out.", detail, "finding"
    )


def basis_verdict(result: LocationResult, row_labels: Floats) -> Verdict:
    origin, *rest = row_labels[result.row_details["basis_rows"]]
    detail = (
        f"Its axes run from row {origin} to {named_rows(rest)}. det V = "
        f"{result.details['det_v']:.4f}, where 1 means at right angles after whitening: the best."
    )
    return Verdict(f"Transformation median: {coordinates(result)}.", detail, "finding")


def descent_verdict(result: LocationResult, scatter_breakdown: float) -> Verdict:
    own = result.details["breakdown_point"]
    detail = f"Found in {counted(result.n_iter, 'step')}. Its breakdown point is {own:.0%}"
    detail += (
        f", but that of the scatter only {scatter_breakdown:.0%}."
        if scatter_breakdown < own
        else "."
    )
    return Verdict(f"Signed-rank estimate: {coordinates(result)}.", detail, "finding")


def steps_verdict(result: LocationResult, name: str = "The estimate") -> Verdict:
    details = result.details
    ending = f"is still moving at step {result.n_iter}"
    if details["fixed_point_step"] is not None:
        ending = f"settles at step {details['fixed_point_step']}"
    elif details["cycle_length"] is not None:
        ending = f"cycles among {details['cycle_length']} points"
    trimmed = (
        f"{details['rows_trimmed']:,} of {result.n:,} rows get no weight; the weights are worth "
        f"{details['effective_rows']:,.1f} equal ones."
    )
    detail = f"It ends at {coordinates(result)}. {trimmed}"
    return Verdict(f"{name} {ending}.", detail, "finding" if result.converged else "neutral")
