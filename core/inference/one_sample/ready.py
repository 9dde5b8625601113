"""The tests of one sample, and the one way from a key and data to a test that is ready to run."""

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...methods import MethodTable
from ...notes import Notes, info
from ...numerics.arrays import Floats
from ...runtime.work import Work
from ...samples.cloud import LARGEST_VALUE, Cloud
from ...samples.conversion import as_floats
from ...samples.matching import match_names
from ...samples.requirements import require
from ...scatter import resolve_scatter, scatter_cost, scatter_record
from ...text.wording import counted, quoted
from ..record import PointTest
from ..resampling.engine import ReadyTest
from . import auto
from .auto import AUTO
from .hotelling import HOTELLING
from .rounding import with_exact_ties
from .signed_rank_test import SIGNED_RANK, as_if_refitted

POINT_TESTS: MethodTable[PointTest] = MethodTable(
    "one-sample statistic", AUTO, SIGNED_RANK, HOTELLING
)
_SLOWEST_REFIT = 1e-3  # seconds for each flip
SHAPE_HELD = "shape-held"


def holds_shape(statistic: str, scatter: Any, n: int, d: int) -> bool:
    """Whether the shape is fitted once, and not for each flip. A named scatter never is."""
    record = POINT_TESTS[statistic]
    if scatter is not None or record.default_scatter is None:
        return False
    return record.resample_cost(record.default_scatter, n, d) > _SLOWEST_REFIT


def ready_point_test(
    cloud: Cloud,
    null: Any,
    statistic: str,
    scatter: Any,
    work: Work,
    options: dict[str, Any],
    hold: bool = False,
) -> ReadyTest:
    record = POINT_TESTS[statistic]
    settings, scatter = record.settings(options), record.scatter_to_use(scatter)
    null, notes = _by_names(cloud, null)
    point = _point(cloud, null)
    exact = with_exact_ties(cloud, point)
    if record.prepare is None:
        require(record, cloud)
        return auto.ready(exact, point, work, notes)
    if exact is not cloud and not exact.scale.all():
        exact.require_full_rank()  # rounding error must not pass for spread
    # A shape about the point needs no rows for a centre of its own.
    estimator = scatter_record(scatter)
    require(record, cloud, scatter=None if estimator and estimator.fit_about else estimator)
    if hold:
        scatter = resolve_scatter(cloud, scatter, work)
        text = (
            "The cloud's shape is fitted once, since fitting it again for each flip would be slow. "
            "The statistic is the same, and p is approximate."
        )
        notes += (info(SHAPE_HELD, text),)
        work = work.part(1, 1)
    prepared, scheme = record.prepare(cloud, point, scatter, work, **settings)
    if hold:
        prepared = as_if_refitted(prepared, cloud.n, cloud.d)
    if notes:
        prepared = dataclasses.replace(prepared, notes=notes + prepared.notes)
    return ReadyTest(record.key, cloud, prepared, scheme, record.law(cloud.n, cloud.d, 1), settings)


def point_test_cost(statistic: str, scatter: Any, n: int, d: int, n_resamples: int) -> float:
    """Rough seconds on one core."""
    record = POINT_TESTS[statistic]
    held, scatter = holds_shape(statistic, scatter, n, d), record.scatter_to_use(scatter)
    preparing = record.cost(n, d) + scatter_cost(scatter, n, d)
    return preparing + n_resamples * record.resample_cost(None if held else scatter, n, d)


def _by_names(cloud: Cloud, null: Any) -> tuple[Any, Notes]:
    if not isinstance(null, pd.Series | dict):
        return null, ()
    by_name = {str(name): value for name, value in null.items()}
    if len(null) == len(by_name) and by_name.keys() >= set(cloud.columns):
        return [by_name[name] for name in cloud.columns], ()
    return null, match_names(cloud.columns, pd.Index(list(null.keys())), "null point")[1]


def _point(cloud: Cloud, null: Any) -> Floats:
    try:
        point = as_floats(null).copy()
    except (TypeError, ValueError):
        point = np.empty(0)
    if point.size == 1 and (point.item() == 0 or cloud.d == 1):
        point = np.full(cloud.d, point.item())
    if point.shape != (cloud.d,) or not np.all(np.abs(point) < LARGEST_VALUE):
        raise InputError(
            f"The null point needs {counted(cloud.d, 'finite number')}, for "
            f"{quoted(cloud.columns)}."
        )
    if np.any(np.abs(point - cloud.centre) > 1e50 * cloud.unit):
        raise InputError(
            "The null point is too far from the data to compute with. Check its units."
        )
    return point
