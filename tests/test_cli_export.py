"""Exporting lessons that a teacher has edited."""

from base64 import b64encode
from io import BytesIO

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from PIL import Image

from yearclass.cli import main
from yearclass.publish import _export
from yearclass.views import Explorer, Line, Panel, Plot, Question, Quiz, Slider

SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'


def picture(kind):
    Image.new("RGB", (3, 2)).save(file := BytesIO(), kind)
    return b64encode(file.getvalue()).decode()


def showing(data):
    return new_code_cell("x", outputs=[new_output("display_data", data)])


@pytest.fixture
def export(tmp_path, monkeypatch, capsys):
    """Export a title and these cells; give the page's content. `.said` is what was printed."""
    monkeypatch.setattr(_export, "claims", list)  # the report's contents are tested elsewhere

    def run(*cells, flags=(), name="mine", status=0):
        cells = [new_markdown_cell(x) if isinstance(x, str) else x for x in ("# Mine", *cells)]
        nbformat.write(new_notebook(cells=cells), tmp_path / f"{name}.ipynb")
        assert main(["export", str(tmp_path / "site"), "--from", str(tmp_path), *flags]) == status
        run.said = capsys.readouterr().err
        if not status:
            text = (tmp_path / "site" / f"{name}.html").read_text(encoding="utf-8")
            return BeautifulSoup(text, "html.parser").main

    return run


def test_pasted_and_linked_pictures_are_built_in(export, tmp_path):
    (tmp_path / "figures").mkdir()
    (tmp_path / "figures" / "my map.svg").write_text(SVG)
    pasted = new_markdown_cell(
        '![a](attachment:a%201.png) <img src="attachment:a 1.png" width="5">',
        attachments={"a 1.png": {"image/png": picture("png")}},
    )
    page = export(pasted, '![b](figures/my%20map.svg)\n\n<img src="./figures/my map.svg">')
    png = f"data:image/png;base64,{picture('png')}"
    svg = f"data:image/svg+xml;base64,{b64encode(SVG.encode()).decode()}"
    assert [x["src"] for x in page("img")] == [png, png, svg, svg] and "Warning" not in export.said


@pytest.mark.parametrize(
    "cell, cause",
    [
        ("![a](attachment:lost.png)", "attachment:lost.png is not in"),
        ("![a](lost.png)", "lost.png is not in"),
        ("![a](https://example.invalid/a.png)", "needs a network"),
        (r"$\frac{a}{$", "is missing"),
        (r"$$\frac{a}$$", "an argument is missing"),
        (r"$\left( a$", "is missing"),
        ("$a}b$", "braces"),
        (r"$\alhpa$", r"\alhpa is unknown"),
        (r"\begin{allign}a\end{allign}", "allign is unknown"),
        (r"$\text{the \alpha level}$", r"inside \text"),
        (r"$$\text{if $a>1$}$$", r"inside \text"),
        (r"$\text{\{a\}}$", r"inside \text"),
        (showing({"text/latex": "$a_$"}), '"a_" cannot be typeset'),
        (showing({"application/pdf": "AA=="}), "application/pdf cannot be shown"),
        ("[data](catch.csv)", "catch.csv is not among"),
        ("[code](equations/absent.py)", "equations/absent.py is not among"),
        ("[there](#nowhere)", "names no section"),
        ("<details><summary>Lösung</summary>1</details>", '"Lösung" is kept'),
        ("<details><summary>Solution</summary>", "no </details>"),
    ],
)
def test_a_slip_is_named_with_its_notebook_and_cell(export, cell, cause):
    page = export(cell, "The rest.")
    (warning,) = [line for line in export.said.splitlines() if line.startswith("Warning")]
    assert "mine.ipynb, cell 2: " in warning and cause in warning
    assert "The rest." in page.text and {x["href"] for x in page("a")} <= {"mine.html"}


