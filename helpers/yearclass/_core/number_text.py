"""Read a number as people write it, with either decimal mark. Files, quizzes and homework do."""

import re
import unicodedata
from math import isfinite

_SPACES = " '’\u00a0\u202f\u2009"


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    mark = rf"(?P<mark>[{thousands}{_SPACES}])"
    grouped = rf"[1-9][0-9]{{0,2}}{mark}[0-9]{{3}}(?:(?P=mark)[0-9]{{3}})*"
    digits = rf"(?:(?:{grouped}|[0-9]+)(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)"
    return re.compile(rf"[-+\u2212]?{digits}(?:[eE][-+]?[0-9]+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def parse(cell: str | float, decimal: str) -> float | None:
    if not isinstance(cell, str):
        return cell
    if cell.isascii() and cell.replace(decimal, "", 1).isdigit():  # the usual case, quickly
        return float(cell.replace(decimal, "."))
    if not (found := _PATTERNS[decimal].fullmatch(cell)):
        return None
    plain = cell.replace(found["mark"], "") if found["mark"] else cell
    return float(plain.replace(decimal, ".").replace("\u2212", "-"))


# The live site's quiz.js holds the same patterns.
_ANSWER = re.compile(
    r"(?:[a-zα-ω][a-zα-ω0-9_ (){}'′]*[=≈] ?)?(?:[=≈~]|about|approx(?:\.|imately)?|roughly)? ?"
    r"([-+]?[.,]?[0-9](?:[0-9.,'’ ]*[0-9])?[.,]?(?:e[-+]?[0-9]+)?)"
    r"(?: ?[x×*·] ?10 ?(?:\^|\*\*) ?\(?([-+]?[0-9]{1,2})\)?)?(.*)"
)
_SPELLINGS = {
    r"(?:/|\bper\b) ?(?:y|yr|year|annum)\b|\b(?:y|yr|year) ?\^?\(?-1\)?": " per year ",
    r"\bkt\b": "thousand tonnes",
    r"\b(?:t|tonne)\b": "tonnes",
    r"\bper ?cent\b": "%",
    r"\bthousands(?: of)?\b": "thousand",
    r"\bmillions(?: of)?\b": "million",
    r"\b(?:fishes|individuals|perch|hake|whiting|navaga|cod)\b": "fish",
}


def in_plain_units(text: str) -> str:
    """With one spelling for each unit, so that "/yr" is "per year"."""
    text = text.lower()
    for spellings, unit in _SPELLINGS.items():
        text = re.sub(spellings, unit, text)
    return " ".join(text.split())


def read_answer(typed: str, decimal: str = ".") -> tuple[list[float], str]:
    """What an answer such as "F = 0.43/yr" can mean, and the unit that follows its number.

    "1,234" has two values, and the first takes `decimal` as the decimal mark. There are none
    unless the text holds just one number.
    """
    # Unicode would make 10⁴ into 104.
    text = re.sub("[⁻⁰¹²³⁴-⁹]+", r"^\g<0>", typed)
    text = re.sub("[−–]", "-", unicodedata.normalize("NFKC", text)).lower()
    found = _ANSWER.fullmatch(" ".join(text.split()).removesuffix("."))
    if not found or re.search("[0-9]", unit := in_plain_units(found[3])):
        return [], ""
    values = (parse(found[1], mark) for mark in (".," if decimal == "." else ",."))
    scaled = (x * float(f"1e{found[2] or 0}") for x in values if x is not None)
    return list(filter(isfinite, scaled)), unit
