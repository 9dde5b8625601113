"""The least p of the looks, set against its permutations.

That is exact where the groups are alike. It allows for unequal spread too, because each look's p
does (Chung and Romano 2016). docs/methods.md has the reason for each part.
"""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from .... import citations
from ....methods import COORDINATEWISE
from ....notes import caution, info
from ....numerics.arrays import Floats, Integers, column_medians
from ....results import TestResult
from ....runtime.limits import Limits
from ....runtime.work import Work
from ....samples.design import Grouped
from ...models.by_label import means_by
from ...models.fit import fit_seconds
from ...models.variable_tests import FLIPS_FOR_NO_LAW
from ...record import GroupTest
from ...resampling.engine import TIE_TOLERANCE, ReadyTest, Statistic
from ...resampling.holm import holm
from ...resampling.schemes import Relabellings
from ...resampling.tally import Tally
from . import ratios
from .cases import MOST_PERMUTED
from .looks import LARGEST, Looks, look_at
from .scores import MOST_FITTED_TOGETHER

_FEWEST_RARE = 5  # as for the χ² test of a table


def _permuted(looks: Looks, df: int) -> Callable[..., Floats]:
    """From some orders to their statistics. The variables' own go to a tally, if one is given."""
    few, some = looks.cases.sampled
    observed = looks.own_ratios * few.usual_ratio / looks.cases.usual_ratio
    each = ratios.permuted_each(few.centred(looks.scores[some]), few, observed)
    together = [
        ratios.permuted_all(few.centred(values[some]), slopes[some], skews[some], few)
        for values, slopes, skews in looks.together
    ]

    def resample(orders: Integers, tally: Tally | None = None) -> Floats:
        every = [ratios.pvalues(look(orders), few) for look in together]
        if LARGEST in looks.pvalues or tally is not None:
            best, counts = each(orders)
            least = len(counts) * ratios.pvalues(best, few)
            every += [least] * (LARGEST in looks.pvalues)
            if tally is not None:
                tally.add(-least, counts)  # the least p is the largest finding
        return _as_chi_squared(np.min(every, axis=0), df)

    return resample


@dataclass(frozen=True)
class AutoTest(ReadyTest):
    """Its result also has each variable's own p, from the same permutations."""

    looks: Looks = field(kw_only=True)

    def run(self, n_resamples: int, work: Work) -> TestResult:
        tally = Tally()
        tallying = self.amended(resample=partial(self.prepared.resample, tally=tally))
        result = ReadyTest.run(tallying, n_resamples, work)
        details = result.details | {"clearest": _clearest(self.looks, result)}
        tables = {"variables": _variables(self.looks, result, tally)}
        return dataclasses.replace(result, details=details, tables=tables)


def _clearest(looks: Looks, test: TestResult) -> dict[str, str]:
    place, names = int(looks.own_pvalues.argmin()), test.groups or ()
    means = means_by(looks.cases.groups, looks.scores[:, [place]])
    ends = {"highest": names[means.argmax()], "lowest": names[means.argmin()]}
    return {"variable": test.columns[looks.varying[place]]} | ends


def _variables(looks: Looks, test: TestResult, tally: Tally) -> pd.DataFrame:
    d, own, adjusted = len(looks.varying), looks.own_pvalues, holm(looks.own_pvalues)
    if test.n_resamples:
        shares = tally.pvalues(test, -d * own * (1 + TIE_TOLERANCE))
        bounds = own if looks.cases.is_sampled else looks.own_bounds
        own, adjusted = np.maximum(shares, [bounds, holm(bounds)])
    # No variable can differ where the groups do not.
    adjusted = np.maximum(np.maximum(adjusted, own), test.pvalue)
    table = pd.DataFrame({"variable": test.columns, "pvalue": 1.0, "pvalue_adjusted": 1.0})
    table.iloc[looks.varying, 1:] = np.column_stack([own, adjusted]) if d > 1 else test.pvalue
    return table


def ready(data: Grouped, work: Work, others: Grouped | None = None) -> AutoTest:
    """`others` are further groups, which lend their shape."""
    looks, design = look_at(data, work, others), data.design
    cases, (few, some), d = looks.cases, looks.cases.sampled, len(looks.varying)
    law = AUTO.law(data.cloud.n, d, len(cases.sizes))
    least, bound, notes = min(looks.pvalues.values()), looks.least_pvalue, []
    if cases.is_sampled:  # the sample may lack what is rare in all the rows
        bound = max(bound, least)
        notes.append(info("sampled", f"The permutations are of {len(some):,} sampled rows."))
    if not looks.scores.any():
        where = "" if design.within is None else " within the blocks or subjects"
        notes.append(caution("constant", f"Every variable is constant{where}, so none can differ."))
    details: dict[str, Any] = {"looks": {key: min(p, 1.0) for key, p in looks.pvalues.items()}}
    details |= {"affine_invariant": looks.affine, "within": cases.stratified} | design.counts
    prepared = Statistic(
        float(_as_chi_squared(np.array(least), law.df)),
        _permuted(looks, law.df),
        _seconds_each(len(some), d) * len(cases.sizes) / 2,
        cells_each=len(some) + 20 * len(cases.sizes),
        least_pvalue=min(bound, 1.0),
        notes=tuple(notes),
        details=details,
    )
    return AutoTest(
        AUTO.key,
        data.cloud,
        prepared,
        Relabellings(few.groups, few.strata if few.stratified else None),
        law,
        options={},
        groups=data.groups,
        why_no_law="" if looks.affine and not _has_rare_values(data, looks) else "so few rows",
        units="rows" if design.subjects is None else "subjects",
        resamples_for_no_law=FLIPS_FOR_NO_LAW,
        looks=looks,
    )


def _has_rare_values(data: Grouped, looks: Looks) -> bool:
    """Whether a variable has one value so often that a group may hardly have another."""
    values = data.cloud.values[:: 1 + data.cloud.n // 20_000, looks.varying]
    others = np.mean(values != column_medians(values), axis=0)
    return bool(others.min() * looks.cases.sizes.min() < _FEWEST_RARE)


def _as_chi_squared(pvalues: Floats, df: int) -> Floats:
    """The χ² that has each p. Interpolated, since inverting it would take most of the time."""
    return np.interp(np.sqrt(-np.log(np.clip(pvalues, 1e-300, 1))), *_chi_squared_table(df))


@lru_cache(64)
def _chi_squared_table(df: int) -> tuple[Floats, Floats]:
    roots = np.sqrt(-np.log(1e-300)) * np.linspace(0, 1, 2_000) ** 2
    return roots, special.chdtri(df, np.exp(-(roots**2)))


def _seconds_each(n: int, d: int) -> float:
    n = min(n, MOST_PERMUTED)
    return 2e-6 + 8e-9 * d + n * (8e-9 + 1e-10 * (2 * d + 2 * min(n, d * (d + 3) // 2)))


def _preparing_seconds(n: int, d: int) -> float:
    return 2e-3 + 3e-7 * n * d + (fit_seconds(n, d) if d <= min(n, MOST_FITTED_TOGETHER) else 0)


AUTO = GroupTest(
    key="auto",
    label="Automatic",
    summary="Robust, and allows for unequal spread, ties, few rows and many variables.",
    citation=citations.BRUNNER,
    invariances=COORDINATEWISE,
    cost=_preparing_seconds,
    needs_full_rank=False,
    most_variables=Limits.file_columns,
    prepare=ready,
    resample_cost=_seconds_each,
    allows_unequal_spread=True,
    models_design=True,
)
