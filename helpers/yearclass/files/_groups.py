"""Choose among a table's fleets, areas, sexes or seasons, or say that a choice is needed."""

import re
import unicodedata
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from yearclass._core.options import option
from yearclass._core.ranges import as_ranges
from yearclass.files._grid import Row, as_seen, cells_of
from yearclass.files._labels import names_amount, names_group, quoted, text_of
from yearclass.files._numbers import has_words, is_number
from yearclass.files._rows import Table

Labels = dict[str, NDArray[np.int64]]

# Narrower than is_summary, since a place may be called Somerset.
_WHOLE = re.compile(
    r"(grand |sub-?)?(totaa?l[es]?|all|both|combined)\b(?!.*\b(other|remaining|rest|else)).*"
    r"|tot|sum|summe|gesamt|annual|итого|всего"
)
_MARKUP = re.compile(r"</?[a-z][^<>]*>|&#?\w+;|\\[trn]|_x000[9ad]_")
_SEASON = re.compile(r"s(ea|ai)son|quarter|qtr|q|[kq][uv]artal|month|week|half|semester|step")
_ROUNDING = 0.02  # the share by which a total may differ from the sum of its parts


def _key(value: Any) -> str:
    """The same for 1, 1.0, "1" and "01", and whatever the case."""
    text = "" if pd.isna(value) is True else as_seen(str(value))
    if whole := re.fullmatch(r"0*([0-9]+)([.,]0{1,2})?", text):
        return whole[1]
    return text.replace(",", ".") if is_number(text) else text


def _letters(key: str) -> str:
    plain = unicodedata.normalize("NFKD", _MARKUP.sub("", key))
    return plain if is_number(plain) else re.sub(r"[\W_]", "", plain)


def _codes(rows: list[Row], column: int) -> tuple[NDArray[np.intp], NDArray[Any]]:
    """For each row, the position of its value among the column's distinct ones."""
    positions, cells = pd.factorize(np.array(cells_of(rows, column), dtype=object))
    merged, keys = pd.factorize(np.array([_key(cell) for cell in cells], dtype=object))
    return merged[positions], np.asarray(keys)


def find_column(table: Table, name: str, keyword: str) -> int:
    layout = table.layout
    columns = layout.columns_named(name)
    if len(columns) != 1:
        choices = quoted(layout.header[i] for i in layout.other_columns)
        keyword = option(keyword)
        way = f"Give {keyword} one of: {choices}." if choices else f"Leave {keyword} out."
        raise table.source.error(f"it has {len(columns) or 'no'} columns named {name!r}. {way}")
    if keyword == "sum_over" and columns[0] not in layout.other_columns:
        raise table.source.error(
            f"{name!r} labels the table itself. Leave it out of {option('sum_over')}, and add up "
            "the result."
        )
    return columns[0]


def summed_columns(table: Table, rows: list[Row]) -> list[int]:
    """A year's M is the sum of its seasons', whether or not the catch is split too."""
    layout, options = table.layout, table.options
    if options.beside_catch != "M":
        names = [x for x in options.sum_over if not options.beside_catch or layout.columns_named(x)]
        return [find_column(table, name, "sum_over") for name in names]
    seasons = [i for i in layout.other_columns if _SEASON.fullmatch(_key(layout.header[i]))]
    if seasons := [i for i in seasons if len(_codes(rows, i)[1]) > 1]:
        table.source.note_and_warn(
            "M was summed over its parts of the year. If they are rates per year, give their mean.",
            "m-summed-over-seasons",
        )
    return seasons


