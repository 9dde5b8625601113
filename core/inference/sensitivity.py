"""Does it hang on a choice? One test under every scatter, and without the flagged outliers."""

import inspect
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError, warns_of_notes
from ..notes import Notes, info
from ..results import NOT_EXPORTED, TableResult, TestResult
from ..runtime.work import Progress, Seed, Work
from ..samples.cloud import with_names
from ..samples.design import Design, Grouped, as_grouped
from ..scatter import SCATTERS
from ..text.wording import counted, listing, quoted
from .describe.outliers import OUTLIER_LEVEL, flag_outliers, outliers_cost
from .describe.outliers.result import OutliersResult
from .follow_ups.levels import fit_levels
from .groups import AUTO, TEST_CHOICES, compare_groups, group_test_cost, guarded_test, named_test
from .groups.auto.left_early import rows_compared
from .record import GroupTest
from .resampling.engine import checked_resamples

_COLUMNS = {
    "test": "str",
    "scatter": "str",
    "without_outliers": bool,
    "chosen": bool,
    "substitute": bool,
    "n": int,
    "statistic": float,
    "pvalue": float,
    "blind_spot": bool,
    "remark": "str",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SensitivityResult(TableResult):
    """`table` has a row for each variant. One that does not exist has a `remark` and no numbers.

    Where the data break the test's conditions, the `substitute` row has the verdict's test.
    """

    method: str
    substitute: str | None  # that test, in words
    reasons: Notes
    within_blocks: bool  # outliers were sought among the rows less their block's level
    outliers: tuple[Any, ...]  # the flagged rows
    flagging: OutliersResult | None = field(metadata=NOT_EXPORTED)  # how they were found
    n_resamples: int
    seed: int

    def _lines(self) -> list[str]:
        brief = self.table.drop(columns=["test", "substitute", "blind_spot", "remark"])
        return TableResult(title=self.title, table=brief)._lines()


@warns_of_notes
def check_sensitivity(
    x: Any,
    groups: Any,
    *,
    statistic: str | None = None,
    scatter: str | None = None,
    blocks: Any = None,
    subjects: Any = None,
    n_resamples: int = 9999,
    rng: Seed = 0,
    workers: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> SensitivityResult:
    """Repeat `compare_groups` with each scatter, and with the chosen one without the outliers."""
    n_resamples, work = checked_resamples(n_resamples), Work.checked(rng, workers, progress)
    data = rows_compared(as_grouped(x, groups, blocks, subjects))
    record = named_test(statistic, scatter, options)
    record.settings(options)
    chosen = record.scatter_to_use(scatter)
    others = _other_scatters(record, chosen)
    steps = work.split(*_costs(data, record, chosen, n_resamples))
    asked = inspect.unwrap(compare_groups)(
        data,
        None,
        statistic=record.key,
        scatter=chosen,
        n_resamples=n_resamples,
        rng=work.seed,
        workers=workers,
        progress=steps[0].progress,
        **options,
    )
    method, verdict = asked.method, asked.verdict

    def row_of(name: str, key: str | None, test: TestResult | None, **more: Any) -> dict[str, Any]:
        row = dict.fromkeys(("without_outliers", "chosen", "substitute", "blind_spot"), False)
        if test is not None:
            remark = " ".join(note for note in test.notes if note not in data.cloud.notes)
            more |= {"test": test.method, "n": test.n, "statistic": test.statistic}
            more |= {"pvalue": test.pvalue, "blind_spot": test.blind_spot is not None}
            more |= {"remark": remark}
        return row | {"variant": name, "test": method, "scatter": key} | more

    def variant(name: str, rows: Grouped, key: str | None, step: Work) -> dict[str, Any]:
        trimmed = rows is not data
        try:
            test = guarded_test(as_grouped(rows), record.key, key, n_resamples, step, options)
        except InputError as error:
            remark = f"Unavailable. {error}"
            return row_of(name, key, None, without_outliers=trimmed, n=rows.cloud.n, remark=remark)
        return row_of(name, key, test, without_outliers=trimmed)

    rows = [row_of("As chosen", chosen, asked, chosen=True)]
    for key, step in zip(others, steps[1:], strict=False):
        rows.append(variant(SCATTERS[key].label if key else "Its own scatter", data, key, step))
    found = _outliers(data, steps[-2])
    flagged, unchecked = np.zeros(data.cloud.n, bool), list(data.groups.names)
    if found is not None:
        flagged = found.table["flagged"].to_numpy()
        unchecked = found.groups["group"][found.groups["cutoff"].isna()].tolist()
    labels = tuple(data.cloud.row_labels[flagged].tolist())
    name = "The automatic test" if record is AUTO else method
    notes = [] if others else [info("no-scatter", f"{name} has no scatter to choose.")]
    if found is not None and labels:
        kept = data.take(np.flatnonzero(~flagged))
        rows.append(variant("Without outliers", kept, chosen, steps[-1]))
        where = "" if data.design.within is None else " within blocks"
        named = with_names(labels, data.cloud.row_names)
        text = (
            f"{counted(len(labels), 'row')} flagged{where} by {found.yardstick}, beyond the "
            f"distance that holds {OUTLIER_LEVEL:.1%} of a normal sample of the group's size: "
            f"{listing(named, 12)}. Trimming each group tends to lower p, so that p is a "
            "check, not a result to report."
        )
        notes.append(info("outliers", text))
    elif len(unchecked) < len(data.groups.names):
        notes.append(info("outliers", "No row is flagged as an outlier within its group."))
    if unchecked:
        text = f"Outliers cannot be flagged in {quoted(unchecked)}: too few rows, or too many ties."
        notes.append(info("no-distances", text))
    if verdict.reasons:
        rows.append(row_of("Automatic test instead", None, verdict.test, substitute=True))
    table = pd.DataFrame(rows, columns=["variant", *_COLUMNS]).astype(_COLUMNS)
    remarked = table[(table["remark"] != "") & ~table["chosen"]].groupby("remark", sort=False)
    notes += [
        info("remarks", f"{listing(alike['variant'])}: {remark}") for remark, alike in remarked
    ]
    work.report(1)
    return SensitivityResult(
        title=f"{method} under other choices",
        table=table,
        method=method,
        substitute="the automatic test" if verdict.reasons else None,
        reasons=verdict.reasons,
        within_blocks=data.design.within is not None,
        outliers=labels,
        flagging=found,
        n_resamples=n_resamples,
        seed=work.seed,
        notes=(*data.cloud.notes, *notes),
    )


def _outliers(data: Grouped, work: Work) -> OutliersResult | None:
    """As `find_outliers` judges them; None if it can judge no group."""
    cloud, within = data.cloud, data.design.within
    try:
        if within is not None:  # or a group's few rows at another site would all pass for outliers
            fit = fit_levels(Grouped(cloud, Design(data.groups, within)), work.part(0, 0))
            cloud = cloud.with_values(fit.residuals * fit.widening[:, None])
        return flag_outliers(Grouped(cloud, data.design), work)
    except InputError:
        return None


def sensitivity_cost(data: Grouped, statistic: str, scatter: str | None, n_resamples: int) -> float:
    """Rough seconds on one core."""
    record = TEST_CHOICES[statistic]
    return sum(_costs(data, record, record.scatter_to_use(scatter), n_resamples))


def _other_scatters(record: GroupTest, chosen: str | None) -> list[str | None]:
    keys: list[str | None] = [None]
    if record.default_scatter is not None:
        keys = [*SCATTERS.keys()]
    elif record.optional_scatter is not None:
        keys.append(record.optional_scatter)
    return [key for key in keys if key != (chosen and SCATTERS[chosen].key)]


def _costs(data: Grouped, record: GroupTest, chosen: str | None, n_resamples: int) -> list[float]:
    """The chosen test with its verdict, each other scatter, flagging, and the trimmed test."""
    n, d = data.cloud.values.shape

    def seconds(key: str | None) -> float:
        form = record.form_for(key)
        refused = d > form.most_variables or n < form.rows_needed(d)
        return 1e-3 if refused else group_test_cost(record.key, key, n, d, n_resamples)

    others = map(seconds, _other_scatters(record, chosen))
    return [seconds(chosen), *others, outliers_cost(data), seconds(chosen)]
