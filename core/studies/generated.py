"""Made-up groups of points, to try the methods on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..errors import InputError
from ..runtime.limits import limits
from ..runtime.work import whole_number
from ..text.wording import listing
from .laws import LAWS, equicorrelation


@dataclass(frozen=True)
class Recipe:
    law: str = "normal"
    df: float = 3.0
    groups: int = 3
    rows: int = 40  # in each group
    variables: int = 2
    shift: float = 1.0  # between neighbouring groups, before the correlation is applied
    correlation: float = 0.6
    outliers: float = 0.0  # share of the rows
    outlier_distance: float = 8.0
    seed: int = 0


def generate(recipe: Recipe) -> pd.DataFrame:
    """Columns x1, x2, … and, for several groups, `group`. Their centres lie on a circle."""
    if recipe.law not in LAWS:
        raise InputError(f"There is no law '{recipe.law}'. Choose {listing(LAWS, last='or')}.")
    q = whole_number(recipe.groups, "The number of groups", 1, limits().groups)
    d = whole_number(recipe.variables, "The number of variables", 1, limits().variables)
    most = min(limits().rows, 20 * limits().rows // d) // q
    n = whole_number(recipe.rows, "The number of rows in a group", 2, most)
    if not (0 <= recipe.outliers <= 0.5 and 0.5 <= recipe.df <= 1e6):
        raise InputError("The share of outliers must be from 0 to 0.5, and df from 0.5 to 1e6.")
    if not (abs(recipe.shift) <= 1e6 and abs(recipe.outlier_distance) <= 1e12):
        raise InputError("The shift is limited to 1e6, and the distance of outliers to 1e12.")

    generator = np.random.default_rng(whole_number(recipe.seed, "The seed", 0))
    law = LAWS[recipe.law]
    rows = law.draw(generator, q * n, d, **({"df": recipe.df} if "df" in law.parameters else {}))
    member = np.repeat(np.arange(q), n)
    if d == 1:
        rows[:, 0] += recipe.shift * member
    elif q > 1:
        angles = 2 * np.pi * member / q
        radius = recipe.shift / (2 * np.sin(np.pi / q))
        rows[:, :2] += radius * np.column_stack([np.cos(angles), np.sin(angles)])
    wild = generator.choice(q * n, round(recipe.outliers * q * n), replace=False)
    away = np.array([1.0, -1.0])[:d]  # across the correlation, where they do most harm
    rows[wild, :2] += recipe.outlier_distance * away / np.linalg.norm(away)

    columns = [f"x{j + 1}" for j in range(d)]
    frame = pd.DataFrame(rows @ equicorrelation(recipe.correlation, d), columns=columns)
    if q > 1:
        names = [chr(ord("A") + a) if q <= 26 else f"G{a + 1}" for a in range(q)]
        frame["group"] = np.array(names)[member]
    return frame
