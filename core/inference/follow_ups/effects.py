"""By how much, and in what? Distances and differences between the groups' centres."""

import math
from dataclasses import dataclass, field, replace
from itertools import combinations
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ...arguments import takes_tables
from ...errors import InputError, warns_of_notes
from ...notes import Note, distinct, info
from ...numerics.arrays import Floats, Integers, row_norms
from ...results import NOT_EXPORTED, TableResult
from ...runtime.limits import limits
from ...runtime.work import Progress, Seed, Work, whole_number
from ...samples.design import Grouped, as_grouped
from ...samples.labels import LabelOrder
from ...samples.ties import tied_variables, within_reach
from ...text.wording import counted, quoted
from ..groups.auto.left_early import missed_visits
from ..models.one_factor import fit_groups, group_rows
from ..models.strata import flipped_whole
from ..models.variable_fit import VariableFit
from ..models.whole_fit import WholeFit
from .cases import cases_of
from .difference_errors import (
    FEWEST_FOR_INTERVAL,
    MOST_ROWS_DRAWN,
    PairErrors,
    bootstrap_cost,
    median_errors,
    model_errors,
    welch_errors,
)
from .distance_intervals import ScatterDoubt, distance_interval, doubt_cost, scatter_doubt
from .levels import residual_freedom
from .within import (
    CAPPED_MEAN,
    HUBER,
    MEDIAN,
    WITHIN_SCATTER,
    Within,
    too_wide_for_scatter,
    within_cost,
    within_or_split,
)

LEVELS = 0.5, 0.9999
FEWEST_BOOTSTRAPS = 99
_MOST_EFFECTS = 5_000_000
_ROUNDING = 1e-9  # in standard deviations


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EffectsResult(TableResult):
    """`table` has for each pair a "distance", then a "difference" b − a for each variable."""

    level: float
    n_bootstrap: int  # 0 where the intervals come from a formula
    centre: str  # "affine-median", "huber" or "capped-mean"
    within: str | None  # "blocks" or "subjects", if the groups are compared within those
    units: str  # what the intervals take to be independent: "rows", "blocks" or "subjects"
    scatter: str
    scatter_matrix: Floats | None  # the unit of the distances; None with too few rows for one
    scales: Floats  # each variable's standard deviation within the groups
    scale_freedom: float = field(metadata=NOT_EXPORTED)  # their degrees of freedom
    groups: tuple[str, ...]
    group_medians: Floats  # the centres; with blocks, those in a typical block
    columns: tuple[str, ...]
    n: int
    n_subjects: int | None
    seed: int
    converged: bool

    def _frames(self) -> dict[str, pd.DataFrame]:
        groups = pd.Index(self.groups, name="group")
        centres = pd.DataFrame(self.group_medians, groups, list(self.columns))
        return super()._frames() | {"centres": centres}

    def in_scales(self, differences: Floats) -> Floats:
        """The size of each variable's difference in its standard deviations; 0 if it has none."""
        return np.abs(differences) / np.where(self.scales > 0, self.scales, np.inf)


