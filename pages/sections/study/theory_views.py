"""The parts of the Theory page. Each gives an answer, and figures with their numbers."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from core.figures.studies.theory import curves_figure, trade_off_figure
from core.results import Verdict
from core.studies import theory, theory_curves
from core.studies.laws import LAWS
from core.studies.spec.wording import rounded
from core.studies.theory import FAMILIES
from core.text.wording import counted

# The answer, and by name each figure with its table.
View = tuple[Verdict, dict[str, tuple[Any, pd.DataFrame]]]


@dataclass(frozen=True)
class Setting:
    families: tuple[str, ...]
    d: int
    law: str
    parameters: dict[str, float]
    groups: int
    rows: int
    level: float

    def efficiency(self, family: str) -> float:
        return theory.efficiency(family, self.d, self.law, **self.parameters)

    @property
    def described(self) -> str:
        values = "".join(f", {name} {rounded(value, 7)}" for name, value in self.parameters.items())
        return f"{LAWS[self.law].label} law{values}, {counted(self.d, 'variable')}"


def _efficiency(table: pd.DataFrame, title: str, **more: Any) -> tuple[Any, pd.DataFrame]:
    return curves_figure(table, title, "Efficiency", top=1, **more), table


def by_dimension(s: Setting) -> View:
    efficiency = theory_curves.efficiency_by_dimension(s.families, s.law, **s.parameters)
    breakdown = theory_curves.breakdown_by_dimension()
    answer = Verdict(
        f"The median is {s.efficiency('sign'):.0%} efficient, and withstands up to "
        f"{theory.breakdown_point('sign', s.d):.0%} wild rows.",
        f"{s.described}. Wilcoxon scores are {s.efficiency('wilcoxon'):.1%} efficient and "
        f"withstand {theory.breakdown_point('wilcoxon', s.d):.0%}; the mean is "
        f"{s.efficiency('mean'):.0%} efficient, and one row can ruin it.",
        "finding",
    )
    marks: dict[str, Any] = {"log_x": True, "mark_x": s.d}
    title = "The share of wild rows that ruins the estimate"
    return answer, {
        "Efficiency by dimension": _efficiency(
            efficiency, "Precision, against the best possible", **marks
        ),
        "Breakdown by dimension": (
            curves_figure(breakdown, title, "Breakdown point", top=0.5, **marks),
            breakdown,
        ),
    }


def by_tails(s: Setting) -> View:
    spread = s.parameters["spread"]
    tails = theory_curves.efficiency_by_tail_weight(s.families, s.d)
    wild = theory_curves.efficiency_by_contamination(s.families, s.d, spread)
    median, mean = (theory.efficiency(f, s.d, "t", df=3) for f in ("sign", "mean"))
    spoilt = {"share": 0.05, "spread": spread}
    gain = theory.relative_efficiency("sign", "mean", s.d, "contaminated", **spoilt)
    answer = Verdict(
        f"Under t with 3 degrees of freedom, the median is {median:.0%} efficient and the mean "
        f"{mean:.0%}.",
        f"In {counted(s.d, 'variable')}. If one normal row in twenty has {rounded(spread, 7)} "
        f"times the spread, the mean needs {rounded(gain, 2)} times the rows of the median.",
        "finding",
    )
    return answer, {
        "Efficiency by tail weight": _efficiency(
            tails, "Student's t, from Cauchy to nearly normal", log_x=True
        ),
        "Efficiency by contamination": _efficiency(
            wild, f"Normal, with wild rows of spread {rounded(spread, 7)}"
        ),
    }


def by_scores(s: Setting) -> View:
    shapes = theory_curves.score_shapes(s.d, s.law, **s.parameters)
    table = theory_curves.trade_off(s.d, s.law, **s.parameters)
    best = max(("sign", "wilcoxon", "normal"), key=s.efficiency)
    answer = Verdict(
        f"{FAMILIES[best].label} are the most precise of the three here: "
        f"{s.efficiency(best):.1%} efficient.",
        f"{s.described}. Their breakdown point is {theory.breakdown_point(best, s.d):.1%}. The "
        "nearer the scores are to the dashed curve, the higher their efficiency.",
        "finding",
    )
    figure = curves_figure(shapes, "How hard a row pulls", "Score", percent=False)
    return answer, {
        "Score functions": (figure, shapes),
        "Trade-off": (trade_off_figure(table), table),
    }


def by_power(s: Setting) -> View:
    rivals = [family for family in s.families if family != "sign"]
    pitman = theory_curves.pitman_by_dimension(rivals or ["mean"], s.law, **s.parameters)
    power = theory_curves.power_by_shift(
        s.families, s.d, s.groups, s.rows, s.level, s.law, **s.parameters
    )
    mean, ranks = (
        theory.relative_efficiency("sign", rival, s.d, s.law, **s.parameters)
        for rival in ("mean", "wilcoxon")
    )
    headline = "The law has no variance, so more rows do not help T2 at all."
    if s.efficiency("mean"):
        headline = (
            f"T2 needs {100 * mean:,.0f} rows for the power that the sign tests get from 100."
        )
    answer = Verdict(
        headline,
        f"{s.described}. W-rank needs {100 * ranks:,.0f} rows for the power that the sign tests "
        "get from 100. M and A count as sign tests; for groups far apart they fall below these "
        "curves.",
        "finding",
    )
    design = f"{s.groups} groups of {s.rows:,}" if s.groups > 1 else f"One sample of {s.rows:,}"
    title = "Pitman efficiency of M and A against each rival"
    return answer, {
        "Power by shift": (
            curves_figure(power, f"{design} rows", "Power", top=1, mark_y=s.level),
            power,
        ),
        "Pitman efficiency": (
            curves_figure(pitman, title, "Efficiency", percent=False, log_x=True, mark_y=1),
            pitman,
        ),
    }


def by_shape(s: Setting) -> View:
    d = max(2, s.d)
    table = theory_curves.efficiency_by_correlation(sorted({2, 3, 10, d}))
    line = table.iloc[(table.iloc[:, 0] - 0.9).abs().argmin()]
    answer = Verdict(
        f"At correlation 0.9, the spatial median has {line[f'{d} variables']:.0%} of the affine "
        "median's efficiency.",
        f"In {d} variables, for any elliptical law. Whitening costs nothing in large samples, and "
        "gains the more, the flatter the cloud.",
        "finding",
    )
    title = "The spatial median against the affine median"
    return answer, {"Efficiency by correlation": _efficiency(table, title)}
