"""Somorčík: the Pitman efficiencies of M, and his Monte Carlo study."""

from ... import citations
from ..radial import MOST_VARIABLES
from ..theory import relative_efficiency
from .reproduction import Paper, TableRun, Value, Values, rates

PAPER = Paper("Somorčík", citations.SOMORCIK)
DIMENSIONS = {f"d = {d}": d for d in range(1, 11)} | {"d = ∞": MOST_VARIABLES}
LIMIT_REMARK = f"The limit is computed like the rest, at d = {MOST_VARIABLES:,}."
_RIVALS = {"T2": "mean", "W-sign": "sign", "W-rank": "wilcoxon"}
_DESIGNS = {
    "cauchy": ([[0, 0, 0], [1, 1, 1], [0, -1, 0]], [0, 0.3, 0.6]),
    "normal": ([[0, 0, 0], [-1, -1, 0], [1, 1, 0]], [0, 0.1, 0.2]),
}


@PAPER.table(
    key="somorcik-1",
    title="Table 1: Pitman efficiency of M",
    summary="How many rows T2 and the two W tests need for each row that M needs.",
    across="row",
    remarks=(LIMIT_REMARK,),
)
def _table_1(run: TableRun) -> Values:
    return {
        (row, f"{law.title()}, {test}"): Value(relative_efficiency("sign", rival, d, law))
        for row, d in DIMENSIONS.items()
        for law in ("laplace", "normal")
        for test, rival in _RIVALS.items()
    }


@PAPER.table(
    key="somorcik-2",
    title="Table 2: size and power of six tests",
    summary="Three groups of 30 rows in three variables, tested by χ² at the 5% level.",
    ordered=False,
    paper_replications=1_000,
    quick_replications=200,
    seconds_each=0.025,
    remarks=(
        "The Cauchy law is the spherical one, and the W tests do not whiten.",
        "For groups of 100 the text gives one size for M1 and M2; both are compared with it.",
    ),
    known={
        ("Cauchy, shift 0.3", "T2"): "",
        ("Cauchy, shift 0.3", "*"): "In the Cauchy row with shift 0.3, every test but T2 comes out "
        "about 0.07 below the printed power. The cause is not known.",
        ("Cauchy, shift 0.6", "T2"): "For T2 at shift 0.6, a long run gives about 0.09, between "
        "the two figures.",
    },
    differing=6,
)
def _table_2(run: TableRun) -> Values:
    unwhitened = [{"key": key, "label": key, "scatter": "identity"} for key in ("W-sign", "W-rank")]
    methods = ["M1", "M2", "T2", *unwhitened, "L"]
    values: Values = {}
    for index, (law, (centres, shifts)) in enumerate(_DESIGNS.items()):
        grid = {"law": [law], "shift": shifts}
        study = {"methods": methods, "rows": 30, "centres": centres, "grid": grid}
        values |= rates(
            run.study(study, 0.45 * index, 0.45 * (index + 1)),
            lambda line: (
                f"{line.law.title()}, " + (f"shift {line.shift:g}" if line.shift else "size"),
                line.method,
            ),
        )
    study = {"methods": ["M1", "M2"], "law": "cauchy", "rows": [100] * 3, "variables": 3}
    large = run.study(study, 0.9, 1)
    return values | rates(large, lambda line: ("Cauchy, size, groups of 100", line.method))
