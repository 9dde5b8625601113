"""`classify`: its inputs, its cross-validation and its notes."""

from typing import Any

import numpy as np
import pandas as pd

from ...arguments import takes_tables
from ...errors import InputError, warns_of_notes
from ...notes import Note, caution, info
from ...numerics.arrays import Floats, Integers
from ...numerics.reference_laws import exact_interval
from ...runtime.work import Progress, Seed, Work
from ...samples.cloud import Cloud
from ...samples.design import Grouped
from ...scatter import GIVEN, SCATTERS, scatter_cost
from ...text.wording import counted, quoted
from .cutoffs import cutoffs, novelty_is_strange
from .folds import Known, known_rows, standardised
from .inputs import checked_priors, known_and_new
from .result import ClassificationResult
from .rule import Learner, Rule

_FEWEST_CASES = 3


@warns_of_notes
@takes_tables
def classify(
    x: Any,
    groups: Any = None,
    new: Any = None,
    *,
    subjects: Any = None,
    scatter: Any = None,
    priors: Any = None,
    rng: Seed = 0,
    workers: int | None = None,
    progress: Progress | None = None,
) -> ClassificationResult:
    """Say which group each new row belongs to, how probably, and whether it fits none.

    Each group has a robust centre, and a scatter that is drawn toward the pooled one. It works with
    small groups, ties and more variables than rows. With one group, it checks rows against that.

    Parameters
    ----------
    %(x_with_labels)s
    groups : str, list of str or array-like, optional
        The name of a column of `x`, several names to combine, or a label for each row. Without,
        all of `x` is one reference group.
    new : DataFrame, array or Table, optional
        The rows to classify, matched by column name. By default the rows of `x` without a group.
    subjects : str or array-like, optional
        The animal or person whose rows are held out together: a column's name, or a label for each
        row. Copies of a row are held out together anyway.
    scatter : str, optional
        What finds the wild rows, which get no weight: a key of `SCATTERS`. "covariance" gives every
        row full weight. By default a regularised scatter, which exists for any data.
    priors : "equal", dict or array-like, optional
        How common each group is among the new rows. By default as among the known ones.
    rng : int, Generator or None, default 0
        No result depends on it.
    %(workers_progress)s

    Returns
    -------
    ClassificationResult
        `.table` has, for each new row, the `predicted` group, its `probability`, the `distance`
        from it, and `fits_none`: beyond every group's 99% cut-off. A row with a gap has only the
        variables that are `missing`. `.probabilities` has every group's. `.accuracy` and
        `.confusion` come from cross-validation. `.plot()` draws the groups' regions.

    Examples
    --------
    >>> from medianlab.core import classify, load_example
    >>> iris = load_example("iris").frame
    >>> found = classify(iris, "Species", iris.iloc[[0, 149]])
    >>> list(found.table["predicted"]), found.accuracy > 0.95
    (['setosa', 'virginica'], True)
    """
    work = Work.checked(rng, workers, progress)
    scatter = SCATTERS[scatter].key if isinstance(scatter, str) else scatter
    data, unknown, notes = known_and_new(x, groups, new, subjects)
    cloud, names = data.cloud, data.groups.names
    varying = np.flatnonzero(cloud.scale > 0)
    if not len(varying):
        raise InputError("The known rows are all equal, so nothing can be learnt from them.")
    known, copies = known_rows(data)
    if known.n_cases < _FEWEST_CASES:
        raise InputError(
            f"Classifying needs at least {_FEWEST_CASES} known cases, and has {known.n_cases}. "
            "A subject's rows are one case, and so are copies. Give more rows their group."
        )
    columns = tuple(cloud.columns[j] for j in varying)
    learner = Learner(scatter, checked_priors(priors, names), columns)
    count = fold_count(known.n_cases)
    first, *steps = work.split(*[1.0] * (count + 1))
    try:
        rule = learner.learn(known, first)
        answers, distances = _cross_validated(known, learner, rule, steps)
    except InputError as error:
        advice = "The default scatter exists for any data."
        raise InputError(f"Within the groups: {error.cause} {advice}") from None
    judged, cases = ~np.isnan(distances), known.cases_by_group()
    limits = cutoffs(distances[judged], known.codes[judged], cases, len(varying))

    table, probabilities = _tables(
        unknown, standardised(unknown.values, cloud), rule, limits, names, known.n_cases
    )
    novel = (np.abs(unknown.values - cloud.centre)[:, cloud.scale == 0] > 0).any(axis=1)
    if novel.any() and novelty_is_strange(known.rows, known.n_cases):
        table["fits_none"] |= novel & (table["missing"] == "")
    q, sizes = len(names), data.groups.sizes
    counts = np.bincount(known.codes * q + answers, minlength=q * q).reshape(q, q)
    right, freedom = counts.diagonal() / sizes, rule.shapes.moments.freedom
    accuracy, at_priors, interval = np.nan, np.nan, (np.nan, np.nan)
    if q > 1:
        accuracy, at_priors = float(counts.trace() / cloud.n), min(float(rule.priors @ right), 1.0)
        interval = _interval(at_priors, known, rule.priors / sizes)
    by_group = {"group": names, "n": sizes, "prior": rule.priors, "cutoff": limits}
    by_group |= {"accuracy": right, "own_shape": freedom / (freedom + rule.lent)}
    work.report(1)
    return ClassificationResult(
        table=table,
        probabilities=probabilities,
        accuracy=accuracy,
        accuracy_at_priors=at_priors,
        accuracy_interval=interval,
        guessing=float(rule.priors.max()),
        confusion=pd.DataFrame(counts, pd.Index(names, name="group"), list(names)),
        groups=pd.DataFrame(by_group),
        n=cloud.n,
        n_cases=known.n_cases,
        n_folds=count,
        ridge=rule.shapes.ridge,
        scatter=scatter if scatter is None or isinstance(scatter, str) else GIVEN,
        columns=cloud.columns,
        rule=rule,
        known=data,
        new=unknown,
        notes=(*notes, *_notes(data, known, copies, unknown, np.flatnonzero(novel))),
    )


