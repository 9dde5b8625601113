"""The examples in the README and the docs run, and their links lead somewhere."""

import re
import shlex
import shutil

import pandas as pd
import pytest

from core import fit_model
from core.cli import main
from core.inference.models.after import level_differences, slopes
from core.inference.models.checks import MOST_NUMBERS
from core.inference.models.flips import MOST_DF
from core.inference.models.inputs import MOST_COLUMNS
from core.studies.execution.runner import as_study
from tests.datasets import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These start a server, need a cluster, or take minutes; other tests run them small.
NOT_RUN = re.compile(r"^medianlab( open\b|$)|--scheduler|^medianlab reproduce(?!.*--replications)")


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples(page, checkout, capsys):
    """A block of text right after an example is what it prints. `# name.toml` names a file."""
    names, printed = {}, ""
    for language, block in re.findall(
        r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S
    ):
        if language == "output":
            assert block.split() == printed.split()[: len(block.split())]
        elif language == "toml" and (named := re.match(r"# (\S+\.toml)", block)):
            (checkout / named[1]).write_text(block, "utf-8")
            as_study(named[1])
        elif language == "python":
            exec(re.sub(r"from medianlab (?=import)|medianlab\.(?=core)", "", block), names)
        elif language == "sh":
            for line in block.replace("\\\n", " ").splitlines():
                words = shlex.split(line, comments=True)
                if words[:1] == ["medianlab"] and not NOT_RUN.search(" ".join(words)):
                    with pytest.raises(SystemExit) as ended:
                        main(words[1:])
                    assert ended.value.code == 0, line
        printed = capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


def test_the_readme_lists_every_page_of_the_docs():
    assert all(f"docs/{page.name}" in PAGES[0].read_text("utf-8") for page in PAGES[1:])


def test_the_numbers_in_the_walk_through_the_models():
    said = " ".join((ROOT / "docs/models.md").read_text("utf-8").split())
    crabs, jaws = (pd.read_csv(ROOT / f"data/{name}.csv") for name in ("crabs", "orthodont"))

    def fitted(table, columns, factors, covariates=None, **more):
        roles = {"factors": table[factors], "covariates": covariates and table[covariates]}
        return fit_model(table[columns], **roles, **more, n_resamples=0)

    def estimates(found, variable):
        return found.table[found.table["variable"] == variable].set_index("cell")["estimate"]

    shape = crabs, ["FL", "RW", "CW", "BD"], ["sp", "sex"], ["CL"]
    less = -estimates(level_differences(fitted(*shape), "sp", "sex"), "CW")
    assert f"males are {less['M']:.2f} mm narrower" in said and f"only {less['F']:.2f} mm" in said
    model = fitted(*shape, interactions=[("sp", "sex"), ("sex", "CL")])
    slope = estimates(slopes(model, "CL", "sex"), "RW")
    assert f"{slope['F']:.2f} mm in females and {slope['M']:.2f} mm in males" in said

    model = fitted(jaws, ["distance"], ["Sex", "age"], subjects=jaws["Subject"])
    size, high, low = -level_differences(model, "Sex").table.loc[0, ["estimate", "low", "high"]]
    assert f"{size:.1f} mm less than the boys' (95% interval {low:.1f} to {high:.1f})" in said
    assert fit_model(jaws[["distance"]], factors=jaws[["Sex", "age"]]).tests["Sex"].pvalue < 0.001
    lines = {"subjects": jaws["Subject"], "interactions": [("Sex", "age")]}
    model = fitted(jaws, ["distance"], ["Sex"], ["age"], **lines)
    slope = estimates(slopes(model, "age", "Sex"), "distance")
    assert f"{slope['Male']:.2f} mm a year, and girls {slope['Female']:.2f} mm" in said

    for limit in (
        f"have {MOST_COLUMNS} columns",
        f"exceed {MOST_DF:,};",
        f"rows may be {MOST_NUMBERS:,}.",
    ):
        assert limit in said
