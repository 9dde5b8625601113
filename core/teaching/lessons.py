"""The lessons, in the order in which they build on each other."""

from functools import cache

from .lesson_steps import Step
from .lessons_maps import UNITS, WHITENING
from .lessons_points import CONTAMINATION, MEAN, PERMUTATION, WEIGHTS

LESSONS = {
    lesson.key: lesson for lesson in (MEAN, UNITS, WHITENING, PERMUTATION, WEIGHTS, CONTAMINATION)
}


@cache
def lesson_step(key: str, place: int) -> Step:
    return list(LESSONS[key].steps.values())[place]()
