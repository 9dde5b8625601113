"""A study's main finding, in two plain sentences."""

import math
from typing import Any

import pandas as pd

from ..errors import counted, listing
from .scenarios import SETTINGS
from .summary import StudyResult

_CLEAR = 3.0  # standard errors; the point that is reported is the most striking of many


def place_name(name: str, value: Any) -> str:
    """'shift 0.5', for one setting of a grid point."""
    label = SETTINGS[name]
    return f"{label[0].lower()}{label[1:]} " + (
        f"{value:g}" if isinstance(value, float) else str(value)
    )


def findings(result: StudyResult) -> tuple[str, str]:
    """A headline, and its detail."""
    study = result.study
    table = result.table[result.table["replicates"] > 1]
    if table.empty:
        return "No samples have arrived yet.", "Dotted curves are the large-sample theory."
    count = int((table["replicates"] + table["failed"]).min())
    basis = f"From {counted(count, 'sample')} at each point" + (
        "." if result.finished else " so far."
    )
    if not study.tests:
        return _most_precise(table[table["quantity"] == "n_mse"], study.grid), basis
    sizes, powers = (table[table["quantity"] == name] for name in ("size", "power"))
    sentences = [_most_powerful(powers, study.grid)] if len(powers) else []
    sentences += [_level(sizes, study.level, study.grid)] if len(sizes) else []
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
    return (
        f"{best['method']} finds the shift {best['value']:.0%} of the time and {worst['method']} "
        f"{worst['value']:.0%}, the widest gap{_where(best, grid) and ','}{_where(best, grid)}."
    )


def _level(table: pd.DataFrame, level: float, grid: list[str]) -> str:
    excess = (table["value"] - level) / (level * (1 - level) / table["replicates"]) ** 0.5
    liberal = table[excess > _CLEAR]
    if liberal.empty:
        low, high = (f"{value:.1%}" for value in (table["value"].min(), table["value"].max()))
        rates = low if low == high else f"{low} to {high}"
        return f"A true null is rejected {rates} of the time, not clearly above {100 * level:g}%."
    worst = liberal.loc[liberal["value"].idxmax()]
    where = _where(worst, [name for name in grid if name != "shift"])
    return (
        f"{worst['method']} rejects a true null too often: {worst['value']:.1%} of the "
        f"time{where}, against the level of {100 * level:g}%."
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
        f"n × the mean squared error is {best['value']:.3g} for {best['method']} and "
        f"{worst['value']:.3g} for {worst['method']}{where}."
    )
