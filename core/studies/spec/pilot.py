"""The user's own rows, as a law to resample and an effect to plan for."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, cast

import numpy as np
import pandas as pd
from msgspec import Meta

from ...errors import InputError
from ...location import estimate_location
from ...notes import Notes, caution, info
from ...numerics.arrays import Floats, Integers
from ...runtime.limits import Limits
from ...samples.cloud import Cloud, as_cloud
from ...samples.design import Design, Grouped, as_grouped
from ...samples.labels import first_rows
from ...scatter import estimate_scatter
from ...text.validation import validated
from ...text.wording import counted, quoted
from .units import ROW, SUBJECT, Unit, UnitSampler, pool, units_of

_MOST_ROWS_FOR_SHAPE = 1_000  # which only whitens the rows for their medians
_FEWEST_FOR_SPREAD = 3  # units
_MOST_SWEEPS = 50
_OFTEN_TIED = 0.1  # of the pairs of values in a group
_Column = Annotated[str | None, Meta(description="a column's name in double quotes")]
_WRITTEN_OUT = ("labels", "blocks", "subjects")


@dataclass(frozen=True)
class _Keys:
    file: str = ""
    columns: list[str] = field(default_factory=list)
    group: _Column = None
    block: _Column = None
    subject: _Column = None
    values: Any = None  # checked as any other rows and labels are
    labels: Any = None
    blocks: Any = None
    subjects: Any = None
    own_spreads: bool = False  # since files that do not say must keep their results


@dataclass(frozen=True, eq=False)
class Pilot:
    residuals: Floats  # each row less its group's centre
    centres: Floats  # those, less the first
    drawn_from: Floats  # the residuals; for a sampler, the rows themselves
    sizes: tuple[int, ...]  # in units
    root: Floats  # turns rows of unit spread into the noise that the groups are set against
    columns: tuple[str, ...]
    unit: Unit
    notes: Notes = ()
    groups: tuple[str, ...] = ()
    sampler: UnitSampler | None = None  # without one, all groups draw from all the residuals

    @property
    def deviations(self) -> Floats:
        """Each variable's standard deviation."""
        return self.residuals.std(axis=0, ddof=1)

    def sampler_for(self, q: int) -> UnitSampler | None:
        """Groups other than the pilot's own have no spread of their own, so they draw from all."""
        if self.sampler is None or q == len(self.sizes):
            return self.sampler
        return replace(self.sampler, pools=(self._everyone,) * q)

    @cached_property
    def _everyone(self) -> Integers:
        assert self.sampler is not None
        first, blocks = self.sampler.starts[:-1], self.sampler.blocks
        return pool(np.arange(len(first)), 0 * first if blocks is None else blocks[first])


def data_settings(
    x: pd.DataFrame, groups: Any = None, blocks: Any = None, subjects: Any = None
) -> dict[str, Any]:
    """A study's `data` table for rows in hand. Blocks and subjects are numbered, not named."""
    settings = {"columns": [str(name) for name in x.columns], "values": x.to_numpy().tolist()}
    if groups is not None:
        settings["labels"] = [str(label) for label in groups]
    for name, labels in (("blocks", blocks), ("subjects", subjects)):
        if labels is not None:
            settings[name] = (pd.factorize(np.asarray(labels))[0] + 1).tolist()
    return settings


def checked_pilot(
    given: dict[str, Any], folder: Path | None, grouped: bool
) -> tuple[Pilot, dict[str, Any]]:
    """The pilot, and settings that give it again without a file."""
    keys = validated(given, _Keys, "The table")
    if ("file" in given) == ("values" in given):
        raise InputError("Give either file, with columns and group, or values, with labels.")
    source = "file" if "file" in given else "values"
    for stray in _WRITTEN_OUT if "file" in given else ("group", "block", "subject"):
        if stray in given:
            raise InputError(f"{stray} does not go with {source}. Remove it.")
    x, (labels, blocks, subjects), notes = (
        _read(keys, folder) if "file" in given else _written_out(keys)
    )
    designed = blocks is not None or subjects is not None
    if designed and not given.get("own_spreads", True):
        raise InputError("With blocks or subjects, groups keep their spreads. Remove own_spreads.")
    groups = np.zeros(len(x), int) if labels is None else labels
    data = as_grouped(x, groups, blocks, subjects, least_groups=1)
    cloud, design, names = data.cloud, data.design, data.groups.names

    if grouped and (designed or (keys.own_spreads and len(names) > 1)):
        pilot = _with_design(data)
    elif design.subjects is None:
        pilot = _pooled(data, Unit())
    else:  # as a test of one sample takes them
        cases = pd.factorize(design.subjects.codes * len(names) + data.groups.codes)[0]
        means, first = data.means_by(cases)
        pilot = _pooled(Grouped(means, Design(data.groups.take(first))), Unit(SUBJECT))
    settings = data_settings(
        pd.DataFrame(cloud.values, columns=list(cloud.columns)),
        None if labels is None else [names[code] for code in data.groups.codes],
        design.blocks and design.blocks.codes,
        design.subjects and design.subjects.codes,
    )
    notes += cloud.notes + pilot.notes
    pilot = replace(pilot, notes=notes, groups=names if len(names) > 1 else ())
    return pilot, settings | ({"own_spreads": True} if keys.own_spreads else {})


