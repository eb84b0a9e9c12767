"""Read claims from a table that a reviewer made elsewhere, or from a saved report."""

import csv
import json
import re
from collections.abc import Iterator
from dataclasses import replace
from math import isfinite
from pathlib import Path
from typing import Any

from yearclass._core.claims import LOOSE, VERDICTS, Claim, could_match, is_loose, printed_value
from yearclass._core.doubts import doubts_in
from yearclass._core.errors import InputError
from yearclass._core.number_text import parse
from yearclass._core.options import option
from yearclass._core.ranges import as_ranges
from yearclass.files._grid import Row, Sheet, tidy, ways_to_split
from yearclass.files._labels import text_of
from yearclass.files._numbers import decimal_mark, is_missing, is_number
from yearclass.files._options import Options
from yearclass.files._source import Readable, Source, open_source
from yearclass.files._workbook import read_sheets
from yearclass.papers import Review
from yearclass.papers._review import READ_COARSELY
from yearclass.papers._rounding import Span, number_or_bound, plain_digits
from yearclass.publish._report_differences import is_stated

_NEEDED = ("source", "item", "printed", "computed")
_COMPUTED = ("computed", "low", "high")
_TEXT = ("source", "item", "paper", "note", "evidence")
_COLUMNS = (*_NEEDED, "paper", "note", "verdict", "correction", "evidence", "low", "high")
_NOT_GIVEN = ("NA", "N/A", "#N/A", "<NA>", "NaN", "nan", "NULL")  # but Na is a surname
_AROUND_A_NUMBER = "<≤>≥=%−– "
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

    A blank `computed` is "no data". With `low` and `high`, the range that the paper's rounded
    inputs allow, a number can be "rounding". docs/verdicts.md lists the other columns.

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
    marks = {x[0]: _mark(source, table, rows, x, decimal) for x in (("printed",), _COMPUTED)}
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
    if loose := list(filter(is_loose, claims.values())):
        source.note_and_warn(
            f"For {len(loose)} number(s), such as {loose[0].source}, {loose[0].item}, low and high "
            f'allow over {LOOSE:.0%} either way, so "rounding" proves little.',
            "wide-allowance",
        )
    unchecked = (x.verdict for x in claims.values() if is_stated(x))
    if stated := sum(verdict in ("rounding", "fitted", "misprint") for verdict in unchecked):
        source.note_and_warn(
            f"{stated} verdict(s) of rounding, fitted or misprint stand as the file gives them. "
            "The steps behind them are not in it, so they were not checked again.",
            "verdicts-not-checked",
        )
    return list(claims.values())


def _find_table(source: Source, options: Options) -> tuple[Sheet, Row]:
    sheets: Any
    if source.is_workbook:
        sheets = read_sheets(source, options.sheet, _trimmed)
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
    table, header = found[0]
    if table.delimiter:
        table = replace(table, rows=list(_as_typed(source, lines, table.delimiter, header)))
    return table, header


def _trimmed(text: str) -> str:
    """Unlike `tidy`, it keeps the joiners that Persian and other scripts are spelt with."""
    return text.strip() if tidy(text) else ""


def _as_typed(source: Source, lines: list[str], delimiter: str, header: Row) -> Iterator[Row]:
    """The rows again, with their text whole, and with no claim lost inside quotation marks."""
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]

    def split(some: list[str], strict: bool = False) -> Any:
        ended = (f"{line}\n" for line in some)
        return csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=strict)

    def is_claim(line: str) -> bool:
        row = Row(0, tuple(next(split([line]))))
        printed, computed = (text_of(row[_names(header).index(x)]).strip() for x in _NEEDED[2:])
        is_printed = is_number(printed.strip(_AROUND_A_NUMBER))
        return is_printed and (is_number(computed) or is_missing(computed))

    reader, start = split(lines), 0
    for cells in reader:
        if any(map(is_claim, lines[start + 1 : reader.line_num])):
            doubt = (
                f"line {start + 1} opens a quotation that runs to line {reader.line_num}, over "
                'what look like other claims. Remove a stray ", or write it as in "5"" mesh".'
            )
            try:
                list(split(lines[start : reader.line_num], strict=True))
            except csv.Error:
                raise source.error(doubt) from None
            source.note_and_warn(f"Its {doubt}", "claims-in-quotes")
        if any(trimmed := tuple(map(_trimmed, cells))):
            yield Row(reader.line_num, trimmed)
        start = reader.line_num


def _from_json(source: Source, text: str) -> Sheet:
    try:
        claims = json.loads(text, parse_float=str, parse_int=str)  # which keeps every digit
        rows = [_COLUMNS, *(tuple(str(x.get(name) or "") for name in _COLUMNS) for x in claims)]
    except (ValueError, AttributeError, RecursionError):
        raise source.error("it is not the JSON of a report. Give that, or a CSV file.") from None
    return Sheet([Row(*pair) for pair in enumerate(rows)], "the list")


