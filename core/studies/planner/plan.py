"""A plan, and what it says."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...inference.groups import AUTO
from ...notes import Note, Notes, caution, info
from ...results import Result
from ...runtime.limits import limits
from ...text.wording import counted, quoted
from ..execution.sizes import TOO_HIGH, TOO_LOW
from ..spec.kinds import STUDIED_TESTS, VERDICT
from ..spec.study import Study
from ..spec.units import PAIR, Unit
from ..theory import chi2_power, noncentrality_for

Power = tuple[float, float, float]  # a share of rejections, and its 95% interval


def power_table(varied: str, powers: Mapping[Any, Power]) -> pd.DataFrame:
    rows = [(value, *powers[value]) for value in sorted(powers)]
    return pd.DataFrame(rows, columns=[varied, "power", "low", "high"])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SizePlan(Result):
    """Every number of `rows` here counts the `unit`: rows, subjects, pairs or blocks."""

    test: str
    unit: Unit
    groups: tuple[str, ...]  # their names, where a pilot gives them
    target: float
    level: float
    df: int
    noncentrality: float | None  # from one row in each group; None where no formula applies
    formula_rows: int | None
    rows: int | None = None  # the fewest that reached the target in simulation
    trials: pd.DataFrame  # rows, power, low, high
    effects: pd.DataFrame  # multiple, power, low, high, theory: at `rows`
    study: Study | None = None  # which gives `effects` again, the planned one among them
    size: float | None = None  # how often the test rejects at `rows` without the effect
    off: str = ""  # whether that is clearly away from the level; see `how_far_off`
    finished: bool = False

    @property
    def liberal(self) -> bool:
        return self.off == TOO_HIGH

    @property
    def test_capitalised(self) -> str:
        """The test, at the start of a sentence."""
        return self.test[:1].upper() + self.test[1:]

    def formula_power(self, rows: Any) -> Any:
        if self.noncentrality is None:
            return np.full(np.shape(rows), math.nan)
        return chi2_power(self.noncentrality * np.asarray(rows), self.df, self.level)

    def sized(self, count: int) -> str:
        """Such as '9 pairs', or '12 subjects per group'."""
        return f"{count:,} {self.unit.label}"

    def _in_groups(self, count: int) -> str:
        if not self.groups:
            return self.sized(count)
        units, names = counted(count, self.unit.noun), quoted(self.groups, 4)
        if not self.unit.shared:
            return f"{units} in each of {names}"
        return f"{units} of {names}" if self.unit.noun == PAIR else f"{units}, each with {names},"

    @property
    def headline(self) -> str:
        aim = f"{self.target:.0%} power with {self.test}"
        if self.liberal:
            return (
                f"Do not plan with {self.test} here: it rejects a true null {self.size:.1%} of the "
                f"time, against the level of {100 * self.level:g}%."
            )
        if self.rows is not None:
            return f"About {self._in_groups(self.rows)} give {aim}."
        if self.finished and len(self.trials):
            return f"No size up to {self.sized(self.trials['rows'].max())} gave {aim}."
        if self.formula_rows is None and self.finished:
            return "The groups that this effect needs are too large to simulate here."
        if self.formula_rows is None:
            return f"Looking for the {self.unit.label} that give {aim}."
        return f"By the formula alone, {self._in_groups(self.formula_rows)} give {aim}."

    @property
    def detail(self) -> str:
        formula = "No formula covers this case, so the answer comes from simulation alone."
        if self.formula_rows is not None:
            formula = f"The noncentral χ² suggests {self.formula_rows:,}."
        if self.rows is None:
            unchecked = self.formula_rows is not None and not self.finished
            return f"{formula} Simulation has yet to check it." if unchecked else formula
        found = self.trials.set_index("rows").loc[self.rows]
        size = "" if self.size is None else f" Without the effect, it rejects {self.size:.1%}."
        return (
            f"{formula} Simulated with {self.sized(self.rows)}, the power is "
            f"{found['power']:.1%} (95% interval {found['low']:.1%} to {found['high']:.1%}).{size}"
        )

    def _lines(self) -> list[str]:
        return [self.headline, self.detail]


def pilot_caution(study: Study, plan: SizePlan) -> Notes:
    """Chance alone adds about `df` to the noncentrality that a pilot shows.

    The plan's own answer is raised by that share, since the formula's is often smaller.
    """
    if not (study.pilot and study.pilot.groups) or "centres" in study.settings:
        return ()
    text = "Pilot effects run high: chance adds to the distances between the groups' centres."
    count, each = plan.rows or plan.formula_rows, plan.noncentrality
    if plan.rows and each is None:
        power = plan.trials.set_index("rows")["power"][plan.rows]
        each = noncentrality_for(min(power, 0.999), plan.df, plan.level) / plan.rows
    if count and each and not plan.liberal:
        each /= study.settings.get("shift", 1) ** 2
        real = 1 - plan.df * float(np.mean(1 / np.array(study.pilot.sizes))) / each
        if real <= count / limits().rows:
            text += " Chance alone could give this effect, so plan for a typed one instead."
        else:
            text += f" To allow for that, take {plan.sized(math.ceil(count / real))}."
    return (caution("pilot-effect", text),)


def effect_notes(study: Study, plan: SizePlan) -> Iterator[Note]:
    """On the power at other effects, and without any."""
    effects = plan.effects
    fallen = effects[effects["high"] < effects["low"].cummax()]
    if len(fallen):
        worst = fallen.loc[fallen["power"].idxmin()]
        yield caution(
            "falling-power",
            f"A larger effect does not help {plan.test} here: at {worst['multiple']:g} times this "
            f"one, its power falls to {worst['power']:.0%}.",
        )
    if STUDIED_TESTS[study.entries[0].key].misses_distant_groups:
        text = f"{plan.test} can miss groups that lie far apart. If they might, plan for Q-sign."
        yield caution("distant-groups", text)
    rate = f"{plan.test_capitalised} rejects a true null {plan.size:.1%} of the time here"
    if plan.liberal:
        yield caution("liberal", f"{rate}, which flatters its power. {_remedy_for_size(study)}")
    elif plan.off == TOO_LOW:
        yield info("conservative", f"{rate}, so another test may need fewer {plan.unit.noun}s.")


def _remedy_for_size(study: Study) -> str:
    scenario, entry = study.scenarios[0], study.entries[0]
    if entry.ignore:
        return f"Do not let it ignore the {' and '.join(entry.ignore)}."
    alike = not (scenario.group_spreads or scenario.group_correlations or scenario.sampler)
    if alike and not entry.resamples:
        return "Plan with resamples."
    if entry.key in (AUTO.key, VERDICT.key):
        return "Larger groups may cure that: plan for more power, or for a smaller effect."
    return "Plan with the automatic test."
