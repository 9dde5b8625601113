"""Which groups differ? Each pair is tested, and Holm's method adjusts the p."""

import math
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from ...arguments import takes_tables
from ...errors import InputError, warns_of_notes
from ...notes import BY_POSITION, Note, Notes, info, without
from ...results import TableResult, TestResult
from ...runtime.work import Progress, Seed, Work
from ...samples.design import Grouped, as_grouped
from ...samples.labels import code_labels
from ...scatter import SCATTERS, resolve_scatter
from ...text.wording import quoted
from ..groups import AUTO, bare_test, group_test_cost, guarded_test, named_test
from ..groups.auto import combined
from ..groups.auto.left_early import missed_visits, rows_compared
from ..models.contrasts import contrast_tests, estimate_contrasts, in_line_with
from ..models.one_factor import GROUP, difference_rows, fit_groups
from ..models.term_tests import term_test
from ..record import GroupTest
from ..resampling.engine import LEVEL, checked_resamples
from ..resampling.holm import holm
from .pair_notes import blind_spots, out_of_reach, remarks

NAMED_PAIR_TEST = "Q-sign"  # for a scatter without a test
_MOST_ROWS_LENT = 2_000
_COLUMNS = {
    "group_a": "str",
    "group_b": "str",
    "n_a": int,
    "n_b": int,
    "statistic": float,
    "pvalue": float,
    "pvalue_adjusted": float,
    "pvalue_min": float,
    "exact": bool,
    "blind_spot": bool,
    "remark": "str",
    "test": "str",
}
MODELLED = "model"  # in the column "test"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PairsResult(TableResult):
    """`table` has a row for each pair. One that cannot be tested has a `remark` and no numbers."""

    method: str
    scatter: str | None
    options: dict[str, Any]
    groups: tuple[str, ...]
    control: str | None
    n: int
    n_resamples: int
    seed: int
    pvalue_adjusted_min: float | None  # the smallest that any pair could have, whatever the data

    def _lines(self) -> list[str]:
        brief = self.table.loc[:, "group_a":"pvalue_adjusted"]
        return TableResult(title=self.title, table=brief)._lines()


