"""One point of a study's grid, and the samples drawn there."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...numerics.arrays import Floats, Integers
from ..laws import GROUP_LAWS
from .units import UnitSampler

RESAMPLE = "resample"


@dataclass(frozen=True, eq=False)
class Scenario:
    """A row of group a is (centres[a] + its noise + its offsets) @ deformation, as recorded.

    The fields are plain values, since they are sent to workers.
    """

    law: str
    parameters: dict[str, float]
    sizes: tuple[int, ...]
    centres: Floats
    deformation: Floats | None
    wide_correlation: float = 0.0  # comes before `deformation`, where its matrix would be huge
    group_spreads: tuple[float, ...] = ()
    group_correlations: tuple[float, ...] = ()
    blocks: int = 0
    block_spread: float = 0.0
    subject_rows: int = 1
    subject_spread: float = 0.0
    sampler: dict[str, Any] | None = None  # the fields of a pilot's; `sizes` then counts its units
    skew: float = 0.0  # the share of the pilot's that is kept

    @property
    def n(self) -> int:
        return UnitSampler(**self.sampler).rows(self.sizes) if self.sampler else sum(self.sizes)

    @property
    def d(self) -> int:
        return self.centres.shape[1]

    @property
    def only_shifted(self) -> bool:
        """Whether the rows are independent, and each group is the law itself, moved."""
        recorded = self.law != RESAMPLE and GROUP_LAWS[self.law].recorded is not None
        unlike = bool(self.group_spreads or self.group_correlations or self.sampler)
        return not (recorded or unlike or self.blocks or self.subject_rows > 1)

    def deformed(self, rows: Floats) -> Floats:
        if rho := self.wide_correlation:
            across, along = math.sqrt(1 - rho), math.sqrt(1 + (self.d - 1) * rho)
            rows = across * rows + (along - across) * rows.mean(axis=1, keepdims=True)
        return rows if self.deformation is None else rows @ self.deformation

    def null_holds(self) -> bool:
        return not (self.centres - (self.centres[0] if len(self.sizes) > 1 else 0)).any()

    def unshifted(self) -> "Scenario":
        return dataclasses.replace(self, centres=np.zeros_like(self.centres), skew=0.0)

    def lacks_moment(self, order: int) -> bool:
        return self.law.startswith("cauchy") or self.parameters.get("df", np.inf) <= order

    def identity(self) -> dict[str, Any]:
        """All that its samples depend on, under the names that a refusal gives them."""
        return {
            "law": (self.law, tuple(self.parameters.items())),
            "rows": self.sizes,
            "shifts": (_contents(self.centres), self.skew),
            "deformation": (_contents(self.deformation), self.wide_correlation),
            "group spreads": self.group_spreads,
            "group correlations": self.group_correlations,
            "blocks": (self.blocks, self.block_spread),
            "subjects": (self.subject_rows, self.subject_spread),
        }

    def codes(self) -> dict[str, Integers]:
        """Each row's place among the "groups", and among any "blocks" and "subjects".

        A subject is a run of rows in one group. Each group deals its subjects, or else its rows,
        to the blocks in turn.
        """
        groups = np.repeat(np.arange(len(self.sizes)), self.sizes)
        within = np.concatenate([np.arange(size) for size in self.sizes])
        codes = {"groups": groups}
        if self.blocks:
            codes["blocks"] = within // self.subject_rows % self.blocks
        if self.subject_rows > 1:
            codes["subjects"] = np.cumsum(within % self.subject_rows == 0) - 1
        return codes

    def draw(
        self, seed: int, replicate: int, pilot_rows: Floats | None = None
    ) -> tuple[Floats, int, dict[str, Integers]]:
        """The sample, the seed of its resamples, and its `codes`: from these two numbers alone.

        So a replicate has the same noise at every shift and deformation, and curves are smooth.
        `pilot_rows` is the pilot's `drawn_from`. With a sampler, each sample has its own codes.
        """
        generator = np.random.default_rng([seed, replicate])
        resampling_seed = int(generator.integers(2**53))
        if self.sampler:
            assert pilot_rows is not None
            wanted = self.sizes, self.centres, self.group_spreads, self.skew
            rows, codes = UnitSampler(**self.sampler).draw(generator, pilot_rows, *wanted)
            return self.deformed(rows), resampling_seed, codes
        recorded, codes = None, self.codes()
        if self.law != RESAMPLE:
            law = GROUP_LAWS[self.law]
            noise, recorded = law.draw(generator, self.n, self.d, **self.parameters), law.recorded
        else:
            assert pilot_rows is not None
            noise = pilot_rows[generator.integers(len(pilot_rows), size=self.n)]
            if len(self.sizes) == 1:  # only a symmetric law has one centre for all methods
                noise *= generator.choice([-1.0, 1.0], (self.n, 1))
        self._shape_groups(noise, codes["groups"])
        self._add_offsets(noise, codes, generator)
        rows = self.deformed(noise + self.centres[codes["groups"]])
        return rows if recorded is None else recorded(rows), resampling_seed, codes

    def _shape_groups(self, noise: Floats, groups: Integers) -> None:
        if self.group_correlations:
            rho = np.take(self.group_correlations, groups)
            noise[:, 1] = rho * noise[:, 0] + np.sqrt(1 - rho**2) * noise[:, 1]
        if self.group_spreads:
            noise *= np.take(self.group_spreads, groups)[:, None]

    def _add_offsets(
        self, noise: Floats, codes: dict[str, Integers], generator: np.random.Generator
    ) -> None:
        for name, spread in (("blocks", self.block_spread), ("subjects", self.subject_spread)):
            if name in codes:
                offsets = generator.normal(0, spread, (codes[name].max() + 1, self.d))
                noise += offsets[codes[name]]


def _contents(matrix: Floats | None) -> tuple[Any, ...]:
    # Adding 0 turns −0, which a shift of 0 leaves, into 0.
    return () if matrix is None else (matrix.shape, (matrix + 0.0).tobytes())
