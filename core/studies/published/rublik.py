"""Rublík and Somorčík: the two simulation tables, the figures for H, and the skulls."""

import math
from typing import Any

import numpy as np

from ... import citations
from ...inference.groups import bare_test
from ...samples.design import as_grouped
from ...tables.examples import load_example
from ..deformation import PAPER_CENTRES
from .reproduction import Paper, TableRun, Value, Values, rates

PAPER = Paper("Rublík and Somorčík", citations.RUBLIK)
_LAWS = {"cauchy": "Cauchy I", "normal": "Normal", "cauchy-independent": "Cauchy II"}
_DESIGN = {"rows": 30, "centres": PAPER_CENTRES}
_GRID: dict[str, list[Any]] = {"shift": [0, 1], "law": list(_LAWS)}
_LAW_REMARK = "Cauchy I is spherical; Cauchy II has independent components."
_PERMUTATIONS = 1_000


@PAPER.table(
    key="rublik-1",
    title="Table 1: size and power of nine tests",
    summary="Three groups of 30 rows in three variables, tested at the 5% level.",
    ordered=False,
    paper_replications=5_000,
    quick_replications=100,
    seconds_each=0.085,
    remarks=(
        _LAW_REMARK,
        f"A takes D₂ = I/d, as in the paper; 'perm' has {_PERMUTATIONS:,} permutations.",
        "Our copy of the table has 'No' a row too high: its first three rows are the sizes.",
    ),
)
def _table_1(run: TableRun) -> Values:
    affine = [
        {"key": key, "label": key + suffix, "d2": "spherical", "resamples": resamples}
        for suffix, resamples in (("", 0), (" perm", _PERMUTATIONS))
        for key in ("A1", "A2")
    ]
    methods = [*affine, "M1", "M2", "T2", "Q-sign", "Q-rank"]
    result = run.study({**_DESIGN, "methods": methods, "grid": _GRID})
    return rates(result, lambda line: (f"{_LAWS[line.law]}, {line.quantity}", line.method))


@PAPER.table(
    key="rublik-2",
    title="Table 2: M under deformation",
    summary="The samples of Table 1, deformed to a common correlation ρ.",
    paper_replications=5_000,
    quick_replications=100,
    seconds_each=0.09,
    remarks=(_LAW_REMARK,),
)
def _table_2(run: TableRun) -> Values:
    grid = _GRID | {"correlation": [-0.4, -0.3, -0.2, -0.1, 0, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95]}
    return rates(
        run.study({**_DESIGN, "methods": ["M1", "M2"], "grid": grid}),
        lambda line: (
            f"{_LAWS[line.law]}, {line.quantity}, {line.method}",
            f"ρ = {line.correlation:g}",
        ),
    )


@PAPER.table(
    key="rublik-h",
    title="Section 4: size and power of H",
    summary="The Oja rank test, on the samples of Table 1 with independent Cauchy components.",
    across="row",
    ordered=False,
    paper_replications=5_000,
    quick_replications=100,
    seconds_each=0.07,
)
def _oja_ranks(run: TableRun) -> Values:
    grid = _GRID | {"law": ["cauchy-independent"]}
    result = run.study({**_DESIGN, "methods": ["H"], "grid": grid})
    return rates(result, lambda line: (f"{_LAWS[line.law]}, {line.quantity}", line.method))


@PAPER.table(
    key="rublik-skulls",
    title="Section 5: the Egyptian skulls",
    summary="A1 and A2 on three epochs of skulls, with every intermediate result.",
    one_scale=False,
    paper_replications=_PERMUTATIONS,
    full_replications=100_000,
    quick_replications=10_000,
    seconds_each=2e-5,
    remarks=(
        "A replication here is one permutation. The paper's p of 1.0% came from 1,000, which "
        "leaves it uncertain by about 0.4 points.",
    ),
    known={
        ("W as defined, *", "*"): "The paper defines W as the inverse of a shape with trace d, but "
        "prints it scaled to determinant 1. No statistic depends on that scale.",
        ("Mean of the medians", "*"): "The mean of the medians is misprinted: it is not the mean "
        "of the printed three.",
    },
    differing=11,
)
def _skulls(run: TableRun) -> Values:
    frame, columns = load_example("skulls3").frame, ["mb", "bh", "bl", "nh"]
    data, values = as_grouped(frame[columns], frame["epoch"]), {}
    for key, step in run.work.each(("A1", "A2")):
        test = bare_test(data, key, None, run.replications, step)
        assert test.pvalue_asymptotic is not None
        error = math.sqrt(test.pvalue * (1 - test.pvalue) / run.replications)
        values["Statistic", key] = Value(test.statistic)
        values["χ² p", key] = Value(test.pvalue_asymptotic)
        values["Permutation p", key] = Value(test.pvalue, error, True)
    details = test.details
    rows = {f"Median, epoch {a}": median for a, median in enumerate(details["group_medians"], 1)}
    rows["Mean of the medians"] = details["mean_of_medians"]
    rows["Pooled median"] = details["pooled_median"]
    inverse = np.linalg.inv(details["scatter_matrix"])
    for name, matrix in {
        "B": details["median_covariance"],
        "W as defined": inverse,
        "W at determinant 1": inverse / np.linalg.det(inverse) ** (1 / len(columns)),
    }.items():
        rows |= {f"{name}, {column}": line for column, line in zip(columns, matrix, strict=True)}
    for row, line in rows.items():
        values |= {(row, column): Value(x) for column, x in zip(columns, line, strict=True)}
    return values
