"""The deformation lab, against SciPy's minimiser and the published skull values."""

import itertools
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from core import InputError, compare_groups
from core.figures.teaching.deformations import LabPicture
from core.figures.teaching.lab_curves import Curves
from core.samples.design import as_grouped
from core.teaching import contenders, unit_search
from core.teaching.contenders import ALWAYS, STANDARDISED
from core.teaching.deformations import (
    MAP_FAMILIES,
    Route,
    format_factors,
    format_matrix,
    parse_matrix,
)
from core.teaching.equivariance import CHANGES, NO_DRIFT, equivariance
from core.teaching.lab import Lab
from core.teaching.lab_sentences import deformation_answer, search_answer, shuffles_sentence
from core.teaching.unit_search import search_units
from tests.datasets import example
from tests.said import names_in, numbers_in
from tests.teaching.canvas import layer

X, EPOCH = example("skulls3")
ROWS = X.to_numpy(float)


@pytest.fixture(scope="module")
def lab():
    return Lab(as_grouped(X, EPOCH), "dumbgen")


@pytest.fixture(scope="module")
def mixed():
    table = pd.read_csv(Path(__file__).parents[1] / "cases/mixed-units.csv").dropna()
    return Lab(as_grouped(table.iloc[:, 1:], table.treatment), "dumbgen")


def route(kind, typed="1 2; 0 0.5"):
    return Route(MAP_FAMILIES[kind], tuple(X.columns), (0, 1), typed)


def spatial_median(rows):
    def total(point):
        gaps = np.linalg.norm(rows - point, axis=1)
        return gaps.sum(), ((point - rows) / gaps[:, None]).sum(axis=0)

    return optimize.minimize(total, rows.mean(axis=0), jac=True, tol=1e-12).x


def test_centimetres_change_m_and_not_a(lab):
    stop = lab.stop(route("units").matrix(0.1))
    assert lab.start.tests["M1"][:2] == pytest.approx((17.22, 0.028), abs=5e-3)
    assert stop.tests["M1"][:2] == pytest.approx((12.39, 0.134), abs=5e-3)
    assert stop.tests["A1"][:2] == pytest.approx((17.6267, 0.0242), abs=1e-4)
    assert lab.shuffled(stop, ["A2"]).tests["A2"][:2] == pytest.approx((17.7713, 0.0230), abs=1e-4)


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
    for group, name in enumerate(lab.data.groups.names):
        expected = spatial_median(ROWS[name == EPOCH] @ matrix) @ np.linalg.inv(matrix)
        assert stop.medians["M1"][group] == pytest.approx(expected, abs=1e-3)
    assert stop.drifts["A1"].max() < NO_DRIFT
    assert (stop.drifts["M1"].max() < NO_DRIFT) == (kind == "rotation")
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
    spreads, real = [], contenders.bare_test

    def spy(data, statistic, scatter, *rest):
        if scatter == "dumbgen":
            spreads.append(data.cloud.values[:, 0].std())
        return real(data, statistic, scatter, *rest)

    monkeypatch.setattr(contenders, "bare_test", spy)
    Lab(as_grouped(X, EPOCH), "dumbgen").sweep(route("units"), [0.5, 7.0])
    assert spreads == pytest.approx(ROWS[:, 0].std() * np.array([1, 0.5, 7]))


@pytest.mark.filterwarnings("ignore::core.errors.BlindSpotWarning")
@pytest.mark.parametrize("scatter", ["dumbgen", "diagonal"])
@pytest.mark.parametrize(("kind", "amount"), [("units", 10.0), ("shear", 3.0)])
def test_permutation_p_values_are_the_librarys_on_the_deformed_table(scatter, kind, amount):
    lab, matrix = Lab(as_grouped(X, EPOCH), scatter), route(kind).matrix(amount)
    found = lab.shuffled(lab.stop(matrix), [*ALWAYS, "M2", "T2", "Q-welch"]).tests
    calls = {"A1": ("A1", scatter), STANDARDISED: ("A1", "diagonal")}
    for name, outcome in found.items():
        test, whitener = calls.get(name, (name, None))
        told = compare_groups(
            ROWS @ matrix, EPOCH, statistic=test, scatter=whitener, n_resamples=999
        )
        assert outcome == pytest.approx((told.statistic, told.pvalue_asymptotic, told.pvalue), 1e-5)
    if kind == "units":
        assert found["M1"][1:] == pytest.approx((0.0011, 0.022), abs=5e-5)


