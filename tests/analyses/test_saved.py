import json
import os

import numpy as np
import pandas as pd
import pytest

from core import InputError
from core.analyses.saved import file as saved
from core.analyses.saved.differences import differences
from core.runtime.files import write_whole
from core.runtime.limits import SERVE_VARIABLE, Limits
from core.tables.sample import Selection
from tests.analyses import damage
from tests.analyses.cases import (
    KEPT,
    awkward_findings,
    command_line,
    findings_of,
    frame_of,
    kept_document,
)


def edited(path, value):
    document = node = kept_document()
    *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
    for key in parents:
        node = node[key]
    node[last] = value
    return json.dumps(document).encode()


def test_a_file_in_the_first_format_still_opens_and_gives_its_results(capsys):
    """Never rewrite this file: it stands for those that users have kept."""
    code, printed, said = command_line(capsys, "run", KEPT, "--json")
    assert (code, printed["seed"]) == (0, 11)
    for it in printed["differences"]:  # only the corrected results change
        assert it["reason"] and ("without outliers" in it["what"] or "Spread" in it["what"])
    assert all(printed[key] for key in ("pairs", "effects", "spread", "sensitivity"))
    assert "allows for the group's size" in said and "edited" not in said


def test_data_and_choices_come_back_exactly():
    findings = awkward_findings()
    before, after = findings.analysis, saved.load(saved.save(findings)).analysis
    pd.testing.assert_frame_equal(after.table.frame, before.table.frame, check_exact=True)
    assert (after.sample.key, after.settings) == (before.sample.key, before.settings)
    assert after.run().as_plain() == findings.as_plain()


def test_awkward_cells_come_back_exactly():
    frame = frame_of([4, 4]).assign(
        numbers=[np.inf, -np.inf, np.nan, 5e-324, -0.0, 1e308, 0.1, 3],
        whole=[2**63 - 1, *range(7)],
        words=["inf", None, "NA", 'é\n"', "😀", "1", "null", "\\ud800"],
    )
    findings = findings_of(frame, follow_ups=())
    assert saved.load(saved.save(findings)).analysis.table.key == findings.analysis.table.key


@pytest.mark.parametrize(
    ("path", "value", "what"),
    [
        ("results.pvalue", 0.5, "Overall test, p"),
        ("results.pairs.table.0.pvalue_adjusted", 0.7, "Pairs: Adelie / Gentoo, adjusted p"),
        ("results.effects.table.0.low", None, "Effects: Adelie / Gentoo, lower limit"),
        ("results.spread.statistic", 99, "Spread, statistic"),
    ],
)
def test_a_different_result_is_pointed_out(path, value, what, capsys, tmp_path):
    (tmp_path / "a.json").write_bytes(edited(path, value))
    _, printed, said = command_line(capsys, "run", tmp_path / "a.json", "--json")
    assert [(found["what"], found["saved"]) for found in printed["differences"]] == [(what, value)]
    assert "1 result came out differently" in said


def test_a_later_version_may_add_and_rename_scatters():
    rows = kept_document()["results"]["sensitivity"]["table"]
    older = [row | {"variant": "An old name"} for row in rows if row["scatter"] != "mcd"]
    reopened = saved.load(edited("results.sensitivity.table", older))
    assert differences(reopened, reopened.analysis.run()) == []


def test_a_changed_cell_is_noticed():
    reopened = saved.load(edited("data.columns.2.values.1", 55.0))
    assert differences(reopened, reopened.analysis.run())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (KEPT.read_bytes()[:900], "damaged.*cut short"),
        (b"", "damaged"),
        (b"[" * 100_000, "damaged"),
        (b"\x89PNG\r\n", "damaged"),
        (b'{"a": 1}', "not a saved MedianLab analysis"),
        (edited("format_version", 5), "newer MedianLab.*Upgrade"),
        (edited("format_version", True), "whole number"),
        (edited("results.pvalue", float("nan")), "not valid JSON"),
        (edited("settings.n_resamples", 10**8), "from 0 to 10,000,000"),
        (edited("settings.n_bootstrap", 10**8), "to 10,000,000"),
        (edited("settings.statistic", "os.system"), "no statistic"),
        (edited("settings.options", {"progress": "print"}), "no option 'progress'"),
        (edited("settings.level", 5e-324), "level must be from 0.5"),
        (edited("settings.sead", 1), "no key 'sead'. Did you mean 'seed'"),
        (edited("selection.group", "nothing"), "no column 'nothing'"),
        (edited("selection.levels", ["Adelie"]), "only one group"),
        (edited("selection.excluded_rows", [10**30]), "no row"),
        (edited("follow_ups", ["eval"]), "follow_ups must be .* not 'eval'"),
        (edited("data.name", "\ud800"), "not valid JSON"),
        (edited("data.columns.0.name", "island"), "repeated"),
        (edited("data.columns.0.values", ["a"]), "one length"),
        (edited("data.columns.2.values.0", "12"), "bill_length_mm.*type"),
        (edited("data.columns.2.values.0", 10**400), "bill_length_mm.*type"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        saved.load(content)


def test_random_damage_is_opened_or_refused():
    outcomes = [damage.opens(damage.damaged(seed), run=False) for seed in range(250)]
    assert 0 < sum(outcomes) < len(outcomes)


def test_a_shared_server_applies_its_lower_limits(monkeypatch):
    content = edited("settings.n_resamples", 200_000)
    saved.load(content)
    monkeypatch.setenv(SERVE_VARIABLE, "1")
    with pytest.raises(InputError, match="100,000"):
        saved.load(content)
    with pytest.raises(InputError, match="too large"):
        saved.load(b"[" + b"[]," * 1_000_000 + b"[]]")


def test_a_table_too_large_for_a_file_keeps_the_columns_in_use(monkeypatch):
    findings = findings_of(frame_of([50, 50], d=20), Selection(("v0", "v1"), "group"), ())
    monkeypatch.setattr(saved, "limits", lambda: Limits(file_bytes=20_000))
    assert list(saved.load(saved.save(findings)).analysis.table.frame) == ["v0", "v1", "group"]
    monkeypatch.setattr(saved, "limits", lambda: Limits(file_bytes=2_000))
    with pytest.raises(InputError, match="too large"):
        saved.save(findings)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    write_whole(tmp_path / "a.json", b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write_whole(tmp_path / "a.json", b"new")
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("a.json", b"old")]
