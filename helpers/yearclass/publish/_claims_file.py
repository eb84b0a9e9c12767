"""Read claims from a table that a reviewer made elsewhere, or from a saved report."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from yearclass._core.claims import VERDICTS, Claim, could_match
from yearclass._core.doubts import doubts_in
from yearclass._core.errors import InputError
from yearclass._core.number_text import parse
from yearclass._core.options import option
from yearclass._core.ranges import as_ranges
from yearclass.files._grid import Row, Sheet, ways_to_split
from yearclass.files._labels import text_of
from yearclass.files._numbers import decimal_mark, is_missing, is_number
from yearclass.files._options import Options
from yearclass.files._source import Readable, Source, open_source
from yearclass.files._workbook import read_sheets
from yearclass.papers import Review
from yearclass.papers._review import READ_COARSELY
from yearclass.papers._rounding import Span, plain_digits

_NEEDED = ("source", "item", "printed", "computed")
_COLUMNS = (*_NEEDED, "paper", "note", "verdict", "correction", "evidence")
_INERT = re.compile(r"(^|[;\t\r\n])'(?=[\s\"]*[=+\-@])")  # as `inert` marked it
_LOST_ZEROS = "The workbook holds it as a number, so it may have lost trailing zeros."


def read_claims(
    path: Readable,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> list[Claim]:
    """Judge a table with the columns source, item, printed and computed, or read a saved report.

    A blank `computed` is "no data". docs/verdicts.md lists the other columns that it may have.

    Parameters
    ----------
    path : str, path or file opened with "rb"
        CSV, a workbook, or a report's JSON.
    sheet, decimal, encoding : str, optional
        As for `read_table`.

    Returns
    -------
    list of Claim

    Examples
    --------
    >>> np.savetxt("z.csv", ["source,item,printed,computed", "Table 1,Z,0.50,0.52"], fmt="%s")
    >>> yc.read_claims("z.csv")[0].verdict
    'not reproduced'
    """
    source, options = open_source(path), Options(sheet, decimal=decimal, encoding=encoding)
    table, header = _find_table(source, options)
    rows = dict(_records(source, table, header))
    if not rows:
        raise source.error("it has headings and no claims. Give one row for each printed number.")
    doubts = doubts_in(source.notes)
    if any(doubt.kind == "formulas-not-calculated" for doubt in doubts):
        raise source.error("some formulas have no stored value. Open it, and save it again.")
    for doubt in doubts:
        source.note_and_warn(doubt, doubt.kind)
    if unused := [x for x in _names(header) if x and x not in _COLUMNS]:
        source.note_and_warn(f"Its column(s) {', '.join(unused)} were not used.", "column-left-out")
    marks = {name: _mark(source, table, rows, name, decimal) for name in ("printed", "computed")}
    claims: dict[tuple[str, str, str], Claim] = {}
    for number, cells in rows.items():
        place = table.place(Row(number, ()))
        try:
            claim = _claim(source, cells, marks)
        except InputError as error:
            raise source.error(f"{place}: {error}") from None
        if claims.setdefault((claim.paper, claim.source, claim.item), claim) is not claim:
            raise source.error(f"{place} repeats {claim.source}, {claim.item}. Give each its name.")
    if lost := [number for number, cells in rows.items() if isinstance(cells["printed"], float)]:
        source.note_and_warn(
            f"The printed values in row {as_ranges(lost)} are stored as numbers, which lose their "
            "trailing zeros, so they may be judged too kindly. Format that column as text, and "
            "type them again.",
            "printed-stored-as-numbers",
        )
    if stated := sum(x["verdict"] in ("rounding", "fitted", "misprint") for x in rows.values()):
        source.note_and_warn(
            f"{stated} verdict(s) of rounding, fitted or misprint stand as the file gives them. "
            "The steps behind them are not in it, so they were not checked again.",
            "verdicts-not-checked",
        )
    return list(claims.values())


def _find_table(source: Source, options: Options) -> tuple[Sheet, Row]:
    sheets: Any
    if source.is_workbook:
        sheets = read_sheets(source, options.sheet)
    else:
        lines = source.lines(options.encoding)
        is_json = re.match(r"\[\s*[{\]]", "".join(lines[:2]))
        sheets = [_from_json(source, "\n".join(lines))] if is_json else ways_to_split(source, lines)
    found = []
    for sheet in sheets:
        headers = (row for row in sheet.rows[:50] if set(_NEEDED) <= set(_names(row)))
        if header := next(headers, None):
            found.append((sheet, header))
            if not source.is_workbook:
                break
    if len(found) > 1:
        listed = ", ".join(sheet.description for sheet, _ in found)
        raise source.error(f"there are claims in {listed}. Pass {option('sheet')} one's name.")
    if not found:
        raise source.error(
            f"no row has the headings {', '.join(_NEEDED)}. Put them above the claims."
        )
    return found[0]


def _from_json(source: Source, text: str) -> Sheet:
    try:
        claims = json.loads(text, parse_float=str, parse_int=str)  # which keeps every digit
        rows = [_COLUMNS, *(tuple(str(x.get(name) or "") for name in _COLUMNS) for x in claims)]
    except (ValueError, AttributeError, RecursionError):
        raise source.error("it is not the JSON of a report. Give that, or a CSV file.") from None
    return Sheet([Row(*pair) for pair in enumerate(rows)], "the list")


def _names(header: Row) -> list[str]:
    return [text_of(cell).casefold() for cell in header.cells]


def _records(source: Source, table: Sheet, header: Row) -> Iterator[tuple[int, dict[str, Any]]]:
    names = _names(header)
    if twice := [name for name in _COLUMNS if names.count(name) > 1]:
        raise source.error(f"it has two columns named {twice[0]}. Keep one.")
    width = max(i for i, name in enumerate(names) if name) + 1
    for row in table.rows[table.rows.index(header) + 1 :]:
        if any(cell != "" for cell in row.cells[width:]):
            raise source.error(
                f"{table.place(row)} has more cells than there are headings. Put any number or "
                "text that holds a comma in quotes."
            )
        if sum(cell != "" for cell in row.cells) == 1 or _names(row) == names:
            source.note_and_warn(
                f"Its {table.place(row)} holds no claim, and was left out.", "row-left-out"
            )
            continue
        if table.delimiter and len(row.cells) <= max(map(names.index, _NEEDED)):
            raise source.error(f"{table.place(row)} is cut short. Write NA for a missing value.")
        cells = [_INERT.sub(r"\1", x) if isinstance(x, str) else x for x in row.cells]
        yield row.number, dict.fromkeys(_COLUMNS, "") | dict(zip(names, cells, strict=False))


def _mark(
    source: Source, table: Sheet, rows: dict[int, Any], column: str, given: str | None
) -> str:
    """Each column has its own, since the paper's decimal mark may differ from the reviewer's."""
    found = {table.place(Row(n, ())): x[column] for n, x in rows.items() if is_number(x[column])}
    try:
        return decimal_mark(source, list(found.values()), list(found).__getitem__, None)
    except InputError:
        has_commas = any("," in text_of(x) for x in found.values())
        plain = table.delimiter in (",", None) and not has_commas
        if not (given or plain):
            raise
        return given or "."


def _claim(source: Source, cells: dict[str, Any], marks: dict[str, str]) -> Claim:
    text = {name: text_of(cell) for name, cell in cells.items()}
    paper, key = text["paper"] or Path(source.name).stem, (text["source"], text["item"])
    stated, note = "" if is_missing(text["verdict"]) else cells["verdict"], text["note"]
    if stated and stated not in VERDICTS:
        raise InputError(f"{stated!r:.40} is no verdict. Leave it blank, and it will be decided.")
    lacking = text["computed"].casefold() in ("", "na", "n/a", "-", "–", "—")  # NaN is a failure
    if (computed := parse(cells["computed"], marks["computed"])) is None and not lacking:
        raise InputError(f"computed is {text['computed']!r:.40}. Give a number, or leave it blank.")
    if stated and "=" in text["printed"]:  # an equation
        return Claim(paper, *key, text["printed"], computed, stated, note)

    def digits(name: str) -> str:
        typed = isinstance(cells[name], str) and any(x in cells[name] for x in ".,")
        return plain_digits(name, text[name], marks["printed"] if typed else ".")

    printed, review = digits("printed"), Review(paper)
    note = f"{note} {_LOST_ZEROS}".strip() if isinstance(cells["printed"], float) else note
    if computed is None:
        claim = review.no_data(*key, printed, note)
    else:
        fix = "" if is_missing(cells["correction"]) else digits("correction")
        claim = review.check(
            *key, printed, computed, correction=fix, evidence=text["evidence"], note=note
        )
        coarse = Span.of(repr(computed)).meets(float(printed), float(printed))
        if claim.verdict == "not reproduced" and not stated and coarse:
            source.note_and_warn(
                f"{', '.join(key)}: if {text['computed']} is rounded, give more digits.",
                "computed-may-be-rounded",
            )
    if stated in ("", claim.verdict):
        return claim
    if _stands(stated, claim):
        return replace(claim, verdict=stated, note=note)
    source.note_and_warn(
        f'{", ".join(key)} was marked "{stated}", but its numbers give "{claim.verdict}".',
        "verdict-differs",
    )
    return claim


def _stands(stated: str, own: Claim) -> bool:
    """Whether steps that the file does not hold could have led to the verdict that it states."""
    if own.computed is None or stated == "no data":
        return False
    if stated == "matches":
        return READ_COARSELY in own.note and could_match(own.printed, own.computed)
    return stated in ("rounding", "fitted") or own.verdict != "matches"
