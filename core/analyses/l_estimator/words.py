"""The L-estimator's steps, in words and as a table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...location.rank_weighted import last_move
from ...results import LocationResult
from ..centres.words import on_estimates
from ..common.methods import Sources
from ..common.tables import labelled


def on_steps(results: Sequence[LocationResult], cite: Sources) -> str:
    return (
        f"{on_estimates(results, cite)} At each step the rows were ranked by their Mahalanobis "
        "distance from the last estimate, and averaged with weights that fall with the rank."
    )


def steps_table(result: LocationResult) -> pd.DataFrame:
    """The L-estimator's centre and D-efficiency at each step, until it settles."""
    values = np.column_stack([result.path, result.details["d_efficiency"]])
    values = values[: last_move(result) + 1]
    return labelled(
        "Step", range(len(values)), values, [*result.columns, "D-efficiency"], result.spread
    )
