"""Everything besides the data that a comparison's numbers depend on."""

from dataclasses import dataclass, field
from typing import Any

from ..inference.follow_ups.effects import checked_bootstraps, checked_level
from ..inference.follow_ups.pairs import PAIR_STATISTIC
from ..inference.follow_ups.spread import WITHIN_SCATTER
from ..inference.groups import GROUP_TESTS
from ..inference.resampling.engine import checked_resamples
from ..runtime.work import Work
from ..scatter import SCATTERS


@dataclass(frozen=True)
class Settings:
    """Checked when made. The fields are the keys of a saved analysis, so they keep their names."""

    statistic: str = "A1"
    scatter: str = WITHIN_SCATTER  # for whatever takes one
    options: dict[str, Any] = field(default_factory=dict)  # of the statistic
    n_resamples: int = 9999
    seed: int = 0
    pair_statistic: str = PAIR_STATISTIC
    level: float = 0.95  # of the effects' intervals
    n_bootstrap: int = 1999

    def __post_init__(self) -> None:
        checked = {
            "options": GROUP_TESTS[self.statistic].settings(self.options),
            "scatter": SCATTERS[self.scatter].key,
            "n_resamples": checked_resamples(self.n_resamples),
            "seed": Work.checked(self.seed, None, None).seed,
            "pair_statistic": GROUP_TESTS[self.pair_statistic].key,
            "level": checked_level(self.level),
            "n_bootstrap": checked_bootstraps(self.n_bootstrap),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def test_arguments(self, statistic: str) -> dict[str, Any]:
        """The library's keywords for a test. The options go with the statistic that has them."""
        arguments: dict[str, Any] = {"statistic": statistic}
        if scatter := self.scatter_for(statistic):
            arguments["scatter"] = scatter
        if statistic == self.statistic:
            arguments |= self.options
        return arguments | {"n_resamples": self.n_resamples, "rng": self.seed}

    def scatter_for(self, statistic: str) -> str | None:
        return GROUP_TESTS[statistic].scatter_if_taken(self.scatter)
