"""What a lesson is made of: a question to predict, a scene that tries it, and the reason."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..deformations import Route
from ..lab import Lab
from ..reading import Setup
from ..robustness import Breakdown
from ..shuffling import Shuffles
from ..sketch import Sketch


@dataclass(frozen=True)
class Moving:
    frames: Sequence[tuple[Sketch, Setup, str]]  # each with its caption
    beside: bool = False  # the whitened cloud and the test


@dataclass(frozen=True)
class Deforming:
    lab: Lab
    route: Route
    amounts: Sequence[float]
    raw: bool = False


@dataclass(frozen=True)
class Shuffling:
    shuffles: Shuffles
    count: int


@dataclass(frozen=True)
class Contaminating:
    breakdown: Breakdown
    place: int


Scene = Moving | Deforming | Shuffling | Contaminating


@dataclass(frozen=True)
class Step:
    situation: str
    question: str
    choices: dict[str, bool]  # each prediction, and whether the computation bore it out
    why: str
    scene: Scene
    page: str  # where to go on trying, with the settings of a link
    settings: dict[str, str]


@dataclass(frozen=True)
class Lesson:
    key: str
    name: str
    title: str
    steps: dict[str, Callable[[], Step]]  # by their headings; each is computed when it is opened
