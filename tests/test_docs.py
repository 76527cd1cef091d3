"""The examples in the README and the docs run, and print what they show."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(<!-- figures vary -->\n)?```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
"""Below that comment, the words of the output are compared but not its numbers."""


def pages_with(language):
    pages = [page for page in PAGES if f"```{language}\n" in page.read_text()]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def steady(line, figures_vary):
    """A line without a method's figures, whose times and ties vary between machines."""
    if figures_vary:
        return re.sub(r"\d+(\.\d+)?", "N", line)
    return re.sub(r" +(solved|stopped) .*\d\.\d\d$", "", line)


@pages_with("console")
def test_commands(page, tmp_path):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    for vary, language, text in BLOCK.findall(page.read_text()):
        if name := re.match(r"# (\S+\.(yaml|py))\n", text):
            (tmp_path / name[1]).write_text(text)
        for example in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:] * (language == "console"):
            command, *shown = example.splitlines()
            run = subprocess.run(
                command, shell=True, cwd=tmp_path, env=environment, capture_output=True, text=True
            )
            assert run.returncode == 0, f"{command}\n{run.stderr}"
            printed = {steady(line, vary) for line in (run.stdout + run.stderr).splitlines()}
            figures = [line for line in shown if not line.startswith("method ")]
            assert {steady(line, vary) for line in figures} <= printed, command


@pages_with("pycon")
def test_python(page):
    failed, attempted = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert attempted and not failed


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    "page", [*PAGES, ROOT / "benchmarks/README.md"], ids=lambda page: str(page.relative_to(ROOT))
)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
