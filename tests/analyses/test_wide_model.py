"""What is said and drawn of a model with many variables, and of one with missed visits."""

import numpy as np
import pandas as pd
import pytest

from core import fit_model
from core.analyses.common.methods import Sources
from core.analyses.model.figures import pictures
from core.analyses.model.methods import on_model, on_post_hocs
from core.analyses.model.post_hoc.questions import post_hocs
from core.analyses.model.post_hoc.tables import post_hoc_table, shown_post_hoc
from core.analyses.model.variables import variables_verdict
from tests.analyses.cases import command_line
from tests.said import names_in, numbers_in

PLANTED = {"v130", "v140"}  # beyond the first hundred


def genes():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(36, 150))).add_prefix("v")
    frame["arm"] = np.tile(["a", "b", "c"], 12)
    frame.loc[frame["arm"] == "c", sorted(PLANTED)] += 5
    return frame


@pytest.fixture(scope="module")
def model():
    return fit_model(genes(), factors="arm", n_resamples=0)


def test_the_answer_tables_and_pictures_open_on_the_planted_variables(model):
    verdict = variables_verdict(model, ("arm",))
    assert names_in(verdict.headline)[0] == "arm" and numbers_in(verdict.headline)[:2] == [2, 150]
    assert all(name in verdict.headline for name in PLANTED)
    [question] = post_hocs(model)
    found = question.function(model, "arm")
    shown = shown_post_hoc(model, question, found)
    assert shown.shape == (3, 8) and set(shown.columns[2:4]) == PLANTED
    assert len(post_hoc_table(found)) == 3 * 150
    for figure in (model.plot(), model.plot("residuals"), found.plot()):
        assert all(name in figure.to_json() for name in PLANTED)


def test_the_methods_describe_the_resampling_that_was_done(model):
    text = on_model(model, Sources(), with_classical=False) + on_post_hocs(model, Sources(), {})
    assert "each variable by itself" in text and "999 random sign flips" in text
    assert not any(
        it in text for it in ("missed", "large-sample", "Hotelling", "MANOVA", "inner stand")
    )


def test_the_command_takes_every_variable(capsys, tmp_path):
    genes().to_csv(file := tmp_path / "genes.csv", index=False)
    flags = "--factors", "arm", "--resamples", 199, "--post-hoc", "--json"
    _, found, _ = command_line(capsys, "model", file, *flags, "--report", tmp_path / "r.html")
    assert len(found["variables"]) == 150
    assert {it["variable"] for it in found["variables"] if it["pvalue_adjusted"] <= 0.05} == PLANTED
    assert found["classical"] is None and not found["unavailable"]
    assert "Which variables, for arm?" in (tmp_path / "r.html").read_text()


def test_missed_visits_keep_their_profiles_and_are_in_the_methods():
    frame = pd.DataFrame({"id": np.repeat(np.arange(30), 3), "visit": np.tile([1, 2, 3], 30)})
    frame["y"] = np.random.default_rng(0).normal(size=90)
    frame = frame[(frame["id"] > 9) | (frame["visit"] < 3)]
    model = fit_model(frame, factors="visit", subjects="id", n_resamples=99)
    assert next(iter(pictures.picture_kinds(model))) == "profiles"
    text = on_model(model, Sources())
    assert "missed visits" in text and "own levels were first taken out" not in text
