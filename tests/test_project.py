import re
import subprocess
import sys
import tomllib

import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

import yearclass
from run import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
WANTED = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["test"]
CONDA = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))


def test_conda_users_get_the_same_packages():
    _, *conda, pip = CONDA["dependencies"]
    assert sorted(conda + pip["pip"]) == sorted([*WANTED, "pip", "-e ."])
    assert CONDA["channels"] == ["conda-forge", "nodefaults"]


def test_binder_can_read_the_version_of_python():
    """Its builder, repo2docker, looks for an equals sign straight after the name."""
    name, _, version = CONDA["dependencies"][0].partition("=")
    assert name == "python" and re.fullmatch(r"3\.\d+", version)
    assert version in SpecifierSet(PROJECT["requires-python"])


def test_constraints_pin_every_dependency_and_hold_nothing_else():
    lines = (ROOT / "constraints.txt").read_text().splitlines()[1:]
    assert all(re.fullmatch(r"[\w-]+==[\w.]+", line) for line in lines)
    pins = dict(line.split("==") for line in lines)
    extras = [name for extra in PROJECT["optional-dependencies"].values() for name in extra]
    for requirement in map(Requirement, WANTED + extras):
        assert pins[requirement.name] in requirement.specifier


def test_importing_the_package_loads_no_plotting_widgets_or_algebra():
    code = "import sys, yearclass; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "yearclass" in loaded.split()
    assert not {"matplotlib", "ipywidgets", "sympy"} & set(loaded.split())


def test_the_citation_is_of_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == yearclass.__version__
