import json

import pandas as pd
import pytest

from core import read_table
from core.tables.examples import EXAMPLES
from core.tables.preparation import Derive, Join, prepare
from core.tables.preparation.written import step_from
from core.tables.sample import Selection
from pages.widgets import jobs
from tests.datasets import example
from tests.pages.driving import go, kept, open_page, paste, settle, text
from tests.said import names_in, noted


def press(app, label):
    return settle(next(button for button in app.button if button.label == label).click())


def pasted(app, content):
    app.text_area(key="pasted").set_value(content)
    return press(app, "Use these data")


def test_rows_left_out_are_counted_and_listed():
    app = open_page("data", data="penguins")
    assert "342 of 344 rows" in text(app)
    assert "year" in names_in(noted(text(app), "passed-over"))
    assert app.dataframe[-1].value["Row"].tolist() == [4, 272]


def test_the_table_as_read_has_every_digit_and_no_rounding_noise():
    columns = json.loads(open_page("data", data="penguins").dataframe[0].proto.columns)
    formats = [columns[name]["type_config"]["format"] for name in ("Row", "body_mass_g")]
    assert formats == ["%d", "%.15g"]


def test_every_example_has_its_line_and_credit():
    said = text(open_page("data", source="examples"))
    for known in EXAMPLES.values():
        assert known.shows in said
        assert known.credit in said


def test_a_refused_paste_keeps_the_data_from_before():
    app = pasted(paste(open_page("data"), example("sweat")[0]), "only,a,header\n")
    assert "was not read" in app.error[0].value
    assert "all 20 rows" in text(app)


def test_the_case_of_labels_has_a_switch():
    rows = "".join(f"{g},{i * i % 7}.5\n" for i, g in enumerate(["Oak", "oak", "elm"] * 3))
    app = pasted(open_page("data", source="paste"), f"g,x\n{rows}")
    assert "2 groups" in text(app)
    app = settle(next(box for box in app.selectbox if box.label == "Label case").set_value("keep"))
    assert "3 groups" in text(app)


def test_an_ambiguous_number_is_asked_about_and_settled_by_the_decimal_mark():
    app = open_page("data", source="paste")
    app = pasted(app, "a;b\n1,234;2,500\n3,100;4,250\n5,125;6,375\n")
    assert "was not read" in app.error[0].value
    app = settle(next(box for box in app.selectbox if box.label == "Decimal mark").set_value(","))
    assert not app.error
    assert app.dataframe[0].value["a"].tolist() == [1.234, 3.1, 5.125]


def test_excluding_rows_logarithms_and_a_second_grouping():
    app = open_page("data", data="penguins")
    app = settle(app.text_input(key="excluded rows").set_value("1-3, 10"))
    app = settle(app.multiselect(key="selection-log_columns").set_value(["body_mass_g"]))
    app = settle(app.selectbox(key="role-island").set_value("factor"))
    assert "338 of 344 rows" in text(app)
    assert "log(body_mass_g)" in text(app)
    assert "5 groups: Adelie / Torgersen" in text(app)
    app = settle(app.text_input(key="excluded rows").set_value("999"))
    assert "'999'" in text(app)
    assert "338 of 344 rows" in text(app)


def test_a_generated_cloud_becomes_the_data_of_every_page():
    app = open_page("data", source="generate")
    app.number_input(key="recipe-groups").set_value(4)
    app.number_input(key="recipe-rows").set_value(25)
    app = press(app, "Generate")
    assert "all 100 rows" in text(app)
    assert "4 groups" in text(go(app, "compare"))


def test_an_impossible_correlation_is_refused():
    app = open_page("data", source="generate")
    app.number_input(key="recipe-variables").set_value(5)
    app.number_input(key="recipe-correlation").set_value(-0.5)
    assert "between -0.25 and 1" in text(press(app, "Generate"))


def test_a_bad_cell_is_named_until_its_row_is_excluded():
    frame = pd.DataFrame(
        {"a": ["1.5", "2.5", "0.5?", "4.25", "7.5", "3.1"], "b": [2.5, 1, 7, 3, 4, 9]}
    )
    app = paste(open_page("data"), frame)
    assert "0.5?" in text(app)
    assert app.error
    app = settle(app.text_input(key="excluded rows").set_value("3"))
    assert not app.error


def setting(app, label, value, place=0):
    return settle([box for box in app.selectbox if box.label == label][place].set_value(value))


@pytest.mark.parametrize("words", ["Dear Ann,\nhere it is,\nyours", "a,b\nx,y\nz,w\n"])
def test_text_without_numbers_replaces_nothing(words):
    app = pasted(paste(open_page("data"), example("sweat")[0]), words)
    assert "was not read" in text(app) and "all 20 rows" in text(app)


