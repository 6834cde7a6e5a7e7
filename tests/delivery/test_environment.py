"""The three lists of dependencies agree."""

import tomllib

import pytest
import yaml
from packaging.requirements import Requirement

from tests.support import ROOT

CONFIGURATION = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
PROJECT = CONFIGURATION["project"]


def test_conda_gets_what_pip_gets():
    environment = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))
    assert environment["channels"] == ["conda-forge", "nodefaults"]
    assert environment["dependencies"] == [
        f"python{PROJECT['requires-python']}",
        *PROJECT["dependencies"],
        "pip",
        {"pip": ["."]},
    ]


@pytest.mark.parametrize("python", ["3.11.0", "3.12.0", "3.13.0"])
def test_every_dependency_has_one_pin_within_its_range(python):
    pins = [
        pin
        for pin in map(Requirement, (ROOT / "constraints.txt").read_text().splitlines())
        if not pin.marker or pin.marker.evaluate({"python_full_version": python})
    ]
    extras = (line for lines in PROJECT["optional-dependencies"].values() for line in lines)
    for wanted in map(Requirement, (*PROJECT["dependencies"], *extras)):
        if wanted.name != PROJECT["name"]:
            (pinned,) = (pin.specifier for pin in pins if pin.name == wanted.name)
            assert str(pinned).removeprefix("==") in wanted.specifier, wanted
