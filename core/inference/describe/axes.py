"""What every projection finds, and the rules that they share."""

from dataclasses import dataclass

import numpy as np

from ...methods import Invariance
from ...notes import Notes, info
from ...numerics.arrays import Floats, row_norms
from ...samples.whitening import Whitening
from ...scatter import SCATTERS

USUAL_SCATTER = "dumbgen"


@dataclass(frozen=True)
class Axes:
    """scores = (rows − centre) / scale @ directions, with each axis's sign settled."""

    centre: Floats
    scale: Floats
    directions: Floats  # a column for each axis
    scores: Floats
    loadings: Floats  # robust correlations of the variables with the axes
    eigenvalues: Floats
    shares: Floats
    scatter: str | None = None
    notes: Notes = ()


def signs_of_largest(columns: Floats) -> Floats:
    """Of each column's largest entry; of the first, where rounding alone would choose."""
    sizes = np.abs(columns)
    largest = np.argmax(sizes >= (1 - 1e-6) * sizes.max(axis=0), axis=0)
    return np.where(columns[largest, np.arange(len(largest))] < 0, -1.0, 1.0)


def loadings_by(whitening: Whitening, weights: Floats) -> Floats:
    """The correlations that a scatter implies between the variables and `rows @ weights`."""
    variables, axes = whitening.backward, whitening.backward @ weights
    return ((variables / row_norms(variables.T)).T @ (axes / row_norms(axes.T))).clip(-1, 1)


def scatter_with_correlations(key: str, *, robust: bool = False) -> tuple[str, Notes]:
    """This scatter if it sees correlations, and is `robust` where it must be; else the usual."""
    record = SCATTERS[key]
    if Invariance.LINEAR not in record.invariances:
        fault = "ignores correlations"
    elif robust and not record.robust:
        fault = "is not robust"
    else:
        return key, ()
    text = f"The {key} scatter {fault}, so Dümbgen's is used here."
    return USUAL_SCATTER, (info("other-scatter", text),)
