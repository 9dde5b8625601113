"""The changes of units that give M₁ its smallest and its largest p-value."""

import contextlib
import itertools
import math
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..inference.groups import group_test_cost
from ..runtime.work import ONE_THREAD, Work
from ..samples.design import as_grouped
from .contenders import A1, ALWAYS, M1, SHUFFLES, Contender
from .lab import Lab, Stop

_STARTS = 64
_LEVELS = (-1.0, 0.0, 1.0)
_MOST_IN_LATTICE = 81
_STEPS = (1.0, 0.5, 0.25, 0.125)  # of the logarithm of the limit
_ROUNDS = 2
_MOST_SHUFFLING = 60.0  # seconds

Factors = tuple[float, ...]


@dataclass(frozen=True)
class UnitSearch:
    smallest_p: Stop
    largest_p: Stop
    start: Stop  # the units as measured
    pvalues: list[float]  # of every set of units that was tried
    shuffled: bool  # they are by permutation, and otherwise by the χ² law

    @property
    def kind(self) -> str:
        return "permutation" if self.shuffled else "χ²"

    @property
    def a1_holds(self) -> bool:
        before, after = self.start.tests.get(A1), self.largest_p.tests.get(A1)
        return bool(before and after and before.same_as(after))

    def pvalue(self, stop: Stop, name: str) -> float:
        """Of the kind that the search went by."""
        return stop.tests[name].pvalue if self.shuffled else stop.tests[name].large_sample or 0


def search_units(lab: Lab, limit: float, work: Work = ONE_THREAD) -> UnitSearch:
    """Each variable is multiplied by a factor from 1/limit to limit.

    M₁ has kinks and several peaks, so this climbs along the axes from the best of many starts.
    What it finds is attained, but a more extreme value may exist. It goes by the permutation p,
    from the same shuffles in all units, and by the χ² law only where that would be too slow.
    """
    if not lab.tested:
        raise InputError("There is no test without groups. Choose a group column in the sidebar.")
    d, tried = lab.data.cloud.d, dict[Factors, float]()
    test, shuffles = Contender.named(M1, lab.scatter), _shuffles(lab.data.cloud.n, d)
    calls, most = itertools.count(1), _evaluations(d)

    def factors_at(powers: np.ndarray) -> Factors:
        # Rounded before they are tried, so that the factors as printed give the value reported.
        rounded = (float(f"{limit**power:.3g}") for power in powers)
        return tuple(float(f"{min(max(f, 1 / limit), limit):.6g}") for f in rounded)

    def pvalue(powers: np.ndarray) -> float:
        work.report(done := min(1.0, next(calls) / most))
        if (factors := factors_at(powers)) not in tried:
            with contextlib.suppress(InputError):
                data = as_grouped(lab.deformed(np.diag(factors)))
                tried[factors] = test.run(data, shuffles, work.part(done, done)).pvalue
        return tried.get(factors, math.nan)

    def checked(stop: Stop) -> Stop:
        affordable = shuffles or lab.shuffling_cost(ALWAYS, 3) < _MOST_SHUFFLING
        return lab.shuffled(stop, ALWAYS, work.part(1, 1)) if affordable else stop

    generator = np.random.default_rng(work.seed)
    lattice = generator.choice(_LEVELS, (_MOST_IN_LATTICE, d))
    if 3**d <= _MOST_IN_LATTICE:
        lattice = np.array(list(itertools.product(_LEVELS, repeat=d)))
    starts = np.vstack([np.zeros(d), lattice, generator.uniform(-1, 1, (_STARTS, d))])
    values = np.array([pvalue(powers) for powers in starts])
    if not tried:
        raise InputError("M1 exists in none of these units. Allow a larger factor.")

    extremes = []
    for sign in (-1, 1):
        place = int(np.nanargmax(sign * values))
        best, record = starts[place], sign * values[place]
        for step, _, j, way in itertools.product(_STEPS, range(_ROUNDS), range(d), (1, -1)):
            trial = best.copy()
            trial[j] = np.clip(trial[j] + way * step, -1, 1)
            if (value := sign * pvalue(trial)) > record:
                best, record = trial, value
        extremes.append(checked(lab.stop(np.diag(factors_at(best)), work.part(1, 1))))
    smallest, largest = extremes
    return UnitSearch(smallest, largest, checked(lab.start), [*tried.values()], shuffles > 0)


def _evaluations(d: int) -> int:
    return 1 + min(3**d, _MOST_IN_LATTICE) + _STARTS + 4 * len(_STEPS) * _ROUNDS * d


def _shuffles(n: int, d: int) -> int:
    seconds = _evaluations(d) * group_test_cost(M1, None, n, d, SHUFFLES)
    return SHUFFLES if seconds < _MOST_SHUFFLING else 0


def search_cost(n: int, d: int) -> float:
    return _evaluations(d) * group_test_cost(M1, None, n, d, _shuffles(n, d))
