"""Robust principal components, from the spatial signs of the standardised rows."""

import numpy as np

from ...errors import InputError
from ...numerics.arrays import Floats, Integers, row_norms, spatial_signs
from ...numerics.medians import median_point
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...scatter.diagonal import robust_scales
from .axes import Axes, signs_of_largest

_BLOCK = 256  # rows
_FAR = 3.0  # robust standard deviations
_NO_SPREAD = 1e-12  # of the first axis's, squared


def components_cost(n: int, d: int) -> float:
    side = min(n, d)
    return 2e-3 + n * d * (1.5e-7 + 2e-10 * side) + 2e-10 * side**3


def principal_axes(cloud: Cloud, count: int, work: Work) -> Axes:
    """The first `count`, or as many as the rows span."""
    scale, middle = robust_scales(cloud), cloud.centre
    rows = (cloud.values - middle) / scale
    median = median_point(rows, work.part(0, 0.5))
    rows -= median
    lengths = row_norms(rows)
    if not lengths.any():
        raise InputError(
            "Every row is the same, so there is no direction to draw. Choose variables that vary."
        )
    rows[lengths <= 1e-9] = 0  # on the median, but for rounding
    directions = _sign_directions(spatial_signs(rows))
    directions = directions * signs_of_largest(directions)
    work.report(0.9)

    # The signs' own eigenvalues are nearer to each other than the variances, so measure those.
    usual = rows[_not_far(lengths)]
    along = usual @ directions
    variances = np.einsum("ij,ij->j", along, along)
    first = np.argsort(-variances, kind="stable")[:count]
    directions, shares = directions[:, first], variances[first] / variances.sum()
    # One wild cell among many variables does not make its row far, so cells are capped too.
    loadings = _correlations(usual.clip(-_FAR, _FAR, out=usual), along[:, first])
    return Axes(
        centre=middle + median * scale,
        scale=scale,
        directions=directions,
        scores=rows @ directions,
        loadings=loadings,
        eigenvalues=variances[first] / len(usual),
        shares=shares,
    )


def _sign_directions(signs: Floats) -> Floats:
    """The eigenvectors of Σ UU', from the smaller of the d × d and n × n products."""
    wide = signs.shape[1] > len(signs)
    values, vectors = np.linalg.eigh(_products(signs.T if wide else signs))
    spanned = np.flatnonzero(values > _NO_SPREAD * values[-1])[::-1]
    vectors = vectors[:, spanned]
    return signs.T @ (vectors / np.sqrt(values[spanned])) if wide else vectors


def _products(tall: Floats) -> Floats:
    """tallᵀ tall. A thin one goes in blocks, as BLAS's threads would mostly wait for each other."""
    step = _BLOCK if tall.shape[1] <= 100 else len(tall)
    blocks = (tall[start : start + step] for start in range(0, len(tall), step))
    return np.asarray(sum(block.T @ block for block in blocks))


def _not_far(lengths: Floats) -> Integers:
    """The lengths of normal rows are about normal themselves in the power 2/3."""
    roots = lengths[lengths > 1e-9] ** (2 / 3)
    middle = np.median(roots)
    limit = middle + max(_FAR * 1.4826 * np.median(np.abs(roots - middle)), middle / 3)
    return lengths <= limit**1.5


def _correlations(first: Floats, second: Floats) -> Floats:
    """Of each column of one with each of the other; 0 for a constant."""
    first, second = first - first.mean(axis=0), second - second.mean(axis=0)
    sizes = [np.where((size := row_norms(it.T)) > 1e-9, size, np.inf) for it in (first, second)]
    return (first.T @ second / np.outer(*sizes)).clip(-1, 1)
