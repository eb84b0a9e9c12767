"""Run a notebook in this process, so that tests can reach its explorers and variables."""

import ast
import io
import re
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import nbformat

from yearclass.views import Explorer

ROOT = Path(__file__).resolve().parents[1]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("[0-9]*.ipynb"))
OFFLINE = [path for path in NOTEBOOKS if '"download": true' not in path.read_text("utf-8")]
WORKSHEETS = sorted((ROOT / "notebooks/worksheets").glob("*.ipynb"))


@dataclass
class Lesson:
    variables: dict
    explorers: dict  # by the name of the function explored
    solutions: list


def read(path):
    return nbformat.read(path, as_version=4)


def find(prefix):
    (path,) = (path for path in NOTEBOOKS + WORKSHEETS if path.name.startswith(prefix))
    return path


def prose(path):
    """All the Markdown, on one line."""
    cells = (cell for cell in read(path).cells if cell.cell_type == "markdown")
    return " ".join(word for cell in cells for word in cell.source.split())


@cache
def run(prefix, *changes):
    """Each of `changes` is a piece of the code, and what a user types in its place."""
    path = find(prefix)
    lesson = Lesson({"__name__": "__main__"}, {}, [])
    for cell in read(path).cells:
        if cell.cell_type == "markdown":
            for folded in re.findall(r"<details>.*?</details>", cell.source, re.S):
                lesson.solutions += re.findall(r"```python\n(.*?)```", folded, re.S)
            continue
        for old, new in changes:
            cell.source = cell.source.replace(old, new)
        shown = _run_cell(cell.source, lesson.variables, path.name)
        if isinstance(shown := getattr(shown, "current", shown), Explorer):
            assert shown._function.__name__ not in lesson.explorers
            lesson.explorers[shown._function.__name__] = shown
    return lesson


def stops(prefix, explorer, control):
    return run(prefix).explorers[explorer]._controls[control]._stops()


def says(prose, *phrases):
    missing = [phrase for phrase in phrases if phrase not in prose]
    assert not missing, f"The lesson does not say {missing}"


def _run_cell(source, variables, name):
    tree = ast.parse(source)
    last = tree.body.pop() if tree.body and isinstance(tree.body[-1], ast.Expr) else None
    with redirect_stdout(io.StringIO()):
        exec(compile(tree, name, "exec"), variables)
        return last and eval(compile(ast.Expression(last.value), name, "eval"), variables)
