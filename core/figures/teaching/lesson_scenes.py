"""A lesson's scene: a picture that does not give the answer away, and the film that does."""

import dataclasses
from collections.abc import Sequence
from functools import cache

import numpy as np

from ...inference.describe.ellipses import outline
from ...numerics.arrays import Floats, row_norms
from ...teaching.contenders import ALWAYS
from ...teaching.lessons import lesson_step
from ...teaching.lessons.steps import (
    Contaminating,
    Deforming,
    Moving,
    Parting,
    Shuffling,
    Spreading,
)
from ...teaching.reading import read
from ...teaching.robustness import Breakdown
from .. import base
from . import playground
from .blind_spot import parting_drawing
from .deformations import LabPicture
from .lesson_drawing import INK, Drawing, Panel, drawing, entry, film, window_axes
from .spread import spread_drawing

_MOST_RINGED = 8


def _moving(scene: Moving) -> list[Drawing]:
    """With the way that the points will go, and where the centres started."""
    first, last = scene.frames[0][0].points, scene.frames[-1][0].points
    rows = np.flatnonzero((first != last).any(axis=1))
    ways = np.hstack([first[rows], last[rows], np.full((len(rows), 2), np.nan)])
    readings = [read(sketch, setup) for sketch, setup, _ in scene.frames]
    drawings = []
    for place, (sketch, _, caption) in enumerate(scene.frames):
        (panel,), legend = playground.reading_panels(sketch, readings[place], beside=False)
        if 0 < len(rows) <= _MOST_RINGED:
            panel.line("ways", ways, base.RED, dash="2 5", opacity=0.6)
            panel.dots("movers", sketch.points[rows], [(base.RED, "circle")], hollow=True, size=9)
        panels = [panel]
        if scene.ghosts:
            panel.columns = 7
            panels.append(_errors(scene.ghosts, place))
            legend.append(entry("Average distance", base.RED))
        for key, centres in readings[0].centres.items():
            panel.line(f"{key} way", [centres[0], readings[place].centres[key][0]], INK, width=2)
        drawings.append(drawing(panels, legend, caption))
    return drawings


def _errors(ghosts: Sequence[Floats], place: int) -> Panel:
    every = np.vstack(ghosts)
    x, y = window_axes(np.vstack([every, -every]), 1.1, ticks=4)
    panel = Panel("errors", "Other samples' estimates, about the true centre", x, y, 5, 420, True)
    ring = outline(np.zeros(2), np.eye(2), float(row_norms(ghosts[place]).mean()))
    panel.line("average", ring, base.RED, width=2)
    panel.dots("ghosts", ghosts[place], [(base.RED, "circle")], size=2.6, opacity=0.6)
    panel.text("centre", (0, 0), "+", shift=(-4, 0))
    return panel


def _so_far(found: Breakdown, place: int) -> Drawing:
    """The rest of the curves would answer the next step."""
    ahead = np.arange(len(found.counts))[:, None] > place
    centres = {key: np.where(ahead, np.nan, rows) for key, rows in found.centres.items()}
    return playground.breakdown_drawing(dataclasses.replace(found, centres=centres), place)


def _played(drawings: list[Drawing], slowest: int = 700) -> tuple[Drawing, str]:
    return drawings[0], film(drawings, pace=min(slowest, 4_000 // len(drawings)))


@cache
def scene_pictures(lesson: str, place: int) -> tuple[Drawing, str]:
    match lesson_step(lesson, place).scene:
        case Moving() as scene:
            return _played(_moving(scene), 190 if len(scene.frames) > 10 else 450)
        case Deforming(lab, route, amounts, raw):
            stops = lab.shuffled_along(lab.sweep(route, sorted(amounts)), ALWAYS)
            start, whole = (
                LabPicture(lab, route, known, raw=raw, lesson=True)
                for known in ({amounts[0]: stops[amounts[0]]}, stops)
            )
            return start.drawing(amounts[0]), whole.film(amounts)
        case Shuffling(frames, real):
            last = frames[-1][1]
            return _played([playground.shuffle_drawing(*it, last, not real) for it in frames])
        case Contaminating(found, places):
            return _played([_so_far(found, at) for at in places])
        case Spreading() as scene:
            return _played([spread_drawing(scene, at) for at in range(len(scene.frames))], 900)
        case Parting() as scene:
            first, reel = _played([parting_drawing(scene, at) for at in range(len(scene.frames))])
            if scene.shows != "signs":
                return first, reel
            return first | {"panels": first["panels"][:1], "legend": first["legend"][:1]}, reel
