"""Pairs: from the columns' names, and in words."""

import pandas as pd
import pytest

from core.inference.one_sample.pairing import suggested_pairs
from tests.analyses.cases import command_line, frame_of
from tests.datasets import ROOT
from tests.said import codes


@pytest.mark.parametrize(
    ("columns", "pairs"),
    [
        ("before age after", "after-before"),
        ("q1_pre q2_pre q2_post q1_post", "q2_post-q2_pre q1_post-q1_pre"),
        ("PrePressure PostPressure", "PostPressure-PrePressure"),
        ("a_2 b_2 b_1 a_1", "a_2-a_1 b_2-b_1"),
        ("log(t0_mass) log(t12_mass)", "log(t12_mass)-log(t0_mass)"),
        ("x1 x2 x3 x4", ""),
        ("length width", ""),
    ],
)
def test_the_names_suggest_pairs(columns, pairs):
    assert ["-".join(pair) for pair in suggested_pairs(columns.split())] == pairs.split()


def test_the_command_and_the_report_speak_of_pairs(capsys, tmp_path):
    words = ["one-sample", ROOT / "tests/cases/tied-pairs.csv", "--columns", "after"]
    words += ["--minus", "before", "--option", "scores=sign", "--resamples", "0"]
    printed = command_line(capsys, *words, "--report", tmp_path / "a.html")[1]
    report = (tmp_path / "a.html").read_text("utf-8")
    assert printed.startswith("The pairs differ (p") and "after − before" in printed
    assert "The pairs differ (p" in report and "Do the pairs differ?" in report
    assert "within pairs is not 2 (p" in command_line(capsys, *words, "--null", "2")[1]


def test_the_command_points_out_crossed_pairs(capsys, tmp_path):
    values = frame_of([12], d=4).drop(columns="group").to_numpy()
    pd.DataFrame(values, columns=["a1", "b1", "a2", "b2"]).to_csv(tmp_path / "x.csv", index=False)
    words = ["one-sample", tmp_path / "x.csv", "--resamples", "0", "--columns", "a2,b2", "--minus"]
    assert "mismatched-pairs" in codes(command_line(capsys, *words, "b1,a1")[1])
    assert "mismatched-pairs" not in codes(command_line(capsys, *words, "a1,b1")[1])
