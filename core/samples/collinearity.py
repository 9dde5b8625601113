"""Which variables follow from the others."""

from typing import Any

import numpy as np

from ..numerics.arrays import Floats, row_norms, spatial_signs

_MOST_ROWS = 20_000  # that are looked at first


def redundant_columns(rows: Floats, resolution: float) -> list[int]:
    """The columns that follow from those before them."""
    rows = rows[:: 1 + len(rows) // _MOST_ROWS]
    signs = spatial_signs(rows * (row_norms(rows) > resolution)[:, None])
    triangle: Any = np.linalg.qr(signs, mode="r")
    basis, redundant = np.empty((len(triangle), 0)), []
    least = 10 * resolution * np.linalg.norm(triangle)
    for j, column in enumerate(triangle.T):
        for _ in range(2):  # once leaves rounding error of the size that is tested for
            column = column - basis @ (basis.T @ column)
        if (size := np.linalg.norm(column)) > least:
            basis = np.column_stack([basis, column / size])
        else:
            redundant.append(j)
    return redundant


def dependent_columns(rows: Floats, resolution: float) -> list[int]:
    """The columns of a linear relation that every row meets, or none."""
    if len(rows) > _MOST_ROWS:  # what a few rows clearly span, all of them span
        some = rows[:: 2 * len(rows) // _MOST_ROWS + 1]
        if not dependent_columns(some, max(1e-6, 100 * resolution)):
            return []
    norms = row_norms(rows)
    # As unit vectors, so that a wild row counts as one row.
    signs = spatial_signs(rows * (norms > resolution)[:, None])
    spectrum = np.linalg.eigvalsh(signs.T @ signs)
    if spectrum[0] > max(1e-10, resolution) * spectrum[-1]:
        return []
    _, singular, directions = np.linalg.svd(np.linalg.qr(signs, mode="r"))
    if len(singular) == rows.shape[1] and singular[-1] > 10 * resolution * singular[0]:
        return []
    return involved_columns(directions[-1])


def involved_columns(normal: Floats) -> list[int]:
    return np.flatnonzero(np.abs(normal) > 1e-5 * np.abs(normal).max()).tolist()
