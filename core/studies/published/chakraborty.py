"""Chakraborty and Chaudhuri: the efficiency of the transformation median in small samples."""

import math

import numpy as np

from ... import citations
from ...numerics.arrays import Floats
from ..execution.summary import StudyResult
from .reproduction import Paper, TableRun, Value, Values

PAPER = Paper("Chakraborty and Chaudhuri", citations.CHAKRABORTY)
_LAWS = ["normal", "laplace"]
_SIZES = [20, 30, 40]
_BASIS_ROWS = 3


def determinant_efficiency(errors: Floats, rival_errors: Floats) -> Value:
    """The d-th root of the ratio of determinants of the mean squared error matrices.

    Its standard error is the delta method's, for errors that are paired by replicate.
    """
    count, d = errors.shape
    logs, influences = [], []
    for rows in (rival_errors, errors):
        matrix = rows.T @ rows / count
        logs.append(np.linalg.slogdet(matrix)[1] / d)
        influences.append(np.sum(rows @ np.linalg.inv(matrix) * rows, axis=1) / d)
    ratio = math.exp(logs[0] - logs[1])
    return Value(ratio, ratio * float(np.std(influences[0] - influences[1], ddof=1)) / count**0.5)


def _errors(result: StudyResult, law: str, rows: int) -> Floats:
    assert result.kept is not None
    chosen = (result.kept["law"] == law) & (result.kept["rows"] == rows)
    return result.kept.loc[chosen, ["error_x1", "error_x2"]].to_numpy()


@PAPER.table(
    key="chakraborty-1",
    title="Table 1: efficiency of the transformation median",
    summary="Against the coordinate median of n − 3 rows (Eff1) and of all n (Eff2).",
    known={
        ("Laplace, Eff2", "n = 20"): "For Laplace, Eff2 at n = 20, a long run gives about 0.79, "
        "between the two figures.",
    },
    differing=1,
    paper_replications=2_000,
    quick_replications=200,
    seconds_each=0.015,
    remarks=(
        "The paper leaves two things open. Here efficiency is the square root of the ratio of "
        "determinants, and the basis is chosen after whitening by the covariance.",
    ),
)
def _table_1(run: TableRun) -> Values:
    study = {"kind": "estimates", "variables": 2, "keep": True}
    methods = [{"key": "tr-median", "scatter": "covariance"}]
    own = run.study({**study, "methods": methods, "grid": {"law": _LAWS, "rows": _SIZES}}, 0, 0.9)
    grid = {"law": _LAWS, "rows": [*_SIZES, *(n - _BASIS_ROWS for n in _SIZES)]}
    rival = run.study({**study, "methods": ["coordinate-median"], "grid": grid}, 0.9, 1)
    return {
        (f"{law.title()}, {name}", f"n = {n}"): determinant_efficiency(
            _errors(own, law, n), _errors(rival, law, n - fewer)
        )
        for law in _LAWS
        for n in _SIZES
        for name, fewer in (("Eff1", _BASIS_ROWS), ("Eff2", 0))
    }
