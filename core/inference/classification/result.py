"""What `classify` returns."""

from dataclasses import dataclass, field

import pandas as pd

from ...results import NOT_EXPORTED, Result
from ...samples.cloud import Cloud
from ...samples.design import Grouped
from ...text.wording import counted
from .rule import Rule


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ClassificationResult(Result):
    method: str = "regularised-discriminant"
    table: pd.DataFrame  # row, predicted, probability, distance, cutoff, fits_none, missing
    probabilities: pd.DataFrame  # a column for each group
    accuracy: float  # by cross-validation, as is the confusion
    accuracy_at_priors: float  # were the groups as common as their priors; by default the same
    accuracy_interval: tuple[float, float]  # of that
    guessing: float  # the largest prior
    confusion: pd.DataFrame  # a row for each true group, a column for each answer
    groups: pd.DataFrame  # group, n, prior, accuracy, cutoff, own_shape
    n: int
    n_cases: int  # counting a subject's rows, or copies of a row, as one
    n_folds: int
    ridge: float
    scatter: str | None
    columns: tuple[str, ...]
    rule: Rule = field(metadata=NOT_EXPORTED)  # these three are for the picture
    known: Grouped = field(metadata=NOT_EXPORTED)
    new: Cloud = field(metadata=NOT_EXPORTED)  # with its gaps

    @property
    def beats_guessing(self) -> bool:
        return self.accuracy_interval[0] > self.guessing

    def _lines(self) -> list[str]:
        known = f"Learnt from {counted(self.n, 'row')} in {counted(len(self.groups), 'group')}"
        if len(self.groups) > 1:
            known += (
                f": {self.accuracy_at_priors:.1%} right in cross-validation, and "
                f"{self.guessing:.1%} by guessing the commonest group"
            )
        shown = self.table.to_string(index=False, float_format="%.3f", na_rep="", max_rows=40)
        return [known, shown if len(self.table) else self.confusion.to_string()]
