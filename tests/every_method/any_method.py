"""One way to call any method of any table, for the tests that all must pass."""

import dataclasses

import numpy as np
import pytest

from core import compare_groups, compare_to_point, estimate_location, estimate_scatter
from core.inference.groups import GROUP_TESTS
from core.inference.one_sample import POINT_TESTS
from core.location import LOCATIONS
from core.methods import Invariance
from core.scatter import SCATTERS

TABLES = (SCATTERS, LOCATIONS, GROUP_TESTS, POINT_TESTS)
EVERY = [(table, method) for table in TABLES for method in table]


def methods(chosen=lambda method: True):
    cases = [pytest.param(t, m, id=f"{t.family} {m.key}") for t, m in EVERY if chosen(m)]
    return pytest.mark.parametrize(("table", "method"), cases)


@dataclasses.dataclass
class Change:
    """x → (x @ matrix + shift)[order]."""

    matrix: np.ndarray
    shift: np.ndarray
    order: np.ndarray

    @classmethod
    def of(cls, invariances, n, d, seed):
        rng = np.random.default_rng(seed)
        matrix, shift, order = np.eye(d), np.zeros(d), np.arange(n)
        if Invariance.LINEAR in invariances:
            matrix = np.diag(rng.uniform(0.3, 3, d)) + np.tri(d, k=-1) * rng.normal(size=(d, d))
        if Invariance.ROTATION in invariances:
            matrix = matrix @ np.linalg.qr(rng.normal(size=(d, d)))[0]
        if Invariance.RESCALING in invariances:
            matrix = matrix * rng.choice([-1, 1], d) * 10 ** rng.uniform(-1, 1, d)
        if Invariance.SHIFT in invariances:
            shift = 10 * rng.normal(size=d)
        if Invariance.ROW_ORDER in invariances:
            order = rng.permutation(n)
        return cls(matrix, shift, order)

    def __call__(self, x):
        return (np.einsum("ij,jk->ik", x, self.matrix) + self.shift)[self.order]


def run(table, key, x, change=None, **options):
    """Tests get three groups, or a null point near 0. The `change` moves these with the rows."""
    n, d = x.shape
    if change is None:
        change = Change.of(Invariance(0), n, d, 0)
    else:
        x = change(x)
    if table is SCATTERS:
        return estimate_scatter(x, key, **options)
    if table is LOCATIONS:
        return estimate_location(x, key, **options)
    options = {"statistic": key, "n_resamples": 0} | options
    if table is GROUP_TESTS:
        if key in table and table[key].form_for(options.get("scatter")).why_no_law:
            options["n_resamples"] = options["n_resamples"] or 1
        return compare_groups(x, (np.arange(n) % 3)[change.order], **options)
    return compare_to_point(x, np.full(d, 0.237) @ change.matrix + change.shift, **options)


def value(result, change=None):
    """The result's numbers, in the coordinates from before the change."""
    if hasattr(result, "statistic"):
        return np.array([result.statistic])
    d = len(result.columns)
    back, shift = (np.linalg.inv(change.matrix), change.shift) if change else (np.eye(d), 0)
    if hasattr(result, "matrix"):
        matrix = back.T @ result.matrix @ back
        return matrix.ravel() / (1 if result.has_size else matrix.trace())
    covariance = [] if result.covariance is None else back.T @ result.covariance @ back
    return np.append((result.location - shift) @ back, covariance)


# With ties, so many rows may lie on one line or plane that a shape does not exist.
TIED = ("ratings", "binary", "decimals", "equal rows", "partly flat")


def excused(method, kind, n, d):
    """Whether `make_rows(kind, n, d)` is beyond the method, however well it is written."""
    return (
        n < 2 * d + 4
        or (d == 1 and method.key in ("A1", "A2", "M1", "M2"))
        or (kind == "wild row" and not method.robust)
        or (kind == "near collinear" and method.key == "L")  # two variables have the same ranks
        or (kind in ("binary", "partly flat") and method.key in ("s", "mcd"))  # an exact fit
    )


def may_refuse(method, kind, n, d):
    """On one cloud. `test_refusals.py` bounds how often ties are the reason."""
    return kind in TIED or excused(method, kind, n, d)


def may_not_converge(method, kind, n, d):
    """The L-estimator's weights jump with the ranks, so on any rows its steps can cycle."""
    return method.key == "rank-weighted" or may_refuse(method, kind, n, d)
