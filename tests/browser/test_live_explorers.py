"""The live site's explorers and quizzes in Chromium, from file://, against what Python draws."""

import random
import sys
from itertools import combinations, product
from math import prod

import nbformat
import numpy as np
import pytest

from browser import live
from browser.live import DRAWN, PLACES, assert_moves, assert_shows, in_python, move, sample, settled
from yearclass import InputError, views
from yearclass.publish import _browser_explorers
from yearclass.publish._browser_explorers._kernel import explorer_html, quiz_html
from yearclass.publish._browser_explorers._settings import chosen, computed
from yearclass.views import Choice, Explorer, HeatMap, Line, Panel, Plot, Question, Quiz, Slider
from yearclass.views._explorer_data import Frames


def assert_as_in_jupyterlab(box, explorer, frames):
    assert_shows(box, *in_python(explorer, frames, box.evaluate(PLACES)))


def test_each_kind_of_mark_is_drawn_where_python_draws_it(show):
    def gallery(k):
        x = np.arange(1.0, 6)
        marks = [
            [Line(x, k * x), views.Points(x, x / k), views.Lines(x, [x, k + x])],
            [views.Band(x, x, k + x), views.Bars(x, k * x), views.Histogram(k * x, 1)],
            [views.Bubbles(x, k * x, x)],
        ]
        return Plot(*(Panel("Marks", m, x="x", y="y", log_y=len(m) == 1) for m in marks))

    html, goals = sample(Explorer(gallery, k=Slider("k", 1, 1, 9)), [], random.Random(0))
    assert_moves(show(html).locator(".live-explorer"), goals)


def ramp(slope, level, sign):
    if slope == 20 and level == 20:
        raise InputError("Too <b>steep</b>.")
    line = Line([0, 1, 2], sign * (level + slope * np.arange(3)), "<i>ramp</i>")
    return Plot(
        Panel("Ramp", [line], x="Age (years)", y="Height (m)"),
        Panel("Level", [Line([0, 1], 1)], x="x", y="y"),
        note=f"{slope} {level} {sign}",
    )


@pytest.fixture
def coarse(show):
    explorer = Explorer(
        ramp,
        slope=Slider("Slope", 1, 0, 20),
        level=Slider("Level", 10, 0, 20),
        sign=Choice("Sign", {"up": 1, "down": -1}),
    )
    frames = Frames(explorer)
    done = computed(frames, [{"slope": 7, "level": 13, "sign": "down"}], 300)
    return show(explorer_html(frames, done)).locator(".live-explorer"), explorer, frames


def press(box, label, key):
    box.get_by_label(label).first.press(key)
    settled(box.page)
    return box.evaluate(PLACES)


def test_keys_reach_every_stop_of_one_control(coarse):
    box, *_ = coarse
    assert press(box, "Slope", "Home") == [0, 10, 0]
    for slope in range(1, 21):
        assert press(box, "Slope", "ArrowRight") == [slope, 10, 0]
    assert box.locator(".live-snap").text_content() == ""
    assert "widened" in box.locator(".live-caption").text_content()
    assert [bool(panel["ghosts"]) for panel in box.evaluate(DRAWN)] == [True, False]
    assert_as_in_jupyterlab(*coarse)


def test_a_key_skips_stops_before_it_drags_another_control(coarse):
    box, *_ = coarse
    move(box, 0, 12)
    level, said = 10, set()
    for key, way, end in [("ArrowRight", 1, 20), ("ArrowLeft", -1, 0)]:
        while level != end:
            slope, new, sign = press(box, "Level", key)
            assert (slope, sign) == (12, 0) and 0 < (new - level) * way <= 5
            assert box.locator(".live-value").all_text_contents() == ["12", str(new)]
            said.add(box.locator(".live-snap").text_content())
            level = new
    assert "This is the nearest value that was computed." in said
    assert_as_in_jupyterlab(*coarse)


@pytest.fixture
def sparse(show):
    """On a phone, with the fewest combinations that a page can have."""
    sliders = {name: Slider(name.title(), 10, 0, 40) for name in ("slope", "level")}
    frames = Frames(Explorer(ramp, **sliders, sign=Choice("Sign", {"up": 1, "down": -1})))
    room = '<div style="height: 900px"></div>'
    page = show(room + explorer_html(frames, computed(frames, [], 0)) + room)
    page.set_viewport_size({"width": 360, "height": 640})
    return page.locator(".live-explorer")


