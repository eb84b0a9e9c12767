"""The live site's explorers and quizzes in Chromium, from file://, against what Python draws."""

import random
import re
import sys

import nbformat
import numpy as np
import pytest
from matplotlib.collections import PathCollection
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D

import lab
import lessons
from yearclass import InputError
from yearclass.publish import _browser_explorers
from yearclass.publish._browser_explorers._kernel import explorer_html, quiz_html
from yearclass.publish._browser_explorers._settings import computed, grid, pairs
from yearclass.publish._maths import page as html_page
from yearclass.views import Choice, Explorer, HeatMap, Line, Panel, Plot, Question, Quiz, Slider
from yearclass.views._explorer_data import Frames

# The items of Vega's scene graph, which are what it paints. One pale path is the grid.
DRAWN = """box => [...box.querySelectorAll(".live-panel")].map(({panel}) => {
    const layers = panel.view.scenegraph().root.items[0].items.find(x => x.role === "scope");
    const items = name => layers.items[0].items.find(x => x.name === name).items.map(
        ({path, x, y, stroke, fill}) => ({path, x, y, stroke, fill}));
    return {size: [panel.view.width(), panel.view.height()], title: panel.title.textContent,
        paths: items("livePaths"), points: items("livePoints"),
        ghosts: items("ghostPaths").length - 1 + items("ghostPoints").length};
})"""
PLACES = "box => [...box.querySelectorAll('input, select')].map(x => x.selectedIndex ?? +x.value)"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("live")
    for name, content in _browser_explorers.assets().items():
        (folder / name).write_bytes(content)
    return folder


