import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import yearclass as yc

TUNING = "Dab\n101\nBeam\n2008 2008\n1 1 0 1\n1 2\n1 7 3\n"
PARTS = ["catch", "M", "weight", "catch_weight", "maturity", "F_before_spawning"]
PARTS += ["M_before_spawning"]


def table(row, code=2):
    return f"Dab\n1 {code}\n2008 2008\n1 2\n1\n{row}\n"


@pytest.fixture
def folder(written, tmp_path):
    written(table("30 80"), "CANUM.TXT")
    written("age,M\n1,0.4\n2,0.3\n", "m.csv")
    return tmp_path


@pytest.mark.parametrize(
    "name, pattern, files, fleets",
    [
        ("blue-whiting", "{}.dat", "cn nm sw cw mo pf pm", 3),
        ("north-sea-cod", "{}.dat", "cn nm sw cw mo_raw pf pm", 2),
        ("north-sea-cod-2015", "{}.dat", "cn nm sw cw mo pf pm", 2),
        ("north-sea-herring", "{}.dat", "cn nm sw cw mo pf pm", 3),
        ("north-sea-haddock", "hadiv{}.dat", "cn nm sw cw mo pf pm", 5),
        ("nea-cod", "{}.csv", "catage natmort wstock wcatch maturity", 0),
        ("north-sea-whiting", "{}.csv", "catch_n m stock_wt catch_wt mat", 0),
    ],
)
def test_real_folders_read_with_no_warning(shared, name, pattern, files, fleets):
    stock = yc.read_stock(folder := shared / "stocks" / name)
    assert (stock.name, len(stock.fleets)) == (name, fleets)
    for part, file in zip(PARTS, files.split(), strict=False):
        assert getattr(stock, part).equals(yc.read_table(folder / pattern.format(file)))
    assert set(stock.describe()["file"]) == {file.name for file in folder.iterdir()}


def test_names_choose_the_files_whatever_their_codes(folder, written, monkeypatch):
    written(table("0.2 0.8"), "sw.dat")
    written(TUNING, "anything.tun")
    written("year,days\n2008,40\n", "effort.csv")
    written("To do\n", "catch notes.txt")
    written(b"\x89PNG\x00\x00", "cn.png")
    (folder / "old").mkdir()
    monkeypatch.chdir(folder)
    stock = yc.read_stock(".")
    assert (stock.name, list(stock.fleets), stock.effort[2008]) == (folder.name, ["Beam"], 40)
    assert_array_equal([stock.catch.loc[2008], stock.M], [[30, 80], [0.4, 0.3]])
    assert set(stock.unused) == {"catch notes.txt", "cn.png", "old"}


def test_a_keyword_replaces_a_file_and_settles_a_choice(folder, written):
    other = written(table("0.1 0.1"), "nm.dat")
    with pytest.raises(yc.InputError, match="m.csv and nm.dat could each be the M.*M="):
        yc.read_stock(folder)
    written("damaged", "m.csv")
    stock = yc.read_stock(folder, M=other)
    assert (stock.M.iloc[0, 0], stock.unused) == (0.1, {"m.csv": "M= replaces it."})
    assert yc.read_stock(folder, M=pd.Series([0.5])).unused.keys() == {"m.csv", "nm.dat"}


@pytest.mark.parametrize(
    "name, content, message",
    [
        ("cn_revised.dat", table("1 1"), "may hold catch"),
        ("thrown.dat", table("1 1", 22), "may hold discards"),
        ("catch_discarded.csv", "year,1,2\n2008,1,1\n", "may hold discards"),
        ("whole.dat", table("1 1", 25), "may hold total_catch"),
        ("ogive.dat", table("0 1", 6), "may hold maturity.*mo.dat"),
        ("dn.dat", table("1 1"), "discards=True"),
    ],
)
def test_a_file_that_may_matter_is_not_left_out_in_silence(folder, written, name, content, message):
    written(content, name)
    with pytest.warns(yc.InputWarning, match=message):
        stock = yc.read_stock(folder)
    assert list(stock.unused) == [name] and stock.catch.iloc[0, 0] == 30


def test_discards_are_added_when_asked(folder, written):
    for name, row in {"dn": "90 0", "dw": "0.2 0.2", "cw": "0.4 1", "sw": "1 1"}.items():
        written(table(row), f"{name}.dat")
    stock = yc.read_stock(folder, discards=True)
    assert np.allclose([stock.catch, stock.catch_weight], [[[120, 80]], [[0.25, 1]]])


