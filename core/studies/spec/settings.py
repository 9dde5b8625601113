"""The settings that describe a study's samples, checked and made into a scenario."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Annotated, Any, Literal, get_type_hints

import numpy as np
from msgspec import UNSET, Meta, UnsetType

from ...errors import InputError
from ...numerics.arrays import Floats
from ...runtime.limits import Limits, limits
from ...runtime.work import whole_number
from ...text.validation import converted
from ...text.wording import counted, listing
from ..laws import (
    GROUP_LAWS,
    LAWS,
    PARAMETERS,
    equicorrelation,
    law_parameters,
    require_common_correlation,
)
from .pilot import Pilot
from .scenarios import RESAMPLE, Scenario

PAIRS = "pairs"
_OF_GROUPS = ("group_spreads", "group_correlations", "blocks", "subject_rows")
_LawKey: Any = Literal[(*GROUP_LAWS, RESAMPLE)]
_Rows = Annotated[int, Meta(ge=2)]
_GroupRows = Annotated[int, Meta(ge=1)]  # real data may have a group of one beside others
_Spread = Annotated[float, Meta(ge=1e-3, le=1e3)]
_Offset = Annotated[float, Meta(ge=0, le=1e3)]
_Correlation = Annotated[float, Meta(ge=-0.999, le=0.999)]
_Groups = Annotated[int, Meta(ge=1, le=Limits.groups)]
_Variables = Annotated[int, Meta(ge=1, le=Limits.file_columns)]
_Blocks = Annotated[int, Meta(ge=0, le=Limits.rows)]


def _setting(label: str, default: Any = UNSET) -> Any:
    return field(default=default, metadata={"label": label})


@dataclass(frozen=True)
class _Keys:
    """The settings other than the law's parameters. What is unset follows from the rest."""

    law: _LawKey = _setting("Law")
    rows: _Rows | list[_GroupRows] = _setting("Rows", 30)
    groups: _Groups | UnsetType = _setting("Groups")
    variables: _Variables | UnsetType = _setting("Variables")
    shift: Annotated[float, Meta(ge=-1e6, le=1e6)] | UnsetType = _setting("Shift")
    shift_in: Literal["first", "all"] = _setting("Shift in", "first")
    shift_unit: Literal["data", "sd"] = _setting("Unit of the shift", "data")
    centres: Any = _setting("Centres")
    correlation: Annotated[float, Meta(ge=-1, le=1 - 1e-9)] = _setting("Correlation ρ", 0.0)
    matrix: Any = _setting("Matrix")
    group_spreads: _Spread | list[_Spread] = _setting("Group spreads", 1.0)
    group_correlations: list[_Correlation] | UnsetType = _setting("Group correlations")
    blocks: _Blocks | Literal["pairs"] = _setting("Blocks", 0)
    block_spread: _Offset = _setting("Spread of the blocks", 3.0)
    subject_rows: Annotated[int, Meta(ge=1, le=Limits.rows)] = _setting("Rows a subject", 1)
    subject_spread: _Offset = _setting("Spread of the subjects", 1.0)


# What a study may set once, or vary in its grid; and the label of its control on a page.
SETTINGS = {key.name: key.metadata["label"] for key in fields(_Keys)}
SETTINGS |= {name: parameter.label for name, parameter in PARAMETERS.items()}
AXES = SETTINGS | {"group_spreads": "First group's spread"}  # for a setting that is one number
_TYPES = get_type_hints(_Keys, include_extras=True)
_ONE_OR_A_LIST = {"rows": (_Rows, list[_GroupRows]), "group_spreads": (_Spread, list[_Spread])}


@dataclass(frozen=True)
class Naming:
    """How a refusal names a setting: by its key in a file, or by its control on a page."""

    on_page: bool = False

    def __call__(self, key: str) -> str:
        if not self.on_page:
            return key
        return "the chosen table" if key == "data" else f"'{SETTINGS[key]}'"

    def checked(self, key: str, value: Any) -> Any:
        kind = _TYPES[key]
        if self.on_page and key in _ONE_OR_A_LIST:  # a control takes one form, so name that one
            one, several = _ONE_OR_A_LIST[key]
            kind = several if isinstance(value, list) else one
        return converted(value, kind, self(key), strict=False)


