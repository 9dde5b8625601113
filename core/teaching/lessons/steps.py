"""What a lesson is made of: a question to predict, a scene that tries it, and the reason."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from ...numerics.arrays import Floats
from ..deformations import Route
from ..false_findings import Samples
from ..hollow import Hollow
from ..lab import Lab
from ..reading import Setup
from ..robustness import Breakdown
from ..shuffling import Shuffles
from ..sketch import Sketch


@dataclass(frozen=True)
class Moving:
    frames: Sequence[tuple[Sketch, Setup, str]]  # each with its caption
    ghosts: Sequence[Floats] = ()  # for each frame, the errors of estimates in fresh samples


@dataclass(frozen=True)
class Deforming:
    lab: Lab
    route: Route
    amounts: Sequence[float]
    raw: bool = False


@dataclass(frozen=True)
class Shuffling:
    frames: Sequence[tuple[Shuffles, int]]  # each after so many shuffles
    real: bool = False  # the points keep their real labels


@dataclass(frozen=True)
class Contaminating:
    breakdown: Breakdown
    places: range


@dataclass(frozen=True)
class Parting:
    frames: Sequence[Hollow]
    shows: Literal["statistic", "pooled median", "signs"]


@dataclass(frozen=True)
class Spreading:
    frames: Sequence[Samples]
    curves: dict[str, Sequence[Samples]]  # those of earlier steps, by their test
    shown: int  # the sample that is drawn


Scene = Moving | Deforming | Shuffling | Contaminating | Parting | Spreading


@dataclass(frozen=True)
class Step:
    situation: str
    question: str
    choices: dict[str, bool]  # each prediction, and whether the computation bore it out
    why: str
    scene: Scene
    page: str  # where to go on trying, with a link's settings; the rest take their defaults
    settings: dict[str, str]


@dataclass(frozen=True)
class Lesson:
    key: str
    name: str
    title: str
    steps: dict[str, Callable[[], Step]]  # by their headings; each is computed when it is opened
    moral: str  # what to remember, for the end of the course
    seconds: float = 0.3  # about what a step takes to compute


def on_canvas(preset: str, sketch: Sketch, **settings: str) -> tuple[str, dict[str, str]]:
    """A step's page and settings, for these points in the Playground."""
    return "playground", {"preset": preset, "points": sketch.code, **settings}
