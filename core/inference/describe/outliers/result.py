"""What `find_outliers` returns."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ....errors import InputError
from ....notes import Note
from ....numerics.arrays import Floats
from ....results import NOT_EXPORTED, TableResult
from ....samples.design import Grouped
from ....scatter import SCATTERS
from ....text.wording import counted, quoted
from .skew import Transforms

USUAL = 2.0  # standard deviations either side
_MOST_PRINTED = 50
_MOST_REASONS = 10  # variables, for each flagged row


@dataclass(frozen=True)
class Judged:
    """One group's rows, by either way of measuring."""

    scatter: str
    columns: dict[str, Any]  # of the result's table; at least distance and cutoff
    contributions: Floats
    expected: Floats
    centre: Floats
    spread: Floats  # of each variable on its own
    leeway: Floats  # of each variable about its expected value
    n_components: int | None = None
    why_instead: str = ""  # if the scatter asked for does not exist
    transforms: Transforms | None = None  # of the variables, to which all else here then refers

    @property
    def flagged(self) -> Any:
        return self.columns["distance"] > self.columns["cutoff"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OutliersResult(TableResult):
    """`table`, `contributions` and `expected` have a row for each row of x, under its index.

    A row that cannot be judged has no distance and is not flagged; a note says why.
    """

    method: str  # "scatter", or "components" for wide data
    scatter: str  # the one that was used; `groups` shows any that had to take another
    level: float
    as_measured: bool
    n: int  # rows that were judged
    n_flagged: int
    columns: tuple[str, ...]
    groups: pd.DataFrame  # group, n, cutoff, n_flagged, too_small, n_components, scatter
    transformed: pd.DataFrame  # group, variable, long_tail and power, for each that is skewed
    reasons: pd.DataFrame  # `explain` for each flagged row, cut to its leading variables
    contributions: pd.DataFrame = field(metadata=NOT_EXPORTED)  # they add up to distance²
    expected: pd.DataFrame = field(metadata=NOT_EXPORTED)  # from the row's other variables
    values: Floats = field(metadata=NOT_EXPORTED)
    usual: Floats = field(metadata=NOT_EXPORTED)  # by group: centre, spread and leeway
    transforms: Transforms = field(metadata=NOT_EXPORTED)  # by group; `usual` comes after them
    row_names: Any = field(default=None, metadata=NOT_EXPORTED)

    @property
    def wide(self) -> bool:
        return self.method == "components"

    @property
    def yardstick(self) -> str:
        """What the distances come from, for a sentence."""
        if self.wide:
            scaled = "standardised" if SCATTERS[self.scatter].whitens else "unscaled"
            return f"robust principal components of the {scaled} variables"
        others = [f"{scatter_name(key)} in {quoted(names)}" for key, names in self.exceptions]
        return scatter_name(self.scatter) + (f" ({'; '.join(others)})" if others else "")

    @property
    def skewed(self) -> list[str]:
        """The variables that were transformed in any group."""
        names = set(self.transformed["variable"])
        return [name for name in self.columns if name in names]

    @property
    def transforming(self) -> str:
        """What was done about skew, for the end of a sentence."""
        if not (names := self.skewed):
            return ""
        which = quoted(names, 4) if len(names) <= 4 else f"{len(names):,} variables"
        return f", after transforming {which} to remove skew"

    @property
    def judged_values(self) -> Floats:
        """`values`, after the transformations."""
        judged, codes = self.values.copy(), self.table["group"].cat.codes.to_numpy()
        for code in np.flatnonzero((self.transforms.powers < 1).any(axis=1)):
            judged[codes == code] = self.transforms[code].apply(judged[codes == code])
        return judged

    def transforms_of(self, row: Any, variables: Any) -> Transforms:
        code = self.table["group"].cat.codes[self.table["row"] == row].iloc[0]
        return self.transforms[code, [self.columns.index(name) for name in variables]]

    @property
    def exceptions(self) -> list[tuple[str, list[str]]]:
        """The other scatters that were used, each with its groups."""
        used = self.groups.groupby("scatter", sort=False)["group"]
        return [(str(key), names.tolist()) for key, names in used if key != self.scatter]

    @property
    def flagged(self) -> pd.DataFrame:
        """Those rows of `table`, the farthest beyond its cut-off first."""
        return self.table.iloc[farthest_first(self.table)[: self.n_flagged]]

    def explain(self, row: Any) -> pd.DataFrame:
        """A line for each variable of the row with this `row` value, the weightiest first."""
        places = np.flatnonzero((self.table["row"] == row) & self.table["distance"].notna())
        if not len(places):
            raise InputError(f"Row {row} was not judged. Choose a row that has a distance.")
        return explained(self, places[:1], len(self.columns)).drop(columns="row")

    def _lines(self) -> list[str]:
        lines = [
            f"{self.n_flagged:,} of {counted(self.n, 'row')} flagged at the {100 * self.level:g}% "
            f"level, by {self.yardstick}{self.transforming}"
        ]
        shown = self.flagged.head(_MOST_PRINTED)
        if len(shown):
            own = ["row", "label", "group", "distance", "cutoff"]
            shown = shown.filter(it for it in own if it != "group" or len(self.groups) > 1)
            leading = self.reasons["variable"].to_numpy()[:: len(self.reasons) // self.n_flagged]
            shown = shown.assign(mostly=leading[: len(shown)])
            lines.append(shown.to_string(index=False, float_format="%.4g", na_rep=""))
        if self.n_flagged > _MOST_PRINTED:
            lines.append(f"and {self.n_flagged - _MOST_PRINTED:,} more")
        return lines


def scatter_name(key: str) -> str:
    """As in the middle of a sentence."""
    return SCATTERS[key].name.replace("The ", "the ", 1) or "the unscaled variable"


def farthest_first(table: pd.DataFrame) -> Any:
    """Positions, by distance over cut-off, with the unjudged rows last."""
    return np.argsort(-(table["distance"] / table["cutoff"]).to_numpy(), kind="stable")


def explained(found: OutliersResult, places: Any, most: int) -> pd.DataFrame:
    parts = found.contributions.to_numpy()[places]
    variables = np.argsort(-parts, axis=1, kind="stable")[:, :most]
    rows, variables = np.repeat(places, variables.shape[1]), variables.ravel()
    codes = found.table["group"].cat.codes.to_numpy()[rows]
    centre, spread, leeway = found.usual[codes, :, variables].T
    transforms, expected = found.transforms[codes, variables], found.expected.to_numpy()
    expected, restore = expected[rows, variables], transforms.restore
    middle = transforms.apply(expected)
    low, high = (restore(middle + side * leeway) for side in (-1, 1))
    return pd.DataFrame(
        {
            "row": found.table["row"].to_numpy()[rows],
            "variable": np.array(found.columns, object)[variables],
            "contribution": found.contributions.to_numpy()[rows, variables],
            "value": found.values[rows, variables],
            "expected": expected,
            "expected_sd": np.where(transforms.powers < 1, (high - low) / 2, leeway),
            "centre": restore(centre),
            "sd": spread,
            "low": restore(centre - USUAL * spread),
            "high": restore(centre + USUAL * spread),
            "expected_low": restore(middle - USUAL * leeway),
            "expected_high": restore(middle + USUAL * leeway),
        }
    )


def gathered(
    data: Grouped,
    judged: dict[str, Judged],
    given: int,
    enough: int,
    wide: bool,
    scatter: str,
    level: float,
    as_measured: bool,
    notes: list[Note],
) -> OutliersResult:
    """The groups' results as one, in the order of the `given` rows."""
    cloud, names = data.cloud, data.groups.names
    places, labels = np.arange(given), cloud.row_labels
    if given > cloud.n and cloud.positions is not None:
        places = cloud.positions
        labels = pd.RangeIndex(1, given + 1) if cloud.index is None else cloud.index
    index = labels - 1 if cloud.index is None else labels.set_names([None] * labels.nlevels)
    codes, usual = np.full(given, -1), np.full((len(names), 3, cloud.d), np.nan)
    codes[places] = data.groups.codes
    values, contributions, expected = np.full((3, given, cloud.d), np.nan)
    values[places] = cloud.values
    order = ["distance", "cutoff", *(() if wide else ("classical_distance", "classical_cutoff"))]
    columns = {column: np.full(given, np.nan) for column in order}
    summary, transforms = [], Transforms.none(len(names), cloud.d)
    for code, (name, rows) in enumerate(zip(names, data.members(), strict=True)):
        line = {"group": name, "n": len(rows), "cutoff": np.nan, "n_flagged": 0}
        line |= {"too_small": len(rows) < enough, "n_components": None, "scatter": None}
        if (own := judged.get(name)) is not None:
            rows = places[rows]
            for column, numbers in own.columns.items():
                columns.setdefault(column, np.full(given, np.nan))[rows] = numbers
            if own.transforms is not None:
                transforms.numbers[code] = own.transforms.numbers
            contributions[rows] = own.contributions
            expected[rows] = transforms[code].restore(own.expected)
            usual[code] = own.centre, own.spread, own.leeway
            line |= {"cutoff": own.columns["cutoff"], "n_flagged": int(own.flagged.sum())}
            line |= {"n_components": own.n_components, "scatter": own.scatter}
        summary.append(line)

    used = [own.scatter for own in judged.values()]
    table = pd.DataFrame(columns, index)
    table.insert(0, "row", labels.to_flat_index())
    table.insert(1, "group", pd.Categorical.from_codes(codes, list(names)))
    table.insert(4, "flagged", columns["distance"] > columns["cutoff"])
    if cloud.row_names is not None:
        table.insert(1, "label", cloud.row_names.reindex(labels).to_numpy())
    found = OutliersResult(
        title="Distances from the centre",
        table=table,
        method="components" if wide else "scatter",
        scatter=scatter if scatter in used else used[0],
        level=level,
        as_measured=as_measured,
        n=int(table["distance"].notna().sum()),
        n_flagged=int(table["flagged"].sum()),
        columns=cloud.columns,
        groups=pd.DataFrame(summary),
        transformed=_listed(transforms, names, cloud.columns),
        reasons=pd.DataFrame(),
        contributions=pd.DataFrame(contributions, index, list(cloud.columns), copy=False),
        expected=pd.DataFrame(expected, index, list(cloud.columns), copy=False),
        values=values,
        usual=usual,
        transforms=transforms,
        row_names=cloud.row_names,
        notes=tuple(notes),
    )
    flagged = farthest_first(table)[: found.n_flagged]
    return replace(found, reasons=explained(found, flagged, _MOST_REASONS))


def _listed(transforms: Transforms, groups: Any, columns: Any) -> pd.DataFrame:
    codes, variables = np.nonzero(transforms.powers < 1)
    power, _, step, _ = transforms.numbers[codes, variables].T
    return pd.DataFrame(
        {
            "group": np.array(groups, object)[codes],
            "variable": np.array(columns, object)[variables],
            "long_tail": np.where(step > 0, "high", "low"),
            "power": power.round(2),
        }
    )