def test_standardising_survives_units_and_not_a_shear(lab):
    def statistic(kind, amount):
        return lab.stop(route(kind).matrix(amount)).tests[STANDARDISED].statistic

    assert statistic("units", 0.01) == pytest.approx(statistic("units", 100), rel=1e-6)
    assert abs(statistic("shear", 3) - statistic("units", 1)) > 1


def test_every_frame_has_its_own_headline_and_its_dot_at_its_own_factor(lab):
    units = route("units")
    stops = lab.shuffled_along(lab.sweep(units, [0.01, 0.1, 1.0, 10.0, 100.0]), ALWAYS)
    picture = LabPicture(lab, units, stops)
    for place, (amount, stop) in enumerate(stops.items()):
        drawn, differ = picture.drawing(amount), stop.tests["M1"].permutation <= 0.05
        assert ("M1 no longer finds" in drawn["answer"]["headline"]) != differ
        assert drawn["cards"][0]["verdict"].startswith("The groups differ") == differ
        assert layer(drawn, "permutation", "M1 now")["xy"][0] == place / 4


def test_a_headline_says_when_it_rests_on_the_approximation_or_a_moves():
    lab = Lab(as_grouped(X, EPOCH), "diagonal")
    said = deformation_answer(lab, lab.start, lab.stop(route("shear").matrix(3)), "a shear")
    assert "by the χ² approximation" in said.headline and "A1 no longer finds" in said.headline


@pytest.mark.parametrize(("kind", "amount"), [("units", 10.0), ("rho", 0.5), ("rotation", 45.0)])
def test_a_dragged_axis_ends_under_the_hand(lab, kind, amount):
    along = route(kind)
    picture = LabPicture(lab, along, lab.sweep(along, [along.family.neutral, amount]))
    other = layer(picture.drawing(amount), "deformed", "handles")["xy"][:2]
    typed = format_matrix(picture.dragged(amount, 1, (0.3, 0.8)), (0, 1))
    drawn = picture.drawing(amount, lab.stop(parse_matrix(typed, 4, (0, 1))))
    assert layer(drawn, "deformed", "handles")["xy"] == pytest.approx([*other, 0.3, 0.8], abs=0.01)
    assert typed.count(";") == (3 if kind == "rho" else 1)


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
@pytest.mark.parametrize("shuffles", [999, 0])
def test_the_search_beats_a_grid_and_its_factors_reproduce(lab, shuffles, monkeypatch):
    if not shuffles:
        monkeypatch.setattr(unit_search, "_MOST_SHUFFLING", 0.1)

    def pvalue(factors):
        return compare_groups(ROWS * factors, EPOCH, statistic="M1", n_resamples=shuffles).pvalue

    found = search_units(lab, 2.0)
    grid = [pvalue(factors) for factors in itertools.product([0.5, 1, 2], repeat=4)]
    reported = []
    for extreme in (found.smallest_p, found.largest_p):
        factors = np.array(format_factors(extreme.matrix).split(), float)
        assert np.all((factors >= 0.5) & (factors <= 2))
        reported.append(found.pvalue(extreme, "M1"))
        assert reported[-1] == pytest.approx(pvalue(factors), rel=1e-6)
    assert reported[0] <= min(grid) * (1 + 1e-6) < 0.05 < max(grid) * (1 - 1e-6) <= reported[1]
    said = search_answer(lab, found, 2).headline
    assert ("χ²" in said) != bool(shuffles) and f"to {reported[1]:.3f}" in said


