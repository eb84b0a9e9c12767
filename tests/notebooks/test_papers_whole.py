"""Each paper's lesson holds all of its numbered equations, tables and figures."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from importlib import import_module

import pytest
from bs4 import BeautifulSoup

import lessons
from yearclass.publish._maths import displayed


@dataclass
class Paper:
    """The counts are read off the paper, which numbers each kind from 1."""

    name: str
    lesson: str
    equations: int
    tables: int
    figures: int

    @property
    def cells(self):
        return lessons.read(lessons.find(self.lesson)).cells


PAPERS = [
    Paper("rikhter", "01", equations=0, tables=2, figures=0),
    Paper("yamanaka", "02", equations=14, tables=2, figures=0),
    Paper("jones", "03", equations=1, tables=7, figures=0),
    Paper("borisov", "04", equations=13, tables=3, figures=0),
    Paper("tretyak", "05", equations=41, tables=1, figures=7),
]
each_paper = pytest.mark.parametrize("paper", PAPERS, ids=lambda paper: paper.name)


def numbered_displays(paper):
    """By the tag's number and remark, such as (11, "as printed"). Our own tags have a letter."""
    displays = re.findall(r"\$\$(.*?)\$\$", lessons.prose(lessons.find(paper.lesson)))
    return {
        (int(number), remark): latex
        for latex in displays
        for number, remark in re.findall(r"\\tag\{(\d+)(?:, ([a-z ]+))?\}", latex)
    }


def outputs_named(paper, pattern, number):
    """The outputs of the cells whose first line names this table or figure."""
    for cell in paper.cells:
        named = re.search(rf"{pattern} (\d+)(?: (?:to|and) (\d+))?", cell.source.partition("\n")[0])
        if cell.cell_type == "code" and named:
            first, last = int(named[1]), int(named[2] or named[1])
            if first <= number <= last:
                yield from (output.get("data", {}) for output in cell.outputs)


@each_paper
def test_each_numbered_equation_is_typeset_under_its_number_and_no_other_is(paper):
    displays = numbered_displays(paper)
    assert {number for number, _ in displays} == set(range(1, paper.equations + 1))
    for latex in displays.values():
        assert ">=</mo>" in displayed(latex)


@each_paper
def test_a_wrong_equation_is_shown_as_printed_and_as_corrected(paper):
    displays = numbered_displays(paper)
    for claim in import_module(f"yearclass.papers.{paper.name}").claims():
        if (found := re.fullmatch(r"Eq\. (\d+)", claim.source)) and claim.verdict == "misprint":
            forms = [displays.get((int(found[1]), form)) for form in ("as printed", "corrected")]
            assert all(forms), claim.source
            printed, corrected = (latex.partition(r"\tag")[0].strip() for latex in forms)
            assert printed != corrected, claim.source


@each_paper
def test_each_printed_table_can_be_read_in_full(paper):
    files = sorted((lessons.ROOT / "data" / paper.name).glob("table*.csv"))
    assert len(files) == paper.tables
    for number, file in enumerate(files, 1):
        _, *rows = csv.reader(file.read_text(encoding="utf-8").splitlines())
        printed = Counter(
            text for row in rows for text in row[1:] if re.fullmatch(r"-?[\d.]+", text)
        )
        html = "".join(x.get("text/html", "") for x in outputs_named(paper, "Tables?", number))
        text = BeautifulSoup(html, "html.parser").get_text(" ").replace("−", "-")
        shown = Counter(re.findall(r"-?\d+(?:\.\d+)?", text))
        assert printed and not printed - shown, file.name


@each_paper
def test_each_figure_is_drawn(paper):
    drawn = {
        number
        for number in range(1, 10)
        if any("image/png" in data for data in outputs_named(paper, r"Figs?\.", number))
    }
    assert drawn == set(range(1, paper.figures + 1))
