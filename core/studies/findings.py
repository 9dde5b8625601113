"""A study's main finding, in two plain sentences."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ..text.wording import counted, listing
from .execution.summary import StudyResult

_CLEAR = 3.0  # standard errors; the point that is reported is the most striking of many


def place_name(name: str, value: Any) -> str:
    """'shift = 0.5', for one setting of a grid point."""
    return f"{name} = {value:g}" if isinstance(value, float) else f"{name} = {value}"


def findings(result: StudyResult) -> tuple[str, str]:
    """A headline, and its detail."""
    study = result.study
    table = result.table[result.table["replicates"] > 1]
    if table.empty:
        return "No samples have arrived yet.", "Dotted curves are the large-sample theory."
    count = int((table["replicates"] + table["failed"]).min())
    arrived = (result.table["replicates"] + result.table["failed"]).min() > 0
    basis = f"From {counted(count, 'sample')} at {'each point' if arrived else 'some points'}" + (
        "." if result.finished else " so far."
    )
    if not study.tests:
        return _most_precise(table[table["quantity"] == "n_mse"], study.grid), basis
    sizes, powers = (table[table["quantity"] == name] for name in ("size", "power"))
    # A test that rejects a true null too often has no claim to its power.
    liberal = sizes[sizes["value"] > _highest_size(study.level, sizes["replicates"])]
    sound = powers[~powers["method"].isin(liberal["method"])]
    sentences = [_most_powerful(sound, study.grid)] if len(sound) else []
    if len(liberal):
        sentences.insert(0, _too_liberal(liberal, study.level, study.grid))
    elif len(sizes):
        sentences.append(_holds_level(sizes, study.level))
    return sentences[0], " ".join([*sentences[1:], basis])


def _where(line: pd.Series, grid: list[str]) -> str:
    return " at " + listing(place_name(name, line[name]) for name in grid) if grid else ""


def _points(table: pd.DataFrame, grid: list[str]) -> list[pd.DataFrame]:
    """The lines of each grid point, in rising order of their value."""
    parts = [part for _, part in table.groupby(grid, sort=False)] if grid else [table]
    return [part.sort_values("value", kind="stable") for part in parts]


def _most_powerful(table: pd.DataFrame, grid: list[str]) -> str:
    if table["method"].nunique() == 1:
        best = table.loc[table["value"].idxmax()]
        return f"The power of {best['method']} reaches {best['value']:.0%}{_where(best, grid)}."
    point = max(_points(table, grid), key=lambda part: part["value"].max() - part["value"].min())
    worst, best = point.iloc[0], point.iloc[-1]
    # The intervals, since the standard error of a rate of 0 or 1 is 0.
    if best["low"] <= worst["high"]:
        return "These samples show no clear difference in power between the tests."
    gap = (
        f"{best['method']} has {best['value']:.0%} power and {worst['method']} {worst['value']:.0%}"
    )
    return f"The tests differ most{_where(best, grid)}: {gap}." if grid else f"{gap}."


def _highest_size(level: float, replicates: pd.Series) -> Any:
    """The highest rate that chance explains, for a test that holds its level."""
    return np.ceil(special.bdtrik(special.ndtr(_CLEAR), replicates, level)) / replicates


def _holds_level(sizes: pd.DataFrame, level: float) -> str:
    low, high = (f"{value:.1%}" for value in (sizes["value"].min(), sizes["value"].max()))
    rates = low if low == high else f"{low} to {high}"
    return f"A true null is rejected {rates} of the time, not clearly above {100 * level:g}%."


def _too_liberal(sizes: pd.DataFrame, level: float, grid: list[str]) -> str:
    worst = sizes.loc[sizes["value"].idxmax()]
    where = _where(worst, [name for name in grid if name != "shift"])
    return (
        f"{worst['method']} rejects a true null too often{where}: {worst['value']:.1%} of the "
        f"time, against the level of {100 * level:g}%."
    )


def _most_precise(table: pd.DataFrame, grid: list[str]) -> str:
    def gap(part: pd.DataFrame) -> float:
        worst, best = part.iloc[-1], part.iloc[0]
        noise = math.hypot(worst["standard_error"], best["standard_error"])
        return (worst["value"] - best["value"]) / noise if noise else 0.0

    point = max(_points(table, grid), key=gap)
    best, worst = point.iloc[0], point.iloc[-1]
    where = _where(best, grid)
    if table["method"].nunique() == 1:
        return f"For {best['method']}, n × the mean squared error is {best['value']:.3g}{where}."
    if gap(point) < _CLEAR:
        return "These samples show no clear difference in precision between the estimators."
    return (
        f"The most precise{where} is {best['method']}: n × the mean squared error is "
        f"{best['value']:.3g}, against {worst['value']:.3g} for {worst['method']}."
    )
