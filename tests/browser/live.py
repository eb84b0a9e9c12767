"""Drive an explorer of the live site, and compare it with what Python draws."""

import pickle
import random
import re
from pathlib import Path

import numpy as np
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D
from scipy.spatial import KDTree

from yearclass.publish._browser_explorers._kernel import explorer_html
from yearclass.views import Explorer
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
OFF_SCREEN = """box => [...box.querySelectorAll("label, button, .live-panel")].filter(part => {
    const {left, right, top, bottom} = part.getBoundingClientRect();
    return Math.min(left, top, innerWidth - right, innerHeight - bottom) < -1;
}).map(part => part.textContent)"""
PICTURE = "box => [...box.querySelectorAll('canvas')].map(x => x.toDataURL()).join()"


def settled(page):
    page.wait_for_function("() => !document.querySelector('[aria-busy=true]')", timeout=60_000)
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


def save_samples(shown, tries, file):
    """Runs in a lesson's kernel. `shown` and `tries` go by the cells' execution counts."""
    found = []
    for count, output in shown.items():
        if isinstance(explorer := getattr(output, "current", output), Explorer):
            found.append(sample(explorer, tries[count], random.Random(count)))
    Path(file).write_bytes(pickle.dumps(found))


def sample(explorer, tries, pick):
    """A page with just enough frames to reach two settings, and what each should show."""
    frames = Frames(explorer)
    start, tried = frames.start, list(map(frames.setting, tries))  # a stale try raises
    others = [
        pick.choice([place for place in range(len(control["stops"])) if place != first])
        for control, first in zip(frames.controls, start, strict=True)
    ]
    goals = dict.fromkeys([(others[0], *start[1:]), tried[-1] if tried else tuple(others)])
    steps = {(*goal[:i], *start[i:]) for goal in goals for i in range(len(start) + 1)}
    html = explorer_html(frames, {step: frames.frame(step) for step in steps})
    return html, {goal: in_python(explorer, frames, goal) for goal in goals}


def in_python(explorer, frames, setting):
    """The explorer's words, and each panel's title, points and colours as matplotlib has them."""
    explorer.set(**frames.values(setting))
    panels = []
    if not explorer._problem:
        scene = next(reversed(explorer._painter._scenes.values()))
        for panel, axes in zip(explorer.plot.panels, scene._axes, strict=True):
            artists = [artist for artist in scene._artists if artist.axes is axes]
            lines = (x for x in artists if isinstance(x, Line2D) and len(_shares(x)))
            colours = {to_hex(line.get_color()) for line in lines}
            panels.append((panel.title, np.vstack(list(map(_shares, artists))), colours))
    return explorer.message, explorer._alt, panels


def assert_shows(box, message, alt, panels):
    text = box.locator(".live-problem, .live-caption").all_text_contents()
    assert " ".join(filter(None, text)).replace("\n", " ") == message
    assert box.get_by_role("img").first.get_attribute("aria-label") == alt
    drawn = box.evaluate(DRAWN)
    if not panels:
        assert not any(panel["paths"] or panel["points"] for panel in drawn)
        return
    for panel, (title, shares, colours) in zip(drawn, panels, strict=True):
        size, numbers = panel["size"], " ".join(item["path"] for item in panel["paths"])
        corners = np.array(re.findall(r"[ML]([^,]+),([^MLZ ]+)", numbers), float).reshape(-1, 2)
        markers = np.reshape([[item["x"], item["y"]] for item in panel["points"]], (-1, 2))
        found, expected = np.vstack([corners, markers]), shares * size
        for some, others in [(found, expected), (expected, found)]:
            in_view = some[((some > -1) & (some < np.add(size, 1))).all(1)]
            assert KDTree(others).query(in_view, p=np.inf)[0].max(initial=0) < 0.1  # of a pixel
        strokes = {(item.get("stroke") or "")[:7] for item in panel["paths"] + panel["points"]}
        assert panel["title"] == title and colours <= strokes


def assert_moves(box, goals):
    first, pictures = box.evaluate(PICTURE), set()
    assert not any(panel["ghosts"] for panel in box.evaluate(DRAWN))
    for goal, expected in goals.items():
        for i, place in enumerate(goal):
            move(box, i, place)
        assert tuple(box.evaluate(PLACES)) == goal
        assert_shows(box, *expected)
        pictures.add(box.evaluate(PICTURE))
        box.get_by_role("button", name="Reset").click()
        settled(box.page)
    assert box.evaluate(PICTURE) == first and pictures != {first}


def swipe(page, x, y, right, down):
    """With a finger."""
    session = page.context.new_cdp_session(page)
    for kind, share in [("Start", 0), *(("Move", x) for x in (0.1, 0.5, 1)), ("End", None)]:
        points = [] if share is None else [{"x": x + share * right, "y": y + share * down}]
        session.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    session.detach()


def assert_fits(box):
    """The controls, Reset and every picture are on the screen at once."""
    box.evaluate("x => x.scrollIntoView()")
    assert settled(box.page) and box.evaluate(OFF_SCREEN) == []


def assert_suit_a_phone_and_a_projector(boxes):
    for width in (1280, 390):
        for box in boxes[:1]:
            resize(box.page, width, 720)
        for box in boxes:
            assert_fits(box)
    for box in boxes:
        before = box.evaluate(PLACES)
        for slider in box.get_by_role("slider").all()[:1]:
            slider.evaluate("x => x.scrollIntoView({block: 'center'})")
            size = slider.bounding_box()
            swipe(box.page, size["x"] + 0.9 * size["width"], size["y"] + 14, -8, -60)
        assert box.evaluate(PLACES) == before


def resize(page, width, height):
    page.set_viewport_size({"width": width, "height": height})
    page.evaluate("new Promise(x => requestAnimationFrame(() => requestAnimationFrame(x)))")
    settled(page)


def _shares(artist):
    """An artist's points, in shares of its axes from the top left."""
    if isinstance(artist, Line2D):
        points = artist.get_xydata()
    elif isinstance(artist, PathCollection):
        points = np.asarray(artist.get_offsets())
    else:
        shapes = [path.vertices for path in artist.get_paths()]
        if isinstance(artist, PolyCollection):  # a bar of unknown height is not drawn
            shapes = [x for x in shapes if not np.isnan(x).any()]
        points = np.vstack([np.empty((0, 2)), *shapes])
    place = artist.axes.transScale + artist.axes.transLimits
    return place.transform(points[np.isfinite(points).all(1)]) * [1, -1] + [0, 1]
