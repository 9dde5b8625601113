"""What a tab keeps, and for how long; and the address that follows it."""

import gc
import secrets
import time
import weakref
from dataclasses import replace

import pytest

from core.runtime import limits
from core.tables.preparation import prepare
from core.tables.preparation.written import parse_step
from pages.sections.learn.playground_state import Play
from pages.state import internals, tabs
from tests.datasets import example
from tests.pages.driving import go, kept, open_page, paste, settle, text

SWEAT = example("sweat")[0].set_axis(["secret1", "secret2", "secret3"], axis=1)
GROUPED = SWEAT.assign(secret4=["secret5", "secret6"] * 10)


@pytest.fixture
def told(monkeypatch):
    """What the browser says of its tab. With the same key, `open_page` is a reload."""
    told = {"key": secrets.token_hex(16)}
    monkeypatch.setattr(tabs, "_introduction", lambda: told)
    monkeypatch.setattr(tabs, "_tabs", {})
    return told


@pytest.fixture
def back(monkeypatch):
    def back(app, earlier):
        app.query_params = dict(earlier)
        with monkeypatch.context() as patch:
            patch.setattr(internals, "went_back", lambda: True)
            app.run()
        return settle(app)

    return back


def where(app):
    return {name: value for name, value in app.query_params.items() if name != "history"}


def choose(app, key, value):
    widgets = (*app.selectbox, *app.multiselect, *app.text_input, *app.slider)
    return settle(next(widget for widget in widgets if widget.key == key).set_value(value))


def press(app, label):
    return settle(next(button for button in app.button if button.label == label).click())


def own(frame, page):
    return go(paste(open_page("data"), frame), page)


def test_a_choice_adds_an_entry_and_back_undoes_it(back):
    app = open_page("compare", resamples=99)
    first, said = where(app), text(app)
    assert app.query_params["history"] == "replace."
    app = choose(choose(app, "scatter", "tyler"), "selection-columns", ["mb", "bh"])
    assert app.query_params == first | {"scatter": "tyler", "columns": "mb,bh", "history": "add."}
    assert text(back(app, first)) == said
    assert go(app, "centres").selectbox(key="selection-data").value == "stars"


def test_a_slider_replaces_the_entry():
    app = choose(open_page("l_estimator"), "k_n", 20)
    assert (app.query_params["k_n"], app.query_params["history"]) == ("20", "replace.l_estimator")


def test_back_finds_a_lessons_step(back):
    app = open_page("lessons")
    first, said = where(app), text(app)
    app = settle(app.button(key="step-2").click())
    assert where(app) == {"step": "2"}
    assert text(back(app, first)) == said


def test_an_empty_canvas_is_in_the_address():
    app = open_page("playground", points="-")
    assert not len(kept(app).own(Play).desk.sketch.points) and where(app) == {"points": "-"}


def test_own_choices_survive_without_being_in_the_address(told, back):
    app = own(GROUPED, "one_sample")
    first = where(app)
    for key, value in {"cloud": "secret6", "null": "4.125, 50, 10", "x": "secret3"}.items():
        app = choose(app, key, value)
    last, said = where(app), text(app)
    assert set(last) == {"data", "choices"} and "secret" not in str(last)
    assert back(app, first).text_input(key="null").value == ""
    assert text(open_page("one_sample", **last)) == said


def test_a_reload_keeps_the_other_pages_choices(told):
    app = go(choose(open_page("compare", resamples=99), "statistic", "L"), "theory")
    app = go(open_page("theory", **where(app)), "compare")
    assert app.selectbox(key="statistic").value == "L"


def test_what_is_too_long_for_an_address_survives_too(told):
    app = open_page("data", data="generated", **{"gen.rows": 2000})
    app = choose(app, "excluded rows", ",".join(map(str, range(1, 4000, 2))))
    assert "exclude" not in where(app)
    assert text(open_page("data", **where(app))) == text(app)


