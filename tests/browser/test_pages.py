"""The app, the report and the exported lessons, in Chromium."""

import re
import shutil
from contextlib import redirect_stderr
from http.client import HTTPConnection
from io import StringIO
from urllib.parse import unquote, urldefrag

import nbformat
import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

import lab
import lessons
from yearclass.cli import main
from yearclass.publish import _export

UNSOUND_IMAGES = "images => images.filter(x => !x.naturalWidth || !x.alt).length"
# The lessons also speak of the cells of tables, so the word alone is no fault.
OF_NOTEBOOKS = (
    r"(?i).{0,30}(?:notebook|jupyterlab|kernel|run all|\bform(?::| below)"
    r"|\b(?:run\w* (?:the|this|a|all)|next|new|code) cell|cell (?:above|below)).{0,30}"
)


def open_offline(page, path):
    """Open a file, and check that it asks for nothing else and shows every picture."""
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.context.set_offline(True)
    page.goto(path.as_uri())
    assert [url for url in asked if not url.startswith("data:")] == [path.as_uri()]
    assert page.locator("img").count() and page.locator("img").evaluate_all(UNSOUND_IMAGES) == 0


@pytest.mark.exhaustive
def test_the_app_hides_code_and_keeps_controls_and_quiz_live(page, tmp_path):
    with lab.serve(tmp_path, "app") as server:
        connection = HTTPConnection("127.0.0.1", int(server["port"]))
        connection.request("GET", "/voila/render/00_start_here.ipynb")
        with connection.getresponse() as response:
            assert server["hostname"] == "127.0.0.1" and response.status in (302, 403)
        connection.close()

        page.goto(f"{server['url']}voila/render/00_start_here.ipynb?token={server['token']}")
        explorer = page.locator(".yearclass-explorer").first
        expect(explorer.locator("img[src]")).to_be_visible()
        lab.changing_picture(
            explorer, lambda: explorer.get_by_role("slider").first.press("ArrowRight")
        )
        assert "Explorer(" not in page.inner_text("body")
        # Voilà draws plain figures with JupyterLab's renderer, which ignores their alt text.
        assert page.locator(":not(.jp-RenderedImage) > img").evaluate_all(UNSOUND_IMAGES) == 0
        expect(page.locator("mjx-container").first).to_be_visible()
        quiz = page.locator(".yearclass-quiz")
        quiz.get_by_role("textbox").first.fill("1e12")
        quiz.get_by_role("textbox").first.press("Enter")
        expect(quiz.get_by_role("status")).to_contain_text("Too high")


def test_the_report_works_offline_and_filters_by_verdict(page, tmp_path):
    assert main(["report", "--html", str(tmp_path / "report.html")]) == 0
    open_offline(page, tmp_path / "report.html")
    assert page.locator("img").count() == page.get_by_text("Verdict.", exact=True).count() == 5
    last = page.locator("#verdicts p").last.bounding_box()
    assert last["y"] + last["height"] < 600  # all five verdicts are on the first screen
    for box in page.get_by_role("checkbox").all():
        box.set_checked(box.get_attribute("value") == "misprint")
    shown = page.locator("#claims tbody tr:visible:not(:has([colspan]))").all_inner_texts()
    beneath = page.locator("#claims tr:visible:has([colspan])")  # the typeset equations
    assert set(beneath.evaluate_all("rows => rows.map(x => x.dataset.verdict)")) == {"misprint"}
    assert f"misprint ({len(shown)})" in page.inner_text("fieldset")
    assert all("misprint" in row for row in shown) and any("32288" in row for row in shown)


