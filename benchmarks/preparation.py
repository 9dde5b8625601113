"""Each preparation step on 100,000 rows, against the same operation in pandas."""

from functools import partial

import numpy as np
import pandas as pd

from core.tables import preparation as steps
from core.tables.editing import with_step
from core.tables.sample import Selection, make_sample
from core.tables.suggestions import default_selection
from core.tables.table import Table, table_from_frame

from .sizes import sized
from .timing import print_table, ratio, span, timed

ROWS = sized(100_000, 200)


def _cases() -> list[tuple]:
    rng, row = np.random.default_rng(0), np.arange(ROWS)
    plain = pd.DataFrame(rng.lognormal(size=(ROWS, 4)).round(3) + 1, columns=list("abcd"))
    plain = plain.assign(id=[f"k{i}" for i in row], group=rng.choice(list("xyz"), ROWS))
    long = pd.DataFrame({"id": [f"k{i}" for i in row // 4], "trait": list("abcd") * (ROWS // 4)})
    long = long.assign(value=rng.random(ROWS))
    sites = pd.DataFrame(
        {"id": plain["id"].sample(frac=1, random_state=0).to_numpy(), "e": plain.a}
    )
    side = pd.DataFrame(rng.random((ROWS // 25, 25))).add_prefix("k")
    side.insert(0, "name", [f"gene{i}" for i in range(len(side))])
    order = {"z": 0, "x": 1, "y": 2}
    return [
        (
            f"Turn ({ROWS:,} cells)",
            side,
            steps.Turn(),
            lambda t: t.set_index("name").T.reset_index(),
        ),
        (
            "Widen",
            long,
            steps.Widen("trait", "value", ("id",)),
            lambda t: t.pivot(index="id", columns="trait", values="value").reset_index(),
        ),
        (
            "Fill down",
            plain.assign(group=plain["group"].where(row % 10 == 0)),
            steps.FillDown(("group",)),
            lambda t: t.assign(group=t["group"].ffill()),
        ),
        (
            "Repeat",
            plain.assign(n=row % 3),
            steps.Repeat("n"),
            lambda t: t.loc[t.index.repeat(t["n"])].drop(columns="n").reset_index(drop=True),
        ),
        (
            "Join",
            plain,
            steps.Join("id", table=table_from_frame(sites, "sites")),
            lambda t: t.merge(sites, how="left"),
        ),
        (
            "Keep rows",
            plain,
            steps.Keep("group", "is", ("x", "y")),
            lambda t: t[t["group"].isin(["x", "y"])].reset_index(drop=True),
        ),
        ("Ratio", plain, steps.Derive("ratio", ("a", "b")), lambda t: t.assign(r=t.a / t.b)),
        (
            "Log-ratios",
            plain,
            steps.LogRatios(("a", "b", "c")),
            lambda t: t.assign(a=np.log(t.a / t.c), b=np.log(t.b / t.c)).drop(columns="c"),
        ),
        (
            "Missing codes",
            plain.assign(a=plain["a"].where(row % 50 > 0, -999)),
            steps.Missing(("-999",), ("a",)),
            lambda t: t.replace({"a": {-999: np.nan}}),
        ),
        (
            "Detection limit",
            plain.assign(a=plain["a"].astype("str").where(row % 50 > 0, "<0.5")),
            steps.BelowLimit(("a",)),
            lambda t: t.assign(a=t["a"].replace("<0.5", "0.25").astype(float)),
        ),
        (
            "Merge groups",
            plain,
            steps.Rename("group", ("x", "y"), "w"),
            lambda t: t.replace({"group": {"x": "w", "y": "w"}}),
        ),
        (
            "Order groups",
            plain,
            steps.Order("group", tuple(order)),
            lambda t: t.sort_values("group", key=lambda g: g.map(order), kind="stable"),
        ),
    ]


def _redraw(frame: pd.DataFrame) -> None:
    """The least that a page must do with any new table, before it draws."""
    table = table_from_frame(frame, "table")
    make_sample(table, default_selection(table))


def _click(table: Table, selection: Selection, step: steps.Step) -> None:
    edited = with_step(table, selection, step)
    make_sample(edited.table, edited.selection)


def main() -> None:
    rows = []
    for name, frame, step, by_hand in _cases():
        table = table_from_frame(frame, "table")
        alone, _ = timed(partial(steps.prepare, table, [step]), 5)
        theirs, result = timed(partial(by_hand, frame), 5)
        whole, _ = timed(partial(_click, table, default_selection(table), step), 3)
        redraw, _ = timed(partial(_redraw, result), 3)
        times = map(span, (alone, theirs, whole, theirs + redraw))
        rows.append([name, *times, ratio(whole / (theirs + redraw))])
    header = ["Step", "Alone", "pandas", "To a checked sample", "pandas, then the same", "Ratio"]
    print_table(f"Preparing {ROWS:,} rows", header, rows)
