"""What can be taken away from the lab as a table."""

import pandas as pd

from ..numerics.arrays import Floats
from .contenders import A1, M1
from .deformations import Route
from .lab import Lab, Stops


def curves_table(route: Route, stops: Stops) -> pd.DataFrame:
    """A row for each point of the route. A value that is not known stays empty."""
    rows = []
    for amount, stop in stops.items():
        row: dict[str, float | None] = {route.family.amount_label: amount}
        for name, outcome in stop.tests.items() if stop else ():
            row[f"{name} statistic"] = outcome.statistic
            row[f"{name} permutation p"] = outcome.permutation
            row[f"{name} large-sample p"] = outcome.large_sample
        if stop:
            row |= {f"{name[0]} largest drift": stop.drifts[name].max() for name in (M1, A1)}
        rows.append(row)
    return pd.DataFrame(rows)


def deformed_table(lab: Lab, matrix: Floats, group: str | None) -> tuple[pd.DataFrame, str | None]:
    """The rows after the map, about the origin, and the name of their column of groups."""
    cloud, groups = lab.data.cloud, lab.data.groups
    frame = pd.DataFrame(cloud.values @ matrix, columns=list(cloud.columns))
    if group is None or len(groups.names) < 2:
        return frame, None
    frame.insert(0, group, pd.Series(groups.names).take(groups.codes).to_numpy())
    return frame, group
