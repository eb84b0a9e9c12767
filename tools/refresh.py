"""Run the notebooks and store their outputs, with explorers as pictures."""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from yearclass._core.resources import NOTEBOOKS
from yearclass.notebook_saving import keep_pictures


def refresh(path: Path) -> None:
    """Rewrite `path` only if every cell runs."""
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        kernel_name="python3",
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        resources={"metadata": {"path": path.parent}},
    ).execute()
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


if __name__ == "__main__":
    shipped = sorted([*NOTEBOOKS.glob("[0-9]*.ipynb"), *NOTEBOOKS.glob("worksheets/*.ipynb")])
    for notebook_path in [Path(name) for name in sys.argv[1:]] or shipped:
        refresh(notebook_path)
        print(f"Refreshed {notebook_path.name}")
