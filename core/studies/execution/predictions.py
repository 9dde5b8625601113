"""What large-sample theory predicts for a method of a study, where it says anything."""

from typing import NamedTuple

import numpy as np

from ...methods import Invariance
from ...numerics.arrays import Floats
from ...runtime.limits import Limits
from ...scatter import SCATTERS
from ..radial import SPHERICAL, radial_law
from ..spec.kinds import KINDS, Entry
from ..spec.scenarios import Scenario
from ..theory import FAMILIES, chi2_power, group_noncentrality, spatial_median_precision


class _Theory(NamedTuple):
    family: str  # unless the method's `scores` option names one
    spatial_median: bool = False  # whose law is also known for a deformed cloud


# A method that is not listed here is simulated all the same, without a theoretical curve.
_KNOWN = {
    **dict.fromkeys(
        ("A1", "A2", "M1", "M2", "affine-median", "spatial-median"), _Theory("sign", True)
    ),
    **dict.fromkeys(("Q-sign", "W-sign"), _Theory("sign")),
    **dict.fromkeys(("W-rank", "signed-rank"), _Theory("wilcoxon")),
    **dict.fromkeys(("T2", "hotelling", "mean"), _Theory("mean")),
    **dict.fromkeys(("coordinate-median", "tr-median"), _Theory("coordinate-median")),
    "Q-rank": _Theory("spatial-rank"),
    "L": _Theory("coordinate-rank"),
}


def precision(kind: str, entry: Entry, scenario: Scenario) -> Floats | None:
    """The inverse of n × the covariance of the method's centre, before the deformation."""
    known = _KNOWN.get(entry.key)
    family = known and entry.options.get("scores", known.family)
    if known is None or scenario.law not in SPHERICAL or family not in tuple(FAMILIES):
        return None
    if not scenario.only_shifted or scenario.d > Limits.variables or entry.scatter == "diagonal":
        return None
    law = radial_law(scenario.law, scenario.d, **scenario.parameters)
    scatter = None if entry.scatter is None else SCATTERS[entry.scatter]
    if scatter and scatter.whitens and not scatter.robust and np.isinf(law.variance):
        return None
    affine = Invariance.LINEAR in KINDS[kind].methods[entry.key].invariances
    if scenario.deformation is None or (affine and (scatter is None or scatter.whitens)):
        efficacy = FAMILIES[str(family)].efficacy(law)
        return efficacy * np.eye(scenario.d) if efficacy else None
    if not known.spatial_median or entry.options.get("d2") == "spherical":
        return None
    matrix = scenario.deformation
    return matrix @ spatial_median_precision(law, matrix) @ matrix.T


def noncentrality(kind: str, entry: Entry, scenario: Scenario) -> float | None:
    matrix = precision(kind, entry, scenario)
    if matrix is None:
        return None
    if KINDS[kind].grouped:
        return group_noncentrality(scenario.centres, scenario.sizes, matrix)
    return scenario.n * float(scenario.centres[0] @ matrix @ scenario.centres[0])


def degrees_of_freedom(scenario: Scenario) -> int:
    return max(1, len(scenario.sizes) - 1) * scenario.d


def predictions(
    kind: str, entries: tuple[Entry, ...], scenario: Scenario, level: float
) -> list[dict[tuple[str, int | None], float]]:
    """For each method, the predicted values by quantity and variable."""
    found: list[dict[tuple[str, int | None], float]] = [{} for _ in entries]
    for entry, values in zip(entries, found, strict=True):
        if KINDS[kind].tests:
            if (shift := noncentrality(kind, entry, scenario)) is not None:
                power = float(chi2_power(shift, degrees_of_freedom(scenario), level))
                values["size", None], values["power", None] = level, power
        elif (matrix := precision(kind, entry, scenario)) is not None:
            covariance = np.linalg.inv(matrix)
            values["n_mse", None] = float(covariance.trace()) / scenario.d
            if found[0]:
                values["efficiency", None] = found[0]["n_mse", None] / values["n_mse", None]
            variances = scenario.deformed(scenario.deformed(covariance).T).diagonal() / scenario.n
            for j, variance in enumerate(variances):
                values["bias", j], values["variance", j] = 0.0, float(variance)
    return found
