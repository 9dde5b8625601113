import numpy as np
import pytest

from tests.rates import is_rare


@pytest.mark.parametrize("batch", [1, 25])
def test_5_percent_nearly_always_passes_and_15_nearly_always_fails(batch):
    rng = np.random.default_rng(0)

    def passed(rate):
        return np.mean([is_rare(lambda _: rng.binomial(batch, rate), batch) for _ in range(2_000)])

    assert passed(0.05) > 0.995
    assert passed(0.15) < 0.02
