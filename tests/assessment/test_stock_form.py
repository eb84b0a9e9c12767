import gc
import warnings
import weakref
from itertools import count
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from ipywidgets.widgets.widget import _instances as open_widgets

import yearclass as yc
from yearclass.notebook_saving import WIDGET_VIEW
from yearclass.views import (
    Choice,
    Explorer,
    Line,
    Panel,
    Plot,
    SaveForm,
    Slider,
    StockForm,
    _reruns,
)

BY_RIVER = """year,age,river,season,catch
2001,1,East,spring,10
2001,1,East,autumn,1
2001,2,East,spring,20
2001,2,East,autumn,2
2002,1,East,spring,30
2002,1,East,autumn,3
2002,2,East,spring,40
2002,2,East,autumn,4
2001,1,West,spring,500
2002,2,West,spring,600
"""


def plot(stock, scale=1, **_):
    total = scale * stock.catch.sum(axis="columns")
    return Plot(Panel("Catch", [Line(total.index, total)], x="", y=""), note=f"{total.sum():g}")


def explore(stock):
    controls = {"scale": Slider("Scale", 1, 1, 3), "other": Choice("Other", ["a", "b"])}
    return Explorer(lambda **values: plot(stock, **values), **controls)


@pytest.fixture
def form():
    catch = pd.DataFrame([[1, 2], [3, 4]], pd.Index([1990, 1991], name="year"), [1, 2])
    return StockForm(yc.Stock(catch.rename_axis(columns="age"), name="example"))


@pytest.fixture
def file(tmp_path):
    (tmp_path / "catch.csv").write_text("year,1,2\n2001,10,20\n2002,30,40\n")
    return tmp_path / "catch.csv"


def test_changing_the_file_leaves_no_widget_or_explorer_behind(form, file):
    figure, board = form.follow(plot), form.follow(explore)
    at_first, old = len(open_widgets), weakref.ref(board.current)
    for path in (file, file.with_name("absent.csv"), file, ""):
        form.set(catch=path)
    gc.collect()
    assert old() is None and len(open_widgets) == at_first
    assert figure.current.note == board.current.message == "10"


def test_an_explorer_that_the_user_kept_comes_back_alive(form, file):
    kept = explore(form.stock)
    board = form.follow(lambda stock: kept)
    kept.set(scale=2)
    form.set(catch=file.with_name("absent.csv"))
    form.set(catch=file)
    form.set(catch="")
    assert board._widget.children[0].model_id in open_widgets and kept.plot.note == "20"
    kept._inputs["scale"].value = 3
    assert kept.message.startswith("30")
    form.set(catch=file.with_name("absent.csv"))
    assert kept._repr_mimebundle_()[0][WIDGET_VIEW]["model_id"] in open_widgets


def test_a_warning_from_making_an_explorer_is_shown(form):
    def doubtful(stock):
        warnings.warn("few years", yc.InputWarning, stacklevel=1)
        return explore(stock)

    assert "Warning: few years" in form.follow(doubtful)._widget.children[1].value


def test_a_bug_raises_at_first_and_later_takes_the_place_of_the_figure(form, file):
    with pytest.raises(ZeroDivisionError):
        form.follow(lambda stock: 1 / 0)
    figure = form.follow(lambda stock: plot(stock, stock.catch.loc[1990, 1]))
    form.set(catch=file)
    assert "No result: KeyError" in figure._widget.children[0].value


def test_bad_input(form):
    with pytest.raises(yc.InputError, match="catch is a DataFrame. Give a path"):
        form.set(catch=form.stock.catch)
    with pytest.raises(yc.InputError, match="Return a Plot or an Explorer"):
        _ = form.follow(lambda stock: stock.name).current


@pytest.mark.parametrize(
    "where, sum_over, expected",
    [
        ("river=East", "season", [[11, 22], [33, 44]]),
        (" river = East, season=autumn ", "", [[1, 2], [3, 4]]),
        ('where={"river": "East"}', 'sum_over=["season"]', [[11, 22], [33, 44]]),
    ],
)
def test_where_selects_and_sum_over_adds(form, file, where, sum_over, expected):
    file.write_text(BY_RIVER)
    row = form._rows["catch"]
    assert row._selection.layout.display == "none"
    form.set(catch=file)
    assert row._selection.layout.display is None and 'role="alert"' in form._report.value
    row.where.value, row.sum_over.value = where, sum_over
    assert form.stock.catch.to_numpy().tolist() == expected


def test_count_counts_the_fish_of_an_upload(form):
    row = form._rows["catch"]
    row.receive("fish.csv", b"year,age\n2001,1\n2001,1\n2001,2\n2002,1\n2002,2\n2002,2\n2002,2\n")
    row.count.value = True
    assert form.stock.catch.to_numpy().tolist() == [[2, 1], [1, 3]]


