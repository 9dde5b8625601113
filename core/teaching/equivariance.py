"""Which estimators follow which changes of coordinates, measured on the data."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..location import LOCATIONS
from ..location.record import LocationMethod
from ..methods import Invariance
from ..numerics.arrays import Floats
from ..runtime.work import ONE_THREAD, Work
from ..text.wording import quoted
from .deformations import rotation
from .lab import Lab, estimate_cost, locate

CHANGES = {
    "Shift": Invariance.SHIFT,
    "Rotation": Invariance.ROTATION,
    "Rescaling": Invariance.RESCALING,
    "Any linear map": Invariance.LINEAR,
}
NO_DRIFT = 1e-5  # robust standard deviations; the iterations stop well below this
_MOST_RATIO = 1e6
_ROUNDING = 1e-12  # of an estimate's distance from the cloud, which a wild row can make huge
_MOST_SECONDS = 6.0  # for one estimate


def drift_text(drift: float) -> str:
    return "0" if drift < NO_DRIFT else f"{drift:,.0f}" if 10 <= drift < 1e7 else f"{drift:#.2g}"


@dataclass(frozen=True)
class Drifts:
    """How far an estimate lands from itself, after each change and the way back."""

    method: LocationMethod
    by_change: dict[str, float]
    refusal: str | None = None


def trial_maps(scale: Floats) -> dict[str, tuple[Floats, Floats]]:
    """A matrix and a shift for each of `CHANGES`. Every variable takes part."""
    d = len(scale)
    turn = np.linalg.multi_dot([np.eye(d), *(rotation(35, d, (j, j + 1)) for j in range(d - 1))])
    stretch, still = np.diag(np.resize([0.1, 3.0, 1.0], d)), np.zeros(d)
    general = (turn / scale[:, None]) @ stretch @ turn
    maps = (np.eye(d), 5 * scale), (turn, still), (stretch, still), (general, still)
    return dict(zip(CHANGES, maps, strict=True))


def equivariance(lab: Lab, work: Work = ONE_THREAD) -> list[Drifts]:
    cloud, rows = lab.data.cloud, []
    if cloud.scale.max() > _MOST_RATIO * cloud.scale.min():
        names = quoted(cloud.columns[j] for j in (cloud.scale.argmin(), cloud.scale.argmax()))
        raise InputError(
            f"The spreads of {names} differ by a factor of more than {_MOST_RATIO:,.0f}, so a "
            "rotation would lose the smaller to rounding. Use more similar units."
        )
    maps = trial_maps(cloud.scale)
    centred = cloud.values - cloud.centre
    moved = {name: cloud.with_values(centred @ m + shift) for name, (m, shift) in maps.items()}
    for method, step in work.each(LOCATIONS):
        drifts, refusal = {}, None
        try:
            if estimate_cost(method.key, lab.scatter, cloud.n, cloud.d) > _MOST_SECONDS:
                raise InputError("It is too slow for so many rows or variables. Choose fewer.")
            before = locate(cloud, method, lab.scatter, step.part(0, 0.2)).location - cloud.centre
            for (name, (matrix, shift)), part in step.part(0.2, 1).each(maps.items()):
                after = locate(moved[name], method, lab.scatter, part).location
                drift = lab.distance(np.linalg.solve(matrix.T, after - shift), before)
                rounding = _ROUNDING * lab.distance(before, 0 * before)
                drifts[name] = 0.0 if drift <= rounding else drift
        except InputError as error:
            refusal = str(error)
        rows.append(Drifts(method, drifts, refusal))
    return rows


def equivariance_cost(lab: Lab) -> float:
    n, d = lab.data.cloud.values.shape
    costs = (estimate_cost(method.key, lab.scatter, n, d) for method in LOCATIONS)
    return 5 * sum(cost for cost in costs if cost <= _MOST_SECONDS)