def test_a_tap_always_moves_its_own_control_and_says_what_else_moved(sparse):
    slider = sparse.get_by_role("slider").last
    for share in (0.05, 0.2, 0.36, 0.6, 0.95):
        move(sparse, 1, 10)
        move(sparse, 0, 27)
        live.assert_fits(sparse)
        size = slider.bounding_box()
        sparse.page.touchscreen.tap(size["x"] + share * size["width"], size["y"] + 14)
        sparse.page.wait_for_function("x => x.value != 10", arg=slider.element_handle())
        slope, level, _ = settled(sparse.page) and sparse.evaluate(PLACES)
        assert np.sign(level - 10) == np.sign(share - 0.25) and slope != 27
        assert f"Slope = {slope}" in sparse.locator(".live-snap").text_content()
        for part in (slider, sparse.locator(".live-snap"), sparse.locator(".live-caption")):
            place = part.bounding_box()
            assert 0 <= place["y"] <= 641 - place["height"]


def test_a_swipe_from_a_slider_scrolls_and_a_sideways_drag_slides(sparse):
    page, slider = sparse.page, sparse.get_by_role("slider").first
    live.assert_fits(sparse)
    size, top = slider.bounding_box(), page.evaluate("scrollY")
    live.swipe(page, size["x"] + 0.28 * size["width"], size["y"] + 14, size["width"] * 0.7, 3)
    page.wait_for_function("x => x.value == 40", arg=slider.element_handle())
    live.swipe(page, size["x"] + 0.3 * size["width"], size["y"] + 14, 10, 150)
    page.wait_for_function("top => scrollY < top - 50", arg=top)
    assert sparse.evaluate(PLACES) == [40, 10, 0]


def test_a_drag_never_goes_back(coarse):
    box, *_ = coarse
    move(box, 0, 12)
    size, mouse = box.get_by_role("slider").last.bounding_box(), box.page.mouse
    mouse.move(size["x"] + size["width"] / 2, size["y"] + 14)
    mouse.down()
    levels = []
    for share in np.linspace(0.54, 1, 16):
        mouse.move(size["x"] + share * size["width"], size["y"] + 14)
        levels.append(box.evaluate(PLACES)[1])
    mouse.up()
    assert levels == sorted(levels) and levels[0] > 10 and box.evaluate(PLACES) == [12, 20, 0]


def test_a_printed_explorer_stays_within_its_box(coarse):
    box, *_ = coarse
    box.page.emulate_media(media="print")
    spill = """box => { box.style.width = "400px";  // as on paper, where no script draws it again
        const canvases = [...box.querySelectorAll("canvas")];
        return canvases.map(x => x.offsetWidth - x.parentNode.offsetWidth)
    }"""
    assert max(box.evaluate(spill)) <= 0
    assert box.evaluate("x => getComputedStyle(x).breakInside") == "avoid"


def test_keys_reach_a_try_that_is_off_the_grid(coarse):
    box, *_ = coarse
    move(box, 0, 7)
    while press(box, "Level", "ArrowRight")[1] < 13:
        pass
    assert press(box, "Sign", "ArrowDown") == [7, 13, 1]
    assert box.locator(".live-snap").text_content() == ""


def test_an_infeasible_setting_shows_its_reason_as_text(coarse):
    box, *_ = coarse
    press(box, "Slope", "End")
    press(box, "Level", "End")
    assert box.get_by_role("alert").text_content() == "No result: Too <b>steep</b>."
    assert_as_in_jupyterlab(*coarse)


def test_hovering_shows_values(coarse):
    box, *_ = coarse
    point = box.evaluate(DRAWN)[0]["points"][2]
    left = box.locator(".live-panel").first.evaluate("x => x.panel.left")
    box.locator("canvas").first.hover(position={"x": point["x"] + left, "y": point["y"] + 8})
    tip = box.locator(".live-tip").first
    assert tip.is_visible() and tip.text_content() == "<i>ramp</i>\nAge (years): 2\nHeight (m): 12"


