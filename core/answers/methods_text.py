"""The report's account of the methods, with numbered references."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..inference.describe.outliers import OUTLIER_LEVEL, OUTLIER_SCATTER
from ..inference.follow_ups.effects import EffectsResult
from ..inference.follow_ups.pairs import PairsResult
from ..inference.follow_ups.sensitivity import SensitivityResult
from ..inference.groups import GROUP_TESTS
from ..location import LOCATIONS
from ..location.rank_weighted import default_k_n
from ..methods import Method
from ..results import LocationResult, TestResult
from ..scatter import SCATTERS
from ..text.wording import listing

HOLM = (
    "Holm, S. (1979). A simple sequentially rejective multiple test procedure. Scandinavian "
    "Journal of Statistics 6, 65–70."
)
ANDERSON = (
    "Anderson, M. J. (2006). Distance-based tests for homogeneity of multivariate dispersions. "
    "Biometrics 62, 245–253."
)
KRUSKAL = (
    "Kruskal, W. H. and Wallis, W. A. (1952). Use of ranks in one-criterion variance analysis. "
    "Journal of the American Statistical Association 47, 583–621."
)


class Sources:
    """References, numbered in the order in which they are cited."""

    def __init__(self) -> None:
        self.cited: list[str] = []

    def __call__(self, citation: str) -> str:
        if citation not in self.cited:
            self.cited.append(citation)
        return f"[{self.cited.index(citation) + 1}]"


def _scatter(key: str, cite: Sources) -> str:
    record = SCATTERS[key]
    if not record.whitens:
        return "the identity as scatter, which leaves the variables' units as they are"
    return f"the {record.label} scatter {cite(record.citation)}"


def with_settings(
    record: Method, scatter: str | None, options: Mapping[str, Any], cite: Sources
) -> str:
    text = cite(record.citation)
    if scatter is not None:
        text += f", using {_scatter(scatter, cite)}"
    chosen = [
        f"{option.label}: {value}"
        for option in record.options
        if (value := options.get(option.name)) is not None
        if not (option.numerical and value == option.default)
    ]
    return text + (f" ({listing(chosen)})" if chosen else "")


def _test(result: TestResult | PairsResult, cite: Sources) -> str:
    record = GROUP_TESTS[result.method]
    text = f"the statistic {record.key} ({record.label.partition(': ')[2] or record.label})"
    return f"{text} {with_settings(record, result.scatter, result.options, cite)}"


def on_pvalue(result: TestResult, resamples: str) -> str:
    if result.exact:
        return f"The p-value is exact, from all {result.n_resamples:,} {resamples}."
    if result.n_resamples:
        return f"The p-value comes from {result.n_resamples:,} random {resamples}."
    return f"The p-value comes from the {result.law.name} law with {result.law.freedom}."


def on_test(result: TestResult, block: str | None, cite: Sources) -> str:
    text = (
        f"The locations of {len(result.groups or ())} groups ({result.n:,} rows) in "
        f"{listing(result.columns, 12)} were compared by {_test(result, cite)}. "
    )
    labels = "the group labels"
    if block is not None:
        text += f"Each block's ('{block}') own centre was first subtracted from its rows. "
        labels += " within the blocks"
    text += on_pvalue(result, f"permutations of {labels}")
    if result.blind_spot is not None:
        text += (
            f" As {result.method} can miss groups that lie far apart, its result was checked by "
            f"{_test(result.blind_spot, cite)}, on which the conclusion rests."
        )
    return text


def on_pairs(result: PairsResult, cite: Sources) -> str:
    how = "the large-sample χ² law"
    if result.n_resamples:
        how = f"{result.n_resamples:,} permutations, or all of them where there are no more"
    return (
        f"Each pair of groups was tested on its own rows by {_test(result, cite)}, with {how}. "
        f"The p-values were adjusted by Holm's method {cite(HOLM)}."
    )


def on_effects(result: EffectsResult, cite: Sources) -> str:
    return (
        "Effects are differences between the groups' affine-equivariant spatial medians "
        f"{cite(LOCATIONS['affine-median'].citation)}. Each variable's {100 * result.level:g}% "
        f"interval is a bootstrap percentile interval ({result.n_bootstrap:,} resamples within "
        "each group), widened as Student's t widens a normal one. Distances are Mahalanobis "
        f"distances within the groups, using {_scatter(result.scatter, cite)}; a distance's "
        "interval is its range over the difference's confidence ellipsoid, widened for the "
        "uncertainty of the scatter. The intervals are not adjusted for their number."
    )


def on_spread(result: TestResult, cite: Sources) -> str:
    how = f"{result.n_resamples:,} permutations" if result.n_resamples else "the χ² law"
    return (
        "Spread was compared through the rows' distances to their own group's median "
        f"{cite(ANDERSON)}, using {_scatter(str(result.scatter), cite)} within the groups. In a "
        "group of n rows they were multiplied by √(n/(n − 1)), and compared by the Kruskal–Wallis "
        f"statistic {cite(KRUSKAL)} with {how}. This test is approximate, and can reject too often "
        "when groups are small and of unequal size."
    )


def on_sensitivity(result: SensitivityResult, cite: Sources) -> str:
    scatters = "with every other scatter, and " if result.table["scatter"].notna().any() else ""
    return (
        f"The overall test was repeated {scatters}without any rows whose robust distance within "
        f"their group, using {_scatter(OUTLIER_SCATTER, cite)}, exceeds the "
        f"{OUTLIER_LEVEL:.1%} point of a normal cloud ({len(result.outliers):,} flagged)."
    )


def _estimator(result: LocationResult, cite: Sources) -> str:
    record, options = LOCATIONS[result.method], dict(result.options)
    if options.get("weights") == "binomial":
        options |= {"k_n": options["k_n"] or default_k_n(result.n), "lam": None}
    elif "weights" in options:
        options |= {"k": None, "k_n": None}
    return f"{record.label} {with_settings(record, result.scatter, options, cite)}"


def on_estimates(results: Sequence[LocationResult], cite: Sources) -> str:
    first = results[0]
    text = (
        f"The centre of {first.n:,} rows in {listing(first.columns, 12)} was estimated by: "
        f"{'; '.join(_estimator(result, cite) for result in results)}."
    )
    if first.n_bootstrap:
        return f"{text} Standard errors are from {first.n_bootstrap:,} bootstrap resamples."
    if any(result.covariance is not None for result in results):
        return f"{text} Standard errors, where given, are from large-sample formulas."
    return text


def on_steps(results: Sequence[LocationResult], cite: Sources) -> str:
    return (
        f"{on_estimates(results, cite)} At each step the rows were ranked by their Mahalanobis "
        "distance from the last estimate, and averaged with weights that fall with the rank."
    )
