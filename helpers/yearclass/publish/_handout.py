"""Copy the lessons to a student's folder, and never replace a file there."""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path

from yearclass._core.resources import DATA, NOTEBOOKS

EQUATIONS = Path(__file__).resolve().parents[1] / "equations"
# How a lesson in the repository links to that folder.
LINK_TO_EQUATIONS = "../helpers/yearclass/equations/"

_RECORD = ".yearclass-copies.json"
_TEMPLATE = "template/catch_at_age.csv"


def hand_out(folder: Path) -> list[str]:
    """Copy what is missing, and return what the student should be told."""
    if folder.resolve() == NOTEBOOKS:
        return []
    folder.mkdir(parents=True, exist_ok=True)
    copied_from, fresh, news = _read_record(folder), 0, []
    for name, content in _lessons():
        theirs, version = folder / name, hashlib.sha256(content).hexdigest()[:8]
        if _create(theirs, content):
            copied_from[name], fresh = version, fresh + 1
        elif theirs.is_file() and theirs.read_bytes() == content:
            copied_from[name] = version
        elif copied_from.get(name) != version:
            newer = folder / f"newer-{version}" / theirs.name
            _create(newer, content)
            news.append(
                f"A newer copy of {name} is at {newer}. Yours is untouched; rename or delete it to "
                "get the newer one in its place."
            )
    (folder / _RECORD).write_text(json.dumps(copied_from, indent=1), encoding="utf-8")
    return [f"Copied {fresh} file(s) to {folder}."] * bool(fresh) + news


def _lessons() -> Iterator[tuple[str, bytes]]:
    for pattern in ("[0-9]*.ipynb", "worksheets/*.ipynb", "*.svg"):
        for path in sorted(NOTEBOOKS.glob(pattern)):
            content = path.read_bytes().replace(LINK_TO_EQUATIONS.encode(), b"equations/")
            yield path.relative_to(NOTEBOOKS).as_posix(), content
    for path in sorted(EQUATIONS.glob("[!_]*.py")):
        yield f"equations/{path.name}", path.read_bytes()
    yield f"data/{_TEMPLATE}", (DATA / _TEMPLATE).read_bytes()


def _create(path: Path, content: bytes) -> bool:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        return False
    return True


def _read_record(folder: Path) -> dict[str, str]:
    """Which version each file was copied from. Without it, any difference is reported."""
    try:
        return dict(json.loads((folder / _RECORD).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return {}
