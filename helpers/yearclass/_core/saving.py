"""Write files without ever replacing one unasked, or letting text become a formula."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from yearclass._core.errors import InputError


def target(path: str | os.PathLike[str], *suffixes: str) -> Path:
    file = Path(path).expanduser()
    if file.suffix.lower() not in suffixes:
        raise InputError(
            f"{file.name!r} must end in one of {', '.join(suffixes)}, which sets its format."
        )
    return file


def write_all(
    contents: Mapping[Path, bytes], overwrite: bool, way_out: str = "pass overwrite=True"
) -> list[Path]:
    """The files share a folder. All are written aside first, so none is left half written.

    `way_out` tells this caller's user how to allow overwriting.
    """
    try:
        if not overwrite and (taken := [path.name for path in contents if os.path.lexists(path)]):
            raise InputError(
                f"Nothing was saved: {', '.join(taken)} would be replaced. Choose another name, or "
                f"{way_out}."
            )
        folder = next(iter(contents)).parent
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=folder, prefix=".saving-") as aside:
            for path, content in contents.items():
                Path(aside, path.name).write_bytes(content)
            for path in contents:
                Path(aside, path.name).replace(path)
    except OSError as error:
        raise InputError(
            f"Saving failed: {error.strerror}. Close the file in other programs, or choose another "
            "folder."
        ) from None
    return list(contents)


def inert(text: str) -> str:
    """A spreadsheet runs a cell that starts with one of these; some split cells at ; and tabs."""
    return re.sub(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@])", r"\1'", text)
