"""A model's sentences, pictures and command."""

import numpy as np
import pandas as pd
import pytest

from core import fit_model
from core.analyses.model import words
from core.analyses.model.figures.residuals import influence_figure
from core.analyses.model.post_hoc.questions import called_for, post_hocs
from core.analyses.model.post_hoc.sentences import post_hoc_verdict, sized_term_verdicts
from core.analyses.model.post_hoc.tables import shown_post_hoc
from core.inference.models.classical import manova
from core.tables.preparation import FillDown
from core.tables.sample import Selection, make_sample
from core.tables.table import table_from_frame
from tests.analyses.cases import command_line
from tests.datasets import ROOT
from tests.said import numbers_in


def plots(effect, n=48):
    """Two factors, a covariate and one variable, whose noise is the same in every cell."""
    frame = pd.DataFrame({"a": np.repeat(["x", "y"], n // 2), "b": np.tile(["p", "q"], n // 2)})
    rng = np.random.default_rng(1)
    frame["c"] = rng.normal(size=n)
    noise = rng.normal(size=n // 4)[frame.groupby(["a", "b"]).cumcount()]
    return frame.assign(v=effect(frame["a"] == "y", frame["b"] == "q", frame["c"]) + noise)


def fitted(frame, factors=("a", "b"), **more):
    return fit_model(frame[["v"]], factors=frame[list(factors)], **({"n_resamples": 999} | more))


def sentences(model):
    return [it.headline for it in words.term_verdicts(model)]


def post_hoc(model, name):
    question = next(it for it in post_hocs(model) if str(it) == name)
    found = question.function(model, question.name, **question.arguments)
    verdict = post_hoc_verdict(model, question, found)
    return verdict, shown_post_hoc(model, question, found)


@pytest.mark.parametrize(
    ("effect", "headline"),
    [
        (lambda a, b, c: 0, "No evidence that 'v' depends on 'a' or 'b'."),
        (lambda a, b, c: 3 * b, "'v' depends on 'b'."),
        (lambda a, b, c: 3 * a + 3 * b, "'v' depends on 'a' and 'b'."),
        (lambda a, b, c: 4 * (a ^ b), "'v' depends on 'a' and 'b', which interact."),
    ],
)
def test_the_headline_names_what_was_planted(effect, headline):
    assert words.model_verdict(fitted(plots(effect))).headline == headline


def test_a_factor_that_matters_only_in_an_interaction_is_not_dismissed():
    model = fitted(plots(lambda a, b, c: 4 * (a ^ b)))
    assert "but it does matter in interaction with 'b'" in sentences(model)[0]
    assert [str(it) for it in called_for(model)] == ["a|b", "b|a"]
    assert post_hoc(model, "a|b")[0].headline == "'x' and 'y' of 'a' differ at every level of 'b'."


def test_one_difference_is_told_by_its_size_and_gets_no_second_p():
    verdict, table = post_hoc(fitted(plots(lambda a, b, c: -3 * a)), "a")
    assert verdict.headline.startswith("'v' is about 3.00 lower where 'a' is 'y' than where it is")
    assert "includes 0" not in verdict.headline and list(table) == ["a", "v"]
    assert table["v"][0].startswith("-3.00 (")
    verdict, _ = post_hoc(fitted(plots(lambda a, b, c: 0.1 * a)), "a")
    assert verdict.headline.endswith("which includes 0).") and verdict.tone == "neutral"


def test_a_long_table_of_pairs_starts_with_those_that_differ():
    frame = plots(lambda a, b, c: 0, n=96).assign(a=np.repeat(list("stuvwxyz"), 12))
    frame.loc[frame["a"] == "z", "v"] += 9
    verdict, table = post_hoc(fitted(frame, ["a"]), "a")
    assert numbers_in(verdict.headline) == [28, 7]
    assert [name[0] == "z" for name in table["a"]] == [True] * 7 + [False] * 21


def test_too_few_subjects_is_not_called_no_evidence():
    frame = plots(lambda a, b, c: 9 * a)
    model = fitted(frame, ["a"], subjects=np.repeat(list("ABCD"), 12))
    verdict = words.model_verdict(model)
    assert verdict.headline == "Too few subjects to tell whether 'v' depends on 'a'."
    assert verdict.tone == "caution" and 0.125 in numbers_in(sentences(model)[0])


def test_a_remark_comes_only_when_the_classical_test_disagrees():
    frame = plots(lambda a, b, c: 2 * a)

    def remark():
        return words.disagreement(fitted(frame), manova(frame[["v"]], factors=frame[["a", "b"]]))

    assert remark() == ""
    frame.loc[0, "v"] = 200
    assert "does not find 'a'" in remark() and "these data have 1 outlier." in remark()


def test_a_row_of_high_leverage_is_drawn_and_labelled_beyond_the_line():
    frame = plots(lambda a, b, c: c)
    frame.loc[7, "c"] = 12
    model = fitted(frame, covariates=frame[["c"]], as_measured=True, n_resamples=0)
    labels = next(it for it in influence_figure(model).to_dict()["data"] if "textposition" in it)
    place = labels["x"][list(labels["text"]).index("8")]
    assert place == model.diagnostics["leverage"][7] > model.leverage_cutoff


def test_the_command_agrees_with_the_library(capsys):
    path = ROOT / "data/orthodont.csv"
    roles = "--columns distance --factors Sex --covariates age --subject Subject"
    flags = f"{roles} --interactions age:Sex --seed 5 --post-hoc --json"
    code, printed, _ = command_line(capsys, "model", path, *flags.split())
    jaws = pd.read_csv(path)
    model = fit_model(
        jaws[["distance"]],
        factors=jaws[["Sex"]],
        covariates=jaws[["age"]],
        subjects=jaws["Subject"],
        interactions=[("Sex", "age")],
        rng=5,
    )
    assert code == 0 and [row["pvalue"] for row in printed["table"]] == list(model.table["pvalue"])
    assert printed["sentences"] == sentences(model)
    assert printed["post_hoc"][0]["title"] == "Slope along age at each Sex"


def test_the_command_counts_gaps_by_column_and_asks_for_the_subject(capsys, tmp_path):
    jaws = pd.read_csv(ROOT / "data/orthodont.csv")
    jaws.loc[[0, 1], "distance"], jaws.loc[[1], "age"] = np.nan, np.nan
    jaws.to_csv(tmp_path / "jaws.csv", index=False)
    flags = "--columns distance --factors Sex --covariates age --resamples 0"
    _, out, _ = command_line(capsys, "model", tmp_path / "jaws.csv", *flags.split())
    assert "gaps in 'distance' (2) and 'age' (1)." in out
    assert "Add --subject Subject" in out and "Widen" not in out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "A model needs a factor or a covariate"),
        ("--factors sp,sex --interactions sp*sex", "Join two or more of these with colons"),
        ("--factors sp --covariates sex", "a covariate needs numbers"),
        ("--factors sp --scores ranks", "Choose 'huber', 'sign' or 'identity'"),
    ],
)
def test_the_command_refuses_with_a_remedy(capsys, flags, message):
    code, out, err = command_line(capsys, "model", ROOT / "data/crabs.csv", *flags.split())
    assert (code, out) == (2, "") and message in err


def test_a_covariate_on_the_first_visit_is_named_and_the_advice_fills_it(capsys):
    path = ROOT / "tests/cases/covariate-on-first-visit.csv"
    flags = ["--factors", "arm,visit", "--covariates", "age", "--subject", "patient"]
    _, out, err = command_line(capsys, "model", path, *flags)
    step = "fill-down columns=age within=patient"
    assert "Gaps in 'age' removed" in out + err and step in err and "--drop" not in err
    _, printed, _ = command_line(capsys, "model", path, *flags, "--step", step, "--json")
    frame = pd.read_csv(path)
    frame["age"] = frame["patient"].map(frame.dropna().set_index("patient")["age"])
    model = fit_model(frame, factors=["arm", "visit"], covariates="age", subjects="patient")
    assert [row["pvalue"] for row in printed["table"]] == list(model.table["pvalue"])


def test_filling_within_subjects_takes_no_other_subjects_value():
    ids, ages = ["a", "b", "a", "c", "b", None, None], [30, None, None, None, 40, 50, None]
    table = table_from_frame(pd.DataFrame({"id": ids, "age": ages}), "ages.csv")
    filled = FillDown(("age",), "id").apply(table).frame["age"]
    np.testing.assert_array_equal(filled, [30, 40, 30, np.nan, 40, 50, np.nan])


@pytest.mark.parametrize(
    ("weights", "offered"), [([70, None, None], True), ([70, 72, None], False)]
)
def test_only_a_covariate_that_never_changes_is_offered_for_filling(weights, offered):
    frame = pd.DataFrame({"id": np.arange(18) // 3, "y": np.sqrt(np.arange(18)), "w": weights * 6})
    chosen = Selection(("y",), subject="id", covariates=("w",))
    sample = make_sample(table_from_frame(frame, "visits.csv"), chosen, for_model=True)
    assert ("given-once" in [note.code for note in sample.offers]) == offered


def test_a_factor_called_measure_is_no_long_table(capsys):
    path = ROOT / "tests/cases/two-within-factors.csv"
    _, out, err = command_line(
        capsys, "model", path, "--factors", "time,measure", "--subject", "subject"
    )
    assert out.startswith("'score' depends on 'time' and 'measure'.")
    assert "long table" not in out + err and "separate case" not in out


@pytest.mark.parametrize("ones", [3, 5, 7])
def test_equal_shares_are_neither_higher_nor_lower(ones):
    answers = np.arange(12) < ones
    frame = pd.DataFrame({"v": np.r_[answers, answers[::-1]] * 1.0, "a": np.repeat(["x", "y"], 12)})
    model = fitted(frame, ["a"])
    for said in (sized_term_verdicts(model, {})[0].detail, post_hoc(model, "a")[0].headline):
        assert "the same" in said and "lower" not in said and "higher" not in said
