"""Read a table's labels and headings, and judge whether they really are years or ages."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache, lru_cache

from yearclass._core import labels
from yearclass._core.labels import age_of, names_years, plain_label, says_age, words_in
from yearclass._core.options import option
from yearclass.files._grid import Cell
from yearclass.files._source import Source

DATE = re.compile(r"([12][0-9]{3})-[01][0-9]-[0-3][0-9](?:[ T][0-9:]+)?")
_YEAR = re.compile(
    rf"(?![-\u2212\u2013<>≤≥]|X\.){labels.WORDING}([12])[ ,.'\u00a0\u202f]?([0-9]{{3}})"
    rf"(?:[.,]0+|[/\u2013-]([0-9]{{2}}(?:[0-9]{{2}})?))?[^0-9+]{{0,16}}"
)
_GROUP = re.compile(
    r"fleets?|gear|metier|(sub)?area|division|region|zone|river|lake|site|station|haul|country"
    r"|survey|stock|species|aphia|sex|category|season|quarter|qtr|month|week|step|unit|iter"
)
_MEASURE = re.compile(r"[cm]m|k?g|inch(es)?|len(gth)?|lngt|size|weight|wt|q|days?|months|weeks")
_AMOUNT = re.compile(r"n|no|num(bers?)?|counts?|freq(uency)?|catch(es)?|data|values?")
_OF_ONE_FISH = re.compile(r"id|tag|mat(urity)?|stage|date|depth|reader")
_YEAR_CLASS = re.compile(
    r"\b(y(ea)?r? ?(cl(ass(es)?|s)?|c)|[ck]ohorte?s?|birth\w*|born|brood\w*|hatch\w*|yob"
    r"|jahrgang|[åa]rs?(klasse?|gang)|jaarklasse|vuosiluokka|generation|поколение|年級群?)\b"
)
_NO_HEADING = re.compile(r"|X|Unnamed: [0-9]+|\.\.\.[0-9]+|index")
_MOST_QUOTED = 8


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


@lru_cache(4096)
def year_of(cell: Cell) -> int | None:
    """A season, 1990/91, goes by its first year. A longer period is no year."""
    if date := DATE.fullmatch(text := plain_label(cell)):
        year = int(date[1])
    elif (found := _YEAR.fullmatch(text)) and not labels.is_summary(text):
        year = int(found[1] + found[2])
        if not str(year + 1).endswith(found[3] or ""):
            return None
    else:
        return None
    return year if 1800 <= year <= 2200 else None


def ages_like(written: Iterable[Cell]) -> Callable[[Cell], int | None]:
    """Recognise only ages worded as most of `written` are: beside 1, 2, 3, "SSB 4+" is none."""
    usual: Counter[str] = Counter()
    for label, times in Counter(written).items():
        if (wording := labels.before_age(label)) is not None:
            usual[wording] += times
    wordings = {None, "", *(wording for wording, _ in usual.most_common(1))}

    @cache
    def recognise(cell: Cell) -> int | None:
        wording = labels.before_age(cell)
        return age_of(cell) if wording in wordings or labels.names_ages(str(wording)) else None

    return recognise


def in_words(label: Cell) -> bool:
    """As "TONSLAND" and "F2-3" are, and a mistyped "199O" is not."""
    return text_of(label)[:1].isalpha() and len(text_of(label)) > 2


def _mentions(words: re.Pattern[str], cell: Cell) -> bool:
    return any(map(words.fullmatch, words_in(cell)))


def says_year(cell: Cell) -> bool:
    mentions_year = names_years(cell) or any(map(names_years, words_in(cell)))
    return mentions_year and not _says_year_class(cell)


def _says_year_class(cell: Cell) -> bool:
    return bool(_YEAR_CLASS.search(" ".join(words_in(cell))))


def names_group(heading: Cell) -> bool:
    """A fleet, an area, a sex, a season or the like."""
    return _mentions(_GROUP, heading) and not names_amount(heading)


def names_amount(heading: Cell) -> bool:
    words = words_in(heading)
    return bool(words) and all(map(_AMOUNT.fullmatch, words))


def may_name_counts(heading: Cell) -> bool:
    """ "NoAtLngt" may, and so may any unknown word, but not "HaulNo" or "length"."""
    words = words_in(heading)
    for word in words:
        if _AMOUNT.fullmatch(word):
            return True
        if _GROUP.fullmatch(word) or _OF_ONE_FISH.fullmatch(word):
            return False
    return not _mentions(_MEASURE, heading)


def denies_age(cell: Cell) -> bool:
    if says_age(cell):
        return bool({"months", "weeks", "days"} & {*words_in(cell)})
    return _mentions(_GROUP, cell) or _mentions(_MEASURE, cell)


def _is_plain_year(label: Cell) -> bool:
    if DATE.fullmatch(text := plain_label(label)):
        return text[4:10] == "-01-01"
    return all(word == "x" or names_years(word) for word in words_in(text))


def quoted(cells: Iterable[Cell]) -> str:
    distinct = list(dict.fromkeys(cells))
    more = f" and {len(distinct) - _MOST_QUOTED:,} more" if len(distinct) > _MOST_QUOTED else ""
    return ", ".join(f"{text_of(cell)!r:.40}" for cell in distinct[:_MOST_QUOTED]) + more


def check_ages(source: Source, written: list[Cell], heading: Cell = "") -> None:
    """`heading` is that of the labels' column, if they run down one."""
    if all(map(says_age, written)):
        heading = ""
    if wrong := [cell for cell in [heading, *written] if denies_age(cell)]:
        raise source.error(
            f"{quoted(wrong)} cannot be read as ages in years.",
            f"Give a table by age, or pass {option('column')} to read one column as a series.",
        )
    if odd := [cell for cell in written if not labels.surely_age(cell)]:
        ages = [age_of(x) or 0 for x in odd]
        source.note_and_warn(
            f"{quoted(odd)} were read as ages, from {min(ages)}, though they do not say so. If "
            f"they are, write bare numbers; if not, pass {option('column')}.",
            "labels-taken-as-ages",
            ages=ages,
        )
    elif not (_NO_HEADING.fullmatch(text_of(heading)) or says_age(heading) or says_year(heading)):
        source.note_and_warn(
            f"Column {quoted([heading])} was read as ages, though it does not say so. If it is, "
            f'head it "age"; if not, name it in {option("where")} or {option("sum_over")}.',
            "column-taken-as-ages",
        )


def check_years(source: Source, written: list[Cell], heading: Cell, down: bool) -> None:
    """`heading` is that of the labels' column, or the table's corner if they run across."""
    if classes := [cell for cell in [heading, *written] if _says_year_class(cell)]:
        raise source.error(
            f"its {'rows' if down else 'columns'} are year classes ({quoted(classes)}). Give them "
            "by the year of the catch instead."
        )
    if odd := [cell for cell in written if not _is_plain_year(cell)]:
        source.note_and_warn(
            f"{quoted(odd)} were read as years, and the rest of each label was ignored. If that "
            "is right, write the bare years.",
            "labels-taken-as-years",
            years=[year_of(x) or 0 for x in odd],
        )
    elif down and not (
        _NO_HEADING.fullmatch(text_of(heading))
        or says_year(heading)
        or says_age(heading)  # the corner of a table may name what runs across
        or {"season", "date"} & {*words_in(heading)}
    ):
        source.note_and_warn(
            f"Column {quoted([heading])} was read as years, though it does not say so. If it is, "
            'head it "year".',
            "column-taken-as-years",
        )
