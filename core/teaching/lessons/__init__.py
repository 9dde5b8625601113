"""The lessons, in the order in which they build on each other."""

from functools import cache

from .maps import UNITS, WHITENING
from .points import CONTAMINATION, MEAN, PERMUTATION, WEIGHTS
from .steps import Step

LESSONS = {
    lesson.key: lesson for lesson in (MEAN, UNITS, WHITENING, PERMUTATION, WEIGHTS, CONTAMINATION)
}


@cache
def lesson_step(key: str, place: int) -> Step:
    return list(LESSONS[key].steps.values())[place]()
