"""`find_outliers`: which way of judging suits the rows, and the notes on it."""

import dataclasses
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from numbers import Real
from typing import Any

from ....arguments import takes_tables
from ....errors import InputError, warns_of_notes
from ....notes import Note, Remedy, caution, info
from ....runtime.limits import Limits
from ....runtime.work import Progress, Seed, Work, checked_switch
from ....samples.cloud import Cloud, as_cloud
from ....samples.design import Design, Grouped, as_grouped
from ....scatter import SCATTERS, scatter_cost
from ....scatter.calibration import LEVELS, fewest_rows, is_calibrated
from ....text.wording import counted, quoted
from .by_components import by_components_cost, judge_by_components
from .by_scatter import COORDINATE_SCATTERS, classical_distances, judge_by_first_that_exists
from .result import Judged, OutliersResult, gathered, scatter_name
from .skew import central_values, fit_transforms, skewed_sides
from .ties import tied_values

Judge = Callable[[Cloud, str, float, Work], Judged]
OUTLIER_LEVEL = 0.975
OUTLIER_SCATTER = "s"
SCATTER_CONTROL = "flag-scatter"
_FEWEST_FOR_COMPONENTS = 10
_ENOUGH = 15  # rows; and with a scatter, three for each variable
_USE_DUMBGEN = Remedy("choose", (SCATTER_CONTROL, "dumbgen"), "Use Dümbgen's shape")
_USE_COMPONENTS = Remedy("choose", (SCATTER_CONTROL, "diagonal"), "Use principal components")
_HALF_PROOF = ("s", "mcd")  # they may ignore half the rows, which in few rows costs them dearly


@warns_of_notes
@takes_tables
def find_outliers(
    x: Any,
    groups: Any = None,
    *,
    scatter: str = OUTLIER_SCATTER,
    level: float = OUTLIER_LEVEL,
    as_measured: bool = False,
    rng: Seed = 0,
    workers: int | None = None,
    progress: Progress | None = None,
) -> OutliersResult:
    """Flag the rows that lie far from the rest of their group.

    A skewed variable is first transformed to about normal, so that its long tail is not flagged,
    and a value is not flagged only for being the rarer one of a tied variable.

    With too few rows for the variables, distances are taken within and from the robust principal
    components instead. A group with too many ties for the scatter takes one that exists for it.
    `.method`, `.scatter`, `.groups` and `.transformed` say what was used.

    Parameters
    ----------
    %(x_with_labels)s
    groups : str, list of str or array-like, optional
        The name of a column of `x`, several names to combine, or a label for each row. Without
        groups, all the rows are judged together.
    scatter : str, default "s"
        What measures the distances: "dumbgen", "tyler", "covariance", "s" or "mcd"; or "diagonal"
        or "identity" for principal components.
    level : float, default 0.975
        The cut-off suits each group's size, so that about 1 − `level` of normal rows are flagged.
    as_measured : bool, default False
        True makes no allowance for skew or ties. The flags are then always affine invariant.
    rng : int, Generator or None, default 0
        No result depends on it.
    %(workers_progress)s

    Returns
    -------
    OutliersResult
        `.table` has a row for each row of `x`, with `distance`, `cutoff` and `flagged`; `.flagged`
        has the flagged ones, farthest first. `.contributions` splits each squared distance among
        the variables, and `.explain(row)` sets a row's values beside those expected from its other
        variables. `.plot()` draws the distances.

    Examples
    --------
    >>> from medianlab.core import find_outliers, load_example
    >>> hbk = load_example("hbk").frame[["X1", "X2", "X3"]]
    >>> sorted(find_outliers(hbk).flagged["row"])
    [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14]
    """
    work, key = Work.checked(rng, workers, progress), SCATTERS[scatter].key
    if groups is None and not isinstance(x, Grouped):
        cloud = as_cloud(x)
        data = Grouped(cloud, Design.crossing(cloud.n, {}))
    else:
        data = as_grouped(x, groups, least_groups=1).arranged()
    given = data.cloud.n if isinstance(x, Grouped | Cloud) else len(x)
    found = flag_outliers(data, work, key, checked_level(level), given, checked_switch(as_measured))
    work.report(1)
    return dataclasses.replace(found, notes=data.cloud.notes + found.notes)


