"""Designs to simulate. Each draws its columns, and noise without any effect."""

from itertools import product
from typing import Any

import numpy as np
from numpy.random import Generator

from core.numerics.arrays import Floats

Drawn = tuple[Floats, dict[str, Any]]  # the noise, and the arguments of fit_model


def noise(rng: Generator, n: int, d: int, law: str = "normal") -> Floats:
    rows = rng.standard_normal((n, d))
    if law == "lognormal":
        return np.exp(rows) - 1
    freedom = {"normal": None, "t₃": 3, "Cauchy": 1}[law]
    return rows if freedom is None else rows / np.sqrt(rng.chisquare(freedom, (n, 1)) / freedom)


def factorial(
    rng: Generator, sizes: Any, spreads: Any = 1, d: int = 3, law: str = "normal", blocks: int = 0
) -> Drawn:
    sizes = np.array(sizes)
    cells = np.repeat(np.arange(sizes.size), sizes.ravel())
    levels = np.array(list(product(*map(range, sizes.shape))))[cells]
    rows = noise(rng, len(cells), d, law) * np.resize(spreads, sizes.size)[cells, None]
    roles: dict[str, Any] = {"factors": dict(zip("abc", levels.T, strict=False))}
    if blocks:
        roles["blocks"] = np.arange(len(cells)) % blocks
        rows += 3 * noise(rng, blocks, d)[roles["blocks"]]
    return rows, roles


def confounded(rng: Generator, growth: float = 0, skewed: bool = False, **settings: Any) -> Drawn:
    """The covariate rises by 1 from group to group; spread goes with exp(growth × it)."""
    rows, roles = factorial(rng, **settings)
    own = rng.exponential(size=len(rows)) if skewed else rng.standard_normal(len(rows))
    values = own + roles["factors"]["a"]
    roles |= {"covariates": {"x": values}, "interactions": [("a", "x")]}
    return rows * np.exp(growth * values)[:, None], roles


def repeated(
    rng: Generator,
    sizes: tuple[int, ...],
    spreads: Any = 1,
    d: int = 3,
    law: str = "normal",
    missed: float = 0,
    covariate: bool = False,
    sites: int = 0,
    linear: bool = False,
) -> Drawn:
    """Four visits, of which a share of the later three is missed. Each subject has its own level
    and trend, so later visits vary more. Time is a factor, or if `linear` a covariate."""
    groups = np.repeat(np.arange(len(sizes)), sizes)
    subjects, times = np.divmod(np.arange(4 * len(groups)), 4)
    sure = (times == 0) | np.isin(subjects, np.cumsum(sizes) - 1)  # so that no cell is empty
    kept = sure | (rng.random(len(times)) >= missed)
    subjects, times = subjects[kept], times[kept]
    levels, trends = (noise(rng, len(groups), d, law)[subjects] for _ in range(2))
    rows = noise(rng, len(times), d, law) + levels + 0.3 * times[:, None] * trends
    rows *= np.resize(spreads, len(sizes))[groups[subjects], None]
    roles: dict[str, Any] = {"factors": {"a": groups[subjects]}, "subjects": subjects}
    if linear:
        roles |= {"covariates": {"x": times}, "interactions": [("a", "x")]}
    else:
        roles["factors"]["time"] = times
    if covariate:
        values = rng.standard_normal(len(times)) + groups[subjects] + 0.5 * times
        roles["covariates"] = {"x": values}
    if sites:
        roles["blocks"] = subjects % sites
        rows += 3 * noise(rng, sites, d)[subjects % sites]
    return rows, roles


def litters(rng: Generator, sizes: Any, spreads: Any, d: int = 3) -> Drawn:
    """Two factors and a covariate between subjects of 1 to 10 rows."""
    levels, roles = factorial(rng, sizes, spreads, d)
    subjects = np.repeat(np.arange(len(levels)), rng.integers(1, 11, len(levels)))
    values = rng.standard_normal(len(levels)) + roles["factors"]["a"]
    factors = {name: codes[subjects] for name, codes in roles["factors"].items()}
    roles = {"factors": factors, "covariates": {"x": values[subjects]}, "subjects": subjects}
    return levels[subjects] + noise(rng, len(subjects), d), roles


def effect(term: tuple[str, ...], roles: dict[str, Any]) -> Floats:
    """A column that belongs to the term: the product of first-level indicators and covariates."""
    parts = [
        roles["factors"][name] == 0 if name in roles["factors"] else roles["covariates"][name]
        for name in term
    ]
    return np.prod(np.array(parts, float), axis=0)
