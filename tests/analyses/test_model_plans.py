"""A model's planned comparisons and estimates, in words and by the command.

The oats (Yates, 1935) and the anorexia trial (Hand and others, 1993) are from the R package MASS.
"""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core import fit_model
from core.analyses.model import words
from core.analyses.model.plans import format_plan, parse_plan
from core.analyses.model.post_hoc.questions import PostHoc
from core.analyses.model.post_hoc.sentences import post_hoc_verdict
from tests.analyses.cases import command_line
from tests.datasets import ROOT

OATS, ANOREXIA = (ROOT / f"tests/cases/{name}.csv" for name in ("oats", "anorexia"))
NOISE = stats.norm.ppf(np.arange(1, 11) / 11)


def verdict(centres, **plan):
    doses = np.repeat([f"{it} mg" for it in range(len(centres))], len(NOISE))
    frame = pd.DataFrame({"y": np.add.outer(centres, NOISE).ravel(), "dose": doses})
    model = fit_model(frame, factors="dose", scores="identity", n_resamples=999)
    question = PostHoc("dose", (), False, **plan)
    found = question.function(model, "dose", **question.arguments)
    return model, post_hoc_verdict(model, question, found)


def test_the_trend_of_the_oats_is_the_t_test_of_the_blocks_own_slopes(capsys):
    flags = "--factors V,N --subject B --trend n --scores identity --json"
    [found] = command_line(capsys, "model", OATS, *flags.split())[1]["post_hoc"]
    oats = pd.read_csv(OATS).assign(N=lambda it: it.N.str[:3].astype(float))
    slopes = [stats.linregress(it.N, it.Y).slope for _, it in oats.groupby("B")]
    known, [row] = stats.ttest_1samp(slopes, 0), found["table"]
    assert (row["low"], row["high"]) == pytest.approx(tuple(known.confidence_interval()))
    assert found["tests"][0]["pvalue"] == pytest.approx(known.pvalue)
    assert found["headline"].startswith("'Y' rises over the levels of 'N' (p ")
    assert f"by about {np.mean(slopes):.0f} per unit" in found["headline"]


def test_each_therapy_is_compared_with_the_control(capsys, tmp_path):
    flags = "--factors Treat --covariates Prewt --control Treat=Cont --scores identity --json"
    report = tmp_path / "report.html"
    printed = command_line(capsys, "model", ANOREXIA, *flags.split(), "--report", report)[1]
    [found], girls = printed["post_hoc"], pd.read_csv(ANOREXIA)
    design = [np.ones(72), girls.Prewt, girls.Treat == "CBT", girls.Treat == "FT"]
    known = np.linalg.lstsq(np.array(design, float).T, girls.Postwt)[0][2:]
    assert [row["estimate"] for row in found["table"]] == pytest.approx(known)
    assert found["headline"].startswith("Compared with 'Cont', 'Postwt' is about ")
    assert "were compared only with" in report.read_text("utf-8")


def test_a_trend_that_the_term_misses_says_why():
    model, said = verdict(-0.105 * np.arange(8), trend=True)
    assert not words.found_terms(model) and said.tone == "finding"
    assert said.headline.startswith("In the planned test of a trend, 'y' falls over the levels")
    assert "as a whole did not find a difference" in said.detail


def test_a_hump_is_no_trend_and_is_not_called_no_difference():
    said = verdict([0, 5, 0], trend=True)[1]
    assert said.headline.startswith("No evidence that 'y' rises or falls steadily")
    assert "The levels do differ as a whole" in said.detail


def test_the_headline_names_the_levels_that_differ_from_the_control():
    assert verdict([-4, 0, 0, 3], control="1 mg")[1].headline == (
        "Compared with '1 mg', 'y' is about 4.00 lower for '0 mg' and about 3.00 higher for "
        "'3 mg'; there is no clear difference for '2 mg'."
    )


def test_a_term_that_is_not_found_still_has_its_estimate(capsys, tmp_path):
    frame = pd.DataFrame({"y": [*NOISE, *NOISE - 0.5], "arm": np.repeat(["usual", "new"], 10)})
    frame.to_csv(path := tmp_path / "trial.csv", index=False)
    flags = ["model", path, "--factors", "arm", "--scores", "identity"]
    low, high = stats.ttest_ind(NOISE, NOISE - 0.5).confidence_interval()
    out = command_line(capsys, *flags)[1]
    assert out.startswith("No evidence")
    assert "0.50 lower for 'new'" in out and f"{low:.2f} to {high:.2f}" in out
    [found] = command_line(capsys, *flags, "--post-hoc", "--json")[1]["post_hoc"]
    assert (found["table"][0]["low"], found["table"][0]["high"]) == pytest.approx((-high, -low))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--control Cont", "as FACTOR=LEVEL, as in Treat=Cont."),
        ("--control Treat=none", "no level 'none'. Choose 'Cont', 'CBT' or 'FT'"),
        ("--trend Prewt", "'Prewt' is not among them. Choose 'Treat'"),
        ("--trend Treat --control Treat=FT", "one control or a trend"),
    ],
)
def test_a_wrong_plan_is_refused(capsys, flags, message):
    code, out, err = command_line(capsys, "model", ANOREXIA, "--factors", "Treat", *flags.split())
    assert (code, out) == (2, "") and message in err


def test_a_plan_with_awkward_names_comes_back_from_its_link():
    factors, plan = {"a=b": ["x", "y"], "c, d": ["<=1", "2"]}, {"a=b": None, "c, d": "<=1"}
    assert parse_plan(format_plan(plan), factors) == plan
