from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest

from core.teaching.sketch import Sketch
from tests.datasets import example
from tests.pages.driving import go, open_page, paste, text

# Between them, these name the pages' settings. Changing a line needs a step in the changelog.
KEPT = Path(__file__).with_name("kept_links.txt").read_text(encoding="utf-8").split()


def shared(app):
    app.session_state["share"] = True
    links = app.run().sidebar.code
    return (
        dict(parse_qsl(urlsplit(links[0].value).query, keep_blank_values=True)) if links else None
    )


@pytest.mark.parametrize(
    "link",
    [
        {
            "data": "iris",
            "columns": "Sepal.Length,Petal.Width",
            "groups": "setosa,virginica",
            "exclude": "1-3",
        },
        {
            "data": "penguins",
            "group": "sex",
            "block": "species",
            "log": "body_mass_g",
            "statistic": "L",
        },
        {
            "data": "generated",
            "gen.law": "cauchy",
            "gen.seed": "4",
            "seed": "7",
            "resamples": "499",
        },
    ],
)
def test_a_link_gives_itself_back(link):
    app = open_page("compare", wait=False, **link)
    assert not app.warning
    assert shared(app) == link


@pytest.mark.parametrize(
    "link",
    [
        {"statistic": "nope"},
        {"data": "../../pyproject.toml"},
        {"seed": "-1"},
        {"seed": "1e400"},
        {"resamples": "9" * 5000},
        {"columns": "mb,nope"},
        {"columns": 'mb\n"'},
        {"exclude": "1-99999999999"},
        {"groups": "nobody"},
        {"unheard-of": "![x](y)"},
    ],
    ids=lambda link: str(link)[:30],
)
def test_a_malformed_link_falls_back_to_the_defaults_with_a_note(link):
    app = open_page("compare", wait="unheard-of" in link, **link)
    assert "A1 = 17.63" in text(app)
    assert f"'{next(iter(link))}' could not be used" in text(app)


@pytest.mark.parametrize(
    "part", ["rows=1000000", "shift=nan", "df=inf", "groups=-2", "law=x", "seed=1.5"]
)
def test_a_bad_recipe_gives_the_default_cloud(part):
    name, value = part.split("=")
    said = text(open_page("data", data="generated", **{f"gen.{name}": value}))
    assert "all 120 rows" in said
    assert "could not be used" in said


def test_a_link_never_carries_the_users_data():
    assert shared(go(paste(open_page("data"), example("sweat")[0]), "centres")) is None


def test_the_sidebar_shows_a_loosely_spelt_link_as_the_table_spells_it():
    link = {"columns": "MB, bh", "group": "EPOCH", "groups": "C4000bc,c3300BC,c4000BC"}
    app = open_page("compare", wait=False, **link)
    assert app.multiselect(key="selection-columns").value == ["mb", "bh"]
    assert app.selectbox(key="selection-group").value == "epoch"
    assert app.multiselect(key="selection-levels").value == ["c4000BC", "c3300BC"]


@pytest.mark.slow
@pytest.mark.parametrize("link", KEPT, ids=lambda link: link[:50])
def test_a_link_on_an_old_slide_still_opens_whole(link):
    page, query = link.split("?")
    app = open_page(page, **dict(parse_qsl(query, keep_blank_values=True)))
    assert "could not be used" not in text(app) and not app.error


def test_the_points_in_an_old_link_stay_where_they_were():
    sketch = Sketch.decoded("Bh2gElXABiDAEljgNwRhRMOFNweBQ0Bp")
    assert sketch.points[[0, 5, 7]].tolist() == [[1, 1], [11.25, 5], [11, 7.5]]
    assert sketch.groups.tolist() == [0] * 4 + [1] * 4
