"""A classification in sentences and tables."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import special

from ... import citations
from ...inference.classification.cutoffs import STRANGE
from ...inference.classification.result import ClassificationResult
from ...notes import Note, Remedy
from ...results import Verdict
from ...samples.cloud import with_names
from ...tables.new_rows import rows_in_added_file
from ...tables.selection import Selection
from ...tables.table import Table
from ...text.wording import counted, listing, named_rows, quoted, shortened
from ..common.methods import Sources, on_scatter
from ..common.tables import labelled

ANSWERS = "The unknown rows"
HOW_TO_READ = (
    "The probability assumes that the row belongs to one of the groups. A row fits none if it lies "
    "farther from each than about 99% of that group's own new rows would."
)
ONE_GROUP = "A row does not fit if its distance from the reference rows is beyond the cut-off."
_NONE_YET = "To classify rows, leave their group empty or add them from a second file."


def percent(share: float) -> str:
    """Never 100% for less."""
    return "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"


def verdict(found: ClassificationResult) -> Verdict:
    if len(found.groups) == 1:
        return _against_one_group(found)
    low, high = map(percent, found.accuracy_interval)
    as_known = np.allclose(found.groups["prior"], found.groups["n"] / found.n)
    rows = "of the known rows right" if as_known else "right, counting every group alike"
    shares = f"{percent(found.accuracy_at_priors)} {rows}, against {percent(found.guessing)}"
    guessing = "guessing the largest group" if as_known else "guessing"
    detail = f"Cross-validated: each of the {found.n:,} was classified by a rule that never saw it"
    if found.n_cases < found.n:
        detail += ", nor any " + ("row of its subject" if found.known.design.subjects else "copy")
    detail += f". The 95% interval is {low} to {high}."
    answers = _answers(found) if len(found.table) else _NONE_YET
    if not found.beats_guessing:
        headline = f"The rule is not clearly better than {guessing}: it gets {shares}."
        return Verdict(headline, f"{answers} {detail}", "caution")
    works = f"The rule gets {shares} by {guessing}."
    if not len(found.table):
        return Verdict(works, f"{detail} {answers}", "finding")
    return Verdict(f"{answers} {works}", detail, "finding")


def _answers(found: ClassificationResult) -> str:
    table = found.table
    counts = table["predicted"][~table["fits_none"]].value_counts()
    parts = [
        f"{counts[name]:,} {_verb(counts[name], 'look')} most like {quoted([name])}"
        if not place
        else f"{counts[name]:,} like {quoted([name])}"
        for place, name in enumerate(counts.index)
    ]
    if len(parts) > 4:
        parts[3:] = [f"{counts.iloc[3:].sum():,} like other groups"]
    if strangers := int(table["fits_none"].sum()):
        parts.append(f"{strangers:,} {_verb(strangers, 'fit')} no group")
    if lacking := int(table["predicted"].isna().sum()):
        parts.append(f"{lacking:,} {_verb(lacking, 'lack')} a value")
    if len(table) == 1:
        return f"Row {_rows(found, table)[0]} {parts[0].removeprefix('1 ')}."
    return f"Of {len(table):,} unknown rows, {listing(parts)}."


def _against_one_group(found: ClassificationResult) -> Verdict:
    judged, strangers = found.table.dropna(), found.table[found.table["fits_none"]]
    reference = f"the {found.n:,} reference rows"
    if not len(judged):
        headline = f"There is no complete new row to check against {reference}."
        return Verdict(headline, f"{_NONE_YET} To tell groups apart, choose a group column.")
    detail = "About 1 in 100 rows from the same source would lie beyond the cut-off by chance."
    if found.n_cases < 20:
        detail += " So small a reference makes that cut-off wide and uncertain."
    if lacking := len(found.table) - len(judged):
        detail += f" {counted(lacking, 'more row')} {_verb(lacking, 'lack')} a value."
    count, among = len(strangers), f"of {counted(len(judged), 'new row')}"
    if not count:
        lead = "The new row does not stand" if len(judged) == 1 else f"None {among} stands"
        if len(judged) > 1:
            detail += " Each row is judged by itself; to find a shift in them all, compare groups."
        return Verdict(f"{lead} out from {reference}.", detail)
    headline = f"{count:,} {among} {_verb(count, 'stand')} out from {reference}"
    barely = (strangers["distance"] / strangers["cutoff"]).between(1, 1.3).all()
    if barely and special.bdtrc(count - 1, len(judged), 2 * STRANGE) > 0.2:
        return Verdict(f"{headline}, but barely, and as chance might give.", detail)
    return Verdict(f"{headline}: {named_rows(_rows(found, strangers))}.", detail, "finding")


def other_groupings(table: Table, chosen: Selection) -> Iterator[Note]:
    """Columns of labels with gaps, which may be the ones that mark the unknown rows."""
    for name, kind in table.kinds.items():
        gaps = int(kind.cells.isna().sum()) if kind.numbers is None else 0
        if gaps and name not in chosen.used and kind.can_label and kind.repeats:
            text = (
                f"{quoted([name])} is empty in {counted(gaps, 'row')}, which could be classified."
            )
            use = Remedy("choose", ("group", name), f"Use {shortened(name)} as the group")
            yield Note(text, "other-grouping", "info" if chosen.group else "caution", use)


def _verb(count: int, verb: str) -> str:
    return f"{verb}s" if count == 1 else verb


def _rows(found: ClassificationResult, table: pd.DataFrame) -> list[object]:
    return with_names(table["row"], found.known.cloud.row_names)


def confusions(found: ClassificationResult) -> Verdict:
    counts, groups = found.confusion.to_numpy(), found.groups
    wrong = counts - np.diag(counts.diagonal())
    if not wrong.any():
        return Verdict("No known row was taken for another group.", "A new row still may be.")
    worst = int(groups["accuracy"].argmin())
    name, other = (quoted([groups["group"][k]]) for k in (worst, wrong[worst].argmax()))
    return Verdict(
        f"{name} is recognised least often: in {counts[worst, worst]:,} of its "
        f"{counted(groups['n'][worst], 'row')}. It is most often taken for {other}.",
        f"Counting every group alike, {percent(groups['accuracy'].mean())} are right, where "
        f"guessing gives {percent(1 / len(groups))}.",
    )


def confusion_table(found: ClassificationResult) -> pd.DataFrame:
    names = list(found.confusion.index)
    table = labelled("group", names, found.confusion.to_numpy(), [f"as {it}" for it in names])
    table.insert(1, "right", found.groups["accuracy"])
    return table


def answers_table(found: ClassificationResult, table: Table) -> pd.DataFrame:
    """With the rows' names, their places in a second file, and every group's probability."""
    rows = found.table.copy()
    if (names := found.known.cloud.row_names) is not None:
        rows.insert(1, "label", names.reindex(rows["row"]).array)
    if (added := rows_in_added_file(table)) is not None:
        rows.insert(1, "row in new file", added.reindex(rows["row"]).array)
    return pd.concat([rows, found.probabilities.add_prefix("probability of ")], axis=1)


def answers_shown(rows: pd.DataFrame) -> pd.DataFrame:
    shown = rows.loc[:, :"predicted"].rename(columns={"predicted": "answer"})
    judged, one_group = rows["missing"] == "", rows.columns[-2] == "missing"
    answers = shown["answer"].mask(judged & one_group, "Fits")
    answers = answers.mask(rows["fits_none"], "Does not fit" if one_group else "Fits none")
    shown["answer"] = answers.where(judged, "Lacks " + rows["missing"])
    if not one_group:
        chances = rows["probability"].clip(upper=0.999).where(~rows["fits_none"])
        shown["probability"] = chances.map(percent, na_action="ignore")
    numbers = rows[["distance", "cutoff"]].round(1).replace(np.inf, np.nan)  # too few for a cut-off
    return shown.join(numbers.rename(columns={"cutoff": "cut-off"}))


def on_classifying(found: ClassificationResult, priors: str, cite: Sources) -> str:
    weights = "Rows far from their group, by a regularised scatter, were weighted down"
    if found.scatter == "covariance":
        weights = "Every row had full weight"
    elif found.scatter:
        scatter = on_scatter(found.scatter, cite)
        weights = f"Rows far from their group were weighted down, by {scatter}"
    low, high = found.groups["own_shape"].agg(["min", "max"])
    together = "the rows of a subject" if found.known.design.subjects else "copies of a row"
    cases = f", with {together} in one fold" * (found.n_cases < found.n)
    text = (
        f"Rows were classified by regularised discriminant analysis {cite(citations.FRIEDMAN)}. "
        f"{weights}. The pooled correlations were shrunk by {100 * found.ridge:g}%"
    )
    if len(found.groups) > 1:
        text += (
            f", and each group's own scatter had a share of {low:.0%} to {high:.0%} beside the "
            f"pooled one. Probabilities come from t densities, raised to the power "
            f"{found.rule.sharpness:.2f}, and "
            f"{'equal priors' if priors == 'equal' else 'the sizes of the groups as priors'}"
        )
    return (
        f"{text}. Such amounts were tuned on held-out rows. All of this was repeated inside a "
        f"{found.n_folds}-fold cross-validation{cases}. A row fits no group if it lies beyond each "
        "group's 99% cut-off, which was extrapolated from the distances of the held-out rows."
    )
