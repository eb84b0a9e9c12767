"""Recognise years however they are worded, and the ages that belong to one table."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache, lru_cache

from yearclass._core.labels import WORDING, age_of, before_age, is_summary, names_ages, plain_label
from yearclass.files._grid import Cell

DATE = re.compile(r"([12][0-9]{3})-[01][0-9]-[0-3][0-9](?:[ T][0-9:]+)?")
_YEAR = re.compile(
    rf"(?![-\u2212\u2013<>≤≥]|X\.){WORDING}([12])[ ,.'\u00a0\u202f]?([0-9]{{3}})"
    rf"(?:[.,]0+|[/\u2013-]([0-9]{{2}}(?:[0-9]{{2}})?))?[^0-9+]{{0,16}}"
)


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


@lru_cache(4096)
def year_of(cell: Cell) -> int | None:
    """A season, 1990/91, goes by its first year. A longer period is no year."""
    if date := DATE.fullmatch(text := plain_label(cell)):
        year = int(date[1])
    elif (found := _YEAR.fullmatch(text)) and not is_summary(text):
        year = int(found[1] + found[2])
        if not str(year + 1).endswith(found[3] or ""):
            return None
    else:
        return None
    return year if 1800 <= year <= 2200 else None


def ages_like(labels: Iterable[Cell]) -> Callable[[Cell], int | None]:
    """Recognise only ages worded as most of `labels` are: beside 1, 2, 3, "SSB 4+" is none."""
    usual: Counter[str] = Counter()
    for label, times in Counter(labels).items():
        if (wording := before_age(label)) is not None:
            usual[wording] += times
    wordings = {None, "", *(wording for wording, _ in usual.most_common(1))}

    @cache
    def recognise(cell: Cell) -> int | None:
        wording = before_age(cell)
        return age_of(cell) if wording in wordings or names_ages(str(wording)) else None

    return recognise


def in_words(label: Cell) -> bool:
    """As "TONSLAND" and "F2-3" are, and a mistyped "199O" is not."""
    return text_of(label)[:1].isalpha() and len(text_of(label)) > 2
