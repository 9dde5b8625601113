"""Means, medians and first values of the rows that share a label. Codes count from 0."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...numerics.arrays import Floats, Integers, column_medians
from ...runtime.kernel import kernel
from ...samples.labels import first_rows, members

_FEW_LABELS = 20  # a loop over so many has less overhead than pandas


def joint_codes(codes: Integers, *columns: NDArray[Any]) -> Integers:
    """A code for each combination with the columns' values, in order of first use."""
    for values in columns:
        codes = pd.factorize(codes * len(codes) + pd.factorize(values)[0])[0]
    return codes


def less_first(codes: Integers, rows: NDArray[Any]) -> NDArray[Any]:
    """Each row less the first with its label: exactly 0 where nothing changes."""
    return rows - rows[first_rows(codes)[codes]]


def less_means(codes: Integers | None, rows: Floats) -> Floats:
    """Each row less the mean of its label; without labels, the rows themselves."""
    return rows if codes is None else rows - means_by(codes, rows)[codes]


def medians_by(codes: Integers, rows: Floats) -> Floats:
    if rows.ndim == 1:
        return medians_by(codes, rows[:, None])[:, 0]
    if codes.max() > max(rows.shape[1], _FEW_LABELS):
        return pd.DataFrame(rows).groupby(codes).median().to_numpy()
    return np.array([column_medians(rows[own]) for own in members(codes)])


def means_by(codes: Integers, rows: Floats) -> Floats:
    if rows.ndim == 1:
        return means_by(codes, rows[:, None])[:, 0]
    sizes = np.bincount(codes)
    if len(sizes) == 1:
        return np.einsum("ij->j", rows)[None] / len(rows)
    sums = np.zeros((len(sizes), rows.shape[1]))
    _add_up(np.array(codes, np.intp), np.require(rows, float, ["C", "W"]), sums)
    return sums / sizes[:, None]


@kernel
def _add_up(codes: Integers, rows: Floats, sums: Floats) -> None:
    for i, code in enumerate(codes):
        for j in range(rows.shape[1]):
            sums[code, j] += rows[i, j]


def centred_within(
    codes: Integers, rows: Floats, shares: Floats, count: int
) -> tuple[Floats, Floats]:
    """The rows less their label's mean, and those means. A label's shares add up to 1."""
    centred, means = np.empty(rows.shape), np.zeros((count, rows.shape[1]))
    _take_means_out(codes.astype(np.intp), np.ascontiguousarray(rows), shares, means, centred)
    return centred, means


@kernel
def _take_means_out(
    codes: Integers, rows: Floats, shares: Floats, means: Floats, centred: Floats
) -> None:
    for i, code in enumerate(codes):
        mean, row, share = means[code], rows[i], shares[i]
        for j in range(len(row)):
            mean[j] += share * row[j]
    for i, code in enumerate(codes):
        for j in range(rows.shape[1]):
            centred[i, j] = rows[i, j] - means[code, j]
