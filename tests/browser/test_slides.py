"""A lesson on the site, shown one screen at a time."""

import pytest
from nbformat import v4, write
from playwright.sync_api import expect

from browser import live
from yearclass.publish import _export
from yearclass.publish._browser_explorers._kernel import explorer_html
from yearclass.publish._browser_explorers._settings import computed
from yearclass.views import Explorer, Line, Panel, Plot, Slider
from yearclass.views._explorer_data import Frames

PICTURE = "![A drawing](tall.svg)"
LESSON = [
    "# Cod\n\nA preamble.\n\nCod die. **How fast?**\n\n## Rates\n\n$$Z = F + M$$",
    "$$" + " + ".join(["x_1"] * 25) + "$$",
    "**Guess first.** Up or down?",
    "EXPLORER",
    "<details><summary>What happens</summary>\n\nIt goes up.\n\n</details>",
    f"## Exercises\n\n<details><summary>Solution</summary>\n\n$$a$$\n\n{PICTURE}\n\n</details>",
    f"## Appendix for reviewers\n\n### Errata\n\n$$b$$\n\n{PICTURE}",
]
CUT_OFF = """screen => [...screen.querySelectorAll("img, math, p, canvas, input")].some(x => {
    const {left, top, right, bottom} = x.getBoundingClientRect();
    return left < 0 || top < 0 || right > innerWidth || bottom > innerHeight;
}) || screen.scrollHeight > screen.clientHeight"""


def rising(slope):
    return Plot(*[Panel("A line", [Line([0, 1], [0, slope])], x="x", y="y")] * 2)


@pytest.fixture
def lesson(show, tmp_path, monkeypatch):
    monkeypatch.setattr(_export, "claims", list)  # the report is slow, and is tested elsewhere
    frames = Frames(Explorer(rising, slope=Slider("Slope", 2, 1, 4)))
    explorer = explorer_html(frames, computed(frames, [], 9))

    def lesson(cells):
        (tmp_path / "tall.svg").write_text(
            '<svg xmlns="http://www.w3.org/2000/svg" width="900" height="3000"/>', encoding="utf-8"
        )
        write(v4.new_notebook(cells=[*map(v4.new_markdown_cell, cells)]), tmp_path / "mine.ipynb")
        html = _export.site(tmp_path, solutions=True, live=False)["mine.html"].decode()
        page = show(html.replace("<p>EXPLORER</p>", explorer))
        page.set_viewport_size({"width": 1280, "height": 720})
        page.get_by_role("button", name="Show as slides").click()
        return page

    return lesson


def screens(page):
    """The words on each, with nothing cut off."""
    found = []
    for _ in range(int(page.inner_text(".slides output").split("/")[1])):
        assert not live.settled(page).locator(".slides > section").evaluate(CUT_OFF)
        found.append(page.text_content(".slides"))
        page.keyboard.press("PageDown")
    return found


def test_a_lesson_is_projected_by_a_clicker(lesson):
    page = lesson(LESSON)
    title, equation, _, guess, answer = screens(page)
    assert "How fast?" in title and "preamble" not in title and equation.startswith("RatesZ=F+M")
    assert "Up or down?" in guess and "It goes up" not in guess and "It goes up" in answer
    assert page.locator(".slides canvas").first.bounding_box()["height"] > 350

    place, slider = page.locator(".slides output"), page.get_by_role("slider")
    slider.press("Shift+ArrowRight")
    keys = {"PageUp": 4, "Space": 5, "ArrowLeft": 4, "ArrowRight": 5, "ArrowUp": 4, "End": 5}
    for key, number in keys.items():
        slider.press(key)
        expect(place).to_have_text(f"{number} / 5")
    expect(page.locator(".slides .live-value")).to_have_text("3")

    page.reload()
    expect(place).to_have_text("5 / 5")
    assert not live.settled(page).locator(".slides > section").evaluate(CUT_OFF)
    page.keyboard.press("Escape")
    expect(page.locator("main .live-explorer")).to_be_in_viewport()
    page.reload()
    page.get_by_role("button", name="Show as slides").click()
    expect(place).to_have_text("5 / 5")
    page.keyboard.press("Home")
    expect(place).to_have_text("1 / 5")


def test_a_notebook_needs_none_of_our_conventions(lesson):
    page = lesson(["Week 3.", PICTURE, "### Growth\n\n$$L = 2$$"])
    title, picture, equation = screens(page)
    assert (
        title.startswith(f"{page.title()}Week 3.")
        and "2 / 3" in picture
        and "GrowthL=2" in equation
    )
