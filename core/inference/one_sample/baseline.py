"""Taking a constant baseline out of the observations, and out of the signal."""

import numpy as np

from ...errors import InputError
from ...methods import Option
from ...notes import Remedy
from ...numerics.arrays import Floats, column_medians
from ...numerics.wide_median import median_point

BASELINE_OPTION = Option(
    "baseline",
    "Baseline",
    "estimated",
    "The level of the observations without the signal. If it is estimated, only the signal's ups "
    "and downs count. Zero gives the published test, which takes any other level for a signal.",
    choices=("estimated", "zero"),
)


def without_baseline(rows: Floats) -> Floats:
    """Less their spatial median. Rows on it become exactly zero, so that they have no direction."""
    rows = rows - column_medians(rows)
    size = float(np.median(np.abs(rows).max(axis=1)))
    rows -= median_point(rows / size) * size if size else 0.0
    rows[np.abs(rows).max(axis=1) <= 1e-9 * size] = 0
    return rows


def ups_and_downs(signal: Floats) -> Floats:
    if np.ptp(signal, axis=0).max() <= 1e-12 * np.abs(signal).max():
        raise InputError(
            "The signal is the same in every row, so it cannot be told from a baseline. Give a "
            "signal that varies or, if you know that the noise is centred at zero, set baseline "
            "to 'zero'.",
            remedies=[Remedy("choose", ("signal.baseline", "zero"), "Take the baseline as zero")],
        )
    return signal - signal.mean(axis=0)
