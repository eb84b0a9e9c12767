"""where=, sum_over= and count=, against what pandas makes of the same rows."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import yearclass as yc

LEVELS = {"area": ["Bay", "Reef"], "year": [2005, 2006], "quarter": [1, 2, 3], "age": [2, 3, 4]}
ROWS = pd.MultiIndex.from_product(LEVELS.values(), names=LEVELS).to_frame(index=False)
ROWS["catch"] = np.random.default_rng(3).integers(1, 900, len(ROWS))
ROWS = ROWS.sample(frac=1, random_state=3)


def summed(rows):
    return rows.pivot_table("catch", "year", "age", "sum")


@pytest.fixture(params=["long", "years in rows", "years in columns", "workbook"])
def path(request, tmp_path):
    across = "year" if request.param == "years in columns" else "age"
    table = ROWS.set_index(list(LEVELS))["catch"]
    if request.param == "workbook":  # pandas merges the cells of the outer labels
        table.unstack(across).to_excel(path := tmp_path / "a.xlsx")
    else:
        (table if request.param == "long" else table.unstack(across)).to_csv(
            path := tmp_path / "a.csv"
        )
    return path


@pytest.mark.parametrize(
    "options, query",
    [
        ({"sum_over": ["area", "quarter"]}, "catch > 0"),
        ({"where": {"Area": "reef"}, "sum_over": "quarter"}, "area == 'Reef'"),
        ({"where": {"area": "Bay", "quarter": "2"}}, "area == 'Bay' and quarter == 2"),
        ({"where": {"quarter": [1.0, "03"]}, "sum_over": ("area", "quarter")}, "quarter != 2"),
    ],
)
def test_choosing_and_adding(path, options, query):
    assert_array_equal(yc.read_table(path, **options), summed(ROWS.query(query)))


@pytest.mark.parametrize(
    "options, message",
    [
        ({}, 'Column .area. holds .*sum_over="area".*Column .quarter. holds .*where='),
        ({"sum_over": "quarter"}, "Column 'area' holds '(Bay|Reef)', '(Bay|Reef)'"),
        ({"where": {"area": ["Bay", "Reef"], "quarter": 1}}, 'sum_over="area"'),
        ({"where": {"area": ["Bay", "Loch"]}}, "no row left has area = 'Loch'.*'Bay'"),
        ({"where": {"gear": 1}}, "no columns named 'gear'.*'area', 'quarter'"),
        ({"where": "Bay"}, "where is 'Bay'"),
        ({"count": "no"}, "True or False"),
    ],
)
def test_the_error_names_the_column_and_the_option(path, options, message):
    with pytest.raises(yc.InputError, match=message):
        yc.read_table(path, **options)


@pytest.mark.parametrize(
    "last, message, expected",
    [
        ("2006,Winter,NA,4", "1 sum.*year 2006.*missing part", [np.nan, 12]),
        ("2006,Winter,3,4\n2006,Total,10,12", "'Total' were left out of the sum", [10, 12]),
        ("", "season have no rows in 2006", [7, 8]),
    ],
)
def test_a_doubtful_sum_warns(written, last, message, expected):
    text = f"year,season,1,2\n2005,Summer,1,2\n2005,Winter,5,6\n2006,Summer,7,8\n{last}\n"
    with pytest.warns(yc.InputWarning, match=message):
        assert_array_equal(yc.read_table(written(text), sum_over="season"), [[6, 8], expected])


def test_a_sum_does_not_hide_a_row_typed_twice(written):
    with pytest.raises(yc.InputError, match="repeated, in line 2 and line 4"):
        yc.read_table(written("year,sex,1,2\n2005,F,1,2\n2005,M,3,4\n2005,F,1,2\n"), sum_over="sex")


def test_a_column_with_one_value_needs_no_option_and_a_mixture_warns(written):
    for text in ["year,fleet,1,2\n2005,7,3,4\n", "year,fleet,age,n\n2005,7,1,3\n2005,7,2,4\n"]:
        for options in [{}, {"sum_over": "fleet"}, {"where": {"fleet": 7}}]:
            assert_array_equal(yc.read_table(written(text), **options), [[3, 4]])
    with pytest.warns(yc.InputWarning, match="mixes rows of fleet 'Seine', 'Trawl'"):
        yc.read_table(written("year,fleet,1,2\n2005,Seine,3,4\n2006,Trawl,5,6\n"))


def test_a_value_spelt_almost_as_the_chosen_one_warns(written):
    path = written("year,gear,1,2\n2005,Long line,3,4\n2006,Longline,5,6\n2006,Pot,1,1\n")
    with pytest.warns(yc.InputWarning, match="'longline' were left out"):
        assert_array_equal(yc.read_table(path, where={"gear": "Long line"}), [[3, 4]])


def test_counting_fish(written):
    random = np.random.default_rng(8)
    choices = {"year": [2005, 2006], "sex": ["F", "M"], "age": [1, 2, 5], "length": range(20, 60)}
    fish = pd.DataFrame({name: random.choice(x, 200) for name, x in choices.items()})
    path = written(fish.to_csv(index=False))
    with pytest.raises(yc.InputError, match="count=True"):
        yc.read_table(path)
    for where, rows in [(None, fish), ({"sex": "F"}, fish[fish.sex == "F"])]:
        expected = pd.crosstab(rows.year, rows.age).reindex(columns=range(1, 6), fill_value=0)
        assert_array_equal(yc.read_table(path, count=True, where=where, sum_over="sex"), expected)
    ages = yc.read_series(written("age\n1\n3\n3\n"), count=True)
    assert ages.to_dict() == {1: 1, 2: 0, 3: 2}


def test_what_a_count_leaves_out_is_said(written):
    path = written("year,age\n2005,1\n2005,\n2005,NA\n2006,-1\n2007,2\n")
    with pytest.raises(yc.InputError, match="'-1' where the age.*missing="):
        yc.read_table(path, count=True)
    with pytest.warns(yc.InputWarning, match="3 of 5 fish have no age|no year 2006") as caught:
        table = yc.read_table(path, count=True, missing=[-1])
    assert len(caught) == 2
    assert_array_equal(table, [[1, 0], [np.nan, np.nan], [0, 1]])
    with pytest.warns(yc.InputWarning, match="one fish, whatever its 'number'"):
        yc.read_table(written("year,age,number\n2005,1,40\n2005,2,9\n"), count=True)
    with pytest.raises(yc.InputError, match="one row a fish"):
        yc.read_table(written("year,1,2\n2005,40,9\n"), count=True)


def test_only_the_catch_of_a_stock_is_summed_or_counted(written):
    catch = written(ROWS.to_csv(index=False), "catch.csv")
    M = written("M\n1 5\n2005 2006\n2 4\n3\n0.3\n", "m.dat")
    weight = written("area,age,kg\nBay,2,0.5\nBay,3,0.8\nReef,2,0.6\nReef,3,0.9\n", "w.csv")
    maturity = written("Age,2,3\nmature,0.4,1\n", "mat.csv")
    stock = yc.read_stock(catch, M, weight, maturity, where={"area": "Reef"}, sum_over="quarter")
    assert_array_equal(stock.catch, summed(ROWS[ROWS.area == "Reef"]))
    assert_allclose([*stock.weight, *stock.maturity, stock.M.iloc[0, 0]], [0.6, 0.9, 0.4, 1, 0.3])
    with pytest.raises(yc.InputError, match="w.csv.*only the catch is summed"):
        yc.read_stock(catch, weight=weight, sum_over=["area", "quarter"])
    fish = written("year,age\n2005,2\n2005,2\n2005,3\n")
    assert yc.read_stock(fish, M, maturity=maturity, count=True).maturity[2] == 0.4
    for unsplit in (M, stock.catch):
        with pytest.raises(yc.InputError, match="where=, sum_over= and count="):
            yc.read_stock(unsplit, where={"area": "Reef"})


@pytest.fixture
def lines(written):
    return lambda text: written(text.replace("|", "\n"))


def test_a_series_tells_methods_of_its_plus_group(lines):
    catch = yc.read_series(lines("age,n|1,900|2,400|3,150|4+,90"))
    assert catch.attrs["plus_age"] == 4
    with pytest.warns(yc.InputWarning, match="Age 4 .* plus group"):
        yc.vpa(catch, 0.2, 0.5)


def test_a_label_written_once_for_several_rows_warns(lines):
    path = lines("fleet,year,1,2|A,2000,5,3|,2001,2,1|B,2000,50,30|,2001,20,10")
    with pytest.warns(yc.InputWarning, match="2 row.s. with no fleet were left out"):
        yc.read_table(path, where={"fleet": "A"})


@pytest.mark.parametrize("name", ["CANoAtLngt", "HLNoAtLngt", "n_fish", "NoAtALK", "Anzahl"])
def test_a_column_of_frequencies_is_not_ignored(lines, name):
    path = lines(f"Year,Age,LngtClass,{name}|2000,1,20,5|2000,1,21,7|2000,2,30,3|2001,1,20,2")
    with pytest.raises(yc.InputError, match=f"'LngtClass', '{name}'.*column=.*sum_over="):
        yc.read_table(path)
    with pytest.warns(yc.InputWarning, match=f"whatever its '{name}'"):
        yc.read_table(path, count=True)
    with pytest.warns(yc.InputWarning, match="have no rows in 2001"):
        assert yc.read_table(path, column=name, sum_over="LngtClass").loc[2000].tolist() == [12, 3]


def test_a_count_warns_of_what_it_pools_and_not_of_what_describes_a_fish(lines):
    path = lines(
        "fish,otolith,age,weight,maturity,Art|1,a,2,310,1,cod|2,b,2,280,3,ling|3,c,3,9,2,cod"
    )
    with pytest.warns(yc.InputWarning, match="pools Art 'cod', 'ling'. Choose"):
        yc.read_series(path, count=True)
    assert yc.read_series(path, count=True, sum_over="Art").tolist() == [2, 1]


@pytest.mark.parametrize("label", ["", "M+F", "T", "Alle"])
def test_a_total_is_known_by_its_values(lines, label):
    rows = f"2000,A,50,30|2000,B,20,10|2000,{label},71,40|2001,A,8,3|2001,B,2,1|2001,{label},10,4"
    path = lines(f"year,fleet,1,2|{rows}")
    with pytest.raises(yc.InputError, match="equal the sum of the others.*where="):
        yc.read_table(path, sum_over="fleet")
    with pytest.warns(yc.InputWarning, match="equal the sum of the others"):
        table = yc.read_table(path, sum_over="fleet", where={"fleet": ["A", "B", label]})
    assert table.loc[2001].tolist() == [20, 8]


def test_a_fleet_named_like_a_total_can_be_kept(lines):
    path = lines("year,fleet,1,2|2000,Trawl,50,30|2000,All other gears,2,1")
    assert_array_equal(yc.read_table(path, sum_over="fleet"), [[52, 31]])
    path = lines("year,fleet,1,2|2000,Trawl,50,30|2000,All nets,2,1")
    both = {"fleet": ["Trawl", "All nets"]}
    assert_array_equal(yc.read_table(path, sum_over="fleet", where=both), [[52, 31]])


@pytest.mark.parametrize("mark", [",", ";", "\t"])
@pytest.mark.parametrize(
    "text", ["Year,Age|2019,3|2019,4|2019,3|2019,|2019,5", "Age,cm|3,30|4,41|3,33|,35|5,50"]
)
def test_a_sample_with_a_gap_is_no_lowestoft_file(lines, text, mark):
    with pytest.warns(yc.InputWarning, match="1 of 5 fish have no age"):
        counts = yc.read_series(lines(text.replace(",", mark)), count=True)
    assert counts.to_dict() == {3: 2, 4: 1, 5: 1}


def test_one_year_of_a_sample_is_a_series_by_age_and_a_code_is_no_age(lines):
    path = lines("year,age|2000,1|2000,2|2001,2|2001,99")
    counts = yc.read_series(path, count=True, where={"year": 2000})
    assert (counts.index.name, counts.to_dict()) == ("age", {1: 1, 2: 1})
    with pytest.warns(yc.InputWarning, match=r"missing=\[99\]"):
        yc.read_table(path, count=True)
    with (
        pytest.warns(yc.InputWarning, match="1 of 4"),
        pytest.raises(yc.InputError, match="where="),
    ):
        yc.read_series(path, count=True, missing=[99])


def gears(written, *names, encoding="utf-8"):
    rows = "".join(f'{2010 + i},"{name}",{i + 1},9\n' for i, name in enumerate(names))
    return written(f"year,gear,1,2\n{rows}".encode(encoding))


@pytest.mark.parametrize(
    "other",
    [
        *("Drift\tnet", "Drift\nnet", "Drift net\tnew", "Drift net\n(revised)", r"Drift\nnet"),
        *("<i>Drift net</i>", "Drift<br/>net", "Drift&nbsp;net", "**Drift net**"),
        "Drift_x000D_net",
    ],
)
def test_a_name_with_a_break_or_markup_is_not_dropped_in_silence(written, other):
    with pytest.warns(yc.InputWarning, match="were left out. Check their spelling"):
        table = yc.read_table(gears(written, "Drift net", other), where={"gear": "Drift net"})
    assert table[1].tolist() == [1]


@pytest.mark.parametrize("names", [("Net\nnorth", "Net\nsouth"), ("1.5", "15"), ("Net", "Net 2")])
def test_names_that_only_start_alike_need_no_warning(written, names):
    assert yc.read_table(gears(written, *names), where={"gear": names[0]})[1].tolist() == [1]


@pytest.mark.parametrize(
    "typed, saved",
    [
        ("Trål", "Tra\u030al"),
        ("Se\u0301ne", "Séne"),
        ("Set net", "Set\u00a0net"),
        ("Longline", "Long\u00adline"),
    ],
)
def test_names_that_look_the_same_are_the_same(written, typed, saved):
    assert yc.read_table(gears(written, "Pot", saved), where={"gear": typed})[1].tolist() == [2]


def test_headings_that_look_the_same_are_the_same(lines):
    path = lines("year,age,Omra\u030ade,n\u00a0fish,kg|2010,1,A,4,1|2010,1,B,6,2")
    assert yc.read_table(path, sum_over="Område", column="n fish").loc[2010, 1] == 10


def test_a_name_in_another_code_page_leads_to_encoding(written):
    path, where = gears(written, "Сеть", "Невод", encoding="cp1251"), {"gear": "Невод"}
    with pytest.raises(yc.InputError, match='encoding="cp1251"'):
        yc.read_table(path, where=where)
    assert yc.read_table(path, where=where, encoding="cp1251")[1].tolist() == [2]


@pytest.mark.parametrize(
    "text",
    [
        "year,season,1,2|2010,1,0.3,0.1|2010,2,0.3,0.1",
        "year,Quarter,age,M|2010,1,1,0.4|2010,3,1,0.2|2010,1,2,0.15|2010,3,2,0.05",
        "age,half,M|1,1,0.5|1,2,0.1|2,1,0.1|2,2,0.1",
    ],
)
def test_an_M_by_season_is_summed(written, text):
    catch = written("year,season,1,2\n2010,1,50,20\n2010,2,7,4\n", "catch.csv")
    M = written(text.replace("|", "\n"), "m.csv")
    for files in [(catch, M), (catch.parent,)]:
        with pytest.warns(yc.InputWarning, match="M was summed.*rates per year"):
            stock = yc.read_stock(*files, sum_over="season")
        assert_allclose([stock.catch.iloc[0], np.ravel(stock.M)], [[57, 24], [0.6, 0.2]])
    with pytest.raises(yc.InputError, match="sum_over=.* M or effort is the sum"):
        yc.read_table(M)


def test_an_M_by_area_is_not_summed(written):
    catch = written("year,area,1,2\n2010,N,50,20\n2010,S,7,4\n", "catch.csv")
    M = written("year,area,1,2\n2010,N,0.3,0.2\n2010,S,0.4,0.1\n", "m.csv")
    with pytest.raises(yc.InputError, match="m.csv.*leave one value in the file"):
        yc.read_stock(catch, M, sum_over="area")
