"""A constant baseline under the observations, which the detector can take for the signal."""

import numpy as np

from ...methods import Option
from ...notes import Note, Remedy, caution
from ...numerics.arrays import Floats, column_medians, spatial_signs
from ...numerics.reference_laws import ChiSquared
from ...numerics.wide_median import median_point
from ...text.numbers import p_equals

BASELINE_OPTION = Option(
    "baseline",
    "Baseline",
    "zero",
    "The level of the observations without the signal. If it is estimated, the observations and "
    "the signal are both centred, and only the signal's ups and downs count.",
    choices=("zero", "estimated"),
)
CONSTANT_SIGNAL = caution(
    "constant-signal",
    "The signal is the same in every row, so it cannot be told from a baseline. It is detected "
    "only if you know that the noise is centred at zero.",
)
_CLEARLY = 0.001  # a p-value
_NEGLIGIBLE = 0.25  # standard deviations of the detector


def without_baseline(rows: Floats) -> Floats:
    """Less their spatial median. Rows on it become exactly zero, so that they have no direction."""
    rows = rows - column_medians(rows)
    size = float(np.median(np.abs(rows).max(axis=1)))
    rows -= median_point(rows / size) * size if size else 0.0
    rows[np.abs(rows).max(axis=1) <= 1e-9 * size] = 0
    return rows


def is_constant(signal: Floats) -> bool:
    return bool(np.ptp(signal, axis=0).max() <= 1e-12 * np.abs(signal).max())


def looks_like_a_baseline(signal: Floats) -> bool:
    """Whether a constant can move the detector, as it does unless the signal averages zero."""
    return bool(np.sum(signal.sum(axis=0) ** 2) > _NEGLIGIBLE**2 * np.sum(signal**2))


def clearly_off_zero(rows: Floats) -> bool:
    """By the sign test about zero."""
    signs, d = spatial_signs(rows), rows.shape[1]
    statistic = d * np.sum(signs.sum(axis=0) ** 2) / max(float(np.sum(signs**2)), 1.0)
    return bool(ChiSquared(d).tail(statistic) < _CLEARLY)


def baseline_caution(hidden: bool, pvalue: float) -> Note:
    """`pvalue` is that with the baseline estimated, which may show a `hidden` signal."""
    effect = "hide the signal" if hidden else "pass for the signal"
    return caution(
        "baseline",
        f"The detector takes the noise to be centred at zero, and here a constant baseline can "
        f"{effect}. With the baseline estimated and subtracted, {p_equals(pvalue)}.",
        Remedy("choose", ("signal.baseline", "estimated"), "Subtract the baseline"),
    )
