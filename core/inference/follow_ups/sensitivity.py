"""Does it hang on a choice? One test under every scatter, and without the flagged outliers."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...notes import info
from ...results import TableResult
from ...runtime.work import Progress, Seed, Work
from ...samples.design import Grouped, as_grouped
from ...scatter import SCATTERS, scatter_cost
from ...text.wording import counted, listing, quoted
from ..describe.outliers import OUTLIER_LEVEL, OUTLIER_SCATTER, flag_outliers
from ..groups import TEST_CHOICES, group_test_cost, guarded_test
from ..resampling.engine import checked_resamples

_COLUMNS = {
    "scatter": "str",
    "without_outliers": bool,
    "chosen": bool,
    "n": int,
    "statistic": float,
    "pvalue": float,
    "blind_spot": bool,
    "remark": "str",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SensitivityResult(TableResult):
    """`table` has a row for each variant. One that does not exist has a `remark` and no numbers."""

    method: str
    outliers: tuple[Any, ...]  # the flagged rows
    n_resamples: int
    seed: int

    def _lines(self) -> list[str]:
        brief = self.table.drop(columns=["blind_spot", "remark"])
        return TableResult(title=self.title, table=brief)._lines()


def check_sensitivity(
    x: Any,
    groups: Any,
    *,
    statistic: str = "A1",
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
    data, record = as_grouped(x, groups, blocks, subjects), TEST_CHOICES[statistic]
    record.settings(options)
    chosen = record.scatter_to_use(scatter)
    keys = _scatters(chosen)
    steps = work.split(*_costs(data, statistic, chosen, n_resamples))

    def variant(rows: Grouped, key: str | None, step: Work) -> dict[str, Any]:
        row: dict[str, Any] = {"scatter": key, "without_outliers": rows is not data}
        row |= {"chosen": rows is data and key == chosen, "n": rows.cloud.n, "blind_spot": False}
        try:
            test = guarded_test(as_grouped(rows, None), statistic, key, n_resamples, step, options)
        except InputError as error:
            if row["chosen"]:
                raise
            return row | {"remark": f"Unavailable. {error}"}
        remark = " ".join(note for note in test.notes if note not in data.cloud.notes)
        row |= {"n": test.n, "statistic": test.statistic, "pvalue": test.pvalue, "remark": remark}
        return row | {"blind_spot": test.blind_spot is not None}

    rows = [variant(data, key, step) for key, step in zip(keys, steps, strict=False)]
    flagged, unchecked = _flagged(data, steps[-2])
    labels = tuple(data.cloud.row_labels[flagged].tolist())
    notes = [] if chosen else [info("no-scatter", f"{record.key} has no scatter to choose.")]
    if labels:
        rows.append(variant(data.take(np.flatnonzero(~flagged)), chosen, steps[-1]))
        notes.append(
            info(
                "outliers",
                f"{counted(len(labels), 'row')} flagged, beyond the distance from the group's "
                f"centre that holds {OUTLIER_LEVEL:.1%} of a normal cloud: {listing(labels, 12)}. "
                "Trimming each group tends to lower p, so that p is a check, not a result to "
                "report.",
            )
        )
    elif len(unchecked) < len(data.groups.names):
        notes.append(info("outliers", "No row is flagged as an outlier within its group."))
    if unchecked:
        text = f"Outliers cannot be flagged in {quoted(unchecked)}: too few rows, or too many ties."
        notes.append(info("no-distances", text))
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    table["variant"] = [_name(row) for row in rows]
    remarked = table[(table["remark"] != "") & ~table["chosen"]].groupby("remark", sort=False)
    notes += [
        info("remarks", f"{listing(alike['variant'])}: {remark}") for remark, alike in remarked
    ]
    work.report(1)
    return SensitivityResult(
        title=f"{record.key} under other choices",
        table=table[["variant", *_COLUMNS]],
        method=record.key,
        outliers=labels,
        n_resamples=n_resamples,
        seed=work.seed,
        notes=(*data.cloud.notes, *notes),
    )


def _flagged(data: Grouped, work: Work) -> tuple[Any, list[str]]:
    """Which rows stand out, and the groups in which none can be judged."""
    try:
        table = flag_outliers(data, work).table
    except InputError:
        return np.zeros(data.cloud.n, bool), list(data.groups.names)
    unjudged = table["group"][table["robust_distance"].isna()]
    return table["flagged"].to_numpy(), list(unjudged.unique())


def sensitivity_cost(data: Grouped, statistic: str, scatter: str | None, n_resamples: int) -> float:
    """Rough seconds on one core."""
    return sum(
        _costs(data, statistic, TEST_CHOICES[statistic].scatter_to_use(scatter), n_resamples)
    )


def _scatters(chosen: str | None) -> list[str | None]:
    """The chosen one first."""
    return [None] if chosen is None else [*dict.fromkeys([SCATTERS[chosen].key, *SCATTERS.keys()])]


def _costs(data: Grouped, statistic: str, chosen: str | None, n_resamples: int) -> list[float]:
    n, d = data.cloud.values.shape
    tests = [group_test_cost(statistic, key, n, d, n_resamples) for key in _scatters(chosen)]
    flagging = sum(scatter_cost(OUTLIER_SCATTER, size, d) for size in data.groups.sizes.tolist())
    return [*tests, flagging, tests[0]]


def _name(row: dict[str, Any]) -> str:
    if row["without_outliers"]:
        return "Without outliers"
    return "As chosen" if row["chosen"] else SCATTERS[row["scatter"]].label
