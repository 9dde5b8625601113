"""The lessons, in the order in which they build on each other."""

from functools import cache

from .blind_spot import BLIND_SPOT
from .contamination import CONTAMINATION
from .maps import UNITS, WHITENING
from .middle import MIDDLE
from .permutation import PERMUTATION
from .points import MEAN, WEIGHTS
from .record import LessonStep
from .spread import SPREAD

LESSONS = {
    lesson.key: lesson
    for lesson in (
        MEAN,
        UNITS,
        WHITENING,
        PERMUTATION,
        BLIND_SPOT,
        SPREAD,
        WEIGHTS,
        CONTAMINATION,
        MIDDLE,
    )
}
COURSE = [(key, place) for key, lesson in LESSONS.items() for place in range(len(lesson.steps))]


@cache
def lesson_step(key: str, place: int) -> LessonStep:
    return LESSONS[key].steps[place]()
