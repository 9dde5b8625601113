import pytest

from core.figures.analysis.projections import Projection
from core.text.wording import told_apart

START, END = "Concentration in the blood plasma of ", " after fasting overnight (mg/L)"
NAMES = tuple(START + word + END for word in ("glucose", "glycogen", "urea"))


@pytest.mark.parametrize("longest", [13, 20, 26, 40])
def test_long_names_keep_what_tells_them_apart(longest):
    short = told_apart(NAMES, longest).values()
    for word, text in zip(("glucose", "glycogen", "urea"), short, strict=True):
        assert word in text and len(text) <= longest


@pytest.mark.parametrize(
    "names",
    [
        ["x" * 60 + end for end in ("", "1", "2", "1 b")],
        [f"{first} {'x' * 40} {second} {'y' * 40}" for first in "ab" for second in "cd"],
        ["a  b", "a b"],
    ],
)
def test_no_two_names_come_out_the_same(names):
    assert len(set(told_apart(names, 20).values())) == len(names)


def test_short_names_stay_as_they_are():
    names = ["sepal length", "sepal width"]
    assert list(told_apart(names, 20).values()) == names


def test_hovering_gives_the_whole_name():
    hover = Projection.onto((2, 0), NAMES).hover().replace("<br>", " ")
    assert hover == f"{NAMES[2]}: %{{x}} {NAMES[0]}: %{{y}}"
