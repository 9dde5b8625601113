"""What a lesson is made of: a question to predict, a film that tries it, and the reason."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..figures.teaching.canvas import CanvasDrawing, film
from ..teaching.sketch import Sketch


@dataclass(frozen=True)
class Trial:
    """What a step shows, and where the student can go on trying."""

    before: CanvasDrawing  # which does not give the answer away
    film: str  # which does
    page: str
    settings: dict[str, str]  # of a link to that page; the rest take their defaults


@dataclass(frozen=True)
class LessonStep:
    situation: str
    question: str
    choices: dict[str, bool]  # each prediction, and whether the computation bore it out
    why: str
    trial: Trial


@dataclass(frozen=True)
class Lesson:
    key: str
    name: str
    title: str
    steps: Sequence[Callable[[], LessonStep]]  # each is computed when it is opened
    moral: str  # what to remember, for the end of the course
    seconds: float = 0.3  # about what a step takes to compute


def playground_trial(
    frames: Sequence[CanvasDrawing],
    preset: str,
    last: Sketch,
    slowest: int = 700,
    /,
    **settings: str,
) -> Trial:
    """A film of about four seconds, whose `last` points the Playground takes over."""
    reel = film(frames, pace=min(slowest, 4_000 // len(frames)))
    link = {"preset": preset, "points": last.code, **settings}
    return Trial(frames[0], reel, "playground", link)
