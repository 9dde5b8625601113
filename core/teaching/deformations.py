"""Families of linear maps. A map is a matrix that multiplies rows from the right."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..numerics.arrays import Floats
from ..studies.laws import equicorrelation
from ..text.wording import listing, shortened

AxisPair = tuple[int, int]
LARGEST_ENTRY = 1e6
_MOST_CONDITION = 1e10


@dataclass(frozen=True)
class MapFamily:
    """Maps that one number runs through. `matrix` takes it, d, two variables and a free matrix."""

    key: str
    label: str
    amount_label: str
    help: str
    phrase: str
    matrix: Callable[[float, int, AxisPair, Floats], Floats]
    grid: tuple[float, ...]
    neutral: float
    default: float
    bounds: tuple[float, float]
    step: float
    logarithmic: bool = False
    takes_matrix: bool = False  # it leads to one that the user types


def embedded(block: Floats, d: int, pair: AxisPair) -> Floats:
    """A 2 × 2 map of two variables, which leaves the others alone."""
    matrix = np.eye(d)
    matrix[np.ix_(pair, pair)] = block
    return matrix


def rotation(degrees: float, d: int, pair: AxisPair) -> Floats:
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return embedded(np.array([[cos, sin], [-sin, cos]]), d, pair)


def _steps(first: float, last: float, count: int) -> tuple[float, ...]:
    return tuple(np.linspace(first, last, count).round(6).tolist())


_DECADE = (1, 1.25, 1.6, 2, 2.5, 3, 4, 5, 6.5, 8)
_DECADES = (round(m * 10.0**e, 6) for e in range(-2, 2) for m in _DECADE)
MAP_FAMILIES = {
    family.key: family
    for family in (
        MapFamily(
            "units",
            "Units",
            "Multiply by",
            "The factor for the variable across: 0.1 turns millimetres into centimetres.",
            "{across} × {amount}",
            lambda factor, d, pair, _: embedded(np.diag([factor, 1.0]), d, pair),
            (*_DECADES, 100.0),
            neutral=1.0,
            default=0.1,
            bounds=(1 / LARGEST_ENTRY, LARGEST_ENTRY),
            step=0.1,
            logarithmic=True,
        ),
        MapFamily(
            "rotation",
            "Rotation",
            "Degrees",
            "Anticlockwise, in the plane of the two variables drawn.",
            "a turn of {amount}°",
            lambda degrees, d, pair, _: rotation(degrees, d, pair),
            _steps(-180, 180, 49),
            neutral=0.0,
            default=45.0,
            bounds=(-180.0, 180.0),
            step=15.0,
        ),
        MapFamily(
            "shear",
            "Shear",
            "Shear",
            "So many times the variable up is added to the variable across.",
            "a shear of {amount}",
            lambda slope, d, pair, _: embedded(np.array([[1, 0], [slope, 1]]), d, pair),
            _steps(-3, 3, 61),
            neutral=0.0,
            default=2.0,
            bounds=(-100.0, 100.0),
            step=0.25,
        ),
        MapFamily(
            "rho",
            "Correlation ρ",
            "ρ",
            "Rublík and Somorčík's map: it gives a round cloud the correlation ρ in every pair.",
            "ρ = {amount}",
            lambda rho, d, pair, _: equicorrelation(rho, d),
            (*_steps(0, 0.95, 39), 0.96, 0.97, 0.98, 0.99),
            neutral=0.0,
            default=0.95,
            bounds=(-0.999, 0.999),
            step=0.05,
        ),
        MapFamily(
            "matrix",
            "Matrix",
            "Share applied",
            "0 leaves the data alone, and 1 applies the whole matrix.",
            "this matrix",
            lambda share, d, pair, free: (1 - share) * np.eye(d) + share * free,
            _steps(0, 1, 41),
            neutral=0.0,
            default=1.0,
            bounds=(0.0, 1.0),
            step=0.05,
            takes_matrix=True,
        ),
    )
}


@dataclass(frozen=True, eq=False)
class Route:
    """A family, set on particular variables."""

    family: MapFamily
    columns: tuple[str, ...]
    pair: AxisPair = (0, 1)
    typed: str = ""

    @property
    def key(self) -> tuple[object, ...]:
        return self.family.key, self.pair, self.typed

    def matrix(self, amount: float) -> Floats:
        d = len(self.columns)
        free = parse_matrix(self.typed, d, self.pair) if self.family.takes_matrix else np.eye(d)
        return invertible(self.family.matrix(amount, d, self.pair, free))

    def phrase(self, amount: float) -> str:
        matrix = self.matrix(amount)
        if self.family.takes_matrix and np.array_equal(matrix, np.diag(matrix.diagonal())):
            factors = zip(self.columns, matrix.diagonal(), strict=True)
            changed = [f"{shortened(name, 16)} × {_signed(f, 3)}" for name, f in factors if f != 1]
            return listing(changed, 4) if changed else "no change"
        if self.family.takes_matrix and amount != 1:
            return f"the matrix {100 * amount:g}% applied"
        across = shortened(self.columns[self.pair[0]], 28)
        return self.family.phrase.format(across=across, amount=_signed(amount))

    def amounts(self, present: float, most: int) -> tuple[float, ...]:
        """About `most` of the grid's points at most, with its ends, the neutral and the present."""
        grid = self.family.grid
        every = math.ceil((len(grid) - 1) / (most - 1))
        return tuple(sorted({*grid[::every], grid[-1], self.family.neutral, present}))


