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
# The name in the form's menu, and the year from which SAM's SSB is usually how near.
PUBLISHED = {
    "north-sea-cod-2015": ("north-sea-cod", 1963, 0.1),
    "north-sea-herring": ("north-sea-herring", 1980, 0.2),
}


@pytest.fixture(scope="module")
def lesson():
    """Only section 5's explorer follows the form: drawing all for each stock is slow."""
    lesson = lessons.run("07").variables
    form = lesson["form"]
    followers, form._followers = form._followers, [lesson["board"]]
    yield lesson
    form.set(catch="", published="")
    form._followers = followers


def first_figure(lesson, quick=True):
    plot = lesson["with_truth"](lesson["assess"](lesson["form"].stock), quick=quick)
    assert "truth" not in plot._in_words()
    SSB, F, recruits = (
        pd.Series(x.marks[0]._ys[0], x.marks[0]._x.astype(int)) for x in plot.panels
    )
    return pd.DataFrame({"SSB": SSB, "F": F, "recruits": recruits}), plot.note


def moved(lesson, **choices):
    """The caption of section 5's explorer."""
    explorer = lesson["board"].current
    plot, warned = explorer._call(explorer.values | choices)
    return " ".join(plot._caption(*warned))


def check_the_answer(lesson, name):
    stock, (shown, note) = lesson["form"].stock, first_figure(lesson)
    assert STOCKS[name] in note if STOCKS[name] else "Warning" not in note
    # These were all fished hard. Mistaking a plus group makes SSB hundreds of times the catch.
    caught = (stock.catch * stock.catch_weight).sum(axis="columns", min_count=1)
    assert (shown["SSB"] / caught).max() < 30 and 0.2 < shown["F"].median() < 1.2

    shapes = lesson["compare_shapes"](stock).panels[0].marks
    assert len(shapes) >= 4 and all((mark._ys[0] > 0).all() for mark in shapes)
    assert stock.name in moved(lesson, shape="Tretyak's")
    return shown


@pytest.mark.parametrize("name", sorted(STOCKS.keys() - PUBLISHED.keys() - {"nea-cod"}))
def test_the_answer_is_of_the_size_that_the_catch_allows(shared, lesson, name):
    lesson["form"].set(catch=shared / "stocks" / name, published="", plus_group=True)
    check_the_answer(lesson, name)


@pytest.mark.parametrize("folder", PUBLISHED)
def test_a_downloaded_stock_is_near_another_models_answer(stock_server, shared, lesson, folder):
    name, since, within = PUBLISHED[folder]
    lesson["form"].set(published=name)
    sam = pd.read_csv(shared / "stocks" / folder / "sam_results.csv", index_col="year")
    errors = (check_the_answer(lesson, folder)["SSB"] / sam["SSB"] - 1).abs().dropna()
    assert errors.iloc[-1] < 0.2 and errors.loc[since:].median() < within


def test_arctic_cod_is_near_its_published_assessment_and_is_saved(shared, lesson, tmp_path):
    lesson["form"].set(catch=(folder := shared / "stocks/nea-cod"), published="")
    shown = check_the_answer(lesson, "nea-cod")
    errors = (shown["SSB"] / yc.read_series(folder / "SSB.csv") - 1).abs()
    assert "Circles mark 2009 to 2017" in first_figure(lesson, quick=False)[1]
    assert errors.loc[:2008].median() < 0.1
    assert 0.5 < shown["recruits"][2017] / yc.read_table(folder / "natage.csv")[3][2017] < 2

    SaveForm(lesson["results"], str(tmp_path / "stock"))._button.click()
    saved = yc.read_series(tmp_path / "stock.xlsx", sheet="by_year", column="SSB")
    assert np.allclose(saved, shown["SSB"]) and (tmp_path / "stock.png").exists()

    explorer = lesson["papers_explorer"](lesson["form"].stock)
    explorer.set(paper="Borisov")
    # His start needs the second catch to be less than the first, after a year's natural deaths.
    C, M = (yc.read_table(folder / file) for file in ("catage.csv", "natmort.csv"))
    first, second = C[6].to_numpy()[:-1], C[7].to_numpy()[1:]
    failed = np.sum(second >= first * np.exp(-M[6].to_numpy()[:-1]))
    assert "N at age 6" in explorer.message and f"{failed} of {first.size}" in explorer.message
    assert "today's F0.1" in lesson["M_explorer"](lesson["form"].stock).plot._in_words()


def test_choices_and_options_that_run_wild_are_warned_of(shared, lesson):
    form, wild = lesson["form"], "Warning: These choices multiply"
    form.set(catch=shared / "more-stocks/north-sea-plaice", published="", plus_group=True)
    assert wild in moved(lesson, level=0.5) and wild not in moved(lesson, level=0.12)
    assert "Warning" not in lesson["catch_options"](form.stock).attrs["note"]
    form.set(catch=shared / "more-stocks/western-baltic-herring", plus_group=True)
    assert "Warning" in lesson["catch_options"](form.stock).attrs["note"]


def test_a_bare_catch_file_gets_its_figures_and_no_truth(lesson, tmp_path):
    """It has the example's own catches, so only its source tells it apart."""
    lesson["example"].catch.to_csv(file := tmp_path / "catch.csv")
    lesson["form"].set(catch=file, published="", plus_group=True)
    stock = lesson["form"].stock
    explorers = lesson["board"].current, lesson["M_explorer"](stock)
    for plot in (*(x.plot for x in explorers), lesson["compare_shapes"](stock)):
        assert "truth" not in plot._in_words() and "F0.1" not in plot._in_words()


def test_a_bad_file_or_an_open_question_replaces_the_results(lesson, tmp_path):
    file = tmp_path / "<i>.csv"
    for text, reason in [("1990,<b>,3", "line 2, column 2"), ("1990,5,3\n1991,6,2", "plus group")]:
        file.write_text(f"year,1,2\n{text}\n")
        lesson["form"].set(catch=file, published="")
        shown = lesson["board"]._widget.children[0].value
        assert reason in shown and "<i>" not in shown and "<b>" not in shown
        with pytest.raises(yc.InputError, match=reason):
            lesson["results"]()
