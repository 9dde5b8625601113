"""Estimates of a centre as plain sentences."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...figures.analysis.projections import View
from ...location import LOCATIONS
from ...location.rank_weighted import default_k_n
from ...numerics.arrays import Floats
from ...results import LocationResult, Verdict
from ...samples.whitening import Whitening
from ...text.numbers import format_value
from ...text.wording import counted, listing, named_rows, told_apart
from ..common.methods import Sources, with_settings
from ..common.tables import labelled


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


def basis_verdict(result: LocationResult, row_labels: Floats) -> Verdict:
    origin, *rest = row_labels[result.row_details["basis_rows"]]
    detail = (
        f"It is the median along axes that run from row {origin} to {named_rows(rest)}. They score "
        f"det V = {result.details['det_v']:.4f}; the best possible is 1, for axes that are at "
        "right angles once the cloud is made round."
    )
    return Verdict(f"Transformation median: {coordinates(result)}.", detail, "finding")


def descent_verdict(result: LocationResult, scatter_breakdown: float) -> Verdict:
    own = result.details["breakdown_point"]
    detail = f"It was found in {counted(result.n_iter, 'step')}. Its breakdown point is {own:.0%}"
    if scatter_breakdown >= own:
        detail += ": up to about that share of the rows can be wild."
    elif round(scatter_breakdown * result.n) <= 1:
        detail += ", but a single wild row can spoil the scatter that it relies on."
    else:
        detail += f", but that of the scatter that it relies on is only {scatter_breakdown:.0%}."
    return Verdict(f"Signed-rank estimate: {coordinates(result)}.", detail, "finding")


def steps_verdict(result: LocationResult, name: str = "The estimate") -> Verdict:
    """Of the whole run, so that it holds at whichever step the film is."""
    details = result.details
    weights = result.row_details["weights"][-1]  # as drawn: tied rows share their ranks' weights
    start = "the mean" if result.options["start"] == "mean" else "the row nearest the mean"
    ending = f"has not settled by step {result.n_iter}"
    if details["fixed_point_step"] is not None:
        ending = f"settles at step {details['fixed_point_step']}"
    elif details["cycle_length"] is not None:
        ending = f"ends up cycling among {details['cycle_length']} points"
    detail = (
        f"It ends at {coordinates(result)}. The weights leave out {np.sum(weights == 0):,} of "
        f"the {result.n:,} rows, for an effective sample size of {1 / (weights @ weights):,.1f}."
    )
    headline = f"{name} starts at {start} and {ending}."
    return Verdict(headline, detail, "finding" if result.converged else "neutral")


def _estimator(result: LocationResult, cite: Sources) -> str:
    record, options = LOCATIONS[result.method], dict(result.options)
    if options.get("weights") == "binomial":
        options |= {"k_n": options["k_n"] or default_k_n(result.n), "lam": None}
    elif "weights" in options:
        options |= {"k": None, "k_n": None}
    return f"{record.label} {with_settings(record, result.scatter, options, cite)}"


def on_estimates(results: Sequence[LocationResult], cite: Sources) -> str:
    first = results[0]
    text = (
        f"The centre of {first.n:,} rows in {listing(first.columns, 12)} was estimated by: "
        f"{'; '.join(_estimator(result, cite) for result in results)}."
    )
    if first.n_bootstrap:
        return f"{text} Standard errors are from {first.n_bootstrap:,} bootstrap resamples."
    if any(result.covariance is not None for result in results):
        return f"{text} Standard errors, where given, are from large-sample formulas."
    return text


def estimates_table(results: Sequence[LocationResult], labels: Sequence[str] = ()) -> pd.DataFrame:
    """A row for each estimate, followed by its standard errors where it has them."""
    names, rows = [], []
    labels = labels or [LOCATIONS[result.method].label for result in results]
    for label, result in zip(labels, results, strict=True):
        names.append(label)
        rows.append(result.location)
        if result.covariance is not None:
            names.append(f"{label}: standard error")
            rows.append(np.sqrt(result.covariance.diagonal()))
    return labelled("Estimator", names, np.array(rows), results[0].columns, results[0].spread)


def on_rings(levels: Sequence[float], view: View) -> str:
    if view.in_space:
        return "Ellipses are not drawn in 3-D."
    shape = "ellipse" if len(view.variables) > 1 else "interval"
    shares = listing([f"{100 * level:g}%" for level in sorted(levels)], len(levels))
    held = f"{shape}s would hold, from the inside out," if levels[1:] else f"{shape} would hold"
    return (
        f"Each scatter's {held} {shares} of a normal cloud: the spread of the rows, not the "
        "uncertainty of a centre."
    )