def select(table: Table, rows: list[Row]) -> list[Row]:
    """Apply `where`. A file beside the catch need not be split as the catch is."""
    source, layout, lenient = table.source, table.layout, table.options.beside_catch
    for name, values in table.options.where.items():
        if lenient and not set(layout.columns_named(name)) & set(layout.other_columns):
            continue
        column = find_column(table, name, "where")
        codes, keys = _codes(rows, column)
        wanted, held = set(map(_key, values)), quoted(cells_of(rows, column))
        if lenient and len(keys) == 1:
            if keys[0] not in wanted and keys[0] and not _WHOLE.fullmatch(keys[0]):
                source.note_and_warn(
                    f"Its {name} is {held}, unlike the catch's. It was used.", "group-unlike-catch"
                )
            continue
        if not wanted or wanted - set(keys):
            absent = quoted(str(x) for x in values if _key(x) not in keys) or "nothing"
            raise source.error(
                f"no row left has {name} = {absent}. Give {option('where')} one of: {held}."
            )
        if lenient == "M" and _SEASON.fullmatch(_key(name)) and set(keys) - wanted:
            source.note_and_warn(
                f"M was read only for the chosen {name}, but fish die all year. Unless that value "
                "is a whole year's M, give a file that holds the year's.",
                "m-of-one-season",
            )
        spellings = set(map(_letters, wanted)) - {""}
        # A remark may follow a name, after a tab or a line break.
        forms = {x: (x, re.split(r"[\t\r\n]|<br", x)[0]) for x in keys if x not in wanted}
        if alike := [key for key in forms if spellings & set(map(_letters, forms[key]))]:
            source.note_and_warn(
                f"Rows with {name} = {quoted(alike)} were left out. Check their spelling.",
                "group-spelt-alike",
            )
        if "" in keys and "" not in wanted:
            source.note_and_warn(
                f"{np.sum(keys[codes] == ''):,} row(s) with no {name} were left out. If a label "
                "stands once for several rows, write it in each.",
                "rows-with-no-group",
            )
        rows = _kept(rows, np.isin(keys, list(wanted))[codes])
        source.notes.append(f"Only rows with {name} = {quoted(map(str, values))} were read.")
    return rows


def _kept(rows: list[Row], keep: NDArray[np.bool_]) -> list[Row]:
    return [rows[i] for i in np.flatnonzero(keep).tolist()]


def without_totals(
    table: Table, rows: list[Row], labels: Labels, summed: list[int]
) -> tuple[list[Row], Labels]:
    """The rows to add up. A total that stands beside its parts would count them twice."""
    for column in summed:
        name, (codes, keys) = text_of(table.layout.header[column]), _codes(rows, column)
        chosen = _chosen(table, column)
        whole = np.array([bool(_WHOLE.fullmatch(x)) and x not in chosen for x in keys])[codes]
        if whole.any():
            others = [_codes(rows, i)[0] for i in summed if i != column]
            has_parts = pd.Series(~whole).groupby([*labels.values(), *others]).transform("any")
            if (twice := whole & has_parts.to_numpy()).any():
                totals = quoted(cells_of(_kept(rows, twice), column))
                table.source.note_and_warn(
                    f"Rows with {name} = {totals} were left out of the sum. If they are no totals, "
                    f"list them in {option('where')} with the rest.",
                    "total-rows-left-out",
                )
                rows, codes, whole = _kept(rows, ~twice), codes[~twice], whole[~twice]
                labels = {kind: x[~twice] for kind, x in labels.items()}
        if "year" in labels:
            parts = pd.Series(codes[~whole]).groupby(labels["year"][~whole]).nunique()
            if (short := parts.index[parts < np.unique(codes[~whole]).size]).size:
                table.source.note_and_warn(
                    f"Some values of {name} have no rows in {as_ranges(short)}, and add nothing.",
                    "group-absent-in-years",
                    years=short,
                )
        table.source.notes.append(f"It was summed over {name}: {quoted(cells_of(rows, column))}.")
    return rows, labels


def _chosen(table: Table, column: int) -> set[str]:
    where = table.options.where
    names = [name for name in where if column in table.layout.columns_named(name)]
    return {_key(x) for name in names for x in where[name]}


def check_for_totals(
    table: Table, rows: list[Row], labels: Labels, summed: list[int], values: NDArray[np.float64]
) -> None:
    """A total under any other name shows in its values. A slight match may be chance, and warns."""
    for column in summed:
        name, (codes, keys) = text_of(table.layout.header[column]), _codes(rows, column)
        others = [_codes(rows, i)[0] for i in summed if i != column]
        cells = pd.DataFrame(values).groupby([*labels.values(), *others])
        rest = cells.transform("sum").to_numpy() - values
        compared = (cells.transform("count").to_numpy() > 1) & (values + rest > 0)
        number, size, misfit = (
            np.bincount(codes, np.where(compared, x, 0).sum(axis=1))
            for x in (1, values, abs(values - rest))
        )
        enough = number >= (2 if cells.ngroups > 1 else 1)
        if (totals := enough & (misfit <= _ROUNDING * size)).any():
            message = (
                f"Rows with {name} = {quoted(cells_of(_kept(rows, totals[codes]), column))} equal "
                "the sum of the others, so adding them may count the catch twice. List in "
                f"{option('where')} the values of {name} to add."
            )
            if len(keys) > 2 and number[totals].max() > 3 and not _chosen(table, column):
                raise table.source.error(message)
            table.source.note_and_warn(message, "group-may-be-a-total")


