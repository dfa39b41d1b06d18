"""Documents state what is missing; only the pages tell the technician what to do about it."""

import ast
from pathlib import Path

import pytest

from apps.campaigns.display import remarks


@pytest.fixture(scope="module")
def written():
    """Every literal of the modules that word a finding."""
    apps = Path(remarks.__file__).parents[1]
    files = {file for app in ("campaigns", "compliance", "formats/logs") for file in apps.glob(f"{app}/*.py")}
    files.remove(Path(remarks.__file__))
    nodes = (node for file in files for node in ast.walk(ast.parse(file.read_text())))
    return [node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)]


def test_each_instruction_is_still_worded_as_the_table_expects(written):
    assert [each for each in remarks.RESTATED if not any(each.strip() in text for text in written)] == []
