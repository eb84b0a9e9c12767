"""A homework's folder, in which no file is ever replaced or left half written."""

import os
from collections.abc import Mapping
from itertools import count
from pathlib import Path

import pandas as pd

from yearclass._core.errors import InputError
from yearclass._core.saving import inert, write_all

Files = dict[Path, bytes]


def saved_sheets(folder: Path) -> dict[str, str]:
    """The text of each whole page that the students may have been given, by its file's name."""
    try:
        paths = filter(Path.is_file, (folder / "for_students").glob("*.html"))
        pages = {path.name: path.read_text("utf-8", "replace") for path in paths}
    except OSError as error:
        raise InputError(f"{folder} cannot be read ({error}). Choose another folder.") from None
    return {name: page for name, page in pages.items() if "</html>" in page}


def as_csv(table: pd.DataFrame) -> bytes:
    safe = table.map(lambda cell: inert(cell) if isinstance(cell, str) else cell)
    return str(safe.to_csv(index=False, lineterminator="\n")).encode("utf-8-sig")


def placed(folder: Path, contents: Mapping[str, bytes]) -> Files:
    """Under the first number at which each is new or is there already. It replaces each "{}"."""
    for n in count(1):
        files = {folder / x.format(f"_{n}" if n > 1 else ""): y for x, y in contents.items()}
        if all(_holds(x, y) or not os.path.lexists(x) for x, y in files.items()):
            break
    return files


def keep(files: Files) -> None:
    write_all({x: y for x, y in files.items() if not _holds(x, y)}, False, "run this again")


def _holds(path: Path, content: bytes) -> bool:
    return os.access(path, os.R_OK) and path.is_file() and path.read_bytes() == content
