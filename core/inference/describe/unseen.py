"""Rows that lie far from the rest, but only in directions that a picture does not draw."""

from collections.abc import Iterable

import numpy as np

from ...numerics.arrays import Floats, Integers, row_norms
from ...samples.cloud import Cloud
from ...samples.whitening import Whitening
from .ellipses import confidence_radius, data_radius

_BY_CHANCE = 0.01  # that any row of a normal cloud is far
_MARGIN = 1.5  # standard deviations more, so that a mild tail is not worth a word
_STANDS_OUT = 0.5  # of the rows of a normal cloud, so many lie farther out in the picture


def unseen_rows(
    cloud: Cloud, robust: Whitening, panels: Iterable[Floats]
) -> tuple[Integers, Floats]:
    """The places of the far rows that stand out in no panel, and their robust distances from the
    centre. A panel draws `cloud.values @ panel`."""
    n, d, rows = cloud.n, cloud.d, robust.apply(cloud.values)
    distances = row_norms(rows)
    # Hotelling's radius allows for the error in the scatter, which may rest on half of the rows.
    far = confidence_radius(1 - _BY_CHANCE / n, max(n // 2, d + 1), d) + _MARGIN
    places = np.flatnonzero(distances > far)
    for panel in panels:
        seen = row_norms(rows[places] @ np.linalg.qr(robust.backward @ panel)[0])
        edge = data_radius(1 - _STANDS_OUT / n, panel.shape[1])
        places = places[seen <= edge]
    return places, distances[places]
