"""The differences between groups in standard deviations, so that variables can be ranked."""

import numpy as np
import pandas as pd
from scipy import special

from ...numerics.arrays import Floats
from .effects import EffectsResult


def standardised_differences(result: EffectsResult) -> Floats:
    """[pair, variable, (estimate, low, high)], with the pairs in the order of the table.

    A variable with no spread within the groups has none. Each end moves outward for the error in
    the standard deviation, as in Fieller's interval, so it never changes sides with 0.
    """
    d = len(result.columns)
    numbers = result.table[["estimate", "low", "high"]].to_numpy().reshape(-1, d + 1, 3)[:, 1:]
    numbers = numbers / np.where(result.scales > 0, result.scales, np.nan)[:, None]
    # A robust scale varies more than the classical one, the more so the fewer the variables.
    variance = (1 + 2 / d) / (2 * max(result.scale_freedom, 1))
    doubt = min(special.ndtri(0.5 + result.level / 2) * np.sqrt(variance), 1.0)
    estimates, ends = numbers[..., :1], numbers[..., 1:]
    numbers[..., 1:] = estimates + np.hypot(ends - estimates, doubt * ends) * [-1, 1]
    return np.asarray(numbers)


def pairs_of(result: EffectsResult) -> pd.DataFrame:
    """group_a and group_b of each pair."""
    return result.table.iloc[:: len(result.columns) + 1, :2].reset_index(drop=True)


def standardised_table(result: EffectsResult) -> pd.DataFrame:
    """A row for each pair and variable, the largest difference first."""
    table = result.table[result.table["effect"] == "difference"].drop(columns="effect")
    table[["estimate", "low", "high"]] = standardised_differences(result).reshape(-1, 3)
    return table.sort_values("estimate", key=lambda it: -it.abs(), kind="stable", ignore_index=True)
