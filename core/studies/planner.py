"""How many rows or subjects does a test need? First by the noncentral χ², then by simulation."""

import dataclasses
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..inference.groups import AUTO, ready_group_test
from ..notes import Notes, caution, info
from ..results import Result
from ..runtime.limits import Limits, limits, serving
from ..runtime.work import ONE_THREAD, Progress, Work
from ..samples.design import as_grouped
from ..text.validation import bounded
from ..text.wording import counted, quoted
from .execution.predictions import degrees_of_freedom, noncentrality
from .execution.runner import SHARED_SECONDS, run_study
from .execution.sizes import TOO_HIGH, TOO_LOW, how_far_off
from .execution.summary import shift_note
from .execution.tally import Z, wilson_interval
from .spec.kinds import STUDIED_TESTS, VERDICT
from .spec.pilot import design_note
from .spec.scenarios import RESAMPLE
from .spec.settings import PAIRS
from .spec.study import Study, checked_study
from .spec.units import BLOCK, PAIR, SUBJECT, Unit
from .theory import chi2_power, noncentrality_for

MULTIPLES = (0, 0.5, 0.75, 1.5, 3, 10, 30)  # of the effect, at which the answer is tried as well
_MOST_TRIALS = 8
_MOST_SECONDS_A_TRIAL = 300.0
_POPULATION = 400  # rows of each copy
_COLUMNS = ["power", "low", "high"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SizePlan(Result):
    """Every number of `rows` here counts the `unit`: rows, subjects, pairs or blocks."""

    test: str
    unit: Unit
    groups: tuple[str, ...]  # their names, where a pilot gives them
    target: float
    level: float
    df: int
    noncentrality: float | None  # from one row in each group; None where no formula applies
    formula_rows: int | None
    rows: int | None  # the fewest that reached the target in simulation
    trials: pd.DataFrame  # rows, power, low, high
    effects: pd.DataFrame  # multiple, power, low, high, theory: at `rows`
    study: Study | None  # which gives `effects` again, the planned one among them
    size: float | None = None  # how often the test rejects at `rows` without the effect
    liberal: bool = False  # whether that is clearly above the level
    finished: bool

    def formula_power(self, rows: Any) -> Any:
        if self.noncentrality is None:
            return np.full(np.shape(rows), math.nan)
        return chi2_power(self.noncentrality * np.asarray(rows), self.df, self.level)

    def sized(self, count: int) -> str:
        """Such as '9 pairs', or '12 subjects per group'."""
        return f"{count:,} {self.unit.label}"

    def _in_groups(self, count: int) -> str:
        if not self.groups:
            return self.sized(count)
        units, names = counted(count, self.unit.noun), quoted(self.groups, 4)
        if not self.unit.shared:
            return f"{units} in each of {names}"
        return f"{units} of {names}" if self.unit.noun == PAIR else f"{units}, each with {names},"

    @property
    def headline(self) -> str:
        aim = f"{self.target:.0%} power with {self.test}"
        if self.liberal:
            return (
                f"Do not plan with {self.test} here: it rejects a true null {self.size:.1%} of the "
                f"time, against the level of {100 * self.level:g}%."
            )
        if self.rows is not None:
            return f"About {self._in_groups(self.rows)} give {aim}."
        if self.finished and len(self.trials):
            return f"No size up to {self.sized(self.trials['rows'].max())} gave {aim}."
        if self.formula_rows is None and self.finished:
            return "The groups that this effect needs are too large to simulate here."
        if self.formula_rows is None:
            return f"Looking for the {self.unit.label} that give {aim}."
        return f"By the formula alone, {self._in_groups(self.formula_rows)} give {aim}."

    @property
    def detail(self) -> str:
        formula = "No formula covers this case, so the answer comes from simulation alone."
        if self.formula_rows is not None:
            formula = f"The noncentral χ² suggests {self.formula_rows:,}."
        if self.rows is None:
            unchecked = self.formula_rows is not None and not self.finished
            return f"{formula} Simulation has yet to check it." if unchecked else formula
        found = self.trials.set_index("rows").loc[self.rows]
        size = "" if self.size is None else f" Without the effect, it rejects {self.size:.1%}."
        return (
            f"{formula} Simulated with {self.sized(self.rows)}, the power is "
            f"{found['power']:.1%} (95% interval {found['low']:.1%} to {found['high']:.1%}).{size}"
        )

    def _lines(self) -> list[str]:
        return [self.headline, self.detail]


def plan_rows(
    design: Mapping[str, Any],
    power: float = 0.8,
    *,
    workers: int | None = None,
    progress: Progress | None = None,
    watch: Callable[[SizePlan], object] = lambda plan: None,
    on_page: bool = False,
) -> SizePlan:
    """`design` is a study of one group test, without `rows` or `grid`. `watch` sees each stage.

    The test is by default the automatic one, and a pilot's groups keep their own spreads. A sample
    in which the test fails counts as a miss. `on_page` is as for `checked_study`.
    """
    work, study = Work.checked(0, workers, progress), _checked(design, on_page)
    plan = formula_plan(study, power, work.part(0, 0))
    watch(plan)
    least = _fewest_rows(study)
    rows: int | None = max(least, plan.formula_rows or _first_guess(study, plan))
    tried: dict[int, tuple[float, float, float]] = {}
    notes: dict[int, Notes] = {}
    while rows is not None and len(tried) < _MOST_TRIALS:
        if not _affordable(study, rows):
            note = info("too-slow", f"{plan.sized(rows)} would take too long to simulate here.")
            plan = dataclasses.replace(plan, notes=(*plan.notes, note))
            break
        part = work.part(0, 0.55).step(len(tried), usual=3)
        found, notes[rows] = _powers(_at_size(study, rows), workers, part)
        tried[rows] = found[0]
        trials = pd.DataFrame([(n, *tried[n]) for n in sorted(tried)], columns=["rows", *_COLUMNS])
        watch(plan := dataclasses.replace(plan, trials=trials))
        rows = _next_size(plan, tried, rows, least)
    if tried:
        answer = _fewest_enough(tried, plan.target)
        at = answer or max(tried)
        watch(plan := dataclasses.replace(plan, rows=answer, notes=plan.notes + notes[at]))
        plan = _with_effects(plan, study, at, tried[at], workers, work.part(0.55, 1))
    work.report(1)
    notes_in_all = dict.fromkeys(_pilot_caution(study, plan) + plan.notes)
    return dataclasses.replace(plan, notes=tuple(notes_in_all), finished=True)


def formula_plan(study: Study, power: float, work: Work = ONE_THREAD) -> SizePlan:
    scenario, entry = study.scenarios[0], study.entries[0]
    target, df = bounded(power, "power", 0.5, 0.99), degrees_of_freedom(scenario)
    per_row = _noncentrality_per_row(study, work)
    needed = noncentrality_for(target, df, study.level)
    if not needed < 1e12 * (_rough_noncentrality(study) if per_row is None else per_row):
        raise InputError("The effect is too small for any sample to show. Plan for a larger one.")
    pilot, q = study.pilot, len(scenario.sizes)
    notes = design_note(pilot, q) if pilot else ()
    if note := shift_note(study):
        notes += (note,)
    return SizePlan(
        test="the automatic test" if entry.label == AUTO.key else entry.label,
        unit=_unit(study),
        groups=pilot.groups if pilot and len(pilot.groups) == q else (),
        target=target,
        level=study.level,
        df=df,
        noncentrality=per_row,
        formula_rows=None if per_row is None else max(2, math.ceil(needed / per_row)),
        rows=None,
        trials=pd.DataFrame(columns=["rows", *_COLUMNS], dtype=float),
        effects=pd.DataFrame(columns=["multiple", *_COLUMNS, "theory"], dtype=float),
        study=None,
        finished=False,
        notes=notes,
    )


def _checked(design: Mapping[str, Any], on_page: bool) -> Study:
    for name in {"rows", "grid"} & design.keys():
        raise InputError(f"The planner chooses the rows itself. Remove {name}.")
    settings = {"methods": [AUTO.key], "resamples": 199, **design}
    if isinstance(settings.get("data"), Mapping):
        settings["data"] = {"own_spreads": True, **settings["data"]}
    study = checked_study(settings, Path(), on_page=on_page)
    if study.kind != "groups" or len(study.entries) != 1:
        raise InputError("The planner takes one test of groups. Name one in methods.")
    if study.scenarios[0].null_holds():
        raise InputError(
            "The groups have the same centre, so there is no effect to plan for. Give a shift, or "
            "centres that differ."
        )
    if 0 < study.entries[0].resamples < 1 / study.level - 1:
        raise InputError(f"With so few resamples p cannot reach {study.level:g}. Use more.")
    entry, d = study.entries[0], study.scenarios[0].d
    record = STUDIED_TESTS[entry.key].form_for(entry.scatter)
    if d > record.most_variables:
        raise InputError(
            f"{entry.label} is limited to {record.most_variables} variables. Choose fewer, or plan "
            "for the automatic test."
        )
    if record.why_no_law and not entry.resamples:
        raise InputError(f"{entry.label} has no large-sample p-value. Plan with resamples.")
    return study


def _unit(study: Study) -> Unit:
    scenario = study.scenarios[0]
    if study.settings.get("blocks") == PAIRS:
        return Unit(PAIR if len(scenario.sizes) == 2 else BLOCK, shared=True)
    return Unit(SUBJECT) if scenario.subject_rows > 1 else study.unit


def _at_size(study: Study, count: int, **settings: Any) -> Study:
    """Only a pilot's `rows` counts subjects. For a law it counts their rows."""
    return study.changed(rows=count * study.scenarios[0].subject_rows, **settings)


def _fewest_rows(study: Study) -> int:
    scenario, entry = study.scenarios[0], study.entries[0]
    record = STUDIED_TESTS[entry.key].form_for(entry.scatter)
    if not record.needs_full_rank:
        return 3
    free = len(scenario.sizes) - bool(scenario.blocks or study.unit.shared)
    return scenario.d // free + 3


def _rough_noncentrality(study: Study) -> float:
    """That of the mean, from one unit a group, were the noise normal."""
    scenario = study.scenarios[0]
    offsets = scenario.centres - scenario.centres.mean(axis=0)
    if study.pilot and scenario.law == RESAMPLE:
        offsets = offsets @ np.linalg.inv(study.pilot.root)
    variance = np.mean(np.square(scenario.group_spreads or 1.0)) / scenario.subject_rows
    return float(np.sum(offsets**2) / (variance + scenario.subject_spread**2))


def _first_guess(study: Study, plan: SizePlan) -> int:
    needed = noncentrality_for(plan.target, plan.df, plan.level)
    return math.ceil(needed / _rough_noncentrality(study))


def _noncentrality_per_row(study: Study, work: Work) -> float | None:
    """None where the test's statistic does not follow a noncentral χ²."""
    scenario, entry = study.scenarios[0], study.entries[0]
    q = len(scenario.sizes)
    known = noncentrality(study.kind, entry, dataclasses.replace(scenario, sizes=(1,) * q))
    if known is not None:
        return known
    if scenario.lacks_moment(2) and not STUDIED_TESTS[entry.key].robust:
        raise InputError(
            f"This law has no variance, so {entry.label} has no large-sample power to plan with. "
            "Choose a robust test, such as Q-sign."
        )
    switches = entry.key in (AUTO.key, VERDICT.key)  # from several looks to one as the rows grow
    if switches or not scenario.only_shifted or scenario.d > Limits.variables:
        return None
    # Without a formula: groups that are shifted copies of one cloud have no sampling noise between
    # them, so their statistic is the noncentrality. It is quadratic in a shift that is small.
    if study.pilot and scenario.law == RESAMPLE:
        noise, root = (
            study.pilot.residuals[:: 1 + len(study.pilot.residuals) // _POPULATION],
            study.pilot.root,
        )
    else:
        plain = dataclasses.replace(scenario, sizes=(_POPULATION,), deformation=None)
        noise = dataclasses.replace(plain, centres=0 * scenario.centres[:1]).draw(study.seed, 0)[0]
        root = np.eye(scenario.d)
    noise = noise[: max(4 * scenario.d, 3_000 // q)]
    offsets = scenario.centres - scenario.centres.mean(axis=0)
    offsets /= (reach := float(np.linalg.norm(offsets @ np.linalg.inv(root), axis=1).max()))
    labels, slopes = np.repeat(np.arange(q), len(noise)), []
    for step in (0.1, 0.15, 0.2, 0.25, 0.3):  # several, as one row near the median can sway one
        rows = scenario.deformed(np.concatenate([noise + step * offset for offset in offsets]))
        data = as_grouped(rows, labels)
        test = ready_group_test(data, entry.key, entry.scatter, work, entry.options)
        if test.pvalue_asymptotic is None:
            return None
        slopes.append(test.prepared.statistic / len(noise) / step**2)
    return float(np.median(slopes)) * reach**2


def _pilot_caution(study: Study, plan: SizePlan) -> Notes:
    """Chance alone adds about `df` to the noncentrality that a pilot shows.

    The plan's own answer is raised by that share, since the formula's is often smaller.
    """
    if not (study.pilot and study.pilot.groups) or "centres" in study.settings:
        return ()
    text = "Pilot effects run high: chance adds to the distances between the groups' centres."
    count, each = plan.rows or plan.formula_rows, plan.noncentrality
    if plan.rows and each is None:
        power = plan.trials.set_index("rows")["power"][plan.rows]
        each = noncentrality_for(min(power, 0.999), plan.df, plan.level) / plan.rows
    if count and each and not plan.liberal:
        each /= study.settings.get("shift", 1) ** 2
        real = 1 - plan.df * float(np.mean(1 / np.array(study.pilot.sizes))) / each
        if real <= count / limits().rows:
            text += " Chance alone could give this effect, so plan for a typed one instead."
        else:
            text += f" To allow for that, take {plan.sized(math.ceil(count / real))}."
    return (caution("pilot-effect", text),)


def _affordable(study: Study, rows: int) -> bool:
    most = SHARED_SECONDS / _MOST_TRIALS if serving() else _MOST_SECONDS_A_TRIAL
    try:
        return _at_size(study, rows).without_sizes().seconds <= most
    except InputError:  # past the limit on rows
        return False


def _powers(
    study: Study, workers: int | None, work: Work
) -> tuple[list[tuple[float, float, float]], Notes]:
    """The size is not run for each trial: `_with_effects` finds it for the answer."""
    result = run_study(study.without_sizes(), workers=workers, progress=work.progress)
    rejections = (result.table["value"] * result.table["replicates"]).fillna(0).round()
    rates = rejections / study.replicates
    return [(rate, *wilson_interval(rate, study.replicates)) for rate in rates], result.notes


def _fewest_enough(tried: Mapping[int, tuple[float, ...]], target: float) -> int | None:
    """Power need not rise with the rows, so no larger size may have fallen short."""
    short = max((n for n in tried if tried[n][0] < target), default=0)
    return min((n for n in tried if n > short), default=None)


def _next_size(
    plan: SizePlan, tried: Mapping[int, tuple[float, ...]], last: int, least: int
) -> int | None:
    enough = _fewest_enough(tried, plan.target)
    short = max((n for n in tried if tried[n][0] < plan.target), default=least - 1)
    if enough is not None:
        power, low, high = tried[enough]
        if enough - short <= max(1, enough // 30) or power - plan.target < (high - low) / (2 * Z):
            return None
    # Rows in proportion to the noncentrality, aiming a little above the target.
    aim = noncentrality_for(plan.target + (1 - plan.target) / 30, plan.df, plan.level)
    seen = noncentrality_for(min(tried[last][0], 0.999), plan.df, plan.level)
    guess = math.ceil(last * min(3, aim / max(seen, 1e-9)))
    if enough is None:
        return max(guess, short + max(1, short // 30))
    return guess if short < guess < enough else (short + enough) // 2


def _with_effects(
    plan: SizePlan,
    study: Study,
    rows: int,
    at_effect: tuple[float, float, float],
    workers: int | None,
    work: Work,
) -> SizePlan:
    """The power at other effects, since it need not rise with them."""
    shift = study.settings.get("shift", 1)
    largest = max(abs(shift) / 1e6, np.abs(study.scenarios[0].centres).max() / 1e9)
    multiples = [multiple for multiple in MULTIPLES if multiple <= 1 or multiple * largest <= 1]

    def at(multiples: list[float]) -> Study:
        shifts = [shift if m == 1 else float(f"{shift * m:.12g}") for m in multiples]
        title = f"{plan.test} with {plan.sized(rows)}; the planned effect is shift = {shift:g}"
        settings = {"title": _opening(title), "replicates": study.replicates, "shift": None}
        return _at_size(study, rows, **settings, grid={"shift": shifts})

    found = dict(zip(multiples, _powers(at(multiples), workers, work)[0], strict=True))
    found[1] = at_effect
    effects = pd.DataFrame([(m, *found[m]) for m in sorted(found)], columns=["multiple", *_COLUMNS])
    effects["theory"] = plan.formula_power(rows * effects["multiple"] ** 2)
    notes = plan.notes
    fallen = effects[effects["high"] < effects["low"].cummax()]
    if len(fallen):
        worst = fallen.loc[fallen["power"].idxmin()]
        text = (
            f"A larger effect does not help {plan.test} here: at {worst['multiple']:g} times this "
            f"one, its power falls to {worst['power']:.0%}."
        )
        notes += (caution("falling-power", text),)
    if STUDIED_TESTS[study.entries[0].key].misses_distant_groups:
        text = f"{plan.test} can miss groups that lie far apart. If they might, plan for Q-sign."
        notes += (caution("distant-groups", text),)
    size = found[0][0]
    off = how_far_off(size, study.replicates, plan.level)
    rate = f"{_opening(plan.test)} rejects a true null {size:.1%} of the time here"
    if off == TOO_HIGH:
        text = f"{rate}, which flatters its power. {_remedy_for_size(study)}"
        notes += (caution("liberal", text),)
    elif off == TOO_LOW:
        notes += (
            info("conservative", f"{rate}, so another test may need fewer {plan.unit.noun}s."),
        )
    return dataclasses.replace(
        plan,
        effects=effects,
        study=at(sorted(found)),
        size=size,
        liberal=off == TOO_HIGH,
        notes=notes,
    )


def _opening(text: str) -> str:
    return text[:1].upper() + text[1:]


def _remedy_for_size(study: Study) -> str:
    scenario, entry = study.scenarios[0], study.entries[0]
    if entry.ignore:
        return f"Do not let it ignore the {' and '.join(entry.ignore)}."
    alike = not (scenario.group_spreads or scenario.group_correlations or scenario.sampler)
    if alike and not entry.resamples:
        return "Plan with resamples."
    if entry.key in (AUTO.key, VERDICT.key):
        return "Larger groups may cure that: plan for more power, or for a smaller effect."
    return "Plan with the automatic test."
