"""The centres, ellipses and test of a sketch, quickly enough to follow a drag."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..errors import InputError
from ..inference.describe.ellipses import GroupPicture, describe_groups
from ..inference.groups import GROUP_TESTS, bare_test, group_test_cost, guarded_test
from ..location import LOCATIONS
from ..notes import BLIND_SPOT, Note, without
from ..numerics.arrays import Floats
from ..results import TestResult
from ..runtime.work import Work
from ..samples.design import as_grouped
from ..scatter import SCATTERS, resolve_scatter, scatter_cost
from ..text.wording import counted, listing
from .lab import locate
from .sketch import GROUPS, Sketch

RESAMPLES = 999
_RESAMPLES_ON_THE_MOVE = 199  # the first of the same shuffles, where all would slow a drag
_ALL_RESAMPLES = 0.005  # estimated seconds up to which they do not
SIGN_TEST = GROUP_TESTS["Q-sign"]
_QUICK = 0.02  # estimated seconds that one part may take while a point moves
_THIN = 0.03


@dataclass(frozen=True)
class Setup:
    estimators: tuple[str, ...] = ("affine-median", "mean")
    statistic: str = "A1"
    scatter: str = "dumbgen"
    seed: int = 0
    kept: int = 75  # per cent of the rows, for estimators that trim
    options: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def options_for(self, key: str, n: int) -> dict[str, Any]:
        options = dict(self.options.get(key, {}))
        if not trims(key):
            return options
        settings = LOCATIONS[key].settings(options)
        if settings["weights"] != "binomial" or settings["k_n"] is not None:
            return options
        # Binomial weights are zero at the last k − 1 ranks up to k_n.
        kept, k = -(-self.kept * n // 100), settings["k"]
        if kept + k - 1 <= n:
            return options | {"k_n": kept + k - 1}
        # k_n may not pass the last rank, so the same weights are given one by one.
        left = np.arange(kept - 1.0, 0, -1)
        return options | {"weights": (1.0, *np.cumprod(left / (left + k - 1)).tolist())}


def trims(key: str) -> bool:
    return any(option.name == "k_n" for option in LOCATIONS[key].options)


@dataclass
class Reading:
    """Whatever does not exist is left out, and `notes` says why."""

    centres: dict[str, dict[int, Floats]] = field(default_factory=dict)  # by estimator and group
    whitens: bool = True  # False where the chosen scatter leaves the cloud as it is
    weights: Floats | None = None  # of the rows, where an estimator gives them; 1 is the largest
    picture: GroupPicture | None = None
    test: TestResult | None = None
    sign_test: TestResult | None = None
    refusal: str | None = None  # why there is no test
    waiting: list[str] = field(default_factory=list)  # the keys of what is held until the release
    notes: list[str] = field(default_factory=list)


def read(sketch: Sketch, setup: Setup, earlier: Reading | None = None) -> Reading:
    """With `earlier`, a point is on the move, and slow methods keep their values from there."""
    reading, n, work = Reading(), len(sketch.points), Work(setup.seed, 1)
    reading.whitens = SCATTERS[setup.scatter].whitens
    try:
        data = sketch.data
    except InputError as error:
        return Reading(refusal=str(error))
    reading.notes += _oddities(sketch.points)

    def waits(key: str, seconds: float) -> bool:
        if earlier is not None and seconds > _QUICK:
            reading.waiting.append(key)
        return key in reading.waiting

    whitening_cost = scatter_cost(setup.scatter, n, 2)
    if waits(setup.scatter, whitening_cost) and earlier:
        reading.picture = earlier.picture
    else:
        reading.picture = describe_groups(data, setup.scatter, work)
        if not _flat(sketch.points):  # the note on that says it all, in the canvas's terms
            reading.notes += map(_for_canvas, reading.picture.notes)

    refused: dict[str, list[str]] = {}
    for key in setup.estimators:
        method, q = LOCATIONS[key], len(sketch.used)
        cost = q * method.cost(-(-n // q), 2) + whitening_cost * bool(method.default_scatter)
        if waits(key, cost) and earlier:
            reading.centres[key] = earlier.centres.get(key, {})
        elif reason := _locate_groups(sketch, setup, key, reading):
            refused.setdefault(reason, []).append(method.label)
    reading.notes += [f"Not drawn: {listing(labels)}. {why}" for why, labels in refused.items()]

    if len(sketch.used) > 1:
        scatter = GROUP_TESTS[setup.statistic].scatter_if_taken(setup.scatter)
        cost = group_test_cost(setup.statistic, scatter, n, 2, RESAMPLES)
        if waits(setup.statistic, cost) and earlier:
            reading.test, reading.sign_test = earlier.test, earlier.sign_test
            reading.refusal = earlier.refusal
        else:
            hurried = earlier is not None and cost > _ALL_RESAMPLES
            count = _RESAMPLES_ON_THE_MOVE if hurried else RESAMPLES
            _test(sketch, setup.statistic, scatter, count, work, reading)
    return reading


def _locate_groups(sketch: Sketch, setup: Setup, key: str, reading: Reading) -> str | None:
    """Like the tests, estimators whiten by the scatter of all the points together."""
    method, cloud, reason = LOCATIONS[key], sketch.data.cloud, None
    centres = reading.centres[key] = {}
    for group, rows in zip(sketch.used, sketch.data.members(), strict=True):
        try:
            pooled = method.default_scatter and resolve_scatter(cloud, setup.scatter, Work(0, 1))
            found = locate(cloud.take(rows), method, pooled, **setup.options_for(key, len(rows)))
        except InputError as error:
            reason = refusal_on(sketch.points[rows], error, f" of group {GROUPS[group]}")
            continue
        centres[group] = found.location
        if not found.converged:
            reading.notes.append(f"{method.label} has not settled; its last value is drawn.")
        if "weights" in found.row_details:
            reading.weights = np.ones(cloud.n) if reading.weights is None else reading.weights
            weights = found.row_details["weights"][-2]  # those that gave the last centre
            reading.weights[rows] = weights / weights.max()
    return reason


def _test(
    sketch: Sketch, statistic: str, scatter: Any, count: int, work: Work, reading: Reading
) -> None:
    try:
        data = as_grouped(sketch.data, None)
        test = reading.test = guarded_test(data, statistic, scatter, count, work)
    except InputError as error:
        reading.refusal = refusal_on(sketch.points, error)
        return
    reading.notes += map(_for_canvas, without(BLIND_SPOT, test.notes))
    if GROUP_TESTS[statistic].misses_distant_groups:
        try:
            reading.sign_test = bare_test(data, SIGN_TEST.key, None, count, work)
        except InputError as error:
            reading.notes.append(f"There is no sign test. {refusal_on(sketch.points, error)}")


def _thickness(points: Floats) -> float:
    long, short = np.linalg.svd(points - points[0], compute_uv=False)[[0, -1]]
    return short / long if long and len(points) > 2 else 0.0


def _flat(points: Floats) -> bool:
    return _thickness(points) < 1e-9


def refusal_on(points: Floats, error: InputError, whose: str = "") -> str:
    """The library would say to drop a variable, which a canvas cannot do."""
    if len(points) > 2 and _flat(points):
        return f"The points{whose} lie on one line. Drag one of them off it."
    return _for_canvas(error.as_note("refused"))


def _for_canvas(message: Note) -> str:
    if not message.advice:
        return message
    return message.removesuffix(message.advice) + "Drag some points apart."


def _oddities(points: Floats) -> list[str]:
    notes, n = [], len(points)
    distinct = len(np.unique(points[:, 0] + 1j * points[:, 1]))
    if distinct < n:
        notes.append(f"{counted(n - distinct, 'point')} hidden under others; each still counts.")
    if n < 3:
        notes.append("Ellipses and whitening need at least three points. Add some.")
    elif _flat(points):
        where = "one spot" if distinct == 1 else "one line"
        notes.append(f"All the points lie on {where}, so the cloud cannot be whitened.")
    elif _thickness(points) < _THIN:
        notes.append("The points lie almost on one line, so whitening magnifies tiny moves.")
    return notes
