"""What large-sample theory predicts for a method of a study, where it says anything."""

import numpy as np

from ...methods import Invariance
from ...numerics.arrays import Floats
from ...runtime.limits import Limits
from ...scatter import SCATTERS
from ..radial import SPHERICAL, radial_law
from ..spec.kinds import KINDS, Entry
from ..spec.scenarios import Scenario
from ..spec.study import Study
from ..theory import FAMILIES, chi2_power, group_noncentrality, spatial_median_precision

Predicted = dict[tuple[int, str, int | None], float]  # by method, quantity and variable

# Their law is also known for a deformed cloud.
_SPATIAL_MEDIANS = ("A1", "A2", "M1", "M2", "affine-median", "spatial-median")
# Unless the method's `scores` option names another. Other methods get no theoretical curve.
_FAMILY_OF = {
    **dict.fromkeys((*_SPATIAL_MEDIANS, "Q-sign", "W-sign"), "sign"),
    **dict.fromkeys(("W-rank", "signed-rank"), "wilcoxon"),
    **dict.fromkeys(("T2", "hotelling", "mean"), "mean"),
    **dict.fromkeys(("coordinate-median", "tr-median"), "coordinate-median"),
    "Q-rank": "spatial-rank",
    "L": "coordinate-rank",
}


def precision(kind: str, entry: Entry, scenario: Scenario) -> Floats | None:
    """The inverse of n × the covariance of the method's centre, before the deformation."""
    family = entry.key in _FAMILY_OF and entry.options.get("scores", _FAMILY_OF[entry.key])
    if scenario.law not in SPHERICAL or family not in tuple(FAMILIES):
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
    if entry.key not in _SPATIAL_MEDIANS or entry.options.get("d2") == "spherical":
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


def predictions(study: Study, scenario: Scenario) -> Predicted:
    found: Predicted = {}
    for place, entry in enumerate(study.entries):
        if study.tests:
            if (shift := noncentrality(study.kind, entry, scenario)) is not None:
                power = float(chi2_power(shift, degrees_of_freedom(scenario), study.level))
                found[place, "size", None], found[place, "power", None] = study.level, power
        elif (matrix := precision(study.kind, entry, scenario)) is not None:
            covariance = np.linalg.inv(matrix)
            found[place, "n_mse", None] = error = float(covariance.trace()) / scenario.d
            found[place, "efficiency", None] = found.get((0, "n_mse", None), np.nan) / error
            variances = scenario.deformed(scenario.deformed(covariance).T).diagonal() / scenario.n
            for j, variance in enumerate(variances):
                found[place, "bias", j], found[place, "variance", j] = 0.0, float(variance)
    return found
