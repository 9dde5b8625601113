"""The user's own rows, as a law to resample and an effect to plan for."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, cast

import numpy as np
import pandas as pd
from msgspec import Meta

from ...errors import InputError
from ...location import estimate_location
from ...notes import Notes
from ...numerics.arrays import Floats
from ...runtime.limits import Limits
from ...samples.cloud import as_cloud
from ...samples.design import as_grouped
from ...scatter import estimate_scatter
from ...text.validation import validated

_MOST_ROWS_FOR_SHAPE = 1_000  # which only whitens the rows for their medians


@dataclass(frozen=True)
class _Keys:
    file: str = ""
    columns: list[str] = field(default_factory=list)
    group: Annotated[str | None, Meta(description="a column's name in double quotes")] = None
    values: Any = None  # checked as any other rows and labels are
    labels: Any = None


@dataclass(frozen=True, eq=False)
class Pilot:
    residuals: Floats  # each row less its group's affine median
    centres: Floats  # those medians, less the first
    sizes: tuple[int, ...]
    root: Floats  # turns rows of unit spread into rows like the residuals
    columns: tuple[str, ...]
    notes: Notes

    @property
    def deviations(self) -> Floats:
        """Each variable's standard deviation."""
        return self.residuals.std(axis=0, ddof=1)


def data_settings(x: pd.DataFrame, groups: Any = None) -> dict[str, Any]:
    """A study's `data` table for rows in hand."""
    settings = {"columns": [str(name) for name in x.columns], "values": x.to_numpy().tolist()}
    return settings if groups is None else settings | {"labels": [str(label) for label in groups]}


def checked_pilot(given: dict[str, Any], folder: Path | None) -> tuple[Pilot, dict[str, Any]]:
    """The pilot, and settings that give it again without a file."""
    keys = validated(given, _Keys, "The table")
    if ("file" in given) == ("values" in given):
        raise InputError("Give either file, with columns and group, or values, with labels.")
    source, stray = ("file", "labels") if "file" in given else ("values", "group")
    if stray in given:
        raise InputError(f"{stray} does not go with {source}. Remove it.")
    x, labels, notes = _read(keys, folder) if "file" in given else _written_out(keys)
    groups = np.zeros(len(x), int) if labels is None else labels
    data = as_grouped(x, groups, least_groups=1)
    cloud, members = data.cloud, data.members()

    if cloud.d > min(Limits.variables, cloud.n - len(members)):
        raise InputError(
            f"With {cloud.n:,} rows and {cloud.d:,} variables, the data cannot stand in for a law: "
            f"that takes more rows than variables, and at most {Limits.variables} variables. "
            "Choose fewer variables, or another law."
        )
    some = np.sort(np.random.default_rng(0).permutation(cloud.n)[:_MOST_ROWS_FOR_SHAPE])
    shape = estimate_scatter(cloud.take(some))
    for _ in range(2):  # the second time, the shape is that within the groups
        medians = np.array(
            [
                estimate_location(cloud.values[rows], scatter=shape.matrix).location
                for rows in members
            ]
        )
        residuals = cloud.values - medians[data.groups.codes]
        shape = estimate_scatter(cloud.with_values(residuals).take(some))
    spread = np.median(np.linalg.norm(residuals @ shape.whitening.forward, axis=1)) / np.sqrt(
        cloud.d
    )
    pilot = Pilot(
        residuals,
        medians - medians[0],
        tuple(map(len, members)),
        shape.whitening.backward * (spread or 1.0),
        cloud.columns,
        notes + cloud.notes,
    )
    names = None if labels is None else [data.groups.names[code] for code in data.groups.codes]
    return pilot, data_settings(pd.DataFrame(cloud.values, columns=list(cloud.columns)), names)


def _written_out(keys: _Keys) -> tuple[pd.DataFrame, Any, Notes]:
    cloud = as_cloud(keys.values)
    columns = keys.columns or list(cloud.columns)
    if len(set(columns)) != cloud.d or len(columns) != cloud.d:
        raise InputError(f"columns must have {cloud.d} different names, one for each in values.")
    values = np.asarray(keys.values, float).reshape(-1, cloud.d)
    return pd.DataFrame(values, columns=columns), keys.labels, ()


def _read(keys: _Keys, folder: Path | None) -> tuple[pd.DataFrame, Any, Notes]:
    from ...tables.readers.reader import read_table
    from ...tables.sample import Selection, default_columns, make_sample

    if folder is None:
        raise InputError("No file is read here. Write the rows out as values, with labels.")
    table, taken = read_table(folder / keys.file), () if keys.group is None else (keys.group,)
    columns, notes = (
        (keys.columns, ()) if keys.columns else default_columns(table, taken, Limits.variables)
    )
    sample = make_sample(table, Selection(tuple(columns), keys.group))
    return sample.x, sample.groups, cast(Notes, (*table.notes, *notes, *sample.notes))
