"""Somorčík: the Pitman efficiencies of M, and his Monte Carlo study."""

from ... import citations
from ..radial import MOST_VARIABLES
from ..theory import relative_efficiency
from .reproduction import PublishedTable, TableRun, Value, Values, rates

DIMENSIONS = {f"d = {d}": d for d in range(1, 11)} | {"d = ∞": MOST_VARIABLES}
LIMIT_REMARK = f"The limit is computed like the rest, at d = {MOST_VARIABLES:,}."
_RIVALS = {"T2": "mean", "W-sign": "sign", "W-rank": "wilcoxon"}
_DESIGNS = {
    "cauchy": ([[0, 0, 0], [1, 1, 1], [0, -1, 0]], [0, 0.3, 0.6]),
    "normal": ([[0, 0, 0], [-1, -1, 0], [1, 1, 0]], [0, 0.1, 0.2]),
}


def _table_1(run: TableRun) -> Values:
    return {
        (row, f"{law.title()}, {test}"): Value(relative_efficiency("sign", rival, d, law))
        for row, d in DIMENSIONS.items()
        for law in ("laplace", "normal")
        for test, rival in _RIVALS.items()
    }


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


def _known_in_table_2(row: str, column: str) -> str:
    if row == "Cauchy, shift 0.3" and column != "T2":
        return (
            "In the Cauchy row with shift 0.3, every test but T2 comes out about 0.07 below the "
            "printed power. The cause is not known."
        )
    if (row, column) == ("Cauchy, shift 0.6", "T2"):
        return "For T2 at shift 0.6, a long run gives about 0.09, between the two figures."
    return ""


TABLES = (
    PublishedTable(
        key="somorcik-1",
        title="Table 1: Pitman efficiency of M",
        summary="How many rows T2 and the two W tests need for each row that M needs.",
        citation=citations.SOMORCIK,
        compute=_table_1,
        across="row",
        remarks=(LIMIT_REMARK,),
    ),
    PublishedTable(
        key="somorcik-2",
        title="Table 2: size and power of six tests",
        summary="Three groups of 30 rows in three variables, tested by χ² at the 5% level.",
        citation=citations.SOMORCIK,
        compute=_table_2,
        ordered=False,
        paper_replications=1_000,
        quick_replications=200,
        seconds_each=0.025,
        remarks=(
            "The Cauchy law is the spherical one, and the W tests do not whiten.",
            "For groups of 100 the text gives one size for M1 and M2; both are compared with it.",
        ),
        known=_known_in_table_2,
        differing=6,
    ),
)
