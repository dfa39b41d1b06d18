"""The check itself, run by another pytest on the small site in `toy/`."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.posts.offered import buttons_in_templates, routes_that_take_a_post
from tests.posts.recorder import STORE_NOTHING

ROOT = Path(__file__).parents[2]


@pytest.fixture
def run(tmp_path):
    """Runs the toy's tests, with its sweep where the role × URL matrix is. Gives the exit status and the output."""
    toy = Path(__file__).with_name("toy")
    (tmp_path / "tests/access").mkdir(parents=True)
    shutil.copy(toy / "sweep.py", tmp_path / "tests/access/test_sweep.py")
    for name in ("attempts", "remedies"):
        shutil.copy(toy / f"{name}.py", tmp_path / f"test_{name}.py")
    (tmp_path / "pytest.ini").write_text("[pytest]\nmarkers = browser\n")
    environment = os.environ | {
        "DJANGO_SETTINGS_MODULE": "tests.posts.toy.settings",
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
        "PYTEST_ADDOPTS": "-q -p xdist.plugin -p pytest_django.plugin -p tests.posts.plugin",
        "PYTHONPATH": str(ROOT),
    }

    def pytest_with(*arguments):
        command = [sys.executable, "-m", "pytest", *arguments]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False)
        return done.returncode, done.stdout + done.stderr

    return pytest_with


@pytest.mark.slow
def test_it_fails_a_run_of_green_tests_and_names_all_that_never_succeeded(run):
    status, output = run("--check-posts", "-n", "1", "--ignore", "test_remedies.py")
    named = output.partition("succeeds in no test")[2].partition("Write a test")[0].splitlines()[1:]
    assert status == 1 and " passed" in output and " failed" not in output, output
    assert named == [
        "buttons, button do=remove:*",
        "class-based",
        "closed",
        "error-fragment",
        "error-message",
        "form-errors",
        "found-in-a-page",
        "in-a-browser",
        "in-a-fixture",
        "in-a-skipped-test",
        "in-the-sweep",
        "never-posted",
        "post-only",
        "refused",
        "stores-nothing",
        "button do=hidden, on a page that no test shows",
    ]


@pytest.mark.slow
def test_it_passes_once_each_has_succeeded(run):
    status, output = run("--check-posts")
    assert status == 0, output


def test_what_is_excused_from_storing_still_exists():
    assert STORE_NOTHING - {*routes_that_take_a_post(), *buttons_in_templates()} == set()


def test_ci_asks_for_the_check():
    assert "--check-posts" in (ROOT / ".ci" / "run").read_text().splitlines()[-1]
