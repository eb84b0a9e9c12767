"""The lecture app, the report and the exported lessons, in Chromium."""

import re
import shutil
from http.client import HTTPConnection

from playwright.sync_api import expect

import lab
from yearclass.cli import main

UNSOUND_IMAGES = "images => images.filter(x => !x.naturalWidth || !x.alt).length"


def open_offline(page, path):
    """Open a file, and check that it asks for nothing else and shows every picture."""
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.context.set_offline(True)
    page.goto(path.as_uri())
    assert [url for url in asked if not url.startswith("data:")] == [path.as_uri()]
    assert page.locator("img").count() and page.locator("img").evaluate_all(UNSOUND_IMAGES) == 0


def test_the_app_hides_code_and_keeps_controls_and_quiz_live(page, tmp_path):
    with lab.serve(tmp_path, "app") as server:
        connection = HTTPConnection("127.0.0.1", int(server["port"]))
        connection.request("GET", "/voila/render/00_start_here.ipynb")
        with connection.getresponse() as response:
            assert server["hostname"] == "127.0.0.1" and response.status in (302, 403)
        connection.close()

        page.goto(f"{server['url']}voila/render/00_start_here.ipynb?token={server['token']}")
        explorer = page.locator(".yearclass-explorer")
        expect(explorer.get_by_role("status")).to_contain_text("360 are caught")
        lab.changing_picture(
            explorer, lambda: explorer.get_by_role("slider").first.press("ArrowRight")
        )
        assert "def fraction_caught" not in page.inner_text("body")
        assert page.locator("img").evaluate_all(UNSOUND_IMAGES) == 0
        expect(page.locator("mjx-container").first).to_be_visible()
        quiz = page.locator(".yearclass-quiz")
        quiz.get_by_role("textbox").first.fill("500")
        quiz.get_by_role("textbox").first.press("Enter")
        expect(quiz.get_by_role("status")).to_contain_text("Too high")


def test_the_report_works_offline_and_filters_by_verdict(page, tmp_path):
    assert main(["report", "--html", str(tmp_path / "report.html")]) == 0
    open_offline(page, tmp_path / "report.html")
    assert page.locator("img").count() == page.get_by_text("Verdict.", exact=True).count() == 5
    for box in page.get_by_role("checkbox").all():
        box.set_checked(box.get_attribute("value") == "misprint")
    shown = page.locator("#claims tbody tr:visible").all_inner_texts()
    assert f"misprint ({len(shown)})" in page.inner_text("fieldset")
    assert all("misprint" in row for row in shown) and any("32288" in row for row in shown)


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


def test_exported_lessons_show_their_maths_and_figures_offline(page, tmp_path):
    assert main(["export", str(tmp_path), "--solutions"]) == 0
    for path in sorted(tmp_path.iterdir()):
        open_offline(page, path)
        expect(page.locator("math").first).to_be_visible()
        maths = " ".join(page.locator("math").all_text_contents())
        assert not re.search(r"\\[a-z{}]|\$", maths + page.inner_text("body").replace("\\n", "")), (
            path.name
        )