@pytest.fixture(scope="module")
def watched_page(chromium_path, folder):
    faults = []

    def gate(route):
        if route.request.url.startswith(folder.as_uri()):
            return route.continue_()
        faults.append(route.request.url)
        route.abort()

    with lab.browser_page(chromium_path) as page:
        page.route("**/*", gate)
        page.on("console", lambda x: x.type in ("error", "warning") and faults.append(x.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        yield page, faults


@pytest.fixture
def show(watched_page, folder):
    page, faults = watched_page
    faults.clear()
    page.set_viewport_size({"width": 1400, "height": 1000})

    def show(body):
        (folder / "page.html").write_bytes(html_page("Test", _browser_explorers.HEAD + body))
        page.goto((folder / "page.html").as_uri())
        return settled(page)

    yield show
    assert faults == []


def settled(page):
    page.wait_for_function("() => !document.querySelector('[aria-busy=true]')", timeout=20_000)
    return page


def move(box, control, place):
    """As a drag does."""
    box.locator("input, select").nth(control).evaluate(
        """(field, place) => {
            field.dispatchEvent(new Event("pointerdown"));
            field[field.options ? "selectedIndex" : "value"] = place;
            for (const type of ["input", "change"]) field.dispatchEvent(new Event(type));
        }""",
        place,
    )
    settled(box.page)


def pixels(artist, axes, size):
    """Where matplotlib has an artist's points, on axes of the page's size."""
    if isinstance(artist, Line2D):
        points = artist.get_xydata()
    elif isinstance(artist, PathCollection):
        points = np.asarray(artist.get_offsets())
    else:
        points = np.vstack([np.empty((0, 2)), *(path.vertices for path in artist.get_paths())])
    shares = (axes.transScale + axes.transLimits).transform(points[np.isfinite(points).all(1)])
    return (shares * [1, -1] + [0, 1]) * size


def in_view(points, size):
    return points[((points > -1) & (points < np.add(size, 1))).all(1)]


def assert_as_in_jupyterlab(box, explorer, frames):
    """The page against the matplotlib figure of the same explorer, at the values on show."""
    explorer.set(**frames.values(box.evaluate(PLACES)))
    try:
        text = box.locator(".live-problem, .live-caption").all_text_contents()
        assert " ".join(filter(None, text)).replace("\n", " ") == explorer.message
        assert box.get_by_role("img").first.get_attribute("aria-label") == explorer._alt
        drawn = box.evaluate(DRAWN)
        if explorer._problem:
            assert not any(panel["paths"] or panel["points"] for panel in drawn)
            return
        scene = next(reversed(explorer._painter._scenes.values()))
        assert [panel["title"] for panel in drawn] == [x.title for x in explorer.plot.panels]
        for panel, axes in zip(drawn, scene._axes, strict=True):
            artists = [artist for artist in scene._artists if artist.axes is axes]
            assert_same_marks(panel, axes, artists)
    finally:
        explorer.reset()


def assert_same_marks(panel, axes, artists):
    size, numbers = panel["size"], " ".join(item["path"] for item in panel["paths"])
    corners = np.array(re.findall(r"[ML]([^,]+),([^MLZ ]+)", numbers), float).reshape(-1, 2)
    markers = np.reshape([[item["x"], item["y"]] for item in panel["points"]], (-1, 2))
    found = np.vstack([corners, markers])
    expected = np.vstack([pixels(artist, axes, size) for artist in artists])
    for some, others in [(found, expected), (expected, found)]:
        distances = np.abs(in_view(some, size)[:, None] - others).max(axis=2)
        assert distances.min(axis=1, initial=np.inf).max(initial=0) < 0.1  # of a pixel
    colours = {(item.get("stroke") or "")[:7] for item in panel["paths"] + panel["points"]}
    lines = (x for x in artists if isinstance(x, Line2D) and len(pixels(x, axes, size)))
    assert {to_hex(line.get_color()) for line in lines} <= colours


@pytest.mark.parametrize("path", lessons.NOTEBOOKS, ids=lambda path: path.name[:2])
def test_every_explorer_moves_and_draws_what_python_does(show, path):
    explorers = list(lessons.run(path.name[:2]).explorers.values())
    cells = [x for x in lessons.read(path).cells if x.source.startswith("# Explorer:")]
    pick = random.Random(path.name)
    for explorer, cell in zip(explorers, cells, strict=True):
        explorer.reset()
        frames = Frames(explorer)
        tries = list(map(frames.setting, cell.metadata.get("yearclass", {}).get("tries", [])))
        start = frames.start
        others = [
            pick.choice([place for place in range(len(control["stops"])) if place != first])
            for control, first in zip(frames.controls, start, strict=True)
        ]
        goals = [(others[0], *start[1:]), tries[-1] if tries else tuple(others)]
        steps = {(*goal[:i], *start[i:]) for goal in goals for i in range(len(start) + 1)}
        page = show(explorer_html(frames, {step: frames.frame(step) for step in steps}))
        box = page.locator(".live-explorer")
        picture = "box => [...box.querySelectorAll('canvas')].map(x => x.toDataURL()).join()"
        first, pictures = box.evaluate(picture), set()
        assert not any(panel["ghosts"] for panel in box.evaluate(DRAWN))
        for goal in goals:
            for i, place in enumerate(goal):
                move(box, i, place)
            assert tuple(box.evaluate(PLACES)) == goal
            assert_as_in_jupyterlab(box, explorer, frames)
            pictures.add(box.evaluate(picture))
            box.get_by_role("button", name="Reset").click()
            settled(page)
        assert box.evaluate(picture) == first and pictures != {first}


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
    done = computed(frames, [{"slope": 7, "level": 13, "sign": "down"}], 50)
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


def test_a_second_control_snaps_says_so_and_never_sticks(coarse):
    box, *_ = coarse
    move(box, 0, 17)
    level, said = 10, []
    for key, way, end in [("ArrowRight", 1, 20), ("ArrowLeft", -1, 0)]:
        while level != end:
            slope, new, _ = press(box, "Level", key)
            assert (new - level) * way > 0
            said.append(box.locator(".live-snap").text_content())
            assert (f"Slope = {slope}" in said[-1]) == (slope != 17)
            assert "Level" not in said[-1]
            assert box.locator(".live-value").all_text_contents() == [str(slope), str(new)]
            assert_as_in_jupyterlab(*coarse)
            level = new
    assert any(said)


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
    box.page.set_viewport_size({"width": 360, "height": 700})
    box.page.wait_for_function("() => document.querySelector('canvas').clientWidth < 360")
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


def test_a_grid_is_whole_if_that_is_cheap_and_else_keeps_ends_start_and_menus():
    assert len(set(grid([9, 7], (2, 3), [False, False], 63))) == 63
    coarse = grid([60, 41, 5], (7, 3, 0), [False, False, True], 300)
    first, second, menu = map(set, zip(*coarse, strict=True))
    assert 150 < len(coarse) <= 300
    assert {0, 7, 59} <= first and {0, 3, 40} <= second and len(menu) == 5


def test_every_stop_of_a_short_control_can_be_tried_with_each_other_control():
    found = pairs([9, 41, 60], (2, 0, 7), 11)
    for age in range(9):
        assert len({x[1] for x in found if x[0] == age and x[2] == 7}) == 11
        assert len({x[2] for x in found if x[0] == age and x[1] == 0}) >= 11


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
