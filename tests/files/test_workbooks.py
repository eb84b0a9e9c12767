import zipfile
from datetime import date

import openpyxl
import pandas as pd
import pytest

import yearclass as yc


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    for row in [["Year", 2, 3], [2011, 64, 27], [2012, 58, 33]]:
        book.active.append(row)
    return book


@pytest.fixture
def read(book, tmp_path):
    def saved_and_read(**options):
        book.save(tmp_path / "a.xlsx")
        return yc.read_table(tmp_path / "a.xlsx", **options)

    return saved_and_read


def test_a_hidden_sheet_is_read_only_when_named(book, read):
    old = book.copy_worksheet(book.active)
    old.title, old.sheet_state, old["B2"] = "old", "hidden", 5
    assert (read().loc[2011, 2], read(sheet="old").loc[2011, 2]) == (64, 5)
    book.active.delete_rows(1, 3)
    with pytest.raises(yc.InputError, match="Hidden sheets.*old"):
        read()


def test_years_stored_as_dates(book, read):
    book.active["A2"], book.active["A3"] = date(2011, 1, 1), date(2012, 1, 1)
    assert read()[3].to_dict() == {2011: 27, 2012: 33}


def test_an_error_cell_is_as_in_a_csv(book, read):
    book.active["C3"] = "#DIV/0!"
    with pytest.raises(yc.InputError, match="row 3, column 3 has '#DIV/0!'"):
        read()
    book.active["C3"] = "#N/A"
    assert read().isna().sum().to_dict() == {2: 0, 3: 1}


def test_an_error_cell_in_ods(tmp_path):
    pd.DataFrame({"year": [2011], 2: [64], 3: [77]}).to_excel(
        tmp_path / "a.ods", index=False, engine="odf"
    )
    error = (
        b'<table:table-cell xmlns:calcext="urn:calcext" office:value-type="string" '
        b'office:string-value="" calcext:value-type="error"><text:p>#REF!</text:p>'
    )
    with (
        zipfile.ZipFile(tmp_path / "a.ods") as old,
        zipfile.ZipFile(tmp_path / "b.ods", "w") as new,
    ):
        for name in old.namelist():
            content = old.read(name)
            if name == "content.xml":
                before, after = content.split(b"<text:p>77</text:p>")
                content = before.rpartition(b"<table:table-cell")[0] + error + after
            new.writestr(name, content)
    with pytest.raises(yc.InputError, match="'#REF!'"):
        yc.read_table(tmp_path / "b.ods")


@pytest.mark.parametrize("cells", ["B2:B3", "B2:C2"])
def test_a_merged_value_is_neither_doubled_nor_lost(book, read, cells):
    book.active.merge_cells(cells)
    with pytest.raises(yc.InputError, match="row 2, column 2 is merged"):
        read()


def test_merged_headings(book, read):
    sheet = book.active
    sheet.insert_rows(1)
    sheet["A1"], sheet["B1"] = "Year", "Age"
    sheet.merge_cells("A1:A2")
    sheet.merge_cells("B1:C1")
    assert read().loc[2012].to_dict() == {2: 58, 3: 33}
