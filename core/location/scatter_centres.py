"""The centres that the high-breakdown scatter estimators find on their way."""

from typing import Any

from ..runtime.work import Work
from ..samples.cloud import Cloud
from ..scatter import fit_scatter, mcd, s_estimator
from ..scatter.record import ScatterMethod
from .record import LocationFit, LocationMethod


def _centre_of(scatter: ScatterMethod, label: str) -> LocationMethod:
    def fit(cloud: Cloud, _: None, work: Work, **options: Any) -> LocationFit:
        found = fit_scatter(cloud, scatter, work, **options)
        assert found.centre is not None
        return LocationFit(found.centre, None, None, found.converged, found.n_iter, found.notes)

    return LocationMethod(
        key=scatter.key,
        label=label,
        summary=scatter.summary,
        citation=scatter.citation,
        invariances=scatter.invariances,
        cost=scatter.cost,
        options=scatter.options,
        implied_scatter=scatter.key,
        name=scatter.name,
        least_rows=scatter.least_rows,
        fit=fit,
        breakdown=lambda n, d, options: scatter.breakdown(n, d),
    )


S = _centre_of(s_estimator.METHOD, "S-estimator's centre")
MCD = _centre_of(mcd.METHOD, "MCD centre")
