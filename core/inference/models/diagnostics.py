"""Rows that the model fits badly, and rows whose covariates give them much say."""

import numpy as np
import pandas as pd

from ...notes import Notes, Remedy, caution
from ...numerics.arrays import Floats, Integers
from ...text.wording import quoted
from .layout import ModelLayout, basis
from .stages import Stage, outlier_cutoff

_HIGH = 3  # times the mean leverage
_DECISIVE = 0.5  # a row with more leverage has more say in its own fit than all the others together


def diagnose(layout: ModelLayout, stages: list[Stage]) -> tuple[pd.DataFrame, float, Notes]:
    """A row for each row, the leverage beyond which one is flagged, and notes."""
    cloud, covariates = layout.data.cloud, layout.design.covariates
    distances = np.zeros(cloud.n)
    for stage in stages:
        rows = stage.stratum.rows
        distances[rows] = np.maximum(distances[rows], stage.distances)
    leverage = _leverage(layout, np.arange(layout.width))
    plain = layout.columns_of(term for term in layout.places if not covariates.keys() & set(term))
    through_covariates = leverage - _leverage(layout, plain)
    cutoff = min(_HIGH * layout.width / cloud.n, _DECISIVE)
    high = (leverage > cutoff) & (through_covariates > leverage / 2)
    table = pd.DataFrame(
        {
            "distance": distances,
            "outlier": distances > outlier_cutoff(cloud.d),
            "leverage": leverage,
            "high_leverage": high,
        },
        cloud.row_labels - 1 if cloud.index is None else cloud.row_labels,
    )
    notes: Notes = ()
    if (rows := np.flatnonzero(high & (through_covariates > _DECISIVE))).size:
        text = (
            f"The values of {quoted(covariates)} in {cloud.name_rows(rows)} lie so far out that "
            "they can decide a slope, and the model does not resist that. Check them, and see "
            "whether the answer holds without them."
        )
        remedy = Remedy("exclude", tuple(cloud.row_labels[rows].tolist()))
        notes = (caution("leverage", text, remedy),)
    return table, cutoff, notes


def _leverage(layout: ModelLayout, columns: Integers) -> Floats:
    whole = layout.whole
    z = whole.matrix @ (np.eye(layout.width)[:, columns] @ basis(whole.root[:, columns]))
    return np.einsum("ij,ij->i", z, z) / len(z)