@warns_of_notes
@takes_tables
def estimate_effects(
    x: Any,
    groups: Any,
    *,
    scatter: Any = None,
    blocks: Any = None,
    subjects: Any = None,
    level: float = 0.95,
    n_bootstrap: int = 1999,
    rng: Seed = 0,
    workers: int | None = None,
    progress: Progress | None = None,
) -> EffectsResult:
    """Estimate how far apart each pair of groups' centres lie, overall and in each variable.

    The centres are affine medians; with many ties, or too few rows for the variables, they are
    means with far-out values capped. With `blocks` or `subjects`, the centres and intervals are
    those of `fit_model` with the groups as its factor. `.centre` says which.

    Parameters
    ----------
    %(x_with_labels)s
    %(groups)s
    scatter : str, matrix or ScatterResult, optional
        What to whiten with: "dumbgen", "tyler", "covariance", "s", "mcd", "identity", "diagonal",
        or a scatter of your own. It is estimated within the groups, by default as "dumbgen".
    %(blocks_subjects)s
    level : float, default 0.95
        Of each interval on its own, from 0.5 to 0.9999.
    n_bootstrap : int, default 1999
        The resamples for the intervals of affine medians; at least 99.
    %(rng)s
    %(workers_progress)s

    Returns
    -------
    EffectsResult
        `.table` has for each pair a `distance`, then for each variable a `difference`, `group_b`
        less `group_a`, with the columns `estimate`, `low` and `high`. `.to_frame("centres")` has
        the centres. `.plot()` draws the differences, and `.plot("distances")` the distances.

    Notes
    -----
    A distance is in units of the scatter within the groups. It is biased upward, so its interval is
    the range of distances over the difference's confidence ellipsoid, widened for the uncertainty
    of the scatter. A difference is in the variable's own units.

    Examples
    --------
    >>> from medianlab.core import estimate_effects, load_example
    >>> effects = estimate_effects(load_example("hemophilia").frame, "gr").to_frame()
    >>> effects["effect"].tolist()
    ['distance', 'difference', 'difference']
    >>> bool(effects["low"][0] > 0)
    True
    """
    level, n_bootstrap = checked_level(level), checked_bootstraps(n_bootstrap)
    work = Work.checked(rng, workers, progress)
    given = as_grouped(x, groups, blocks, subjects)
    cases = cases_of(given)
    data, names, d = cases.data, cases.data.groups.names, cases.data.cloud.d
    _require_room(data, scatter, n_bootstrap)
    steps = work.split(*_costs(data, scatter, n_bootstrap))

    within = within_or_split(data, scatter, steps[0])
    used = cases.counted
    if given.design.has_blocks_or_subjects:
        # Those who came once show how the others were selected.
        if missed_visits(given) and given.groups.names == names:
            used = given
        fit = fit_groups(used, steps[1].part(0, 0.5))
        within = _as_modelled(within, fit)
        errors = model_errors(fit, within, level, steps[1].part(0.5, 1))
    elif within.centre == MEDIAN:
        errors = median_errors(data, within, n_bootstrap, level, steps[1])
    else:
        errors = welch_errors(data, within, level)
    units, unit_of_case, counts = _units(data)
    doubt = scatter_doubt(within, unit_of_case, steps[2])

    def of_pair(a: int, b: int) -> Floats:
        """[the distance, then each variable; estimate, low, high]"""
        if a > b:  # the order in which the groups are shown must change no number
            numbers = of_pair(b, a)
            numbers[1:] = -numbers[1:, [0, 2, 1]]
            return numbers
        numbers, fewest = np.full((d + 1, 3), np.nan), min(counts[a], counts[b])
        known = errors(a, b) if fewest >= _fewest(data) else None
        numbers[1:, 0] = difference = within.fit.centres[b] - within.fit.centres[a]
        if known is not None:
            numbers[1:, 1:] = (difference + known.reach).T
        offset = within.whitened(difference)
        if within.whitening is None:
            numbers[0, 0] = _distance_beyond_chance(data, within, offset, [a, b], known)
        else:
            numbers[0, 0] = row_norms(offset[None])[0]
            if known is not None and fewest >= FEWEST_FOR_INTERVAL:
                numbers[0, 1:] = distance_interval(offset, known.covariance, known.df, doubt, level)
        return numbers

    shown = (given.groups.order or LabelOrder(names)).places(names)
    pairs = np.array(list(combinations(shown, 2)))
    numbers = np.array([of_pair(*pair) for pair, _ in steps[3].each(pairs.tolist())])
    ends_first = np.moveaxis(numbers[:, 1:, 1:], 2, 0)
    ends_first[:] = within_reach(used.cloud.values, numbers[:, 1:, 0], ends_first)
    notes = _interval_notes(data, within, numbers, doubt) + _tidy(data, within, numbers)

    labels = pd.array(names, dtype="str")
    table = pd.DataFrame(
        {
            "group_a": labels.take(np.repeat(pairs[:, 0], d + 1)),
            "group_b": labels.take(np.repeat(pairs[:, 1], d + 1)),
            "effect": ["distance", *["difference"] * d] * len(pairs),
            "variable": pd.array([None, *data.cloud.columns] * len(pairs), dtype="str"),
        }
    )
    table[["estimate", "low", "high"]] = numbers.reshape(-1, 3)
    inside, people = data.design.compared_within, used.design.subjects
    where = f" within {inside}" if inside else ""
    work.report(1)
    return EffectsResult(
        title=f"Effects (b − a){where}, with {100 * level:g}% intervals",
        table=table,
        level=level,
        n_bootstrap=n_bootstrap if within.centre == MEDIAN else 0,
        centre=within.centre,
        within=inside,
        units=units,
        scatter=within.scatter,
        scatter_matrix=None if within.whitening is None else within.whitening.matrix,
        scales=within.scales,
        scale_freedom=residual_freedom(data.design),
        groups=tuple(names[place] for place in shown),
        group_medians=within.fit.centres[shown],
        columns=data.cloud.columns,
        n=used.cloud.n,
        n_subjects=None if people is None else len(people.names),
        seed=work.seed,
        converged=within.converged,
        notes=distinct(used.cloud.notes, within.notes, notes),
    )