@pytest.mark.exhaustive
def test_an_analysis_works_offline_and_keeps_a_users_text_as_text(page, shared, tmp_path):
    name = "<img src=x onerror=alert(1)>"
    folder = shutil.copytree(shared / "stocks/north-sea-cod", tmp_path / "R&D's cod")
    survey = folder / "survey.dat"
    survey.chmod(0o644)
    survey.write_bytes(survey.read_bytes().replace(b"IBTS_Q1_gam", name.encode()))
    flags = ["--plus-group", "--replicates", "20", "--html", str(tmp_path / "cod.html")]
    assert main(["analyse", str(folder), *flags]) == 0
    open_offline(page, tmp_path / "cod.html")
    assert page.inner_text("h1") == "R&D's cod" and f"tuned to {name}" in page.inner_text("body")
    assert page.locator("script, img[onerror]").count() == 0
    warnings, result = page.locator(".warnings"), page.locator("img").first
    assert "retrospective bias is large" in warnings.inner_text()
    assert warnings.bounding_box()["y"] < result.bounding_box()["y"] < 600
    drawn = " ".join(page.locator("img").evaluate_all("images => images.map(x => x.alt)"))
    for part in (
        "95% interval",
        "Catch by",
        "F at age",
        "residuals",
        "run by run",
        "Yield",
        "Jones",
    ):
        assert part in drawn
    assert "Yamanaka" not in drawn and "Yamanaka: It needs" in page.inner_text("body")
    assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    with redirect_stderr(StringIO()) as said:
        assert main(["export", str(folder), "--solutions"]) == 0
    assert "Warning" not in said.getvalue()
    return folder


def test_every_exported_page_stands_alone_on_a_phone(page, site):
    faults, ids, links = [], {}, set()
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.route(
        lambda url: not url.startswith(f"{site.as_uri()}/"),
        lambda route: (faults.append(route.request.url), route.abort()),
    )
    page.set_viewport_size({"width": 375, "height": 700})
    for path in sorted(site.iterdir()):
        page.goto(path.as_uri())
        page.evaluate("document.querySelectorAll('details').forEach(x => x.open = true)")
        assert page.evaluate("document.documentElement.scrollWidth") <= 375, path.name
        assert page.locator("img").evaluate_all(UNSOUND_IMAGES) == 0
        text = page.inner_text("body")
        assert re.findall(OF_NOTEBOOKS, text) == [], path.name
        page.locator(".highlight").evaluate_all("code => code.forEach(x => x.remove())")
        assert re.findall(r"\\[a-z{}]+|\$", page.inner_text("body")) == [], path.name
        assert page.locator("math").count() or path.name.startswith(("index", "equations-"))
        ids[path.as_uri()] = page.locator("[id]").evaluate_all("all => all.map(x => x.id)")
        links.update(page.locator("a").evaluate_all("all => all.map(x => x.href)"))
    assert len(list(site.glob("[0-9]*.html"))) == len(lessons.NOTEBOOKS)
    assert faults == [] and (site / "equations-jones.html").as_uri() in ids
    assert set(ids) <= links and len(links) > 100
    for file, section in (urldefrag(x) for x in links if not x.startswith("https://doi.org/")):
        assert file in ids and (not section or unquote(section) in ids[file])


def test_the_site_can_be_walked_by_keyboard(page, site):
    def press(*keys):
        for key in keys:
            page.keyboard.press(key)

    page.set_viewport_size({"width": 375, "height": 700})
    page.goto((site / "index.html").as_uri())
    press("Tab", "Enter")
    page.wait_for_url("**/00_start_here.html")
    press("Tab", "Tab", "Enter")
    page.wait_for_url("**/01_rikhter_total_mortality.html")
    press(*["Tab"] * 6, "Enter", "Tab", "Tab", "Enter")
    expect(page.locator("h2:target")).to_be_in_viewport()
    table = page.get_by_label("Table, which scrolls sideways").first
    table.press("ArrowRight")
    expect(table).not_to_have_js_property("scrollLeft", 0)


def test_a_phone_cuts_no_figure_formula_or_sentence_and_keeps_a_tables_ages(page, site):
    page.set_viewport_size({"width": 390, "height": 720})
    page.goto((site / f"{lessons.NOTEBOOKS[4].stem}.html").as_uri())
    page.evaluate("document.querySelectorAll('details').forEach(x => x.open = true)")
    page.wait_for_function("""() => !document.querySelector("[data-caption]:not(:has(canvas))")
        && [...document.querySelectorAll(".figure, .long, .equation > span, main > pre")]
        .every(x => x.scrollWidth <= x.clientWidth + 1)""")
    stored = (
        x for cell in lessons.read(lessons.NOTEBOOKS[4]).cells for x in cell.get("outputs", ())
    )
    titles = [
        x.data["text/plain"].split("\n")[0] for x in stored if "image/png" in x.get("data", ())
    ]
    panels = page.locator(".stacked").evaluate_all("all => all.map(x => x.children.length)")
    assert panels == [title.count(" | ") + 1 for title in titles]
    table = page.get_by_label("Table, which scrolls sideways").first
    table.evaluate("x => x.scrollLeft = 999")
    age = table.locator("tbody tr > *").first
    assert age.bounding_box()["x"] == pytest.approx(table.bounding_box()["x"], abs=1)


