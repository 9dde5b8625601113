"""How a pilot's rows hang together, and samples that hang together in the same way."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...numerics.arrays import Floats, Integers
from ...samples.design import Design

ROW, SUBJECT, PAIR, BLOCK = "row", "subject", "pair", "block"


@dataclass(frozen=True)
class Unit:
    """What a sample has more of when it grows."""

    noun: str = ROW
    shared: bool = False  # whether one has rows in all groups

    @property
    def label(self) -> str:
        return f"{self.noun}s" + ("" if self.shared else " per group")


def units_of(design: Design) -> tuple[Unit, Integers]:
    """The independent parts of a table, and each row's place among them."""
    groups, subjects, within = design.groups, design.subjects, design.within
    q = len(groups.names)
    own, cases = Unit(), np.arange(len(groups.codes))
    if subjects is not None:
        own, cases = Unit(SUBJECT), pd.factorize(subjects.codes * q + groups.codes)[0]
    if within is None or q == 1 or (subjects is not None and subjects.meet(within).max() > 1):
        return own, cases
    each = (cases.max() + 1) / within.meet(groups).sum()  # of one group in one block
    # A study of a few large sites grows within them; one of many small litters gains litters.
    if within is not subjects and each >= len(within.names):
        return own, cases
    noun = PAIR if q == 2 and each == 1 else SUBJECT if within is subjects else BLOCK
    return Unit(noun, shared=True), within.codes


@dataclass(frozen=True, eq=False)
class UnitSampler:
    """The pilot's rows are sorted by unit. The fields are plain values, for the workers."""

    starts: Integers  # each unit's first row, and then the number of rows
    pools: tuple[Integers, ...]  # see `pool`: one for each group, or one of shared units
    shared: bool
    groups: Integers  # each row's
    blocks: Integers | None
    subjects: Integers | None
    centres: Floats  # the groups', less the first
    levels: Floats  # the first group's centre: one, or one in each block if samples keep those
    widening: Floats  # of each group's residuals in each variable
    grain: Floats  # the step between the values of a variable with many ties; otherwise 0

    @property
    def fixed_blocks(self) -> bool:
        return self.blocks is not None and not self.shared

    def rows(self, sizes: tuple[int, ...]) -> int:
        """In an average sample."""
        return round(sum(sizes[: len(self.pools)]) * self.starts[-1] / (len(self.starts) - 1))

    def residuals(self, values: Floats, rows: Integers) -> Floats:
        own = self.blocks[rows] if self.blocks is not None and self.fixed_blocks else 0
        return values[rows] - self.levels[own] - self.centres[self.groups[rows]]

    def draw(
        self,
        generator: np.random.Generator,
        values: Floats,
        sizes: tuple[int, ...],
        centres: Floats,
        spreads: tuple[float, ...],
        skew: float,
    ) -> tuple[Floats, dict[str, Integers]]:
        """Some of the pilot's `values`, moved to these centres; and each row's codes.

        With a `skew` of 1 the units are as they were. With 0, half are mirrored about their centre.
        Only then do groups share every kind of centre, so that any test's null is true.
        """
        rows, drawn, codes = self._chosen(generator, sizes)
        count, own, new = drawn[-1] + 1, self.groups[rows], codes["groups"]
        signs = np.where(generator.random(count) < (1 - skew) / 2, -1.0, 1.0)[drawn]
        factors = self.widening[own] * (signs * (np.take(spreads, new) if spreads else 1))[:, None]
        change = centres[new] - self.centres[own] + (factors - 1) * self.residuals(values, rows)
        if (tied := self.grain > 0).any():
            # To a rank test, a slight shift that breaks all ties one way is a large effect.
            chances = generator.random((len(rows), tied.sum()))
            steps = change[:, tied] / self.grain[tied] + (
                chances[drawn] if self.shared else chances
            )
            change[:, tied] = np.floor(steps) * self.grain[tied]
        return values[rows] + change, codes

    def _chosen(
        self, generator: np.random.Generator, sizes: tuple[int, ...]
    ) -> tuple[Integers, Integers, dict[str, Integers]]:
        """The pilot's rows, the draw that brought each, and their codes in the sample."""
        chosen = []
        for (units, low, high), size in zip(self.pools, sizes, strict=False):
            even = (2 * np.arange(size) + 1) * len(units) // (2 * size)  # keeps the blocks' shares
            chosen.append(units[generator.integers(low[even], high[even])])
        units = np.concatenate(chosen)
        counts = self.starts[units + 1] - self.starts[units]
        drawn = np.repeat(np.arange(len(units)), counts)
        rows = np.arange(len(drawn)) + (self.starts[units] + counts - np.cumsum(counts))[drawn]
        dealt = np.repeat(np.arange(len(chosen)), [len(some) for some in chosen])
        codes = {"groups": self.groups[rows] if self.shared else dealt[drawn]}
        for name, own in (("blocks", self.blocks), ("subjects", self.subjects)):
            if own is not None:  # a unit that is drawn twice counts as two
                fixed = name == "blocks" and self.fixed_blocks
                codes[name] = own[rows] + (0 if fixed else drawn * len(own))
        return rows, drawn, codes


def pool(units: Integers, blocks: Integers) -> Integers:
    """The units in order of their blocks; and for each, where its block's run starts and ends."""
    units = units[np.argsort(blocks[units], kind="stable")]
    own = blocks[units]
    return np.array([units, np.searchsorted(own, own), np.searchsorted(own, own, "right")])
