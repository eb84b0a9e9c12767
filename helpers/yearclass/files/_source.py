"""Get a file's bytes and text, within the size limits."""

import codecs
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

from yearclass._core.doubts import Doubt, warn
from yearclass._core.errors import InputError
from yearclass._core.options import option

Readable = str | os.PathLike[str] | BinaryIO

MOST_BYTES = 20_000_000
MOST_CELLS = 1_000_000
_MOST_CELLS_OF_TEXT = 3_000_000

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
_COMPRESSED = re.compile(rb"\x1f\x8b|\xfd7zXZ|BZh[1-9]1AY|\x28\xb5\x2f\xfd")
_R_DATA = re.compile(rb"RD[ABX][23]\r?\n|[BX]\n\0*[\2\3]|A\r?\n[23](\r?\n[0-9]{6}){2}")


@dataclass
class Source:
    """A file being read, and the notes on how it was. Those that are Doubts may need action."""

    name: str
    content: bytes
    notes: list[str] = field(default_factory=list)
    encoding_guessed: bool = False
    instead_of_choosing: str = ""  # the way out, where no option can choose a part of this file

    def error(self, message: str, choice: str = "") -> InputError:
        """`choice` says how to choose a sheet, a column or some rows."""
        if choice:
            message += f" {self.instead_of_choosing or choice}"
        if self.encoding_guessed and not message.isascii():
            message += f" If its words look garbled, pass {option('encoding', 'cp1251')}, say."
        return InputError(f"{self.name}: {message}")

    def note_and_warn(self, message: str, kind: str, **place: Any) -> None:
        """A note that the user must not miss. `place` is its `years` and `ages`."""
        self.notes.append(message)
        warn(f"{self.name}: {message}", kind, self.name, **place)

    def too_many_cells(self, what: str, limit: int = MOST_CELLS) -> InputError:
        return self.error(
            f"{what} more than {limit:,} cells, the limit. Keep only the table that you need."
        )

    @property
    def is_workbook(self) -> bool:
        return self.content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))

    def lines(self, encoding: str | None) -> list[str]:
        text = self._decode(encoding).replace("\ufeff", "").rstrip("\x1a\x00")
        if "\x00" in text:
            raise self.error(
                "this is not a text file or a workbook. Save the table as CSV or xlsx."
            )
        if _cells_in(text) > _MOST_CELLS_OF_TEXT:
            raise self.too_many_cells("it has", _MOST_CELLS_OF_TEXT)
        lines = re.split(r"\r*\n|\r", text) if "\r" in text else text.split("\n")
        if _cells_in(max(lines, key=len)) > MOST_CELLS:
            raise self.too_many_cells("a line has")
        return lines

    def _decode(self, encoding: str | None) -> str:
        head = self.content[:400]
        known = encoding or next((name for mark, name in _MARKS if head.startswith(mark)), None)
        if known is None and head.count(0) > len(head) / 4:
            known = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
        try:
            return self.content.decode(known or "utf-8")
        except (UnicodeError, LookupError):
            if known:
                raise self.error(
                    f"it cannot be read as {known}. Pass its encoding, such as "
                    f"{option('encoding', 'cp1251')}."
                ) from None
        self.encoding_guessed = True
        # Digits are the same in every Windows code page, so a wrong guess can only garble words.
        note = (
            f"It is not UTF-8, so it was read as Windows-1252; {option('encoding')} changes that."
        )
        self.notes.append(Doubt(note, "encoding-guessed", self.name))
        return self.content.decode("cp1252", errors="replace")


def _cells_in(text: str) -> int:
    marked = max(map(text.count, "\n\r")) + max(map(text.count, ",;\t|"))
    return max(marked, len(text.split(None, _MOST_CELLS_OF_TEXT)))


def open_source(readable: Readable) -> Source:
    if hasattr(readable, "read"):
        content = readable.read(MOST_BYTES + 1)
        name = Path(str(getattr(readable, "name", "the file"))).name
        source = Source(name, content.encode() if isinstance(content, str) else content)
    elif isinstance(readable, str | os.PathLike):
        path = Path(readable)
        try:
            path = path.expanduser()
            if not path.is_file():
                what = "a folder, not a file" if path.is_dir() else "not there"
                raise InputError(
                    f"{path} is {what}. Give a file's full path, or one that starts from "
                    f"{Path.cwd()}."
                )
            with path.open("rb") as file:
                source = Source(path.name, file.read(MOST_BYTES + 1))
        except (OSError, RuntimeError) as error:
            raise InputError(
                f"{path.name} cannot be opened ({error}). Close it in other programs, or copy it."
            ) from None
    else:
        raise InputError(
            f"{readable!r:.60} is not a file. Give a path, or a file opened with 'rb'."
        )
    if _COMPRESSED.match(source.content) or _R_DATA.match(source.content):
        raise source.error(
            "it is an R data file (.RData or .rds) or is compressed. From R, export each table of "
            'years by ages, as in write.csv(catch, "catch.csv"). Unpack any other file.'
        )
    if len(source.content) > MOST_BYTES:
        raise source.error(
            f"it is larger than {MOST_BYTES // 10**6} MB, the limit. Keep only the table that you "
            "need."
        )
    if not source.content.strip():
        raise source.error("it is empty. Check that it was saved.")
    return source
