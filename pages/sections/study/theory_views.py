"""The parts of the Theory page. Each gives an answer, and figures with their numbers."""

from dataclasses import replace
from typing import Any

import pandas as pd

from core.figures.studies.theory import curves_figure, trade_off_figure
from core.numerics.ranks import NAMED_SCORES
from core.results import Verdict
from core.studies import theory_curves
from core.studies.laws import LAWS
from core.studies.spec.wording import rounded
from core.studies.theory import FAMILIES
from core.studies.theory_curves import Conditions, along
from core.text.wording import counted

Charts = dict[str, tuple[Any, pd.DataFrame]]  # by name, each figure with its table


def _described(at: Conditions) -> str:
    values = "".join(f", {name} {rounded(value, 7)}" for name, value in at.parameters.items())
    return f"{LAWS[at.law].label} law{values}, {counted(at.d, 'variable')}"


def _chart(
    table: pd.DataFrame, title: str, y_title: str = "Efficiency", **more: Any
) -> tuple[Any, pd.DataFrame]:
    return curves_figure(table, title, y_title, **more), table


def by_dimension(at: Conditions) -> tuple[Verdict, Charts]:
    answer = Verdict(
        f"The median is {at.efficiency('sign'):.0%} efficient, and withstands up to "
        f"{at.breakdown('sign'):.0%} wild rows.",
        f"{_described(at)}. Wilcoxon scores are {at.efficiency('wilcoxon'):.1%} efficient and "
        f"withstand {at.breakdown('wilcoxon'):.0%}; the mean is {at.efficiency('mean'):.0%} "
        "efficient, and one row can ruin it.",
        "finding",
    )
    efficiency = along("d", at, Conditions.efficiency)
    breakdown = along("d", replace(at, families=list(NAMED_SCORES)), Conditions.breakdown)
    title = "The share of wild rows that ruins the estimate"
    return answer, {
        "Efficiency by dimension": _chart(
            efficiency, "Precision, against the best possible", mark_x=at.d
        ),
        "Breakdown by dimension": _chart(breakdown, title, "Breakdown point", top=0.5, mark_x=at.d),
    }


def by_tails(at: Conditions) -> tuple[Verdict, Charts]:
    student, spoilt = replace(at, law="t", parameters={"df": 3}), at.having("share", 0.05)
    spread = rounded(at.parameters["spread"], 7)
    answer = Verdict(
        f"Under t with 3 degrees of freedom, the median is {student.efficiency('sign'):.0%} "
        f"efficient and the mean {student.efficiency('mean'):.0%}.",
        f"In {counted(at.d, 'variable')}. If one normal row in twenty has {spread} times the "
        f"spread, the mean needs {rounded(spoilt.pitman('mean'), 2)} times the rows of the median.",
        "finding",
    )
    tails = along("df", student, Conditions.efficiency)
    wild = along("share", spoilt, Conditions.efficiency)
    return answer, {
        "Efficiency by tail weight": _chart(tails, "Student's t, from Cauchy to nearly normal"),
        "Efficiency by contamination": _chart(wild, f"Normal, with wild rows of spread {spread}"),
    }


def by_scores(at: Conditions) -> tuple[Verdict, Charts]:
    shapes, table = theory_curves.score_shapes(at), theory_curves.trade_off(at)
    best = max(("sign", "wilcoxon", "normal"), key=at.efficiency)
    answer = Verdict(
        f"{FAMILIES[best].label} are the most precise of the three here: "
        f"{at.efficiency(best):.1%} efficient.",
        f"{_described(at)}. Their breakdown point is {at.breakdown(best):.1%}. The nearer the "
        "scores are to the dashed curve, the higher their efficiency.",
        "finding",
    )
    return answer, {
        "Score functions": _chart(shapes, "How hard a row pulls", "Score", top=None),
        "Trade-off": (trade_off_figure(table), table),
    }


def by_power(at: Conditions) -> tuple[Verdict, Charts]:
    mean, ranks = (f"{100 * at.pitman(rival):,.0f}" for rival in ("mean", "wilcoxon"))
    headline = "The law has no variance, so more rows do not help T2 at all."
    if at.efficiency("mean"):
        headline = f"T2 needs {mean} rows for the power that the sign tests get from 100."
    answer = Verdict(
        headline,
        f"{_described(at)}. W-rank needs {ranks} rows for the power that the sign tests get from "
        "100. M and A count as sign tests; for groups far apart they fall below these curves.",
        "finding",
    )
    power, pitman = theory_curves.power_by_shift(at), theory_curves.pitman_by_dimension(at)
    design = f"{at.groups} groups of" if at.groups > 1 else "One sample of"
    title = "Pitman efficiency of M and A against each rival"
    return answer, {
        "Power by shift": _chart(power, f"{design} {at.rows:,} rows", "Power", mark_y=at.level),
        "Pitman efficiency": _chart(pitman, title, top=None, mark_y=1),
    }


def by_shape(at: Conditions) -> tuple[Verdict, Charts]:
    d = max(2, at.d)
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
    return answer, {"Efficiency by correlation": _chart(table, title)}
