"""Run the released notebooks, which students hold, against today's package.

It needs the repository's history, so .ci/run calls it and the test command does not.
"""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

ROOT = Path(__file__).resolve().parents[2]
NOTEBOOKS_BY_RELEASE = {"4036072": 8, "b7b29e7": 9, "0edb930": 14}
TEMPLATE = "data/template/catch_at_age.csv"
# Without a result, an explorer says so. A form, or a figure that follows one, shows an alert.
FAILURE_SIGNS = ("No result", 'role="alert"')


def git(*arguments):
    done = subprocess.run(["git", "-C", ROOT, *arguments], capture_output=True)
    if done.returncode:
        sys.exit(
            f"Cannot read a released commit: {done.stderr.decode().strip()}\n"
            "Run this in a full clone; `git fetch --unshallow` completes a shallow one."
        )
    return done.stdout


def hand_out(release, folder):
    """The files that the release gave a student."""
    lessons = git("ls-tree", "-r", "--name-only", release, "notebooks/").decode().splitlines()
    for name in [*lessons, TEMPLATE]:
        path = folder / name.removeprefix("notebooks/")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(git("show", f"{release}:{name}"))
    return sorted(folder.rglob("*.ipynb"))


def faults(path):
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(
        notebook,
        kernel_name="python3",
        timeout=600,
        force_raise_errors=True,
        resources={"metadata": {"path": path.parent}},
    )
    try:
        client.execute()
    except CellExecutionError as error:
        return [f"{path.name}: {error}"]
    outputs = [x.get("data", {}) for cell in notebook.cells for x in cell.get("outputs", ())]
    shown = [data.get("text/plain", "") for data in outputs]
    shown += [state.get("value") for state in client.widget_state.values()]
    return [
        f"{path.name}: {text}"
        for text in shown
        if isinstance(text, str) and any(sign in text for sign in FAILURE_SIGNS)
    ]


if __name__ == "__main__":
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with tempfile.TemporaryDirectory() as temporary, ProcessPoolExecutor(2) as pool:
        for release, count in NOTEBOOKS_BY_RELEASE.items():
            notebooks = hand_out(release, Path(temporary, release))
            assert len(notebooks) == count, notebooks
            if found := [fault for each in pool.map(faults, notebooks) for fault in each]:
                sys.exit("\n\n".join([f"The notebooks of {release} no longer work.", *found]))
            print(f"The {count} notebooks of {release} ran against today's package.")
