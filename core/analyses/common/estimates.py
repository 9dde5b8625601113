"""The statistics behind a picture. The cloud keeps them, so no drawing option repeats them."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Generic, TypeVar

from ...errors import InputError
from ...inference.describe.ellipses import sized_whitening
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...samples.whitening import Whitening
from ...scatter import scatter_cost

T = TypeVar("T")


@dataclass(frozen=True)
class Estimate(Generic[T]):
    cloud: Cloud
    key: Hashable
    compute: Callable[[Work], T]
    cost: float  # rough seconds on one core

    @property
    def known(self) -> bool:
        return self.cloud.remembers(self.key)

    @property
    def seconds(self) -> float:
        """What it would still cost."""
        return 0.0 if self.known else self.cost

    def outcome(self, work: Work) -> T | InputError:
        def attempt() -> T | InputError:
            try:
                return self.compute(work)
            except InputError as error:  # without its traceback, which would hold on to the work
                return error.after("")

        return self.cloud.remembered(self.key, attempt)


def whitening_of(cloud: Cloud, scatter: str) -> Estimate[Whitening]:
    return Estimate(
        cloud,
        ("sized", scatter),
        lambda work: sized_whitening(cloud, scatter, work).symmetric(),
        scatter_cost(scatter, cloud.n, cloud.d),
    )