def _names(header: Row) -> list[str]:
    return [tidy(text_of(cell)).casefold() for cell in header.cells]


def _records(source: Source, table: Sheet, header: Row) -> Iterator[tuple[int, dict[str, Any]]]:
    names = _names(header)
    if twice := [name for name in _COLUMNS if names.count(name) > 1]:
        raise source.error(f"it has two columns named {twice[0]}. Keep one.")
    width = max(i for i, name in enumerate(names) if name) + 1
    for row in (row for row in table.rows if row.number > header.number):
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
        record = {
            name: tidy(x) if isinstance(x, str) and name not in _TEXT else x
            for name, x in zip(names, cells, strict=False)
        }
        yield row.number, dict.fromkeys(_COLUMNS, "") | record


def _mark(
    source: Source, table: Sheet, rows: dict[int, Any], columns: tuple[str, ...], given: str | None
) -> str:
    """The paper's decimal mark may differ from the reviewer's."""
    cells = ((n, x[name]) for n, x in rows.items() for name in columns)
    bare = ((n, x.strip(_AROUND_A_NUMBER) if isinstance(x, str) else x) for n, x in cells)
    found = [(table.place(Row(n, ())), x) for n, x in bare if is_number(x)]
    try:
        return decimal_mark(source, [x for _, x in found], lambda i: found[i][0], None)
    except InputError:
        has_commas = any("," in text_of(x) for _, x in found)
        plain = table.delimiter in (",", None) and not has_commas
        if not (given or plain):
            raise
        return given or "."


def _claim(source: Source, cells: dict[str, Any], marks: dict[str, str]) -> Claim:
    text = {name: text_of(cell) for name, cell in cells.items()}
    text |= {name: "" for name in ("paper", "note") if text[name] in _NOT_GIVEN}
    text |= {name: "" for name in ("verdict", "correction", "evidence") if is_missing(text[name])}
    paper, key = text["paper"] or Path(source.name).stem, (text["source"], text["item"])
    stated: Any = text["verdict"]
    if stated and stated not in VERDICTS:
        raise InputError(f"{stated!r:.40} is no verdict. Leave it blank, and it will be decided.")
    unit = "%" if text["printed"].endswith("%") else ""
    computed = _number("computed", cells["computed"], marks["computed"], unit)
    if stated and "=" in text["printed"].lstrip(_AROUND_A_NUMBER):  # an equation
        return Claim(paper, *key, text["printed"], computed, stated, text["note"])

    def mark(name: str) -> str:
        typed = isinstance(cells[name], str) and any(x in cells[name] for x in ".,")
        return marks["printed"] if typed else "."

    printed, review = number_or_bound("printed", text["printed"], mark("printed")), Review(paper)
    note, step = text["note"], None
    try:
        ends = (_number(x, cells[x], marks["computed"], unit) for x in ("low", "high"))
        step = _range(computed, *ends)
    except InputError as error:  # in an older file, these headings may mean something else
        source.note_and_warn(f"{', '.join(key)} is judged with no range: {error}", "range-not-used")
    note = f"{note} {_LOST_ZEROS}".strip() if isinstance(cells["printed"], float) else note
    if computed is None:
        claim = review.no_data(*key, printed, note)
    else:
        fix = text["correction"]
        fix = fix and plain_digits("correction", fix, mark("correction"))
        workings: Any = {"step": step, "correction": fix, "evidence": text["evidence"]}
        claim = review.check(*key, printed + unit, computed, **workings, note=note)
        coarse = Span.of(repr(computed)).meets(printed_value(claim), printed_value(claim))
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


def _number(name: str, cell: Any, mark: str, unit: str) -> float | None:
    text = text_of(cell)
    if text.casefold() in ("", "na", "n/a", "-", "–", "—"):  # NaN is a failure
        return None
    number = parse(cell.removesuffix(unit).strip() if isinstance(cell, str) else cell, mark)
    if number is None or not isfinite(number):
        raise InputError(f"{name} is {text!r:.40}. Give a number, or leave it blank.")
    return number


def _range(computed: float | None, low: float | None, high: float | None) -> Span | None:
    if low is None and high is None:
        return None
    if low is None or high is None:
        raise InputError("only one of low and high is given. Give both, or neither.")
    if low > high:
        raise InputError(f"low, {low}, is above high, {high}. Exchange them.")
    if computed is None or not Span(computed, low, high).meets(computed, computed):
        raise InputError(
            f"computed is {'blank' if computed is None else computed}, but must lie from low to "
            f"high, {low} to {high}. They are the least and most that the rounded inputs give."
        )
    return Span(computed, low, high, "The reviewer's range for the rounded inputs")


def _stands(stated: str, own: Claim) -> bool:
    """Whether steps that the file does not hold could have led to the verdict that it states."""
    if own.computed is None or stated == "no data" or (stated == "rounding" and own._allowed):
        return False
    if stated == "matches":
        return READ_COARSELY in own.note and could_match(own.printed, own.computed)
    return stated in ("rounding", "fitted") or own.verdict != "matches"
