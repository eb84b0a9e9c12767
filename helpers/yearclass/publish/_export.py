"""The lessons as a small site: a page for each, an index and the report."""

import asyncio
import os
import re
import sys
from base64 import b64encode
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import nbformat
from bs4 import BeautifulSoup
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from yearclass._core.doubts import collected_warnings, warn
from yearclass._core.errors import InputError
from yearclass._core.html_page import GENERATOR, filled
from yearclass._core.resources import NOTEBOOKS
from yearclass.papers import claims
from yearclass.publish._cells import Cell
from yearclass.publish._handout import EQUATIONS, LINK_TO_EQUATIONS
from yearclass.publish._maths import SCRIPT, page
from yearclass.publish._report_page import report_page

_MOST_KERNELS = 4
_STYLE = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")
_SLIDES_STYLE, _SLIDES = (
    Path(__file__).with_name(f"_slides.{x}").read_text(encoding="utf-8") for x in ("css", "js")
)


class _Lesson:
    def __init__(self, path: Path) -> None:
        self.path, self.file = path, f"{path.stem}.html"
        # Bytes of a file's name that the locale cannot decode must not reach a page as they are.
        self.url = quote(os.fsencode(self.file))
        self.stem = path.stem.encode(errors="surrogateescape").decode(errors="replace")
        try:
            self._source = nbformat.read(path, as_version=4).cells
        except (ValueError, AttributeError, TypeError, nbformat.ValidationError) as error:
            raise InputError(
                f"{path.name} is not a notebook ({error!s:.80}). Move it out of the folder."
            ) from None
        number = re.match(r"0*(\d+)", path.name)  # the text calls lessons by their numbers
        self.number = number[1] if number else ""
        self.line = next(filter(None, (_metadata(cell, "line") for cell in self._source)), "")
        self.downloads = any(_metadata(cell, "download") for cell in self._source)
        self.cells: list[BeautifulSoup] = []
        self.ids: set[str] = set()

    @contextmanager
    def printing_warnings(self, index: int) -> Iterator[None]:
        with collected_warnings() as doubts:
            yield
        for doubt in doubts:
            print(f"Warning: {self.path.name}, cell {index + 1}: {doubt}", file=sys.stderr)

    def render(self, outputs: dict[int, str], *, live: bool, solutions: bool) -> None:
        for i, source in enumerate(self._source):
            cell = Cell(source, self.path.parent, live=live, solutions=solutions)
            try:
                with self.printing_warnings(i):
                    self.cells.append(cell.html(outputs.get(i)))
            except (AttributeError, KeyError, TypeError, ValueError) as error:
                raise InputError(
                    f"{self.path.name}, cell {i + 1} is damaged ({error!r:.80}). Replace that cell."
                ) from None
        self.ids = {x.get("id") or x["name"] for x in self.select("[id], a[name]")}
        for heading in self.select(":is(h1, h2, h3, h4, h5, h6):not([id])"):
            name = _slug(heading.text) or "section"
            while name in self.ids:
                name += "-again"
            self.ids.add(name)
            heading["id"] = name
        h1 = next(self.select("h1"), None)
        self.title = self.name = str(h1.text) if h1 else self.stem
        if h1 and self.number and not re.match(r"(?i)\s*(lesson )?\d", self.title):
            h1.insert(0, f"Lesson {self.number}. ")
            self.name = h1.text

    def select(self, selector: str) -> Iterator[Any]:
        return (tag for cell in self.cells for tag in cell.select(selector))

    def cover(self) -> str:
        """The address of its picture. A live page lacks the stored one, so it is made again."""
        for source in (cell for cell in self._source if _metadata(cell, "cover")):
            cell = Cell(source, self.path.parent, live=False, solutions=False)
            with collected_warnings():  # they were printed with the lesson
                if image := cell.html(None).select_one("img[src^='data:']"):
                    return str(image["src"])
        return ""


def _metadata(cell: Any, name: str) -> Any:
    ours = cell.get("metadata", {}).get("yearclass")
    return ours.get(name) if isinstance(ours, dict) else None


def site(folder: Path, *, solutions: bool, live: bool) -> dict[str, bytes]:
    """By file name."""
    paths = sorted(folder.glob("*.ipynb"))
    paths.sort(key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(9), path.name))
    if not (lessons := list(map(_Lesson, paths))):
        raise InputError(f"There are no notebooks in {folder}. Give the folder that holds them.")
    files, head = {}, ""
    outputs: list[dict[int, str]] = [{} for _ in lessons]
    if live:
        from yearclass.publish import _browser_explorers

        mark = f"/*{GENERATOR}*/\n".encode()  # so that a later export knows these files for ours
        files = {name: mark + x for name, x in _browser_explorers.assets().items()}
        head = _browser_explorers.HEAD
        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_KERNELS)) as threads:
            outputs = list(threads.map(_run, lessons))
    for lesson, its_outputs in zip(lessons, outputs, strict=True):
        lesson.render(its_outputs, live=live, solutions=solutions)

    taken = {lesson.file.lower() for lesson in lessons}
    index, report = (f"{'yearclass-' * (x in taken)}{x}" for x in ("index.html", "report.html"))
    home = f'<a href="{index}">All lessons</a>'
    style = _STYLE + HtmlFormatter().get_style_defs(".highlight")
    to_report = f'<a href="{report}">Report</a>'
    files |= (equations := _link_equations(lessons, home + to_report, style))
    for i, lesson in enumerate(lessons):
        _mend_links(lesson, lessons, {index, report, *equations})
        _add_contents(lesson)
        near = {"Previous": lessons[:i][-1:], "Next": lessons[i + 1 : i + 2]}
        top = "".join(f'<a href="{x.url}">{way}</a>' for way in near for x in near[way])
        foot = "".join(
            f'<a href="{x.url}">{way}: {escape(x.name)}</a>' for way in near for x in near[way]
        )
        body = (
            f'<nav aria-label="Course">{home}{top}{to_report}</nav>\n'
            f"<main>{''.join(map(str, lesson.cells))}</main>\n"
            f'<nav aria-label="Where next">{foot}{home}</nav>{SCRIPT}'
        )
        body += f"<script>{_SLIDES}</script>"
        files[lesson.file] = page(lesson.name, body, style + _SLIDES_STYLE, head)
    files[report] = report_page(claims(), f"<nav>{home}</nav>", files)
    files[index] = _front_page(lessons, folder / "course_map.svg", report=report, live=live)
    return files