@pytest.mark.parametrize("fence", ["", "$$"])
@pytest.mark.parametrize("name", ["align", "align*", "aligned", "eqnarray", "gather", "cases"])
def test_environments_are_typeset_in_rows(export, name, fence):
    equals = {"eqnarray": "&=&", "gather": "="}.get(name, "&=")
    rows = rf"a {equals} b \label{{x}} \\" + f"\nc {equals} d"
    page = export(f"So\n{fence}\\begin{{{name}}}\n{rows}\n\\end{{{name}}}{fence}")
    assert [row.text for row in page("mtr")] == ["a=b", "c=d"]


def test_thousands_take_no_space_and_a_list_does(export):
    assert [x.name for x in export("$33{,}181$ $a, b$")(["mn", "mo"], string=",")] == ["mn", "mo"]


def test_a_formula_may_break_between_terms_but_not_in_brackets_or_after_a_sign(export):
    page = export(r"$$a = -b + (c - d) \qquad e = 1$$")
    assert [x.text for x in page.select(".terms > mrow:not(.terms)")] == [
        *("a", "=−b", "+(c−d)"),
        *("e", "=1"),
    ]


def test_an_equation_keeps_its_number_and_its_text(export):
    page = export(r"\begin{equation}x \text{<b>} \tag{4a}\end{equation}")
    assert page.select_one(".equation").text == "x<b>(4a)" and not page.b


@pytest.mark.parametrize(
    "latex, shown",
    [
        (r"\boldsymbol{\beta x2\epsilon}", "𝜷𝒙𝟐𝝐"),
        (r"\mathbf{AB\Sigma}", "𝐀𝐁𝚺"),
        (r"\mathbb{RA} \mathcal{LN} \mathfrak{Cd}", "ℝ𝔸ℒ𝒩ℭ𝔡"),
        (r"\mathsf{ab} \mathtt{ab} \mathrm{ab}", "𝖺𝖻𝚊𝚋ab"),
        (r"a \not= \overline{SSB}", "a≠SSB"),
        (r"\text{95\% \& a\_b\,\#1~\$}", "95% & a_b #1 $"),
    ],
)
def test_fonts_and_signs_need_nothing_of_the_browser(export, latex, shown):
    assert export(f"$${latex}$$").math.text.replace("\xa0", " ") == shown
    assert "Warning" not in export.said


def test_each_kind_of_output_is_rendered(export):
    error = new_output("error", ename="E", evalue="", traceback=["\x1b[31mKeyError\x1b[0m: <age>"])
    page = export(
        showing({"image/svg+xml": SVG, "text/plain": "a map"}),
        showing({"image/jpeg": picture("jpeg"), "text/plain": "a fish"}),
        showing({"text/markdown": "**bold** $x^2$", "text/plain": "<Markdown object>"}),
        showing({"text/latex": r"\begin{align}a&=b\end{align}"}),
        new_code_cell("x", outputs=[error, new_output("stream", text="1 < 2")]),
    )
    kinds = [(x["src"].partition(";")[0], x["alt"]) for x in page("img")]
    assert kinds == [("data:image/svg+xml", "a map"), ("data:image/jpeg", "a fish")]
    assert page.strong.text == "bold" and page.msup and page.mtr and "object" not in page.text
    assert "KeyError: <age>" in page.text and "1 < 2" in page.text


@pytest.mark.parametrize(
    "solution",
    [
        "<details><summary>Solution</summary>\n\nsecret\n</details>",
        "<details><summary><b>Solution</b></summary>\n\nsecret\n</details>",
        '<DETAILS open class="x">\n\n<Summary id="y"> SOLUTIONS: </Summary>secret</DETAILS >',
        "<details>\n<summary>Show the **answer** to 2</summary>\n\nsecret\n\n</details>",
        "Well? <details><summary>Solution</summary>\n\nfirst\n\nsecret\n</details>",
        "1. Well?\n   <details><summary>Solution</summary>\n\n   secret\n   </details>",
        "<details><summary>Solution</summary><details><summary>Why</summary>a</details>\n\n"
        "secret</details>",
        "<details><summary>Hint</summary><details><summary>Solution</summary>secret</details>"
        "</details>",
    ],
)
def test_a_solution_is_left_out_or_folded_however_it_is_written(export, solution):
    text = f"Before.\n\n{solution}\n\nAfter."
    page = export(text, showing({"text/markdown": text}), showing({"text/html": text}))
    assert "secret" not in str(page) and page.text.count("After.") == 3
    page = export(text, flags=["--solutions"])
    assert "secret" in page.details.text and "After." not in page.details.text


