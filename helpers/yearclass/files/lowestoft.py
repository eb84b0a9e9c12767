"""The Lowestoft (ICES VPA) text format: tables and tuning files."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from yearclass._core.labels import OLDEST_AGE_LABEL
from yearclass._core.number_text import parse
from yearclass._core.options import form_fields, option
from yearclass.files._numbers import Place, is_missing, is_number, to_values
from yearclass.files._source import MOST_CELLS, Readable, Source, open_source

__all__ = ["Fleet", "read_tuning"]

_MOST_TITLE_LINES = 3
_LAYOUTS = {
    1: "by year and age",
    2: "by age, for all years",
    3: "one value for all",
    5: "one value a year",
}
_LAYOUT_NAMES = {code: f"Lowestoft layout {code}, {words}" for code, words in _LAYOUTS.items()}


@dataclass(frozen=True)
class _Line:
    number: int
    text: str
    words: list[str]

    def integers(self, *counts: int) -> list[int] | None:
        whole = all(re.fullmatch("-?[0-9]{1,18}", word) for word in self.words)
        return list(map(int, self.words)) if whole and len(self.words) in counts else None


@dataclass(frozen=True, eq=False)
class Fleet:
    """One fleet or survey of a tuning file.

    `effort` is by year, in the file's units. `catch` is by year and age, or has the one column -1
    if it is not split by age. `timing` is when fishing starts and ends, as fractions of the year.
    """

    effort: pd.Series
    catch: pd.DataFrame
    timing: tuple[float, float]

    @property
    def index(self) -> pd.DataFrame:
        """Catch for each unit of effort."""
        return self.catch.div(self.effort, axis="index")


def read_tuning(path: Readable, *, encoding: str | None = None) -> dict[str, Fleet]:
    """Read a Lowestoft tuning file. Negative values are missing.

    Parameters
    ----------
    path : str, path or file opened with "rb"
    encoding : str, optional
        That of the text, such as "cp1251".

    Returns
    -------
    dict of Fleet
        By name, each with `effort`, `catch`, `index` and `timing`.

    Examples
    --------
    >>> lines = ["Cod", "101", "Survey", "2001 2001", "1 1 0.5 0.75", "3 4", "10 80 30"]
    >>> np.savetxt("tuning.dat", lines, fmt="%s")
    >>> yc.read_tuning("tuning.dat")["Survey"].index.loc[2001].to_dict()
    {3: 8.0, 4: 3.0}
    """
    return _fleets(open_source(path), encoding)


def _fleets(source: Source, encoding: str | None, quiet: bool = False) -> dict[str, Fleet]:
    """`quiet` only notes a count that is no count, such as the 666 of some files for SAM."""
    lines = [] if source.is_workbook else source.lines(encoding)
    if _kind(lines) != "tuning":
        in_python = "use read_table, and give read_stock a dict of tables by name; or "
        raise source.error(
            "it is not a Lowestoft tuning file, whose line 2 is 100 plus the number of fleets. For "
            f"a table, {'' if form_fields() else in_python}put it in the stock's folder, with the "
            "word survey in its name."
        )
    content = _content(lines)
    start = _tuning_start(content) or 0
    declared, rest = int(content[start].words[0]) - 100, content[start + 1 :]
    fleets: dict[str, Fleet] = {}
    while len(rest) > 1 or (rest and len(fleets) < declared):
        name = rest[0].text.strip()
        name = f"{name} ({len(fleets) + 1})" if name in fleets else name
        fleets[name], rest = _fleet(source, rest)
    if rest and rest[0].words and is_number(rest[0].words[0]):
        source.note_and_warn(
            f"Line {rest[0].number} lies beyond the last fleet's years, and was left out.",
            "surplus-rows",
        )
    if len(fleets) < declared < 100 and lines[-1].strip():
        raise source.error(
            f"it declares {declared} fleets, holds {len(fleets)} and stops within a line. It may "
            "be cut short; if not, correct line 2."
        )
    if declared != len(fleets):
        note = f"Line 2 declares {declared} fleets; all {len(fleets)} that it holds were read."
        if quiet and declared >= 100:
            source.notes.append(note)
        else:
            note += " Check that it is not cut short." if len(fleets) < declared < 100 else ""
            source.note_and_warn(note, "fleet-count-differs")
    notes = tuple(dict.fromkeys(map(str, source.notes)))
    for fleet in fleets.values():
        fleet.catch.attrs |= {"source": source.name, "notes": notes}
    return fleets


def _fleet(source: Source, lines: list[_Line]) -> tuple[Fleet, list[_Line]]:
    timing = [parse(word, ".") for word in lines[2].words] if len(lines) > 3 else []
    if len(timing) != 4 or None in timing or not lines[1].integers(2) or not lines[3].integers(2):
        raise source.error(
            f"a fleet should start at line {lines[0].number}: its name, then lines for years, "
            "timing and ages. Check that the fleet before it has as many rows as years."
        )
    years = _span(source, lines[1], "year")
    unsplit = int(lines[3].words[0]) < 0
    ages = pd.Index([-1], name="age") if unsplit else _span(source, lines[3], "age", years.size)
    body, rest = lines[4 : 4 + years.size], lines[4 + years.size :]
    words, place = _rows(source, body, years.size, ages.size + 1, years[0], quiet=True)
    cells = ["" if (parse(word, ".") or 0) < 0 else word for word in words]
    values = np.reshape(to_values(source, cells, place, ".", []), (years.size, -1))
    effort = pd.Series(np.where(values[:, 0] > 0, values[:, 0], np.nan), years, name="effort")
    start, end = map(float, lines[2].words[2:])
    return Fleet(effort, pd.DataFrame(values[:, 1:], years, ages), (start, end)), rest


def _content(lines: Sequence[str], separators: str = "") -> list[_Line]:
    """The lines that hold anything, less comments. A fleet's name may start with "#"."""
    found = []
    for number, text in enumerate(lines, 1):
        words = [word for word in re.split(rf"[\s{separators}]+", text.partition("#")[0]) if word]
        following = lines[number].split() if number < len(lines) else []
        names_fleet = (
            text.startswith("#")
            and len(following) == 2
            and number > 2
            and all(map(str.isdigit, following))
            and len(lines[min(number + 1, len(lines) - 1)].split()) == 4
        )
        if words or names_fleet:
            found.append(_Line(number, text, words))
    return found