def _pooled(data: Grouped, unit: Unit) -> Pilot:
    cloud, members = data.cloud, data.members()
    _require_enough(cloud.n - len(members), cloud.n, unit, cloud.d)
    shape = estimate_scatter(_some(cloud))
    for _ in range(2):  # the second time, the shape is that within the groups
        fits = [estimate_location(cloud.values[rows], scatter=shape.matrix) for rows in members]
        medians = np.array([fit.location for fit in fits])
        residuals = cloud.values - medians[data.groups.codes]
        shape = estimate_scatter(_some(cloud.with_values(residuals)))
    sizes, root = tuple(map(len, members)), _root(residuals, shape)
    return Pilot(residuals, medians - medians[0], residuals, sizes, root, cloud.columns, unit)


def _with_design(data: Grouped) -> Pilot:
    cloud, design, groups = data.cloud, data.design, data.groups.codes
    q, within = len(data.groups.names), design.within
    if q > 1:
        data.without_lone_rows()  # refuses blocks in which no groups meet
    unit, units = units_of(design)
    first = first_rows(units)
    strata = np.zeros_like(groups) if within is None else within.codes
    cases = groups + q * strata
    rows = np.arange(cloud.n) if design.subjects is None else design.subjects.codes
    means, places = data.means_by(pd.factorize(rows * (cases.max() + 1) + cases)[0])
    free = means.n - q - strata.max()
    _require_enough(min(free, len(first) - 1), len(first), unit, cloud.d)
    grain = _grain(cloud.values, groups, strata if unit.shared else 0 * strata)
    centres, offsets, root = _additive_fit(
        means, groups[places], strata[places], unit.shared, grain > 0
    )

    fixed = within is not None and not unit.shared
    sizes = np.bincount(np.unique(units * q + groups) % q)
    # Residuals lie nearer to a fitted centre than new rows would to the true one.
    lost = np.sqrt((means.n - q) / free)
    counts = np.full(q, len(first)) if unit.shared else np.maximum(sizes, 2)
    widening = np.sqrt(counts / (counts - 1))[:, None] * (lost if fixed else 1)

    everyone, blocks = np.arange(len(first)), strata[first] * fixed
    few = (sizes < _FEWEST_FOR_SPREAD) & (not unit.shared) & (q > 1)
    own = [everyone if few[a] else everyone[groups[first] == a] for a in range(q)]
    order = np.argsort(units, kind="stable")
    told = None if design.blocks is not within else design.blocks
    sampler = UnitSampler(
        starts=np.concatenate([[0], np.cumsum(np.bincount(units))]),
        pools=tuple(pool(some, blocks) for some in ([everyone] if unit.shared else own)),
        shared=unit.shared,
        groups=groups[order],
        blocks=None if told is None else told.codes[order],
        subjects=None if design.subjects is None else design.subjects.codes[order],
        centres=centres - centres[0],
        levels=centres[0] + (offsets if fixed else np.median(offsets, axis=0, keepdims=True)),
        widening=np.where(grain > 0, 1.0, widening),
        grain=grain,
    )
    notes: Notes = ()
    if few.any():
        names = quoted(data.groups.names[a] for a in np.flatnonzero(few))
        text = f"With under {_FEWEST_FOR_SPREAD} {unit.noun}s, {names} cannot show a spread."
        notes = (caution("borrowed-spread", f"{text} That of all groups is used."),)
    return Pilot(
        sampler.residuals(cloud.values[order], np.arange(cloud.n)),
        sampler.centres,
        cloud.values[order],
        tuple(sizes.tolist()),
        root * lost,
        cloud.columns,
        unit,
        notes,
        sampler=sampler,
    )


def _grain(values: Floats, groups: Integers, blocks: Integers) -> Floats:
    """The least step of each variable whose values, or changes within blocks, are often tied."""
    changes = values - values[first_rows(blocks)][blocks]
    telling = np.flatnonzero(pd.Series(blocks).duplicated())
    sizes, grain = np.bincount(groups[telling]), np.zeros(values.shape[1])
    for j, column in enumerate(changes[telling].T):
        same = np.unique(pd.factorize(column)[0] * len(sizes) + groups[telling], return_counts=True)
        gaps = np.diff(np.unique(values[:, j]))
        if len(gaps) and same[1] @ (same[1] - 1) > _OFTEN_TIED * (sizes @ (sizes - 1)):
            grain[j] = gaps.min()
    return grain