@pytest.mark.parametrize(
    "name, kept",
    [
        ("The resolution of the survey", True),
        ("Dissolution of otoliths", True),
        ("Unanswered questions", True),
        ("Solutions", False),
        ("Show solution", False),
        ("_Answers_", False),
        ("ModelAnswer2", False),
        ("Figure<br>solution", False),
        ("Resolution: the solution", False),
    ],
)
def test_a_word_that_only_holds_solution_does_not_make_one(export, name, kept):
    page = export(f"<details><summary>{name}</summary>inside</details>")
    assert ("inside" in page.text) == ("is kept" in export.said) == kept


def test_paragraphs_for_jupyterlab_go_with_their_code(export):
    page = export("A.\n\nIn JupyterLab, try\nthis.\n```python\na = 1\n\nb = 2\n```\n\nB.")
    assert page.text.split() == ["Mine", "A.", "B."]


def test_the_stored_picture_of_an_explorer_does_not_ask_to_be_run(export):
    def line(k):
        return Plot(Panel("Line", [Line([0, 1], [0, k])], x="x", y="y"))

    data, metadata = Explorer(line, k=Slider("Slope", 1, 0, 2))._stored()
    page = export(new_code_cell("x", outputs=[new_output("display_data", data, metadata=metadata)]))
    assert page.img["alt"].endswith("Settings: Slope = 1.") and "still picture" in page.text
    assert "notebook" not in str(page)


def test_links_reach_sections_of_other_lessons(export):
    export("## 2. What's $M$?", name="a b")
    page = export("[1](a%20b.ipynb#2.-What's-$M$?) [2](./a%20b.ipynb#2-whats-m) [3](#Mine)")
    assert [x["href"] for x in page("a")] == [*["a%20b.html#2-whats-m"] * 2, "mine.html#mine"]
    assert [x["href"] for x in page.parent("a", string="Previous")] == ["a%20b.html"]


def test_a_linked_file_of_equations_gets_a_page(export, tmp_path):
    def shown(name):
        text = (tmp_path / "site" / name).read_text(encoding="utf-8")
        return BeautifulSoup(text, "html.parser").select_one(".highlight")

    (tmp_path / "equations").mkdir()
    (tmp_path / "equations" / "rikhter.py").write_text("# My Z′ <b>\n", encoding="utf-8")
    page = export("[1](../helpers/yearclass/equations/jones.py) [2](equations/rikhter.py)")
    ours, edited = (shown(link["href"]) for link in page("a"))
    assert ours.find("span", string="corrected_F") and edited.text.strip() == "# My Z′ <b>"
    assert len(list(tmp_path.glob("site/equations-*"))) == 2 and "Warning" not in export.said


def test_worksheets_stay_off_the_site_and_leave_no_dead_link(export, tmp_path):
    (tmp_path / "worksheets").mkdir()
    key = new_notebook(cells=[new_markdown_cell("# The homework key")])
    nbformat.write(key, tmp_path / "worksheets" / "review.ipynb")
    page = export("Try [the review](worksheets/review.ipynb).", name="10_last")
    assert "Try the review." in page.text and not page.a and "Warning" not in export.said
    assert not list(tmp_path.glob("site/**/review*"))
    assert not any(b"homework key" in path.read_bytes() for path in tmp_path.glob("site/*"))
    assert ">10. Mine<" in (tmp_path / "site" / "index.html").read_text(encoding="utf-8")


def front_page(folder):
    return BeautifulSoup((folder / "site/index.html").read_text(encoding="utf-8"), "html.parser")


def test_a_teachers_front_page_claims_nothing_and_sorts_by_number(export, tmp_path):
    for name in ("10_c", "2_b", "01_a"):
        export(new_markdown_cell("Text", metadata={"yearclass": "a slip"}), name=name)
    page = front_page(tmp_path)
    assert [x.text for x in page.select(".lessons li h3")] == ["1. Mine", "2. Mine", "10. Mine"]
    assert page.h1.text == "Lessons" and not page.img and not page.select(".ways")


