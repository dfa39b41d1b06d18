"""The manual names only pages, files, commands, flags and API addresses that exist, and its examples work."""

import importlib.util
import json
import re
from functools import cache
from pathlib import Path

import pytest
from django.core.management import call_command, get_commands, load_command_class
from drf_spectacular.generators import EndpointEnumerator

from apps.compliance.synthetic_patterns import sector_panel
from apps.formats.patterns import write_msi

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


def example(name, language):
    """The page's one code block in this language."""
    (block,) = re.findall(rf"^```{language}\n(.*?)^```", (ROOT / "docs" / name).read_text(), re.MULTILINE | re.DOTALL)
    return block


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
    def plain(address):
        return re.sub(r"\{\w+\}|(?<=/)\d+(?=/)", "{}", address)

    routes = {plain(path) for path, *_ in EndpointEnumerator().get_api_endpoints()}
    named = {plain(address) for page in PAGES for address in re.findall(r"/api/v1/[\w{}/-]+", page.read_text())}
    assert named
    assert named - routes == set()


def test_the_pages_that_the_source_names_exist():
    files = [*ROOT.glob("*.yml"), *ROOT.glob("apps/**/*.py"), *ROOT.glob("benchmarks/**/*.py")]
    files += ROOT.glob("dm381site/*.py")
    named = {page for file in files for page in re.findall(r"\bdocs/[\w-]+\.\w+", file.read_text())}
    assert named
    assert [page for page in named if not (ROOT / page).exists()] == []


def test_the_example_of_a_reduction_prints_what_it_says(capsys):
    program = example("rules.md", "python")
    exec(program, {})
    assert capsys.readouterr().out == program.rpartition("# ")[2]


def test_the_reduce_command_prints_what_is_shown(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("misure.csv").write_text(example("commands.md", "csv"))
    command, *shown = example("commands.md", "console").splitlines()
    call_command(*command.removeprefix("$ dm381 ").split())
    assert set(shown) - set(capsys.readouterr().out.splitlines()) == {"…"}


def test_the_example_of_a_scenario_is_computed(tmp_path, capsys):
    (tmp_path / "scenario.json").write_text(example("commands.md", "json"))
    (tmp_path / "panel.msi").write_bytes(write_msi(sector_panel(frequency_mhz=800)))
    call_command("forecast", str(tmp_path / "scenario.json"), "--json")
    result = json.loads(capsys.readouterr().out)
    assert (len(result["points"]), result["grid"]["count"]) == (1, 201 * 201 * 7)
