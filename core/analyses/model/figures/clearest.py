"""Which of a model's variables to show, where there is no room for all."""

from collections.abc import Sequence

import numpy as np

from ....inference.models.inputs import TermNames
from ....inference.models.layout import term_name
from ....inference.models.result import ModelResult


def clearest_first(model: ModelResult, terms: Sequence[TermNames] = ()) -> list[int]:
    """The variables' places, by their own p for these terms where they have one, and then by how
    far the terms move them for their residuals. By default, the terms that hold a factor."""
    terms = terms or [it for it in model.terms if set(it) & set(model.factors)] or model.terms
    rows, own = slice(None, None, 1 + model.n // 5_000), model.layout.columns_of(terms)
    moved = (model.layout.matrix[rows][:, own] @ model.fit.coefficients[own]).std(axis=0)
    noise = np.abs(model.residuals.to_numpy()[rows]).mean(axis=0)
    keys = [-moved / np.where(noise > 0, noise, np.inf)]
    if model.variables is not None:
        tested = model.variables[model.variables["term"].isin(list(map(term_name, terms)))]
        for name in ("pvalue", "pvalue_adjusted"):
            keys.append(tested[name].to_numpy().reshape(-1, len(noise)).min(axis=0))
    return np.lexsort(keys).tolist()
