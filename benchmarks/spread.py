"""False findings and power of `compare_spread`, on designs drawn at random. Takes a seed."""

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np

from core import InputError, compare_spread

from .random_laws import BENT, correlated
from .sizes import sized
from .timing import print_table

DESIGNS, SAMPLES, AGAIN = sized((30, 100, 600), (1, 5, 5))
LAYOUTS = ("plain", "plain", "plain", "sites", "small blocks", "subjects", "crossover")
SIZES = (4, 6, 10, 15, 25, 40, 80)


@dataclass(frozen=True)
class Design:
    law: str
    layout: str
    sizes: tuple[int, ...]
    d: int
    correlation: float = 0
    wild: float = 0  # the chance that a row is 20 times as far out
    shift: float = 0

    @classmethod
    def drawn(cls, generator: np.random.Generator) -> "Design":
        def one(*choices: Any) -> Any:
            return choices[generator.integers(len(choices))]

        layout, sizes = one(*LAYOUTS), tuple(one(*SIZES) for _ in range(one(2, 2, 3, 4)))
        if layout in ("small blocks", "crossover"):
            sizes = (one(8, 15, 30),) * len(sizes)
        d, wild = one(1, 1, 2, 3, 5, 10, 150), one(0, 0, 0.05)
        return cls(one(*BENT), layout, sizes, d, one(0, 0.6), wild, one(0, 10))

    def sample(self, generator: np.random.Generator, ratio: float) -> dict[str, Any]:
        """The first group is `ratio` times as wide as the others."""
        groups = np.repeat(range(len(self.sizes)), self.sizes)
        place, labels = np.concatenate([np.arange(n) for n in self.sizes]), {}
        z = correlated(generator, len(groups), self.d, self.correlation)
        if self.layout == "subjects":
            of_row = np.repeat(range(len(groups)), generator.integers(1, 6, len(groups)))
            z = (z[of_row] + correlated(generator, len(of_row), self.d, 0)) / np.sqrt(2)
            groups, labels = groups[of_row], {"subjects": of_row}
        x = BENT[self.law](z) * np.where(generator.random((len(z), 1)) < self.wild, 20, 1)
        x *= np.where(groups == 0, ratio, 1)[:, None]
        if self.layout == "sites":  # of unequal spread, and each group mostly at one of them
            labels = {"blocks": np.minimum(place % 4, 2) * (-1) ** groups % 3}
            x *= 1 + labels["blocks"][:, None] / 2
        elif self.layout in ("small blocks", "crossover"):
            labels = {"subjects" if self.layout == "crossover" else "blocks": place}
        if self.layout not in ("plain", "subjects"):
            [codes] = labels.values()
            x += generator.integers(-2, 3, (codes.max() + 1, self.d))[codes]
        return {"x": x + self.shift * groups[:, None], "groups": groups, **labels}

    def rate(self, generator: np.random.Generator, samples: int, ratio: float = 1) -> float:
        """Of the samples that are not refused, as constant ones are."""
        found = []
        for seed in range(samples):
            try:
                given = self.sample(generator, ratio)
                test = compare_spread(**given, n_resamples=99, rng=seed, workers=1)
            except InputError:
                continue
            found.append(test.pvalue <= 0.05)
        return float(np.mean(found)) if found else np.nan


def main(seed: int = 201, designs: int = DESIGNS) -> None:
    rows, levels, powers = [], [], []
    for index in range(designs):
        generator = np.random.default_rng([seed, index])
        design = Design.drawn(generator)
        levels.append(design.rate(generator, SAMPLES))
        powers.append(design.rate(generator, SAMPLES // 5, 2))
        if levels[-1] > 0.075:  # the worst of many is high by chance
            rows.append([design, f"{levels[-1]:.1%}", f"{design.rate(generator, AGAIN):.1%}"])
    title = (
        f"Spread in {designs} designs, seed {seed}: {np.nanmean(levels):.1%} false findings; a "
        f"group twice as wide is found in {np.nanmean(powers):.0%}"
    )
    print_table(title, ["Designs over 7.5%", f"Of {SAMPLES} samples", f"Of {AGAIN} new"], rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
