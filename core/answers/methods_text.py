"""The report's account of the methods, with numbered references."""

from ..inference.describe.outliers import OUTLIER_LEVEL, OUTLIER_SCATTER
from ..inference.follow_ups.effects import EffectsResult
from ..inference.follow_ups.pairs import PairsResult
from ..inference.follow_ups.sensitivity import SensitivityResult
from ..inference.groups import GROUP_TESTS
from ..location import LOCATIONS
from ..results import TestResult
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


def _test(result: TestResult | PairsResult, cite: Sources) -> str:
    record = GROUP_TESTS[result.method]
    text = f"the statistic {record.key} ({record.label.partition(': ')[2] or record.label})"
    text += f" {cite(record.citation)}"
    if result.scatter is not None:
        text += f", using {_scatter(result.scatter, cite)}"
    labels = {option.name: option.label for option in record.options}
    options = [f"{labels[name]}: {value}" for name, value in result.options.items()]
    return text + (f" ({listing(options)})" if options else "")


def on_test(result: TestResult, block: str | None, cite: Sources) -> str:
    text = (
        f"The locations of {len(result.groups or ())} groups ({result.n:,} rows) in "
        f"{listing(result.columns, 12)} were compared by {_test(result, cite)}. "
    )
    labels = "the group labels"
    if block is not None:
        text += f"Each block's ('{block}') own centre was first subtracted from its rows. "
        labels += " within the blocks"
    if result.exact:
        text += f"The p-value is exact, from all {result.n_resamples:,} permutations of {labels}."
    elif result.n_resamples:
        text += f"The p-value comes from {result.n_resamples:,} random permutations of {labels}."
    else:
        text += f"The p-value comes from the {result.law.name} law with {result.law.freedom}."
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
