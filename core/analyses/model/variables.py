"""In which variables a model's terms show, and which to show where there is no room for all."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...inference.models.inputs import TermNames
from ...inference.models.layout import term_name
from ...inference.models.result import ModelResult
from ...inference.resampling.engine import LEVEL
from ...results import Verdict
from ...text.wording import quoted
from .words import crossed, found_terms, small_p

_MOST_ROWS = 10
_MOST_COLUMNS = 6
_MOST_NAMED = 3


def names_variables(model: ModelResult) -> bool:
    return model.variables is not None and len(model.columns) > 1


def terms_by_interest(model: ModelResult) -> list[TermNames]:
    """Those found come first, and among them those with a factor."""
    found = found_terms(model)
    return sorted(model.terms, key=lambda it: (it not in found, not set(it) & set(model.factors)))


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


def variables_table(model: ModelResult, term: TermNames) -> pd.DataFrame:
    """The clearest first."""
    assert model.variables is not None
    own = model.variables[model.variables["term"] == term_name(term)]
    return own.iloc[clearest_first(model, [term])].reset_index(drop=True)


def shown_variables(table: pd.DataFrame) -> pd.DataFrame:
    top = table.head(_MOST_ROWS)
    return pd.DataFrame(
        {
            "Variable": list(top["variable"]),
            "p": list(map(small_p, top["pvalue"])),
            "Adjusted p": list(map(small_p, top["pvalue_adjusted"])),
        }
    )


def where_it_shows(model: ModelResult, term: TermNames) -> str:
    """What follows a found term, or "it", in a sentence."""
    table = variables_table(model, term)
    clear, d = table["variable"][table["pvalue_adjusted"] <= LEVEL], len(table)
    if clear.empty:
        nearest = quoted(table["variable"].head(_MOST_NAMED))
        return f"shows in the variables together, but in no single one; the nearest are {nearest}"
    count = f"all {d:,}" if len(clear) == d else f"{len(clear):,} of the {d:,}"
    lead = ", most clearly in" if len(clear) > _MOST_NAMED else ":"
    return f"shows in {count} variables{lead} {quoted(clear.head(_MOST_NAMED))}"


def variables_verdict(model: ModelResult, term: TermNames) -> Verdict:
    d, found = len(model.columns), term in found_terms(model)
    what = where_it_shows(model, term) if found else "was not found, so no variable is singled out"
    detail = (
        f"Go by the adjusted p, which allows for looking at {d:,} variables. A variable that "
        "misses 0.05 may still be affected."
    )
    if d > _MOST_ROWS:
        detail += f" The table shows the clearest {_MOST_ROWS}."
    return Verdict(f"{crossed(term)} {what}.", detail, "finding" if found else "neutral")


def is_abridged(model: ModelResult) -> bool:
    """Whether a table with a column for each variable shows only the clearest."""
    return model.variables is not None and len(model.columns) > _MOST_COLUMNS


def variables_in_view(model: ModelResult, terms: Sequence[TermNames] = ()) -> list[int]:
    if is_abridged(model):
        return clearest_first(model, terms)[:_MOST_COLUMNS]
    return list(range(len(model.columns)))


def on_abridging(model: ModelResult) -> str:
    if not is_abridged(model):
        return ""
    return (
        f" The table shows the clearest {_MOST_COLUMNS} of {len(model.columns):,} variables, whose "
        "sizes tend to be overstated for being picked so."
    )
