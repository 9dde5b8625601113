"""One point of a study's grid, and the samples drawn there."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from msgspec import UNSET, Meta, UnsetType

from ...errors import InputError
from ...numerics.arrays import Floats
from ...runtime.limits import Limits, limits
from ...runtime.work import whole_number
from ...text.validation import validated
from ...text.wording import counted, listing
from ..laws import LAWS, PARAMETERS, equicorrelation, law_parameters
from .pilot import Pilot

RESAMPLE = "resample"
# What a study may set once, or vary in its grid.
SETTINGS = {
    "law": "Law",
    **{name: parameter.label for name, parameter in PARAMETERS.items()},
    "rows": "Rows",
    "groups": "Groups",
    "variables": "Variables",
    "shift": "Shift",
    "centres": "Centres",
    "correlation": "Correlation ρ",
    "matrix": "Matrix",
}
_LawKey: Any = Literal[(*LAWS, RESAMPLE)]
_Rows = Annotated[int, Meta(ge=2)]


@dataclass(frozen=True)
class _Keys:
    """The settings other than the law's parameters. What is unset follows from the rest."""

    law: _LawKey = UNSET
    rows: _Rows | list[_Rows] = 30
    groups: Annotated[int, Meta(ge=1, le=Limits.groups)] | UnsetType = UNSET
    variables: Annotated[int, Meta(ge=1, le=Limits.variables)] | UnsetType = UNSET
    shift: Annotated[float, Meta(ge=-1e6, le=1e6)] | UnsetType = UNSET
    correlation: Annotated[float, Meta(ge=-1, le=1 - 1e-9)] = 0.0
    centres: Any = UNSET
    matrix: Any = UNSET


@dataclass(frozen=True, eq=False)
class Scenario:
    """A row of group a is (centres[a] + noise) @ deformation."""

    law: str
    parameters: dict[str, float]
    sizes: tuple[int, ...]
    centres: Floats
    deformation: Floats | None

    @property
    def n(self) -> int:
        return sum(self.sizes)

    @property
    def d(self) -> int:
        return self.centres.shape[1]

    def deformed(self, rows: Floats) -> Floats:
        return rows if self.deformation is None else rows @ self.deformation

    def null_holds(self) -> bool:
        return not (self.centres - (self.centres[0] if len(self.sizes) > 1 else 0)).any()

    def lacks_moment(self, order: int) -> bool:
        return self.law.startswith("cauchy") or self.parameters.get("df", np.inf) <= order

    def draw(
        self, seed: int, replicate: int, residuals: Floats | None = None
    ) -> tuple[Floats, int]:
        """The sample, and the seed of its resamples. Both depend on these two numbers alone.

        So a replicate has the same noise at every shift and deformation, and curves are smooth.
        """
        generator = np.random.default_rng([seed, replicate])
        resampling_seed = int(generator.integers(2**53))
        if self.law != RESAMPLE:
            noise = LAWS[self.law].draw(generator, self.n, self.d, **self.parameters)
        else:
            assert residuals is not None
            noise = residuals[generator.integers(len(residuals), size=self.n)]
            if len(self.sizes) == 1:  # only a symmetric law has one centre for all methods
                noise *= generator.choice([-1.0, 1.0], (self.n, 1))
        return self.deformed(noise + np.repeat(self.centres, self.sizes, axis=0)), resampling_seed


def checked_scenario(given: Mapping[str, Any], grouped: bool, pilot: Pilot | None) -> Scenario:
    own = {name: value for name, value in given.items() if name not in PARAMETERS}
    keys = validated(own, _Keys, "A study", strict=False)
    law = keys.law or ("normal" if pilot is None else RESAMPLE)
    if law == RESAMPLE and pilot is None:
        raise InputError('law = "resample" draws from your own rows. Add a [data] table.')
    parameters = {}
    if law != RESAMPLE:  # in a grid of laws, each takes its own
        parameters = law_parameters(law, {p: given[p] for p in LAWS[law].parameters if p in given})
    centres, matrix = _matrix(keys.centres, "centres"), _matrix(keys.matrix, "matrix")
    if centres is None and pilot and law == RESAMPLE and grouped and len(pilot.centres) > 1:
        centres = pilot.centres
    d = _agreed(
        "variables",
        2,
        variables=keys.variables or None,
        centres=None if centres is None else centres.shape[1],
        matrix=None if matrix is None else len(matrix),
        data=pilot.residuals.shape[1] if pilot and law == RESAMPLE else None,
    )
    whole_number(d, "The number of variables", 1, limits().variables)
    sizes = _sizes(keys, grouped, centres, d)
    shift = float(centres is not None) if keys.shift is UNSET else keys.shift
    if centres is None:
        centres = np.zeros((len(sizes), d))
        centres[-1, 0] = 1.0
    if law != RESAMPLE and abs(shift) * np.abs(centres).max() > 1e9:
        raise InputError("shift × centres passes 1e9, where rounding swamps the noise. Use less.")
    deformation = _deformation(keys.correlation, matrix, d)
    return Scenario(law, parameters, sizes, shift * centres, deformation)


def _sizes(keys: _Keys, grouped: bool, centres: Floats | None, d: int) -> tuple[int, ...]:
    q = _agreed(
        "groups",
        2 if grouped else 1,
        groups=keys.groups or None,
        rows=len(keys.rows) if isinstance(keys.rows, list) else None,
        centres=None if centres is None else len(centres),
    )
    if not (2 <= q <= limits().groups if grouped else q == 1):
        needed = f"2 to {limits().groups} groups" if grouped else "one sample"
        raise InputError(
            f"This kind of study takes {needed}, not {q}. Check groups, rows, centres."
        )
    sizes = tuple(keys.rows) if isinstance(keys.rows, list) else (keys.rows,) * q
    most = min(limits().rows, 20 * limits().rows // d)
    if sum(sizes) > most:
        raise InputError(
            f"rows gives samples of {sum(sizes):,} rows; with {counted(d, 'variable')} the limit "
            f"is {most:,}."
        )
    return sizes


def _deformation(rho: float, matrix: Floats | None, d: int) -> Floats | None:
    if matrix is None:
        return equicorrelation(rho, d) if rho else None
    if matrix.shape != (d, d) or not np.linalg.cond(matrix) < 1e6:
        raise InputError(f"matrix must be {d} × {d}, with a condition number below a million.")
    if np.abs(matrix).max() < 1e-50:
        raise InputError("matrix has no entry above 1e-50. Scale it up.")
    return equicorrelation(rho, d) @ matrix if rho else matrix


def _agreed(what: str, default: int, **claims: int | None) -> int:
    """The count that several keys may imply."""
    made = {name: count for name, count in claims.items() if count is not None}
    if len(set(made.values())) > 1:
        said = listing(f"{name} has {count}" for name, count in made.items())
        raise InputError(f"The keys disagree on the number of {what}: {said}. Make them agree.")
    return next(iter(made.values()), default)


def _matrix(value: Any, name: str) -> Floats | None:
    if value is UNSET:
        return None
    try:
        matrix = np.array(value, ndmin=2)
    except ValueError:
        matrix = np.empty(0)
    numeric = matrix.dtype.kind in "iuf" and matrix.ndim == 2 and matrix.size
    if not (numeric and np.abs(matrix).max() < 1e50):
        raise InputError(
            f"{name} must be rows of finite numbers, all of one length, such as [[0, 0], [1, 0.5]]."
        )
    return matrix.astype(float)
