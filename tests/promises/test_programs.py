"""The first promise: a program written against a release keeps working."""

import ast
import subprocess
import sys
from collections import Counter

import pytest

from apps import aliases
from apps.old_names import MODULES, NAMES
from tests.campaigns import builders
from tests.promises import offer
from tests.promises.releases import each_release, read

# The engine's inputs, which library users import, share their names with the rows that they mirror.
SHARED_CLASS_NAMES = {"Antenna", "Building", "Carrier", "Command", "Point", "Receptor", "Site", "Source", "Terrain"}


@each_release
def test_every_released_python_name_takes_the_same_calls(release):
    assert list(offer.broken_names(read(release, "offer")["python"])) == []


@each_release
def test_every_released_route_field_and_flag_is_still_there(release):
    assert list(offer.broken_outside(read(release, "offer")["outside"], offer.outside())) == []


def test_a_lost_name_and_changed_parameters_are_caught():
    name, day = "apps.compliance.regimes:regime_for", ["day", True, True]
    assert list(offer.broken_names({name: [day]})) == []
    for before in ([["when", True, True]], [["day", True, False]], [["options", True, False], day]):
        assert list(offer.broken_names({name: before})) == [f"{name} takes other parameters"]
    lost = ["apps.compliance.nowhere", "apps.compliance.regimes:nothing", "apps.compliance.regimes:Regime.nothing"]
    assert list(offer.broken_names(dict.fromkeys(lost))) == [f"{each} is gone" for each in lost]


def test_a_lost_field_and_a_newly_required_one_are_caught():
    released = ["POST /a/", "POST /a/ answers id", "POST /a/ requires name"]
    now = {"POST /a/", "POST /a/ requires day", "POST /b/", "POST /b/ requires day"}
    assert list(offer.broken_outside(released, now)) == [
        "POST /a/ answers id is gone",
        "POST /a/ requires day, which it did not",
    ]


def test_an_old_name_is_the_very_thing_that_it_became():
    for old, new in MODULES.items():
        if not hasattr(module := offer.find(old), "__path__"):
            assert module is offer.find(new), old
    for old, new in NAMES.items():
        assert offer.find(new.removesuffix("()")) is not offer.GONE, new
        if "." not in old.partition(":")[2]:
            assert offer.find(old) is offer.find(new), old


def test_a_method_that_became_a_function_still_answers(world):
    evaluation = builders.evaluation(world)
    assert not evaluation.is_stale()
    type(evaluation.campaign).objects.touch()
    assert evaluation.is_stale()


def test_old_paths_work_as_a_programs_first_imports():
    program = """
import apps.catasto.radio.spec
from apps.compliance import regimes
from apps.compliance.forecast import *
from apps.compliance.regimes import *
from apps.formats.table import Column, read_table
import pickle, sys
assert pickle.loads(b"capps.compliance.regimes\\nAct\\n.") is regimes.Act is Act
print(apps.catasto.radio.spec.RadioSpec().antennas, Outcome.OVER.name, Column.__name__, "django.apps" in sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", program], cwd=offer.ROOT, capture_output=True, text=True, check=True)
    assert done.stdout == "() OVER DeclaredColumn False\n"


def test_a_name_that_never_existed_is_still_an_error():
    for name in ("apps.catasto.radio.nothing", "apps.documents.services:nothing", "apps.compliance.plan:nothing"):
        assert offer.find(name) is offer.GONE


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from ((alias.name, None) for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield from ((node.module, alias.name) for alias in node.names)


def is_old(module, name):
    def exists(dotted):
        path = offer.ROOT.joinpath(*dotted.split("."))
        return path.with_suffix(".py").exists() or (path / "__init__.py").exists()

    if not exists(module) or name in aliases.OLD_NAMES.get(module, ()):
        return True
    return name is not None and not exists(f"{module}.{name}") and (module in MODULES or f"{module}.{name}" in MODULES)


@pytest.mark.parametrize("folder", ["apps", "dm381site", "benchmarks", "tests"])
def test_the_project_uses_only_the_new_names(folder):
    paths = (path for path in (offer.ROOT / folder).rglob("*.py") if "migrations" not in path.parts)
    used = {(module, name) for path in paths for module, name in imports(path) if module.split(".")[0] == "apps"}
    assert [each for each in used if is_old(*each)] == []


def test_an_old_name_in_an_import_is_caught():
    old = [("apps.forecasts.sight", "Sight"), ("apps.forecasts", "sight"), ("apps.compliance.plan", "Step")]
    assert all(is_old(*each) for each in [*old, ("apps.documents.services", "issue")])
    assert not is_old("apps.documents.services", "outbox")


def test_no_two_classes_share_a_name():
    classes = (node for _name, tree in offer.source_modules() for node in tree.body if isinstance(node, ast.ClassDef))
    counts = Counter(node.name for node in classes if node.name[0] != "_")
    assert {name for name, count in counts.items() if count > 1} == SHARED_CLASS_NAMES