def refuse_repeats(table: Table, rows: list[Row], labels: Labels, summed: list[int]) -> None:
    layout, sheet = table.layout, table.sheet
    keys = [*labels.values(), *(_codes(rows, i)[0] for i in summed)]
    cell = pd.Series(0, range(len(rows))).groupby(keys).ngroup().to_numpy()
    if not (repeated := pd.Series(cell).duplicated(keep=False).to_numpy()).any():
        return
    first, second = np.flatnonzero(cell == cell[repeated.argmax()])[:2]
    place = {kind: x[first] for kind, x in labels.items()}
    if layout.across:
        heading = layout.header[layout.labelled_columns[0]]
        place[layout.across] = layout.recognisers[layout.across](heading)
    what = " and ".join(f"{kind} {place[kind]}" for kind in ("year", "age") if kind in place)
    splits = _splitting_columns(table, rows, cell, summed)
    advice = [_advice(table, rows, i) for i in splits] or ["Keep one, or add them up."]
    still = pd.DataFrame({"cell": cell, **splits}).duplicated().any()
    if still and not layout.across and "age" in labels and not table.options.beside_catch:
        if unused := [layout.header[i] for i in layout.other_columns if i not in summed]:
            advice.append(
                f"If one of {quoted(unused)} holds numbers of fish, name it in {option('column')}, "
                f"and any that divides them in {option('sum_over')}."
            )
        advice.append(f"If each row is one fish, pass {option('count', True)}.")
    raise table.source.error(
        f"the value for {what} is repeated, in {sheet.place(rows[first])} and "
        f"{sheet.place(rows[second])}.",
        " ".join(advice),
    )


def _splitting_columns(
    table: Table, rows: list[Row], cell: NDArray[Any], summed: list[int]
) -> dict[Any, NDArray[np.intp]]:
    """The columns that tell repeated rows apart, and look more like labels than like values."""
    found, header = {}, table.layout.header
    others = [i for i in table.layout.other_columns if i not in summed]
    for i in others:
        if names_amount(header[i]):
            continue
        codes, cells = pd.factorize(np.array(cells_of(rows, i), dtype=object))
        last = i == others[-1] and not table.layout.across
        few = 2 * len(cells) <= len(rows) and not last
        like_labels = few or has_words(cells) or names_group(header[i])
        if like_labels and pd.Series(codes).groupby(cell).nunique().max() > 1:
            found[i] = codes
    return found


def _advice(table: Table, rows: list[Row], column: int) -> str:
    name, cells = text_of(table.layout.header[column]), cells_of(rows, column)
    choice = option("where", {name: text_of(cells[0])[:40]})
    way = f"pass {choice} to choose one, or {option('sum_over', name)} to add them"
    if table.options.beside_catch:
        way = "only the catch is summed, so leave one value in the file"
    if _SEASON.fullmatch(_key(name)) or table.options.beside_catch == "M":
        way += ". A year's M or effort is the sum of its seasons', never one of them"
    return f"Column {name!r} holds {quoted(cells)}: {way}."


def remark_on_the_rest(table: Table, rows: list[Row], used: Collection[int]) -> None:
    """Say which groups were mixed unasked."""
    for i in table.layout.other_columns:
        if i not in used and names_group(name := text_of(table.layout.header[i])):
            cells = list(dict.fromkeys(cells_of(rows, i)))
            if len(set(map(_key, cells))) > 1 and has_words(cells):
                table.source.note_and_warn(
                    f"The table mixes rows of {name} {quoted(cells)}; {option('where')} chooses "
                    "among them.",
                    "groups-mixed",
                )