def _additive_fit(
    cloud: Cloud, groups: Integers, blocks: Integers, small: bool, tied: Any
) -> tuple[Floats, Floats, Floats]:
    """The groups' centres, the blocks' offsets, and the root of what is left; by turns.

    The centres are signed-rank estimates, about which mirroring changes the rows least. Ranks and
    medians would stick at one of the values of a `small` block or a `tied` variable.
    """
    values, q = cloud.values, groups.max() + 1

    def offsets_from(centres: Floats) -> Floats:
        parts = pd.DataFrame(values - centres[groups]).groupby(blocks)
        return np.where(small | tied, parts.mean(), parts.median())

    met = np.bincount(np.unique(blocks * q + groups) // q)[blocks]
    telling = (met > 1) | (q == 1)  # a block of one group says nothing of the differences
    centres = pd.DataFrame(values).groupby(groups).median().to_numpy(copy=True)
    for sweep in range(_MOST_SWEEPS):
        left = values - offsets_from(centres)[blocks] - centres[groups]
        if sweep < 2:
            shape = estimate_scatter(_some(cloud.with_values(left).take(np.flatnonzero(telling))))
            root = _root(left[telling], shape)
        steps = np.zeros_like(centres)
        for a in np.unique(groups[telling]):
            own = left[telling & (groups == a)]
            steps[a] = estimate_location(own, "signed-rank", scatter=shape.matrix).location
            steps[a, tied] = own[:, tied].mean(axis=0)
        centres += steps
        if sweep and np.abs((steps - steps[0]) @ np.linalg.inv(root)).max() < 1e-3:
            break
    return centres, offsets_from(centres), root


def _some(cloud: Cloud) -> Cloud:
    return cloud.take(np.sort(np.random.default_rng(0).permutation(cloud.n)[:_MOST_ROWS_FOR_SHAPE]))


def _root(residuals: Floats, shape: Any) -> Floats:
    lengths = np.linalg.norm(residuals @ shape.whitening.forward, axis=1)
    return shape.whitening.backward * (np.median(lengths) / np.sqrt(residuals.shape[1]) or 1.0)


def _require_enough(free: int, count: int, unit: Unit, d: int) -> None:
    if d > min(Limits.variables, free):
        raise InputError(
            f"With {counted(count, unit.noun)} and {counted(d, 'variable')}, the data cannot stand "
            f"in for a law: that takes more {unit.noun}s than variables, and at most "
            f"{Limits.variables} variables. Choose fewer variables, or another law."
        )


def design_note(pilot: Pilot, q: int) -> Notes:
    """What the samples of q groups keep of the pilot. `q` is 1 for a study of one sample."""
    unit, sampler, names, said = pilot.unit, pilot.sampler, quoted(pilot.groups), []
    if sampler is None and q > 1 and pilot.groups:
        text = f"{names} all get one pooled spread. To keep each one's, set own_spreads = true."
        return (caution("pooled-spreads", text),)
    if unit.noun != ROW:
        how = "as the mean of its rows"
        if sampler is not None:
            how = f"with all its rows ({round(np.diff(sampler.starts).mean(), 1):,g} on average)"
        said.append(f"Samples count {unit.noun}s, each drawn from your data {how}.")
    if sampler is not None and sampler.fixed_blocks:
        said.append(f"Each group is spread over the same {len(sampler.levels):,} blocks as yours.")
    if sampler is not None and pilot.groups:
        said.append(
            f"The groups are {names}, in this order, and each keeps its own spread."
            if q == len(pilot.groups)
            else f"Your data have {len(pilot.groups)} groups and not {q}, so spreads are pooled."
        )
    return (info("pilot-design", " ".join(said)),) if said else ()


def _written_out(keys: _Keys) -> tuple[pd.DataFrame, tuple[Any, ...], Notes]:
    cloud = as_cloud(keys.values)
    columns = keys.columns or list(cloud.columns)
    if len(set(columns)) != cloud.d or len(columns) != cloud.d:
        raise InputError(f"columns must have {cloud.d} different names, one for each in values.")
    values = np.asarray(keys.values, float).reshape(-1, cloud.d)
    return pd.DataFrame(values, columns=columns), (keys.labels, keys.blocks, keys.subjects), ()


def _read(keys: _Keys, folder: Path | None) -> tuple[pd.DataFrame, tuple[Any, ...], Notes]:
    from ...tables.readers.reader import read_table
    from ...tables.sample import Selection, make_sample
    from ...tables.suggestions import default_columns

    if folder is None:
        raise InputError("No file is read here. Write the rows out as values, with labels.")
    table = read_table(folder / keys.file)
    taken = tuple(name for name in (keys.group, keys.block, keys.subject) if name is not None)
    columns, notes = (
        (keys.columns, ())
        if keys.columns
        else default_columns(table, taken, Limits.variables, with_unknown=False)
    )
    selection = Selection(tuple(columns), keys.group, block=keys.block, subject=keys.subject)
    sample = make_sample(table, selection)
    labels = sample.groups, sample.blocks, sample.subjects
    return sample.x, labels, cast(Notes, (*table.notes, *notes, *sample.notes))
