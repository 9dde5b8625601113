"""The least p of the looks, set against its permutations.

A look's p rests on each group's own spread, so permuting it (Chung and Romano 2016) allows for unequal spread, and is exact
where the groups are alike. docs/methods.md has the reasons for each part.
"""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from .... import citations
from ....errors import InputError
from ....methods import COORDINATEWISE
from ....notes import Notes, info
from ....numerics.arrays import Floats, Integers
from ....results import TestResult
from ....runtime.limits import Limits
from ....runtime.work import Work
from ....samples.design import Grouped
from ...models.fit import fit_seconds
from ...record import GroupTest
from ...resampling.engine import TIE_TOLERANCE, Prepared, ReadyTest
from ...resampling.holm import holm
from ...resampling.schemes import Relabellings
from . import ratios
from .cases import MOST_PERMUTED, Cases
from .kernels import rough_z
from .own_centres import capped
from .scores import Scores, means_by, offsets_of, variable_scores, whitened_scores

WHITENED, SUM, LARGEST = "whitened", "sum", "largest"


def enough_cases(d: int) -> int:
    """In each group, for the whitened look alone, which makes the test affine invariant."""
    return 4 * d + 6


@dataclass(frozen=True, eq=False)
class _Variables:
    """Each variable's own test."""

    varying: Integers
    pvalues: Floats  # by the F law, and at least the `bounds`
    bounds: Floats
    means: Floats  # of the scores, [group, variable]
    permuted: Callable[[Integers], tuple[Floats, Floats]]  # d times the least p; and the counts

    def table(self, test: TestResult, tally: list[tuple[Floats, Floats]]) -> pd.DataFrame:
        d, own, adjusted = len(self.varying), self.pvalues, holm(self.pvalues)
        if tally:
            least, itself = np.sort(np.concatenate([it[0] for it in tally])), int(not test.exact)
            reached = np.searchsorted(least, d * own * (1 + TIE_TOLERANCE), "right")
            counts = np.array([sum(it[1] for it in tally), reached]) + itself
            shares = np.maximum(counts / (len(least) + itself), test.pvalue_min or 0)
            own, adjusted = np.maximum(shares, [self.bounds, holm(self.bounds)])
        # No variable can differ where the groups do not.
        adjusted = np.maximum(np.maximum(adjusted, own), test.pvalue)
        table = pd.DataFrame({"variable": test.columns, "pvalue": 1.0, "pvalue_adjusted": 1.0})
        both = np.column_stack([own, adjusted]) if d > 1 else test.pvalue
        table.iloc[self.varying, 1:] = both
        return table


@dataclass(frozen=True)
class AutoTest(ReadyTest):
    variables: _Variables = field(kw_only=True)
    # From some orders, and the p of their largest variable, to the statistics.
    combined: Callable[[Integers, Floats], Floats] = field(kw_only=True)

    def run(self, n_resamples: int, work: Work) -> TestResult:
        tally: list[tuple[Floats, Floats]] = []

        def resample(orders: Integers) -> Floats:
            tally.append(found := self.variables.permuted(orders))
            return self.combined(orders, found[0])

        tallied = dataclasses.replace(
            self, prepared=dataclasses.replace(self.prepared, resample=resample)
        )
        result = ReadyTest.run(tallied, n_resamples, work)
        table, names = self.variables.table(result, tally), result.groups or ()
        place = int(self.variables.pvalues.argmin())
        means = self.variables.means[:, place]
        clearest = {"variable": result.columns[self.variables.varying[place]]}
        clearest |= {"highest": names[means.argmax()], "lowest": names[means.argmin()]}
        details = result.details | {"clearest": clearest}
        return dataclasses.replace(result, details=details, tables={"variables": table})


