"""Time a slider step of every explorer against the same figure under ipywidgets.interact."""

import json
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

HERE = Path(__file__).resolve().parent


def time_in_kernel(path):
    notebook = nbformat.read(path, as_version=4)
    for source in [(HERE / "in_kernel.py").read_text(encoding="utf-8"), "report(Out)"]:
        notebook.cells.append(nbformat.v4.new_code_cell(source))
    NotebookClient(notebook, resources={"metadata": {"path": path.parent}}).execute()
    return json.loads(notebook.cells[-1].outputs[-1].text)


def main(names):
    print(
        "| lesson | explorer | step, ms | interact, ms | ratio | steps that rescale | their ratio |"
    )
    print("|---|---|--:|--:|--:|--:|--:|")
    for path in map(Path, names or sorted((HERE.parents[1] / "notebooks").glob("*.ipynb"))):
        for row in time_in_kernel(path):
            rescaling = f"{row['plain'] / row['rescaling']:.1f}" if row["rescaling"] else ""
            print(
                f"| {path.name[:2]} | `{row['name']}` | {1000 * row['step']:.1f} "
                f"| {1000 * row['plain']:.0f} | {row['plain'] / row['step']:.1f} "
                f"| {row['rescaling_share']:.0%} | {rescaling} |",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1:])