def checked_scenario(
    given: Mapping[str, Any], grouped: bool, pilot: Pilot | None, name: Naming
) -> Scenario:
    keys = _Keys(
        **{key: name.checked(key, value) for key, value in given.items() if key not in PARAMETERS}
    )
    law = _law(keys, grouped, pilot, name)
    pilot = pilot if law == RESAMPLE else None
    parameters = {} if pilot else law_parameters(law, given, name)
    centres, matrix = _matrix(keys.centres, "centres", name), _matrix(keys.matrix, "matrix", name)
    source = "centres"
    if centres is None and pilot and grouped and len(pilot.centres) > 1:
        centres, source = pilot.centres, "data"
    claims = {
        "variables": keys.variables or None,
        source: None if centres is None else centres.shape[1],
        "matrix": None if matrix is None else len(matrix),
        "data": pilot.residuals.shape[1] if pilot else None,
    }
    d = _agreed("variables", 2, claims, name)
    most = limits().file_columns if grouped else Limits.variables
    whole_number(d, "The number of variables", 1, most)
    sizes = _sizes(keys, grouped, {source: None if centres is None else len(centres)}, name)
    shifted = _shifted(keys, centres, (len(sizes), d), pilot, name)
    wide = d > Limits.variables
    if keys.correlation:
        require_common_correlation(keys.correlation, d)
    scenario = Scenario(
        law,
        parameters,
        sizes,
        shifted,
        _deformation(0.0 if wide else keys.correlation, matrix, d),
        keys.correlation if wide else 0.0,
        # Values that change nothing are left out, so that equal scenarios are seen to be equal.
        group_spreads=_group_spreads(keys, len(sizes)),
        group_correlations=_group_correlations(keys, d, name),
        # With as many blocks as rows, each holds one row of each group.
        blocks=max(sizes) if isinstance(keys.blocks, str) else keys.blocks,
        block_spread=keys.block_spread if keys.blocks else 0.0,
        subject_rows=keys.subject_rows,
        subject_spread=keys.subject_spread if keys.subject_rows > 1 else 0.0,
        sampler=_sampler(pilot, sizes, name),
    )
    if scenario.sampler and source == "data" and shifted.any():
        # A shift of 1 is the pilot itself. Its skew is part of its effect, and fades with it.
        shift = 1.0 if keys.shift is UNSET else keys.shift
        scenario = replace(scenario, skew=min(max(shift, 0.0), 1.0))
    most = min(limits().rows, 20 * limits().rows // d)
    if scenario.n > most:
        raise InputError(
            f"{name('rows')} gives samples of {scenario.n:,} rows; with {counted(d, 'variable')} "
            f"the limit is {most:,}."
        )
    return scenario


def _sampler(pilot: Pilot | None, sizes: tuple[int, ...], name: Naming) -> dict[str, Any] | None:
    if pilot and pilot.unit.shared:
        reason = f"Each {pilot.unit.noun} of your data spans {len(pilot.sizes)} groups"
        if len(sizes) != len(pilot.sizes):
            raise InputError(f"{reason}, so {name('centres')} must have as many.")
        if len(set(sizes)) > 1:
            raise InputError(
                f"{reason}, so {name('rows')} must be one number, of {pilot.unit.label}."
            )
    sampler = pilot.sampler_for(len(sizes)) if pilot else None
    return None if sampler is None else vars(sampler)


def _law(keys: _Keys, grouped: bool, pilot: Pilot | None, name: Naming) -> str:
    law: str = keys.law or ("normal" if pilot is None else RESAMPLE)
    if law == RESAMPLE and pilot is None:
        raise InputError('law = "resample" draws from your own rows. Add a [data] table.')
    if not grouped and law not in (*LAWS, RESAMPLE):
        raise InputError(
            f"The law '{law}' is for tests of groups: it has no one centre that every method "
            "would estimate. Choose another law."
        )
    for key in _OF_GROUPS:
        if getattr(keys, key) == getattr(_Keys, key):
            continue
        if not grouped:
            raise InputError(f"{name(key)} applies to tests of groups only. Leave it out.")
        if law == RESAMPLE and key != "group_spreads":
            raise InputError(
                f"{name(key)} does not go with your own rows, which have units of their own. "
                "Leave it out, or choose another law."
            )
    return law


def _sizes(
    keys: _Keys, grouped: bool, centres: dict[str, int | None], name: Naming
) -> tuple[int, ...]:
    lists = {key: getattr(keys, key) for key in ("rows", "group_spreads", "group_correlations")}
    claims = {
        "groups": keys.groups or None,
        **{key: len(values) for key, values in lists.items() if isinstance(values, list)},
        **centres,
    }
    q = _agreed("groups", 2 if grouped else 1, claims, name)
    if not (2 <= q <= limits().groups if grouped else q == 1):
        needed = f"2 to {limits().groups} groups" if grouped else "one sample"
        causes = listing(name(key) for key, count in claims.items() if count is not None)
        raise InputError(f"This kind of study takes {needed}, not {q}. Check {causes}.")
    sizes = tuple(keys.rows) if isinstance(keys.rows, list) else (keys.rows,) * q
    if max(sizes) < 2:
        raise InputError(f"{name('rows')} must be at least 2 in some group.")
    return sizes


def _shifted(
    keys: _Keys, centres: Floats | None, shape: tuple[int, int], pilot: Pilot | None, name: Naming
) -> Floats:
    """The groups' centres, times the shift."""
    shift = float(centres is not None) if keys.shift is UNSET else keys.shift
    if centres is None:
        centres = np.zeros(shape)
        centres[-1, : 1 if keys.shift_in == "first" else None] = 1.0
        if pilot and keys.shift_unit == "sd":
            centres *= pilot.deviations
    else:
        for key in ("shift_in", "shift_unit"):
            if getattr(keys, key) != getattr(_Keys, key):
                raise InputError(
                    f"The groups' centres are given, so {name(key)} has no use. Leave it out."
                )
    if pilot is None and abs(shift) * np.abs(centres).max() > 1e9:
        raise InputError(
            "The shifted centres lie beyond 1e9, where rounding swamps the noise. Use smaller ones."
        )
    return shift * centres


def _group_spreads(keys: _Keys, q: int) -> tuple[float, ...]:
    given = keys.group_spreads
    spreads = tuple(given) if isinstance(given, list) else (given, *[1.0] * (q - 1))
    return () if set(spreads) == {1.0} else spreads


def _group_correlations(keys: _Keys, d: int, name: Naming) -> tuple[float, ...]:
    if keys.group_correlations is UNSET or not any(keys.group_correlations):
        return ()
    if d < 2:
        raise InputError(
            f"{name('group_correlations')} needs two variables. Add one, or leave it out."
        )
    return tuple(keys.group_correlations)


def _deformation(rho: float, matrix: Floats | None, d: int) -> Floats | None:
    if matrix is None:
        return equicorrelation(rho, d) if rho else None
    if matrix.shape != (d, d) or not np.linalg.cond(matrix) < 1e6:
        raise InputError(f"matrix must be {d} × {d}, with a condition number below a million.")
    if np.abs(matrix).max() < 1e-50:
        raise InputError("matrix has no entry above 1e-50. Scale it up.")
    return equicorrelation(rho, d) @ matrix if rho else matrix


def _agreed(what: str, default: int, claims: Mapping[str, int | None], name: Naming) -> int:
    """The count that several settings may imply."""
    made = {key: count for key, count in claims.items() if count is not None}
    if len(set(made.values())) > 1:
        said = listing(f"{name(key)} has {count}" for key, count in made.items())
        raise InputError(f"The settings disagree on the number of {what}: {said}. Make them agree.")
    return next(iter(made.values()), default)


def _matrix(value: Any, key: str, name: Naming) -> Floats | None:
    if value is UNSET:
        return None
    try:
        matrix = np.array(value, ndmin=2)
    except ValueError:
        matrix = np.empty(0)
    numeric = matrix.dtype.kind in "iuf" and matrix.ndim == 2 and matrix.size
    if not (numeric and np.abs(matrix).max() < 1e50):
        example = "0, 0; 1, 0.5" if name.on_page else "[[0, 0], [1, 0.5]]"
        raise InputError(
            f"{name(key)} must be rows of finite numbers, all of one length, such as {example}."
        )
    return matrix.astype(float)
