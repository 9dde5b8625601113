"""What leaving rows out does to the estimates."""

from operator import itemgetter

import numpy as np
import pandas as pd

from ...errors import InputError
from ...location import estimate_location, location_cost
from ...numerics.arrays import Floats
from ...runtime.limits import Limits
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...samples.design import Grouped
from ...text.numbers import format_value
from ...text.wording import quoted, shortened, told_apart
from ..explore.words import signed

_MOST_GROUPS = 3
_MOST_LINES = 6
_MEDIAN = "affine-median"


def estimates_before_and_after(
    before: Grouped, after: Grouped, work: Work
) -> tuple[pd.DataFrame, str]:
    """For the groups that lost the largest share of rows, the variables whose means move most;
    and a sentence on the correlation among those that moves most."""
    left = dict(zip(after.groups.names, after.members(), strict=True))
    pairs = [
        (name, rows, left.get(name, rows[:0]))
        for name, rows in zip(before.groups.names, before.members(), strict=True)
    ]
    changed = [pair for pair in pairs if 1 < len(pair[2]) < len(pair[1])]
    changed = sorted(changed, key=lambda it: len(it[2]) / len(it[1]))[:_MOST_GROUPS]
    short, lines, correlations = told_apart(before.cloud.columns, 24), [], [(0.0, "")]
    for group, old, new in changed:
        clouds = before.cloud.take(old), after.cloud.take(new)
        moves = np.abs(np.subtract(*(it.values.mean(axis=0) for it in clouds))) / clouds[1].unit
        shown = np.sort(np.argsort(-moves, kind="stable")[: _MOST_LINES // len(changed)])
        names = [short[before.cloud.columns[j]] for j in shown]
        estimates = _estimates(clouds, work.part(0, 0))
        for name, j in zip(names, shown, strict=True):
            line = {"Group": shortened(group, 24), "Variable": name}
            for what, both in estimates.items():
                line[what] = " → ".join(format_value(it[j], clouds[1].scale[j], 4) for it in both)
            lines.append(line)
        first, second = (_correlations(it.standardised[:, shown]) for it in clouds)
        change = np.triu(np.nan_to_num(np.abs(second - first)), 1)
        at = np.unravel_index(np.argmax(change), change.shape)
        where = f" in {quoted([group])}" if len(pairs) > 1 else ""
        sentence = (
            f"The classical correlation of {names[at[0]]} and {names[at[1]]}{where} goes from "
            f"{signed(first[at])} to {signed(second[at])}."
        )
        correlations.append((change[at], sentence))
    table = pd.DataFrame(lines)
    return table if len(pairs) > 1 else table.iloc[:, 1:], max(correlations, key=itemgetter(0))[1]


def estimates_cost(before: Grouped) -> float:
    n, d = before.cloud.values.shape
    return 2e-7 * n * d + (2 * location_cost(_MEDIAN, None, n, d) if d <= Limits.variables else 0)


def _estimates(clouds: tuple[Cloud, Cloud], work: Work) -> dict[str, list[Floats]]:
    try:
        found = [estimate_location(it, _MEDIAN, progress=work.progress) for it in clouds]
        median, medians = "Affine median", [result.location for result in found]
    except InputError:
        median, medians = "Median", [np.median(cloud.values, axis=0) for cloud in clouds]
    return {
        "Mean": [cloud.values.mean(axis=0) for cloud in clouds],
        median: medians,
        "Standard deviation": [cloud.values.std(axis=0, ddof=1) for cloud in clouds],
    }


def _correlations(values: Floats) -> Floats:
    with np.errstate(invalid="ignore", divide="ignore"):  # a constant has none
        return np.atleast_2d(np.corrcoef(values.T))
