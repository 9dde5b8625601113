"""Every test of a family on the same data, as one table."""

from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import Any

import pandas as pd

from ...errors import InputError
from ...methods import Method
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...samples.design import Grouped
from ...scatter import scatter_record
from ..groups import AUTO, TEST_CHOICES, bare_test, group_test_cost
from ..groups.guard import is_blind_spot
from ..one_sample import POINT_TESTS, ready_point_test
from ..record import GroupTest

MOST_SECONDS_EACH = 10.0
PENDING = "…"  # the remark of a test that has yet to run
_COLUMNS = ("test", "scatter", "statistic", "pvalue", "pvalue_asymptotic", "remark")


def _cost(record: GroupTest, data: Grouped, scatter: str, n_resamples: int) -> float:
    n, d = data.cloud.values.shape
    return group_test_cost(record.key, record.scatter_if_taken(scatter), n, d, n_resamples)


def all_tests_cost(data: Grouped, scatter: str, n_resamples: int) -> float:
    costs = (_cost(record, data, scatter, n_resamples) for record in TEST_CHOICES)
    return sum(min(cost, MOST_SECONDS_EACH / 4) for cost in costs)


def all_tests(
    data: Grouped,
    scatter: str,
    n_resamples: int,
    work: Work,
    publish: Callable[[Callable[[], pd.DataFrame]], object] = lambda so_far: None,
    remembered: Callable[[Hashable, Callable[[], Any]], Any] = lambda key, compute: compute(),
    options: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """A row for each test, the cheapest first; `publish` gets a way to see the table so far.

    A test that does not apply, or would take too long, has the reason as its remark. Each
    test gets those of the `options` that it has.
    """
    rows = {record.key: {"remark": PENDING} for record in TEST_CHOICES}
    publish(lambda: _table(dict(rows)))
    order = sorted(TEST_CHOICES, key=lambda record: _cost(record, data, scatter, n_resamples))
    for record, step in work.each(order):
        key, own = record.key, _own(record, options or {})
        compute = partial(_row, record, data, scatter, n_resamples, step, own)
        rows[key] = remembered((key, record.scatter_if_taken(scatter), repr(own)), compute)
    return _table(rows)


def _own(record: Method, options: Mapping[str, Any]) -> dict[str, Any]:
    names = {option.name for option in record.options}
    return record.settings({name: value for name, value in options.items() if name in names})


def _table(rows: dict[str, dict[str, Any]]) -> pd.DataFrame:
    table = pd.DataFrame(list(rows.values()), columns=list(_COLUMNS)).assign(test=list(rows))
    table = table.astype(dict.fromkeys(_COLUMNS[2:5], float) | {"scatter": "str"})
    pvalues = table["pvalue"].fillna(table["pvalue_asymptotic"])
    automatic = pvalues[table["test"] == AUTO.key].item()
    missed = pvalues.map(lambda pvalue: is_blind_spot(pvalue, automatic))
    table.loc[missed, "remark"] = "Misses the difference that the automatic test finds."
    return table


def _has_too_few_rows(record: GroupTest, data: Grouped, scatter: str) -> bool:
    """The tests' own refusals would each say so in other words."""
    record, (n, d) = record.form_for(scatter), data.cloud.values.shape
    whitener = scatter_record(record.scatter_to_use(record.scatter_if_taken(scatter)))
    needed = (it.rows_needed(d, len(data.groups.names)) for it in (record, whitener) if it)
    return d > record.most_variables or n < max(needed)


def _row(
    record: GroupTest, data: Grouped, scatter: str, count: int, work: Work, options: dict[str, Any]
) -> dict[str, Any]:
    remarks = []
    if _has_too_few_rows(record, data, scatter):
        unless = " Its form with the diagonal scatter works." if record.diagonal else ""
        return {"remark": f"Unavailable with so few rows, or so many variables.{unless}"}
    if _cost(record, data, scatter, count) > MOST_SECONDS_EACH:
        count, remarks = 0, ["Permuting would be slow; choose this test to run it."]
        if data.design.blocks is not None or _cost(record, data, scatter, 0) > MOST_SECONDS_EACH:
            return {"remark": "It would be slow here; choose this test to run it."}
    try:
        result = bare_test(data, record.key, record.scatter_if_taken(scatter), count, work, options)
    except InputError as error:
        return {"remark": f"Unavailable. {error}"}
    remarks += [note for note in result.notes if note not in data.cloud.notes]
    return {
        "scatter": result.scatter,
        "statistic": result.statistic,
        "pvalue": result.pvalue if count else None,
        "pvalue_asymptotic": result.pvalue_asymptotic,
        "remark": " ".join(remarks),
    }


def all_point_tests(
    cloud: Cloud, null: Any, scatter: str, work: Work, options: Mapping[str, Any]
) -> pd.DataFrame:
    """The large-sample p-value of each one-sample test, with each of its named scores."""
    rows: list[tuple[str, float | None, float | None]] = []
    for record in POINT_TESTS:
        whitener = record.scatter_if_taken(scatter)
        named = next((option.choices for option in record.options if option.name == "scores"), ())
        for scores in named or [None]:
            name = f"{scores.capitalize()} scores" if scores else record.label
            own = _own(record, {**options, "scores": scores})
            try:
                test = ready_point_test(cloud, null, record.key, whitener, work, own)
                rows.append((name, test.prepared.statistic, test.pvalue_asymptotic))
            except InputError:
                rows.append((f"{name} (unavailable)", None, None))
    return pd.DataFrame(rows, columns=["Test", "Statistic", "Large-sample p"])
