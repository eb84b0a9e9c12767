"""Recognise years, ages and totals, however they are worded."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache, lru_cache

from yearclass._core.labels import OLDEST_AGE_LABEL, names_ages
from yearclass.files._grid import Cell

# Stands for a plus group with no number: one more than the oldest age.
UNNUMBERED_PLUS = 10_000

_WORDS = r"[^0-9]{0,24}"
DATE = re.compile(r"([12][0-9]{3})-[01][0-9]-[0-3][0-9](?:[ T][0-9:]+)?")
_YEAR = re.compile(
    rf"(?![-\u2212\u2013<>≤≥]|X\.){_WORDS}([12])[ ,.'\u00a0\u202f]?([0-9]{{3}})"
    rf"(?:[.,]0+|[/\u2013-]([0-9]{{2}}(?:[0-9]{{2}})?))?[^0-9+]{{0,16}}"
)
_AGE = re.compile(
    rf"(?![-\u2212\u2013.,#]|.*[<≤])({_WORDS})(?!000)([0-9]{{1,3}})(?:[.,]0+)?({_WORDS})"
)
_PLUS = re.compile(r"\+|plus|older|^pg$|^x\.gp$|≥|>=", re.IGNORECASE)
_BARE_PLUS = re.compile(r"(\+|plus|x\.)[ -]?(gp|gr\w*)?\.?|gp\+|pg|older", re.IGNORECASE)
_SUMMARY = re.compile(
    r"total|^tot\b|^s[ou]m(?!mer|erset)|^all$|gesamt|totaa?l|razem|samtals"
    r"|yhteens|alls\b|ialt|i alt|итог|всего|сумма|合計|总计"
    r"|^mean|average|^avg|mittel|moyen|^medi[ae]|средн|平均|bar\b",
    re.IGNORECASE,
)


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def plain_label(cell: Cell) -> str:
    """A spreadsheet set to scientific notation writes its headings that way too."""
    text = text_of(cell)
    return text_of(float(text)) if re.fullmatch(r"[0-9](\.[0-9]+)?[eE]\+[0-9]+", text) else text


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


@lru_cache(4096)
def age_of(cell: Cell) -> int | None:
    if is_summary(text := plain_label(cell)):
        return None
    if found := _AGE.fullmatch(text):
        return int(found[2]) if int(found[2]) <= OLDEST_AGE_LABEL else None
    return UNNUMBERED_PLUS if _BARE_PLUS.fullmatch(text) else None


def ages_like(labels: Iterable[Cell]) -> Callable[[Cell], int | None]:
    """Recognise only ages worded as most of `labels` are: beside 1, 2, 3, "SSB 4+" is none."""
    usual: Counter[str] = Counter()
    for label, times in Counter(labels).items():
        if (wording := _wording(label)) is not None:
            usual[wording] += times
    wordings = {None, "", *(wording for wording, _ in usual.most_common(1))}

    @cache
    def recognise(cell: Cell) -> int | None:
        wording = _wording(cell)
        return age_of(cell) if wording in wordings or names_ages(str(wording)) else None

    return recognise


def _wording(cell: Cell) -> str | None:
    found = _AGE.fullmatch(plain_label(cell))
    return re.sub(r"[\W_]", "", found[1]).casefold() if found else None


def is_plus(cell: Cell) -> bool:
    """R writes the heading "15+" as "X15."."""
    return bool(_PLUS.search(text := plain_label(cell)) or re.fullmatch(r"X[0-9]+\.", text))


def without_plus(text: str) -> str:
    return "" if _BARE_PLUS.fullmatch(text) else _PLUS.sub("", re.sub(r"\b(and|or)\b", "", text))


@lru_cache(4096)
def is_summary(cell: Cell) -> bool:
    return bool(_SUMMARY.search(text_of(cell)))


def in_words(label: Cell) -> bool:
    """As "TONSLAND" and "F2-3" are, and a mistyped "199O" is not."""
    return text_of(label)[:1].isalpha() and len(text_of(label)) > 2
