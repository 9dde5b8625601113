"""One cloud: estimates and ellipses over it."""

import dataclasses
from collections.abc import Mapping, Sequence

import numpy as np

from ...inference.describe.ellipses import data_radius
from ...location import LOCATIONS
from ...results import LocationResult
from ...samples.cloud import Cloud
from ...samples.whitening import Whitening
from ...scatter import SCATTERS
from .. import base
from .clouds import Mark, Ring, Scene, scene_of
from .projections import MOST_POINTS

_MARKS = (
    "circle",
    "square",
    "x",
    "diamond",
    "triangle-up",
    "star",
    "cross",
    "pentagon",
    "triangle-down",
    "hexagon",
    "hexagram",
    "triangle-left",
    "triangle-right",
    "star-triangle-up",
    "star-diamond",
)
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")


def estimator_style(key: str) -> tuple[str, str]:
    """An estimator's colour and symbol, the same on every page."""
    place = LOCATIONS.keys().index(key)
    colours = (base.BLUE, base.GREEN, base.ORANGE, *base.COLOURS[3:], base.RED, "#7A9A1E")
    return colours[place % len(colours)], _MARKS[place % len(_MARKS)]


def estimate_mark(result: LocationResult) -> Mark:
    return Mark(LOCATIONS[result.method].label, result.location, *estimator_style(result.method))


def plain_scene(cloud: Cloud, most: int = MOST_POINTS) -> Scene:
    return scene_of(cloud, [np.arange(cloud.n)], [("Rows", base.GREY, "circle")], most)


def estimates_scene(
    cloud: Cloud,
    estimates: Sequence[LocationResult],
    scatters: Mapping[str, Whitening],
    levels: Sequence[float],
    most: int = MOST_POINTS,
) -> Scene:
    """`scatters` are sized whitenings, each about its own centre."""
    rings, shape = [], "ellipse" if cloud.d > 1 else "interval"
    for key, whitening in scatters.items():
        place, name = SCATTERS.keys().index(key), f"{SCATTERS[key].label} {shape}"
        colour, dash = base.colour((0, 2, 1, 6, 3, 7)[place % 6]), _DASHES[place % len(_DASHES)]
        for level in sorted(levels):
            radius = data_radius(level, min(cloud.d, 2))
            about = f"{SCATTERS[key].label}, {100 * level:g}% data {shape}"
            rings.append(
                Ring(about, whitening.origin, whitening.matrix, radius, colour, False, dash, name)
            )
    marks = [estimate_mark(result) for result in estimates]
    return dataclasses.replace(plain_scene(cloud, most), marks=marks, rings=rings)