def test_a_lesson_its_equations_and_the_report_link_to_each_other(site):
    names = {f"{lessons.NOTEBOOKS[4].stem}.html", "equations-borisov.html", "report.html"}
    for name in names:
        soup = BeautifulSoup((site / name).read_bytes(), "html.parser")
        assert names - {name} <= {link.get("href") for link in soup("a")}
        assert all(
            x.text.startswith("Lesson 4. ") == (name[0] == "0") for x in (soup.title, soup.h1)
        )


def test_exported_lessons_keep_what_needs_no_kernel(site):
    pages = {path.name[:2]: path.read_text(encoding="utf-8") for path in site.glob("[0-9]*.html")}
    for lesson in pages.values():
        assert '<ol class="questions"><li>' in lesson and "# Quiz" not in lesson
        assert lesson.count("<summary>Solution") >= 3
        assert lesson.count("Previous:") <= 1 and "in the boxes" not in lesson
    assert pages["07"].count("need to open this lesson in Jupyter") == 1
    assert "views.StockForm(" not in BeautifulSoup(pages["07"], "html.parser").text


def test_the_front_page_shows_the_map_and_each_lesson_in_order(page, site):
    page.goto((site / "index.html").as_uri())
    numbers = [title.partition(".")[0] for title in page.locator(".lessons h3").all_inner_texts()]
    assert numbers == [str(number) for number in range(len(lessons.NOTEBOOKS))]
    assert (
        page.locator(".lessons img").count() == page.locator(".lessons p").count() == len(numbers)
    )
    assert page.locator(".ways li").count() == 4 and page.locator(".figure img").count() == 1


def test_only_what_scrolls_takes_the_focus(page, site):
    wrong = """() => [...document.querySelectorAll("body *")].filter(x => {
        const wider = x.scrollWidth > x.clientWidth + 1;
        const scrolls = wider && getComputedStyle(x).overflowX === "auto";
        return scrolls !== (x.getAttribute("tabindex") === "0" && x.hasAttribute("aria-label"));
    }).length"""
    for path in (site / f"{lessons.NOTEBOOKS[4].stem}.html", site / "report.html"):
        page.goto(path.as_uri())
        page.evaluate("document.querySelectorAll('details').forEach(x => x.open = true)")
        stops = []
        for width in (375, 1400):
            page.set_viewport_size({"width": width, "height": 700})
            page.wait_for_function(f"() => !({wrong})()")
            stops.append(page.locator("[tabindex]").count())
        assert stops[0] > stops[1]


def test_paper_holds_wide_tables_and_open_folds_and_brackets_stretch(page, tmp_path, monkeypatch):
    monkeypatch.setattr(_export, "claims", list)
    table = "\n".join(["|1234567" * 25 + "|", "|-" * 25 + "|", "|1" * 25 + "|"])
    fold = "<details><summary>What happens</summary>\n\nIt falls.\n\n</details>"
    cells = [table, fold, r"$$\left(\frac{\frac{a}{b}}{\frac{c}{d}}\right)$$"]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_markdown_cell, cells)))
    nbformat.write(notebook, tmp_path / "mine.ipynb")
    assert main(["export", str(tmp_path / "site"), "--from", str(tmp_path)]) == 0
    page.goto((tmp_path / "site/mine.html").as_uri())
    bracket, inside = (page.locator(tag).first.bounding_box() for tag in ("mo", "mfrac"))
    assert bracket["height"] > 0.8 * inside["height"]

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 680, "height": 900})
    assert page.evaluate("document.documentElement.scrollWidth") <= 680
    expect(page.get_by_text("It falls.")).to_be_visible()
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert not page.locator("details").evaluate("x => x.open")
