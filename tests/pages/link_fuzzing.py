"""Open pages by links with made-up values: `python -m tests.pages.link_fuzzing COUNT`."""

import random
import sys

from tests.datasets import ROOT
from tests.pages.driving import open_page

PAGES = sorted(path.stem for path in (ROOT / "pages").glob("*.py"))
DATA = ["data", "columns", "group", "group2", "block", "groups", "log", "exclude"]
DATA += [
    f"gen.{name}" for name in ("law", "df", "groups", "rows", "variables", "shift", "outliers")
]
VALUES = [
    "",
    " ",
    "0",
    "1",
    "2",
    "3",
    "-1",
    "0.5",
    "1e-300",
    "1e308",
    "nan",
    "inf",
    "9" * 30,
    "²",
    "\0",
]
VALUES += [
    "1,2",
    "1,1",
    "1,2,3",
    "0,0,0,0",
    "1;2",
    '"',
    "\n",
    "<b>",
    "../x",
    "mb",
    "epoch",
    "generated",
]
VALUES += ["iris", "stars", "sweat", "penguins", "sex", "year", "x1", "group", "[]", "{}", "None"]


def controls_of(app):
    """Each control's name, with the values that it offers."""
    names = app.session_state["visit"].controls_arrived
    shown = {
        widget.key: widget for kind in ("selectbox", "button_group") for widget in app.get(kind)
    }
    return {name: [str(app.session_state[name])] for name in names if name in app.session_state} | {
        name: [str(option).lower().split(":")[0] for option in shown[name].options]
        for name in names
        if name in shown
    }


def fuzz(count, seed=0, pages=PAGES):
    """The links that raised, each with its traceback's end. Controls are learnt as they appear."""
    chance, known, failures = random.Random(seed), {}, []
    for _ in range(count):
        page = chance.choice(pages)
        offers = known.setdefault(page, dict.fromkeys(DATA, ()))
        names = chance.sample(sorted(offers), chance.randint(1, 5))
        link = {
            name: chance.choice(chance.choice([VALUES, offers[name] or VALUES])) for name in names
        }
        app = open_page(page, wait=False, **link)
        if app.exception:
            failures.append((page, link, app.exception[0].stack_trace[-2:]))
        offers.update(controls_of(app))
    return failures


if __name__ == "__main__":
    print(*fuzz(int(sys.argv[1]), random.randrange(10**6)), "Done.", sep="\n")
