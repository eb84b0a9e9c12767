import pickle
import shutil
from functools import partial
from http.client import HTTPConnection
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import lab
import lessons
import yearclass as yc
from browser import live

EXPLORER = ".yearclass-explorer"
IN_KERNEL = """code => window.jupyterapp.shell.currentWidget.sessionContext.session.kernel
    .requestExecute({code}).done.then(({content}) => content.traceback?.join("\\n"))"""
OWN_STOCK = """import pandas as pd
import yearclass as yc
from yearclass import views

def analysis(M):
    return yc.analyse(form.stock, M=M, plus_group=form.plus_group, progress=False)

def catches(M):
    line = views.Line(form.stock.catch.index, analysis(M).tables()["F"].iloc[:, 0])
    note = f"{form.stock.name} in {form.stock.catch.index[-1]}, with M = {M}"
    return views.Plot(views.Panel("F", [line], x="Year", y="F"), note=note)

def explorer(stock):
    form.plus_group  # raises the question, until it is answered
    return views.Explorer(catches, M=views.Choice("Natural mortality", [0.2, 0.3, -1]))

def results():
    M = board.current.values["M"]
    return analysis(M).tables(), {"M": M}, board.current.plot

catch = yc.simulate_stock([0.4] * 8, [0.5, 1, 1, 1], 0.2).catch
form = views.StockForm(yc.Stock(pd.DataFrame(catch, range(2001, 2009), range(1, 5))))
board = form.follow(explorer)
display(form, board, views.SaveForm(results))"""


@pytest.fixture(scope="module")
def server(chromium_path, tmp_path_factory):
    with lab.serve(tmp_path_factory.mktemp("lab")) as description:
        yield description


@pytest.fixture(scope="module")
def tab(browser):
    """One for all the tests, since JupyterLab starts faster once the browser has compiled it."""
    with browser.new_context(viewport={"width": 1400, "height": 1000}) as context:
        context.set_default_timeout(lab.PATIENCE)
        page = context.new_page()
        page.on("dialog", lambda dialog: dialog.accept())  # on leaving an unsaved notebook
        yield page


@pytest.fixture
def page(tab):
    yield tab
    tab.evaluate("() => window.jupyterapp?.serviceManager.sessions.shutdownAll().catch(() => {})")


@pytest.fixture
def own_stock(page, server):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(OWN_STOCK)])
    notebook.metadata.kernelspec = lessons.read(lessons.NOTEBOOKS[0]).metadata.kernelspec
    nbformat.write(notebook, server["root_dir"] / "own.ipynb")
    lab.open_notebook(page, server, "own.ipynb")
    lab.command(page, "notebook:run-all-cells")
    expect(page.locator(".yearclass-save")).to_be_visible()


def pictures(page):
    sources = page.locator(f"{EXPLORER} img").evaluate_all("images => images.map(x => x.src)")
    return list(map(hash, sources))


def test_the_server_listens_on_loopback_and_wants_its_token(server):
    assert server["hostname"] == "127.0.0.1" and len(server["token"]) >= 32
    connection = HTTPConnection("127.0.0.1", int(server["port"]))
    connection.request("GET", "/api/contents")
    with connection.getresponse() as response:
        assert response.status == 403
    connection.close()


def lesson_case(path):
    """Each costs half a minute, so the test command takes only the first."""
    marks = () if path == lessons.NOTEBOOKS[0] else pytest.mark.exhaustive
    return pytest.param(path, marks=marks, id=path.name[:2])


@pytest.mark.parametrize("path", list(map(lesson_case, lessons.NOTEBOOKS)))
def test_every_explorer_moves_in_jupyterlab_and_on_the_site(
    page, show, server, path, tmp_path, request
):
    """One run of the lesson serves for both, as running it is most of the cost."""
    if path not in lessons.OFFLINE:
        request.getfixturevalue("downloaded")
    code = [cell for cell in lessons.read(path).cells if cell.cell_type == "code"]
    count = sum(cell.source.startswith("# Explorer:") for cell in code)
    lab.open_notebook(page, server, path.name)
    lab.command(page, "notebook:run-all-cells")
    expect(page.locator(f"{EXPLORER} img[src]")).to_have_count(count)
    check_in_jupyterlab(page)

    lab.command(page, "docmanager:save")
    saved = (Path(server["root_dir"]) / path.name).read_text(encoding="utf-8")
    assert saved != path.read_text(encoding="utf-8") and "widget-view" not in saved
    if path not in lessons.OFFLINE:
        return  # the site shows its stored pictures

    tries = {i: x.metadata.get("yearclass", {}).get("tries", []) for i, x in enumerate(code, 1)}
    file = tmp_path / "samples"
    save = f"runpy.run_path({live.__file__!r})['save_samples'](dict(Out), {tries}, {str(file)!r})"
    assert page.evaluate(IN_KERNEL, f"import runpy; {save}") is None
    samples = pickle.loads(file.read_bytes())
    boxes = show("".join(html for html, _ in samples)).locator(".live-explorer").all()
    assert len(boxes) == count
    for box, (_, goals) in zip(boxes, samples, strict=True):
        live.assert_moves(box, goals)
    live.assert_suit_a_phone_and_a_projector(boxes)

    if page.locator(".yearclass-form").count():
        upload_a_stock(page)
        expect(page.locator(f"{EXPLORER} img[src]")).to_have_count(count)
        page.locator(".yearclass-save").get_by_role("button", name="Save").click()
        expect(page.locator(".yearclass-save")).to_contain_text("Saved in")
        shutil.rmtree(server["root_dir"] / "results")


