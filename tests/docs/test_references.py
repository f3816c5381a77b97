"""Whatever the manual points to exists."""

import re

import pytest

from tcga_cuts.cli import main
from tests.docs.pages import DOCS, PAGES, ROOT, blocks, commands, prose

EACH_PAGE = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def links(page):
    """The file and the anchor of each relative link."""
    targets = re.findall(r"\]\(([^)\s]+)\)", prose(page))
    parts = (target.partition("#") for target in targets if not re.match(r"[a-z]+:", target))
    return [((page.parent / path).resolve() if path else page, anchor) for path, _, anchor in parts]


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def flags_of(command):
    return {"--help", *(flag for parameter in command.params for flag in parameter.opts)}


@EACH_PAGE
def test_every_relative_link_and_anchor_resolves(page):
    for file, anchor in links(page):
        assert file.exists(), file
        assert not anchor or anchor in anchors(file), f"{file.name}#{anchor}"


def test_every_page_is_linked_from_another():
    linked = {file for page in PAGES for file, _ in links(page) if file != page}
    assert not {page.resolve() for page in DOCS.glob("*.md")} - linked


@EACH_PAGE
def test_every_command_takes_the_options_that_it_is_shown_with(page):
    for name, *words in (own for kind, text in blocks(page) if kind == "sh" for own in commands(text)):
        assert {word for word in words if word.startswith("--")} <= flags_of(main.commands[name]), name


@EACH_PAGE
def test_every_option_in_the_text_exists(page):
    known = flags_of(main).union(*map(flags_of, main.commands.values()))
    assert not set(re.findall(r"`(--[a-z][a-z-]*)", prose(page))) - known - {"--quick"}  # a benchmark's


def test_the_development_pages_paths_exist():
    paths = re.findall(r"`((?:[\w.]+/)+(?:\w+\.py)?)`", prose(DOCS / "development.md"))
    assert "methods/table.py" in paths
    folders = ROOT, ROOT / "tcga_cuts"
    assert not [path for path in paths if not any((folder / path).exists() for folder in folders)]