def _signed(number: float, digits: int = 6) -> str:
    text = f"{number:.{digits}g}"
    return f"−{text[1:]}" if number < 0 else text


def with_axis_at(matrix: Floats, pair: AxisPair, axis: int, end: Sequence[float]) -> Floats:
    """The map after the image of one of the pair's unit vectors has been moved to `end`."""
    moved = matrix.copy()
    moved[pair[axis], list(pair)] = end
    return invertible(moved)


def format_matrix(matrix: Floats, pair: AxisPair) -> str:
    """As `parse_matrix` reads it, to three digits; only the pair's part if that is all there is."""
    block = matrix[np.ix_(pair, pair)]
    shown = block if np.array_equal(embedded(block, len(matrix), pair), matrix) else matrix
    shown = np.where(np.abs(shown) < 1 / LARGEST_ENTRY, 0, shown)
    return "; ".join(", ".join(f"{entry:.3g}" for entry in row) for row in shown.T)


def format_factors(matrix: Floats) -> str:
    """A change of units, as `parse_matrix` reads it."""
    return " ".join(f"{factor:g}" for factor in matrix.diagonal())


def invertible(matrix: Floats) -> Floats:
    # Balanced first, since a change of units is harmless however large.
    balanced = matrix / np.abs(matrix).max(axis=0).clip(1e-300)
    balanced /= np.abs(balanced).max(axis=1).clip(1e-300)[:, None]
    singular = np.linalg.svd(balanced, compute_uv=False)
    if singular[-1] * _MOST_CONDITION <= singular[0]:
        raise InputError(
            "This matrix is singular: it flattens the cloud, and nothing can undo that. Change an "
            "entry, so that no row is zero or a combination of the other rows."
        )
    return matrix


def parse_matrix(text: str, d: int, pair: AxisPair) -> Floats:
    """From 'a b; c d', where a row gives a new variable. A single row gives a factor for each."""
    shapes = "2 rows of 2 numbers" + (f", {d} rows of {d}" if d > 2 else "")
    advice = f"Type {shapes}, or one row of {d} factors, with ';' between rows, as in 1 0.5; 0 1."
    rows = [re.findall(r"[^\s,]+", row) for row in text.replace("−", "-").split(";")]
    numbers = [[_entry(word, advice) for word in row] for row in rows if row]
    lengths = [len(row) for row in numbers]
    if lengths == [d]:
        return invertible(np.diag(numbers[0]))
    if lengths == [d] * d:
        return invertible(np.array(numbers).T)
    if lengths == [2, 2]:
        return invertible(embedded(np.array(numbers).T, d, pair))
    raise InputError(f"The matrix has the wrong shape. {advice}")


def _entry(word: str, advice: str) -> float:
    try:
        number = float(word)
    except ValueError:
        raise InputError(f"'{word[:20]}' in the matrix is not a number. {advice}") from None
    if number and not 1 / LARGEST_ENTRY <= abs(number) <= LARGEST_ENTRY:
        raise InputError(
            f"'{word[:20]}' in the matrix is out of range. Use 0, or sizes from "
            f"{1 / LARGEST_ENTRY:g} to {LARGEST_ENTRY:g}."
        )
    return number
