"""Every test of a family on the same data, as one table."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import pandas as pd

from ...errors import InputError
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...samples.design import Grouped
from ..groups import GROUP_TESTS, bare_test, group_test_cost, is_blind_spot
from ..one_sample import POINT_TESTS, point_test

MOST_SECONDS_EACH = 10.0
_COLUMNS = ("test", "scatter", "statistic", "pvalue", "pvalue_asymptotic", "remark")


def _cost(key: str, data: Grouped, scatter: str, n_resamples: int) -> float:
    return group_test_cost(
        key, GROUP_TESTS[key].scatter_if_taken(scatter), data.cloud.n, data.cloud.d, n_resamples
    )


def all_tests_cost(data: Grouped, scatter: str, n_resamples: int) -> float:
    costs = (_cost(record.key, data, scatter, n_resamples) for record in GROUP_TESTS)
    return sum(min(cost, MOST_SECONDS_EACH / 4) for cost in costs)


def all_tests(
    data: Grouped,
    scatter: str,
    n_resamples: int,
    work: Work,
    publish: Callable[[Callable[[], pd.DataFrame]], object] = lambda so_far: None,
    remembered: Callable[[Hashable, Callable[[], Any]], Any] = lambda key, compute: compute(),
) -> pd.DataFrame:
    """A row for each test, the cheapest first; `publish` gets a way to see the table so far.

    A test that does not apply, or would take too long, has the reason as its remark.
    """
    rows: dict[str, dict[str, Any]] = {
        record.key: {"test": record.key, "remark": "…"} for record in GROUP_TESTS
    }
    publish(lambda: _table(dict(rows)))
    order = sorted(rows, key=lambda key: _cost(key, data, scatter, n_resamples))
    for done, key in enumerate(order):
        step = work.part(done / len(order), (done + 1) / len(order))
        compute = partial(_row, key, data, scatter, n_resamples, step)
        rows[key] = remembered((key, GROUP_TESTS[key].scatter_if_taken(scatter)), compute)
        step.report(1)
    return _table(rows)


def _table(rows: dict[str, dict[str, Any]]) -> pd.DataFrame:
    table = pd.DataFrame(list(rows.values()), columns=list(_COLUMNS))
    table = table.astype(dict.fromkeys(_COLUMNS[2:5], float) | {"scatter": "str"})
    sign = rows["Q-sign"].get("pvalue") or 1.0
    blind = table["test"].map(lambda key: GROUP_TESTS[key].misses_distant_groups)
    missed = blind & table["pvalue"].map(lambda pvalue: is_blind_spot(pvalue, sign))
    table.loc[missed, "remark"] = "Misses the difference that Q-sign finds."
    return table


def _row(key: str, data: Grouped, scatter: str, n_resamples: int, work: Work) -> dict[str, Any]:
    remark = ""
    if _cost(key, data, scatter, n_resamples) > MOST_SECONDS_EACH:
        n_resamples, remark = 0, "Permuting would be slow; choose this test to run it."
        if data.blocks is not None or _cost(key, data, scatter, 0) > MOST_SECONDS_EACH:
            return {"test": key, "remark": "It would be slow here; choose this test to run it."}
    try:
        result = bare_test(data, key, GROUP_TESTS[key].scatter_if_taken(scatter), n_resamples, work)
    except InputError as error:
        return {"test": key, "remark": f"Unavailable. {error}"}
    return {
        "test": key,
        "scatter": result.scatter,
        "statistic": result.statistic,
        "pvalue": result.pvalue if n_resamples else None,
        "pvalue_asymptotic": result.pvalue_asymptotic,
        "remark": " ".join(
            [remark, *(n for n in result.notes if n not in data.cloud.notes)]
        ).strip(),
    }


def all_point_tests(cloud: Cloud, null: Any, scatter: str, work: Work) -> pd.DataFrame:
    """The large-sample p-value of each one-sample test, with each of its named scores."""
    rows: list[tuple[str, float | None, float | None]] = []
    for record in POINT_TESTS:
        whitener = record.scatter_if_taken(scatter)
        named = next((option.choices for option in record.options if option.name == "scores"), ())
        for options in [{"scores": scores} for scores in named] or [{}]:
            name = f"{options['scores'].capitalize()} scores" if options else record.label
            try:
                result = point_test(cloud, null, record.key, whitener, 0, work, options)
                rows.append((name, result.statistic, result.pvalue))
            except InputError:
                rows.append((f"{name} (unavailable)", None, None))
    return pd.DataFrame(rows, columns=["Test", "Statistic", "Large-sample p"])
