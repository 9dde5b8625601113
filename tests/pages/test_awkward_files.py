"""Awkward data from a file, through the command and through the pages, which must agree.

`tests/every_method/test_awkward_numbers.py` puts the same cases to every method in the library.
"""

import contextlib
import io
import re

import numpy as np
import pandas as pd
import pytest

from core.cli import main
from core.runtime.limits import FILE_VARIABLE
from tests import twins
from tests.datasets import SQUARE
from tests.pages.driving import open_page, text

GOOD = twins.make_rows("normal", 30, 2)
SQUARES = [*SQUARE, *SQUARE + np.array([5, 0]), *SQUARE + np.array([1, 0])]
NUMBERED = [1] * 4 + [2] * 4 + [3] * 4
HALVES = ["a"] * 15 + ["b"] * 15
ON_A_LINE = [*((i, 2) for i in range(1, 8)), (2, 5), (4, -1), (6, 7)]


def table(rows, groups=None, **more):
    frame = pd.DataFrame(np.array(rows, float), columns=["x", "y"]).assign(**more)
    return frame if groups is None else frame.assign(group=pd.array(groups, dtype="object"))


def changed(row, value):
    rows = GOOD.copy()
    rows[row - 1] = value
    return rows


def estimate(method, **link):
    return f"estimate --method {method}", "centres", {"estimators": method, "ellipses": ""} | link


def compare(statistic, resamples=999):
    link = {"statistic": statistic, "resamples": resamples, "group": "group"}
    return f"compare --group group --statistic {statistic} --resamples {resamples}", "compare", link


# The file, the command with its page and link, and a pattern for what both must say.
CASES = {
    "the mean is a row": (
        table([(0, 0), (-6, 0), (2, 0), (2, 1), (2, -1)]),
        estimate("spatial-median"),
        r"x\W+1\.4226",
    ),
    "the median is a repeated row": (
        table([(0, 0)] * 3 + [(4, 0), (0, 4)]),
        estimate("spatial-median"),
        r"x\W+0\s.*y\W+0\W",
    ),
    "seven of ten on a line, mcd": (
        table(ON_A_LINE),
        estimate("mcd"),
        "7 of 10 rows lie on a line",
    ),
    "seven of ten on a line, s": (table(ON_A_LINE), estimate("s"), "7 of 10 rows lie on a line"),
    "far from zero": (
        table(SQUARE * [0.5, 3] + 1e9),
        estimate("affine-median"),
        r"1000000000\.25\b.*1000000001\.5\b",
    ),
    "tiny": (table(SQUARE * 1e-100), estimate("affine-median"), r"x\W+5e-101"),
    "huge": (table(SQUARE * 1e100), estimate("affine-median"), r"x\W+5e\+99"),
    "a wild row": (table(changed(8, 1e12), HALVES), compare("T2"), "swamped by row 8"),
    "far apart": (
        table(GOOD + np.repeat([[0, 0], [10, 0]], 15, axis=0), HALVES),
        compare("A1"),
        "groups differ in their typical values.*far apart, which weakens A1",
    ),
    "a constant": (table(np.ones((30, 2)), HALVES), compare("A1"), "'x' and 'y' are constant"),
    "a sum": (
        table(GOOD, HALVES, z=lambda f: f.x + f.y),
        compare("Q-rank"),
        "'x', 'y' and 'z' are collinear",
    ),
    "too few rows": (table(GOOD[:2]), estimate("affine-median"), "at least 3 complete rows"),
    "ties count": (
        table([*0.1 * SQUARE, *0.1 * SQUARE + 1], list("aaaabbbb")),
        compare("T2"),
        r"1,200\.00.*exact p = 0\.029",
    ),
    "numbers as labels": (table(SQUARES, NUMBERED), compare("T2"), r"168\.00.*(df = 4|4 df)"),
    "a gap in a value and in a label": (
        table([(3, np.nan), *SQUARES, (9, 9)], [2, *NUMBERED, None]),
        compare("T2"),
        r"168\.00.*2 rows were left out",
    ),
    "a group of one": (table(GOOD, [*HALVES[1:], "odd"]), compare("A1"), "one row only, 'odd'"),
    "one group": (table(GOOD, ["a"] * 30), compare("A1"), "only one group"),
    "a label a row": (
        table(GOOD, [f"r{row}" for row in range(30)]),
        compare("A1"),
        "label of its own",
    ),
    "infinity": (table(changed(3, np.inf)), estimate("mean"), "Row 3 of column 'x' holds infinity"),
    "case and spaces": (
        table(GOOD, [*HALVES[1:], " B"]),
        compare("A1"),
        "read as one group: 'b' = 'B'",
    ),
    "NA as a label": (
        table(GOOD, ["NA", "None"] * 15),
        compare("A1"),
        "'NA' and 'None' in 'group' was read as a group",
    ),
    "a bad cell": (
        table(GOOD, y=[*GOOD[1:, 1], "12.3a"]),
        estimate("mean"),
        r"'12\.3a' in row 30 of column 'y'",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_command_and_the_page_say_the_same(name, tmp_path, monkeypatch):
    frame, (command, page, link), expected = CASES[name]
    frame.to_csv(tmp_path / "data.csv", index=False)
    printed = io.StringIO()
    with (
        contextlib.redirect_stdout(printed),
        contextlib.redirect_stderr(printed),
        pytest.raises(SystemExit) as ended,
    ):
        main([*command.split(), str(tmp_path / "data.csv")])
    assert re.search(expected, printed.getvalue(), re.S), printed.getvalue()

    monkeypatch.setenv(FILE_VARIABLE, str(tmp_path / "data.csv"))
    app = open_page(page, **link)
    assert re.search(expected, text(app), re.S), text(app)
    refused = any(re.search(expected, error.value.replace("\\", ""), re.S) for error in app.error)
    assert ended.value.code == (2 if refused else 0)
