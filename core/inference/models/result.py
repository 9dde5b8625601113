"""What `fit_model` returns."""

from dataclasses import dataclass, field

import pandas as pd

from ...numerics.arrays import Integers
from ...results import NOT_EXPORTED, Result, TestResult
from ...samples.design import Grouped
from ...text.wording import counted
from .inputs import TermNames
from .layout import ModelLayout
from .whole_fit import WholeFit


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModelResult(Result):
    """A robust linear model, with a test of each term.

    `table` has a row for each term:

    term               "sp", "CL" or "sp:sex"; `terms` has the same as tuples of names
    df                 the term's design columns times the variables
    statistic, pvalue  p is from flipping, or with `n_resamples=0` the large-sample one
    pvalue_adjusted    Holm's, for the number of terms; the headline rests on it
    pvalue_asymptotic  the large-sample p
    pvalue_min         the smallest p that these flips can give (0 without flips). With few
                       subjects `pvalue` may lie below it, and a note says so
    effect_size        partial η², from 0 to 1: of the variation that the other terms leave, the
                       share that this one explains, averaged over the directions in which it can
                       act (of a curve, the strongest). Outliers are first drawn in, except with
                       "identity"
    within             "subjects" or "blocks" if their own levels were taken out first, or ""
    flipped, n_units   "rows", "subjects" or "blocks", and how many
    pillai, pvalue_f   with "identity": Pillai's trace and its F p-value

    Where each variable is fitted by itself, as a note then says, the statistic is a standard score
    with no large-sample p, and the effect size of a wide model is the variables' mean. `variables`
    then has the `pvalue` of each `term` and `variable`, and `pvalue_adjusted` for the number of
    variables. Otherwise it is None.

    `coefficients` has a column for each variable. Its rows are "Intercept" (first levels,
    covariates at 0, blocks averaged), "sp[O]" (that level less the first), "CL" (the slope per
    unit), "sp[O]:sex[F]" and so on. For a covariate with a spline, these are of the straight line
    that is closest to the curve, and rows such as "CL (bend 1)" add the bend.

    `fitted` and `residuals` add up to the rows used, under their own index. A subject's own level
    stays in the residuals, as does a block's when blocks are flipped whole.

    `diagnostics`, under the same index, has `distance` (robust Mahalanobis; with subjects, the
    larger of those from the model and from the subject's own level), `outlier` (beyond
    `distance_cutoff`, as 1 normal row in 1,000 is), `leverage` (the hat value, of lines) and
    `high_leverage` (beyond `leverage_cutoff`, through its covariates and not just a small cell).

    `left_out` has the `row`, `covariate` and `value` of each covariate's value that lay far from
    all the others. Those rows are in none of the other parts, nor in `n`.
    """

    method: str  # the scores
    table: pd.DataFrame
    variables: pd.DataFrame | None
    terms: tuple[TermNames, ...]
    coefficients: pd.DataFrame = field(metadata=NOT_EXPORTED)
    fitted: pd.DataFrame = field(metadata=NOT_EXPORTED)
    residuals: pd.DataFrame = field(metadata=NOT_EXPORTED)
    diagnostics: pd.DataFrame = field(metadata=NOT_EXPORTED)
    left_out: pd.DataFrame
    distance_cutoff: float
    leverage_cutoff: float
    n: int
    columns: tuple[str, ...]
    factors: dict[str, tuple[str, ...]]  # with their levels
    covariates: dict[str, float]  # with their means
    curved: tuple[str, ...]  # the covariates along which a curve shows
    unequal_slopes: tuple[TermNames, ...]  # (factor, covariate), where the model lacks that term
    n_resamples: int  # as asked for; a term with few units has all its flips enumerated instead
    seed: int
    converged: bool
    tests: dict[str, TestResult] = field(metadata=NOT_EXPORTED)  # by term, with its own notes
    # For the follow-ups:
    fit: WholeFit = field(metadata=NOT_EXPORTED)
    given: Grouped = field(metadata=NOT_EXPORTED)  # with the rows left out
    far: dict[str, Integers] = field(metadata=NOT_EXPORTED)  # their places there, by covariate

    @property
    def layout(self) -> ModelLayout:
        return self.fit.layout

    def _lines(self) -> list[str]:
        return [
            f"Linear model with {self.method} scores, {self.n:,} rows of "
            f"{counted(len(self.columns), 'variable')}",
            self._printed().to_string(index=False, float_format="%.4g", na_rep=""),
        ]

    def _printed(self) -> pd.DataFrame:
        idle = [] if self.variables is None else ["df", "statistic", "pvalue_asymptotic"]
        return self.table.drop(columns=["pvalue_min", "within", "n_units", *idle])

    def _shown(self) -> list[str | pd.DataFrame]:
        return [self._lines()[0], self._printed()]
