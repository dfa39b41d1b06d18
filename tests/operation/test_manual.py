"""The manual names only what exists: pages and headings, files, commands and their flags, and API addresses."""

import importlib.util
import re
from functools import cache
from pathlib import Path

import pytest
from django.core.management import get_commands, load_command_class
from drf_spectacular.generators import EndpointEnumerator

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FENCED = re.compile(r"^```.*?^```", re.MULTILINE | re.DOTALL)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def prose(page):
    return FENCED.sub("", page.read_text())


def code(page):
    """Each line of its code blocks, and each code span."""
    blocks = "\n".join(FENCED.findall(page.read_text()))
    return blocks.splitlines() + [" ".join(span.split()) for span in re.findall(r"`([^`]+)`", prose(page))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """The file and the anchor of each link within the project."""
    targets = (target.partition("#") for target in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)))
    return [((page.parent / path).resolve() if path else page, anchor) for path, _, anchor in targets]


@cache
def defined_tests():
    return {name for file in ROOT.glob("tests/**/*.py") for name in re.findall(r"def (test_\w+)", file.read_text())}


def test_the_readme_leads_to_every_page():
    assert set(PAGES[1:]) - {path for path, _ in links(PAGES[0])} == set()


@each_page
def test_links_lead_somewhere(page):
    assert [(path, at) for path, at in links(page) if not path.exists() or (at and at not in anchors(path))] == []


@each_page
def test_files_tests_and_modules_exist(page):
    text = "\n".join(code(page))
    paths = re.findall(r"(?<![\w/.])(?:apps|benchmarks|dm381site|docs|static|templates|tests|\.ci)/[\w./*-]*", text)
    modules = re.findall(r"(?:-m|from) ((?:apps|benchmarks)\.[a-z_.]+)", text)
    assert [path for path in paths if not any(ROOT.glob(path.rstrip("/")))] == []
    assert [name for name in re.findall(r"(?<!/)\btest_\w+", text) if name not in defined_tests()] == []
    assert [module for module in modules if not importlib.util.find_spec(module)] == []


@each_page
def test_commands_and_their_flags_exist(page):
    commands, makefile, unknown = get_commands(), (ROOT / "Makefile").read_text(), []
    for line in code(page):
        unknown += [goal for goal in re.findall(r"^make ([\w-]+)", line) if f"\n{goal}:" not in makefile]
        for name, rest in re.findall(r"(?:^(?:\$ )?dm381|manage\.py) ([a-z_]+)([^#&]*)", line):
            if name not in commands:
                unknown.append(name)
                continue
            usage = load_command_class(commands[name], name).create_parser("dm381", name).format_help()
            unknown += set(re.findall(r"--[\w-]+", rest)) - set(re.findall(r"--[\w-]+", usage))
    assert unknown == []


def test_api_addresses_exist():
    """A table may give an address from any of its parts on, as in `{id}/file/`."""

    def plain(address):
        return re.sub(r"\{\w+\}|(?<=/)\d+(?=/)", "{}", address)

    routes = {plain(path) for path, *_ in EndpointEnumerator().get_api_endpoints()}
    named = []
    for page in PAGES:
        named += re.findall(r"/api/v1(/[\w{}/-]+)", page.read_text())
        for section in re.findall(r"^## API\n(.*?)(?=^## |\Z)", prose(page), re.MULTILINE | re.DOTALL):
            found = re.findall(r"`(?:[A-Z]+ )?(?:…/)?([\w{][\w{}/-]*/)(?:\?[^`]*)?`", section)
            named += [f"/{address}" for address in found]
    assert len(named) > 50
    assert [address for address in named if not any(route.endswith(plain(address)) for route in routes)] == []


def test_the_example_of_a_reduction_prints_what_it_says(capsys):
    (example,) = re.findall(r"^```python\n(.*?)^```", (ROOT / "docs/rules.md").read_text(), re.MULTILINE | re.DOTALL)
    exec(example, {})
    assert capsys.readouterr().out == example.rpartition("# ")[2]