def _table_start(content: list[_Line]) -> int | None:
    for i in (1, 0, *range(2, _MOST_TITLE_LINES + 1)):
        header = content[i : i + 4]
        if [len(line.integers(1, 2) or ()) for line in header] == [2, 2, 2, 1]:
            codes, years = ([int(word) for word in line.words] for line in header[:2])
            # Two columns of a sample, with a gap in the fourth row, have the same shape.
            if max(codes) < 1000 and (codes[0] == 1 or min(years) >= 1000):
                return i
    return None


def _tuning_start(content: list[_Line]) -> int | None:
    for i in range(min(_MOST_TITLE_LINES + 1, len(content) - 2)):
        count = content[i].integers(1)
        if count and 100 < count[0] < 1000 and content[i + 2].integers(2):
            return i
    return None


def _kind_of(source: Source, encoding: str | None) -> str | None:
    return None if source.is_workbook else _kind(source.lines(encoding))


def _kind(lines: Sequence[str]) -> str | None:
    """ "table", "tuning" or "index", or None if this is not a Lowestoft file."""
    if _table_start(_content(lines[:40], ",;")) is not None:
        return "table"
    head = _content(lines[:40])
    if _tuning_start(head) is not None:
        return "tuning"
    names = [line for line in head if line.number > 2]
    if len(lines) > 2 and lines[1].strip() == "1" and names and not _starts_with_value(names[0]):
        return "index"
    return None


def _starts_with_value(line: _Line) -> bool:
    return any(is_number(word) or is_missing(word) for word in line.words[:1])