def ready(data: Grouped, work: Work, others: Grouped | None = None) -> AutoTest:
    """`others` are further groups, which lend their shape."""
    cloud, design, cases = data.cloud, data.design, Cases.of(data.design)
    offsets = offsets_of(data)
    varying = np.flatnonzero(offsets.any(axis=0))
    if not (d := len(varying)):
        where = "" if design.within is None else " within the blocks or subjects"
        raise InputError(
            f"Every variable is constant{where}, so there is nothing to test. Choose others."
        )
    offsets = offsets if d == cloud.d else offsets[:, varying]
    each = _of_cases(variable_scores(offsets), cases)
    work.report(0.3)

    enough = cases.sizes.min() >= enough_cases(d)
    whitened = whitened_scores(data, work.part(0.3, 0.9), None if enough else others)
    affine = enough and (whitened is not None or d == 1)
    looks = {} if whitened is None else {WHITENED: _of_cases(whitened, cases)}
    if d > 1 and not affine:
        looks[SUM] = Scores(each.values / _spreads(each.values), each.slopes)

    some = cases.sampled()
    few, sampled = cases.take(some), len(some) < len(cases.groups)
    sphericity = few.sphericity(few.centred(each.values[some]))

    def pvalues(found: Floats) -> Floats:
        return ratios.pvalues(found, cases, sphericity)

    found = {key: pvalues(ratios.of_all(*scores, cases))[0] for key, scores in looks.items()}
    own_ratios = ratios.of_each(each.values, cases)
    own, look_bounds = pvalues(own_ratios), {}
    bounds = np.zeros_like(own)
    if not affine:  # bounded scores hide how wide a small group is, so its values must agree
        values = cases.centred(capped(cases.centred(cases.averaged(offsets)), cases.members))
        bounds = pvalues(ratios.of_each_value(values, cases))
        if SUM in looks:
            values /= _spreads(values - means_by(cases.groups, values)[cases.groups])
            look_bounds[SUM] = pvalues(ratios.of_all(values, np.ones(len(values)), cases))[0]
        look_bounds[LARGEST] = d * bounds.min()
        found = {key: max(p, look_bounds.get(key, 0)) for key, p in found.items()}
    own = np.maximum(own, bounds)
    if WHITENED not in looks or not affine:
        telling = own[rough_z(*own_ratios).argmax()]
        found[LARGEST] = d * (own.min() if bounds.any() else telling)
    leading = min(found, key=found.__getitem__)
    # The sample of cases may lack what is rare in all of them.
    least_pvalue = found[leading] if sampled else len(look_bounds) * look_bounds.get(leading, 0)

    scan = ratios.permuted_each(
        few.centred(each.values[some]), few, own_ratios[0] * few.usual_ratio / cases.usual_ratio
    )
    permuted = [
        ratios.permuted_all(few.centred(values[some]), slopes[some], few)
        for values, slopes in looks.values()
    ]
    law = AUTO.law(cloud.n, d, len(cases.sizes))

    def largest(orders: Integers) -> tuple[Floats, Floats]:
        best, counts = scan(orders)
        return d * ratios.pvalues(best, few), counts

    def combined(orders: Integers, of_largest: Floats) -> Floats:
        every = [ratios.pvalues(look(orders), few) for look in permuted]
        return _as_chi_squared(np.min(every + [of_largest] * (LARGEST in found), axis=0), law.df)

    def resample(orders: Integers) -> Floats:
        return combined(orders, largest(orders)[0] if LARGEST in found else np.empty(0))

    details: dict[str, Any] = {"looks": {key: min(float(p), 1.0) for key, p in found.items()}}
    details |= {"affine_invariant": bool(affine), "within": cases.stratified}
    for name, labels in (("n_blocks", design.blocks), ("n_subjects", design.subjects)):
        if labels is not None:
            details[name] = len(labels.names)
    notes: Notes = ()
    if sampled:
        notes = (info("sampled", f"The permutations are of {len(some):,} sampled rows."),)
    prepared = Prepared(
        float(_as_chi_squared(found[leading], law.df)),
        resample,
        _seconds_each(len(some), d) * len(cases.sizes) / 2,
        cells_each=len(some) + 20 * len(cases.sizes),
        least_pvalue=min(float(least_pvalue), 1.0),
        notes=notes,
        details=details,
    )
    return AutoTest(
        AUTO.key,
        cloud,
        prepared,
        Relabellings(few.groups, few.strata if few.stratified else None),
        law,
        {},
        data.groups,
        "" if affine else "so few rows for each variable",
        "rows" if design.subjects is None else "subjects",
        variables=_Variables(
            varying, own, own if sampled else bounds, means_by(cases.groups, each.values), largest
        ),
        combined=combined,
    )


def _of_cases(scores: Scores, cases: Cases) -> Scores:
    return Scores(cases.centred(cases.averaged(scores.values)), cases.averaged(scores.slopes))


def _spreads(centred: Floats) -> Floats:
    return np.maximum(np.sqrt(np.einsum("ij,ij->j", centred, centred) / len(centred)), 1e-3)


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
    return 2e-3 + 3e-7 * n * d + (fit_seconds(n, d) if d <= Limits.variables else 0)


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
