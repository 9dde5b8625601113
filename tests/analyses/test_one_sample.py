"""One sample, by its command."""

import pytest

from core.analyses.common.verdicts import IF_SEPARATE
from tests.analyses.cases import command_line
from tests.datasets import ROOT

PAIRS = ROOT / "tests/cases/pairs-in-subjects.csv"


@pytest.mark.parametrize("roles", ["", "--group arm", "--subject subject"])
def test_the_headline_allows_for_rows_that_seem_to_be_of_fewer_subjects(capsys, tmp_path, roles):
    flags = f"--columns after --minus before --resamples 99 {roles}".split()
    report = tmp_path / "report.html"
    found = command_line(capsys, "one-sample", PAIRS, *flags, "--json", "--report", report)[1]
    printed = command_line(capsys, "one-sample", PAIRS, *flags)[1]
    assert (IF_SEPARATE in found["headline"]) == ("--subject" not in roles)
    assert found["headline"] in printed and found["headline"] in report.read_text()
