"""A lesson's scene: a picture that does not give the answer away, and the film that does."""

from functools import cache

import numpy as np

from ...teaching.contenders import ALWAYS
from ...teaching.lessons import lesson_step
from ...teaching.lessons.steps import Contaminating, Deforming, Moving, Shuffling
from ...teaching.reading import read
from .. import base
from ..analysis.centres import estimator_style
from . import playground
from .deformations import LabPicture
from .lesson_drawing import Drawing, drawing, film

_MOST_RINGED = 8


def _moving(scene: Moving) -> list[Drawing]:
    """With the way that the points will go, and where the centres started."""
    first, last = scene.frames[0][0].points, scene.frames[-1][0].points
    rows = np.flatnonzero((first != last).any(axis=1))
    ways = np.hstack([first[rows], last[rows], np.full((len(rows), 2), np.nan)])
    readings = [read(sketch, setup) for sketch, setup, _ in scene.frames]
    drawings = []
    for (sketch, _, caption), reading in zip(scene.frames, readings, strict=True):
        panels, legend = playground.reading_panels(sketch, reading, scene.beside)
        if 0 < len(rows) <= _MOST_RINGED:
            panels[0].line("ways", ways, base.RED, dash="2 5", opacity=0.6)
            panels[0].dots(
                "movers", sketch.points[rows], [(base.RED, "circle")], hollow=True, size=9
            )
        for key, centres in readings[0].centres.items() if len(sketch.used) == 1 else ():
            panels[0].line(
                f"{key} way",
                [centres[0], reading.centres[key][0]],
                estimator_style(key)[0],
                width=3,
            )
        drawings.append(drawing(panels, legend, caption))
    return drawings


@cache
def scene_pictures(lesson: str, place: int) -> tuple[Drawing, str]:
    match lesson_step(lesson, place).scene:
        case Moving() as scene:
            drawings = _moving(scene)
            return drawings[0], film(drawings, pace=2_800 // len(drawings))
        case Deforming(lab, route, amounts, raw):
            stops = lab.shuffled_along(lab.sweep(route, sorted(amounts)), ALWAYS)
            start, whole = (
                LabPicture(lab, route, known, raw=raw, headline=False)
                for known in ({amounts[0]: stops[amounts[0]]}, stops)
            )
            return start.drawing(amounts[0], curves=False), whole.film(amounts)
        case Shuffling(shuffles, count):
            first = playground.shuffle_drawing(shuffles, 0, count)
            return first, playground.shuffle_film(shuffles, 0, count)
        case Contaminating(found, last):
            first = playground.breakdown_drawing(found, 0)
            return first | {"panels": first["panels"][:1]}, playground.breakdown_film(found, last)
