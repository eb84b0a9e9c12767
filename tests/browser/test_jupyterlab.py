import shutil
from functools import partial
from http.client import HTTPConnection
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import lab
import lessons
import yearclass as yc

EXPLORER = ".yearclass-explorer"


def pictures(page):
    sources = page.locator(f"{EXPLORER} img").evaluate_all("images => images.map(x => x.src)")
    return list(map(hash, sources))


def run_all(page, server, path):
    lab.open_notebook(page, server, path.name)
    lab.command(page, "notebook:run-all-cells")
    count = sum(cell.source.startswith("# Explorer:") for cell in lessons.read(path).cells)
    expect(page.locator(f"{EXPLORER} img[src]")).to_have_count(count)
    return page.locator(EXPLORER).all()


def test_the_server_listens_on_loopback_and_wants_its_token(server):
    assert server["hostname"] == "127.0.0.1" and len(server["token"]) >= 32
    connection = HTTPConnection("127.0.0.1", int(server["port"]))
    connection.request("GET", "/api/contents")
    with connection.getresponse() as response:
        assert response.status == 403
    connection.close()


@pytest.mark.parametrize("path", lessons.NOTEBOOKS, ids=lambda path: path.name[:2])
def test_a_slider_changes_its_own_picture_and_no_other(page, server, path):
    explorers = run_all(page, server, path)
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
    expect(page.locator("mjx-merror")).to_have_count(0)
    cut_off = "labels => labels.filter(l => l.scrollWidth > l.clientWidth).map(l => l.textContent)"
    labels = page.locator("label.widget-label, label.widget-label-basic")
    assert labels.evaluate_all(cut_off) == []

    start = pictures(page)
    for i, explorer in enumerate(explorers):
        handle = explorer.get_by_role("slider").first
        lab.changing_picture(explorer, partial(handle.press, lab.there_and_back(handle)[0]))
        assert [j for j, now in enumerate(pictures(page)) if now != start[j]] == [i]
        lab.changing_picture(explorer, explorer.get_by_role("button", name="Reset").click)
        assert pictures(page) == start

    if "borisov" in path.name:
        an_infeasible_setting_shows_its_reason_in_place(page)
    assert all(page.locator(f"{EXPLORER} img").evaluate_all("images => images.map(x => x.alt)"))

    lab.command(page, "docmanager:save")
    saved = (Path(server["root_dir"]) / path.name).read_text(encoding="utf-8")
    assert saved != path.read_text(encoding="utf-8") and "widget-view" not in saved


def an_infeasible_setting_shows_its_reason_in_place(page):
    explorer = page.locator(EXPLORER, has_text="Error in the second start catch")
    for _ in range(5):
        explorer.get_by_role("slider").last.press("ArrowLeft")
    expect(explorer.get_by_role("alert")).to_contain_text("catch at age 8 exceeds what the year")
    explorer.get_by_role("button", name="Reset").click()
    expect(explorer.get_by_role("alert")).to_have_count(0)


def test_upload_a_file_choose_M_and_save(page, server, tmp_path):
    run_all(page, server, next(path for path in lessons.NOTEBOOKS if "own_stock" in path.name))
    form, save, explorer = map(page.locator, (".yearclass-form", ".yearclass-save", EXPLORER))
    upload = form.locator(".yearclass-catch input[type=file]")

    (huge := tmp_path / "huge.csv").write_bytes(b"1," * 8_000_000)
    upload.set_input_files(huge)
    expect(form.get_by_role("alert")).to_contain_text("huge.csv is 16.0 MB")
    expect(explorer).to_have_count(0)

    stock = yc.simulate_stock(np.linspace(0.3, 0.6, 12), [0.3, 1, 1, 1, 1, 1], 0.3)
    catch = pd.DataFrame(stock.catch, range(1990, 2002), range(2, 8))
    text = catch.rename_axis("År").to_csv(sep=";", decimal=",").encode("cp1252")
    upload.set_input_files({"name": "<b>cod.csv", "mimeType": "text/csv", "buffer": text})
    expect(form).to_contain_text("1990 to 2001")
    expect(page.get_by_role("alert").first).to_contain_text("Is age 7 a plus group")
    expect(explorer).to_have_count(0)
    form.get_by_label("The last age").select_option(label="is one age")
    board = page.locator(EXPLORER, has_text="Terminal mean F")
    expect(board.get_by_role("status")).to_contain_text("<b>cod.csv in 2001")

    menu = board.get_by_label("Natural mortality M")
    lab.changing_picture(board, lambda: menu.select_option(label="my list by age"))
    expect(board.get_by_role("status")).to_contain_text("M: 0.2 to 0.3 per year")
    save.get_by_role("button", name="Save").click()
    expect(save.get_by_role("status")).to_contain_text("my_stock.xlsx, my_stock.png")
    saved = Path(server["root_dir"]) / "results" / "my_stock.xlsx"
    N, F, M = (yc.read_table(saved, sheet=name) for name in "NFM")
    assert np.allclose(M, [0.3] + [0.2] * 5)
    assert np.allclose(N * F / (F + M) * -np.expm1(-F - M), catch)

    save.get_by_role("button", name="Save").click()
    expect(save.get_by_role("alert")).to_contain_text("Nothing was saved")