def checked_level(level: Any) -> float:
    if not (isinstance(level, Real) and 0.5 <= float(level) < 1):
        raise InputError(f"level must be at least 0.5 and below 1, such as 0.975, not {level!r}.")
    return float(level)


def needs_components(data: Grouped, scatter: str) -> bool:
    d, largest = data.cloud.d, data.groups.sizes.max()
    if scatter in COORDINATE_SCATTERS:  # their distances have no law until correlations are known
        return d > 1
    return bool(d > Limits.variables or _FEWEST_FOR_COMPONENTS <= largest < fewest_rows(d))


def outliers_cost(data: Grouped, scatter: str = OUTLIER_SCATTER) -> float:
    """Rough seconds on one core."""
    d, sizes = data.cloud.d, data.groups.sizes.tolist()
    if needs_components(data, scatter):
        return sum(by_components_cost(n, d) for n in sizes)
    return sum(scatter_cost(scatter, n, d) + n * (5e-7 + 2e-7 * d) for n in sizes if n > d)


def flag_outliers(
    data: Grouped,
    work: Work,
    scatter: str = OUTLIER_SCATTER,
    level: float = OUTLIER_LEVEL,
    given: int | None = None,
    as_measured: bool = False,
) -> OutliersResult:
    """`given` counts the rows of the input, with those that were left out of `data`."""
    cloud, names, wide = data.cloud, data.groups.names, needs_components(data, scatter)
    used = "diagonal" if wide and scatter not in COORDINATE_SCATTERS else scatter
    least = _FEWEST_FOR_COMPONENTS if wide else fewest_rows(cloud.d)
    enough = _ENOUGH if wide else max(_ENOUGH, 3 * cloud.d)
    sizes = dict(zip(names, data.groups.sizes.tolist(), strict=True))
    if max(sizes.values()) < least:
        raise _too_few(data, min(least, _FEWEST_FOR_COMPONENTS))

    judge: Judge = partial(judge_by_first_that_exists, as_measured=as_measured)
    if wide:
        judge = judge_by_components
    groups = {
        name: cloud if len(names) == 1 else cloud.take(rows)
        for name, rows in zip(names, data.members(), strict=True)
        if len(rows) >= least
    }
    judged: dict[str, Judged] = {}
    notes, refusals = [], []
    first_look = work if as_measured else work.part(0, 0.5)
    for name, step in zip(groups, first_look.split(*(sizes[it] for it in groups)), strict=True):
        try:
            judged[name] = judge(groups[name], used, level, step)
        except InputError as error:
            refusals.append((name, error))
            text = f"No row{_where(name, names)} could be judged. {error}"
            remedy = _USE_COMPONENTS if error.columns and not wide else None
            notes.append(caution("no-distances", text, remedy))
    if not judged:
        name, first = refusals[0]
        if len(names) > 1:
            first = first.after(f"No group can be judged. In {quoted([name])}: ")
        first.remedies += notes[0].remedies  # the note on that same refusal
        raise first

    if not as_measured:
        central = {it: central_values(groups[it].values, own.flagged) for it, own in judged.items()}
        sides = skewed_sides([groups[name].values for name in judged], list(central.values()))
        steps = work.part(0.5, 1).split(*(sizes[it] for it in judged))
        for name, own, step in zip(central, sides, steps, strict=True):
            transforms = fit_transforms(groups[name].values, central[name], own)
            if (transforms.powers < 1).any():
                group = groups[name].with_values(transforms.apply(groups[name].values))
                # Transforming can make variables collinear, such as a length and its square.
                with suppress(InputError):
                    again = judge(group, used, level, step)
                    judged[name] = dataclasses.replace(again, transforms=transforms)
                    groups[name] = group
    for name in () if wide else judged:
        try:
            judged[name].columns.update(classical_distances(groups[name], level, work.part(1, 1)))
        except InputError as error:
            lack = f"No classical distances{_where(name, names)}. "
            notes.append(error.after(lack).as_note("no-classical"))

    tied = sorted({j for name in judged for j in tied_values(groups[name])})
    if not as_measured and needs_components(data, OUTLIER_SCATTER):
        tied = []  # among so many variables, one rarer value counts for little
    notes += _fallback_notes(judged, len(names) > 1, as_measured)
    notes += _size_notes(sizes, least, enough, cloud.d, used)
    notes += _method_notes(data, scatter, used, level)
    notes += _tie_notes([cloud.columns[j] for j in tied], as_measured or wide)
    return gathered(data, judged, given or cloud.n, enough, wide, used, level, as_measured, notes)


