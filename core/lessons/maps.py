"""The lessons that are played in the deformation lab."""

import math
from functools import cache

import numpy as np

from ..figures.teaching.deformations import LabPicture
from ..numerics.arrays import Floats, row_norms
from ..samples.design import as_grouped
from ..tables.examples import EXAMPLES, load_example
from ..tables.sample import make_sample
from ..teaching.contenders import A1, ALWAYS, M1, STANDARDISED
from ..teaching.deformations import MAP_FAMILIES, Route
from ..teaching.equivariance import NO_DRIFT, drift_text
from ..teaching.lab import Lab, Stop
from ..text.numbers import format_statistic, p_equals
from .record import Lesson, LessonStep, Trial


@cache
def _lab(example: str) -> Lab:
    sample = make_sample(load_example(example), EXAMPLES[example].selection)
    return Lab(as_grouped(sample.x, sample.groups), "dumbgen")


def _trial(example: str, kind: str, amount: float, raw: bool = False) -> tuple[Lab, Stop, Trial]:
    lab, family = _lab(example), MAP_FAMILIES[kind]
    route, (low, high) = Route(family, lab.data.cloud.columns), sorted((family.neutral, amount))
    amounts = sorted((at for at in family.grid if low <= at <= high), reverse=amount < high)
    chosen = EXAMPLES[example].selection
    settings = {"lab": "deform", "deform": kind, f"{kind}-by": repr(amount), "raw": str(int(raw))}
    settings |= {"data": example, "columns": ",".join(chosen.columns), "scatter": lab.scatter}
    settings |= {"group": chosen.group or ""}
    settings |= (
        dict(zip("xy", chosen.columns, strict=False)) if len(chosen.columns) > 2 else {"swap": "0"}
    )
    stops = lab.shuffled_along(lab.sweep(route, amounts), ALWAYS)
    start, whole = (
        LabPicture(lab, route, known, raw=raw, lesson=True)
        for known in ({family.neutral: stops[family.neutral]}, stops)
    )
    trial = Trial(start.drawing(family.neutral), whole.film(), "deformations", settings)
    return lab, whole.found[amount], trial


def _value(stop: Stop, key: str) -> str:
    return format_statistic(stop.tests[key].statistic)


def _direction(lab: Lab, stop: Stop, key: str) -> dict[str, bool]:
    change = stop.tests[key].statistic - lab.start.tests[key].statistic
    return {"It falls": change < -1e-6, "It stays": abs(change) <= 1e-6, "It rises": change > 1e-6}


def _centimetres() -> LessonStep:
    lab, stop, trial = _trial("skulls3", "units", 0.1)
    before, after = lab.shuffled(lab.start, [M1]).tests[M1], stop.tests[M1]
    return LessonStep(
        f"M1 finds that skulls of three epochs differ ({p_equals(before.pvalue)}). A colleague "
        "measures their breadth, mb, in centimetres instead of millimetres.",
        "Does the colleague find the difference too?",
        {"Yes: the skulls are the same": after.rejects, "No": not after.rejects},
        f"M1 now gives {p_equals(after.pvalue)}. M measures with a ruler, and breadth now adds "
        "almost nothing to a distance, so its medians move: follow the discs in the "
        "third picture.",
        trial,
    )


def _a_holds() -> LessonStep:
    lab, stop, trial = _trial("skulls3", "units", 10.0)
    return LessonStep(
        f"A1 whitens the cloud first, and gives {_value(lab.start, A1)}. This time breadth is "
        "multiplied by 10.",
        "What happens to A1?",
        _direction(lab, stop, A1),
        f"Computed afresh, A1 is {_value(stop, A1)}, while M1 has gone to {_value(stop, M1)}. The "
        "scatter grows with the units, so whitening divides them out: the second picture never "
        "moved.",
        trial,
    )


def _turning() -> LessonStep:
    lab, stop, trial = _trial("skulls3", "rotation", 90.0)
    return LessonStep(
        "Back in millimetres, the cloud is turned by 90°.",
        "What happens to M1?",
        _direction(lab, stop, M1),
        f"M1 is {_value(stop, M1)} all the way. A turn keeps every distance. So M suits variables "
        "that share a natural unit, such as places on a map.",
        trial,
    )


def _whitened(lab: Lab, stop: Stop) -> Floats:
    return stop.whitening.apply(lab.deformed(stop.matrix).cloud.values)


def _shape_survives() -> LessonStep:
    lab, stop, trial = _trial("hemophilia", "shear", -3.0, raw=True)
    before, after = (_whitened(lab, one) for one in (lab.start, stop))
    change = np.abs(row_norms(np.diff(after, axis=0)) - row_norms(np.diff(before, axis=0))).max()
    angle = abs(math.degrees(math.atan2(stop.turn[0, 1], stop.turn[0, 0])))
    rigid = change < NO_DRIFT
    return LessonStep(
        "Whitening rescales a cloud until it is round. These blood measurements are sheared, and "
        "whitened again.",
        "What does the whitened cloud do?",
        {
            "It is sheared too": not rigid,
            "It only turns": rigid and angle > 0.1,
            "It does not move": rigid and angle <= 0.1,
        },
        f"It turned by {angle:.0f}°, and distances between its points changed by "
        f"{drift_text(change)}. A round cloud is round at any angle, so whitening undoes a "
        "deformation only up to a rotation.",
        trial,
    )


def _mapped_back() -> LessonStep:
    _, stop, trial = _trial("hemophilia", "shear", -3.0)
    spatial, affine = (stop.drifts[name].max() for name in (M1, A1))
    return LessonStep(
        "Each group's median is found in the sheared cloud, by M (discs) and by A (pins), and "
        "mapped back to the original units.",
        "Which land where they started?",
        {
            "Both": max(spatial, affine) < NO_DRIFT,
            "Only A's": affine < NO_DRIFT <= spatial,
            "Neither": min(spatial, affine) >= NO_DRIFT,
        },
        f"M's medians moved by up to {drift_text(spatial)} standard deviations, and A's by "
        f"{drift_text(affine)}. A takes spatial medians in the whitened cloud, and a spatial "
        "median follows the rotation that whitening leaves over.",
        trial,
    )


def _correlated() -> LessonStep:
    lab, stop, trial = _trial("skulls3", "rho", 0.99)
    moved = {key: not stop.tests[key].same_as(lab.start.tests[key]) for key in ALWAYS}
    return LessonStep(
        "The skulls' four variables are mixed until the cloud is almost a needle.",
        "Which statistics stay the same?",
        {
            "All three": not any(moved.values()),
            "A1 and standardised M1": moved == {M1: True, A1: False, STANDARDISED: False},
            "Only A1": moved == {M1: True, A1: False, STANDARDISED: True},
        },
        f"A1 is {_value(stop, A1)} throughout. M1 goes from {_value(lab.start, M1)} to "
        f"{_value(stop, M1)}, and standardising does not help ({_value(stop, STANDARDISED)}): it "
        "undoes units, but not a mixing of variables. Whitening undoes both.",
        trial,
    )


UNITS = Lesson(
    "units",
    "Units",
    "Why do units matter?",
    [_centimetres, _a_holds, _turning],
    "M changes with the units of the variables. A does not.",
)
WHITENING = Lesson(
    "whitening",
    "Whitening",
    "What does whitening do?",
    [_shape_survives, _mapped_back, _correlated],
    "Whitening undoes any linear map up to a rotation, and a spatial median follows a rotation.",
)
