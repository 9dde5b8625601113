"""What a figure or a file must say for itself."""

import re

import numpy as np
import pandas as pd
import pytest

from core import estimate_effects
from core.analyses.centres.words import on_rings
from core.analyses.common.tables import with_subtraction
from core.analyses.compare.tables import effects_table
from core.analyses.explore.figures.arrows import with_arrows
from core.analyses.outliers.figures import DistanceAxis
from core.figures.analysis.projections import View
from tests.datasets import ROOT


def test_every_log_axis_writes_its_numbers_in_full():
    assert DistanceAxis("Distance", np.array([0.2, 200]), 3).layout()["tickformat"] == ",~g"
    own = re.compile(r'type"?(=|: |\] = )"log"')
    assert [it.name for it in ROOT.glob("core/**/*.py") if own.search(it.read_text())] == [
        "base.py"
    ]


def test_arrows_names_hang_on_their_tips_and_keep_a_line_each():
    loadings = pd.DataFrame([[0.9, 0.01], [0.9, 0.02], [0.9, 0], [-0.5, 0.5]], list("abcd"))
    layout = {"xaxis": {"range": [-1, 1]}, "yaxis": {"range": [-1, 1]}}
    with_arrows(layout, loadings)
    names = {note["text"]: note for note in layout["annotations"] if note["text"]}
    for name, note in names.items():
        assert [note["x"], note["y"]] == pytest.approx(0.8 * loadings.loc[name].to_numpy())
    c, a, b = (130 * names[it]["y"] - names[it]["ay"] for it in "cab")  # in a plot of 260 pixels
    assert min(a - c, b - a) >= 15 and names["d"]["ay"] == 0


def test_the_rings_caption_gives_their_levels_from_the_inside_out():
    assert "from the inside out, 50% and 95% of" in on_rings((0.95, 0.5), View())
    assert "interval would hold 90% of" in on_rings((0.9,), View((0,)))


def test_a_table_of_differences_says_what_is_subtracted():
    x = np.random.default_rng(0).normal(size=(40, 2)) + np.repeat([0, 10], 20)[:, None]
    table = effects_table(estimate_effects(x, np.repeat(["small", "tall"], 20), n_bootstrap=99))
    assert table["difference"].fillna("").tolist() == ["", *["tall minus small"] * 2]
    assert table["estimate"][1:].tolist() == pytest.approx([10, 10], abs=1)
    levels = pd.DataFrame({"level_a": ["8"], "level_b": ["10"]})
    assert with_subtraction(levels, "level")["difference"].tolist() == ["10 minus 8"]
