"""Which variables have so many equal values that medians and signs stick to them?"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..numerics.arrays import Floats, Integers, column_medians
from .cloud import Cloud
from .design import Design
from .ordering import natural_order

FEW_TIES = 0.15  # the chance that two rows share their value of a variable
_MOST_ROWS_CHECKED = 10_000
_OFTEN_REPEATED = 0.25  # of the rows have a value that another has shown
_FEWEST_RARE = 5  # as for the χ² test of a table


def tied_variables(cloud: Cloud) -> list[str]:
    return list(cloud.remembered("tied variables", lambda: _tied_variables(cloud)))


def _tied_variables(cloud: Cloud) -> list[str]:
    ordered = np.sort(cloud.values[:: 1 + cloud.n // _MOST_ROWS_CHECKED], axis=0)
    n, places = len(ordered), np.arange(len(ordered))[:, None]
    fresh = np.diff(ordered, axis=0, prepend=-np.inf) > 0
    earlier_equals = places - np.maximum.accumulate(places * fresh)
    shares = earlier_equals.sum(axis=0) / (n * (n - 1) / 2)
    return [cloud.columns[j] for j in np.flatnonzero(shares > FEW_TIES)]


def tied_changes(cloud: Cloud, design: Design, blocks: Integers) -> list[str]:
    """Changes within blocks or subjects may be tied where the values are not.

    They start from the first group or time that each has, which the order of the rows must not say.
    """
    names = sorted(design.groups.names)
    places = pd.Index(natural_order(names) or names).get_indexer(design.groups.names)
    keys = pd.DataFrame(np.column_stack([places[design.groups.codes], *design.covariates.values()]))
    when = keys.groupby(list(keys), dropna=False).ngroup()
    first = (when == when.groupby(blocks).transform("min")).to_numpy()
    if np.count_nonzero(~first) < 2:
        return []
    starts, tied = pd.DataFrame(cloud.standardised[first]).groupby(blocks[first]), set[str]()
    for side in ("lower", "higher"):  # of two middle rows, so that the variable's sign is no matter
        start = starts.quantile(0.5, side).loc[blocks[~first]].to_numpy()
        changes = cloud.standardised[~first] - start
        tied.update(tied_variables(Cloud(changes.round(12), cloud.columns)))
    return [name for name in cloud.columns if name in tied]


def has_rare_values(values: Floats, fewest_rows: int) -> bool:
    """Whether a variable has one value so often that a group may hardly have another."""
    values = values[:: 1 + len(values) // (2 * _MOST_ROWS_CHECKED)]
    others = np.mean(values != column_medians(values), axis=0)
    return bool(np.any((others > 0) & (others <= 0.5) & (others * fewest_rows < _FEWEST_RARE)))


def grains(standardised: Floats) -> Floats:
    """For each variable, the least step between its values if these repeat, and otherwise 0."""
    gaps = np.diff(np.sort(standardised, axis=0), axis=0).round(9)
    steps = np.min(gaps, axis=0, where=gaps > 0, initial=np.inf)
    return np.where(np.mean(gaps == 0, axis=0) >= _OFTEN_REPEATED, steps, 0.0)


def is_yes_no(values: Floats) -> NDArray[np.bool_]:
    """For each variable, whether it has two values one apart, as 0 and 1 or 1 and 2."""
    above = values - values.min(axis=0)
    return np.asarray(np.all((above == 0) | (above == 1), axis=0) & above.any(axis=0))


def within_reach(values: Floats, differences: Floats, ends: Floats) -> Floats:
    """The `ends` of the differences' intervals: two shares of "yes" differ by at most 1. Only an
    adjusted estimate can lie beyond that, and it keeps its interval."""
    sizes = np.abs(differences)
    reach = np.where(is_yes_no(values) & (sizes <= 1 + 1e-9), sizes.clip(1), np.inf)
    return ends.clip(-reach, reach)
