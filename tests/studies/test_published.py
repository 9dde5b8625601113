"""Small seeded runs of every table. docs/published.md has the runs at full size."""

import json
import re
from functools import cache

import numpy as np
import plotly.graph_objects as go
import pytest
from scipy import stats

from core import InputError
from core.cli import main
from core.figures.studies import published as figures
from core.studies.published.catalogue import PUBLISHED, reproduce
from core.studies.published.chakraborty import determinant_efficiency
from core.studies.published.reproduction import Value, compared, printed_tables
from tests.datasets import ROOT
from tests.said import numbers_in

REPLICATIONS = {"rublik-1": 20, "rublik-2": 10, "rublik-h": 10, "rublik-skulls": 5_000}


@cache
def small(name):
    return reproduce(name, REPLICATIONS.get(name, 40), workers=1)


@pytest.mark.parametrize("name", PUBLISHED)
def test_only_known_cells_differ(name):
    found = small(name)
    cells = found.cells
    assert np.isfinite(cells[["computed", "standard_error"]]).all(axis=None)
    # Among hundreds of simulated cells chance marks a few, but none by half as much again.
    unexplained = cells[cells["reason"] == ""]
    reach = unexplained["allowed"] * (1.5 if found.replications else 1)
    assert (abs(unexplained["computed"] - unexplained["published"]) <= reach).all()
    if name == "rublik-skulls" or not found.replications:
        assert cells["differs"].sum() == found.table.differing
    assert found.verdict in repr(found)


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_short_run_hides_no_difference_of_the_documented_full_one(name):
    page = (ROOT / "docs" / "published.md").read_text("utf-8")
    agree, cells = map(int, re.search(rf"`{name}` .* (\d+) of (\d+) \|", page).groups())
    found = small(name)
    assert (found.table.differing, len(found.cells)) == (cells - agree, cells)
    if found.agreeing > agree:
        assert numbers_in(found.verdict)[0] == cells - agree
        assert found.reasons
    else:
        assert "full size" not in found.verdict


@pytest.mark.parametrize("name", ["rublik-1", "rublik-2", "somorcik-2"])
def test_small_runs_already_follow_the_pattern_of_the_table(name):
    cells = small(name).cells
    assert np.corrcoef(cells["published"], cells["computed"])[0, 1] > 0.8


def test_every_printed_table_is_recomputed():
    assert printed_tables().keys() == PUBLISHED.keys()


def test_d_efficiency_is_the_ratio_of_determinants():
    found = small("sen-2")
    assert (found.cells["computed"] >= 1).all()
    assert found.cells["differs"].mean() > 0.9
    contours = found.samples["contours"]
    for centre, matrix in contours.fits.values():
        assert matrix == pytest.approx((contours.rows - centre).T @ (contours.rows - centre))
    # For 15 of 100 normal rows, n × variance grows from about 2.1 to 6.8 in ten steps.
    spread = 100 * found.samples["steps"].estimates["Ln1"].var(axis=0, ddof=1).mean(axis=1)
    assert spread[[0, 1, 10]] == pytest.approx([1, 2.1, 6.8], rel=0.35)


def test_a_mark_needs_more_than_both_errors():
    def differs(rate):
        values = {("Cauchy II, size", "H"): Value(0.044, 0, True)}
        values["Cauchy II, power", "H"] = Value(rate, 0, True)
        return compared(PUBLISHED["rublik-h"], values, 5_000)["differs"].tolist()

    # Against 0.240, two runs of 5,000 differ with a standard error of 0.0086.
    assert differs(0.264) == differs(0.216) == [False, False]
    assert differs(0.269) == differs(0.212) == [False, True]


@pytest.mark.parametrize("ours", [10, 100])
def test_rates_are_marked_by_fishers_exact_test(ours):
    for count in range(min(ours, 45)):
        rows = ("Cauchy II, size", "Cauchy II, power")
        values = {(row, "H"): Value(count / ours, 0, True) for row in rows}
        cells = compared(PUBLISHED["rublik-h"], values, ours)
        for hits, differs in zip((220, 1200), cells["differs"], strict=True):
            law = stats.hypergeom(ours + 5000, count + hits, ours)
            assert differs == (min(law.cdf(count), law.sf(count - 1)) < stats.norm.cdf(-3))


def test_the_error_of_a_determinant_ratio():
    generator, ratios = np.random.default_rng(0), []
    for _ in range(400):
        own = generator.normal(size=(300, 2))
        ratios.append(determinant_efficiency(own, own * [2, 1] + generator.normal(size=(300, 2))))
    values, errors, _ = np.array(ratios).T
    assert values.mean() == pytest.approx(10**0.5, rel=0.01)
    assert errors.mean() == pytest.approx(values.std(), rel=0.1)


def test_the_figures_are_valid_and_show_the_samples():
    for name in ("rublik-1", "hossjer-2", "hossjer-5"):
        for draw in (figures.values_figure, figures.differences_figure):
            go.Figure(draw(small(name)).to_dict())
    samples = small("sen-4").samples
    boxes = go.Figure(figures.estimates_figure(samples["steps"]).to_dict()).data[0]
    assert boxes.median[2] == pytest.approx(np.median(samples["steps"].estimates["Ln1"][:, 10, 0]))
    go.Figure(figures.d_efficiency_figure(samples["steps"]).to_dict())
    go.Figure(figures.contours_figure(samples["contours"], True).to_dict())


def test_the_command(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["reproduce", "hossjer-1", "--replications", "50", "--json"])
    first = json.loads(capsys.readouterr().out)["cells"][0]
    expected = {"row": "Sign", "column": "d = 1", "published": 0.637, "standard_error": 0}
    assert first == expected | {"computed": pytest.approx(2 / np.pi)}
    with pytest.raises(SystemExit, match="0"):
        main(["reproduce"])
    assert set(PUBLISHED) <= set(capsys.readouterr().out.split())
    with pytest.raises(InputError, match="no table 'sen-7'"):
        reproduce("sen-7")
    with pytest.raises(InputError, match="replications must be"):
        reproduce("sen-1", 1)