def test_the_year_class_worksheet_takes_typed_values_and_saves_what_it_shows(page, server):
    lab.open_notebook(page, server, "worksheets/year_class.ipynb")
    lab.command(page, "notebook:run-all-cells")
    explorer, save = page.locator(EXPLORER), page.locator(".yearclass-save")
    expect(save).to_be_visible()
    F, M, n = map(explorer.get_by_placeholder, ("Terminal F", "Level of M", "as n"))
    for box, typed, stop in [(F, "0.41", "0.4"), (F, "much", "0.4"), (n, "0.18", "0.181")]:
        box.fill(typed)
        box.press("Enter")
        expect(box).to_have_value(stop)
    expect(M).to_have_value("0.2")
    explorer.get_by_label("Shape of M").select_option(label="flat")
    expect(explorer.get_by_role("status")).to_contain_text("flat")
    save.get_by_role("button", name="Save").click()
    expect(save.get_by_role("status")).to_contain_text("my_year_class.png")
    saved = pd.read_excel(
        server["root_dir"] / "worksheets/results/my_year_class.xlsx", engine="calamine"
    )
    assert np.allclose(saved["M"], 0.2)
    assert np.allclose(saved["N, VPA"], yc.vpa(saved["catch"].to_numpy(), 0.2, 0.4).N)
    explorer.get_by_role("button", name="Reset").click()
    expect(F).to_have_value("0.106")


@pytest.mark.exhaustive
def test_the_review_previews_a_page_from_anywhere_and_shows_no_traceback(page, server, tmp_path):
    sheet = lessons.read(lessons.find("review"))
    for cell in sheet.cells:
        cell.source = cell.source.replace("results/dab_review.html", f"{tmp_path}/no #1.html")
    sheet.cells.append(nbformat.v4.new_code_cell("yc.vpa([9, -4], 0.2, 0.5)"))
    nbformat.write(sheet, server["root_dir"] / "mine.ipynb")
    lab.open_notebook(page, server, "mine.ipynb")
    lab.command(page, "notebook:run-all-cells")
    error = page.locator("[data-mime-type='application/vnd.jupyter.stderr']")
    expect(error).to_contain_text("catch at age 2 is negative")
    expect(error).not_to_contain_text(".py")
    expect(page.frame_locator("[title='The review']").locator("body")).to_contain_text("48191")


def check_in_jupyterlab(page):
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
    expect(page.locator("mjx-merror")).to_have_count(0)
    cut_off = """labels => labels.filter(
        x => x.scrollWidth > x.clientWidth || x.scrollHeight > x.clientHeight + 3
    ).map(x => x.textContent)"""
    labels = page.locator("label.widget-label, label.widget-label-basic")
    assert labels.evaluate_all(cut_off) == []

    start = pictures(page)
    for i, explorer in enumerate(page.locator(EXPLORER).all()):
        if (handle := explorer.get_by_role("slider").first).count():
            lab.changing_picture(explorer, partial(handle.press, lab.there_and_back(handle)[0]))
        else:
            menu = explorer.get_by_role("combobox").first
            other = menu.evaluate("x => (x.selectedIndex + 1) % x.length")
            lab.changing_picture(explorer, partial(menu.select_option, index=other))
        assert [j for j, now in enumerate(pictures(page)) if now != start[j]] == [i]
        lab.changing_picture(explorer, explorer.get_by_role("button", name="Reset").click)
        assert pictures(page) == start
    assert all(page.locator(f"{EXPLORER} img").evaluate_all("images => images.map(x => x.alt)"))


