"""Key to picture on the live site, against the same explorer under interact in JupyterLab."""

import tempfile
from pathlib import Path
from statistics import median

import explorers
import nbformat
from playwright.sync_api import expect

import lab
import lessons
from yearclass.publish import _browser_explorers
from yearclass.publish._maths import page as html_page

# As explorers.WATCH, but it waits until the next frame has been painted too, since a canvas puts
# off its drawing until then.
WATCH = """box => {
    window.step = new Promise((resolve, reject) => {
        setTimeout(() => reject(new Error("No new picture came.")), 20000);
        let pressed;
        const note = () => pressed = performance.now();
        document.addEventListener("keydown", note, {once: true, capture: true});
        const watcher = new MutationObserver(() => {
            if (box.getAttribute("aria-busy") === "true") return;
            watcher.disconnect();
            requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - pressed)));
        });
        watcher.observe(box, {attributeFilter: ["aria-busy"]});
    });
}"""
AXES = "box => [...box.querySelectorAll('.live-panel')].map(x => x.panel.frame).join()"


def sweep(page, box):
    """The times of steps that kept the axes, and of those that rescaled, along every slider."""
    steady, rescaling = [], []
    for slider in box.get_by_role("slider").all():
        slider.press("Home")
        for _ in range(int(slider.get_attribute("max"))):
            page.wait_for_timeout(23)  # for the page to settle, out of step with its frames
            before = box.evaluate(AXES)
            box.evaluate(WATCH)
            page.keyboard.press("ArrowRight")
            time = page.evaluate("() => window.step")
            if not box.locator(".live-problem").text_content():
                (steady if box.evaluate(AXES) == before else rescaling).append(time)
        box.get_by_role("button", name="Reset").click()
    return steady, rescaling


def against_interact(notebooks=lessons.OFFLINE):
    yield "explorer", "step, ms", "interact, ms", "ratio", "steps that rescale", "their ratio"
    with (
        tempfile.TemporaryDirectory() as name,
        lab.serve(folder := Path(name)) as server,
        lab.browser_page(explorers.chromium()) as page,
    ):
        for file, content in _browser_explorers.assets().items():
            (folder / file).write_bytes(content)
        for path in notebooks:
            names = list(lessons.run(path.name[:2]).explorers)
            rivals = explorers.with_cells(path, "for x in explorers(Out): plain_interact(x)")
            nbformat.write(rivals, server["root_dir"] / path.name)
            lab.open_notebook(page, server, path.name)
            lab.command(page, "notebook:run-all-cells")
            expect(page.locator(".plain-interact img")).to_have_count(len(names))
            boxes = page.locator(".plain-interact").all()
            plain = [explorers.key_to_picture(page, box, 3) for box in boxes]

            body = "".join(_browser_explorers.live_outputs(path).values())
            (folder / "page.html").write_bytes(
                html_page("Benchmark", _browser_explorers.HEAD + body)
            )
            page.goto((folder / "page.html").as_uri())
            expect(page.locator("[aria-busy=true]")).to_have_count(0)
            boxes = page.locator(".live-explorer").all()
            for name, box, slow in zip(names, boxes, plain, strict=True):
                steady, rescaling = sweep(page, box)
                step = median(steady + rescaling)
                yield (
                    f"{path.name[:2]} `{name}`",
                    *(f"{x:.0f}" for x in (step, slow, slow / step)),
                    str(len(rescaling)),
                    f"{slow / median(rescaling):.0f}" if rescaling else "",
                )
