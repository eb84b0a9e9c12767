"""Read numbers whichever marks they use for decimals and thousands, and never guess."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from math import isfinite, nan

from yearclass._core.number_text import parse
from yearclass._core.options import option
from yearclass.files._grid import Cell
from yearclass.files._labels import text_of
from yearclass.files._source import Source

# Says where the cell at a position in a list stands in its file.
Place = Callable[[int], str]

_DASHES = {"-", "–", "—"}
MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", ".", "..", "...", "…", *_DASHES}


def is_number(cell: Cell) -> bool:
    return parse(cell, ".") is not None or parse(cell, ",") is not None


def has_words(cells: Iterable[Cell]) -> bool:
    return any(not is_number(cell) and not is_missing(cell) for cell in islice(cells, 100))


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in MISSING


def decimal_mark(source: Source, cells: Sequence[Cell], place: Place, delimiter: str | None) -> str:
    """The mark that the cells themselves prove."""
    proof: dict[str, int] = {}
    doubtful = []
    proven = ""
    for i, cell in enumerate(cells):
        if not isinstance(cell, str) or cell.replace(proven, "", 1).isdigit():
            continue
        point, comma = parse(cell, "."), parse(cell, ",")
        if (point is None) != (comma is None):
            proof.setdefault(proven := "," if point is None else ".", i)
        elif point != comma:
            doubtful.append((cell, i))
    if len(proof) == 2:
        first, second = proof.values()
        raise source.error(
            f"{place(first)} has {cells[first]!r} but {place(second)} has {cells[second]!r}: the "
            "decimal marks differ. Make them the same."
        )
    if proof or not doubtful:
        return next(iter(proof), ".")
    # Beside commas or spaces a point is a decimal mark, unless "1.230" stands beside a bare "567".
    padded = any(text.endswith("0") for text, _ in doubtful)
    bare = any(re.fullmatch("[1-9][0-9]{0,2}", text_of(cell)) for cell in cells)
    has_commas = any("," in text for text, _ in doubtful)
    if delimiter in (",", " ") and not (padded and bare) and not has_commas:
        return "."
    text, i = doubtful[0]
    raise source.error(
        f"{place(i)} has {text!r}, which could be {parse(text, '.'):g} or {parse(text, ','):g}, "
        f"and no other cell settles it. Pass {option('decimal', '.')} or {option('decimal', ',')} "
        "for the decimal mark."
    )


def to_values(
    source: Source, cells: Sequence[Cell], place: Place, decimal: str, missing: Sequence[str]
) -> list[float]:
    codes = {parse(code, ".") for code in missing} - {None}
    values = []
    for i, cell in enumerate(cells):
        value = parse(cell, decimal)
        if (value is None and is_missing(cell)) or cell in missing or value in codes:
            value = nan
        elif value is None or not isfinite(value) or value < 0:
            fault = "negative" if value is not None and value < 0 else "not a number"
            raise source.error(
                f"{place(i)} has {text_of(cell)!r:.40}, which is {fault}. Correct it, or pass "
                f"{option('missing', [text_of(cell)[:40]])} if it stands for a missing value."
            )
        values.append(value)
    if not _DASHES.isdisjoint(cells):
        source.note_and_warn(
            "Dashes were read as missing. If they mean that none were caught, write 0.",
            "dashes-read-as-missing",
        )
    return values
