"""Array types, and the small matrix functions that every method needs."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[Any]


def row_norms(rows: Floats) -> Floats:
    return np.sqrt(np.einsum("...j,...j->...", rows, rows))


def spatial_signs(rows: Floats) -> Floats:
    """U(z) = z/‖z‖ for each row, with U(0) = 0."""
    norms = row_norms(rows)
    return rows / np.where(norms > 0, norms, 1.0)[..., None]


def unit_columns(columns: Floats) -> Floats:
    """Each scaled to length 1, so that its sum has variance 1 under sign flips."""
    return spatial_signs(columns.T).T


def symmetric_power(matrix: Floats, power: float) -> Floats:
    """A power of a well-conditioned positive definite matrix."""
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * values**power) @ vectors.T


def column_medians(rows: Floats) -> Floats:
    """np.median along the rows, which has less overhead by sorting when they are few."""
    n = len(rows)
    if n > 2_000:
        return np.array([np.median(column) for column in rows.T])
    ordered = np.sort(rows, axis=0)
    return ordered[(n - 1) // 2] / 2 + ordered[n // 2] / 2


def typical_sizes(offsets: Floats, otherwise: float = 0.0) -> Floats:
    """Each column's median size among those that are not 0, so that a rare answer is no outlier."""
    sizes = np.abs(offsets.T, order="C")
    sizes.sort(axis=1)
    (d, n), zeros = sizes.shape, np.sum(sizes == 0, axis=1)
    middle = np.minimum([(zeros + n - 1) // 2, (zeros + n) // 2], n - 1)
    return np.where(zeros < n, sizes[np.arange(d), middle].mean(axis=0), otherwise)