@warns_of_notes
@takes_tables
def compare_pairs(
    x: Any,
    groups: Any,
    *,
    statistic: str | None = None,
    control: Any = None,
    scatter: Any = None,
    blocks: Any = None,
    subjects: Any = None,
    n_resamples: int = 9999,
    rng: Seed = 0,
    workers: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> PairsResult:
    """Test every pair of groups, or each group against a control.

    Parameters
    ----------
    %(x_with_labels)s
    %(groups)s
    statistic : str, optional
        By default "auto", for which small groups borrow the shape of the others. With blocks or
        subjects its pairs are the contrasts of `fit_model`. With a `scatter` the default is
        "Q-sign". A named test sees the pair's rows alone: "A1", "A2", "M1", "M2", "T2", "Q-sign",
        "Q-rank", "W-sign", "W-rank", "L", "H", "Q-welch" or "Q-wide".
    control : str, optional
        The group against which to test each of the others. Fewer pairs need less adjusting.
    scatter : str, matrix or ScatterResult, optional
        As in `compare_groups`, for the tests that take one.
    %(blocks_subjects)s
    n_resamples : int, default 9999
        The permutations of each pair. With 0, p is the large-sample one.
    %(rng)s
    %(workers_progress)s
    **options
        As in `compare_groups`: `d2` for the A tests, and `scores` for W-rank.

    Returns
    -------
    PairsResult
        `.table` has a row for each pair. Its `pvalue_adjusted` is Holm's: the chance of any false
        finding among the pairs is at most the level that it is compared with. `.plot()` draws those
        as a matrix.

    Examples
    --------
    >>> from medianlab.core import compare_pairs, load_example
    >>> pairs = compare_pairs(load_example("iris").frame, "Species", n_resamples=999)
    >>> pairs.to_frame()[["group_a", "group_b", "pvalue_adjusted"]]
          group_a     group_b  pvalue_adjusted
    0      setosa  versicolor            0.003
    1      setosa   virginica            0.003
    2  versicolor   virginica            0.003
    """
    n_resamples, work = checked_resamples(n_resamples), Work.checked(rng, workers, progress)
    whole = as_grouped(x, groups, blocks, subjects)
    data = as_grouped(whole.without_lone_rows()).arranged()
    record = named_test(statistic, scatter, options, NAMED_PAIR_TEST)
    settings, scatter = record.settings(options), record.scatter_to_use(scatter)
    used = SCATTERS[scatter].key if isinstance(scatter, str) else None
    matching: list[Note] = []
    if used is None and scatter is not None:
        given = resolve_scatter(data.cloud, scatter, work)
        used, matching = given.method, [it for it in given.notes if it.code == BY_POSITION]

    names = data.groups.names
    pairs = _pairs(names, control)
    named_pairs = [(names[a], names[b]) for a, b in pairs]
    if record is AUTO and (modelled := _by_the_model(whole, named_pairs, n_resamples, work)):
        (table, notes), least = modelled, None
        by, n = "the linear model", rows_compared(whole).cloud.n
    else:
        table, notes, least = _one_by_one(data, pairs, record, scatter, options, n_resamples, work)
        by, n, notes = record.key, data.cloud.n, (*notes, *matching, *data.cloud.notes)
    return PairsResult(
        title=f"Pairs of groups by {by}, with Holm's adjustment",
        table=table[list(_COLUMNS)].astype(_COLUMNS),
        method=record.key,
        scatter=used,
        options=settings,
        groups=names,
        control=None if control is None else names[pairs[0][0]],
        n=n,
        n_resamples=n_resamples,
        seed=work.seed,
        pvalue_adjusted_min=least,
        notes=notes,
    )


def _by_the_model(
    given: Grouped, pairs: list[tuple[str, str]], n_resamples: int, work: Work
) -> tuple[pd.DataFrame, Notes] | None:
    """With blocks or subjects, the pairs are the model's contrasts. None for independent rows, and
    where the model cannot test every pair."""
    if not given.design.has_blocks_or_subjects:
        return None
    data = as_grouped(rows_compared(given))
    try:
        fit = fit_groups(data, work.part(0, 0.2))
    except InputError:
        return None
    codes = [[*map(data.groups.names.index, pair)] for pair in pairs]
    rows, sizes = difference_rows(fit.layout, codes), data.groups.sizes
    found = estimate_contrasts(fit, rows, work.part(0.2, 0.4))
    statistics, pvalues = contrast_tests(fit, rows, found, n_resamples, work.part(0.4, 0.8))
    if np.isnan(pvalues).any():
        return None
    tests = [term_test(fit.layout, GROUP, fit.scores, n_resamples, work.part(0.8, 0.9))]
    if not missed_visits(given):  # or else the overall test is that very one
        tests.append(bare_test(given, AUTO.key, None, n_resamples, work.part(0.9, 1)))
    adjusted = by_holm = holm(pvalues)
    for test in tests:
        adjusted = in_line_with(test.pvalue, adjusted, len(sizes) == 2)
    table = pd.DataFrame(pairs, columns=["group_a", "group_b"]).assign(
        statistic=statistics,
        pvalue=pvalues,
        pvalue_adjusted=adjusted,
        pvalue_min=np.nan,
        exact=False,
        blind_spot=False,
        remark="",
        test=MODELLED,
    )
    table[["n_a", "n_b"]] = sizes[codes]
    notes = data.cloud.notes + fit.notes
    if np.any((by_holm <= LEVEL) & (adjusted > LEVEL)):
        text = "The overall test found no difference, so no adjusted p is below its p."
        notes += (info("held-to-the-test", text),)
    work.report(1)
    return table, notes


def _one_by_one(
    data: Grouped,
    pairs: list[tuple[int, int]],
    record: GroupTest,
    scatter: Any,
    options: dict[str, Any],
    n_resamples: int,
    work: Work,
) -> tuple[pd.DataFrame, Notes, float | None]:
    """The table, its notes, and the least adjusted p that a pair could have."""
    names, members = data.groups.names, data.members()
    rows, refusals, least = [], [], np.full(len(pairs), np.nan)
    for (done, (a, b)), step in work.each([*enumerate(pairs)]):
        pair = data.take(np.sort(np.concatenate([members[a], members[b]])))
        row: dict[str, Any] = {"group_a": names[a], "group_b": names[b], "exact": False}
        row |= {"n_a": len(members[a]), "n_b": len(members[b]), "blind_spot": False}
        try:
            if record is AUTO:
                test = _automatic(pair, _others(data, a, b), n_resamples, step)
            else:
                test = guarded_test(pair, record.key, scatter, n_resamples, step, options)
        except InputError as error:
            refusals.append(error)
            row["remark"] = f"Not tested. {error}"
        else:
            row |= {"statistic": test.statistic, "pvalue": test.pvalue, "exact": test.exact}
            row |= {"pvalue_min": test.pvalue_min, "blind_spot": test.blind_spot is not None}
            sizes = dict(zip(test.groups or (), test.group_sizes or (), strict=True))
            row |= {"n_a": sizes[names[a]], "n_b": sizes[names[b]], "test": test.method}
            row["remark"] = " ".join(without(BY_POSITION, test.notes))
            least[done] = test.pvalue_floor
        rows.append(row)
    if len(refusals) == len(pairs):
        raise refusals[0].after(
            f"No pair can be tested by {record.key}, the statistic for pairs. For "
            f"'{rows[0]['group_a']}' and '{rows[0]['group_b']}': "
        )

    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    table["pvalue_adjusted"] = holm(table["pvalue"].to_numpy())
    floors = holm(table["pvalue_min"].to_numpy())
    notes = *blind_spots(table, record.key), *out_of_reach(table, floors, holm(least))
    notes += tuple(remarks(table, refusals))
    return table, notes, float(np.nanmin(floors)) if n_resamples else None


def _pairs(names: tuple[str, ...], control: Any) -> list[tuple[int, int]]:
    if control is None:
        return list(combinations(range(len(names)), 2))
    if not set(named := code_labels([control]).names) & set(names):
        raise InputError(
            f"There is no group {quoted([str(control)])} to serve as the control. Choose "
            f"{quoted(names, 12, last='or')}."
        )
    first = names.index(named[0])
    return [(first, other) for other in range(len(names)) if other != first]


def _others(data: Grouped, a: int, b: int) -> Grouped | None:
    rows = np.flatnonzero((data.groups.codes != a) & (data.groups.codes != b))
    return data.take(rows[:: 1 + len(rows) // _MOST_ROWS_LENT]) if len(rows) else None


def _automatic(pair: Grouped, others: Grouped | None, n_resamples: int, work: Work) -> TestResult:
    pair = as_grouped(as_grouped(pair).without_lone_rows())
    return combined.ready(pair, work.part(0, 0.2), others).run(n_resamples, work.part(0.2, 1))


def pairs_cost(data: Grouped, statistic: str, scatter: Any, n_resamples: int) -> float:
    """Rough seconds on one core."""
    count = len(data.groups.names)
    rows = max(2 * data.cloud.n // count, 2)
    each = group_test_cost(statistic, scatter, rows, data.cloud.d, n_resamples)
    return math.comb(count, 2) * (each + 2e-3)
