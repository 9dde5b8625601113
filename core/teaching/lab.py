"""What a linear map does to the medians and to the median tests."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..inference.describe.ellipses import sized_whitening
from ..inference.groups import GROUP_TESTS, bare_test, group_test_cost, guarded_test
from ..location import LOCATIONS, estimate_location
from ..methods import Method
from ..numerics.arrays import Floats, spatial_signs
from ..results import LocationResult, TestResult
from ..runtime.work import ONE_THREAD, Work
from ..samples.cloud import Cloud
from ..samples.design import Design, Grouped, as_grouped
from ..samples.whitening import Whitening
from ..scatter import scatter_cost
from .deformations import Route

MEDIAN_TESTS = tuple(GROUP_TESTS[key] for key in ("M1", "M2", "A1", "A2"))
M1, A1 = MEDIAN_TESTS[0], MEDIAN_TESTS[2]
MEDIANS = SPATIAL, AFFINE = LOCATIONS["spatial-median"], LOCATIONS["affine-median"]
_MOST_STOPS_KEPT = 200
_NEEDLE = 20.0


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


@dataclass(frozen=True, eq=False)
class Stop:
    """The data after one map, with everything estimated afresh from the deformed rows."""

    matrix: Floats
    whitening: Whitening  # of the deformed rows, by the symmetric root
    turn: Floats  # lays the whitened cloud on the undeformed whitened one
    medians: dict[str, Floats]  # mapped back to the data's own coordinates
    drifts: dict[str, float]  # from the undeformed medians, in robust standard deviations
    tests: dict[str, tuple[float, float]]  # the statistic and its χ² p-value
    notes: tuple[str, ...]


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
        self.medians = {m.key: locate(cloud, m, scatter).location for m in MEDIANS}
        self.notes: tuple[str, ...] = ()
        self.blind_spot: TestResult | None = None
        self.tested = len(data.groups.names) > 1
        if self.tested:
            try:
                guarded = guarded_test(as_grouped(self.data, None), A1.key, scatter, 0, work)
                self.blind_spot = guarded.blind_spot
            except InputError as error:
                self.tested, self.notes = False, (f"The groups cannot be tested. {error}",)
        if data.design.blocks is not None:
            self.notes += ("Blocks are ignored here, since with them there is no χ² p-value.",)
        self._stops: dict[bytes, Stop] = {}
        self.start = self.stop(np.eye(cloud.d), work.part(0.5, 1))

    def deformed(self, matrix: Floats) -> Grouped:
        cloud = self.data.cloud
        return Grouped(cloud.with_values((cloud.values - cloud.centre) @ matrix), self.data.design)

    def distance(self, one: Floats, other: Floats) -> float:
        return float(self.whitening.distances(one[None], other)[0])

    def stop(self, matrix: Floats, work: Work = ONE_THREAD) -> Stop:
        if (known := self._stops.get(matrix.tobytes())) is None:
            if len(self._stops) >= _MOST_STOPS_KEPT:
                self._stops.clear()
            known = self._stops[matrix.tobytes()] = self._measure(matrix, work)
        return known

    def _measure(self, matrix: Floats, work: Work) -> Stop:
        data, cloud = self.deformed(matrix), self.data.cloud
        whitening = sized_whitening(data.cloud, self.scatter, work.part(0, 0.8)).symmetric()
        back = np.linalg.inv(matrix)
        medians = {
            m.key: locate(data.cloud, m, self.scatter).location @ back + cloud.centre
            for m in MEDIANS
        }
        drifts = {key: self.distance(point, self.medians[key]) for key, point in medians.items()}
        tests, notes = {}, []
        for test in MEDIAN_TESTS if self.tested else ():
            try:
                scatter = test.scatter_if_taken(self.scatter)
                result = bare_test(data, test.key, scatter, 0, work.part(1, 1))
                tests[test.key] = result.statistic, result.pvalue
                notes += [f"{test.key[0]}: {n}" for n in result.notes if n not in cloud.notes]
            except InputError as error:
                notes.append(f"{test.key[0]} does not exist here. {error}")
        if tests and (ratio := np.linalg.cond(whitening.forward)) > _NEEDLE:
            notes.append(
                f"In these coordinates the cloud is {ratio:,.0f} times as long as it is wide. M "
                "can then be erratic, and its χ² p-value far too small."
            )
        turn = procrustes(whitening.apply(data.cloud.values), self.whitening.apply(cloud.values))
        return Stop(matrix, whitening, turn, medians, drifts, tests, tuple(dict.fromkeys(notes)))

    def sweep(
        self, route: Route, amounts: Sequence[float], work: Work = ONE_THREAD
    ) -> dict[float, Stop | None]:
        """None where the map is singular, or leaves the cloud too flat to whiten."""
        stops: dict[float, Stop | None] = {}
        for place, amount in enumerate(amounts):
            step = work.part(place / len(amounts), (place + 1) / len(amounts))
            try:
                stops[amount] = self.stop(route.matrix(amount), step)
            except InputError:
                stops[amount] = None
            step.report(1)
        return stops


def procrustes(rows: Floats, target: Floats) -> Floats:
    """The orthogonal matrix that best lays `rows` on `target`; as directions, for wild rows."""
    left, _, right = np.linalg.svd(spatial_signs(rows).T @ spatial_signs(target))
    return left @ right


def stop_cost(scatter: str, n: int, d: int) -> float:
    return scatter_cost(scatter, n, d) + 3 * group_test_cost(M1.key, None, n, d, 0)
