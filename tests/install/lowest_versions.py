"""Use yearclass on the lowest versions that pyproject.toml allows, in a throw-away copy.

It downloads packages, so .ci/run calls it and the test command does not.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from importlib.metadata import distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
# The other extras hold the linters, which have no bounds, or repeat a part of this one.
DECLARED = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["test"]
PINS = [line.replace(">=", "==") for line in DECLARED]
LESSON = "00_start_here.ipynb"


def copy_project(clone):
    for name in ("helpers", "data", "docs", "notebooks", "tests", "tools"):
        shutil.copytree(ROOT / name, clone / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("run.py", "conftest.py", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, clone)
    (clone / "constraints.txt").write_text("\n".join(PINS), encoding="utf-8")


def check_versions(clone):
    """run.py takes the newest versions if the pinned ones do not install together."""
    found = distributions(path=[str(path) for path in clone.glob(".venv/**/site-packages")])
    installed = {canonicalize_name(x.name): x.version for x in found}
    for pin in map(Requirement, PINS):
        if installed[canonicalize_name(pin.name)] not in pin.specifier:
            sys.exit(f"{pin} was not installed. Raise the bound that the installer names above.")


def check(clone):
    environment = {name: x for name, x in os.environ.items() if not name.startswith("PYTHON")}

    def run(*arguments):
        if subprocess.call([sys.executable, "run.py", *arguments], cwd=clone, env=environment):
            sys.exit(
                f"`run.py {' '.join(arguments)}` failed on the lowest versions. Raise the bound of "
                "the package at fault, in pyproject.toml and environment.yml."
            )

    copy_project(clone)
    # Old versions warn of what their own dependencies have since deprecated.
    run("test", "-n0", "-q", "-Wignore", "tests/methods/test_study.py", "tests/test_cli_export.py")
    check_versions(clone)
    run("refresh", f"notebooks/{LESSON}")
    run("report", "--paper", "jones")
    run("export", "site")  # with the whole report
    print(f"On the lowest versions of {len(PINS)} packages: a lesson, the report and an export.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        check(Path(temporary, "рыба 鱼"))  # run.py must cope with any name
