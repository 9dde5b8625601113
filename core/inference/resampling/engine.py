"""The one resampling engine: from a prepared statistic and a scheme to a test result."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from ...errors import InputError
from ...notes import Notes, caution, distinct
from ...numerics.arrays import Floats
from ...numerics.reference_laws import ReferenceLaw, exact_interval
from ...results import TestResult
from ...runtime.limits import limits
from ...runtime.work import Work, whole_number
from ...samples.cloud import Cloud
from ...samples.labels import Labels
from .schemes import Scheme

# Well above the error of the iterations inside a statistic.
TIE_TOLERANCE = 1e-7
# Below this, the within-group share of the variance has lost the digits that tell ties.
LEAST_WITHIN = 1e-7
_MOST_CELLS_IN_A_CHUNK = 2_000_000
_FEW_RESAMPLES = 10_000  # in all that exist
LEVEL = 0.05  # at which answers are worded


@dataclass(frozen=True)
class Statistic:
    """A statistic with everything worked out that resampling leaves alone."""

    statistic: float
    resample: Callable[..., Floats]  # from a batch of the scheme's resamples
    seconds_each: float
    threaded: bool = True
    cells_each: int | None = None  # the numbers that one resample holds; by default as the data do
    large_sample_statistic: float | None = None  # where another form follows the law better
    ceiling: float = np.inf  # `resample` cannot tell larger values apart, so they tie
    least_pvalue: float = 0.0  # a bound that holds where the resampling's assumptions may not
    scatter: str | None = None
    converged: bool = True
    notes: Notes = ()
    doubts: Notes = ()  # notes that bear on the answer only when it finds nothing
    details: dict[str, Any] = field(default_factory=dict)
    row_details: dict[str, Any] = field(default_factory=dict)


def checked_resamples(n_resamples: Any) -> int:
    return whole_number(n_resamples, "The number of resamples", 0, limits().resamples)


def at_least(null_distribution: Floats, statistic: float) -> int:
    return int(np.sum(null_distribution >= statistic - TIE_TOLERANCE * (abs(statistic) + 1e-3)))


@dataclass(frozen=True)
class ReadyTest:
    """A test of particular rows, up to its resampling. Users and studies both get this one."""

    key: str
    cloud: Cloud
    prepared: Statistic
    scheme: Scheme
    law: ReferenceLaw
    options: dict[str, Any]
    groups: Labels | None = None
    why_no_law: str = ""  # what keeps the law from holding, such as "blocks"
    units: str = "rows"  # more of which would allow a smaller p
    resamples_for_no_law: int = 0  # an automatic test takes them, where a named one would refuse

    @property
    def pvalue_asymptotic(self) -> float | None:
        if self.why_no_law:
            return None
        other = self.prepared.large_sample_statistic
        return float(self.law.tail(self.prepared.statistic if other is None else other))

    @property
    def _cells_each(self) -> int:
        return self.prepared.cells_each or self.cloud.values.size

    def amended(self, **fields: Any) -> Self:
        """With these fields of its statistic changed."""
        return replace(self, prepared=replace(self.prepared, **fields))

    def resamples(self, asked: int) -> int:
        return asked or (self.resamples_for_no_law if self.why_no_law else 0)

    def enumerates(self, n_resamples: int) -> bool:
        return self.scheme.total is not None and self.scheme.total <= n_resamples

    def run(self, n_resamples: int, work: Work) -> TestResult:
        n_resamples = self.resamples(n_resamples)
        return self.judged(self.resampled(n_resamples, work), n_resamples, work.seed)

    def judged(self, values: Floats, n_resamples: int, seed: int) -> TestResult:
        """Against the `values` of its statistic in the resamples."""
        prepared, scheme, exact = self.prepared, self.scheme, self.enumerates(n_resamples)
        pvalue, interval, smallest = self.pvalue_asymptotic, None, None
        notes: Notes = ()
        if (failed := np.isnan(values)).any():
            values = np.where(failed, values[~failed].max(initial=prepared.statistic), values)
            text = (
                f"The statistic does not exist in {failed.sum():,} of {len(values):,} resamples. "
                "They count as extreme, which can only raise p."
            )
            notes += (caution("failed-resamples", text),)
        details = prepared.details
        if n_resamples:
            count = self._extreme(values)
            if exact:
                pvalue = max(count, scheme.equivalents) / len(values)
                smallest = scheme.equivalents / len(values)
            else:
                pvalue, smallest = (1 + count) / (1 + n_resamples), 1 / (1 + n_resamples)
                interval = exact_interval(count, n_resamples)
            if (bound := prepared.least_pvalue) > pvalue:
                details = details | {"pvalue_resampled": pvalue}
                pvalue, interval = bound, interval and (bound, max(interval[1], bound))
            if smallest > LEVEL:
                remedy = f"Only more {self.units} would help" if exact else "Use more resamples"
                text = f"No p below {smallest:.3f} is possible here, whatever the data. {remedy}."
                notes += (caution("out-of-reach", text),)
        if pvalue is None:
            raise InputError(
                f"{self.key} has no large-sample p-value with {self.why_no_law}. Use resamples."
            )
        if not n_resamples and self.enumerates(_FEW_RESAMPLES):
            text = f"With so few {self.units}, the large-sample p is rough. Use resamples."
            notes += (caution("rough", text),)
        if pvalue > LEVEL:
            notes += prepared.doubts
        return TestResult(
            method=self.key,
            statistic=float(prepared.statistic),
            df=self.law.df,
            pvalue=pvalue,
            pvalue_asymptotic=self.pvalue_asymptotic,
            law=self.law,
            null_distribution=values,
            n=self.cloud.n,
            n_resamples=len(values),
            resampling=scheme.name if n_resamples else None,
            exact=exact,
            pvalue_interval=interval,
            pvalue_min=smallest,
            pvalue_floor=scheme.equivalents / scheme.total if scheme.total else 0.0,
            units=self.units,
            seed=seed,
            columns=self.cloud.columns,
            scatter=prepared.scatter,
            options=self.options,
            converged=bool(prepared.converged),
            details=details,
            row_details=prepared.row_details,
            groups=self.groups.names if self.groups else None,
            group_sizes=tuple(self.groups.sizes.tolist()) if self.groups else None,
            notes=distinct(self.cloud.notes, prepared.notes, notes),
        )

    def pvalue(self, n_resamples: int, seed: int) -> float:
        if not n_resamples and self.pvalue_asymptotic is not None:
            return self.pvalue_asymptotic
        return self.run(n_resamples, Work(seed, workers=1)).pvalue

    def rejects(self, n_resamples: int, seed: int, level: float) -> bool:
        """Whether `pvalue` ≤ level. It stops once the resamples left cannot change that."""
        n_resamples = self.resamples(n_resamples)
        if not n_resamples or self.enumerates(n_resamples):
            return self.pvalue(n_resamples, seed) <= level
        if self.prepared.least_pvalue > level:
            return False
        enough = math.floor(level * (1 + n_resamples)) + 1  # so many extreme resamples rule it out
        while enough and enough / (1 + n_resamples) > level:
            enough -= 1
        batch = max(1, _MOST_CELLS_IN_A_CHUNK // (2 * self._cells_each))
        done = extreme = 0
        while extreme < enough <= extreme + n_resamples - done:
            # About as many as it will take at the rate so far, since each call has its overhead.
            wanted = (enough - extreme) * (done + 2) / (extreme + 1)
            stop = min(n_resamples, done + min(batch, max(64, math.ceil(1.1 * wanted))))
            extreme += self._extreme(self.prepared.resample(self.scheme.draw(seed, done, stop)))
            done = stop
        return extreme < enough

    def _extreme(self, values: Floats) -> int:
        """Resamples without a statistic count as extreme, which keeps the test valid."""
        observed = min(self.prepared.statistic, self.prepared.ceiling)
        return at_least(values, observed) + int(np.isnan(values).sum())

    def resampled(self, n_resamples: int, work: Work, shape: tuple[int, ...] = ()) -> Floats:
        """What the statistic's `resample` gives for each, which has this `shape`."""
        prepared, scheme, exact = self.prepared, self.scheme, self.enumerates(n_resamples)
        values = np.empty((scheme.total if exact and scheme.total else n_resamples, *shape))

        def chunk(start: int, stop: int) -> None:
            batch = scheme.enumerate(start, stop) if exact else scheme.draw(work.seed, start, stop)
            values[start:stop] = prepared.resample(batch)

        seconds = max(prepared.seconds_each, 0.02 * self._cells_each / _MOST_CELLS_IN_A_CHUNK)
        work.fill(chunk, len(values), seconds, threaded=prepared.threaded)
        return values
