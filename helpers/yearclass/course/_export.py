"""Turn the lessons' stored outputs into HTML. Maths becomes MathML, which needs no script."""

import re
from base64 import b64encode
from html import escape
from pathlib import Path
from typing import Any

import nbformat
from latex2mathml.converter import convert
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from yearclass._core.errors import InputError
from yearclass.course._page import page, picture

_SOLUTION = re.compile(r"<details>\s*<summary>Solution</summary>.*?</details>", re.DOTALL)


def lesson_pages(folder: Path, solutions: bool) -> dict[str, bytes]:
    """By file name."""
    if not (paths := sorted(folder.glob("*.ipynb"))):
        raise InputError(f"There are no notebooks in {folder}. Give the folder that holds them.")
    return {f"{path.stem}.html": _lesson_page(path, solutions) for path in paths}


class _Renderer(IPythonRenderer):
    def __init__(self, folder: Path) -> None:
        super().__init__(escape=False, exclude_anchor_links=True)
        self._folder = folder

    def inline_math(self, body: str) -> str:
        return convert(body)

    def block_math(self, body: str) -> str:
        return _equation(body)

    def link(self, text: str, url: str, title: str | None = None) -> str:
        return str(super().link(text, re.sub(r"^(\w+)\.ipynb", r"\1.html", url), title))

    def image(self, text: str, url: str, title: str | None = None) -> str:
        if re.fullmatch(r"\w+\.svg", url) and (file := self._folder / url).is_file():
            drawing = b64encode(file.read_bytes()).decode()
            return f'<img src="data:image/svg+xml;base64,{drawing}" alt="{text}">'
        return str(super().image(text, url, title))


def _equation(latex: str) -> str:
    number = re.search(r"\\tag\{(.*?)\}", latex)
    maths = convert(latex.replace(number[0], "") if number else latex, display="block")
    return f'<span class="equation">{maths}{f"({escape(number[1])})" if number else ""}</span>'


def _lesson_page(path: Path, solutions: bool) -> bytes:
    try:
        cells = nbformat.read(path, as_version=4).cells
    except (ValueError, AttributeError) as error:
        raise InputError(
            f"{path.name} is not a notebook ({error!s:.80}). Move it out of the folder."
        ) from None
    markdown, parts = MarkdownWithMath(renderer=_Renderer(path.parent)), []
    for cell in cells:
        if cell.cell_type == "markdown":
            parts.append(
                markdown.render(cell.source if solutions else _SOLUTION.sub("", cell.source))
            )
        # A quiz needs a kernel, and its code would give the answers away.
        elif cell.cell_type == "code" and not cell.source.startswith("# Quiz:"):
            parts += [_code(cell), *map(_output, cell.outputs)]
    title = cells[0].source.partition("\n")[0].lstrip("# ") if cells else path.stem
    return page(title, "\n".join(parts), HtmlFormatter().get_style_defs(".highlight"))


def _code(cell: Any) -> str:
    code: str = highlight(cell.source, PythonLexer(), HtmlFormatter())
    if cell.metadata.get("jupyter", {}).get("source_hidden"):
        return f"<details><summary>Code</summary>{code}</details>"
    return code


def _output(output: Any) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        alt = output.metadata.get("image/png", {}).get("alt", data.get("text/plain", ""))
        return picture(data["image/png"], alt)
    if "text/html" in data:
        return f'<div class="wide">{data["text/html"]}</div>'
    if "text/latex" in data:
        return _equation(data["text/latex"].strip("$").removeprefix(r"\displaystyle"))
    text = output.get("text") or data.get("text/plain") or output.get("evalue", "")
    return f"<pre>{escape(text)}</pre>"
