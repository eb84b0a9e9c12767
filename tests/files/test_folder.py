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
        ("survey.csv", "year,1,2\n2008,1,1\n", "tuning={name: table}"),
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
