"""The manual's links lead somewhere, and the README's example prints what it shows."""

import re
import shlex

import pytest

from support.command import Command
from support.guides import ROOT, blocks

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    return re.findall(r"\]\((?!http)([^)# ]*)#?([^) ]*)\)", page.read_text())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for path, anchor in links(page):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    assert set(PAGES[1:]) <= {ROOT / path for path, _ in links(PAGES[0])}


def test_the_first_example_prints_the_bill_that_is_shown(tmp_path):
    _, command, table, *flags = shlex.split(blocks("README.md", "console")[0].splitlines()[0])
    done = Command(tmp_path).run(command, ROOT / table, *flags, "--seed", 1)
    assert blocks("README.md", "text")[0] in done.stderr