def test_an_index_comes_first_and_usual_names_fill_its_gaps(folder, written):
    written(table("5 6"), "listed")
    written("Dab\n1\nlisted\n", "index.txt")
    with pytest.warns(yc.InputWarning, match="CANUM.TXT.*the index lists listed"):
        stock = yc.read_stock(folder)
    assert (stock.catch.iloc[0, 0], stock.M[1]) == (5, 0.4)
    written("Dab\n1\nCANUM.TXT\n", "second.txt")
    with pytest.raises(yc.InputError, match="index.txt and second.txt are each an index"):
        yc.read_stock(folder)


def test_a_folder_needs_one_catch_and_the_options_apply_to_it(folder, written):
    written("year,fleet,1,2\n2008,A,1,2\n2008,B,3,5\n", "catage.csv")
    with pytest.raises(yc.InputError, match="could each be the catch"):
        yc.read_stock(folder)
    (folder / "CANUM.TXT").unlink()
    assert_array_equal(yc.read_stock(folder, sum_over="fleet").catch, [[4, 7]])
    (folder / "catage.csv").unlink()
    with pytest.raises(yc.InputError, match="no catch named cn, canum"):
        yc.read_stock(folder)


def by_age(first, second=None):
    return f"year,1,2\n2008,{first}\n" + (f"2009,{second}\n" if second else "")


def test_survey_tables_are_fleets_beside_a_tuning_file(folder, written):
    written(TUNING, "survey.dat")
    written("year,1,2+\n2008,12,5\n", "survey.csv")
    written("Age;2007;2008\n1;35;40\n2;6;9\n", "Autumn Survey.txt")
    pd.DataFrame({"year": [2008], 1: 61, 2: 8}).to_excel(folder / "survey_q3.xlsx", index=False)
    fleets = yc.read_stock(folder).fleets
    assert fleets["Beam"].timing == (0, 1) and fleets["survey"].attrs["plus_age"] == 2
    found = {name: x.loc[2008].tolist() for name, x in fleets.items() if name != "Beam"}
    assert found == {"survey": [12, 5], "Autumn Survey": [40, 9], "survey_q3": [61, 8]}
    assert not yc.read_stock(folder, tuning={}).fleets


@pytest.mark.parametrize(
    "name, content, message",
    [
        ("survey_effort.csv", by_age("9,9"), "take 'effort' out"),
        ("SurveyWeights.csv", by_age("2,1"), "take 'weights' out"),
        ("survey_q1_cv.csv", by_age("0.3,0.2"), "take 'cv' out"),
        ("survey_days.csv", "year,days\n2008,12\n", "not by both year and age"),
        ("surveys.csv", "year,survey,1,2\n2008,A,5,1\n2008,B,7,2\n", "a file of its own"),
        ("survey.txt", "damaged", "no table was found"),
        ("survey_beam.csv", by_age("7.01,3"), "repeats Beam"),
    ],
)
def test_what_is_no_new_index_is_left_out_with_a_warning(folder, written, name, content, message):
    written(TUNING, "beam.tun")
    written(content, name)
    with pytest.warns(yc.InputWarning, match=message):
        stock = yc.read_stock(folder)
    assert (list(stock.fleets), list(stock.unused)) == (["Beam"], [name])


def test_a_survey_that_looks_like_weights_warns(folder, written):
    written(by_age("0.2,0.7", "0.3,0.6"), "survey_vekt.csv")
    with pytest.warns(yc.InputWarning, match="rises with age"):
        assert list(yc.read_stock(folder).fleets) == ["survey_vekt"]


def test_the_advice_on_names_can_be_followed_for_every_file_at_once(folder, written):
    for i, name in enumerate(["fleet.csv", "fleet2.csv", "ibts_1.csv"]):
        written(by_age(f"{20 + 9 * i},{i + 1}"), name)
    with pytest.warns(yc.InputWarning, match="name it"):
        unused = yc.read_stock(folder).unused
    for name, reason in unused.items():
        (folder / name).rename(folder / reason.split("name it ")[1].rstrip("."))
    assert len(yc.read_stock(folder).fleets) == 3


def test_a_large_tuning_file_of_any_name(folder, written):
    fleet = "\n1901 2000\n1 1 0 1\n1 30\n" + ("2" + " 1234.5" * 30 + "\n") * 100
    path = written("Dab\n130\n" + "".join(f"Boat {i}{fleet}" for i in range(30)), "boats.tun")
    fleets = yc.read_stock(folder).fleets
    assert path.stat().st_size > 600_000
    assert len(fleets) == 30 and fleets["Boat 29"].index.loc[2000, 30] == 617.25


