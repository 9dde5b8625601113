"""Robust correlations beside the classical ones."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from core import InputError
from core.inference.describe.correlations import correlations


def test_the_giant_stars_reverse_the_classical_correlation():
    stars = pd.read_csv("data/stars.csv").select_dtypes("float")
    (pair,) = correlations(stars).table.itertuples()
    assert pair.classical == pytest.approx(-0.21, abs=0.005)
    assert 0.55 < pair.robust < 0.75  # 0.65 without the giants and row 7


def test_wide_data_give_the_same_first_pairs_as_the_whole_matrix_in_little_memory():
    x = np.random.default_rng(0).normal(size=(50, 5_000))
    x[:, 4_900] = x[:, 70] + 0.2 * x[:, 4_900]
    x[0, [70, 4_900]] = 100, -100
    tracemalloc.start()
    found = correlations(x, most=20)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5_000**2 * 8 / 4
    first = found.table.iloc[0]
    assert (first.variable_a, first.variable_b) == ("x71", "x4901") and first.robust > 0.9
    assert first.classical == pytest.approx(np.corrcoef(x[:, 70], x[:, 4_900])[0, 1])
    every = correlations(x[:, :700], most=10**6).table
    assert len(every) == 700 * 699 // 2 and every.gap.is_monotonic_decreasing
    assert_allclose(correlations(x[:, :700], most=20).table.gap, every.gap[:20])


def test_constant_and_collinear_variables():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 2)), columns=["a", "b"])
    found = correlations(frame.assign(same=1.0, copy=-3 * frame.a))
    assert [note.code for note in found.notes] == ["constant", "pairwise"]
    assert_allclose(found.table.iloc[-1][["robust", "classical"]].astype(float), -1)
    with pytest.raises(InputError, match="two variables that vary"):
        correlations(frame.assign(b=2.0))