@pytest.mark.parametrize("drawn", [True, False], ids=["stored", "in Markdown"])
def test_the_front_page_has_the_map_and_each_lessons_picture_and_line(export, tmp_path, drawn):
    (tmp_path / "course_map.svg").write_text(SVG)
    cover = showing({"image/png": picture("png")}) if drawn else "![a](course_map.svg)"
    cover = cover if drawn else new_markdown_cell(cover)
    cover.metadata["yearclass"] = {"cover": True, "line": "<b>{{ 6 * 7 }}</b>"}
    export(showing({"image/jpeg": picture("jpeg")}), cover)
    course_map, shown = (x["src"] for x in front_page(tmp_path)("img"))
    assert course_map.endswith(b64encode(SVG.encode()).decode())
    assert shown.endswith(picture("png")) if drawn else shown == course_map
    assert front_page(tmp_path).select_one(".lessons p").text == "<b>{{ 6 * 7 }}</b>"


@pytest.mark.parametrize("flags", [[], ["--solutions"]])
def test_what_happens_is_kept_and_the_end_of_the_core_is_marked(export, flags):
    fold = "<details><summary>What happens</summary>\n\nIt *falls*.\n\n</details>"
    page = export(fold, "> **End of the core.** Rest.", "> A quote.", flags=flags)
    assert page.select_one(".happens em").text == "falls" and "Warning" not in export.said
    assert [x.text.strip() for x in page.select(".core-end")] == ["End of the core. Rest."]


def test_a_drawing_is_a_figure_unless_it_stands_in_a_sentence(export, tmp_path):
    (tmp_path / "a.svg").write_text(SVG)
    page = export("![alone](a.svg)", "Press ![icon](a.svg) now.")
    assert [x["alt"] for x in page.select(".wide img")] == ["alone"]


def test_a_still_quiz_lists_its_questions_and_their_options(export):
    quiz = Quiz(Question("Is it <b>?", "no", options=["yes", "no"]), Question("How many?", 42))
    items = export(showing(quiz._stored()[0])).select(".questions li")
    assert [" ".join(x.text.split()) for x in items] == ["Is it <b>? ○ yes ○ no", "How many?"]


def test_a_lesson_called_index_keeps_its_file(export, tmp_path):
    assert "My own." in export("My own.", name="index").text
    assert 'href="index.html"' in (tmp_path / "site/yearclass-index.html").read_text("utf-8")


def test_exporting_again_replaces_only_our_own_files(export, tmp_path):
    export("First.")
    assert "Second." in export("Second.").text
    (theirs := tmp_path / "site" / "index.html").write_text("my home page")
    export("Third.", status=1)
    assert f": index.html would be replaced in {theirs.parent}." in export.said
    assert theirs.read_text() == "my home page"
    assert "Third." in export("Third.", flags=["--overwrite"]).text


def test_a_live_export_folds_code_obeys_the_flag_and_knows_its_own_files(export, tmp_path):
    cells = [
        "Check your answers in the boxes below, before you open a solution.\n\n```python\na\n```",
        "<details><summary>Solution</summary>secret</details>",
        new_code_cell("from yearclass.views import Question, Quiz"),
        new_code_cell("# Quiz: it gives the answer away\nQuiz(Question('How many?', 6 * 7))"),
    ]
    page = export(*cells, flags=["--live"])
    assert page.p.text == "Check your answers in the boxes below." and "secret" not in str(page)
    assert "How many?" in page.select_one(".live-quiz").text and "6 * 7" not in page.text
    assert len(page.select(".highlight")) == len(page.select("details:not([open]) .highlight")) == 2
    needed = [x.get("src") or x["href"] for x in page.parent.parent.head(["script", "link"])]
    assert needed and all((tmp_path / "site" / name).is_file() for name in needed)
    page = export(*cells[:2], flags=["--live", "--solutions"])
    assert "secret" in page.text and "open a solution" in page.text and "Wrote" not in export.said