@pytest.fixture
def taf(written, tmp_path):
    rows = {"latage": "10,60", "datage": "30,0", "wlandings": "0.6,1", "wdiscards": "0.2,0.5"}
    for name, row in (rows | {"wstock": "0.3,0.9", "propf": "0.1,0.1", "propm": "0.4,0.4"}).items():
        written(by_age(row), f"{name}.csv")
    return tmp_path


def test_landings_and_discards_are_added(taf, written):
    stock = yc.read_stock(taf)
    assert np.allclose([stock.catch, stock.catch_weight], [[[40, 60]], [[0.3, 1]]])
    assert "datage.csv were added" in stock.describe().loc["catch", "notes"]
    assert (stock.F_before_spawning.iloc[0, 0], stock.M_before_spawning.iloc[0, 0]) == (0.1, 0.4)
    written(by_age("0.31,1.1"), "wcatch.csv")
    assert_array_equal(yc.read_stock(taf).catch_weight, [[0.31, 1.1]])
    landed = yc.read_stock(taf, discards=False)
    assert_array_equal([landed.catch, landed.catch_weight], [[[10, 60]], [[0.6, 1]]])
    assert "no discards were added" in landed.describe().loc["catch", "notes"]


def test_a_whole_catch_is_not_added_to_its_parts(taf, written):
    written(by_age("41,60"), "catage.csv")
    for discards in (None, False):
        assert_array_equal(yc.read_stock(taf, discards=discards).catch, [[41, 60]])
    with pytest.raises(yc.InputError, match="no discards to add"):
        yc.read_stock(taf, discards=True)


def test_discards_are_summed_as_the_landings_are(taf, written):
    written("year,fleet,1,2\n2008,A,4,50\n2008,B,6,10\n", "latage.csv")
    assert_array_equal(yc.read_stock(taf, sum_over="fleet").catch, [[40, 60]])
    written("year,fleet,1,2\n2008,A,20,1\n2008,B,5,3\n", "datage.csv")
    assert_array_equal(yc.read_stock(taf, sum_over="fleet").catch, [[35, 64]])


def test_an_export_gives_way_to_the_file_it_came_from(taf, written):
    written(table("0.25 0.25", 7), "pf.dat")
    with pytest.warns(yc.InputWarning, match="propf.csv.*may hold F_before"):
        assert yc.read_stock(taf).F_before_spawning.iloc[0, 0] == 0.25


def test_a_folder_with_only_R_data_says_what_to_export(written):
    with pytest.raises(yc.InputError, match="export it as CSV from .RData"):
        yc.read_stock(written(b"RDX3\nX\n\0\0\0\3", "dab.RData").parent)


def numbers(*row):
    ages = pd.Index(range(1, len(row) + 1), name="age")
    return pd.DataFrame([row], pd.Index([2008], name="year"), ages)


@pytest.mark.parametrize("suffix", [".csv", ".dat", ".xlsx"])
@pytest.mark.parametrize("run", ["tuning_run", "survey", "catch", "nm", "cod"])
def test_saved_results_are_passed_over_and_a_users_tables_are_not(tmp_path, run, suffix):
    yc.write_table(numbers(30, 80), tmp_path / f"cn{suffix}")
    yc.write_table(numbers(12, 5), tmp_path / f"{run}_survey{suffix}")
    yc.write_table(numbers(61, 8), tmp_path / f"survey_q3{suffix}")
    tables = {"N": numbers(900, 400), "M": numbers(0.3, 0.2), "my survey": numbers(7, 1)}
    saved = yc.save_results(tmp_path / f"{run}{suffix}", tables, {})
    stock = yc.read_stock(tmp_path)
    found = {name: x.loc[2008].tolist() for name, x in stock.fleets.items()}
    assert found == {f"{run}_survey": [12, 5], "survey_q3": [61, 8]}
    assert stock.catch.loc[2008].tolist() == [30, 80] and stock.M is stock.weight is None
    assert set(stock.unused) == {file.name for file in saved}


def released(folder, run):
    for file in Path(__file__).with_name("format_1").iterdir():
        shutil.copy(file, folder / file.name.replace("saved", run))


