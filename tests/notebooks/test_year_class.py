"""The year-class worksheet, filled in as a user would."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lessons
import yearclass as yc
from cohorts import fished_all_year
from yearclass.papers import borisov

(INPUTS,) = (
    cell.source
    for cell in lessons.read(lessons.find("year_class")).cells
    if cell.source.startswith("name")
)


def filled_in(**values):
    typed = "".join(f"\n{name} = {value!r}" for name, value in values.items())
    return lessons.run.__wrapped__("year_class", (INPUTS, INPUTS + typed)).variables


def on_show(sheet):
    return sheet["results"]()[0]["year class"]


def simulated(F, M, first_age=2):
    N, catch = fished_all_year(np.array(F), M)
    catches = dict(enumerate(catch.tolist(), first_age))
    return N, filled_in(catches=catches, n=None, M=M, F_terminal=F[-1])


def test_as_it_stands_it_is_borisovs_table_1():
    table, printed = on_show(filled_in()), borisov.table(1)
    assert_allclose(table[["catch", "n"]], printed[["C", "n"]])
    assert_allclose(table["N, Borisov"], printed["N"], rtol=0.01)


@pytest.mark.parametrize("last_F, M", [(0.05, 0.1), (0.5, 0.2), (1.0, 0.5)])
def test_all_three_find_a_simulated_truth_even_if_many_fish_outlive_the_data(last_F, M):
    N, sheet = simulated([0.05, 0.5, 0.5, 0.5, 0.4, 0.4, last_F, last_F], M)
    table = on_show(sheet)
    assert_allclose(table["N, VPA"], N)
    assert_allclose(table["N, Jones"], N, rtol=0.05)
    assert table["N, Borisov"][3] == pytest.approx(N[1], rel=0.05)
    assert sheet["peak"] == 3
    assert sheet["digits"](N[0]) in sheet["explorer"].message


def test_borisovs_rule_for_sharing_deaths_lifts_his_N_and_not_his_F():
    N, sheet = simulated([0.1] * 5, 1.0)
    start = on_show(sheet).loc[sheet["first_start"]]
    assert start["F, Borisov"] == pytest.approx(0.1)
    assert start["N, Borisov"] / N[sheet["first_start"] - 2] == pytest.approx(1.4, abs=0.03)


def test_a_wild_start_is_passed_over_at_first_then_flagged_and_flattens_nothing():
    sheet = filled_in(catches=dict(enumerate([10, 100, 81.8, 40, 20], 2)), n=None, M=0.2)
    explorer = sheet["explorer"]
    assert explorer.values["start_age"] == 4 and "far outside" not in explorer.message
    explorer.set(start_age=3)
    assert "far outside" in explorer.message
    assert explorer.plot._limits()[0][1][1] < 5 * on_show(sheet)["N, VPA"].max()


def test_the_navagas_n_on_other_catches_is_pointed_out():
    sheet = filled_in(catches={age: 2.0**-age for age in range(10)})
    assert "navaga's" in sheet["results"]()[1]["notes"]


def test_a_slider_changes_one_thing():
    sheet = filled_in()
    explorer, (young, old) = sheet["explorer"], sheet["fished"]
    explorer.set(level=0.4)
    shapes = {}
    for shape in explorer._controls["shape"]._stops():
        for t_s in (2, 5):
            explorer.set(shape=shape, t_s=t_s)
            shapes[shape, t_s] = M = on_show(sheet)["M"]
            assert M.loc[young:old].mean() == pytest.approx(0.4)
        assert shapes[shape, 2].equals(shapes[shape, 5]) == (shape != "Tretyak")
    assert shapes["Tretyak", 5].idxmin() in (4, 5) and shapes["Lorenzen", 2].idxmin() == 10
    for control, value, moved in [
        ("F_terminal", 1, {"VPA", "Jones"}),
        ("start_age", 5, {"Borisov"}),
    ]:
        before = on_show(sheet)
        explorer.set(**{control: value})
        assert {x.partition(", ")[2] for x, _ in on_show(sheet).compare(before)} == moved


def test_every_control_works_at_both_ends():
    explorer = filled_in()["explorer"]
    explorer.set(shape="Tretyak")
    for name, control in explorer._controls.items():
        for end in control._stops()[0], control._stops()[-1]:
            explorer.set(**{name: end})
            assert not re.search(r"No result|nan|Error|Warning", explorer.message), (name, end)
        explorer.set(**{name: explorer._start[name], "shape": "Tretyak"})


@pytest.mark.parametrize(
    "catch, answered, reason",
    [
        ([10, 100, 95, 90, 85], {"VPA": 5, "Borisov": 0, "Jones": 5}, "start at age 3"),
        ([10, 100, 20, 60, 10], {"VPA": 5, "Borisov": 2, "Jones": 5}, "catch at age 5"),
        ([0, 100, 50, 25, 10], {"VPA": 5, "Borisov": 5, "Jones": 4}, "age 2 is 0"),
        ([10, 100, 50, 0, 10], {"VPA": 5, "Borisov": 5, "Jones": 0}, "age 5 is 0"),
    ],
)
def test_a_method_that_fails_says_why_and_leaves_the_others(catch, answered, reason):
    sheet = filled_in(catches=dict(enumerate(catch, 2)), n=None, M=0.2)
    assert {x: on_show(sheet)[f"N, {x}"].count() for x in answered} == answered
    assert reason in sheet["explorer"].message and reason in str(sheet["results"]()[1])


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"catches": {age: 100 - age for age in range(2, 10)}}, "n has 10 values"),
        ({"M": 0.2}, "Both M and n"),
        ({"M": 20, "n": None}, "M is above 5"),
        ({"F_terminal": 0}, "F_terminal is 0"),
        ({"F_terminal": "0.5"}, "without quotes"),
        ({"F_terminal": 50}, "percentage"),
        ({"t_s": 20}, "t_e is 15"),
        ({"K": None}, "K is None"),
    ],
)
@pytest.mark.filterwarnings("ignore::yearclass.InputWarning")
def test_a_slip_gets_a_plain_message(changes, message):
    with pytest.raises(yc.InputError, match=message):
        filled_in(**changes)


@pytest.mark.filterwarnings("ignore::yearclass.InputWarning")
@pytest.mark.parametrize("number", range(16))
def test_a_year_class_of_each_real_stock_with_and_without_a_plus_group(shared, number):
    folder = (
        shared / "more-stocks" / pd.read_csv(shared / "more-stocks/stocks.csv")["stock"][number]
    )
    catch = yc.read_stock(folder).catch
    born = int(catch.index[-1] - catch.columns[-1])
    for plus_group in (True, False):
        data = yc.read_year_class(folder, born, plus_group=plus_group)
        assert data["catch"].tolist() == [catch.loc[born + age, age] for age in data.index]
        assert not (plus_group and catch.columns[-1] in data.index)
    given = {"year_class": born, "plus_group": bool(number % 2), "n": None, "F_terminal": 0.4}
    table = on_show(filled_in(catches=str(folder), **given))
    N, F, Z = table["N, VPA"], table["F, VPA"], table["F, VPA"] + table["M"]
    assert_allclose(N * F / Z * -np.expm1(-Z), table["catch"], rtol=1e-6)
    assert_allclose(table["N, Jones"].dropna(), N[table["N, Jones"].notna()], rtol=0.2)
