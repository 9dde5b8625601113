import json
import re
import tomllib

import pytest

from core import InputError
from core.cli import main
from core.runtime.limits import SERVE_VARIABLE
from core.studies.execution.runner import run_study
from core.studies.published.catalogue import reproduce
from core.studies.spec.study import as_study, checked_study
from core.studies.spec.study_file import parse_toml
from tests.datasets import ROOT

SMALL = {"methods": ["T2"], "replicates": 4, "rows": 8}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"replicatse": 5}, "no key 'replicatse'. Did you mean 'replicates'"),
        ({"replicates": "many"}, "replicates must be"),
        ({"seed": -1}, "seed must be"),
        ({"level": 5}, "level must be"),
        ({"keep": "yes"}, "keep must be"),
        ({"title": 3}, "title must be"),
        ({"kind": ["groups"]}, "kind must be"),
        ({"methods": []}, "methods must be"),
        ({"methods": ["T2", "A3"]}, "In methods, entry 2: There is no statistic 'A3'"),
        ({"methods": ["T2", "T2"]}, "there twice"),
        ({"methods": ["mean"]}, 'Set kind = "estimates"'),
        ({"methods": [{"key": "A1", "k": 2}]}, "A1 has no option 'k'"),
        ({"methods": [{"key": "A1", "scatter": "mve"}]}, "no scatter 'mve'"),
        ({"methods": [{"key": "W-rank", "scores": abs}]}, "scores must be a word"),
        ({"methods": [{"label": "x"}]}, "In methods, entry 1: Give a key"),
        ({"kind": "estimates", "methods": ["mean"], "level": 0.1}, "level applies to tests"),
        ({"kind": "one-sample", "methods": ["hotelling"], "groups": 2}, "takes one sample"),
        ({"law": "gauss"}, "law must be"),
        ({"law": "resample"}, r"Add a \[data\] table"),
        ({"df": 3}, "df is not a parameter"),
        ({"law": "t", "df": float("nan")}, "df must be"),
        ({"rows": [10, 0]}, "rows must be"),
        ({"rows": [1, 1]}, "rows must be"),
        ({"rows": 10**9}, "rows gives samples"),
        ({"shift": [0, 1]}, "shift must be"),
        ({"rows": [5, 5], "groups": 3}, "groups has 3 and rows has 2"),
        ({"centres": [[0, 0], [1]]}, "centres must be"),
        ({"centres": [[0, 0], [1, 1]], "variables": 3}, "variables has 3 and centres has 2"),
        ({"matrix": [[1, 1], [1, 1]]}, "matrix must be"),
        ({"variables": 3, "correlation": -0.6}, "correlation must lie"),
        ({"matrix": [[1e-200, 0], [0, 1e-200]]}, "matrix has no entry"),
        ({"centres": [[0, 0], [1e20, 0]]}, "rounding swamps the noise"),
        (
            {
                "kind": "estimates",
                "methods": ["mean"],
                "variables": 100,
                "grid": {"shift": range(600)},
            },
            "table would have 121,200 rows",
        ),
        ({"grid": [1]}, "grid must be a table"),
        ({"grid": {"shift": 1}}, "grid.shift must be a list"),
        ({"grid": {"shift": [1, 1.0]}}, "grid.shift has a value twice"),
        ({"grid": {"seed": [1]}}, "grid has no key 'seed'"),
        ({"grid": {"rows": [5]}}, "rows is set both"),
        ({"grid": {"variables": [2, 0]}}, "at variables = 0: variables must be"),
        ({"grid": {"shift": range(3000)}}, "3,000 combinations"),
        ({"data": {"file": "a.csv", "seed": 1}}, "data has no key 'seed'. It belongs above"),
        ({"data": {"file": "a.csv", "columns": "x"}}, "In data: columns must be a list"),
        ({"data": {}}, "In data: Give either file"),
        ({"data": {"file": "no-such-file.csv"}}, "In data: .*no-such-file"),
        ({"data": {"values": [[1, "a"]]}}, "In data: The data must be real numbers"),
        ({"keep": True, "replicates": 10**9}, "keep = true would hold"),
    ],
)
def test_a_wrong_key_is_named(change, message):
    with pytest.raises(InputError, match=message):
        run_study(SMALL | change)


