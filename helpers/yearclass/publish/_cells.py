"""One cell of a lesson as HTML. nbconvert renders its Markdown, pictures and stored outputs."""

import re
from collections.abc import Callable
from functools import cache
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from bs4 import BeautifulSoup, Comment
from nbconvert import HTMLExporter
from nbconvert.filters.markdown_mistune import InvalidNotebook, IPythonRenderer, MarkdownWithMath
from nbformat import from_dict, v4

from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass.notebook_saving import FIGURE_TITLE
from yearclass.publish import _maths, _prose
from yearclass.views._style import ROW_HEIGHT, WIDTH

# In order of preference. Widgets and scripts are left out, as they need a kernel or a network.
_FORMATS = (
    *("image/svg+xml", "image/png", "image/jpeg"),
    *("text/html", "text/markdown", "text/latex", "text/plain"),
)
# How the stored text of our explorers, quizzes and forms begins.
_EXPLORER, _QUIZ, _FORM = "Explorer:", "Form: run the notebook to check", "Form: run the notebook"
_STILL = '<p class="aside">This is a still picture. Its controls do not move on this page.</p>'
_OWN_FILE = (
    '<p class="notice">This page shows the simulated example. To analyse a file of your own, you '
    "need to open this lesson in Jupyter.</p>"
)


