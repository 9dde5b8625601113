"""Scatter estimators: the shape of a cloud, and the whitening that makes it round."""

from .estimate import (
    GIVEN,
    SCATTERS,
    estimate_scatter,
    fit_scatter,
    resolve_scatter,
    scatter_cost,
    scatter_record,
    scatter_result,
)

__all__ = [
    "GIVEN",
    "SCATTERS",
    "estimate_scatter",
    "fit_scatter",
    "resolve_scatter",
    "scatter_cost",
    "scatter_record",
    "scatter_result",
]