def _as_modelled(within: Within, fit: WholeFit) -> Within:
    """The model's centres, with the same scatter."""
    layout, capped = fit.layout, isinstance(fit.stages[0].fit, VariableFit)
    centres = layout.data.cloud.centre + group_rows(layout) @ fit.coefficients
    kept = tuple(note for note in within.notes if capped or note.code != "ties")
    return replace(
        within,
        centre=CAPPED_MEAN if capped else HUBER,
        fit=replace(within.fit, centres=centres),
        converged=within.converged and fit.converged,
        notes=kept + fit.notes,
    )


def checked_level(level: Any) -> float:
    if isinstance(level, Real) and LEVELS[0] <= level <= LEVELS[1]:  # type: ignore[operator]
        return float(level)
    raise InputError(
        f"The level must be from {LEVELS[0]} to {LEVELS[1]}, such as 0.95; not {level!r}."
    )


def checked_bootstraps(count: Any) -> int:
    what = "The number of bootstrap resamples"
    return whole_number(count, what, FEWEST_BOOTSTRAPS, limits().resamples)


def effects_cost(data: Grouped, scatter: Any, n_bootstrap: int) -> float:
    """Rough seconds on one core."""
    return sum(_costs(data, scatter, n_bootstrap))


def by_formula(data: Grouped, scatter: Any) -> bool:
    """Whether it is known before any fit that the intervals need no bootstrap."""
    modelled = data.design.has_blocks_or_subjects
    return modelled or too_wide_for_scatter(data, scatter) or bool(tied_variables(data.cloud))


def _costs(data: Grouped, scatter: Any, n_bootstrap: int) -> list[float]:
    (n, d), q = data.cloud.values.shape, len(data.groups.names)
    wide, modelled = too_wide_for_scatter(data, scatter), data.design.has_blocks_or_subjects
    resamples = 0 if by_formula(data, scatter) else n_bootstrap
    contrasts = math.comb(q, 2) * n * d * (4e-8 + 1e-9 * q * (1 if wide else d))
    return [
        within_cost(data, scatter),
        contrasts + 2 * within_cost(data, scatter) if modelled else bootstrap_cost(data, resamples),
        0.0 if wide else doubt_cost(WITHIN_SCATTER if scatter is None else scatter, n, d),
        math.comb(q, 2) * (1e-3 + 3e-8 * d * (resamples or 2 * n / q)),
    ]