def upload_a_stock(page):
    form, explorer = page.locator(".yearclass-form"), page.locator(EXPLORER)
    upload = form.locator(".yearclass-catch input[type=file]")
    stock = yc.simulate_stock(np.linspace(0.3, 0.6, 12), [0.3, 1, 1, 1, 1, 1], 0.3)
    catch = pd.DataFrame(stock.catch, range(1990, 2002), range(2, 8))
    text = catch.rename_axis("År").to_csv(sep=";", decimal=",").encode("cp1252")
    upload.set_input_files({"name": "<b>cod.csv", "mimeType": "text/csv", "buffer": text})
    expect(form).to_contain_text("1990 to 2001")
    expect(page.get_by_role("alert").first).to_contain_text("Is age 7 a plus group")
    expect(explorer).to_have_count(0)
    form.get_by_label("The last age").select_option(label="is one age")
    return catch


def test_upload_a_file_choose_M_and_save(page, server, own_stock, tmp_path):
    form, save, board = map(page.locator, (".yearclass-form", ".yearclass-save", EXPLORER))
    (huge := tmp_path / "huge.csv").write_bytes(b"1," * 8_000_000)
    form.locator(".yearclass-catch input[type=file]").set_input_files(huge)
    expect(form.get_by_role("alert")).to_contain_text("huge.csv is 16.0 MB")
    expect(board).to_have_count(0)

    catch = upload_a_stock(page)
    expect(board.get_by_role("status")).to_contain_text("<b>cod.csv in 2001")
    menu = board.get_by_label("Natural mortality")
    menu.select_option(label="-1")
    expect(board.get_by_role("alert")).to_contain_text("No result")
    menu.select_option(label="0.3")
    expect(board.get_by_role("status")).to_contain_text("M = 0.3")
    expect(board.get_by_role("alert")).to_have_count(0)
    save.get_by_role("button", name="Save").click()
    expect(save.get_by_role("status")).to_contain_text("my_stock.xlsx, my_stock.png")
    saved = Path(server["root_dir"]) / "results" / "my_stock.xlsx"
    N, F, M = (yc.read_table(saved, sheet=name) for name in "NFM")
    assert np.allclose(M, 0.3)
    assert np.allclose(N * F / (F + M) * -np.expm1(-F - M), catch)

    page.wait_for_timeout(600)  # or it would be a double click
    save.get_by_role("button", name="Save").click()
    expect(save.get_by_role("alert")).to_contain_text("Nothing was saved")


@pytest.mark.exhaustive
def test_the_form_selects_adds_and_counts(page, own_stock):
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


@pytest.mark.exhaustive
@pytest.mark.parametrize("in_a_clone", [True, False], ids=["clone", "handed out"])
def test_it_opens_on_the_first_lesson_and_links_to_equations(
    page, tmp_path, monkeypatch, in_a_clone
):
    if in_a_clone:  # a copy, since JupyterLab may save what it opens
        for name in ("helpers", "data", "notebooks"):
            shutil.copytree(lessons.ROOT / name, tmp_path / name)
        monkeypatch.setenv("PYTHONPATH", str(tmp_path / "helpers"))
    with lab.serve(tmp_path) as server:
        page.goto(f"{server['url']}?token={server['token']}")
        expect(page.get_by_role("heading", level=1, name="Start here")).to_be_visible()
        expect(page.locator(".jp-RenderedMarkdown img").first).not_to_have_js_property(
            "naturalWidth", 0
        )
        page.locator(".jp-DirListing-item", has_text="03_jones").dblclick()
        expect(page.get_by_role("heading", level=1, name="Jones")).to_be_visible()
        page.evaluate(  # JupyterLab hides the cells that are out of view
            """() => { const notebook = window.jupyterapp.shell.currentWidget.content;
                const linking = cell => cell.model.sharedModel.source.includes("/jones.py");
                notebook.scrollToItem(notebook.widgets.findIndex(linking)) }"""
        )
        page.locator("a[href*='/files/']", has_text="jones.py").first.click()
        expect(page.locator(".jp-FileEditor")).to_contain_text("Jones: fishing mortality")


@pytest.mark.exhaustive
def test_offline_run_all_gives_one_message_and_a_reload_restores_the_pictures(page, server):
    shutil.copy(lessons.find("11"), server["root_dir"] / "offline.ipynb")
    lab.open_notebook(page, server, "offline.ipynb")
    outputs = """() => window.jupyterapp.shell.currentWidget.model.toJSON().cells
                 .flatMap(cell => cell.outputs ?? [])"""
    stored = page.evaluate(outputs)
    lab.command(page, "notebook:run-all-cells")
    expect(page.locator(".jp-OutputArea-output").first).to_contain_text("could not be downloaded")
    (error,) = page.evaluate(outputs)
    assert error["ename"] == "InputError" and len(error["traceback"]) == 1

    page.evaluate("() => { window.jupyterapp.commands.execute('docmanager:reload') }")
    page.locator(".jp-Dialog").get_by_role("button", name="Reload").click()
    page.wait_for_function(f"({outputs})().length === {len(stored)}")
    assert page.evaluate(outputs) == stored