def _run(lesson: _Lesson) -> dict[int, str]:
    from yearclass.publish._browser_explorers import live_outputs

    if lesson.downloads:  # a live explorer would carry data that we may not pass on
        return {}
    try:
        return live_outputs(lesson.path)
    finally:
        with suppress(RuntimeError):  # Jupyter opens a loop for the thread, and never closes it
            asyncio.get_event_loop().close()


def _slug(heading: str) -> str:
    """JupyterLab's name for a heading, and GitHub's, come to the same as the heading itself."""
    return "-".join(re.findall(r"[^\W_]+", re.sub(r"['’.$_]", "", heading.lower())))


def _link_equations(lessons: list[_Lesson], links: str, style: str) -> dict[str, bytes]:
    """Point each link to a file of equations at a page that shows it, and return those pages."""
    sources, users = {}, defaultdict[str, dict[str, str]](dict)
    for lesson, link in ((x, link) for x in lessons for link in x.select("a[href]")):
        address = link["href"].replace(LINK_TO_EQUATIONS, "equations/")
        if not (found := re.fullmatch(r"(?:\./)?(equations/(\w+)\.py)", address)):
            continue
        copies = (folder / found[1] for folder in (lesson.path.parent, EQUATIONS.parent))
        if source := next(filter(Path.is_file, copies), None):
            link["href"] = file = f"equations-{found[2]}.html"
            sources[file] = found[1], source
            users[file][lesson.url] = escape(lesson.name)
    pages = {}
    for file, (title, source) in sources.items():
        back = "".join(f'<a href="{url}">{name}</a>' for url, name in users[file].items())
        code = highlight(source.read_bytes(), PythonLexer(), HtmlFormatter())
        body = f'<nav aria-label="Course">{links}{back}</nav><main><h1>{title}</h1>{code}</main>'
        pages[file] = page(title, body + SCRIPT, style)
    return pages


def _mend_links(lesson: _Lesson, lessons: list[_Lesson], others: set[str]) -> None:
    by_name = {x.stem + suffix: x for x in lessons for suffix in (".ipynb", ".html")} | {"": lesson}
    for i, cell in enumerate(lesson.cells):
        with lesson.printing_warnings(i):
            for link in cell.select("a[href]"):
                _mend_link(link, by_name, others)


def _mend_link(link: Any, by_name: dict[str, _Lesson], others: set[str]) -> None:
    address = unquote(str(link["href"]))
    name, _, section = address.removeprefix("./").partition("#")
    if re.match(r"[a-zA-Z]+:|//", address) or name in others:
        return
    if not (target := by_name.get(name)):
        if not name.startswith("worksheets/"):  # they need Jupyter, so none is exported
            warn(f"{name} is not among the exported lessons, so it is unlinked.", "link-removed")
        link.unwrap()
        return
    link["href"] = target.url
    if found := next((x for x in (section, _slug(section)) if x in target.ids), None):
        link["href"] = f"{target.url}#{quote(found)}"
    elif section:
        warn(f"The link {address} names no section, so it leads to the top.", "section-missing")


def _add_contents(lesson: _Lesson) -> None:
    if not (headings := [x for x in lesson.select("h2, h3") if not x.find_parent("details")]):
        return
    items = "".join(
        f'<li class="{x.name}"><a href="#{quote(x["id"])}">'
        f"{re.sub(r'</?a( [^>]*)?>', '', x.decode_contents())}</a></li>"
        for x in headings
    )
    html = f'<details class="contents"><summary>Contents</summary><ul>{items}</ul></details>'
    contents = BeautifulSoup(html, "html.parser")
    if title := next(lesson.select("h1"), None):
        title.insert_after(contents)
    else:
        lesson.cells[0].insert(0, contents)


def _front_page(lessons: list[_Lesson], drawing: Path, **values: object) -> bytes:
    course = {x.name for x in NOTEBOOKS.glob("[0-9]*.ipynb")} <= {x.path.name for x in lessons}
    title = "How fish are counted from their catches" if course else "Lessons"
    svg = b64encode(drawing.read_bytes()).decode() if drawing.is_file() else ""
    values |= {"map": svg and f"data:image/svg+xml;base64,{svg}", "title": title, "course": course}
    return page(title, filled(__file__, lessons=lessons, **values) + SCRIPT, _STYLE)
