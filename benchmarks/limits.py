"""Each stated limit, just exceeded, through the command and under a cap on memory and time.

It fails unless every one is refused by name. Linux only, since it caps the memory.
"""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from core.runtime.limits import MEGABYTE, SERVE_VARIABLE, SHARED_SERVER, Limits
from tests.datasets import ROOT

from .sizes import sized
from .timing import print_table, span

MOST_MEGABYTES, MOST_SECONDS = 1_024, 20
# The child reads its own peak, since the one that the system reports includes its parent's.
_CAPPED = f"""
import atexit, re, resource, sys
resource.setrlimit(resource.RLIMIT_DATA, ({MOST_MEGABYTES * MEGABYTE},) * 2)
atexit.register(lambda: print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]))
from core.cli import main
main()
"""
Case = tuple[str, str, str]  # what is too large, the command, and what its refusal must say


def table(name: str, rows: int, columns: int, groups: int = 2) -> str:
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(rows, columns)).round(3))
    frame = frame.add_prefix("x").assign(g=np.arange(rows) % groups)
    write = {"csv": frame.to_csv, "parquet": frame.to_parquet}.get(name.split(".")[1])
    write(name, index=False) if write else frame.to_stata(name, write_index=False)
    return name


def workbook(name: str, rows: Iterator[bytes]) -> str:
    """A small workbook, with its sheet replaced by these rows."""
    pd.DataFrame({"x": [1]}).to_excel("small.xlsx")
    with (
        zipfile.ZipFile("small.xlsx") as small,
        zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as large,
    ):
        for member in small.namelist():
            with large.open(member, "w", force_zip64=True) as part:
                if member.endswith("sheet1.xml"):
                    part.write(b"<worksheet><sheetData>")
                    part.writelines(rows)
                    part.write(b"</sheetData></worksheet>")
                else:
                    part.write(small.read(member))
    return name


def saved(name: str, rows: int = 0, **settings: int) -> str:
    analysis = json.loads((ROOT / "tests/analyses/format_1.json").read_text(encoding="utf-8"))
    analysis["settings"] |= settings
    for column in analysis["data"]["columns"] if rows else ():
        column["values"] = column["values"][:1] * rows
    Path(name).write_text(json.dumps(analysis))
    return name


def study(name: str, keys: str) -> str:
    Path(name).write_text(keys if "methods" in keys else f'methods = ["T2"]\n{keys}')
    return f"simulate {name}"


def sizes(limit: Limits) -> Iterator[Case]:
    rows, said = limit.rows + 1, f"limit is {limit.rows:,}"
    for kind in ("csv", "parquet", "dta"):
        yield f"Rows, {kind}", f"estimate {table(f'rows.{kind}', rows, 2)}", said
    cells = (b"<row><c><v>%d.5</v></c></row>" % row for row in range(rows))
    yield "Rows, xlsx", f"estimate {workbook('rows.xlsx', cells)}", said
    yield "Rows, saved analysis", f"run {saved('rows.json', rows)}", "limit is"
    yield "Rows, study", study("rows.toml", f"rows = {rows // 2 + 1}"), said

    with Path("large").open("wb") as file:
        file.truncate(limit.file_bytes + 1)
    for command in ("estimate", "run", "simulate"):
        yield f"File size, {command}", f"{command} large", f"{limit.file_bytes // MEGABYTE} MB"
    count, said = limit.unpacked_bytes // MEGABYTE, f"{limit.unpacked_bytes // MEGABYTE:,} MB"
    yield "Unpacked, xlsx", f"estimate {workbook('a.xlsx', iter([b' ' * MEGABYTE] * count))}", said
    corners = b'<row><c r="A1"><v>1</v></c></row><row><c r="ZZ99999"><v>1</v></c></row>'
    yield "Unpacked, a far cell", f"estimate {workbook('far.xlsx', iter([corners]))}", said
    texts = pa.DictionaryArray.from_arrays([0] * (count + 1), ["x" * MEGABYTE])
    pyarrow.parquet.write_table(pa.table({"text": texts}), "texts.parquet")
    yield "Unpacked, parquet", "estimate texts.parquet", said

    many, said, file = limit.resamples + 1, f"to {limit.resamples:,}", table("few.csv", 30, 2)
    yield "Permutations", f"compare {file} --group g --resamples {many}", said
    yield "Sign flips", f"one-sample {file} --null 0 --resamples {many}", said
    yield "Bootstrap of a centre", f"estimate {file} --bootstrap {many}", said
    yield "Bootstrap of effects", f"compare {file} --group g --effects --bootstrap {many}", said
    yield "Resamples, saved analysis", f"run {saved('many.json', n_resamples=many)}", said
    yield "Resamples, study", study("many.toml", f"resamples = {many}"), said


def shapes_and_methods() -> Iterator[Case]:
    def first(count: int) -> str:
        return "--columns " + ",".join(f"x{j}" for j in range(count))

    for kind in ("csv", "parquet"):
        yield f"Columns, {kind}", f"estimate {table(f'wide.{kind}', 500, 5_000)}", "limit is 5,000"
    file = table("table.csv", 5_001, 101, 201)
    yield "Variables", f"estimate {file} {first(101)}", "limit is 100"
    yield "Groups", f"compare {file} --group g", "limit is 200"
    some = f"compare {file} --group g --only-groups 0,1"
    yield "Variables, H", f"{some} --statistic H {first(31)}", "limited to 30"
    yield "Variables, tr-median", f"estimate {file} --method tr-median {first(21)}", "limited to 20"
    yield "Rows, mcd", f"estimate {file} --method mcd --exclude 2002-5001", "limited to 2,000"
    expected = f"one-sample {file} --null 0 {first(2)} --option rule=expected"
    yield "Rows, expected scores", expected, "limited to 5,000"
    yield "Steps", f"estimate {file} --method rank-weighted --option steps=1001", "to 1,000"
    Path("huge.csv").write_text("x\n1.5\n2.5\n1.1e150\n")
    yield "A value", "estimate huge.csv", "beyond 1e+150"
    yield "A study's grid", study("a.toml", f"grid.shift = {list(range(2_001))}"), "limit is 2,000"
    yield "Its methods", study("b.toml", f"methods = {['T2'] * 51}"), "1 to 50"
    yield "Its kept numbers", study("c.toml", "keep = true\nreplicates = 16666667"), "50,000,000"
    yield "Its replicates", study("d.toml", "replicates = 1000000001"), "to 1,000,000,000"


def refusal(case: Case, serving: bool) -> list[str]:
    what, command, said = case
    settings = {"PYTHONPATH": str(ROOT), SERVE_VARIABLE: str(int(serving))}
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", _CAPPED, *command.split()],
        env=os.environ | settings,
        capture_output=True,
        text=True,
        timeout=MOST_SECONDS,
    )
    seconds = time.perf_counter() - start
    assert done.returncode == 2 and said in done.stderr, (what, done.stderr[-1_000:])
    return [what, span(seconds), f"{int(done.stdout) / 1_024:,.0f} MB"]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        cases = chain(sizes(Limits()), shapes_and_methods())
        usual = [refusal(case, False) for case in islice(cases, sized(None, 0))]
        # A shared server opens no study file by its path.
        cases = (case for case in sizes(SHARED_SERVER) if "simulate" not in case[1])
        shared = [refusal(case, True) for case in islice(cases, sized(None, 1))]
    for title, rows in (("Just past each limit", usual), ("With --serve", shared)):
        print_table(title, ["Too many", "Refused after", "Peak memory"], rows)