def _table(
    source: Source, lines: list[str], decimal: str, missing: list[str]
) -> tuple[pd.DataFrame, str]:
    # A spreadsheet may have saved it with its own separator, which the heading then shows.
    marks = ("", ";", ",", ",;")
    separator = next(x for x in marks if _table_start(_content(lines[:40], x)) is not None)
    content = _content(lines, separator)
    start = _table_start(content) or 0
    codes, year_line, age_line, layout_line, *body = content[start:]
    years = _span(source, year_line, "year")
    ages = _span(source, age_line, "age", years.size)
    if (layout := int(layout_line.words[0])) not in _LAYOUTS:
        raise source.error(
            f"line {layout_line.number} gives layout {layout}. The layouts are 1, 2, 3 and 5."
        )
    height, width = years.size if layout in (1, 5) else 1, ages.size if layout in (1, 2) else 1
    while body and not _starts_with_value(body[-1]):
        body.pop()  # a closing remark
    # InterCatch adds a line above the title and one of units, and marks thousands with commas.
    intercatch = lines[0].casefold().startswith("catch category")
    if intercatch:
        source.notes.append(f"InterCatch wrote it: {content[0].text.strip()!r:.60}.")
    if body and body[0].words[:1] == ["in"]:
        source.notes.append(f"Its values are {body.pop(0).text.strip():.60}.")
        intercatch = True
    if layout in (2, 3) and body:
        first = body[0].words[:width]
        if any(line.words[:width] != first for line in body) or (
            layout == 3 and len({w for w in body[0].words if is_number(w)}) > 1
        ):
            raise source.error(
                f"layout {layout} means {_LAYOUTS[layout]}, but the values differ. For one row a "
                f"year, make line {layout_line.number} a 1."
            )
        body = body[:1]
    elif len(body) > height:
        source.note_and_warn(
            f"It has {len(body)} rows for {height} years. Those from line {body[height].number} on "
            "were left out.",
            "surplus-rows",
        )
    words, place = _rows(source, body[:height], height, width, years[0], quiet=layout == 3)
    for i, word in enumerate(words):
        if decimal == "." and "," in word and not (intercatch and "." in word):
            raise source.error(
                f"{place(i)} has {word!r:.40}. Remove thousands separators, or "
                f"pass {option('decimal', ',')} for decimal commas."
            )
    values = np.reshape(to_values(source, words, place, decimal, ["-1", *missing]), (height, width))
    table = pd.DataFrame(np.broadcast_to(values, (years.size, ages.size)).copy(), years, ages)
    table.attrs["quantity_code"] = int(codes.words[1])
    return table, _LAYOUT_NAMES[layout]


def _span(source: Source, line: _Line, kind: str, times: int = 1) -> pd.Index:
    first, last = map(int, line.words)
    if not 0 <= first <= last:
        raise source.error(
            f"line {line.number} gives {kind}s {first} to {last}. Give the first, then the last."
        )
    if (last - first + 1) * times > MOST_CELLS:
        raise source.too_many_cells(f"line {line.number} declares")
    if last > (9999 if kind == "year" else OLDEST_AGE_LABEL):
        raise source.error(
            f"line {line.number} gives {kind}s {first} to {last}, which cannot be. Correct it."
        )
    return pd.Index(np.arange(first, last + 1), name=kind)


def _rows(
    source: Source, lines: list[_Line], height: int, width: int, first_year: int, quiet: bool
) -> tuple[list[str], Place]:
    """The first `width` words of each row with their places. `quiet` expects surplus columns."""
    if len(lines) < height:
        raise source.error(
            f"it ends after {len(lines)} of the {height} rows that its heading declares. Restore "
            "the rest, or correct the years."
        )
    dated = all(
        line.words[:1] == [str(first_year + i)] and len(line.words) > width
        for i, line in enumerate(lines)
    )
    if dated and height > 1:
        source.notes.append("Its rows begin with their years, which were left out.")
        lines = [replace(line, words=line.words[1:]) for line in lines]
    counts = [
        sum(is_number(word) or is_missing(word) for word in line.words[width:]) for line in lines
    ]
    for line, surplus in zip(lines, counts, strict=True):
        if len(line.words) < width or (surplus != counts[0] and not quiet):
            raise source.error(
                f"line {line.number} has {len(line.words)} values where {width} are declared. Give "
                "one row a year, with NA for a missing value."
            )
    if counts[0] and not quiet:
        source.note_and_warn(
            f"Each row has {counts[0]} more value(s) than its heading declares. Those on the right "
            "were left out.",
            "surplus-columns",
        )
    words = [word for line in lines for word in line.words[:width]]
    return words, lambda i: f"line {lines[i // width].number}, column {i % width + 1}"
