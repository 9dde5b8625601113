"""The search for the size that reaches the power in simulation."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...inference.groups import AUTO
from ...notes import Notes, distinct, info
from ...runtime.limits import serving
from ...runtime.work import Progress, Work
from ..execution.runner import SHARED_SECONDS, run_study
from ..execution.sizes import how_far_off
from ..execution.tally import Z, wilson_interval
from ..spec.kinds import STUDIED_TESTS
from ..spec.study import Study, checked_study
from ..theory import noncentrality_for
from .formula import first_guess, formula_plan
from .plan import Power, SizePlan, effect_notes, pilot_caution, power_table

MULTIPLES = (0, 0.5, 0.75, 1.5, 3, 10, 30)  # of the effect, at which the answer is tried as well
_MOST_TRIALS = 8
_MOST_SECONDS_A_TRIAL = 300.0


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
    watch(plan := formula_plan(study, power, work.part(0, 0)))
    least = _fewest_rows(study)
    rows: int | None = max(least, first_guess(study, plan))
    tried: dict[int, Power] = {}
    notes: dict[int, Notes] = {}
    while rows is not None and len(tried) < _MOST_TRIALS:
        if (trial := _if_affordable(study, rows)) is None:
            note = info("too-slow", f"{plan.sized(rows)} would take too long to simulate here.")
            plan = replace(plan, notes=(*plan.notes, note))
            break
        part = work.part(0, 0.55).step(len(tried), usual=3)
        [tried[rows]], notes[rows] = _powers(trial, workers, part)
        watch(plan := replace(plan, trials=power_table("rows", tried)))
        rows = _next_size(plan, tried, rows, least)
    if tried:
        _, answer = _bracket(tried, plan.target, least)
        at = answer or max(tried)
        watch(plan := replace(plan, rows=answer, notes=plan.notes + notes[at]))
        plan = _with_effects(plan, study, at, tried[at], workers, work.part(0.55, 1))
    work.report(1)
    return replace(plan, notes=distinct(pilot_caution(study, plan), plan.notes), finished=True)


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
    entry, d = study.entries[0], study.scenarios[0].d
    if 0 < entry.resamples < 1 / study.level - 1:
        raise InputError(f"With so few resamples p cannot reach {study.level:g}. Use more.")
    record = STUDIED_TESTS[entry.key].form_for(entry.scatter)
    if d > record.most_variables:
        raise InputError(
            f"{entry.label} is limited to {record.most_variables} variables. Choose fewer, or plan "
            "for the automatic test."
        )
    if record.why_no_law and not entry.resamples:
        raise InputError(f"{entry.label} has no large-sample p-value. Plan with resamples.")
    return study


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


def _if_affordable(study: Study, rows: int) -> Study | None:
    try:
        trial = _at_size(study, rows)
    except InputError:  # past the limit on rows
        return None
    most = SHARED_SECONDS / _MOST_TRIALS if serving() else _MOST_SECONDS_A_TRIAL
    return trial if trial.without_sizes().seconds <= most else None


def _powers(study: Study, workers: int | None, work: Work) -> tuple[list[Power], Notes]:
    """The size is not run for each trial: `_with_effects` finds it for the answer."""
    result = run_study(study.without_sizes(), workers=workers, progress=work.progress)
    rejections = (result.table["value"] * result.table["replicates"]).fillna(0).round()
    rates = rejections / study.replicates
    return [(rate, *wilson_interval(rate, study.replicates)) for rate in rates], result.notes


def _bracket(tried: Mapping[int, Power], target: float, least: int) -> tuple[int, int | None]:
    """The largest size that fell short, and the next one tried. Power need not rise with size."""
    short = max((n for n in tried if tried[n][0] < target), default=least - 1)
    return short, min((n for n in tried if n > short), default=None)


def _next_size(plan: SizePlan, tried: Mapping[int, Power], last: int, least: int) -> int | None:
    short, enough = _bracket(tried, plan.target, least)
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
    plan: SizePlan, study: Study, rows: int, at_effect: Power, workers: int | None, work: Work
) -> SizePlan:
    """The power at other effects, since it need not rise with them."""
    shift = study.settings.get("shift", 1)
    largest = max(abs(shift) / 1e6, np.abs(study.scenarios[0].centres).max() / 1e9)
    multiples = [multiple for multiple in MULTIPLES if multiple <= 1 or multiple * largest <= 1]
    planned = f"{plan.test_capitalised} with {plan.sized(rows)}"
    title = f"{planned}; the planned effect is shift = {shift:g}"

    def at(multiples: list[float]) -> Study:
        shifts = [shift if m == 1 else float(f"{shift * m:.12g}") for m in multiples]
        settings = {"title": title, "replicates": study.replicates, "shift": None}
        return _at_size(study, rows, **settings, grid={"shift": shifts})

    found = dict(zip(multiples, _powers(at(multiples), workers, work)[0], strict=True))
    found[1] = at_effect
    effects = power_table("multiple", found)
    effects["theory"] = plan.formula_power(rows * effects["multiple"] ** 2)
    size = found[0][0]
    off = how_far_off(size, study.replicates, plan.level)
    plan = replace(plan, effects=effects, study=at(sorted(found)), size=size, off=off)
    return replace(plan, notes=(*plan.notes, *effect_notes(study, plan)))
