"""Read the stored values of xlsx, xls and ods sheets. No formula or macro is run."""

import io
import re
import zipfile
from typing import Any
from xml.parsers import expat

from python_calamine import CalamineWorkbook, SheetTypeEnum

from yearclass._core.errors import InputError
from yearclass.files._grid import Cell, Row, Sheet, tidy
from yearclass.files._source import MOST_CELLS, Source

_MOST_UNPACKED_BYTES = 50_000_000


def read_sheets(source: Source, wanted: str | None) -> list[Sheet]:
    try:
        if source.content.startswith(b"PK"):
            _inspect_archive(source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
        names = [
            sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet
        ]
        if wanted is not None and wanted not in names:
            raise source.error(
                f"it has no sheet {wanted!r}. Pass sheet= one of: {', '.join(names)}."
            )
        return [_read(source, book, name) for name in names if wanted in (None, name)]
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is not an Exception
        raise source.error(
            f"it cannot be opened as a workbook ({error!s:.80}). It may be damaged or locked with "
            "a password; save the table as CSV."
        ) from None


def _read(source: Source, book: CalamineWorkbook, name: str) -> Sheet:
    sheet = book.get_sheet_by_name(name)
    if sheet.end and (sheet.end[0] + 1) * (sheet.end[1] + 1) > MOST_CELLS:
        raise source.too_many_cells(f"sheet {name!r} spans")
    rows = (
        Row(i, list(map(_cell, cells)))
        for i, cells in enumerate(sheet.to_python(skip_empty_area=False), 1)
    )
    return Sheet([row for row in rows if any(cell != "" for cell in row.cells)], f"sheet {name!r}")


def _cell(value: Any) -> Cell:
    return float(value) if type(value) in (int, float) else tidy(str(value))


def _inspect_archive(source: Source) -> None:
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
        for member in members:
            content = archive.read(member)  # this fails if the declared size was untrue
            if re.search(rb"sheetData|table-row", content):
                _Extent(source).scan(content)


class _Extent:
    """Follows a sheet's XML, and stops at the first value that lies too far out."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._row = self._column = self._last_row = self._last_column = 0
        self._failed = self._awaiting_value = self._in_value = False

    def scan(self, content: bytes) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._open, self._close
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = self._text, self._refuse
        parser.Parse(content, True)
        if self._failed:
            self._source.notes.append(
                "Some formulas show an error or were never calculated. They count as empty."
            )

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
            if place := re.fullmatch(r"([A-Z]+)(\d+)", plain.get("r", "").upper()):
                self._row = int(place[2])
                self._column = sum((ord(x) - 64) * 26**i for i, x in enumerate(place[1][::-1]))
            self._failed |= plain.get("t") == "e"
        self._awaiting_value |= tag == "f"
        self._in_value = tag == "v"
        if tag in ("v", "is", "p") or plain.keys() & {"value", "value-type", "formula"}:
            self._last_row, self._last_column = (
                max(self._last_row, self._row),
                max(self._last_column, self._column),
            )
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
