"""Every example in the README and the docs runs, and prints what it shows."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from yardsticks import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
QUICK = {"architecture.md", "functions.md", "laws.md", "models.md"}
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text("utf-8"), re.M | re.S)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=[pytest.mark.slow] * (page.name not in QUICK))
        for page in PAGES
        if blocks(page, "(?:python|console)")
    ],
    ids=lambda page: page.name,
)
def test_examples(page):
    for block in blocks(page, "toml"):
        if named := re.match(r"# (\w+\.toml)\n", block):
            Path(named[1]).write_text(block, "utf-8")
    for name, block in blocks(page, r'csv title="(\w+\.csv)"'):
        Path(name).write_text(block, "utf-8")
    for block in blocks(page, "console"):
        for command, shown in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
            done = subprocess.run(
                command, shell=True, text=True, stdout=-1, stderr=subprocess.STDOUT
            )
            if shown.strip():
                assert doctest.OutputChecker().check_output(shown, done.stdout, FLAGS), done.stdout
            else:
                assert done.returncode == 0, done.stdout
    names = {}
    for block in blocks(page, "python"):
        if ">>>" in block:
            test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            result = doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False)
            assert not result.failed
            names = test.globs
        else:
            exec(block, names)


@each_page
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:|#)([^)#\s]+)", page.read_text("utf-8")):
        assert (page.parent / link).exists(), link


def test_the_readme_lists_every_page():
    assert all(
        page.relative_to(ROOT).as_posix() in PAGES[0].read_text("utf-8") for page in PAGES[1:]
    )


def test_the_architecture_page_names_every_folder():
    folders = {path.parent.name for path in (ROOT / "src" / "gaver").glob("*/__init__.py")}
    folders -= {"examples", "templates"}  # They hold no code, and so are no layers.
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    assert sorted(re.findall(r"^\| `(?:src/gaver/)?(\w+)/`", page, re.M)) == sorted(folders)
