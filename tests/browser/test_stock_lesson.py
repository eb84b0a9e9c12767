"""Lesson 7 in JupyterLab: the file that is saved holds what the user chose and saw."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import lab
import lessons
import yearclass as yc


@pytest.fixture
def server(chromium_path, tmp_path):
    with lab.serve(tmp_path) as description:
        yield description


@pytest.fixture
def page(browser):
    with browser.new_context(viewport={"width": 1400, "height": 1000}) as context:
        context.set_default_timeout(lab.PATIENCE)
        yield context.new_page()


@pytest.mark.exhaustive
def test_an_upload_and_its_M_outlive_run_all_and_are_saved(page, server):
    form, save = page.locator(".yearclass-form"), page.locator(".yearclass-save")
    board = page.locator(".yearclass-explorer", has_text="Shape of M")
    lab.open_notebook(page, server, lessons.find("07").name)
    lab.command(page, "notebook:run-all-cells")
    expect(save).to_contain_text("Simulated example in 2024")

    truth = yc.simulate_stock(np.linspace(0.3, 0.6, 12), [0.3, 1, 1, 1, 1, 1], 0.3)
    catch = pd.DataFrame(truth.catch, pd.RangeIndex(1990, 2002, name="year"), range(1, 7))
    file = {"name": "pike.csv", "mimeType": "text/csv", "buffer": catch.to_csv().encode()}
    form.locator(".yearclass-catch input[type=file]").set_input_files(file)
    expect(save).to_contain_text("Is age 6 a plus group")
    form.get_by_label("The last age").select_option(label="is one age")
    expect(form).to_contain_text('catch="pike.csv", plus_group=False')
    expect(save).to_contain_text("pike.csv in 2001")
    board.get_by_label("Shape of M").select_option(label="my list by age")
    board.get_by_placeholder("Level of M").fill("0.3")
    board.get_by_placeholder("Level of M").press("Enter")
    expect(save).to_contain_text("a level of 0.3")

    page.evaluate(  # as the lesson says, edit the facts and run it all again
        """() => window.jupyterapp.shell.currentWidget.content.widgets
            .map(cell => cell.model.sharedModel).filter(x => x.source.includes("M_by_age = "))
            .forEach(x => x.setSource(x.source.replace(/{1: .*}/, "{1: 2, 2: 1}")))"""
    )
    lab.command(page, "notebook:run-all-cells")
    expect(save).to_contain_text("M: 0.3 to 0.6 per year")
    save.get_by_role("button", name="Save").dblclick()
    expect(save).to_contain_text("Stock: pike.csv. M: 0.3 to 0.6 per year")
    page.wait_for_timeout(1000)
    expect(save.get_by_role("status").last).to_contain_text("my_stock.xlsx, my_stock.png")

    saved = server["root_dir"] / "results" / "my_stock.xlsx"
    N, F, M = (yc.read_table(saved, sheet=name) for name in "NFM")
    assert np.allclose(M, [0.6, 0.3, 0.3, 0.3, 0.3, 0.3])
    assert np.allclose(N * F / (F + M) * -np.expm1(-F - M), catch)
