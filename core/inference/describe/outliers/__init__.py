"""Which rows stand out from their group, and why."""

from .find import (
    OUTLIER_LEVEL,
    OUTLIER_SCATTER,
    SCATTER_CONTROL,
    checked_level,
    find_outliers,
    flag_outliers,
    needs_components,
    outliers_cost,
)
from .result import OutliersResult

__all__ = [
    "OUTLIER_LEVEL",
    "OUTLIER_SCATTER",
    "SCATTER_CONTROL",
    "OutliersResult",
    "checked_level",
    "find_outliers",
    "flag_outliers",
    "needs_components",
    "outliers_cost",
]
