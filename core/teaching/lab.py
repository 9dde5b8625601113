"""What a linear map does to the groups' medians and to their tests."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..inference.describe.ellipses import sized_whitening
from ..inference.groups import guarded_test
from ..inference.groups.guard import why_missed
from ..location import LOCATIONS, estimate_location, location_cost
from ..methods import Method
from ..notes import caution
from ..numerics.arrays import Floats, spatial_signs
from ..numerics.medians import find_median
from ..results import LocationResult, TestResult
from ..runtime.work import ONE_THREAD, Work
from ..samples.cloud import Cloud
from ..samples.design import Design, Grouped, as_grouped
from ..samples.ties import tied_variables
from ..samples.whitening import Whitening
from ..scatter import resolve_scatter, scatter_cost
from ..text.numbers import p_equals
from ..text.wording import quoted
from .contenders import A1, ALWAYS, M1, SHUFFLES, Contender, Outcome
from .deformations import Route

_MOST_KEPT = 400
_NEEDLE = 20.0
_LOPSIDED = 1_000.0


def locate(
    cloud: Cloud, method: Method, scatter: object, work: Work = ONE_THREAD, **options: object
) -> LocationResult:
    """An estimate, with `scatter` if the method takes one, that `work` can cancel."""
    return estimate_location(
        cloud,
        method.key,
        scatter=method.scatter_if_taken(scatter),
        workers=work.workers,
        progress=work.progress,
        **options,  # type: ignore[arg-type]
    )


def estimate_cost(key: str, scatter: str, n: int, d: int = 2) -> float:
    return location_cost(key, LOCATIONS[key].scatter_if_taken(scatter), n, d)


@dataclass(frozen=True, eq=False)
class Stop:
    """The data after one map, with everything estimated afresh from the deformed rows."""

    matrix: Floats
    whitening: Whitening  # of the deformed rows, by the symmetric root
    turn: Floats  # lays the whitened cloud on the undeformed whitened one
    medians: dict[str, Floats]  # under M1 and A1: a row for each group, mapped back
    drifts: dict[str, Floats]  # of each from where it was, in robust standard deviations
    tests: dict[str, Outcome]
    notes: tuple[str, ...]


Stops = Mapping[float, Stop | None]  # None where the map leaves the cloud too flat


class Lab:
    """One data set, ready to be deformed. Maps act about a central row, which keeps the digits."""

    def __init__(self, data: Grouped, scatter: str, work: Work = ONE_THREAD) -> None:
        cloud = data.cloud
        if cloud.d < 2:
            raise InputError(
                "One variable cannot be turned or sheared, and its median follows any change of "
                "units. Choose at least two variables in the sidebar."
            )
        self.data, self.scatter = Grouped(cloud, Design(data.groups)), scatter
        self.whitening = sized_whitening(cloud, scatter, work.part(0, 0.5)).symmetric()
        self.medians = self._medians(self.deformed(np.eye(cloud.d)), np.eye(cloud.d), work)
        self.notes: tuple[str, ...] = ()
        self.tested, blind_spot = len(data.groups.names) > 1, None
        if self.tested:
            try:
                blind_spot = guarded_test(as_grouped(self.data), A1, scatter, 0, work).blind_spot
            except InputError as error:
                self.tested, self.notes = False, (f"The groups cannot be tested. {error}",)
        if data.design.blocks is not None:
            self.notes += ("Blocks are ignored here. Compare groups allows for them.",)
        if data.design.subjects is not None:
            self.notes += (
                caution(
                    "subjects",
                    "Rows of one subject count as independent here, so the p-values may be too "
                    "small. Compare groups allows for them.",
                ),
            )
        self.caution = _caution(cloud, blind_spot)
        self._stops: dict[bytes, Stop] = {}
        self._shuffled: dict[tuple[bytes, Contender, int], Outcome | InputError] = {}
        self.start = self.stop(np.eye(cloud.d), work.part(0.5, 1))

    def deformed(self, matrix: Floats) -> Grouped:
        cloud = self.data.cloud
        return Grouped(cloud.with_values((cloud.values - cloud.centre) @ matrix), self.data.design)

    def distance(self, one: Floats, other: Floats) -> float:
        return float(self.whitening.distances(one[None], other)[0])

    def stop(self, matrix: Floats, work: Work = ONE_THREAD) -> Stop:
        if (known := self._stops.get(matrix.tobytes())) is None:
            if len(self._stops) >= _MOST_KEPT:
                self._stops.clear()
            known = self._stops[matrix.tobytes()] = self._measure(matrix, work)
        return known

    def _medians(self, data: Grouped, matrix: Floats, work: Work) -> dict[str, Floats]:
        found, back, quiet = {}, np.linalg.inv(matrix), work.part(1, 1)
        for name, scatter in ((M1, "identity"), (A1, self.scatter)):
            whitening = resolve_scatter(data.cloud, scatter, quiet).whitening
            rows = whitening.apply(data.cloud.values)
            points = [find_median(rows[group], None, quiet).point for group in data.members()]
            found[name] = whitening.restore(np.array(points)) @ back + self.data.cloud.centre
        return found

    def _measure(self, matrix: Floats, work: Work) -> Stop:
        data, cloud = self.deformed(matrix), self.data.cloud
        whitening = sized_whitening(data.cloud, self.scatter, work.part(0, 0.8)).symmetric()
        medians = self._medians(data, matrix, work)
        drifts = {
            name: np.array(list(map(self.distance, points, self.medians[name])))
            for name, points in medians.items()
        }
        tests, notes = {}, []
        for name in ALWAYS if self.tested else ():
            try:
                result = Contender.named(name, self.scatter).run(data, 0, work.part(1, 1))
                tests[name] = Outcome.of(result)
                notes += [f"{name}: {n}" for n in result.notes if n not in cloud.notes]
            except InputError as error:
                notes.append(f"{name} does not exist here. {error}")
        if tests and (ratio := np.linalg.cond(whitening.forward)) > _NEEDLE:
            times = f"{ratio:,.0f}" if ratio < 1e6 else "over a million"
            notes.append(
                f"In these coordinates the cloud is {times} times as long as it is wide. M "
                "can then be erratic, and its χ² p-value far too small."
            )
        turn = procrustes(whitening.apply(data.cloud.values), self.whitening.apply(cloud.values))
        return Stop(matrix, whitening, turn, medians, drifts, tests, tuple(dict.fromkeys(notes)))

    def sweep(self, route: Route, amounts: Sequence[float], work: Work = ONE_THREAD) -> Stops:
        stops: dict[float, Stop | None] = {}
        for amount, step in work.each(amounts):
            try:
                stops[amount] = self.stop(route.matrix(amount), step)
            except InputError:
                stops[amount] = None
        return stops

    def shuffled(self, stop: Stop, names: Sequence[str], work: Work = ONE_THREAD) -> Stop:
        """The stop with the permutation p-values of these tests, from the shuffles of one seed."""
        tests, notes = dict(stop.tests), list(stop.notes)
        for name, step in work.each(names if self.tested else ()):
            contender = Contender.named(name, self.scatter)
            matrix = self.start.matrix if contender.invariant else stop.matrix
            found = self._shuffle(contender, matrix, step)
            if isinstance(found, InputError):
                notes += [] if name in ALWAYS else [f"{name} does not exist here. {found}"]
            elif name not in ALWAYS:
                tests[name] = found
            elif name in tests:
                tests[name] = tests[name]._replace(permutation=found.permutation)
        return dataclasses.replace(stop, tests=tests, notes=tuple(notes))

    def _shuffle(self, contender: Contender, matrix: Floats, work: Work) -> Outcome | InputError:
        key = matrix.tobytes(), contender, work.seed
        if (known := self._shuffled.get(key)) is None:
            try:
                known = Outcome.of(contender.run(as_grouped(self.deformed(matrix)), SHUFFLES, work))
            except InputError as error:
                known = error.after("")
            if len(self._shuffled) >= 5 * _MOST_KEPT:
                self._shuffled.clear()
            self._shuffled[key] = known
        return known

    def shuffled_along(self, stops: Stops, names: Sequence[str], work: Work = ONE_THREAD) -> Stops:
        return {
            amount: stop and self.shuffled(stop, names, part)
            for (amount, stop), part in work.each(stops.items())
        }

    def shuffling_cost(self, names: Sequence[str], stops: int) -> float:
        contenders = (Contender.named(name, self.scatter) for name in names if self.tested)
        n, d = self.data.cloud.values.shape
        return sum(one.cost(n, d, SHUFFLES) * (1 if one.invariant else stops) for one in contenders)


def _caution(cloud: Cloud, blind_spot: TestResult | None) -> str:
    """Why M1 or A1 may mislead on these data, or nothing."""
    found = []
    if tied := tied_variables(cloud):
        found.append(
            f"Many values of {quoted(tied, 3)} are tied, so medians stick to them, and M1 and A1 "
            "are unreliable."
        )
    second, first = np.argsort(cloud.scale)[-2:]
    if cloud.scale[first] > _LOPSIDED * cloud.scale[second]:
        found.append(
            f"As measured, {quoted([cloud.columns[first]])} has over {_LOPSIDED:,.0f} times the "
            "spread of any other variable, so M sees little else."
        )
    if blind_spot is not None:
        sign = p_equals(blind_spot.pvalue)
        found.append(f"The automatic test finds a difference ({sign}) that A1 misses.")
        found.append("" if tied else why_missed(blind_spot))
    return " ".join(found).strip()


def procrustes(rows: Floats, target: Floats) -> Floats:
    """The orthogonal matrix that best lays `rows` on `target`; as directions, for wild rows."""
    left, _, right = np.linalg.svd(spatial_signs(rows).T @ spatial_signs(target))
    return left @ right


def stop_cost(scatter: str, n: int, d: int) -> float:
    return scatter_cost(scatter, n, d) + 4 * Contender.named(M1, scatter).cost(n, d, 0)
