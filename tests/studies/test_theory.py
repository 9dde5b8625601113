"""The theory, against the papers' tables, closed forms and plain Monte Carlo."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from core import InputError
from core.studies import theory, theory_curves
from core.studies.laws import LAWS, equicorrelation
from core.studies.radial import MOST_VARIABLES, radial_law
from core.studies.theory_curves import Conditions

DIMENSIONS = [*range(1, 11), MOST_VARIABLES]
# Hössjer and Croux (1995), Tables 1 and 2, in thousandths.
SIGN = [637, 785, 849, 884, 905, 920, 931, 940, 946, 951, 1000]
WILCOXON = [955, 985, 975, 961, 949, 938, 928, 920, 913, 907, 750]
BREAKDOWN = [239, 306, 340, 360, 375, 386, 394, 400, 406, 411, 500]
# Somorčík (2006), Table 1, from d = 2.
PITMAN = {
    ("laplace", "mean"): [1500, 1333, 1250, 1200, 1167, 1143, 1125, 1111, 1100, 1000],
    ("laplace", "wilcoxon"): [1333] * 10,
    ("normal", "mean"): SIGN[1:],
    ("normal", "wilcoxon"): [798, 871, 919, 954, 981, 1002, 1020, 1036, 1049, 1333],
}


@pytest.mark.parametrize(("scores", "printed"), [("sign", SIGN), ("wilcoxon", WILCOXON)])
def test_hossjer_croux_table_1(scores, printed):
    computed = [1000 * theory.efficiency(scores, d) for d in DIMENSIONS]
    assert computed == pytest.approx(printed, abs=1)


def test_hossjer_croux_table_2():
    computed = [1000 * theory.breakdown_point("normal", d) for d in DIMENSIONS]
    assert computed == pytest.approx(BREAKDOWN, abs=1)
    assert theory.breakdown_point("sign", 4) == pytest.approx(0.5)
    assert theory.breakdown_point("wilcoxon", 4) == pytest.approx(1 - 0.5**0.5)


@pytest.mark.parametrize(("law", "rival"), PITMAN)
def test_somorcik_table_1(law, rival):
    computed = [1000 * theory.relative_efficiency("sign", rival, d, law) for d in DIMENSIONS[1:]]
    assert computed == pytest.approx(PITMAN[law, rival], abs=1)


@pytest.mark.parametrize("d", [1, 2, 7, 100])
@pytest.mark.parametrize("df", [0.5, 1, 3, 200])
def test_t_laws_in_closed_form(d, df):
    law = radial_law("t", d, df=df)
    assert law.information == pytest.approx((df + d) / (df + d + 2))
    # Each variable is a univariate t, whatever d is.
    density = stats.t(df).pdf
    assert theory.efficacy("coordinate-median", d, "t", df=df) == pytest.approx(4 * density(0) ** 2)


@pytest.mark.parametrize("d", [1, 2, 5])
def test_contaminated_margins(d):
    def density(x):
        return 0.8 * math.exp(-x * x / 2) / 2.506628275 + 0.2 * math.exp(-x * x / 50) / 12.53314137

    squares = 2 * integrate.quad(lambda x: density(x) ** 2, 0, np.inf)[0]
    law = {"law": "contaminated", "share": 0.2, "spread": 5}
    assert theory.efficacy("mean", d, **law) == pytest.approx(1 / 5.8)
    assert theory.efficacy("coordinate-median", d, **law) == pytest.approx(4 * density(0) ** 2)
    assert theory.efficacy("coordinate-rank", d, **law) == pytest.approx(12 * squares**2, rel=1e-3)
    if d == 1:
        assert theory.efficacy("wilcoxon", d, **law) == pytest.approx(12 * squares**2)


def test_spatial_ranks_against_monte_carlo():
    """The efficacy is ((d − 1)/d · E 1/‖X − Y‖)² over the variance of one coordinate's rank."""
    x, y, z = (LAWS["t"].draw(np.random.default_rng(s), 400_000, 4, df=5) for s in range(3))
    first, second = (np.linalg.norm(x - other, axis=1) for other in (y, z))
    variance = np.mean(np.sum((x - y) * (x - z), axis=1) / first / second) / 4
    expected = (0.75 * np.mean(1 / first)) ** 2 / variance
    assert theory.efficacy("spatial-rank", 4, "t", df=5) == pytest.approx(expected, rel=0.01)


def test_deformed_spatial_median_against_monte_carlo():
    matrix = equicorrelation(0.8, 4) @ np.diag([1, 2, 0.5, 1])
    rows = LAWS["laplace"].draw(np.random.default_rng(0), 400_000, 4) @ matrix
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    signs = rows / lengths
    d1 = np.mean(1 / lengths) * np.eye(4) - signs.T @ (signs / lengths) / len(rows)
    expected = d1 @ np.linalg.inv(signs.T @ signs / len(rows)) @ d1
    computed = theory.spatial_median_precision(radial_law("laplace", 4), matrix)
    assert np.linalg.eigvals(np.linalg.solve(expected, computed)) == pytest.approx(1, rel=0.015)


def test_power_is_the_noncentral_chi_square():
    expected = stats.ncx2(6, [0.5, 8, 30]).sf(stats.chi2(6).isf(0.01))
    assert theory.chi2_power([0.5, 8, 30], 6, 0.01) == pytest.approx(expected)
    assert theory.chi2_power([0, 1e30], 3) == pytest.approx([0.05, 1])
    assert theory.noncentrality_for(0.8, 1) == pytest.approx((1.959964 + 0.841621) ** 2, rel=1e-5)


def test_curves():
    power = theory_curves.power_by_shift(Conditions(["mean"], 1, "normal", {}, 2, 50))
    z = power["Shift"] * 5  # two groups of 50 differ with a standard error of 1/5
    expected = stats.norm.cdf(z - 1.959964) + stats.norm.cdf(-z - 1.959964)
    assert power["Mean"].to_numpy() == pytest.approx(expected, abs=1e-6)
    path = theory_curves.trade_off(Conditions([], 3, "normal", {})).set_index("Scores")
    assert path.loc["u^1"].tolist() == pytest.approx([0.975, 0.293], abs=1e-3)
    shapes = theory_curves.score_shapes(Conditions([], 3, "laplace", {}))
    assert shapes[theory_curves.BEST_SCORES].to_numpy() == pytest.approx(1)
    against_rho = theory_curves.efficiency_by_correlation([2])["2 variables"]
    assert against_rho[0] == pytest.approx(1)
    assert against_rho.is_monotonic_decreasing


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: theory.efficiency("sign", 2, "cauchy-independent"), "not spherical"),
        (lambda: theory.efficiency("sign", 0), "number of variables"),
        (lambda: theory.efficiency("sign", 2, "t", df=0), "df must be"),
        (lambda: theory.efficiency("sign", 2, df=3), "no parameter 'df'"),
        (lambda: theory.efficiency("signs", 2), "no family"),
        (lambda: theory.breakdown_point("mean", 2), "scores must be"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