def test_a_refusal_leaves_the_good_files_settings_and_clears():
    app = pasted(paste(open_page("data"), example("sweat")[0]), "only,a,header\n")
    assert [box.value for box in app.selectbox if box.label == "Separator"] == [None, ","]
    assert not press(app, "Dismiss").error
    assert not go(go(pasted(app, "only,a,header\n"), "theory"), "data").error


def test_reading_again_keeps_the_choices():
    rows = [f"{'éèà'[i % 3]},{i}.5,{i * i % 7 + 1}.25,{i % 5}.1" for i in range(18)]
    content = "\n".join(["espèce,durée,b,c", *rows]).encode()
    app = open_page("data")
    app = settle(app.file_uploader[0].set_value(("a.csv", content, "text/csv")))
    source = kept(app).sources[slot := kept(app).slot]
    chosen = Selection(("durée", "b"), "espèce", None, None, ("é", "è"), (4,), ("durée",))
    source.selection = chosen
    app = setting(settle(app), "Encoding", "cp1252")
    assert kept(app).sources[slot].selection.levels == ("Ã©", "Ã¨")
    app = setting(setting(app, "Encoding", "utf-8"), "Header row", 2)
    assert kept(app).sources[slot].selection.excluded_rows == (3,)
    assert kept(setting(app, "Header row", 1)).sources[slot].selection == chosen


RATS = "rat,a,b\n" + "".join(f"r{i},{i + 1}.5,{i * i % 7 + 1}.25\n" for i in range(12))


def uploaded(app, name, content):
    return settle(app.file_uploader[0].set_value((name, content.encode(), "text/csv")))


def in_use(app):
    return kept(app).sources[kept(app).slot]


def with_step(app, step):
    in_use(app).table = prepare(in_use(app).table, [step])
    return settle(app)


def test_another_header_row_leaves_the_other_table_of_a_join_alone():
    diets = "rat,diet\n" + "".join(f"r{i},{'xy'[i % 2]}\n" for i in range(12))
    join = Join("rat", file="a", table=read_table(diets.encode(), name="a"))
    app = setting(with_step(uploaded(open_page("data"), "rats.csv", RATS), join), "Header row", 2)
    assert in_use(app).table.steps == (Join("r0", "rat", "a"),)
    assert "".join(in_use(app).table.frame["diet"]) == "yxyxyxyxyxy"
    assert in_use(setting(app, "Header row", 1)).table.steps == (join,)


def test_putting_a_setting_back_restores_the_steps_that_it_undid():
    step = step_from("keep", {"column": "rat", "values": ["r0"]})
    app = with_step(uploaded(open_page("data"), "rats.csv", RATS), step)
    chosen = in_use(app).selection = Selection(("b",))
    app = setting(app, "Header row", 2)
    assert not in_use(app).table.steps and "Putting the setting back" in text(app)
    app = settle(app.text_input(key="excluded rows").set_value("5"))
    app = setting(app, "Header row", 1)
    assert (in_use(app).table.steps, in_use(app).selection) == ((step,), chosen)
    assert in_use(setting(app, "Header row", 2)).selection.excluded_rows == (5,)


def test_newer_choices_are_carried_back_to_an_earlier_reading():
    app = setting(uploaded(open_page("data"), "rats.csv", RATS), "Header row", 2)
    app = settle(app.text_input(key="excluded rows").set_value("5"))
    assert in_use(setting(app, "Header row", 1)).selection.excluded_rows == (6,)


def test_the_reading_settings_are_folded_under_what_was_assumed():
    def fold(app):
        return next(it.proto for it in (*app.expander, *app.status) if "Read with" in it.label)

    app = uploaded(open_page("data"), "rats.csv", RATS.replace(",", "\t"))
    said = fold(app).label.replace("\\", "")
    assert said == "Read with tabs, decimal point, utf-8, names in line 1"
    assert not fold(app).expanded and fold(setting(app, "Header row", 2)).expanded


def test_a_computed_column_shows_five_digits():
    step = Derive("ratio", ("a", "b"))
    app = with_step(uploaded(open_page("data"), "rats.csv", RATS), step)
    columns = json.loads(app.dataframe[0].proto.columns)
    assert [columns[name]["type_config"]["format"] for name in ("a", "a / b")] == ["%.15g", "%.5g"]


@pytest.mark.parametrize("content", ["@relation rats\n@data\n1,2\n", "RDX3\nX\n"])
def test_a_format_that_cannot_be_read_is_offered_no_settings(content):
    said = text(uploaded(open_page("data"), "rats", content))
    assert "cannot be read here" in said and "Try other settings" not in said


def test_removing_a_table_drops_its_results_and_no_others():
    app = open_page("data")
    results = kept(app).own(jobs._Board).memory._entries
    before = set(results)
    app = uploaded(app, "rats.csv", RATS)
    assert set(results) > before
    press(app, "Remove")
    assert set(results) == before