def test_each_file_has_options_of_its_own(form, file):
    effort = file.with_name("effort.csv")
    effort.write_text("year,fleet,effort\n2001,trawl,5\n2001,seine,2\n2002,trawl,6\n2002,seine,3\n")
    form.set(catch=file, effort=effort)
    form._rows["effort"].sum_over.value = "fleet"
    assert form.stock.effort.tolist() == [7, 9] and form.stock.catch.loc[2002, 2] == 40


def test_names_and_values_may_hold_commas(form):
    row = form._rows["catch"]
    row.where.value, row.sum_over.value = "area=North, inner, sex=F", 'fleet, "gear, mesh"'
    assert row.choices() == {
        "where": {"area": "North, inner", "sex": "F"},
        "sum_over": ["fleet", "gear, mesh"],
    }


@pytest.mark.parametrize("text", ["East", "river=", "river=East, river=West"])
def test_a_condition_that_cannot_be_read_is_refused(form, file, text):
    form.set(catch=file)
    form._rows["catch"].where.value = text
    with pytest.raises(yc.InputError, match="as in river=East"):
        _ = form.stock


def test_the_discards_that_an_index_lists_can_be_added(tmp_path):
    for name, code, row in [("cn.dat", 2, "70 30"), ("dn.dat", 22, "5 1")]:
        (tmp_path / name).write_text(f"t\n1 {code}\n2001 2002\n1 2\n1\n{row}\n{row}\n")
    (tmp_path / "index.txt").write_text("t\n1\ncn.dat\ndn.dat\n")
    form = StockForm(yc.Stock(pd.DataFrame([[1]])), catch=tmp_path / "index.txt")
    assert form.stock.catch.loc[2001].tolist() == [70, 30] and "discards" in form._report.value
    form._discards.value = True
    assert form.stock.catch.loc[2001].tolist() == [75, 31]


def test_the_question_of_the_last_age_shows_until_it_is_answered(form, file):
    def assess(stock):
        return Plot(plot(stock).panels[0], note=f"{form.plus_group}")

    asking, other = form.follow(assess), form.follow(plot)
    assert "Is age 2 a plus group" in asking._widget.children[0].value and other.current
    form._last_age.value = False
    assert asking.current.note == "False" and not form.stock.catch.attrs["plus_group"]
    form.set(plus_group=True)
    assert asking.current.note == "True" and form.stock.catch.attrs["plus_age"] == 2
    assert not form._example.catch.attrs

    form._rows["catch"].path.value = str(file)
    assert "Is age 2 a plus group" in asking._widget.children[0].value
    form.set(plus_group=False)
    form._decimal.value = "."
    assert asking.current.note == "False"
    file.with_name("marked.csv").write_text("year,1,2+\n2001,10,20\n2002,30,40\n")
    form.set(catch=file.with_name("marked.csv"))
    assert asking.current.note == "None"


def test_a_published_stock_is_fetched_only_when_chosen(stock_server, form, file):
    figure = form.follow(plot)
    assert stock_server.asked == []
    form._published.value = "north-sea-cod"
    assert form.stock.name == "North Sea cod" and form.plus_group is None
    assert "GPL-2" in form._report.value and form._files.layout.display == "none"
    form.set(catch=file)
    assert figure.current.note == "100" and form._files.layout.display is None


def test_offline_the_form_says_so_in_place_of_the_results(form):
    figure = form.follow(plot)
    form.set(published="north-sea-herring")
    assert "offline" in form._report.value and "offline" in figure._widget.children[0].value
    form.set(published="")
    assert figure.current.note == "10"
    with pytest.raises(yc.InputError, match="north-sea-cod"):
        form.set(published="cod")


def test_a_save_form_names_the_old_table_and_figure_that_it_leaves(tmp_path):
    tables = dict.fromkeys("Nq", pd.DataFrame([[1]]))
    plot = Plot(Panel("N", [Line([1, 2], [3, 4])], x="x", y="y"))
    form = SaveForm(lambda: (tables, {}, plot), tmp_path / "cod")
    form._tables.value = ".csv"
    form._button.click()
    assert "Warning" not in form._report.value
    del tables["q"]
    form._figure.value, form._overwrite.value = "", True
    form._button.click()
    assert "cod_q.csv, cod.png" in form._report.value.partition("Warning")[2]


@pytest.fixture
def in_cell(monkeypatch):
    """Call it with a cell's id, as JupyterLab does before it runs that cell."""
    shell, runs = SimpleNamespace(), count()
    monkeypatch.setattr("builtins.get_ipython", lambda: shell, raising=False)
    monkeypatch.setattr(_reruns, "_made", {})
    monkeypatch.setattr(_reruns, "_counts", _reruns.Counter())

    def begin(cell):
        shell.parent_header = {"metadata": {"cellId": cell}, "header": {"msg_id": next(runs)}}

    return begin