class Cell(IPythonRenderer):
    """What cannot be shown as it was meant is warned of."""

    def __init__(self, cell: Any, folder: Path, *, live: bool, solutions: bool) -> None:
        super().__init__(escape=False, exclude_anchor_links=True)
        self._cell, self._folder = cell, folder
        self._is_live, self._solutions = live, solutions

    def html(self, live_output: str | None) -> BeautifulSoup:
        if self._cell.cell_type == "markdown":
            source = self._cell.source
            text = _prose.for_the_web(source, live=self._is_live, solutions=self._solutions)
            html = self._markdown(text)
        elif self._cell.cell_type == "code":
            stored = map(self._output, self._cell.outputs)
            html = self._code() + (self._censored(live_output) if live_output else "".join(stored))
        else:
            html = ""
        soup = BeautifulSoup(html, "html.parser")
        for comment in soup.find_all(string=lambda text: isinstance(text, Comment)):
            comment.extract()
        for table in soup.find_all("table"):
            if not table.find_parent(class_="mathjax_ignore"):
                table.wrap(soup.new_tag("div", attrs={"class": "wide"}))
        for code in soup.find_all(class_="highlight") if self._is_live else ():
            if not code.find_parent("details"):
                fold = code.wrap(soup.new_tag("details", attrs={"class": "code"}))
                fold.insert(0, soup.new_tag("summary", string="Code"))
        for image in soup.select("img[src]:not([src^='data:'])"):
            self._embed(image)
        for tag in soup.select("details:has(> summary), blockquote, p:has(> img)"):
            if tag.name == "details" and tag.select("summary")[0].text.strip() == _prose.HAPPENS:
                tag["class"] = "happens"
            elif tag.name == "blockquote" and tag.text.strip().startswith("End of the core"):
                tag["class"] = "core-end"
            elif not tag.text.strip() and tag.select("img:only-child[src^='data:image/svg']"):
                tag["class"] = "wide figure"
        return soup

    def inline_math(self, body: str) -> str:
        return self._typeset(_maths.inline, body)

    def block_math(self, body: str) -> str:
        return self._typeset(_maths.displayed, body)

    def latex_environment(self, name: str, body: str) -> str:
        return self.block_math(rf"\begin{{{name}}}{body}\end{{{name}}}")

    def _embed_image_or_attachment(self, src: str) -> str:
        return src  # left to _embed, which also meets the pictures in <img> tags

    def _typeset(self, convert: Callable[[str], str], latex: str) -> str:
        try:
            return convert(latex)
        except InputError as error:
            warn(f"{error} The page shows its source.", "latex-not-typeset")
            return f"<code>{escape(latex)}</code>"

    def _markdown(self, text: str) -> str:
        html = MarkdownWithMath(renderer=self).render(self._censored(text))
        html = re.sub(r"(</math>)(</span>)([.,;:])", r"\1\3\2", html)  # no line starts with a stop
        # A browser ends a paragraph where a folded part begins, and our parser does not.
        return re.sub(r"(?is)(<p>(?:(?!</p>).)*?)(?=<details\b)", r"\1</p>", html)

    def _censored(self, text: str) -> str:
        return text if self._solutions else _prose.without_solutions(text)

    def _embed(self, image: Any) -> None:
        embedder = IPythonRenderer(
            embed_images=True, path=str(self._folder), attachments=self._cell.get("attachments")
        )
        name = unquote(image["src"])
        if re.match(r"(https?:)?//", name):
            text = f"The picture {name} needs a network. Paste it in to have it offline."
            warn(text, "picture-on-the-web")
            return
        try:
            found = re.search(r'src="(data:[^"]*)', embedder.image("", name))
        except (InvalidNotebook, OSError):
            found = None
        if found:
            image["src"] = found[1]
        else:
            text = f"The picture {name} is not in the notebook or its folder. Paste it in."
            warn(text, "picture-missing")
            image.replace_with(f"[Missing picture: {image.get('alt') or name}]")

    def _code(self) -> str:
        source = self._cell.source
        # A quiz's code would give the answers away, and a form's is of no use without the form.
        is_form = any(_text(output).startswith(_FORM) for output in self._cell.outputs)
        if is_form or source.startswith("# Quiz:") or not source.strip():
            return ""
        code = self.block_code(source, "python")
        if not (self._is_live or self._cell.metadata.get("jupyter", {}).get("source_hidden")):
            return code
        purpose = re.match(r"# (?:Figure|Explorer|Table|Check|Set-up)(: .*)", source)
        label = f"Code{escape(purpose[1]) if purpose else ''}"
        return f'<details class="code"><summary>{label}</summary>{code}</details>'

    def _output(self, output: Any) -> str:
        text, data = _text(output), output.get("data", {})
        if text.startswith(_QUIZ):
            questions = re.split(r"\n\d+\. ", text)[1:]
            items = "".join(f"<li>{escape(question)}</li>" for question in questions)
            return f'<p><b>Questions</b></p><ol class="questions">{items}</ol>'
        if text.startswith(_FORM):
            table = data.get("text/html", "").partition("</p>")[2]
            return f"{_OWN_FILE}{table}" if "Simulated example" in text else str(table)
        match next((name for name in _FORMATS if name in data), None):
            case "text/html":
                html = self._censored(data["text/html"])
                return _maths.FOR_MATHJAX.sub(lambda found: self.inline_math(found[1]), html)
            case "text/markdown":
                return self._markdown(data["text/markdown"])
            case "text/latex":
                latex = data["text/latex"].strip()
                if whole := re.fullmatch(r"\$+(?:\\displaystyle)?([^$]*)\$+", latex):
                    return self.block_math(whole[1])
                return self._markdown(latex)
            case None if data:
                types = ", ".join(data)
                warn(f"An output of type {types} cannot be shown offline.", "output-not-shown")
                return ""
            case str(name):
                about = {"alt": text} | output.metadata.get(name, {})
                output = from_dict(output | {"data": {name: data[name]}, "metadata": {name: about}})
        notebook = v4.new_notebook()
        notebook.cells = [v4.new_code_cell()]
        notebook.cells[0].outputs = [output]
        soup = BeautifulSoup(_exporter().from_notebook_node(notebook)[0], "html.parser")
        for image in soup.select(".output_svg img"):
            image["alt"] = about["alt"]
        shown = "".join(map(str, soup.find_all("pre")))
        ours = ""
        if text.startswith((FIGURE_TITLE, _EXPLORER)):  # _page.js stacks its panels on a phone
            caption = escape(text.partition("\nRun the notebook")[0].partition("\n")[2])
            ours = f' data-row-shape="{ROW_HEIGHT / WIDTH:.4f}" data-caption="{caption}"'
        shown += "".join(f'<div class="wide figure"{ours}>{x}</div>' for x in soup.find_all("img"))
        return shown + _STILL * text.startswith(_EXPLORER)


def _text(output: Any) -> str:
    return str(output.get("data", {}).get("text/plain", ""))


@cache
def _exporter() -> HTMLExporter:
    exporter = HTMLExporter(template_name="basic", exclude_input=True, default_preprocessors=[])
    exporter.log.setLevel("ERROR")  # it warns that an SVG has no alt text, which we add afterwards
    return exporter