def test_whole_numbers_may_be_written_with_a_point():
    written = b"methods = ['T2']\nreplicates = 1e3\nseed = 7.0\n[grid]\nrows = [30.0, [5.0, 6]]"
    study = checked_study(parse_toml(written), None)
    found = study.replicates, study.seed, [scenario.sizes for scenario in study.scenarios]
    assert repr(found) == "(1000, 7, [(30, 30), (5, 6)])"


def test_broken_files(tmp_path):
    with pytest.raises(InputError, match="The line is: law = normal"):
        parse_toml(b"seed = 1\nlaw = normal\n")
    with pytest.raises(InputError, match="not UTF-8"):
        parse_toml(b"\xff\xfe\x00")
    with pytest.raises(InputError, match="There is no file"):
        run_study(tmp_path / "none.toml")


def test_a_written_study_needs_no_other_file(tmp_path):
    (tmp_path / "pilot.csv").write_bytes((ROOT / "data" / "hemophilia.csv").read_bytes())
    (tmp_path / "study.toml").write_text(
        'title = "\\"é\\" \\\\ 😀"\nmethods = ["L", { key = "A1", scatter = "tyler" }]\n'
        'replicates = 5\nkeep = true\n[data]\nfile = "pilot.csv"\n'
        'group = "gr"\n[grid]\nrows = [9, [8, 12]]\n',
        encoding="utf-8",
    )
    first = run_study(tmp_path / "study.toml", workers=1)
    again = run_study(checked_study(tomllib.loads(first.study.to_toml()), None), workers=1)
    assert again.title == '"é" \\ 😀'
    assert again.kept.equals(first.kept)


def test_the_manual_has_valid_study_files():
    blocks = re.findall(
        r"```toml\n(.*?)```", (ROOT / "docs" / "studies.md").read_text("utf-8"), re.S
    )
    assert blocks
    for block in blocks:
        checked_study(tomllib.loads(block), ROOT)


def test_the_command(tmp_path, capsys):
    path = tmp_path / "study.toml"
    path.write_text(as_study(SMALL | {"law": "cauchy-independent"}).to_toml())
    with pytest.raises(SystemExit, match="0"):
        main(["simulate", str(path), "--json", "--out", str(tmp_path / "out")])
    [line] = json.loads(capsys.readouterr().out)["table"]
    assert (line["method"], line["quantity"], line["theory"]) == ("T2", "size", None)
    assert (tmp_path / "out" / "table.csv").read_text().startswith("method,quantity,value")
    path.write_text("methods = ['T2']\nrow = 5")
    with pytest.raises(SystemExit, match="2"):
        main(["simulate", str(path)])
    assert "'row'" in capsys.readouterr().err


def test_a_shared_server_is_bounded_and_touches_no_path(tmp_path, monkeypatch):
    monkeypatch.setenv(SERVE_VARIABLE, "1")
    (tmp_path / "study.toml").write_text(as_study(SMALL).to_toml())
    (tmp_path / "rows.csv").write_text("x,y\n1,2\n3,1\n2,7\n5,5\n")
    for message, call in {
        "read a study file": lambda: run_study(tmp_path / "study.toml"),
        "write to a folder": lambda: run_study(SMALL, out=tmp_path / "out"),
        "contact a scheduler": lambda: run_study(SMALL, scheduler=""),
        "No file is read": lambda: run_study(SMALL | {"data": {"file": tmp_path / "rows.csv"}}),
        "allows 120 seconds": lambda: run_study(SMALL | {"replicates": 10**6}),
        "0.5 a sample": lambda: run_study({"methods": ["A1"], "rows": 4000, "replicates": 2}),
        "shared server allows": lambda: reproduce("rublik-1"),
    }.items():
        with pytest.raises(InputError, match=message):
            call()
    assert not (tmp_path / "out").exists()
