"""Chakraborty and Chaudhuri's median: the coordinatewise median in a basis of d + 1 rows."""

import math
import operator
from typing import Any

import numpy as np

from .. import citations
from ..errors import InputError
from ..methods import AFFINE_BY_ROW_INDEX, Option
from ..notes import info
from ..numerics.arrays import Floats, column_medians, row_norms, spatial_signs
from ..results import ScatterResult
from ..runtime.work import Work
from ..samples.cloud import Cloud
from .record import LocationFit, LocationMethod
from .tr_basis import MOST_CASES, best_basis, count_cases, search_seconds

NAME = "The transformation–retransformation median"
MOST_VARIABLES = 20


def fit(cloud: Cloud, scatter: ScatterResult, work: Work, *, basis: Any) -> LocationFit:
    n, d = cloud.n, cloud.d
    whitening = scatter.whitening
    rows = whitening.apply(cloud.values)
    notes = []
    chosen = _search(cloud, rows, work) if basis is None else _named_basis(cloud, basis)
    edges = rows[chosen[1:]] - rows[chosen[0]]
    if np.linalg.cond(spatial_signs(edges)) > 1e12:
        raise InputError(
            f"The basis, {cloud.name_rows(chosen)}, is flat and spans no axes. Choose other rows."
        )
    exhaustive = count_cases(n, d) <= MOST_CASES
    to_basis = np.linalg.inv(edges)
    coordinates = rows @ to_basis  # not yet about the origin, which may be a wild row
    median = column_medians(np.delete(coordinates, chosen, axis=0))
    centre, origin = median @ edges, coordinates[chosen[0]]
    coordinates, median = coordinates - origin, median - origin

    v_matrix = _v_matrix(to_basis)
    det_v = float(np.linalg.det(v_matrix))
    if basis is None and not exhaustive:
        text = (
            f"There are more than {MOST_CASES:,} bases, so a seeded search chose one. Its det "
            f"V is {det_v:.4f}; the least possible is 1."
        )
        notes.append(info("sampled", text))
    variance = _median_variance(np.delete(rows, chosen, axis=0) - centre)
    return LocationFit(
        whitening.restore(centre),
        None if variance is None else whitening.restore_matrix(variance * v_matrix),
        notes=tuple(notes),
        details={
            "basis": chosen if cloud.positions is None else cloud.positions[chosen].tolist(),
            "det_v": det_v,
            "exhaustive": exhaustive if basis is None else None,
            "median_in_basis": median,
        },
        row_details={"coordinates": coordinates, "basis_rows": chosen},
    )


def _search(cloud: Cloud, rows: Floats, work: Work) -> list[int]:
    if cloud.d > MOST_VARIABLES:
        raise InputError(
            f"The search for a basis is limited to {MOST_VARIABLES} variables. Choose fewer, name "
            "the basis, or use the affine median."
        )
    found = best_basis(rows, work)
    if found is None:
        raise InputError(
            f"No {cloud.d + 1} rows were found that span all the variables: most rows are equal or "
            "lie on a plane. Name the basis, or use the affine median."
        )
    return found


def _named_basis(cloud: Cloud, basis: Any) -> list[int]:
    positions = np.arange(cloud.n) if cloud.positions is None else cloud.positions
    try:
        rows = [int(np.flatnonzero(positions == operator.index(row))[0]) for row in basis]
    except (TypeError, IndexError):
        rows = []
    if len(rows) != cloud.d + 1 or len(set(rows)) != len(rows):
        raise InputError(
            f"basis must be the positions, counted from 0, of {cloud.d + 1} different complete "
            f"rows, the origin first; not {basis!r}."
        )
    return rows


def _v_matrix(to_basis: Floats) -> Floats:
    """V = J⁻¹ D J⁻ᵀ of Theorem 3.1."""
    normals = spatial_signs(to_basis.T)
    signs = 2 / np.pi * np.arcsin(np.clip(normals @ normals.T, -1, 1))
    np.fill_diagonal(signs, 1.0)
    back = np.linalg.inv(normals)
    return back @ signs @ back.T


def _median_variance(offsets: Floats) -> float | None:
    """c/n, with c = (2g(0))⁻² and g a marginal density of the spherical law."""
    n, d = offsets.shape
    if n < 4:
        return None
    if d == 1:  # from the order statistics that bound the median's own 95% interval
        ordered, depth = np.sort(offsets[:, 0]), max(0, round(n / 2 - math.sqrt(n)))
        width = ordered[n - 1 - depth] - ordered[depth]
        return float(width * n / (n - 1 - 2 * depth)) ** 2 / (4 * n) or None
    distances = row_norms(offsets)
    distances = distances[distances > 1e-8 * np.median(distances)]
    if len(distances) < n / 2:
        return None
    ratio = math.exp(math.lgamma(d / 2) - math.lgamma((d - 1) / 2)) / math.sqrt(math.pi)
    return 1 / (2 * ratio * float(np.mean(1 / distances))) ** 2 / n


METHOD = LocationMethod(
    key="tr-median",
    label="Transformation median",
    summary="The coordinate median along axes that d + 1 of the rows define.",
    citation=citations.CHAKRABORTY,
    invariances=AFFINE_BY_ROW_INDEX,
    cost=lambda n, d: 1e-3 + 1e-7 * n * d + search_seconds(n, min(d, MOST_VARIABLES)),
    options=(
        Option(
            "basis",
            "Basis",
            None,
            "The rows that define the axes, origin first. By default those with the least det V.",
            custom="d + 1 row positions, counted from 0",
        ),
    ),
    default_scatter="dumbgen",
    name=NAME,
    least_rows=lambda d, groups: d + 2,
    fit=fit,
    breakdown=lambda n, d, options: (n - d) // 2 / n,
)
