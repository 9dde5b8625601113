"""The deformation lab, against SciPy's minimiser and the published skull values."""

import itertools

import numpy as np
import pytest
from scipy import optimize

from core import InputError, compare_groups
from core.figures.teaching.deformations import LabPicture
from core.samples.design import as_grouped
from core.teaching import lab as lab_module
from core.teaching.deformations import MAP_FAMILIES, Route, parse_matrix
from core.teaching.equivariance import CHANGES, NO_DRIFT, equivariance
from core.teaching.lab import Lab
from core.teaching.unit_search import search_units
from tests.datasets import example
from tests.teaching.canvas import layer

X, EPOCH = example("skulls3")
ROWS = X.to_numpy(float)


@pytest.fixture(scope="module")
def lab():
    return Lab(as_grouped(X, EPOCH), "dumbgen")


def route(kind, typed="1 2; 0 0.5"):
    return Route(MAP_FAMILIES[kind], tuple(X.columns), (0, 1), typed)


def spatial_median(rows):
    def total(point):
        gaps = np.linalg.norm(rows - point, axis=1)
        return gaps.sum(), ((point - rows) / gaps[:, None]).sum(axis=0)

    return optimize.minimize(total, rows.mean(axis=0), jac=True, tol=1e-12).x


def test_centimetres_change_m_and_not_a(lab):
    stop = lab.stop(route("units").matrix(0.1))
    assert lab.start.tests["M1"] == pytest.approx((17.22, 0.028), abs=5e-3)
    assert stop.tests["M1"] == pytest.approx((12.39, 0.134), abs=5e-3)
    assert stop.tests["A1"] == pytest.approx((17.6267, 0.0242), abs=1e-4)
    assert stop.tests["A2"] == pytest.approx((17.7713, 0.0230), abs=1e-4)


@pytest.mark.parametrize(
    ("kind", "amount", "image"),
    [
        ("units", 0.1, [0.1, 2, 3, 4]),
        ("rotation", 90, [-2, 1, 3, 4]),
        ("shear", 2, [5, 2, 3, 4]),
        ("matrix", 1, [5, 1, 3, 4]),
        ("matrix", 0.5, [3, 1.5, 3, 4]),
    ],
)
def test_maps_do_what_their_help_says(kind, amount, image):
    assert np.array([1, 2, 3, 4]) @ route(kind).matrix(amount) == pytest.approx(image)


def test_rho_gives_a_round_cloud_that_correlation():
    matrix = route("rho").matrix(0.8)
    assert matrix.T @ matrix == pytest.approx(0.8 + 0.2 * np.eye(4))


@pytest.mark.parametrize("kind", MAP_FAMILIES)
def test_medians_are_mapped_back_and_whitening_is_aligned(lab, kind):
    matrix = route(kind).matrix(MAP_FAMILIES[kind].default)
    stop = lab.stop(matrix)
    expected = spatial_median(ROWS @ matrix) @ np.linalg.inv(matrix)
    assert stop.medians["spatial-median"] == pytest.approx(expected, abs=1e-3)
    assert stop.drifts["affine-median"] < NO_DRIFT
    assert (stop.drifts["spatial-median"] < NO_DRIFT) == (kind == "rotation")
    whitened = stop.whitening.apply(lab.deformed(matrix).cloud.values)
    assert whitened @ stop.turn == pytest.approx(lab.whitening.apply(ROWS), abs=1e-5)


def test_the_raw_whitened_cloud_turns_and_the_aligned_one_does_not(lab):
    shear = route("shear")
    stops = lab.sweep(shear, [0.0, 3.0])
    for raw in (False, True):
        picture = LabPicture(lab, shear, stops, raw=raw)
        before, after = (layer(picture.drawing(at), "whitened", "rows")["xy"] for at in stops)
        assert (np.abs(np.subtract(before, after)).max() > 0.01) == raw


def test_a_is_computed_from_the_deformed_rows_at_every_point(monkeypatch):
    spreads, real = [], lab_module.bare_test

    def spy(data, statistic, *rest):
        spreads.extend([data.cloud.values[:, 0].std()] * (statistic == "A1"))
        return real(data, statistic, *rest)

    monkeypatch.setattr(lab_module, "bare_test", spy)
    Lab(as_grouped(X, EPOCH), "dumbgen").sweep(route("units"), [0.5, 7.0])
    assert spreads == pytest.approx(ROWS[:, 0].std() * np.array([1, 0.5, 7]))


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("1 2; 2 4", "singular"),
        ("0 0; 0 0", "singular"),
        ("1 0 1 1", "singular"),
        ("1 2 3", "wrong shape"),
        ("", "wrong shape"),
        ("1 x; 0 1", "'x' in the matrix is not a number"),
        ("1 nan; 0 1", "out of range"),
        ("1e300 0; 0 1", "out of range"),
    ],
)
def test_an_unusable_matrix_is_refused(typed, cause):
    with pytest.raises(InputError, match=cause):
        parse_matrix(typed, 4, (0, 1))


def test_extreme_units_are_not_singular(lab):
    stop = lab.stop(parse_matrix("1e6 1e-6 1 1", 4, (0, 1)))
    assert stop.tests["A1"][0] == pytest.approx(17.6267, abs=1e-4)


def test_the_way_to_a_mirror_image_has_a_gap(lab):
    stops = lab.sweep(route("matrix", "-1 0; 0 1"), [0.45, 0.5, 1.0])
    assert [stop is None for stop in stops.values()] == [False, True, False]


@pytest.mark.filterwarnings("ignore::core.errors.BlindSpotWarning")
def test_the_search_beats_a_grid_and_its_factors_reproduce(lab):
    def pvalue(factors):
        return compare_groups(ROWS * factors, EPOCH, statistic="M1", n_resamples=0).pvalue

    found = search_units(lab, 2.0)
    grid = [pvalue(factors) for factors in itertools.product([0.5, 1, 2], repeat=4)]
    reported = []
    for extreme in (found.smallest_p, found.largest_p):
        factors = np.array(extreme.typed.split(), float)
        assert np.all((factors >= 0.5) & (factors <= 2))
        reported.append(extreme.stop.tests["M1"][1])
        assert reported[-1] == pytest.approx(pvalue(factors), rel=1e-6)
    assert reported[0] <= min(grid) * (1 + 1e-6) < 0.05 < max(grid) * (1 - 1e-6) <= reported[1]


def test_measured_drift_agrees_with_what_each_estimator_declares():
    rows = np.random.default_rng(3).exponential(size=(25, 2))
    lab = Lab(as_grouped(rows, np.zeros(25), least_groups=1), "dumbgen")
    for row in equivariance(lab):
        followed = {change: drift < NO_DRIFT for change, drift in row.by_change.items()}
        assert followed == {c: kind in row.method.invariances for c, kind in CHANGES.items()}
