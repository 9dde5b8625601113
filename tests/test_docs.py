"""The examples in the README and the docs run, and their links lead somewhere."""

import re
import shlex
import shutil

import pytest

from core.cli import main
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
