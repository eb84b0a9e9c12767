"""Build environment.yml in a throw-away folder, and use yearclass there with no deprecated call.

It has newer versions than our pins, so it shows what will break next. It downloads packages, so
.ci/run calls it and the test command does not.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
from lowest_versions import ROOT, copy_project

LESSON = "notebooks/07_your_own_stock.ipynb"
NUMERICAL = ["tests/equations", "tests/methods", "tests/papers", "tests/assessment"]
NOTICES = ["DeprecationWarning", "PendingDeprecationWarning", "FutureWarning"]
NOT_OURS = "-Wignore:bitcount function is deprecated:DeprecationWarning"  # see pyproject.toml
# In a cell, because a kernel puts filters of its own before those that it is started with.
FIRST_CELL = """
import sys, warnings
assert sys.prefix == {prefix!r}, "This is another environment's kernel."
for notice in ({notices}):
    warnings.simplefilter("error", notice)
warnings.filterwarnings("ignore", ".*do_shutdown")  # the kernel says so of its own code
"""
RUN_LESSON = f"""
import pathlib, sys
sys.path.append("tests/install")
from released_notebooks import faults
sys.exit("\\n".join(faults(pathlib.Path({LESSON!r}))) or None)
"""
VERSIONS = "import sys, scipy; print('Python', sys.version.split()[0], 'SciPy', scipy.__version__)"


def check_channels(prefix):
    for record in (prefix / "conda-meta").glob("*.json"):
        if "/conda-forge/" not in json.loads(record.read_text(encoding="utf-8"))["url"]:
            sys.exit(f"{record.stem} is not from conda-forge. Look for other channels in .condarc.")


def make_strict(lesson, prefix):
    notebook = nbformat.read(lesson, as_version=4)
    code = FIRST_CELL.format(prefix=str(prefix), notices=", ".join(NOTICES))
    notebook.cells.insert(0, nbformat.v4.new_code_cell(code))
    nbformat.write(notebook, lesson)


def check(conda, folder):
    clone, prefix = folder / "clone", folder / "env"
    copy_project(clone)  # the environment installs the folder that it is built in
    shutil.copy(ROOT / "environment.yml", clone)
    (folder / "shared").symlink_to(ROOT.parent / "shared")
    ours = ("PYTHON", "VIRTUAL_ENV")
    environment = {name: x for name, x in os.environ.items() if not name.startswith(ours)} | {
        "PATH": f"{prefix / 'bin'}{os.pathsep}{os.environ['PATH']}",
        "JUPYTER_PREFER_ENV_PATH": "1",
        "CONDA_PKGS_DIRS": str(folder / "packages"),
        "CONDA_REGISTER_ENVS": "false",
    }

    def fails(*command):
        return subprocess.call(command, cwd=clone, env=environment) != 0

    build = ["env", "create", "--yes", "--file", "environment.yml", "--prefix", prefix]
    if Path(conda).stem == "micromamba":  # conda has no such flag here, and obeys nodefaults
        build += ["--override-channels", "--channel", "conda-forge"]
    if fails(conda, *build):
        sys.exit("environment.yml could not be built. The reasons are above.")
    check_channels(prefix)
    make_strict(clone / LESSON, prefix)
    strict = [f"-Werror::{notice}" for notice in NOTICES]
    steps = {
        "importing SciPy": ["-c", VERSIONS],
        "the report": [*strict, NOT_OURS, "-m", "yearclass", "report", "--html", "report.html"],
        "lesson 7": ["-c", RUN_LESSON],
        "the numerical tests": ["-m", "pytest", "-q", "-n2", *NUMERICAL],  # any warning fails them
    }
    if failed := [name for name, step in steps.items() if fails(prefix / "bin/python", *step)]:
        sys.exit(f"In the conda environment, these failed: {', '.join(failed)}.")
    print("In the conda environment: the report, lesson 7 and the numerical tests.")


if __name__ == "__main__":
    if program := shutil.which("micromamba") or shutil.which("conda"):
        with tempfile.TemporaryDirectory() as temporary:
            check(program, Path(temporary).resolve())
    else:
        print("Neither micromamba nor conda is on the PATH, so environment.yml was not tried.")
