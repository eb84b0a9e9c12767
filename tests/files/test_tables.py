import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from pandas.testing import assert_frame_equal

import yearclass as yc
from run import ROOT

CLEAN = "year,1,2,3+\n1990,1500,2000.5,0\n1991,1234567,NA,7\n1992,30,1991,8\n"
EXPECTED = pd.DataFrame(
    [[1500, 2000.5, 0], [1234567, np.nan, 7], [30, 1991, 8]],
    pd.Index([1990, 1991, 1992], name="year"),
    pd.Index([1, 2, 3], name="age"),
    dtype=float,
)
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
LONG = EXPECTED.stack().rename("data").reset_index()


def headed(heading):
    return CLEAN.replace("year,1,2,3+", heading)


FORMS = {
    "clean": CLEAN,
    "tabs, CRLF": CLEAN.replace(",", "\t").replace("\n", "\r\n"),
    "old Mac lines": CLEAN.replace("\n", "\r"),
    "spaces": CLEAN.replace(",", "   "),
    "R's write.table": CLEAN.replace("year,", "").replace(",", " "),
    "spaces and decimal commas": SEMICOLONS.replace(";", " "),
    "semicolons": "sep=;\n" + SEMICOLONS,
    "thousands by commas": CLEAN.replace("1234567", '"1,234,567"').replace("1500", '"1,500"'),
    "thousands by points": SEMICOLONS.replace("1234567", "1.234.567").replace("2000,5", "2.000,5"),
    "thousands by spaces": SEMICOLONS.replace("1500", "1\u00a0500").encode("cp1252"),
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-be"),
    "Russian": headed("Год,1 год,2 года,3+") + "Итого,1236097,3991.5,15\n",
    "worded ages": headed("YEAR,Age 1,AGE 2,age 3+"),
    "R's names": headed("X,X1,X2,X3."),
    "+gp": headed("Jahr,1,2,+gp"),
    "titles and footnote": "Table 3.6 Cod, areas 1 and 2\n1990-1992,thousands\n\n"
    + CLEAN
    + "\nSource: ICES 2018\n",
    "a title with numbers": "Catch of cod, Subarea 4, Division 7.d\n" + CLEAN,
    "a comment with ages": "# Catch at ages 1 to 3\n" + CLEAN.replace(",", " "),
    "a title with years": "Catch at age 1990 to 1992\n" + EXPECTED.T.to_csv(sep=" ", na_rep="NA"),
    "pandas' corner": headed("Unnamed: 0,1,2,3+"),
    "seasons": CLEAN.replace("\n1990", "\n1990/1991").replace("\n1991", "\n1991/92"),
    "a sum in thousands": EXPECTED.assign(**{"N ('000)": EXPECTED.sum(axis=1)}).to_csv(),
    "a sum with no heading": EXPECTED.assign(x=EXPECTED.sum(axis=1)).to_csv().replace(",x", ""),
    "numbered ages": EXPECTED.T.reset_index().rename_axis("id").to_csv(),
    "long, values first": LONG[["year", "data", "age"]]
    .rename(columns={"age": "AgeGroup"})
    .to_csv(index=False),
    "two-row heading": "Year,Age,,\n" + headed(",1,2,3+"),
    "units row": headed("year,1,2,3+\n,(000),(000),(000)").replace("(000)", "thousands"),
    "blank rows and columns": "".join(f",{line},,\n,,,,,,\n" for line in CLEAN.splitlines()),
    "totals": EXPECTED.assign(Total=1).to_csv() + "Sum,1,1,1,1\n",
    "totals in no known language": EXPECTED.assign(Jumla=EXPECTED.sum(axis=1)).to_csv(),
    "comments column": EXPECTED.assign(note="revised, twice").to_csv(),
    "row numbers": EXPECTED.reset_index().to_csv(),
    "newest first": EXPECTED.iloc[::-1, ::-1].to_csv(),
    "provisional year": CLEAN.replace("1992", "1992*"),
    "years in columns": EXPECTED.T.to_csv(),
    "years in columns from R": EXPECTED.T.add_prefix("X")
    .reset_index()
    .set_axis([1, 2, 3])
    .to_csv(),
    "long": LONG.to_csv(index=False),
    "long from FLR": LONG.assign(unit="unique", iter=1)[
        ["age", "year", "unit", "iter", "data"]
    ].to_csv(),
    "long with units": LONG.to_csv(index=False).replace("data\n", "data\n,years,thousands\n"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_table(written, form):
    assert_frame_equal(yc.read_table(written(FORMS[form])), EXPECTED)


@pytest.mark.parametrize(
    "content, quoted",
    [
        (FORMS["Russian"].encode("cp1251"), "1 ãîä"),
        (LONG.set_axis(["Var1", "Var2", "Freq"], axis=1).to_csv(), "'Var2' was read as ages"),
        (headed("year,a1,a2,a3"), "'a1', 'a2', 'a3' were read as ages"),
        (headed("year,1,2,>3"), "'>3' were read as ages"),
        (headed("Tahun,1,2,3"), "'Tahun' was read as years"),
        (EXPECTED.T.rename_axis("class").to_csv(), "'class' was read as ages"),
        (CLEAN.replace("1992", "1992 spring"), "'1992 spring' were read as years"),
        (CLEAN.replace("1992", "1992-07-01"), "'1992-07-01' were read as years"),
        (CLEAN.replace("\n1992", "\nyear,1,2,3+\n1992"), "interrupts the table at line 4"),
        (CLEAN.replace("\n1992", "\nRevised\n1992"), "'Revised' interrupts"),
    ],
)
def test_a_guess_is_quoted_in_a_warning(written, content, quoted):
    with pytest.warns(yc.InputWarning) as caught:
        assert_frame_equal(yc.read_table(written(content)), EXPECTED)
    assert quoted in " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "xls"])
def test_workbooks(tmp_path, suffix):
    rows = [
        ["Catch of cod", "", "", ""],
        [""] * 4,
        ["Year", 1, 2, "3+"],
        *EXPECTED.reset_index().to_numpy().tolist(),
    ]
    path = tmp_path / f"book.{suffix}"
    if suffix == "xls":
        sheet = (book := xlwt.Workbook()).add_sheet("catch")
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                sheet.write(i + 1, j + 1, "" if pd.isna(value) else value)
        book.save(path)
    else:
        with pd.ExcelWriter(path) as book:
            pd.DataFrame([["Read me"]]).to_excel(
                book, sheet_name="notes", header=False, index=False
            )
            pd.DataFrame(rows).to_excel(
                book, sheet_name="catch", header=False, index=False, startcol=1
            )
    table = yc.read_table(path)
    assert_frame_equal(table, EXPECTED)
    assert table.attrs["plus_group"] and table.attrs["layout"] == "sheet 'catch', years in rows"


@pytest.mark.parametrize(
    "content, message, option, first",
    [
        (
            'year,1,2\n1990,"1,234",5\n',
            r"line 2, column 2 has '1,234'.*1234 or 1.234.*decimal=",
            {"decimal": "."},
            1234,
        ),
        ("year;1;2\n1990;1.234;5\n", "decimal=", {"decimal": ","}, 1234),
        ("year,1,2\n1990,1.230,5\n", "decimal=", {"decimal": "."}, 1.23),
        ("year,1,2\n1990,-1,5\n", r"negative.*missing=..-1", {"missing": [-1]}, np.nan),
        (
            "year,age,catch,weight\n1990,1,5,2\n1990,2,3,4\n",
            "column= one of: catch, weight",
            {"column": "weight"},
            2,
        ),
    ],
)
def test_the_option_that_a_message_names_settles_it(written, content, message, option, first):
    with pytest.raises(yc.InputError, match=message):
        yc.read_table(written(content))
    np.testing.assert_equal(yc.read_table(written(content), **option).iloc[0, 0], first)


def test_several_sheets_need_a_choice(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        EXPECTED.to_excel(book, sheet_name="catch")
        (2 * EXPECTED).to_excel(book, sheet_name="twice")
    with pytest.raises(yc.InputError, match="sheet 'catch', sheet 'twice'. Pass sheet="):
        yc.read_table(path)
    assert_frame_equal(yc.read_table(path, sheet="twice"), 2 * EXPECTED)


@pytest.mark.parametrize(
    "content, message",
    [
        (CLEAN.replace("1992", "1990"), "year 1990 and age 1 is repeated, in line 2.* and line 4"),
        (headed("year,1,1,2"), "age 1 is repeated"),
        (CLEAN.replace("1500", "about 1500"), "line 2, column 2 has 'about 1500'"),
        (CLEAN.replace("1500", "=1+1"), "not a number"),
        (CLEAN.replace("1500", "1e999"), "not a number"),
        (CLEAN.replace("1500", "-15"), "line 2, column 2 has '-15', which is negative"),
        (CLEAN.replace("1500", "1,500"), "under no heading"),
        (CLEAN.replace("1992", "199Z"), "line 4, column 1 has '199Z' where the year"),
        (CLEAN.removesuffix(",8\n"), "line 4 is shorter"),
        (headed("year,1,#DIV/0!,3"), "'#DIV/0!' where the age"),
        (headed("year,1,2+,3"), "age 2 is marked as a plus group"),
        (SEMICOLONS.replace("1500", "15.5"), "decimal marks differ"),
        (CLEAN.split("\n", 1)[1], "no table was found"),
        (headed("Year class,1,2,3"), "rows are year classes"),
        ("age,year,season,data\n1,1990,all,1\n2,1990,all,2\n2,19991,all,3\n", "'19991' where"),
        (headed("year,11 cm,12 cm,13 cm"), "'11 cm', '12 cm', '13 cm' cannot be read as ages"),
        (headed("year,Q1,Q2,Q3"), "'Q1', 'Q2', 'Q3' cannot"),
        (EXPECTED.T.rename_axis("Length").to_csv(), "'Length' cannot"),
        (LONG.rename(columns={"age": "Age (months)"}).to_csv(), "months.' cannot"),
        (LONG.rename(columns={"age": "Quarter"}).to_csv(), 'sum_over="Quarter"'),
        (headed("year,<2,3,4"), "'<2' where the age"),
        (CLEAN.replace("1992", "-1992"), "'-1992' where the year"),
        (CLEAN.replace("1992", "1992-95"), "'1992-95' where the year"),
        (CLEAN.replace("1992", "#REF!"), "'#REF!' where the year"),
        *(
            (headed(f"{name},1,2,3"), "rows are year classes")
            for name in ["YearCls", "yr_class", "Brood year", "Jahrgang", "årsklasse", "YC"]
        ),
        (EXPECTED.T.add_prefix("cohort ").to_csv(), "columns are year classes"),
        (CLEAN + "Maturity\nyear,1,2,3+\n1993,0,1,1\n", "second table starts at line 5"),
        (CLEAN + "\nyear,w1,w2,w3\n1993,2,3,4\n", "second table starts at line 6"),
        ("# ASAP VERSION 3.0\n# Number of Years\n2\n", "an ASAP file.*export"),
        ("#C run 4\n1971 #_styr\n1999 #_endyr\n", "a Stock Synthesis file.*export"),
        ("", "it is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 200)), "not a text file"),
        (b"PK\x03\x04 and no more", "cannot be opened as a workbook"),
        ((ROOT / "data/template/catch_at_age.csv").read_bytes(), "no numbers in it. Fill it in"),
    ],
)
def test_a_wrong_file_is_refused_with_its_place(written, content, message):
    with pytest.raises(yc.InputError, match=message):
        yc.read_table(written(content))


@pytest.mark.parametrize(
    "content, message",
    [
        (CLEAN.replace("1992", "1994"), "no year 1992 to 1993"),
        (EXPECTED.assign(**{"Landings ('000 t)": 5}).to_csv(), "is no age"),
        (EXPECTED.assign(**{"Biomass 4+": 5, "Catch (L+D)": 6, "F2-3": 1}).to_csv(), "is no age"),
        (EXPECTED.T.to_csv() + "TONSLAND,5,6,7\n", "'TONSLAND' in line 5 is no age"),
        (CLEAN.replace("NA", "-"), "Dashes were read as missing"),
        (EXPECTED.assign(tonnes=5).to_csv(), "'tonnes', is no age and was left out"),
    ],
)
def test_a_doubtful_reading_warns_and_is_noted(written, content, message):
    with pytest.warns(yc.InputWarning, match=message):
        assert message in " ".join(yc.read_table(written(content)).attrs["notes"])


def test_the_template_reads_once_it_is_filled_in(written):
    text = (
        (ROOT / "data/template/catch_at_age.csv")
        .read_text()
        .replace(",,,,,,,,", ",8,7,6,5,4,3,2,1")
    )
    table = yc.read_table(written(text))
    assert table.shape == (15, 8) and table.attrs["plus_group"]


def test_series(written):
    assert yc.read_series(written("Year;Days\n1990;5,5\n1991;7\n")).to_dict() == {
        1990: 5.5,
        1991: 7,
    }
    assert yc.read_series(written("age,M\n0,0.9\n1,0.4\n")).to_dict() == {0: 0.9, 1: 0.4}
    assert yc.read_series(written("Year,Fleet1,Fleet2\n1990,5,6\n"), column="Fleet2")[1990] == 6
    with pytest.raises(yc.InputError, match="several values a year"):
        yc.read_series(written(CLEAN))


def test_a_series_in_a_row(written):
    assert yc.read_series(written("Age,0,1,2+\nM,0.9,0.4,0.3\n")).to_dict() == {
        0: 0.9,
        1: 0.4,
        2: 0.3,
    }
    assert yc.read_series(written("Year;1990;1991\nDays;5,5;7\n")).to_dict() == {1990: 5.5, 1991: 7}
    both = written("Biology\nAge,1,2\nM,0.5,x\nweight,2,3\n")
    assert yc.read_series(both, column="weight").to_dict() == {1: 2, 2: 3}
    with pytest.raises(yc.InputError, match="column= one of: M, weight"):
        yc.read_series(both)
    with pytest.raises(yc.InputError, match="line 3, column 3 has 'x'"):
        yc.read_series(both, column="M")


DATRAS = (
    "Survey,Year,Quarter,AphiaID,IndexArea,Sex,PlusGr,Age_0,Age_1,Age_2,Age_3,DateofCalculation\n"
    "BTS,2010,3,127143,South,,2,-9,80.5,7.25,,20200131\n"
    "BTS,2011,3,127143,South,,2,4.5,61.5,9.75,,20200131\n"
)


def test_a_datras_index(written):
    table = yc.read_table(written(DATRAS))
    np.testing.assert_array_equal(table, [[np.nan, 80.5, 7.25], [4.5, 61.5, 9.75]])
    assert table.attrs["plus_age"] == 2
    with pytest.warns(yc.InputWarning, match="plus age changes: 2 in 2010; 3 in 2011"):
        table = yc.read_table(written(DATRAS.replace("2,4.5,61.5,9.75,", "3,4.5,61.5,9.75,2")))
    assert table.loc[2011, 3] == 2
    with pytest.warns(yc.InputWarning, match="values run to age 3"):
        assert not yc.read_table(written(DATRAS.replace("9.75,", "9.75,2"))).attrs["plus_group"]
    assert_frame_equal(yc.read_table(written(headed("year,1,2,PlusGr"))), EXPECTED)


def test_a_missing_file_says_where_it_looked(tmp_path):
    with pytest.raises(yc.InputError, match="absent.csv is not there"):
        yc.read_table(tmp_path / "absent.csv")


def test_a_formula_is_not_run(tmp_path):
    book = openpyxl.Workbook()
    for row in [["year", 1, 2], [1990, 5, "=2+3"]]:
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    table = yc.read_table(tmp_path / "book.xlsx")
    assert np.isnan(table.loc[1990, 2]) and "never calculated" in table.attrs["notes"][0]


def zipped(name, content):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return file.getvalue()


def far_corner():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(file := io.BytesIO())
    return file.getvalue()


REPEATS = """<table><table-row number-rows-repeated="900000">
<table-cell number-columns-repeated="900" value="1"/></table-row></table>"""


@pytest.mark.parametrize(
    "make, message",
    [
        (lambda: b"1" * 20_000_001, "larger than 20 MB"),
        (lambda: b"1,1\n" * 1_600_000, "more than 3,000,000 cells"),
        (lambda: b"1," * 1_100_000, "more than 1,000,000 cells"),
        (lambda: b"t\n1 2\n1 999999999\n1 99\n3\n0.2", "declares more than 1,000,000 cells"),
        (
            lambda: zipped("xl/worksheets/sheet1.xml", b" " * 51_000_000),
            "unpacks to more than 50 MB",
        ),
        (far_corner, "spans more than 1,000,000 cells"),
        (lambda: zipped("content.xml", REPEATS), "spans more than 1,000,000 cells"),
    ],
)
def test_limits(make, message):
    with pytest.raises(yc.InputError, match=message):
        yc.read_table(io.BytesIO(make()))


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize(
    "start", [b"RDX3\nX\n\0\0\0\3", b"RDA2\nA\n2\n", b"X\n\0\0\0\2", b"A\n3\n262913\n197888\n"]
)
def test_an_R_data_file_is_named(written, pack, start):
    with pytest.raises(yc.InputError, match="an R data file.*write.csv"):
        yc.read_table(written(pack(start + bytes(range(200))), "stock"))
