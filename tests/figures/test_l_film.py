"""The L-estimator's film must show the arithmetic that it describes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from core import estimate_location
from core.figures.teaching.l_film import steps_film
from core.samples.cloud import as_cloud
from tests.datasets import example
from tests.teaching.canvas import frames_of, layer


def drawn(frames, step, name):
    found = layer(frames[step], "cloud 0", name)
    return np.reshape(found["xy"], (-1, 2)), np.array(found.get("weights", ()))


@pytest.mark.parametrize(("data", "pair"), [("stars", (0, 1)), ("sweat", (2, 0))])
def test_the_rows_as_they_are_sized_balance_at_the_next_estimate(data, pair):
    cloud = as_cloud(example(data)[0])
    result = estimate_location(cloud, "rank-weighted", steps=50)
    frames = frames_of(steps_film(cloud, {"a": result}, pair))
    assert len(frames) == result.details["fixed_point_step"] + 1
    assert_allclose(drawn(frames, 0, "estimate")[0][0], drawn(frames, 0, "rows")[0].mean(0), 1e-3)
    for step, frame in enumerate(frames):
        points, weights = drawn(frames, step, "rows")
        following = drawn(frames, min(step + 1, len(frames) - 1), "estimate")[0][0]
        assert_allclose(np.average(points, 0, weights), following, atol=1e-3)
        assert ("has settled" in frame["caption"]) == (frame is frames[-1])


def test_one_variable_has_its_weighted_rows_between_two_lines():
    cloud = as_cloud(example("sweat")[0].iloc[:, :1])
    result = estimate_location(cloud, "rank-weighted")
    frames = frames_of(steps_film(cloud, {"a": result}, (0,)))
    (low, high), (points, weights) = (
        [drawn(frames, 0, f"contour {side}")[0][0, 0] for side in (0, 1)],
        drawn(frames, 0, "rows"),
    )
    inside = (points[:, 0] >= low - 1e-4) & (points[:, 0] <= high + 1e-4)
    assert inside.tolist() == (weights > 0).tolist()