def fold_count(cases: int) -> int:
    """With many cases, leaving more of them out costs the rule nothing."""
    return min(cases, 10 if cases < 1_000 else 5 if cases < 5_000 else 3)


def classify_cost(data: Grouped, scatter: str | None) -> float:
    """Rough seconds on one core."""
    n, d, q = data.cloud.n, data.cloud.d, len(data.groups.names)
    each = 0.004 + 0.002 * q + 2e-7 * n * d + 1.5e-9 * n * d * min(n, d) * (3 if n < 2_000 else 1)
    return (fold_count(n) + 1) * (each + scatter_cost(scatter, n, d))


def _cross_validated(
    known: Known, learner: Learner, final: Rule, steps: list[Work]
) -> tuple[Integers, Floats]:
    """Each row's answer from a rule that never saw it; and its distance from its own group, on the
    `final` rule's terms. A row that is alone in its group has none."""
    n, d = known.rows.shape
    answers, distances = np.empty(n, np.intp), np.empty(n)
    for (rest, held), step in zip(known.folds(len(steps)), steps, strict=True):
        others, rows, codes = known.take(rest), known.rows[held], known.codes[held]
        rule = learner.learn(others, step)
        answers[held] = rule.probabilities(*rule.squares(rows), d).argmax(axis=0)
        squares = final.on(rule.shapes.moments).squares(rows)[0][codes, np.arange(len(held))]
        distances[held] = np.where(rule.priors[codes] > 0, np.sqrt(squares), np.nan)
    return answers, distances


def _interval(share: float, known: Known, weights: Floats) -> tuple[float, float]:
    """For as many cases of one size as would be as precise.
    `weights` has that of a row of each group."""
    sizes = np.bincount(known.cases, weights[known.codes])
    count = sizes.sum() ** 2 / np.sum(sizes**2)
    return exact_interval(share * count, count)


def _tables(
    new: Cloud, rows: Floats, rule: Rule, limits: Floats, names: tuple[str, ...], cases: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    gaps, columns = np.isnan(new.values), np.array(new.columns)
    lacking = gaps.any(axis=1)
    squares, volumes = rule.squares(np.nan_to_num(rows))
    chances = rule.probabilities(squares, volumes, rows.shape[1])
    chances = (cases * chances + 1 / len(names)) / (cases + 1)  # a few cases cannot attest 99%
    best, missing = chances.argmax(axis=0), np.full(len(rows), "", object)
    missing[lacking] = [", ".join(columns[row]) for row in gaps[lacking]]
    found = {
        "predicted": pd.array(names, dtype="str").take(
            np.where(lacking, -1, best), allow_fill=True
        ),
        "probability": np.where(lacking, np.nan, chances.max(axis=0)),
        "distance": np.where(lacking, np.nan, np.sqrt(squares[best, np.arange(len(rows))])),
        "cutoff": np.where(lacking, np.nan, limits[best]),
        "fits_none": ~lacking & np.all(squares > limits[:, None] ** 2, axis=0),
        "missing": pd.array(missing, dtype="str"),
    }
    index = new.row_labels - 1 if new.index is None else new.row_labels
    table = pd.DataFrame({"row": new.row_labels, **found}, index)
    return table, pd.DataFrame(np.where(lacking, np.nan, chances).T, index, list(names))


def _notes(data: Grouped, known: Known, copies: int, new: Cloud, novel: Integers) -> list[Note]:
    cloud, gaps, columns, notes = data.cloud, np.isnan(new.values), np.array(new.columns), []
    if len(lacking := np.flatnonzero(gaps.any(axis=1))):
        empty = quoted(columns[gaps.any(axis=0)], last="or")
        text = f"There is no answer for {new.name_rows(lacking)}, for want of a value of {empty}."
        notes.append(info("unclassified", text))
    if (constant := cloud.scale == 0).any():
        text = (
            f"The known rows never differ in {quoted(columns[constant])}, so no distance counts it"
        )
        if len(novel):
            rows = new.name_rows(novel)
            notes.append(caution("constant", f"{text}. Yet the value is another in {rows}."))
        else:
            notes.append(info("constant", f"{text}."))
    if copies:
        text = (
            f"{counted(copies, 'row')} repeated another exactly. Copies were held out together, "
            "so that they do not flatter the accuracy."
        )
        notes.append(info("copies", text))
    met = np.bincount(np.unique(known.cases * known.n_groups + known.codes) % known.n_groups)
    if lone := [name for name, count in zip(data.groups.names, met, strict=True) if count == 1]:
        text = (
            f"Only one case is known of {quoted(lone)}. Once it is held out nothing is left to "
            "learn from, so it counts as wrong, and its spread is taken from the other groups."
        )
        notes.append(info("lone-group", text))
    return notes
