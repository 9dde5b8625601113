"""Hössjer and Croux: efficiency, breakdown, two examples and a simulation."""

from ... import citations
from ...inference.one_sample import compare_to_point
from ...location import estimate_location
from ...samples.cloud import as_cloud
from ...tables.examples import load_example
from ..theory import breakdown_point, efficiency
from .reproduction import Paper, TableRun, Value, Values, rates
from .somorcik import DIMENSIONS, LIMIT_REMARK

PAPER = Paper("Hössjer and Croux", citations.HOSSJER)
_SCORES = {"Sign": "sign", "Wilcoxon": "wilcoxon", "Optimal": "normal"}
_SCATTERS = {"S": "s", "Covariance": "covariance"}
_MISPRINT = "Misprint in our copy of the paper: the figure repeats that of another cell."
_OUTLIERS = 14
_SWEAT_NULL = (4, 50, 10)


@PAPER.table(
    key="hossjer-1",
    title="Table 1: efficiency for normal data",
    summary="The large-sample efficiency of sign and Wilcoxon scores, by dimension.",
    remarks=(LIMIT_REMARK,),
)
def _table_1(run: TableRun) -> Values:
    return {
        (row, column): Value(efficiency(scores, d))
        for row, scores in _SCORES.items()
        for column, d in DIMENSIONS.items()
    }


@PAPER.table(
    key="hossjer-2",
    title="Table 2: breakdown point of the optimal scores",
    summary="The share of wild rows that ruins the estimate with normal scores, by dimension.",
    remarks=(LIMIT_REMARK,),
)
def _table_2(run: TableRun) -> Values:
    return {
        ("Optimal", name): Value(breakdown_point("normal", d)) for name, d in DIMENSIONS.items()
    }


@PAPER.table(
    key="hossjer-3",
    title="Table 3: centres of the Hawkins–Bradu–Kass data",
    summary="Signed-rank estimates after whitening by the S-estimator and by the covariance.",
    ordered=False,
    known={
        ("Sign", "Covariance, μ3"): _MISPRINT,
        ("Optimal", "S, μ3"): _MISPRINT,
        ("Wilcoxon", "Covariance, μ3"): "One cell is off by just over a unit of its last digit. "
        "The paper seems to cut digits off, and its descent can stop short of the minimum.",
    },
    differing=3,
)
def _table_3(run: TableRun) -> Values:
    cloud = as_cloud(load_example("hbk").frame[["X1", "X2", "X3"]])
    values: Values = {}
    for name, scatter in _SCATTERS.items():
        centres = {
            row: estimate_location(cloud, "signed-rank", scatter=scatter, scores=scores)
            for row, scores in _SCORES.items()
        }
        centres["Mean, rows 1–75"] = estimate_location(cloud, "mean")
        centres["Mean, rows 15–75"] = estimate_location(cloud.values[_OUTLIERS:], "mean")
        for row, centre in centres.items():
            values |= {(row, f"{name}, μ{j}"): Value(x) for j, x in enumerate(centre.location, 1)}
    return values


@PAPER.table(
    key="hossjer-4",
    title="Table 4: size under contamination",
    summary="One-sample tests at the 5% level on 20 normal rows, a share ε of them wild.",
    known={
        ("*", "ε = 0"): "",
        ("*, Hotelling", "*"): "Here each row is wild with chance ε, as the paper says. Its "
        "figures for Hotelling's test are closer to those for exactly 20ε wild rows in every "
        "sample.",
    },
    differing=5,
    across="row",
    ordered=False,
    paper_replications=10_000,
    quick_replications=250,
    seconds_each=0.022,
    remarks=(
        "The paper writes N(0, 10I) for the wild rows. Its figures for Hotelling's test need "
        "a standard deviation of 10, which is used here; the rank tests are not affected.",
    ),
)
def _table_4(run: TableRun) -> Values:
    signed = [
        {"key": "signed-rank", "label": label, "scatter": "identity", "scores": scores}
        for label, scores in _SCORES.items()
    ]
    study = {
        "kind": "one-sample",
        "methods": [*signed, {"key": "hotelling", "label": "Hotelling"}],
        "law": "contaminated",
        "spread": 10,
        "rows": 20,
        "grid": {"variables": [1, 2, 3, 4], "share": [0, 0.1, 0.2, 0.3]},
    }
    return rates(
        run.study(study),
        lambda line: (f"d = {line.variables}, {line.method}", f"ε = {line.share:g}"),
    )


@PAPER.table(
    key="hossjer-5",
    title="Table 5: p-values for the sweat data",
    summary="Tests of the centre (4, 50, 10), before and after one row is spoilt.",
    ordered=False,
    known={
        ("*", "*, contaminated"): "The paper does not say which values it put into row 1. Here "
        "they are rate 20 and sodium 10, so only the direction of the change can be compared.",
    },
    differing=8,
)
def _table_5(run: TableRun) -> Values:
    clean = load_example("sweat").frame[["rate", "sodium", "potassium"]].to_numpy(float)
    spoilt, values = clean.copy(), {}
    spoilt[0, :2] = 20, 10
    for state, cloud in (("clean", as_cloud(clean)), ("contaminated", as_cloud(spoilt))):
        hotelling = compare_to_point(cloud, _SWEAT_NULL, statistic="hotelling", n_resamples=0)
        for name, scatter in _SCATTERS.items():
            values["Hotelling", f"{name}, {state}"] = Value(hotelling.pvalue)
            for row, scores in _SCORES.items():
                test = compare_to_point(
                    cloud, _SWEAT_NULL, scatter=scatter, n_resamples=0, scores=scores
                )
                values[row, f"{name}, {state}"] = Value(test.pvalue)
    return values
