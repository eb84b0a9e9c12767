"""Read the stored values of xlsx, xls and ods sheets. No formula or macro is run."""

import io
import re
import zipfile
from collections.abc import Callable
from typing import Any
from xml.parsers import expat

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from yearclass._core.doubts import Doubt
from yearclass._core.errors import InputError
from yearclass._core.options import option
from yearclass.files._grid import Cell, Row, Sheet, tidy
from yearclass.files._numbers import is_number
from yearclass.files._source import MOST_CELLS, Source

_MOST_UNPACKED_BYTES = 50_000_000
# Calamine reads an error as an empty cell. Marked as text, it reads as it shows: "#REF!".
_ERRORS_AS_TEXT = {
    re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=)["']e["']"""): rb'\1"str"',
    re.compile(rb'office:string-value=""|calcext:value-type="error"'): b"",
}


def read_sheets(
    source: Source, wanted: str | None, clean: Callable[[str], str] = tidy
) -> list[Sheet]:
    try:
        content = _checked_archive(source) if source.content.startswith(b"PK") else source.content
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets]
        hidden = [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]
        if wanted is None and hidden:
            names = [name for name in names if name not in hidden]
            source.notes.append(
                f"Hidden sheets are read only if {option('sheet')} names one: {hidden}."
            )
        if wanted is not None and wanted not in names:
            raise source.error(
                f"it has no sheet {wanted!r}. Pass {option('sheet')} one of: {', '.join(names)}."
            )
        return [_read(source, book, name, clean) for name in names if wanted in (None, name)]
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is not an Exception
        raise source.error(
            f"it cannot be opened as a workbook ({error!s:.80}). It may be damaged or locked with "
            "a password; save the table as CSV."
        ) from None


def _read(source: Source, book: CalamineWorkbook, name: str, clean: Callable[[str], str]) -> Sheet:
    sheet = book.get_sheet_by_name(name)
    if sheet.end and (sheet.end[0] + 1) * (sheet.end[1] + 1) > MOST_CELLS:
        raise source.too_many_cells(f"sheet {name!r} spans")
    grid = [[_cell(x, clean) for x in cells] for cells in sheet.to_python(skip_empty_area=False)]
    filled = [i for i, cells in enumerate(grid) if any(cell != "" for cell in cells)]
    merged = set()
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if top < len(grid) and left < len(grid[top]):
            for i in range(top, min(bottom + 1, len(grid))):
                grid[i][left] = grid[top][left]  # a label holds for every row that it spans
                if is_number(grid[top][left]):
                    merged |= {(i + 1, j) for j in range(left, min(right + 1, len(grid[i])))}
    rows = [Row(i + 1, tuple(grid[i])) for i in filled]
    return Sheet(rows, f"sheet {name!r}", merged=frozenset(merged))


def _cell(value: Any, clean: Callable[[str], str]) -> Cell:
    return float(value) if type(value) in (int, float) else clean(str(value))


def _checked_archive(source: Source) -> bytes:
    """Calamine builds a sheet's whole rectangle, so one far-off cell could use up the memory."""
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > _MOST_UNPACKED_BYTES:
            raise source.error(
                f"it unpacks to more than {_MOST_UNPACKED_BYTES // 10**6} MB, the limit. Save the "
                "one sheet that you need as CSV."
            )
        if any(member.filename.endswith("workbook.bin") for member in members):
            raise source.error("xlsb workbooks are not read. Save it as xlsx.")
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as rewritten:
            for name in dict.fromkeys(archive.namelist()):
                content = archive.read(name)  # this fails if the declared size was untrue
                if re.search(rb"sheetData|table-row", content):
                    _Extent(source).scan(content)
                    for error, text in _ERRORS_AS_TEXT.items():
                        content = error.sub(text, content)
                rewritten.writestr(name, content)
    return copy.getvalue()


class _Extent:
    """Follows a sheet's XML, and stops at the first value that lies too far out."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._row = self._column = self._last_row = self._last_column = 0
        self._failed = self._awaiting_value = self._in_value = self._is_text = False

    def scan(self, content: bytes) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._open, self._close
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = self._text, self._refuse
        parser.Parse(content, True)
        if self._failed:
            note = "Some formulas were never calculated. They count as empty."
            self._source.notes.append(Doubt(note, "formulas-not-calculated", self._source.name))

    def _open(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        plain = {key.rpartition(":")[2]: value for key, value in attributes.items()}
        if tag == "table":
            self._row = self._last_row = self._last_column = 0
        elif tag in ("row", "table-row"):
            self._row = int(plain.get("r", self._row + int(plain.get("number-rows-repeated", 1))))
            self._column = 0
        elif tag in ("c", "table-cell", "covered-table-cell"):
            self._column += int(plain.get("number-columns-repeated", 1))
            self._is_text = plain.get("t") == "str"
            if place := re.fullmatch(r"([A-Z]+)(\d+)", plain.get("r", "").upper()):
                self._row = int(place[2])
                self._column = sum((ord(x) - 64) * 26**i for i, x in enumerate(place[1][::-1]))
        self._awaiting_value |= tag == "f"
        self._in_value = tag == "v"
        self._awaiting_value &= not (self._in_value and self._is_text)  # the text may be ""
        if tag in ("v", "is", "p") or plain.keys() & {"value", "value-type", "formula"}:
            self._last_row = max(self._last_row, self._row)
            self._last_column = max(self._last_column, self._column)
            if self._last_row * self._last_column > MOST_CELLS:
                raise self._source.too_many_cells("a sheet spans")

    def _text(self, _text: str) -> None:
        self._awaiting_value &= not self._in_value

    def _close(self, name: str) -> None:
        if name.rpartition(":")[2] == "c":
            self._failed, self._awaiting_value = self._failed or self._awaiting_value, False

    def _refuse(self, *_: object) -> None:
        raise self._source.error(
            "its XML declares a document type, which no workbook needs. Save it again."
        )
