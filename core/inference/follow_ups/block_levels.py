"""The rows to draw. Where groups are compared within blocks, raw values can say the opposite."""

import numpy as np

from ...errors import InputError
from ...runtime.work import Work
from ...samples.design import Design, Grouped
from .cases import compared_within
from .levels import fit_levels


def as_compared(data: Grouped) -> tuple[Grouped, str]:
    """Each row moved to a typical block or subject, and words that say so; or the rows and ""."""
    within = data.design.within
    if within is None:
        return data, ""

    def moved() -> tuple[Grouped, str]:
        try:
            fit = fit_levels(Grouped(data.cloud, Design(data.groups, within)), Work())
        except InputError:
            return data, ""
        # A level that rests on one group alone would put its rows on that group's centre.
        told = (within.meet(data.groups) > 1)[within.codes, None]
        rows = np.where(told, fit.centres[data.groups.codes] + fit.residuals, data.cloud.values)
        cloud = data.cloud.with_values(rows)
        return Grouped(cloud, data.design), f"Adjusted for {compared_within(data)}"

    key = "as compared", data.groups.names, data.groups.codes.tobytes(), within.codes.tobytes()
    return data.cloud.remembered(key, moved)


def drawn_levels(data: Grouped, levels: tuple[float, float]) -> tuple[float, float]:
    """A centre's confidence region takes the rows to be independent, so others get none."""
    independent = data.design.within is None and data.design.subjects is None
    return levels if independent else (levels[0], 0.0)


def adjustment_legend(data: Grouped, adjusted: str) -> str:
    within = compared_within(data)
    if within is None:
        return ""
    if not adjusted:
        return f" The pictures ignore the {within}, so they may differ from the answer."
    text = f" Each row is moved by the difference between its {within[:-1]} and a typical one."
    if data.design.within is not None and data.design.within.meet(data.groups).min() == 1:
        text += f" {within.capitalize()} with rows in only one group are drawn as measured."
    return text
