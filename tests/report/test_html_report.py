import base64
import csv
import io
import json
from html.parser import HTMLParser

import numpy as np
import plotly.graph_objects as go
import pytest

from core import __version__
from core.analyses.compare.tables import with_interval
from core.analyses.explore.analysis import Explore
from core.analyses.outliers.analysis import Outliers
from core.analyses.record import Analysis
from core.report import html_report
from core.report.code import DataFile
from core.tables.sample import Selection, make_sample
from core.tables.table import table_from_frame
from tests.analyses.cases import (
    LABELS,
    NAMES,
    OTHER_KINDS,
    awkward_findings,
    findings_of,
    frame_of,
    other_findings,
)
from tests.datasets import example


class Report(HTMLParser):
    def __init__(self, findings):
        super().__init__()
        self.tags, self.text, self.figures, self.addresses = [], "", {}, []
        self.feed(html_report.html_report(findings, DataFile("data.csv")).decode())

    def handle_starttag(self, tag, attributes):
        values = dict(attributes)
        self.tags.append(tag)
        self.addresses += [values[name] for name in ("src", "href") if name in values]
        if "data-spec" in values:
            self.figures[values["aria-label"]] = json.loads(values["data-spec"])

    def handle_data(self, text):
        if self.cdata_elem is None:
            self.text += f"{text} "


@pytest.fixture(autouse=True)
def without_plotly_itself(monkeypatch):
    monkeypatch.setattr(html_report, "get_plotlyjs", lambda: "")


def test_it_gives_the_data_the_methods_and_the_results():
    x, groups = example("skulls3")
    frame = x.set_axis(["v0", "v1", "v2", "v3"], axis=1).assign(group=groups)
    frame.loc[len(frame)] = [1, np.nan, 3, 4, groups[0]]
    report = Report(findings_of(frame, statistic="A1", seed=5))
    for expected in (
        "A1 = 17.63",  # as Rublík and Somorčík print it
        "90 rows; 1 left out",
        "no value for 'v1' 1 91",
        "199 random permutations",
        "Rublík, F. and Somorčík, J.",
        "Holm, S. (1979)",
        f"MedianLab {__version__} with seed 5",
        "medianlab compare data.csv",
    ):
        assert expected in report.text
    assert len(report.figures) == 9 and "Loadings on the separating plane" in report.figures
    for spec in report.figures.values():
        go.Figure(spec)


def test_names_stay_text_and_nothing_is_fetched():
    report = Report(awkward_findings())
    assert all(name in report.text for name in (*LABELS, *NAMES, "<i>data</i>.csv"))
    assert report.tags.count("script") == 2
    assert not {"img", "b", "i"} & set(report.tags)
    assert "<img" not in json.dumps(report.figures)
    assert all(address.startswith("data:") for address in report.addresses)
    files = [base64.b64decode(address.partition(",")[2]) for address in report.addresses]
    rows = [row for file in files for row in csv.reader(io.StringIO(file.decode("utf-8-sig")))]
    cells = {cell for row in rows for cell in row}
    assert "'=1+1 / f" in cells
    assert not any(cell.startswith(("=", "-a")) for cell in cells)


@pytest.mark.parametrize(
    ("numbers", "expected"),
    [
        ((0.5, 0.0, 1355.2), ("0.500", "0 to 1,355")),
        ((-1.5e-9, -2.25e-9, 3e12), ("−1.5e-09", "−2.25e-09 to 3e+12")),
        ((100.004, 100.001, 100.008), ("100.004", "100.001 to 100.008")),
        ((2.0, np.nan, np.nan), ("2.00", "")),
    ],
)
def test_an_interval_has_the_digits_that_it_needs(numbers, expected):
    assert with_interval(*np.array(numbers)) == expected


@pytest.mark.parametrize("name", OTHER_KINDS)
def test_every_kind_gets_a_whole_report(name):
    report = Report(other_findings(name))
    question = "Do the pairs differ?" if name == "pairs" else OTHER_KINDS[name].question
    counts = {"model": "46 rows; 2 left out", "classify": "40 rows; 8 left out"}
    counts["outliers together"] = "26 rows; 22 left out"
    rows = counts.get(name, "12 rows; 36 left out")
    for expected in (question, rows, "[1]", "make_sample"):
        assert expected in report.text
    assert not {"img", "b", "i"} & set(report.tags)
    assert not {"nan", "inf", "None"} & set(report.text.split())
    assert report.figures
    for spec in report.figures.values():
        go.Figure(spec)


def wild():
    frame = frame_of([15, 15])
    frame.loc[3, "v0"] = 1e12
    return frame


@pytest.mark.parametrize(
    ("frame", "settings", "expected"),
    [
        (frame_of([9, 9], d=1), {"statistic": "L"}, "L has no scatter to choose"),
        (frame_of([20, 20], d=30), {"statistic": "Q-sign"}, "the CSV has all"),
        (frame_of([6] * 18), {"statistic": "Q-sign"}, "The first 120 of 153 rows"),
        (frame_of([12, 1]), {"statistic": "T2"}, "Not available here"),
        (frame_of([15, 15], apart=10), {"statistic": "A1"}, "far apart, which weakens A1"),
        (frame_of([15, 15], apart=10), {}, "Which variables differ?"),
        (wild(), {"statistic": "A1", "n_resamples": 0}, "Covariance: Unavailable"),
    ],
    ids=["one variable", "30 variables", "many groups", "one row", "far apart", "auto", "wild row"],
)
def test_awkward_data_get_a_whole_report(frame, settings, expected):
    report = Report(findings_of(frame, **settings))
    assert expected in report.text
    assert not {"nan", "inf", "None"} & set(report.text.replace("None (identity)", "").split())


@pytest.mark.parametrize(
    ("rows", "settings", "source"),
    [
        (90, Outliers(scatter="mcd"), "Van Driessen, K. (1999)"),
        (9, Explore(), "Raymaekers, J. and Rousseeuw"),  # too few for a scatter, so wrapped
    ],
)
def test_it_cites_the_method_that_was_used(rows, settings, source):
    table = table_from_frame(example("skulls3")[0][:rows], "data.csv")
    sample = make_sample(table, Selection(tuple(table.frame)))
    assert source in Report(Analysis(table, sample, settings).run()).text
