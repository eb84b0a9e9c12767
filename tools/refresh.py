"""Run the notebooks and store their outputs, with explorers as pictures."""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from yearclass._core.resources import NOTEBOOKS
from yearclass.notebook_saving import keep_pictures


def refresh(path: Path) -> str:
    """Rewrite `path` only if every cell runs, and say what was done."""
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(
        notebook,
        kernel_name="python3",
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        resources={"metadata": {"path": path.parent}},
    )
    try:
        client.execute()
    except CellExecutionError as error:
        failed = next(x for x in notebook.cells if any("ename" in y for y in x.get("outputs", ())))
        if error.ename == "InputError" and failed.metadata.get("yearclass", {}).get("download"):
            return f"Kept {path.name} as it was. {error.evalue}"
        raise
    keep_pictures(notebook)
    # The rest of the metadata describes the machine that ran it.
    notebook.metadata = {
        "kernelspec": {
            "display_name": "Python 3 (ipykernel)",
            "language": "python",
            "name": "python3",
        },
        "language_info": {"name": "python"},
    }
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")
    return f"Refreshed {path.name}"


if __name__ == "__main__":
    shipped = sorted([*NOTEBOOKS.glob("[0-9]*.ipynb"), *NOTEBOOKS.glob("worksheets/*.ipynb")])
    for notebook_path in [Path(name) for name in sys.argv[1:]] or shipped:
        print(refresh(notebook_path))
