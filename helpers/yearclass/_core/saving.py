"""Write files without ever replacing one unasked, or letting text become a formula."""

import os
import re
import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from secrets import token_hex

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
    """Afterwards there are all the new files, or all the old.

    `way_out` tells this caller's user how to allow overwriting.
    """
    try:
        if not overwrite and (taken := [path.name for path in contents if os.path.lexists(path)]):
            raise InputError(
                f"Nothing was saved: {', '.join(taken)} would be replaced. Choose another name, or "
                f"{way_out}."
            )
        if folders := [path.name for path in contents if path.is_dir() and not path.is_symlink()]:
            raise InputError(f"Nothing was saved: {folders[0]} is a folder. Choose another name.")
        for path in contents:
            path.parent.mkdir(parents=True, exist_ok=True)
        _exchange(contents)
    except OSError as error:
        raise InputError(
            f"Saving failed: {error.strerror or error}. Close the file in other programs, or "
            f"choose another folder.{''.join(getattr(error, '__notes__', ()))}"
        ) from None
    return list(contents)


def _exchange(contents: Mapping[Path, bytes]) -> None:
    """Every old file goes aside before a new one comes, so not even a crash can mix two runs."""
    # Not in a temporary folder, whose owner-only rights would follow a file on Windows.
    new = {path: path.with_name(f"{path.name[:50]}.{token_hex(4)}.new") for path in contents}
    old = {path: new[path].with_suffix(".old") for path in contents if os.path.lexists(path)}
    placed = []
    try:
        for path, content in contents.items():
            with new[path].open("xb") as file:
                with suppress(OSError):  # there may be no old file, or no modes on this disk
                    shutil.copymode(path, new[path])
                file.write(content)
        for path in old:
            path.replace(old[path])
        for path in contents:
            placed.append(path)  # first, since Ctrl-C may come between the two
            new[path].replace(path)
    except BaseException as error:  # Ctrl-C too
        _remove([*placed, *new.values()])
        for path, aside in old.items():
            with suppress(OSError):
                aside.replace(path)
            if os.path.lexists(aside):
                error.add_note(f" The old {path.name} is safe as {aside.absolute()}: rename it.")
        raise
    _remove(old.values())


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


def inert(text: str) -> str:
    """A spreadsheet runs a cell that starts with one of these; some split cells at ; and tabs."""
    return re.sub(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@])", r"\1'", text)
