"""Each variable in units of its own robust scale. It exists for any rows and variables."""

import numpy as np

from .. import citations
from ..methods import COORDINATEWISE
from ..numerics.arrays import Floats, column_medians
from ..runtime.limits import Limits
from ..runtime.work import Work
from ..samples.cloud import Cloud
from ..samples.whitening import Whitening
from .record import ScatterFit, ScatterMethod

_CAP = 4.5  # median deviations, or about 3 standard deviations


def robust_scales(cloud: Cloud) -> Floats:
    """`scales_of` the deviations from each variable's median; 1 for a constant."""

    def compute() -> Floats:
        deviations = cloud.standardised - column_medians(cloud.standardised)
        scales = scales_of(deviations, cloud.resolution) * cloud.unit
        return np.where(scales > 0, scales, 1.0)

    return cloud.remembered("robust scales", compute)


def scales_of(deviations: Floats, resolution: float) -> Floats:
    """Each column's root mean square, once capped.

    The median deviation alone is so imprecise in few rows that it would weight variables by chance.
    """
    sizes = np.abs(deviations)
    usual = column_medians(sizes)
    for j in np.flatnonzero(usual <= resolution):  # mostly one value
        others = sizes[sizes[:, j] > resolution, j]
        usual[j] = np.median(others) if len(others) else 0.0
    np.minimum(sizes, _CAP * usual, out=sizes)
    return np.sqrt(np.einsum("ij,ij->j", sizes, sizes) / len(sizes))


def fit(cloud: Cloud, work: Work) -> ScatterFit:
    scales = robust_scales(cloud)
    whitening = Whitening(cloud.centre, np.diag(1 / scales), np.diag(scales))
    return ScatterFit(whitening, matrix=np.diag(scales**2))


METHOD = ScatterMethod(
    key="diagonal",
    label="Diagonal",
    summary="Standardises each variable on its own. It needs no more rows than variables.",
    citation=citations.MARONNA,
    invariances=COORDINATEWISE,
    cost=lambda n, d: 1e-4 + 6e-8 * n * d,
    name="The diagonal scatter",
    needs_full_rank=False,
    most_variables=Limits.file_columns,
    fit=fit,
    breakdown=lambda n, d: (n + 1) // 2 / n,
    has_size=False,
)