def _require_room(data: Grouped, scatter: Any, n_bootstrap: int) -> None:
    q, d = len(data.groups.names), data.cloud.d
    extent = f"With {q} groups and {counted(d, 'variable')}"
    if (count := math.comb(q, 2) * d) > _MOST_EFFECTS:
        raise InputError(
            f"{extent}, there are {count:,} differences; the limit is {_MOST_EFFECTS:,}. Choose "
            "fewer groups or variables."
        )
    most = limits().unpacked_bytes // (16 * q * d)
    if n_bootstrap > most and not by_formula(data, scatter):
        raise InputError(
            f"{extent}, at most {most:,} bootstrap resamples fit in memory. Ask for fewer."
        )


def _units(data: Grouped) -> tuple[str, Integers, Integers]:
    """What is taken to be independent, the unit of each case, and how many each group has."""
    what, labels = flipped_whole(data.design)
    if labels is None:
        return what, np.arange(data.cloud.n), data.groups.sizes
    return what, labels.codes, data.groups.meet(labels)


def _fewest(data: Grouped) -> int:
    """The units of a group, for a difference's interval. The model's t needs only two."""
    return 2 if data.design.has_blocks_or_subjects else FEWEST_FOR_INTERVAL


def _distance_beyond_chance(
    data: Grouped, within: Within, offset: Floats, pair: list[int], errors: PairErrors | None
) -> float:
    """Every variable adds its error to a squared distance, so among many, chance would swamp it."""
    if errors is None:
        chance = np.count_nonzero(within.scales) * np.sum(1 / data.groups.sizes[pair])
    else:
        chance = errors.covariance.sum()
    freedom = residual_freedom(data.design)
    shrink = max(freedom - 2, 0.5) / freedom  # dividing by estimated variances inflates it too
    return math.sqrt(max(shrink * float(offset @ offset) - chance, 0.0))


def _tidy(data: Grouped, within: Within, numbers: Floats) -> list[Note]:
    """Turn rounding error into 0, and take away the intervals that have no width."""
    rounding = _ROUNDING * np.array([1.0, *within.scales])
    rounding[1:] += 4e-16 * np.abs(within.fit.centres).min(axis=0)
    flat = numbers[..., 2] - numbers[..., 1] <= rounding
    numbers[flat, 1:] = np.nan
    numbers[np.abs(numbers) <= rounding[:, None]] = 0.0
    if not flat[:, 1:].any():
        return []
    names = quoted([data.cloud.columns[j] for j in np.flatnonzero(flat[:, 1:].any(axis=0))], 3)
    text = (
        f"No interval for {counted(int(flat[:, 1:].sum()), 'difference')} in {names}: the values "
        "compared do not vary, so they cannot show how uncertain it is."
    )
    return [info("no-width", text)]


def _interval_notes(
    data: Grouped, within: Within, numbers: Floats, doubt: ScatterDoubt | None
) -> list[Note]:
    units, _, counts = _units(data)
    notes, variables = [], counted(data.cloud.d, "variable")
    if len(small := np.array(data.groups.names, dtype=object)[counts < _fewest(data)]):
        text = f"No intervals for {quoted(small)}, with fewer than {_fewest(data)} {units}."
        notes.append(info("no-interval", text))
    lacking = int(np.sum(np.isnan(numbers[:, 0, 1]) & ~np.isnan(numbers[:, 1, 1])))
    if within.whitening is None:
        text = (
            f"A distance adds up {'all ' * (data.cloud.d > 2)}{variables}, less what chance would "
            "add. It is rough, and has no interval."
        )
        notes.append(info("no-interval", text))
    elif lacking:
        cause = "too many ties or " if doubt is None else ""
        text = (
            f"No interval for {counted(lacking, 'distance')}: there are {cause}too few {units} "
            f"for {variables}. Add {units}, or choose fewer variables."
        )
        notes.append(info("no-interval", text))
    if within.centre == MEDIAN and counts.max() > MOST_ROWS_DRAWN:
        text = (
            f"In groups of more than {MOST_ROWS_DRAWN:,} {units}, each bootstrap resample draws "
            "that many, and is scaled to the group's size."
        )
        notes.append(info("sampled", text))
    return notes
