"""Read a number as people write it, with either decimal mark. Files and quizzes both do."""

import re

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
