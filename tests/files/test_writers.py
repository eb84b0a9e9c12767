import csv
import tempfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from pandas.testing import assert_frame_equal

import yearclass as yc
from yearclass.views import Line, Panel, Plot


def labelled(values, first_year=1990, first_age=1):
    years, ages = np.shape(values)
    return pd.DataFrame(
        values,
        pd.Index(first_year + np.arange(years), name="year"),
        pd.Index(first_age + np.arange(ages), name="age"),
        dtype=float,
    )


TABLE = labelled([[1.25, 2000], [np.nan, 1.23]])
VALUES = (
    st.floats(0, 1e15, allow_subnormal=False)
    | st.integers(0, 3000)
    | st.sampled_from([np.nan, 1.234, 12.5])
)
TABLES = st.builds(
    labelled,
    arrays(float, array_shapes(min_dims=2, max_dims=2, max_side=6), elements=VALUES),
    st.integers(1900, 2050),
    st.integers(0, 5),
).filter(lambda table: table.notna().any(axis=None))


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".dat"])
@given(TABLES)
def test_what_is_written_reads_back(suffix, table):
    with tempfile.TemporaryDirectory() as folder:
        back = yc.read_table(yc.write_table(table, Path(folder, f"table{suffix}")))
    assert_frame_equal(back, table, rtol=1e-15, atol=0)


@given(
    TABLES,
    st.sampled_from([(",", "."), (";", ","), ("\t", ","), ("\t", ".")]),
    st.sampled_from(["utf-8-sig", "utf-16", "cp1252"]),
    st.booleans(),
)
def test_a_table_saved_by_pandas_reads_back_or_asks_for_its_decimal_mark(
    table, marks, encoding, long
):
    with tempfile.TemporaryDirectory() as folder:
        saved = table.stack().rename("catch") if long else table
        saved.to_csv(
            path := Path(folder, "t.csv"), sep=marks[0], decimal=marks[1], encoding=encoding
        )
        try:
            back = yc.read_table(path)
        except yc.InputError as error:
            assert "decimal=" in str(error)
            back = yc.read_table(path, decimal=marks[1])
    assert_frame_equal(back, table, rtol=1e-15, atol=0)


@pytest.mark.parametrize(
    "name, files",
    [
        ("a.xlsx", ["a.xlsx"]),
        ("a.csv", ["a_N.csv", "a_by_year.csv", "a_settings.csv"]),
        ("a.dat", ["a_N.dat", "a_by_year.csv", "a_settings.csv"]),
    ],
)
def test_results_are_saved_with_their_settings_and_never_over_old_ones(tmp_path, name, files):
    tables = {"N": TABLE, "by year": TABLE.sum(axis=1).to_frame("total")}
    assert [path.name for path in yc.save_results(tmp_path / name, tables, {"M": 0.2})] == files
    for path in files[:-1]:
        (tmp_path / path).unlink()
    (tmp_path / files[-1]).write_text("mine")
    with pytest.raises(yc.InputError, match="Nothing was saved.*overwrite=True"):
        yc.save_results(tmp_path / name, tables, {})
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    assert len(yc.save_results(tmp_path / name, tables, {}, overwrite=True)) == len(files)


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1+1", "@SUM(A1)", " =1", "a;=1+1", "\t=1"])
def test_a_users_text_never_becomes_a_formula(tmp_path, text):
    yc.save_results(tmp_path / "a.xlsx", {}, {"stock": text, "change": -0.1})
    cell = openpyxl.load_workbook(tmp_path / "a.xlsx")["settings"]["B4"]
    assert (cell.value, cell.data_type) == (text, "s")
    (path,) = yc.save_results(tmp_path / "a.csv", {}, {"stock": text, "change": -0.1})
    saved = dict(csv.reader(path.read_text().splitlines()))
    assert saved["change"] == "-0.1" and saved["stock"].replace("'", "") == text
    assert not any(part.strip().startswith(tuple("=+-@")) for part in saved["stock"].split(";"))


def test_results_of_format_1_still_open():
    """These files were saved by the first release. Never regenerate them."""
    folder = Path(__file__).with_name("format_1")
    for name, options in [("saved_N.csv", {}), ("saved_N.dat", {}), ("saved.xlsx", {"sheet": "N"})]:
        assert_frame_equal(yc.read_table(folder / name, **options), TABLE)


@pytest.mark.parametrize("name, start", [("a.png", b"\x89PNG"), ("a.svg", b"<?xml")])
def test_figures(tmp_path, name, start):
    plot = Plot(Panel("<script>$x", [Line([1, 2], [3, 4])], x="x", y="y"))
    content = plot.save(tmp_path / name).read_bytes()
    assert content.startswith(start) and b"<script>" not in content
    with pytest.raises(yc.InputError, match="would be replaced"):
        plot.save(tmp_path / name)


def test_a_number_may_name_a_table(tmp_path):
    for suffix in ("xlsx", "dat"):
        back = yc.read_table(yc.write_table(TABLE, tmp_path / f"a.{suffix}", name=2020))
        assert_frame_equal(back, TABLE)
    assert yc.save_results(tmp_path / "b.dat", {2020: TABLE}, {})[0].name == "b_2020.dat"


def test_a_plus_group_that_lowestoft_cannot_mark_is_remarked_on(written, tmp_path):
    read = yc.read_table(written("year,1,2+\n1990,9,5\n"))
    for table in (read, pd.DataFrame([[9, 5]], [1990], ["1", "2+"])):
        with pytest.warns(yc.InputWarning, match=r"cannot mark 2\+"):
            path = yc.write_table(table, tmp_path / "a.dat", overwrite=True)
        assert "2+" in path.read_text() and yc.read_table(path).loc[1990, 2] == 5
    with pytest.warns(yc.InputWarning, match=r"cannot mark 2\+"):
        yc.save_results(tmp_path / "b.dat", {"N": read}, {})


def test_an_unknown_format_or_a_blocked_folder_is_explained(written):
    with pytest.raises(yc.InputError, match="must end in one of"):
        yc.write_table(TABLE, "a.txt")
    with pytest.raises(yc.InputError, match="Saving failed"):
        yc.write_table(TABLE, written("a file") / "a.csv")


def test_a_plus_group_is_marked_only_while_it_is_in_the_table(written, tmp_path):
    catch = yc.read_table(written("year,1,2,3+\n1990,9,5,2\n1991,8,4,1\n"))
    N = yc.vpa_matrix(catch, 0.2, 0.5, plus_group=True).table("N")
    tables = {"all": catch, "young": catch[[1, 2]], "N": N, "total": catch.sum(axis=1)}
    *paths, settings = yc.save_results(tmp_path / "a.csv", tables, {"M": np.arange(2000)})
    assert [yc.read_table(path).attrs["plus_group"] for path in paths[:3]] == [True, False, True]
    assert "..." not in settings.read_text()
    with pytest.warns(yc.InputWarning, match="plus group"):
        assert "plus group" in yc.vpa_matrix(catch, 0.2, 0.5).notes[0]
    with pytest.raises(yc.InputError, match="Give a DataFrame"):
        yc.write_table(N.to_numpy(), tmp_path / "b.csv")