@pytest.mark.parametrize("run", ["tuning_run", "survey", "catch", "cod"])
def test_results_of_the_first_release_are_passed_over(folder, written, run):
    released(folder, run)
    written(by_age("12,5"), f"{run}_survey.csv")
    stock = yc.read_stock(folder)
    assert list(stock.fleets) == [f"{run}_survey"] and len(stock.unused) == 4


@pytest.mark.parametrize("run, fleets", [("tuning_run", []), ("survey", ["survey_q1"])])
def test_a_guess_about_results_with_no_list_of_tables_is_told(folder, written, run, fleets):
    released(folder, run)
    written(by_age("12,5"), f"{run}_q1.csv")
    with pytest.warns(yc.InputWarning) as caught:
        assert list(yc.read_stock(folder).fleets) == fleets
    told = [(x.message.kind, x.message.place.name) for x in caught]
    assert told == [("may-be-saved-results", f"{run}_q1.csv")]


def test_a_users_own_settings_hide_nothing_and_a_result_can_be_asked_for(folder, written):
    written("setting,value\nship,Tridens\n", "survey_settings.csv")
    written(by_age("12,5"), "survey_F.csv")
    M, _ = yc.save_results(folder / "run.csv", {"M": numbers(0.7, 0.6)}, {})
    with pytest.warns(yc.InputWarning, match="survey_settings.csv"):
        stock = yc.read_stock(folder, M=M)
    assert list(stock.fleets) == ["survey_F"] and stock.M.loc[2008].tolist() == [0.7, 0.6]
    assert M.name not in stock.unused


@pytest.mark.parametrize(
    "text",
    [
        "year,age 1\n2008,12\n2009,17\n",
        "Jahr;Alter 1\n2008;12\n2009;17\n",
        '"","year","Age1"\n"1",2008,12\n"2",2009,17\n',
        "age,2008,2009\nage 1,12,17\n",
    ],
)
def test_a_survey_of_one_age(folder, written, text):
    written(text, "survey.csv")
    assert yc.read_stock(folder).fleets["survey"].to_dict() == {1: {2008: 12, 2009: 17}}


def test_outside_a_survey_a_column_named_for_an_age_is_still_a_series(written):
    assert yc.read_table(written("year,age 1\n2008,12\n"))["age 1"].tolist() == [12]


@pytest.mark.parametrize(
    "cell, advice, options, value",
    [
        ("-1", 'missing=["-1"]', {"missing": ["-1"]}, np.nan),
        ("n.s. ", 'missing=["n.s."]', {"missing": ["n.s."]}, np.nan),
        ('"1,234"', 'decimal="."', {"decimal": "."}, 1234),
    ],
)
def test_the_advice_on_a_surveys_cell_can_be_followed(
    folder, written, cell, advice, options, value
):
    written(by_age(f"{cell},5", "9,2"), "survey.csv")
    with pytest.warns(yc.InputWarning) as caught:
        reason = yc.read_stock(folder).unused["survey.csv"]
    assert advice in reason and "file of its own" not in reason
    assert (caught[0].message.kind, caught[0].message.place.name) == (
        "survey-left-out",
        "survey.csv",
    )
    assert_array_equal(yc.read_stock(folder, **options).fleets["survey"], [[value, 5], [9, 2]])


def test_no_advice_on_a_survey_would_break_the_reading_of_the_catch(folder, written):
    written("year,age,spring,autumn\n2008,1,5,4\n2008,2,3,2\n", "survey.csv")
    with pd.ExcelWriter(folder / "surveys.xlsx") as book:
        for sheet in "AB":
            numbers(5, 1).to_excel(book, sheet_name=sheet)
    with pytest.warns(yc.InputWarning):
        reasons = yc.read_stock(folder).unused.values()
    assert ["file of its own" in x and "=" not in x for x in reasons] == [True, True]


@pytest.mark.parametrize(
    "text, kind, years, ages",
    [
        ("year,1,2\n2005,1,2\n2008,3,4\n", "year-skipped", (2006, 2007), ()),
        ("year,1,3\n2008,3,4\n", "age-skipped", (), (2,)),
        ("year,a1,a2\n2008,3,4\n", "labels-taken-as-ages", (), (1, 2)),
        ("year,1,2\n2008,3,-\n", "dashes-read-as-missing", (), ()),
    ],
)
def test_a_readers_warning_has_a_kind_and_a_place(written, text, kind, years, ages):
    with pytest.warns(yc.InputWarning) as caught:
        yc.read_stock(written(text, "cn.csv").parent)
    assert [(x.message.kind, x.message.place) for x in caught] == [(kind, ("cn.csv", years, ages))]
