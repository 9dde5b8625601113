"""The size that the noncentral χ² suggests."""

import math
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...inference.groups import AUTO, ready_group_test
from ...runtime.limits import Limits
from ...runtime.work import ONE_THREAD, Work
from ...samples.design import as_grouped
from ...text.validation import bounded
from ..execution.predictions import degrees_of_freedom, noncentrality
from ..execution.summary import shift_note
from ..spec.kinds import STUDIED_TESTS, VERDICT
from ..spec.pilot import design_note
from ..spec.settings import PAIRS
from ..spec.study import Study
from ..spec.units import BLOCK, PAIR, SUBJECT, Unit
from ..theory import noncentrality_for
from .plan import SizePlan, power_table

_POPULATION = 400  # rows of each copy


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
        trials=power_table("rows", {}).astype(float),
        effects=power_table("multiple", {}).assign(theory=[]).astype(float),
        notes=notes,
    )


def _unit(study: Study) -> Unit:
    scenario = study.scenarios[0]
    if study.settings.get("blocks") == PAIRS:
        return Unit(PAIR if len(scenario.sizes) == 2 else BLOCK, shared=True)
    return Unit(SUBJECT) if scenario.subject_rows > 1 else study.unit


def _rough_noncentrality(study: Study) -> float:
    """That of the mean, from one unit a group, were the noise normal."""
    scenario = study.scenarios[0]
    offsets = scenario.centres - scenario.centres.mean(axis=0)
    if study.pilot:
        offsets = offsets @ np.linalg.inv(study.pilot.root)
    variance = np.mean(np.square(scenario.group_spreads or 1.0)) / scenario.subject_rows
    return float(np.sum(offsets**2) / (variance + scenario.subject_spread**2))


def first_guess(study: Study, plan: SizePlan) -> int:
    needed = noncentrality_for(plan.target, plan.df, plan.level)
    return plan.formula_rows or math.ceil(needed / _rough_noncentrality(study))


def _noncentrality_per_row(study: Study, work: Work) -> float | None:
    """None where the test's statistic does not follow a noncentral χ²."""
    scenario, entry = study.scenarios[0], study.entries[0]
    q = len(scenario.sizes)
    known = noncentrality(study.kind, entry, replace(scenario, sizes=(1,) * q))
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
    if pilot := study.pilot:
        noise, root = pilot.residuals[:: 1 + len(pilot.residuals) // _POPULATION], pilot.root
    else:
        plain = replace(scenario, sizes=(_POPULATION,), centres=0 * scenario.centres[:1])
        noise, root = replace(plain, deformation=None).draw(study.seed, 0)[0], np.eye(scenario.d)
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
