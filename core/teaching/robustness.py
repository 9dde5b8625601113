"""Breakdown and influence: what bad points do to an estimate. All groups count as one cloud."""

import contextlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..location import LOCATIONS
from ..numerics.arrays import Floats, Integers
from ..runtime.work import ONE_THREAD, Work
from ..samples.cloud import Cloud
from ..scatter import SCATTERS
from .lab import estimate_cost, locate
from .reading import Setup, refusal_on
from .sketch import BOX, Sketch

FAR = np.array([960.0, 280.0])  # 1,000 units
BROKEN = float(BOX[0])  # the width of the canvas
_MOST_SHARE = 0.6
_MOST_STOPS = 30
_FARTHER = 1_000  # times as far, to see whether an estimate follows


def _centre(points: Floats, key: str, setup: Setup) -> Floats:
    options = setup.options_for(key, len(points))
    return locate(Cloud(points, ("x", "y")), LOCATIONS[key], setup.scatter, **options).location


def _centres(clouds: list[Floats], key: str, setup: Setup, work: Work) -> Floats:
    """NaN where the estimate does not exist."""
    found = np.full((len(clouds), 2), np.nan)
    for place, points in enumerate(clouds):
        with contextlib.suppress(InputError):
            found[place] = _centre(points, key, setup)
        work.report((place + 1) / len(clouds))
    return found


@dataclass(frozen=True)
class Breakdown:
    sketch: Sketch
    order: Integers  # in which the points leave
    counts: list[int]
    centres: dict[str, Floats]  # a row for each count
    broken: dict[str, NDArray[np.bool_]]  # for each count: does it follow them however far they go?
    theory: dict[str, float | None]  # for this many points, so each is one of the `shares`
    notes: list[str]

    @property
    def shares(self) -> Floats:
        return np.array(self.counts) / len(self.order)

    def bias(self, key: str) -> Floats:
        return np.hypot(*(self.centres[key] - self.centres[key][0]).T)

    def broke_at(self, key: str) -> float | None:
        """The first share tried at which the estimate broke down."""
        return next((float(share) for share in self.shares[self.broken[key]]), None)

    def share_text(self, share: float) -> str:
        n = len(self.order)
        return f"{round(share * n)} of {n} ({100 * share:.3g}%)"

    def nearest(self, share: float) -> int:
        return int(np.argmin(np.abs(self.shares - share)))


def sent_away(points: Floats, rows: Integers, times: float = 1) -> Floats:
    moved = points.copy()
    moved[rows] += times * FAR
    return moved


def breakdown(sketch: Sketch, setup: Setup, work: Work = ONE_THREAD) -> Breakdown:
    n, theory, notes = sketch.data.cloud.n, {}, []
    for key in setup.estimators:
        try:
            _centre(sketch.points, key, setup)
        except InputError as error:
            notes.append(f"Not drawn: {LOCATIONS[key].label}. {refusal_on(sketch.points, error)}")
        else:
            theory[key] = _theory(key, setup, n)
    order = np.random.default_rng(setup.seed).permutation(n)
    counts = _counts(n, [round(share * n) for share in theory.values() if share is not None])
    clouds = [sent_away(sketch.points, order[:c], times) for times in (1, _FARTHER) for c in counts]
    centres, broken = {}, {}
    for key, step in work.each(theory):
        near, far = _centres(clouds, key, setup, step).reshape(2, -1, 2)
        centres[key] = near
        broken[key] = _follows(*(np.hypot(*(found - near[0]).T) for found in (near, far)))
        if np.isnan(near).any():
            label = LOCATIONS[key].label
            notes.append(f"{label} does not exist at some shares, where its curve has a gap.")
    return Breakdown(sketch, order, counts, centres, broken, theory, notes)


def _follows(bias: Floats, farther: Floats) -> NDArray[np.bool_]:
    """A large bias is no breakdown if it is bounded, and a small one is if it keeps growing."""
    grows = farther > np.fmax(BROKEN, 30 * bias)
    # An estimate that picks some of the points may pick others, or not exist, when they go farther.
    went_with_them = (bias > BROKEN) & ~(farther > bias / 2)
    return grows | went_with_them


def _counts(n: int, limits: list[int]) -> list[int]:
    """Even steps, and both sides of each breakdown point."""
    most = max(1, round(_MOST_SHARE * n))
    step = next(step for step in (1, 2, 5, 10, most) if most <= step * _MOST_STOPS)
    return sorted({1, most, *range(0, most, step), *limits, *(limit - 1 for limit in limits)})


def _theory(key: str, setup: Setup, n: int) -> float | None:
    """An estimator that whitens is guaranteed only as far as its scatter is."""
    method = LOCATIONS[key]
    own = method.breakdown(n, 2, method.settings(setup.options_for(key, n)))
    if own is None or method.default_scatter is None:
        return own
    return max(1 / n, min(own, SCATTERS[setup.scatter].breakdown(n, 2)))


def breakdown_cost(setup: Setup, n: int) -> float:
    return 2 * _MOST_STOPS * sum(estimate_cost(key, setup.scatter, n) for key in setup.estimators)


@dataclass(frozen=True)
class Influence:
    key: str
    centre: Floats
    across: Floats
    up: Floats
    shifts: Floats  # [up, across]: how far the estimate moves when a point is added there
    mean_shifts: Floats


def _grid(key: str, setup: Setup, n: int) -> tuple[int, int]:
    cost = estimate_cost(key, setup.scatter, n)
    return (33, 21) if cost < 7e-4 else (25, 16) if cost < 0.01 else (17, 11)


def influence(sketch: Sketch, key: str, setup: Setup, work: Work = ONE_THREAD) -> Influence:
    points, n = sketch.points, sketch.data.cloud.n
    try:
        centre = _centre(points, key, setup)
    except InputError as error:
        raise InputError(refusal_on(points, error)) from None
    across, up = (np.linspace(0, *side) for side in zip(BOX, _grid(key, setup, n), strict=True))
    added = np.stack(np.meshgrid(across, up), axis=-1)
    clouds = [np.vstack([points, point]) for point in added.reshape(-1, 2)]
    moved = _centres(clouds, key, setup, work).reshape(added.shape)
    if np.isnan(moved).all():
        raise InputError(f"{LOCATIONS[key].label} does not exist once a point is added. Add more.")
    of_mean = np.linalg.norm(added - points.mean(axis=0), axis=-1) / (n + 1)
    return Influence(key, centre, across, up, np.linalg.norm(moved - centre, axis=-1), of_mean)


def influence_cost(key: str, setup: Setup, n: int) -> float:
    return float(np.prod(_grid(key, setup, n))) * estimate_cost(key, setup.scatter, n)
