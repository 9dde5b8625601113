"""The public functions' docstrings are complete, and their examples and the notebook run."""

import ast
import doctest
import inspect
import json
import re

import plotly.graph_objects as go
import pytest

import core
from tests.datasets import ROOT
from tests.test_public_interface import FUNCTIONS as MAIN_FUNCTIONS

FUNCTIONS = [*MAIN_FUNCTIONS, "load_example"]


def test_what_scripts_call_besides_says_what_it_does():
    names = [name for name in core.__all__ if name.islower() and name[0] != "_"]
    assert [name for name in names if not getattr(core, name).__doc__] == []


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_is_described(name):
    function = getattr(core, name)
    parts = re.split(r"^(\w+)\n-+\n", inspect.getdoc(function), flags=re.M)
    sections = dict(zip(parts[1::2], parts[2::2], strict=True))
    assert {"Parameters", "Returns", "Examples"} <= sections.keys()
    described = re.findall(r"^\**(\w+)", sections["Parameters"], re.M)
    assert described == [it for it in inspect.signature(function).parameters if it != "unknown"]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_example(name):
    text = inspect.getdoc(getattr(core, name)).replace("medianlab.core", "core")
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    assert attempted and not failed


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("compare_groups", "GROUP_TESTS"),
        ("compare_to_point", "POINT_TESTS"),
        ("depth", "DEPTHS"),
        ("estimate_location", "LOCATIONS"),
        ("estimate_scatter", "SCATTERS"),
        ("project", "PROJECTIONS"),
    ],
)
def test_every_method_and_option_is_named(name, table):
    text, methods = getattr(core, name).__doc__, getattr(core, table)
    for method in methods:
        assert f'"{method.key}"' in text
        assert not [it.name for it in method.options if f"`{it.name}`" not in text]


def test_every_example_is_named_and_is_the_callers_own():
    assert all(f'"{key}"' in core.load_example.__doc__ for key in core.EXAMPLES)
    frame = core.load_example("iris").frame
    frame.iloc[0, 0] = -1
    assert core.load_example("iris").frame.iloc[0, 0] == 5.1


def test_every_cell_of_the_notebook_runs_and_shows_something():
    cells = json.loads((ROOT / "docs/notebook.ipynb").read_text("utf-8"))["cells"]
    names, shown = {}, []
    for cell in cells:
        if cell["cell_type"] == "code":
            *steps, last = ast.parse("".join(cell["source"]).replace("medianlab.core", "core")).body
            exec(ast.unparse(steps), names)
            shown.append(eval(ast.unparse(last), names))
    assert len(shown) > 3
    assert all(
        it.data if isinstance(it, go.Figure) else "<table" in it._repr_html_() for it in shown
    )
