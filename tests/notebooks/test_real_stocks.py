"""Lesson 7 on each real stock: what a reader sees and saves must be believable."""

import numpy as np
import pandas as pd
import pytest

import lessons
import yearclass as yc
from yearclass.views import SaveForm

pytestmark = pytest.mark.filterwarnings("ignore::yearclass.InputWarning")
# The warning that each should carry, if any.
STOCKS = {
    "north-sea-cod-2015": None,
    "north-sea-herring": "across a gap in the catch",
    "north-sea-haddock": None,
    "north-sea-cod": "retrospective bias is large",
    "blue-whiting": "is no estimate",
    "nea-cod": "is a guess",
    "north-sea-whiting": "is a guess",
}


@pytest.fixture
def lesson():
    """Only the first figure and section 5 follow the form: drawing all for each stock is slow."""
    lesson = lessons.run("07").variables
    form = lesson["form"]
    followers, form._followers = form._followers, [form._followers[0], lesson["board"]]
    yield lesson
    form.set(catch="")
    form._followers = followers


def first_figure(lesson):
    plot = lesson["form"]._followers[0].current
    SSB, F, recruits = (
        pd.Series(x.marks[0]._ys[0], x.marks[0]._x.astype(int)) for x in plot.panels
    )
    return pd.DataFrame({"SSB": SSB, "F": F, "recruits": recruits}), plot.note


@pytest.mark.parametrize("name", STOCKS)
def test_the_answer_is_of_the_size_that_the_catch_allows_and_is_saved(
    shared, lesson, tmp_path, name
):
    lesson["form"].set(catch=shared / "stocks" / name, plus_group=True)
    stock, (shown, note) = lesson["form"].stock, first_figure(lesson)
    assert STOCKS[name] in note if STOCKS[name] else "Warning" not in note
    # These were all fished hard. Mistaking a plus group makes SSB hundreds of times the catch.
    caught = (stock.catch * stock.catch_weight).sum(axis="columns", min_count=1)
    assert (shown["SSB"] / caught).max() < 30 and 0.2 < shown["F"].median() < 1.2

    board = lesson["board"].current
    for source in board._controls["source"].options:
        assert board._function(**board.values | {"source": source}).note.startswith(name)
    if not lesson["assess"](stock).tuned or name == "north-sea-cod-2015":  # others are slow
        SaveForm(lesson["results"], str(tmp_path / "stock"))._button.click()
        saved = yc.read_series(tmp_path / "stock.xlsx", sheet="by_year", column="SSB")
        assert np.allclose(saved, shown["SSB"]) and (tmp_path / "stock.png").exists()


@pytest.mark.parametrize(
    "name, folder, since, within",
    [
        ("north-sea-cod", "north-sea-cod-2015", 1963, 0.1),
        ("north-sea-herring", "north-sea-herring", 1980, 0.2),
    ],
)
def test_a_downloaded_stock_is_near_another_models_answer(
    stock_server, shared, lesson, name, folder, since, within
):
    lesson["form"].set(published=name)
    sam = pd.read_csv(shared / "stocks" / folder / "sam_results.csv", index_col="year")
    errors = (first_figure(lesson)[0]["SSB"] / sam["SSB"] - 1).abs().dropna()
    lesson["form"].set(published="")
    assert errors.iloc[-1] < 0.2 and errors.loc[since:].median() < within


def test_arctic_cod_is_near_its_published_assessment_where_the_guess_is_forgotten(shared, lesson):
    lesson["form"].set(catch=(folder := shared / "stocks/nea-cod"))
    shown, note = first_figure(lesson)
    errors = (shown["SSB"] / yc.read_series(folder / "SSB.csv") - 1).abs()
    assert "Circles mark 2009 to 2017" in note and errors.loc[:2008].median() < 0.1
    assert 0.5 < shown["recruits"][2017] / yc.read_table(folder / "natage.csv")[3][2017] < 2


def test_borisov_fails_for_18_of_the_71_arctic_cod_year_classes(shared, lesson):
    lesson["form"].set(catch=(folder := shared / "stocks/nea-cod"))
    explorer = lesson["papers_explorer"](lesson["form"].stock)
    explorer.set(paper="Borisov")
    assert "N at age 6" in explorer.message and "18 of 71" in explorer.message
    # His start needs the second catch to be less than the first, after a year's natural deaths.
    C, M = (yc.read_table(folder / file) for file in ("catage.csv", "natmort.csv"))
    first, second = C[6].to_numpy()[:-1], C[7].to_numpy()[1:]
    assert (np.sum(second >= first * np.exp(-M[6].to_numpy()[:-1])), first.size) == (18, 71)


def test_a_bad_file_or_an_open_question_replaces_the_results(lesson, tmp_path):
    file = tmp_path / "<i>.csv"
    for text, reason in [("1990,<b>,3", "line 2, column 2"), ("1990,5,3\n1991,6,2", "plus group")]:
        file.write_text(f"year,1,2\n{text}\n")
        lesson["form"].set(catch=file)
        shown = lesson["board"]._widget.children[0].value
        assert reason in shown and "<i>" not in shown and "<b>" not in shown
        with pytest.raises(yc.InputError, match=reason):
            lesson["results"]()
