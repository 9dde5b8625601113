import numpy as np
import pytest
from scipy import stats

from core import InputError
from core.studies.detection import detection_rates

TIME = np.arange(80) / 3
SIGNAL = np.column_stack([np.cos(TIME), np.sin(TIME)])


@pytest.mark.parametrize("law", ["normal", "cauchy", "cauchy-independent", "contaminated"])
def test_both_detectors_hold_their_level(law):
    rates = detection_rates(SIGNAL, [0], law=law, replicates=4000).iloc[0]
    error = (0.05 * 0.95 / 4000) ** 0.5
    assert rates[["signed_rank", "matched_filter"]].tolist() == pytest.approx(
        [0.05] * 2, abs=3.5 * error
    )


def test_in_normal_noise_both_follow_the_normal_law():
    amplitudes = np.array([0.15, 0.3])
    rates = detection_rates(3 * SIGNAL, amplitudes / 3, scores="normal")
    z = amplitudes * 80**0.5
    expected = stats.norm.cdf(z - 1.959964) + stats.norm.cdf(-z - 1.959964)
    assert rates["theory"].to_numpy() == pytest.approx(expected, abs=1e-6)
    for column in ("signed_rank", "matched_filter"):
        assert rates[column].to_numpy() == pytest.approx(expected, abs=0.04)


def test_in_cauchy_noise_only_the_ranks_detect():
    rates = detection_rates(SIGNAL, [0.5], law="cauchy", scores="sign").iloc[0]
    assert rates["signed_rank"] == pytest.approx(rates["theory"], abs=0.07)
    assert rates["matched_filter"] < 0.25 < 0.75 < rates["signed_rank"]


def test_a_signal_of_zeros_is_refused():
    with pytest.raises(InputError, match="zero in every row"):
        detection_rates(0 * SIGNAL, [0])
