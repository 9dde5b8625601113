"""False alarms and power of `detect_signal`, on designs drawn at random. Takes a seed."""

import sys

import numpy as np

from core import detect_signal

from .random_laws import BENT, correlated
from .sizes import sized
from .timing import print_table

DESIGNS, SAMPLES = sized((40, 200), (1, 4))
SIGNALS = {
    "wave": lambda time: np.cos(6 * np.pi * time),
    "ramp": lambda time: time,
    "on for half": lambda time: (8 * time).astype(int) % 2,
    "on for a tenth": lambda time: time < 0.1,
}
WAYS = {"Default": {}, "Sign flips": {"resampling": "sign-flip"}, "Zero": {"baseline": "zero"}}


def rates(seed: int, index: int) -> list[list[float]]:
    """For each way, without the signal and with one that least squares would see at z = 4."""
    generator = np.random.default_rng([seed, index])
    n, d = generator.choice([12, 20, 40, 100, 200]), generator.choice([1, 1, 2, 5])
    bend, shape = (list(it.values())[generator.integers(len(it))] for it in (BENT, SIGNALS))
    signal = np.tile(shape(np.arange(n) / n)[:, None] * 1.0, d)
    spread = np.ptp(bend(np.array([-1.0, 1.0]))) / 2
    amplitude, level = 4 * spread / (signal.std() * np.sqrt(n * d)), generator.choice([0, 0.3, 20])
    found = np.zeros((len(WAYS), 2))
    for sample in range(SAMPLES):
        noise = level + bend(correlated(generator, n, d, 0))
        for way, options in enumerate(WAYS.values()):
            for there, x in enumerate([noise, noise + amplitude * signal][: 1 + (sample % 4 == 0)]):
                test = detect_signal(x, signal, n_resamples=99, rng=sample, workers=1, **options)
                found[way, there] += test.pvalue <= 0.05
    return (found / [SAMPLES, SAMPLES / 4]).tolist()


def main(seed: int = 101) -> None:
    every = np.array([rates(seed, index) for index in range(DESIGNS)]).transpose(1, 2, 0)
    rows = [
        [way, f"{alarms.mean():.1%}", f"{alarms.max():.1%}", f"{power.mean():.0%}"]
        for way, (alarms, power) in zip(WAYS, every, strict=True)
    ]
    title = f"The detector in {DESIGNS} designs of {SAMPLES} samples, seed {seed}"
    print_table(title, ["Test", "False alarms", "In the worst design", "Power"], rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
