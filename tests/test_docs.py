"""The manual is current, and its examples run."""

import doctest
import re
import runpy
import shlex
from importlib import import_module

import pytest

import millaudit
from support import ROOT, run, write

PAGES = [*ROOT.glob("README*.md"), *ROOT.glob("docs/*.md")]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_generated_pages_are_current():
    for name, page in runpy.run_path(str(ROOT / "docs" / "generate.py"))["pages"]().items():
        assert (ROOT / "docs" / name).read_text(encoding="utf-8") == page, "run `make docs`"


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r'(?:\]\(|src=")([\w./-]+)', page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


@pytest.mark.pdf
@pytest.mark.parametrize("page", ["commands.md", "inventory.md", "nightly.md", "catalog.md"])
def test_the_commands_run(page, catalog):
    run("audit", status=1)
    lines = "".join(blocks(page, "sh")).splitlines()
    assert lines
    for line in lines:
        assert run(*shlex.split(line, comments=True)[1:], status=None).exit_code in (0, 1), line


@pytest.mark.parametrize("page", ["commands.md", "inventory.md", "nightly.md", "reports.md"])
def test_the_settings_are_valid(page, catalog):
    (settings,) = blocks(page, "toml")
    write("millaudit.toml", settings)
    run("load", write("machines.csv", "tag,power\nX,5\n"))
    run("audit", status=1)


def test_the_python_example_runs(catalog, capsys):
    millaudit.export_inventory("inventory.xlsx")
    exec(*blocks("commands.md", "python"), {})
    assert "AC-3 coupling.fuse Monte" in capsys.readouterr().out


def test_the_examples_in_docstrings_hold():
    tried = 0
    for folder, package in (("src/millaudit", "millaudit"), ("rules", "millaudit.rules")):
        for path in (ROOT / folder).rglob("*.py"):
            if ">>>" in path.read_text(encoding="utf-8"):
                parts = path.relative_to(ROOT / folder).with_suffix("").parts
                result = doctest.testmod(import_module(".".join([package, *parts])))
                assert not result.failed, path
                tried += result.attempted
    assert tried > 10
