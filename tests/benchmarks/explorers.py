"""Every explorer against the same figure under interact. Each part yields a heading, then rows."""

import json
import os
import shutil
import tempfile
from pathlib import Path
from statistics import median

import nbformat
from nbclient import NotebookClient
from playwright.sync_api import expect

import lab
import lessons

HELPERS = Path(__file__).with_name("in_kernel.py").read_text(encoding="utf-8")

# Resolves when a new picture under `box` has been decoded and painted.
WATCH = """box => {
    const old = box.querySelector("img").src;
    window.step = new Promise((resolve, reject) => {
        setTimeout(() => reject(new Error("No new picture came.")), 20000);
        let pressed;
        const note = () => pressed = performance.now();
        document.addEventListener("keydown", note, {once: true, capture: true});
        const watcher = new MutationObserver(async () => {
            const image = box.querySelector("img");
            if (!image || !image.src || image.src === old) return;
            watcher.disconnect();
            await image.decode();
            requestAnimationFrame(() => resolve(performance.now() - pressed));
        });
        watcher.observe(box, {subtree: true, childList: true, attributes: true});
    });
}"""


def with_cells(path, *sources):
    notebook = lessons.read(path)
    notebook.cells += [nbformat.v4.new_code_cell(source) for source in (HELPERS, *sources)]
    return notebook


def in_kernel():
    yield "explorer", "step, ms", "interact, ms", "ratio", "steps that rescale", "ratio if it must"
    for path in lessons.OFFLINE:
        notebook = with_cells(path, "report(Out)")
        NotebookClient(notebook, resources={"metadata": {"path": path.parent}}).execute()
        for row in json.loads(notebook.cells[-1].outputs[-1].text):
            step, plain, rescaling = row["step"], row["plain"], row["rescaling"]
            yield (
                f"{path.name[:2]} `{row['name']}`",
                *(f"{x:.0f}" for x in (1000 * step, 1000 * plain, plain / step)),
                f"{row['rescaling_share']:.0%}",
                f"{plain / rescaling:.1f}",
            )


def key_to_picture(page, box, pairs):
    times = []
    # The start ages beside Borisov's are infeasible, and draw nothing under interact.
    handle = box.get_by_role("slider").nth(2 if "Start age (years)" in box.text_content() else 0)
    box.scroll_into_view_if_needed()
    handle.focus()
    for key in lab.there_and_back(handle) * pairs:
        box.evaluate(WATCH)
        page.wait_for_timeout(250)  # for the page to settle
        page.keyboard.press(key)
        times.append(page.evaluate("() => window.step"))
    return median(times[1:])


def chromium():
    if not (path := shutil.which(os.environ.get("CHROMIUM", "chromium"))):
        raise SystemExit("This part needs Chromium: put it on PATH, or set CHROMIUM to its path.")
    return path


def in_browser():
    yield "explorer", "step, ms", "interact, ms", "ratio", "ratio if it must rescale"
    with (
        tempfile.TemporaryDirectory() as folder,
        lab.serve(Path(folder)) as server,
        lab.browser_page(chromium()) as page,
    ):
        for path in lessons.OFFLINE:
            names = list(lessons.run(path.name[:2]).explorers)
            nbformat.write(
                with_cells(path, "show_rivals(Out)"), Path(server["root_dir"]) / path.name
            )
            lab.open_notebook(page, server, path.name)
            lab.command(page, "notebook:run-all-cells")
            expect(page.locator(".plain-interact img")).to_have_count(len(names))
            for i, name in enumerate(names):
                kinds = (
                    ".yearclass-explorer:not(.always-rescaling)",
                    ".plain-interact",
                    ".always-rescaling",
                )
                step, plain, rescaling = (
                    key_to_picture(page, page.locator(kind).nth(i), pairs)
                    for kind, pairs in zip(kinds, (5, 2, 2), strict=True)
                )
                yield (
                    f"{path.name[:2]} `{name}`",
                    f"{step:.0f}",
                    f"{plain:.0f}",
                    f"{plain / step:.1f}",
                    f"{plain / rescaling:.1f}",
                )