def test_the_entries_and_the_controls_outlive_a_rerun_unless_the_code_changes(form, file, in_cell):
    def run_all(**arguments):
        in_cell("form")
        made, other = StockForm(form.stock, **arguments), StockForm(form.stock)
        assert other.stock is form.stock
        in_cell("board")
        return made, made.follow(explore)

    first, old_board = run_all()
    row = first._rows["catch"]
    row.receive("rivers.csv", BY_RIVER.encode())
    row.where.value, row.sum_over.value, first._last_age.value = "river=East", "season", False
    old_board.current.set(scale=2, other="b")
    second, board = run_all()
    assert second.stock.catch.loc[2002, 2] == 44 and second.plus_group is False
    assert board.current.values == {"scale": 2, "other": "b"}
    with pytest.raises(yc.InputError, match="run again"):
        _ = old_board.current
    assert run_all(catch=file)[0].stock.name == "catch.csv"


def test_a_save_form_keeps_up_with_a_cell_that_is_run_alone(form, in_cell):
    in_cell("board")
    preview = SaveForm(dict, shown=form.follow(explore))._widget.children[1]
    in_cell("board")
    form.follow(explore).current.set(scale=3)
    assert ">30<" in preview.value and len(form._followers) == 1


def test_outside_a_notebook_two_forms_share_nothing(form, file):
    example = form.stock
    form.set(catch=file)
    assert StockForm(example).stock is example


def test_a_moved_control_stays_through_an_error_or_says_that_it_cannot(form, file):
    def by_year(stock):
        years = {str(year): np.array([year]) for year in stock.catch.index}
        controls = {"scale": Slider("Scale", 1, 1, 3), "year": Choice("Year", years)}
        return Explorer(lambda **values: plot(stock, **values), **controls)

    board = form.follow(by_year)
    board.current.set(scale=3, year=np.array([1991]))
    form.set(plus_group=True)
    assert board.current.values["year"] == [1991]
    form.set(catch=file.with_name("absent.csv"))
    form.set(catch=file)
    assert board.current.values == {"scale": 3, "year": [2001]}
    assert "reset: Year = 1991" in board._widget.children[1].value


@pytest.mark.parametrize("typed", ["0.15", " 0,15"])
def test_a_number_is_M_at_all_ages(form, file, typed):
    for catch in ("", file):
        form.set(catch=catch, M=typed)
        assert form.stock.M.to_dict() == {1: 0.15, 2: 0.15}


def test_the_line_of_code_on_show_makes_the_same_stock(form, file):
    assert not form._how_to_keep()
    example = form.stock
    form.set(catch=file, M="0.15", plus_group=False)
    names = {"views": SimpleNamespace(StockForm=StockForm), "example": example}
    exec(form._how_to_keep()[1], names)
    again = names["form"]
    assert again.stock.catch.equals(form.stock.catch) and again.stock.M.equals(form.stock.M)
    assert again.plus_group is False and len(form._how_to_keep()) == 2
    form._decimal.value = "."
    assert "leaves out the options" in form._report.value


def test_advice_names_the_fields_of_the_form(form, file):
    def run(stock):
        def at(F):
            yc.analyse(stock, plus_group=True, F_terminal=F)
            return plot(stock)

        return Explorer(at, F=Slider("F", 1, 1, 2))

    file.write_text("year,1,2,3\n2001,10,20,9\n2002,30,40,8\n2003,20,30,7\n")
    form.set(catch=file)
    board = form.follow(run)
    board.current.set(F=2)
    assert 'the form\'s "Natural mortality"' in board.current.message
    for text, advice in [
        ("Title\n101\nSurvey\n1990 1991\n1 1 0 1\n1 2\n1 5 3\n1 6 2\n", "form's \"Tuning"),
        (BY_RIVER, 'river=East to the form\'s "where"'),
    ]:
        file.write_text(text)
        form.set(catch=file)
        with pytest.raises(yc.InputError, match=advice):
            _ = form.stock


def test_a_table_follows_the_form(form, file):
    table = form.follow(lambda stock: stock.catch)
    form.set(catch=file)
    assert "2002 | 30" in table._repr_mimebundle_()[0]["text/plain"]


def test_a_double_click_saves_once_and_the_message_and_picture_name_the_stock(tmp_path):
    def results():
        busy.append((form._button.disabled, "Saving" in form._report.value))
        return {"N": pd.DataFrame([[1]])}, {"stock": "$cod_$", "M": "0.3"}, plot

    busy, plot = [], Plot(Panel("N", [Line([1, 2], [3, 4])], x="x", y="y"))
    form = SaveForm(results, tmp_path / "cod")
    form._figure.value = ".svg"
    form._button.click()
    form._button.click()
    assert busy == [(True, True)] and not form._button.disabled
    for text in (form._report.value, (tmp_path / "cod.svg").read_text()):
        assert "Stock: $cod_$. M: 0.3." in text