def test_panels_stack_on_a_phone(coarse):
    box, *_ = coarse
    live.resize(box.page, 360, 560)
    live.assert_fits(box)
    first, second = (canvas.bounding_box() for canvas in box.locator("canvas").all())
    assert first["x"] == second["x"] and second["y"] > first["y"] + first["height"]
    assert box.page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_heat_map_has_the_colours_of_its_values(show):
    def heat(top):
        return Plot(
            Panel("Map", [HeatMap([0, 1], [0], [[0, top]], value_range=(0, 2))], x="", y="")
        )

    frames = Frames(Explorer(heat, top=Slider("Top", 1, 0, 2)))
    box = show(explorer_html(frames, computed(frames, [], 9))).locator(".live-explorer")
    press(box, "Top", "End")
    viridis_ends = ["#440154ff", "#fde724ff"]
    assert [cell["fill"] for cell in box.evaluate(DRAWN)[0]["paths"]] == viridis_ends


def test_quizzes_reply_as_in_jupyterlab(show):
    quiz = Quiz(
        Question("Fish", 13393, 5, hint="Count <b>all</b>."),
        Question("Share", -0.8, 0.01),
        Question("Which", "b", options=["a", "b"], hint="Think."),
    )
    forms = show(quiz_html(quiz)).locator("form")
    typed = ["13393", "13,393", "13.393", "13 393,4", "1.3393e4", "133.93", "13399", "1,33,93"]
    typed += ["-0,8", "−.8", " -80 % ", "-0.81", "-0.82", "+1", "", "abc", "1e999", "0x10", "1 2"]
    for number in (1, 2):
        form = forms.nth(number - 1)
        for text in typed:
            form.get_by_role("textbox").fill(text)
            form.page.keyboard.press("Enter")
            assert form.get_by_role("status").text_content() == quiz.check(number, text)
    for option in "ab":
        forms.last.get_by_role("combobox").select_option(option)
        assert forms.last.get_by_role("status").text_content() == quiz.check(3, option)


def test_all_settings_are_computed_if_they_fit():
    assert len(chosen([9, 7], (2, 3), [False, False], 63)) == 63


@pytest.mark.parametrize("sizes", [(90, 61), (40, 23, 50), (9, 61, 41, 2), (12,) * 6])
def test_a_budget_is_kept_and_mostly_spent(sizes):
    start, whole = tuple(size // 3 for size in sizes), [size == 2 for size in sizes]
    found = chosen(sizes, start, whole, 4000)
    assert 2000 < len(found) <= 4000 < prod(sizes)
    assert set(product(*((0, at, n - 1) for at, n in zip(start, sizes, strict=True)))) <= found


def test_any_two_short_controls_move_freely_together():
    sizes, start = (21, 17, 24, 6), (5, 5, 5, 0)
    found = chosen(sizes, start, [False] * 4, 4000)
    for pair in combinations(range(4), 2):
        places = (range(n) if i in pair else [start[i]] for i, n in enumerate(sizes))
        assert set(product(*places)) <= found


def notebook(folder, metadata):
    source = """from yearclass.views import *
def level(a, b):
    return Plot(Panel("Level", [Line([0, 1], a + b)], x="x", y="y"), note=f"Sum {a + b}")"""
    cells = [
        nbformat.v4.new_code_cell(source),
        nbformat.v4.new_markdown_cell("Text"),
        nbformat.v4.new_code_cell(
            'print("Hello")\nExplorer(level, a=Slider("a", 1, 0, 3), b=Slider("b", 1, 0, 3))',
            metadata=metadata,
        ),
        nbformat.v4.new_code_cell('display(Quiz(Question("Two", 2)))'),
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / "mine.ipynb")
    return folder / "mine.ipynb"


def test_a_notebook_is_run_for_its_explorers_and_quizzes(show, tmp_path):
    outputs = _browser_explorers.live_outputs(notebook(tmp_path, {}))
    assert list(outputs) == [2, 3] and "Hello" in outputs[2]
    box = show("".join(outputs.values())).locator(".live-explorer")
    move(box, 0, 3)
    move(box, 1, 2)
    assert box.locator(".live-caption").text_content().startswith("Sum 5")


def test_a_wrong_try_names_its_notebook_and_cell(tmp_path):
    with pytest.raises(InputError, match=r"mine.ipynb, cell 3 .*Control a has no stop 9"):
        _browser_explorers.live_outputs(notebook(tmp_path, {"yearclass": {"tries": [{"a": 9}]}}))


def test_without_the_extra_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "vl_convert", None)
    with pytest.raises(InputError, match="pip install vl-convert-python"):
        _browser_explorers.assets()
