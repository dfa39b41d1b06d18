"""publiccode.yml agrees with the package, and keeps to the lengths that its standard sets."""

import tomllib
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
PUBLICCODE = yaml.safe_load((ROOT / "publiccode.yml").read_text())


def test_it_names_the_package_its_version_and_its_licence():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert (PUBLICCODE["name"], PUBLICCODE["softwareVersion"]) == (project["name"], project["version"])
    assert PUBLICCODE["legal"]["license"] == project["license"] == "AGPL-3.0-or-later"


def test_each_description_fits_and_its_screenshots_exist():
    assert set(PUBLICCODE["description"]) == {"it", "en"}
    for description in PUBLICCODE["description"].values():
        assert len(description["shortDescription"]) <= 150 <= len(description["longDescription"]) <= 10_000
        assert all((ROOT / path).is_file() for path in description["screenshots"])
