"""How often the classifier is right, sure and wary, on real data and on random designs."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.classifier import LAWS, REAL, SHAPES, classical, designs, real, with_wild_rows
from core import classify

SEED = 11


@pytest.mark.parametrize("name", REAL)
def test_it_is_within_three_points_of_classical_lda(name):
    x, groups = real(name)
    assert classify(x, groups).accuracy > classical(x, groups) - 0.03


@pytest.mark.slow
@pytest.mark.parametrize("name", REAL)
@pytest.mark.parametrize("together", [False, True])
def test_a_tenth_of_wild_rows_costs_under_five_points(name, together):
    clean, spoilt, _ = with_wild_rows(*real(name), SEED, together)
    assert spoilt > clean - 0.05


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
def test_on_noise_it_neither_beats_guessing_nor_says_so(shape):
    found = pd.concat(designs(SEED, laws, shape, 0, 10) for laws in LAWS).mean()
    assert found["validated"] < found["guessing"] + 0.02 and found["claimed"] <= 0.05


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
def test_new_rows_are_right_and_flagged_about_as_often_as_it_says(shape):
    count = 50 if shape == "small" else 12  # whose rates vary the most from sample to sample
    by_law = [designs(SEED, laws, shape, 1.5, count) for laws in LAWS]
    found = pd.concat(by_law).mean()
    assert 0.003 < found["flagged"] < 0.02 and all(it["flagged"].mean() < 0.04 for it in by_law)
    assert found["caught"] > 0.8
    assert found["said"] == pytest.approx(found["right"], abs=0.05)
    assert found["validated"] < found["right"] + 0.03
    assert found["sure and right"] / found["sure"] > 0.87


def test_the_probabilities_are_those_of_bayes_for_two_normal_groups():
    generator, groups = np.random.default_rng(0), np.repeat([0, 1], [3_000, 1_000])
    x = generator.normal(size=(4_000, 3)) + np.outer(groups, [2, 0, 0])
    new = generator.normal(size=(500, 3)) + np.array([1, 0, 0])
    for priors, odds in ((None, 1 / 3), ("equal", 1), ({1: 4, 0: 1}, 4)):
        exact = 1 / (1 + np.exp(2 - 2 * new[:, 0]) / odds)
        found = classify(x, groups, new, priors=priors).probabilities["1"]
        assert np.abs(found - exact).mean() < 0.04


def test_wild_reference_rows_do_not_let_strangers_in():
    generator = np.random.default_rng(0)
    x, new = generator.normal(size=(200, 4)), generator.normal(size=(2_000, 4))
    x[:20] += 10
    new[1_000:] += 4
    flagged = classify(x, new=new).table["fits_none"]
    assert flagged[:1_000].mean() < 0.025 and flagged[1_000:].mean() > 0.99


def test_a_group_of_another_shape_is_given_its_own():
    generator, groups = np.random.default_rng(0), np.repeat([0, 1], 300)
    x = generator.normal(size=(600, 2)) * np.array([[1, 5], [5, 1]])[groups]
    bayes = 2 / np.pi * np.arctan(5)
    assert classify(x, groups).accuracy == pytest.approx(bayes, abs=0.04)