def _where(name: str, names: Sequence[str]) -> str:
    return f" in {quoted([name])}" if len(names) > 1 else ""


def _too_few(data: Grouped, least: int) -> InputError:
    largest = data.groups.sizes.max()
    if len(data.groups.names) == 1:
        return InputError(
            f"There are too few rows to judge: {largest}, where finding outliers needs at least "
            f"{least}. Look at the values themselves."
        )
    return InputError(
        f"Every group is too small to judge: the largest has {counted(largest, 'row')}, and "
        f"finding outliers needs at least {least}. Judge all the rows together instead.",
        remedies=[Remedy("choose", ("ignore-groups", True), "Ignore the groups")],
    )


def _fallback_notes(judged: dict[str, Judged], several: bool, as_measured: bool) -> list[Note]:
    """One for each scatter that stood in for the one asked for."""
    groups: dict[str, list[str]] = {}
    for name, own in judged.items():
        if own.why_instead:
            groups.setdefault(own.scatter, []).append(name)
    notes = []
    for key, names in groups.items():
        where = f" in {quoted(names)}" if several else ""
        text = f"The rows{where} are judged by {scatter_name(key)} instead"
        why = judged[names[0]].why_instead
        if len(names) > 1:
            why = f"In {quoted(names[:1])}, for example: {why}"
        if SCATTERS[key].robust:
            notes.append(info("other-scatter", f"{text}. {why}"))
        elif not as_measured:
            notes.append(info("other-scatter", f"{text}, with far-out values capped. {why}"))
        else:
            text += f", from which several outliers can hide each other. {why}"
            notes.append(caution("other-scatter", text))
    return notes


def _tie_notes(tied: list[str], as_measured: bool) -> list[Note]:
    if not tied:
        return []
    text = f"A quarter of the rows or more share one value of {quoted(tied)}"
    if not as_measured:
        return [info("ties", f"{text}, so a usual step away from it is not counted as far.")]
    text += (
        ". The cut-off is made for measurements, so rows may be flagged only for having a rarer "
        "value."
    )
    return [caution("ties", text)]


def _size_notes(sizes: dict[str, int], least: int, enough: int, d: int, scatter: str) -> list[Note]:
    def subject(names: list[str]) -> str:
        if len(sizes) == 1:
            return f"This sample of {sizes[names[0]]} rows is"
        return f"{quoted(names)} {'is' if len(names) == 1 else 'are'}"

    notes, variables = [], counted(d, "variable")
    if none := [name for name, n in sizes.items() if n < least]:
        text = (
            f"{subject(none)} too small to judge: with {variables} that takes at least {least} "
            "rows in a group. No row there is flagged."
        )
        notes.append(caution("too-small", text))
    if few := [name for name, n in sizes.items() if least <= n < enough]:
        text = (
            f"{subject(few)} too small to judge well: with {variables} and fewer than {enough} "
            "rows, only a gross outlier can be told from chance."
        )
        remedy = None
        if scatter in _HALF_PROOF and d > 1:
            text += " Dümbgen's shape sees a single outlier sooner in so few rows."
            remedy = _USE_DUMBGEN
        notes.append(caution("small-groups", text, remedy))
    return notes


def _method_notes(data: Grouped, asked: str, used: str, level: float) -> list[Note]:
    notes, d = [], data.cloud.d
    if used != asked:
        lack = f"needs {fewest_rows(d)} rows in a group for {d} variables"
        if d > Limits.variables:
            lack = f"takes at most {Limits.variables} variables"
        text = (
            f"{SCATTERS[asked].name} {lack}, so each row is judged by its distances within and "
            "from the robust principal components."
        )
        notes.append(info("components", text))
    if not SCATTERS[used].robust:
        text = "The covariance is not robust: several outliers can hide each other from it."
        notes.append(caution("not-robust", text))
    if not (is_calibrated(used) or used in COORDINATE_SCATTERS):
        text = "This scatter has only the large-sample cut-off, which may flag too many rows."
        notes.append(caution("uncalibrated", text))
    elif level > LEVELS[-1] and used != "covariance":
        text = f"The cut-off is calibrated up to the {LEVELS[-1]:.1%} level, and extended beyond."
        notes.append(info("extended", text))
    return notes
