"""The reweighted minimum covariance determinant, from scikit-learn."""

import math
import threading
import warnings

import numpy as np

from .. import citations
from ..arrays import Floats, row_norms
from ..cloud import Cloud
from ..errors import InputError
from ..methods import AFFINE_BY_ROW_INDEX
from ..whitening import Whitening
from ..work import Work
from . import dumbgen
from .covariance import moment_whitening
from .exact_fit import refuse_exact_fit, refuse_flattened, rough_whitening
from .record import ScatterFit, ScatterMethod

NAME = "The minimum covariance determinant"
_FARTHEST = 1e4
_MOST_CELLS = 2_000_000  # scikit-learn's search cannot be cancelled, so it must stay short
_warning_filters = threading.Lock()  # they are global to the process


def fit(cloud: Cloud, work: Work) -> ScatterFit:
    from sklearn.covariance import MinCovDet

    n, d = cloud.n, cloud.d
    cloud.require_full_rank(NAME, 2 * d + 1)
    if n * d * max(1, d / 10) > _MOST_CELLS:
        raise InputError(
            f"{NAME} is limited to {int(_MOST_CELLS / d / max(1, d / 10)):,} rows of {d} "
            "variables. Choose the S-estimator, which resists as many outliers."
        )
    refuse_exact_fit(cloud, math.ceil((n + d + 1) / 2), NAME)
    rough = rough_whitening(cloud)
    rows = cloud.standardised @ rough
    if row_norms(rows).max() > _FARTHEST * np.median(row_norms(rows)):
        rows = _drawn_in(cloud, work.part(0, 0.1)) @ rough
    size = float(np.median(row_norms(rows))) or 1.0

    with _warning_filters, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about flat subsets, which are judged below
        try:
            found = MinCovDet(random_state=work.seed % 2**32).fit(rows / size)
        except ValueError:
            raise refuse_flattened(cloud, rough, np.zeros(d), NAME) from None
    for support in (found.raw_support_, found.support_):
        kept = rows[support]
        _, spreads, axes = np.linalg.svd(kept - kept.mean(axis=0), full_matrices=False)
        if not spreads[-1] > 1e-7 * spreads[0]:
            centre = cloud.standardised[support].mean(axis=0)
            raise refuse_flattened(cloud, rough @ axes[-1:].T, centre, NAME)

    forward = rough @ moment_whitening(np.linalg.cholesky(found.covariance_).T * size, 1)
    centre = np.linalg.solve(rough.T, found.location_ * size)
    return ScatterFit(
        Whitening.from_standardised(cloud, forward), cloud.centre + centre * cloud.unit
    )


def _drawn_in(cloud: Cloud, work: Work) -> Floats:
    """The standardised rows with the wild ones brought nearer, along their own direction.

    They get no weight either way, but scikit-learn takes a subset that holds one for a flat one.
    """
    whitening = dumbgen.fit(cloud, work, **dumbgen.METHOD.settings({})).whitening
    distances = whitening.distances(cloud.values, cloud.centre)
    reach = _FARTHEST * np.median(distances)
    return cloud.standardised * (reach / np.maximum(distances, reach))[:, None]


METHOD = ScatterMethod(
    key="mcd",
    label="MCD",
    summary="The covariance of the tightest half of the rows, then of all that fit it.",
    citation=citations.ROUSSEEUW,
    invariances=AFFINE_BY_ROW_INDEX,
    cost=lambda n, d: (0.04 if n <= 500 else 1.0) + 5e-6 * n * d * max(1, d / 10),
    fit=fit,
    breakdown=lambda n, d: (n - d + 1) // 2 / n,
    has_size=True,
)
