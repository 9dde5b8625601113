import dataclasses

from core.studies.published.catalogue import PUBLISHED
from tests.pages.driving import charts, open_page, settle, text


def test_it_opens_on_an_answer_and_marks_misprints():
    app = open_page("published")
    assert "60 of 60" in text(app)
    assert len(charts(app)) == 2
    app = settle(app.selectbox(key="table").set_value("hossjer-3"))
    assert "5.557</span> ≠ 3.985" in text(app)
    assert "Misprint" in text(app)


def test_a_long_run_waits_to_be_started():
    app = open_page("published", table="rublik-1", size="full")
    assert app.button(key="start:published")
    assert app.code[0].value == "medianlab reproduce rublik-1"


def test_the_figures_of_sen_jureckova_and_picek(monkeypatch):
    smaller = dataclasses.replace(PUBLISHED["sen-5"], quick_replications=20)
    monkeypatch.setitem(PUBLISHED, "sen-5", smaller)
    app = open_page("published", table="sen-5")
    assert "cannot come from the paper's (11)" in text(app)
    assert len(charts(app)) == 6