def test_another_tab_is_asked_for_the_file(told):
    link = where(choose(own(GROUPED, "compare"), "scatter", "tyler"))
    told["key"] = secrets.token_hex(16)
    app = open_page("compare", **link)
    assert app.title[0].value == "This page needs your file" and where(app) == link
    assert "steps and roles will start afresh" in text(app)
    upload = ("again.csv", GROUPED.to_csv(index=False).encode(), "text/csv")
    app = settle(app.file_uploader[0].set_value(upload))
    assert app.selectbox(key="scatter").value == "tyler" and "20 rows used" in text(app)


def test_a_duplicated_tab_gets_a_copy(told, monkeypatch):
    first = own(SWEAT, "data")
    monkeypatch.setattr(internals, "is_connected", lambda session: True)
    told.update(parent=told["key"], key=secrets.token_hex(16))
    second = choose(open_page("data", **where(first)), "selection-columns", ["secret1"])
    slot = where(first)["data"]
    lengths = [len(kept(app).sources[slot].selection.columns) for app in (first, second)]
    assert lengths == [3, 1]


def test_each_table_has_its_own_choices_and_can_be_removed():
    app = choose(own(GROUPED, "compare"), "scatter", "tyler")
    first = where(app)["data"]
    app = go(press(go(app, "playground"), "Use as my data"), "compare")
    second = where(app)["data"]
    assert app.selectbox(key="scatter").value == "dumbgen"
    assert choose(app, "selection-data", first).selectbox(key="scatter").value == "tyler"
    app = settle(go(app, "data").button(key=f"remove-{first}").click())
    assert where(app)["data"] == second and first not in kept(app).sources


def test_forgetting_leaves_nothing():
    app = go(own(GROUPED, "compare"), "data")
    table = weakref.ref(kept(app).sources[where(app)["data"]].table)
    app = press(app, "Forget them now")
    gc.collect()
    assert table() is None and "secret" not in repr(kept(app)) + repr(app.session_state)


def test_a_tab_is_forgotten_ten_minutes_after_it_has_gone(told, monkeypatch):
    monkeypatch.setenv(limits.SERVE_VARIABLE, "1")
    app = own(SWEAT, "data")
    later = time.monotonic() + 10_000
    assert not tabs.sweep(later, lambda session: True)
    assert not tabs.sweep(later + 599, lambda session: False) and kept(app).sources
    assert (
        tabs.sweep(later + 601, lambda session: False)
        and not kept(app).sources
        and not tabs.every()
    )


def test_a_shared_server_keeps_to_its_budgets(told, monkeypatch):
    monkeypatch.setenv(limits.SERVE_VARIABLE, "1")
    app = own(SWEAT, "data")
    [size] = kept(app).sizes.values()
    small = replace(limits.SHARED_SERVER, kept_bytes=size + 99, all_kept_bytes=size + 99)
    monkeypatch.setattr(limits, "SHARED_SERVER", small)
    assert "for each visitor" in text(paste(app, SWEAT[::-1]))
    key, told["key"] = told["key"], secrets.token_hex(16)
    other = own(SWEAT, "data")
    assert "are in use" in text(paste(other, SWEAT))
    tabs._tabs[key].forget()
    assert not paste(other, SWEAT).error


def test_steps_follow_back_and_forward_and_a_new_encoding(back):
    content = GROUPED.assign(espèce=["é", "è"] * 10).to_csv(index=False).encode()
    app = settle(open_page("data").file_uploader[0].set_value(("a.csv", content, "text/csv")))
    first = where(app)
    source = kept(app).sources[first["data"]]
    source.table = prepare(source.table, [parse_step("keep column=espèce values=é")])
    last = where(settle(app))
    assert "all 20 rows" in text(back(app, first))
    assert "all 10 rows" in text(back(app, last))
    encoding = next(box for box in app.selectbox if box.label == "Encoding")
    assert "all 10 rows" in text(settle(encoding.set_value("cp1252")))


def test_back_undoes_a_step_on_an_example(back):
    app = open_page("data", data="iris", prepare="keep column=Species values=setosa")
    last = where(app)
    assert "all 150 rows" in text(back(app, {"data": "iris"}))
    assert "all 50 rows" in text(back(app, last))