def test_the_search_finds_units_that_the_approximation_hides(mixed):
    found = search_units(mixed, 10)
    assert search_answer(mixed, found, 10).headline.startswith("Units alone change")
    assert found.pvalue(found.smallest_p, "M1") < 0.015
    assert found.pvalue(found.start, "M1") == pytest.approx(0.48, abs=0.01)


def test_the_gap_to_the_p_of_more_shuffles_is_explained(lab):
    said = shuffles_sentence(lab.shuffled(lab.start, ["A1"]))
    assert "p = 0.024" in said and "± 0.010" in said  # 2 √(0.024 × 0.976 / 999)
    assert compare_groups(X, EPOCH, statistic="A1").pvalue == pytest.approx(0.024, abs=0.01)


@pytest.mark.parametrize("pair", [(0, 1), (1, 0)])
def test_a_cloud_in_mixed_units_is_neither_a_dot_nor_a_line(mixed, pair):
    units = Route(MAP_FAMILIES["units"], mixed.data.cloud.columns, pair)
    stops = mixed.sweep(units, [0.01, 1.0, 100.0])
    curves = Curves(units.family, stops, kind="large_sample")
    picture = LabPicture(mixed, units, stops, curves=curves)
    for amount in stops:
        drawn = picture.drawing(amount)
        spans = np.ptp(np.reshape(layer(drawn, "deformed", "rows")["xy"], (-1, 2)), axis=0)
        assert spans.min() > 0.15 and spans.max() > 0.7
        assert min(layer(drawn, "large_sample", "M1")["xy"]) >= 0
    assert layer(drawn, "large_sample", "sunk")["text"] == "M1: below 0.001"
    scales = spans / np.ptp(mixed.data.cloud.values[:, pair] * [100, 1], axis=0)
    said = numbers_in(drawn["panels"][0]["x"]["label"])
    assert list(said) == pytest.approx([scales.max() / scales.min()], rel=0.05)
    for axis in (0, 1):
        typed = format_matrix(picture.dragged(1.0, axis, (0.3, 0.8)), pair)
        drawn = picture.drawing(1.0, mixed.stop(parse_matrix(typed, 3, pair)))
        end = layer(drawn, "deformed", "handles")["xy"][2 * axis :][:2]
        assert end == pytest.approx([0.3, 0.8], abs=0.02)


def test_m_that_sees_one_variable_is_not_passed_off_as_steady():
    lopsided = Lab(as_grouped(X * [1, 1e9, 1, 1], EPOCH), "dumbgen")
    stop = lopsided.stop(route("units").matrix(0.1))
    answer = deformation_answer(lopsided, lopsided.start, stop, "mb × 0.1")
    assert (
        answer.tone == "caution"
        and "bh" in names_in(answer.detail)
        and 1_000 in numbers_in(answer.detail)
    )


def test_a_place_means_one_amount_however_much_of_the_film_is_known(lab):
    shear = route("shear")
    whole = lab.sweep(shear, (-3.0, -1.0, 0.0, 2.0, 3.0))
    begun = {amount: stop if amount in (0, 2) else None for amount, stop in whole.items()}
    place = json.loads(LabPicture(lab, shear, begun).film())["places"][1]
    assert LabPicture(lab, shear, whole).amount_at(place) == 2


def test_measured_drift_agrees_with_what_each_estimator_declares():
    rows = np.random.default_rng(3).exponential(size=(25, 2))
    lab = Lab(as_grouped(rows, np.zeros(25), least_groups=1), "dumbgen")
    for row in equivariance(lab):
        followed = {change: drift < NO_DRIFT for change, drift in row.by_change.items()}
        assert followed == {c: kind in row.method.invariances for c, kind in CHANGES.items()}