def test_the_form_selects_adds_and_counts(page, server):
    run_all(page, server, next(path for path in lessons.NOTEBOOKS if "own_stock" in path.name))
    form, row = page.locator(".yearclass-form"), page.locator(".yearclass-catch")
    expect(row.get_by_label("where")).to_be_hidden()
    fish = [
        f"{year},{age},{river},{sex}\n" * (9 - age)
        for year in range(2001, 2009)
        for age in range(1, 7)
        for river in ("East", "West")
        for sex in "FM"
    ]
    text = "".join(["year,age,river,sex\n", *fish]).encode()
    row.locator("input[type=file]").set_input_files(
        {"name": "fish.csv", "mimeType": "text/csv", "buffer": text}
    )
    expect(form.get_by_role("alert")).to_contain_text("fish.csv")
    row.get_by_role("checkbox").check()
    expect(form).to_contain_text("2001 to 2008")

    def enter(box, entry):
        row.get_by_label(box).fill(entry)
        row.get_by_label(box).press("Enter")

    for box, wrong, right in [("where", "river=Nile", "river=East"), ("sum_over", "gear", "sex")]:
        enter(box, wrong)
        expect(form.get_by_role("alert")).to_contain_text(wrong[-4:])
        enter(box, right)
        expect(form.get_by_role("alert")).to_have_count(0)
    form.get_by_label("The last age").select_option(label="is one age")
    expect(page.locator(EXPLORER).get_by_role("status").first).to_contain_text("fish.csv in 2008")


@pytest.mark.parametrize("in_a_clone", [True, False], ids=["clone", "handed out"])
def test_a_lesson_opens_its_file_of_equations(page, tmp_path, monkeypatch, in_a_clone):
    if in_a_clone:  # a copy, since JupyterLab may save what it opens
        for name in ("helpers", "data", "notebooks"):
            shutil.copytree(lessons.ROOT / name, tmp_path / name)
        monkeypatch.setenv("PYTHONPATH", str(tmp_path / "helpers"))
    with lab.serve(tmp_path) as server:
        page.goto(f"{server['url']}?token={server['token']}")
        expect(page.get_by_role("heading", name="Start here: how do you count")).to_be_visible()
        page.locator(".jp-DirListing-item", has_text="03_jones").dblclick()
        expect(page.get_by_role("heading", level=1, name="Jones")).to_be_visible()
        page.evaluate(  # JupyterLab hides the cells that are out of view
            """() => { const notebook = window.jupyterapp.shell.currentWidget.content;
                const linking = cell => cell.model.sharedModel.source.includes("/jones.py");
                notebook.scrollToItem(notebook.widgets.findIndex(linking)) }"""
        )
        page.locator("a[href*='/files/']", has_text="equations/jones.py").click()
        expect(page.locator(".jp-FileEditor")).to_contain_text("Jones: fishing mortality")


def test_it_opens_on_the_first_lesson(page, server):
    page.goto(f"{server['url']}?token={server['token']}")
    expect(page.get_by_role("heading", name="Start here: how do you count")).to_be_visible()
    expect(page.get_by_alt_text("The five papers.")).to_have_js_property("naturalWidth", 900)
