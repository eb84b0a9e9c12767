"""Recognise years, ages and totals, however they are worded."""

import re
from collections import Counter
from collections.abc import Callable, Iterable

from yearclass._core.labels import OLDEST_AGE_LABEL, names_ages
from yearclass.files._grid import Cell

# Stands for a plus group with no number: one more than the oldest age.
UNNUMBERED_PLUS = 10_000

_WORDS = r"[^0-9]{0,24}"
_YEAR = re.compile(
    rf"{_WORDS}([12])[ ,.'\u00a0\u202f]?([0-9]{{3}})"
    rf"(?:[.,]0+|[/-][0-9]{{2}}(?:[0-9]{{2}})?)?[^0-9]{{0,16}}"
)
_AGE = re.compile(rf"(?![-\u2212.,#])({_WORDS})(?!000)([0-9]{{1,3}})(?:[.,]0+)?({_WORDS})")
_PLUS = re.compile(r"\+|plus|older|^pg$|^x\.gp$|≥|>=", re.IGNORECASE)
_BARE_PLUS = re.compile(r"(\+|plus|x\.)[ -]?(gp|gr\w*)?\.?|gp\+|pg|older", re.IGNORECASE)
_SUMMARY = re.compile(
    r"total|^tot\b|^sum|^som|^all$|gesamt|totaa?l|razem|samtals"
    r"|yhteens|alls\b|ialt|i alt|итог|всего|сумма|合計|总计"
    r"|^mean|average|^avg|mittel|moyen|^medi[ae]|средн|平均|bar\b",
    re.IGNORECASE,
)


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def _label(cell: Cell) -> str:
    """A spreadsheet set to scientific notation writes its headings that way too."""
    text = text_of(cell)
    return text_of(float(text)) if re.fullmatch(r"[0-9](\.[0-9]+)?[eE]\+[0-9]+", text) else text


def year_of(cell: Cell) -> int | None:
    found = _YEAR.fullmatch(text := _label(cell))
    if not found or is_summary(text) or not 1800 <= (year := int(found[1] + found[2])) <= 2200:
        return None
    return year


def age_of(cell: Cell) -> int | None:
    if is_summary(text := _label(cell)):
        return None
    if found := _AGE.fullmatch(text):
        return int(found[2]) if int(found[2]) <= OLDEST_AGE_LABEL else None
    return UNNUMBERED_PLUS if _BARE_PLUS.fullmatch(text) else None


def ages_like(labels: Iterable[Cell]) -> Callable[[Cell], int | None]:
    """Recognise only ages worded as most of `labels` are: beside 1, 2, 3, "SSB 4+" is none."""
    usual = Counter(wording for wording in map(_wording, labels) if wording is not None)
    wordings = {None, "", *(wording for wording, _ in usual.most_common(1))}

    def recognise(cell: Cell) -> int | None:
        wording = _wording(cell)
        return age_of(cell) if wording in wordings or names_ages(str(wording)) else None

    return recognise


def _wording(cell: Cell) -> str | None:
    found = _AGE.fullmatch(_label(cell))
    return re.sub(r"[\W_]", "", found[1]).casefold() if found else None


def is_plus(cell: Cell) -> bool:
    """R writes the heading "15+" as "X15."."""
    return bool(_PLUS.search(text := _label(cell)) or re.fullmatch(r"X[0-9]+\.", text))


def is_summary(cell: Cell) -> bool:
    return bool(_SUMMARY.search(text_of(cell)))


def names_year_classes(cell: Cell) -> bool:
    return bool(re.fullmatch(r"year[ _.-]?class(es)?|cohorte?s?|yc", text_of(cell), re.IGNORECASE))
